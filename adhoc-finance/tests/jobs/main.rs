//! Implied volatility, smiles, and Taylor expansions of books.

#[path = "../../../tests/support/mod.rs"]
mod support;

mod calibration;
mod expansion;
mod implied;
mod smile;
mod stored;
