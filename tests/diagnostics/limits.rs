//! Kernels beyond what the compiler takes on.

use adhoc::prelude::*;

#[differentiate(wrt = [a, b, c], order = 20, fallback = false)]
fn too_large(a: f64, b: f64, c: f64) -> f64 {
    (0..20).fold(a, |z, _| (z * b).sin() / (z + c).cosh())
}

#[differentiate(wrt = [x])]
fn too_deep(x: f64) -> f64 {
    let f = |z: f64| z;
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    f(x)
}

/// Declares a function whose body has had `$grow` applied once for each `*`.
macro_rules! grown {
    ($name:ident($x:ident) $grow:ident [] $($body:tt)*) => {
        #[differentiate(wrt = [$x])]
        fn $name($x: f64) -> f64 { $($body)* }
    };
    ($name:ident($x:ident) brackets [* $($left:tt)*] $($body:tt)*) => {
        grown!($name($x) brackets [$($left)*] (((((((((((((((($($body)*)))))))))))))))));
    };
    ($name:ident($x:ident) sum [* $($left:tt)*] $($body:tt)*) => {
        grown!($name($x) sum [$($left)*] $($body)* + $($body)*);
    };
}

grown!(too_many_brackets(x) brackets [* * * * * * * * *] x);
grown!(too_long_a_sum(x) sum [* * * * * * * * * * * * * *] x);

#[differentiate(wrt = [x])]
fn too_many_expressions(x: f64) -> f64 {
    let f = |z: f64| z + z;
    let f = |z| f(f(f(f(z)))); let f = |z| f(f(f(f(z)))); let f = |z| f(f(f(f(z))));
    let f = |z| f(f(f(f(z)))); let f = |z| f(f(f(f(z)))); let f = |z| f(f(f(f(z))));
    let f = |z| f(f(f(f(z)))); let f = |z| f(f(f(f(z)))); let f = |z| f(f(f(f(z))));
    f(x)
}

fn main() {
    // Each is still there to be used, so none adds an error of its own.
    let _ = (too_many_brackets::eval(1.0).d_x, too_long_a_sum::eval(1.0).d_x, too_long_a_sum(1.0));
}
