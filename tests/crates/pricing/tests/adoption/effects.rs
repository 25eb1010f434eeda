//! Code that looks at differentiated values, changes them where it is easily missed, or has effects.

use std::cell::Cell;

use adhoc::prelude::*;

fn fail(why: String) -> ! {
    panic!("{why}")
}

pub struct Model {
    pub vol: f64,
    pub skew: f64,
}

impl Model {
    fn validate(&self) -> Result<(), String> {
        if self.skew > 0.0 { Ok(()) } else { Err("no skew".into()) }
    }
}

#[differentiate(wrt = [model.vol, model.skew], order = 2)]
fn validated(model: &Model) -> f64 {
    model.validate().unwrap();
    model.vol * model.skew.sqrt()
}

#[test]
fn a_check_needs_no_attribute() {
    check_on!(validated, validated, |vol, skew| Model { vol, skew });
}

#[test]
#[should_panic(expected = "no skew")]
fn and_still_runs() {
    let _ = validated::eval(&Model { vol: 0.2, skew: -1.0 });
}

#[differentiable]
fn try_square(x: f64, out: &mut f64) -> bool {
    *out = x * x;
    out.is_finite()
}

#[differentiable]
fn square_first(values: &mut [f64; 2]) -> usize {
    values[0] *= values[0];
    0
}

#[differentiable]
fn discount(rate: f64, time: &f64) -> f64 {
    (-rate * time).exp()
}

macro_rules! double {
    ($x:expr) => {
        2.0 * $x
    };
}

macro_rules! give_up_if {
    ($condition:expr) => {
        if $condition {
            return 0.0;
        }
    };
}

cases! {
    fn reported(x: f64, y: f64) {
        if y <= -1.0 {
            fail(format!("bad yield {y}"));
        }
        log::debug!("x = {x}, product = {}", x * y);
        let text = format!("{:.2}", x);
        assert!(!text.is_empty(), "{y}");
        x / (1.0 + y)
    }

    fn in_an_assertion(x: f64, y: f64) {
        let (mut square, mut total, mut list) = (0.0, y, vec![y, x * y]);
        assert!(try_square(x, &mut square));
        let mut grow = |factor: f64| { total *= factor; total.is_finite() };
        assert!(grow(x));
        assert_eq!(u8::from(grow(y)), 1);
        assert!(list.remove(0) > 0.0);
        square * total + list[0]
    }

    fn in_a_guard(x: f64, y: f64, n: u32) {
        let (mut square, mut other) = (y, y);
        let matched = matches!(n, 2 if try_square(x * y, &mut other));
        match n {
            1 if try_square(x, &mut square) => square * y,
            _ if matched => other,
            _ => square,
        }
    } [0] [1] [2]

    fn in_an_index(x: f64, y: f64) {
        let mut values = [x * y, 1.0];
        values[square_first(&mut values)]
    }

    fn in_an_operand(x: f64, y: f64) {
        let mut z = x;
        let first = z * { z *= y; z } + z;
        z += { z = z.sin(); y };
        first * z
    }

    fn in_a_copied_closure(x: f64, y: f64) {
        let mut pair = [x, x * y];
        let mut next = move || { pair.swap(0, 1); pair[0] };
        let mut copy = next;
        next() * copy() + next() + pair[0]
    }

    fn in_a_moved_number(x: f64, y: f64) {
        let mut level = x;
        let mut next = move || { level *= y; level };
        next() * next() + level
    }

    fn in_a_chosen_closure(x: f64, y: f64, first: bool) {
        let f: &dyn Fn() -> f64 = if first { &|| x * y } else { &|| y.sin() };
        f()
    } [true] [false]

    fn beside_a_macro(x: f64, y: f64, t: f64) {
        give_up_if!(t < 0.0);
        (0..2).fold(x, |product, _| product * y * double!(t))
    } [1.5]
}

#[test]
#[should_panic(expected = "macro")]
fn an_exit_that_a_macro_hides_is_refused() {
    let _ = beside_a_macro::eval(1.0, 2.0, -1.0);
}

#[differentiate(wrt = [x])]
fn through_references(x: f64, level: &mut f64, clock: &mut f64) -> f64 {
    *level += 1.0;
    *clock += 2.0;
    level.powf(x) * discount(x, clock)
}

#[test]
fn a_reference_is_read_when_it_is_used() {
    let (mut level, mut clock) = (2.0, 0.0);
    let risk = through_references::eval(2.0, &mut level, &mut clock);
    crate::assert_near(risk.d_x, 9.0 * (-4.0_f64).exp() * (3.0_f64.ln() - 2.0));
    assert_eq!((level, clock), (3.0, 2.0));
}

#[differentiate(wrt = [x])]
fn counted(x: f64, n: usize, calls: &Cell<usize>) -> f64 {
    let mut total = 0.0;
    for _ in 0..n {
        calls.set(calls.get() + 1);
        total += x * calls.get() as f64;
    }
    total
}

#[test]
fn the_check_of_the_value_repeats_no_effect() {
    let calls = Cell::new(0);
    assert_eq!(counted::eval(2.0, 3, &calls).d_x, 6.0);
    assert_eq!(counted::batch(&[1.0, 2.0], 1, &calls).unwrap().d_x, [4.0, 5.0]);
    assert_eq!(calls.get(), 5);
}

#[differentiate(wrt = [rate])]
fn accrue(rate: f64, balances: &mut [f64]) -> f64 {
    for balance in balances.iter_mut() {
        *balance *= 1.0 + rate;
    }
    balances[0]
}

#[differentiate(wrt = [rate])]
fn with_scratch(rate: f64, scratch: &mut [f64]) -> f64 {
    for (k, place) in scratch.iter_mut().enumerate() {
        *place = rate * k as f64;
    }
    scratch.iter().map(|x| x * x).sum()
}

#[test]
#[should_panic(expected = "&mut")]
fn state_cannot_leave_apply() {
    let mut balances = [1.0];
    adhoc::gradient(
        |x| accrue::apply(x[0], &mut balances) * accrue::apply(x[0], &mut balances),
        &[0.5],
    );
}

#[test]
fn scratch_space_can() {
    let mut scratch = [7.0; 3];
    let twice = |x: &[adhoc::Var]| {
        with_scratch::apply(x[0], &mut scratch) + with_scratch::apply(x[0], &mut scratch)
    };
    assert_eq!(adhoc::gradient(twice, &[0.5]).1, [10.0]);
}
