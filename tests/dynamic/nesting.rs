//! The drivers, numbers inside one another, and the contract at singular points.

use adhoc::prelude::*;
use adhoc::{
    Lanes, Tangent, Var, derivatives, directional, gradient, hessian, hessian_vector, jacobian,
};

use crate::support::assert_close;

fn cubic<T: Real>(x: &[T]) -> T {
    x[0] * x[0] * x[1] + x.iter().sum::<T>()
}

#[test]
fn each_driver_gives_the_closed_form() {
    let point = [2.0, 3.0];
    assert_eq!(gradient(cubic, &point), (17.0, vec![13.0, 5.0]));
    assert_eq!(directional(|x| cubic(x), &point, &[1.0, -2.0]), (17.0, 3.0));
    assert_eq!(hessian(cubic, &point).2, [[6.0, 4.0], [4.0, 0.0]]);
    assert_eq!(
        hessian_vector(cubic, &point, &[1.0, 10.0]),
        (17.0, vec![13.0, 5.0], vec![46.0, 4.0])
    );
    let (values, rows) = jacobian(|x| vec![cubic(x), 6.0 / x[1], x[0], Var::from(7.0)], &point);
    assert_eq!(values, [17.0, 2.0, 2.0, 7.0]);
    assert_eq!(rows, [[13.0, 5.0], [0.0, -2.0 / 3.0], [1.0, 0.0], [0.0, 0.0]]);

    let all = derivatives(|x| cubic(x), &point, 4);
    assert_eq!((all.value(), all.get(&[0, 1, 0]), all.get(&[0; 4])), (17.0, Some(2.0), Some(0.0)));
    assert_eq!((all.get(&[0; 5]), all.get(&[2]), all.iter().count()), (None, None, 15));
    assert_eq!(hessian(|_| 1.5.into(), &[] as &[f64]), (1.5, vec![], vec![]));
}

#[test]
fn tangents_take_several_directions() {
    let inputs = [(2.0, [1.0, 0.0, 1.0]), (3.0, [0.0, 1.0, 1.0])];
    assert_eq!(Tangent::scope(inputs, |x| cubic(x).derivatives()), [13.0, 5.0, 18.0]);
}

#[test]
#[should_panic(expected = "the point has 2 numbers, but the direction has 1")]
fn a_short_direction_panics() {
    directional(|x| x[0], &[1.0, 2.0], &[1.0]);
}

#[test]
#[should_panic(expected = "order 12 is too high for 30 inputs")]
fn a_huge_tensor_panics_at_once() {
    derivatives(|x| x[0], &[1.0; 30], 12);
}

/// The derivative in x of `x * (d/dy (x + y))`, and of `x * (d/dy (x * y))`, at 5.
#[test]
fn nested_derivatives_keep_their_perturbations_apart() {
    let tangents = |multiply: bool| {
        let outer = directional(
            |x| {
                let inner = directional(
                    |y| {
                        if multiply {
                            Tangent::constant(x[0]) * y[0]
                        } else {
                            Tangent::constant(x[0]) + y[0]
                        }
                    },
                    &[Tangent::from(2.0)],
                    &[Tangent::from(1.0)],
                );
                x[0] * inner.1
            },
            &[5.0],
            &[1.0],
        );
        outer.1
    };
    assert_eq!([tangents(false), tangents(true)], [1.0, 10.0]);

    let on_tapes = |f: fn(Var<Var>, Var<Var>) -> Var<Var>| {
        gradient(
            |x| x[0] * gradient(|y| f(Var::constant(x[0]), y[0]), &[Var::from(2.0)]).1[0],
            &[5.0],
        )
        .1[0]
    };
    assert_eq!([on_tapes(|x, y| x + y), on_tapes(|x, y| x * y)], [1.0, 10.0]);
}

#[test]
#[should_panic(expected = "from an outer recording")]
fn an_outer_var_cannot_leak_into_an_inner_tape() {
    gradient(|x| x[0] * gradient(|y| x[0] * y[0], &[2.0]).1[0], &[5.0]);
}

#[test]
fn three_levels_give_a_third_derivative() {
    let second = |x: &[Var]| hessian(|x| (x[0] * 2.0).sin(), x).2[0][0];
    assert_close(gradient(second, &[0.3]).1[0], -8.0 * 0.6_f64.cos(), 1e-15);
}

#[test]
fn a_mixed_derivative_survives_an_exponent_of_zero() {
    assert_close(hessian(|x| x[0].powf(x[1]), &[4.0, 0.0]).2[0][1], 0.25, 1e-15);
}

#[test]
fn scalars_branch_and_lanes_select() {
    fn branching<T: Scalar>(x: &[T]) -> T {
        if x[0] > 0.0 && x[0] < x[1] { x[0].ln() } else { x[0] * x[1] }
    }
    assert_eq!(gradient(branching, &[2.0, 3.0]).1, [0.5, 0.0]);
    assert_eq!(hessian(branching, &[-2.0, 3.0]).2[0][1], 1.0);

    let selecting =
        |x: &[Var<Lanes<3>>]| Var::select(x[0].is_above(0.0.into()), x[0].sqrt(), x[0] * 3.0);
    assert_eq!(gradient(selecting, &[Lanes([4.0, -1.0, 0.0])]).1[0].0, [0.25, 3.0, 3.0]);
}

/// The first derivative in the first argument, by each engine.
macro_rules! slopes {
    (|$x:ident| $body:expr, $point:expr) => {{
        fn f<T: Real>($x: &[T]) -> T {
            $body
        }
        let mut direction = $point.map(|_| 0.0);
        direction[0] = 1.0;
        [
            gradient(f, &$point).1[0],
            hessian(f, &$point).1[0],
            gradient(f, &$point.map(Lanes::<2>::from)).1[0].0[1],
            directional(|x| f(x), &$point, &direction).1,
            derivatives(|x| f(x), &$point, 2).get(&[0]).unwrap(),
        ]
    }};
}

#[test]
fn a_flat_function_absorbs_an_infinity_and_an_ordinary_zero_does_not() {
    assert_eq!(slopes!(|x| x[0].max(T::from(0.0)).sqrt() + x[0], [-2.0]), [1.0; 5]);
    assert_eq!(slopes!(|x| (x[0].sqrt(), x[0] * 2.0).1, [-1.0]), [2.0; 5]);
    assert_eq!(slopes!(|x| x[0].sqrt() * norm_cdf(x[1] / x[0].sqrt()), [0.0, -1.0]), [0.0; 5]);
    assert_eq!(slopes!(|x| x[0].powi(2), [0.0]), [0.0; 5]);
    assert!(slopes!(|x| x[0].sqrt() * x[0].sqrt(), [0.0]).iter().all(|slope| slope.is_nan()));
    assert!(slopes!(|x| (x[0] * x[0]).sqrt(), [0.0]).iter().all(|slope| slope.is_nan()));
    assert!(slopes!(|x| x[0].ln(), [-1.0]).iter().all(|slope| slope.is_nan()));
}

#[test]
fn a_call_has_its_limiting_theta_at_expiry() {
    let slopes = slopes!(
        |x| {
            let (t, w) = (x[0], x[0].sqrt() * 0.2);
            let d1 = ((x[1] / 100.0).ln() + t * 0.03) / w + w * 0.5;
            x[1] * norm_cdf(d1) - (t * -0.03).exp() * norm_cdf(d1 - w) * 100.0
        },
        [0.0, 105.0]
    );
    slopes.into_iter().for_each(|slope| assert_close(slope, 3.0, 1e-14));
}

#[test]
fn the_other_methods_agree_with_a_kernel() {
    fn generic<T: Real>(x: T, y: T) -> T {
        x.rem_euclid(y) * x.sin_cos().1
            + x.to_degrees() * y.to_radians()
            + y.log(x * x)
            + x.mul_add(y, x).fract() * x.clamp(-y, y)
            + x.abs().min(y) * y.copysign(x)
            + x % y
    }

    #[differentiate(wrt = [x, y], order = 2)]
    fn kernel(x: f64, y: f64) -> f64 {
        x.rem_euclid(y) * x.sin_cos().1
            + x.to_degrees() * y.to_radians()
            + y.log(x * x)
            + x.mul_add(y, x).fract() * x.clamp(-y, y)
            + x.abs().min(y) * y.copysign(x)
            + x % y
    }
    for point in [[-2.6, 1.7], [0.4, 2.2]] {
        let all = derivatives(|z| generic(z[0], z[1]), &point, 2);
        for ((_, actual), (_, expected)) in all.iter().zip(kernel::eval(point[0], point[1]).iter())
        {
            assert_close(actual, expected, 1e-13);
        }
    }
}
