//! The annuity and Hull and White's `B`, written in the other ways that a desk's code has them.

use adhoc::prelude::*;
use adhoc::{Lanes, Tape, derivatives};

const DISTANCES: [f64; 9] = [0.0, 1e-300, 1e-17, -1e-12, 1e-9, -1e-7, 1e-5, -1e-3, 1e-2];

/// Derivatives 1 to 3 of the annuity in its yield, from its sum.
fn annuity_slopes(y: f64, n: u32) -> [f64; 3] {
    let term = |t: f64, order: i32| {
        (0..order).map(|j| -(t + f64::from(j))).product::<f64>()
            * (1.0 + y).powf(-t - f64::from(order))
    };
    [1, 2, 3].map(|order| (1..=n).map(|t| term(f64::from(t), order)).sum())
}

/// Those of `B = (1 - exp(-a t)) / a` in `a`, from its series.
fn decay_slopes(a: f64, t: f64) -> [f64; 3] {
    [1, 2, 3].map(|order: i32| {
        let factorial = |j: i32| (1..=j).map(f64::from).product::<f64>();
        let term = |j: i32| (-a * t).powi(j) / (factorial(j) * f64::from(order + j + 1));
        t * (-t).powi(order) * (0..30).map(term).sum::<f64>()
    })
}

#[track_caller]
fn assert_slopes(at: f64, actual: [f64; 3], expected: [f64; 3]) {
    let is_close = actual.iter().zip(expected).all(|(x, y)| (x / y - 1.0).abs() < 1e-6);
    assert!(is_close, "at {at:e}: {actual:?}, not {expected:?}");
}

macro_rules! hold {
    ($expected:expr, |$x:ident| $output:expr) => {
        for $x in DISTANCES {
            let output = $output;
            assert_slopes($x, [output.d_x, output.d_x_x, output.d_x_x_x], $expected);
        }
    };
}

#[test]
fn a_whole_number_of_periods() {
    #[differentiate(wrt = [x], order = 3)]
    fn annuity(x: f64, n: u32) -> f64 {
        if x == 0.0 { n as f64 } else { (1.0 - (1.0 + x).powi(-(n as i32))) / x }
    }
    hold!(annuity_slopes(x, 20), |x| annuity::eval(x, 20));
}

#[test]
fn a_guard_that_is_a_test_of_both_ends() {
    #[differentiate(wrt = [x], order = 3)]
    fn outside(x: f64, t: f64) -> f64 {
        let tiny = 1e-9;
        if x < -tiny || x > tiny { -(-x * t).exp_m1() / x } else { t }
    }
    #[differentiate(wrt = [x], order = 3)]
    fn within(x: f64, t: f64) -> f64 {
        if (-1e-9..1e-9).contains(&x) { t } else { (1.0 - (-x * t).exp()) / x }
    }
    #[differentiate(wrt = [x], order = 3)]
    fn given(x: f64, t: f64, tolerance: f64) -> f64 {
        match x.abs() {
            size if size >= tolerance => (1.0 - (-x * t).exp()) * x.recip(),
            _ => t,
        }
    }
    hold!(decay_slopes(x, 5.0), |x| outside::eval(x, 5.0));
    hold!(decay_slopes(x, 5.0), |x| within::eval(x, 5.0));
    hold!(decay_slopes(x, 5.0), |x| given::eval(x, 5.0, 1e-6));
    assert_eq!(given::eval(0.01, 5.0, 0.5).d_x, 0.0, "so wide a band is no guard");
}

#[test]
fn a_guard_that_is_a_pattern_or_is_round_two_numbers() {
    #[differentiate(wrt = [x], order = 3)]
    fn matched(x: f64, t: f64) -> f64 {
        match x {
            0.0 => t,
            _ => (1.0 - (-x * t).exp()) / x,
        }
    }
    #[differentiate(wrt = [x], order = 3)]
    fn paired(x: f64, t: f64) -> f64 {
        let (above, below) = if x.abs() < 1e-10 { (t, 1.0) } else { (1.0 - (-x * t).exp(), x) };
        above / below
    }
    hold!(decay_slopes(x, 2.0), |x| matched::eval(x, 2.0));
    hold!(decay_slopes(x, 2.0), |x| paired::eval(x, 2.0));
}

#[test]
fn short_and_long_times() {
    #[differentiate(wrt = [x], order = 3)]
    fn decay(x: f64, t: f64) -> f64 {
        if x.abs() < 1e-8 { t } else { (1.0 - (-x * t).exp()) / x }
    }
    for t in [1.0 / 365.0, 0.1, 100.0] {
        hold!(decay_slopes(x, t), |x| decay::eval(x, t));
    }
}

#[test]
fn a_limit_beside_a_jump_and_a_kink() {
    #[differentiate(wrt = [x, y], order = 3)]
    fn both(x: f64, y: f64, t: f64) -> f64 {
        let decay = if x == 0.0 { t } else { (1.0 - (-x * t).exp()) / x };
        let jump = if y == 0.0 { 2.0 } else { y.sin() / y };
        0.5 * jump * decay + x.max(0.0)
    }
    let output = both::eval(0.0, 0.0, 3.0);
    assert_slopes(0.0, [output.d_x - 1.0, output.d_x_x, output.d_x_x_x], decay_slopes(0.0, 3.0));
    assert_eq!(output.d_y_y, 0.0);
}

#[test]
fn each_result_is_judged_alone() {
    #[differentiate(wrt = [x], order = 3)]
    fn pair(x: f64, t: f64) -> (f64, f64) {
        let decay = (1.0 - (-x * t).exp()) / x;
        if x == 0.0 { (t, 0.0) } else { (decay, decay) }
    }
    hold!(decay_slopes(x, 2.0), |x| pair::eval(x, 2.0).0);
    assert_eq!(pair::eval(0.0, 2.0).1.d_x, 0.0);
}

#[test]
fn a_nudge_to_either_side_and_a_guard_behind_a_guard() {
    #[differentiate(wrt = [x], order = 3)]
    fn nudged(mut x: f64, t: f64) -> f64 {
        assert!(t > 0.0);
        if x.abs() < 1e-7 {
            x = if x >= 0.0 { 1e-7 } else { -1e-7 };
        }
        (1.0 - (-x * t).exp()) * (1.0 / x)
    }
    #[differentiate(wrt = [x], order = 3)]
    fn twice(x: f64, t: f64) -> f64 {
        if (x * t).abs() > 1e-7 {
            let log = (-x).exp().ln();
            if log.abs() < 1e-14 {
                return t;
            }
            ((-x * t).exp() - 1.0) / log
        } else {
            t
        }
    }
    hold!(decay_slopes(x, 2.0), |x| nudged::eval(x, 2.0));
    hold!(decay_slopes(x, 2.0), |x| twice::eval(x, 2.0));
}

struct Calendar(f64);

impl Calendar {
    fn years(&self) -> f64 {
        self.0
    }
}

#[test]
fn passive_code_behind_a_guard_gives_nan_until_it_is_moved() {
    #[differentiate(wrt = [x, scale], order = 3)]
    fn behind(x: f64, scale: f64, calendar: &Calendar) -> f64 {
        scale
            * if x.abs() < 1e-8 {
                calendar.years()
            } else {
                (1.0 - (-x * calendar.years()).exp()) / x
            }
    }
    #[differentiate(wrt = [x], order = 3)]
    fn before(x: f64, calendar: &Calendar) -> f64 {
        let t = calendar.years();
        if x.abs() < 1e-8 { t } else { (1.0 - (-x * t).exp()) / x }
    }
    let (calendar, text) = (Calendar(3.3), behind::explain());
    let output = behind::eval(0.0, 2.0, &calendar);
    assert!(output.d_x.is_nan() && output.d_x_scale.is_nan());
    assert_eq!((output.value, output.d_scale), (6.6, 3.3));
    assert!(text.contains("`x.abs() < 1e-8`: cannot be resolved"), "{text}");
    hold!(decay_slopes(x, 3.3), |x| before::eval(x, &calendar));
}

#[test]
fn a_guard_in_each_round_of_a_list() {
    #[differentiate(wrt = [x], order = 3)]
    fn stored(x: f64, times: &[f64]) -> f64 {
        let mut decays = Vec::new();
        for t in times {
            if (x * t).abs() < 1e-9 {
                decays.push(*t);
            } else {
                decays.push((1.0 - (-x * t).exp()) / x);
            }
        }
        decays[0] + decays[decays.len() - 1]
    }
    hold!(decay_slopes(x, 4.0), |x| stored::eval(x, &[0.0, 1.0, 4.0]));
    assert!(!stored::explain().contains("misses"), "{}", stored::explain());
}

#[test]
fn a_run_too_long_to_trace_gives_nan_where_it_has_no_digits() {
    #[differentiate(wrt = [x, scale], order = 2)]
    fn long(x: f64, scale: f64, rounds: u32) -> f64 {
        let decay = if x.abs() < 1e-10 { 1.0 } else { (1.0 - (-x).exp()) / x };
        (0..rounds).fold(0.0, |mean, _| 0.5 * (mean + scale * decay))
    }
    let (at, beside, far) = [0.0, 1e-7, 0.003].map(|x| long::eval(x, 2.0, 1_000_000)).into();
    assert!(at.d_x.is_nan() && at.d_scale == 1.0, "{at}");
    assert!(beside.d_x_x.is_nan(), "{beside}");
    assert!((far.d_x_x / (2.0 * decay_slopes(0.003, 1.0)[1]) - 1.0).abs() < 1e-6, "{far}");
}

#[differentiate(wrt = [x])]
fn slope_only(x: f64, t: f64) -> f64 {
    if x.abs() < 1e-8 { t } else { (1.0 - (-x * t).exp()) / x }
}

#[test]
fn each_lane_of_a_tape_is_mended_alone() {
    let (tape, points) = (Tape::<Lanes<4>>::new(), [0.0, 0.3, 1e-7, -1e-9]);
    let x = tape.input(Lanes(points));
    tape.seed(slope_only::apply(x, 2.0), Lanes::from(1.0));
    tape.sweep();
    for (slope, x) in tape.adjoint(x).0.into_iter().zip(points) {
        assert!((slope / decay_slopes(x, 2.0)[0] - 1.0).abs() < 1e-7, "{slope} at {x}");
    }
}

#[test]
fn the_guard_has_a_seventh_derivative() {
    let all = derivatives(|x| slope_only::apply(x[0], 2.0), &[0.0], 7);
    // Derivative n at zero is t (-t)^n / (n + 1).
    assert!((all.get(&[0; 7]).unwrap() / -32.0 - 1.0).abs() < 1e-6, "{all:?}");
}

#[test]
fn explain_tells_what_becomes_of_each_guard() {
    #[differentiate(wrt = [x, t, q])]
    fn f(x: f64, t: f64, q: f64) -> f64 {
        let decay = if x == 0.0 { 1.0 } else { x.exp_m1() / x };
        let carry = if q == 0.0 { 1.0 } else { q.exp() };
        if t == 0.0 { 0.0 } else { carry * decay * t.sqrt() }
    }
    let text = f::explain();
    for line in
        ["`x == 0.0`: round a 0/0", "`q == 0.0`: keeps its own", "`t == 0.0`: keeps its own"]
    {
        assert!(text.contains(line), "{text}");
    }
}
