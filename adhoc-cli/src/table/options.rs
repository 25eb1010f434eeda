//! The flags that say how a table is to be read, or supply what it lacks.

use anyhow::{Result, bail, ensure};
use clap::Args;
use encoding_rs::Encoding;

use super::date::Order;
use super::number::{Mark, rate_argument};
use super::{Field, Kind, Row, Table};
use crate::messages::{self, listed, quoted};

#[derive(Args)]
#[command(next_help_heading = "Reading the input")]
pub struct Options {
    /// Read a column from the one of this name or number, as in vol=IVMean. With nothing after the =, read none
    #[arg(long, value_name = "COLUMN=NAME", value_parser = assignment)]
    pub(super) column: Vec<(String, String)>,
    /// Columns in which 20 means 20%
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    pub(super) percent: Vec<String>,
    /// Columns in which 20 means 2000%
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    pub(super) fraction: Vec<String>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_name = "MARK")]
    pub(super) decimal: Option<Mark>,
    /// The encoding of text that is neither UTF-8 nor UTF-16 [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(super) encoding: Option<&'static Encoding>,
    /// The sheet of a workbook, where several would do
    #[arg(long, value_name = "NAME")]
    pub(super) sheet: Option<String>,
    /// Go on after a bad row, and count them
    #[arg(long)]
    pub(super) skip_bad_rows: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Reading the input")]
pub struct Dates {
    /// The date, and perhaps the time, that expiry dates count from, in place of a quote-date column
    #[arg(long, value_name = "DATE")]
    pub(super) as_of: Option<String>,
    /// The order of day, month and year, where the dates do not show it
    #[arg(long, value_name = "ORDER")]
    pub(super) date_order: Option<Order>,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Reading the input")]
pub struct Rates {
    /// The rate of rows that have none, as 0.03 or 3% [default: 0]
    #[arg(long, value_parser = rate_argument, allow_hyphen_values = true)]
    rate: Option<f64>,
    /// Likewise the dividend yield, or the foreign rate [default: 0]
    #[arg(long, value_parser = rate_argument, allow_hyphen_values = true)]
    dividend: Option<f64>,
}

impl Options {
    /// That each flag names a column that it can apply to.
    pub(super) fn check(&self, fields: &[Field]) -> Result<()> {
        let known = |flag: &str, name: &str, suits: fn(&Field) -> bool| {
            let names = || fields.iter().filter(|field| suits(field)).map(|field| field.name);
            ensure!(
                names().any(|known| known == name),
                "{flag} takes {}, not {}",
                listed(names()),
                quoted(name)
            );
            Ok(())
        };
        let is_rate: fn(&Field) -> bool = |field| matches!(field.kind, Kind::Rate { .. });
        self.column.iter().try_for_each(|(name, _)| known("--column", name, |_| true))?;
        self.percent.iter().try_for_each(|name| known("--percent", name, is_rate))?;
        self.fraction.iter().try_for_each(|name| known("--fraction", name, is_rate))?;
        if let Some(name) = self.percent.iter().find(|name| self.fraction.contains(name)) {
            bail!("`{name}` cannot be both --percent and --fraction");
        }
        Ok(())
    }

    /// The name that `--column` gives for a field.
    pub(super) fn chosen(&self, field: &str) -> Option<&str> {
        self.column.iter().rfind(|(name, _)| name == field).map(|(_, heading)| heading.as_str())
    }
}

impl Rates {
    /// Says where a flag gives way to a column.
    pub fn note_overlap(self, table: &Table) {
        for (name, _) in
            self.flags().into_iter().filter(|(name, flag)| flag.is_some() && table.has(name))
        {
            messages::say(
                "note",
                format_args!(
                    "{}: it has a column for `{name}`, so --{name} fills only its empty cells",
                    table.name
                ),
            );
        }
    }

    /// A row's rate and dividend.
    pub fn of(self, row: &Row<'_>) -> Result<(f64, f64)> {
        let [rate, dividend] = self.flags().map(|(name, flag)| match flag {
            Some(flag) if row.text(name).is_empty() => Ok(flag),
            _ => row.number_or(name, 0.0),
        });
        Ok((rate?, dividend?))
    }

    fn flags(self) -> [(&'static str, Option<f64>); 2] {
        [("rate", self.rate), ("dividend", self.dividend)]
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (field, heading) = text.split_once('=').ok_or("write it as in vol=IVMean")?;
    Ok((field.trim().to_lowercase().replace('-', "_"), heading.trim().to_owned()))
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("try a name such as windows-1251, shift_jis or macintosh")
}
