//! Pricers with loops, written as plain `f64` Rust, against `loops.csv`.

use adhoc::prelude::*;

use crate::support::{LOOPS, assert_close, cases, pricer_tolerance};

#[differentiate(wrt = [rate, coupon], order = 4)]
fn bond(rate: f64, coupon: f64, count: usize) -> f64 {
    let mut price = 0.0;
    let mut discount = 1.0;
    for _ in 0..count {
        discount /= 1.0 + rate / 2.0;
        price += 100.0 * coupon / 2.0 * discount;
    }
    price + 100.0 * discount
}

#[test]
fn a_bond_with_any_number_of_coupons() {
    for case in cases(LOOPS, "bond") {
        let [rate, coupon, count] = ["rate", "coupon", "count"].map(|name| case.point[name]);
        case.check("eval", bond::eval(rate, coupon, count as usize).iter(), pricer_tolerance);
    }
}

#[differentiable]
fn call(S: f64, K: f64, sigma: f64, T: f64, r: f64) -> f64 {
    let w = sigma * T.sqrt();
    let d1 = ((S / K).ln() + r * T) / w + 0.5 * w;
    S * norm_cdf(d1) - K * (-r * T).exp() * norm_cdf(d1 - w)
}

struct Jumps {
    mean: f64,
}

#[differentiate(wrt = [S, sigma, T, intensity, spread], order = 2)]
#[allow(clippy::too_many_arguments)]
fn merton(
    S: f64,
    K: f64,
    sigma: f64,
    T: f64,
    r: f64,
    intensity: f64,
    jumps: &Jumps,
    spread: f64,
) -> f64 {
    let growth = jumps.mean + 0.5 * spread * spread;
    let expected = intensity * growth.exp() * T;
    let (mut price, mut weight, mut n) = (0.0, (-expected).exp(), 0.0);
    while n < expected || weight > 1e-20 {
        let vol = (sigma * sigma + n * spread * spread / T).sqrt();
        price += weight * call(S, K, vol, T, r - intensity * growth.exp_m1() + n * growth / T);
        n += 1.0;
        weight *= expected / n;
    }
    price
}

#[test]
fn mertons_jump_series() {
    for case in cases(LOOPS, "merton") {
        let at = |name: &str| case.point[name];
        let jumps = Jumps { mean: at("mean") };
        let output = merton::eval(
            at("S"),
            at("K"),
            at("sigma"),
            at("T"),
            at("r"),
            at("intensity"),
            &jumps,
            at("spread"),
        );
        case.check("eval", output.iter(), pricer_tolerance);
    }
}

#[differentiate(wrt = [S, sigma, T, r], order = 2)]
fn tree_put(S: f64, K: f64, sigma: f64, T: f64, r: f64, steps: usize, is_american: bool) -> f64 {
    let dt = T / steps as f64;
    let up = (sigma * dt.sqrt()).exp();
    let p = ((r * dt).exp() - 1.0 / up) / (up - 1.0 / up);
    let exercise = |step: usize, j: usize| K - S * up.powi(2 * j as i32 - step as i32);
    let mut values: Vec<f64> = (0..=steps).map(|j| exercise(steps, j).max(0.0)).collect();
    for step in (0..steps).rev() {
        for j in 0..=step {
            values[j] = (-r * dt).exp() * (p * values[j + 1] + (1.0 - p) * values[j]);
            if is_american {
                values[j] = values[j].max(exercise(step, j));
            }
        }
    }
    values[0]
}

#[test]
fn a_binomial_tree() {
    for case in cases(LOOPS, "tree_put") {
        let at = |name: &str| case.point[name];
        let (steps, is_american) = (at("steps") as usize, at("american") == 1.0);
        let output =
            tree_put::eval(at("S"), at("K"), at("sigma"), at("T"), at("r"), steps, is_american);
        case.check("eval", output.iter(), pricer_tolerance);
    }
}

struct Swap {
    notional: f64,
    fixed: f64,
    years: u32,
}

#[differentiable]
fn discount(pillars: &[f64], zeros: &[f64], t: f64) -> f64 {
    let rate = match pillars.iter().position(|&pillar| pillar > t) {
        Some(0) => zeros[0],
        Some(i) => {
            let share = (t - pillars[i - 1]) / (pillars[i] - pillars[i - 1]);
            zeros[i - 1] + share * (zeros[i] - zeros[i - 1])
        }
        None => *zeros.last().unwrap(),
    };
    (-rate * t).exp()
}

#[differentiate(wrt = [zeros], order = 3)]
fn portfolio(swaps: &[Swap], pillars: &[f64], zeros: &[f64]) -> f64 {
    let mut total = 0.0;
    for swap in swaps {
        let annuity: f64 = (1..=swap.years).map(|t| discount(pillars, zeros, f64::from(t))).sum();
        let floating = 1.0 - discount(pillars, zeros, f64::from(swap.years));
        total += swap.notional * (floating - swap.fixed * annuity);
    }
    total
}

#[test]
fn the_delta_ladder_of_a_swap_portfolio() {
    let book = [(1e6, 0.031, 3), (-2.5e6, 0.036, 7), (4e5, 0.04, 12)];
    let book = book.map(|(notional, fixed, years)| Swap { notional, fixed, years });
    for case in cases(LOOPS, "swaps") {
        let zeros = ["z0", "z1", "z2", "z3"].map(|name| case.point[name]);
        let risk = portfolio::eval(&book, &[1.0, 2.0, 5.0, 10.0], &zeros);
        for (field, order, expected) in &case.expected {
            let indices: Vec<usize> =
                field.split("_z").skip(1).map(|i| i.parse().unwrap()).collect();
            let actual = match indices[..] {
                [] => risk.value,
                [i] => risk.d_zeros[i],
                [i, j] => risk.d_zeros_zeros[j][i],
                [i, j, k, ..] => risk.d_zeros_zeros_zeros[k][i][j],
            };
            assert_close(actual, *expected, pricer_tolerance(*order));
        }
    }
}

#[test]
fn the_explanation_names_each_loop_once() {
    for (explanation, place) in [
        (bond::explain(), "for _ in 0..count: its length is known only at run time"),
        (merton::explain(), "while n < expected || weight > 1e-20: it ends on a test"),
    ] {
        assert_eq!(explanation.matches(place).count(), 1, "{explanation}");
    }
}
