//! Slices among the inputs, which size the outputs.

use adhoc::prelude::*;
use adhoc::{Lanes, Tape, gradient, hessian};

/// `x` times the sum of the products of neighbours, plus the weights' product.
#[differentiate(wrt = [x, curve, weights], order = 2)]
fn chain(x: f64, curve: &[f64], weights: [f64; 2]) -> f64 {
    x * curve.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>()
        + weights[0] * weights[1] * curve.iter().sum::<f64>()
}

const CURVE: &[f64] = &[1.0, 2.0, 4.0];

#[test]
fn fields_nest_in_the_order_of_the_parameters() {
    let output = chain::eval(10.0, CURVE, [3.0, 5.0]);
    assert_eq!((output.value, output.d_x, output.d_weights), (205.0, 10.0, [35.0, 21.0]));
    assert_eq!(output.d_curve, [35.0, 65.0, 35.0]);
    assert_eq!(output.d_x_curve, [2.0, 5.0, 2.0]);
    assert_eq!(output.d_curve_curve, [[0.0, 10.0, 0.0], [10.0, 0.0, 10.0], [0.0, 10.0, 0.0]]);
    assert_eq!(output.d_curve_weights, [[5.0, 3.0]; 3]);
    assert_eq!(output.get(d(chain::input::weights_1) * d(chain::input::weights_0)), 7.0);
}

#[test]
fn each_number_is_named() {
    let output = chain::eval(10.0, &CURVE[..1], [3.0, 5.0]);
    let names: Vec<String> = output.iter().map(|(name, _)| name).collect();
    assert_eq!(names[..5], ["value", "d_x", "d_curve[0]", "d_weights[0]", "d_weights[1]"]);
    assert!(output.to_string().contains("d_curve_weights[0][1]     3\n"), "{output}");
}

#[test]
fn a_slice_may_be_empty() {
    let output = chain::eval(10.0, &[], [3.0, 5.0]);
    assert_eq!((output.value, output.d_curve.len(), output.d_curve_curve.len()), (0.0, 0, 0));
}

#[test]
fn the_rows_of_a_batch_share_it() {
    let xs: Vec<f64> = (0..50).map(|row| f64::from(row) / 7.0).collect();
    let columns = chain::batch(&xs, CURVE, [3.0, 5.0]).unwrap();
    assert_eq!((columns.len(), &columns.d_curve_curve[0][1]), (50, &xs));
    assert_eq!(chain::par_batch(&xs, CURVE, [3.0, 5.0]).unwrap(), columns);

    let total = chain::sum(&[1.0, 2.0], &[10.0, 20.0], CURVE, [3.0, 5.0]).unwrap();
    assert_eq!(total.d_curve, [145.0, 295.0, 145.0]);
    assert_eq!(
        chain::par_sum(&xs, &xs, CURVE, [3.0, 5.0]),
        chain::sum(&xs, &xs, CURVE, [3.0, 5.0])
    );

    assert_eq!(chain::sum(1.0, &xs[..0], CURVE, [3.0, 5.0]).unwrap().d_curve, [0.0; 3]);
    assert_eq!(chain::batch(&xs[..0], CURVE, [3.0, 5.0]).unwrap().d_curve, [[0.0; 0]; 3]);
    assert!(chain::sum(&[1.0], &xs, CURVE, [3.0, 5.0]).is_err());
}

#[test]
fn apply_takes_a_slice_of_numbers() {
    fn f<T: Real>(x: &[T]) -> T {
        chain::apply(T::from(10.0), x, [3.0, 5.0].map(T::from))
    }
    let output = chain::eval(10.0, CURVE, [3.0, 5.0]);
    assert_eq!(hessian(f, CURVE), (output.value, output.d_curve, output.d_curve_curve));
    assert_eq!(f(&[Lanes([1.0, 2.0]), Lanes([1.0, 3.0])]).0, [40.0, 135.0]);

    let cross = |x: &[adhoc::Var]| chain::eval_on(x[0], &x[1..], [x[0]; 2]).d_x_curve[1];
    assert_eq!(gradient(cross, &[10.0, 1.0, 2.0, 4.0]).1, [0.0, 1.0, 0.0, 1.0]);

    let tape = Tape::new();
    let _ = f(&tape.inputs(CURVE));
    assert_eq!(tape.len(), 3 + 1);
}

#[differentiate(select = [ladder = d(b), d(a) * d(x), speed = d(x).pow::<3>()])]
fn both(a: &[f64], b: &[f64], x: f64) -> (f64, f64) {
    let dot: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
    (dot * x.powi(3), a[0] * x)
}

#[test]
fn two_slices_are_apart_even_if_they_are_one() {
    let (first, second) = both::eval(CURVE, &CURVE[..2], 2.0);
    assert_eq!(
        (first.ladder, first.d_a_x, first.speed),
        (vec![8.0, 16.0], vec![12.0, 24.0, 0.0], 30.0)
    );
    assert_eq!((second.ladder, second.d_a_x), (vec![0.0; 2], vec![1.0, 0.0, 0.0]));
}
