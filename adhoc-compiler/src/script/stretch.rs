//! One fused kernel of a function that falls back: its results, and their slopes in its leaves.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::Span;
use syn::Result;

use super::Nest;
use crate::graph::{Graph, Node, NodeId, Source};
use crate::lower::{Lowered, Plan};
use crate::optimize::{Program, optimize};
use crate::taylor::{Goal, differentiate};

pub struct Stretch {
    pub nest: Nest,
    /// Leaves that are read from shadows, as nodes of the function's graph.
    pub active: Vec<NodeId>,
    /// Leaves that the script has as plain numbers.
    pub passive: Vec<NodeId>,
    pub results: Vec<NodeId>,
    /// The result and the active leaf of each slope that is not always absent.
    pub slopes: Vec<(usize, usize)>,
    /// Its parameters are the leaves. Its outputs are the results, then the slopes.
    pub program: Program,
}

impl Stretch {
    /// Cuts what `results` are computed from out of `whole`, as far back as `is_leaf` holds.
    pub(super) fn new(
        whole: &Graph,
        names: &[(String, NodeId, bool)],
        nest: Nest,
        results: Vec<NodeId>,
        is_leaf: impl Fn(NodeId) -> bool,
        span: Span,
    ) -> Result<Self> {
        let (mut active, mut passive, mut inner) = (Vec::new(), Vec::new(), Vec::new());
        let mut pending: BTreeSet<NodeId> = results.iter().copied().collect();
        while let Some(id) = pending.pop_last() {
            match whole[id] {
                Node::Source(_) if !whole.is_active(id) => passive.push(id),
                node if matches!(node, Node::Source(_)) || is_leaf(id) => active.push(id),
                node => {
                    inner.push(id);
                    whole.for_each_operand(node, |operand| pending.extend([operand]));
                }
            }
        }
        [&mut active, &mut passive, &mut inner].into_iter().for_each(|ids| ids.reverse());

        let (mut graph, mut new) = (Graph::default(), BTreeMap::new());
        for (position, &id) in active.iter().chain(&passive).enumerate() {
            let add = if position < active.len() { Graph::input } else { Graph::source };
            new.insert(id, add(&mut graph, Source::Parameter(position)));
        }
        for id in inner {
            new.insert(id, graph.insert(whole[id].map(|operand| new[&operand])));
        }
        let names = names
            .iter()
            .filter_map(|(name, id, is_own)| Some((name.clone(), *new.get(id)?, *is_own)));
        let lowered = Lowered {
            graph,
            inputs: active.iter().map(|id| new[id]).collect(),
            results: results.iter().map(|id| new[id]).collect(),
            names: names.collect(),
            shortfalls: Vec::new(),
            plan: Plan::default(),
            unrolled_steps: 0,
        };

        let mut differentiated = differentiate(&lowered, &Goal::slopes(active.len(), span))?;
        let (mut outputs, mut slopes) = (lowered.results.clone(), Vec::new());
        for (result, row) in differentiated.outputs.chunks(1 + active.len()).enumerate() {
            for (leaf, &slope) in row[1..].iter().enumerate() {
                if differentiated.graph.as_constant(slope) != Some(0.0) {
                    outputs.push(slope);
                    slopes.push((result, leaf));
                }
            }
        }
        differentiated.outputs = outputs;
        let program = optimize(&lowered, differentiated, &[])?;
        Ok(Self { nest, active, passive, results, slopes, program })
    }
}
