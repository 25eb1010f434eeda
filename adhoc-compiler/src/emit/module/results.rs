//! The function's results, with something else in the place of each number.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use crate::request::Shape;
use crate::syntax::{Methods, identifier, literal};
use crate::types::Step;

/// That of the module's own struct for a result of this name.
fn record_name(name: &str) -> Ident {
    if Methods("Output Columns Kernel Option Result T E").has(name) {
        format_ident!("{name}_")
    } else {
        identifier(name)
    }
}

fn field_names(fields: &[(Step, Shape)]) -> impl Iterator<Item = Ident> {
    fields.iter().map(|(step, _)| match step {
        Step::Field { name, .. } if name.starts_with(|first: char| first.is_ascii_digit()) => {
            format_ident!("_{name}")
        }
        Step::Field { name, .. } => identifier(name),
        _ => unreachable!("a struct has fields"),
    })
}

/// The type of the function's result, with `element` for each number. `module` is the path of the module.
pub fn shaped_type(shape: &Shape, module: &TokenStream, element: &TokenStream) -> TokenStream {
    match shape {
        Shape::Number => element.clone(),
        Shape::Tuple(parts) => {
            let parts = parts.iter().map(|part| shaped_type(part, module, element));
            quote!((#(#parts,)*))
        }
        Shape::Array(inner, length) => {
            let (inner, length) = (shaped_type(inner, module, element), literal(*length));
            quote!([#inner; #length])
        }
        Shape::Record(name, _) => {
            let name = record_name(name);
            quote!(#module::#name<#element>)
        }
    }
}

/// An expression or a pattern in the shape of the function's result.
pub fn shaped(
    shape: &Shape,
    module: &TokenStream,
    element: &mut dyn FnMut() -> TokenStream,
) -> TokenStream {
    let parts: Vec<TokenStream> =
        shape.parts().into_iter().map(|(_, part)| shaped(part, module, element)).collect();
    match shape {
        Shape::Number => element(),
        Shape::Tuple(_) => quote!((#(#parts,)*)),
        Shape::Array(..) => quote!([#(#parts),*]),
        Shape::Record(name, fields) => {
            let (name, fields) = (record_name(name), field_names(fields));
            quote!(#module::#name { #(#fields: #parts),* })
        }
    }
}

/// A struct for each that is among the results.
pub(super) fn records(shape: &Shape) -> TokenStream {
    let (mut pending, mut records) = (vec![shape], BTreeMap::new());
    while let Some(shape) = pending.pop() {
        pending.extend(shape.parts().into_iter().map(|(_, part)| part));
        if let Shape::Record(name, fields) = shape {
            records.insert(name, fields);
        }
    }
    let declare = |(name, fields): (&String, &Vec<(Step, Shape)>)| {
        let (doc, names) =
            (format!("The numbers of a `{name}`, with a `T` for each."), field_names(fields));
        let (name, types) = (
            record_name(name),
            fields.iter().map(|field| shaped_type(&field.1, &quote!(self), &quote!(T))),
        );
        quote! {
            #[doc = #doc]
            #[derive(Clone, Copy, Debug, PartialEq)]
            #[allow(missing_docs)]
            #[non_exhaustive]
            pub struct #name<T = Output> { #(pub #names: #types),* }
        }
    };
    records.into_iter().map(declare).collect()
}
