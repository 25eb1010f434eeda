//! The number types in other crates' generic code, and outputs through `serde`.

#[path = "../../../support/mod.rs"]
mod support;

use adhoc::{Var, derivatives, differentiate, directional, gradient, hessian};
use nalgebra::{DMatrix, Matrix2, Vector2};
use ndarray::{Array1, Array2};
use num_traits::{Float, FloatConst, NumCast, Zero};

use support::assert_close;

fn density<F: Float + FloatConst>(x: F) -> F {
    (-x * x / F::from(2).unwrap()).exp() / F::TAU().sqrt()
}

#[test]
fn code_that_is_generic_over_float() {
    let slope = -0.5 * adhoc::norm_pdf(0.5);
    assert_close(gradient(|x| density(x[0]), &[0.5]).1[0], slope, 1e-15);
    assert_close(directional(|x| density(x[0]), &[0.5], &[1.0]).1, slope, 1e-15);
    assert_close(
        derivatives(|x| density(x[0]), &[0.5], 3).get(&[0; 3]).unwrap(),
        slope * (0.25 - 3.0),
        1e-14,
    );
}

#[test]
fn shortcuts_do_not_drop_a_derivative() {
    let skipping = |x: &[Var]| {
        assert!(<Var as NumCast>::from(x[0]).is_none() && Var::<f64>::zero().is_zero());
        if x[0].is_zero() { Var::zero() } else { x[0] * 3.0 }
    };
    assert_eq!(gradient(skipping, &[0.0]).1, [3.0]);
}

/// The solution of `[[a, b], [b, c]] z = [1, 0]` starts with `c / (a c - b^2)`.
#[test]
fn nalgebra_solves_and_factorises() {
    fn solve<T: nalgebra::RealField + Copy>(x: &[T], by_cholesky: bool) -> T {
        let (matrix, unit) = (Matrix2::new(x[0], x[1], x[1], x[2]), Vector2::x());
        if by_cholesky {
            matrix.cholesky().unwrap().solve(&unit)[0]
        } else {
            matrix.lu().solve(&unit).unwrap()[0]
        }
    }
    for (b, by_cholesky) in [(1.0, false), (1.0, true), (0.0, false), (0.0, true)] {
        let determinant: f64 = 6.0 - b * b;
        let (_, slopes, curvatures) = hessian(|x| solve(x, by_cholesky), &[2.0, b, 3.0]);
        assert_close(slopes[0], -9.0 / determinant.powi(2), 1e-14);
        assert_close(slopes[1], 6.0 * b / determinant.powi(2), 1e-14);
        assert_close(
            curvatures[1][1],
            6.0 / determinant.powi(2) + 24.0 * b * b / determinant.powi(3),
            1e-14,
        );
    }
    let trace_of_square = |x: &[Var]| {
        let matrix = DMatrix::from_row_slice(2, 2, x);
        (&matrix * &matrix).trace()
    };
    assert_eq!(gradient(trace_of_square, &[1.0, 2.0, 3.0, 0.0]).1, [2.0, 6.0, 4.0, 0.0]);
}

#[test]
fn ndarray_multiplies() {
    let quadratic = |x: &[Var]| {
        let matrix: Array2<Var> =
            Array2::from_shape_fn((2, 2), |(i, j)| ((i + 2 * j) as f64).into());
        let z: Array1<Var> = x.iter().copied().collect();
        (matrix.dot(&z) * x[0]).sum()
    };
    assert_eq!(gradient(quadratic, &[2.0, 3.0]), (34.0, vec![19.0, 10.0]));
}

#[differentiate(wrt = [x, z])]
fn product(x: f64, z: [f64; 2]) -> f64 {
    x * z[1]
}

#[test]
fn outputs_go_through_json() {
    let output = product::eval(2.0, [0.0, 3.0]);
    let text = r#"{"value":6.0,"d_x":3.0,"d_z[0]":0.0,"d_z[1]":2.0}"#;
    assert_eq!(serde_json::to_string(&output).unwrap(), text);
    assert_eq!(serde_json::from_str::<product::Output>(text).unwrap(), output);
    assert_eq!(serde_json::from_str::<product::Output>("[6, 3, 0, 2]").unwrap(), output);

    let columns = product::batch(&[2.0, 4.0], [0.0, 3.0]).unwrap();
    assert_eq!(
        serde_json::from_value::<product::Columns>(serde_json::to_value(&columns).unwrap())
            .unwrap(),
        columns
    );
}

#[test]
fn outputs_of_another_kernel_are_refused() {
    for (text, message) in
        [(r#"{"value":6.0}"#, "missing field `d_x`"), (r#"{"d_y":1.0}"#, "unknown field `d_y`")]
    {
        let error = serde_json::from_str::<product::Output>(text).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[differentiate(wrt = [x, z])]
fn sliced(x: f64, z: &[f64]) -> f64 {
    x * z[1]
}

#[test]
fn so_do_those_that_a_slice_sizes() {
    let output = sliced::eval(2.0, &[0.0, 3.0]);
    let text = r#"{"value":6.0,"d_x":3.0,"d_z[0]":0.0,"d_z[1]":2.0}"#;
    assert_eq!(serde_json::to_string(&output).unwrap(), text);
    assert_eq!(serde_json::from_str::<sliced::Output>(text).unwrap(), output);

    let columns = sliced::batch(&[2.0, 4.0], &[1.0; 12]).unwrap();
    let stored = serde_json::to_string(&columns).unwrap();
    assert_eq!(serde_json::from_str::<sliced::Columns>(&stored).unwrap(), columns);

    for (wrong, message) in [("d_z[7]", "missing field `d_z[1]`"), ("d_y", "unknown field `d_y`")] {
        let error =
            serde_json::from_str::<sliced::Output>(&text.replace("d_z[1]", wrong)).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
