use adhoc::prelude::*;
use adhoc::{Pointwise, SimdLevel, Tape, gradient, pointwise};

use crate::check::assert_near;

/// Its results are one with a branch, a constant, an input of its own, and the first again.
struct Stencil;

impl Pointwise<3, 4> for Stencil {
    fn at<T: Real>(&self, shared: &[T], &[left, right, weight]: &[T; 3]) -> [T; 4] {
        let kinked = (left * shared[0] - right).max(weight) * (right * shared[1]).exp();
        [kinked, T::from(2.0), left, kinked]
    }
}

/// Columns that overlap, repeat an input and hold constants, with results weighed unevenly.
fn total<T: Real>(x: &[T], points: usize, map: impl Fn(&[T], [&[T]; 3]) -> [Vec<T>; 4]) -> T {
    let level = |k: usize| match k % 7 {
        0 => x[1],
        1 => T::from(0.3),
        _ => (x[2] * k as f64).sin(),
    };
    let levels: Vec<T> = (0..=points).map(level).collect();
    let weights: Vec<T> = (0..points).map(|k| T::from(0.01 * k as f64 - 0.4)).collect();
    let results = map(&[x[0], T::from(0.5)], [&levels[..points], &levels[1..], &weights]);
    results.concat().into_iter().enumerate().map(|(k, result)| result * (k % 5) as f64).sum()
}

#[test]
fn it_is_the_formula_at_each_point() {
    fn mapped<T: Real>(x: &[T], points: usize) -> T {
        total(x, points, |shared, columns| pointwise(Stencil, shared, columns))
    }
    fn looped<T: Real>(x: &[T], points: usize) -> T {
        total(x, points, |shared, columns| {
            let at = |point: usize| Stencil.at(shared, &columns.map(|column| column[point]));
            std::array::from_fn(|k| (0..points).map(|point| at(point)[k]).collect())
        })
    }
    let point = [1.3, -0.7, 0.9];
    for (level, points) in
        SimdLevel::available().flat_map(|level| [0, 1, 32, 101].map(|n| (level, n)))
    {
        let actual = level.scope(|| gradient(|x| mapped(x, points), &point));
        let expected = gradient(|x| looped(x, points), &point);
        assert_near(actual.0, expected.0, "value");
        actual.1.iter().zip(expected.1).for_each(|(&a, b)| assert_near(a, b, "slope"));
    }
    fn few_mapped<T: Real>(x: &[T]) -> T {
        mapped(x, 5)
    }
    fn few_looped<T: Real>(x: &[T]) -> T {
        looped(x, 5)
    }
    assert_same_derivatives!(few_mapped, few_looped, point);
}

struct Root;

impl Pointwise<1, 1> for Root {
    fn at<T: Real>(&self, shared: &[T], point: &[T; 1]) -> [T; 1] {
        [(point[0] + shared[0]).sqrt()]
    }
}

#[test]
fn an_unused_point_absorbs_its_infinite_slope_but_an_ordinary_zero_does_not() {
    let roots = |x: &[adhoc::Var]| pointwise(Root, &x[..1], [&x[1..3]]).concat();
    let point = [0.0, 4.0, 0.0];
    assert_eq!(gradient(|x| roots(x)[0], &point).1, [0.25, 0.25, 0.0]);
    assert!(gradient(|x| roots(x)[1] * x[0], &point).1[2].is_nan());
}

#[test]
fn a_tape_holds_only_its_results_and_serves_many_outputs() {
    let tape = Tape::new();
    let (x, many) = (tape.inputs(&[0.0, 4.0, 16.0]), tape.many_adjoints(2));
    let [roots] = pointwise(Root, &x[..1], [&x[1..]]);
    assert_eq!(tape.len(), 3 + 2);
    (0..2).for_each(|output| many.seed(output, roots[output], 1.0));
    many.sweep();
    assert_eq!([many.adjoints(x[0]), many.adjoints(x[2])], [[0.25, 0.125], [0.0, 0.125]]);
}

#[test]
#[should_panic(expected = "was kept across a rewind")]
fn a_stale_column_is_refused() {
    let tape = Tape::new();
    let (x, mark) = (tape.input(1.0), tape.mark());
    let stale = [x * x, x * x];
    tape.rewind(mark);
    pointwise(Root, &[x], [&stale]);
}

#[test]
#[should_panic(expected = "columns of [1, 2, 1] numbers")]
fn unequal_columns_are_named() {
    pointwise(Stencil, &[1.0; 2], [&[1.0], &[1.0; 2], &[1.0]]);
}
