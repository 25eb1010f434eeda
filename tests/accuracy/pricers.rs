//! The Black rows of `pricers.csv`, from the formulas as a user would write them.

use adhoc::prelude::*;

use crate::support::{PRICERS, cases, check_engines, pricer_tolerance};

#[differentiate(wrt = [S, K, v, T], order = 7)]
fn black4(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

#[differentiate(wrt = [S, K, sigma, T, r, q], order = 3)]
fn black_scholes(S: f64, K: f64, sigma: f64, T: f64, r: f64, q: f64) -> f64 {
    (-r * T).exp() * black4(S * ((r - q) * T).exp(), K, sigma, T)
}

#[differentiate(select = [d(v), d(S) * d(v), d(v).pow::<2>(), d(T).pow::<3>() * d(K) * d(S)])]
fn selected(S: f64, K: f64, v: f64, T: f64) -> f64 {
    black4(S, K, v, T)
}

#[test]
fn black4_to_order_7() {
    for case in &cases(PRICERS, "black4") {
        assert_eq!(case.expected.len(), 330);
        check_engines!(case, pricer_tolerance, black4(; S, K, v, T));
    }
}

#[test]
fn black_scholes_to_order_3() {
    for case in &cases(PRICERS, "black_scholes") {
        check_engines!(case, pricer_tolerance, black_scholes(; S, K, sigma, T, r, q));
    }
}

#[test]
fn selected_derivatives() {
    let fields = ["value", "d_v", "d_S_v", "d_v_v", "d_S_K_T_T_T"];
    assert_eq!(<selected::Kernel as adhoc::Kernel>::OUTPUTS, fields);
    for mut case in cases(PRICERS, "black4") {
        case.expected.retain(|(field, ..)| fields.contains(&field.as_str()));
        assert_eq!(case.expected.len(), fields.len());
        check_engines!(&case, pricer_tolerance, selected(; S, K, v, T));
    }
}
