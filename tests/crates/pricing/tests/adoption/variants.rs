//! Enums with data, `Option` and `Result`.

use adhoc::prelude::*;

#[differentiable]
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Compounding {
    #[default]
    Continuous,
    Periodic(u32),
    Shifted {
        spread: f64,
    },
}

#[differentiable]
impl Compounding {
    fn growth(self, rate: f64) -> f64 {
        match self {
            Self::Continuous => rate.exp(),
            Self::Periodic(n) => (1.0 + rate / f64::from(n)).powi(n as i32),
            Self::Shifted { spread } if spread > 1.0 => rate * spread,
            Self::Shifted { spread } => (rate + spread).exp(),
        }
    }
}

#[derive(Debug)]
struct Negative;

#[differentiable]
fn root(x: f64) -> Result<f64, Negative> {
    if x < 0.0 { Err(Negative) } else { Ok(x.sqrt()) }
}

#[differentiable]
fn both(x: f64, y: f64) -> Result<f64, String> {
    let first = root(x).map_err(|_| format!("{x} is negative"))?;
    Ok(first * root(y).ok().ok_or("so is y")?)
}

#[differentiable]
fn width(vol: Option<f64>, years: f64) -> Option<f64> {
    Some(vol? * years.sqrt())
}

cases! {
    fn given(x: f64, y: f64, compounding: Compounding) {
        compounding.growth(x * y)
    } [Compounding::Continuous] [Compounding::Periodic(4)] [Compounding::Shifted { spread: 0.1 }]

    fn made(x: f64, y: f64) {
        let own = if x > 0.5 { Compounding::Shifted { spread: y } } else { Compounding::default() };
        let scale = if own == Compounding::Continuous { 2.0 } else { 1.0 };
        own.growth(x) * scale + f64::from(u8::from(matches!(own, Compounding::Periodic(_))))
    }

    fn with_question_marks(x: f64, y: f64, vol: Option<f64>) {
        both(x, y).unwrap_or(x * x * y) + width(vol, y).map_or(x, |w| w * x)
    } [Some(0.3)] [None]

    #[allow(clippy::unnecessary_lazy_evaluations, clippy::unnecessary_literal_unwrap)]
    fn by_methods(x: f64, y: f64) {
        let large = Some(x).filter(|x| *x > 0.5);
        let a = large.and_then(|x| root(x - 1.0).ok()).unwrap_or_else(|| y * y);
        let b = large.or(Some(y)).expect("one is there") * large.unwrap_or_default();
        let c = large.zip((y > 1.0).then(|| y.ln())).map(|(p, q)| p * q).unwrap_or(0.0);
        a + b + c + if large.is_some_and(|x| x > 2.0) { x * y } else { 0.0 }
    }

    fn by_patterns(x: f64, y: f64) {
        let Ok(first) = root(y) else { return 0.0 };
        let mut best: Option<f64> = None;
        for candidate in [x * first, y.sin(), x * x] {
            if best.is_none_or(|best| candidate > best) {
                best = Some(candidate);
            }
        }
        if let Some(best) = &mut best {
            *best *= y;
        }
        match (root(x), best.take()) {
            (Ok(a), Some(b)) => a * b,
            (Err(_), Some(b)) => b,
            (_, None) => unreachable!(),
        }
    }

    fn in_a_loop(x: f64, y: f64, n: usize) {
        let roots: Result<Vec<f64>, Negative> = (0..n).map(|k| root(x + k as f64 * y)).collect();
        roots.map_or(x * y, |roots| roots.iter().sum())
    } [0] [20]

    fn alternatives(x: f64, y: f64, flag: bool) {
        let ((true, z, _) | (false, _, z)) = (flag, x * y, y.sin());
        match Some(y) {
            _ if let Ok(k) = root(x) => z * k,
            _ => z,
        }
    } [true] [false]
}
