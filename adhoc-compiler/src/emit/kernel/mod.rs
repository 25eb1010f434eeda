//! The trait implementations that make a module's `Kernel` work.

mod arguments;
mod care;
mod dot;
mod explain;
mod node_types;
mod tabular;
mod workings;

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub use explain::kink_notes;

use super::layout::Layout;
use super::module::{output_names, shaped_type};
use super::program::{self, Sources, Stored};
use super::{allowances, type_number};
use crate::catalogue::{FunctionId, Route};
use crate::derive::{Care, Compiled, Engine, Program};
use crate::graph::Node;
use crate::request::Request;
use crate::syntax::{Site, literal, runtime};

/// A compiled function, and where its program finds what it is given.
pub struct Kernel<'a> {
    request: &'a Request,
    compiled: &'a Compiled,
    layout: Layout,
    /// The names of the annotated functions that are written out in it.
    helpers: Vec<String>,
}

/// How a kernel runs the function that it is made of.
#[derive(Clone, Copy)]
pub enum Call {
    Plain,
    Hosted(Route),
    /// It only stands in for a kernel.
    Never,
}

impl<'a> Kernel<'a> {
    pub fn new(request: &'a Request, compiled: &'a Compiled, helpers: Vec<String>) -> Self {
        let mut nodes: Vec<Node> = match &compiled.engine {
            Engine::Line(program, _) => program.sources().map(Node::Source).collect(),
            Engine::Loops(loops) => {
                loops.generic.nodes.iter().map(|&id| loops.generic.form.graph[id]).collect()
            }
        };
        if let Some(Care { traced, .. }) = &compiled.care {
            nodes.extend(traced.nodes.iter().map(|&id| traced.form.graph[id]));
        }
        Self { request, compiled, layout: Layout::new(request, &compiled.plan, &nodes), helpers }
    }

    /// The sites at which it needs a host to run, with what that does there.
    pub fn taps(&self) -> &BTreeSet<(FunctionId, Site, Route)> {
        &self.layout.taps.sites
    }

    /// The sites of which it needs only what rustc knows.
    pub fn facts(&self) -> impl Iterator<Item = (FunctionId, Site)> {
        self.layout.constants.iter().chain(&self.compiled.plan.calls).copied()
    }

    pub fn explanation(&self) -> String {
        explain::explanation(self)
    }

    /// Its arithmetic alone.
    pub fn programs(&self) -> TokenStream {
        let Self { request, compiled, layout, .. } = self;
        let sources = Sources { request, layout, plan: &compiled.plan, reads: &compiled.reads };
        let traced = compiled.care.as_ref().map(|care| program::traced(&care.traced, &sources));
        let own = match &compiled.engine {
            Engine::Line(line, _) => program::functions(line, layout, &Stored::new(line)),
            Engine::Loops(loops) => {
                let (jets, generic) = (
                    loops.jets.as_ref().map(|jets| program::jets(jets, &sources)),
                    program::generic(&loops.generic, &sources),
                );
                quote!(#jets #generic)
            }
        };
        quote!(#own #traced)
    }

    /// To the rest of the library, a function with loops is a kernel that only copies its slots.
    pub fn implementations(&self, call: Call) -> TokenStream {
        let Self { request, compiled, .. } = self;
        let (runtime, module, copying, outputs);
        (runtime, module) = (crate::syntax::runtime(), &request.module);
        let (line, layout, copies) = match &compiled.engine {
            Engine::Line(line, _) => (&**line, &self.layout, None),
            Engine::Loops(_) => {
                (copying, outputs) = (
                    Program::copying(request.output_count(), request.entries().count()),
                    Layout::of_outputs(request),
                );
                (
                    &copying,
                    &outputs,
                    Some(program::functions(&copying, &outputs, &Stored::new(&copying))),
                )
            }
        };
        let (stored, programs, allow) = (Stored::new(line), self.programs(), allowances());
        let (node_types, description) = (
            node_types::node_types(module, line, layout, &stored),
            description(request, line, layout, &stored),
        );
        let workings = workings::workings(self, line, layout, &stored);
        let (plan, host) =
            (self.layout.taps.plan(&compiled.plan, &compiled.refused), arguments::host(self, call));
        let tabular = tabular::implementation(request);
        quote! {
            #allow
            const _: () = {
                mod __adhoc_program {
                    #programs
                    #copies

                    #[derive(Clone, Copy, Default)]
                    pub struct Plan;

                    impl #runtime::Plan for Plan { #plan }
                }

                #node_types
                #description
                #workings
                #host
                #tabular
            };
        }
    }
}

/// The public trait.
fn description(
    request: &Request,
    program: &Program,
    layout: &Layout,
    stored: &Stored,
) -> TokenStream {
    let (runtime, module, name) = (runtime(), &request.module, &request.name);
    let inputs = request.inputs.iter().map(|input| &input.text);
    let (outputs, order) = (output_names(request), literal(request.highest_order()));
    let value = shaped_type(&request.results, &quote!(#module), &quote!(f64));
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
