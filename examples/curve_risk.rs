//! The risk of a swap book to the quotes that its curve is bootstrapped from.

mod support;

use adhoc::{Real, Tape};
use adhoc_finance::Error;
use adhoc_finance::curve::{Curve, Instrument, quote_risk};

use support::{memory, timed};

/// The maturity and the rate of each quote. Those under a year are of deposits.
const QUOTES: [(f64, f64); 12] = [
    (0.25, 0.0310),
    (0.5, 0.0305),
    (1.0, 0.0298),
    (2.0, 0.0291),
    (3.0, 0.0293),
    (4.0, 0.0298),
    (5.0, 0.0304),
    (7.0, 0.0316),
    (10.0, 0.0331),
    (15.0, 0.0346),
    (20.0, 0.0349),
    (30.0, 0.0338),
];

/// The notional received, the maturity and the rate of each swap.
const BOOK: [(f64, f64, f64); 5] = [
    (50e6, 1.75, 0.030),
    (-80e6, 4.5, 0.028),
    (25e6, 8.25, 0.034),
    (40e6, 12.0, 0.031),
    (-15e6, 26.5, 0.036),
];

fn book<T: Real>(curve: &Curve<T>) -> T {
    let swap = |&(notional, maturity, rate): &(f64, f64, f64)| {
        curve.receiver(Instrument::swap(maturity, 0.5), rate.into()) * notional
    };
    BOOK.iter().map(swap).sum()
}

fn main() -> Result<(), Error> {
    let instruments = QUOTES.map(|(maturity, _)| {
        if maturity < 1.0 { Instrument::deposit(maturity) } else { Instrument::swap(maturity, 1.0) }
    });
    let quotes = QUOTES.map(|quote| quote.1);
    let value_at =
        |quotes: &[f64]| Curve::bootstrap(&instruments, quotes).map(|curve| book(&curve));
    let (risk, time) = timed(|| quote_risk(&instruments, &quotes, book));
    let ((value, slopes), curve) = (risk?, Curve::bootstrap(&instruments, &quotes)?);

    println!("The book is worth {value:.2}. Its change for a basis point in each quote:\n");
    println!(
        "{:>8} {:>7} {:>9} {:>12} {:>12}",
        "maturity", "quote", "discount", "adjoint", "bumped"
    );
    for (k, (maturity, quote)) in QUOTES.into_iter().enumerate() {
        let bumped = |shift: f64| {
            value_at(&std::array::from_fn::<f64, 12, _>(|j| quotes[j] + shift * f64::from(j == k)))
        };
        let (adjoint, bumped) = (slopes[k] * 1e-4, bumped(0.5e-4)? - bumped(-0.5e-4)?);
        println!(
            "{maturity:>8} {quote:>7.4} {:>9.6} {adjoint:>12.2} {bumped:>12.2}",
            curve.discount(maturity)
        );
    }

    let tape = Tape::new();
    book(&Curve::bootstrap(&instruments, &tape.inputs(&quotes))?);
    let cost = time / timed(|| value_at(&quotes)).1;
    println!(
        "\nAll of it costs {cost:.1} times the plain bootstrap and price; tape {}.",
        memory(tape.bytes())
    );
    Ok(())
}
