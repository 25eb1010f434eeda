//! Attributes inside a `cfg_attr` on a method, which rustc has not yet decided when it expands the `impl`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::{Attribute, ImplItem, Item, Meta, Token, parse_quote};

use crate::syntax::runtime;

/// The `impl` twice, for where the first such condition holds and where it does not. `None` if it has none.
pub fn decided(item: &Item) -> Option<TokenStream> {
    let Item::Impl(block) = item else { return None };
    let mut attributes = block.items.iter().flat_map(|item| match item {
        ImplItem::Fn(function) => &function.attrs[..],
        _ => &[],
    });
    let (condition, _) = attributes.find_map(conditional)?;
    let [with, without] = [true, false].map(|holds| {
        let decide = |attribute: Attribute| match conditional(&attribute) {
            Some((own, inner)) if own.to_string() == condition.to_string() => {
                inner.into_iter().filter(|_| holds).map(|meta| parse_quote!(#[#meta])).collect()
            }
            _ => vec![attribute],
        };
        let mut block = block.clone();
        for item in &mut block.items {
            if let ImplItem::Fn(function) = item {
                function.attrs = function.attrs.drain(..).flat_map(decide).collect();
            }
        }
        block
    });
    let runtime = runtime();
    Some(quote! {
        #[cfg(#condition)] #[#runtime::differentiable] #with
        #[cfg(not(#condition))] #[#runtime::differentiable] #without
    })
}

/// The condition and the attributes of a `cfg_attr` that has one of ours.
fn conditional(attribute: &Attribute) -> Option<(TokenStream, Vec<Meta>)> {
    let list = attribute.meta.require_list().ok().filter(|list| list.path.is_ident("cfg_attr"))?;
    let mut parts =
        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?.into_iter();
    let (condition, inner): (TokenStream, Vec<Meta>) =
        (parts.next()?.into_token_stream(), parts.collect());
    let mut names = inner.iter().filter_map(|meta| meta.path().segments.last());
    names
        .any(|last| last.ident == "differentiate" || last.ident == "differentiable")
        .then_some((condition, inner))
}
