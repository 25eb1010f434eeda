//! Inputs in structs, options and lists.

use adhoc::prelude::*;

use crate::assert_near;

#[differentiable]
pub struct Terms {
    vol: Option<f64>,
    name: String,
    inner: (Quote, u8),
}

#[differentiable]
pub struct Quote(f64);

#[differentiate(wrt = [terms], order = 2)]
fn optional(terms: &Terms) -> f64 {
    terms.vol.unwrap_or(0.25).powi(2) * terms.inner.0.0.sin() + terms.name.len() as f64
}

#[differentiate(wrt = [vol, x])]
fn parameter(vol: Option<f64>, x: f64) -> f64 {
    vol.map_or(x, |vol| vol * x)
}

#[test]
fn an_option_is_a_number_or_has_no_derivatives() {
    let terms = |vol, y| Terms { vol, name: "name".into(), inner: (Quote(y), 0) };
    check_on!(optional, optional, |x, y| terms(Some(x), y));
    let risk = optional::eval(&terms(None, 0.0));
    assert_eq!((risk.d_terms_vol, risk.d_terms_vol_terms_inner_0_0), (0.0, 0.0));
    assert_eq!(risk.d_terms_inner_0_0, 0.0625);
    let columns = parameter::batch(&[Some(2.0), None][..], 3.0).unwrap();
    assert_eq!((columns.d_vol, columns.d_x), (vec![3.0, 0.0], vec![2.0, 1.0]));
    let (_, gradient) = adhoc::gradient(|x| parameter::apply(Some(x[0]), x[1]), &[2.0, 3.0]);
    assert_eq!(gradient, [3.0, 2.0]);
}

#[differentiable]
#[derive(Clone)]
pub struct Pillar {
    years: f64,
    zero: f64,
}

#[differentiable]
pub struct Curve {
    zeros: Vec<f64>,
    pillars: Vec<Pillar>,
}

#[differentiate(wrt = [pillars.zero], order = 2)]
#[differentiate(wrt = [pillars], module = in_everything)]
fn annuity(pillars: &[Pillar]) -> f64 {
    pillars.iter().map(|pillar| (-pillar.zero * pillar.years).exp()).sum()
}

#[differentiable]
impl Curve {
    #[differentiate(wrt = [self.zeros, self.pillars.zero], order = 2)]
    fn worth(&self) -> f64 {
        (-*self.zeros.first().unwrap()).exp() * annuity(&self.pillars)
    }
}

#[differentiate(wrt = [owned, lent])]
#[allow(clippy::ptr_arg)]
fn vectors(owned: Vec<f64>, lent: &Vec<f64>) -> f64 {
    owned.into_iter().zip(lent).map(|(a, b)| a * b).sum()
}

fn pillars() -> Vec<Pillar> {
    vec![Pillar { years: 1.0, zero: 0.02 }, Pillar { years: 3.0, zero: 0.04 }]
}

#[test]
fn a_list_of_structs_has_a_derivative_for_each() {
    let (risk, factor) = (annuity::eval(&pillars()), (-0.12_f64).exp());
    assert_near(risk.d_pillars_zero[1], -3.0 * factor);
    assert_near(risk.d_pillars_zero_pillars_zero[1][1], 9.0 * factor);
    assert_eq!(risk.d_pillars_zero_pillars_zero[0][1], 0.0);
    assert_near(in_everything::eval(&pillars()).d_pillars_years[1], -0.04 * factor);
}

#[test]
fn a_vec_is_a_slice() {
    let curve = Curve { zeros: vec![0.5, 9.0], pillars: pillars() };
    let risk = curve_worth::eval(&curve);
    assert_eq!(risk.d_zeros, [-curve.worth(), 0.0]);
    assert_near(risk.d_zeros_pillars_zero[0][1], 3.0 * (-0.62_f64).exp());
    let columns = curve_worth::batch(&[curve][..]).unwrap();
    assert_eq!(columns.d_zeros[0], [risk.d_zeros[0]]);
    let risk = vectors::eval(vec![1.0, 2.0], &vec![3.0, 4.0]);
    assert_eq!((risk.d_owned, risk.d_lent), (vec![3.0, 4.0], vec![1.0, 2.0]));
}

#[differentiate(wrt = [pair.0[1]])]
fn element_of_a_field(pair: ([f64; 2],)) -> f64 {
    pair.0[0] * pair.0[1]
}

#[test]
fn an_array_may_be_in_a_field() {
    assert_eq!(element_of_a_field::eval(([5.0, 2.0],)).d_pair_0_1, 5.0);
}

#[differentiable]
pub enum Level {
    Mid(f64),
    Sides { bid: f64, ask: f64 },
    Missing,
}

#[differentiate(wrt = [level])]
#[differentiate(wrt = [level.Mid], order = 2, module = by_the_mid)]
fn squared(level: &Level) -> f64 {
    match *level {
        Level::Mid(mid) => mid * mid,
        Level::Sides { bid, ask } => bid * ask,
        Level::Missing => 1.0,
    }
}

#[test]
fn an_enum_has_the_numbers_of_each_variant() {
    let levels = [Level::Mid(3.0), Level::Sides { bid: 2.0, ask: 5.0 }, Level::Missing];
    let columns = squared::batch(&levels[..]).unwrap();
    assert_eq!(columns.value, [9.0, 10.0, 1.0]);
    assert_eq!(columns.d_level_mid, [6.0, 0.0, 0.0]);
    assert_eq!(columns.d_level_sides_bid, [0.0, 5.0, 0.0]);
    assert_eq!(columns.d_level_sides_ask, [0.0, 2.0, 0.0]);
    assert_eq!(by_the_mid::eval(&levels[0]).d_level_mid_level_mid, 2.0);
}
