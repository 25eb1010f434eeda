//! The methods, functions and constants that a graph knows by name.

use std::f64::consts;

use adhoc_core::rules::{Binary, Spelling, Ternary, Unary};

use super::{Comparison, Graph, Node, NodeId};

/// A row of the rule table, or a method of `f64` that is written in terms of rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Unary(Unary),
    Binary(Binary),
    Ternary(Ternary),
    Recip,
    Fract,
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

impl Graph {
    /// A number, or a mask for a test such as `is_nan`.
    pub fn primitive(&mut self, primitive: Primitive, operands: &[NodeId]) -> NodeId {
        let x = operands[0];
        match primitive {
            Primitive::Unary(op) => self.unary(op, x),
            Primitive::Binary(op) => self.binary(op, x, operands[1]),
            Primitive::Ternary(op) => self.ternary(op, [x, operands[1], operands[2]]),
            Primitive::Recip => self.reciprocal(x),
            Primitive::MulAdd => self.insert(Node::MulAdd(x, operands[1], operands[2])),
            Primitive::Fract => {
                let whole = self.unary(Unary::Trunc, x);
                self.binary(Binary::Sub, x, whole)
            }
            Primitive::ToDegrees | Primitive::ToRadians => {
                let degrees = primitive == Primitive::ToDegrees;
                let factor =
                    self.constant(if degrees { 180.0 / consts::PI } else { consts::PI / 180.0 });
                self.binary(Binary::Mul, x, factor)
            }
            Primitive::Log => {
                let (above, below) = (self.unary(Unary::Ln, x), self.unary(Unary::Ln, operands[1]));
                self.binary(Binary::Div, above, below)
            }
            Primitive::RemEuclid => {
                let remainder = self.binary(Binary::Rem, x, operands[1]);
                let (zero, modulus) = (self.constant(0.0), self.unary(Unary::Abs, operands[1]));
                let is_negative = self.compare(Comparison::Below, remainder, zero);
                let raised = self.binary(Binary::Add, remainder, modulus);
                self.select(is_negative, raised, remainder)
            }
            // `max` then `min`, but keeping a NaN as `std` does.
            Primitive::Clamp => {
                let is_low = self.compare(Comparison::Below, x, operands[1]);
                let raised = self.select(is_low, operands[1], x);
                let is_high = self.compare(Comparison::AtMost, operands[2], raised);
                self.select(is_high, operands[2], raised)
            }
            Primitive::IsNan => {
                let is_number = self.compare(Comparison::Equals, x, x);
                self.not(is_number)
            }
            Primitive::IsFinite | Primitive::IsInfinite => {
                let (size, infinity) = (self.unary(Unary::Abs, x), self.constant(f64::INFINITY));
                let is_finite = primitive == Primitive::IsFinite;
                self.compare(
                    if is_finite { Comparison::Below } else { Comparison::Equals },
                    size,
                    infinity,
                )
            }
        }
    }
}

/// The value of a constant of `f64` or of `f64::consts`, by its name.
pub fn known_constant(name: &str) -> Option<f64> {
    macro_rules! table {
        ($($module:ident: $($name:ident)*;)*) => {
            match name {
                $($(stringify!($name) => Some($module::$name),)*)*
                _ => None,
            }
        };
    }
    table! {
        f64: INFINITY NEG_INFINITY NAN EPSILON MAX MIN MIN_POSITIVE;
        consts: PI TAU E SQRT_2 FRAC_1_SQRT_2 FRAC_1_PI FRAC_2_PI FRAC_2_SQRT_PI FRAC_PI_2 FRAC_PI_3
            FRAC_PI_4 FRAC_PI_6 FRAC_PI_8 LN_2 LN_10 LOG2_E LOG10_E;
    }
}
