use adhoc::implicit::{Equations, at_root, least_squares, root, solve};
use adhoc::prelude::*;
use adhoc::{SolveError, Tape};

use crate::check::assert_near;

macro_rules! equations {
    ($($name:ident: |$x:ident, $p:pat_param| $residuals:expr;)*) => {$(
        struct $name;

        impl Equations for $name {
            fn residuals<T: Scalar>(&self, $x: &[T], $p: &[T]) -> Vec<T> {
                $residuals.into()
            }
        }
    )*};
}

equations! {
    Power: |x, p| [x[0].powf(p[1]) - p[0]];
    Square: |x, p| [x[0] * x[0] - p[0]];
    Cube: |x, p| [(x[0] - p[0]).powi(3)];
    Pole: |x, p| [(x[0] - p[0]).recip()];
    Jump: |x, p| [x[0] + (x[0] - p[0]).signum()];
    Polar: |x, p| [x[0] * x[1].cos() - p[0], x[0] * x[1].sin() - p[1]];
    Parallel: |x, p| [x[0] + x[1] - p[0], (x[0] + x[1] - p[0]) * 2.0];
    OnCircle: |x, p| [x[0].cos() - p[0], x[0].sin() - p[1]];
    Line: |x, p| (0..3).map(|k| x[0].exp() + x[1].powi(3) * k as f64 - p[k]).collect::<Vec<T>>();
    Chain: |x, p| (0..5).map(|k| x[k].exp() - if k == 0 { p[0] } else { x[k - 1] + p[1] }).collect::<Vec<T>>();
    Rosenbrock: |x, p| [(x[1] - x[0] * x[0]) * 10.0, p[0] - x[0]];
}

#[test]
fn a_root_has_the_derivatives_of_its_closed_form() {
    fn found<T: Scalar>(p: &[T]) -> T {
        root(&Power, [0.1, 50.0], p).unwrap()
    }
    fn closed<T: Scalar>(p: &[T]) -> T {
        p[0].powf(p[1].recip())
    }
    assert_same_derivatives!(found, closed, [7.0, 2.5]);
}

#[test]
fn a_root_found_by_bisection_has_its_true_derivative() {
    fn bisected<T: Scalar>(square: T) -> T {
        let halve = |[low, high]: [T; 2], _| {
            let middle = (low + high) / 2.0;
            if middle * middle < square { [middle, high] } else { [low, middle] }
        };
        (0..60).fold([0.0.into(), 3.0.into()], halve)[0]
    }
    assert_eq!(adhoc::gradient(|p| bisected(p[0]), &[2.0]).1, [0.0]);
    let (value, slope) =
        adhoc::gradient(|p| at_root(&Square, &[bisected(2.0)], p).unwrap()[0], &[2.0]);
    assert_near(value, 2.0_f64.sqrt(), "root");
    assert_near(slope[0], 0.5 / 2.0_f64.sqrt(), "slope");
    assert_near(
        adhoc::gradient(|p| root(&Square, [3.0, 0.0], p).unwrap(), &[2.0]).1[0],
        slope[0],
        "bracketed",
    );
}

#[test]
fn so_has_that_of_a_system() {
    fn found<T: Scalar>(p: &[T]) -> T {
        let x = solve(&Polar, &[1.0, 0.0], p).unwrap();
        x[0] * x[1]
    }
    fn closed<T: Scalar>(p: &[T]) -> T {
        p[0].hypot(p[1]) * p[1].atan2(p[0])
    }
    assert_same_derivatives!(found, closed, [3.0, 4.0]);
}

#[test]
fn a_fit_is_right_where_residuals_remain() {
    // The nearest point of a circle. Gauss-Newton's derivatives would be off by the distance, 2.5.
    fn fitted<T: Scalar>(p: &[T]) -> T {
        least_squares(&OnCircle, &[0.0], p).unwrap()[0]
    }
    fn closed<T: Scalar>(p: &[T]) -> T {
        p[1].atan2(p[0])
    }
    assert_same_derivatives!(fitted, closed, [1.5, 2.0]);
}

#[test]
fn a_fit_of_two_unknowns_is_a_regression() {
    fn fitted<T: Scalar>(p: &[T]) -> T {
        let x = least_squares(&Line, &[0.0, 1.0], p).unwrap();
        x[0] * x[1]
    }
    fn closed<T: Scalar>(p: &[T]) -> T {
        let slope = (p[2] - p[0]) / 2.0;
        (p.iter().sum::<T>() / 3.0 - slope).ln() * slope.cbrt()
    }
    assert_same_derivatives!(fitted, closed, [2.0, 5.0, 5.5]);
}

#[test]
fn many_unknowns_take_several_passes() {
    fn found<T: Scalar>(p: &[T]) -> T {
        solve(&Chain, &[0.0; 5], p).unwrap()[4] * least_squares(&Chain, &[0.0; 5], p).unwrap()[4]
    }
    fn closed<T: Scalar>(p: &[T]) -> T {
        (0..4).fold(p[0].ln(), |x, _| (x + p[1]).ln()).powi(2)
    }
    assert_same_derivatives!(found, closed, [2.0, 1.5]);
}

#[test]
fn a_fit_follows_a_curved_valley() {
    let x = least_squares(&Rosenbrock, &[-1.2, 1.0], &[1.5]).unwrap();
    assert_near(x[0], 1.5, "first");
    assert_near(x[1], 2.25, "second");
}

#[test]
fn iterations_are_not_taped() {
    let nodes = |high: f64| {
        let tape = Tape::new();
        root(&Square, [0.0, high], &tape.inputs(&[2.0])).unwrap();
        tape.len()
    };
    assert_eq!(nodes(1.5), nodes(1e100));
    assert!(nodes(1.5) < 10);
}

#[test]
fn each_failure_has_its_own_error() {
    use SolveError::{NoConvergence, NotBracketed, Singular};
    assert_eq!(root(&Square, [0.0, 1.0], &[2.0]), Err(NotBracketed));
    assert_eq!(root(&Square, [0.0, 2.0], &[f64::NAN]), Err(NotBracketed));
    assert_eq!(root(&Pole, [0.0, 1.0], &[0.3]), Err(NoConvergence));
    assert_eq!(root(&Jump, [-1.0, 1.0], &[0.3]), Err(NoConvergence));
    assert_eq!(root(&Cube, [0.0, 1.0], &[0.3]), Err(Singular));
    assert_eq!(solve(&Square, &[0.7], &[-1.0]), Err(NoConvergence));
    assert_eq!(solve(&Square, &[0.7], &[0.0]), Err(Singular));
    assert_eq!(solve(&Parallel, &[0.0, 0.0], &[1.0]), Err(Singular));
    assert_eq!(least_squares(&Parallel, &[0.0, 0.0], &[1.0]), Err(Singular));
    assert_eq!(least_squares(&Square, &[0.0, 0.0], &[1.0]), Err(Singular));
    assert_eq!(least_squares(&Square, &[1.0], &[f64::NAN]), Err(NoConvergence));
    assert_eq!(at_root(&Square, &[1.4], &Tape::new().inputs(&[2.0])), Err(NoConvergence));
    // The guess is the farthest point.
    assert_eq!(least_squares(&OnCircle, &[0.0], &[-2.0, 0.0]), Err(NoConvergence));
}
