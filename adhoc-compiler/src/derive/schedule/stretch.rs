//! One fused kernel of the generic program: its results, and their slopes in its operands.

use std::collections::BTreeMap;

use super::Rounding;
use crate::derive::cost::is_literal;
use crate::derive::line::Line;
use crate::derive::program::{Program, optimize};
use crate::derive::taylor::{Goal, differentiate};
use crate::form::{Form, Nest};
use crate::graph::{Comparison, Graph, NodeId, Sort, Source};

pub struct Stretch {
    pub nest: Nest,
    /// Its operands, as nodes of the form.
    pub active: Vec<NodeId>,
    /// The numbers and masks that it reads besides.
    pub passive: Vec<NodeId>,
    pub results: Vec<NodeId>,
    /// The result and the operand of each slope that is not always absent.
    pub slopes: Vec<(usize, usize)>,
    /// Its parameters are both kinds of leaf. Its outputs are the results, then the slopes.
    pub program: Program,
}

impl Stretch {
    /// `None` if it is too large to compile.
    pub(super) fn new(
        form: &Form,
        nest: Nest,
        (inner, leaves): (&[NodeId], &[NodeId]),
        results: Vec<NodeId>,
        rounding: Rounding,
    ) -> Option<Self> {
        let (whole, mut graph, mut new) = (&form.graph, Graph::default(), BTreeMap::new());
        let (literals, leaves): (Vec<NodeId>, Vec<NodeId>) =
            leaves.iter().partition(|&&id| is_literal(whole[id]));
        let (active, passive): (Vec<NodeId>, Vec<NodeId>) =
            leaves.iter().partition(|&&id| whole.is_active(id));
        for (position, &id) in active.iter().chain(&passive).enumerate() {
            let add = if position < active.len() { Graph::input } else { Graph::source };
            let mut leaf = add(&mut graph, Source::Parameter(position));
            if whole.sort(id) == Sort::Mask {
                let set = graph.constant(adhoc_core::TRUE);
                leaf = graph.compare(Comparison::Equals, leaf, set);
            }
            new.insert(id, leaf);
        }
        for &id in literals.iter().chain(inner) {
            let copy = graph.insert(whole[id].map(|operand| new[&operand]));
            graph.by_libm.extend(whole.by_libm.contains(&id).then_some(copy));
            new.insert(id, copy);
        }
        let names = form
            .names
            .iter()
            .filter_map(|(name, id, is_own)| Some((name.clone(), *new.get(id)?, *is_own)));
        let (inputs, own): (Vec<NodeId>, Vec<NodeId>) =
            [&active, &results].map(|ids| ids.iter().map(|id| new[id]).collect()).into();
        let decisive = if rounding == Rounding::Exact { own.clone() } else { Vec::new() };
        let line = Line {
            graph,
            inputs,
            results: own,
            names: names.collect(),
            decisive,
            ..Line::default()
        };

        let mut differentiated = differentiate(&line, &Goal::slopes(active.len()))?;
        let (mut outputs, mut slopes) = (line.results.clone(), Vec::new());
        for (result, row) in differentiated.outputs.chunks(1 + active.len()).enumerate() {
            for (leaf, &slope) in row[1..].iter().enumerate() {
                if differentiated.graph.as_constant(slope) != Some(0.0) {
                    outputs.push(slope);
                    slopes.push((result, leaf));
                }
            }
        }
        differentiated.outputs = outputs;
        let program = optimize(&line, differentiated, &[]).ok()?;
        Some(Self { nest, active, passive, results, slopes, program })
    }
}
