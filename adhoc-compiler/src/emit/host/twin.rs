//! One host as a function: the signature of the original, with a frame after its parameters.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{FnArg, Ident, Signature, parse_quote};

use super::instrument::{Taps, frame};
use crate::catalogue::{HostSites, Route};
use crate::emit::allowances;
use crate::request::{Method, UserRule};
use crate::syntax::{Role, Site, Spot, generic_names, runtime};
use crate::types::Body;

/// `signature` as that of a host of this name.
pub(super) fn with_frame(signature: &Signature, name: Ident, route: Route) -> Signature {
    let (runtime, frame, mut signature) = (
        runtime(),
        frame(),
        Signature { ident: name, constness: None, abi: None, ..signature.clone() },
    );
    signature.inputs.push(match route {
        Route::TraitMethod => parse_quote!(#frame: #runtime::Dynamic<'_>),
        _ => parse_quote!(#frame: impl #runtime::Recorder),
    });
    signature
}

/// `signature` with a plain name for each parameter, and those names.
pub(super) fn plainly_named(signature: &Signature) -> (Signature, Vec<TokenStream>) {
    let mut signature = signature.clone();
    let names = signature.inputs.iter_mut().enumerate().map(|(position, input)| match input {
        FnArg::Receiver(receiver) => {
            receiver.mutability = None;
            receiver.self_token.to_token_stream()
        }
        FnArg::Typed(input) => {
            let name = format_ident!("__argument_{position}");
            *input.pat = parse_quote!(#name);
            name.into_token_stream()
        }
    });
    let names = names.collect();
    (signature, names)
}

/// A call of the plain function on these arguments. `owner` is what goes before its name.
pub(super) fn plain_call(
    owner: &TokenStream,
    signature: &Signature,
    arguments: &[TokenStream],
) -> TokenStream {
    let (name, explicit) = (&signature.ident, generic_names(&signature.generics));
    quote!(#owner #name::<#(#explicit),*>(#(#arguments),*))
}

/// A host, in parts.
pub(super) struct Twin {
    pub attributes: TokenStream,
    /// With no frame yet.
    pub signature: Signature,
    pub statements: TokenStream,
}

impl Twin {
    /// At the sites in `checked`, rustc checks the type.
    pub fn new(
        mut body: Body<'_>,
        rule: Option<&UserRule>,
        owner: &TokenStream,
        wanted: &HostSites,
        checked: &BTreeSet<Site>,
    ) -> Self {
        let (runtime, frame, id, Site(entered)) =
            (runtime(), frame(), body.id, Spot::FUNCTION.site(Role::Control));
        let kept = body.item.attrs.iter().filter(|attribute| {
            ["allow", "cfg", "track_caller"].iter().any(|name| attribute.path().is_ident(name))
        });
        let allow = allowances();
        let attributes = quote!(#[doc(hidden)] #[inline] #allow #(#kept)*);
        let (signature, statements) = match rule {
            Some(rule) => {
                let (signature, names) = plainly_named(&body.item.sig);
                let statements = by_rule(rule, &plain_call(owner, &signature, &names), &names);
                (signature, statements)
            }
            None => {
                let mut taps = Taps {
                    id,
                    sites: &body.sites,
                    wanted,
                    checked,
                    count: Default::default(),
                    tail: std::ptr::null(),
                };
                let statements = taps.host(&mut body.item);
                (body.item.sig.clone(), statements)
            }
        };
        let statements = quote! {
            use #runtime::{Pick as _, Recorder as _};
            let #frame = #frame.enter(#id);
            #frame.reach(#entered);
            #statements
        };
        Self { attributes, signature, statements }
    }
}

/// Statements that tap the function's value, and then the rule's derivatives.
fn by_rule(rule: &UserRule, call: &TokenStream, names: &[TokenStream]) -> TokenStream {
    let (runtime, frame, count) = (runtime(), frame(), rule.derivatives.len());
    let derivatives = match &rule.method {
        Method::Function(path) => quote!(#path(#(#names),*)),
        Method::Differences(step) => {
            let varied = rule.wrt.iter().map(|&position| &names[position]);
            let varied = quote!([#(#varied),*]);
            let step = step.as_ref().map_or(quote!(None), |step| quote!(Some(#step)));
            quote!(#runtime::differences(|#varied| #call, #varied, ::core::option::Option::#step))
        }
    };
    let (value, indices, sites) =
        (UserRule::site(0).0, 0..count, (1..=count).map(|number| UserRule::site(number).0));
    quote! {
        let __value = #call;
        if #frame.is_traced() {
            let __derivatives: [f64; #count] = #derivatives;
            #frame.see(#value, &__value);
            #(#frame.see(#sites, &__derivatives[#indices]);)*
        }
        __value
    }
}
