//! The trait implementations that make a module's `Kernel` work.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Ident, Type, parse_quote};

use super::entry::Passing;
use super::layout::Layout;
use super::output::{self, numbered, shaped, shaped_type};
use super::program::{self, Stored};
use super::{applied, checks, explain, host, literal, node_types, runtime, type_number};
use crate::body::Body;
use crate::lower::Plan;
use crate::optimize::Program;
use crate::request::Request;

pub fn kernel(request: &Request, plan: &Plan, program: &Program, bodies: Vec<Body>) -> TokenStream {
    let (runtime, module) = (runtime(), &request.module);
    let (layout, stored) = (Layout::new(request, plan, program), Stored::new(program));
    let functions = program::functions(program, &layout, &stored);
    let node_types = node_types::node_types(module, program, &layout, &stored);
    let description = description(request, program, &layout, &stored, &bodies[0]);
    let workings = workings(request, program, &layout, &stored, &bodies);
    let checks = [checks::primitives(plan, &bodies), checks::helpers(&bodies)];
    let plan = layout.plan();
    let entry = host_entry(request, &layout, &bodies[0]);
    let own_sites = layout.tapped.iter().filter(|(function, _)| *function == bodies[0].id);
    let own_sites = own_sites.map(|&(_, site)| site).collect();
    let host = host::registration(bodies, &own_sites);
    let allow = host::allowances();
    quote! {
        #(#checks)*
        #allow
        const _: () = {
            #host

            mod __adhoc_program {
                #functions

                pub struct Plan;

                impl #runtime::Plan for Plan { #plan }
            }

            #node_types
            #description
            #workings
            #entry
        };
    }
}

/// The text of `explain()`, and the straight line.
pub fn preview(
    request: &Request,
    plan: &Plan,
    program: &Program,
    bodies: &[Body],
) -> (String, TokenStream) {
    let layout = Layout::new(request, plan, program);
    let code = program::functions(program, &layout, &Stored::new(program));
    (explain::explanation(request, program, &layout, bodies), code)
}

/// The public trait.
fn description(
    request: &Request,
    program: &Program,
    layout: &Layout,
    stored: &Stored,
    body: &Body,
) -> TokenStream {
    let (runtime, module) = (runtime(), &request.module);
    let name = body.item.sig.ident.to_string().replace("r#", "");
    let inputs = request.inputs.iter().map(|input| input.text(&request.parameters));
    let (outputs, order) = (output::names(request), literal(request.highest_order()));
    let value = shaped_type(&request.results, &quote!(f64));
    let sizes = [
        ("Inputs", request.inputs.len()),
        ("Outputs", outputs.len()),
        ("Results", request.results.count()),
        ("Nodes", program.value_graph().len()),
        ("Leaves", layout.parameter_count + layout.slot_count + layout.constants.len()),
        ("TreeSize", stored.numbers.len()),
    ];
    let sizes = sizes.map(|(name, size)| {
        let (name, size) = (format_ident!("{name}"), type_number(size));
        quote!(type #name = #size;)
    });
    quote! {
        impl #runtime::Kernel for #module::Kernel {
            const NAME: &'static str = #name;
            const INPUTS: &'static [&'static str] = &[#(#inputs),*];
            const OUTPUTS: &'static [&'static str] = &[#(#outputs),*];
            const ORDER: usize = #order;

            type Value = #value;
            type Output = #module::Output;
            type Graph = __adhoc_graph::Graph;
            #(#sizes)*
        }
    }
}

/// The traits that the library's own code calls. Names begin with `__` to miss the user's constants.
fn workings(
    request: &Request,
    program: &Program,
    layout: &Layout,
    stored: &Stored,
    bodies: &[Body],
) -> TokenStream {
    let (runtime, module) = (runtime(), &request.module);
    let [parameters, slots, outputs, entries, numbers, masks] = [
        layout.parameter_count,
        layout.slot_count,
        request.output_count(),
        request.entries().count(),
        stored.numbers.len(),
        stored.masks.len(),
    ]
    .map(literal);
    let has_host = layout.runs_body || layout.slot_count > 0;
    let derivatives = request.entries().map(|entry| {
        let inputs = entry.iter().map(|&input| literal(input));
        quote!(&[#(#inputs),*])
    });
    let full_order =
        literal(if request.wrt.len() == request.inputs.len() { request.order } else { 0 });
    let explanation = explain::explanation(request, program, layout, bodies);
    let dot = explain::dot(request, program);
    let callers =
        bodies.iter().filter(|body| body.callees.0.iter().any(|callee| callee.helper.is_some()));
    let callers = callers.map(|body| body.id);
    let constants = layout.constants.iter().map(|&(function, site)| {
        let site = literal(site);
        quote!(<#runtime::Registry as #runtime::Registered<#function, _>>::constant(#site))
    });
    let constants = quote!([#(#constants),*]);

    let value_type = shaped_type(&request.results, &quote!(f64));
    let mut results = program.results.iter();
    let value = shaped(&request.results, &mut || {
        results.next().and_then(|&id| stored.read(program, id)).into_token_stream()
    });
    let starts = request.result_starts().map(literal);
    let values =
        program.results.iter().zip(starts).map(|(&id, start)| match stored.read(program, id) {
            constant if program.graph.as_constant(id).is_some() => {
                quote!(__outputs[#start] = __outputs[0].splat(#constant);)
            }
            place => quote!(__outputs[#start] = #place;),
        });
    let tables = applied::tables(request, layout);
    let flatten = shaped(&request.results, &mut numbered(|k| quote!(__numbers[#k])));
    quote! {
        impl #runtime::Program<#parameters, #slots, #outputs> for #module::Kernel {
            const ENTRIES: usize = #entries;

            #[inline(always)]
            fn run<__L: #runtime::Number>(
                __parameters: &[__L; #parameters],
                __slots: &[__L; #slots],
                __outputs: &mut [__L; #outputs],
            ) {
                let mut __stored = #runtime::blank(__outputs[0]);
                __adhoc_program::value(__outputs[0], __parameters, __slots, &#constants, &mut __stored);
                __adhoc_program::derivatives(__outputs[0], &__stored, __outputs);
            }

            #[inline]
            fn values<__L: #runtime::Number>(
                __parameters: &[__L; #parameters],
                __slots: &[__L; #slots],
                __outputs: &mut [__L; #outputs],
            ) {
                let mut __stored = #runtime::blank(__outputs[0]);
                __adhoc_program::value(__outputs[0], __parameters, __slots, &#constants, &mut __stored);
                #(#values)*
            }
        }

        impl #runtime::Generated for #module::Kernel {
            const SLOTS: usize = #slots;
            const HAS_HOST: bool = #has_host;
            #tables
            const DERIVATIVES: &'static [&'static [u16]] = &[#(#derivatives),*];
            const FULL_ORDER: usize = #full_order;
            const EXPLANATION: &'static str = #explanation;
            const DOT: &'static str = #dot;

            type Stored = ([f64; #numbers], [bool; #masks]);
            type Numbers = [f64; #outputs];
            const ZEROS: Self::Numbers = [0.0; #outputs];

            #[inline]
            fn check_helpers() {
                #(<#runtime::Registry as #runtime::Registered<#callers, _>>::check_helpers();)*
            }

            #[inline]
            fn constants(__leaves: &mut [f64]) {
                __leaves.copy_from_slice(&#constants);
            }

            #[inline]
            fn first_half(__parameters: &[f64], __slots: &[f64]) -> Self::Stored {
                let (__parameters, __slots) = (#runtime::sized(__parameters), #runtime::sized(__slots));
                let mut __stored = #runtime::blank(0.0);
                __adhoc_program::value(0.0, __parameters, __slots, &#constants, &mut __stored);
                __stored
            }

            #[inline]
            fn second_half(__stored: &Self::Stored, __outputs: &mut Self::Numbers) {
                __adhoc_program::derivatives(0.0, __stored, __outputs);
            }

            #[inline]
            fn value(__stored: &Self::Stored) -> #value_type {
                #value
            }

            #[inline]
            fn flatten(__value: #value_type, __numbers: &mut [f64]) {
                #flatten = __value;
            }

            #[inline]
            fn output(__numbers: &[f64]) -> #module::Output {
                #module::Output::__read(__numbers)
            }
        }
    }
}

/// The implementation of `Host`, which has the function's real parameter types.
fn host_entry(request: &Request, layout: &Layout, body: &Body) -> TokenStream {
    let (runtime, module) = (runtime(), &request.module);
    let mut named = NameImplTraits(body.item.sig.generics.clone());
    let (mut row, mut borrowed, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    let name = |position: usize| format_ident!("__argument_{position}");
    for (position, parameter) in request.parameters.iter().enumerate() {
        let mut ty = parameter.ty.clone();
        named.visit_type_mut(&mut ty);
        if Passing::of(parameter) == Passing::Borrowed {
            let index = syn::Index::from(borrowed.len());
            arguments.push(quote!(&mut *__borrowed.#index));
            borrowed.push(ty);
        } else {
            arguments.push(name(position).into_token_stream());
            row.push((name(position), ty));
        }
    }
    let parts = request.parts().into_iter().enumerate().map(|(slot, input)| {
        let input = &request.inputs[input];
        // A field that is missing, or is no `f64`, is then reported where `wrt` names it.
        let span = input.fields.last().map_or(Span::call_site(), Spanned::span);
        let parameter =
            Ident::new(&name(input.parameter).to_string(), Span::call_site().located_at(span));
        let (slot, fields, element) =
            (literal(slot), &input.fields, input.element.map(literal).into_iter());
        quote!(__slots[#slot] = #parameter #(.#fields)* #([#element])*;)
    });
    let run = layout.runs_body.then(|| {
        quote! {
            #runtime::record::<__adhoc_program::Plan>(__slots, |__frame| {
                __AdhocHost.host(__frame, #(#arguments),*);
            });
        }
    });
    let (names, types): (Vec<Ident>, Vec<Type>) = row.into_iter().unzip();
    let (row, borrowed) = (quote!((#(#types,)*)), quote!((#(#borrowed,)*)));
    let (generics, _, bounds) = named.0.split_for_impl();
    quote! {
        impl #generics #runtime::Host<#row, #borrowed> for #module::Kernel #bounds {
            #[inline]
            fn run((#(#names,)*): #row, __borrowed: &mut #borrowed, __slots: &mut [f64]) {
                #(#parts)*
                #run
            }
        }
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
