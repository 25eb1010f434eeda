//! Where the derivatives are in a value that is kept in a shadow.

use quote::ToTokens;
use syn::{Error, GenericArgument, PathArguments, Result, Type};

use super::MAX_WRITTEN_OUT;
use crate::lower::Lowerer;
use crate::lower::value::Value;
use crate::syntax::unwrapped_type;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::lower) enum Form {
    /// No value.
    Never,
    Passive,
    /// A passive number that the graph has.
    Plain,
    Number,
    /// A number that at times only the host has.
    Partly,
    Parts(Kind, Vec<(String, Form)>),
    List(Box<Form>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::lower) enum Kind {
    Tuple,
    Array,
    Struct,
}

impl Form {
    pub fn is_active(&self) -> bool {
        match self {
            Self::Never | Self::Passive | Self::Plain => false,
            Self::Number | Self::Partly => true,
            Self::Parts(_, parts) => parts.iter().any(|(_, part)| part.is_active()),
            Self::List(item) => item.is_active(),
        }
    }

    pub fn part(&self, name: &str) -> &Self {
        match self {
            Self::Parts(_, parts) if let Some((_, part)) = parts.iter().find(|p| p.0 == name) => {
                part
            }
            Self::List(item) => item,
            _ => &Self::Passive,
        }
    }

    pub fn without_derivatives(&self) -> Self {
        match self {
            Self::Parts(kind, parts) => Self::Parts(
                *kind,
                parts
                    .iter()
                    .map(|(name, part)| (name.clone(), part.without_derivatives()))
                    .collect(),
            ),
            Self::List(item) => Self::List(Box::new(item.without_derivatives())),
            _ => Self::Passive,
        }
    }

    /// A list with items of this form, and with others that only the host has.
    pub fn listed(&self) -> Self {
        Self::List(Box::new(self.or(&Self::Passive)))
    }

    /// The form of a value that may have either. Both are of one Rust type.
    pub fn or(&self, other: &Self) -> Self {
        use Form::{List, Never, Number, Partly, Parts, Passive, Plain};
        match (self, other) {
            (Never, form) | (form, Never) => form.clone(),
            // A side with no value ended in a call that diverges.
            (Parts(Kind::Tuple, unit), form) | (form, Parts(Kind::Tuple, unit))
                if unit.is_empty() =>
            {
                form.clone()
            }
            (Parts(Kind::Array, a), Parts(Kind::Array, b)) if a.len() == b.len() => {
                Parts(Kind::Array, self.parts_or(a, other))
            }
            (Parts(Kind::Array, items), form) | (form, Parts(Kind::Array, items)) => {
                items.iter().fold(Passive, |all, (_, item)| all.or(item)).listed().or(form)
            }
            (List(a), List(b)) => List(Box::new(a.or(b))),
            (list @ List(_), _) | (_, list @ List(_)) => list.clone(),
            (Parts(kind, a), Parts(_, b)) => {
                let more = b.iter().filter(|(name, _)| a.iter().all(|known| known.0 != *name));
                Parts(*kind, self.parts_or(a.iter().chain(more), other))
            }
            (parts @ Parts(kind, names), _) | (_, parts @ Parts(kind, names)) => {
                Parts(*kind, parts.parts_or(names, &Passive))
            }
            (Plain, Plain) => Plain,
            (Passive | Plain, Passive | Plain) => Passive,
            (Number | Plain, Number | Plain) => Number,
            _ => Partly,
        }
    }

    fn parts_or<'p>(
        &self,
        names: impl IntoIterator<Item = &'p (String, Self)>,
        other: &Self,
    ) -> Vec<(String, Self)> {
        let joined =
            |(name, _): &(String, Self)| (name.clone(), self.part(name).or(other.part(name)));
        names.into_iter().map(joined).collect()
    }

    /// That of a passive value of this type.
    pub fn declared(ty: &Type) -> Self {
        let item = match unwrapped_type(ty) {
            Type::Reference(shared) if shared.mutability.is_none() => {
                return Self::declared(&shared.elem);
            }
            Type::Tuple(tuple) if !tuple.elems.is_empty() => {
                let parts = tuple.elems.iter().enumerate();
                return Self::Parts(
                    Kind::Tuple,
                    parts.map(|(k, ty)| (k.to_string(), Self::declared(ty))).collect(),
                );
            }
            Type::Slice(slice) => Some(&*slice.elem),
            Type::Array(array) => Some(&*array.elem),
            Type::Path(path) => path.path.segments.last().and_then(item_of_vec),
            _ => None,
        };
        item.map_or(Self::Passive, |item| Self::declared(item).listed())
    }
}

/// The `T` in `Vec<T>`.
pub(super) fn item_of_vec(segment: &syn::PathSegment) -> Option<&Type> {
    match &segment.arguments {
        PathArguments::AngleBracketed(list) if segment.ident == "Vec" => match list.args.first()? {
            GenericArgument::Type(item) => Some(item),
            _ => None,
        },
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    /// The form of `value`, which is to be kept in a shadow. What it borrows is left to the host.
    pub(in crate::lower) fn form(
        &mut self,
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Form> {
        let kind = match value {
            Value::Never => return Ok(Form::Never),
            Value::Number(node, _) if self.graph.is_active(*node) => return Ok(Form::Number),
            Value::Number(..) => return Ok(Form::Plain),
            Value::Partly { .. } => return Ok(Form::Partly),
            Value::List(list) => return Ok(list.form()),
            Value::Integer(_) | Value::Mask(_) | Value::Hosted => return Ok(Form::Passive),
            Value::Reference(_) | Value::Closure(_) | Value::Sequence(..) | Value::Stream(_) => {
                let message = "the tape cannot keep a closure, an iterator or a `&mut` that has \
                               differentiated values; keep the numbers themselves, or an index";
                self.host(std::slice::from_ref(value), || Error::new_spanned(written, message))?;
                return Ok(Form::Passive);
            }
            Value::Tuple(_) => Kind::Tuple,
            Value::Array(_) => Kind::Array,
            Value::Struct(_) => Kind::Struct,
        };
        let mut parts: Vec<(String, Form)> = Vec::new();
        for (name, part) in value.named_parts() {
            parts.push((name, self.form(part, written)?));
        }
        let is_long = kind == Kind::Array && parts.len() > MAX_WRITTEN_OUT;
        let form = Form::Parts(kind, parts);
        Ok(if is_long { form.or(&Form::Passive) } else { form })
    }
}
