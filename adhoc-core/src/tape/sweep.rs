//! The reverse sweep.

use std::collections::BTreeMap;
use std::ops::Range;

use super::recording::{self, External};
use super::statements::{Id, Label, Statements};
use crate::lanes::Packed;
use crate::real::Real;
use crate::real::slopes::{absent, is_absent, product, seed};
use crate::simd::{Job, SimdLevel};

/// Where a sweep keeps its adjoints.
pub(super) trait Adjoints<T> {
    fn at(&mut self, id: Id) -> &mut T;
}

impl<T> Adjoints<T> for Vec<T> {
    #[inline]
    fn at(&mut self, id: Id) -> &mut T {
        &mut self[id as usize]
    }
}

/// Adjoints for a stretch at the end of the tape, and for the few earlier results that it uses.
pub(super) struct Stretch<T> {
    pub start: Id,
    pub inside: Vec<T>,
    pub earlier: BTreeMap<Id, T>,
}

impl<T: Real> Adjoints<T> for Stretch<T> {
    fn at(&mut self, id: Id) -> &mut T {
        match id.checked_sub(self.start) {
            Some(offset) => &mut self.inside[offset as usize],
            None => self.earlier.entry(id).or_insert_with(absent),
        }
    }
}

/// Passes the adjoint of each result from `start` on to its operands, and clears it. Inputs keep theirs.
pub(super) fn sweep<T: Real + 'static>(start: Id, adjoints: &mut impl Adjoints<T>) {
    let (mut end, mut externals) =
        recording::with::<T, _>(|all| (all.current.statements.len(), all.current.externals.len()));
    loop {
        let external = recording::with::<T, _>(|all| {
            let next =
                all.current.externals[..externals].last().filter(|e| e.results.start >= start);
            let ids = next.map_or(start, |external| external.results.end)..end;
            let statements = &all.current.statements;
            if T::LANES > 1 {
                SimdLevel::current().dispatch(Pass { statements, ids, adjoints });
            } else {
                Pass { statements, ids, adjoints }.run(0.0);
            }
            next.cloned()
        });
        let Some(external) = external else { return };
        (end, externals) = (external.results.start, externals - 1);

        let taken: Vec<T> = external
            .results
            .clone()
            .map(|id| std::mem::replace(adjoints.at(id), absent()))
            .collect();
        bridge(&external, taken, |id, adjoint| *adjoints.at(id) += adjoint);
    }
}

/// A sweep of statements with no external function among them.
struct Pass<'a, T, A> {
    statements: &'a Statements<T>,
    ids: Range<Id>,
    adjoints: &'a mut A,
}

impl<T: Real, A: Adjoints<T>> Job for Pass<'_, T, A> {
    #[inline(always)]
    fn run<L: Packed>(self, _: L) {
        for id in self.ids.rev() {
            let adjoint = *self.adjoints.at(id);
            if is_absent(adjoint) {
                continue;
            }
            let (label, operands) = self.statements.get(id);
            if !matches!(label, Label::Input) {
                *self.adjoints.at(id) = absent();
            }
            for &(operand, slope) in operands {
                *self.adjoints.at(operand) += product(slope, adjoint);
            }
        }
    }
}

/// Runs an external function on the adjoints of its results, and has `add` add to those of its inputs.
pub(super) fn bridge<T: Real>(external: &External<T>, taken: Vec<T>, mut add: impl FnMut(Id, T)) {
    if taken.iter().all(|&adjoint| is_absent(adjoint)) {
        return;
    }
    let mut gained = vec![T::from(0.0); external.inputs.len()];
    (external.reverse)(
        &taken.into_iter().map(|adjoint| adjoint + 0.0).collect::<Vec<T>>(),
        &mut gained,
    );
    for (input, adjoint) in external.inputs.iter().zip(gained) {
        input.iter().for_each(|&id| add(id, adjoint + 0.0));
    }
}

/// Adds a user's `weight` to an adjoint. That of an undefined result is undefined too.
pub(super) fn add_seed<T: Real>(adjoint: &mut T, value: T, weight: T) {
    *adjoint += product(seed(weight), T::select(value.is_nan(), value, T::from(1.0)));
}
