use adhoc::implicit::{Equations, at_root, find_root, least_squares, root, solve};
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
    Discount: |x, p| [x[0] - p[0], (x[1] * -10.0).exp() - p[1]];
    Accrual: |x, p| [x[0] - p[0], x[1] * 10.0 - p[1]];
    Flattening: |x, p| [x[0] * x[0] - p[0] * p[0], (x[1] * p[2]).atan() - p[1]];
    Beside: |x, p| [x[0] - p[0], (x[1] - p[1]).powi(2)];
    Coupled: |x, p| [x[0] * 0.3 + x[1] - p[0] * 0.3, x[0] * 0.7 - x[1].sin() - p[0] * 0.7];
    Parabola: |x, p| [x[0] - x[1] * x[1], x[1] - p[0]];
    Step: |x, p| [(x[0] - p[1]) * p[2] + if (x[0] - p[1]) * p[2] > 1.0 { 0.5 } else { 0.0 } - p[0]];
    StepBeside: |x, p| [x[0] - p[0], x[1] + if x[1] > 0.01 { 0.005 } else { 0.0 } - p[1]];
    Stairs: |x, p| [x[0] * 1e12 + (x[0] * 1e12).floor() * 0.5 - p[0]];
    Rounded: |x, p| [(x[0].exp() - 1.0 + x[0] * p[1] - p[0]) * p[2]];
    Centred: |x, p| (0..7).map(|k| x[0] + x[1] * (0.1 * (k - 3) as f64) - p[0] * (1.0 + 0.1 * ((k - 3) * (k - 3)) as f64)).collect::<Vec<T>>();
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

/// The slope of the last unknown in one parameter, at a root that is given.
fn slope_at(system: &impl Equations, x: &[f64], p: &[f64], k: usize) -> Result<f64, SolveError> {
    let tape = Tape::new();
    let p = tape.inputs(p);
    tape.seed(at_root(system, x, &p)?[x.len() - 1], 1.0);
    tape.sweep();
    Ok(tape.adjoint(p[k]))
}

#[test]
fn a_wrong_root_is_refused_at_any_scale() {
    let rate = -0.6_f64.ln() / 10.0;
    for notional in [1.0, 1e6, 1e9, 1e15] {
        let p = [notional, 0.6];
        assert_near(slope_at(&Discount, &[notional, rate], &p, 1).unwrap(), -1.0 / 6.0, "slope");
        for off in [0.05, 0.02, 1e-5] {
            let wrong = Err(SolveError::NoConvergence);
            assert_eq!(slope_at(&Discount, &[notional, rate + off], &p, 1), wrong);
            assert_eq!(slope_at(&Accrual, &[notional, 0.06 + off], &p, 1), wrong);
        }
    }
    assert!(slope_at(&Step, &[0.9e-12], &[0.5, 0.0, 1e12], 0).is_err());
    assert!(slope_at(&Square, &[2e-12], &[1e-24], 0).is_err());
}

#[test]
fn a_root_to_another_solvers_tolerance_is_taken() {
    let near = slope_at(&Square, &[2.0 + 1e-7], &[4.0], 0).unwrap();
    assert!((near - 0.25).abs() < 1e-7);
    for scale in [1e-9, 1.0, 1e9] {
        let at_zero = slope_at(&Rounded, &[1e-11], &[0.0, 0.0, scale], 0).unwrap();
        assert!((at_zero - 1.0).abs() < 1e-10);
    }
    assert_eq!(slope_at(&Parabola, &[0.0, 1e-12], &[0.0], 0), Ok(1.0));
    assert_eq!(slope_at(&Coupled, &[1e9 + 0.7, 0.0], &[1e9], 0).map(|x| x.abs() < 1e-15), Ok(true));
}

#[test]
fn unknowns_of_different_scales_are_each_solved_for() {
    for notional in [0.7, 1.1e9, 1.3e12] {
        for solver in [solve::<f64>, least_squares::<f64>] {
            let x = solver(&Discount, &[1.0, -0.5], &[notional, 0.6]).unwrap();
            assert_near(x[1], -0.6_f64.ln() / 10.0, "rate");
        }
        // Undamped steps diverge from here.
        for scale in [100.0, 1e14] {
            let x = solve(&Flattening, &[notional, 5.0 / scale], &[notional, 0.3, scale]).unwrap();
            assert_near(x[1] * scale, 0.3_f64.tan(), "tangent");
        }
        assert_eq!(solve(&Beside, &[1.0, 0.1], &[notional, 0.05]), Err(SolveError::Singular));
        let x = solve(&Coupled, &[1.0, 0.1], &[notional]).unwrap();
        assert!(x[1].abs() < 1e-14 * notional);
        let x = least_squares(&Centred, &[1.0, 1.0], &[notional]).unwrap();
        assert!((x[0] / notional - 1.4).abs() < 1e-14 && x[1].abs() < 1e-14 * notional);
    }
}

#[test]
fn a_jump_is_no_root_at_any_scale() {
    let refused = Err(SolveError::NoConvergence);
    for (offset, density) in [(0.0, 1.0), (0.0, 1e12), (0.0, 1e30), (1e9, 1.0), (1.0, 1e9)] {
        let p = [1.2, offset, density];
        for width in [3.0, 1e9] {
            let ends = [offset, offset + width / density];
            assert_eq!(root(&Step, ends, &p), refused);
            assert_eq!(find_root(|x| Step.residuals(&[x], &p)[0], ends), refused);
        }
        assert!(solve(&Step, &[offset], &p).is_err());
        assert!(least_squares(&Step, &[offset], &p).is_err());
        assert_eq!(slope_at(&Step, &[offset + 1.0 / density], &p, 0), refused);
    }
    assert_eq!(solve(&StepBeside, &[0.0, 0.0], &[1e9, 0.012]).map(|x| x[1]), refused);
    assert_eq!(least_squares(&StepBeside, &[0.0, 0.0], &[1e9, 0.012]).map(|x| x[1]), refused);
    assert_eq!(root(&Stairs, [0.0, 1e-11], &[4.2]), refused);
    assert_eq!(find_root(|x| x.floor() - 2.5, [0.0, 1e9]), refused);
    assert_eq!(find_root(|x| x + 1e-9 * x.signum(), [-1.0, 2.0]), refused);
    assert_eq!(find_root(|x| x.exp() + f64::from(x > 1.0) - 3.0, [0.0, 100.0]), refused);
    assert_eq!(find_root(|x| (x - 0.3).recip() + x.exp(), [0.0, 100.0]), refused);
}

#[test]
fn rounding_is_no_jump() {
    for k in 0..400 {
        let target = 0.9_f64.powi(k) * if k % 2 == 0 { 0.5 } else { -0.5 };
        for (smooth, scale) in [(0.0, 1.0), (0.0, 1e9), (0.3, 1e-9), (1.0, 1.0), (50.0, 1.0)] {
            let p = [target, smooth, scale];
            let roots = [
                root(&Rounded, [-1.0, 2.0], &p),
                solve(&Rounded, &[0.4], &p).map(|x| x[0]),
                least_squares(&Rounded, &[0.4], &p).map(|x| x[0]),
                find_root(|x| Rounded.residuals(&[x], &p)[0], [-1.0, 2.0]),
            ];
            let is_root = |x: f64| (x.exp_m1() + x * smooth - target).abs() < 1e-15;
            assert!(roots.iter().all(|x| x.is_ok_and(is_root)), "{p:?}: {roots:?}");
        }
    }
    // Deep in the money, a price hardly tells its volatility.
    let call = |vol: f64| {
        let d1 = 2.0_f64.ln() / vol + vol / 2.0;
        100.0 * norm_cdf(d1) - 50.0 * norm_cdf(d1 - vol)
    };
    for k in 0..100 {
        let vol = 0.12 + 0.001 * f64::from(k);
        let found = find_root(|x| call(x) - 50.0 - (call(vol) - 50.0 + 3e-15), [0.01, 2.0]);
        assert!(found.is_ok_and(|x| (x - vol).abs() < 1e-6), "{vol}: {found:?}");
    }
    let single = find_root(|x| f64::from((x as f32).exp()) - 2.1, [0.0, 9.0]).unwrap();
    assert!((single - 2.1_f64.ln()).abs() < 1e-6);
    assert!(find_root(|x| (x - 0.3).cbrt() - 1e-7, [0.0, 1e6]).is_ok());
}
