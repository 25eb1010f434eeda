//! Mistakes in what derivatives are taken in.

use adhoc::prelude::*;

struct Market {
    spot: f64,
    days: u32,
}

const N: usize = 2;

#[differentiate(wrt = [sigam])]
fn misspelt(S: f64, sigma: f64) -> f64 {
    S * sigma
}

#[differentiate(wrt = [volatility])]
fn unknown(x: f64, y: f64) -> f64 {
    x * y
}

#[differentiate(wrt = [x, x])]
fn twice(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x + 1.0])]
fn expression(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [n])]
fn integer(n: u32) -> f64 {
    f64::from(n)
}

#[differentiate(wrt = [x])]
fn single(x: f32) -> f64 {
    f64::from(x)
}

#[differentiate(wrt = [market])]
fn whole_struct(market: &Market) -> f64 {
    market.spot
}

#[differentiate(wrt = [market.sport])]
fn missing_field(market: &Market) -> f64 {
    market.spot
}

#[differentiate(wrt = [market.days])]
fn integer_field(market: &Market) -> f64 {
    market.spot
}

#[differentiate(wrt = [vols])]
fn named_length(vols: [f64; N]) -> f64 {
    vols[0]
}

#[differentiate(wrt = [vols[N]])]
fn named_index(vols: [f64; 3]) -> f64 {
    vols[0]
}

#[differentiate(wrt = [vols[3]])]
fn index_too_high(vols: [f64; 3]) -> f64 {
    vols[0]
}

fn main() {}
