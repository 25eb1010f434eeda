//! The primitives on [`Double`]. An inverse function is one Newton step from its `f64`.

use core::f64::consts;

use super::double::Double;
use crate::rules::{Binary, Unary};

const LN_2: Double = Double { high: consts::LN_2, low: 2.319_046_813_846_299_6e-17 };
const LN_10: Double = Double { high: consts::LN_10, low: -2.170_756_223_382_249_4e-16 };
const HALF_PI: Double = Double { high: consts::FRAC_PI_2, low: 6.123_233_995_736_766e-17 };
const SQRT_HALF: Double = Double { high: consts::FRAC_1_SQRT_2, low: -4.833_646_656_726_457e-17 };
/// The slope of `erf` at 0, and that of `norm_inv` at a half.
pub(super) const ERF_SLOPE: Double =
    Double { high: consts::FRAC_2_SQRT_PI, low: 1.533_545_961_316_588e-17 };
pub(super) const SQRT_TAU: Double =
    Double { high: 2.506_628_274_631_000_7, low: -1.832_857_998_045_916_7e-16 };

/// A term this far below its sum ends a series.
const NEGLIGIBLE: f64 = 1e-34;

/// From here on `erfc` is a continued fraction, and below it one less a series.
const ERF_TAIL: f64 = 2.0;

/// `None` where only the `f64` function is at hand, or where that is exact or not finite.
pub(super) fn unary(op: Unary, x: Double) -> Option<Double> {
    let (one, plain) = (Double::ONE, op.value(x.high));
    if !(x.high.is_finite() && plain.is_finite()) {
        return None;
    }
    Some(match op {
        Unary::Sqrt => sqrt(x),
        Unary::Cbrt if plain != 0.0 => (x / plain / plain + 2.0 * plain) / 3.0,
        Unary::Exp => exp(x),
        Unary::Exp2 => exp(x * LN_2),
        Unary::ExpM1 => exp_m1(x),
        Unary::Ln => ln(x),
        Unary::Ln1p => ln_1p(x),
        Unary::Log2 => ln(x) / LN_2,
        Unary::Log10 => ln(x) / LN_10,
        Unary::Sin => sin_cos(x)?.0,
        Unary::Cos => sin_cos(x)?.1,
        Unary::Tan => sin_cos(x).map(|(sin, cos)| sin / cos)?,
        Unary::Sinh => (exp_m1(x) - exp_m1(-x)) * 0.5,
        Unary::Cosh => (exp(x) + exp(-x)) * 0.5,
        Unary::Tanh => odd(x, |x| -exp_m1(x * -2.0) / (exp(x * -2.0) + 1.0)),
        Unary::Asin => atan2(x, sqrt((one - x) * (x + 1.0)))?,
        Unary::Acos => atan2(sqrt((one - x) * (x + 1.0)), x)?,
        Unary::Atan => atan2(x, one)?,
        Unary::Asinh => odd(x, |x| ln_1p(x + x * x / (sqrt(x * x + 1.0) + 1.0))),
        Unary::Acosh => ln_1p(x - 1.0 + sqrt((x - 1.0) * (x + 1.0))),
        Unary::Atanh => (ln_1p(x) - ln_1p(-x)) * 0.5,
        Unary::Erf if x.high.abs() < ERF_TAIL => central_erf(x),
        Unary::Erf => one - erfc(x),
        Unary::Erfc => erfc(x),
        Unary::Erfcx if x.high >= ERF_TAIL => tail_erfcx(x),
        Unary::Erfcx => exp(x * x) * erfc(x),
        Unary::Gaussian => exp(-x * x),
        Unary::NormCdf => norm_cdf(x),
        Unary::NormPdf => norm_pdf(x),
        Unary::NormInv => (x - norm_cdf(plain.into())) / norm_pdf(plain.into()) + plain,
        Unary::Abs => x.abs(),
        _ => return None,
    })
}

/// The same for two operands, but for the four operators.
pub(super) fn binary(op: Binary, x: Double, y: Double) -> Option<Double> {
    if !(x.high.is_finite() && y.high.is_finite() && op.value(x.high, y.high).is_finite()) {
        return None;
    }
    let is_whole = y.low == 0.0 && y.high == f64::from(y.high as i16);
    match op {
        Binary::Powf | Binary::Powi if is_whole => Some(power(x, y.high as i32)),
        Binary::Powf | Binary::Powi if x.high > 0.0 => Some(exp(ln(x) * y)),
        Binary::Hypot => Some(sqrt(x * x + y * y)),
        Binary::Atan2 => atan2(x, y),
        _ => None,
    }
}

fn power(x: Double, exponent: i32) -> Double {
    match exponent {
        ..0 => Double::ONE / power(x, -exponent),
        0 => Double::ONE,
        1 => x,
        _ => power(x * x, exponent / 2) * power(x, exponent % 2),
    }
}

fn odd(x: Double, f: impl Fn(Double) -> Double) -> Double {
    if x.high < 0.0 { -f(-x) } else { f(x) }
}

fn sqrt(x: Double) -> Double {
    let root = Unary::Sqrt.value(x.high);
    if root == 0.0 { x } else { (x - Double::from(root) * root) * (0.5 / root) + root }
}

fn exp(x: Double) -> Double {
    if x.high.abs() > 750.0 {
        return Unary::Exp.value(x.high).into();
    }
    let twos = Unary::Round.value(x.high * consts::LOG2_E);
    (small_exp_m1(x - LN_2 * twos) + 1.0).scaled(twos as i32)
}

fn exp_m1(x: Double) -> Double {
    if x.high.abs() < 0.35 { small_exp_m1(x) } else { exp(x) - 1.0 }
}

/// Ten terms at `x / 256`, with whole coefficients over `10!`, then `s(2 x) = s (s + 2)`.
fn small_exp_m1(x: Double) -> Double {
    let (x, mut sum, mut whole) = (x * (1.0 / 256.0), Double::from(0.0), 1.0);
    for n in (1..=10).rev() {
        sum = (sum + whole) * x;
        whole *= f64::from(n);
    }
    (0..8).fold(sum / whole, |s, _| s * (s + 2.0))
}

fn ln(x: Double) -> Double {
    let twos = Unary::Round.value(Unary::Log2.value(x.high));
    small_ln_1p(x.scaled(-twos as i32) - 1.0) + LN_2 * twos
}

fn ln_1p(x: Double) -> Double {
    if x.high.abs() < 0.25 { small_ln_1p(x) } else { ln(x + 1.0) }
}

fn small_ln_1p(x: Double) -> Double {
    let plain = Unary::Ln1p.value(x.high);
    Double::from(plain) + (x - small_exp_m1(plain.into())).high / (1.0 + x.high)
}

/// `None` where the digits of pi that are at hand would not do.
fn sin_cos(x: Double) -> Option<(Double, Double)> {
    let quarters = Unary::Round.value(x.high * consts::FRAC_2_PI);
    let rest = x - HALF_PI * quarters;
    let sin = series(rest, |n| -rest * rest / (2.0 * n * (2.0 * n + 1.0)));
    let cos = sqrt(Double::ONE - sin * sin);
    let turned = [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)];
    (quarters.abs() < 1e4).then(|| turned[(quarters as i32).rem_euclid(4) as usize])
}

fn atan2(y: Double, x: Double) -> Option<Double> {
    let plain = Binary::Atan2.value(y.high, x.high);
    let (sin, cos) = sin_cos(plain.into())?;
    Some((y * cos - x * sin) / (x * cos + y * sin) + plain)
}

/// The sum of `first` and later terms, of which the n-th is `ratio(n)` times the one before.
fn series(first: Double, ratio: impl Fn(f64) -> Double) -> Double {
    let (mut sum, mut term, mut n) = (first, first, 1.0);
    while term.high.abs() > NEGLIGIBLE * sum.high.abs() {
        term = term * ratio(n);
        (sum, n) = (sum + term, n + 1.0);
    }
    sum
}

/// `erf'(x) (x + 2 x^3 / 3 + 4 x^5 / 15 + ...)`, whose terms have one sign.
fn central_erf(x: Double) -> Double {
    let square = x * x;
    ERF_SLOPE * exp(-square) * series(x, |n| square / (n + 0.5))
}

/// The even part of Laplace's continued fraction, from its far end.
fn tail_erfcx(x: Double) -> Double {
    let (square, depth) = (x * x, (8.0 + 400.0 / (x.high * x.high) + 20.0 / x.high) as u32);
    let level =
        |tail: Double, n: f64| square + (2.0 * n - 1.5) - Double::from(n * (n - 0.5)) / tail;
    ERF_SLOPE * x * 0.5 / (1..=depth).rev().map(f64::from).fold(square + f64::from(depth), level)
}

fn erfc(x: Double) -> Double {
    match x.high {
        far if far < -ERF_TAIL => Double::from(2.0) - erfc(-x),
        ..ERF_TAIL => Double::ONE - central_erf(x),
        ..30.0 => exp(-x * x) * tail_erfcx(x),
        _ => 0.0.into(),
    }
}

fn norm_cdf(x: Double) -> Double {
    erfc(-x * SQRT_HALF) * 0.5
}

fn norm_pdf(x: Double) -> Double {
    exp(x * x * -0.5) / SQRT_TAU
}

#[cfg(test)]
mod tests {
    use super::{Double, Unary, unary};

    /// `tools/double_reference.py` writes the table.
    #[test]
    fn functions_have_twenty_eight_digits() {
        for row in include_str!("functions.csv").lines() {
            let (name, numbers) = row.split_once(',').unwrap();
            let numbers: Vec<f64> = numbers.split(',').map(|x| x.parse().unwrap()).collect();
            let [x, expected] = [0, 2].map(|k| Double { high: numbers[k], low: numbers[k + 1] });
            let op = *Unary::ALL.iter().find(|op| op.spelling().name == name).unwrap();
            let error = ((unary(op, x).unwrap() - expected) / expected).high.abs();
            assert!(error < 1e-28, "{name} at {} is off by {error:e}", x.high);
        }
    }
}
