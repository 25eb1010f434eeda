//! The programs that may have loops or lists, as native loops.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::items::{Tables, blank_name, zero};
use super::line::{Stored, functions};
use super::nodes::{Kind, Nodes, name, register_name};
use crate::derive::{Item, Schedule, Stretch, Vectors};
use crate::emit::layout::Layout;
use crate::form::{Action, Alert, Nest, Plan, Read, Register, Step};
use crate::graph::{NodeId, Sort};
use crate::request::Request;
use crate::syntax::{literal, runtime};

/// Where a program finds what it is given.
pub struct Sources<'a> {
    pub request: &'a Request,
    pub layout: &'a Layout,
    pub plan: &'a Plan,
    pub reads: &'a [Read],
}

/// The module `jets`, whose `run` gives every output.
pub fn jets(schedule: &Schedule, sources: &Sources<'_>) -> TokenStream {
    let (types, body) = program(schedule, sources, Kind::Jets);
    quote! {
        pub mod jets {
            #types

            #[inline(always)]
            pub fn run<M: Mode<Row = L>, L: Number>(mode: M, rows: &[impl Reader], results: &mut [L]) -> Result<(), Stop> {
                type T = ();
                let lanes = mode.row();
                #body
            }
        }
    }
}

/// The module `generic`, whose `run` gives the results on any numbers.
pub fn generic(schedule: &Schedule, sources: &Sources<'_>) -> TokenStream {
    let ((types, body), runtime) = (program(schedule, sources, Kind::Generic), runtime());
    let kernels =
        schedule.stretches.iter().enumerate().map(|(number, stretch)| kernel(number, stretch));
    quote! {
        pub mod generic {
            use #runtime::{FirstOrder, Real};
            #types
            #(#kernels)*

            /// `L` is `f64`, but with the methods of `Number` in place of its own.
            pub fn run<T: Real, L: Number<Mask = bool>>(lanes: L, rows: &[impl Reader], inputs: Inputs<'_, T>, results: &mut [T]) -> Result<(), Stop> {
                #body
            }
        }
    }
}

/// The module `traced`, whose `run` gives the results on numbers that record what is done with them.
pub fn traced(schedule: &Schedule, sources: &Sources<'_>) -> TokenStream {
    let ((types, body), runtime) = (program(schedule, sources, Kind::Traced), runtime());
    quote! {
        pub mod traced {
            #types

            pub fn run<L: Number>(lanes: L, rows: &[impl Reader], inputs: impl #runtime::careful::Variables<L>, results: &mut [L]) -> Result<(), Stop> {
                type T = ();
                #body
            }
        }
    }
}

fn program(schedule: &Schedule, sources: &Sources<'_>, kind: Kind) -> (TokenStream, TokenStream) {
    let tables = &Tables::of(schedule);
    let (runtime, (structs, blanks)) = (runtime(), tables.declarations(&schedule.form));
    let writer = Writer { nodes: Nodes { form: &schedule.form, sources, kind }, schedule, tables };
    let (body, constants) = (writer.block(&schedule.items, 0), sources.layout.constant_values());
    let count = literal(sources.layout.constants.len());
    let results = schedule.form.results.iter().enumerate().map(|(k, &result)| {
        let result = writer.nodes.converted(result, kind == Kind::Generic);
        quote!(results[#k] = #result;)
    });
    let types = quote! {
        use ::core::cell::Cell;
        use ::core::marker::PhantomData;
        use #runtime::looped::*;
        use #runtime::{Number, whole};
        #structs
    };
    (
        types,
        quote! {
            let (last, constants): (usize, [f64; #count]) = (rows.len() - 1, #constants);
            #blanks
            #body
            #(#results)*
            Ok(())
        },
    )
}

fn kernel(number: usize, stretch: &Stretch) -> TokenStream {
    let (runtime, name, program) = (runtime(), format_ident!("kernel_{number}"), &stretch.program);
    let (layout, stored) =
        (Layout::of_parameters(stretch.active.len() + stretch.passive.len()), Stored::new(program));
    let (functions, results) =
        (functions(program, &layout, &stored), stored.copy_results(program, 1));
    let [active, passive, result_count, output_count] =
        [stretch.active.len(), stretch.passive.len(), stretch.results.len(), program.outputs.len()]
            .map(literal);
    let slopes = stretch.slopes.iter().map(|(result, operand)| quote!((#result, #operand)));
    let (operands, others) = (0..stretch.active.len(), 0..stretch.passive.len());
    quote! {
        mod #name {
            #functions

            #[derive(Clone, Copy)]
            pub struct Kernel;

            impl #runtime::FirstOrder<#active, #passive, #result_count, #output_count> for Kernel {
                const SLOPES: &'static [(usize, usize)] = &[#(#slopes),*];

                #[inline(always)]
                fn run<L: Number, const SLOPES: bool>(operands: &[L; #active], passive: &[L; #passive], __outputs: &mut [L; #output_count]) {
                    let mut __stored = #runtime::blank(__outputs[0]);
                    value(__outputs[0], &[#(operands[#operands],)* #(passive[#others]),*], &[], &[], SLOPES, &mut __stored);
                    if SLOPES {
                        derivatives(__outputs[0], &__stored, __outputs);
                    } else {
                        #results
                    }
                }
            }
        }
    }
}

pub(super) struct Writer<'a> {
    pub nodes: Nodes<'a>,
    pub schedule: &'a Schedule,
    pub tables: &'a Tables,
}

pub(super) fn label(nest: Nest) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'loop_{nest}"), proc_macro2::Span::call_site())
}

pub(super) fn round_name(nest: Nest) -> Ident {
    format_ident!("round_{nest}")
}

impl Writer<'_> {
    /// Its variables are declared together, since thousands of `let`s overflow rustc's stack.
    pub fn block(&self, items: &[Item], nest: Nest) -> TokenStream {
        let (mut declared, mut statements) = (Vec::<Ident>::new(), TokenStream::new());
        let loads_one_item = |a: &Item, b: &Item| item_of(a).is_some() && item_of(a) == item_of(b);
        for group in items.chunk_by(loads_one_item) {
            statements.extend(match &group[0] {
                Item::Node(id) if self.nodes.is_inline(*id) => continue,
                Item::Node(id) => {
                    let (name, value) = (name(*id), self.nodes.expression(*id));
                    declared.push(name.clone());
                    quote!(#name = #value;)
                }
                Item::Stretch(number) => {
                    declared.extend(
                        self.schedule.stretches[*number].results.iter().map(|&id| name(id)),
                    );
                    self.stretch(*number)
                }
                Item::Step(_) if item_of(&group[0]).is_some() => self.loads(group, &mut declared),
                Item::Step(step) => self.step(step, nest),
                Item::Loop { nest, path, count, body, vectors } => {
                    self.repeat(*nest, [*path, *count], body, vectors.as_ref())
                }
            });
        }
        quote!(let (#(#declared,)*); #statements)
    }

    fn stretch(&self, number: usize) -> TokenStream {
        let (stretch, kernel) =
            (&self.schedule.stretches[number], format_ident!("kernel_{number}"));
        let (results, active) = (
            stretch.results.iter().map(|&id| name(id)),
            stretch.active.iter().map(|&id| self.nodes.own(id)),
        );
        let passive = stretch.passive.iter().map(|&id| {
            match (self.schedule.form.graph.sort(id), self.nodes.own(id)) {
                (Sort::Mask, own) => quote!(f64::from(#own)),
                (_, own) => quote!(#own.row(0)),
            }
        });
        quote!([#(#results),*] = #kernel::Kernel::apply::<T>([#(#active),*], [#(#passive),*]);)
    }

    fn loads(&self, group: &[Item], declared: &mut Vec<Ident>) -> TokenStream {
        let (form, (mut targets, mut values, mut zeros)) =
            (&self.schedule.form, (Vec::new(), Vec::new(), Vec::new()));
        for item in group {
            let Item::Step(Step { action: Action::Load { target, field, .. }, .. }) = *item else {
                continue;
            };
            let (content, name) = (form.registers[target].content, self.tables.field(field));
            let is_lowered = form.fields[field].content.is_active && !content.is_active;
            values.push(
                match (is_lowered, content.is_active && !form.fields[field].content.is_active) {
                    (true, _) => quote!(lanes.splat(T::lane(item.#name.get(), inputs.lane))),
                    (_, true) => quote!(T::from(item.#name.get().row(0))),
                    _ => quote!(item.#name.get()),
                },
            );
            targets.push(register_name(target));
            zeros.push(zero(content));
        }
        declared.extend(targets.iter().cloned());
        let [buffer, index] = item_of(&group[0])
            .map(|nodes| nodes.map(|node| self.nodes.own(node)))
            .unwrap_or_default();
        quote! {
            (#(#targets,)*) = match #buffer.get(#index) {
                Some(item) => (#(#values,)*),
                None => { ::core::hint::cold_path(); (#(#zeros,)*) }
            };
        }
    }

    fn step(&self, step: &Step, nest: Nest) -> TokenStream {
        let (form, nodes) = (&self.schedule.form, &self.nodes);
        match &step.action {
            Action::Set(pairs) => self
                .set(pairs, pairs.first().is_some_and(|pair| form.registers[pair.0].nest != nest)),
            Action::Leave(pairs) => {
                let (condition, set) = (nodes.condition(step.path), self.set(pairs, false));
                let label = label(nest);
                quote!(if #condition { #set break #label; })
            }
            Action::Store { buffer, index, fields } => {
                self.store(step.path, [*buffer, *index], fields)
            }
            Action::Grow { target, buffer, length } => {
                let (blank, reaches) =
                    (blank_name(form.registers[*target].content.class), nodes.in_any(step.path));
                let (target, buffer, length) =
                    (register_name(*target), nodes.own(*buffer), nodes.own(*length));
                quote!(let #target = #buffer.grown(if #reaches { #length } else { 0 }, #blank);)
            }
            Action::Copy { target, buffer, offset, length } => {
                let (target, reaches) = (register_name(*target), nodes.in_any(step.path));
                let [buffer, offset, length] =
                    [buffer, offset, length].map(|&node| nodes.own(node));
                quote!(let #target = #buffer.copied(#offset, if #reaches { #length } else { 0 });)
            }
            Action::Alert(Alert::State) => {
                let reaches = nodes.in_any(step.path);
                quote!(if #reaches && inputs.refuses_state { return Err(Stop::State); })
            }
            Action::Alert(_) => {
                let reaches = nodes.in_any(step.path);
                quote!(if #reaches { ::core::hint::cold_path(); if !rows[0].is_hosted() { return Err(Stop::NeedsHost); } })
            }
            Action::Watch(measures) => {
                let (path, order, [loss, nearness]) = (
                    nodes.own(step.path),
                    nodes.order(),
                    measures.map(|id| nodes.converted(id, false)),
                );
                quote!(watch::<L>(rows, #path, [#loss, #nearness], #order);)
            }
            Action::Load { .. } | Action::Repeat { .. } => {
                unreachable!("those are written elsewhere")
            }
        }
    }

    /// The first time, just before their loop, they are declared.
    fn set(&self, pairs: &[(Register, NodeId)], is_first: bool) -> TokenStream {
        let (form, names) = (&self.schedule.form, pairs.iter().map(|pair| register_name(pair.0)));
        let values = pairs.iter().map(|&(register, node)| {
            let (content, value) = (
                form.registers[register].content,
                self.nodes.converted(node, form.registers[register].content.is_active),
            );
            if content.sort == Sort::Buffer { quote!(Clone::clone(#value)) } else { value }
        });
        let types =
            pairs.iter().map(|pair| self.tables.content_type(form.registers[pair.0].content));
        if is_first {
            quote!(let (#(mut #names,)*): (#(#types,)*) = (#(#values,)*);)
        } else {
            quote!((#(#names,)*) = (#(#values,)*);)
        }
    }

    fn store(&self, path: NodeId, place: [NodeId; 2], fields: &[(usize, NodeId)]) -> TokenStream {
        let (form, nodes, [buffer, index]) =
            (&self.schedule.form, &self.nodes, place.map(|node| self.nodes.own(node)));
        let is_by_lane = nodes.kind != Kind::Generic
            && form.graph.as_truth(path).is_none()
            && fields.iter().all(|field| form.fields[field.0].content.sort == Sort::Number);
        let (mask, reaches) =
            (nodes.own(path), if is_by_lane { nodes.in_any(path) } else { nodes.condition(path) });
        let stores = fields.iter().map(|&(field, node)| {
            let (name, content) = (self.tables.field(field), form.fields[field].content);
            let value = nodes.converted(node, content.is_active);
            match content.sort {
                Sort::Buffer => quote!(item.#name.set(Clone::clone(#value));),
                _ if is_by_lane => {
                    quote!(item.#name.set(L::select(#mask, #value, item.#name.get()));)
                }
                _ => quote!(item.#name.set(#value);),
            }
        });
        quote!(if #reaches { if let Some(item) = #buffer.get(#index) { #(#stores)* } })
    }

    fn repeat(
        &self,
        nest: Nest,
        [path, count]: [NodeId; 2],
        body: &[Item],
        vectors: Option<&Vectors>,
    ) -> TokenStream {
        let (round, reaches, count) =
            (round_name(nest), self.nodes.condition(path), self.nodes.own(count));
        let count = quote!(if #reaches { #count } else { 0 });
        match vectors {
            Some(Vectors::Sums(sums)) => self.sums(nest, &count, body, sums),
            Some(Vectors::Elementwise(plan)) => self.elementwise(nest, &count, body, plan),
            Some(Vectors::Ahead(ahead)) => self.ahead(nest, &count, body, ahead),
            None => {
                let (body, label) = (self.block(body, nest), label(nest));
                let stop = (self.nodes.kind == Kind::Traced).then(|| {
                    quote!(if inputs.is_full() {
                        return Ok(());
                    })
                });
                quote!(#label: for #round in 0..(#count) { #stop #body })
            }
        }
    }
}

/// The buffer and the index, if it is a load.
fn item_of(item: &Item) -> Option<[NodeId; 2]> {
    match item {
        Item::Step(Step { action: Action::Load { buffer, index, .. }, .. }) => {
            Some([*buffer, *index])
        }
        _ => None,
    }
}
