use adhoc::Real;
use adhoc_finance::OptionType::{Call, Put};
use adhoc_finance::{Error, black_scholes, implied_vol};

use crate::support::assert_close;

#[test]
fn it_has_full_precision_and_a_right_slope_at_every_strike() {
    for line in include_str!("../../../tests/reference/implied.csv").lines().skip(1) {
        let [strike, price, vol] =
            line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>()[..]
        else {
            panic!("{line}")
        };
        let kind = if strike < 1.0 { Put } else { Call };
        let found = |x: &[adhoc::Var]| {
            implied_vol(kind, x[0], 1.0.into(), strike.into(), 1.0.into(), 0.0.into(), 0.0.into())
                .unwrap()
        };
        let (value, slope) = adhoc::gradient(found, &[price]);
        assert_close(value, vol, 2e-15);
        assert_close(slope[0], 1.0 / adhoc::norm_pdf(vol / 2.0 - strike.ln() / vol), 1e-7);
    }
}

#[test]
fn it_undoes_the_formula_to_fifth_order() {
    // The first is exactly at the forward.
    for (kind, strike) in
        [Call, Put].into_iter().flat_map(|kind| [1.0, 0.8, 1.3].map(|strike| (kind, strike)))
    {
        let round_trip = adhoc::derivatives(
            |x| {
                let (rate, dividend) = (x[4], 0.02.into());
                let price = black_scholes::apply(kind, x[1], x[2], x[0], x[3], rate, dividend);
                implied_vol(kind, price, x[1], x[2], x[3], rate, dividend).unwrap().exp()
            },
            &[0.5, 1.0, strike, 1.5, 0.02],
            5,
        );
        for (inputs, derivative) in round_trip.iter() {
            let expected = if inputs.iter().all(|&input| input == 0) { 0.5_f64.exp() } else { 0.0 };
            assert!((derivative - expected).abs() < 1e-9, "{inputs:?}: {derivative}");
        }
    }
}

#[test]
fn a_price_outside_the_bounds_is_an_error() {
    let call = |price: f64| implied_vol(Call, price, 100.0, 90.0, 1.0, 0.0, 0.0);
    assert_eq!(
        call(9.5).unwrap_err().to_string(),
        "no volatility gives the price 9.5, which must be at least 10 and under 100"
    );
    for price in [-1.0, 10.0 - 1e-9, 100.0, 101.0] {
        assert!(matches!(call(price), Err(Error::Arbitrage { .. })), "{price}");
    }
    assert!(matches!(
        implied_vol(Put, -1e-300, 100.0, 90.0, 1.0, 0.0, 0.0),
        Err(Error::Arbitrage { .. })
    ));
    assert!(matches!(call(f64::NAN), Err(Error::Invalid { .. })));
    assert!(matches!(
        implied_vol(Call, 11.0, 100.0, 90.0, 0.0, 0.0, 0.0),
        Err(Error::Invalid { .. })
    ));
}

#[test]
fn at_the_intrinsic_value_it_is_zero_with_no_finite_slope() {
    let found = |x: &[adhoc::Var]| {
        implied_vol(Call, x[0], 100.0.into(), 90.0.into(), 1.0.into(), 0.0.into(), 0.0.into())
            .unwrap()
    };
    for price in [10.0, 10.0_f64.next_down()] {
        assert_eq!(adhoc::gradient(found, &[price]), (0.0, vec![f64::INFINITY]));
    }
}
