//! Sweeps that a panic cannot leave half done.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use super::local;
use super::recording::Recording;
use super::statements::{Id, Position, Statement, pop};
use super::sweep::{Adjoints, sweep};
use crate::real::Real;

/// Copying the adjoints of this many nodes costs about as much as reading one entry.
const NODES_PER_ENTRY: usize = 4;

/// Adjoints that can be put back as they were.
pub(super) trait Undo<T>: Adjoints<T> {
    type Saved;

    fn save(&self, nodes: &[Range<Id>]) -> Self::Saved;
    fn restore(&mut self, nodes: &[Range<Id>], saved: Self::Saved);
    /// Makes those of all nodes before `end` NaN.
    fn spoil(&mut self, end: Id);
}

/// Sweeps, and returns any panic, for the caller to resume once the adjoints are back on the tape.
///
/// Only a sweep that meets a user's external function pays for a copy. After a panic in any other,
/// the adjoints are NaN.
pub(super) fn try_sweep<T: Real + 'static, A: Undo<T> + ?Sized>(
    start: Position,
    adjoints: &mut A,
) -> thread::Result<()> {
    let (end, nodes) =
        local::with::<T, _>(|all| (all.current.next.id(), at_risk(&all.current, start)));
    let saved = nodes.map(|nodes| (adjoints.save(&nodes), nodes));
    catch_unwind(AssertUnwindSafe(|| sweep(start, adjoints))).inspect_err(|_| match saved {
        Some((saved, nodes)) => adjoints.restore(&nodes, saved),
        None => adjoints.spoil(end),
    })
}

/// The nodes whose adjoints a sweep to `start` can change, if it meets a user's external function.
#[inline]
fn at_risk<T: Real>(recording: &Recording<T>, start: Position) -> Option<Vec<Range<Id>>> {
    let externals = recording.externals.iter().rev();
    let externals = externals.take_while(|external| external.results.start >= start.nodes);
    externals.clone().find(|external| external.is_users)?;
    let (end, mut nodes) = (recording.end(), Vec::new());
    if start.nodes as usize <= NODES_PER_ENTRY * (end.entries - start.entries) {
        nodes.push(0..start.nodes);
    } else {
        // A short path after a long set-up must not pay for all of that.
        nodes.extend(externals.flat_map(|external| external.operands()));
        for mut entries in recording.statements.pieces(start.entries..end.entries) {
            while let Some(statement) = pop(&mut entries) {
                let Statement::Node(operands) = statement else { continue };
                let earlier = operands.iter().map(|x| x.operand()).filter(|&id| id < start.nodes);
                nodes.extend(earlier.map(|id| id..id + 1));
            }
        }
    }
    nodes.push(start.nodes..end.nodes);
    Some(nodes)
}

impl<T: Real> Undo<T> for [T] {
    type Saved = Vec<T>;

    fn save(&self, nodes: &[Range<Id>]) -> Vec<T> {
        let mut saved = Vec::with_capacity(nodes.iter().map(Range::len).sum());
        for run in nodes {
            saved.extend_from_slice(&self[run.start as usize..run.end as usize]);
        }
        saved
    }

    fn restore(&mut self, nodes: &[Range<Id>], saved: Vec<T>) {
        nodes.iter().cloned().flatten().zip(saved).for_each(|(id, old)| self[id as usize] = old);
    }

    fn spoil(&mut self, end: Id) {
        self[..end as usize].fill(T::from(f64::NAN));
    }
}
