//! A kernel on a table whose columns are found by name. The formats are in other crates.

use core::ops::Range;

use crate::batch::{self, Floats, Rows, SlotBlock};
use crate::heap::{String, Vec, format, vec};
use crate::kernel::{Kernel, Program};

/// The outputs of all results, each with its name and a number for every row.
pub type Named = Vec<(String, Vec<f64>)>;

/// What a parameter's type is, as far as its syntax shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `f64`, which [`Source::floats`] lends.
    Float,
    /// A slice, a `Vec`, an array or a tuple.
    Sequence,
    /// Anything else.
    Other,
}

/// A table with a column for each of [`Tabular::PARAMETERS`].
pub trait Source {
    /// Why a column cannot be read.
    type Error;

    /// The number of rows.
    fn rows(&self) -> usize;
    /// Whether a row lacks an argument, among the floats and the columns that were read.
    fn is_null(&self, row: usize) -> bool;
    /// The column of the `f64` parameter at this position.
    fn floats(&self, parameter: usize) -> Floats<'_>;
}

/// One that can fill a parameter of type `T`.
pub trait Reads<T>: Source {
    /// The column of the parameter at this position.
    fn read(&mut self, parameter: usize) -> Result<Cells<T>, Self::Error>;
}

/// A column of any type.
pub enum Cells<T> {
    /// The same in every row.
    One(T),
    /// One for each row, unless that is null.
    Many(Vec<Option<T>>),
}

impl<T> Cells<T> {
    /// That of a row which is not null.
    #[inline]
    pub fn at(&self, row: usize) -> &T {
        match self {
            Self::One(value) => value,
            Self::Many(values) => values[row].as_ref().expect("null rows are not run"),
        }
    }
}

/// A kernel whose every parameter can come from `S`.
#[diagnostic::on_unimplemented(
    message = "this kernel's arguments cannot come from columns",
    note = "its function must not be generic, nor take `&mut` or a type that holds a reference"
)]
pub trait Tabular<S: Source>: Kernel {
    /// What another language calls it: its function's name, or for a method that of its module.
    const FUNCTION: &'static str;
    /// The names of the parameters, in order.
    const PARAMETERS: &'static [(&'static str, Form)];

    /// The outputs, which may be anything in a null row. Passive code is not run for those.
    fn run(source: &mut S) -> Result<Named, S::Error>;
}

/// Runs a kernel whose outputs are fixed, as `batch` does.
pub fn batch<K: Kernel + Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    source: &impl Source,
    floats: [usize; P],
    host: impl FnMut(Range<usize>, &mut SlotBlock<S>),
) -> Named {
    K::check_helpers();
    let rows = Rows { count: source.rows(), parameters: floats.map(|k| source.floats(k)), host };
    let mut columns: [Vec<f64>; O] = [const { Vec::new() }; O];
    batch::store::<K, P, S, O>(rows, columns.each_mut());
    let results = O / K::ENTRIES;
    let name = |k: usize| column_name::<K>(K::OUTPUTS[k % K::ENTRIES], k / K::ENTRIES, results);
    (0..).map(name).zip(columns).collect()
}

/// Runs one with a slice among its inputs. `eval` lists the outputs of each result of a row, and
/// `fixed` those that no slice sizes. An output that only other rows have is NaN.
pub fn sliced<K: Kernel, const R: usize>(
    source: &impl Source,
    fixed: &[String],
    mut eval: impl FnMut(usize) -> Option<[Vec<(String, f64)>; R]>,
) -> Named {
    let blank = || vec![f64::NAN; source.rows()];
    let mut results: [Named; R] =
        core::array::from_fn(|_| fixed.iter().map(|name| (name.clone(), blank())).collect());
    let mut positions: alloc::collections::BTreeMap<String, usize> =
        fixed.iter().cloned().zip(0..).collect();
    for row in (0..source.rows()).filter(|&row| !source.is_null(row)) {
        for (columns, outputs) in results.iter_mut().zip(eval(row).into_iter().flatten()) {
            for (name, number) in outputs {
                let next = positions.len();
                let position = *positions.entry(name.clone()).or_insert(next);
                if position == columns.len() {
                    columns.push((name, blank()));
                }
                columns[position].1[row] = number;
            }
        }
    }
    let named = results.into_iter().enumerate().flat_map(|(result, columns)| {
        columns.into_iter().map(move |(name, column)| (column_name::<K>(&name, result, R), column))
    });
    named.collect()
}

fn column_name<K: Kernel>(output: &str, result: usize, results: usize) -> String {
    match K::RESULT_NAMES.get(result) {
        Some(name) => format!("{output}_{name}"),
        None if results == 1 => output.into(),
        None => format!("{output}_{result}"),
    }
}
