//! Where each number that a kernel is given lives, and the plan that tells its hosts so.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use super::{literal, runtime};
use crate::body::Site;
use crate::graph::Source;
use crate::link::FunctionId;
use crate::lower::{Frame, Plan};
use crate::optimize::Program;
use crate::request::Request;

/// The slots are the inputs picked out of parameters, the taps, then the counters of loops.
pub(super) struct Layout {
    pub parameter_count: usize,
    pub slot_count: usize,
    pub constants: Vec<(FunctionId, Site)>,
    /// The function and site of each tap that the kernel reads.
    pub tapped: Vec<(FunctionId, Site)>,
    /// Whether a host must run the body.
    pub runs_body: bool,
    pub host_reads_parts: bool,
    pub has_rules: bool,
    homes: FxHashMap<Source, Home>,
    /// By site and then by frame.
    slots: BTreeMap<Site, BTreeMap<Frame, usize>>,
    children: BTreeMap<Site, BTreeMap<(Frame, usize), Frame>>,
}

#[derive(Clone, Copy)]
pub(super) enum Home {
    Parameter(usize),
    Slot(usize),
    Constant(usize),
}

impl Layout {
    pub fn new(request: &Request, plan: &Plan, program: &Program) -> Self {
        let floats = request.floats().into_iter().enumerate();
        let parts = request.parts().into_iter().enumerate();
        let mut layout = Self {
            parameter_count: floats.len(),
            slot_count: parts.len(),
            constants: Vec::new(),
            tapped: Vec::new(),
            runs_body: plan.has_effects,
            host_reads_parts: plan.reads_parts,
            has_rules: plan.has_rules,
            homes: floats
                .map(|(k, position)| (Source::Parameter(position), Home::Parameter(k)))
                .chain(parts.map(|(k, input)| (Source::Part(input), Home::Slot(k))))
                .collect(),
            slots: BTreeMap::new(),
            children: BTreeMap::new(),
        };
        let mut is_traced = vec![false; plan.entries.len() + 1];
        for source in program.sources() {
            match source {
                Source::Tap(number) => {
                    let tap = &plan.taps[number];
                    let slot = layout.slot(tap.site, tap.frame);
                    layout.homes.insert(source, Home::Slot(slot));
                    layout.tapped.push((tap.function, tap.site));
                    layout.runs_body = true;
                    is_traced[tap.frame] = true;
                }
                Source::Named(number) => {
                    layout.homes.insert(source, Home::Constant(layout.constants.len()));
                    layout.constants.push(plan.constants[number]);
                }
                Source::Parameter(_) | Source::Part(_) | Source::Unsupplied(_) => {}
            }
        }
        for (frame, entry) in (1..is_traced.len()).zip(&plan.entries).rev() {
            if is_traced[frame] {
                is_traced[entry.parent] = true;
                let key = (entry.parent, entry.round.unwrap_or(0));
                layout.children.entry(entry.site).or_default().insert(key, frame);
                if entry.round.is_some() {
                    layout.slot(entry.site, entry.parent);
                }
            }
        }
        layout
    }

    fn slot(&mut self, site: Site, frame: Frame) -> usize {
        *self.slots.entry(site).or_default().entry(frame).or_insert_with(|| {
            self.slot_count += 1;
            self.slot_count - 1
        })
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

    /// The items of the `Plan` trait. They branch on the site first, since that is a constant.
    pub fn plan(&self) -> TokenStream {
        let untraced = {
            let runtime = runtime();
            quote!(#runtime::UNTRACED)
        };
        let slots = self.slots.iter().map(|(&site, frames)| {
            let (site, frame, slot) = (literal(site), frames.keys().map(|&f| literal(f)), frames.values().map(|&s| literal(s)));
            quote!(#site => match frame { #(#frame => ::core::option::Option::Some(#slot),)* _ => ::core::option::Option::None },)
        });
        let children = self.children.iter().map(|(&site, frames)| {
            let arms = frames.iter().map(|(&(frame, round), &child)| {
                let [frame, round, child] = [frame, round, child].map(literal);
                quote!((#frame, #round) => #child,)
            });
            let site = literal(site);
            quote!(#site => match (frame, round) { #(#arms)* _ => #untraced },)
        });
        quote! {
            #[inline]
            fn slot(frame: u32, site: u32) -> ::core::option::Option<usize> {
                match site { #(#slots)* _ => ::core::option::Option::None }
            }

            #[inline]
            fn child(frame: u32, site: u32, round: u32) -> u32 {
                match site { #(#children)* _ => #untraced }
            }
        }
    }
}
