//! A row's time to expiry.

use anyhow::Result;

use super::date::Moment;
use super::dialect::Parsed;
use super::{Field, Row};

const DAYS_A_YEAR: f64 = 365.0;

/// A larger number is more likely days, or a spreadsheet's count of them.
const MOST_YEARS: f64 = 100.0;

impl Row<'_> {
    /// The expiry in years, from a number, a tenor or a date.
    pub fn years(&self) -> Result<f64> {
        let (field, text) = (Field::EXPIRY.name, self.text(Field::EXPIRY.name));
        if let Some(years) = tenor(&text) {
            return Ok(years);
        }
        let is_number = self
            .cell(field)
            .is_some_and(|(_, cell)| !matches!(self.reading.dialect.number(cell), Parsed::None));
        if is_number
            && (text.len() != 8 || matches!(self.reading.dialect.date(&text), Parsed::None))
        {
            let too_many = || self.bad(field, "is too many years; write a date, or days as in 30d");
            return Some(self.not_negative(field)?)
                .filter(|&years| years <= MOST_YEARS)
                .ok_or_else(too_many);
        }
        let expiry = self.date(field, "is neither a number of years, such as 0.25, nor a date")?;
        let today = match (self.reading.as_of, self.cell(Field::QUOTE_DATE.name)) {
            (Some(today), _) => today,
            (_, Some(_)) => self.date(Field::QUOTE_DATE.name, "is not a date")?,
            _ => return Err(self.open(
                field,
                "is a date, and there is no column `quote_date` to count from; give --as-of DATE",
            )),
        };
        match expiry.days_since(today) {
            None => Err(self.open(
                field,
                "and the quote date must both have a time zone, or neither; settle it with --as-of",
            )),
            Some(..0.0) => Err(self.bad(field, "is before the quote date")),
            Some(days) => Ok(days / DAYS_A_YEAR),
        }
    }

    fn date(&self, field: &str, problem: &str) -> Result<Moment> {
        let dialect = &self.reading.dialect;
        match dialect.date(&self.text(field)) {
            Parsed::One(moment) => Ok(moment),
            Parsed::Several => Err(self.open(
                field,
                &format!(
                    "is ambiguous, since its day and month could be swapped; settle it with {}",
                    dialect.order_flags()
                ),
            )),
            Parsed::Foreign if dialect.is_order_stated => {
                Err(self.bad(field, &format!("is not a date under {}", dialect.order_flags())))
            }
            Parsed::Foreign => Err(self.open(
                field,
                &format!(
                    "does not fit {}, as earlier dates do; give that flag if the row is at fault",
                    dialect.order_flags()
                ),
            )),
            Parsed::None => Err(self.bad(field, problem)),
        }
    }
}

/// Such as `30d`, `1W`, `3M` or `2y`, in years.
fn tenor(text: &str) -> Option<f64> {
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let count = f64::from(count.trim_end().parse::<u16>().ok()?);
    match unit {
        "d" | "D" => Some(count / DAYS_A_YEAR),
        "w" | "W" => Some(count * 7.0 / DAYS_A_YEAR),
        "m" | "M" => Some(count / 12.0),
        "y" | "Y" => Some(count),
        _ => None,
    }
}
