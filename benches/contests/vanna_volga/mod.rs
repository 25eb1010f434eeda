//! Vanna-Volga Greeks, and the calibration of a whole surface, by four ways of getting the Greeks.

mod greeks;

mod calibration;

use adhoc_finance::smile::{Convention, Market, Quotes, Smile};

use super::book::{BOOK, add_kernel};
use super::plain::plain_price;
use super::{Contest, assert_close};
use greeks::{bumped, by_hand, generated, generated_kernel, taped};

const EXPIRIES: [f64; 8] = [0.02, 0.08, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0];
const STRIKES: usize = 21;

/// The market of one expiry, and the volatilities that its quotes give.
struct Strip {
    market: Market,
    quotes: Quotes,
    strikes: Vec<f64>,
    vols: Vec<f64>,
}

pub fn greeks() -> Contest {
    let mut contest = Contest::new("the price, vega, vanna and volga of a call");
    for method in [generated, taped, bumped] {
        let pairs = method(BOOK.sample()).into_iter().zip(by_hand(BOOK.sample()));
        pairs.for_each(|(actual, expected)| assert_close("a method", actual, expected, 1e-4));
    }
    contest.add_each_row("plain price", "Greeks", |[s, k, v, t]| plain_price(s, k, v, t));
    add_kernel!(contest, "Greeks", generated_kernel, plain_price);
    contest.add_each_row("by hand", "Greeks", by_hand);
    contest.add_each_row("tape", "Greeks", taped);
    contest.add_each_row("bumping", "Greeks", bumped);
    contest
}

pub fn surface() -> Contest {
    let mut contest = Contest::new("a fit of three quotes to 21 strikes, at 8 expiries");
    let mut add = |name: &'static str, fit: fn(&Strip) -> Quotes| {
        let surface = EXPIRIES.map(strip);
        for strip in &surface {
            let (found, made) = (fit(strip), strip.quotes);
            let gaps = [found.atm - made.atm, found.rr25 - made.rr25, found.bf25 - made.bf25];
            assert!(gaps.iter().all(|gap| gap.abs() < 1e-7), "{name} recovers the quotes");
        }
        contest.add(name, "surface", 1, move || surface.each_ref().map(fit));
    };
    add("Greeks by hand", |strip| calibration::fit(by_hand, strip));
    add("generated, by `batch_into`", calibration::fit_in_batches);
    add("generated, by `eval`", |strip| calibration::fit(generated, strip));
    add("taped Greeks", |strip| calibration::fit(taped, strip));
    add("bumped Greeks", |strip| calibration::fit(bumped, strip));
    add("`Smile::calibrate`, which fits volatilities", |strip| {
        let smile =
            Smile::calibrate(strip.market, &strip.strikes, &strip.vols, Convention::default());
        smile.expect("the strip has a smile").quotes()
    });
    contest
}

fn strip(expiry: f64) -> Strip {
    let market = Market { spot: 1.205, expiry, rate: 0.038, dividend: 0.021 };
    let quotes = Quotes {
        atm: 0.09 + 0.004 * expiry,
        rr25: -0.005 - 0.001 * expiry,
        bf25: 0.002 + 0.0004 * expiry,
    };
    let smile = Smile::new(market, quotes, Convention::default()).expect("the quotes have a smile");
    let deviations = (0..STRIKES).map(|k| 4.0 * k as f64 / (STRIKES - 1) as f64 - 2.0);
    let strikes: Vec<f64> =
        deviations.map(|z| market.forward() * (z * quotes.atm * expiry.sqrt()).exp()).collect();
    let vols = strikes.iter().map(|&strike| smile.vol(strike).expect("it has no faults")).collect();
    Strip { market, quotes, strikes, vols }
}
