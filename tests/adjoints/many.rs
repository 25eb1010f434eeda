use adhoc::prelude::*;
use adhoc::{Tape, linear};

use crate::check::assert_near;

fn results<T: Scalar>(x: &[T]) -> Vec<T> {
    let solved = linear::solve(&[x[0], x[1], x[1].sin(), x[2]], &[x[2].exp(), x[0]]).unwrap();
    let shared = solved[0] * solved[1];
    vec![shared, shared * x[0], x[1], T::from(2.0), shared, x[2].ln()]
}

#[test]
fn one_sweep_gives_every_gradient() {
    let (point, tape) = ([2.0, 0.5, 1.5], Tape::new());
    let (inputs, many) = (tape.inputs(&point), tape.many_adjoints(6));
    results(&inputs)
        .into_iter()
        .enumerate()
        .for_each(|(output, result)| many.seed(output, result, 1.0));
    many.sweep();
    for (i, &input) in inputs.iter().enumerate() {
        for (output, adjoint) in many.adjoints(input).into_iter().enumerate() {
            assert_near(
                adjoint,
                adhoc::derivatives(|x| results(x)[output], &point, 1).get(&[i]).unwrap(),
                "slope",
            );
        }
        assert_eq!(tape.adjoint(input), 0.0);
    }
}

#[test]
fn an_infinite_slope_stays_with_its_own_output() {
    let tape = Tape::new();
    let (x, many) = (tape.input(0.0), tape.many_adjoints(2));
    many.seed(0, x.sqrt(), 1.0);
    many.seed(1, x * 3.0, 1.0);
    many.sweep();
    assert_eq!(many.adjoints(x), [f64::INFINITY, 3.0]);
}

#[test]
fn a_rewind_drops_the_seeds_that_it_passes() {
    let tape = Tape::new();
    let (x, many) = (tape.input(2.0), tape.many_adjoints(2));
    let mark = tape.mark();
    many.seed(0, x * x, 1.0);
    tape.rewind(mark);
    many.seed(1, x * 5.0, 1.0);
    many.sweep();
    assert_eq!(many.adjoints(x), [0.0, 5.0]);
}

#[test]
#[should_panic(expected = "output 2 is not among these 2")]
fn an_output_out_of_range_is_named() {
    let tape = Tape::new();
    tape.many_adjoints(2).seed(2, tape.input(1.0), 1.0);
}
