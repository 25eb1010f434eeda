//! `if`, `match`, `return` and conditions.

use adhoc::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Payoff {
    Call,
    Put,
    Power(f64),
    Capped { cap: f64 },
}

const CUTOFF: f64 = 1.0;
const IS_ENABLED: bool = true;

cases! {
    fn options(x: f64, y: f64, floor: Option<f64>) {
        let capped = if x > 1.0 { Some(x * y) } else { None };
        floor.unwrap_or(y * y) * capped.unwrap_or(x) + if let Some(cap) = capped { cap } else { y }
    } [None] [Some(0.5)]

    fn chain(x: f64, y: f64) {
        if x < 0.0 { x * x * y } else if x <= y { x.ln() * y } else { (x - y).sqrt() }
    }

    fn connectives(x: f64, y: f64) {
        let is_inside = x > 0.5 && !(y >= 3.0 && x > 0.0) || x == 7.0;
        let differs = (x > CUTOFF) != (y > 1.0);
        let a = if is_inside & IS_ENABLED { x * y } else { x / y };
        if differs | x.is_nan() || y.is_infinite() { a * a } else { a.sin() }
    }

    fn assigned_in_branches(x: f64, y: f64) {
        let (mut a, b);
        a = x;
        if x > y {
            a *= y;
            b = 2.0;
        } else {
            if y > 2.0 {
                a = a.exp();
            }
            b = y * y;
        }
        a * b
    }

    fn early_returns(x: f64, y: f64) {
        if x < 0.0 {
            return y * y;
        }
        let mut root = x.sqrt();
        if y > 1.0 {
            if y > 3.0 {
                return root * y;
            }
            root += y;
        }
        let z = if x > 1.5 { return x / y } else { root * root * y };
        z.ln()
    }

    fn tuples_from_branches(x: f64, y: f64, is_call: bool) {
        let (sign, payoff) = if is_call { (1.0, x - y) } else { (-1.0, y * y - x) };
        sign * payoff * x
    } [true] [false]

    fn on_an_enum(x: f64, y: f64, payoff: Payoff) {
        match payoff {
            Payoff::Call | Payoff::Put if x > 2.0 => return x * y,
            Payoff::Call => (x - y).max(0.0) * x,
            Payoff::Put => (y - x).max(0.0) * y,
            Payoff::Power(exponent) => y.powf(exponent) * x,
            Payoff::Capped { cap } => (x * y).min(cap),
        }
    } [Payoff::Call] [Payoff::Put] [Payoff::Power(1.5)] [Payoff::Capped { cap: 0.7 }]

    fn imported_variants(x: f64, y: f64, payoff: Payoff) {
        use Payoff::*;
        let sign = match payoff {
            Call => 1.0,
            Put => -1.0,
            _ => unreachable!(),
        };
        let extra = if payoff == Call || payoff == Power(2.0) || matches!(payoff, Power(_)) { x } else { 0.0 };
        sign * norm_cdf(sign * x * y) + extra
    } [Payoff::Call] [Payoff::Put]

    fn on_numbers(x: f64, y: f64, n: u32) {
        let a = match x {
            ..0.0 => y,
            z if z > y => z * z,
            z => z * y,
        };
        let b = match (n, y > 1.0, x * y) {
            (0, true, product) => product,
            (1..=3, _, product) => product * product,
            _ => 1.0,
        };
        match x.partial_cmp(&y) {
            Some(std::cmp::Ordering::Less) => a * b,
            _ => a + b,
        }
    } [0] [2] [9]

    fn on_text(x: f64, y: f64, kind: &str) {
        match kind {
            "product" => x * y,
            _ if kind.starts_with('q') => x / y,
            other => panic!("no kind {other}, at {x}"),
        }
    } ["product"] ["quotient"]

    fn if_let(x: f64, y: f64, cap: Option<f64>, floor: Option<f64>) {
        let mut a = if let Some(cap) = cap { (x * y).min(cap) } else { x * y };
        if let Some(floor) = floor && x > floor && let Some(cap) = cap {
            a *= cap * x + floor;
        }
        let Some(level) = floor else { return a * y };
        a * x * level
    } [None, None] [Some(0.7), None] [Some(0.7), Some(0.5)] [None, Some(0.5)]

    fn labelled_block(x: f64, y: f64) {
        let a = 'found: {
            if (0.5..2.0).contains(&x) {
                break 'found x * x;
            }
            y.ln()
        };
        a * y
    }

    fn assertions(x: f64, y: f64) {
        assert!(y > 0.0 && x.is_finite(), "{y} must be positive, at {}", x);
        debug_assert_ne!(x, y);
        if cfg!(debug_assertions) { x * y } else { x / y }
    }
}

#[test]
#[should_panic(expected = "-1 must be positive")]
fn an_assertion_fires_in_a_batch() {
    let _ = assertions::batch(1.5, &[1.0, -1.0]);
}

#[test]
fn text_can_differ_by_row() {
    let owned = vec!["product".to_owned(), "quotient".to_owned()];
    assert_eq!(on_text::batch(6.0, 2.0, &["product", "quotient"]).unwrap().value, [12.0, 3.0]);
    assert_eq!(on_text::batch(6.0, 2.0, &owned).unwrap().value, [12.0, 3.0]);
    assert_eq!(on_text::batch(6.0, 2.0, &owned[1]).unwrap().value, [3.0]);
}
