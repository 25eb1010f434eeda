//! Code that reads a part of a value.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use crate::form::What;
use crate::syntax::{identifier, literal, runtime};
use crate::types::{Access, Step};

/// What `Reflect` knows a field by.
pub fn field_key(name: &str) -> TokenStream {
    // Fowler, Noll and Vo's hash.
    let hash = || {
        name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    };
    let (runtime, key) = (runtime(), literal(name.parse().unwrap_or_else(|_| hash())));
    quote!(#runtime::reflect::Key::Field(#key))
}

pub fn member(name: &str, span: Span) -> TokenStream {
    match name.parse() {
        Ok(index) => syn::Index { index, span }.into_token_stream(),
        Err(_) => {
            let mut name = identifier(name);
            name.set_span(Span::call_site().located_at(span));
            name.into_token_stream()
        }
    }
}

/// An `f64` with `what` is at the end of `steps` from the place `root`, or NaN if nothing is. The positions in
/// lists are `__positions`. An error in a type is shown at `span`.
pub fn read(root: &TokenStream, steps: &[Step], what: What, span: Span) -> TokenStream {
    let (runtime, written, span) =
        (runtime(), Access::written_steps(steps), Span::call_site().located_at(span));
    let (mut positions, mut place) = ((0_usize..).map(literal), root.clone());
    let mut position = |step: &Step| match step {
        Step::At(k) => literal(*k).into_token_stream(),
        _ => positions.next().map(|k| quote!(__positions[#k])).unwrap_or_default(),
    };
    for step in &steps[..written] {
        place = match step {
            Step::Field { name, .. } => {
                let name = member(name, span);
                quote_spanned!(span=> #place.#name)
            }
            Step::Present => quote_spanned!(span=> (*#place.as_ref()?)),
            _ => {
                let position = position(step);
                quote_spanned!(span=> (*#place.get(#position as usize)?))
            }
        };
    }
    let keys = steps[written..].iter().map(|step| match step {
        Step::Field { name, .. } => field_key(name),
        Step::Present => quote!(#runtime::reflect::Key::Present),
        Step::Case(variant) => quote!(#runtime::reflect::Key::Case(#variant)),
        _ => {
            let position = position(step);
            quote!(#runtime::reflect::Key::At(#position))
        }
    });
    let value = match what {
        _ if written < steps.len() || matches!(what, What::Whole | What::Variant) => {
            let part = keys.fold(
                quote!(&#place),
                |whole, key| quote!(#runtime::reflect::Reflect::part(#whole, #key)?),
            );
            quote!(#runtime::reflect::Reflect::number(#part))
        }
        What::Length => quote!(#place.len() as f64),
        What::IsSome => quote!(#place.is_some() as u8 as f64),
        _ => quote_spanned!(span=> { let __number: &f64 = &#place; *__number }),
    };
    quote!(#runtime::reflect::attempt(#[inline(always)] || ::core::option::Option::Some(#value)))
}
