//! The taped number.

use std::ops::Range;

use super::local::{self, push};
use super::perturbation;
use super::stamps::Key;
use super::statements::{Id, Label};
use crate::real::Real;
use crate::real::arrays::from_fn;
use crate::real::external::{Given, Routine, StraightLine};
use crate::real::operators::{as_value, operators, scalar};
use crate::real::rescale::rescaled;
use crate::real::slopes::{self, ONCE_IN, Partials, absent, is_absent};
use crate::rules::{Binary, Ternary, Unary};

/// A number whose operations are recorded on the calling thread's [`Tape`](super::Tape) for `T`.
///
/// Computing with one from a rewound, finished or foreign tape panics, in release builds too.
#[derive(Clone, Copy, Debug)]
pub struct Var<T: Real + 'static = f64> {
    pub(super) value: T,
    pub(super) key: Key,
}

impl<T: Real + 'static> Var<T> {
    /// A number that depends on no input, and so records nothing.
    #[inline]
    pub fn constant(value: T) -> Self {
        perturbation::note_lifted(&[value]);
        Self::passive(value)
    }

    /// The same for a value that was computed on this tape.
    #[inline]
    pub(super) fn passive(value: T) -> Self {
        Self::at(value, Key::PASSIVE)
    }

    /// The value.
    #[inline]
    pub fn value(self) -> T {
        self.value
    }

    /// The result of a function whose gradient you have: its slope in each operand. It is one node.
    pub fn with_gradient(value: T, gradient: impl IntoIterator<Item = (Self, T)>) -> Self {
        Self::with_slopes(
            value,
            Label::Gradient,
            gradient.into_iter().map(|(operand, slope)| (operand, slope + 0.0)),
        )
    }

    /// The same, where a slope may be absent.
    fn with_slopes(value: T, label: Label, slopes: impl Iterator<Item = (Self, T)>) -> Self {
        let is_operand = |&(operand, slope): &(Self, T)| {
            operand.check();
            operand.is_active() && !is_absent(slope)
        };
        let operands: Vec<(Key, T)> =
            slopes.filter(is_operand).map(|(x, slope)| (x.key, slope)).collect();
        Self::at(value, local::with(|all| all.push(label, &operands)))
    }

    #[inline]
    pub(super) fn at(value: T, key: Key) -> Self {
        Self { value, key }
    }

    pub(super) fn values(numbers: &[Self]) -> Vec<T> {
        numbers.iter().map(|number| number.value).collect()
    }

    pub(super) fn consecutive(first: Key, values: &[T]) -> Vec<Self> {
        values.iter().enumerate().map(|(k, &value)| Self::at(value, first.plus(k as Id))).collect()
    }

    #[inline]
    pub(super) fn is_active(self) -> bool {
        self.key.is_active()
    }

    /// Its id, which it must be active to have.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn checked(self) -> Id {
        let key = self.key;
        if !local::with::<T, _>(|all| all.alive.contains(key)) {
            check::<T>(key);
        }
        key.id()
    }

    /// Records a result, leaving out an operand whose slope is absent, as that of a constant must be.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record(value: T, label: Label, (x, by_x): (Self, T), (y, by_y): (Self, T)) -> Self {
        let key = match (is_absent(by_x), is_absent(by_y)) {
            (false, false) => push(label, [(x.key, by_x), (y.key, by_y)]),
            (true, true) => {
                x.check();
                y.check();
                Key::PASSIVE
            }
            (is_y, _) => {
                let (operand, slope, other) = if is_y { (y, by_y, x) } else { (x, by_x, y) };
                other.check();
                push(label, [(operand.key, slope)])
            }
        };
        Self::at(value, key)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn check(self) {
        if self.is_active() {
            self.checked();
        }
    }

    /// A number with the derivatives of this active one, and so with no need of a statement.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shifted_to(self, value: T) -> Self {
        self.check();
        Self::at(value, self.key.alias())
    }
}

#[cold]
#[inline(never)]
fn check<T: Real + 'static>(key: Key) {
    local::with::<T, _>(|all| all.check(key));
}

operators!([T: Real + 'static] Var<T>);
scalar!([T: Real + 'static] Var<T>);

impl<T: Real + 'static> Real for Var<T> {
    as_value!();

    const DEPTH: usize = 1 + T::DEPTH;

    #[inline]
    fn select(mask: T::Mask, a: Self, b: Self) -> Self {
        if T::all(mask) || T::all(!mask) {
            let taken = if T::all(mask) { a } else { b };
            return if taken.is_active() {
                Self::at(taken.value, taken.key.alias())
            } else {
                taken
            };
        }
        let side = |x: Self, taken: T::Mask| {
            (x, T::select(taken & x.is_active().into(), T::from(1.0), absent()))
        };
        let value = T::select(mask, a.value, b.value);
        Self::record(value, Label::Select, side(a, mask), side(b, !mask))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary(op: Unary, x: Self) -> Self {
        let value = T::unary(op, x.value);
        if !x.is_active() {
            return Self::passive(value);
        }
        let slope = slopes::unary(op, x.value, value);
        Self::record(value, Label::Unary(op), (x, slope), (Self::passive(value), absent()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(op: Binary, x: Self, y: Self) -> Self {
        let value = T::binary(op, x.value, y.value);
        match op {
            // Neither slope can be absent, and a sweep needs no zero added to them.
            Binary::Mul if x.is_active() && y.is_active() && T::IS_PLAIN && T::LANES == 1 => {
                let operands = [(x.key, y.value), (y.key, x.value)];
                Self::at(value, push(Label::Binary(op), operands))
            }
            _ if !x.is_active() && !y.is_active() => Self::passive(value),
            Binary::Add | Binary::Sub if !y.is_active() => x.shifted_to(value),
            Binary::Add if !x.is_active() => y.shifted_to(value),
            _ if let Some(result) = rescaled(op, x, y, [x.value, y.value, value]) => result,
            _ => {
                let partials = Partials::new(op, [(x, x.value), (y, y.value)], value);
                let by_x = if x.is_active() { partials.get(1, 0) } else { absent() };
                let by_y = if y.is_active() { partials.get(0, 1) } else { absent() };
                Self::record(value, Label::Binary(op), (x, by_x), (y, by_y))
            }
        }
    }

    fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let values = operands.map(Self::value);
        let value = T::ternary(op, values);
        if !operands.iter().any(|x| x.is_active()) {
            return Self::passive(value);
        }
        let partials = slopes::ternary(op, values);
        let slope =
            |k: usize| if operands[k].is_active() { partials(ONCE_IN[k]) } else { absent() };
        let slopes: [T; 3] = from_fn(slope);
        Self::with_slopes(value, Label::Ternary(op), operands.into_iter().zip(slopes))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn straight_line<'a, F: StraightLine<O>, const O: usize, const R: usize>(
        line: F,
        given: impl Given<'a, Self>,
    ) -> [Self; R] {
        super::lines::record(line, given)
    }

    fn routine<F: Routine<N>, const N: usize>(
        routine: F,
        inputs: &[&[Self]],
    ) -> Result<[Vec<Self>; N], F::Error> {
        if const { F::NEEDS_F64 && !(T::IS_PLAIN && T::LANES == 1) } {
            routine.results(inputs)
        } else {
            let values = inputs.iter().map(|part| Self::values(part)).collect();
            let is_active = |part: usize, range: Range<usize>| {
                inputs[part][range].iter().any(|x| x.is_active())
            };
            let (results, adjoint) = routine.with_adjoint(values, is_active)?;
            Ok(Self::with_adjoint(inputs, results.each_ref().map(Vec::as_slice), adjoint, false))
        }
    }

    fn order(numbers: &[Self]) -> usize {
        usize::from(numbers.iter().any(|x| x.is_active())) + T::order(&Self::values(numbers))
    }

    #[inline]
    fn is_constant(x: Self) -> T::Mask {
        T::is_constant(x.value) & (!x.is_active()).into()
    }
}
