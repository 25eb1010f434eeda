//! Checks a kernel in `x` and `y`, to order 2, against differences of the plain function.

/// Away from the kinks of the functions tested.
pub const POINTS: [(f64, f64); 5] =
    [(0.3, 1.7), (1.9, 0.45), (2.6, 3.35), (0.8, 0.65), (-1.3, 2.2)];

const STEP: f64 = 1e-3;

/// A central difference of fourth order.
fn slope(f: impl Fn(f64) -> f64, at: f64) -> f64 {
    (8.0 * (f(at + STEP) - f(at - STEP)) - (f(at + 2.0 * STEP) - f(at - 2.0 * STEP)))
        / (12.0 * STEP)
}

#[track_caller]
pub fn against_differences(
    engine: &str,
    actual: &[f64],
    f: &dyn Fn(f64, f64) -> f64,
    x: f64,
    y: f64,
) {
    let by_x = |x, y| slope(|x| f(x, y), x);
    let by_y = |x, y| slope(|y| f(x, y), y);
    let expected = [
        f(x, y),
        by_x(x, y),
        by_y(x, y),
        slope(|x| by_x(x, y), x),
        slope(|x| by_y(x, y), x),
        slope(|y| by_y(x, y), y),
    ];
    assert!(expected.iter().all(|number| number.is_finite()), "undefined at {x}, {y}");
    let size = expected.iter().fold(1e-3, |size: f64, number| size.max(number.abs()));
    let tolerances = [1e-14, 1e-7, 1e-7, 1e-6, 1e-6, 1e-6];
    let agree = (0..6).all(|k| (actual[k] - expected[k]).abs() <= tolerances[k] * size);
    assert!(agree, "{engine} at {x}, {y}:\n{actual:?} is not\n{expected:?}");
}

/// Checks `eval`, and `batch` at each level, of a function of `x`, `y` and the passive arguments.
macro_rules! check {
    ($name:ident $(, $passive:expr)*) => {{
        use $crate::check::{POINTS, against_differences};
        let plain = |x, y| $name(x, y $(, $passive)*);
        for (x, y) in POINTS {
            let output: Vec<f64> = $name::eval(x, y $(, $passive)*).iter().map(|(_, n)| n).collect();
            against_differences("eval", &output, &plain, x, y);
        }
        let (xs, ys): (Vec<f64>, Vec<f64>) = POINTS.into_iter().unzip();
        for level in adhoc::SimdLevel::available() {
            let columns = level.scope(|| $name::batch(&xs, &ys $(, $passive)*)).unwrap();
            for (row, (x, y)) in POINTS.into_iter().enumerate() {
                let output: Vec<f64> = columns.iter().map(|(_, column)| column[row]).collect();
                against_differences(&level.to_string(), &output, &plain, x, y);
            }
        }
    }};
}

/// A test for each function, with each list of passive arguments after it.
macro_rules! cases {
    ($($(#[$attribute:meta])* fn $name:ident $parameters:tt $body:block $([$($passive:expr),*])*)*) => {
        $(
            #[adhoc::differentiate(wrt = [x, y], order = 2)]
            $(#[$attribute])*
            fn $name $parameters -> f64 $body
        )*

        mod each {
            $(
                #[test]
                fn $name() {
                    #[allow(unused_imports)]
                    use super::*;
                    use super::$name as function;
                    cases!(@check function $([$($passive),*])*);
                }
            )*
        }
    };
    (@check $name:ident) => { check!($name) };
    (@check $name:ident $([$($passive:expr),*])+) => { $(check!($name $(, $passive)*);)+ };
}

#[test]
#[should_panic(expected = "is not")]
fn the_check_rejects_a_wrong_cross_derivative() {
    against_differences("a test", &[6.0, 3.0, 2.0, 0.0, 1.0001, 0.0], &|x, y| x * y, 2.0, 3.0);
}
