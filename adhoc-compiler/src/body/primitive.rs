//! The methods, functions and constants that a graph knows by name.

use std::f64::consts;

use adhoc_core::rules::{Binary, Spelling, Ternary, Unary};
use syn::Path;

use crate::syntax::segments;

/// A row of the rule table, or a method of `f64` that is written in terms of rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Unary(Unary),
    Binary(Binary),
    Ternary(Ternary),
    Recip,
    Fract,
    SinCos,
    ToDegrees,
    ToRadians,
    IsNan,
    IsFinite,
    IsInfinite,
    Log,
    RemEuclid,
    MulAdd,
    Clamp,
}

impl Primitive {
    /// The method of `f64` with this name and this many operands, the receiver among them.
    pub fn method(name: &str, arity: usize) -> Option<Self> {
        let primitive = match name {
            "recip" => Self::Recip,
            "sin_cos" => Self::SinCos,
            "fract" => Self::Fract,
            "to_degrees" => Self::ToDegrees,
            "to_radians" => Self::ToRadians,
            "is_nan" => Self::IsNan,
            "is_finite" => Self::IsFinite,
            "is_infinite" => Self::IsInfinite,
            "log" => Self::Log,
            "rem_euclid" => Self::RemEuclid,
            "mul_add" => Self::MulAdd,
            "clamp" => Self::Clamp,
            _ => Self::row(|spelling| spelling.method && spelling.name == name)?,
        };
        (primitive.arity() == arity).then_some(primitive)
    }

    /// The function of `adhoc` or `libm` with this name.
    pub fn function(name: &str) -> Option<Self> {
        Self::row(|spelling| {
            spelling.exported && spelling.name == name || spelling.libm == Some(name)
        })
    }

    pub fn spelling(self) -> Option<Spelling> {
        match self {
            Self::Unary(op) => Some(op.spelling()),
            Self::Binary(op) => Some(op.spelling()),
            Self::Ternary(op) => Some(op.spelling()),
            _ => None,
        }
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Ternary(_) | Self::MulAdd | Self::Clamp => 3,
            Self::Binary(_) | Self::Log | Self::RemEuclid => 2,
            _ => 1,
        }
    }

    fn row(matches: impl Fn(Spelling) -> bool) -> Option<Self> {
        let unary = Unary::ALL.iter().copied().map(Self::Unary);
        let binary = Binary::ALL.iter().copied().map(Self::Binary);
        let mut rows = unary.chain(binary).chain(Ternary::ALL.iter().copied().map(Self::Ternary));
        rows.find(|row| row.spelling().is_some_and(&matches))
    }
}

/// The value of a constant of `f64`, where the path leaves no doubt which is meant.
pub fn known_constant(path: &Path) -> Option<f64> {
    let names = segments(path);
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    Some(match names[..] {
        ["f64", "INFINITY"] => f64::INFINITY,
        ["f64", "NEG_INFINITY"] => f64::NEG_INFINITY,
        ["f64", "NAN"] => f64::NAN,
        ["f64", "EPSILON"] => f64::EPSILON,
        ["f64", "MAX"] => f64::MAX,
        ["f64", "MIN"] => f64::MIN,
        ["f64", "MIN_POSITIVE"] => f64::MIN_POSITIVE,
        ["f64", "consts", "PI"] => consts::PI,
        ["f64", "consts", "TAU"] => consts::TAU,
        ["f64", "consts", "E"] => consts::E,
        ["f64", "consts", "SQRT_2"] => consts::SQRT_2,
        ["f64", "consts", "FRAC_1_SQRT_2"] => consts::FRAC_1_SQRT_2,
        ["f64", "consts", "FRAC_2_SQRT_PI"] => consts::FRAC_2_SQRT_PI,
        ["f64", "consts", "LN_2"] => consts::LN_2,
        ["f64", "consts", "LN_10"] => consts::LN_10,
        _ => return None,
    })
}
