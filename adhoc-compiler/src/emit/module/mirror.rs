//! The types of parameters, as the module can write them.
//!
//! The module may be unable to name a type. It takes a type parameter instead, and the kernel's one
//! implementation of `Host` settles what that is.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Lifetime, Type};

use crate::syntax::{
    identifiers, literal, literal_length, primitive_name, runtime, text, unwrapped_type,
};

/// Rewrites types with a parameter for each lifetime, and for each part that is not built in.
#[derive(Default)]
pub(super) struct Mirror {
    pub lifetimes: Vec<Lifetime>,
    pub types: Vec<TokenStream>,
    /// Whether a `Vec` or an `Option` of `f64` is known to be that of the standard library.
    pub knows_std: bool,
}

impl Mirror {
    pub fn ty(&mut self, ty: &Type, is_sized: bool) -> TokenStream {
        match unwrapped_type(ty) {
            ty if let Some(name) = primitive_name(ty) => {
                let name = Ident::new(&name, Span::call_site());
                quote!(#name)
            }
            ty if self.knows_std && text(ty) == "Option<f64>" => quote!(Option<f64>),
            ty if self.knows_std && text(ty) == "Vec<f64>" => {
                let runtime = runtime();
                quote!(#runtime::Vec<f64>)
            }
            Type::Reference(reference) => {
                let lifetime =
                    Lifetime::new(&format!("'a{}", self.lifetimes.len()), Span::call_site());
                self.lifetimes.push(lifetime.clone());
                let (mutability, inner) = (&reference.mutability, self.ty(&reference.elem, false));
                quote!(&#lifetime #mutability #inner)
            }
            Type::Slice(slice) => {
                let element = self.ty(&slice.elem, true);
                quote!([#element])
            }
            Type::Array(array) if let Some(length) = literal_length(&array.len) => {
                let (element, length) = (self.ty(&array.elem, true), literal(length));
                quote!([#element; #length])
            }
            Type::Tuple(tuple) => {
                let parts: Vec<TokenStream> =
                    tuple.elems.iter().map(|part| self.ty(part, true)).collect();
                quote!((#(#parts,)*))
            }
            ty => {
                // Named after the real type where possible, for the sake of the docs.
                let hint = match ty {
                    Type::Path(path) => {
                        path.path.segments.last().map(|last| last.ident.unraw().to_string())
                    }
                    _ => None,
                };
                let name = format_ident!(
                    "{}{}",
                    hint.as_deref().unwrap_or("Type"),
                    format!("_{}", self.types.len())
                );
                let outlives = self.lifetimes.last().filter(|_| !is_sized);
                self.types.push(match outlives {
                    Some(lifetime) => quote!(#name: ?Sized + #lifetime),
                    None => quote!(#name),
                });
                quote!(#name)
            }
        }
    }
}

/// The type parameters in a type that [`Mirror::ty`] wrote.
pub(super) fn type_parameters(ty: &TokenStream) -> Vec<Ident> {
    // Only their names end in an underscore and a number.
    identifiers(ty.clone())
        .into_iter()
        .filter(|name| {
            name.to_string().contains('_')
                && name.to_string().ends_with(|last: char| last.is_ascii_digit())
        })
        .collect()
}
