use adhoc::Scalar;
use adhoc_finance::OptionType::Call;
use adhoc_finance::sabr_vol;
use adhoc_finance::smile::{Convention, Market, Quotes, Sabr, Smile};

use crate::smile::{MARKET, QUOTES, conventions};
use crate::support::assert_close;

const STRIKES: [f64; 7] = [0.95, 1.05, 1.15, 1.22, 1.3, 1.4, 1.55];

/// The spot, then volatilities that neither model fits.
const NOISY: [f64; 8] = [1.205, 0.152, 0.135, 0.114, 0.111, 0.107, 0.114, 0.121];

#[test]
fn it_recovers_the_quotes_that_made_its_data() {
    let others = [
        Quotes { atm: 0.3, rr25: 0.05, bf25: 0.015 },
        Quotes { atm: 0.06, rr25: -0.015, bf25: 0.005 },
    ];
    for (quotes, convention) in
        conventions().map(|c| (QUOTES, c)).chain(others.map(|q| (q, Convention::default())))
    {
        let smile = Smile::new(MARKET, quotes, convention).unwrap();
        let fitted = Smile::calibrate(
            MARKET,
            &STRIKES,
            &STRIKES.map(|strike| smile.vol(strike).unwrap()),
            convention,
        )
        .unwrap()
        .quotes();
        assert_close(fitted.atm, quotes.atm, 1e-12);
        assert_close(fitted.rr25, quotes.rr25, 1e-11);
        assert_close(fitted.bf25, quotes.bf25, 1e-11);
    }
}

#[test]
fn and_the_parameters_of_sabr() {
    for [alpha, beta, rho, nu] in
        [[0.12, 0.5, -0.3, 0.8], [0.3, 1.0, 0.7, 0.2], [0.05, 0.0, -0.9, 1.5]]
    {
        let vols = STRIKES
            .map(|strike| sabr_vol(MARKET.forward(), strike, MARKET.expiry, alpha, beta, rho, nu));
        let fitted = Sabr::calibrate(MARKET, &STRIKES, &vols, beta).unwrap();
        [fitted.alpha, fitted.rho, fitted.nu]
            .into_iter()
            .zip([alpha, rho, nu])
            .for_each(|(a, b)| assert_close(a, b, 1e-10));
    }
}

fn price<T: Scalar>(is_sabr: bool, x: &[T]) -> T {
    let market = Market { spot: x[0], ..MARKET.lift() };
    match is_sabr {
        true => {
            Sabr::calibrate(market, &STRIKES, &x[1..], 0.7.into()).unwrap().price(Call, 1.33.into())
        }
        false => Smile::calibrate(market, &STRIKES, &x[1..], Convention::default())
            .unwrap()
            .price(Call, 1.33.into())
            .unwrap(),
    }
}

#[test]
fn sensitivities_match_recalibration_after_a_bump() {
    let bumped = |k: usize, size: f64| {
        std::array::from_fn::<f64, 8, _>(|j| NOISY[j] + size * f64::from(j == k))
    };
    for is_sabr in [false, true] {
        let gradient = |point: &[f64]| adhoc::gradient(|x| price(is_sabr, x), point).1;
        for (k, slope) in gradient(&NOISY).into_iter().enumerate() {
            assert_close(
                slope,
                (price(is_sabr, &bumped(k, 1e-6)) - price(is_sabr, &bumped(k, -1e-6))) / 2e-6,
                1e-6,
            );
        }
        let (_, _, second) = adhoc::hessian_vector(
            |x| price(is_sabr, x),
            &NOISY,
            &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0],
        );
        for ((second, up), down) in
            second.into_iter().zip(gradient(&bumped(3, 1e-6))).zip(gradient(&bumped(3, -1e-6)))
        {
            assert_close(second, (up - down) / 2e-6, 1e-5);
        }
    }
}

#[test]
fn a_strip_that_fixes_nothing_is_an_error() {
    let message = |strikes: &[f64], vols: &[f64]| {
        Smile::calibrate(MARKET, strikes, vols, Convention::default()).unwrap_err().to_string()
    };
    assert_eq!(message(&[1.1, 1.2], &[0.1; 2]), "the number of strikes must be at least 3, not 2");
    assert_eq!(message(&STRIKES, &[0.1; 3]), "the number of volatilities must be 7, not 3");
    assert_eq!(
        message(&[1.1, 1.2, 1.3], &[0.1, 0.0, 0.1]),
        "each volatility must be above zero, not 0"
    );
    assert_eq!(message(&[1.1, 1.1, 1.3], &[0.11, 0.11, 0.1]), "the system is singular");
    assert!(Sabr::calibrate(MARKET, &STRIKES, &NOISY[1..], 1.5).is_err());
}
