//! `adhoc greeks`.

use std::path::Path;

use adhoc::differentiate;
use adhoc_finance::{OptionType, black_scholes};
use anyhow::{Context, Result};

use crate::book::{Book, Positions};
use crate::destination::Destination;
use crate::report::Report;

const COLUMNS: [&str; 8] = ["price", "delta", "gamma", "vega", "theta", "rho", "vanna", "volga"];

/// The price once `elapsed` years have passed, so that theta is a derivative like the others.
#[differentiate(select = [
    delta = d(spot),
    gamma = d(spot).pow::<2>(),
    vega = d(vol),
    theta = d(elapsed),
    rho = d(rate),
    vanna = d(spot) * d(vol),
    volga = d(vol).pow::<2>(),
])]
#[allow(clippy::too_many_arguments)]
fn price(
    kind: OptionType,
    spot: f64,
    strike: f64,
    vol: f64,
    expiry: f64,
    rate: f64,
    dividend: f64,
    elapsed: f64,
) -> f64 {
    black_scholes(kind, spot, strike, vol, expiry - elapsed, rate, dividend)
}

pub fn run(path: &Path, output: Option<&Path>) -> Result<()> {
    let in_book = || path.display().to_string();
    let mut book = Book::open(path).with_context(in_book)?;
    let mut destination = Destination::open(output, path)?;
    let mut report = Report::new(COLUMNS, destination.is_terminal());
    let (mut positions, mut columns) = (Positions::default(), price::Columns::default());
    let mut undefined: Option<(u64, usize)> = None;
    loop {
        book.read(&mut positions).with_context(in_book)?;
        price::batch_into(
            &mut columns,
            &positions.kinds,
            &positions.spots,
            &positions.strikes,
            &positions.vols,
            &positions.expiries,
            &positions.rates,
            &positions.dividends,
            0.0,
        )?;
        let price::Columns { value, delta, gamma, vega, theta, rho, vanna, volga } = &columns;
        let rows: Vec<[f64; 8]> = (0..columns.len())
            .map(|row| {
                [value, delta, gamma, vega, theta, rho, vanna, volga].map(|column| column[row])
            })
            .collect();
        for (_, &line) in
            rows.iter().zip(&positions.lines).filter(|(row, _)| !row.iter().all(|n| n.is_finite()))
        {
            undefined.get_or_insert((line, 0)).1 += 1;
        }
        destination.write(&report.rows(&positions.ids, &positions.quantities, &rows)?)?;
        if rows.is_empty() {
            break;
        }
    }
    destination.write(&report.totals())?;
    if let Some((line, count)) = undefined {
        eprintln!(
            "warning: {}: not every number is finite in {count} of the rows, the first on line {line}; \
             an option at its strike with no time or no volatility has no Greeks",
            path.display()
        );
    }
    destination.finish()
}
