//! Primitives of two arguments.

use super::recurrences::{Radial, falling, power, sign};
use super::{Arithmetic, Spelling, Unary, spelling};
use crate::float::Float;
use crate::special;

/// Expands rows of `Variant name [spelling] = value => partial derivative;`.
macro_rules! table {
    (|$x:ident, $y:ident, $z:ident, $i:ident, $j:ident|
     $($variant:ident $name:ident $spelling:tt = $value:expr => $rule:expr;)*) => {
        /// A primitive of two arguments.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Binary {
            $(#[doc = concat!("`", stringify!($name), "`")] $variant,)*
        }

        impl Binary {
            /// Every row of the table.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// How users write it.
            pub fn spelling(self) -> Spelling {
                match self {
                    $(Self::$variant => spelling!($name $spelling),)*
                }
            }

            /// Its value.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn value(self, x: f64, y: f64) -> f64 {
                match self {
                    $(Self::$variant => Self::$name(x, y),)*
                }
            }

            $(
                #[inline]
                pub(crate) fn $name(x: f64, y: f64) -> f64 {
                    let value: fn(f64, f64) -> f64 = $value;
                    value(x, y)
                }
            )*

            /// Given `z = f(x, y)`, the derivative `i` times in `x` and `j` times in `y`, for
            /// `i + j > 0`.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn partial<A: Arithmetic>(self, $x: A, $y: A, $z: A, $i: i32, $j: i32) -> A {
                match self {
                    $(Self::$variant => $rule,)*
                }
            }
        }

        /// Invokes a macro with every row's variant and name.
        #[cfg(feature = "runtime")]
        macro_rules! binary_rows {
            ($callback:ident) => {
                $callback! { $($variant $name)* }
            };
        }
        #[cfg(feature = "runtime")]
        pub(crate) use binary_rows;
    };
}

table! {
    |x, y, z, i, j|
    Add plus [] = |x, y| x + y => linear(i, j, x.constant(1.0), x.constant(1.0));
    Sub minus [] = |x, y| x - y => linear(i, j, x.constant(1.0), x.constant(-1.0));
    Mul times [] = |x, y| x * y => match (i, j) {
        (1, 1) => x.constant(1.0),
        _ => linear(i, j, y, x),
    };
    // Through z and a factor at a time, since a power of y can leave the range where the derivative
    // does not.
    Div over [] = |x, y| x / y => match i {
        0 => (0..j).fold(z, |partial, _| partial * y.power(-1)) * falling(-1.0, j),
        1 => y.power(-j - 1) * falling(-1.0, j),
        _ => x.constant(0.0),
    };
    // The quotient is recovered from z: x / y can round up to a whole number.
    Rem modulo [libm fmod] = |x, y| x % y
        => linear(i, j, x.constant(1.0), -((x - z) / y).unary(Unary::Round));

    Powf powf [method, libm pow] = Float::powf => power(Self::Powf, x, y, z, i, j);
    Powi powi [method] = |x, n| Float::powi(x, n as i32) => power(Self::Powi, x, y, z, i, j);
    Hypot hypot [method, libm hypot] = Float::hypot => Radial::RADIUS.partial(x, y, z, i, j);
    Atan2 atan2 [method, libm atan2] = Float::atan2 => {
        let radius = x.binary(Self::Hypot, y);
        match i {
            0 => Radial::ANGLE_BY_Y.partial(x, y, radius, i, j - 1),
            _ => Radial::ANGLE_BY_X.partial(x, y, radius, i - 1, j),
        }
    };
    // In these two the second argument is the order, a constant.
    Polygamma polygamma [] = |x, n| special::polygamma(n as u32, x)
        => x.binary(Self::Polygamma, y + f64::from(i));
    ErfcxDerivative erfcx_derivative [] = |x, n| special::erfcx_derivative(n as u32, x)
        => x.binary(Self::ErfcxDerivative, y + f64::from(i));

    Max max [method, libm fmax] = |x, y| if x >= y || y.is_nan() { x } else { y }
        => branch(i, j, x, max_takes_first(x, y));
    Min min [method, libm fmin] = |x, y| if x >= y || x.is_nan() { y } else { x }
        => branch(i, j, x, min_takes_first(x, y));
    Copysign copysign [method, libm copysign] = f64::copysign
        => linear(i, j, sign(x) * x.constant(1.0).binary(Self::Copysign, y), x.constant(0.0));
}

impl Binary {
    /// For a primitive that returns one of its arguments, where it returns the first.
    pub fn takes_first<A: Arithmetic>(self, x: A, y: A) -> Option<A::Mask> {
        match self {
            Self::Max => Some(max_takes_first(x, y)),
            Self::Min => Some(min_takes_first(x, y)),
            _ => None,
        }
    }
}

fn max_takes_first<A: Arithmetic>(x: A, y: A) -> A::Mask {
    x.at_least(y) | !y.equals(y)
}

fn min_takes_first<A: Arithmetic>(x: A, y: A) -> A::Mask {
    !x.at_least(y) & x.equals(x)
}

/// The partials of a function whose only ones are these two slopes.
fn linear<A: Arithmetic>(i: i32, j: i32, by_x: A, by_y: A) -> A {
    match (i, j) {
        (1, 0) => by_x,
        (0, 1) => by_y,
        _ => by_x.constant(0.0),
    }
}

/// The partials of `if takes_first { x } else { y }`.
fn branch<A: Arithmetic>(i: i32, j: i32, x: A, takes_first: A::Mask) -> A {
    let one = x.constant(1.0);
    linear(i, j, one.only_where(takes_first), one.only_where(!takes_first))
}
