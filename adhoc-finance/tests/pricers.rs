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
