//! The same program on other libraries' tapes.

use echidna::BReverse;
use num_traits::Float;

use super::operators::log_spot;
use super::{Gradient, LocalVol, STEPS, Stored, named, point};

/// It cannot rewind, so each path has a tape of the right size. One that pays nothing is not swept.
pub fn aad(vol: &LocalVol, draws: &Stored) -> Gradient {
    let (point, weight) = (point(vol), 1.0 / draws.0.len() as f64);
    let (mut price, mut slopes) = (0.0, vec![0.0; point.len()]);
    for normals in &draws.0 {
        let tape = aad::Tape::with_capacity((STEPS + 1) * (2 * point.len() + 1));
        let inputs: Vec<_> = tape.create_variables_iter(&point).collect();
        let ([spot, rate, expiry, strike], polynomials) = named(&inputs);
        let dt = expiry / STEPS as f64;
        let root_dt = dt.sqrt();
        let x = log_spot!(spot.ln(), rate, dt, root_dt, polynomials, normals);
        let payoff = (x.exp() - strike) * (-rate * expiry).exp();
        if payoff.value() > 0.0 {
            price += payoff.value() * weight;
            let adjoints = payoff.compute_gradients().expect("the payoff is on the tape");
            for (slope, adjoint) in slopes.iter_mut().zip(adjoints.get_gradients_iter(&inputs)) {
                *slope += adjoint.expect("so is each input") * weight;
            }
        }
    }
    (price, slopes)
}

/// One path is recorded and optimised, with its draws as further inputs, and replayed for each.
pub fn echidna(vol: &LocalVol, draws: &Stored) -> Gradient {
    let (mut point, weight) = (point(vol), 1.0 / draws.0.len() as f64);
    let (count, mut price, mut slopes) = (point.len(), 0.0, vec![0.0; point.len()]);
    point.extend(&draws.0[0]);
    let path = |inputs: &[BReverse<f64>]| {
        let ([spot, rate, expiry, strike], polynomials) = named(&inputs[..count]);
        let dt = expiry / STEPS as f64;
        let root_dt = dt.sqrt();
        let x = log_spot!(spot.ln(), rate, dt, root_dt, polynomials, inputs[count..]);
        (x.exp() - strike) * (-rate * expiry).exp()
    };
    let (mut tape, _) = echidna::record(path, &point);
    tape.optimize();
    for normals in &draws.0 {
        point[count..].copy_from_slice(normals);
        tape.forward(&point);
        if tape.output_value() > 0.0 {
            price += tape.output_value() * weight;
            let adjoints = tape.reverse(tape.output_index() as u32);
            slopes.iter_mut().zip(adjoints).for_each(|(slope, adjoint)| *slope += adjoint * weight);
        }
    }
    (price, slopes)
}
