//! Kernels of what another crate has annotated.

use adhoc::prelude::*;
use test_pricing::{Curve, Expired, Flat, Kind, Market, Sloped, Vanilla, vanilla_price};

use crate::assert_near;

fn sloped() -> Sloped {
    Sloped { levels: [("short", 0.02), ("slope", 0.1)].into() }
}

#[differentiate(wrt = [spot, vol], order = 2)]
fn straddle(spot: f64, vol: f64, days: u32) -> Result<f64, Expired> {
    let leg = |kind| Vanilla::new(Market { spot, vol }, 100.0, days, kind).price();
    Ok(leg(Kind::Call)? + leg(Kind::Put)?)
}

#[test]
fn methods_fuse_across_crates() {
    let call = Vanilla::new(Market { spot: 100.0, vol: 0.2 }, 100.0, 365, Kind::Call);
    let (one, both) =
        (vanilla_price::eval(&call).unwrap(), straddle::eval(100.0, 0.2, 365).unwrap());
    assert_near(one.d_market_spot, norm_cdf(0.1));
    assert_near(both.d_spot_spot, 2.0 * norm_pdf(0.1) / 20.0);
    assert_eq!(straddle::eval(100.0, 0.2, 0), Err(Expired("Call at 100".into())));
}

cases! {
    fn on_objects(x: f64, y: f64, curve: &dyn Curve) {
        x * test_pricing::annuity(curve, y, 12) + curve.discount(x)
    } [&Flat(0.03)] [&sloped()]

    fn through_a_boxed_closure(x: f64, y: f64, curve: &(dyn Curve + Sync), is_damped: bool) {
        y * test_pricing::simulated(curve, 0.2 * x * y, 3, is_damped)
    } [&Flat(0.03), true] [&sloped(), true] [&sloped(), false]

    fn on_a_known_type(x: f64, y: f64) {
        test_pricing::annuity(&Flat(x), y, 3) + Flat(y).discount(test_pricing::DAYS / 100.0)
    }

    fn generic_and_complex(x: f64, y: f64) {
        test_pricing::softplus(x) * test_pricing::characteristic(0.7, x, y).re
    }
}
