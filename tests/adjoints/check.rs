//! Compares a function on each kind of number with a closed form on Taylor numbers.

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, what: &str) {
    let allowed = 1e-11 * expected.abs() + 1e-13;
    assert!((actual - expected).abs() <= allowed, "{what}: {actual:e} is not {expected:e}");
}

/// Both are generic functions of a slice. They must agree to order 3.
macro_rules! assert_same_derivatives {
    ($function:ident, $closed_form:ident, $point:expr) => {{
        use $crate::check::assert_near;
        let point: &[f64] = &$point;
        let expected = adhoc::derivatives(|x| $closed_form(x), point, 3);
        let taylor = adhoc::derivatives(|x| $function(x), point, 3);
        let (value, gradient) = adhoc::gradient(|x| $function(x), point);
        let (_, _, hessian) = adhoc::hessian(|x| $function(x), point);
        assert_near($function(point), expected.value(), "plain value");
        assert_near(value, expected.value(), "taped value");
        for i in 0..point.len() {
            let unit: Vec<f64> = (0..point.len()).map(|k| f64::from(k == i)).collect();
            let (_, tangent) = adhoc::directional(|x| $function(x), point, &unit);
            let (_, nested) = adhoc::gradient(|x| adhoc::gradient(|y| $function(y), x).1[i], point);
            assert_near(tangent, expected.get(&[i]).unwrap(), "tangent");
            assert_near(gradient[i], expected.get(&[i]).unwrap(), "tape");
            for j in 0..point.len() {
                assert_near(hessian[i][j], expected.get(&[i, j]).unwrap(), "tape over tangents");
                assert_near(nested[j], expected.get(&[i, j]).unwrap(), "tape over tape");
                assert_near(
                    taylor.get(&[i, i, j]).unwrap(),
                    expected.get(&[i, i, j]).unwrap(),
                    "Taylor",
                );
            }
        }
    }};
}
