//! Passive code, which may be any Rust, and runs as it is written.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use adhoc::prelude::*;

trait Curve {
    fn discount(&self, t: f64) -> f64;
}

#[derive(Clone)]
struct Flat(f64);

impl Curve for Flat {
    fn discount(&self, t: f64) -> f64 {
        (-self.0 * t).exp()
    }
}

#[derive(Clone, Copy)]
struct Date(u32);

impl std::ops::Sub for Date {
    type Output = f64;

    fn sub(self, earlier: Self) -> f64 {
        f64::from(self.0 - earlier.0) / 365.0
    }
}

/// Not the library's function of this name.
fn gamma(t: f64) -> f64 {
    t + 100.0
}

fn split(t: f64) -> (f64, f64) {
    (t.sin(), t.cos())
}

fn double(value: &mut f64) {
    *value *= 2.0;
}

cases! {
    fn methods(x: f64, y: f64, t: f64, curve: &Flat, any: &dyn Curve) {
        x * y * curve.discount(t * 2.0) + (x * any.discount(t)).sin() + curve.0 * y * y
    } [0.5, &Flat(0.03), &Flat(0.2)]

    fn generic(x: f64, y: f64, curve: impl Curve, f: &dyn Fn(f64) -> f64) {
        x * x * curve.discount(1.0) + y * x * f(2.0)
    } [Flat(0.1), &f64::sqrt]

    fn own_operators(x: f64, y: f64, start: Date, end: Date) {
        x * y * (end - start).sqrt()
    } [Date(10), Date(200)]

    fn own_function_with_a_primitive_name(x: f64, y: f64, t: f64) {
        x * y * gamma(t) + x * norm_cdf(t)
    } [0.5]

    fn collections(x: f64, y: f64, flows: &[f64], names: HashMap<&'static str, f64>, text: String) {
        let total: f64 = flows.iter().map(|x| x * x).sum();
        let parsed = text.parse().unwrap_or(1.0);
        x * total + y.powf(parsed) * names["rate"] + x * y * flows[1] + y.max(flows[0]) * x
            + flows[2].min(x) * y
    } [&[1.0, 2.0, 0.5], HashMap::from([("rate", 0.25)]), "1.5".to_owned()]

    fn returned_tuples(x: f64, y: f64, t: f64) {
        let (a, b) = split(t);
        let (c, e) = if x > 1.0 { (x * y, y) } else { split(2.0 * t) };
        a * x * y + b * y + split(t).1 * c * e
    } [0.4]

    fn changed_behind_a_reference(x: f64, y: f64, t: f64) {
        let mut scale = t.exp();
        let before = x * scale;
        double(&mut scale);
        let alias = &mut scale;
        *alias += 1.0;
        before * y + x * x * scale
    } [0.4]

    fn passive_loops(x: f64, y: f64, n: usize) {
        let mut total = 0.0;
        for k in 0..n {
            total += (k as f64).sqrt();
        }
        while total > 4.0 {
            total /= 2.0;
        }
        if x > y {
            total *= x;
        }
        total * x * y
    } [7]

    fn interpolation(x: f64, y: f64, table: &[f64]) {
        let position = (x.exp() * y).ln().abs();
        let knot = position as usize;
        let fraction = position - position.floor();
        (table[knot] * (1.0 - fraction) + table[knot + 1] * fraction) * y
    } [&[1.0, 4.0, 2.0, 8.0, 5.0, 7.0]]

    fn patterns_as_parameters(x: f64, y: f64, (a, b): (f64, f64), _: u8, [c, e]: [f64; 2]) {
        a * x * y + b * x * x + c * e * y
    } [(2.0, 3.0), 0, [0.5, 4.0]]
}

struct Counter(f64);

impl Counter {
    fn draw(&mut self) -> f64 {
        self.0 += 1.0;
        self.0
    }
}

#[differentiable]
fn shock(x: f64, generator: &mut Counter) -> f64 {
    x * generator.draw()
}

#[differentiate(wrt = [x, y])]
fn draws(x: f64, y: f64, generator: &mut Counter) -> f64 {
    generator.draw();
    let first = x * generator.draw() * generator.draw();
    if x > 0.0 { first + shock(y, generator) * shock(1.0, generator) } else { first }
}

#[test]
fn each_draw_happens_once_in_order_and_only_in_its_branch() {
    let mut generator = Counter(0.0);
    let output = draws::eval(1.0, 1.0, &mut generator);
    assert_eq!((output.d_x, output.d_y, generator.0), (2.0 * 3.0, 4.0 * 5.0, 5.0));

    for level in adhoc::SimdLevel::available() {
        let mut generator = Counter(0.0);
        let columns = level.scope(|| draws::batch(&[1.0, -1.0, 1.0], 1.0, &mut generator)).unwrap();
        assert_eq!(columns.d_x, [2.0 * 3.0, 7.0 * 8.0, 10.0 * 11.0]);
        assert_eq!(columns.d_y, [4.0 * 5.0, 0.0, 12.0 * 13.0]);
        assert_eq!(generator.0, 13.0);
    }
}

#[differentiate(wrt = [x])]
fn guarded(x: f64, i: usize, table: &[f64]) -> f64 {
    let n = table.len();
    if i < n {
        table[i] * x
    } else if n > 0 && table[0] > 0.0 {
        -x
    } else {
        0.0
    }
}

#[test]
fn a_guarded_index_stays_in_bounds() {
    assert_eq!(guarded::eval(2.0, 9, &[]).d_x, 0.0);
    let columns = guarded::batch(2.0, &[0, 2, 1, usize::MAX], &[3.0, 4.0]).unwrap();
    assert_eq!(columns.d_x, [3.0, -1.0, 4.0, -1.0]);
}

#[differentiate(wrt = [x])]
fn logged(x: f64, row: usize, log: &RefCell<Vec<usize>>) -> f64 {
    log.borrow_mut().push(row);
    x
}

#[test]
fn passive_code_runs_once_for_each_row_in_order() {
    let (rows, log) = ((0..3001).collect::<Vec<usize>>(), RefCell::new(Vec::new()));
    logged::batch(1.0, &rows, &log).unwrap();
    assert_eq!(log.take(), rows);
    logged::sum(1.0, 1.0, &rows, &log).unwrap();
    assert_eq!(log.take(), rows);
}

#[differentiate(wrt = [x])]
fn on_the_edge(x: f64, edge: f64, hits: &Cell<u32>) -> f64 {
    if x.exp() >= edge { x * f64::from(hits.replace(hits.get() + 1) + 1).signum() } else { 0.0 }
}

/// The vector `exp` differs from that of `std` in the last bit for some of these.
#[test]
fn the_kernel_takes_the_branch_that_the_passive_code_took() {
    let xs: Vec<f64> = (1..2000).map(|k| f64::from(k) / 97.0).collect();
    for (nudge, slope) in [(std::convert::identity as fn(f64) -> f64, 1.0), (f64::next_up, 0.0)] {
        let edges: Vec<f64> = xs.iter().map(|x| nudge(x.exp())).collect();
        let columns = on_the_edge::batch(&xs, &edges, &Cell::new(0)).unwrap();
        assert_eq!(columns.d_x, vec![slope; xs.len()]);
    }
}
