//! The reverse sweep.

use std::collections::BTreeMap;
use std::ops::Range;

use super::external::External;
use super::local;
use super::statements::{Entry, Id, Label, Position, Statement, Statements, pop, pop_exactly};
use crate::number::Packed;
use crate::real::Real;
use crate::real::slopes::{absent, is_absent, product, seed};
use crate::real::vectors::{load, store};
use crate::simd::{Job, SimdLevel};

/// Where a sweep keeps its adjoints.
pub(super) trait Adjoints<T> {
    /// Whether a step is worth running in vectors.
    const IS_WIDE: bool;

    /// Passes the adjoint of a node on to its operands, and clears it. Must be inlined, for [`Job`].
    fn step<L: Packed>(&mut self, lanes: L, id: Id, operands: &[Entry<T>]);
    /// The same for the results of an external function.
    fn bridge(&mut self, external: &External<T>);
}

/// Passes on the adjoint of each result from `start` on. Inputs keep theirs.
pub(super) fn sweep<T: Real + 'static, A: Adjoints<T> + ?Sized>(start: Position, adjoints: &mut A) {
    let (mut end, mut externals) =
        local::with::<T, _>(|all| (all.current.end(), all.current.externals.len()));
    while end.entries > start.entries {
        let external = local::with::<T, _>(|all| {
            let statements = &all.current.statements;
            let pass = Pass { statements, start: start.entries, end: &mut end, adjoints };
            if const { A::IS_WIDE } {
                SimdLevel::current().dispatch(pass)
            } else {
                pass.run(0.0)
            }
            (end.entries > start.entries).then(|| all.current.externals[externals - 1].clone())
        });
        // Outside the borrow, so that it can open a tape of its own.
        if let Some(external) = external {
            adjoints.bridge(&external);
            end = Position { entries: end.entries - 1, nodes: external.results.start };
            externals -= 1;
        }
    }
}

/// Moves `end` back to `start`, or to an external function.
struct Pass<'a, T, A: ?Sized> {
    statements: &'a Statements<T>,
    start: usize,
    end: &'a mut Position,
    adjoints: &'a mut A,
}

impl<T: Real, A: Adjoints<T> + ?Sized> Job for Pass<'_, T, A> {
    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { T::IS_PLAIN && T::LANES >= D::WIDTH } {
            self.run(double)
        } else {
            self.run(lanes)
        }
    }

    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        let (adjoints, mut id) = (self.adjoints, self.end.nodes);
        for mut entries in self.statements.pieces(self.start..self.end.entries) {
            self.end.entries -= entries.len();
            loop {
                while !A::IS_WIDE
                    && let Some(operands) = pop_exactly::<T, 2>(&mut entries)
                {
                    id -= 1;
                    adjoints.step(lanes, id, operands);
                }
                match pop(&mut entries) {
                    Some(Statement::Node(operands)) => {
                        id -= 1;
                        adjoints.step(lanes, id, operands);
                    }
                    Some(Statement::Run(Label::Input, nodes)) => id -= nodes,
                    Some(Statement::Run(..)) => return self.end.entries += entries.len() + 1,
                    None => break,
                }
            }
        }
    }
}

/// One adjoint for each node.
trait Single<T> {
    fn at(&mut self, id: Id) -> &mut T;
    fn take(&mut self, ids: Range<Id>) -> Vec<T>;
    /// Adds to those from `first` on.
    fn add(&mut self, first: Id, gained: &[T]);
}

macro_rules! single {
    ($($ty:ty),*) => {$(
        impl<T: Real> Adjoints<T> for $ty {
            const IS_WIDE: bool = T::LANES > 1;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn step<L: Packed>(&mut self, lanes: L, id: Id, operands: &[Entry<T>]) {
                let adjoint = std::mem::replace(self.at(id), absent());
                if const { T::IS_PLAIN && T::LANES > 1 } {
                    step_in_vectors(self, lanes, &adjoint, operands);
                } else if !is_absent(adjoint) {
                    let may_be_flat = operands[operands.len() - 1].may_be_flat();
                    for entry in operands {
                        accumulate(self.at(entry.operand()), entry.slope, may_be_flat, adjoint);
                    }
                }
            }

            fn bridge(&mut self, external: &External<T>) {
                external.bridge(self.take(external.results.clone()), |id, gained| self.add(id, gained));
            }
        }
    )*};
}
single!([T], Stretch<T>);

/// Adds a product, of which neither factor is absent in every lane.
#[cfg_attr(not(debug_assertions), inline(always))]
fn accumulate<T: Real>(sum: &mut T, slope: T, may_be_flat: bool, adjoint: T) {
    if T::LANES == 1 {
        // The zero that makes the sum present is added where the next node does not wait for it.
        *sum = (*sum + 0.0) + slope * adjoint;
    } else {
        let is_absent = T::is_absent(slope) & may_be_flat.into() | T::is_absent(adjoint);
        *sum += T::select(is_absent, absent(), slope * adjoint + 0.0);
    }
}

/// The same for each operand, on plain lanes.
#[inline(always)]
fn step_in_vectors<T: Real, L: Packed>(
    adjoints: &mut (impl Single<T> + ?Sized),
    lanes: L,
    adjoint: &T,
    operands: &[Entry<T>],
) {
    let may_be_flat = operands[operands.len() - 1].may_be_flat();
    for first in (0..T::LANES).step_by(L::WIDTH) {
        let adjoint = load(lanes, adjoint, first);
        let is_flat = absent_lanes(adjoint);
        if !L::any(!is_flat) {
            continue;
        }
        for entry in operands.iter().rev() {
            let (sum, slope) = (adjoints.at(entry.operand()), load(lanes, &entry.slope, first));
            let term = term(slope, may_be_flat, adjoint, is_flat);
            store(load(lanes, sum, first) + term, sum, first);
        }
    }
}

/// [`product`] in a vector. `is_flat` is where `adjoint` is absent.
#[inline(always)]
pub(super) fn term<L: Packed>(slope: L, may_be_flat: bool, adjoint: L, is_flat: L::Mask) -> L {
    let is_flat = if may_be_flat { is_flat | absent_lanes(slope) } else { is_flat };
    L::select(is_flat, slope.splat(absent()), slope * adjoint + slope.splat(0.0))
}

/// Where `x` is `-0.0`.
#[inline(always)]
pub(super) fn absent_lanes<L: Packed>(x: L) -> L::Mask {
    let zero = x.splat(0.0);
    x.equals(zero) & x.splat(1.0).copysign(x).below(zero)
}

impl<T: Real> Single<T> for [T] {
    #[inline]
    fn at(&mut self, id: Id) -> &mut T {
        &mut self[id as usize]
    }

    fn take(&mut self, ids: Range<Id>) -> Vec<T> {
        let adjoints = self[ids.start as usize..ids.end as usize].iter_mut();
        adjoints.map(|adjoint| std::mem::replace(adjoint, absent())).collect()
    }

    fn add(&mut self, first: Id, gained: &[T]) {
        self[first as usize..].iter_mut().zip(gained).for_each(|(sum, &term)| *sum += term);
    }
}

/// Adjoints for a stretch at the end of the tape, and for the few earlier results that it uses.
pub(super) struct Stretch<T> {
    pub start: Id,
    pub inside: Vec<T>,
    pub earlier: BTreeMap<Id, T>,
}

impl<T: Real> Single<T> for Stretch<T> {
    fn at(&mut self, id: Id) -> &mut T {
        match id.checked_sub(self.start) {
            Some(offset) => &mut self.inside[offset as usize],
            None => self.earlier.entry(id).or_insert_with(absent),
        }
    }

    fn take(&mut self, ids: Range<Id>) -> Vec<T> {
        self.inside.take(ids.start - self.start..ids.end - self.start)
    }

    fn add(&mut self, first: Id, gained: &[T]) {
        (first..).zip(gained).for_each(|(id, &term)| *self.at(id) += term);
    }
}

/// Adds a user's `weight` to an adjoint. That of an undefined result is undefined too.
#[inline]
pub(super) fn add_seed<T: Real>(adjoint: &mut T, value: T, weight: T) {
    *adjoint += product(seed(weight), T::select(value.is_nan(), value, T::from(1.0)));
}
