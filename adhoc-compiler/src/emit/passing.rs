//! How each argument reaches a batch, and the host.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use crate::request::{Parameter, Request};
use crate::syntax::unwrapped_type;
use crate::types::Ty;

/// How a parameter is given to a batch.
#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Column,
    /// A slice or a trait object, which all rows share.
    Shared,
    /// `&mut`, which the rows use in turn.
    Borrowed,
}

impl Passing {
    pub fn of(parameter: &Parameter) -> Self {
        let Type::Reference(reference) = unwrapped_type(&parameter.ty) else { return Self::Column };
        match unwrapped_type(&reference.elem) {
            _ if reference.mutability.is_some() => Self::Borrowed,
            Type::Slice(_) | Type::TraitObject(_) => Self::Shared,
            _ => Self::Column,
        }
    }
}

/// Which of the host's three tuples has a parameter: the shared, the owned or the borrowed.
fn group(parameter: &Parameter) -> usize {
    match Passing::of(parameter) {
        Passing::Borrowed => 2,
        _ => usize::from(
            !parameter.is_float && !matches!(parameter.meaning, Ty::Reference(_, false)),
        ),
    }
}

/// The tuple of the parameter at `position`, and its place in that.
pub fn place(request: &Request, position: usize) -> (usize, usize) {
    let own = group(&request.parameters[position]);
    (own, request.parameters[..position].iter().filter(|other| group(other) == own).count())
}

/// The three tuples, of what `each` gives for the position of a parameter.
pub fn split(request: &Request, each: impl Fn(usize) -> TokenStream) -> [TokenStream; 3] {
    [0, 1, 2].map(|own| {
        let parts = (0..request.parameters.len())
            .filter(|&position| group(&request.parameters[position]) == own)
            .map(&each);
        quote!((#(#parts,)*))
    })
}
