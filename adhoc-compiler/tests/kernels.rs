//! Generated code and its operation counts, so that a worse compiler is a readable diff.
//!
//! To accept a change: `INSTA_UPDATE=always cargo test -p adhoc-compiler`.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

fn black4() -> TokenStream {
    quote! {
        fn black4(S: f64, K: f64, v: f64, T: f64) -> f64 {
            let w = v * T.sqrt();
            let d1 = (S / K).ln() / w + w / 2.0;
            S * norm_cdf(d1) - K * norm_cdf(d1 - w)
        }
    }
}

fn listing(arguments: TokenStream, function: &TokenStream) -> String {
    let (explanation, code) = adhoc_compiler::preview(arguments, function).unwrap();
    format!("{explanation}\n\n{}", prettyplease::unparse(&syn::parse2(code).unwrap()))
}

#[test]
fn exponential_of_a_sum() {
    let function = quote!(
        fn growth(a: f64, b: f64) -> f64 {
            (a + b).exp()
        }
    );
    insta::assert_snapshot!(listing(quote!(wrt = [a, b], order = 2), &function));
}

#[test]
fn branch_with_passive_code() {
    let function = quote! {
        fn payoff(S: f64, K: f64, curve: &Curve) -> f64 {
            let intrinsic = if S > K { (S - K).powi(2) } else { 0.0 };
            intrinsic * curve.discount()
        }
    };
    insta::assert_snapshot!(listing(quote!(wrt = [S], order = 2), &function));
}

#[test]
fn a_loop_over_a_slice() {
    let function = quote! {
        fn annuity(rates: &[f64], spread: f64, times: &[f64]) -> f64 {
            let mut total = 0.0;
            for (rate, t) in rates.iter().zip(times) {
                total += (-(rate + spread.exp()) * t).exp();
            }
            total
        }
    };
    insta::assert_snapshot!(listing(quote!(wrt = [rates, spread]), &function));
}

#[test]
fn vega_vanna_and_volga() {
    let select = quote!(select = [vega = d(v), vanna = d(S) * d(v), volga = d(v).pow::<2>()]);
    insta::assert_snapshot!(listing(select, &black4()));
}

/// A line for each order from 1 to `highest`.
fn operations(inputs: TokenStream, function: &TokenStream, highest: usize) -> String {
    let count = |order: usize| {
        let order = Literal::usize_unsuffixed(order);
        let (text, _) =
            adhoc_compiler::preview(quote!(wrt = [#inputs], order = #order), function).unwrap();
        format!(
            "order {order}:{}\n",
            text.lines().find(|line| line.trim().starts_with("operations")).unwrap()
        )
    };
    (1..=highest).map(count).collect()
}

#[test]
fn operations_of_the_black_scholes_tensor() {
    insta::assert_snapshot!(operations(quote!(S, K, v, T), &black4(), 7));
}

#[test]
fn operations_with_rates() {
    let function = quote! {
        fn call(S: f64, K: f64, v: f64, T: f64, r: f64, q: f64) -> f64 {
            let w = v * T.sqrt();
            let d1 = ((S / K).ln() + (r - q + 0.5 * v * v) * T) / w;
            S * (-q * T).exp() * norm_cdf(d1) - K * (-r * T).exp() * norm_cdf(d1 - w)
        }
    };
    insta::assert_snapshot!(operations(quote!(S, K, v, T, r, q), &function, 3));
}

#[test]
fn operations_of_a_barrier() {
    let function = quote! {
        fn down_and_out(S: f64, K: f64, v: f64, T: f64, H: f64, r: f64) -> f64 {
            let (w, bond, image) = (v * T.sqrt(), K * (-r * T).exp(), H * H / S);
            let (x, y) = ((S / bond).ln() / w + w / 2.0, (image / bond).ln() / w + w / 2.0);
            let mirrored = image * norm_cdf(y) - bond * norm_cdf(y - w);
            S * norm_cdf(x) - bond * norm_cdf(x - w) - (H / S).powf(2.0 * r / (v * v) - 1.0) * mirrored
        }
    };
    insta::assert_snapshot!(operations(quote!(S, K, v, T, H, r), &function, 3));
}

#[test]
fn operations_of_a_formula_with_no_density() {
    let function = quote! {
        fn sabr_backbone(F: f64, K: f64, alpha: f64, beta: f64, rho: f64, nu: f64) -> f64 {
            let local = alpha * (F * K).powf(0.5 * (beta - 1.0));
            let z = nu / local * (F / K).ln();
            local * z / (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln()
        }
    };
    insta::assert_snapshot!(operations(quote!(F, K, alpha, beta, rho, nu), &function, 3));
}
