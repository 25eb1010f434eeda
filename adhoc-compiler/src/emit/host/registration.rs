//! A function's entry in the registry: what only rustc knows of its constants and of its calls.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprPath};

use crate::catalogue::{FunctionId, HostSites};
use crate::graph::Primitive;
use crate::syntax::{Mode, Role, Site, runtime, text, unwrapped};
use crate::types::{Body, Declarations, Named, Owner};

/// `__AdhocHost` and its implementation. The calls at `required` are errors unless they are primitives.
pub(super) fn registration(
    body: &Body<'_>,
    declarations: &Declarations,
    wanted: &HostSites,
    required: &BTreeSet<Site>,
) -> TokenStream {
    let (runtime, id, imports) = (runtime(), body.id, &body.names.imports);
    let (mut constants, mut verdicts, mut checks, mut assertions) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (spot, expr) in body.expressions() {
        let [Site(value), site] = [Role::Value, Role::Length].map(|role| spot.site(role));
        if body.sites.mode(spot) == Some(Mode::Constant) && wanted.contains_key(&Site(value)) {
            constants.push(quote!(#value => #runtime::number(&(#expr)),));
        }
        let Some(path) = called(expr).filter(|_| wanted.contains_key(&site)) else { continue };
        match body.context().named(path) {
            Named::Function(callee) if !declarations.functions[&callee].is_generic => {
                let name = text(path);
                checks.push(quote!(#runtime::check_helper::<#callee, _, _>(#path, #name);));
            }
            _ if let Some(primitive) = primitive_of(body, path) => {
                let (holds, number) = (verdict(path, primitive), site.0);
                verdicts.push(quote!(if #holds { ::core::option::Option::Some(#number) } else { ::core::option::Option::None }));
                assertions.extend(
                    required.contains(&site).then(|| assertion(id, site, path, path.span())),
                );
            }
            _ => {}
        }
    }
    let (name, function) = (&body.item.sig.ident, &declarations.functions[&id]);
    let identity =
        match function.owner == Owner::Free && !function.is_constant && !function.is_generic {
            true => quote!(::core::option::Option::Some(::core::any::Any::type_id(&#name))),
            false => quote!(::core::option::Option::None),
        };
    quote! {
        pub struct __AdhocHost;

        impl #runtime::Registered<#id, __AdhocHost> for #runtime::Registry {
            const HOST: __AdhocHost = __AdhocHost;
            const PRIMITIVES: &'static [::core::option::Option<u32>] = {
                use #runtime::{Differs as _, Same as _, TakesOne as _, TakesThree as _, TakesTwo as _};
                #(#imports)*
                &[#(#verdicts),*]
            };

            #[inline]
            fn constant(__site: u32) -> f64 {
                #(#imports)*
                match __site { #(#constants)* _ => f64::NAN }
            }

            #[inline]
            fn identity() -> ::core::option::Option<::core::any::TypeId> {
                #identity
            }

            #[inline]
            fn check_helpers() {
                #(#imports)*
                #(#checks)*
            }
        }

        #(#assertions)*
    }
}

/// The path that `expr` calls.
pub fn called(expr: &Expr) -> Option<&ExprPath> {
    let Expr::Call(call) = expr else { return None };
    if let Expr::Path(path) = unwrapped(&call.func) { Some(path) } else { None }
}

/// The primitive that a path is taken for, if it means the same outside the function.
pub fn primitive_of(body: &Body<'_>, path: &ExprPath) -> Option<Primitive> {
    let first = &path.path.segments[0].ident;
    match body.context().named(path) {
        _ if body.names.is_variable(first) && path.path.segments.len() == 1
            || body.names.is_item(first) =>
        {
            None
        }
        Named::Library(name) => Primitive::function(&name),
        Named::Unknown => {
            Primitive::function(&body.names.expand(&path.path).segments.last()?.ident.to_string())
        }
        _ => None,
    }
}

/// Fails to compile unless the call at `site` is of a primitive.
pub fn assertion(
    function: FunctionId,
    Site(site): Site,
    path: &ExprPath,
    span: proc_macro2::Span,
) -> TokenStream {
    let runtime = runtime();
    let message = format!(
        "`{}` is given a differentiated value, but is not the function of that name in `adhoc` \
         or `libm`; use theirs, or add `#[differentiable]` to yours",
        text(path)
    );
    let holds = quote!(#runtime::is_primitive::<#function, _>(#site));
    quote_spanned!(span=> const _: () = ::core::assert!(#holds, #message);)
}

/// Whether `path` is `primitive`.
fn verdict(path: &ExprPath, primitive: Primitive) -> TokenStream {
    let (runtime, spelling) =
        (runtime(), primitive.spelling().expect("a function is a row of the table"));
    let exported = spelling
        .exported
        .then(|| format_ident!("{}", spelling.name))
        .map(|name| quote!(#runtime::functions::#name::<f64>));
    let libm =
        spelling.libm.map(|name| format_ident!("{name}")).map(|name| quote!(#runtime::libm::#name));
    let candidates = exported.into_iter().chain(libm);
    quote!(#(#runtime::holds(&|| (&&&#runtime::Probe(#path, #candidates)).verdict()))||*)
}
