//! A kernel on the tape: one statement for each result.

use super::recording::Recordings;
use super::stamps::Key;
use super::statements::{Entry, Id, Label};
use super::{Var, local};
use crate::kernel::{Call, Given, Kernel, Program, SlopeVisitor};
use crate::number::Packed;
use crate::real::Real;
use crate::real::arrays::from_fn;
use crate::real::vectors::{on_plain, store};
use crate::simd::Job;

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn apply<'a, K, T, const P: usize, const S: usize, const O: usize, const R: usize>(
    call: &Call<K, Var<T>, impl Given<'a, Var<T>>, P, S, O>,
) -> [Var<T>; R]
where
    K: Kernel + Program<P, S, O>,
    T: Real + 'static,
{
    let values = call.map(|x| &x.value);
    let mut any = Any(call.map_to(|x| x.key), false);
    K::visit_slopes(&mut any);
    if const { K::GRADIENT.is_empty() } {
        let inputs = || (0..K::INPUTS.len()).map(|input| *call.input(input));
        if inputs().any(Var::is_active) {
            return values.linearize(|value, slopes| {
                Var::with_gradient(value, inputs().zip(slopes.iter().copied()))
            });
        }
    }
    if !any.1 {
        let values: [T; R] = values.apply();
        return from_fn(|k| Var::constant(values[k]));
    }
    let mut results = [Var::from(0.0); R];
    if const { T::IS_PLAIN } {
        on_plain::<T>(InVectors { call: *call, results: &mut results });
    } else {
        let outputs = T::first_order(&values);
        local::with(|all| {
            let is_dense = check(call, all);
            let (next, room) = (all.current.next, all.current.room(K::SLOPES));
            let put = |output: usize, place: &mut T| *place = outputs[output];
            let (entries, nodes) = write(call, put, is_dense, room, next, &mut results);
            all.current.commit(entries, nodes);
        });
    }
    results
}

/// Reads the inputs' lanes where they are, and writes the slopes straight to the tape.
struct InVectors<'r, C, T: Real + 'static, const R: usize> {
    call: C,
    results: &'r mut [Var<T>; R],
}

impl<'a, K, T, G, const P: usize, const S: usize, const O: usize, const R: usize> Job
    for InVectors<'_, Call<K, Var<T>, G, P, S, O>, T, R>
where
    G: Given<'a, Var<T>>,
    K: Kernel + Program<P, S, O>,
    T: Real + 'static,
{
    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { T::LANES >= D::WIDTH } { self.run(double) } else { self.run(lanes) }
    }

    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        let Self { call, results } = self;
        local::with::<T, _>(
            #[inline(always)]
            |all| {
                let is_dense = check(&call, all);
                let (next, room) = (all.current.next, all.current.room(K::SLOPES));
                let (mut entries, mut nodes) = (0, 0);
                for first in (0..T::LANES).step_by(L::WIDTH) {
                    let ((parameters, slots), mut outputs) =
                        (call.in_vector(lanes, first), [lanes; O]);
                    // As with operators, an undefined value spoils its derivatives when it is seeded.
                    K::run(&parameters, &slots, &mut outputs);
                    (entries, nodes) = write(
                        &call,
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
fn check<'a, K, T, const P: usize, const S: usize, const O: usize>(
    call: &Call<K, Var<T>, impl Given<'a, Var<T>>, P, S, O>,
    all: &mut Recordings<T>,
) -> bool
where
    K: Kernel + Program<P, S, O>,
    T: Real + 'static,
{
    let mut checker = Checker { key: call.map_to(|x| x.key), all, is_dense: true };
    K::visit_slopes(&mut checker);
    checker.is_dense
}

/// Fills `room` and `results`, whose keys start at `next`. `put` stores the output at a
/// position. Returns how many entries and nodes that took.
#[inline(always)]
fn write<'a, K, T, const P: usize, const S: usize, const O: usize>(
    call: &Call<K, Var<T>, impl Given<'a, Var<T>>, P, S, O>,
    put: impl Fn(usize, &mut T),
    is_dense: bool,
    room: &mut [Entry<T>],
    next: Key,
    results: &mut [Var<T>],
) -> (u32, Id)
where
    K: Kernel + Program<P, S, O>,
    T: Real + 'static,
{
    let (key, stride) = (call.map_to(|x| x.key), K::ENTRIES);
    let mut writer = Writer {
        key,
        put,
        stride,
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
        K::visit_slopes(&mut writer);
    } else {
        writer.is_dense = false;
        K::visit_slopes(&mut writer);
    }
    (writer.end as u32, writer.nodes)
}

struct Writer<'a, T: Real + 'static, F, V> {
    key: F,
    put: V,
    /// From the value of one result to that of the next, among the outputs.
    stride: usize,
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

impl<T: Real, F, V> SlopeVisitor for Writer<'_, T, F, V>
where
    F: Fn(usize) -> Key,
    V: Fn(usize, &mut T),
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope(&mut self, leaf: usize, output: usize) {
        let key = (self.key)(leaf);
        if self.is_dense || key.is_active() {
            let entry = &mut self.room[self.end];
            entry.set_operand(key);
            (self.put)(output, &mut entry.slope);
            self.end += 1;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn result(&mut self, number: usize) {
        let result = &mut self.results[number];
        (self.put)(number * self.stride, &mut result.value);
        if self.end > self.start {
            self.room[self.end - 1].close(Label::Kernel, self.end - self.start);
            result.key = self.next.plus(self.nodes);
            (self.start, self.nodes) = (self.end, self.nodes + 1);
        }
    }
}

/// Finds whether any operand is active.
struct Any<F>(F, bool);

impl<F: Fn(usize) -> Key> SlopeVisitor for Any<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope(&mut self, leaf: usize, _: usize) {
        self.1 = self.1 || (self.0)(leaf).is_active();
    }

    #[inline]
    fn result(&mut self, _: usize) {}
}

struct Checker<'a, T, F> {
    key: F,
    all: &'a mut Recordings<T>,
    is_dense: bool,
}

impl<T: Real, F: Fn(usize) -> Key> SlopeVisitor for Checker<'_, T, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slope(&mut self, leaf: usize, _: usize) {
        let key = (self.key)(leaf);
        if !self.all.alive.contains(key) {
            std::hint::cold_path();
            self.is_dense &= key.is_active();
            self.all.check(key);
        }
    }

    #[inline]
    fn result(&mut self, _: usize) {}
}
