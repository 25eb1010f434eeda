//! All 126 derivatives of a call up to order 5, used to reprice it after a move.

use adhoc::prelude::*;

#[differentiate(wrt = [S, K, v, T], order = 5)]
fn call(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

fn main() {
    let moves = [("S", 3.0), ("v", 0.02), ("T", -0.02)];
    let exact = call(100.0 + moves[0].1, 102.0, 0.15 + moves[1].1, 0.5 + moves[2].1);

    let mut terms = [0.0; 6];
    for (name, derivative) in call::eval(100.0, 102.0, 0.15, 0.5).iter() {
        let inputs: Vec<&str> = name.split('_').skip(1).collect();
        // Each input gives its move to the power k, over k!.
        let factors = inputs.chunk_by(|a, b| a == b).flat_map(|run| {
            let size = moves.iter().find(|(input, _)| *input == run[0]).map_or(0.0, |m| m.1);
            (1..=run.len()).map(move |k| size / k as f64)
        });
        terms[inputs.len()] += derivative * factors.product::<f64>();
    }

    println!("order  price     error");
    for order in 0..terms.len() {
        let price: f64 = terms[..=order].iter().sum();
        println!("{order:5}  {price:.6}  {:+.1e}", price - exact);
    }
}
