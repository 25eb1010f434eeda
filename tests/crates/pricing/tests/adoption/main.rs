//! Code as pricing libraries have it, with attributes added.

#[macro_use]
#[path = "../../../../language/check.rs"]
mod check;

/// `check!` for a function of one argument, which `$make` builds from `x` and `y`.
macro_rules! check_on {
    ($module:ident, $plain:expr, $make:expr) => {{
        use $crate::check::{POINTS, against_differences};
        let plain = |x, y| $plain(&$make(x, y));
        let book: Vec<_> = POINTS.into_iter().map(|(x, y)| $make(x, y)).collect();
        let columns = $module::batch(&book).unwrap();
        for (row, (x, y)) in POINTS.into_iter().enumerate() {
            let output: Vec<f64> = $module::eval(&book[row]).iter().map(|(_, n)| n).collect();
            against_differences("eval", &output, &plain, x, y);
            let output: Vec<f64> = columns.iter().map(|(_, column)| column[row]).collect();
            against_differences("batch", &output, &plain, x, y);
        }
    }};
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-12 * (1.0 + expected.abs()), "{actual} != {expected}");
}

mod closures;
mod crates;
mod effects;
mod idioms;
mod inputs;
mod iterators;
mod library;
mod meanings;
mod methods;
mod remedies;
mod results;
mod tools;
mod traits;
mod variants;
