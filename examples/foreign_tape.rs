//! A kernel as one node on another library's tape: that of `echidna`.

use adhoc::prelude::*;
use echidna::Reverse;
use echidna::tape::with_active_tape;

#[differentiate(wrt = [S, v])]
fn call(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

fn taped_call(spot: Reverse<f64>, strike: f64, vol: Reverse<f64>, expiry: f64) -> Reverse<f64> {
    let value = echidna::Scalar::value;
    let greeks = call::eval(value(&spot), strike, value(&vol), expiry);
    let node = with_active_tape(|tape| {
        tape.push_binary(spot.index(), greeks.d_S, vol.index(), greeks.d_v)
    });
    Reverse::from_tape(greeks.value, node)
}

fn main() {
    // The volatility falls as the spot rises, which changes the delta.
    let point = [100.0, 20.0];
    let theirs = echidna::grad(|x| taped_call(x[0], 105.0, x[1] / x[0], 0.5), &point);
    let (_, ours) = adhoc::gradient(|x| call::apply(x[0], 105.0, x[1] / x[0], 0.5), &point);
    println!("on echidna's tape: {theirs:.6?}\non adhoc's:        {ours:.6?}");
    assert!(theirs.iter().zip(&ours).all(|(a, b)| (a / b - 1.0).abs() < 1e-14));
}
