//! Functions of the standard library, and functions that are named through a type.

use syn::Expr;

use super::Call;
use crate::form::{Doubt, Expected};
use crate::lower::Lowerer;
use crate::lower::given::MAX_LENGTH;
use crate::lower::hosted::Hosted;
use crate::lower::library::Models;
use crate::lower::lists::List;
use crate::lower::value::{Kind, Value};
use crate::syntax::{Methods, Role, segments};
use crate::types::{Container, Ty};

/// What a bound shows to be a number.
const NUMBERS: Methods = Methods("Float FloatCore FloatConst FloatExt Real RealField Scalar");

impl<'a> Lowerer<'a> {
    pub(super) fn standard_function(&mut self, call: Call<'a, '_>) -> Option<Value<'a>> {
        let (names, name) = (segments(&self.here.body.names.expand(&call.path.path)), call.name());
        let module = match &names[..] {
            [module, _] => module.as_str(),
            // It may have been imported, or be the user's own.
            [_] if name == "drop" => "mem",
            [_] if self.any_active(call.arguments) && Methods("swap replace take").has(&name) => {
                "mem"
            }
            [_] if self.any_active(call.arguments)
                && Methods("zip successors once repeat repeat_with").has(&name) =>
            {
                "iter"
            }
            _ => return None,
        };
        let value = match (module, name.as_str(), call.arguments) {
            ("iter", ..) => self.iterator_function(&name, call.arguments)?,
            ("array", "from_fn", [function]) => self.array_from_fn(call, function),
            ("hint" | "convert", "black_box" | "identity", [value]) => value.clone(),
            ("mem", "drop", [value]) if !matches!(value, Value::Hosted(_)) => Value::unit(),
            ("mem", "swap", [a @ Value::Reference(first), b @ Value::Reference(second)]) => {
                let (a, b) = (self.referent(a), self.referent(b));
                self.store(first, b);
                (self.store(second, a), Value::unit()).1
            }
            ("mem", "replace" | "take", [target @ Value::Reference(place), rest @ ..]) => {
                let old = self.referent(target);
                let new = rest.first().cloned().or_else(|| self.default_of(&old.ty()))?;
                (self.store(place, new), old).1
            }
            ("cmp", "min" | "max", [Value::Whole(..), Value::Whole(..)]) => {
                self.number_method(None, &name, call.arguments)?
            }
            _ => return None,
        };
        if !Methods("std core").has(&call.path.path.segments[0].ident)
            && self.library.models_of(self.here.body).is_none()
        {
            self.doubt(Doubt::First);
        }
        Some(value)
    }

    fn array_from_fn(&mut self, call: Call<'a, '_>, function: &Value<'a>) -> Value<'a> {
        let last = &call.path.path.segments[call.path.path.segments.len() - 1];
        let written =
            crate::syntax::type_arguments(&last.arguments).nth(1).and_then(|length| match length {
                syn::GenericArgument::Const(length) => crate::syntax::literal_length(length),
                _ => None,
            });
        let declared = match call.expr.map(|expr| self.type_of(expr)) {
            Some(Ty::List(_, Container::Array(length))) => length,
            _ => None,
        };
        let item = &mut |this: &mut Self, position| {
            this.apply(function, vec![Value::size(position)], None)
        };
        if let Some(length @ ..=MAX_LENGTH) = written.or(declared) {
            let positions: Vec<_> =
                (0..length as i64).map(|position| self.graph.integer(position)).collect();
            return Value::array(
                positions.into_iter().map(|position| item(self, position)).collect(),
            );
        }
        let length = self.calls(function).or_else(|| self.measure(call.expr));
        let length = self.required(length);
        let empty = self.empty_list(Ty::Unknown, Container::Array(None));
        self.filled(empty, length, item).value()
    }

    /// `Type::name(arguments)`.
    pub(super) fn member_call(
        &mut self,
        call: Call<'a, '_>,
        owner: &Ty,
        name: &str,
    ) -> Option<Value<'a>> {
        let Call { expr, arguments, .. } = call;
        let expected = || expr.map(|expr| self.type_of(expr)).unwrap_or_default();
        let owner = &if matches!(owner.foreign_name(), Some("Default" | "From")) {
            expected()
        } else {
            owner.clone()
        };
        let declared = match self.here.body.context().named(call.path) {
            crate::types::Named::Member(declared, _) => declared,
            _ => Ty::Unknown,
        };
        let is_number = |bound: &Ty| matches!(bound, Ty::Named { name, .. } if NUMBERS.has(name));
        let is_float = *owner == Ty::F64
            || matches!(owner, Ty::Parameter(_, bounds) if bounds.iter().any(is_number));
        if *owner == Ty::F64 && crate::graph::Primitive::method(name, arguments.len()).is_some() {
            return self.float_function(expr, owner, name, arguments);
        }
        if name == "from"
            && let [value] = arguments
            && let Some(value) = self.converted(expr, value, owner)
        {
            return Some(value);
        }
        if *owner != Ty::Unknown
            && let Some(value) = self.dispatch(expr, [&declared, owner], name, arguments)
        {
            return Some(value);
        }
        match (owner, name, arguments) {
            _ if is_float => self.float_function(expr, owner, name, arguments),
            _ if owner.is_complex() => self.complex_function(call, name),
            _ if owner.foreign_name() == Some("Normal") => self.normal(owner, name, arguments),
            (_, "default", []) => self.default_of(owner),
            (Ty::Pointer(_), "new" | "clone", [value]) => Some(value.clone()),
            (Ty::List(item, Container::Vec), "new", [])
            | (Ty::List(item, Container::Vec), "with_capacity", [_]) => {
                Some(self.empty_list((**item).clone(), Container::Vec).value())
            }
            (Ty::List(item, Container::Foreign), "zeros", [length @ Value::Whole(..)])
                if matches!(**item, Ty::F64 | Ty::Unknown) || item.is_complex() =>
            {
                let (zero, length) = (self.graph.constant(0.0), self.whole(length));
                let zero = if item.is_complex() {
                    self.modelled(Models::Complex, "from", &[Value::Number(zero)])?
                } else {
                    Value::Literal(zero)
                };
                self.doubt(Doubt::First);
                Some(self.repeated(&zero, length, Container::Foreign))
            }
            (Ty::List(_, Container::Foreign), "from_elem", [length @ Value::Whole(..), item])
                if item.is_float() =>
            {
                let length = self.whole(length);
                self.doubt(Doubt::First);
                Some(self.repeated(item, length, Container::Foreign))
            }
            (
                Ty::List(item, Container::Foreign),
                "from_shape_fn",
                [length @ Value::Whole(..), function],
            ) if self.is_active(function) => {
                let (length, empty) =
                    (self.whole(length), self.empty_list((**item).clone(), Container::Foreign));
                self.doubt(Doubt::First);
                Some(
                    self.filled(empty, length, &mut |this, position| {
                        this.apply(function, vec![Value::size(position)], None)
                    })
                    .value(),
                )
            }
            (
                Ty::List(_, container @ (Container::Vec | Container::Foreign)),
                "from_iter",
                [items @ Value::Stream(stream)],
            ) if self.is_active(items) => {
                let Value::List(list) = self.collected(stream, "from_iter") else { return None };
                Some(List { container: *container, ..(*list).clone() }.value())
            }
            (Ty::List(_, Container::Foreign), "from_vec", [list]) => {
                self.converted(expr, list, owner)
            }
            // A method, called by its path.
            (_, _, [first, ..])
                if owner.foreign_name().is_some_and(|name| NUMBERS.has(name))
                    && first.is_float() =>
            {
                self.float_function(expr, &Ty::F64, name, arguments)
            }
            (Ty::Whole(_), _, [Value::Whole(..), ..]) => self.number_method(expr, name, arguments),
            (_, "clone", [value])
                if owner.foreign_name() == Some("Clone")
                    || self.library.declarations.adt(owner).is_some() =>
            {
                Some(self.cloned(value))
            }
            _ if owner.foreign_name().is_some()
                && crate::syntax::is_associated_primitive(&call.path.path) =>
            {
                self.extension(expr, name, arguments)
            }
            _ => None,
        }
    }

    /// `From::from` or `Into::into`, where the standard library or an annotated `impl` has it.
    pub(super) fn converted(
        &mut self,
        expr: Option<&'a Expr>,
        value: &Value<'a>,
        target: &Ty,
    ) -> Option<Value<'a>> {
        let (value, declarations) = (self.referent(value), self.library.declarations);
        let own = value.ty();
        if own != Ty::Unknown
            && let Some(id) =
                declarations.standard_callee("From", "from", target, std::slice::from_ref(&own))
        {
            let function = &declarations.functions[&id];
            // With no declared target, a number may just as well stay one.
            if *target != Ty::Unknown || !value.is_scalar() {
                let is_named = matches!(expr, Some(Expr::Call(_))) && function.has_host;
                let point =
                    expr.and_then(|expr| self.point(expr, Role::Control)).filter(|_| is_named);
                let frame = point.map(|point| {
                    self.enter(
                        point,
                        crate::form::Round::Only,
                        crate::catalogue::Route::Function(id.number()),
                    )
                });
                if *target == Ty::Unknown {
                    self.doubt(Doubt::First);
                }
                return Some(self.inline_or_host(
                    id,
                    frame,
                    vec![value],
                    self.owner_bindings(id, target),
                ));
            }
        }
        match (target, &value) {
            (Ty::F64, Value::Whole(node, _)) => Some(Value::Number(self.graph.float(*node))),
            (Ty::F64, Value::Bool(mask)) => {
                let (one, zero) = (self.graph.constant(1.0), self.graph.constant(0.0));
                Some(Value::Number(self.graph.select(*mask, one, zero)))
            }
            (Ty::F64, _) if value.is_float() => Some(self.coerced(value, target)),
            (Ty::Whole(integer), Value::Whole(node, _)) => Some(Value::Whole(*node, *integer)),
            (Ty::Unknown, Value::Number(_)) if self.is_active(&value) => {
                self.expect(expr.and_then(|expr| self.point(expr, Role::Type)), Expected::Number);
                Some(value)
            }
            (
                Ty::List(_, container @ (Container::Vec | Container::Foreign)),
                Value::Array(_) | Value::List(_),
            ) => match self.owned_list(&value) {
                Value::List(list) => {
                    Some(List { container: *container, ..(*list).clone() }.value())
                }
                _ => None,
            },
            (Ty::Named { id: Some(_), .. }, Value::Record(_)) if *target == own => Some(value),
            _ => None,
        }
    }

    /// `None` if only the host can make it.
    pub(in crate::lower) fn default_of(&mut self, ty: &Ty) -> Option<Value<'a>> {
        let declarations = self.library.declarations;
        Some(match ty {
            Ty::F64 => Value::Number(self.graph.constant(0.0)),
            Ty::Literal => Value::Literal(self.graph.constant(0.0)),
            Ty::Whole(integer) => Value::Whole(self.graph.integer(0), *integer),
            Ty::Bool => Value::Bool(self.graph.truth(false)),
            Ty::Optional(_) => self.none(),
            Ty::List(item, Container::Vec) => {
                self.empty_list((**item).clone(), Container::Vec).value()
            }
            Ty::List(item, Container::Array(Some(length @ ..=32))) => {
                Value::array((0..*length).map(|_| self.default_part(item)).collect())
            }
            Ty::Tuple(parts) => {
                Value::tuple(parts.iter().map(|part| self.default_part(part)).collect())
            }
            _ if let Some(id) = declarations
                .standard_callee("Default", "default", ty, &[])
                .filter(|_| declarations.adt(ty).is_some()) =>
            {
                self.inline_or_host(id, None, Vec::new(), self.owner_bindings(id, ty))
            }
            _ => {
                let adt = declarations.adt(ty).filter(|adt| {
                    adt.derives.iter().any(|name| name == "Default")
                        && matches!(ty, Ty::Named { .. })
                })?;
                if adt.is_enum {
                    return Some(self.variant(
                        ty.clone(),
                        adt.variants.iter().position(|variant| variant.is_default)? as i64,
                        Vec::new(),
                    ));
                }
                let fields = adt.variants[0].fields.iter().map(|field| {
                    (
                        field.name.clone(),
                        self.default_part(&declarations.field_type(ty, adt, field)),
                    )
                });
                Value::record(Kind::Struct, ty.clone(), fields.collect())
            }
        })
    }

    fn default_part(&mut self, ty: &Ty) -> Value<'a> {
        self.default_of(ty).unwrap_or_else(|| {
            Hosted { ty: ty.clone(), origins: vec![self.origin_here()], ..Hosted::default() }
                .value()
        })
    }
}
