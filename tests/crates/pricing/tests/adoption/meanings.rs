//! Names that the user has given another meaning, and values that the host must agree on.

use std::ops::Deref;

use adhoc::prelude::*;

#[differentiable]
trait Smooth {
    fn abs(&self) -> f64;
}

#[differentiable]
impl Smooth for f64 {
    fn abs(&self) -> f64 {
        (self * self + 16.0).sqrt()
    }
}

#[differentiable]
struct Account {
    accrued: f64,
}

#[differentiable]
impl Clone for Account {
    fn clone(&self) -> Self {
        Self { accrued: self.accrued.sin() }
    }
}

#[differentiable]
pub struct Market {
    spot: f64,
    vol: f64,
}

#[differentiable]
pub struct Model {
    market: Market,
}

#[differentiable]
impl Deref for Model {
    type Target = Market;

    fn deref(&self) -> &Market {
        &self.market
    }
}

#[differentiate(wrt = [model], order = 2)]
fn dereferenced(model: &Model) -> f64 {
    model.spot * model.spot * model.vol
}

#[test]
fn an_input_is_found_through_deref() {
    check_on!(dereferenced, dereferenced, |spot, vol| Model { market: Market { spot, vol } });
}

cases! {
    fn own_extension(x: f64, y: f64) {
        [x].iter().map(|v| v.abs()).sum::<f64>() * (x * y).abs()
    }

    fn own_clone(x: f64, y: f64) {
        [Account { accrued: x * y }].clone()[0].accrued + Account { accrued: x }.clone().accrued
    }
}

/// The same with no attributes, where the first run finds that the kernel is not the function.
mod unseen {
    use adhoc::prelude::*;

    trait Smooth {
        fn tanh(&self) -> f64;
    }

    impl Smooth for f64 {
        fn tanh(&self) -> f64 {
            (self * self + 16.0).sqrt()
        }
    }

    #[differentiate(wrt = [x])]
    fn extension(x: f64) -> f64 {
        [x].iter().map(|v| v.tanh()).sum()
    }

    #[test]
    #[should_panic(expected = "does not mean what it usually does")]
    fn an_extension_is_refused() {
        let _ = extension::eval(3.0);
    }

    /// Doubles what it holds when it is dropped, if it is armed.
    #[differentiable]
    struct Guard<'a> {
        is_armed: bool,
        target: Option<&'a mut f64>,
    }

    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            if let (true, Some(number)) = (self.is_armed, &mut self.target) {
                **number *= 2.0;
            }
        }
    }

    #[differentiable]
    struct Deferred<F: FnMut()>(F);

    impl<F: FnMut()> Drop for Deferred<F> {
        fn drop(&mut self) {
            (self.0)();
        }
    }

    #[differentiate(wrt = [x])]
    fn guarded(x: f64, is_armed: bool) -> f64 {
        let mut total = x * x;
        {
            let mut guard = Guard { is_armed, target: None };
            guard.target = Some(&mut total);
        }
        total
    }

    #[differentiate(wrt = [x])]
    fn deferred(x: f64) -> f64 {
        let mut total = x * x;
        {
            let _later = Deferred(|| total *= 2.0);
        }
        total
    }

    #[test]
    fn a_drop_that_writes_is_refused_in_whichever_run_it_does() {
        assert_eq!(guarded::eval(3.0, false).d_x, 6.0);
        assert!(std::panic::catch_unwind(|| guarded::eval(3.0, true)).is_err());
        assert!(std::panic::catch_unwind(|| deferred::eval(3.0)).is_err());
    }

    struct Account {
        accrued: f64,
    }

    impl Clone for Account {
        fn clone(&self) -> Self {
            Self { accrued: 0.0 }
        }
    }

    #[differentiate(wrt = [x])]
    fn cloned(x: f64) -> f64 {
        [Account { accrued: x }].clone()[0].accrued + x
    }

    #[test]
    fn a_clone_gives_no_number() {
        assert!(cloned::eval(3.0).d_x.is_nan());
    }

    struct Market {
        spot: f64,
    }

    struct Model {
        market: Market,
    }

    impl std::ops::Deref for Model {
        type Target = Market;

        fn deref(&self) -> &Market {
            &self.market
        }
    }

    #[differentiate(wrt = [model.market.spot])]
    fn square(model: &Model) -> f64 {
        model.spot * model.spot
    }

    #[test]
    #[should_panic(expected = "Deref")]
    fn a_deref_is_refused() {
        let _ = square::eval(&Model { market: Market { spot: 3.0 } });
    }
}

fn node(k: f64) -> f64 {
    100.0 + k * k
}

#[differentiate(wrt = [x])]
fn on_log_grid(x: f64) -> f64 {
    let u = x.ln() / 0.01;
    let k = u.floor();
    node(k) + (u - k) * (node(k + 1.0) - node(k))
}

const TABLE: [f64; 8] = [100.0, 101.0, 104.0, 109.0, 116.0, 125.0, 136.0, 149.0];

#[differentiate(wrt = [x])]
fn interpolated(x: f64) -> f64 {
    let u = libm::exp(x);
    let k = u as usize;
    TABLE[k] + u.fract() * (TABLE[k + 1] - TABLE[k])
}

#[test]
fn an_index_and_its_fraction_agree_at_a_knot() {
    let knots: Vec<f64> = (-300..300).map(|i| (f64::from(i) * 0.01).exp()).collect();
    for (&x, value) in knots.iter().zip(on_log_grid::batch(&knots).unwrap().value) {
        crate::assert_near(value, on_log_grid(x));
    }
    let knots = [2.0, 3.0, 4.0, 5.0, 6.0].map(f64::ln);
    for (x, value) in knots.into_iter().zip(interpolated::batch(&knots).unwrap().value) {
        crate::assert_near(value, interpolated(x));
        crate::assert_near(interpolated::eval(x).value, interpolated(x));
    }
}

mod first {
    #[adhoc::differentiable]
    pub fn scale(x: f64) -> f64 {
        2.0 * x
    }
}

mod second {
    #[adhoc::differentiable]
    pub fn scale(x: f64) -> f64 {
        3.0 * x
    }
}

#[test]
fn each_function_has_the_names_of_its_own_block() {
    use first::scale;

    #[differentiable]
    fn helper(x: f64) -> f64 {
        scale(x)
    }

    {
        use second::scale;

        #[differentiate(wrt = [x])]
        fn both(x: f64) -> f64 {
            helper(x) + 10.0 * scale(x)
        }

        assert_eq!(both::eval(1.0).d_x, 32.0);
    }
}
