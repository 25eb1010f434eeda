//! Statements and expressions that a kernel cannot hold.

use adhoc::prelude::*;

#[derive(Clone, Copy)]
struct Percent(f64);

impl std::ops::Mul<Percent> for f64 {
    type Output = f64;

    fn mul(self, rate: Percent) -> f64 {
        self * rate.0 / 100.0
    }
}

macro_rules! double {
    ($x:expr) => { 2.0 * $x };
}

#[differentiate(wrt = [x])]
fn narrowed(x: f64) -> f64 {
    f64::from(x as f32)
}

#[differentiate(wrt = [x])]
fn borrowed(x: f64) -> f64 {
    let mut pair = (x, x);
    let (ref mut alias, copy) = pair;
    *alias * copy
}

#[differentiate(wrt = [x])]
fn in_a_macro(x: f64) -> f64 {
    double!(x)
}

#[differentiate(wrt = [x])]
fn local_macro(mut x: f64) -> f64 {
    macro_rules! square {
        () => { x *= x };
    }
    square!();
    x
}

#[differentiate(wrt = [x])]
fn in_unsafe_code(x: f64) -> f64 {
    unsafe { std::ptr::read(&x) }
}

#[differentiate(wrt = [x])]
fn own_operator(x: f64, rate: Percent) -> f64 {
    x * rate
}

#[differentiate(wrt = [x])]
fn own_operator_on_a_struct(x: f64) -> f64 {
    x * Percent { 0: 2.0 }
}

#[differentiate(wrt = [x])]
fn capital_in_a_match(x: f64) -> f64 {
    match x {
        ..0.0 => 0.0,
        S => S,
    }
}

#[differentiate(wrt = [x])]
fn range(x: f64) -> f64 {
    (x..2.0).start
}

#[differentiate(wrt = [x])]
fn through_deref(x: f64) -> f64 {
    Wrapper { inner: Percent { 0: x } }.0
}

struct Wrapper {
    inner: Percent,
}

impl std::ops::Deref for Wrapper {
    type Target = Percent;

    fn deref(&self) -> &Percent {
        &self.inner
    }
}

struct Slot<'a> {
    target: &'a mut f64,
}

#[differentiate(wrt = [x])]
fn borrowed_by_a_struct(mut x: f64) -> f64 {
    *Slot { target: &mut x }.target
}

#[allow(unused_assignments)]
#[differentiate(wrt = [x])]
fn assigned_by_a_pattern(mut x: f64) -> f64 {
    Percent(x) = Percent(1.0);
    x
}

#[differentiate(wrt = [x])]
fn exit_from_unsafe_code(x: f64, n: u32) -> f64 {
    unsafe {
        if std::ptr::read(&n) > 1 {
            return 0.0;
        }
    }
    x
}

fn main() {}
