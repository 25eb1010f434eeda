//! Primitives of three arguments.

use super::bivariate::Bivariate;
use super::{Arithmetic, Spelling, spelling};
use crate::special;

/// A primitive of three arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ternary {
    /// `bivariate_norm_cdf`
    BivariateNormCdf,
}

impl Ternary {
    /// Every row of the table.
    pub const ALL: &[Self] = &[Self::BivariateNormCdf];

    /// How users write it.
    pub fn spelling(self) -> Spelling {
        match self {
            Self::BivariateNormCdf => spelling!(bivariate_norm_cdf[exported]),
        }
    }

    /// Its value.
    #[inline]
    pub fn value(self, [x, y, z]: [f64; 3]) -> f64 {
        match self {
            Self::BivariateNormCdf => special::bivariate_norm_cdf(x, y, z),
        }
    }

    /// Gives the derivative so many times in each operand, and at least once in all.
    #[inline]
    pub fn partials<A: Arithmetic>(self, [x, y, z]: [A; 3]) -> impl Fn([usize; 3]) -> A {
        match self {
            Self::BivariateNormCdf => {
                let bivariate = Bivariate::new(x, y, z);
                // The derivative in the correlation is that in both limits.
                move |[i, j, k]: [usize; 3]| bivariate.partial(i + k, j + k)
            }
        }
    }

    /// Outside the mask returned, the function is both zero and flat.
    pub fn support<A: Arithmetic>(self, [x, y, _]: [A; 3]) -> A::Mask {
        let end = x.constant(f64::NEG_INFINITY);
        match self {
            Self::BivariateNormCdf => !x.equals(end) & !y.equals(end),
        }
    }
}
