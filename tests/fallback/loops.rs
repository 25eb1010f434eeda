//! Loops of run-time length, and what they carry.

use adhoc::prelude::*;

const ROUNDS: usize = 12;
const DECAY: f64 = 0.9;

#[derive(Clone, Copy)]
struct State {
    level: f64,
    speed: f64,
    steps: u32,
}

fn start(level: f64) -> State {
    State { level, speed: 0.25, steps: 0 }
}

#[differentiable]
fn series(x: f64, terms: u32) -> f64 {
    let (mut term, mut sum) = (1.0, 0.0);
    for k in 1..=terms {
        sum += term;
        term *= x / f64::from(k);
    }
    sum
}

#[differentiable]
fn first_above(mut x: f64, factor: f64, limit: f64) -> f64 {
    loop {
        if x > limit {
            return x;
        }
        x = x * factor + 0.7;
    }
}

#[differentiable]
fn advance(state: &mut State, force: f64) {
    state.speed += 0.1 * force * state.level.cos();
    state.level += 0.1 * state.speed;
    state.steps += 1;
}

#[differentiable]
fn integral(f: impl Fn(f64) -> f64, end: f64, points: usize) -> f64 {
    let step = end / points as f64;
    let mut sum = 0.0;
    for i in 0..points {
        sum += f((i as f64 + 0.5) * step);
    }
    sum * step
}

taped! {
    fn accumulated(x: f64, y: f64, n: usize) {
        let mut total = 0.0;
        for k in 1..=n {
            total += y * (-x * k as f64 / 7.0).exp();
        }
        total + x * y
    } [0] [1] [9]

    fn bound_by_an_outer_constant(x: f64, y: f64) {
        let mut value = 1.0;
        for _ in 0..ROUNDS {
            value = value * DECAY + (x * value).sin() * y * 0.1;
        }
        value
    }

    fn too_long_to_write_out(x: f64, y: f64) {
        let mut value = x;
        for _ in 0..100 {
            for _ in 0..100 {
                value += 1e-4 * (y - value.sin());
            }
        }
        value
    }

    fn newton(x: f64, y: f64) {
        let (target, mut root) = (x * x + y, 1.0);
        let mut steps = 0;
        while (root * root - target).abs() > 1e-12 || steps < 8 {
            root = 0.5 * (root + target / root);
            steps += 1;
        }
        root
    }

    fn value_of_a_break(x: f64, y: f64) {
        let mut a = x.abs();
        let (b, count) = loop {
            a = a * 1.7 + y;
            if a > 11.3 {
                break (a * y, a as u32);
            }
        };
        a * b + f64::from(count.min(1))
    }

    fn exits(x: f64, y: f64, n: usize) {
        let mut a = x;
        'outer: for i in 0..n {
            if a < 0.0 {
                a = a * a * y;
                continue;
            }
            for j in 0..n {
                a *= y;
                if a > 4.0 {
                    break 'outer;
                }
                if i + j == 2 {
                    continue 'outer;
                }
                if a < 0.1 {
                    return a * x;
                }
                if j == 3 {
                    break;
                }
            }
            a += 0.1 * x;
        }
        a * y
    } [0] [1] [2] [6]

    fn exits_through_written_out_loops(x: f64, y: f64, n: usize) {
        let mut a = x * x;
        let b = 'found: {
            for i in 0..3 {
                for _ in 0..n {
                    a = a * 1.3 + y * f64::from(i);
                    if a > 9.1 {
                        break 'found a * x;
                    }
                }
            }
            y
        };
        a * b
    } [0] [1] [4]

    fn under_a_branch(x: f64, y: f64, n: usize) {
        let mut a = y;
        if x > y {
            for _ in 0..n {
                a = (a * x).sin();
            }
        } else if x < 0.0 {
            return series(x, 5) * y;
        }
        a * x
    } [0] [3]

    fn passed_down_a_chain(x: f64, y: f64, n: usize) {
        let (mut a, mut b, mut c) = (1.0, 2.0, 3.0_f64.ln());
        for _ in 0..n {
            (a, b, c) = (b * 0.5 + a, c.atan(), c * x + y);
        }
        a * b + x * y
    } [0] [1] [2] [5]

    fn at_times_passive(x: f64, y: f64, rates: &[f64]) {
        let mut level = rates.iter().sum::<f64>();
        let mut total = x;
        for &rate in rates {
            total += level.exp() * y;
            level = if rate > 0.25 { level * x * rate } else { rate.sqrt() };
        }
        total * level
    } [&[]] [&[0.1]] [&[0.3, 0.2, 0.4, 0.5]]

    fn assigned_first_in_the_loop(x: f64, y: f64) {
        let mut last;
        let mut k = 0; loop { last = x.powi(k) * y; k += 1; if k == 4 + i32::from(x < 0.0) {
                break;
            }
        }
        last
    }

    fn helpers_with_loops(x: f64, y: f64, n: u32) {
        let mut total = series(0.3, n);
        for k in 0..n {
            total += series(x * y, k + 2) * first_above(x * x, y + 1.0, 6.05);
        }
        total
    } [1] [3]

    fn carried_structures(x: f64, y: f64, n: u32) {
        let mut state = State { level: x, speed: 0.0, steps: 0 };
        let mut pair = [1.0, y];
        while state.steps < n {
            advance(&mut state, y);
            pair = [pair[1], pair[0] * state.level];
        }
        state.level * pair[1] + state.speed * f64::from(state.steps)
    } [0] [5]

    fn a_passive_struct_replaced(x: f64, y: f64, n: u32) {
        let mut state = start(0.5);
        for _ in 0..n {
            state = State { level: state.level * x + state.speed, speed: y * state.level, ..state };
        }
        state.level * state.speed * x * y
    } [0] [3]

    fn closures(x: f64, y: f64, n: usize) {
        let mut calls = 0.0;
        let mut note = |z: f64| calls += z * y;
        for i in 0..n {
            note(x * i as f64);
        }
        integral(|t| integral(|s| (s * t * y).cos(), x, n), y, n) + calls
    } [1] [4]

    fn steps_and_matches(x: f64, y: f64, kinds: &[u8]) {
        let mut a = x;
        for kind in kinds {
            a = match kind {
                0 => a - a.floor() + y,
                1 if a > 1.0 => a.max(y) * x,
                _ => a.clamp(-1.0, 2.45) * y,
            };
            assert!(a.is_finite(), "{a}");
        }
        a
    } [&[2, 1, 0, 1, 2]]

    fn best_so_far(x: f64, y: f64, n: u32) {
        let mut best = None;
        for k in 0..n {
            let value = (x + f64::from(k)).sin() * y;
            best = match best {
                Some(old) if old > value => Some(old),
                _ => Some(value),
            };
        }
        best.unwrap_or(0.5) * x
    } [0] [4]
}
