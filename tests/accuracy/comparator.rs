//! The comparison that the other tests rest on is itself fed wrong answers.

use crate::support::{PRICERS, cases, is_close, pricer_tolerance};

#[test]
fn accepts_rounding() {
    for expected in [3.5, -3.5, 1e-200, -1e200] {
        assert!(is_close(expected * (1.0 + 1e-13), expected, 1e-12));
        assert!(is_close(expected * (1.0 - 1e-13), expected, 1e-12));
    }
}

#[test]
fn rejects_errors_of_either_sign() {
    for expected in [3.5, -3.5, 1e-200, -1e200] {
        for wrong in [1.0 + 1e-11, 1.0 - 1e-11, -1.0, 0.0, f64::NAN, f64::INFINITY] {
            assert!(!is_close(expected * wrong, expected, 1e-12), "{wrong} times {expected}");
        }
    }
    for wrong in [1e-100, -1e-100, f64::NAN] {
        assert!(!is_close(wrong, 0.0, 1e-12));
    }
    assert!(!is_close(1.0, f64::INFINITY, 1e-12));
}

fn check_with_gamma_times(factor: f64) {
    let case = &cases(PRICERS, "black4")[0];
    let planted = case.expected.iter().map(|(field, _, value)| {
        (field.as_str(), if field == "d_S_S" { value * factor } else { *value })
    });
    case.check("a test", planted, pricer_tolerance);
}

#[test]
fn a_case_accepts_its_own_values() {
    check_with_gamma_times(1.0);
}

#[test]
#[should_panic(expected = "d_S_S: ")]
fn a_case_rejects_one_value_too_high() {
    check_with_gamma_times(1.0 + 1e-11);
}

#[test]
#[should_panic(expected = "d_S_S: ")]
fn a_case_rejects_one_value_too_low() {
    check_with_gamma_times(1.0 - 1e-11);
}

#[test]
#[should_panic(expected = "no field value")]
fn a_case_rejects_a_missing_value() {
    cases(PRICERS, "black4")[0].check("a test", std::iter::empty(), pricer_tolerance);
}
