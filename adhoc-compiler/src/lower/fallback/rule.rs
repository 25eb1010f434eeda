//! A function with a user's rule, on the tape: its Taylor polynomial about the host's arguments.
//!
//! Unlike a node that holds the derivatives, that is right on any numbers, up to the rule's order.

use adhoc_core::rules::{Binary, factorials};

use crate::graph::NodeId;
use crate::lower::Lowerer;
use crate::request::UserRule;

impl Lowerer<'_> {
    /// `taps` hold the value, the derivatives, then the arguments. `None` is a passive argument.
    pub(in crate::lower) fn polynomial(
        &mut self,
        rule: &UserRule,
        arguments: &[Option<NodeId>],
        taps: &[NodeId],
    ) -> NodeId {
        let graph = &mut self.graph;
        let (derivatives, point) = taps[1..].split_at(rule.derivatives.len());
        let changes = arguments.iter().zip(point);
        let changes: Vec<Option<NodeId>> = changes
            .map(|(argument, &at)| argument.map(|x| graph.binary(Binary::Sub, x, at)))
            .collect();
        let mut sum = taps[0];
        for (positions, &derivative) in rule.derivatives.iter().zip(derivatives) {
            let divisor = graph.constant(factorials(positions));
            let coefficient = graph.binary(Binary::Div, derivative, divisor);
            let mut factors = positions.iter().map(|&position| changes[position]);
            let term = factors.try_fold(coefficient, |term, change| {
                Some(graph.binary(Binary::Mul, term, change?))
            });
            sum = term.map_or(sum, |term| graph.binary(Binary::Add, sum, term));
        }
        sum
    }
}
