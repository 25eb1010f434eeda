//! Methods, constructors, operators and constants of the user's own types.

use std::ops::{Add, AddAssign, Mul, Neg};

use adhoc::prelude::*;

#[differentiable]
#[derive(Clone, Copy, Default)]
pub struct Market {
    spot: f64,
    vol: f64,
}

#[differentiable]
#[derive(Clone)]
pub struct FxPut {
    market: Market,
    strike: f64,
    years: f64,
}

#[differentiable]
impl FxPut {
    const HALF: f64 = 0.5;

    fn new(spot: f64, vol: f64) -> Self {
        Self { market: Market { spot, vol }, strike: 1.1, years: 0.7 }
    }

    fn deviation(&self) -> f64 {
        self.market.vol * self.years.sqrt()
    }

    fn with_strike(mut self, strike: f64) -> Self {
        self.strike = strike;
        self
    }

    fn age(&mut self, years: f64) -> &mut Self {
        self.years -= years;
        self
    }

    #[allow(clippy::boxed_local)]
    fn boxed(self: Box<Self>) -> f64 {
        self.price()
    }
}

#[differentiable]
impl FxPut {
    #[differentiate(wrt = [self.market], order = 2)]
    pub fn price(&self) -> f64 {
        let d = (self.market.spot - self.strike) / self.deviation() + Self::HALF;
        self.strike * norm_cdf(self.deviation() - d) - self.market.spot * norm_cdf(-d)
    }

    #[differentiate(wrt = [self.market.spot], module = spot_risk)]
    fn into_value(self) -> f64 {
        self.market.spot * self.market.spot
    }

    #[differentiate(wrt = [self.years])]
    fn roll(&mut self) -> f64 {
        self.years *= 0.5;
        self.years.sqrt()
    }

    #[differentiate(wrt = [x, y], order = 2)]
    fn of(x: f64, y: f64) -> f64 {
        Self::new(x, y).price()
    }
}

#[differentiate(wrt = [spot, vol], order = 2)]
fn flat(spot: f64, vol: f64, strike: f64, years: f64) -> f64 {
    let (distance, deviation) = (spot - strike, vol * years.sqrt());
    let d = distance / deviation + 0.5;
    strike * norm_cdf(deviation - d) - spot * norm_cdf(-d)
}

#[test]
fn a_method_has_a_module_named_for_its_type() {
    check_on!(fx_put_price, FxPut::price, FxPut::new);
    let put = FxPut::new(1.2, 0.3);
    let (risk, expected) = (fx_put_price::eval(&put), flat::eval(1.2, 0.3, 1.1, 0.7));
    assert_eq!(risk.d_market_spot_market_vol, expected.d_spot_vol);
    assert_eq!(fx_put_of::eval(1.2, 0.3).value, FxPut::of(1.2, 0.3));
}

#[test]
fn methods_cost_what_the_flat_function_does() {
    let operations =
        |text: String| text.lines().find(|l| l.contains("operations")).unwrap().to_owned();
    assert_eq!(operations(fx_put_price::explain()), operations(flat::explain()));
    assert!(fx_put_price::explain().contains("passive code     none"));
}

#[test]
fn self_may_be_owned_or_changed() {
    let mut put = FxPut::new(3.0, 0.3);
    assert_eq!(spot_risk::eval(put.clone()).d_market_spot, 6.0);
    put.years = 8.0;
    assert_eq!(fx_put_roll::eval(&mut put).d_years, 0.125);
    assert_eq!(put.years, 4.0);
}

#[differentiable]
#[derive(Clone, Copy)]
struct Money(f64, f64);

#[differentiable]
impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self::Output {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

#[differentiable]
impl AddAssign<f64> for Money {
    fn add_assign(&mut self, fee: f64) {
        self.0 += fee * self.1;
    }
}

#[differentiable]
impl Neg for Money {
    type Output = Money;

    fn neg(self) -> Money {
        Money(self.1, self.0)
    }
}

#[differentiable]
impl Mul<Money> for f64 {
    type Output = Money;

    fn mul(self, money: Money) -> Money {
        Money(self * money.0, money.1 / self)
    }
}

#[differentiable]
impl From<f64> for Money {
    fn from(amount: f64) -> Self {
        Self(amount, amount.cos())
    }
}

#[differentiable]
#[derive(Clone, Copy)]
pub enum Side {
    Long,
    Short,
}

#[differentiable]
impl Mul<f64> for Side {
    type Output = f64;

    fn mul(self, x: f64) -> f64 {
        match self {
            Side::Long => x,
            Side::Short => -x,
        }
    }
}

#[differentiable]
struct Pair<T> {
    first: T,
    second: T,
}

#[differentiable]
impl<T: Copy + Mul<Output = T>> Pair<T> {
    fn product(&self) -> T {
        self.first * self.second
    }
}

#[differentiable]
mod tables {
    pub const POINTS: usize = 3;
    pub const NODES: [f64; POINTS] = [-0.7, 0.0, 0.7];

    pub struct Rule {
        pub scale: f64,
    }

    impl Rule {
        pub fn integral(&self, f: impl Fn(f64) -> f64) -> f64 {
            let mut sum = 0.0;
            for k in 0..POINTS {
                sum += f(self.scale * NODES[k]) * NODES[(k + 1) % POINTS].cos();
            }
            sum
        }

        pub fn describe(&self) -> String {
            self.scale.to_bits().to_string()
        }
    }
}

#[differentiable]
fn integrand(market: &Market, side: u8) -> impl Fn(f64) -> f64 + '_ {
    move |u: f64| (-market.vol * u * f64::from(side)).exp() * market.spot
}

#[differentiable]
fn floored(x: f64, floor: Option<&dyn Fn(f64) -> f64>) -> f64 {
    match floor {
        Some(f) => f(x),
        None => x,
    }
}

#[differentiable]
fn symmetric(x: f64, y: f64, is_call: bool) -> f64 {
    if is_call { (x * y).exp() } else { x + symmetric(-y, x, true) }
}

cases! {
    fn built(x: f64, y: f64) {
        let mut put = FxPut::new(x, y).with_strike(x * y);
        put.age(0.1 * y).age(0.05);
        put.price() + Box::new(put.clone()).boxed() + FxPut::deviation(&put)
    }

    fn updated(x: f64, y: f64) {
        let market = Market { vol: y, ..Default::default() };
        let moved = Market { spot: x * market.vol, ..market };
        FxPut { market: moved, ..FxPut::new(0.0, 1.0) }.price()
    }

    fn operators(x: f64, y: f64, side: Side) {
        let mut total = y * Money(x, y) + -Money::from(x * y);
        total += x;
        let other: Money = y.into();
        side * (total.0 * total.1 + other.1)
    } [Side::Long] [Side::Short]

    fn generic_struct(x: f64, y: f64) {
        Pair { first: x.sin(), second: y }.product()
    }

    #[differentiate(wrt = [x], module = unrolled, fallback = false)]
    fn in_a_module(x: f64, y: f64) {
        let rule = tables::Rule { scale: y };
        rule.integral(|u| (x * u).exp())
    }

    fn returned_closure(x: f64, y: f64, side: u8) {
        let market = Market { spot: x, vol: y };
        tables::Rule { scale: 0.5 }.integral(integrand(&market, side))
    } [1] [2]

    fn optional_closure(x: f64, y: f64) {
        floored(x * y, Some(&|v| v.max(0.6) * y)) + floored(x.sin(), None)
    }

    fn recursion(x: f64, y: f64, is_call: bool) {
        symmetric(x, 0.2 * y, is_call)
    } [true] [false]
}

#[test]
fn a_method_that_no_kernel_reaches_may_do_anything() {
    assert_eq!(tables::Rule { scale: 0.0 }.describe(), "0");
}

mod instances {
    use adhoc::prelude::*;
    use num_traits::Float;

    #[differentiable]
    pub struct Engine<M>(M);

    macro_rules! engines {
        ($($model:ident $power:literal),*) => {$(
            #[differentiable]
            pub struct $model {
                vol: f64,
            }

            #[differentiable]
            impl Engine<$model> {
                #[differentiate(wrt = [self.0])]
                pub fn price(&self) -> f64 {
                    self.0.vol.powi($power)
                }
            }
        )*};
    }
    engines!(Flat 2, Steep 3);

    #[differentiable]
    impl Engine<f64> {
        #[differentiate(wrt = [x])]
        pub fn scaled(&self, x: f64) -> f64 {
            self.0 * x
        }
    }

    #[test]
    fn type_arguments_tell_modules_apart() {
        assert_eq!(engine_flat_price::eval(&Engine(Flat { vol: 2.0 })).d_self_0_vol, 4.0);
        assert_eq!(engine_steep_price::eval(&Engine(Steep { vol: 2.0 })).d_self_0_vol, 12.0);
        assert_eq!(engine_scaled::eval(&Engine(2.0), 1.0).d_x, 2.0);
        assert_eq!(engine_f64_scaled::eval(&Engine(2.0), 1.0).d_x, 2.0);
    }

    fn years<T: Float>(days: i32) -> T {
        T::from(f64::from(days) / 360.0).unwrap()
    }

    #[differentiable]
    impl<T: Float> Engine<T> {
        #[differentiate(wrt = [rate])]
        pub fn interest(&self, rate: T, days: i32) -> T {
            self.0 * rate * years(days)
        }
    }

    #[test]
    fn passive_code_may_give_a_type_parameter() {
        assert_eq!(engine_interest::eval(&Engine(8.0), 0.03, 90).d_rate, 2.0);
    }
}
