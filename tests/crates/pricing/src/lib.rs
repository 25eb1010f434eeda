//! A pricing library that knows nothing of the kernels which other crates make of it.

use std::collections::BTreeMap;

use adhoc::prelude::*;
use num_complex::Complex64;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

#[differentiable]
pub const DAYS: f64 = 365.0;

#[differentiable]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Call,
    Put,
}

#[differentiable]
impl Kind {
    pub fn sign(self) -> f64 {
        match self {
            Self::Call => 1.0,
            Self::Put => -1.0,
        }
    }
}

#[differentiable]
#[derive(Clone, Debug, Default)]
pub struct Market {
    pub spot: f64,
    pub vol: f64,
}

#[derive(Debug, PartialEq)]
pub struct Expired(pub String);

#[differentiable]
#[derive(Clone, Debug)]
pub struct Vanilla {
    market: Market,
    strike: f64,
    days: u32,
    kind: Kind,
    name: String,
}

#[differentiable]
impl Vanilla {
    pub fn new(market: Market, strike: f64, days: u32, kind: Kind) -> Self {
        Self { market, strike, days, kind, name: format!("{kind:?} at {strike}") }
    }

    fn years(&self) -> Result<f64, Expired> {
        if self.days == 0 {
            return Err(Expired(self.name.clone()));
        }
        Ok(f64::from(self.days) / DAYS)
    }

    #[differentiate(wrt = [self.market], order = 2)]
    pub fn price(&self) -> Result<f64, Expired> {
        let deviation = self.market.vol * self.years()?.sqrt();
        let d1 = (self.market.spot / self.strike).ln() / deviation + 0.5 * deviation;
        let (sign, normal) = (self.kind.sign(), Normal::standard());
        let (asset, cash) = (normal.cdf(sign * d1), normal.cdf(sign * (d1 - deviation)));
        Ok(sign * (self.market.spot * asset - self.strike * cash))
    }
}

#[differentiable]
pub trait Curve {
    fn zero(&self, years: f64) -> f64;

    fn discount(&self, years: f64) -> f64 {
        (-self.zero(years) * years).exp()
    }
}

#[differentiable]
pub struct Flat(pub f64);

#[differentiable]
impl Curve for Flat {
    fn zero(&self, _: f64) -> f64 {
        self.0
    }
}

#[differentiable]
pub struct Sloped {
    pub levels: BTreeMap<&'static str, f64>,
}

#[differentiable]
impl Curve for Sloped {
    fn zero(&self, years: f64) -> f64 {
        self.levels["short"] + self.levels["slope"] * years.sin()
    }
}

#[differentiable]
pub fn annuity(curve: &dyn Curve, end: f64, periods: usize) -> f64 {
    (1..=periods).map(|k| curve.discount(end * k as f64 / periods as f64)).sum()
}

#[differentiable]
pub fn softplus<T: num_traits::Float>(x: T) -> T {
    (T::one() + x.exp()).ln()
}

#[differentiable]
pub fn characteristic(u: f64, drift: f64, variance: f64) -> Complex64 {
    (Complex64::i() * u * drift - 0.5 * variance * u * u).exp()
}

type Step<'a> = Box<dyn Fn(f64, usize) -> f64 + Send + Sync + 'a>;

fn shock(path: usize) -> f64 {
    (path as f64).cos()
}

#[differentiable]
fn stepper<'a>(curve: &'a (dyn Curve + Sync), is_damped: bool) -> Step<'a> {
    if is_damped {
        Box::new(move |level, path| level * curve.discount(level * shock(path)))
    } else {
        Box::new(move |level, path| level + curve.zero(level) * shock(path + 1))
    }
}

/// The scheme is a boxed closure, and the paths are on rayon's threads.
#[differentiable]
pub fn simulated(curve: &(dyn Curve + Sync), start: f64, paths: usize, is_damped: bool) -> f64 {
    let (step, mut levels) = (stepper(curve, is_damped), vec![start; paths]);
    levels.par_iter_mut().enumerate().for_each(|(path, level)| {
        for _ in 0..paths {
            *level = step(*level, path);
        }
    });
    levels.iter().sum()
}
