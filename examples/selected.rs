//! Only the Greeks that Vanna-Volga pricing needs, under their own names.

use adhoc::prelude::*;

#[differentiate(select = [vega = d(v), vanna = d(S) * d(v), volga = d(v).pow::<2>()])]
fn call(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

fn main() {
    let greeks = call::eval(1.205, 1.25, 0.09, 0.25);
    println!("{greeks:.6}\n");
    println!("Vanna, by its markers: {:.6}\n", greeks.get(d(call::input::v) * d(call::input::S)));
    println!("{}", call::explain());
}
