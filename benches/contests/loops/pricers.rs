//! Pricers with loops, as a user would write them.

use adhoc::prelude::*;
use num_complex::Complex64;

#[differentiate(wrt = [s, v, r])]
#[differentiate(wrt = [s, v, r], order = 2, module = american_2)]
pub fn american(s: f64, k: f64, v: f64, t: f64, r: f64, n: usize) -> f64 {
    let dt = t / n as f64;
    let u = (v * dt.sqrt()).exp();
    let disc = (-r * dt).exp();
    let p = ((r * dt).exp() - 1.0 / u) / (u - 1.0 / u);
    let (a, b) = (disc * p, disc * (1.0 - p));
    let mut spots: Vec<f64> = (0..=n).map(|j| s * u.powi(2 * j as i32 - n as i32)).collect();
    let mut values: Vec<f64> = spots.iter().map(|x| (k - x).max(0.0)).collect();
    for i in (0..n).rev() {
        for j in 0..=i {
            spots[j] *= u;
            values[j] = (a * values[j + 1] + b * values[j]).max(k - spots[j]);
        }
    }
    values[0]
}

#[differentiate(wrt = [y, c])]
#[differentiate(wrt = [y, c], order = 2, module = bond_2)]
pub fn bond(y: f64, c: f64, n: usize) -> f64 {
    let mut price = 0.0;
    for k in 1..=n {
        price += 0.5 * c * (-y * 0.5 * k as f64).exp();
    }
    price + (-y * 0.5 * n as f64).exp()
}

#[differentiate(wrt = [s, v, r])]
#[differentiate(wrt = [s, v, r], order = 2, module = asian_2)]
pub fn asian(s: f64, k: f64, v: f64, r: f64, draws: &[f64], steps: usize) -> f64 {
    let dt = 1.0 / steps as f64;
    let (drift, w) = ((r - 0.5 * v * v) * dt, v * dt.sqrt());
    let mut total = 0.0;
    for path in draws.chunks(steps) {
        let (mut x, mut mean) = (s, 0.0);
        for z in path {
            x *= (drift + w * z).exp();
            mean += x;
        }
        total += (mean * dt - k).max(0.0);
    }
    (-r).exp() * total / (draws.len() / steps) as f64
}

#[differentiable]
fn discount(times: &[f64], zeros: &[f64], t: f64) -> f64 {
    let i = times.partition_point(|&x| x < t).clamp(1, times.len() - 1);
    let w = (t - times[i - 1]) / (times[i] - times[i - 1]);
    (-(zeros[i - 1] * (1.0 - w) + zeros[i] * w) * t).exp()
}

#[differentiate(wrt = [zeros])]
pub fn swaps(times: &[f64], zeros: &[f64], trades: &[(usize, f64)]) -> f64 {
    let mut value = 0.0;
    for &(periods, fixed) in trades {
        let mut annuity = 0.0;
        for k in 1..=periods {
            annuity += 0.5 * discount(times, zeros, 0.5 * k as f64);
        }
        value += fixed * annuity - 1.0 + discount(times, zeros, 0.5 * periods as f64);
    }
    value
}

/// Merton's series, with the normal distribution that it is given.
macro_rules! merton {
    ($(#[$attribute:meta])* $name:ident, $cdf:path) => {
        $(#[$attribute])*
        pub fn $name(s: f64, v: f64, r: f64, terms: usize) -> f64 {
            let (mut price, mut weight) = (0.0, (-0.8_f64).exp());
            for n in 0..terms {
                let w = (v * v + 0.04 * n as f64).sqrt();
                let forward = s * (r + 0.05 * n as f64).exp();
                let d1 = (forward / 100.0).ln() / w + 0.5 * w;
                price += weight * (forward * $cdf(d1) - 100.0 * $cdf(d1 - w));
                weight *= 0.8 / (n + 1) as f64;
            }
            (-r).exp() * price
        }
    };
}

merton!(
    #[differentiate(wrt = [s, v, r])]
    #[differentiate(wrt = [s, v, r], order = 2, module = merton_2)]
    merton,
    norm_cdf
);
merton!(plain_merton, crate::contests::plain::cdf);

#[differentiate(wrt = [s, v, r])]
#[differentiate(wrt = [s, v, r], order = 2, module = trinomial_2)]
pub fn trinomial(s: f64, v: f64, r: f64, n: usize) -> f64 {
    let dt = 1.0 / n as f64;
    let dx = v * (3.0 * dt).sqrt();
    let tilt = (r - 0.5 * v * v) * dt / (2.0 * dx);
    let (up, down, disc) = (1.0 / 6.0 + tilt, 1.0 / 6.0 - tilt, (-r * dt).exp());
    let payoff = |j: usize| (s * ((j as f64 - n as f64) * dx).exp() - 101.0).max(0.0);
    let mut values: Vec<f64> = (0..=2 * n).map(payoff).collect();
    for i in (0..n).rev() {
        for j in 0..=2 * i {
            values[j] = disc * (down * values[j] + 2.0 / 3.0 * values[j + 1] + up * values[j + 2]);
        }
    }
    values[0]
}

/// An explicit finite-difference scheme in the logarithm of the spot.
#[differentiate(wrt = [s, v, r])]
#[differentiate(wrt = [s, v, r], order = 2, module = grid_2)]
pub fn grid(s: f64, v: f64, r: f64, steps: usize) -> f64 {
    let (dx, dt) = (0.02, 1.0 / steps as f64);
    let (diffusion, drift) = (0.5 * v * v * dt / (dx * dx), (r - 0.5 * v * v) * dt / (2.0 * dx));
    let payoff = |j: usize| (101.0 - s * ((j as f64 - 50.0) * dx).exp()).max(0.0);
    let mut old: Vec<f64> = (0..=100).map(payoff).collect();
    let mut new = old.clone();
    for _ in 0..steps {
        for j in 1..old.len() - 1 {
            new[j] = (diffusion - drift) * old[j - 1]
                + (1.0 - 2.0 * diffusion - r * dt) * old[j]
                + (diffusion + drift) * old[j + 1];
        }
        std::mem::swap(&mut old, &mut new);
    }
    old[50]
}

/// A call in Heston's model, by the midpoint rule on Lewis's integral. `v` is the volatility of variance.
#[differentiate(wrt = [s, v, r])]
#[differentiate(wrt = [s, v, r], order = 2, module = heston_2)]
pub fn heston(s: f64, v: f64, r: f64, points: usize) -> f64 {
    let (moneyness, step) = ((s / 100.0).ln() + r, 60.0 / points as f64);
    let mut integral = 0.0;
    for k in 0..points {
        let u = (k as f64 + 0.5) * step;
        let beta = Complex64::new(2.0 + 0.25 * v, 0.5 * v * u);
        let d = (beta * beta + v * v * (u * u + 0.25)).sqrt();
        let (g, decay) = ((beta - d) / (beta + d), (-d).exp());
        let loading = (beta - d) * (1.0 - decay) / (1.0 - g * decay);
        let level = beta - d - 2.0 * ((1.0 - g * decay) / (1.0 - g)).ln();
        let exponent = (0.08 * level + 0.04 * loading) / (v * v);
        integral += (exponent + Complex64::new(0.0, u * moneyness)).exp().re / (u * u + 0.25);
    }
    s - (100.0 * s).sqrt() * (-0.5 * r).exp() * integral * step / std::f64::consts::PI
}

/// The value of a mortgage of `s` at the rate `v` with prepayments, until it is paid off.
#[differentiate(wrt = [s, v, r])]
#[differentiate(wrt = [s, v, r], order = 2, module = mortgage_2)]
pub fn mortgage(s: f64, v: f64, r: f64, months: usize) -> f64 {
    let payment = s * v / 12.0 + s / months as f64;
    let (mut balance, mut discount, mut value) = (s, 1.0, 0.0);
    while balance > payment {
        let prepaid = 0.002 * balance * (v - r + 0.1 * balance / s).exp();
        balance += balance * v / 12.0 - payment - prepaid;
        discount /= 1.0 + r / 12.0;
        value += discount * (payment + prepaid);
    }
    value + discount * balance
}
