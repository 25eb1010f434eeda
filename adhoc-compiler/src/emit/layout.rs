//! Where each number that a program is given lives.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::taps::Taps;
use crate::catalogue::FunctionId;
use crate::form::Plan;
use crate::graph::{Node, Source};
use crate::request::Request;
use crate::syntax::Site;

/// The slots are the inputs picked out of parameters, what else is read from those, and the taps.
#[derive(Default)]
pub struct Layout {
    pub parameter_count: usize,
    pub slot_count: usize,
    pub constants: Vec<(FunctionId, Site)>,
    pub taps: Taps,
    /// Each source that has a slot and is no tap, with that.
    pub copied: Vec<(Source, usize)>,
    homes: FxHashMap<Source, Home>,
}

#[derive(Clone, Copy)]
pub enum Home {
    Parameter(usize),
    Slot(usize),
    Constant(usize),
}

impl Layout {
    /// That of a program with these `nodes`.
    pub fn new(request: &Request, plan: &Plan, nodes: &[Node]) -> Self {
        let floats = request.float_positions().into_iter().enumerate();
        let mut layout = Self { parameter_count: floats.len(), ..Self::default() };
        layout
            .homes
            .extend(floats.map(|(k, position)| (Source::Parameter(position), Home::Parameter(k))));
        let (parts, mut taps) = (
            request.parts().into_iter().map(|input| Node::Source(Source::Part(input))),
            BTreeSet::new(),
        );
        for node in parts.chain(nodes.iter().copied()) {
            match node {
                Node::Source(source) if layout.homes.contains_key(&source) => {}
                Node::Source(Source::Tap(tap)) | Node::Logged(tap, _) => drop(taps.insert(tap)),
                Node::Source(source @ Source::Named(number)) => {
                    layout.homes.insert(source, Home::Constant(layout.constants.len()));
                    layout.constants.push(plan.constants[number]);
                }
                Node::Source(
                    source @ (Source::Part(_)
                    | Source::Given(_)
                    | Source::Returned(_)
                    | Source::Spoiler),
                ) => {
                    layout.homes.insert(source, Home::Slot(layout.copied.len()));
                    layout.copied.push((source, layout.copied.len()));
                }
                _ => {}
            }
        }
        layout.taps = Taps::new(plan, &taps, layout.copied.len());
        layout.homes.extend(
            taps.into_iter()
                .map(|tap| (Source::Tap(tap), Home::Slot(layout.taps.slot(plan, tap).0))),
        );
        Self { slot_count: layout.taps.end, ..layout }
    }

    /// That of a kernel which reads so many parameters and nothing else.
    pub fn of_parameters(parameter_count: usize) -> Self {
        let homes = (0..parameter_count).map(|k| (Source::Parameter(k), Home::Parameter(k)));
        Self { parameter_count, homes: homes.collect(), ..Self::default() }
    }

    /// That of a program which only copies the outputs that loops have left in the slots.
    pub fn of_outputs(request: &Request) -> Self {
        let slot_count = request.output_count();
        Self {
            parameter_count: request.float_positions().len(),
            slot_count,
            homes: (0..slot_count).map(|k| (Source::Computed(k), Home::Slot(k))).collect(),
            ..Self::default()
        }
    }

    pub fn home(&self, source: Source) -> Home {
        self.homes[&source]
    }

    /// The position of `source` among the leaves of the graph.
    pub fn leaf(&self, source: Source) -> usize {
        match self.home(source) {
            Home::Parameter(k) => k,
            Home::Slot(k) => self.parameter_count + k,
            Home::Constant(k) => self.parameter_count + self.slot_count + k,
        }
    }

    /// An array of the values of the named constants.
    pub fn constant_values(&self) -> proc_macro2::TokenStream {
        let runtime = crate::syntax::runtime();
        let constants = self.constants.iter().map(|&(function, Site(site))| {
            quote::quote!(<#runtime::Registry as #runtime::Registered<#function, _>>::constant(#site))
        });
        quote::quote!([#(#constants),*])
    }
}
