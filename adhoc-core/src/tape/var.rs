//! The taped number.

use std::rc::Rc;

use super::recording::{self, External, Reverse};
use super::stamps::Stamp;
use super::statements::{Id, Label};
use crate::fallback::Replay;
use crate::kernel::{Call, Kernel, Program};
use crate::linear::{Operation, SolveError};
use crate::real::Real;
use crate::real::operators::{as_value, operators, scalar};
use crate::real::rescale::rescaled;
use crate::real::slopes::{self, Partials, absent, is_absent};
use crate::rules::{Binary, Unary};

/// A number whose operations are recorded on the calling thread's [`Tape`](super::Tape) for `T`.
///
/// Computing with one from a rewound, finished or foreign tape panics, in release builds too.
#[derive(Clone, Copy, Debug)]
pub struct Var<T: Real + 'static = f64> {
    value: T,
    pub(super) id: Id,
    pub(super) stamp: Stamp,
}

impl<T: Real + 'static> Var<T> {
    /// A number that depends on no input, and so records nothing.
    #[inline]
    pub fn constant(value: T) -> Self {
        Self { value, id: 0, stamp: Stamp::PASSIVE }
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
            gradient.into_iter().map(|(operand, slope)| (operand, slope + 0.0)),
        )
    }

    /// The same, where a slope may be absent.
    fn with_slopes(value: T, slopes: impl Iterator<Item = (Self, T)>) -> Self {
        let active = slopes.filter(|(operand, _)| operand.is_active());
        let mut operands: Vec<(Id, T)> =
            active.map(|(operand, slope)| (operand.checked(), slope)).collect();
        operands.retain(|&(_, slope)| !is_absent(slope));
        if operands.is_empty() {
            Self::constant(value)
        } else {
            Self::push(value, Label::Gradient, &operands)
        }
    }

    /// The results of an external function: a gap in the tape, which you bridge in the sweep.
    ///
    /// `reverse` is given the adjoints of the results, and adds to those of the inputs, which start
    /// at zero. It keeps whatever it captures until the tape is rewound past it, and may record on
    /// a tape of its own.
    pub fn external(
        inputs: &[Self],
        values: &[T],
        reverse: impl Fn(&[T], &mut [T]) + 'static,
    ) -> Vec<Self> {
        Self::external_of_size(inputs, values, size_of_val(&reverse), Box::new(reverse))
    }

    fn external_of_size(
        inputs: &[Self],
        values: &[T],
        saved_bytes: usize,
        reverse: Box<Reverse<T>>,
    ) -> Vec<Self> {
        let inputs: Vec<Option<Id>> =
            inputs.iter().map(|input| input.is_active().then(|| input.checked())).collect();
        if values.is_empty() || inputs.iter().all(Option::is_none) {
            return values.iter().copied().map(Self::constant).collect();
        }
        let results: Vec<Self> =
            values.iter().map(|&value| Self::push(value, Label::External, &[])).collect();
        let ids = results[0].id..results[0].id + results.len() as Id;
        recording::with(|recordings| {
            let own_bytes = size_of::<External<T>>() + size_of_val(&inputs[..]) + saved_bytes;
            let bytes = recordings.current.external_bytes() + own_bytes;
            recordings.current.externals.push(Rc::new(External {
                inputs,
                results: ids,
                reverse,
                bytes,
            }));
        });
        results
    }

    #[inline]
    pub(super) fn is_active(self) -> bool {
        self.stamp != Stamp::PASSIVE
    }

    /// Its id, which it must be active to have.
    #[inline]
    pub(super) fn checked(self) -> Id {
        recording::with::<T, _>(|recordings| recordings.check("Var", self.stamp, self.id + 1));
        self.id
    }

    pub(super) fn push(value: T, label: Label, operands: &[(Id, T)]) -> Self {
        recording::with(|recordings| {
            let current = &mut recordings.current;
            Self { value, id: current.push(label, operands.iter().copied()), stamp: current.stamp }
        })
    }

    /// Records a result, leaving out an operand whose slope is absent, as that of a constant must be.
    #[inline]
    fn record(value: T, label: Label, (x, by_x): (Self, T), (y, by_y): (Self, T)) -> Self {
        recording::with(move |recordings| {
            for stamped in [(x.stamp, x.id), (y.stamp, y.id)] {
                if stamped.0 != Stamp::PASSIVE {
                    recordings.check("Var", stamped.0, stamped.1 + 1);
                }
            }
            let current = &mut recordings.current;
            let id = match (is_absent(by_x), is_absent(by_y)) {
                (true, true) => return Self::constant(value),
                (false, true) => current.push(label, [(x.id, by_x)].into_iter()),
                (true, false) => current.push(label, [(y.id, by_y)].into_iter()),
                (false, false) => current.push(label, [(x.id, by_x), (y.id, by_y)].into_iter()),
            };
            Self { value, id, stamp: current.stamp }
        })
    }

    /// A number with the derivatives of this one, and so with no need of a statement.
    #[inline]
    fn shifted_to(self, value: T) -> Self {
        if self.is_active() {
            self.checked();
        }
        Self { value, ..self }
    }
}

operators!([T: Real + 'static] Var<T>);
scalar!([T: Real + 'static] Var<T>);

impl<T: Real + 'static> Real for Var<T> {
    as_value!();

    #[inline]
    fn select(mask: T::Mask, a: Self, b: Self) -> Self {
        if T::all(mask) || T::all(!mask) {
            return if T::all(mask) { a } else { b };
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
            return Self::constant(value);
        }
        let slope = slopes::unary(op, x.value, value);
        Self::record(value, Label::Unary(op), (x, slope), (Self::constant(value), absent()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(op: Binary, x: Self, y: Self) -> Self {
        let value = T::binary(op, x.value, y.value);
        match op {
            _ if !x.is_active() && !y.is_active() => Self::constant(value),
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

    #[inline]
    fn apply<K: Kernel + Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
        call: &Call<K, Self, P, S, O>,
    ) -> [Self; O] {
        let active = || {
            (0..K::INPUTS.len()).map(|k| (k, call.input(k))).filter(|(_, input)| input.is_active())
        };
        if active().next().is_none() {
            return call.map(Self::value).apply().map(Self::constant);
        }
        call.map(Self::value).linearize(|value, slopes| {
            recording::with(|recordings| {
                active().for_each(|(_, input)| recordings.check("Var", input.stamp, input.id + 1));
                let operands = active().map(|(k, input)| (input.id, slopes[k] + 0.0));
                let current = &mut recordings.current;
                Self { value, id: current.push(Label::Gradient, operands), stamp: current.stamp }
            })
        })
    }

    fn operate(operation: impl Operation, inputs: Vec<Self>) -> Result<Vec<Self>, SolveError> {
        let (values, saved) =
            operation.forward(inputs.iter().map(|input| input.value).collect())?;
        // Each operation saves about as many numbers as it takes and gives.
        let bytes = (inputs.len() + values.len()) * size_of::<T>();
        let reverse =
            move |adjoints: &[T], gained: &mut [T]| operation.reverse(&saved, adjoints, gained);
        Ok(Self::external_of_size(&inputs, &values, bytes, Box::new(reverse)))
    }

    fn replay<K: Kernel>(replay: &Replay, inputs: &[Self]) -> Vec<Self> {
        let values: Vec<T> = inputs.iter().map(|input| input.value).collect();
        if !inputs.iter().any(|input| input.is_active()) {
            return T::replay::<K>(replay, &values).into_iter().map(Self::constant).collect();
        }
        let numbers = replay.gradients::<K, T>(&values);
        let results = numbers.chunks_exact(1 + inputs.len());
        results
            .map(|result| {
                Self::with_slopes(
                    result[0],
                    inputs.iter().copied().zip(result[1..].iter().copied()),
                )
            })
            .collect()
    }

    fn order(numbers: &[Self]) -> usize {
        usize::from(numbers.iter().any(|x| x.is_active()))
            + T::order(&numbers.iter().map(|x| x.value).collect::<Vec<T>>())
    }

    #[inline]
    fn is_constant(x: Self) -> T::Mask {
        T::is_constant(x.value) & (!x.is_active()).into()
    }
}
