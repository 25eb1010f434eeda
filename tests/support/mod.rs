//! Reading the reference files, and comparing with them.
#![allow(dead_code, unused_macros, unused_imports, reason = "each test program uses a part")]

use std::collections::HashMap;

pub const PRIMITIVES: &str = include_str!("../reference/primitives.csv");
pub const PRICERS: &str = include_str!("../reference/pricers.csv");
pub const EXTREMES: &str = include_str!("../reference/extremes.csv");
pub const TERNARY: &str = include_str!("../reference/ternary.csv");
pub const OPERATORS: &str = include_str!("../reference/operators.csv");
pub const DIVISORS: &str = include_str!("../reference/divisors.csv");
pub const SCALES: &str = include_str!("../reference/scales.csv");
pub const LOOPS: &str = include_str!("../reference/loops.csv");
pub const EXOTICS: &str = include_str!("../reference/exotics.csv");
pub const MODELS: &str = include_str!("../reference/models.csv");
pub const GUARDS: &str = include_str!("../reference/guards.csv");

/// Enough to fill two vectors of any level and leave a remainder.
pub const ROWS: usize = 19;

/// A function's derivatives at one point.
#[derive(Clone)]
pub struct Case {
    pub function: String,
    pub point: HashMap<String, f64>,
    /// Each as the name of its field, its order and its value.
    pub expected: Vec<(String, usize, f64)>,
    /// The rule of each field, in a file that has rules.
    pub rules: HashMap<String, String>,
    /// Under a rule, an error this small does not count.
    pub negligible: f64,
}

/// The cases of `function` in a reference file. There must be some.
pub fn cases(file: &str, function: &str) -> Vec<Case> {
    let rows: Vec<Vec<&str>> = file.lines().map(|line| line.split(',').collect()).collect();
    let points = rows.chunk_by(|a, b| a[..2] == b[..2]).filter(|rows| rows[0][0] == function);
    let cases: Vec<Case> = points
        .map(|rows| Case {
            function: format!("{function} at {}", rows[0][1]),
            point: (rows[0][1].split(' ').map(|pair| pair.split_once('=').unwrap()))
                .map(|(name, value)| (name.to_owned(), value.parse().unwrap()))
                .collect(),
            expected: rows.iter().map(|row| expectation(row[2], row[3])).collect(),
            rules: (rows.iter().filter(|row| row.len() > 4))
                .map(|row| (expectation(row[2], row[3]).0, row[4].to_owned()))
                .collect(),
            negligible: 1e-305,
        })
        .collect();
    assert!(!cases.is_empty(), "no reference rows for {function}");
    cases
}

fn expectation(derivative: &str, value: &str) -> (String, usize, f64) {
    let field = match derivative {
        "" => "value".to_owned(),
        _ => format!("d_{}", derivative.replace(' ', "_")),
    };
    (field, derivative.split_whitespace().count(), value.parse().unwrap())
}

/// The contract's relative tolerance for a pricer's derivative of this order.
pub fn pricer_tolerance(order: usize) -> f64 {
    if order <= 2 { 1e-12 } else { 1e-10 }
}

/// False for a NaN. An expected zero must be met within 1e-150.
pub fn is_close(actual: f64, expected: f64, tolerance: f64) -> bool {
    let allowed = if expected == 0.0 { 1e-150 } else { tolerance * expected.abs() };
    actual == expected || expected.is_finite() && (actual - expected).abs() <= allowed
}

/// Whether `actual` keeps a rule of `extremes.py`.
pub fn keeps_rule(rule: &str, actual: f64, expected: f64, allowed: f64) -> bool {
    let is_exact = (actual - expected).abs() <= allowed;
    match rule {
        "exact" => is_exact,
        "exact_or_not_finite" => is_exact || !actual.is_finite(),
        "not_finite" => !actual.is_finite(),
        _ => panic!("no rule is called {rule}"),
    }
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(is_close(actual, expected, tolerance), "{actual:e} is not {expected:e}");
}

impl Case {
    /// The rules for run-time numbers, which have only the range of `f64`: an error below 1e-150
    /// passes, and so does a NaN or an infinity above this order.
    pub fn in_plain_range(&self, finite_order: usize) -> Self {
        let mut case = Self { negligible: 1e-150, ..self.clone() };
        for (field, _, _) in self.expected.iter().filter(|row| row.1 > finite_order) {
            if let Some(rule) = case.rules.get_mut(field).filter(|rule| *rule == "exact") {
                *rule = "exact_or_not_finite".to_owned();
            }
        }
        case
    }

    /// Panics unless `actual` has every expected derivative, within `tolerance(order)`.
    #[track_caller]
    pub fn check<'a>(
        &self,
        engine: &str,
        actual: impl Iterator<Item = (&'a str, f64)>,
        tolerance: impl Fn(usize) -> f64,
    ) {
        let actual: HashMap<&str, f64> = actual.collect();
        let misses = self.expected.iter().filter_map(|(field, order, expected)| {
            let actual = *actual.get(field.as_str()).unwrap_or_else(|| panic!("no field {field}"));
            let error = (actual / expected - 1.0).abs();
            let holds = match self.rules.get(field) {
                Some(rule) => {
                    let allowed = self.negligible.max(tolerance(*order) * expected.abs());
                    keeps_rule(rule, actual, *expected, allowed)
                }
                None => is_close(actual, *expected, tolerance(*order)),
            };
            (!holds)
                .then(|| format!("{field}: {actual:e} is not {expected:e} (off by {error:.1e})"))
        });
        let misses: Vec<String> = misses.collect();
        assert!(misses.is_empty(), "{} by {engine}:\n{}", self.function, misses.join("\n"));
    }
}

/// Checks a case through `eval`, and through every row of `batch` at each SIMD level.
///
/// The function takes any `leading` arguments, then the named coordinates of the point.
macro_rules! check_engines {
    ($case:expr, $tolerance:expr, $module:ident($($leading:expr,)* ; $($name:ident),*)) => {{
        let case = $case;
        let output = $module::eval($($leading,)* $(case.point[stringify!($name)]),*);
        case.check("eval", output.iter(), $tolerance);
        for level in adhoc::SimdLevel::available() {
            let columns = level.scope(|| {
                $module::batch($($leading,)* $(&[case.point[stringify!($name)]; $crate::support::ROWS]),*)
            });
            let columns = columns.unwrap();
            for row in 0..$crate::support::ROWS {
                let numbers = columns.iter().map(|(name, column)| (name, column[row]));
                case.check(&format!("batch on {level}"), numbers, $tolerance);
            }
        }
    }};
}
pub(crate) use check_engines;

/// The operation count in the text of `explain()`.
pub fn operations(explanation: &str) -> usize {
    let line = explanation.lines().find_map(|line| line.trim().strip_prefix("operations"));
    line.unwrap().split_whitespace().next().unwrap().parse().unwrap()
}
