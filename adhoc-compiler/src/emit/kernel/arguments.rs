//! The implementation of `Host`, which has the function's real parameter types.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, ReturnType, Type, parse_quote};

use super::{Call, Kernel};
use crate::catalogue::Route;
use crate::derive::Engine;
use crate::emit::access::read;
use crate::emit::host::twin_name;
use crate::emit::passing::{place, split};
use crate::form::What;
use crate::graph::{Node, Source};
use crate::request::{Request, Wrapper};
use crate::syntax::{literal, runtime};
use crate::types::{Access, Step};

pub(super) fn host(kernel: &Kernel<'_>, call: Call) -> TokenStream {
    let (request, runtime) = (kernel.request, runtime());
    let mut named = NameImplTraits(request.signature.generics.clone());
    let mut types: Vec<Type> =
        request.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
    types.iter_mut().for_each(|ty| named.visit_type_mut(ty));
    let [shared, owned, borrowed] = split(request, |position| types[position].to_token_stream());
    let failure = match (request.wrapper, &request.signature.output) {
        (Wrapper::Result, ReturnType::Type(_, ty)) => quote!(<#ty as #runtime::Fallible>::Error),
        (Wrapper::Option, _) => quote!(()),
        _ => quote!(::core::convert::Infallible),
    };
    let arguments = quote!(__arguments: (&#shared, &#owned, &#borrowed));
    let (gather, lists, reads, run) = match call {
        Call::Never => (quote!(), None, None, quote!(::core::unreachable!())),
        _ => (gather(kernel), lists(request), reads(kernel), run(request, call)),
    };
    let lists = lists.map(|lists| quote!(fn lists(#arguments) -> #runtime::Log { #lists }));
    let reads = reads.map(|reads| {
        quote! {
            #[inline(always)]
            fn read(__shared: &#shared, __number: usize, __positions: &[i64]) -> f64 {
                let __arguments = (__shared,);
                match __number { #reads _ => f64::NAN }
            }
        }
    });
    let ((generics, _, bounds), module) = (named.0.split_for_impl(), &request.module);
    quote! {
        impl #generics #runtime::Host<#shared, #owned, #borrowed, #failure> for #module::Kernel #bounds {
            #[inline(always)]
            fn gather(#arguments, __parameters: &mut [f64], __slots: &mut [f64]) {
                #gather
            }

            #lists
            #reads

            #[inline]
            fn run(__arguments: (&#shared, #owned, &mut #borrowed), __frame: impl #runtime::Recorder, __results: &mut [f64]) -> ::core::result::Result<(), #failure> {
                #run
            }
        }
    }
}

fn argument(request: &Request, position: usize, span: Span) -> TokenStream {
    let (span, (group, place)) = (Span::call_site().located_at(span), place(request, position));
    let [group, place] = [group, place].map(|index| syn::Index { index: index as u32, span });
    quote::quote_spanned!(span=> (__arguments.#group).#place)
}

fn read_argument(request: &Request, access: &Access, what: What, span: Span) -> TokenStream {
    read(&argument(request, access.parameter, span), &access.steps, what, span)
}

fn gather(Kernel { request, compiled, layout, .. }: &Kernel<'_>) -> TokenStream {
    let floats = request.float_positions().into_iter().enumerate().map(|(k, position)| {
        let argument = argument(request, position, Span::call_site());
        quote!(__parameters[#k] = #argument;)
    });
    let slots = layout.copied.iter().filter_map(|&(source, slot)| {
        let value = match source {
            Source::Part(input) => read_argument(
                request,
                &request.inputs[input].access,
                What::Number,
                request.inputs[input].span,
            ),
            Source::Given(number) => read_argument(
                request,
                &compiled.reads[number].access,
                compiled.reads[number].what,
                Span::call_site(),
            ),
            _ => return None,
        };
        Some(quote!(__slots[#slot] = #value;))
    });
    floats.chain(slots).collect()
}

fn lists(request: &Request) -> Option<TokenStream> {
    let runtime = runtime();
    let lists = request.lists().into_iter().map(|input| {
        let (access, span) = (&request.inputs[input].access, request.inputs[input].span);
        let list = Access { steps: access.steps.iter().take_while(|step| **step != Step::Each).cloned().collect(), ..*access };
        let (length, item) = (read_argument(request, &list, What::Length, span), read_argument(request, access, What::Number, span));
        quote!((0..#length as i64).map(|__position| { let __positions = [__position]; #item }).collect())
    });
    request.has_slices().then(|| quote!(#runtime::vec![#(#lists),*]))
}

/// The arms for the reads that need positions.
fn reads(Kernel { request, compiled, .. }: &Kernel<'_>) -> Option<TokenStream> {
    let Engine::Loops(loops) = &compiled.engine else { return None };
    let numbers = loops.generic.nodes.iter().filter_map(|&id| {
        if let Node::Read(number, _) = loops.generic.form.graph[id] { Some(number) } else { None }
    });
    let arms = numbers.collect::<BTreeSet<usize>>().into_iter().map(|number| {
        let value = read_argument(
            request,
            &compiled.reads[number].access,
            compiled.reads[number].what,
            Span::call_site(),
        );
        quote!(#number => #value,)
    });
    Some(arms.collect())
}

fn run(request: &Request, call: Call) -> TokenStream {
    let (runtime, name, owner) = (runtime(), &request.signature.ident, request.owner.iter());
    let arguments = (0..request.parameters.len()).map(|position| {
        match (place(request, position).0, argument(request, position, Span::call_site())) {
            (2, argument) => quote!(&mut *#argument),
            (_, argument) => argument,
        }
    });
    let twin = twin_name(name);
    let call = match call {
        Call::Hosted(Route::Function(id) | Route::Borrowing(id, _)) => {
            let id = literal(id);
            quote!(#runtime::find::<#id, _>().host(#(#arguments,)* __frame))
        }
        Call::Hosted(Route::TraitMethod) => {
            quote!(#(#owner::)* #twin(#(#arguments,)* __frame.erased()))
        }
        Call::Hosted(_) => quote!(#(#owner::)* #twin(#(#arguments,)* __frame)),
        _ => quote!(#(#owner::)* #name(#(#arguments),*)),
    };
    let returned = match request.wrapper {
        Wrapper::None => call,
        Wrapper::Option => quote!(#call.ok_or(())?),
        Wrapper::Result => quote!(#call?),
    };
    let results = request.results.leaves().into_iter().enumerate().map(|(k, steps)| {
        let value = read(&quote!(__returned), &steps, What::Number, Span::call_site());
        quote!(__results[#k] = #value;)
    });
    quote! {
        let __returned = #returned;
        #(#results)*
        ::core::result::Result::Ok(())
    }
}

/// Turns each `impl Trait` into a type parameter.
struct NameImplTraits(Generics);

impl VisitMut for NameImplTraits {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(anonymous) = ty {
            let (name, bounds) =
                (format_ident!("__Anonymous{}", self.0.params.len()), &anonymous.bounds);
            self.0.params.push(parse_quote!(#name: #bounds));
            *ty = parse_quote!(#name);
        }
    }
}
