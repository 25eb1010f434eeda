//! How a generated `Output` prints.

use core::fmt::{self, Display, Formatter};

use crate::heap::{String, ToString, Vec, format};

/// Writes a line for each output: its name, then its value with the decimal points aligned. A `note`
/// goes below them.
pub fn write_table<T: Display>(
    f: &mut Formatter<'_>,
    names: &[impl AsRef<str>],
    values: &[&T],
    note: &str,
) -> fmt::Result {
    let cells: Vec<String> = values.iter().map(|value| cell(value, f.precision())).collect();
    let whole_digits = |cell: &String| cell.find(['.', 'e']).unwrap_or(cell.len());
    let point = cells.iter().map(whole_digits).max().unwrap_or(0);
    let width = names.iter().map(|name| name.as_ref().chars().count()).max().unwrap_or(0);
    for (row, (name, cell)) in names.iter().map(AsRef::as_ref).zip(&cells).enumerate() {
        let separator = if row == 0 { "" } else { "\n" };
        let padding = point - whole_digits(cell);
        write!(f, "{separator}{name:width$}  {:padding$}{cell}", "")?;
    }
    if note.is_empty() { Ok(()) } else { write!(f, "\n{note}") }
}

fn cell(value: impl Display, precision: Option<usize>) -> String {
    if let Some(precision) = precision {
        return format!("{value:.precision$}");
    }
    // `Display` for `f64` never uses an exponent, so a far tail would print hundreds of zeros.
    let text = value.to_string();
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() && text.len() > 24 => format!("{number:e}"),
        _ => text,
    }
}
