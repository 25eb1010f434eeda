//! Gathers a test's wrong derivatives into one message, where their pattern shows.

use std::collections::HashMap;

use adhoc::Derivatives;

use crate::support::Case;

/// The derivatives that are wanted at one point.
#[derive(Clone)]
pub struct Point {
    pub label: String,
    pub at: HashMap<String, f64>,
    /// For each field, its number and the error that it may have.
    pub wanted: HashMap<String, (f64, f64)>,
}

impl Point {
    /// Leaves out the value, which is the plain function's however many digits that loses.
    pub fn new(case: &Case, tolerance: f64) -> Self {
        let wanted = (case.expected.iter().filter(|row| row.1 > 0))
            .map(|(field, _, want)| (field.clone(), (*want, tolerance * want.abs())));
        Self { label: case.function.clone(), at: case.point.clone(), wanted: wanted.collect() }
    }

    pub fn closed_form(label: String, wanted: &[(&str, f64)], tolerance: f64) -> Self {
        let wanted =
            wanted.iter().map(|&(field, want)| (field.to_owned(), (want, tolerance * want.abs())));
        Self { label, at: HashMap::new(), wanted: wanted.collect() }
    }
}

#[derive(Default)]
pub struct Report {
    /// Each wrong derivative, and the engines that gave it.
    misses: Vec<(String, Vec<String>)>,
}

impl Report {
    /// Compares the fields that `point` and `actual` both have. There must be some.
    #[track_caller]
    pub fn compare(
        &mut self,
        engine: &str,
        point: &Point,
        actual: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
    ) {
        let mut compared = 0;
        for (field, got) in actual {
            let field = field.as_ref();
            let Some(&(want, allowed)) = point.wanted.get(field) else { continue };
            compared += 1;
            if got.is_nan() || (got - want).abs() > allowed {
                self.miss(engine, format!("{}: {field} is {got:.7e}, not {want:.7e}", point.label));
            }
        }
        assert!(compared > 0, "{engine} has no field of {}", point.label);
    }

    pub fn same_value(&mut self, engine: &str, point: &Point, got: f64, plain: f64) {
        if got.to_bits() != plain.to_bits() {
            self.miss(engine, format!("{}: value is {got:e}, not {plain:e}", point.label));
        }
    }

    fn miss(&mut self, engine: &str, text: String) {
        match self.misses.iter_mut().find(|miss| miss.0 == text) {
            Some((_, engines)) if engines.iter().any(|known| known == engine) => {}
            Some((_, engines)) => engines.push(engine.to_owned()),
            None => self.misses.push((text, vec![engine.to_owned()])),
        }
    }

    #[track_caller]
    pub fn finish(self) {
        let lines: Vec<String> = (self.misses.iter())
            .map(|(text, engines)| format!("{text}, by {}", engines.join(", ")))
            .collect();
        assert!(lines.is_empty(), "{} wrong:\n{}", lines.len(), lines.join("\n"));
    }
}

fn field(names: &[&str], inputs: &[usize]) -> String {
    inputs.iter().fold("d".to_owned(), |field, &k| field + "_" + names[k])
}

pub fn of_gradient(names: &[&str], slopes: &[f64]) -> Vec<(String, f64)> {
    slopes.iter().enumerate().map(|(i, &x)| (field(names, &[i]), x)).collect()
}

/// Both triangles, since each row comes from its own sweep.
pub fn of_hessian(names: &[&str], rows: &[Vec<f64>]) -> Vec<(String, f64)> {
    let pairs = (0..rows.len()).flat_map(|i| (0..rows.len()).map(move |j| (i, j)));
    pairs.map(|(i, j)| (field(names, &[i.min(j), i.max(j)]), rows[i][j])).collect()
}

pub fn of_taylor(names: &[&str], all: &Derivatives<f64>) -> Vec<(String, f64)> {
    all.iter().map(|(inputs, x)| (field(names, inputs), x)).collect()
}

/// Compares each row of a call of `batch`, at each SIMD level, with the point that it cycles to.
macro_rules! compare_batch {
    ($report:ident, $points:expr, $call:expr) => {
        for level in adhoc::SimdLevel::available() {
            let columns = level.scope(|| $call).unwrap();
            for (row, point) in $points.iter().cycle().take(columns.len()).enumerate() {
                let numbers = columns.iter().map(|(name, column)| (name, column[row]));
                $report.compare(&format!("batch on {level}"), point, numbers);
            }
        }
    };
}
pub(crate) use compare_batch;

/// One coordinate of the points, repeated so that a vector mixes them.
pub fn column(points: &[Point], name: &str) -> Vec<f64> {
    points.iter().cycle().take(crate::support::ROWS).map(|point| point.at[name]).collect()
}
