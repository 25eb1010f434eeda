//! Pricers that fall back, beside the same code taped operator by operator, as ratios to the price.

use std::hint::black_box;
use std::time::Instant;

use adhoc::prelude::*;

const REPEATS: usize = 200;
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

macro_rules! row {
    ($name:ident, $point:expr, $count:expr) => {{
        let given = || black_box(($point, $count));
        let runs: [&dyn Fn(([f64; 2], usize)) -> f64; 5] = [
            &|([a, b], n)| $name::first(a, b, n),
            &|([a, b], n)| $name::first::eval(a, b, n).iter().last().map_or(0.0, |last| last.1),
            &|(x, n)| adhoc::gradient(|x| $name::generic(x[0], x[1], n), &x).1[1],
            &|([a, b], n)| $name::second::eval(a, b, n).iter().nth(4).map_or(0.0, |cross| cross.1),
            &|(x, n)| adhoc::hessian(|x| $name::generic(x[0], x[1], n), &x).2[0][1],
        ];
        let [_, slope, taped_slope, cross, taped_cross] = runs.map(|run| run(given()));
        assert!(
            (slope / taped_slope - 1.0).abs() < 1e-10 && (cross / taped_cross - 1.0).abs() < 1e-9
        );
        let mut best = [f64::INFINITY; 5];
        for _ in 0..REPEATS {
            for (run, best) in runs.iter().zip(&mut best) {
                let start = Instant::now();
                black_box(run(given()));
                *best = best.min(start.elapsed().as_secs_f64());
            }
        }
        let ratios: String =
            best[1..].iter().map(|time| format!("{:12.1}", time / best[0])).collect();
        println!("{:8}{:9.2}{ratios}", stringify!($name), best[0] * 1e6);
    }};
}

fn main() {
    println!("         price, us     order 1   operators     order 2   operators");
    row!(bond, [0.04, 0.05], COUPONS);
    row!(merton, [100.0, 0.2], TERMS);
    row!(tree, [101.0, 0.2], STEPS);
}
