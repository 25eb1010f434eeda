//! Has rustc confirm what the macro could only take from names.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::{literal, runtime};
use crate::body::Body;
use crate::lower::Plan;
use crate::syntax::text;

/// Fails to compile if a function was taken for a primitive by its name, and is not one.
pub(super) fn primitives(plan: &Plan, bodies: &[Body]) -> TokenStream {
    let runtime = runtime();
    let checks = plan.primitives.iter().flat_map(|&(function, number)| {
        let path = &bodies.iter().find(|body| body.id == function)?.callees.0[number].path;
        let message = format!(
            "`{}` is given a differentiated value, but is not the function of that name in `adhoc` \
             or `libm`; use theirs, or add `#[differentiable]` to yours",
            text(path)
        );
        let number = literal(number);
        let holds = quote!(#runtime::is_primitive::<#function, _>(#number));
        Some(quote_spanned!(path.span()=> const _: () = ::core::assert!(#holds, #message);))
    });
    checks.collect()
}

/// Fails to compile if a name in a helper means another function here, where it was looked up.
pub(super) fn helpers(bodies: &[Body]) -> TokenStream {
    let runtime = runtime();
    let checks =
        bodies[1..].iter().filter(|body| body.callees.lookups().next().is_some()).map(|body| {
            let (id, digest) = (body.id, body.callees.digest());
            let message = format!(
                "a function that `{}` calls is hidden here by another of the same name; rename one",
                body.item.sig.ident
            );
            let holds = quote!(#runtime::helpers::<#id, _>() == #digest);
            quote_spanned!(bodies[0].item.sig.ident.span()=> const _: () = ::core::assert!(#holds, #message);)
        });
    checks.collect()
}
