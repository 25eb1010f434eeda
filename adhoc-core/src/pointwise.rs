//! One formula at every point of a grid, in SIMD.

use crate::heap::Vec;
use crate::real::Real;
use crate::real::widths::Points;
use crate::simd::SimdLevel;

/// A function of `I` numbers at a point, and of any that all points share, with `O` results.
pub trait Pointwise<const I: usize, const O: usize>: 'static {
    /// The results at the point of each lane. It must give the same when run again.
    fn at<T: Real>(&self, shared: &[T], point: &[T; I]) -> [T; O];
}

/// The results of `f` at each point, whose numbers are one from each of `columns`.
///
/// On `f64` and `Var`, 32 points share each number. A tape holds one external function and the
/// values of its inputs, and runs `f` again in the sweep. Other numbers go point by point.
///
/// # Panics
///
/// If there are no columns, or they differ in length.
#[track_caller]
pub fn pointwise<T: Real, const I: usize, const O: usize>(
    f: impl Pointwise<I, O>,
    shared: &[T],
    columns: [&[T]; I],
) -> [Vec<T>; O] {
    let lengths = columns.map(<[T]>::len);
    assert!(
        I > 0 && lengths.iter().all(|&length| length == lengths[0]),
        "columns of {lengths:?} numbers do not make points"
    );
    // Chosen once, so that no kernel has to ask the processor.
    SimdLevel::current().scope(|| T::pointwise(f, shared, columns))
}

pub(crate) fn one_by_one<T: Real, const I: usize, const O: usize>(
    f: &impl Pointwise<I, O>,
    shared: &[T],
    columns: [&[T]; I],
) -> [Vec<T>; O] {
    let mut results = [(); O].map(|()| Vec::with_capacity(columns[0].len()));
    for point in 0..columns[0].len() {
        let numbers = f.at(shared, &columns.map(|column| column[point]));
        results.iter_mut().zip(numbers).for_each(|(column, number)| column.push(number));
    }
    results
}

/// For a `T` that is one plain number.
pub(crate) fn in_lanes<T: Real, const I: usize, const O: usize>(
    f: &impl Pointwise<I, O>,
    shared: &[T],
    columns: [&[T]; I],
) -> [Vec<T>; O] {
    let (points, shared) = (columns[0].len(), spread(shared));
    let mut results = [(); O].map(|()| Vec::with_capacity(points.next_multiple_of(Points::LANES)));
    let mut point = [Points::from(0.0); I];
    for first in (0..points).step_by(Points::LANES) {
        point.iter_mut().zip(columns).for_each(|(lanes, column)| gather(lanes, &column[first..]));
        let numbers = f.at(&shared, &point);
        for (column, number) in results.iter_mut().zip(&numbers) {
            column.extend(number.0.iter().map(|&lane| T::from(lane)));
        }
    }
    results.iter_mut().for_each(|column| column.truncate(points));
    results
}

/// Each number in every lane.
pub(crate) fn spread<T: Real>(numbers: &[T]) -> Vec<Points> {
    numbers.iter().map(|&number| T::lane(number, 0).into()).collect()
}

/// Loads the first few of `numbers`. Spare lanes repeat the last, so that they hold nothing unusual.
#[inline]
pub(crate) fn gather<T: Real>(lanes: &mut Points, numbers: &[T]) {
    let numbers = &numbers[..numbers.len().min(Points::LANES)];
    let (used, spare) = lanes.0.split_at_mut(numbers.len());
    used.iter_mut().zip(numbers).for_each(|(lane, &number)| *lane = T::lane(number, 0));
    spare.fill(used[numbers.len() - 1]);
}
