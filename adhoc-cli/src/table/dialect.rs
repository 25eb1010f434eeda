//! How one file writes its numbers, dates and percentages: from its flags, or from what its cells show.

use anyhow::{Result, anyhow, bail};

use super::date::{Moment, Order};
use super::header::{Header, Kind};
use super::number::{Mark, Number};
use super::source::{Cell, Record};
use super::{Dates, Options};
use crate::messages::quoted;

pub struct Dialect {
    marks: Vec<Mark>,
    orders: Vec<Order>,
    pub is_order_stated: bool,
    /// That of each field of rates.
    units: Vec<(&'static str, Unit)>,
}

/// What a rate with no percent sign means.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Fraction,
    Percent,
    /// A fraction up to this size, and above it unknown.
    FractionUpTo(f64),
}

/// What a cell is, in the spellings that the file may have.
pub enum Parsed<T> {
    One(T),
    Several,
    /// It would be one in a spelling that the file does not have.
    Foreign,
    None,
}

impl Dialect {
    pub fn new(
        header: &Header,
        sample: &[&Record],
        is_comma_separated: bool,
        options: &Options,
        dates: &Dates,
    ) -> Self {
        let mut dialect = Self {
            marks: options.decimal.map_or(Mark::BOTH.to_vec(), |mark| vec![mark]),
            orders: dates.date_order.map_or(Order::ALL.to_vec(), |order| vec![order]),
            is_order_stated: dates.date_order.is_some(),
            units: Vec::new(),
        };
        sample.iter().for_each(|record| dialect.learn(header, record));
        // Where commas part the cells and are in no number, 1.234 is no thousand.
        let has_comma = |record: &&Record| {
            header.found.iter().any(|&(field, column)| {
                field.kind != Kind::Label
                    && record.cells.get(column).is_some_and(|cell| cell.text().contains(','))
            })
        };
        if is_comma_separated && !sample.iter().any(has_comma) {
            dialect.marks.truncate(1);
        }
        for &(field, column) in &header.found {
            let Kind::Rate { doubtful, like } = field.kind else { continue };
            let cells = sample.iter().filter_map(|record| record.cells.get(column));
            let numbers: Vec<Number> =
                cells.filter_map(|cell| dialect.number(cell).one()).collect();
            let heading = header.headings[column].to_lowercase();
            let says_percent = ["%", "pct", "percent"].iter().any(|word| heading.contains(word));
            let stated = |name: &str| {
                let flags =
                    [(&options.percent, Unit::Percent), (&options.fraction, Unit::Fraction)];
                flags
                    .into_iter()
                    .find(|flag| flag.0.iter().any(|given| given == name))
                    .map(|flag| flag.1)
            };
            let leader = like.and_then(|like| header.column(like));
            let leader_has_signs = leader.is_some_and(|(_, column)| {
                sample.iter().any(|record| {
                    record.cells.get(column).is_some_and(|cell| cell.text().contains('%'))
                })
            });
            let shown = match like.map(|like| dialect.unit(like)) {
                Some(Unit::Percent) => Unit::Percent,
                // A heading alone is not enough: a spreadsheet keeps 21% under it as 0.21.
                _ if says_percent
                    && numbers
                        .iter()
                        .any(|number| !number.is_percent && number.value.abs() > doubtful) =>
                {
                    Unit::Percent
                }
                _ if says_percent || leader_has_signs => Unit::FractionUpTo(0.0),
                _ => Unit::FractionUpTo(doubtful),
            };
            dialect
                .units
                .push((field.name, stated(field.name).or(like.and_then(stated)).unwrap_or(shown)));
        }
        dialect
    }

    /// Rules out the spellings that a row cannot be in, unless that would leave none.
    pub fn learn(&mut self, header: &Header, record: &Record) {
        for &(field, column) in &header.found {
            let Some(Cell::Text(text)) = record.cells.get(column) else { continue };
            if self.marks.len() > 1
                && matches!(field.kind, Kind::Amount | Kind::Rate { .. } | Kind::Expiry)
            {
                narrow(&mut self.marks, |mark| mark.read(text).is_some());
            }
            if self.orders.len() > 1 && matches!(field.kind, Kind::Date | Kind::Expiry) {
                narrow(&mut self.orders, |order| order.read(text, false).is_some());
            }
        }
    }

    pub fn number(&self, cell: &Cell) -> Parsed<Number> {
        match cell {
            &Cell::Number(value) if value.is_finite() => {
                Parsed::One(Number { value: value + 0.0, is_percent: false })
            }
            Cell::Number(_) => Parsed::None,
            Cell::Text(text) => parse(&self.marks, &Mark::BOTH, |mark| mark.read(text)),
        }
    }

    pub fn date(&self, text: &str) -> Parsed<Moment> {
        parse(&self.orders, &Order::ALL, |order| order.read(text, self.is_order_stated))
    }

    /// The date that `--as-of` gives.
    pub fn as_of(&self, text: &str) -> Result<Moment> {
        // It was typed, so the order of the file says nothing of it.
        let orders = if self.is_order_stated { &self.orders[..] } else { &Order::ALL };
        match parse(orders, &Order::ALL, |order| order.read(text, self.is_order_stated)) {
            Parsed::One(moment) => Ok(moment),
            Parsed::Several => bail!(
                "--as-of {} could have its day or its month first; write it as in 2027-01-15, or give --date-order",
                quoted(text)
            ),
            _ => Err(anyhow!("--as-of {} is not a date, such as 2027-01-15", quoted(text))),
        }
    }

    pub fn unit(&self, field: &str) -> Unit {
        self.units.iter().find(|unit| unit.0 == field).map_or(Unit::Fraction, |unit| unit.1)
    }

    pub fn mark(&self) -> &'static str {
        self.marks[0].name()
    }

    /// The flags that would settle the order, or the one that it has.
    pub fn order_flags(&self) -> String {
        let flags: Vec<String> =
            self.orders.iter().map(|order| format!("--date-order {}", order.name())).collect();
        flags.join(" or ")
    }
}

impl<T> Parsed<T> {
    fn one(self) -> Option<T> {
        if let Self::One(item) = self { Some(item) } else { None }
    }
}

fn narrow<S: Copy>(spellings: &mut Vec<S>, fits: impl Fn(S) -> bool) {
    if spellings.iter().any(|&spelling| fits(spelling)) {
        spellings.retain(|&spelling| fits(spelling));
    }
}

fn parse<S: Copy, T: PartialEq>(
    possible: &[S],
    all: &[S],
    read: impl Fn(S) -> Option<T>,
) -> Parsed<T> {
    let mut readings = possible.iter().filter_map(|&spelling| read(spelling));
    match readings.next() {
        Some(first) if readings.all(|other| other == first) => Parsed::One(first),
        Some(_) => Parsed::Several,
        None if all.iter().any(|&spelling| read(spelling).is_some()) => Parsed::Foreign,
        None => Parsed::None,
    }
}
