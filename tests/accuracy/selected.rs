//! A selection of derivatives against the rows of `pricers.csv` that it has.

use adhoc::prelude::*;

use crate::support::{PRICERS, cases, check_engines, pricer_tolerance};

macro_rules! selections {
    ($($name:ident($($parameter:tt)*) $body:block)*) => {$(
        #[differentiate(select = [d(v), d(S) * d(v), d(v).pow::<2>(), d(T).pow::<3>() * d(K) * d(S)])]
        fn $name($($parameter)*) -> f64 $body
    )*};
}

selections! {
    fused(S: f64, K: f64, v: f64, T: f64) {
        let w = v * T.sqrt();
        let d1 = (S / K).ln() / w + w / 2.0;
        S * norm_cdf(d1) - K * norm_cdf(d1 - w)
    }

    taped(rounds: usize, S: f64, K: f64, v: f64, T: f64) {
        (0..rounds).map(|_| fused(S, K, v, T)).sum()
    }
}

#[test]
fn selected_derivatives() {
    let fields = ["value", "d_v", "d_S_v", "d_v_v", "d_S_K_T_T_T"];
    assert_eq!(<fused::Kernel as adhoc::Kernel>::OUTPUTS, fields);
    assert_eq!(<taped::Kernel as adhoc::Kernel>::OUTPUTS, fields);
    for mut case in cases(PRICERS, "black4") {
        case.expected.retain(|(field, ..)| fields.contains(&field.as_str()));
        assert_eq!(case.expected.len(), fields.len());
        check_engines!(&case, pricer_tolerance, fused(; S, K, v, T));
        check_engines!(&case, pricer_tolerance, taped(1, ; S, K, v, T));
    }
}
