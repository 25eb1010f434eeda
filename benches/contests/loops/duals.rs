//! The pricers on dual numbers. What has no derivative stays an `f64`.

use std::ops::{Add, Div, Mul, Sub};

use super::peers::Dual;

fn inputs<D: Dual, const N: usize>(values: [f64; N]) -> [D; N] {
    std::array::from_fn(|number| D::input(values[number], number))
}

pub fn american<D: Dual>(s: f64, k: f64, v: f64, t: f64, r: f64, n: usize) -> D {
    let ([s, v, r], dt): ([D; 3], f64) = (inputs([s, v, r]), t / n as f64);
    let u = (v * dt.sqrt()).exp();
    let (disc, down) = ((-r * dt).exp(), D::constant(1.0) / u);
    let p = ((r * dt).exp() - down) / (u - down);
    let (a, b) = (disc * p, disc * (-p + 1.0));
    let mut spots: Vec<D> = (0..=n).map(|j| s * u.powi(2 * j as i32 - n as i32)).collect();
    let mut values: Vec<D> = spots.iter().map(|&x| (-x + k).max(D::constant(0.0))).collect();
    for i in (0..n).rev() {
        for j in 0..=i {
            spots[j] = spots[j] * u;
            values[j] = (a * values[j + 1] + b * values[j]).max(-spots[j] + k);
        }
    }
    values[0]
}

pub fn bond<D: Dual>(y: f64, c: f64, n: usize) -> D {
    let ([y, c], mut price): ([D; 2], D) = (inputs([y, c]), D::constant(0.0));
    for k in 1..=n {
        price = price + c * 0.5 * (-y * 0.5 * k as f64).exp();
    }
    price + (-y * 0.5 * n as f64).exp()
}

pub fn asian<D: Dual>(s: f64, k: f64, v: f64, r: f64, draws: &[f64], steps: usize) -> D {
    let ([s, v, r], dt): ([D; 3], f64) = (inputs([s, v, r]), 1.0 / steps as f64);
    let (drift, w) = ((r - v * v * 0.5) * dt, v * dt.sqrt());
    let mut total = D::constant(0.0);
    for path in draws.chunks(steps) {
        let (mut x, mut mean) = (s, D::constant(0.0));
        for &z in path {
            x = x * (drift + w * z).exp();
            mean = mean + x;
        }
        total = total + (mean * dt - k).max(D::constant(0.0));
    }
    (-r).exp() * total / (draws.len() / steps) as f64
}

pub fn merton<D: Dual>(s: f64, v: f64, r: f64, terms: usize) -> D {
    let [s, v, r]: [D; 3] = inputs([s, v, r]);
    let (mut price, mut weight) = (D::constant(0.0), (-0.8_f64).exp());
    for n in 0..terms {
        let w = (v * v + 0.04 * n as f64).sqrt();
        let forward = s * (r + 0.05 * n as f64).exp();
        let d1 = (forward / 100.0).ln() / w + w * 0.5;
        price = price + (forward * d1.cdf() - (d1 - w).cdf() * 100.0) * weight;
        weight *= 0.8 / (n + 1) as f64;
    }
    (-r).exp() * price
}

pub fn trinomial<D: Dual>(s: f64, v: f64, r: f64, n: usize) -> D {
    let ([s, v, r], dt): ([D; 3], f64) = (inputs([s, v, r]), 1.0 / n as f64);
    let dx = v * (3.0 * dt).sqrt();
    let tilt = (r - v * v * 0.5) * dt / (dx * 2.0);
    let (up, down, disc) = (tilt + 1.0 / 6.0, -tilt + 1.0 / 6.0, (-r * dt).exp());
    let payoff = |j: usize| (s * (dx * (j as f64 - n as f64)).exp() - 101.0).max(D::constant(0.0));
    let mut values: Vec<D> = (0..=2 * n).map(payoff).collect();
    for i in (0..n).rev() {
        for j in 0..=2 * i {
            values[j] =
                disc * (down * values[j] + values[j + 1] * (2.0 / 3.0) + up * values[j + 2]);
        }
    }
    values[0]
}

pub fn grid<D: Dual>(s: f64, v: f64, r: f64, steps: usize) -> D {
    let ([s, v, r], dx, dt): ([D; 3], f64, f64) = (inputs([s, v, r]), 0.02, 1.0 / steps as f64);
    let (diffusion, drift) = (v * v * 0.5 * dt / (dx * dx), (r - v * v * 0.5) * dt / (2.0 * dx));
    let payoff = |j: usize| (-s * ((j as f64 - 50.0) * dx).exp() + 101.0).max(D::constant(0.0));
    let mut old: Vec<D> = (0..=100).map(payoff).collect();
    let mut new = old.clone();
    for _ in 0..steps {
        for j in 1..old.len() - 1 {
            new[j] = (diffusion - drift) * old[j - 1]
                + (-diffusion * 2.0 - r * dt + 1.0) * old[j]
                + (diffusion + drift) * old[j + 1];
        }
        std::mem::swap(&mut old, &mut new);
    }
    old[50]
}

pub fn heston<D: Dual>(s: f64, v: f64, r: f64, points: usize) -> D {
    let [s, v, r]: [D; 3] = inputs([s, v, r]);
    let (moneyness, step) = ((s / 100.0).ln() + r, 60.0 / points as f64);
    let mut integral = D::constant(0.0);
    for k in 0..points {
        let u = (k as f64 + 0.5) * step;
        let (beta, square) = (Complex(v * 0.25 + 2.0, v * 0.5 * u), v * v);
        let product = beta * beta;
        let d = Complex(product.0 + square * (u * u + 0.25), product.1).sqrt();
        let (g, decay) = ((beta - d) / (beta + d), Complex(-d.0, -d.1).exp());
        let rest = (g * decay).complement();
        let loading = (beta - d) * decay.complement() / rest;
        let level = beta - d - (rest / g.complement()).ln().scaled(2.0);
        let exponent = level.scaled(0.08) + loading.scaled(0.04);
        let wave = Complex(exponent.0 / square, exponent.1 / square + moneyness * u).exp();
        integral = integral + wave.0 / (u * u + 0.25);
    }
    s - (s * 100.0).sqrt() * (-r * 0.5).exp() * integral * (step / std::f64::consts::PI)
}

pub fn mortgage<D: Dual>(s: f64, v: f64, r: f64, months: usize) -> D {
    let [s, v, r]: [D; 3] = inputs([s, v, r]);
    let payment = s * v / 12.0 + s / months as f64;
    let (mut balance, mut discount, mut value) = (s, D::constant(1.0), D::constant(0.0));
    while balance.value() > payment.value() {
        let prepaid = balance * 0.002 * (v - r + balance * 0.1 / s).exp();
        balance = balance + (balance * v / 12.0 - payment - prepaid);
        discount = discount / (r / 12.0 + 1.0);
        value = value + discount * (payment + prepaid);
    }
    value + discount * balance
}

#[derive(Clone, Copy)]
struct Complex<D>(D, D);

impl<D: Dual> Complex<D> {
    fn scaled(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    fn complement(self) -> Self {
        Self(-self.0 + 1.0, -self.1)
    }

    fn square_norm(self) -> D {
        self.0 * self.0 + self.1 * self.1
    }

    fn exp(self) -> Self {
        let (size, (sin, cos)) = (self.0.exp(), self.1.sin_cos());
        Self(size * cos, size * sin)
    }

    fn ln(self) -> Self {
        Self(self.square_norm().ln() * 0.5, self.1.atan2(self.0))
    }

    /// For a positive real part.
    fn sqrt(self) -> Self {
        let real = ((self.square_norm().sqrt() + self.0) * 0.5).sqrt();
        Self(real, self.1 / (real * 2.0))
    }
}

impl<D: Dual> Add for Complex<D> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<D: Dual> Sub for Complex<D> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl<D: Dual> Mul for Complex<D> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }
}

impl<D: Dual> Div for Complex<D> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (product, norm) = (self * Self(other.0, -other.1), other.square_norm());
        Self(product.0 / norm, product.1 / norm)
    }
}
