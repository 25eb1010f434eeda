//! Lays half of a kernel out as a function, or as several if it is long.
//!
//! rustc's time grows faster than the length of a function, and thousands of `let`s in one overflow
//! its stack. So a long half is cut into stages, which pass values on through a buffer.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::FxHashMap;

use super::line::{Writer, indexed};
use crate::derive::{is_literal, steps};
use crate::graph::NodeId;
use crate::syntax::{literal, runtime};

/// The most steps in one function.
const STAGE: usize = 500;

/// Up to so many stages, the optimiser may join them again, which does away with the buffer.
const MOST_JOINED: usize = 8;

pub(super) struct Half<'a> {
    pub name: &'a str,
    /// With their types, after `lanes`.
    pub arguments: Vec<(&'a str, TokenStream)>,
    pub nodes: &'a [NodeId],
    /// Where to find each node of an earlier half.
    pub reads: Vec<(NodeId, TokenStream)>,
    /// Where to put nodes.
    pub writes: Vec<(NodeId, TokenStream)>,
}

impl Half<'_> {
    /// Its parameters, and the same as arguments.
    pub fn signature(&self) -> (TokenStream, TokenStream) {
        let names: Vec<_> =
            self.arguments.iter().map(|(name, _)| format_ident!("{name}")).collect();
        let types = self.arguments.iter().map(|(_, ty)| ty);
        (quote!(lanes: L, #(#names: #types),*), quote!(lanes, #(#names),*))
    }

    pub fn functions(self, writer: &Writer<'_>) -> TokenStream {
        let (name, (declared, passed)) = (format_ident!("{}", self.name), self.signature());
        let (bodies, carried) = self.stages(writer);
        if let [body] = &bodies[..] {
            return quote!(#[inline(always)] pub fn #name<L: Number>(#declared) { #body });
        }
        let stages: Vec<_> = (1..=bodies.len()).map(|k| format_ident!("{name}_{k}")).collect();
        let (runtime, [numbers, masks]) = (runtime(), carried.sizes.map(literal));
        let (inline, run) = match bodies.len() <= MOST_JOINED {
            true => (quote!(always), quote!(stage)),
            false => (quote!(never), quote!(enable)),
        };
        quote! {
            #[inline(always)]
            pub fn #name<L: Number>(#declared) {
                let mut carried = #runtime::blank(lanes);
                #(#stages(#passed, &mut carried);)*
            }

            #(
                #[inline(#inline)]
                fn #stages<L: Number>(#declared, carried: &mut Values<L, #numbers, #masks>) {
                    lanes.#run(#[inline(always)] || { #bodies });
                }
            )*
        }
    }

    fn stages(&self, writer: &Writer<'_>) -> (Vec<TokenStream>, Carried) {
        let graph = &writer.program.graph;
        let mut nodes = self.nodes.to_vec();
        nodes.retain(|&id| !is_literal(graph[id]));
        let steps = steps(writer.program, &nodes);
        let length = steps.len().div_ceil(steps.len().div_ceil(STAGE).max(1)).max(1);
        let stages: Vec<&[&[NodeId]]> =
            if steps.is_empty() { vec![&[]] } else { steps.chunks(length).collect() };
        let mut last_stage: FxHashMap<NodeId, usize> = FxHashMap::default();
        for (position, step) in steps.iter().enumerate() {
            for &id in *step {
                graph.for_each_operand(graph[id], |operand| {
                    last_stage.insert(operand, position / length);
                });
            }
        }
        let mut places: FxHashMap<NodeId, TokenStream> = self.reads.iter().cloned().collect();
        let mut writes: FxHashMap<NodeId, Vec<&TokenStream>> = FxHashMap::default();
        let mut copies = TokenStream::new();
        for (id, place) in &self.writes {
            match places
                .get(id)
                .cloned()
                .or_else(|| is_literal(graph[*id]).then(|| writer.operand(*id)))
            {
                Some(known) => copies.extend(quote!(#place = #known;)),
                None => writes.entry(*id).or_default().push(place),
            }
        }

        let mut carried = Carried::default();
        let mut bodies: Vec<TokenStream> = Vec::new();
        for (stage, steps) in stages.into_iter().enumerate() {
            let mut body = std::mem::take(&mut copies);
            let mut loaded: BTreeSet<NodeId> = BTreeSet::new();
            for &step in steps {
                let mut operands: Vec<NodeId> = Vec::new();
                step.iter().for_each(|&id| graph.for_each_operand(graph[id], |a| operands.push(a)));
                for operand in operands {
                    let is_new = |_: &&TokenStream| operand < steps[0][0] && loaded.insert(operand);
                    let Some(place) = places.get(&operand).filter(is_new) else { continue };
                    let name = writer.operand(operand);
                    body.extend(quote!(let #name = #place;));
                    if last_stage[&operand] == stage {
                        carried.free(operand);
                    }
                }
                body.extend(writer.binding(step));
                for &id in step {
                    // Written at once, which frees its register.
                    let mut targets: Vec<TokenStream> =
                        writes.remove(&id).into_iter().flatten().cloned().collect();
                    if last_stage.get(&id).is_some_and(|&last| last > stage) {
                        let place = carried.place(id, graph[id].is_mask());
                        places.insert(id, place.clone());
                        targets.push(place);
                    }
                    let name = writer.operand(id);
                    body.extend(quote!(#(#targets = #name;)*));
                }
            }
            bodies.push(body);
        }
        (bodies, carried)
    }
}

/// The buffer between stages: numbers, then masks. A place is used again after its last read.
#[derive(Default)]
struct Carried {
    sizes: [usize; 2],
    unused: [Vec<usize>; 2],
    taken: FxHashMap<NodeId, (usize, usize)>,
}

impl Carried {
    fn place(&mut self, id: NodeId, is_mask: bool) -> TokenStream {
        let kind = usize::from(is_mask);
        let position = self.unused[kind].pop().unwrap_or(self.sizes[kind]);
        self.sizes[kind] = self.sizes[kind].max(position + 1);
        self.taken.insert(id, (kind, position));
        let kind = syn::Index::from(kind);
        indexed(quote!(carried.#kind), position)
    }

    fn free(&mut self, id: NodeId) {
        if let Some((kind, position)) = self.taken.remove(&id) {
            self.unused[kind].push(position);
        }
    }
}
