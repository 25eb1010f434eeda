//! Every row of `guards.csv`, from formulas as textbooks give them, each guarded in its own style.

use std::f64::consts::{PI, SQRT_2};

use adhoc::prelude::*;

use crate::report::{Point, Report, column, compare_batch, of_taylor};
use crate::support::{GUARDS, cases};

/// The points at and near the guard, and the ordinary one.
fn points(formula: &str) -> (Vec<Point>, Point) {
    let mut points: Vec<Point> =
        cases(GUARDS, formula).iter().map(|case| Point::new(case, 1e-5)).collect();
    let near = &points[..points.len() - 1];
    let keeps_sign = |field: &String| {
        near.iter().all(|point| point.wanted[field].0 * near[0].wanted[field].0 > 0.0)
    };
    let crossing: Vec<String> =
        near[0].wanted.keys().filter(|field| !keeps_sign(field)).cloned().collect();
    // A derivative that is zero, or crosses zero, has no size of its own to be measured against.
    for point in &mut points {
        let largest = point.wanted.values().map(|wanted| wanted.0.abs()).fold(0.0, f64::max);
        for field in &crossing {
            let (_, allowed) = point.wanted.get_mut(field).unwrap();
            *allowed = allowed.max(1e-9 * largest);
        }
    }
    let ordinary = points.pop().unwrap();
    (points, ordinary)
}

macro_rules! compare_kernel {
    ($report:ident, $points:ident, $kernel:ident($($input:ident),*)) => {
        for point in $points.iter() {
            let output = $kernel::eval($(point.at[stringify!($input)]),*);
            assert!(output.iter().skip(1).all(|(field, _)| point.wanted.contains_key(field)));
            $report.compare("eval", point, output.iter());
        }
        compare_batch!($report, $points, $kernel::batch($(&column(&$points, stringify!($input))),*));
    };
}

macro_rules! other_engines {
    ($name:ident($($input:ident),*) $body:block) => {
        #[differentiate(wrt = [$($input),*])]
        fn first($($input: f64),*) -> f64 $body

        #[differentiate(wrt = [$($input),*], order = 2)]
        fn second($($input: f64),*) -> f64 $body

        #[test]
        fn holds_at_order_one() {
            let (mut report, (points, _)) = (Report::default(), points(stringify!($name)));
            compare_kernel!(report, points, first($($input),*));
            report.finish();
        }

        #[test]
        fn holds_at_order_two() {
            let (mut report, (points, _)) = (Report::default(), points(stringify!($name)));
            compare_kernel!(report, points, second($($input),*));
            report.finish();
        }

        #[test]
        fn holds_on_taylor_numbers() {
            let (mut report, (points, ordinary)) = (Report::default(), points(stringify!($name)));
            let names = [$(stringify!($input)),*];
            for point in points.iter().chain([&ordinary]) {
                let all = adhoc::derivatives(|x| {
                    let [$($input),*] = *x else { unreachable!() };
                    first::apply($($input),*)
                }, &names.map(|name| point.at[name]), 3);
                report.compare("apply", point, of_taylor(&names, &all));
            }
            report.finish();
        }

        #[test]
        fn holds_through_eval_on() {
            let (mut report, (points, ordinary)) = (Report::default(), points(stringify!($name)));
            for point in points.iter().chain([&ordinary]) {
                let output = third::eval_on($(point.at[stringify!($input)]),*);
                report.compare("eval_on", point, output.iter());
                let lanes = third::eval_on($(
                    adhoc::Lanes([&ordinary, point].map(|point| point.at[stringify!($input)]))
                ),*);
                for (lane, point) in [&ordinary, point].into_iter().enumerate() {
                    report.compare("lanes", point, lanes.iter().map(|(name, x)| (name, x.0[lane])));
                }
            }
            report.finish();
        }
    };
}

macro_rules! formula {
    ($(#[$more:ident])? fn $name:ident $inputs:tt $body:block) => {
        mod $name {
            use super::*;

            formula!($name $inputs $body);
            $($more!($name $inputs $body);)?
        }
    };
    ($name:ident($($input:ident),*) $body:block) => {
        #[differentiate(wrt = [$($input),*], order = 3)]
        fn third($($input: f64),*) -> f64 $body

        fn compare(points: &[Point]) {
            let mut report = Report::default();
            compare_kernel!(report, points, third($($input),*));
            report.finish();
        }

        #[test]
        fn holds_at_and_near_the_guard() {
            compare(&points(stringify!($name)).0);
        }

        #[test]
        fn holds_at_an_ordinary_point() {
            compare(&[points(stringify!($name)).1]);
        }

        #[test]
        fn has_the_value_of_the_plain_function() {
            let (mut report, (points, ordinary)) = (Report::default(), points(stringify!($name)));
            for point in points.iter().chain([&ordinary]) {
                $(let $input = point.at[stringify!($input)];)*
                report.same_value("eval", point, third::eval($($input),*).value, third($($input),*));
            }
            $(let $input = column(&points, stringify!($input));)*
            // The other levels have their own `exp` and `erfc`, which round differently.
            let mut levels = adhoc::SimdLevel::available();
            let portable = levels.find(|level| level.to_string() == "portable").unwrap();
            let values = portable.scope(|| third::batch($(&$input),*)).unwrap().value;
            for (row, (point, got)) in points.iter().cycle().zip(values).enumerate() {
                report.same_value("batch", point, got, third($($input[row]),*));
            }
            report.finish();

            // A guard that missed the limit would be entitled to its own derivatives.
            let at_guard = third($(points[0].at[stringify!($input)]),*);
            let limit = cases(GUARDS, stringify!($name))[0].expected[0].2;
            crate::support::assert_close(at_guard, limit, 1e-7);
        }
    };
}

const TINY: f64 = 1e-7;

#[differentiable]
fn mean_decay(x: f64) -> f64 {
    if x.abs() < 1e-10 { 1.0 } else { (1.0 - (-x).exp()) / x }
}

#[differentiable]
fn cdf(x: f64) -> f64 {
    0.5 * erfc(-x / SQRT_2)
}

#[differentiable]
struct Investor {
    aversion: f64,
}

#[differentiable]
impl Investor {
    fn utility(&self, wealth: f64) -> f64 {
        if (self.aversion - 1.0).abs() < f64::EPSILON {
            wealth.ln()
        } else {
            (wealth.powf(1.0 - self.aversion) - 1.0) / (1.0 - self.aversion)
        }
    }
}

macro_rules! formulas {
    ($($(#[$more:ident])? fn $name:ident $inputs:tt $body:block)*) => {
        $(formula!($(#[$more])? fn $name $inputs $body);)*
    };
}

formulas! {
    #[other_engines]
    fn annuity(coupon, y, n) {
        if y == 0.0 { coupon * n } else { coupon * (1.0 - (1.0 + y).powf(-n)) / y }
    }

    fn mortgage(principal, rate, years) {
        let (i, n) = (rate / 12.0, 12.0 * years);
        if rate != 0.0 {
            let growth = (1.0 + i).powf(n);
            principal * i * growth / (growth - 1.0)
        } else {
            principal / n
        }
    }

    fn growing_annuity(r, g, n) {
        if (r - g).abs() < 1e-8 {
            n / (1.0 + r)
        } else {
            (1.0 - ((1.0 + g) / (1.0 + r)).powf(n)) / (r - g)
        }
    }

    fn future_value(r, t) {
        if r > -1e-9 && r < 1e-9 { t } else { ((r * t).exp() - 1.0) / r }
    }

    fn macaulay(coupon, y, n) {
        if y.abs() < 1e-9 {
            return (coupon * n * (n + 1.0) / 2.0 + n) / (coupon * n + 1.0);
        }
        (1.0 + y) / y - (1.0 + y + n * (coupon - y)) / (coupon * ((1.0 + y).powf(n) - 1.0) + y)
    }

    fn hull_white_b(a, t, T) {
        if a.abs() < TINY { T - t } else { (1.0 - (-a * (T - t)).exp()) / a }
    }

    #[other_engines]
    fn vasicek(a, sigma, r, T) {
        let (theta, v) = (0.04, sigma * sigma);
        if a.abs() < 1e-6 {
            return (-r * T + v * T.powi(3) / 6.0).exp();
        }
        let b = (1.0 - (-a * T).exp()) / a;
        let level = (theta - v / (2.0 * a * a)) * (b - T) - v * b * b / (4.0 * a);
        level.exp() * (-b * r).exp()
    }

    fn ou_variance(kappa, sigma, t) {
        if kappa.abs() > 1e-11 {
            sigma * sigma / (2.0 * kappa) * (1.0 - (-2.0 * kappa * t).exp())
        } else {
            sigma * sigma * t
        }
    }

    fn nelson_siegel(slope, hump, decay, t) {
        let loading = mean_decay(decay * t);
        0.04 + slope * loading + hump * (loading - (-decay * t).exp())
    }

    #[other_engines]
    fn floating_lookback(S, sigma, r, q) {
        let (lowest, t, b, v) = (90.0, 0.75_f64, r - q, sigma * sigma);
        let w = sigma * t.sqrt();
        let a1 = ((S / lowest).ln() + (b + v / 2.0) * t) / w;
        let extra = if r == q {
            w * (norm_pdf(a1) + a1 * (norm_cdf(a1) - 1.0))
        } else {
            let image = (S / lowest).powf(-2.0 * b / v) * norm_cdf(-a1 + 2.0 * b * t.sqrt() / sigma);
            v / (2.0 * b) * (image - (b * t).exp() * norm_cdf(-a1))
        };
        S * (-q * t).exp() * norm_cdf(a1) + (-r * t).exp() * (S * extra - lowest * norm_cdf(a1 - w))
    }

    fn fixed_lookback(S, sigma, r, q) {
        let (strike, t, b, v) = (110.0, 0.75_f64, r - q, sigma * sigma);
        let w = sigma * t.sqrt();
        let d1 = ((S / strike).ln() + (b + v / 2.0) * t) / w;
        let extra = if b.abs() >= 1e-8 {
            let image = (S / strike).powf(-2.0 * b / v) * cdf(d1 - 2.0 * b * t.sqrt() / sigma);
            v / (2.0 * b) * ((b * t).exp() * cdf(d1) - image)
        } else {
            w * ((-0.5 * d1 * d1).exp() / (2.0 * PI).sqrt() + d1 * cdf(d1))
        };
        S * (-q * t).exp() * cdf(d1) + (-r * t).exp() * (S * extra - strike * cdf(d1 - w))
    }

    fn levy_asian(S, sigma, r, q) {
        let (strike, t, b, v) = (95.0_f64, 1.5, r - q, sigma * sigma);
        let (discount, no_carry) = ((-r * t).exp(), b.abs() < 1e-9);
        let mean = if no_carry { S * discount } else { S / (t * b) * ((-q * t).exp() - discount) };
        let growth = if no_carry { t } else { ((b * t).exp() - 1.0) / b };
        let spread = (((2.0 * b + v) * t).exp() - 1.0) / (2.0 * b + v);
        let square = 2.0 * S * S / (b + v) * (spread - growth) / (t * t);
        let w = (square.ln() - 2.0 * (r * t + mean.ln())).sqrt();
        let d1 = (square.ln() / 2.0 - strike.ln()) / w;
        mean * norm_cdf(d1) - strike * discount * norm_cdf(d1 - w)
    }

    fn cev_distance(F, K, beta) {
        if beta == 1.0 {
            (F / K).ln()
        } else {
            (F.powf(1.0 - beta) - K.powf(1.0 - beta)) / (1.0 - beta)
        }
    }

    fn normal_sabr(F, K, alpha, nu) {
        let (rho, t) = (-0.3, 2.0);
        let drift = 1.0 + (2.0 - 3.0 * rho * rho) * nu * nu * t / 24.0;
        if (F - K).abs() < 1e-11 {
            return alpha * drift;
        }
        let z = nu / alpha * (F - K);
        let x = (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln();
        alpha * z / x * drift
    }

    fn log_mean(a, b) {
        if a == b { a } else { (a - b) / (a.ln() - b.ln()) }
    }

    fn crra(wealth, gamma) {
        Investor { aversion: gamma }.utility(wealth)
    }

    fn protection_leg(r, hazard, recovery, T) {
        let x = (r + hazard) * T;
        let mean = if x.abs() < 1e-5 { 1.0 - x / 2.0 + x * x / 6.0 } else { (1.0 - (-x).exp()) / x };
        (1.0 - recovery) * hazard * T * mean
    }

    fn heston_variance(v0, kappa, theta, T) {
        let kappa = if kappa.abs() < 1e-8 { 1e-8 } else { kappa };
        theta + (v0 - theta) * (1.0 - (-kappa * T).exp()) / (kappa * T)
    }

    fn extreme_value(shape, x, scale) {
        let tail = if shape.abs() < 1e-13 { (-x / scale).exp() } else { (1.0 + shape * x / scale).powf(-1.0 / shape) };
        (-tail).exp()
    }

    fn cir_level(sigma, kappa, T) {
        if sigma.abs() < 1e-7 {
            return (-0.04 * (T - (1.0 - (-kappa * T).exp()) / kappa)).exp();
        }
        let h = (kappa * kappa + 2.0 * sigma * sigma).sqrt();
        let below = (kappa + h) * ((h * T).exp() - 1.0) + 2.0 * h;
        (2.0 * h * ((kappa + h) * T / 2.0).exp() / below).powf(2.0 * kappa * 0.04 / (sigma * sigma))
    }

    fn cube_root_slope(growth, t) {
        if growth == 0.0 { t / 3.0 } else { ((1.0 + growth * t).cbrt() - 1.0) / growth }
    }

    fn sinc(u, width) {
        if u == 0.0 { width } else { (u * width).sin() / u }
    }
}
