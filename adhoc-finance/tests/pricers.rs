//! The pricers against the reference files, closed forms and each other.

#[path = "../../tests/support/mod.rs"]
mod support;

use adhoc::prelude::*;
use adhoc_finance::OptionType::{Call, Put};
use adhoc_finance::*;

use support::{EXOTICS, PRICERS, assert_close, cases, check_engines, pricer_tolerance};

#[differentiate(wrt = [S, K, sigma, T, r, q], order = 3)]
fn call(S: f64, K: f64, sigma: f64, T: f64, r: f64, q: f64) -> f64 {
    black_scholes(Call, S, K, sigma, T, r, q)
}

#[differentiate(wrt = [S, K, v, T], order = 4)]
fn undiscounted(S: f64, K: f64, v: f64, T: f64) -> f64 {
    black76(Call, S, K, v, T, 0.0)
}

#[differentiate(wrt = [S, sigma, T], order = 4)]
fn down_and_out_call(S: f64, K: f64, H: f64, sigma: f64, T: f64, r: f64, q: f64) -> f64 {
    single_barrier(Call, Barrier::DownAndOut, S, K, H, sigma, T, r, q)
}

#[differentiate(wrt = [S, sigma], order = 2)]
#[allow(clippy::too_many_arguments)]
fn any_barrier(
    kind: OptionType,
    barrier: Barrier,
    S: f64,
    K: f64,
    H: f64,
    sigma: f64,
    T: f64,
    r: f64,
    q: f64,
) -> f64 {
    single_barrier(kind, barrier, S, K, H, sigma, T, r, q)
}

#[differentiate(wrt = [F, alpha, rho, nu], order = 3)]
fn sabr_call(F: f64, K: f64, T: f64, alpha: f64, beta: f64, rho: f64, nu: f64) -> f64 {
    sabr(Call, F, K, T, 0.0, alpha, beta, rho, nu)
}

#[test]
fn black_scholes_rows() {
    for case in &cases(PRICERS, "black_scholes") {
        check_engines!(case, pricer_tolerance, call(; S, K, sigma, T, r, q));
    }
}

#[test]
fn black76_rows() {
    for mut case in cases(PRICERS, "black4") {
        case.expected.retain(|&(_, order, _)| order <= 4);
        check_engines!(&case, pricer_tolerance, undiscounted(; S, K, v, T));
    }
}

#[test]
fn down_and_out_call_rows() {
    for case in &cases(PRICERS, "down_and_out_call") {
        check_engines!(case, pricer_tolerance, down_and_out_call(; S, K, H, sigma, T, r, q));
    }
}

#[test]
fn barrier_and_sabr_rows() {
    let mut rows = 0;
    for (barrier, prefix) in [
        (Barrier::DownAndIn, "down_and_in"),
        (Barrier::DownAndOut, "down_and_out"),
        (Barrier::UpAndIn, "up_and_in"),
        (Barrier::UpAndOut, "up_and_out"),
    ] {
        for (kind, suffix) in [(Call, "call"), (Put, "put")] {
            for case in &cases(EXOTICS, &format!("{prefix}_{suffix}")) {
                check_engines!(case, pricer_tolerance, any_barrier(kind, barrier, ; S, K, H, sigma, T, r, q));
                rows += case.expected.len();
            }
        }
    }
    for case in &cases(EXOTICS, "sabr_call") {
        check_engines!(case, pricer_tolerance, sabr_call(; F, K, T, alpha, beta, rho, nu));
        rows += case.expected.len();
    }
    assert_eq!(rows, EXOTICS.lines().count() - 1);
}

#[test]
fn sabr_rows_away_from_the_money() {
    for case in &cases(PRICERS, "sabr_call") {
        check_engines!(case, pricer_tolerance, sabr_call(; F, K, T, alpha, beta, rho, nu));
    }
}

#[test]
fn sabr_vol_is_hagans_formula_on_both_sides_of_the_series() {
    let (alpha, rho, nu) = (0.2, -0.4, 0.9);
    for strike in [0.3_f64, 0.8, 0.87, 0.9, 1.05, 1.12, 1.15, 4.0] {
        let z = -nu / alpha * strike.ln();
        let x = (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln();
        assert_close(sabr_vol(1.0, strike, 0.0, alpha, 1.0, rho, nu), alpha * z / x, 1e-13);
    }
}

#[test]
fn puts_keep_parity_with_calls() {
    let (spot, strike, expiry, rate, dividend) = (100.0, 104.0, 1.5, 0.03, 0.01);
    let [call, put] = [Call, Put]
        .map(|kind| black_scholes::eval(kind, spot, strike, 0.2, expiry, rate, dividend));
    let (asset, bond) = ((-dividend * expiry).exp(), (-rate * expiry).exp());
    assert_close(call.value - put.value, spot * asset - strike * bond, 1e-12);
    assert_close(call.d_spot - put.d_spot, asset, 1e-12);
    assert_close(
        call.d_expiry - put.d_expiry,
        rate * strike * bond - dividend * spot * asset,
        1e-12,
    );
    assert_close(call.d_rate - put.d_rate, expiry * strike * bond, 1e-12);
    assert_close(put.d_spot_spot, call.d_spot_spot, 1e-12);
    assert_close(put.d_vol_vol, call.d_vol_vol, 1e-12);
}

#[test]
fn bachelier_against_its_closed_forms() {
    // A score of 1, at which the tables give the distribution and the density.
    let (cdf, pdf) = (0.841_344_746_068_542_9, 0.241_970_724_519_143_37);
    let bond = (-0.02_f64 * 4.0).exp();
    let [call, put] = [Call, Put].map(|kind| bachelier::eval(kind, -0.25, -1.25, 0.5, 4.0, 0.02));
    assert_close(call.value, bond * (cdf + pdf), 1e-14);
    assert_close(put.value, bond * (cdf - 1.0 + pdf), 1e-14);
    assert_close(call.d_forward, bond * cdf, 1e-14);
    assert_close(put.d_forward, bond * (cdf - 1.0), 1e-14);
    assert_close(put.d_forward_forward, bond * pdf, 1e-14);
    assert_close(call.d_vol, bond * 2.0 * pdf, 1e-14);
}

/// A cash digital is minus the call's derivative in strike, and an asset digital is spot times delta.
#[test]
fn digitals_against_the_reference_rows_of_the_call() {
    for case in &cases(PRICERS, "black_scholes") {
        let [s, k, v, t, r, q] = ["S", "K", "sigma", "T", "r", "q"].map(|name| case.point[name]);
        let row = |field: &str| case.expected.iter().find(|row| row.0 == field).unwrap().2;
        let cash = cash_or_nothing::eval(Call, s, k, v, t, r, q);
        assert_close(cash.value, -row("d_K"), 1e-12);
        assert_close(cash.d_spot, -row("d_S_K"), 1e-12);
        assert_close(cash.d_spot_vol, -row("d_S_K_sigma"), 1e-10);
        let asset = asset_or_nothing::eval(Call, s, k, v, t, r, q);
        assert_close(asset.value, s * row("d_S"), 1e-12);
        assert_close(asset.d_vol, s * row("d_S_sigma"), 1e-12);

        assert_close(cash.value + cash_or_nothing(Put, s, k, v, t, r, q), (-r * t).exp(), 1e-14);
        assert_close(
            asset.value + asset_or_nothing(Put, s, k, v, t, r, q),
            s * (-q * t).exp(),
            1e-14,
        );
    }
}

#[test]
fn a_touched_barrier_leaves_the_vanilla_or_nothing() {
    let vanilla = black_scholes::eval(Put, 80.0, 100.0, 0.2, 1.0, 0.03, 0.0);
    let [alive, dead] = [Barrier::DownAndIn, Barrier::DownAndOut]
        .map(|barrier| single_barrier::eval(Put, barrier, 80.0, 100.0, 90.0, 0.2, 1.0, 0.03, 0.0));
    assert_close(alive.value, vanilla.value, 1e-14);
    assert_close(alive.d_spot_vol, vanilla.d_spot_vol, 1e-12);
    assert!(dead.iter().all(|(_, number)| number == 0.0));
}

#[test]
fn vanillas_have_their_limits_at_expiry() {
    let call = black_scholes::eval(Call, 105.0, 100.0, 0.2, 0.0, 0.03, 0.0);
    assert_eq!((call.value, call.d_spot, call.d_spot_spot, call.d_vol), (5.0, 1.0, 0.0, 0.0));
    assert_close(call.d_expiry, 3.0, 1e-14);
    let put = bachelier::eval(Put, 1.0, 3.0, 0.5, 0.0, 0.0);
    assert_eq!((put.value, put.d_forward, put.d_vol, put.d_expiry), (2.0, -1.0, 0.0, 0.0));
}

/// Times to expiry with volatilities that leave no uncertainty, or none that an `f64` can hold.
const CERTAIN: [(f64, f64); 6] =
    [(0.0, 0.2), (1.5, 0.0), (0.0, 0.0), (-0.0, 0.2), (1.5, -0.0), (1.5, 1e-4)];

/// A quantity `size * exp(growth * expiry)`, whose derivatives in `size` and `expiry` are known.
fn grown(size: f64, growth: f64, expiry: f64) -> [f64; 3] {
    let factor = (growth * expiry).exp();
    [size * factor, factor, size * growth * factor]
}

/// Checks an output against `assets` units of the asset and `cash` at expiry, by closed forms.
#[track_caller]
fn assert_certain<'a>(
    output: impl Iterator<Item = (&'a str, f64)>,
    [assets, cash]: [f64; 2],
    [spot, expiry, rate, dividend]: [f64; 4],
) {
    let (asset, bond) = (grown(spot, -dividend, expiry), grown(cash, -rate, expiry));
    let output: Vec<(&str, f64)> = output.collect();
    for &(name, actual) in &output {
        let expected = match name {
            "value" => assets * asset[0] + bond[0],
            "d_spot" | "d_forward" => assets * asset[1],
            "d_expiry" => assets * asset[2] + bond[2],
            "d_spot_expiry" | "d_forward_expiry" => -dividend * assets * asset[1],
            "d_expiry_expiry" => -dividend * assets * asset[2] - rate * bond[2],
            "d_spot_spot" | "d_forward_forward" => 0.0,
            _ if ["vol", "level", "alpha", "beta", "rho", "nu"]
                .iter()
                .any(|x| name.contains(x)) =>
            {
                0.0
            }
            _ if actual.is_finite() => continue,
            _ => f64::NAN,
        };
        assert!(
            (actual - expected).abs() <= 1e-12 * spot,
            "{name} is not {expected} in {output:?}"
        );
    }
}

/// Checks `eval`, and `batch` at each level.
macro_rules! certain {
    ($pricer:ident($($argument:expr),*), $holding:expr, $market:expr) => {
        assert_certain($pricer::eval($($argument),*).iter(), $holding, $market);
        for level in adhoc::SimdLevel::available() {
            let columns = level.scope(|| $pricer::batch($($argument),*)).unwrap();
            assert_certain(columns.iter().map(|(name, column)| (name, column[0])), $holding, $market);
        }
    };
}

#[test]
fn with_no_time_or_no_volatility_each_pricer_is_its_discounted_payoff() {
    let (s, r, q) = (100.0_f64, 0.05, 0.01);
    for ((t, v), (kind, sign)) in
        CERTAIN.into_iter().flat_map(|c| [(c, (Call, 1.0)), (c, (Put, -1.0))])
    {
        for k in [80.0, 103.0, 120.0] {
            let pays = f64::from(sign * (s * ((r - q) * t).exp() - k) > 0.0);
            certain!(
                black_scholes(kind, s, k, v, t, r, q),
                [sign * pays, -sign * pays * k],
                [s, t, r, q]
            );
            certain!(cash_or_nothing(kind, s, k, v, t, r, q), [0.0, pays], [s, t, r, q]);
            certain!(asset_or_nothing(kind, s, k, v, t, r, q), [pays, 0.0], [s, t, r, q]);

            let pays = sign * f64::from(sign * (s - k) > 0.0);
            certain!(black76(kind, s, k, v, t, r), [pays, -pays * k], [s, t, r, r]);
            certain!(bachelier(kind, s, k, v, t, r), [pays, -pays * k], [s, t, r, r]);
            if t == 0.0 || v == 0.0 {
                certain!(
                    sabr(kind, s, k, t, r, v, 0.7, -0.3, 0.4),
                    [pays, -pays * k],
                    [s, t, r, r]
                );
            }
        }
    }
}

#[test]
fn with_no_time_or_no_volatility_a_barrier_is_touched_if_the_forward_is_beyond_it() {
    use Barrier::{DownAndIn, DownAndOut, UpAndIn, UpAndOut};
    let s = 100.0_f64;
    let barriers = [
        (DownAndIn, -1.0, true),
        (DownAndOut, -1.0, false),
        (UpAndIn, 1.0, true),
        (UpAndOut, 1.0, false),
    ];
    for ((t, v), (barrier, towards, knocks_in)) in
        CERTAIN.into_iter().flat_map(|c| barriers.map(|b| (c, b)))
    {
        for (r, q) in [(0.05, 0.01), (0.01, 0.05), (0.03, 0.03)] {
            let forward = s * ((r - q) * t).exp();
            for (level, k) in [-5.0, 3.0, 12.0]
                .into_iter()
                .flat_map(|gap| [80.0, 98.0, 120.0].map(|k| (s + towards * gap, k)))
            {
                let is_touched = [s, forward].iter().any(|x| towards * (x - level) > 0.0);
                for (kind, sign) in [(Call, 1.0), (Put, -1.0)] {
                    let pays =
                        sign * f64::from(is_touched == knocks_in && sign * (forward - k) > 0.0);
                    certain!(
                        single_barrier(kind, barrier, s, k, level, v, t, r, q),
                        [pays, -pays * k],
                        [s, t, r, q]
                    );
                }
            }
        }
    }
}

#[test]
fn exactly_at_the_strike_with_no_uncertainty_every_output_is_nan() {
    macro_rules! all_nan {
        ($($output:expr),*) => { $(assert!($output.iter().all(|(_, number)| number.is_nan()));)* };
    }
    for (t, v) in [(0.0, 0.2), (1.5, 0.0)] {
        for kind in [Call, Put] {
            all_nan!(
                black_scholes::eval(kind, 100.0, 100.0, v, t, 0.03, 0.03),
                black76::eval(kind, 100.0, 100.0, v, t, 0.03),
                bachelier::eval(kind, 100.0, 100.0, v, t, 0.03),
                cash_or_nothing::eval(kind, 100.0, 100.0, v, t, 0.03, 0.03),
                asset_or_nothing::eval(kind, 100.0, 100.0, v, t, 0.03, 0.03),
                single_barrier::eval(
                    kind,
                    Barrier::DownAndOut,
                    100.0,
                    100.0,
                    90.0,
                    v,
                    t,
                    0.03,
                    0.03
                ),
                sabr::eval(kind, 100.0, 100.0, t, 0.03, v, 0.7, -0.3, 0.4)
            );
        }
    }
}

#[test]
fn an_odd_row_changes_no_bit_of_its_neighbours() {
    const ROWS: usize = 19;
    let column =
        |low: f64, step: f64| -> [f64; ROWS] { std::array::from_fn(|k| low + step * k as f64) };
    let ordinary = [column(92.0, 1.3), column(0.1, 0.02), column(0.1, 0.15)];
    // As a column, and the number that takes the place of one of its rows.
    let oddities = [
        (2, 0.0),
        (1, 0.0),
        (0, f64::NAN),
        (1, f64::NAN),
        (2, -1.0),
        (0, f64::INFINITY),
        (1, 1e-200),
    ];
    macro_rules! check {
        (|$s:ident, $v:ident, $t:ident| $($batch:expr),*) => {$(
            for level in adhoc::SimdLevel::available() {
                let run = |[$s, $v, $t]: &[[f64; ROWS]; 3]| level.scope(|| $batch).unwrap();
                let before = run(&ordinary);
                for (odd, (input, number)) in (0..ROWS).flat_map(|row| oddities.map(|o| (row, o))) {
                    let mut columns = ordinary;
                    columns[input][odd] = number;
                    for ((name, before), (_, after)) in before.iter().zip(run(&columns).iter()) {
                        let is_same = |k: usize| before[k].is_finite() && before[k].to_bits() == after[k].to_bits();
                        assert!((0..ROWS).all(|k| k == odd || is_same(k)), "{name} on {level}");
                    }
                }
            }
        )*};
    }
    check!(
        |s, v, t| black_scholes::batch(Call, s, 100.0, v, t, 0.03, 0.01),
        bachelier::batch(Put, s, 100.0, v, t, 0.03),
        cash_or_nothing::batch(Put, s, 100.0, v, t, 0.03, 0.01),
        single_barrier::batch(Call, Barrier::DownAndOut, s, 100.0, 90.0, v, t, 0.03, 0.01),
        sabr::batch(Call, s, 100.0, t, 0.03, v, 0.7, -0.3, 0.4)
    );
}
