use adhoc::evolution::{self, Checkpoints};
use adhoc::prelude::*;
use adhoc_finance::OptionType::{Call, Put};
use adhoc_finance::model::{Diffusion, Dupire, Flat, Inputs, Volatility};
use adhoc_finance::monte_carlo::Simulation;
use adhoc_finance::pde::CrankNicolson;
use adhoc_finance::product::{European, Payoff};
use adhoc_finance::random::Sobol;
use adhoc_finance::{Error, black_scholes, cash_or_nothing};

use crate::support::assert_close;
use crate::{growing_vol_greeks, growing_vol_model, size, skewed, unit, values};

fn call(strike: f64, expiry: f64) -> European {
    European::new(Payoff::vanilla(Call, strike), expiry)
}

#[test]
fn adjoints_are_tangents() {
    let (points, steps) = size((10_000, 360), (101, 12));
    let pde = CrankNicolson::new(skewed(), call(2.5, 1.0), points, steps).unwrap();
    let point = values(pde.inputs());
    let reversal = evolution::gradient(&pde, &point, Checkpoints::every(19)).unwrap();
    for k in size(vec![0, 1, 2, 13, 16, 17, 18], (0..point.len()).collect()) {
        let (value, tangent) = adhoc::directional(
            |x| evolution::value(&pde, x).unwrap(),
            &point,
            &unit(point.len(), k),
        );
        assert_close(reversal.value, value, 1e-12);
        assert_close(reversal.gradient[k], tangent, 1e-11);
    }
}

#[test]
fn checkpoints_give_what_one_tape_does() {
    let pde = CrankNicolson::new(growing_vol_model(), call(2.6, 1.2), 40, 10).unwrap();
    let point = values(pde.inputs());
    let (_, gradient, hessian) = adhoc::hessian(|x| evolution::value(&pde, x).unwrap(), &point);
    for checkpoints in [Checkpoints::every(3), Checkpoints::binomial(2)] {
        let reversal = evolution::hessian(&pde, &point, checkpoints).unwrap();
        reversal.gradient.iter().zip(&gradient).for_each(|(&a, &b)| assert_close(a, b, 1e-13));
        reversal
            .hessian
            .concat()
            .into_iter()
            .zip(hessian.concat())
            .for_each(|(a, b)| assert_close(a, b, 1e-11));
    }
}

#[test]
fn a_constant_rational_factor_converges_to_black_and_scholes_at_second_order() {
    let worst_error = |refinement: usize| {
        let pde = CrankNicolson::new(
            growing_vol_model(),
            call(2.6, 1.2),
            100 * refinement,
            20 * refinement,
        )
        .unwrap();
        let point = values(pde.inputs());
        let (value, gradient, along_spot) =
            adhoc::hessian_vector(|x| evolution::value(&pde, x).unwrap(), &point, &unit(6, 0));
        let greeks = [&[value], &gradient[..], &along_spot[..1]].concat();
        greeks
            .iter()
            .zip(growing_vol_greeks())
            .map(|(a, b)| (a / b - 1.0).abs())
            .fold(0.0, f64::max)
    };
    let (coarse, fine) = (worst_error(1), worst_error(6));
    assert!(fine < 5e-4 && fine < coarse / 20.0, "{coarse} then {fine}");
}

#[test]
fn puts_digitals_and_dividends() {
    let model = Diffusion::new(100.0, 0.03, Flat(0.3)).dividend(0.05);
    let vanilla = black_scholes::eval(Put, 100.0, 130.0, 0.3, 2.0, 0.03, 0.05);
    let digital = cash_or_nothing::eval(Put, 100.0, 130.0, 0.3, 2.0, 0.03, 0.05);
    for (payoff, exact) in [
        (
            Payoff::vanilla(Put, 130.0),
            [vanilla.value, vanilla.d_spot, vanilla.d_dividend, vanilla.d_strike],
        ),
        (
            Payoff::digital(Put, 130.0),
            [digital.value, digital.d_spot, digital.d_dividend, digital.d_strike],
        ),
    ] {
        let pde = CrankNicolson::new(model.clone(), European::new(payoff, 2.0), 401, 60).unwrap();
        let risk =
            evolution::gradient(&pde, &values(pde.inputs()), Checkpoints::every(60)).unwrap();
        let greeks = [risk.value, risk.gradient[0], risk.gradient[2], risk.gradient[5]];
        greeks.into_iter().zip(exact).for_each(|(a, b)| assert_close(a, b, 1e-3));
    }
}

#[test]
fn it_agrees_with_a_simulation_under_a_skew() {
    let pde = CrankNicolson::new(skewed(), call(2.5, 1.0), 200, 40).unwrap();
    let solved = evolution::gradient(&pde, &values(pde.inputs()), Checkpoints::every(40)).unwrap();
    let simulated =
        Simulation::new(skewed(), call(2.5, 1.0), Sobol(1)).steps(32).paths(4096).run().unwrap();
    assert_close(simulated.prices[0].value, solved.value, 0.005);
    [0, 1, 2, 14, 17, 18]
        .into_iter()
        .for_each(|k| assert_close(simulated.gradients[0][k].value, solved.gradient[k], 0.015));
}

/// The gradient, and the row of the Hessian for the input so many before the last.
fn second_order<V: Volatility + 'static>(
    pde: &CrankNicolson<V>,
    point: &[f64],
    back: usize,
) -> [Vec<f64>; 2] {
    let direction = unit(point.len(), point.len() - 1 - back);
    let (_, gradient, row) =
        adhoc::hessian_vector(|x| evolution::value(pde, x).unwrap(), point, &direction);
    [gradient, row]
}

fn smile() -> Diffusion<Dupire> {
    Diffusion::new(
        100.0,
        0.03,
        Dupire::new(&[1.0], &[80.0, 100.0, 120.0], &[[0.3, 0.2, 0.22]]).unwrap(),
    )
}

#[test]
fn the_gamma_in_the_strike_solves_dupires_equation() {
    let between = |strike: f64| 0.2 + 0.02 * (strike / 100.0).ln() / 1.2_f64.ln();
    // A grid also serves strikes near its own.
    for (made_for, strike, vol) in [
        (103.0, 103.0, between(103.0)),
        (103.0, 106.5, between(106.5)),
        (103.0, 101.7, between(101.7)),
        (130.0, 130.0, 0.22),
        (75.0, 75.0, 0.3),
    ] {
        let pde = CrankNicolson::new(smile(), call(made_for, 1.0), 800, 20).unwrap();
        let [gradient, row] = second_order(&pde, &[100.0, 0.03, 0.3, 0.2, 0.22, 1.0, strike], 0);
        // dC/dT = σ² K² / 2 d²C/dK² - r K dC/dK
        let expected = (gradient[5] + 0.03 * strike * gradient[6]) / (0.5 * (vol * strike).powi(2));
        assert_close(row[6], expected, 1e-2);
    }
}

#[test]
fn mixed_derivatives_in_the_strike_are_differences_of_the_gradient() {
    let pde = |strike: f64| CrankNicolson::new(smile(), call(strike, 1.0), 600, 12).unwrap();
    let [below, above] = [108.0, 112.0].map(|strike| {
        let pde = pde(strike);
        evolution::gradient(&pde, &values(pde.inputs()), Checkpoints::every(1)).unwrap().gradient
    });
    let [_, row] = second_order(&pde(110.0), &values(pde(110.0).inputs()), 0);
    (0..7).for_each(|k| assert_close(row[k], (above[k] - below[k]) / 4.0, 2e-2));
}

/// 30% for 0.37 years and then 20%: a volatility of the user's, with a jump in time.
#[derive(Clone)]
struct Falling;

impl Volatility for Falling {
    fn inputs(&self) -> Result<Inputs, Error> {
        Ok(Vec::new())
    }

    fn order(&self) -> usize {
        2
    }

    fn slice<T: Real>(&self, _: &[T], time: T) -> Vec<T> {
        vec![T::select(time.is_below(0.37.into()), 0.3.into(), 0.2.into())]
    }

    fn at<T: Real>(&self, _: &[T], slice: &[T], _: T) -> T {
        slice[0]
    }
}

/// A call whose volatility is a line through `vol` at `knot`, and has had this `variance` by then.
#[differentiate(wrt = [expiry], order = 2)]
fn after_a_knot(expiry: f64, knot: f64, variance: f64, vol: f64, slope: f64) -> f64 {
    let (time, last) = (expiry - knot, vol + slope * (expiry - knot));
    let total = variance + time * (vol * vol + vol * last + last * last) / 3.0;
    black_scholes(Call, 100.0, 103.0, (total / expiry).sqrt(), expiry, 0.03, 0.0)
}

#[test]
fn derivatives_in_the_expiry_have_what_kinks_in_time_add() {
    let vol = Dupire::new(&[0.0, 0.43, 1.0], &[100.0], &[[0.2], [0.35], [0.2]]).unwrap();
    let variance = 0.43 * (0.2 * 0.2 + 0.2 * 0.35 + 0.35 * 0.35) / 3.0;
    // The last is at a knot, where the derivatives are those from before it.
    for (made_for, expiry) in [(0.8, 0.8), (0.8, 0.83), (0.8, 0.76), (0.25, 0.8), (1.0, 1.0)] {
        let model = Diffusion::new(100.0, 0.03, vol.clone());
        let pde = CrankNicolson::new(model, call(103.0, made_for), 150, 60).unwrap();
        let [gradient, row] = second_order(&pde, &[100.0, 0.03, 0.2, 0.35, 0.2, expiry, 103.0], 1);
        let exact = after_a_knot::eval(expiry, 0.43, variance, 0.35, -0.15 / 0.57);
        assert_close(gradient[5], exact.d_expiry, 2e-3);
        assert_close(row[5], exact.d_expiry_expiry, 1e-2);
    }
    let pde = CrankNicolson::new(Diffusion::new(100.0, 0.03, Falling), call(103.0, 0.74), 150, 60)
        .unwrap();
    let [gradient, row] = second_order(&pde, &values(pde.inputs()), 1);
    let exact = after_a_knot::eval(0.74, 0.37, 0.37 * 0.09, 0.2, 0.0);
    assert_close(gradient[2], exact.d_expiry, 2e-2);
    assert_close(row[2], exact.d_expiry_expiry, 1e-2);
}

#[test]
fn bad_input_is_named() {
    let few = CrankNicolson::new(skewed(), call(2.5, 1.0), 3, 10).unwrap_err();
    assert_eq!(few.to_string(), "the number of points must be at least 8, not 3");
    let pde = CrankNicolson::new(growing_vol_model(), call(2.6, 1.2), 8, 1).unwrap();
    let far = evolution::value(&pde, &[1e6, 0.05, 0.6, 1.5, 1.2, 2.6]).unwrap_err();
    assert_eq!(far.to_string(), "spot must be within the grid that was made, not 1000000");
    assert_eq!(
        evolution::value(&pde, &[1.0]).unwrap_err().to_string(),
        "the number of inputs must be 6, not 1"
    );
}
