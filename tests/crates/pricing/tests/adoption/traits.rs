//! Traits, their objects, and generic code.

use std::rc::Rc;

use adhoc::prelude::*;
use num_traits::{Float, FloatConst};

#[differentiable]
pub trait Payoff {
    const SCALE: f64 = 1.0;

    fn at(&self, spot: f64) -> f64;

    fn scaled(&self, spot: f64) -> f64 {
        Self::SCALE * self.at(spot)
    }
}

#[differentiable]
pub trait Surface {
    fn vol(&self, strike: f64, years: f64) -> f64;

    fn variance(&self, strike: f64, years: f64) -> f64 {
        self.vol(strike, years).powi(2) * years
    }
}

#[differentiable]
#[derive(Clone, Copy)]
pub struct Power(f64);

#[differentiable]
impl Payoff for Power {
    const SCALE: f64 = 3.0;

    fn at(&self, spot: f64) -> f64 {
        (1.0 + spot * spot).powf(self.0)
    }
}

#[differentiable]
pub struct Constant {
    level: f64,
}

#[differentiable]
impl Surface for Constant {
    fn vol(&self, _: f64, _: f64) -> f64 {
        self.level
    }
}

#[differentiable]
pub struct Skewed {
    coefficients: Vec<f64>,
}

#[differentiable]
impl Surface for Skewed {
    fn vol(&self, strike: f64, years: f64) -> f64 {
        self.coefficients.iter().fold(0.0, |sum, c| sum * strike + c) / years.sqrt()
    }

    fn variance(&self, strike: f64, years: f64) -> f64 {
        self.vol(strike, years) * strike.cos()
    }
}

struct Unseen;

impl Surface for Unseen {
    fn vol(&self, strike: f64, _: f64) -> f64 {
        strike
    }
}

#[differentiable]
pub struct Book {
    x: f64,
    y: f64,
    surface: Box<dyn Surface>,
    shared: Rc<dyn Surface>,
}

pub trait Worth {
    fn worth(&self) -> f64;
}

#[differentiable]
impl Worth for Book {
    #[differentiate(wrt = [self.x, self.y], order = 2)]
    fn worth(&self) -> f64 {
        self.surface.variance(self.x, self.y) * self.shared.vol(self.y, 2.0)
    }
}

#[differentiable]
fn expected<P: Payoff>(payoff: &P, spot: f64) -> f64 {
    0.5 * (payoff.scaled(1.1 * spot) + P::at(payoff, 0.9 * spot))
}

#[differentiable]
fn density<T: Float + FloatConst>(x: T) -> T {
    let half = T::from(0.5).unwrap();
    (-half * x * x).exp() / (T::PI() + T::PI()).sqrt() + T::zero().max(x)
}

#[differentiable]
fn through_f64<T: Float>(y: T) -> T {
    T::from((-y.to_f64().unwrap()).exp()).unwrap()
}

fn skewed() -> Skewed {
    Skewed { coefficients: vec![0.1, -0.2, 0.5] }
}

cases! {
    fn by_bound(x: f64, y: f64) {
        expected(&Power(y), x) + Payoff::at(&Power(x), y)
    }

    fn by_object(x: f64, y: f64, surface: &dyn Surface) {
        x * surface.variance(x, y) + surface.vol(y, 1.0)
    } [&Constant { level: 0.2 }] [&skewed()]

    fn by_local_object(x: f64, y: f64, is_flat: bool) {
        let surface: Box<dyn Surface> =
            if is_flat { Box::new(Constant { level: x }) } else { Box::new(skewed()) };
        surface.variance(x, y)
    } [true] [false]

    fn over_floats(x: f64, y: f64) {
        density(x * y) + through_f64(y)
    }
}

#[differentiate(wrt = [x, y], order = 2)]
fn generic<T: Float>(x: T, y: T) -> T {
    (-x * y).exp() + T::one()
}

#[differentiate(wrt = [x, y], order = 2)]
fn anonymous(x: f64, y: f64, payoff: impl Payoff) -> f64 {
    payoff.scaled(x * y)
}

#[test]
fn the_function_itself_may_be_generic() {
    check!(generic);
    let risk = anonymous::eval(2.0, 1.0, Power(2.0));
    assert_eq!((risk.value, risk.d_x), (75.0, 120.0));
}

#[test]
fn a_method_of_a_trait_has_a_module() {
    let book =
        |x, y| Book { x, y, surface: Box::new(skewed()), shared: Rc::new(Constant { level: 0.4 }) };
    check_on!(book_worth, Book::worth, book);
}

#[test]
#[should_panic(expected = "has not seen its `impl`")]
fn an_object_with_no_attribute_is_refused() {
    let _ = by_object::eval(1.0, 2.0, &Unseen);
}
