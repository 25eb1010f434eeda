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

macro_rules! give_up_if {
    ($condition:expr) => { if $condition { return 0.0; } };
}

#[differentiate(wrt = [x])]
fn run_time_bound(mut x: f64, n: usize) -> f64 {
    for _ in 0..n {
        x *= x;
    }
    x
}

#[differentiate(wrt = [x])]
fn open_loop(mut x: f64) -> f64 {
    while x > 1.0 {
        x /= 2.0;
    }
    x
}

#[differentiate(wrt = [x])]
fn leaves_a_passive_loop(x: f64, mut n: u32) -> f64 {
    while n > 9 {
        if n == 13 {
            return 0.0;
        }
        n /= 2;
    }
    x
}

#[differentiate(wrt = [x])]
fn too_long(mut x: f64) -> f64 {
    for _ in 0..256 {
        for _ in 0..256 {
            x = 1.0 + 2.0 * (3.0 + x);
        }
    }
    x
}

#[differentiate(wrt = [x])]
fn narrowed(x: f64) -> f64 {
    f64::from(x as f32)
}

#[differentiate(wrt = [x])]
fn borrowed(mut x: f64) -> f64 {
    let ref mut alias = x;
    *alias
}

#[differentiate(wrt = [x])]
fn stored(x: f64, out: &mut [f64]) -> f64 {
    out[0] = x;
    out[0]
}

#[differentiate(wrt = [x])]
fn in_a_macro(x: f64) -> f64 {
    double!(x)
}

#[differentiate(wrt = [x])]
fn hidden_return(x: f64, t: f64) -> f64 {
    give_up_if!(t < 0.0);
    x
}

#[differentiate(wrt = [x])]
fn macro_in_a_loop(mut x: f64, t: f64) -> f64 {
    for _ in 0..2 {
        x *= double!(t);
    }
    x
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
fn moved_and_changed(mut x: f64) -> f64 {
    let mut next = move || {
        x += 1.0;
        x
    };
    next()
}

#[differentiate(wrt = [x])]
fn changed_in_a_guard(mut x: f64, n: u32) -> f64 {
    match n {
        0 if { x *= 2.0; true } => x,
        _ => x,
    }
}

#[differentiate(wrt = [x])]
fn bound_in_a_guard(x: f64, n: Option<f64>) -> f64 {
    match n {
        _ if let Some(k) = n => x * k,
        _ => x,
    }
}

#[differentiate(wrt = [x])]
fn capital_in_a_match(x: f64) -> f64 {
    match x {
        ..0.0 => 0.0,
        S => S,
    }
}

#[differentiate(wrt = [x])]
fn alternatives(x: f64, flag: bool) -> f64 {
    let ((true, z, _) | (false, _, z)) = (flag, x, 1.0);
    z
}

#[differentiate(wrt = [x])]
fn different_forms(x: f64, rest: &[f64]) -> f64 {
    let own = [x];
    let chosen = if rest.is_empty() { &own[..] } else { rest };
    chosen[0]
}

#[differentiate(wrt = [x])]
fn run_time_slice(x: f64, n: usize) -> f64 {
    [x, x][n..][0]
}

#[differentiate(wrt = [x])]
fn named_repeat(x: f64) -> f64 {
    [x; LENGTH][0]
}

#[differentiate(wrt = [x])]
fn range(x: f64) -> f64 {
    (x..2.0).start
}

#[differentiate(wrt = [x])]
fn unreadable(x: f64, rates: &[f64]) -> f64 {
    let terms = (0..2).map(|k| x * rates[k]);
    terms.sum()
}

#[differentiate(wrt = [x])]
fn raw_address(x: f64) -> f64 {
    let _ = &raw const x;
    x
}

#[differentiate(wrt = [x])]
fn through_deref(x: f64) -> f64 {
    Wrapper { inner: Percent { 0: x } }.0
}

const LENGTH: usize = 2;

struct Wrapper {
    inner: Percent,
}

impl std::ops::Deref for Wrapper {
    type Target = Percent;

    fn deref(&self) -> &Percent {
        &self.inner
    }
}

fn main() {}

#[differentiate(wrt = [x])]
fn unknown_length(x: f64) -> f64 {
    let [a, b] = std::array::from_fn(|_| x);
    a * b
}

struct Slot<'a> {
    target: &'a mut f64,
}

#[differentiate(wrt = [x])]
fn borrowed_by_a_struct(mut x: f64) -> f64 {
    *Slot { target: &mut x }.target
}

#[differentiate(wrt = [x])]
fn assigned_by_a_pattern(mut x: f64) -> f64 {
    Percent(x) = Percent(1.0);
    x
}
