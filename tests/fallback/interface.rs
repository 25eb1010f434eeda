//! What the module of a function with loops holds.

use std::cell::Cell;

use adhoc::prelude::*;
use adhoc::{BackPropagator, Kernel, Lanes, Tape, derivatives, directional, gradient, hessian};

use crate::support::assert_close;

/// `x` to the power `n`, times `y`.
#[differentiate(wrt = [x, y], order = 2)]
fn monomial(x: f64, y: f64, n: u32) -> f64 {
    (0..n).fold(y, |product, _| product * x)
}

#[test]
fn outputs_are_those_of_any_kernel() {
    let output = monomial::eval(2.0, 5.0, 3);
    assert_eq!(
        output.iter().map(|(_, x)| x).collect::<Vec<_>>(),
        [40.0, 60.0, 8.0, 60.0, 12.0, 0.0]
    );
    assert_eq!(output.get(d(monomial::input::y) * d(monomial::input::x)), 12.0);
    assert_eq!((monomial::Kernel::INPUTS, monomial::Kernel::ORDER), (&["x", "y"][..], 2));

    let mut total = BackPropagator::new();
    total.add(&monomial::tree(2.0, 5.0, 3), 1.0);
    assert_eq!(total.output(), output);
}

#[test]
fn each_row_of_a_batch_has_its_own_rounds() {
    let powers: Vec<u32> = (0..2500).map(|row| row % 5).collect();
    let columns = monomial::batch(2.0, 1.0, &powers).unwrap();
    assert_eq!(columns.d_x[..6], [0.0, 1.0, 4.0, 12.0, 32.0, 0.0]);
    assert_eq!(monomial::par_batch(2.0, 1.0, &powers).unwrap(), columns);

    let total = monomial::sum(0.5, 2.0, 1.0, &powers).unwrap();
    assert_eq!(total.d_x, 250.0 * 49.0);
    assert_eq!(monomial::par_sum(0.5, 2.0, 1.0, &powers).unwrap(), total);
}

#[test]
fn apply_is_one_node_and_right_at_any_order() {
    let tape = Tape::new();
    let x = tape.inputs(&[2.0, 5.0]);
    let _ = monomial::apply(x[0], x[1], 1000);
    assert_eq!(tape.len(), 2 + 1);

    fn f<T: Real>(x: &[T]) -> T {
        monomial::apply(x[0], x[1], 5)
    }
    let point = [2.0, 3.0];
    assert_eq!(f(&point), 96.0);
    assert_eq!(gradient(f, &point).1, [240.0, 32.0]);
    assert_eq!(directional(|x| f(x), &point, &[1.0, 1.0]).1, 272.0);
    assert_eq!(hessian(f, &point).2, [[480.0, 80.0], [80.0, 0.0]]);
    assert_close(derivatives(|x| f(x), &point, 5).get(&[0, 0, 0, 0, 1]).unwrap(), 240.0, 1e-15);
    assert_eq!(gradient(|x| monomial::eval_on(x[0], x[1], 5).d_x_x, &point).1, [720.0, 160.0]);
}

/// Halves `x` until it is below 1, and squares that.
#[differentiate(wrt = [x])]
fn reduced(mut x: f64) -> (f64, [f64; 2]) {
    while x >= 1.0 {
        x /= 2.0;
    }
    (x * x, [x, 7.0])
}

#[test]
fn each_lane_takes_its_own_path() {
    let (value, slopes) = gradient(|x| reduced::apply(x[0]).0, &[Lanes([0.5, 3.0, 12.0])]);
    assert_eq!((value.0, slopes[0].0), ([0.25, 0.5625, 0.5625], [1.0, 0.375, 0.09375]));
    assert_eq!(reduced::eval_on(Lanes([0.5, 3.0])).1[0].d_x.0, [1.0, 0.25]);
}

#[test]
fn several_results_keep_their_shape() {
    let (square, [x, constant]) = reduced::eval(3.0);
    assert_eq!([square.d_x, x.d_x, constant.d_x, constant.value], [0.375, 0.25, 0.0, 7.0]);
}

#[differentiate(wrt = [x], order = 3)]
fn counted(x: f64, calls: &Cell<u32>) -> f64 {
    let mut total = 0.0;
    while calls.get() < 3 {
        total += x.powi(3) * f64::from(calls.replace(calls.get() + 1));
    }
    total
}

#[test]
fn passive_code_runs_once_at_any_order() {
    let calls = Cell::new(0);
    assert_eq!((counted::eval(1.0, &calls).d_x_x_x, calls.get()), (18.0, 3));
}

#[differentiate(wrt = [x], order = 2)]
fn roots(x: f64, n: usize, floor: f64) -> f64 {
    let mut all = Vec::new();
    for k in 0..n {
        all.push((x - k as f64).sqrt());
    }
    all.iter().map(|&root| if root > floor { root } else { 1.0 }).sum()
}

#[test]
fn nothing_from_a_branch_not_taken_crosses_between_kernels() {
    // The roots are of 1, 0 and -1: a finite slope, an infinite one, and none.
    let output = roots::eval(1.0, 3, 0.5);
    assert_eq!((output.value, output.d_x, output.d_x_x), (3.0, 0.5, -0.25));
    assert!(roots::eval(1.0, 2, -1.0).d_x.is_infinite());
}

#[differentiate(wrt = [x], order = 3)]
fn logarithms(x: f64, n: usize) -> f64 {
    (0..n).map(|_| x.ln()).sum()
}

#[test]
fn where_the_value_is_undefined_so_is_every_derivative() {
    assert!(logarithms::eval(-1.0, 2).iter().all(|(_, number)| number.is_nan()));
}

struct Market {
    spot: f64,
}

#[differentiate(wrt = [market.spot, weights])]
fn basket(market: &Market, weights: &[f64; 12], count: usize) -> f64 {
    weights[..count].iter().map(|weight| weight * market.spot).sum()
}

#[test]
fn fields_and_arrays_are_inputs() {
    let (market, weights) = (Market { spot: 3.0 }, [0.5; 12]);
    let output = basket::eval(&market, &weights, 2);
    assert_eq!((output.d_market_spot, &output.d_weights[..3]), (1.0, &[3.0, 3.0, 0.0][..]));
    assert_eq!(
        gradient(|x| basket::apply(&market, x[0], &[x[1]; 12], 4), &[3.0, 0.5]).1,
        [2.0, 12.0]
    );
}

#[test]
#[should_panic(expected = "`market.spot` differs")]
fn the_loops_are_not_run_on_a_stale_field() {
    let _ = basket::apply(&Market { spot: 3.0 }, 4.0, &[0.5; 12], 4);
}

#[differentiable(derivatives = growth_derivatives, order = 2)]
fn growth(rate: f64, years: f64) -> f64 {
    (rate * years).exp()
}

fn growth_derivatives(rate: f64, years: f64) -> [f64; 5] {
    [years, rate, years * years, 1.0 + rate * years, rate * rate]
        .map(|factor| factor * growth(rate, years))
}

#[differentiate(wrt = [rate, years], order = 2)]
fn compounded(rate: f64, years: f64, n: u32) -> f64 {
    let periods = vec![years / f64::from(n); n as usize];
    (0..periods.len()).map(|k| growth(rate, periods[k])).product::<f64>() / growth(rate, 0.0)
}

#[test]
fn a_users_rule_holds_in_a_loop() {
    let output = compounded::eval(0.3, 2.0, 4);
    let factors = [1.0, 2.0, 0.3, 4.0, 1.6, 0.09];
    output
        .iter()
        .zip(factors)
        .for_each(|((_, x), factor)| assert_close(x, factor * 0.6_f64.exp(), 1e-14));
    assert_close(
        hessian(|x| compounded::apply(x[0], x[1], 4), &[0.3, 2.0]).2[0][1],
        output.d_rate_years,
        1e-14,
    );
}

#[test]
#[should_panic(expected = "goes up to order 2, and this needs order 3")]
fn but_not_above_its_order() {
    derivatives(|x| compounded::apply(x[0], x[1], 4), &[0.3, 2.0], 3);
}

#[test]
fn ten_million_rounds() {
    assert_eq!(monomial::apply(1.0, 2.0, 10), 2.0);
    assert_eq!(gradient(|x| monomial::apply(x[0], x[1], 10_000_000), &[1.0, 2.0]).1, [2e7, 1.0]);
}

struct Decaying {
    level: f64,
}

impl Clone for Decaying {
    fn clone(&self) -> Self {
        Self { level: self.level / 2.0 }
    }
}

#[differentiate(wrt = [x])]
fn cloned(x: f64, n: usize) -> f64 {
    vec![Decaying { level: x }; n][0].level
}

#[test]
fn a_tape_that_has_lost_the_functions_value_gives_no_number() {
    assert_eq!(cloned::eval(1.0, 1).d_x, 1.0);
    assert!(cloned::eval(1.0, 2).d_x.is_nan());
}

#[test]
fn the_explanation_says_what_fell_back_and_why() {
    let text = reduced::explain();
    assert!(text.starts_with("reduced: native loops"), "{text}");
    assert!(text.contains("while x >= 1.0: it ends on a test"), "{text}");
    assert_eq!(reduced::dot().matches("subgraph").count(), 2);
}
