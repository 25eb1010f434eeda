//! The workloads. Each checks, when it is made, that its contestants give the same numbers.

mod book;
mod plain;

mod careful;
mod exotics;
mod scaling;
mod tensor;
mod vanna_volga;

#[path = "../../examples/support/mod.rs"]
mod support;

mod loops;
mod monte_carlo;
mod outputs;
mod pde;
mod tape;

use std::hint::black_box;

type Maker = fn() -> Contest;

pub const ALL: &[(&str, Maker)] = &[
    ("tensor", tensor::contest),
    ("levels", tensor::levels),
    ("select", vanna_volga::greeks),
    ("surface", vanna_volga::surface),
    ("exotics", exotics::contest),
    ("careful", careful::contest),
    ("rows", scaling::rows),
    ("batch_threads", scaling::threads),
    ("odd", scaling::odd_rows),
    ("tape", tape::contest),
    ("loops", loops::contest),
    ("rounds", loops::rounds),
    ("monte_carlo", monte_carlo::contest),
    ("paths", monte_carlo::paths),
    ("simulation_threads", monte_carlo::threads),
    ("outputs", outputs::contest),
    ("pde", pde::contest),
];

/// A table whose first row is the yardstick. A column without one takes that of the first column.
pub struct Contest {
    #[allow(dead_code, reason = "criterion has no use for it")]
    pub title: &'static str,
    pub entries: Vec<Entry>,
    #[allow(dead_code, reason = "nor for these")]
    pub notes: Vec<String>,
}

pub struct Entry {
    pub row: &'static str,
    pub column: String,
    /// The rows or paths of one run. Times are for each.
    pub items: usize,
    pub run: Box<dyn FnMut()>,
}

impl Contest {
    fn new(title: &'static str) -> Self {
        Self { title, entries: Vec::new(), notes: Vec::new() }
    }

    fn add<R>(
        &mut self,
        row: &'static str,
        column: impl ToString,
        items: usize,
        mut run: impl FnMut() -> R + 'static,
    ) {
        let run = Box::new(move || drop(black_box(run())));
        self.entries.push(Entry { row, column: column.to_string(), items, run });
    }
}

#[track_caller]
fn assert_close(who: &str, actual: f64, expected: f64, tolerance: f64) {
    let gap = (actual - expected).abs();
    assert!(gap <= tolerance * expected.abs(), "{who} gives {actual}, not {expected}");
}
