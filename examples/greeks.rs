//! Price, delta, vega and the second-order Greeks of a call: for one option, then for a book.

use adhoc::prelude::*;

#[differentiate(wrt = [S, sigma], order = 2)]
fn call(S: f64, K: f64, sigma: f64, T: f64, r: f64) -> f64 {
    let w = sigma * T.sqrt();
    let d1 = ((S / K).ln() + r * T) / w + 0.5 * w;
    S * norm_cdf(d1) - K * (-r * T).exp() * norm_cdf(d1 - w)
}

fn main() -> Result<(), adhoc::BatchError> {
    println!("One option:\n{:.6}\n", call::eval(100.0, 105.0, 0.2, 0.5, 0.03));

    let (strikes, vols) = ([90.0, 100.0, 110.0], [0.24, 0.2, 0.18]);
    let book = call::batch(100.0, &strikes, &vols, 0.5, 0.03)?;
    println!("Deltas of a book: {:.4?}\n", book.d_S);

    let butterfly = call::sum(&[1.0, -2.0, 1.0], 100.0, &strikes, &vols, 0.5, 0.03)?;
    println!("The book as a butterfly:\n{butterfly:.6}");
    Ok(())
}
