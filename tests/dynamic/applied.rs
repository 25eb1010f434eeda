//! `apply` and `eval_on`: kernels on the other numbers.

use adhoc::prelude::*;
use adhoc::{Lanes, SimdLevel, Tape, Var, derivatives, directional, gradient, hessian, jacobian};

use crate::support::{PRICERS, assert_close, cases, pricer_tolerance};

macro_rules! black {
    ($($name:ident($($arguments:tt)*))*) => {$(
        #[differentiate($($arguments)*)]
        fn $name(S: f64, K: f64, v: f64, T: f64) -> f64 {
            let w = v * T.sqrt();
            let d1 = (S / K).ln() / w + w / 2.0;
            S * norm_cdf(d1) - K * norm_cdf(d1 - w)
        }
    )*};
}

black! {
    first(wrt = [S, K, v, T])
    second(wrt = [S, K, v, T], order = 2)
    selected(select = [d(S) * d(K), d(v) * d(T)])
    greeks(wrt = [S, v], order = 2)
}

#[test]
fn apply_is_right_at_every_order_whatever_was_compiled() {
    const NAMES: [&str; 4] = ["S", "K", "v", "T"];
    macro_rules! check {
        ($($kernel:ident)*) => {$(
            for case in cases(PRICERS, "black4") {
                fn f<T: Real>(x: &[T]) -> T {
                    $kernel::apply(x[0], x[1], x[2], x[3])
                }
                let point = NAMES.map(|name| case.point[name]);
                let row = |inputs: &[usize]| {
                    let field = inputs.iter().fold("d".to_owned(), |field, &k| field + "_" + NAMES[k]);
                    case.expected.iter().find(|row| row.0 == field).map_or(case.expected[0].2, |row| row.2)
                };
                for (inputs, actual) in derivatives(|x| f(x), &point, 7).iter() {
                    assert_close(actual, row(inputs), pricer_tolerance(inputs.len()));
                }
                assert_close(f(&point), row(&[]), 1e-12);
                assert_close(gradient(f, &point).1[3], row(&[3]), 1e-12);
                assert_close(directional(|x| f(x), &point, &[0.0, 1.0, 0.0, 0.0]).1, row(&[1]), 1e-12);
                assert_close(hessian(f, &point).2[2][0], row(&[0, 2]), 1e-12);
                assert_close(gradient(|x| hessian(f, x).2[1][2], &point).1[3], row(&[1, 2, 3]), 1e-10);
                assert_close(gradient(f, &point.map(Lanes::<5>::from)).1[0].0[4], row(&[0]), 1e-12);
            }
        )*};
    }
    check!(first second selected);
}

#[test]
fn a_call_is_one_node() {
    let tape = Tape::new();
    let x = tape.inputs(&[100.0, 95.0, 0.2, 0.5]);
    let _ = (first::apply(x[0], x[1], x[2], x[3]), selected::apply(x[0], x[1], x[2], x[3]));
    assert_eq!(tape.len(), 4 + 2);

    let tape = Tape::new();
    let [spot, vol] = [100.0, 0.2].map(|x| tape.input_along(x, [1.0]));
    let _ = greeks::apply(spot, 95.0, vol, 0.5);
    assert_eq!(tape.len(), 2 + 1);
}

#[test]
fn the_taped_gradient_of_vega_is_vanna_and_volga() {
    for case in cases(PRICERS, "black4") {
        let [spot, strike, vol, expiry] = ["S", "K", "v", "T"].map(|name| case.point[name]);
        let (vega, slopes) =
            gradient(|x| greeks::eval_on(x[0], strike, x[1], expiry).d_v, &[spot, vol]);
        for (actual, field) in [(vega, "d_v"), (slopes[0], "d_S_v"), (slopes[1], "d_v_v")] {
            assert_close(actual, case.expected.iter().find(|row| row.0 == field).unwrap().2, 1e-12);
        }
    }
}

struct Market {
    spot: f64,
    rates: Vec<f64>,
}

#[differentiate(wrt = [market.spot, weights])]
fn basket(market: &Market, weights: &[f64; 2], scale: f64) -> (f64, f64) {
    (market.spot * weights[0] * market.rates[0], weights[1] * weights[1] * scale)
}

#[test]
fn fields_follow_their_struct_and_arrays_hold_the_numbers() {
    let market = Market { spot: f64::NAN, rates: vec![0.5] };
    let both = |x: &[adhoc::Var]| {
        <[_; 2]>::from(basket::apply(&market, x[0], &[x[1], x[2]], 10.0)).to_vec()
    };
    assert_eq!(
        jacobian(both, &[2.0, 3.0, 4.0]),
        (vec![3.0, 160.0], vec![vec![1.5, 1.0, 0.0], vec![0.0, 0.0, 80.0]])
    );
}

#[differentiate(wrt = [x, y])]
fn apart(x: f64, y: f64) -> [f64; 3] {
    [x.sqrt(), y * y, x * y]
}

#[test]
fn a_result_records_only_the_active_inputs_that_it_depends_on() {
    let tape = Tape::new();
    let x = tape.input(4.0);
    let _ = apart::apply(x, Var::from(3.0));
    assert_eq!(
        tape.to_string(),
        "v0 = input\nv1 = gradient: d/dv0 = 0.25\nv2 = gradient: d/dv0 = 3"
    );
}

#[test]
fn lanes_of_any_width_are_rows_at_every_level() {
    fn f<T: Real>(x: &[T]) -> T {
        let [root, square, product] = apart::apply(x[0], x[1]);
        let [.., passive] = apart::apply(T::from(2.0), product);
        // The lane with an infinite slope is the one not taken.
        T::select(x[0].is_above(0.0.into()), root, square) + passive
    }
    fn check<const N: usize>() {
        let point = [0.0, 3.0].map(|start| Lanes::<N>(std::array::from_fn(|k| start + k as f64)));
        let (values, slopes) = gradient(f, &point);
        for lane in 0..N {
            let (value, expected) = gradient(f, &point.map(|x| x.0[lane]));
            assert_close(values.0[lane], value, 1e-15);
            (0..2).for_each(|k| assert_close(slopes[k].0[lane], expected[k], 1e-15));
        }
    }
    for level in SimdLevel::available() {
        [check::<3>, check::<8>, check::<11>].into_iter().for_each(|check| level.scope(check));
    }
}

#[test]
#[should_panic(expected = "was kept across a rewind")]
fn a_stale_argument_is_refused_on_lanes() {
    let tape = Tape::<Lanes<8>>::new();
    let (x, mark) = (tape.input(1.0.into()), tape.mark());
    let stale = x * x;
    tape.rewind(mark);
    let _ = apart::apply(x, stale);
}

#[differentiate(wrt = [market.spot])]
fn stepped(market: &Market) -> f64 {
    market.spot * market.rates[market.spot as usize]
}

#[test]
#[should_panic(expected = "`market.spot` differs")]
fn passive_code_is_not_run_on_a_stale_field() {
    let market = Market { spot: 0.5, rates: vec![2.0, 3.0] };
    assert_eq!(stepped::apply(&market, 0.5), 1.0);
    let _ = stepped::apply(&market, 1.5);
}

#[differentiate(wrt = [x])]
fn looked_up(x: f64, table: &[f64]) -> f64 {
    x * x * table[x.exp() as usize]
}

#[test]
fn each_lane_runs_the_passive_code_as_a_row() {
    let slopes =
        gradient(|x| looked_up::apply(x[0], &[10.0, 20.0, 30.0]), &[Lanes([-1.0, 0.5, 1.0])]).1;
    assert_eq!(slopes[0].0, [-20.0, 20.0, 60.0]);
}

#[differentiable(derivatives = sine_derivatives, order = 2)]
fn sine(x: f64) -> f64 {
    x.sin()
}

fn sine_derivatives(x: f64) -> [f64; 2] {
    [x.cos(), -x.sin()]
}

#[differentiate(wrt = [x], order = 2)]
fn ruled(x: f64) -> f64 {
    sine(x)
}

#[test]
fn a_users_rule_serves_a_second_order_tape() {
    assert_eq!(
        hessian(|x| ruled::apply(x[0]), &[0.5]),
        (0.5_f64.sin(), vec![0.5_f64.cos()], vec![vec![-0.5_f64.sin()]])
    );
}

#[test]
fn also_a_tape_of_a_tape() {
    let slope = |x: &[adhoc::Var]| gradient(|y| ruled::apply(y[0]), x).1[0];
    assert_eq!(gradient(slope, &[0.5]), (0.5_f64.cos(), vec![-0.5_f64.sin()]));
}

#[test]
#[should_panic(expected = "`ruled` calls a function with its own rule")]
fn and_is_never_taken_for_a_constant_beyond_it() {
    derivatives(|x| ruled::apply(x[0]), &[0.5], 3);
}
