//! Binary operators for the symbols that the rule table computes with, each from a line like a closure.

macro_rules! operators {
    ($($operator:ident<$other:ty>::$method:ident for $ty:ty = |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl<'a> $operator<$other> for $ty {
            type Output = Self;

            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

pub(super) use operators;
