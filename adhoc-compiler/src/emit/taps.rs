//! The slot of each tap that is read, and the plan that tells the hosts so.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::catalogue::{FunctionId, Route};
use crate::form::{Check, Entry, Expected, FrameId, Plan, Reading, Round};
use crate::syntax::{Role, Site, Spot, literal, runtime};

#[derive(Default)]
pub struct Taps {
    /// The sites that the hosts must have.
    pub sites: BTreeSet<(FunctionId, Site, Route)>,
    /// How many numbers the program reads.
    pub count: usize,
    /// The slot after the last.
    pub end: usize,
    /// How many checks of types there are.
    pub check_count: usize,
    slots: BTreeMap<(Site, Reading, FrameId), usize>,
    /// Each logged frame with slots, and how many of those a record has.
    tables: Vec<(FrameId, usize)>,
    /// The frames that are entered on the way to a slot or a check.
    traced: Vec<(FrameId, Entry)>,
}

impl Taps {
    /// `numbers` are those of the taps that are read.
    pub fn new(plan: &Plan, numbers: &BTreeSet<usize>, first_slot: usize) -> Self {
        let mut taps = Self { end: first_slot, count: numbers.len(), ..Self::default() };
        let (mut is_traced, mut wanted) = (vec![false; plan.entries.len() + 1], Vec::new());
        for tap in numbers.iter().map(|&number| &plan.taps[number]) {
            taps.sites.insert((tap.function, tap.site, Route::Plain));
            wanted.push((tap.site, tap.reading, tap.frame));
            is_traced[tap.frame] = true;
        }
        for check in &plan.checks {
            taps.sites.extend((check.expected != Expected::Callee).then_some((
                check.function,
                check.site,
                Route::Plain,
            )));
            is_traced[check.frame] = true;
        }
        taps.check_count = type_checks(plan).len();
        trace_makers(plan, &mut is_traced);
        for (frame, &entry) in (1..is_traced.len()).zip(&plan.entries).rev() {
            let is_checked = |check: &Check| {
                (check.frame, check.site, check.expected)
                    == (entry.parent, entry.site, Expected::Callee)
            };
            if let Round::Callee(callee) = entry.round
                && plan.checks.iter().any(is_checked)
            {
                taps.sites.insert((callee, Spot::FUNCTION.site(Role::Control), Route::Plain));
            } else if !is_traced[frame] {
                continue;
            }
            is_traced[entry.parent] = true;
            taps.sites.insert((entry.function, entry.site, entry.route));
            taps.traced.push((frame, entry));
            wanted.extend(matches!(entry.round, Round::Counted(_) | Round::Logged).then_some((
                entry.site,
                Reading::Value,
                entry.parent,
            )));
        }
        for key in wanted {
            let next = match plan.table(key.2) {
                None => &mut taps.end,
                Some(table) => {
                    let position =
                        taps.tables.iter().position(|known| known.0 == table).unwrap_or_else(
                            || (taps.tables.push((table, 0)), taps.tables.len() - 1).1,
                        );
                    &mut taps.tables[position].1
                }
            };
            taps.slots.entry(key).or_insert_with(|| std::mem::replace(next, *next + 1));
        }
        taps
    }

    /// The slot of a tap, and the table of the log that has it if any does.
    pub fn slot(&self, plan: &Plan, tap: usize) -> (usize, Option<usize>) {
        let tap = &plan.taps[tap];
        (self.slots[&(tap.site, tap.reading, tap.frame)], self.table(plan, tap.frame))
    }

    fn table(&self, plan: &Plan, frame: FrameId) -> Option<usize> {
        self.tables.iter().position(|table| Some(table.0) == plan.table(frame))
    }

    /// The items of the `Plan` trait. They branch on the site first, since that is a constant.
    pub fn plan(&self, plan: &Plan, refused: &[(FrameId, String)]) -> TokenStream {
        let runtime = runtime();
        let slots = self.slots.iter().map(|(&(site, reading, frame), &slot)| {
            let [frame, slot] = [frame, slot].map(literal);
            ((site.0, reading as u8), quote!(#frame => Some(#slot),))
        });
        let slots = grouped(slots).into_iter().map(
            |((site, reading), arms)| quote!((#site, #reading) => match frame { #arms _ => None },),
        );
        // A call that may mean several functions hands each a frame that stands for them all.
        let mut calls: Vec<(FrameId, Site)> = self
            .traced
            .iter()
            .filter(|(_, entry)| matches!(entry.round, Round::Callee(_)))
            .map(|(_, e)| (e.parent, e.site))
            .collect();
        calls.sort_unstable();
        calls.dedup();
        let stand_in = |entry: &Entry| {
            literal(
                plan.entries.len()
                    + 1
                    + calls.partition_point(|&call| call < (entry.parent, entry.site)),
            )
        };
        let mut entries = self.traced.clone();
        entries.sort_by_key(|(_, entry)| entry.round);
        let children = entries.iter().map(|(frame, entry)| {
            let (round, child) = match entry.round {
                Round::Counted(round) => {
                    (quote::ToTokens::into_token_stream(literal(round)), literal(*frame))
                }
                Round::Announced { .. } => {
                    (quote::ToTokens::into_token_stream(entry.function), literal(*frame))
                }
                Round::Callee(_) => (quote!(_), stand_in(entry)),
                Round::Only | Round::Logged => (quote!(_), literal(*frame)),
            };
            let parent = literal(entry.parent);
            (entry.site.0, quote!((#parent, #round) => #child,))
        });
        let children = grouped(children).into_iter().map(
            |(site, arms)| quote!(#site => match (frame, round) { #arms _ => #runtime::UNTRACED },),
        );
        let callees = entries.iter().filter_map(|(frame, entry)| {
            let (Round::Callee(callee), stand_in, own) =
                (entry.round, stand_in(entry), literal(*frame))
            else {
                return None;
            };
            let outcome = refused
                .iter()
                .find(|refused| refused.0 == *frame)
                .map_or(quote!(Ok(#own)), |(_, message)| quote!(Err(#message)));
            Some(quote!((#stand_in, #callee) => #outcome,))
        });
        let [first_call, end] =
            [1, 1 + calls.len()].map(|offset| literal(plan.entries.len() + offset));
        let callee = (!calls.is_empty()).then(|| {
            let message = "a method is given a differentiated value, and the kernel has not seen its `impl`; add `#[differentiable]` to that";
            quote! {
                #[inline]
                fn callee(frame: u32, function: u64) -> Result<u32, &'static str> {
                    match (frame, function) { #(#callees)* (#first_call..#end, _) => Err(#message), _ => Ok(frame) }
                }
            }
        });
        let (log, checks) = (self.log(plan), checks(plan));
        let has_detached =
            entries.iter().any(|(_, entry)| entry.round == Round::Announced { is_detached: true });
        let detached = has_detached.then(|| {
            quote!(
                const HAS_DETACHED: bool = true;
            )
        });
        quote! {
            #detached
            #[inline]
            fn slot(frame: u32, site: u32, reading: u8) -> Option<usize> {
                match (site, reading) { #(#slots)* _ => None }
            }

            #[inline]
            fn child(frame: u32, site: u32, round: u64) -> u32 {
                match site { #(#children)* _ => #runtime::UNTRACED }
            }

            #callee
            #log
            #checks
        }
    }

    fn log(&self, plan: &Plan) -> Option<TokenStream> {
        let widths = self.tables.iter().map(|table| literal(table.1));
        let arms = self.traced.iter().filter_map(|&(frame, entry)| {
            let (table, starts, frame) =
                (literal(self.table(plan, frame)?), entry.round == Round::Logged, literal(frame));
            Some(quote!(#frame => Some((#table, #starts)),))
        });
        (!self.tables.is_empty()).then(|| {
            quote! {
                const WIDTHS: &[usize] = &[#(#widths),*];

                #[inline]
                fn table(frame: u32) -> Option<(usize, bool)> {
                    match frame { #(#arms)* _ => None }
                }
            }
        })
    }
}

/// Marks the frames that make each closure which has a traced frame, or one on the way to that.
fn trace_makers(plan: &Plan, is_traced: &mut [bool]) {
    let mut pending: Vec<FrameId> =
        (1..is_traced.len()).filter(|&frame| is_traced[frame]).collect();
    while let Some(frame) = pending.pop() {
        let makers = plan.makers.iter().filter(|pair| pair.0 == frame).map(|pair| pair.1);
        for needed in makers.chain([plan.entries[frame - 1].parent]) {
            pending.extend(
                (needed > 0 && !std::mem::replace(&mut is_traced[needed], true)).then_some(needed),
            );
        }
    }
}

fn grouped<K: Ord>(arms: impl Iterator<Item = (K, TokenStream)>) -> BTreeMap<K, TokenStream> {
    let mut groups: BTreeMap<K, TokenStream> = BTreeMap::new();
    arms.for_each(|(key, arm)| groups.entry(key).or_default().extend(arm));
    groups
}

/// The sites whose checks hold for good once they have been made.
fn type_checks(plan: &Plan) -> BTreeSet<(FunctionId, Site)> {
    let lasting = plan
        .checks
        .iter()
        .filter(|check| !matches!(check.expected, Expected::Callee | Expected::End));
    lasting.map(|check| (check.function, check.site)).collect()
}

fn checks(plan: &Plan) -> Option<TokenStream> {
    let (runtime, numbered) = (runtime(), type_checks(plan));
    let arms = plan.checks.iter().filter(|check| check.expected != Expected::Callee).map(|check| {
        let expected = match check.expected {
            Expected::Number => quote!(Number),
            Expected::List => quote!(List),
            Expected::Numbers => quote!(Numbers),
            Expected::Named(home, name) => quote!(Named(#home, #name)),
            Expected::Extension(op) => {
                let op = format_ident!("{op:?}");
                quote!(Extension(#runtime::Unary::#op))
            }
            Expected::Callee
            | Expected::Reached
            | Expected::End
            | Expected::Measurable
            | Expected::Fields => {
                quote!(Other)
            }
        };
        let [frame, number] =
            [check.frame, numbered.range(..(check.function, check.site)).count()].map(literal);
        (check.site.0, quote!(#frame => Some((#number, #runtime::Expected::#expected)),))
    });
    let arms = grouped(arms)
        .into_iter()
        .map(|(site, arms)| quote!(#site => match frame { #arms _ => None },));
    (!plan.checks.is_empty()).then(|| {
        quote! {
            #[inline]
            fn check(frame: u32, site: u32) -> Option<(u32, #runtime::Expected)> {
                match site { #(#arms)* _ => None }
            }
        }
    })
}
