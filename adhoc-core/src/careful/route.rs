//! Which side of each branch of a trace counts, at its own point and beside it.
//!
//! A branch that the function took stays taken, so that a kink nearby does not show. One on the far
//! side of a guard was never taken, and is decided afresh at each point. That finds a true kink there.

use super::trace::{Id, Op, Trace};
use crate::heap::{Vec, vec};

pub(super) struct Route<'a> {
    pub trace: &'a Trace,
    pub roots: Vec<Id>,
    /// Each mask that is the same at every point.
    pub fixed: Vec<Option<bool>>,
    /// The operations that the roots may need, in order.
    pub needed: Vec<Id>,
}

impl<'a> Route<'a> {
    /// With every branch as it was taken.
    pub fn taken(trace: &'a Trace, roots: Vec<Id>) -> Self {
        Self::new(trace, roots, (0..trace.ops.len()).map(|id| Some(trace.holds(id))).collect())
    }

    /// Round the guards `lifted`. Only the comparisons in `kept` stay as they were.
    pub fn around(trace: &'a Trace, lifted: &[Id], kept: &[bool]) -> Self {
        let mut fixed: Vec<Option<bool>> = Vec::with_capacity(trace.ops.len());
        for (id, op) in trace.ops.iter().enumerate() {
            fixed.push(match *op {
                Op::Guard => Some(trace.holds(id) && lifted.binary_search(&id).is_err()),
                Op::Not(a) => fixed[a].map(|truth| !truth),
                Op::And(two) => match two.map(|a| fixed[a]) {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [a, b] => a.and(b),
                },
                _ => (*op == Op::Given || kept.get(id) == Some(&true)).then(|| trace.holds(id)),
            });
        }
        Self::new(trace, trace.results.clone(), fixed)
    }

    /// Whether it lacks its end, or passive numbers that the host never came to.
    pub fn is_blind(&self) -> bool {
        let is_unfilled =
            |&id: &Id| self.trace.ops[id] == Op::Given && self.trace.values[id].is_nan();
        self.trace.is_cut_short || self.needed.iter().any(is_unfilled)
    }

    fn new(trace: &'a Trace, roots: Vec<Id>, fixed: Vec<Option<bool>>) -> Self {
        let needed = reached(trace, &roots, |mask| fixed[mask]);
        Self { trace, roots, fixed, needed }
    }
}

/// What `roots` are computed from, in order. Of a branch whose mask has a `truth`, only that side.
pub(super) fn reached(trace: &Trace, roots: &[Id], truth: impl Fn(Id) -> Option<bool>) -> Vec<Id> {
    let (mut is_reached, mut ids) = (vec![false; trace.ops.len()], Vec::new());
    roots.iter().for_each(|&root| is_reached[root] = true);
    for (id, op) in trace.ops.iter().enumerate().rev() {
        match *op {
            _ if !is_reached[id] => continue,
            Op::Select([mask, a, b]) if let Some(holds) = truth(mask) => {
                is_reached[if holds { a } else { b }] = true;
            }
            Op::Below(_) | Op::AtMost(_) | Op::Equals(_) | Op::Not(_) | Op::And(_)
                if truth(id).is_some() => {}
            _ => op.operands().iter().for_each(|&operand| is_reached[operand] = true),
        }
        ids.push(id);
    }
    ids.reverse();
    ids
}

/// For each operation, whether it is a mask that decided the results.
pub(super) fn decisive(trace: &Trace) -> Vec<bool> {
    let mut decides = vec![false; trace.ops.len()];
    for id in reached(trace, &trace.results, |mask| Some(trace.holds(mask))) {
        if let Op::Select([mask, ..]) = trace.ops[id] {
            decides[mask] = true;
        }
    }
    for (id, op) in trace.ops.iter().enumerate().rev() {
        match *op {
            _ if !decides[id] => {}
            Op::Not(a) => decides[a] = true,
            // The earlier of two that fail is the outer branch, and the other was never asked.
            Op::And([a, b]) => match [a.min(b), a.max(b)].into_iter().find(|&x| !trace.holds(x)) {
                Some(failed) => decides[failed] = true,
                None => (decides[a], decides[b]) = (true, true),
            },
            _ => {}
        }
    }
    decides
}
