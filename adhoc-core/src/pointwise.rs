//! One formula at every point of a grid, in SIMD.

use core::convert::Infallible;

use crate::heap::Vec;
use crate::real::Real;
use crate::real::external::Routine;
use crate::real::widths::{Points, gather, spread};
use crate::simd::SimdLevel;
#[cfg(feature = "tape")]
use crate::{real::external::Adjoint, tape::points::Grid};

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
    let inputs: Vec<&[T]> = [shared].into_iter().chain(columns).collect();
    // Chosen once, so that no kernel has to ask the processor.
    let Ok(results) = SimdLevel::current().scope(|| T::routine(Everywhere(f), &inputs));
    results
}

/// Its inputs are the shared numbers, then each column.
struct Everywhere<F, const I: usize>(F);

impl<F: Pointwise<I, O>, const I: usize, const O: usize> Routine<O> for Everywhere<F, I> {
    type Error = Infallible;

    const NEEDS_F64: bool = true;

    fn results<T: Real>(self, inputs: &[&[T]]) -> Result<[Vec<T>; O], Infallible> {
        let (shared, columns) = (inputs[0], core::array::from_fn(|k| inputs[1 + k]));
        Ok(if const { T::IS_PLAIN && T::LANES == 1 } {
            in_lanes(&self.0, shared, columns)
        } else {
            one_by_one(&self.0, shared, columns)
        })
    }

    #[cfg(feature = "tape")]
    fn with_adjoint<T: Real + 'static>(
        self,
        mut inputs: Vec<Vec<T>>,
        is_active: impl Fn(usize, core::ops::Range<usize>) -> bool,
    ) -> Result<([Vec<T>; O], Adjoint<T>), Infallible> {
        let (shared, points) = (inputs[0].iter().enumerate(), inputs[1].len());
        let grid = Grid {
            shared: shared.map(|(k, &x)| (x, is_active(0, k..k + 1))).collect(),
            is_active: core::array::from_fn(|k| is_active(1 + k, 0..points)),
            columns: core::array::from_fn(|k| core::mem::take(&mut inputs[1 + k])),
        };
        let results = in_lanes(&self.0, &inputs[0], grid.columns.each_ref().map(Vec::as_slice));
        let bytes = size_of_val(&grid.shared[..]) + I * size_of_val(&grid.columns[0][..]);
        let omitted = (1..=I).filter(|part| !grid.is_active[part - 1]).collect();
        let level = SimdLevel::current();
        let reverse = Box::new(move |adjoints: Vec<T>| {
            level.scope(|| grid.reverse(|shared, point| self.0.at(shared, point), &adjoints))
        });
        Ok((results, Adjoint { reverse, omitted, bytes }))
    }
}

fn one_by_one<T: Real, const I: usize, const O: usize>(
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
fn in_lanes<T: Real, const I: usize, const O: usize>(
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
