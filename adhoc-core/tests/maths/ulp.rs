//! The measure of error.

use std::fmt::Debug;

/// The distance from `expected` to `actual`, in units of the last place of `expected`.
///
/// It is infinite if they differ in sign, even as zeros, or if just one is NaN or infinite.
pub fn ulps(actual: f64, expected: f64) -> f64 {
    if actual.to_bits() == expected.to_bits() || (actual.is_nan() && expected.is_nan()) {
        return 0.0;
    }
    let same_sign = actual.is_sign_negative() == expected.is_sign_negative();
    if !(same_sign && actual.is_finite() && expected.is_finite()) {
        return f64::INFINITY;
    }
    let binade = f64::from_bits(expected.to_bits() & f64::INFINITY.to_bits());
    (actual - expected).abs() / (binade.max(f64::MIN_POSITIVE) * f64::EPSILON)
}

/// Prints the worst error among `(argument, actual, expected)`, and panics if it exceeds `bound`.
#[track_caller]
pub fn assert_within<A: Debug>(
    label: &str,
    bound: f64,
    cases: impl IntoIterator<Item = (A, f64, f64)>,
) {
    let mut count = 0;
    let (error, argument, actual, expected) = cases
        .into_iter()
        .inspect(|_| count += 1)
        .map(|(argument, actual, expected)| (ulps(actual, expected), argument, actual, expected))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there is a case to check");
    println!("{label}: {error} ulp at {argument:?}, the worst of {count}");
    assert!(error <= bound, "{label} at {argument:?}: {actual:e} is {error} ulp from {expected:e}");
}

#[test]
fn counts_steps_between_doubles() {
    for x in [0.0, 5e-324, 1e-310, f64::MIN_POSITIVE, 1.0, 1.9, 1e308] {
        let third_next = x.next_up().next_up().next_up();
        assert_eq!(ulps(x, x), 0.0);
        assert_eq!(ulps(third_next, x), 3.0);
        assert_eq!(ulps(-x, -third_next), 3.0);
    }
}

#[test]
fn rejects_wrong_answers() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    for (a, b) in [(nan, 1.0), (nan, inf), (inf, f64::MAX), (inf, -inf), (0.0, -0.0), (1.0, -1.0)] {
        assert_eq!(ulps(a, b), inf);
        assert_eq!(ulps(b, a), inf);
    }
    assert!(ulps(0.0, 1e-310) > 1e10);
}

#[test]
#[should_panic(expected = "is inf ulp from")]
fn one_nan_fails_a_sweep() {
    assert_within("a planted NaN", 8.0, [(0, 1.0, 1.0), (1, f64::NAN, 1.0), (2, 1.0, 1.0)]);
}

#[test]
#[should_panic(expected = "is 1 ulp from")]
fn an_error_above_the_bound_fails_a_sweep() {
    assert_within("a planted error", 0.0, [(0, 1.0_f64.next_up(), 1.0), (1, 1.0, 1.0)]);
}
