//! A pricer in several functions, over a struct, with two results: one fused kernel all the same.

use adhoc::prelude::*;

mod black {
    use adhoc::prelude::*;

    #[differentiable]
    fn d1(forward: f64, strike: f64, deviation: f64) -> f64 {
        (forward / strike).ln() / deviation + 0.5 * deviation
    }

    #[differentiable]
    pub fn call_and_put(forward: f64, strike: f64, deviation: f64) -> (f64, f64) {
        let x = d1(forward, strike, deviation);
        let side = |sign: f64| {
            sign * (forward * norm_cdf(sign * x) - strike * norm_cdf(sign * (x - deviation)))
        };
        (side(1.0), side(-1.0))
    }
}

struct Curve {
    /// The time at which each rate starts, ascending, with the rate.
    steps: Vec<(f64, f64)>,
}

impl Curve {
    /// Nothing differentiated reaches this, so it can be any Rust.
    fn discount(&self, time: f64) -> f64 {
        let step = self.steps.iter().rfind(|(start, _)| *start <= time);
        (-step.map_or(0.0, |(_, rate)| *rate) * time).exp()
    }
}

struct Market {
    spot: f64,
    vol: f64,
    curve: Curve,
}

#[differentiate(wrt = [market.spot, market.vol], order = 2)]
fn options(market: &Market, strike: f64, expiry: f64) -> (f64, f64) {
    let discount = market.curve.discount(expiry);
    let (call, put) =
        black::call_and_put(market.spot / discount, strike, market.vol * expiry.sqrt());
    (discount * call, discount * put)
}

fn main() -> Result<(), adhoc::BatchError> {
    let curve = Curve { steps: vec![(0.0, 0.03), (1.0, 0.035)] };
    let market = Market { spot: 100.0, vol: 0.2, curve };

    let (call, put) = options::eval(&market, 105.0, 0.5);
    println!("Call:\n{call:.6}\n\nPut:\n{put:.6}\n");

    let (_, puts) = options::batch(&market, &[90.0, 100.0, 110.0], 2.0)?;
    println!("Deltas of three puts: {:.4?}\n", puts.d_market_spot);
    println!("{}", options::explain());
    Ok(())
}
