//! From a type as it is written to what it means.

use std::collections::BTreeMap;

use syn::{
    Expr, GenericArgument, Generics, Path, PathArguments, ReturnType, Type, TypeParamBound,
    WherePredicate,
};

use super::declarations::Declarations;
use super::ty::{Bindings, Container, Integer, Ty};
use crate::catalogue::{ItemId, Meaning};
use crate::syntax::{
    ItemPath, Names, literal_length, primitive_name, type_arguments, unwrapped, unwrapped_type,
};

/// What names mean at one place in an item.
#[derive(Clone)]
pub struct Context<'a> {
    pub declarations: &'a Declarations,
    pub meanings: &'a BTreeMap<String, Meaning>,
    pub names: &'a Names,
    /// Type parameters, `Self`, and associated types as `Self::Output`.
    pub generics: Bindings,
}

impl Context<'_> {
    /// Brings the type parameters of `generics` into scope.
    pub fn declare(&mut self, generics: &Generics) {
        for parameter in generics.type_params() {
            let name = parameter.ident.to_string();
            self.generics.insert(name.clone(), Ty::Parameter(name, Vec::new()));
        }
        self.generics.extend(
            generics.const_params().map(|parameter| (parameter.ident.to_string(), Ty::Unknown)),
        );
        let inline = generics.type_params().map(|p| (p.ident.to_string(), &p.bounds));
        let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let apart = predicates.filter_map(|predicate| match predicate {
            WherePredicate::Type(predicate) => {
                Some((crate::syntax::text(&predicate.bounded_ty), &predicate.bounds))
            }
            _ => None,
        });
        let bounds: Vec<(String, Vec<Ty>)> =
            inline.chain(apart).map(|(name, bounds)| (name, self.bounds(bounds))).collect();
        for (name, more) in bounds {
            if let Some(Ty::Parameter(_, known)) = self.generics.get_mut(&name) {
                known.extend(more);
            }
        }
    }

    pub fn meaning(&self, path: &ItemPath) -> Option<&Meaning> {
        let is_own = path.path.get_ident().is_some_and(|name| self.names.is_item(name));
        self.meanings.get(&path.key()).filter(|_| !is_own)
    }

    pub fn item(&self, path: &ItemPath) -> Option<ItemId> {
        match self.meaning(path)? {
            Meaning::Item(id) => Some(*id),
            Meaning::Library(_) => None,
        }
    }

    pub fn ty(&self, written: &Type) -> Ty {
        match unwrapped_type(written) {
            Type::Reference(r) => Ty::Reference(Box::new(self.ty(&r.elem)), r.mutability.is_some()),
            Type::Slice(slice) => self.ty(&slice.elem).listed(Container::Slice),
            Type::Array(array) => {
                self.ty(&array.elem).listed(Container::Array(self.length(&array.len)))
            }
            Type::Tuple(tuple) => Ty::Tuple(tuple.elems.iter().map(|part| self.ty(part)).collect()),
            Type::ImplTrait(ty) => Ty::Parameter(String::new(), self.bounds(&ty.bounds)),
            Type::TraitObject(ty) => Ty::Parameter(String::new(), self.bounds(&ty.bounds)),
            Type::FnPtr(pointer) => {
                let parameters = pointer.inputs.iter().map(|input| self.ty(&input.ty)).collect();
                Ty::Function(parameters, Box::new(self.result(&pointer.output)))
            }
            ty if let Some(name) = primitive_name(ty) => primitive(&name),
            Type::Path(path) if path.qself.is_none() => self.path(&path.path),
            _ => Ty::Unknown,
        }
    }

    pub fn result(&self, written: &ReturnType) -> Ty {
        match written {
            ReturnType::Type(_, ty) => self.ty(ty),
            ReturnType::Default => Ty::Tuple(Vec::new()),
        }
    }

    /// A literal, or an annotated constant that is one.
    fn length(&self, written: &Expr) -> Option<usize> {
        let Expr::Path(path) = unwrapped(written) else { return literal_length(written) };
        let guessed = || self.declarations.guessed(&path.path.segments.last()?.ident.to_string());
        self.declarations
            .lengths
            .get(&self.item(&ItemPath::of(&path.path, self.names)).or_else(guessed)?)
            .copied()
    }

    pub fn bounds<'b>(&self, bounds: impl IntoIterator<Item = &'b TypeParamBound>) -> Vec<Ty> {
        let traits = bounds.into_iter().filter_map(|bound| match bound {
            TypeParamBound::Trait(bound) => Some(self.path(&bound.path)),
            _ => None,
        });
        traits.collect()
    }

    /// A type or a trait.
    pub fn path(&self, path: &Path) -> Ty {
        let names: Vec<String> = path.segments.iter().map(|part| part.ident.to_string()).collect();
        if self.generics.contains_key(&names[0]) {
            return self.generics.get(&names.join("::")).cloned().unwrap_or_default();
        }
        let last = &path.segments[names.len() - 1];
        if let PathArguments::Parenthesized(call) = &last.arguments {
            let parameters = call.inputs.iter().map(|input| self.ty(&input.ty)).collect();
            return Ty::Function(parameters, Box::new(self.result(&call.output)));
        }
        let arguments: Vec<Ty> = type_arguments(&last.arguments)
            .map(|argument| match argument {
                GenericArgument::Type(ty) => self.ty(ty),
                GenericArgument::AssocType(binding) => self.ty(&binding.ty),
                _ => Ty::Unknown,
            })
            .collect();
        let item = ItemPath::of(path, self.names);
        let name = item.path.segments[item.path.segments.len() - 1].ident.to_string();
        match self.item(&item).or_else(|| self.declarations.guessed(&name)) {
            _ if item.rest > 0 => Ty::Unknown,
            Some(id) => self.declarations.named(id, arguments),
            None => standard(name, arguments),
        }
    }
}

fn primitive(name: &str) -> Ty {
    match name {
        "f64" => Ty::F64,
        "bool" => Ty::Bool,
        _ => Integer::named(name).map_or(Ty::Plain, Ty::Whole),
    }
}

/// A type with no attribute.
fn standard(name: String, arguments: Vec<Ty>) -> Ty {
    let first = Box::new(arguments.first().cloned().unwrap_or_default());
    match name.as_str() {
        "Vec" => Ty::List(first, Container::Vec),
        "Array1" => Ty::List(first, Container::Foreign),
        "Option" => Ty::Optional(first),
        "Box" | "Rc" | "Arc" => Ty::Pointer(first),
        "String" => Ty::Plain,
        "Iterator" | "IntoIterator" | "ExactSizeIterator" | "DoubleEndedIterator" => {
            Ty::Iterator(first)
        }
        _ if crate::syntax::is_primitive_name(&name) => primitive(&name),
        // An alias such as `io::Result<T>` or `PricingResult<T>` too.
        _ if name.ends_with("Result") && !arguments.is_empty() => Ty::Fallible(first),
        _ => Ty::Named { name, id: None, arguments },
    }
}
