//! Declarations, operators, casts, constants and the methods of `f64`.

use std::f64::consts::PI;

use adhoc::prelude::*;
use libm::{exp, pow};

const DAYS: f64 = 365.0;
const STEPS: usize = 12;
const DEGREE: i32 = 3;
static SCALE: f64 = 0.75;

struct Units;

impl Units {
    const BASIS_POINT: f64 = 1e-4;
}

cases! {
    fn shadowing(x: f64, y: f64) {
        let x = x * y;
        let y = {
            let x = x.sin();
            x + y
        };
        x / y
    }

    fn tuples(x: f64, y: f64) {
        let (a, (b, _), ..) = (x * y, (x - y, 7), "unused", 1.0);
        let pair: (f64, f64) = (a * b, 2.0);
        pair.0 * pair.1 + a
    }

    #[allow(clippy::needless_late_init)]
    fn assignment(mut x: f64, y: f64) {
        let mut a = 1.0;
        let b;
        a += x;
        a *= a;
        a -= y;
        a /= y;
        x %= 0.7;
        b = a * x;
        (a, x) = (x, a);
        let mut pair = (a, b);
        pair.1 *= y;
        pair.0 - pair.1 * x
    }

    fn constants(x: f64, y: f64) {
        const HALF: f64 = 1.0 / 2.0;
        const TURN: f64 = 2.0 * PI;
        let root = (2.0 * PI).sqrt();
        x * y / DAYS + HALF * x * x / root + TURN * y * SCALE + x * Units::BASIS_POINT
            + y.powf(std::f64::consts::E) * 2_f64.ln()
    }

    fn casts(x: f64, y: f64, n: u8, single: f32, is_on: bool) {
        let whole = (x * 1.1) as i64;
        x * (n as f64) + y * y * f64::from(single) + x * y * (is_on as u8 as f64)
            + y / STEPS as f64 + x * whole as f64 + x * (1 + 2) as f64
    } [3, 0.1, true] [200, -2.5, false]

    fn path_forms(x: f64, y: f64) {
        f64::sqrt(y) * <f64>::exp(x) + f64::powi(x, 3) + f64::mul_add(x, y, 1.0)
            + f64::max(0.5, x) + adhoc::norm_cdf(x * y) + std::primitive::f64::ln(y)
    }

    fn libm_functions(x: f64, y: f64) {
        libm::erfc(x) * exp(y) + libm::log(y) + pow(y, x) + libm::tgamma(y) + erf(x)
    }

    fn powers(x: f64, y: f64, n: i32) {
        x.powi(-3) + y.powi(5) + (x * y).powi(n) + x.powi(DEGREE) + x.powf(3.0) + y.powf(-0.5)
            + 2.0_f64.powf(x) + y.powi(40) * 1e-20 + x.powi(0) + x.powi(1)
    } [0] [1] [4] [-2]

    fn composites(x: f64, y: f64) {
        (x * x + 1.0).log(y + 1.0) + x.mul_add(y, x) + x.to_radians() * y.to_degrees()
            + x.sin_cos().1 * y + (x * y).fract() * x + x.rem_euclid(y) * y
    }

    fn kinks(x: f64, y: f64) {
        x.abs() * y + x.max(y) * x + x.min(y).powi(2) + (x * y).clamp(-1.0, 2.0) * y
            + x.clamp(y - 2.0, y) * x + y.copysign(x) * x + x % y * x
    }

    fn steps(x: f64, y: f64) {
        x.signum() * y * y + x.floor() * x * y + y.ceil() * x + x.round() * y + y.trunc() * x * x
    }

    #[allow(clippy::op_ref, clippy::clone_on_copy)]
    fn references(x: f64, y: f64, rate: &f64) {
        let r = &x;
        let &z = &y;
        *r * z + r * &y + x.clone() * rate + (*rate * y).exp() + rate.powf(x)
    } [&0.3]

    #[allow(unused_variables)]
    fn constant_result(x: f64, y: f64) { 4.0 }

    #[allow(unused_variables)]
    fn identity(x: f64, y: f64) { y }
}

#[differentiate(wrt = [a, b])]
fn tie(a: f64, b: f64) -> [f64; 4] {
    [a.max(b), a.min(b), (a - b).abs(), a.clamp(b, 5.0)]
}

#[test]
fn ties_follow_the_contract() {
    let slopes = tie::eval(2.0, 2.0).map(|output| (output.d_a, output.d_b));
    assert_eq!(slopes, [(1.0, 0.0), (0.0, 1.0), (1.0, -1.0), (1.0, 0.0)]);
}

#[test]
fn values_on_nan_are_those_of_std() {
    for level in adhoc::SimdLevel::available() {
        let [max, min, abs, clamp] = level.scope(|| tie::batch(f64::NAN, 2.0)).unwrap();
        assert_eq!([max.value[0], max.d_a[0], max.d_b[0]], [2.0, 0.0, 1.0]);
        assert_eq!([min.value[0], min.d_a[0], min.d_b[0]], [2.0, 0.0, 1.0]);
        assert!(abs.iter().chain(clamp.iter()).all(|(_, column)| column[0].is_nan()));
    }
}

#[differentiate(wrt = [x], order = 2)]
fn logarithm(x: f64) -> f64 {
    x.ln()
}

#[test]
fn outside_the_domain_no_derivative_is_finite() {
    assert!(logarithm::eval(-2.0).iter().all(|(_, number)| number.is_nan()));
    let columns = logarithm::batch(&[1.0, -2.0, 4.0]).unwrap();
    assert!(columns.d_x[1].is_nan());
    assert_eq!([columns.d_x[0], columns.d_x[2]], [1.0, 0.25]);
}
