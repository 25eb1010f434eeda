//! External operations: functions that bring their own derivatives, which a number may take in place
//! of following their arithmetic.
//!
//! There are two kinds. A [`StraightLine`] has a fixed size, is inlined, and gives its slopes at once.
//! A [`Routine`] is sized at run time and has too many slopes to store, so it gives an adjoint.

use core::ops::Index;

use super::Real;
use super::arrays::from_fn;
use super::on_real::OnReal;
use super::vectors::{load, on_plain, store};
use crate::heap::Vec;
use crate::number::{Number, Packed};
use crate::simd::Job;

/// Finds each operand by its number. It borrows them, since lanes are costly to copy, and an array
/// takes it one pointer.
pub trait Given<'a, T: 'a>: Copy + Fn(usize) -> &'a T {}

impl<'a, T: 'a, F: Copy + Fn(usize) -> &'a T> Given<'a, T> for F {}

/// What is shown the slopes of a straight line, result by result.
pub trait SlopeVisitor {
    /// The output at this position is the slope in this operand.
    fn slope(&mut self, operand: usize, output: usize);
    /// The slopes since the last call were those of the result of this number.
    fn result(&mut self, number: usize);
}

/// Arithmetic with `O` outputs: some results, and their slopes in its operands.
pub trait StraightLine<const O: usize>: Copy {
    /// From one result to the next, among the outputs.
    const STRIDE: usize;
    /// How many slopes [`Self::visit_slopes`] shows.
    const SLOPES: u32;
    /// Whether a slope of `-0.0` is absent. Otherwise it is an ordinary zero.
    const MARKS_ABSENCE: bool = false;
    /// Whether [`Self::run`] can give the slopes. Otherwise only [`Self::linearized`] does.
    const RUNS_SLOPES: bool = true;

    /// Shows each slope that is not known to be zero. A result that it leaves out may be anything.
    fn visit_slopes(visitor: &mut impl SlopeVisitor);

    /// Sets the results, and if asked the slopes. `outputs` starts as any numbers.
    fn run<L: Number, const SLOPES: bool>(self, operand: impl Fn(usize) -> L, outputs: &mut [L; O]);

    /// Panics if running it on these numbers would lose derivatives that they carry.
    #[inline]
    fn admit<'a, T: Real + 'a>(_given: impl Given<'a, T>) {}

    /// The results and the slopes, by position, on the numbers that a tangent or a tape holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn linearized<'a, T: Real + 'a>(
        self,
        given: impl Given<'a, T>,
    ) -> impl Index<usize, Output = T> {
        evaluate::<Self, T, true, O, O>(self, given)
    }
}

/// A function of slices with `N` lists of results.
pub trait Routine<const N: usize> {
    /// Why it may have no results.
    type Error;

    /// Whether its adjoint serves only a tape of `f64`. Any other records [`Self::results`].
    const NEEDS_F64: bool = false;

    /// The results, by arithmetic on `T`.
    fn results<T: Real>(self, inputs: &[&[T]]) -> Result<[Vec<T>; N], Self::Error>;

    /// The same for a tape. `is_active` tells whether any of a range is, in the slice of a number.
    #[cfg(feature = "tape")]
    fn with_adjoint<T: Real + 'static>(
        self,
        inputs: Vec<Vec<T>>,
        is_active: impl Fn(usize, core::ops::Range<usize>) -> bool,
    ) -> Result<Reversible<T, N>, Self::Error>;
}

#[cfg(feature = "tape")]
type Reversible<T, const N: usize> = ([Vec<T>; N], Adjoint<T>);

/// How a sweep crosses a routine.
#[cfg(feature = "tape")]
pub struct Adjoint<T> {
    /// From the adjoints of the results, what those of the inputs gain. Both lie end to end, and any
    /// may be absent.
    pub reverse: Box<dyn Fn(Vec<T>) -> Vec<T>>,
    /// The numbers of any passive slices that it leaves out.
    pub omitted: Vec<usize>,
    /// What it holds.
    pub bytes: usize,
}

#[cfg(feature = "tape")]
impl<T: Real + 'static> Adjoint<T> {
    /// Wraps a function of so many inputs that knows only ordinary zeros, and adds to some of them.
    pub fn dense(inputs: usize, bytes: usize, reverse: impl Fn(&[T], &mut [T]) + 'static) -> Self {
        let present = |numbers: &mut [T]| numbers.iter_mut().for_each(|number| *number += 0.0);
        let reverse = Box::new(move |mut adjoints: Vec<T>| {
            let mut gained = vec![T::from(0.0); inputs];
            present(&mut adjoints);
            reverse(&adjoints, &mut gained);
            present(&mut gained);
            gained
        });
        Self { reverse, omitted: Vec::new(), bytes }
    }
}

/// Runs a line on `T` itself, which is right at any order: every output if `ALL`, and otherwise the
/// results.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn evaluate<'a, F, T, const ALL: bool, const O: usize, const N: usize>(
    line: F,
    given: impl Given<'a, T>,
) -> [T; N]
where
    F: StraightLine<O>,
    T: Real + 'a,
{
    if const { T::IS_PLAIN } {
        let mut numbers = [T::from(0.0); N];
        on_plain::<T>(InVectors::<_, _, _, ALL, O> { line, given, numbers: &mut numbers });
        return numbers;
    }
    F::admit(given);
    let mut outputs = [OnReal(T::from(0.0)); O];
    line.run::<_, ALL>(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |operand| OnReal(*given(operand)),
        &mut outputs,
    );
    from_fn(|k| outputs[if ALL { k } else { k * F::STRIDE }].0)
}

/// Finds a part of each operand.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn within<'a, T: 'a, U: 'a>(
    given: impl Given<'a, T>,
    part: impl Copy + Fn(&'a T) -> &'a U,
) -> impl Given<'a, U> {
    core::convert::identity(
        #[cfg_attr(not(debug_assertions), inline(always))]
        move |operand| part(given(operand)),
    )
}

struct InVectors<'r, F, G, N, const ALL: bool, const O: usize> {
    line: F,
    given: G,
    numbers: &'r mut N,
}

impl<'a, F, G, T, const N: usize, const ALL: bool, const O: usize> Job
    for InVectors<'_, F, G, [T; N], ALL, O>
where
    F: StraightLine<O>,
    G: Given<'a, T>,
    T: Real + 'a,
{
    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { T::LANES >= D::WIDTH } { self.run(double) } else { self.run(lanes) }
    }

    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        let Self { line, given, numbers } = self;
        for first in (0..T::LANES).step_by(L::WIDTH) {
            let mut outputs = [lanes; O];
            line.run::<L, ALL>(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |operand| load(lanes, given(operand), first),
                &mut outputs,
            );
            for (k, number) in numbers.iter_mut().enumerate() {
                store(outputs[if ALL { k } else { k * F::STRIDE }], number, first);
            }
        }
    }
}
