//! Small programs whose derivatives are known on paper.

use adhoc::prelude::*;

use crate::report::{Point, Report, compare_batch, of_taylor};
use crate::support::ROWS;

const NEAR_ZERO: [f64; 11] = [0.0, 1e-12, -1e-10, 1e-8, 1e-7, -1e-6, 1e-6, 1e-5, 1e-4, -1e-3, 1e-2];

/// Holds a kernel through `eval` and `batch`. The first argument is the column.
macro_rules! compare {
    ($report:ident, $point:expr, $kernel:ident($first:expr $(, $rest:expr)*)) => {
        let (point, output) = (&$point, $kernel::eval($first $(, $rest)*));
        $report.compare("eval", point, output.iter());
        compare_batch!($report, [point], $kernel::batch(&[$first; ROWS] $(, $rest)*));
    };
}
pub(crate) use compare;

/// A derivative of `(exp(x) - 1) / x`, which is the mean of `s^order * exp(s * x)` for `s` in 0 to 1.
pub fn growth_derivative(x: f64, order: u32) -> f64 {
    let terms = (0..20).scan(1.0, |power, k| {
        let term = *power / f64::from(k + order + 1);
        *power *= x / f64::from(k + 1);
        Some(term)
    });
    terms.sum()
}

fn growth(carry: f64) -> Point {
    let [slope, curvature] = [1, 2].map(|order| growth_derivative(carry, order));
    let wanted = [("d_carry", slope), ("d_carry_carry", curvature)];
    Point::closed_form(format!("carry={carry:e}"), &wanted, 1e-5)
}

macro_rules! growths {
    ($($test:ident(order = $order:literal, |$carry:ident| $body:block))*) => {$(
        #[test]
        fn $test() {
            #[differentiate(wrt = [$carry], order = $order)]
            fn kernel($carry: f64) -> f64 $body

            let mut report = Report::default();
            for carry in NEAR_ZERO {
                compare!(report, growth(carry), kernel(carry));
                report.same_value("eval", &growth(carry), kernel::eval(carry).value, kernel(carry));
            }
            report.finish();
        }
    )*};
}

growths! {
    a_limit_has_the_slope_of_what_it_guards(order = 1, |carry| {
        if carry.abs() < 1e-8 { 1.0 } else { carry.exp_m1() / carry }
    })
    a_nudge_has_the_slope_of_what_it_guards(order = 1, |carry| {
        let c = if carry.abs() < 1e-7 { 1e-7 } else { carry };
        c.exp_m1() / c
    })
    curvature_is_not_noise_beside_a_guard(order = 2, |carry| {
        if carry.abs() < 1e-8 { 1.0 } else { (carry.exp() - 1.0) / carry }
    })
}

/// On paper, `a.ln()`.
#[differentiable]
fn log_net(a: f64, b: f64, c: f64, d: f64, big: f64) -> f64 {
    let (u, v) = (a * b * c * d, a * b + c * d);
    let net = big * (u + v).exp() + a - big * u.exp() * v.exp();
    net.ln()
}

#[test]
fn a_cancellation_is_not_squared_by_either_method() {
    #[differentiate(wrt = [a], order = 2)]
    fn narrow(a: f64, b: f64, c: f64, d: f64, big: f64) -> f64 {
        log_net(a, b, c, d, big)
    }
    #[differentiate(wrt = [a, b, c, d], order = 2)]
    fn wide(a: f64, b: f64, c: f64, d: f64, big: f64) -> f64 {
        log_net(a, b, c, d, big)
    }
    let (mut report, a) = (Report::default(), 1.3);
    for big in [1.0, 1e6, 1e7, 1e8] {
        let point = |kernel: &str| {
            let wanted = [("d_a", 1.0 / a), ("d_a_a", -1.0 / (a * a))];
            let mut point = Point::closed_form(format!("{kernel} at big={big:e}"), &wanted, 1e-5);
            for (field, _) in wide::eval(a, 0.4, 0.7, 0.9, big).iter().skip(1) {
                point.wanted.entry(field.to_owned()).or_insert((0.0, 1e-5 / (a * a)));
            }
            point
        };
        compare!(report, point("narrow"), narrow(a, 0.4, 0.7, 0.9, big));
        compare!(report, point("wide"), wide(a, 0.4, 0.7, 0.9, big));
    }
    report.finish();
}

/// The annuity coupon by coupon, where nothing cancels.
fn annuity(y: f64, coupon: f64, years: i32) -> Point {
    let [level, slope, curvature, third] = [0, 1, 2, 3].map(|order| {
        let falling = |k: i32| (0..order).map(|j| -f64::from(k + j)).product::<f64>();
        (1..=years).map(|k| falling(k) * (1.0 + y).powi(-k - order)).sum::<f64>()
    });
    let wanted = [
        ("d_y", coupon * slope),
        ("d_y_y", coupon * curvature),
        ("d_y_y_y", coupon * third),
        ("d_coupon", level),
        ("d_y_coupon", slope),
        ("d_y_y_coupon", curvature),
    ];
    Point::closed_form(format!("y={y:e} years={years}"), &wanted, 1e-5)
}

macro_rules! annuities {
    ($($test:ident(order = $order:literal, |$y:ident| $guard:expr))*) => {$(
        #[test]
        fn $test() {
            #[differentiate(wrt = [$y, coupon], order = $order)]
            fn kernel($y: f64, coupon: f64, years: i32) -> f64 {
                if $guard {
                    return coupon * years as f64;
                }
                let mut discount = 1.0;
                for _ in 0..years {
                    discount /= 1.0 + $y;
                }
                coupon * (1.0 - discount) / $y
            }
            let mut report = Report::default();
            for (y, years) in NEAR_ZERO.into_iter().flat_map(|y| [(y, 1), (y, 30)]) {
                let point = annuity(y, 5.0, years);
                compare!(report, point, kernel(y, 5.0, years));
                report.same_value("eval", &point, kernel::eval(y, 5.0, years).value, kernel(y, 5.0, years));
                let all = adhoc::derivatives(|x| kernel::apply(x[0], x[1], years), &[y, 5.0], $order);
                report.compare("apply", &point, of_taylor(&["y", "coupon"], &all));
            }
            report.finish();
        }
    )*};
}

annuities! {
    a_loop_after_an_equality_has_a_duration(order = 1, |y| y == 0.0)
    a_loop_after_a_band_has_a_convexity(order = 2, |y| y.abs() < 1e-9)
    a_loop_after_an_equality_holds_to_order_three(order = 3, |y| y == 0.0)
}
