//! Structs and arrays as inputs, and several results.

use adhoc::prelude::*;

use crate::support::assert_close;

#[derive(Clone)]
struct Curve {
    rate: f64,
    name: String,
}

#[derive(Clone)]
struct Market {
    spot: f64,
    vol: f64,
    curve: Curve,
}

impl Curve {
    fn spread(&self) -> f64 {
        self.name.len() as f64
    }
}

fn market(spot: f64) -> Market {
    Market { spot, vol: 0.5, curve: Curve { rate: 0.25, name: "EUR".to_owned() } }
}

#[differentiable]
fn variance(market: &Market, t: f64) -> f64 {
    let Market { vol, .. } = market;
    vol * market.vol * t
}

#[differentiate(wrt = [t, market.vol, market.spot], order = 2)]
fn exposure(market: &Market, t: f64) -> f64 {
    market.spot * market.spot * variance(market, t) + market.curve.rate * market.curve.spread() * t
}

#[test]
fn fields_of_a_struct() {
    let names = ["market.vol", "market.spot", "t"];
    assert_eq!(<exposure::Kernel as adhoc::Kernel>::INPUTS, names);
    let output = exposure::eval(&market(3.0), 2.0);
    assert_eq!(output.value, exposure(&market(3.0), 2.0));
    assert_eq!(output.d_market_spot, 2.0 * 3.0 * 0.25 * 2.0);
    assert_eq!(output.d_market_vol_market_spot, 2.0 * 3.0 * 2.0 * 0.5 * 2.0);
    assert_eq!(output.d_t, 9.0 * 0.25 + 0.75);
    assert_eq!(output.get(d(exposure::input::t) * d(exposure::input::market_vol)), 9.0);
}

#[test]
fn a_batch_takes_many_structs_or_one() {
    let markets = vec![market(3.0), market(5.0)];
    assert_eq!(exposure::batch(&markets, 2.0).unwrap().d_market_spot, [3.0, 5.0]);
    assert_eq!(exposure::par_batch(&markets[..], 2.0).unwrap().d_market_spot, [3.0, 5.0]);
    assert_eq!(exposure::batch(&markets[0], &[2.0, 4.0]).unwrap().d_market_spot, [3.0, 6.0]);
}

#[differentiate(select = [rho = d(market.curve.rate)])]
fn bumped(mut market: Market) -> f64 {
    market.curve.rate *= market.spot;
    let stressed = Market { vol: market.curve.rate, ..market };
    variance(&stressed, stressed.spot)
}

#[test]
fn a_struct_by_value_can_be_changed_and_rebuilt() {
    assert_eq!(bumped::eval(market(2.0)).rho, 2.0 * 0.25 * 8.0);
}

#[differentiate(wrt = [S, vols], order = 2)]
fn basket(S: f64, vols: &[f64; 3]) -> f64 {
    S * vols[0] * vols[1] * vols[1] + vols.iter().map(|vol| vol.powi(3)).sum::<f64>()
}

#[differentiate(select = [d(vols[1]).pow::<2>(), cross = d(vols) * d(S)])]
fn basket_selected(S: f64, vols: [f64; 3]) -> f64 {
    basket(S, &vols)
}

#[test]
fn an_array_of_inputs() {
    let output = basket::eval(2.0, &[3.0, 5.0, 7.0]);
    assert_eq!(output.d_vols, [50.0 + 27.0, 60.0 + 75.0, 147.0]);
    assert_eq!(output.d_S_vols, [25.0, 30.0, 0.0]);
    assert_eq!(output.d_vols_vols, [[18.0, 20.0, 0.0], [20.0, 12.0 + 30.0, 0.0], [0.0, 0.0, 42.0]]);
    assert!(output.iter().any(|entry| entry == ("d_vols_vols[1][0]", 20.0)));

    let columns = basket::batch(2.0, &[[3.0, 5.0, 7.0], [1.0, 1.0, 1.0]]).unwrap();
    assert_eq!(columns.d_vols[2], [147.0, 3.0]);

    let selected = basket_selected::eval(2.0, [3.0, 5.0, 7.0]);
    assert_eq!((selected.d_vols_1_vols_1, selected.cross), (42.0, output.d_S_vols));
}

#[differentiate(wrt = [r, angle], order = 2)]
fn polar(r: f64, angle: f64) -> (f64, [f64; 2]) {
    (r.ln(), [r * angle.cos(), r * angle.sin()])
}

#[test]
fn results_keep_their_shape() {
    let (log, [x, y]) = polar::eval(2.0, 0.5);
    assert_eq!((log.d_r_r, log.d_angle), (-0.25, 0.0));
    assert_close(x.d_r_angle, -0.5_f64.sin(), 1e-15);
    assert_close(y.d_angle_angle, -2.0 * 0.5_f64.sin(), 1e-15);

    let (logs, [xs, _]) = polar::batch(&[2.0, -4.0], 0.0).unwrap();
    assert!(logs.d_r[1].is_nan());
    assert_eq!(xs.value, [2.0, -4.0], "one undefined result leaves the others alone");
    let (_, [_, y]) = polar::sum(&[1.0, 10.0], &[2.0, 4.0], 0.0).unwrap();
    assert_eq!(y.d_angle, 42.0);
}

#[test]
fn results_share_their_work() {
    #[differentiate(wrt = [x, y], order = 2)]
    fn once(x: f64, y: f64) -> f64 {
        norm_cdf(x / y).ln()
    }

    #[differentiate(wrt = [x, y], order = 2)]
    fn twice(x: f64, y: f64) -> (f64, f64) {
        (norm_cdf(x / y).ln(), norm_cdf(x / y).ln() + 1.0)
    }

    let count = crate::support::operations;
    assert_eq!(count(&twice::explain()), count(&once::explain()) + 1);
}

#[differentiate(wrt = [market.spot])]
fn passive_loops_over_other_fields(market: &Market) -> f64 {
    let mut total = 0.0;
    for _ in market.curve.name.chars() {
        total += market.vol;
    }
    market.spot * total * market.curve.name.bytes().map(|_| market.curve.rate).sum::<f64>()
}

#[test]
fn the_other_fields_of_a_struct_stay_passive() {
    assert_eq!(passive_loops_over_other_fields::eval(&market(3.0)).d_market_spot, 1.5 * 0.75);
}
