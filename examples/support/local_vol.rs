//! A call under the volatility `t p(x) / q(x)`, and its price in plain `f64` code.

use adhoc_finance::OptionType;
use adhoc_finance::model::{Diffusion, Rational};
use adhoc_finance::product::{European, Payoff};

pub const SPOT: f64 = 2.5;
pub const STRIKE: f64 = 2.5;
pub const RATE: f64 = 0.05;
pub const EXPIRY: f64 = 1.0;

/// The call, with its kink spread over `width`.
pub fn call(width: f64) -> European {
    European::new(Payoff::vanilla(OptionType::Call, STRIKE).smoothed(width), EXPIRY)
}

/// The series of `0.6 exp(-0.3 x)` and `exp(0.2 x)`.
pub struct LocalVol(pub [Vec<f64>; 2]);

impl LocalVol {
    /// The one that makes so many inputs, with the spot, the strike, the rate and the expiry.
    pub fn new(inputs: usize) -> Self {
        let series = |first: f64, ratio: f64| {
            (1..=(inputs - 4) / 2)
                .scan(first, |term, k| Some(std::mem::replace(term, *term * ratio / k as f64)))
                .collect()
        };
        Self([series(0.6, -0.3), series(1.0, 0.2)])
    }

    pub fn model(&self) -> Diffusion<Rational> {
        Diffusion::new(SPOT, RATE, Rational::new(&self.0[0][..], &self.0[1][..]))
    }

    fn at(&self, time: f64, x: f64) -> f64 {
        let terms = self.0[0].iter().zip(&self.0[1]).rev();
        let (p, q) = terms.fold((0.0, 0.0), |(p, q), (a, b)| (p * x + a, q * x + b));
        time * p / q
    }

    /// By Euler steps, with one row of `draws` for each path.
    pub fn simulated(&self, draws: &[Vec<f64>]) -> f64 {
        let dt = EXPIRY / draws[0].len() as f64;
        let root_dt = dt.sqrt();
        let step = |x: f64, (number, normal): (usize, &f64)| {
            let vol = self.at((number as f64 + 0.5) * dt, x);
            x + (RATE - 0.5 * vol * vol) * dt + vol * root_dt * normal
        };
        let payoff = |path: &Vec<f64>| {
            (path.iter().enumerate().fold(SPOT.ln(), step).exp() - STRIKE).max(0.0)
        };
        (-RATE * EXPIRY).exp() * draws.iter().map(payoff).sum::<f64>() / draws.len() as f64
    }

    /// By Crank-Nicolson after two implicit steps, on an even number of points.
    pub fn solved(&self, points: usize, steps: usize) -> f64 {
        let (h, dt) = (4.0 / points as f64, EXPIRY / steps as f64);
        let x: Vec<f64> = (0..points).map(|i| STRIKE.ln() + (i as f64 + 0.5) * h - 2.0).collect();
        let mut u: Vec<f64> = x.iter().map(|x| (x.exp() - STRIKE).max(0.0)).collect();
        let (mut upper, mut right) = (vec![0.0; points], vec![0.0; points]);
        for step in 0..steps {
            let (time, theta) =
                (EXPIRY - (step as f64 + 0.5) * dt, if step < 2 { 1.0 } else { 0.5 });
            for i in 1..points - 1 {
                let half_variance = 0.5 * self.at(time, x[i]).powi(2);
                let (a, b) =
                    (half_variance * (dt / (h * h)), (RATE - half_variance) * (dt / (2.0 * h)));
                let (below, own, above) = (a - b, -2.0 * a - RATE * dt, a + b);
                let known =
                    u[i] + (1.0 - theta) * (below * u[i - 1] + own * u[i] + above * u[i + 1]);
                let inverse = 1.0 / (1.0 - theta * own + theta * below * upper[i - 1]);
                (upper[i], right[i]) =
                    (-theta * above * inverse, (known + theta * below * right[i - 1]) * inverse);
            }
            u[points - 1] = x[points - 1].exp() - STRIKE * (-RATE * dt * (step + 1) as f64).exp();
            (1..points - 1).rev().for_each(|i| u[i] = right[i] - upper[i] * u[i + 1]);
        }
        u[points / 2 - 1].midpoint(u[points / 2])
    }
}
