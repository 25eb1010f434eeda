//! The slot of each tap that is read, and the plan that tells the hosts so.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use super::{literal, runtime};
use crate::body::Site;
use crate::graph::Source;
use crate::link::FunctionId;
use crate::lower::{Frame, Plan, Round};
use crate::script::Nest;

/// The taps, then the counters of loops that are written out. Those of one logged loop are together.
#[derive(Default)]
pub(super) struct Taps {
    /// The function and site of each.
    pub sites: Vec<(FunctionId, Site)>,
    /// The slot after the last.
    pub end: usize,
    /// Each logged loop that has slots.
    pub loops: Vec<(Nest, Range<usize>)>,
    by_number: FxHashMap<usize, usize>,
    /// By site and then by frame.
    slots: BTreeMap<Site, BTreeMap<Frame, usize>>,
    children: BTreeMap<Site, BTreeMap<(Frame, Round), Frame>>,
}

impl Taps {
    pub fn new(plan: &Plan, sources: impl Iterator<Item = Source>, first_slot: usize) -> Self {
        let numbers =
            sources.filter_map(|source| if let Source::Tap(n) = source { Some(n) } else { None });
        let numbers: Vec<usize> = numbers.collect();
        let mut taps = Self { end: first_slot, ..Self::default() };
        let mut is_traced = vec![false; plan.entries.len() + 1];
        let mut wanted: Vec<(Site, Frame)> = Vec::new();
        for tap in numbers.iter().map(|&number| &plan.taps[number]) {
            taps.sites.push((tap.function, tap.site));
            wanted.push((tap.site, tap.frame));
            is_traced[tap.frame] = true;
        }
        for (frame, entry) in (1..is_traced.len()).zip(&plan.entries).rev() {
            if is_traced[frame] {
                is_traced[entry.parent] = true;
                taps.children
                    .entry(entry.site)
                    .or_default()
                    .insert((entry.parent, entry.round), frame);
                wanted.extend((entry.round != Round::Only).then_some((entry.site, entry.parent)));
            }
        }

        wanted.sort_by_key(|&(_, frame)| plan.nest(frame));
        for together in wanted.chunk_by(|a, b| plan.nest(a.1) == plan.nest(b.1)) {
            let (nest, start) = (plan.nest(together[0].1), taps.end);
            for &(site, frame) in together {
                taps.slots.entry(site).or_default().entry(frame).or_insert_with(|| {
                    taps.end += 1;
                    taps.end - 1
                });
            }
            taps.loops.extend((nest != 0).then_some((nest, start..taps.end)));
        }
        for number in numbers {
            let tap = &plan.taps[number];
            taps.by_number.insert(number, taps.slots[&tap.site][&tap.frame]);
        }
        taps
    }

    pub fn slot(&self, tap: usize) -> usize {
        self.by_number[&tap]
    }

    /// The items of the `Plan` trait. They branch on the site first, since that is a constant.
    pub fn plan(&self) -> TokenStream {
        let (runtime, some, none) =
            (runtime(), quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
        let slots = self.slots.iter().map(|(&site, frames)| {
            let (frame, slot) =
                (frames.keys().map(|&f| literal(f)), frames.values().map(|&s| literal(s)));
            let site = literal(site);
            quote!(#site => match frame { #(#frame => #some(#slot),)* _ => #none },)
        });
        let children = self.children.iter().map(|(&site, frames)| {
            let arms = frames.iter().map(|(&(frame, round), &child)| {
                let [frame, child] = [frame, child].map(literal);
                match round {
                    Round::Counted(round) => {
                        let round = literal(round);
                        quote!((#frame, #round) => #child,)
                    }
                    Round::Only | Round::Logged(_) => quote!((#frame, _) => #child,),
                }
            });
            let site = literal(site);
            quote!(#site => match (frame, round) { #(#arms)* _ => #runtime::UNTRACED },)
        });
        let logged = (!self.loops.is_empty()).then(|| {
            let ranges = self.loops.iter().map(|(_, slots)| range(slots));
            let arms = self.children.values().flatten().filter_map(|(&(_, round), &frame)| {
                let number =
                    self.loops.iter().position(|(nest, _)| round == Round::Logged(*nest))?;
                let [frame, number] = [frame, number].map(literal);
                Some(quote!(#frame => #some(#number),))
            });
            quote! {
                const LOOPS: &[::core::ops::Range<usize>] = &[#(#ranges),*];

                #[inline]
                fn logged(frame: u32) -> ::core::option::Option<usize> {
                    match frame { #(#arms)* _ => #none }
                }
            }
        });
        quote! {
            #[inline]
            fn slot(frame: u32, site: u32) -> ::core::option::Option<usize> {
                match site { #(#slots)* _ => #none }
            }

            #[inline]
            fn child(frame: u32, site: u32, round: u32) -> u32 {
                match site { #(#children)* _ => #runtime::UNTRACED }
            }

            #logged
        }
    }
}

pub(super) fn range(range: &Range<usize>) -> TokenStream {
    let [start, end] = [range.start, range.end].map(literal);
    quote!(#start..#end)
}
