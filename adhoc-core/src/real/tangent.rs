//! Forward differentiation at order 1.

use core::marker::PhantomData;

use super::Real;
use super::arrays::from_fn;
use super::external::{Given, SlopeVisitor, StraightLine, within};
use super::operators::{as_value, operators, scalar};
use super::rescale::rescaled;
use super::slopes::{self, ONCE_IN, Partials, absent, product, reported};
use crate::heap::Vec;
use crate::rules::{Binary, Ternary, Unary};

/// Makes a lifetime a name: two that differ cannot be made to agree.
pub(super) type Brand<'a> = PhantomData<fn(&'a ()) -> &'a ()>;

/// A value with its derivatives in `N` directions.
///
/// The lifetime names the call of [`Tangent::scope`] that made it. Numbers from two calls do not
/// mix, so nested differentiation cannot confuse their perturbations.
#[derive(Clone, Copy, Debug)]
pub struct Tangent<'a, T: Real = f64, const N: usize = 1> {
    value: T,
    derivatives: [T; N],
    brand: Brand<'a>,
}

impl<T: Real, const N: usize> Tangent<'_, T, N> {
    /// Calls `f` on a number for each value, with its rates of change in the `N` directions.
    pub fn scope<R>(
        inputs: impl IntoIterator<Item = (T, [T; N])>,
        f: impl for<'a> FnOnce(&[Tangent<'a, T, N>]) -> R,
    ) -> R {
        let inputs = inputs.into_iter().map(|(value, rates)| Tangent::seeded(value, rates));
        f(&inputs.collect::<Vec<Tangent<'_, T, N>>>())
    }

    pub(crate) fn seeded(value: T, rates: [T; N]) -> Self {
        Self { value, derivatives: rates.map(slopes::seed), brand: PhantomData }
    }

    /// A number that does not change in any direction.
    #[inline]
    pub fn constant(value: T) -> Self {
        Self::new(value, |_| absent())
    }

    /// The value.
    #[inline]
    pub fn value(self) -> T {
        self.value
    }

    /// The derivative in each direction.
    #[inline]
    pub fn derivatives(self) -> [T; N] {
        self.derivatives.map(|derivative| reported(self.value, derivative))
    }

    #[inline]
    fn new(value: T, derivative: impl FnMut(usize) -> T) -> Self {
        Self { value, derivatives: from_fn(derivative), brand: PhantomData }
    }

    /// Its derivatives times a slope, which is not computed if they are all absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scaled(self, slope: impl FnOnce() -> T) -> [T; N] {
        if self.derivatives.iter().all(|&derivative| slopes::is_absent(derivative)) {
            return self.derivatives;
        }
        let slope = slope();
        from_fn(|k| product(slope, self.derivatives[k]))
    }
}

operators!(['a, T: Real, const N: usize] Tangent<'a, T, N>);
scalar!(['a, T: Real, const N: usize] Tangent<'a, T, N>);

impl<T: Real, const N: usize> Real for Tangent<'_, T, N> {
    as_value!();

    const DEPTH: usize = 1 + T::DEPTH;

    #[inline]
    fn select(mask: T::Mask, a: Self, b: Self) -> Self {
        let value = T::select(mask, a.value, b.value);
        Self::new(value, |k| T::select(mask, a.derivatives[k], b.derivatives[k]))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary(op: Unary, x: Self) -> Self {
        let value = T::unary(op, x.value);
        let derivatives = x.scaled(|| slopes::unary(op, x.value, value));
        Self::new(value, |k| derivatives[k])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(op: Binary, x: Self, y: Self) -> Self {
        let value = T::binary(op, x.value, y.value);
        if let Some(result) = rescaled(op, x, y, [x.value, y.value, value]) {
            return result;
        }
        let partials = Partials::new(op, [(x, x.value), (y, y.value)], value);
        let (by_x, by_y) = (x.scaled(|| partials.get(1, 0)), y.scaled(|| partials.get(0, 1)));
        Self::new(value, |k| by_x[k] + by_y[k])
    }

    fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let values = operands.map(Self::value);
        let partials = slopes::ternary(op, values);
        let [x, y, z] = from_fn(|k| operands[k].scaled(|| partials(ONCE_IN[k])));
        Self::new(T::ternary(op, values), |k| x[k] + y[k] + z[k])
    }

    #[inline]
    fn straight_line<'a, F: StraightLine<O>, const O: usize, const R: usize>(
        line: F,
        given: impl Given<'a, Self>,
    ) -> [Self; R]
    where
        Self: 'a,
    {
        let outputs = line.linearized(within(given, |x| &x.value));
        let mut chain = Chain {
            term: |operand: usize, output: usize| {
                given(operand).scaled(|| {
                    if F::MARKS_ABSENCE { outputs[output] } else { outputs[output] + 0.0 }
                })
            },
            value: |result: usize| outputs[result * F::STRIDE],
            sum: [absent(); N],
            results: [Self::from(0.0); R],
        };
        F::visit_slopes(&mut chain);
        chain.results
    }

    fn order(numbers: &[Self]) -> usize {
        1 + T::order(&numbers.iter().map(|x| x.value).collect::<Vec<T>>())
    }

    #[inline]
    fn is_constant(x: Self) -> T::Mask {
        x.derivatives.into_iter().fold(T::is_constant(x.value), |all, d| all & T::is_absent(d))
    }
}

/// The chain rule across a straight line.
struct Chain<'a, T: Real, F, V, const N: usize, const R: usize> {
    /// The derivatives of an operand, times the slope at a position.
    term: F,
    value: V,
    sum: [T; N],
    results: [Tangent<'a, T, N>; R],
}

impl<T: Real, F, V, const N: usize, const R: usize> SlopeVisitor for Chain<'_, T, F, V, N, R>
where
    F: Fn(usize, usize) -> [T; N],
    V: Fn(usize) -> T,
{
    #[inline]
    fn slope(&mut self, operand: usize, output: usize) {
        let term = (self.term)(operand, output);
        self.sum = from_fn(|k| self.sum[k] + term[k]);
    }

    #[inline]
    fn result(&mut self, number: usize) {
        self.results[number] = Tangent::new((self.value)(number), |k| self.sum[k]);
        self.sum = [absent(); N];
    }
}
