use adhoc_finance::OptionType::{Call, Put};
use adhoc_finance::smile::{Atm, Convention, Delta, FaultKind, Market, Quotes, Smile, Surface};
use adhoc_finance::{Error, black_scholes};

use crate::support::{assert_close, cases};

pub const MARKET: Market = Market { spot: 1.205, expiry: 0.75, rate: 0.038, dividend: 0.021 };
pub const QUOTES: Quotes = Quotes { atm: 0.11, rr25: -0.012, bf25: 0.004 };

pub fn conventions() -> impl Iterator<Item = Convention> {
    let deltas =
        [Delta::Spot, Delta::Forward, Delta::SpotPremiumAdjusted, Delta::ForwardPremiumAdjusted];
    deltas
        .into_iter()
        .flat_map(|delta| [Atm::DeltaNeutral, Atm::Forward].map(|atm| Convention::new(delta, atm)))
}

fn usual() -> Smile {
    Smile::new(MARKET, QUOTES, Convention::default()).unwrap()
}

#[test]
fn prices_volatilities_and_sensitivities_match_the_reference() {
    for function in ["vanna_volga_call", "vanna_volga_vol"] {
        for case in cases(include_str!("../../../tests/reference/vanna_volga.csv"), function) {
            let (at, expiry) = (|name: &str| case.point[name], case.point["T"]);
            let market = Market {
                spot: 0.0,
                expiry,
                rate: -at("dom").ln() / expiry,
                dividend: -at("foreign").ln() / expiry,
            };
            let (value, slopes) = adhoc::gradient(
                |x| {
                    let quotes = Quotes { atm: x[1], rr25: x[2], bf25: x[3] };
                    let smile = Smile::new(
                        Market { spot: x[0], ..market.lift() },
                        quotes,
                        Convention::default(),
                    )
                    .unwrap();
                    if function.ends_with("call") {
                        smile.price(Call, at("K").into())
                    } else {
                        smile.vol(at("K").into())
                    }
                    .unwrap()
                },
                &["S", "atm", "rr", "bf"].map(at),
            );
            let names = ["value", "d_S", "d_atm", "d_rr", "d_bf"];
            case.check(
                "the tape",
                names.into_iter().zip([value].into_iter().chain(slopes)),
                |_| 1e-9,
            );
        }
    }
}

#[test]
fn under_every_convention_it_goes_through_pillars_that_have_their_deltas() {
    let wild = (Market { expiry: 5.0, ..MARKET }, Quotes { atm: 0.3, rr25: 0.04, bf25: 0.01 });
    for ((market, quotes), convention) in
        [(MARKET, QUOTES), wild].into_iter().flat_map(|case| conventions().map(move |c| (case, c)))
    {
        let (smile, Market { spot, expiry, rate, dividend }) =
            (Smile::new(market, quotes, convention).unwrap(), market);
        let [put, atm, call] = smile.pillars();
        let [low, middle, high] = [put, atm, call].map(|pillar| smile.vol(pillar.strike).unwrap());
        assert_close(middle, quotes.atm, 1e-13);
        assert_close(high - low, quotes.rr25, 1e-12);
        assert_close((high + low) / 2.0 - middle, quotes.bf25, 1e-11);

        let is_adjusted =
            matches!(convention.delta, Delta::SpotPremiumAdjusted | Delta::ForwardPremiumAdjusted);
        let is_spot = matches!(convention.delta, Delta::Spot | Delta::SpotPremiumAdjusted);
        let delta = |kind, strike, vol| {
            let option = black_scholes::eval(kind, spot, strike, vol, expiry, rate, dividend);
            (option.d_spot - f64::from(is_adjusted) * option.value / spot)
                * if is_spot { 1.0 } else { (dividend * expiry).exp() }
        };
        assert_close(delta(Put, put.strike, low), -0.25, 1e-12);
        assert_close(delta(Call, call.strike, high), 0.25, 1e-12);
        assert!(delta(Call, call.strike * 1.001, high) < 0.25, "the higher of two such strikes");
        match convention.atm {
            Atm::Forward => assert_close(atm.strike, market.forward(), 1e-15),
            _ => assert_close(
                delta(Call, atm.strike, middle),
                -delta(Put, atm.strike, middle),
                1e-12,
            ),
        }
    }
}

#[test]
fn weights_are_those_of_castagna_and_mercurio() {
    let (smile, Market { spot, expiry, rate, dividend }) = (usual(), MARKET);
    let vega =
        |strike| black_scholes::eval(Call, spot, strike, QUOTES.atm, expiry, rate, dividend).d_vol;
    let strikes = smile.pillars().map(|pillar| pillar.strike);
    for strike in [1.0, 1.2, 1.5] {
        for (own, weight) in strikes.into_iter().zip(smile.weights(strike).unwrap()) {
            let logs = strikes
                .iter()
                .filter(|&&other| other != own)
                .map(|other| (other / strike).ln() / (other / own).ln());
            assert_close(weight, vega(strike) / vega(own) * logs.product::<f64>(), 1e-11);
        }
        let parity = spot * (-dividend * expiry).exp() - strike * (-rate * expiry).exp();
        assert_close(
            smile.price(Call, strike).unwrap() - smile.price(Put, strike).unwrap(),
            parity,
            1e-13,
        );
    }
}

#[test]
fn each_approximation_has_its_order() {
    let errors = |size: f64| {
        let smile = Smile::new(
            MARKET,
            Quotes { rr25: -0.012 * size, bf25: 0.004 * size, ..QUOTES },
            Convention::default(),
        )
        .unwrap();
        for pillar in smile.pillars() {
            assert_close(smile.first_order_vol(pillar.strike).unwrap(), pillar.vol, 1e-14);
            assert_close(smile.second_order_vol(pillar.strike).unwrap(), pillar.vol, 1e-14);
        }
        [smile.first_order_vol(1.05), smile.second_order_vol(1.05)]
            .map(|vol| vol.unwrap() - smile.vol(1.05).unwrap())
    };
    let (large, small) = (errors(0.02), errors(0.01));
    assert_close(large[0] / small[0], 4.0, 0.02);
    assert_close(large[1] / small[1], 8.0, 0.02);
}

#[test]
fn the_density_has_mass_one_and_the_forward_as_its_mean() {
    let (smile, strikes) = (usual(), (100..600).map(|k| 0.005 * f64::from(k)));
    assert_close(strikes.clone().map(|strike| smile.density(strike) * 0.005).sum(), 1.0, 1e-9);
    assert_close(
        strikes.map(|strike| strike * smile.density(strike) * 0.005).sum(),
        MARKET.forward(),
        1e-9,
    );
    assert_eq!(smile.faults(0.9..=1.6).unwrap(), []);
}

#[test]
fn faults_are_found_with_their_strikes() {
    let smile =
        Smile::new(MARKET, Quotes { atm: 0.1, rr25: -0.04, bf25: 0.0 }, Convention::default())
            .unwrap();
    let faults = smile.faults(1.0..=1.6).unwrap();
    let start = |kind| *faults.iter().find(|fault| fault.kind == kind).unwrap().strikes.start();
    let (no_vol, negative) = (start(FaultKind::NoVolatility), start(FaultKind::NegativeDensity));
    assert!(smile.price(Call, no_vol - 1e-6).unwrap() < 1e-6);
    assert_eq!(smile.vol(no_vol + 1e-6), Err(Error::NoVolatility(no_vol + 1e-6)));
    assert!(smile.price(Put, no_vol + 1e-6).is_err());
    assert!(smile.density(negative - 1e-6) > 0.0 && smile.density(negative + 1e-6) < 0.0);
    assert!(
        faults.last().unwrap().to_string().starts_with("no volatility at strikes from 1.3"),
        "{faults:?}"
    );
    assert_eq!(usual().vol(1e3), Err(Error::NoVolatility(1e3)), "its price underflows");
}

#[test]
fn bad_quotes_are_named() {
    let message = |market, quotes, convention| {
        Smile::new(market, quotes, convention).unwrap_err().to_string()
    };
    let plain = Convention::default();
    assert!(
        message(MARKET, Quotes { rr25: 0.5, ..QUOTES }, plain)
            .starts_with("atm + bf25 - rr25 / 2 must be above zero")
    );
    assert_eq!(
        message(Market { expiry: 0.0, ..MARKET }, QUOTES, plain),
        "expiry must be above zero, not 0"
    );
    assert_eq!(
        Smile::new(Market { dividend: 2.0, ..MARKET }, QUOTES, plain),
        Err(Error::NoPillars)
    );
    let adjusted = Convention::new(Delta::ForwardPremiumAdjusted, Atm::DeltaNeutral);
    assert_eq!(Smile::new(MARKET, Quotes { atm: 2.5, ..QUOTES }, adjusted), Err(Error::NoPillars));
    assert!(
        usual().vol(-1.0).is_err()
            && usual().weights(0.0).is_err()
            && usual().faults(2.0..=1.0).is_err()
    );
}

#[test]
fn a_surface_goes_through_its_smiles_and_is_linear_in_variance_between_them() {
    let late = Smile::new(
        Market { expiry: 2.0, rate: 0.05, ..MARKET },
        Quotes { atm: 0.14, ..QUOTES },
        Convention::default(),
    )
    .unwrap();
    let surface = Surface::new(vec![usual(), late]).unwrap();
    for smile in surface.smiles() {
        assert_close(
            surface.vol(1.1, smile.market().expiry).unwrap(),
            smile.vol(1.1).unwrap(),
            1e-13,
        );
        assert_close(
            surface.price(Put, 1.1, smile.market().expiry).unwrap(),
            smile.price(Put, 1.1).unwrap(),
            1e-12,
        );
    }
    // One deviation of 0.1 above the forward, a fifth of the way from one to the other.
    let strike = |market: Market| market.forward() * (0.1 * market.expiry.sqrt()).exp();
    let variance =
        |smile: Smile| smile.vol(strike(smile.market())).unwrap().powi(2) * smile.market().expiry;
    let between = Market { expiry: 1.0, rate: 0.8 * 0.75 * 0.038 + 0.2 * 2.0 * 0.05, ..MARKET };
    assert_close(
        surface.vol(strike(between), 1.0).unwrap().powi(2),
        0.8 * variance(usual()) + 0.2 * variance(late),
        1e-12,
    );
    assert_close(
        surface.vol(strike(Market { expiry: 0.1, ..MARKET }), 0.1).unwrap().powi(2),
        variance(usual()) / 0.75,
        1e-12,
    );
    assert!(
        Surface::new(vec![late, usual()]).is_err()
            && Surface::<f64>::new(vec![]).is_err()
            && surface.vol(1.0, 0.0).is_err()
    );
}
