//! The traits that the library's own code calls. Names begin with `__` to miss the user's constants.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use rustc_hash::FxHashMap;

use super::{Kernel, care, dot, kink_notes};
use crate::derive::{Engine, Program};
use crate::emit::layout::Layout;
use crate::emit::module::{numbered, shaped, shaped_type};
use crate::emit::program::Stored;
use crate::form::Doubt;
use crate::graph::Source;
use crate::request::{Request, Shape};
use crate::syntax::{generic_names, literal, runtime};
use crate::types::Step;

/// The most nodes of jets that gain by lanes of twice the native width.
const MOST_DOUBLED: usize = 150;

pub(super) fn workings(
    kernel: &Kernel<'_>,
    program: &Program,
    layout: &Layout,
    stored: &Stored,
) -> TokenStream {
    let Kernel { request, compiled, .. } = kernel;
    let (runtime, module) = (runtime(), &request.module);
    let counts = [
        layout.parameter_count,
        layout.slot_count,
        request.output_count(),
        request.entries().count(),
        stored.numbers.len(),
        stored.masks.len(),
    ];
    let [parameters, slots, outputs, entries, numbers, masks] = counts.map(literal);
    let operations = literal(program.operation_counts()[1]);
    let (runs_body, reads_parts, has_rules) =
        (compiled.runs_body, compiled.plan.reads_parts, compiled.rule_order.is_some());
    let (has_host, has_slices) = (
        runs_body || layout.slot_count > 0 || compiled.plan.doubt != Doubt::None,
        request.has_slices(),
    );
    let derivatives = request.entries().map(|entry| {
        let inputs = entry.iter().map(|&input| literal(input));
        quote!(&[#(#inputs),*])
    });
    let full_order =
        literal(if request.wrt.len() == request.inputs.len() { request.order } else { 0 });
    let (tables, dot, state) = match &compiled.engine {
        Engine::Line(_, has_state) => {
            let flag = program
                .kept
                .last()
                .filter(|_| *has_state)
                .and_then(|&flag| stored.read(program, flag));
            let state = flag.map(|flag| {
                quote! {
                    const LEAVES_STATE: bool = true;

                    fn reads_state(__stored: &Self::Stored) -> bool {
                        #flag != 0.0
                    }
                }
            });
            (
                (!has_slices).then(|| slope_tables(request, program, layout)),
                dot::of_line(request, program),
                state,
            )
        }
        Engine::Loops(loops) => (None, dot::of_loops(request, &loops.generic), None),
    };
    let (explanation, [_, kinks], result_names) =
        (kernel.explanation(), kink_notes(&compiled.kinks), result_names(&request.results));
    let callers: BTreeSet<_> = compiled.plan.calls.iter().map(|call| call.0).collect();
    let (constants, hosted, looped) = (layout.constant_values(), hosted(kernel), looped(kernel));

    let (mend, watching) = (care::mending(program, layout, stored), care::items(kernel, stored));

    let value_type = shaped_type(&request.results, &quote!(#module), &quote!(f64));
    let mut results = program.results.iter();
    let value = shaped(&request.results, &quote!(#module), &mut || {
        results.next().and_then(|&id| stored.read(program, id)).into_token_stream()
    });
    let values = stored.copy_results(program, request.entries().count());
    let flatten =
        shaped(&request.results, &quote!(#module), &mut numbered(|k| quote!(__numbers[#k])));
    quote! {
        impl #runtime::Program<#parameters, #slots, #outputs> for #module::Kernel {
            const ENTRIES: usize = #entries;
            const OPERATIONS: usize = #operations;

            type Between<__L: #runtime::Number> = #runtime::Values<__L, #numbers, #masks>;

            #[inline(always)]
            fn begin<__L: #runtime::Number>(
                __lanes: __L,
                __parameters: &[__L; #parameters],
                __slots: &[__L; #slots],
                __stored: &mut Self::Between<__L>,
            ) {
                __adhoc_program::value(__lanes, __parameters, __slots, &#constants, true, __stored);
            }

            #[inline(always)]
            fn finish<__L: #runtime::Number>(__stored: &Self::Between<__L>, __outputs: &mut [__L; #outputs]) {
                __adhoc_program::derivatives(__outputs[0], __stored, __outputs);
                #mend
            }

            #[inline(always)]
            fn values<__L: #runtime::Number>(
                __parameters: &[__L; #parameters],
                __slots: &[__L; #slots],
                __outputs: &mut [__L; #outputs],
            ) {
                let mut __stored = #runtime::blank(__outputs[0]);
                __adhoc_program::value(__outputs[0], __parameters, __slots, &#constants, false, &mut __stored);
                #values
            }
        }

        impl #runtime::Generated for #module::Kernel {
            const SLOTS: usize = #slots;
            const HAS_HOST: bool = #has_host || ::core::cfg!(debug_assertions);
            const RUNS_BODY: bool = #runs_body;
            const HOST_READS_PARTS: bool = #reads_parts;
            const HAS_RULES: bool = #has_rules;
            const HAS_SLICES: bool = #has_slices;
            #tables
            const DERIVATIVES: &'static [&'static [u16]] = &[#(#derivatives),*];
            const FULL_ORDER: usize = #full_order;
            const EXPLANATION: &'static str = #explanation;
            const KINKS: &'static str = #kinks;
            const RESULT_NAMES: &'static [&'static str] = &[#(#result_names),*];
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
                __adhoc_program::value(0.0, __parameters, __slots, &#constants, true, &mut __stored);
                __stored
            }

            #[inline]
            fn second_half(__stored: &Self::Stored, __outputs: &mut Self::Numbers) {
                __adhoc_program::derivatives(0.0, __stored, __outputs);
                #mend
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

            #[inline]
            fn numbers(__output: &#module::Output) -> #runtime::Vec<f64> {
                #runtime::unnamed(__output.iter())
            }

            #state
            #watching
        }

        #hosted
        #looped
    }
}

/// The way to each result, if a struct has any of them.
fn result_names(results: &Shape) -> Vec<String> {
    let name = |step: &Step| match step {
        Step::Field { name, .. } => name.clone(),
        Step::At(position) => position.to_string(),
        _ => String::new(),
    };
    let names: Vec<String> = results
        .leaves()
        .iter()
        .map(|steps| steps.iter().map(name).collect::<Vec<String>>().join("_"))
        .collect();
    if names.iter().any(|name| name.contains(char::is_alphabetic)) { names } else { Vec::new() }
}

fn hosted(Kernel { request, compiled, layout, .. }: &Kernel<'_>) -> TokenStream {
    let (runtime, module, results) = (runtime(), &request.module, request.results.count());
    // What one instance of a generic function has settled need not hold for another.
    let is_generic = generic_names(&request.signature.generics).next().is_some()
        || crate::syntax::text(&request.signature.inputs).contains("impl");
    let [released, debugged] = match compiled.plan.doubt {
        Doubt::Copies => [Doubt::Copies; 2],
        Doubt::First if is_generic => [Doubt::Always; 2],
        doubt => [doubt, Doubt::Always],
    }
    .map(|doubt| format_ident!("{doubt:?}"));
    let (checks, is_inexact) = (layout.taps.check_count as u32, compiled.is_inexact);
    let returned = layout.copied.iter().filter_map(|&(source, slot)| {
        if let Source::Returned(result) = source { Some(quote!((#result, #slot))) } else { None }
    });
    let spoiler = layout
        .copied
        .iter()
        .find(|copied| copied.0 == Source::Spoiler)
        .map_or(quote!(None), |(_, slot)| quote!(Some(#slot)));
    quote! {
        impl #runtime::Hosted for #module::Kernel {
            type Plan = __adhoc_program::Plan;
            type Returned = [f64; #results];
            const NO_RESULTS: [f64; #results] = [f64::NAN; #results];
            const DOUBT: #runtime::Doubt = if ::core::cfg!(debug_assertions) { #runtime::Doubt::#debugged } else { #runtime::Doubt::#released };
            const CHECKS: u32 = #checks;
            const IS_INEXACT: bool = #is_inexact;
            const RETURNED: &'static [(usize, usize)] = &[#(#returned),*];
            const SPOILER: ::core::option::Option<usize> = ::core::option::Option::#spoiler;

            #[inline]
            fn settled() -> &'static ::core::sync::atomic::AtomicU32 {
                static SETTLED: ::core::sync::atomic::AtomicU32 = ::core::sync::atomic::AtomicU32::new(0);
                &SETTLED
            }
        }
    }
}

fn looped(Kernel { request, compiled, layout, .. }: &Kernel<'_>) -> TokenStream {
    let (runtime, module) = (runtime(), &request.module);
    let Engine::Loops(loops) = &compiled.engine else {
        return quote!(impl #runtime::looped::Looped for #module::Kernel { type Given = [f64; 0]; const UNFILLED: [f64; 0] = []; });
    };
    let fields = request.fields.iter().map(|field| {
        let (starts, ends) = (
            field.factors.iter().map(|factor| factor.inputs.start),
            field.factors.iter().map(|factor| factor.inputs.end),
        );
        quote!(&[#(#starts..#ends),*])
    });
    let places = request.inputs.iter().enumerate().map(|(number, input)| match input.is_list() {
        true => quote!(None),
        false => {
            let place = layout.leaf(input.source(number));
            quote!(Some(#place))
        }
    });
    let (parameters, given, has_lanes) =
        (layout.parameter_count, layout.parameter_count + layout.slot_count, loops.has_lanes);
    let rule_order = compiled.rule_order.map(|order| quote!(const RULE_ORDER: usize = #order;));
    let (reader, outcome) = (
        quote!(impl #runtime::looped::Reader),
        quote!(::core::result::Result<(), #runtime::looped::Stop>),
    );
    let jets = loops.jets.as_ref().map(|jets| {
        let doubles = jets.nodes.len() <= MOST_DOUBLED;
        quote! {
            const HAS_JETS: bool = true;
            const HAS_LANES: bool = #has_lanes;
            const DOUBLES_LANES: bool = #doubles;

            #[inline(always)]
            fn jets<__M: #runtime::looped::Mode>(__mode: __M, __rows: &[#reader], __outputs: &mut [__M::Row]) -> #outcome {
                __adhoc_program::jets::run(__mode, __rows, __outputs)
            }
        }
    });
    let trace = compiled.care.as_ref().map(|_| care::trace());
    quote! {
        impl #runtime::looped::Looped for #module::Kernel {
            const IS_LOOPED: bool = true;
            const FIELDS: &'static [&'static [::core::ops::Range<usize>]] = &[#(#fields),*];
            const PARAMETERS: usize = #parameters;
            const PLACES: &'static [::core::option::Option<usize>] = &[#(::core::option::Option::#places),*];
            #rule_order

            type Given = [f64; #given];
            const UNFILLED: [f64; #given] = [#runtime::UNFILLED; #given];

            #jets
            #trace

            #[inline]
            fn on_reals<__T: #runtime::Real>(__row: &#reader, __inputs: #runtime::looped::Inputs<'_, __T>, __results: &mut [__T]) -> #outcome {
                __adhoc_program::generic::run(0.0_f64, ::core::slice::from_ref(__row), __inputs, __results)
            }
        }
    }
}

/// The items of `Generated` that `apply` reads.
fn slope_tables(request: &Request, program: &Program, layout: &Layout) -> TokenStream {
    let leaves: Vec<_> = (request.inputs.iter().enumerate())
        .map(|(number, input)| literal(layout.leaf(input.source(number))))
        .collect();
    let positions: FxHashMap<&[usize], usize> =
        request.entries().map(Vec::as_slice).zip(0..).collect();
    let position =
        |derivative: &[usize]| positions.get(derivative).map(|&position| literal(position));
    let inputs = 0..request.inputs.len();
    let gradient: Option<Vec<_>> = inputs.clone().map(|i| position(&[i])).collect();
    let pairs = inputs.clone().flat_map(|i| inputs.clone().map(move |j| [i.min(j), i.max(j)]));
    let hessian: Option<Vec<_>> =
        gradient.as_ref().and_then(|_| pairs.map(|pair| position(&pair)).collect());
    let [gradient, hessian] = [gradient, hessian].map(Option::unwrap_or_default);
    let (runtime, entries) = (runtime(), request.entries().count());
    let slopes = |result: usize| {
        let output = |input: usize| Some(result * entries + positions.get(&[input][..])?);
        let outputs = inputs.clone().filter_map(|input| Some((&leaves[input], output(input)?)));
        let is_flat =
            |output: usize| program.graph.as_constant(program.outputs[output]) == Some(0.0);
        outputs.filter(|&(_, output)| !is_flat(output)).collect::<Vec<_>>()
    };
    let results: Vec<_> = (0..program.results.len()).map(slopes).collect();
    let count = literal(results.iter().map(Vec::len).sum::<usize>());
    let visits = results.iter().enumerate().map(|(result, slopes)| {
        let (leaves, result) = (slopes.iter().map(|slope| slope.0), literal(result));
        let outputs = slopes.iter().map(|slope| literal(slope.1));
        quote!(#(__visitor.slope(#leaves, #outputs);)* __visitor.result(#result);)
    });
    let given = (0..layout.parameter_count + layout.slot_count).map(literal);
    quote! {
        #[inline(always)]
        fn visit_given(mut __visit: impl FnMut(usize)) {
            #(__visit(#given);)*
        }

        #[inline(always)]
        fn visit_slopes(__visitor: &mut impl #runtime::SlopeVisitor) {
            #(#visits)*
        }

        const SLOPES: u32 = #count;
        const INPUT_LEAVES: &'static [usize] = &[#(#leaves),*];
        const GRADIENT: &'static [usize] = &[#(#gradient),*];
        const HESSIAN: &'static [usize] = &[#(#hessian),*];
    }
}
