//! The `adhoc` command.

mod greeks;

mod book;

mod line_ends;

mod report;

mod destination;

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Greeks for books of options, by automatic differentiation.
#[derive(Parser)]
#[command(name = "adhoc", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Black-Scholes price and Greeks of each option in a book
    ///
    /// Prints a table with totals to a terminal, and CSV at full precision otherwise. Each row is
    /// for one option. Greeks are per unit of each input, and theta is per year.
    Greeks {
        /// A CSV file with the columns type (call or put), spot, strike, vol and expiry (in years);
        /// optionally id, underlying, rate, dividend and quantity
        book: PathBuf,
        /// Write CSV to this file, which is replaced only if the whole book succeeds
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

fn main() -> ExitCode {
    let Command::Greeks { book, output } = Arguments::parse().command;
    let is_closed_pipe = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
    match greeks::run(&book, output.as_deref()) {
        // A reader such as `head` has all that it wanted.
        Err(error) if !error.downcast_ref().is_some_and(is_closed_pipe) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
