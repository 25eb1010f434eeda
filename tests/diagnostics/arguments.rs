//! Mistakes in the arguments of `#[differentiate]`.

use adhoc::prelude::*;

#[differentiate]
fn nothing_asked(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], oder = 2)]
fn misspelt_argument(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], parallel = true)]
fn unknown_argument(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], wrt = [x])]
fn repeated_argument(x: f64) -> f64 {
    x
}

#[differentiate(wrt = x)]
fn not_a_list(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [])]
fn empty_list(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], order = 0)]
fn order_zero(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], order = 21)]
fn order_too_high(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], order = ORDER)]
fn order_not_literal(x: f64) -> f64 {
    x
}

#[differentiate(select = [d(x)], order = 2)]
fn order_alone(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], order = 5)]
fn too_many(x: [f64; 10]) -> f64 {
    x[0]
}

#[differentiate(select = [d(x)^2 * d(y)])]
fn caret(x: f64, y: f64) -> f64 {
    x * y
}

#[differentiate(select = [d(x, y)])]
fn two_in_d(x: f64, y: f64) -> f64 {
    x * y
}

#[differentiate(select = [d(x).pow(2)])]
fn power_as_argument(x: f64) -> f64 {
    x
}

#[differentiate(select = [d(x).pow::<20>() * d(x)])]
fn product_too_high(x: f64) -> f64 {
    x
}

#[differentiate(select = [x])]
fn not_a_derivative(x: f64) -> f64 {
    x
}

#[differentiate(select = ["delta" = d(x)])]
fn field_not_a_name(x: f64) -> f64 {
    x
}

#[differentiate(select = [vega = d(x), vega = d(y)])]
fn one_name_twice(x: f64, y: f64) -> f64 {
    x * y
}

#[differentiate(wrt = [a, a_a], order = 2)]
fn names_collide(a: f64, a_a: f64) -> f64 {
    a * a_a
}

#[differentiate(select = [value = d(x)])]
fn named_value(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x], keep = [sqare])]
fn keep_unknown(x: f64) -> f64 {
    let square = x * x;
    square
}

fn main() {}
