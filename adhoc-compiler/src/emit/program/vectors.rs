//! Loops with several rounds in one vector.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::arithmetic::{Exactness, arithmetic};
use super::loops::{Writer, label, round_name};
use super::nodes::{name, register_name};
use crate::derive::{Ahead, Elementwise, Item, Leaves, Sums};
use crate::form::{Action, Nest, Register, Step};
use crate::graph::{Node, NodeId, Sort, Source};

fn vector(id: NodeId) -> Ident {
    format_ident!("v{}", id.index())
}

/// The vector of a register.
fn held(register: Register) -> Ident {
    format_ident!("held_{register}")
}

impl Writer<'_> {
    /// A loop of `count` rounds, whose `body` is all but its sums.
    pub(super) fn sums(
        &self,
        nest: Nest,
        count: &TokenStream,
        body: &[Item],
        sums: &Sums,
    ) -> TokenStream {
        let is_free = body.iter().all(|item| match item {
            Item::Step(Step { action: Action::Set(pairs), .. }) => pairs.is_empty(),
            Item::Step(Step { action, .. }) => {
                matches!(action, Action::Load { .. } | Action::Alert(_))
            }
            _ => matches!(item, Item::Node(_)),
        });
        let (round, body, (fixed, put)) =
            (round_name(nest), self.block(body, nest), self.leaves(&sums.leaves, 1));
        let (names, values) = (
            sums.nodes.iter().map(|&id| vector(id)),
            sums.nodes.iter().map(|&id| self.in_vectors(id, &sums.leaves)),
        );
        let (names, totals): (Vec<Ident>, Vec<Ident>) =
            (names.collect(), sums.registers.iter().map(|pair| held(pair.0)).collect());
        let stripes: Vec<Ident> =
            sums.registers.iter().map(|pair| format_ident!("stripes_{}", pair.0)).collect();
        let registers = sums.registers.iter().map(|pair| register_name(pair.0));
        let nexts = sums.registers.iter().map(|pair| vector(pair.1));
        let watches = sums.watches.iter().map(|nodes| {
            let ([path, loss, nearness], order) =
                ([0, 1, 2].map(|k| self.operand(nodes[k], &sums.leaves)), self.nodes.order());
            quote!(watch::<M::Rounds>(rows, is_round & #path, [#loss, #nearness], #order);)
        });
        // If nothing else is carried, one partial sum after the other stays in registers.
        let (passes, stripe) = match is_free {
            true => (quote!(STRIPES as i64 / M::ROUNDS), quote!(pass as usize)),
            false => (quote!(1), quote!(M::stripe(first))),
        };
        quote! {{
            let (count, passes): (i64, i64) = (#count, #passes);
            #fixed
            #(let mut #stripes = [zero; STRIPES];)*
            for pass in 0..passes {
                let mut first = pass;
                while first < count {
                    let rounds = Ord::min(M::ROUNDS, count - first);
                    for lane in 0..rounds {
                        let #round = first + lane;
                        #body
                        #put
                    }
                    let (lanes, is_round, stripe) = (zero, mode.first(rounds), #stripe);
                    #(let #totals = #stripes[stripe];)*
                    let (#(#names,)*);
                    #(#names = #values;)*
                    #(#watches)*
                    #(#stripes[stripe] = <M::Rounds as Number>::select(is_round, #nexts, #totals);)*
                    first += passes * M::ROUNDS;
                }
            }
            #(#registers = #registers + mode.total(&#stripes);)*
        }}
    }

    pub(super) fn ahead(
        &self,
        nest: Nest,
        count: &TokenStream,
        body: &[Item],
        ahead: &Ahead,
    ) -> TokenStream {
        let (round, label, (fixed, put)) =
            (round_name(nest), label(nest), self.leaves(&ahead.leaves, 1));
        let (before, body) = (self.block(&ahead.items, nest), self.block(body, nest));
        let names: Vec<Ident> = ahead.nodes.iter().map(|&id| vector(id)).collect();
        let values = ahead.nodes.iter().map(|&id| self.in_vectors(id, &ahead.leaves));
        let (results, vectors) =
            (ahead.results.iter().map(|&id| name(id)), ahead.results.iter().map(|&id| vector(id)));
        quote! {{
            let (count, mut first): (i64, i64) = (#count, 0);
            #fixed
            #label: while first < count {
                let rounds = Ord::min(M::ROUNDS, count - first);
                for lane in 0..rounds {
                    let #round = first + lane;
                    #before
                    #put
                }
                let (#(#names,)*);
                {
                    let lanes = zero;
                    #(#names = #values;)*
                }
                for lane in 0..rounds {
                    let #round = first + lane;
                    #(let #results = mode.take(&#vectors, lane);)*
                    #body
                }
                first += M::ROUNDS;
            }
        }}
    }

    /// Whole vectors for as long as they are known to be sound, and then one round at a time.
    pub(super) fn elementwise(
        &self,
        nest: Nest,
        count: &TokenStream,
        body: &[Item],
        plan: &Elementwise,
    ) -> TokenStream {
        let (round, stride, (fixed, put)) =
            (round_name(nest), plan.stride, self.leaves(&plan.leaves, plan.stride));
        let scalars = body.iter().filter_map(|item| match item {
            Item::Node(id) if !plan.vectors.contains(id) => Some(Item::Node(*id)),
            _ => None,
        });
        let (scalars, whole) =
            (self.block(&scalars.collect::<Vec<Item>>(), nest), self.block(body, nest));
        let alerts = body.iter().filter_map(|item| match item {
            Item::Step(Step { path, action: Action::Alert(_) }) => Some(self.nodes.in_any(*path)),
            _ => None,
        });
        let hazards = plan.hazards.iter().map(|places| {
            let [[a, i], [b, j]] = places.map(|place| place.map(|id| self.nodes.own(id)));
            quote!(#a.is(#b) && (1..M::ROUNDS).contains(&#j.wrapping_sub(#i).wrapping_mul(#stride)))
        });
        // The lanes follow the items, so the rounds run backwards in them if the indices do.
        let in_lane =
            if stride > 0 { quote!(first + lane) } else { quote!(first + M::ROUNDS - 1 - lane) };
        let (places, statements) = self.vector_body(body, plan);
        quote! {{
            let (count, mut first): (i64, i64) = (#count, 0);
            let mut is_sound = count >= M::ROUNDS;
            for #round in [0, count - 1].into_iter().filter(|_| count >= M::ROUNDS) {
                #scalars
                is_sound &= !(false #(|| #alerts)* #(|| #hazards)*);
            }
            #fixed
            while is_sound && first + M::ROUNDS <= count {
                for lane in 0..M::ROUNDS {
                    let #round = #in_lane;
                    #scalars
                    #put
                }
                let #round = { let lane = 0; #in_lane };
                #scalars
                #places
                let lanes = zero;
                #statements
                first += M::ROUNDS;
            }
            for #round in first..count { #whole }
        }}
    }

    /// Statements that find every item, before any is changed; and those that do the work.
    fn vector_body(&self, body: &[Item], plan: &Elementwise) -> (TokenStream, TokenStream) {
        let (mut places, mut declared, mut statements) =
            (Vec::<[NodeId; 2]>::new(), Vec::new(), TokenStream::new());
        let mut fields = |place: [NodeId; 2], field: usize| {
            let number = places.iter().position(|known| *known == place).unwrap_or(places.len());
            places.extend((number == places.len()).then_some(place));
            let (items, field) = (format_ident!("items_{number}"), self.tables.position(field));
            quote!(#items.fields(#field))
        };
        for item in body {
            let (name, value) = match *item {
                Item::Node(id) if plan.vectors.contains(&id) => {
                    (vector(id), self.in_vectors(id, &plan.leaves))
                }
                Item::Step(Step {
                    action: Action::Load { target, buffer, index, field }, ..
                }) => {
                    let fields = fields([buffer, index], field);
                    (held(target), quote!(mode.load(#fields)))
                }
                Item::Step(Step {
                    path,
                    action: Action::Store { buffer, index, fields: ref stored },
                }) => {
                    for &(field, node) in stored {
                        let (fields, mut value) =
                            (fields([buffer, index], field), self.operand(node, &plan.leaves));
                        if self.schedule.form.graph.as_truth(path).is_none() {
                            let mask = self.operand(path, &plan.leaves);
                            value = quote!(<M::Rounds as Number>::select(#mask, #value, mode.load(#fields)));
                        }
                        statements.extend(quote!(mode.store(#fields, #value);));
                    }
                    continue;
                }
                _ => continue,
            };
            statements.extend(quote!(#name = #value;));
            declared.push(name);
        }
        let found = places.into_iter().enumerate().map(|(number, place)| {
            let (items, [buffer, index]) =
                (format_ident!("items_{number}"), place.map(|id| self.nodes.own(id)));
            quote!(let Some(#items) = #buffer.rounds::<M>(#index) else { break };)
        });
        (found.collect(), quote!(let (#(#declared,)*); #statements))
    }

    /// Statements that declare the vectors of `leaves`, and those that fill a `lane` of the varying ones.
    fn leaves(&self, leaves: &Leaves, stride: i64) -> (TokenStream, TokenStream) {
        // A mask goes into its lane as a number.
        let packed = |id: NodeId| match (self.schedule.form.graph.sort(id), self.nodes.own(id)) {
            (Sort::Mask, mask) => quote!(L::select(#mask, lanes.splat(1.0), lanes.splat(0.0))),
            (_, number) => number,
        };
        let (fixed, spread) =
            (leaves.fixed.iter().map(|&id| vector(id)), leaves.fixed.iter().map(|&id| packed(id)));
        let varying = leaves.varying.iter().map(|leaf| vector(leaf.0));
        let put = leaves.varying.iter().map(|&(id, step)| match (vector(id), packed(id), step) {
            (name, number, Some(step)) => {
                let step = (step * stride) as f64;
                quote!(if lane == 0 { #name = mode.spread(#number) + mode.counted() * zero.splat(#step); })
            }
            (name, number, None) => quote!(M::put(&mut #name, lane, #number);),
        });
        let declared = quote! {
            let zero = mode.spread(lanes.splat(-0.0));
            #(let #fixed = mode.spread(#spread);)*
            #(let mut #varying = zero;)*
        };
        (declared, put.collect())
    }

    fn in_vectors(&self, id: NodeId, leaves: &Leaves) -> TokenStream {
        let graph = &self.schedule.form.graph;
        if let Node::Source(Source::Held(register)) = graph[id] {
            let held = held(register);
            return quote!(#held);
        }
        let operands: Vec<TokenStream> =
            graph.operands(id).into_iter().map(|operand| self.operand(operand, leaves)).collect();
        arithmetic(graph[id], &operands, Exactness::Any, &quote!(<M::Rounds as Number>))
    }

    fn operand(&self, id: NodeId, leaves: &Leaves) -> TokenStream {
        let graph = &self.schedule.form.graph;
        let is_leaf = leaves.fixed.contains(&id) || leaves.varying.iter().any(|leaf| leaf.0 == id);
        match (graph[id], vector(id)) {
            (_, flag) if is_leaf && graph.sort(id) == Sort::Mask => {
                quote!(#flag.equals(lanes.splat(1.0)))
            }
            (Node::Source(Source::Held(_)), _) if !is_leaf => self.in_vectors(id, leaves),
            (_, name) => quote!(#name),
        }
    }
}
