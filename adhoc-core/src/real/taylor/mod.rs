//! Forward differentiation at any order.

mod space;

mod underflow;

use core::fmt::{self, Debug, Formatter};
use core::marker::PhantomData;

use super::Real;
use super::operators::{as_value, operators, scalar};
use super::rescale::rescaled;
use super::slopes::{self, Partials, absent, is_absent, reported};
use super::tangent::Brand;
use crate::heap::{Vec, vec};
use crate::rules::{Binary, MAX_ORDER, Ternary, Unary, binomial, factorials};
use space::Space;
use underflow::unless_underflowed;

/// The most products of coefficients in one multiplication.
const MAX_PRODUCTS: f64 = 2e7;

/// A value with its Taylor polynomial in the inputs of one call of [`derivatives`].
///
/// The lifetime names that call, which keeps every polynomial until it returns.
#[derive(Clone, Copy)]
pub struct Taylor<'a, T: Real = f64> {
    value: T,
    /// The coefficients of its change, with an absent constant. Empty if it has no space.
    change: &'a [T],
    space: Option<&'a Space>,
    brand: Brand<'a>,
}

/// What [`derivatives`] returns.
#[derive(Clone, Debug)]
pub struct Derivatives<T = f64>(Vec<(Vec<usize>, T)>);

/// Every partial derivative of `f` at `point`, up to `order`.
///
/// # Panics
///
/// If `order` is above 20, or so high for this many inputs that one multiplication would take more
/// than twenty million products.
pub fn derivatives<T: Real>(
    f: impl for<'a> FnOnce(&[Taylor<'a, T>]) -> Taylor<'a, T>,
    point: &[T],
    order: usize,
) -> Derivatives<T> {
    all_derivatives(point, order, |inputs| vec![f(inputs)]).remove(0)
}

/// [`derivatives`] for each of several results.
pub(crate) fn all_derivatives<T: Real>(
    point: &[T],
    order: usize,
    f: impl for<'a> FnOnce(&[Taylor<'a, T>]) -> Vec<Taylor<'a, T>>,
) -> Vec<Derivatives<T>> {
    assert!(
        order <= MAX_ORDER && binomial(2 * point.len() + order, order) <= MAX_PRODUCTS,
        "order {order} is too high for {} inputs; lower it, or use fewer inputs",
        point.len()
    );
    let space = Space::new(point.len(), order);
    let input = |(number, &value): (usize, &T)| {
        let mut change = space.constant(absent());
        change.get_mut(1 + number).into_iter().for_each(|slope| *slope = T::from(1.0));
        Taylor::new(value, &change, &space)
    };
    let results = f(&point.iter().enumerate().map(input).collect::<Vec<Taylor<'_, T>>>());
    let all = |result: &Taylor<'_, T>| {
        let derivative = |(position, inputs): (usize, &Vec<usize>)| {
            let scaled = result.coefficient(position) * factorials(inputs);
            (
                inputs.clone(),
                if position == 0 { result.value } else { reported(result.value, scaled) },
            )
        };
        Derivatives(space.monomials.iter().enumerate().map(derivative).collect())
    };
    results.iter().map(all).collect()
}

impl<T: Copy> Derivatives<T> {
    /// The value.
    pub fn value(&self) -> T {
        self.0[0].1
    }

    /// The derivative in these inputs, in any order: `[0, 1, 0]` is twice in the first and once in
    /// the second. `None` if it was not computed.
    pub fn get(&self, inputs: &[usize]) -> Option<T> {
        let mut inputs = inputs.to_vec();
        inputs.sort_unstable();
        let found = self
            .0
            .binary_search_by(|(known, _)| (known.len(), known).cmp(&(inputs.len(), &inputs)));
        found.ok().map(|position| self.0[position].1)
    }

    /// The value, then each derivative by rising order, with the inputs that it is taken in.
    pub fn iter(&self) -> impl Iterator<Item = (&[usize], T)> {
        self.0.iter().map(|(inputs, derivative)| (&inputs[..], *derivative))
    }
}

impl<'a, T: Real> Taylor<'a, T> {
    /// A number that depends on no input.
    #[inline]
    pub fn constant(value: T) -> Self {
        Self { value, change: &[], space: None, brand: PhantomData }
    }

    /// The value.
    #[inline]
    pub fn value(self) -> T {
        self.value
    }

    fn new(value: T, change: &[T], space: &'a Space) -> Self {
        if change.iter().all(|&coefficient| is_absent(coefficient)) {
            return Self::constant(value);
        }
        Self {
            value,
            change: space.arena.alloc_slice_copy(change),
            space: Some(space),
            brand: PhantomData,
        }
    }

    fn coefficient(self, position: usize) -> T {
        self.change.get(position).copied().unwrap_or_else(absent)
    }
}

/// A constant polynomial, left empty if it is absent so that no work is spent on it.
fn term<T: Real>(space: &Space, derivative: T) -> Vec<T> {
    if is_absent(derivative) { Vec::new() } else { space.constant(derivative) }
}

operators!(['a, T: Real] Taylor<'a, T>);
scalar!(['a, T: Real] Taylor<'a, T>);

impl<T: Real> Real for Taylor<'_, T> {
    as_value!();

    const DEPTH: usize = MAX_ORDER + T::DEPTH;

    fn select(mask: T::Mask, a: Self, b: Self) -> Self {
        let value = T::select(mask, a.value, b.value);
        match a.space.or(b.space) {
            _ if T::all(mask) => a,
            _ if T::all(!mask) => b,
            None => Self::constant(value),
            Some(space) => {
                let chosen = (0..space.monomials.len())
                    .map(|k| T::select(mask, a.coefficient(k), b.coefficient(k)));
                Self::new(value, &chosen.collect::<Vec<T>>(), space)
            }
        }
    }

    fn unary(op: Unary, x: Self) -> Self {
        let value = T::unary(op, x.value);
        let Some(space) = x.space else { return Self::constant(value) };
        let derivatives = slopes::unary_to(space.order, op, x.value, value);
        let derivative = |k: usize| if k == 0 { absent() } else { derivatives[k - 1] };
        let change = unless_underflowed(|vetted| {
            space.series(x.change, space.order, |k| term(space, vetted(k, derivative(k))))
        });
        Self::new(value, &change, space)
    }

    fn binary(op: Binary, x: Self, y: Self) -> Self {
        let value = T::binary(op, x.value, y.value);
        let Some(space) = x.space.or(y.space) else { return Self::constant(value) };
        if let Some(result) = rescaled(op, x, y, [x.value, y.value, value]) {
            return result;
        }
        let partials = Partials::new(op, [(x, x.value), (y, y.value)], value);
        let partial = |i: usize, j: usize| if i + j == 0 { absent() } else { partials.get(i, j) };
        let change = unless_underflowed(|vetted| {
            space.series(x.change, space.order, |i| {
                space.series(y.change, space.order - i, |j| {
                    term(space, vetted(i + j, partial(i, j)))
                })
            })
        });
        Self::new(value, &change, space)
    }

    fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let ([x, y, z], values) = (operands, operands.map(Self::value));
        let value = T::ternary(op, values);
        let Some(space) = x.space.or(y.space).or(z.space) else { return Self::constant(value) };
        let partials = slopes::ternary(op, values);
        let partial = |counts| if counts == [0; 3] { absent() } else { partials(counts) };
        let change = unless_underflowed(|vetted| {
            space.series(x.change, space.order, |i| {
                space.series(y.change, space.order - i, |j| {
                    space.series(z.change, space.order - i - j, |k| {
                        term(space, vetted(i + j + k, partial([i, j, k])))
                    })
                })
            })
        });
        Self::new(value, &change, space)
    }

    fn order(numbers: &[Self]) -> usize {
        numbers.iter().find_map(|x| x.space).map_or(0, |space| space.order)
            + T::order(&numbers.iter().map(|x| x.value).collect::<Vec<T>>())
    }

    fn is_constant(x: Self) -> T::Mask {
        x.change.iter().fold(T::is_constant(x.value), |all, &c| all & T::is_absent(c))
    }
}

impl<T: Real> Debug for Taylor<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Taylor").field("value", &self.value).field("change", &self.change).finish()
    }
}
