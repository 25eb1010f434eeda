//! The types that methods of the standard library, and of a few other crates, give.

use super::ty::{Container, Integer, Ty};
use crate::syntax::Methods;

const FLOAT: Methods = Methods(
    "sqrt cbrt recip powi powf hypot exp exp2 exp_m1 ln ln_1p log log2 log10 sin cos tan asin acos \
     atan atan2 sinh cosh tanh asinh acosh atanh to_degrees to_radians abs max min clamp signum \
     copysign floor ceil round trunc fract rem_euclid mul_add",
);
/// Those of ndarray.
const CONSTRUCTORS: Methods =
    Methods("ones from from_vec from_iter from_elem from_shape_fn linspace range");
const WHOLE: Methods = Methods("max min clamp abs pow saturating_sub saturating_add rem_euclid");
const COMPLEX: Methods = Methods(
    "exp ln sqrt powi powu powf powc conj inv finv scale unscale sin cos tan sinh cosh tanh",
);
const KEEPING_ITEMS: Methods =
    Methods("rev skip take step_by chain filter take_while skip_while inspect by_ref peekable");

/// What the closure at `position` among the arguments of `method` is given. `first` is the type of
/// the first argument.
pub(super) fn closure_parameters(receiver: &Ty, method: &str, first: &Ty) -> Vec<Ty> {
    let item = match receiver.peeled() {
        Ty::Fallible(inner) => (**inner).clone(),
        ty => ty.item(),
    };
    match method {
        "map" | "for_each" | "filter_map" | "flat_map" | "any" | "all" | "position"
        | "find_map" | "map_while" | "and_then" | "map_or" | "is_some_and" => vec![item],
        "filter" | "take_while" | "skip_while" | "find" | "inspect" | "partition_point"
        | "retain" => {
            vec![item.shared()]
        }
        "fold" => vec![first.clone(), item],
        "reduce" => vec![item; 2],
        "max_by" | "min_by" | "sort_by" | "sort_unstable_by" => vec![item.shared(); 2],
        _ => Vec::new(),
    }
}

/// The result of `method`. `expected` is the type that its turbofish or its use asks for.
pub(super) fn result(receiver: &Ty, method: &str, arguments: &[Ty], expected: &Ty) -> Ty {
    let mapped = || {
        arguments.last().and_then(Ty::signature).map_or(Ty::Unknown, |(_, result)| result.clone())
    };
    let first = || arguments.first().cloned().unwrap_or_default();
    let own = receiver.peeled();
    match (own, method) {
        (Ty::Parameter(..), "clone") => Ty::Unknown,
        (_, "clone") => receiver.copied().clone(),
        (_, "into" | "sum" | "product" | "collect" | "unzip") => expected.clone(),
        (Ty::F64, _) if FLOAT.has(method) => Ty::F64,
        (Ty::F64, "is_nan" | "is_finite" | "is_infinite") => Ty::Bool,
        (Ty::Whole(_), _) if WHOLE.has(method) => own.clone(),
        (Ty::List(item, container), _) => of_list(item, *container, method, receiver),
        (Ty::Optional(inner) | Ty::Fallible(inner), _) => match method {
            "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default" => {
                (**inner).clone()
            }
            "as_ref" | "as_deref" => (**inner).clone().shared().optional(),
            "copied" | "cloned" => inner.copied().clone().optional(),
            "ok" | "or" | "or_else" | "filter" | "take" => Ty::Optional(inner.clone()),
            "ok_or" | "ok_or_else" | "map_err" => Ty::Fallible(inner.clone()),
            "map" => mapped().optional(),
            "and_then" | "map_or" | "map_or_else" => mapped(),
            "is_some" | "is_none" | "is_ok" | "is_err" => Ty::Bool,
            _ => Ty::Unknown,
        },
        (Ty::Iterator(item), _) => match method {
            _ if KEEPING_ITEMS.has(method)
                || method == "into_iter"
                || method == "into_par_iter" =>
            {
                own.clone()
            }
            "copied" | "cloned" => item.copied().clone().iterator(),
            "enumerate" => Ty::Tuple(vec![Ty::Whole(Integer::SIZE), (**item).clone()]).iterator(),
            "zip" => Ty::Tuple(vec![(**item).clone(), first().item()]).iterator(),
            "map" => mapped().iterator(),
            "filter_map" | "flat_map" | "map_while" => mapped().item().iterator(),
            "next" | "last" | "find" | "reduce" | "max_by" | "min_by" | "nth" => {
                (**item).clone().optional()
            }
            "count" => Ty::Whole(Integer::SIZE),
            _ => Ty::Unknown,
        },
        _ if own.is_complex() && COMPLEX.has(method) => own.clone(),
        _ if own.is_complex() && Methods("norm norm_sqr arg").has(method) => Ty::F64,
        (Ty::Named { name, id: None, arguments }, _)
            if name.ends_with("Map") && arguments.len() > 1 =>
        {
            match method {
                "get" => arguments[1].clone().shared().optional(),
                "values" => arguments[1].clone().shared().iterator(),
                _ => Ty::Unknown,
            }
        }
        _ => Ty::Unknown,
    }
}

fn of_list(item: &Ty, container: Container, method: &str, receiver: &Ty) -> Ty {
    let (shared, slice) = (item.clone().shared(), item.clone().listed(Container::Slice));
    let lent = Ty::Reference(Box::new(item.clone()), true);
    match method {
        "len" => Ty::Whole(Integer::SIZE),
        "is_empty" => Ty::Bool,
        "iter" | "par_iter" => shared.iterator(),
        "iter_mut" => lent.iterator(),
        "to_vec" => item.clone().listed(Container::Vec),
        "mapv" => Ty::Unknown.listed(container),
        _ if container == Container::Foreign => Ty::Unknown,
        "partition_point" => Ty::Whole(Integer::SIZE),
        "into_iter" => receiver.item().iterator(),
        "first" | "last" => shared.optional(),
        "first_mut" | "last_mut" => lent.optional(),
        "pop" => item.clone().optional(),
        "windows" | "chunks" | "chunks_exact" => slice.shared().iterator(),
        "as_slice" => slice.shared(),
        _ => Ty::Unknown,
    }
}

/// The result of a function of a type with no attribute.
pub(super) fn constructed(owner: &Ty, name: &str, arguments: &[Ty]) -> Ty {
    match (owner, name) {
        (Ty::Pointer(_), "new") => {
            Ty::Pointer(Box::new(arguments.first().cloned().unwrap_or_default()))
        }
        (Ty::F64, "from") | (Ty::List(..), "new" | "with_capacity" | "zeros") | (_, "default") => {
            owner.clone()
        }
        (Ty::List(_, Container::Foreign), _) if CONSTRUCTORS.has(name) => owner.clone(),
        (_, _)
            if owner.foreign_name() == Some("Array2")
                && (name == "zeros" || CONSTRUCTORS.has(name)) =>
        {
            owner.clone()
        }
        (Ty::F64, _) if FLOAT.has(name) => Ty::F64,
        (_, "new" | "i" | "from_polar" | "cis" | "from") if owner.is_complex() => owner.clone(),
        (_, "standard") if owner.foreign_name() == Some("Normal") => owner.clone(),
        (_, "new") if owner.foreign_name() == Some("Normal") => {
            Ty::Fallible(Box::new(owner.clone()))
        }
        _ => Ty::Unknown,
    }
}
