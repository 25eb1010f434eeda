//! Pricers that fall back, beside the same code taped operator by operator.

use std::hint::black_box;

use adhoc::prelude::*;

use super::{Contest, assert_close};

const COUPONS: usize = 60;
const TERMS: usize = 40;
const STEPS: usize = 200;

/// One body as a plain function at orders 1 and 2, and as generic code. `lift` makes a number of it.
macro_rules! pricers {
    ($($name:ident($a:ident, $b:ident, $count:ident, $lift:ident) $body:block)*) => {$(
        mod $name {
            use super::*;

            #[differentiable]
            fn $lift(x: f64) -> f64 {
                x
            }

            #[differentiate(wrt = [$a, $b])]
            pub fn first($a: f64, $b: f64, $count: usize) -> f64 $body

            #[differentiate(wrt = [$a, $b], order = 2)]
            pub fn second($a: f64, $b: f64, $count: usize) -> f64 {
                first($a, $b, $count)
            }

            pub fn generic<T: Real>($a: T, $b: T, $count: usize) -> T {
                let $lift = T::from;
                $body
            }
        }
    )*};
}

pricers! {
    bond(rate, coupon, count, lift) {
        let mut price = lift(0.0);
        for k in 1..=count {
            price += coupon * 0.5 * (-rate * (0.5 * k as f64)).exp();
        }
        price + (-rate * (0.5 * count as f64)).exp()
    }

    merton(spot, vol, terms, lift) {
        let (mut price, mut weight) = (lift(0.0), (-0.8_f64).exp());
        for n in 0..terms {
            let w = (vol * vol + 0.04 * n as f64).sqrt();
            let forward = spot * (0.05 * n as f64).exp();
            let d1 = (forward / 100.0).ln() / w + w * 0.5;
            price += (forward * norm_cdf(d1) - norm_cdf(d1 - w) * 100.0) * weight;
            weight *= 0.8 / (n + 1) as f64;
        }
        price
    }

    tree(spot, vol, steps, lift) {
        let up = (vol / (steps as f64).sqrt()).exp();
        let p = (up + 1.0).recip();
        let payoff = |j: usize| (spot * up.powi(2 * j as i32 - steps as i32) - 100.0).max(lift(0.0));
        let mut values: Vec<_> = (0..=steps).map(payoff).collect();
        for step in (0..steps).rev() {
            for j in 0..=step {
                values[j] = p * values[j + 1] + (-p + 1.0) * values[j];
            }
        }
        values[0]
    }
}

pub fn contest() -> Contest {
    let mut contest = Contest::new("functions that fall back, in two inputs");
    macro_rules! add {
        ($name:ident, $point:expr, $count:expr) => {
            let runs: [(_, fn([f64; 2], usize) -> f64); 5] = [
                ("plain price", |[a, b], n| $name::first(a, b, n)),
                ("`eval`, order 1", |[a, b], n| nth($name::first::eval(a, b, n).iter(), 2)),
                ("`gradient`", |x, n| adhoc::gradient(|x| $name::generic(x[0], x[1], n), &x).1[1]),
                ("`eval`, order 2", |[a, b], n| nth($name::second::eval(a, b, n).iter(), 4)),
                ("`hessian`", |x, n| adhoc::hessian(|x| $name::generic(x[0], x[1], n), &x).2[0][1]),
            ];
            let [_, slope, taped_slope, cross, taped_cross] = runs.map(|run| run.1($point, $count));
            assert_close("order 1", slope, taped_slope, 1e-10);
            assert_close("order 2", cross, taped_cross, 1e-9);
            for (row, run) in runs {
                contest.add(row, stringify!($name), 1, move || {
                    run(black_box($point), black_box($count))
                });
            }
        };
    }
    add!(bond, [0.04, 0.05], COUPONS);
    add!(merton, [100.0, 0.2], TERMS);
    add!(tree, [101.0, 0.2], STEPS);
    contest
}

fn nth(mut outputs: impl Iterator<Item = (&'static str, f64)>, position: usize) -> f64 {
    outputs.nth(position).expect("there are so many outputs").1
}
