use adhoc::SolveError;
use adhoc::prelude::*;
use adhoc_finance::Error;
use adhoc_finance::curve::{Curve, Instrument, quote_risk};

use crate::support::assert_close;

const QUOTES: [f64; 5] = [-0.002, 0.011, 0.019, 0.026, 0.031];

fn market() -> [Instrument; 5] {
    [
        Instrument::deposit(0.25),
        Instrument::deposit(0.5),
        Instrument::swap(2.0, 0.5),
        Instrument::swap(4.75, 1.0),
        Instrument::swap(30.0, 1.0),
    ]
}

#[test]
fn each_instrument_is_at_par_and_has_risk_to_its_own_quote_alone() {
    for (own, instrument) in market().into_iter().enumerate() {
        let (rate, slopes) =
            quote_risk(&market(), &QUOTES, |curve| curve.par_rate(instrument)).unwrap();
        assert_close(rate, QUOTES[own], 1e-12);
        assert!(
            slopes.iter().enumerate().all(|(k, slope)| (slope - f64::from(k == own)).abs() < 1e-12),
            "{slopes:?}"
        );
    }
}

#[test]
fn annual_swaps_have_a_closed_form_to_second_order() {
    fn last_discount<T: Real>(rates: &[T]) -> T {
        let next = |(annuity, _): (T, T), &rate: &T| {
            let discount = (-rate * annuity + 1.0) / (rate + 1.0);
            (annuity + discount, discount)
        };
        rates.iter().fold((0.0.into(), 1.0.into()), next).1
    }
    let swaps = [1.0, 2.0, 3.0, 4.0, 5.0].map(|maturity| Instrument::swap(maturity, 1.0));
    let (value, gradient, hessian) =
        adhoc::hessian(|x| Curve::bootstrap(&swaps, x).unwrap().discount(5.0), &QUOTES);
    let exact = adhoc::derivatives(|x| last_discount(x), &QUOTES, 2);
    assert_close(value, exact.value(), 1e-14);
    for (i, j) in (0..25).map(|k| (k / 5, k % 5)) {
        assert_close(gradient[i], exact.get(&[i]).unwrap(), 1e-12);
        assert_close(hessian[i][j], exact.get(&[i, j]).unwrap(), 1e-11);
    }
}

#[test]
fn forwards_are_constant_between_maturities_and_after_them() {
    let curve = Curve::bootstrap(&[Instrument::deposit(2.0)], &[0.105]).unwrap();
    for time in [0.0, 1.0, 2.0, 7.0] {
        assert_close(curve.discount(time), 1.1_f64.powf(-time), 1e-14);
    }
    assert_close(
        curve.annuity(Instrument::swap(1.5, 1.0)),
        0.5 * 1.1_f64.powf(-0.5) + 1.1_f64.powf(-1.5),
        1e-14,
    );
    assert!(curve.discount(-1.0).is_nan() && curve.annuity(Instrument::swap(1.0, 0.0)).is_nan());
}

#[test]
fn bad_quotes_are_named() {
    let [first, second, ..] = market();
    let message = |instruments: &[Instrument], quotes: &[f64]| {
        Curve::bootstrap(instruments, quotes).unwrap_err().to_string()
    };
    assert_eq!(
        message(&[second, first], &[0.01; 2]),
        "each maturity must be above the 0.5 before it, not 0.25"
    );
    assert_eq!(message(&[first], &[0.01; 2]), "the number of quotes must be 1, not 2");
    assert_eq!(message(&[first], &[f64::NAN]), "each quote must be a finite number, not NaN");
    assert_eq!(
        message(&[Instrument::swap(1.0, -1.0)], &[0.01]),
        "each period must be above zero, not -1"
    );
    assert_eq!(
        Curve::bootstrap(&market(), &[0.01, 0.01, 0.01, 0.01, 0.9]),
        Err(Error::Quote(4, SolveError::NotBracketed))
    );
}
