//! The code for a function that falls back: its script, its kernels, and the host that runs them.

mod script;

mod explain;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::host_entry::{self, HostEntry};
use super::kernel::{Parts, assemble, constants};
use super::layout::Layout;
use super::program::{self, Stored};
use super::taps::range;
use super::{literal, runtime};
use crate::body::Body;
use crate::optimize::Program;
use crate::request::Request;
use crate::script::{Schedule, Stretch};

/// To the rest of the library it is a kernel whose host works out the outputs.
pub fn fallback_kernel(request: &Request, schedule: &Schedule, bodies: Vec<Body>) -> TokenStream {
    let layout = Layout::of_sources(&schedule.plan, &schedule.sources, 0);
    let parts = Parts {
        plan: &schedule.plan,
        taps: &layout.taps,
        functions: functions(schedule, &layout),
        tables: tables(request, schedule),
        host: host(request, &layout, &bodies[0]),
        explanation: explain::explanation(request, schedule, &bodies),
        dot: explain::dot(request, schedule),
    };
    let program = Program::copying(request.output_count(), request.entries().count());
    assemble(request, &program, &Layout::of_outputs(request), parts, bodies)
}

/// The text of `explain()`, and the script with its kernels.
pub fn fallback_preview(
    request: &Request,
    schedule: &Schedule,
    bodies: &[Body],
) -> (String, TokenStream) {
    let layout = Layout::of_sources(&schedule.plan, &schedule.sources, 0);
    (explain::explanation(request, schedule, bodies), functions(schedule, &layout))
}

fn functions(schedule: &Schedule, layout: &Layout) -> TokenStream {
    let kernels =
        schedule.stretches.iter().enumerate().map(|(number, stretch)| kernel(number, stretch));
    let script = script::function(schedule, layout);
    quote!(#script #(#kernels)*)
}

fn kernel(number: usize, stretch: &Stretch) -> TokenStream {
    let (runtime, name, program) = (runtime(), format_ident!("kernel_{number}"), &stretch.program);
    let (layout, stored) =
        (Layout::of_parameters(stretch.active.len() + stretch.passive.len()), Stored::new(program));
    let functions = program::functions(program, &layout, &stored);
    let results = stored.copy_results(program, 1);
    quote! {
        pub mod #name {
            #functions

            #[inline]
            pub fn run<L: Number, const SLOPES: bool>(leaves: &[L], __outputs: &mut [L]) {
                let mut __stored = #runtime::blank(__outputs[0]);
                value(__outputs[0], #runtime::sized(leaves), &[], &[], SLOPES, &mut __stored);
                if SLOPES {
                    derivatives(__outputs[0], &__stored, #runtime::sized_mut(__outputs));
                } else {
                    #results
                }
            }
        }
    }
}

/// The items of `Generated` that the library reads to replay a trace.
fn tables(request: &Request, schedule: &Schedule) -> TokenStream {
    let runtime = runtime();
    let stretches = schedule.stretches.iter().map(|stretch| {
        let [active, passive, results] = [&stretch.active, &stretch.passive, &stretch.results].map(|ids| literal(ids.len()));
        let slopes = stretch.slopes.iter().map(|&(result, leaf)| {
            let [result, leaf] = [result, leaf].map(literal);
            quote!((#result, #leaf))
        });
        quote! {
            #runtime::fallback::Stretch { active: #active, passive: #passive, results: #results, slopes: &[#(#slopes),*] }
        }
    });
    let fields = request.fields.iter().map(|field| {
        let factors = field.factors.iter().map(|factor| range(&factor.inputs));
        quote!(&[#(#factors),*])
    });
    let rule_order =
        schedule.script.rule_order.map(literal).map_or(quote!(usize::MAX), |order| quote!(#order));
    let (numbers, kernels): (Vec<_>, Vec<_>) =
        (0..schedule.stretches.len()).map(|k| (literal(k), format_ident!("kernel_{k}"))).unzip();
    quote! {
        const FALLS_BACK: bool = true;
        const FALLBACK: #runtime::fallback::Fallback = #runtime::fallback::Fallback {
            stretches: &[#(#stretches),*],
            fields: &[#(#fields),*],
            rule_order: #rule_order,
        };

        #[inline]
        fn stretch<__L: #runtime::Number, const __SLOPES: bool>(__number: u32, __leaves: &[__L], __outputs: &mut [__L]) {
            match __number {
                #(#numbers => __adhoc_program::#kernels::run::<__L, __SLOPES>(__leaves, __outputs),)*
                _ => {}
            }
        }
    }
}

fn host(request: &Request, layout: &Layout, body: &Body) -> TokenStream {
    let (runtime, entry) = (runtime(), HostEntry::new(request, body));
    let HostEntry { parameters, call, row_type, borrowed_type, .. } = &entry;
    let inputs = request.inputs.iter().map(|input| {
        let value = host_entry::input(input);
        if input.is_slice { quote!(__trace.slice(#value)) } else { quote!(__trace.input(#value)) }
    });
    let (slot_count, constants) = (literal(layout.slot_count), constants(layout));
    let run = (!request.has_slices()).then(|| {
        quote! {
            fn run(__row: #row_type, __borrowed: &mut #borrowed_type, __slots: &mut [f64]) {
                let __trace = <Self as #runtime::Host<_, _>>::trace(__row, __borrowed);
                __slots.copy_from_slice(&#runtime::fallback::eval::<Self>(&__trace));
            }
        }
    });
    let methods = quote! {
        #run

        fn trace(#parameters) -> #runtime::fallback::Trace {
            let mut __trace = <#runtime::fallback::Trace as ::core::default::Default>::default();
            let __inputs = [#(#inputs),*];
            let mut __slots = [#runtime::UNFILLED; #slot_count];
            let (__log, __returned) = #runtime::record_rounds::<__adhoc_program::Plan, _>(&mut __slots, #call);
            let __results = __adhoc_program::script(__inputs, __log, __slots, &#constants, &mut __trace);
            __trace.finished::<Self>(&__results, __returned)
        }
    };
    entry.implementation(request, &methods)
}
