//! `adhoc::check`, on right derivatives and on wrong ones.

use adhoc::check;
use adhoc::prelude::*;

use crate::support::{PRICERS, assert_close, cases};

#[differentiate(wrt = [S, K, v, T], order = 4)]
fn black(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

fn eval(x: &[f64]) -> black::Output {
    black::eval(x[0], x[1], x[2], x[3])
}

const POINT: [f64; 4] = [100.0, 95.0, 0.2, 0.75];

#[test]
fn right_derivatives_pass_and_the_estimates_are_the_reference_values() {
    for case in cases(PRICERS, "black4") {
        let point = ["S", "K", "v", "T"].map(|name| case.point[name]);
        let report = check::annotated::<black::Kernel>(eval, &point);
        assert!(report.worst().error < 1e-7, "{}\n{report}", case.function);
        assert_eq!(report.iter().count(), 69);
        for row in report.iter() {
            let expected = case.expected.iter().find(|expected| expected.0 == row.name).unwrap();
            assert_close(row.estimate, expected.2, 1e-7);
        }
        let report = check::generic(|x| black::apply(x[0], x[1], x[2], x[3]), &point, 3);
        assert!(report.worst().error < 1e-7, "{}\n{report}", case.function);
    }
}

#[test]
fn a_planted_error_is_the_worst_and_has_its_size() {
    type Field = fn(&mut black::Output) -> &mut f64;
    let fields: [(&str, Field); 2] = [("d_T", |o| &mut o.d_T), ("d_S_v_v_T", |o| &mut o.d_S_v_v_T)];
    let factors = [(1.0 + 1e-5, 1e-5), (1.0 - 1e-5, 1e-5), (-1.0, 2.0), (0.0, 1.0)];
    for (name, field) in fields {
        for (factor, error) in factors.into_iter().chain([(f64::NAN, f64::INFINITY)]) {
            let planted = |x: &[f64]| {
                let mut output = eval(x);
                *field(&mut output) *= if x == POINT { factor } else { 1.0 };
                output
            };
            let report = check::annotated::<black::Kernel>(planted, &POINT);
            let row = report.iter().find(|row| row.name == name).unwrap();
            assert_close(row.error, error, 1e-3);
            assert_eq!(report.worst().name, name);
            assert!(report.to_string().lines().nth(1).unwrap().starts_with(name));
        }
    }
}

fn wrong_slope(x: f64) -> [f64; 1] {
    [2.0 * x * x]
}

#[differentiable(derivatives = wrong_slope)]
fn cube(x: f64) -> f64 {
    x * x * x
}

#[differentiate(wrt = [x, y])]
fn with_a_wrong_rule(x: f64, y: f64) -> f64 {
    x.sin() + cube(y)
}

#[test]
fn a_wrong_rule_is_found() {
    let eval = |x: &[f64]| with_a_wrong_rule::eval(x[0], x[1]);
    let report = check::annotated::<with_a_wrong_rule::Kernel>(eval, &[0.3, 2.0]);
    let worst = report.worst();
    assert_eq!((worst.name.as_str(), worst.computed), ("d_y", 8.0));
    assert_close(worst.estimate, 12.0, 1e-10);
}

#[test]
fn a_dropped_derivative_is_found_in_generic_code() {
    fn leaky<T: Scalar>(x: &[T]) -> T {
        x[0].exp() + x[1] * x[1].to_f64()
    }
    let report = check::generic(|x| leaky(x), &[0.5, 3.0], 1);
    assert_eq!(report.worst().name, "d_x[1]");
    assert_close(report.worst().error, 0.5, 1e-9);
}

#[differentiate(select = [speed = d(S).pow::<3>(), vanna = d(S) * d(v)])]
fn selected(S: f64, v: f64) -> f64 {
    black(S, 95.0, v, 0.75)
}

#[test]
fn a_selection_needs_no_lower_derivatives() {
    let report =
        check::annotated::<selected::Kernel>(|x| selected::eval(x[0], x[1]), &[100.0, 0.2]);
    assert!(report.worst().error < 1e-6, "{report}");
}

#[test]
fn awkward_points_raise_no_false_alarm() {
    let reports = [
        check::generic(|x| x[0].exp().ln() + x[1] * 2.0, &[0.7, 0.0], 4),
        check::generic(|x| x[0].ln() + x[1].exp(), &[1e-12, 1e-12], 2),
        check::generic(|x| norm_pdf((x[0] - 100.0) / 0.01), &[100.004], 3),
        check::generic(|x| (x[0] - 1.0).max(0.0.into()) * x[0], &[1.001], 2),
        check::generic(|x| black::apply(x[0], x[1], x[2], x[3]), &[1e6, 1e6, 0.1, 1e-4], 2),
    ];
    for report in reports {
        assert!(report.worst().error < 1e-6, "{report}");
    }
}

#[test]
fn a_kink_or_an_undefined_point_does_not_pass() {
    assert!(check::generic(|x| x[0].abs(), &[0.0], 1).worst().error > 0.1);
    assert_eq!(check::generic(|x| x[0].sqrt(), &[-1.0], 1).worst().error, f64::INFINITY);
}

/// `(exp(x) - 1) / x`, behind each kind of guard.
fn guarded<T: Scalar>(kind: usize, width: f64, x: T) -> T {
    let formula = |x: T| if kind == 1 { (x.exp() - 1.0) / x } else { x.exp_m1() / x };
    match kind {
        _ if x.abs() > width => formula(x),
        0 | 1 => 1.0.into(),
        2 => formula(width.max(1e-9).into()),
        _ => x * 0.5 + 1.0,
    }
}

#[test]
fn a_guard_is_compared_with_the_formula_round_it() {
    for width in [0.0, 1e-14, 1e-12, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3] {
        for (kind, order) in (0..4).flat_map(|kind| (1..=3).map(move |order| (kind, order))) {
            for (centre, share) in [(0.0, 0.0), (0.0, 0.3), (0.0, -0.9), (1.0, 0.0), (1.0, 0.6)] {
                let x = share * width;
                let report =
                    check::generic(|x| guarded(kind, width, x[0] - centre), &[centre + x], order);
                let case = format!("kind {kind}, width {width}, at {centre} + {x}\n{report}");
                for n in (1..=order).filter(|&n| kind < 3 || n > 1) {
                    let row = report.iter().find(|row| row.name.len() == 1 + 5 * n).unwrap();
                    // From the series: the n-th derivative is 1 / (n + 1) + x / (n + 2) + ...
                    let expected = 1.0 / (n + 1) as f64 + x / (n + 2) as f64;
                    assert!(row.error > 0.2 && (row.estimate - expected).abs() < 1e-3, "{case}");
                }
            }
        }
    }
}

fn annuity<T: Scalar>(rate: T, years: T) -> T {
    if rate.abs() < 1e-10 { years } else { (-(-rate * years).exp() + 1.0) / rate }
}

#[test]
fn guards_are_found_in_even_functions_and_in_several_inputs() {
    fn sinc<T: Scalar>(x: T, width: f64) -> T {
        if x.abs() <= width { 1.0.into() } else { x.sin() / x }
    }
    fn versine<T: Scalar>(x: T, width: f64) -> T {
        if x.abs() <= width { 0.5.into() } else { (-x.cos() + 1.0) / (x * x) }
    }
    fn mean<T: Scalar>(a: T, b: T) -> T {
        if a == b { a } else { (a - b) / (a / b).ln() }
    }
    let mut cases = vec![
        (check::generic(|x| annuity(x[0], x[1]), &[0.0, 30.0], 2), "d_x[0]", -450.0),
        (check::generic(|x| annuity(x[0], x[1]), &[0.0, 30.0], 2), "d_x[0]_x[1]", -30.0),
        (check::generic(|x| annuity(x[0] - x[1], x[2]), &[0.03, 0.03, 2.0], 1), "d_x[1]", 2.0),
        (check::generic(|x| mean(x[0], x[1]), &[100.0, 100.0], 2), "d_x[0]_x[1]", 1.0 / 600.0),
        (check::generic(|x| guarded(0, 1e-8, x[0]) * x[1], &[0.0, 0.0], 2), "d_x[0]_x[1]", 0.5),
        (
            check::generic(|x| guarded(0, 1e-6, x[0]) + x[0].exp() * 1e3, &[0.0], 1),
            "d_x[0]",
            1000.5,
        ),
    ];
    for width in [0.0, 1e-12, 1e-8, 1e-6, 1e-4] {
        assert!(check::generic(|x| sinc(x[0], width), &[0.0], 1).worst().error < 1e-6);
        cases.push((check::generic(|x| sinc(x[0], width), &[0.0], 2), "d_x[0]_x[0]", -1.0 / 3.0));
        cases.push((
            check::generic(|x| versine(x[0], width), &[0.0], 2),
            "d_x[0]_x[0]",
            -1.0 / 12.0,
        ));
    }
    for (case, (report, name, expected)) in cases.into_iter().enumerate() {
        let row = report.iter().find(|row| row.name == name).unwrap();
        assert!(
            row.error > 4e-4 && (row.estimate / expected - 1.0).abs() < 2e-2,
            "{case}\n{report}"
        );
    }
}

#[test]
fn a_series_or_a_narrow_feature_is_no_wrong_guard() {
    fn by_series<T: Scalar>(x: T, width: f64) -> T {
        let series = (2..9).rev().fold(T::from(1.0), |sum, n| sum * x / f64::from(n) + 1.0);
        if x.abs() < width { series } else { x.exp_m1() / x }
    }
    fn features<T: Scalar>(kind: usize, x: T, width: f64) -> T {
        let (u, ramp) = (x / width, |x: T| x.max(0.0.into()));
        match kind {
            0 => ramp(x + width) - ramp(x) * 2.0 + ramp(x - width),
            1 => x.clamp((-width).into(), width.into()),
            2 => x * (-u * u).exp(),
            3 => adhoc::smooth::ramp(x, width),
            4 => x * adhoc::smooth::step(-u * u + 1.0, 0.2),
            5 => {
                if u.abs() < 1.0 {
                    x.exp()
                } else {
                    0.0.into()
                }
            }
            6 => (x * x + width * width).sqrt(),
            _ => x * x * adhoc::smooth::step(x + width, 0.0),
        }
    }
    for order in 1..=3 {
        for (width, x) in [(1e-2, 0.0), (1e-3, 2e-4), (1e-4, 0.0), (1e-5, -3e-6), (1e-6, 0.0)] {
            let report = check::generic(|x| by_series(x[0], width), &[x], order);
            assert!(report.worst().error < 1e-6, "{width}\n{report}");
        }
        for (kind, width) in (0..8).flat_map(|kind| [1e-2, 1e-3, 1e-4].map(|width| (kind, width))) {
            for (centre, background) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)] {
                let report = check::generic(
                    |x| features(kind, x[0] - centre, width) + x[0].exp() * background,
                    &[centre + 0.3 * width],
                    order,
                );
                assert!(report.worst().error < 1e-5, "{kind}, {width}, {centre}\n{report}");
            }
        }
    }
}

#[test]
#[should_panic(expected = "the point has 3 numbers, but the inputs of `black` are")]
fn a_short_point_is_refused() {
    let _ = check::annotated::<black::Kernel>(eval, &POINT[..3]);
}

#[differentiate(wrt = [rates])]
fn total(rates: &[f64]) -> f64 {
    rates.iter().map(|rate| rate.exp()).sum()
}

#[test]
#[should_panic(expected = "use `check::generic` on `apply`")]
fn a_slice_goes_through_apply() {
    assert!(check::generic(|x| total::apply(x), &[0.1, 0.2, 0.3], 2).worst().error < 1e-7);
    let _ = check::annotated::<total::Kernel>(|x| total::eval(x), &[0.1]);
}

#[differentiate(wrt = [spot, vol], order = 2)]
fn simulated(spot: f64, vol: f64, draws: &[f64]) -> f64 {
    let payoff = |z: &f64| (spot * (vol * z - 0.5 * vol * vol).exp() - 100.0).max(0.0);
    draws.iter().map(payoff).sum::<f64>() / draws.len() as f64
}

#[test]
fn bumps_find_the_gamma_that_a_simulation_hides() {
    let draws: Vec<f64> = (0..2000).map(|k| norm_inv((f64::from(k) + 0.5) / 2000.0)).collect();
    let (point, bumps) = ([100.0, 0.2], [1.0, 0.01]);
    let reports = [
        check::bumped::<simulated::Kernel>(|x| simulated::eval(x[0], x[1], &draws), &point, &bumps),
        check::generic_bumped(|x| simulated::apply(x[0], x[1], &draws), &point, 2, &bumps),
    ];
    for (report, [delta, gamma]) in
        reports.iter().zip([["d_spot", "d_spot_spot"], ["d_x[0]", "d_x[0]_x[0]"]])
    {
        let row = |name: &str| report.iter().find(|row| row.name == name).unwrap();
        assert!(row(delta).error < 1e-3, "{report}");
        assert_eq!((row(gamma).computed, row(gamma).error), (0.0, 1.0));
        assert_close(row(gamma).estimate, norm_pdf(0.1) / 20.0, 1e-2);
    }
}

#[test]
fn a_bump_is_how_far_an_input_moves() {
    let report = check::generic_bumped(|x| x[0].powi(4), &[1.0], 3, &[0.5]);
    let estimate = |name: &str| report.iter().find(|row| row.name == name).unwrap().estimate;
    // 4x³ + 4xh², 12x² + 2h², and 24x.
    assert_eq!(["d_x[0]", "d_x[0]_x[0]", "d_x[0]_x[0]_x[0]"].map(estimate), [5.0, 12.5, 24.0]);
}

#[test]
#[should_panic(expected = "each of the 4 inputs needs a positive bump")]
fn a_bump_of_zero_is_refused() {
    let _ = check::bumped::<black::Kernel>(eval, &POINT, &[1.0, 0.0, 0.01, 0.01]);
}
