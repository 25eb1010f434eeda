//! The plain program on `Var`, operator by operator, with a sweep and a rewind for each path.

use adhoc::{Real, Tape};

use super::{Gradient, LocalVol, STEPS, Stored, named, point};

/// The logarithm of the spot at expiry. A macro, since each library's number has its own traits.
macro_rules! log_spot {
    ($start:expr, $rate:expr, $dt:expr, $root_dt:expr, $polynomials:expr, $normals:expr) => {{
        let ([p, q], mut x) = ($polynomials, $start);
        let degree = p.len() - 1;
        for (step, &normal) in $normals.iter().enumerate() {
            let (mut above, mut below) = (p[degree], q[degree]);
            for (&a, &b) in p[..degree].iter().zip(&q[..degree]).rev() {
                (above, below) = (above * x + a, below * x + b);
            }
            let vol = $dt * (step as f64 + 0.5) * above / below;
            x = x + ($rate - vol * 0.5 * vol) * $dt + vol * $root_dt * normal;
        }
        x
    }};
}
#[cfg(feature = "peers")]
pub(super) use log_spot;

/// With the most bytes that the tape and its adjoints held.
pub fn gradient(vol: &LocalVol, draws: &Stored) -> (Gradient, usize) {
    let (tape, weight) = (Tape::new(), 1.0 / draws.0.len() as f64);
    let inputs = tape.inputs(&point(vol));
    let ([spot, rate, expiry, strike], polynomials) = named(&inputs);
    let (start, dt, discount) = (spot.ln(), expiry / STEPS as f64, (-rate * expiry).exp());
    let (root_dt, mut price, mut bytes) = (dt.sqrt(), 0.0, 0);
    let mark = tape.mark();
    for normals in &draws.0 {
        let x = log_spot!(start, rate, dt, root_dt, polynomials, normals);
        let payoff = (x.exp() - strike).max(0.0.into()) * discount;
        price += payoff.value() * weight;
        tape.seed(payoff, weight);
        tape.sweep_to(mark);
        bytes = bytes.max(tape.bytes() + tape.len() * size_of::<f64>());
        tape.rewind(mark);
    }
    tape.sweep();
    ((price, inputs.iter().map(|&input| tape.adjoint(input)).collect()), bytes)
}
