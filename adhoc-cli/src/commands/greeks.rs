//! `adhoc greeks`.

use std::collections::BTreeMap;
use std::io::Write;

use adhoc::{differentiable, differentiate};
use adhoc_finance::black_scholes;
use adhoc_finance::expansion::Position;
use anyhow::Result;
use clap::{Args, ValueEnum};

use super::Output;
use crate::book::{self, Book};
use crate::messages;
use crate::report::{Line, Report};

/// Each with what a desk divides it by: 100 for each volatility or rate in it, and 365 for time.
const COLUMNS: [(&str, f64); 14] = [
    ("price", 1.0),
    ("delta", 1.0),
    ("gamma", 1.0),
    ("vega", 1e2),
    ("theta", 365.0),
    ("rho", 1e2),
    ("vanna", 1e2),
    ("volga", 1e4),
    ("charm", 365.0),
    ("veta", 365e2),
    ("speed", 1.0),
    ("zomma", 1e2),
    ("color", 365.0),
    ("ultima", 1e6),
];

/// How many of them there are without `--order 3`.
const USUAL: usize = 8;

/// Black-Scholes price and Greeks of each option in a book
///
/// Each row is for one option. A table on a terminal ends with totals, by underlying and weighted
/// by quantity.
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,
    /// 3 adds charm, veta, speed, zomma, color and ultima
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=3))]
    order: u8,
    /// What Greeks are per
    #[arg(long, default_value = "unit")]
    units: Units,
    /// Give only the total for each underlying
    #[arg(long)]
    totals: bool,
    #[command(flatten)]
    book: book::Arguments,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Units {
    /// A unit of each input, and a year
    Unit,
    /// A point of volatility or rate, and a day
    Desk,
}

/// The price after moves from the row's own market, so that theta is a derivative like the others.
#[differentiable]
fn moved(option: &Position, spot: f64, vol: f64, rate: f64, elapsed: f64) -> f64 {
    let (own_spot, own_vol, own_rate): (f64, f64, f64) = (option.spot, option.vol, option.rate);
    let (strike, expiry, dividend): (f64, f64, f64) =
        (option.strike, option.expiry, option.dividend);
    black_scholes(
        option.kind,
        own_spot + spot,
        strike,
        own_vol + vol,
        expiry - elapsed,
        own_rate + rate,
        dividend,
    )
}

#[differentiate(select = [
    delta = d(spot),
    gamma = d(spot).pow::<2>(),
    vega = d(vol),
    theta = d(elapsed),
    rho = d(rate),
    vanna = d(spot) * d(vol),
    volga = d(vol).pow::<2>(),
])]
fn usual(option: &Position, spot: f64, vol: f64, rate: f64, elapsed: f64) -> f64 {
    moved(option, spot, vol, rate, elapsed)
}

#[differentiate(select = [
    charm = d(spot) * d(elapsed),
    veta = d(vol) * d(elapsed),
    speed = d(spot).pow::<3>(),
    zomma = d(spot).pow::<2>() * d(vol),
    color = d(spot).pow::<2>() * d(elapsed),
    ultima = d(vol).pow::<3>(),
])]
fn higher(option: &Position, spot: f64, vol: f64, elapsed: f64) -> f64 {
    moved(option, spot, vol, 0.0, elapsed)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut book = Book::open(&arguments.book)?;
    let mut out = arguments.output.open(&[&arguments.book.book])?;
    let names: Vec<&str> = COLUMNS[..if arguments.order == 3 { COLUMNS.len() } else { USUAL }]
        .iter()
        .map(|column| column.0)
        .collect();
    let is_full_table = out.is_terminal() && !arguments.totals;
    let headings: Vec<&str> =
        is_full_table.then_some("quantity").into_iter().chain(names.iter().copied()).collect();
    let mut report = Report::new(
        Some(if arguments.totals { "underlying" } else { "id" }),
        &headings,
        out.is_terminal(),
    );
    let mut totals: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    let mut undefined: Option<(u64, usize)> = None;
    while let Some((labels, positions)) = book.read()? {
        let (columns, mut lines) = (columns(&positions, arguments, &names)?, Vec::new());
        for (row, (labels, position)) in labels.into_iter().zip(&positions).enumerate() {
            let mut numbers: Vec<f64> = columns.iter().map(|column| column[row]).collect();
            if !numbers.iter().all(|number| number.is_finite()) {
                undefined.get_or_insert((labels.line, 0)).1 += 1;
            }
            if is_full_table || arguments.totals {
                add(totals.entry(labels.underlying).or_default(), &numbers, position.quantity);
            }
            numbers.splice(..0, is_full_table.then_some(position.quantity));
            lines.push(Line { label: labels.id, numbers });
        }
        if !arguments.totals {
            totals.keys().for_each(|underlying| report.reserve(&format!("total {underlying}")));
            out.write_all(&report.lines(&lines)?)?;
        }
    }
    let lines: Vec<Line> =
        totals.into_iter().map(|(label, numbers)| Line { label, numbers }).collect();
    if is_full_table {
        out.write_all(
            &[report.lines(&[])?, report.rule(), report.lines(&footer(lines))?].concat(),
        )?;
    } else {
        out.write_all(&report.lines(&lines)?)?;
    }
    if let Some((line, count)) = undefined {
        let cause = "an option at its strike with no time or no volatility has no Greeks";
        messages::say(
            "warning",
            format_args!(
                "{}: not every number is finite in {count} of the rows, the first on line {line}; {cause}",
                book.table.name
            ),
        );
    }
    book.table.finish()?;
    out.finish()
}

fn columns(positions: &[Position], arguments: &Arguments, names: &[&str]) -> Result<Vec<Vec<f64>>> {
    let usual = usual::batch(positions, 0.0, 0.0, 0.0, 0.0)?;
    let higher = higher::batch(if names.len() > USUAL { positions } else { &[] }, 0.0, 0.0, 0.0)?;
    let column = |&(name, desk): &(&str, f64)| {
        let found = usual.iter().chain(higher.iter()).find(|column| column.0 == name);
        let unit = if arguments.units == Units::Desk { desk } else { 1.0 };
        found
            .map_or(&usual.value[..], |column| column.1)
            .iter()
            .map(|number| number / unit)
            .collect()
    };
    Ok(COLUMNS[..names.len()].iter().map(column).collect())
}

/// A position of nothing adds nothing, even if its Greeks are not numbers.
fn add(totals: &mut Vec<f64>, numbers: &[f64], quantity: f64) {
    totals.resize(numbers.len(), 0.0);
    if quantity != 0.0 {
        totals.iter_mut().zip(numbers).for_each(|(total, number)| *total += quantity * number);
    }
}

/// The total of each underlying, then, unless there is just one, that of all.
fn footer(mut totals: Vec<Line>) -> Vec<Line> {
    let mut all = Line { label: "total".to_owned(), numbers: Vec::new() };
    for line in &mut totals {
        add(&mut all.numbers, &line.numbers, 1.0);
        line.label = format!("total {}", line.label);
    }
    totals.extend((totals.len() != 1).then_some(all));
    totals
}

#[cfg(test)]
mod tests {
    use super::{Line, footer};

    #[test]
    fn several_underlyings_also_have_a_grand_total() {
        let totals = |names: &[&str]| {
            let lines =
                names.iter().map(|&name| Line { label: name.to_owned(), numbers: vec![1.5] });
            footer(lines.collect())
                .into_iter()
                .map(|line| format!("{} {:?}", line.label, line.numbers))
                .collect::<Vec<_>>()
        };
        assert_eq!(totals(&["A"]), ["total A [1.5]"]);
        assert_eq!(totals(&["A", "B"]), ["total A [1.5]", "total B [1.5]", "total [3.0]"]);
    }
}
