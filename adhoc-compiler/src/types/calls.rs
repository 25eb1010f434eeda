//! What a path names, and which bodies a call may mean.

use syn::ext::IdentExt;
use syn::{ExprPath, Path, QSelf};

use super::declarations::{Declarations, Function, Owner};
use super::ty::{Bindings, Ty};
use super::written::Context;
use crate::catalogue::{FunctionId, ItemId, Meaning, Receiver, Route};
use crate::syntax::{ItemPath, is_primitive_name};

/// What a path that is no variable names.
#[derive(Clone, Debug, PartialEq)]
pub enum Named {
    /// An annotated function or constant.
    Function(FunctionId),
    /// The function of `adhoc` with this path.
    Library(String),
    /// Something of a type or a trait, by name.
    Member(Ty, String),
    /// An annotated struct, or `Self`, as a value or a constructor.
    Type(Ty),
    Unknown,
}

/// The annotated bodies that a call may run.
#[derive(Clone, Default)]
pub struct Callee {
    pub candidates: Vec<FunctionId>,
    /// That whose signature holds for them all.
    pub declared: Option<FunctionId>,
    /// Whether declarations leave no doubt that it is a call of an annotated function.
    pub is_certain: bool,
    /// Whether only the host can tell which of them it is, or that it is none.
    pub is_dynamic: bool,
    /// How a host reaches their hosts. `None` if it cannot.
    pub route: Option<Route>,
}

impl Context<'_> {
    pub fn named(&self, written: &ExprPath) -> Named {
        self.named_by(written.qself.as_ref(), &written.path)
    }

    pub fn named_by(&self, owner: Option<&QSelf>, path: &Path) -> Named {
        let last = path.segments[path.segments.len() - 1].ident.unraw().to_string();
        if let Some(owner) = owner {
            return Named::Member(self.ty(&owner.ty), last);
        }
        let item = ItemPath::of(path, self.names);
        let first = path.segments[0].ident.to_string();
        if item.rest > 0 || self.generics.contains_key(&first) && path.segments.len() > 1 {
            let mut owner =
                if path.segments.len() > 1 { path.clone() } else { self.names.expand(path) };
            let name = owner.segments.pop().map_or(last, |last| last.ident.unraw().to_string());
            owner.segments.pop_punct();
            return Named::Member(self.path(&owner), name);
        }
        match self.meaning(&item) {
            _ if first == "Self" => Named::Type(self.path(path)),
            Some(Meaning::Library(name)) => Named::Library(name.clone()),
            Some(Meaning::Item(id))
                if self
                    .declarations
                    .functions
                    .get(&id.function(0))
                    .is_some_and(|f| f.owner == Owner::Free) =>
            {
                Named::Function(id.function(0))
            }
            Some(Meaning::Item(_)) => Named::Type(self.path(path)),
            None if is_primitive_name(&first) => Named::Type(self.path(path)),
            None => Named::Unknown,
        }
    }
}

impl Declarations {
    /// The function or constant `name` of `owner`, on operands of these types. `near` is the item
    /// that calls it. A constant has no operands.
    pub fn callee(&self, owner: &Ty, name: &str, operands: Option<&[Ty]>, near: ItemId) -> Callee {
        let named = self.associated.get(name).into_iter().flatten().map(|id| &self.functions[id]);
        let fits = |function: &&Function| match operands {
            Some(operands) => !function.is_constant && function.parameters.len() == operands.len(),
            None => function.is_constant,
        };
        let named: Vec<&Function> = named.filter(fits).collect();
        match owner.peeled() {
            _ if named.is_empty() => Callee::default(),
            Ty::Unknown => {
                self.any_of(named.into_iter().filter(|f| f.receiver.is_some()).collect(), false)
            }
            Ty::Parameter(_, bounds) => self.of_traits(bounds, named),
            // `Trait::method(receiver)`.
            ty @ Ty::Named { id: Some(id), .. } if self.traits.contains_key(id) => {
                match operands.and_then(<[Ty]>::first).map(Ty::peeled) {
                    None | Some(Ty::Unknown | Ty::Parameter(..)) => {
                        self.of_traits(std::slice::from_ref(ty), named)
                    }
                    Some(receiver) => {
                        let own = named.into_iter().filter(|f| trait_of(f) == Some(*id)).collect();
                        self.of_type(receiver, own, operands.unwrap_or_default(), near)
                    }
                }
            }
            ty => self.of_type(ty, named, operands.unwrap_or_default(), near),
        }
    }

    /// Whether an annotated function of this name has a parameter of type `ty`.
    pub fn has_associated(&self, name: &str, ty: &Ty) -> bool {
        let functions =
            self.associated.get(name).into_iter().flatten().map(|id| &self.functions[id]);
        let mut parameters = functions.flat_map(|function| &function.parameters).map(Ty::peeled);
        parameters
            .any(|own| matches!(own, Ty::Named { .. }) && own.admits(ty, &mut Bindings::new()))
    }

    /// Whether some annotated method of this name takes `&mut self`.
    pub fn has_mutator(&self, name: &str) -> bool {
        self.associated
            .get(name)
            .into_iter()
            .flatten()
            .any(|id| self.functions[id].receiver == Some(Receiver::Mutable))
    }

    /// The annotated traits that `ty` implements, as whose object a value of it may be taken.
    pub fn traits_of(&self, ty: &Ty) -> Vec<Ty> {
        let own = self.implementations.iter().filter(|(_, own, interface)| {
            self.is_trait(interface) && own.admits(ty, &mut Bindings::new())
        });
        own.map(|(.., interface)| interface.clone()).collect()
    }

    /// Whether `ty` is an annotated type with an annotated `Iterator`.
    pub fn is_iterator(&self, ty: &Ty) -> bool {
        let mut all = self.implementations.iter();
        id_of(ty).is_some()
            && all.any(|(_, own, interface)| {
                matches!(interface, Ty::Iterator(_)) && id_of(own) == id_of(ty)
            })
    }

    /// Whether `bounds` have an annotated trait, and nothing that a number would be given.
    pub fn is_only_of_objects(&self, bounds: &[Ty]) -> bool {
        let is_numeric = |name: &str| {
            ["Float", "Real", "Num", "Scalar", "Add", "Mul"]
                .iter()
                .any(|word| name.starts_with(word))
        };
        let supertraits = bounds
            .iter()
            .filter_map(|bound| self.traits.get(&id_of(bound)?))
            .flat_map(|own| &own.1);
        bounds.iter().any(|bound| self.is_trait(bound))
            && !bounds
                .iter()
                .chain(supertraits)
                .any(|bound| matches!(bound, Ty::Named { name, .. } if is_numeric(name)))
    }

    pub fn is_trait(&self, ty: &Ty) -> bool {
        id_of(ty).is_some_and(|id| self.traits.contains_key(&id))
    }

    /// The one of a trait's `callee` that a value of type `ty` has.
    pub fn narrowed(&self, callee: &Callee, ty: &Ty, operands: &[Ty], near: ItemId) -> Callee {
        if matches!(ty.peeled(), Ty::Unknown | Ty::Parameter(..)) {
            return callee.clone();
        }
        let functions = callee.candidates.iter().map(|id| &self.functions[id]).collect();
        Callee { route: callee.route, ..self.of_type(ty.peeled(), functions, operands, near) }
    }

    /// The implementation of a trait of the standard library, such as `Mul` or `From`.
    pub fn standard_callee(
        &self,
        interface: &str,
        name: &str,
        owner: &Ty,
        operands: &[Ty],
    ) -> Option<FunctionId> {
        let named = self.associated.get(name)?.iter().map(|id| &self.functions[id]);
        let fitting: Vec<&Function> = named
            .filter(|function| match &function.owner {
                Owner::Implementation(ty, implemented) => {
                    let is_namesake = matches!(owner.peeled(), Ty::Named { .. })
                        && matches!(ty.peeled(), Ty::Named { .. })
                        && id_of(ty) != id_of(owner);
                    !is_namesake
                        && implemented.foreign_name() == Some(interface)
                        && ty.admits(owner, &mut Bindings::new())
                        && admits(function, operands)
                }
                _ => false,
            })
            .collect();
        // Implementations for a type and for references to it differ only where that is declared.
        let is_exact = |function: &&&Function| {
            let is_reference = |ty: &Ty| matches!(ty, Ty::Reference(_, false));
            function
                .parameters
                .iter()
                .zip(operands)
                .all(|(a, b)| is_reference(a) == is_reference(b))
        };
        let exact: Vec<&&Function> = fitting.iter().filter(is_exact).collect();
        match (&fitting[..], &exact[..]) {
            ([only], _) | (_, &[only]) => Some(only.id),
            _ => None,
        }
    }

    fn of_type(&self, ty: &Ty, named: Vec<&Function>, operands: &[Ty], near: ItemId) -> Callee {
        let is_for = |own: &Ty| own.admits(ty, &mut Bindings::new());
        let is_blanket = |own: &Ty| matches!(own.peeled(), Ty::Parameter(..) | Ty::Unknown);
        let implements = |interface: ItemId| {
            let mut all = self.implementations.iter();
            all.find(|(_, own, other)| id_of(other) == Some(interface) && is_for(own))
        };
        // As rustc does, inherent ones come first.
        let rank = |function: &Function| match &function.owner {
            Owner::Inherent(own) => is_for(own).then_some((0, own.clone())),
            Owner::Implementation(own, _) if is_for(own) && admits(function, operands) => {
                Some((if is_blanket(own) { 3 } else { 1 }, own.clone()))
            }
            Owner::Trait(id) if function.has_body => implements(*id)
                .map(|(_, own, _)| (if is_blanket(own) { 4 } else { 2 }, own.clone())),
            _ => None,
        };
        let mut ranked: Vec<(&Function, (u8, Ty))> =
            named.into_iter().filter_map(|function| Some((function, rank(function)?))).collect();
        let best = ranked.iter().map(|(_, (rank, _))| *rank).min();
        ranked.retain(|(_, (rank, _))| Some(*rank) == best);
        let is_near =
            |(function, (_, own)): &(&Function, (u8, Ty))| function.id.item == near && own == ty;
        if id_of(ty).is_none() && ranked.iter().any(is_near) {
            ranked.retain(is_near);
        }
        let is_certain = match &ranked[..] {
            [only @ (_, (_, own))] => {
                is_near(only) || id_of(ty).is_some() && id_of(own) == id_of(ty)
            }
            _ => false,
        };
        let is_dynamic = ranked.len() > 1;
        Callee {
            is_dynamic,
            ..self.any_of(ranked.into_iter().map(|(f, _)| f).collect(), is_certain)
        }
    }

    fn of_traits(&self, bounds: &[Ty], mut named: Vec<&Function>) -> Callee {
        let (mut pending, mut traits) = (bounds.iter().collect::<Vec<&Ty>>(), Vec::new());
        while let Some(bound) = pending.pop() {
            if let Some((id, (_, supertraits))) =
                id_of(bound).and_then(|id| self.traits.get_key_value(&id))
                && !traits.contains(id)
            {
                traits.push(*id);
                pending.extend(supertraits);
            }
        }
        named.retain(|function| trait_of(function).is_some_and(|id| traits.contains(&id)));
        let is_declared = named.iter().any(|function| matches!(function.owner, Owner::Trait(_)));
        self.any_of(named, is_declared)
    }

    fn any_of(&self, functions: Vec<&Function>, is_certain: bool) -> Callee {
        let routes: Vec<Option<Route>> =
            functions.iter().map(|function| self.route(function)).collect();
        let is_hidden =
            |route: &Option<Route>| matches!(route, Some(Route::Method | Route::TraitMethod));
        let route = match &routes[..] {
            [only] => *only,
            _ => routes.iter().copied().filter(is_hidden).max().flatten(),
        };
        let kept = functions
            .iter()
            .zip(&routes)
            .filter(|(f, own)| f.has_body && (routes.len() == 1 || is_hidden(own)));
        let declared =
            functions.iter().max_by_key(|f| matches!(f.owner, Owner::Trait(_))).map(|f| f.id);
        Callee {
            candidates: kept.map(|(function, _)| function.id).collect(),
            declared,
            is_certain,
            is_dynamic: true,
            route,
        }
    }

    /// How a call of `function` by name reaches its host.
    pub fn route(&self, function: &Function) -> Option<Route> {
        let declared = trait_of(function).filter(|id| self.traits.contains_key(id));
        let is_declared = |id: ItemId| {
            let twins = self.associated.get(&function.name).into_iter().flatten();
            twins.map(|twin| &self.functions[twin]).any(|twin| twin.id.item == id && twin.has_host)
        };
        Some(match (&function.owner, declared, function.receiver) {
            _ if function.is_constant || !function.has_host => return None,
            (_, Some(id), _) if !is_declared(id) => return None,
            (_, Some(_), Some(_)) => Route::TraitMethod,
            (Owner::Inherent(_), ..) | (_, Some(_), None) => Route::Method,
            (_, None, Some(receiver)) => Route::Borrowing(function.id.number(), receiver),
            (_, None, None) => Route::Function(function.id.number()),
        })
    }
}

fn id_of(ty: &Ty) -> Option<ItemId> {
    match ty.peeled() {
        Ty::Named { id, .. } => *id,
        _ => None,
    }
}

/// The annotated trait that declares `function`.
fn trait_of(function: &Function) -> Option<ItemId> {
    match &function.owner {
        Owner::Implementation(_, interface) => id_of(interface),
        Owner::Trait(id) => Some(*id),
        Owner::Free | Owner::Inherent(_) => None,
    }
}

fn admits(function: &Function, operands: &[Ty]) -> bool {
    let mut bindings = Bindings::new();
    function.parameters.iter().zip(operands).all(|(own, actual)| own.admits(actual, &mut bindings))
}
