//! The module beside a `#[differentiate]` function, and the markers in it.

mod applied;
mod entry;
mod mirror;
mod output;
mod results;
mod signature;
mod sliced;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use rustc_hash::FxHashSet;
use syn::{Ident, ItemFn, Visibility};

pub(super) use output::{names as output_names, numbered};
pub(super) use results::{shaped, shaped_type};

use super::type_number;
use crate::request::Request;
use crate::syntax::{Names, conditions, identifier, literal, runtime};

/// The module itself, which is declared before the types in the function's signature are known.
///
/// A `short` name comes through a glob, so that it is an error only if two modules have it and it is used.
pub fn shell(
    (name, short): (&Ident, Option<&Ident>),
    function: &ItemFn,
    visibility: &Visibility,
    contents: &TokenStream,
) -> TokenStream {
    let (doc, conditions) =
        (format!("The derivatives of `{}`.", function.sig.ident), conditions(&function.attrs));
    let module = |visibility: &dyn ToTokens| {
        quote! {
            #(#conditions)*
            #[doc = #doc]
            #[allow(dead_code, unreachable_pub, non_snake_case, non_camel_case_types)]
            #[allow(clippy::too_many_arguments, clippy::type_complexity, clippy::pedantic)]
            #visibility mod #name { #contents }
        }
    };
    let Some(short) = short else { return module(visibility) };
    let (outer, module) = (format_ident!("__adhoc_{name}"), module(&quote!(pub)));
    quote! {
        #(#conditions)*
        #[allow(unused_imports, unreachable_pub, non_snake_case)]
        mod #outer {
            #module
            pub use self::#name as #short;
        }
        #(#conditions)*
        #[allow(unused_imports, unreachable_pub, ambiguous_glob_reexports, clippy::wildcard_imports)]
        #visibility use #outer::*;
    }
}

/// What is in it. `kinks` has what to say of a derivative of order 1, and of a higher one.
pub fn contents(request: &Request, function: &ItemFn, kinks: &[String]) -> TokenStream {
    let runtime = runtime();
    let kernel_doc =
        format!("The compiled `{}`, for code that is generic over kernels.", request.name);
    let (types, functions) = (output::types(request, kinks), entry::functions(request));
    let (inputs, computed, records) =
        (inputs(request), computed(request), results::records(&request.results));
    let nodes = Names::of(function).variables().into_iter().map(|name| {
        let (doc, name) =
            (format!("The number that the function binds to `{name}`."), identifier(&name));
        quote!(#[doc = #doc] pub struct #name;)
    });
    quote! {
        #[doc = #kernel_doc]
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Kernel;

        #types
        #records
        #functions

        /// How the derivatives are worked out, how many operations that takes, and what they miss.
        #[must_use]
        pub fn explain() -> #runtime::String {
            <Kernel as #runtime::Generated>::EXPLANATION.into()
        }

        /// The graph of the value, for Graphviz.
        #[must_use]
        pub fn dot() -> #runtime::String {
            <Kernel as #runtime::Generated>::DOT.into()
        }

        /// A marker for each input, for `d`.
        pub mod input { #inputs }

        /// A marker for each name that the function binds, for `CalcTree::get`.
        #[allow(missing_debug_implementations, missing_copy_implementations)]
        pub mod node { #(#nodes)* }

        #computed
    }
}

fn inputs(request: &Request) -> TokenStream {
    let runtime = runtime();
    let mut taken: FxHashSet<String> = FxHashSet::default();
    let markers = request.inputs.iter().enumerate().filter(|(_, input)| !input.is_list()).map(
        |(number, input)| {
            let mut name = input.name();
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            let doc = format!("The input `{}`.", input.text);
            let (name, number) = (identifier(&name), type_number(number));
            quote! {
                #[doc = #doc]
                #[derive(Clone, Copy, Debug)]
                pub struct #name;

                impl #runtime::Input for self::#name {
                    type Kernel = super::Kernel;
                    type Number = #number;
                }
            }
        },
    );
    markers.collect()
}

/// Tells `get` where each derivative is.
fn computed(request: &Request) -> TokenStream {
    let runtime = runtime();
    let mut seen = FxHashSet::default();
    let unsliced = request
        .entries()
        .filter(|entry| entry.iter().all(|&input| !request.inputs[input].is_list()));
    let distinct =
        unsliced.enumerate().filter(|(_, entry)| !entry.is_empty() && seen.insert(*entry));
    let implementations = distinct.map(|(position, entry)| {
        let numbers = entry.iter().rev().map(|&input| type_number(input));
        let index = numbers.fold(
            quote!(#runtime::typenum::ATerm),
            |rest, number| quote!(#runtime::typenum::TArr<#number, #rest>),
        );
        let position = literal(position);
        quote!(impl #runtime::Computes<#index> for Kernel { const POSITION: usize = #position; })
    });
    implementations.collect()
}
