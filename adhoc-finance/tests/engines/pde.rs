use adhoc::evolution::{self, Checkpoints};
use adhoc_finance::OptionType::{Call, Put};
use adhoc_finance::model::{Diffusion, Flat};
use adhoc_finance::monte_carlo::Simulation;
use adhoc_finance::pde::CrankNicolson;
use adhoc_finance::product::{European, Payoff};
use adhoc_finance::random::Sobol;
use adhoc_finance::{black_scholes, cash_or_nothing};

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
