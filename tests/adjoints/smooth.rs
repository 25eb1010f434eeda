use adhoc::{derivatives, smooth};

use crate::check::assert_near;

#[test]
fn outside_the_width_they_are_sharp() {
    for width in [0.0, 0.4] {
        for x in [f64::NEG_INFINITY, -3.0, -0.2, 0.2, 3.0, f64::INFINITY] {
            assert_eq!(smooth::step(x, width), f64::from(x > 0.0));
            assert_eq!(smooth::ramp(x, width), x.max(0.0));
            assert_eq!(smooth::max(x, 0.0, width), x.max(0.0));
            assert_eq!(smooth::max(0.0, x, width), x.max(0.0));
        }
        assert!(smooth::step(f64::NAN, width).is_nan() && smooth::ramp(f64::NAN, width).is_nan());
    }
    assert_eq!(smooth::survival([1.0, 0.0, 2.0], 0.4), 0.5);
    assert_eq!(smooth::survival([1.0, -0.3], 0.4), 0.0);
}

#[test]
fn the_step_is_the_slope_of_the_ramp_and_is_balanced() {
    for x in [-0.19, -0.05, 0.0, 0.11] {
        assert_near(
            derivatives(|x| smooth::ramp(x[0], 0.4), &[x], 1).get(&[0]).unwrap(),
            smooth::step(x, 0.4),
            "slope",
        );
        assert_near(smooth::step(x, 0.4) + smooth::step(-x, 0.4), 1.0, "symmetry");
        assert_near(smooth::ramp(x, 0.4) - smooth::ramp(-x, 0.4), x, "parity");
    }
}

#[test]
fn two_derivatives_of_the_step_meet_at_its_ends() {
    for x in [-0.5 + 1e-9, 0.5 - 1e-9] {
        let step = derivatives(|x| smooth::step(x[0], 1.0), &[x], 2);
        assert!(step.get(&[0]).unwrap().abs() < 1e-12 && step.get(&[0, 0]).unwrap().abs() < 1e-7);
    }
}

#[test]
#[should_panic(expected = "a width of -1 cannot smooth anything")]
fn a_negative_width_is_refused() {
    smooth::step(1.0, -1.0);
}
