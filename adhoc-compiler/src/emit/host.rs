//! The host of an annotated function, and its entry in the registry.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use rustc_hash::FxHashSet;
use syn::{FnArg, Ident, ReturnType, Signature, Visibility};

use super::instrument::{frame, instrumented};
use super::{literal, runtime};
use crate::body::{Body, Callee, Site};
use crate::request::{Method, UserRule, generic_names};
use crate::syntax::{identifiers, text};

/// All that `#[differentiable]` generates for the first of `bodies`.
pub fn helper(bodies: Vec<Body>) -> TokenStream {
    let (allow, registration) = (allowances(), registration(bodies, &FxHashSet::default()));
    quote!(#allow const _: () = { #registration };)
}

/// The plain function has had every warning that its copy would repeat.
pub(super) fn allowances() -> TokenStream {
    quote! {
        #[allow(warnings, unused, nonstandard_style, unreachable_pub, deprecated, trivial_numeric_casts)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}

/// `read` are the sites that the function's own kernel reads.
pub(super) fn registration(mut bodies: Vec<Body>, read: &FxHashSet<Site>) -> TokenStream {
    let runtime = runtime();
    let checks = helper_checks(&bodies);
    let body = bodies.swap_remove(0);
    let (id, signature) = (body.id, body.item.sig.clone());
    let (imports, digest) = (&body.names.imports, body.callees.digest());
    let verdicts = body.callees.0.iter().map(verdict);
    let constants = body.sites.constants.iter().map(|(site, constant)| {
        let site = literal(*site);
        quote!(#site => #runtime::number(&(#constant)),)
    });
    let name = &signature.ident;
    let identity = match is_generic(&signature) {
        true => quote!(::core::option::Option::None),
        false => quote!(::core::option::Option::Some(::core::any::Any::type_id(&#name))),
    };
    let registered = quote! {
        impl #runtime::Registered<#id, __AdhocHost> for #runtime::Registry {
            const HOST: __AdhocHost = __AdhocHost;
            const HELPERS: u64 = #digest;
            const PRIMITIVES: &'static [bool] = {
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
                #checks
            }
        }
    };

    let export = matches!(body.item.vis, Visibility::Public(_)).then(|| export(&signature));
    let (frame, generics, bounds) =
        (frame(), &signature.generics, &signature.generics.where_clause);
    let result = match &signature.output {
        ReturnType::Type(_, ty) => ty.to_token_stream(),
        ReturnType::Default => quote!(()),
    };
    let lints = body.item.attrs.iter().filter(|attribute| attribute.path().is_ident("allow"));
    let lints = quote!(#(#lints)*);
    let (inputs, statements) = match &body.rule {
        Some(rule) => (plain_inputs(&signature), by_rule(rule, &signature)),
        None => (signature.inputs.to_token_stream(), instrumented(body, read)),
    };
    quote! {
        pub struct __AdhocHost;

        impl __AdhocHost {
            #lints
            #[inline]
            pub fn host #generics(self, #frame: impl #runtime::Recorder, #inputs)
                -> #runtime::ReturnsMustNotBeHiddenInMacros<#result> #bounds
            {
                #statements
            }
        }

        #registered
        #export
    }
}

fn is_generic(signature: &Signature) -> bool {
    generic_names(signature).next().is_some()
        || identifiers(signature.inputs.to_token_stream()).iter().any(|word| word == "impl")
}

fn argument_names(signature: &Signature) -> Vec<Ident> {
    (0..signature.inputs.len()).map(|position| format_ident!("__argument_{position}")).collect()
}

/// The parameters under [`argument_names`].
fn plain_inputs(signature: &Signature) -> TokenStream {
    let names = argument_names(signature);
    let types = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(input) => Some(&input.ty),
        FnArg::Receiver(_) => None,
    });
    quote!(#(#names: #types),*)
}

/// Has rustc export what the host calls. It does so for all that a trait implementation reaches,
/// but does not foresee that another crate will infer the host's type.
fn export(signature: &Signature) -> TokenStream {
    let runtime = runtime();
    let (generics, bounds) = (&signature.generics, &signature.generics.where_clause);
    let (inputs, names, explicit) =
        (plain_inputs(signature), argument_names(signature), generic_names(signature));
    let reach = quote!(fn reach #generics(__frame: impl #runtime::Recorder, #inputs) #bounds);
    quote! {
        trait __AdhocExport { #reach; }

        impl __AdhocExport for __AdhocHost {
            #reach { __AdhocHost.host::<#(#explicit),*>(__frame, #(#names),*); }
        }
    }
}

/// Whether `callee` is the primitive that it has the name of.
fn verdict(callee: &Callee) -> TokenStream {
    let (runtime, path) = (runtime(), &callee.path);
    let Some(spelling) =
        callee.primitive.filter(|_| callee.helper.is_none()).and_then(|p| p.spelling())
    else {
        return quote!(false);
    };
    let exported = spelling
        .exported
        .then(|| format_ident!("{}", spelling.name))
        .map(|name| quote!(#runtime::functions::#name::<f64>));
    let libm =
        spelling.libm.map(|name| format_ident!("{name}")).map(|name| quote!(#runtime::libm::#name));
    let candidates = exported.into_iter().chain(libm);
    quote!(#(#runtime::holds(&|| (&&&#runtime::Probe(#path, #candidates)).verdict()))||*)
}

fn helper_checks(bodies: &[Body]) -> TokenStream {
    let runtime = runtime();
    let checks = bodies[0].callees.0.iter().flat_map(|callee| {
        let helper = bodies.iter().find(|body| Some(body.id) == callee.helper)?;
        let (id, path, name) = (helper.id, &callee.path, text(&callee.path));
        (!is_generic(&helper.item.sig))
            .then(|| quote!(#runtime::check_helper::<#id, _, _>(#path, #name);))
    });
    checks.collect()
}

/// A host that gives the function's value at site 0, then the rule's derivatives, then the arguments
/// that they are in.
fn by_rule(rule: &UserRule, signature: &Signature) -> TokenStream {
    let (runtime, frame, names) = (runtime(), frame(), argument_names(signature));
    let (function, explicit) = (&signature.ident, generic_names(signature));
    let call = quote!(#function::<#(#explicit),*>(#(#names),*));
    let derivatives = match &rule.method {
        Method::Function(path) => quote!(#path(#(#names),*)),
        Method::Differences(step) => {
            let varied = rule.wrt.iter().map(|&position| &names[position]);
            let varied = quote!([#(#varied),*]);
            let step = match step {
                Some(step) => quote!(::core::option::Option::Some(#step)),
                None => quote!(::core::option::Option::None),
            };
            quote!(#runtime::differences(|#varied| #call, #varied, #step))
        }
    };
    let count = literal(rule.derivatives.len());
    let (indices, sites) =
        ((0..rule.derivatives.len()).map(literal), (1..=rule.derivatives.len()).map(literal));
    let arguments = rule.wrt.iter().map(|&position| &names[position]);
    let argument_sites = (1 + rule.derivatives.len()..).map(literal);
    quote! {
        let __value = #call;
        if #frame.is_traced() {
            let __derivatives: [f64; #count] = #derivatives;
            #frame.see(0, &__value);
            #(#frame.see(#sites, &__derivatives[#indices]);)*
            #(#frame.see(#argument_sites, &#arguments);)*
        }
        #runtime::ReturnsMustNotBeHiddenInMacros(__value)
    }
}
