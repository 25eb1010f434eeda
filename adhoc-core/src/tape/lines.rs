//! A straight line on the tape: one statement for each result.

use super::recording::Recordings;
use super::stamps::Key;
use super::statements::{Entry, Id, Label};
use super::{Var, local};
use crate::number::Packed;
use crate::real::Real;
use crate::real::arrays::from_fn;
use crate::real::external::{Given, SlopeVisitor, StraightLine, within};
use crate::real::slopes::is_absent;
use crate::real::vectors::{load, on_plain, store};
use crate::simd::Job;

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn record<'a, F: StraightLine<O>, T: Real + 'static, const O: usize, const R: usize>(
    line: F,
    given: impl Given<'a, Var<T>>,
) -> [Var<T>; R] {
    let (values, keys) = (within(given, |x| &x.value), within(given, |x| &x.key));
    let mut any = Any(keys, false);
    F::visit_slopes(&mut any);
    if !any.1 {
        let values: [T; R] = T::straight_line(line, values);
        return from_fn(|k| Var::passive(values[k]));
    }
    let mut results = [Var::from(0.0); R];
    if const { T::IS_PLAIN && F::RUNS_SLOPES } {
        on_plain::<T>(InVectors { line, given, results: &mut results });
    } else {
        let outputs = line.linearized(values);
        local::with(|all| {
            let is_dense = check::<F, T, O>(keys, all);
            let (next, room) = (all.current.next, all.current.room(F::SLOPES));
            let put = |output: usize, place: &mut T| *place = outputs[output];
            let (entries, nodes) = write::<F, T, O>(keys, put, is_dense, room, next, &mut results);
            all.current.commit(entries, nodes);
        });
    }
    results
}

/// Reads the operands' lanes where they are, and writes the slopes straight to the tape.
struct InVectors<'r, F, G, T: Real + 'static, const O: usize, const R: usize> {
    line: F,
    given: G,
    results: &'r mut [Var<T>; R],
}

impl<'a, F, G, T, const O: usize, const R: usize> Job for InVectors<'_, F, G, T, O, R>
where
    F: StraightLine<O>,
    G: Given<'a, Var<T>>,
    T: Real + 'static,
{
    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { T::LANES >= D::WIDTH } { self.run(double) } else { self.run(lanes) }
    }

    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        let Self { line, given, results } = self;
        let keys = within(given, |x| &x.key);
        local::with::<T, _>(
            #[inline(always)]
            |all| {
                let is_dense = check::<F, T, O>(keys, all);
                let (next, room) = (all.current.next, all.current.room(F::SLOPES));
                let (mut entries, mut nodes) = (0, 0);
                for first in (0..T::LANES).step_by(L::WIDTH) {
                    let mut outputs = [lanes; O];
                    line.run::<L, true>(
                        #[cfg_attr(not(debug_assertions), inline(always))]
                        |operand| load(lanes, given(operand), first),
                        &mut outputs,
                    );
                    (entries, nodes) = write::<F, T, O>(
                        keys,
                        #[inline(always)]
                        |output, value| store(outputs[output], value, first),
                        is_dense,
                        room,
                        next,
                        results,
                    );
                }
                all.current.commit(entries, nodes);
            },
        );
    }
}

/// Panics unless each active operand is on the tape, and tells whether all are active.
#[inline(always)]
fn check<'a, F: StraightLine<O>, T: Real + 'static, const O: usize>(
    key: impl Given<'a, Key>,
    all: &mut Recordings<T>,
) -> bool {
    let mut checker = Checker { key, all, is_dense: true };
    F::visit_slopes(&mut checker);
    checker.is_dense
}

/// Fills `room` and `results`, whose keys start at `next`. `put` stores the output at a
/// position. Returns how many entries and nodes that took.
#[inline(always)]
fn write<'a, F: StraightLine<O>, T: Real + 'static, const O: usize>(
    key: impl Given<'a, Key>,
    put: impl Fn(usize, &mut T),
    is_dense: bool,
    room: &mut [Entry<T>],
    next: Key,
    results: &mut [Var<T>],
) -> (u32, Id) {
    let mut writer = Writer {
        key,
        put,
        stride: F::STRIDE,
        marks_absence: F::MARKS_ABSENCE,
        is_dense: true,
        room,
        next,
        results,
        start: 0,
        end: 0,
        nodes: 0,
    };
    // Twice, so that in the usual case each entry has a constant place.
    if is_dense {
        F::visit_slopes(&mut writer);
    } else {
        writer.is_dense = false;
        F::visit_slopes(&mut writer);
    }
    (writer.end as u32, writer.nodes)
}

struct Writer<'a, T: Real + 'static, F, V> {
    key: F,
    put: V,
    /// From the value of one result to that of the next, among the outputs.
    stride: usize,
    marks_absence: bool,
    /// Whether every operand is known to be active.
    is_dense: bool,
    room: &'a mut [Entry<T>],
    next: Key,
    results: &'a mut [Var<T>],
    /// The entries of the current result.
    start: usize,
    end: usize,
    nodes: Id,
}

impl<'a, T: Real, F, V> SlopeVisitor for Writer<'_, T, F, V>
where
    F: Given<'a, Key>,
    V: Fn(usize, &mut T),
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope(&mut self, operand: usize, output: usize) {
        let key = *(self.key)(operand);
        if self.is_dense || key.is_active() {
            let entry = &mut self.room[self.end];
            entry.set_operand(key);
            (self.put)(output, &mut entry.slope);
            // With one lane, an entry cannot say that it is absent.
            self.end +=
                usize::from(!(self.marks_absence && T::LANES == 1 && is_absent(entry.slope)));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn result(&mut self, number: usize) {
        let result = &mut self.results[number];
        (self.put)(number * self.stride, &mut result.value);
        if self.end > self.start {
            let label = if self.marks_absence { Label::Gradient } else { Label::Kernel };
            self.room[self.end - 1].close(label, self.end - self.start);
            result.key = self.next.plus(self.nodes);
            (self.start, self.nodes) = (self.end, self.nodes + 1);
        }
    }
}

/// Finds whether any operand is active.
struct Any<F>(F, bool);

impl<'a, F: Given<'a, Key>> SlopeVisitor for Any<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope(&mut self, operand: usize, _: usize) {
        self.1 = self.1 || (self.0)(operand).is_active();
    }

    #[inline]
    fn result(&mut self, _: usize) {}
}

struct Checker<'a, T, F> {
    key: F,
    all: &'a mut Recordings<T>,
    is_dense: bool,
}

impl<'a, T: Real, F: Given<'a, Key>> SlopeVisitor for Checker<'_, T, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope(&mut self, operand: usize, _: usize) {
        let key = *(self.key)(operand);
        if !self.all.alive.contains(key) {
            std::hint::cold_path();
            self.is_dense &= key.is_active();
            self.all.check(key);
        }
    }

    #[inline]
    fn result(&mut self, _: usize) {}
}
