//! Primitives of one argument.

use core::f64::consts::{FRAC_2_SQRT_PI, LN_2, LOG2_E, LOG10_E};

use super::recurrences::{
    bell_curve, cycle, gamma, inverse_normal, leg, logarithm, quadratic_power, riccati, root, sign,
};
use super::{Arithmetic, Binary, Spelling, spelling};
use crate::float::Float;
use crate::special;

/// Expands rows of `Variant name [spelling] = value => derivatives;`.
macro_rules! table {
    (|$x:ident, $y:ident, $out:ident|
     $($variant:ident $name:ident $spelling:tt = $value:expr => $rule:expr;)*) => {
        /// A primitive of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Unary {
            $(#[doc = concat!("`", stringify!($name), "`")] $variant,)*
        }

        impl Unary {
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
            pub fn value(self, x: f64) -> f64 {
                match self {
                    $(Self::$variant => Self::$name(x),)*
                }
            }

            $(
                #[inline]
                pub(crate) fn $name(x: f64) -> f64 {
                    $value(x)
                }
            )*

            /// Given `y = f(x)`, sets `out[k]` to the derivative of order `k + 1` at `x`.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn derivatives<A: Arithmetic>(self, $x: A, $y: A, $out: &mut [A]) {
                match self {
                    $(Self::$variant => $rule,)*
                }
            }
        }

        /// Invokes a macro with every row's variant and name.
        #[cfg(feature = "runtime")]
        macro_rules! unary_rows {
            ($callback:ident) => {
                $callback! { $($variant $name)* }
            };
        }
        #[cfg(feature = "runtime")]
        pub(crate) use unary_rows;
    };
}

table! {
    |x, y, out|
    Sqrt sqrt [method, libm sqrt] = Float::sqrt => root(2, y, out);
    Cbrt cbrt [method, libm cbrt] = Float::cbrt => root(3, y, out);

    Exp exp [method, libm exp] = Float::exp => out.fill(y);
    Exp2 exp2 [method, libm exp2] = Float::exp2 => each(out, |k| y * LN_2.powi(k));
    // Not y + 1, which cancels for negative x.
    ExpM1 exp_m1 [method, libm expm1] = Float::exp_m1 => out.fill(x.unary(Self::Exp));
    Ln ln [method, libm log] = Float::ln => logarithm(1.0, x, out);
    Ln1p ln_1p [method, libm log1p] = Float::ln_1p => logarithm(1.0, x + 1.0, out);
    Log2 log2 [method, libm log2] = Float::log2 => logarithm(LOG2_E, x, out);
    Log10 log10 [method, libm log10] = Float::log10 => logarithm(LOG10_E, x, out);

    Sin sin [method, libm sin] = Float::sin => cycle(-1.0, y, x.unary(Self::Cos), out);
    Cos cos [method, libm cos] = Float::cos => cycle(-1.0, y, -x.unary(Self::Sin), out);
    Tan tan [method, libm tan] = Float::tan => riccati(1.0, y, y * y + 1.0, out);
    Sinh sinh [method, libm sinh] = Float::sinh => cycle(1.0, y, x.unary(Self::Cosh), out);
    Cosh cosh [method, libm cosh] = Float::cosh => cycle(1.0, y, x.unary(Self::Sinh), out);
    // Not 1 - y^2, which is zero long before the slope is. The slope has vanished at 400, where
    // cosh has not yet overflowed.
    Tanh tanh [method, libm tanh] = Float::tanh => {
        let far = x.constant(400.0);
        let x = far.where_else(x.unary(Self::Abs).at_least(far), x);
        riccati(-1.0, y, x.unary(Self::Cosh).power(-2), out);
    };

    Asin asin [method, libm asin] = Float::asin => quadratic_power(1.0, -1.0, x, leg(x), -1, out);
    Acos acos [method, libm acos] = Float::acos => quadratic_power(-1.0, -1.0, x, leg(x), -1, out);
    Atan atan [method, libm atan] = Float::atan
        => quadratic_power(1.0, 1.0, x, hypotenuse(x), -2, out);
    Asinh asinh [method, libm asinh] = Float::asinh
        => quadratic_power(1.0, 1.0, x, hypotenuse(x), -1, out);
    // Two roots, since x^2 - 1 can overflow.
    Acosh acosh [method, libm acosh] = Float::acosh => {
        let leg = (x + -1.0).unary(Self::Sqrt) * (x + 1.0).unary(Self::Sqrt);
        quadratic_power(1.0, 1.0, x, leg, -1, out);
    };
    Atanh atanh [method, libm atanh] = Float::atanh
        => quadratic_power(1.0, -1.0, x, leg(x), -2, out);

    Erf erf [exported, libm erf] = special::erf
        => bell_curve(2.0, x, x.unary(Self::Gaussian) * FRAC_2_SQRT_PI, 0, out);
    Erfc erfc [exported, libm erfc] = special::erfc
        => bell_curve(2.0, x, x.unary(Self::Gaussian) * -FRAC_2_SQRT_PI, 0, out);
    // Not y' = 2 x y - 2 / sqrt(pi), which cancels for large x.
    Erfcx erfcx [exported] = special::erfcx
        => each(out, |k| x.binary(Binary::ErfcxDerivative, x.constant(f64::from(k))));
    Gaussian gaussian [] = special::gaussian => bell_curve(2.0, x, y, 1, out);
    NormCdf norm_cdf [exported] = special::norm_cdf
        => bell_curve(1.0, x, x.unary(Self::NormPdf), 0, out);
    NormPdf norm_pdf [exported] = special::norm_pdf => bell_curve(1.0, x, y, 1, out);
    NormInv norm_inv [exported] = special::norm_inv => inverse_normal(y, out);

    LnGamma ln_gamma [exported, libm lgamma] = special::ln_gamma
        => each(out, |k| x.binary(Binary::Polygamma, x.constant(f64::from(k - 1))));
    Gamma gamma [exported, libm tgamma] = special::gamma => gamma(x, y, out);

    Abs abs [method, libm fabs] = f64::abs
        => each(out, |k| if k == 1 { sign(x) } else { x.constant(0.0) });
    Signum signum [method] = f64::signum => out.fill(x.constant(0.0));
    Floor floor [method, libm floor] = Float::floor => out.fill(x.constant(0.0));
    Ceil ceil [method, libm ceil] = Float::ceil => out.fill(x.constant(0.0));
    Round round [method, libm round] = Float::round => out.fill(x.constant(0.0));
    Trunc trunc [method, libm trunc] = Float::trunc => out.fill(x.constant(0.0));
    // The value alone, as a constant.
    Detach detach [] = core::convert::identity => out.fill(x.constant(0.0));
}

impl Unary {
    /// Whether its result is passive, as that of a function that is piecewise constant is.
    pub fn is_step(self) -> bool {
        matches!(
            self,
            Self::Signum | Self::Floor | Self::Ceil | Self::Round | Self::Trunc | Self::Detach
        )
    }

    /// Outside the mask returned, the function is both zero and flat.
    pub fn support<A: Arithmetic>(self, x: A) -> Option<A::Mask> {
        let (x, end) = match self {
            Self::NormCdf => (x, f64::NEG_INFINITY),
            Self::Erfc => (x, f64::INFINITY),
            Self::NormPdf | Self::Gaussian => (x.unary(Self::Abs), f64::INFINITY),
            _ => return None,
        };
        Some(!x.equals(x.constant(end)))
    }
}

/// Sets each derivative from its order.
fn each<A>(out: &mut [A], derivative: impl Fn(i32) -> A) {
    for (order, slot) in (1..).zip(out) {
        *slot = derivative(order);
    }
}

/// `sqrt(1 + x^2)`, without overflow.
fn hypotenuse<A: Arithmetic>(x: A) -> A {
    x.binary(Binary::Hypot, x.constant(1.0))
}
