//! The cells of one row, as numbers and words.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use anyhow::{Error, Result, anyhow};

use super::date::Moment;
use super::dialect::{Dialect, Parsed, Unit};
use super::header::{Field, Header, Kind};
use super::number::{Number, hundredth};
use super::source::{Cell, Record};
use crate::messages::{printable, quoted};

/// A fault of one row, after which the others can still be trusted.
#[derive(Debug)]
pub struct BadRow(String);

impl Display for BadRow {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for BadRow {}

/// What all rows of a table are read by.
pub(super) struct Reading {
    pub header: Header,
    pub dialect: Dialect,
    pub as_of: Option<Moment>,
}

pub struct Row<'a> {
    pub(super) reading: &'a Reading,
    record: &'a Record,
    /// Its place among the rows, from 1.
    number: u64,
}

impl Reading {
    pub fn row<'a>(&'a mut self, record: &'a Record, number: u64) -> Result<Row<'a>> {
        let (line, cells) = (record.line, record.cells.len());
        let columns = self.header.headings.len();
        let named = self
            .header
            .headings
            .iter()
            .rposition(|heading| !heading.is_empty())
            .map_or(0, |last| last + 1);
        if cells < named {
            let heading = quoted(&self.header.headings[cells]);
            return Err(BadRow(format!(
                "line {line}, column {heading}: the row ends after {cells} of its {named} cells"
            ))
            .into());
        }
        if let Some(extra) = (columns..cells).find(|&column| !record.cells[column].is_empty()) {
            let problem = format!(
                "the row has {cells} cells and the header {columns}; a cell that holds the delimiter needs quotes"
            );
            return Err(BadRow(format!("line {line}, column {}: {problem}", extra + 1)).into());
        }
        self.dialect.learn(&self.header, record);
        Ok(Row { reading: self, record, number })
    }
}

impl Row<'_> {
    pub fn line(&self) -> u64 {
        self.record.line
    }

    /// Empty if there is no such column.
    pub fn text(&self, field: &str) -> Cow<'_, str> {
        self.cell(field).map_or("".into(), |(_, cell)| cell.text())
    }

    /// Its own, or else its number.
    pub fn id(&self) -> String {
        Some(self.text("id").into_owned())
            .filter(|id| !id.is_empty())
            .unwrap_or_else(|| self.number.to_string())
    }

    pub fn number_or(&self, field: &str, absent: f64) -> Result<f64> {
        let Some((Field { kind, .. }, cell)) = self.cell(field) else { return Ok(absent) };
        let Number { value, is_percent } = self.spelt_number(field, cell)?;
        match (kind, self.reading.dialect.unit(field)) {
            (Kind::Rate { .. }, unit) if is_percent || unit == Unit::Percent => Ok(hundredth(value)),
            _ if is_percent => Err(self.bad(field, "cannot be a percentage")),
            (_, Unit::FractionUpTo(limit)) if value.abs() > limit => Err(self.open(
                field,
                &format!("could mean {value}% or {}%; settle it with --percent {field} or --fraction {field}", (value * 1e8).round() / 1e6),
            )),
            _ => Ok(value),
        }
    }

    /// That of a required field.
    pub fn number(&self, field: &str) -> Result<f64> {
        self.number_or(field, f64::NAN)
    }

    pub fn positive(&self, field: &str) -> Result<f64> {
        Some(self.number(field)?)
            .filter(|&number| number > 0.0)
            .ok_or_else(|| self.bad(field, "is not positive"))
    }

    pub fn not_negative(&self, field: &str) -> Result<f64> {
        Some(self.number(field)?)
            .filter(|&number| number >= 0.0)
            .ok_or_else(|| self.bad(field, "is negative"))
    }

    /// The error for a cell that is wrong. `problem` follows its text.
    pub fn bad(&self, field: &str, problem: &str) -> Error {
        BadRow(self.about(field, problem)).into()
    }

    /// The error for a row whose cells do not go together.
    pub fn refused(&self, cause: impl Display) -> Error {
        BadRow(format!("line {}: {}", self.line(), printable(&cause.to_string()))).into()
    }

    /// The error for a cell that a flag must settle. It is never skipped: the other rows would
    /// have been read by a guess.
    pub(super) fn open(&self, field: &str, problem: &str) -> Error {
        anyhow!(self.about(field, problem))
    }

    fn about(&self, field: &str, problem: &str) -> String {
        let header = &self.reading.header;
        let heading = header.column(field).map_or(field, |(_, column)| &header.headings[column]);
        format!(
            "line {}, column {}: {} {problem}",
            self.line(),
            quoted(heading),
            quoted(&self.text(field))
        )
    }

    pub(super) fn cell(&self, field: &str) -> Option<(&'static Field, &Cell)> {
        static EMPTY: Cell = Cell::Text(String::new());
        self.reading
            .header
            .column(field)
            .map(|(field, column)| (field, self.record.cells.get(column).unwrap_or(&EMPTY)))
    }

    fn spelt_number(&self, field: &str, cell: &Cell) -> Result<Number> {
        let dialect = &self.reading.dialect;
        match dialect.number(cell) {
            Parsed::One(number) => Ok(number),
            Parsed::Several => Err(self.open(field, "could have decimals or thousands; settle it with --decimal point or --decimal comma")),
            Parsed::Foreign => Err(self.bad(field, &format!("is not a number with a decimal {}, as the others are; --decimal sets that", dialect.mark()))),
            Parsed::None => Err(self.bad(field, "is not a number, such as 0.25")),
        }
    }
}
