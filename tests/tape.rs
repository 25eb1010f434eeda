//! `Tape`: marks, sweeps, external functions, and the misuse of a `Var`.

#[path = "support/mod.rs"]
mod support;

use std::panic::catch_unwind;

use adhoc::prelude::*;
use adhoc::{Tape, Var, gradient, hessian};

use crate::support::assert_close;

#[test]
fn the_trace_shows_each_node_with_its_slopes() {
    let tape = Tape::new();
    let (a, b) = (tape.input(4.0), tape.input(2.0));
    let _ = a.ln() * b;
    let expected =
        "v0 = input\nv1 = input\nv2 = ln: d/dv0 = 0.25\nv3 = times: d/dv2 = 2.00, d/dv1 = 1.39";
    assert_eq!(format!("{tape:.2}"), expected);
}

#[test]
fn passive_operands_record_nothing() {
    let tape = Tape::new();
    let x = tape.input(2.0);
    let before = tape.bytes();
    let passive = (Var::from(3.0) * 4.0).exp().max(x) + x.floor();
    assert_eq!((tape.len(), tape.bytes()), (1, before));
    let _ = x * passive;
    let with_one = tape.bytes() - before;
    let _ = x * x;
    assert!(tape.bytes() - before > 2 * with_one);
}

#[test]
fn seeds_weigh_several_results_and_sweeps_add_up() {
    let tape = Tape::new();
    let x = tape.input(3.0);
    let square = x * x;
    let cube = square * x;
    tape.seed(square, 10.0);
    tape.seed(cube, -1.0);
    tape.sweep();
    tape.sweep();
    assert_eq!(tape.adjoint(x), 33.0);
    tape.seed(square, 1.0);
    tape.sweep();
    assert_eq!(tape.adjoint(x), 39.0);
}

#[test]
fn paths_are_swept_to_a_mark_and_rewound() {
    let tape = Tape::new();
    let x = tape.input(3.0);
    let square = x * x;
    let mark = tape.mark();
    for path in 1..=3000 {
        // Long enough to cross chunks.
        let long = if path % 1000 == 0 { 9000 } else { 1 };
        tape.seed((0..long).fold(square, |z, _| z * 1.0) * f64::from(path), 1.0);
        tape.sweep_to(mark);
        tape.rewind(mark);
    }
    assert_eq!((tape.len(), tape.adjoint(x)), (2, 0.0));
    tape.sweep();
    assert_eq!(tape.adjoint(x), 6.0 * 3000.0 * 3001.0 / 2.0);
}

#[test]
fn a_chain_of_ten_million_operations_takes_linear_memory() {
    let tape = Tape::new();
    let x = tape.input(1.0);
    let (mut z, start) = (x, tape.bytes());
    let sizes = [1_000_000, 9_000_000].map(|steps| {
        (0..steps).for_each(|_| z *= 1.000_000_1);
        tape.bytes() - start
    });
    assert_eq!((tape.len(), sizes[1]), (10_000_001, 10 * sizes[0]));
    tape.seed(z, 1.0);
    tape.sweep();
    assert_close(tape.adjoint(x), (1e7 * 1.000_000_1_f64.ln()).exp(), 1e-9);
}

#[test]
fn preaccumulation_leaves_a_node_for_each_result() {
    let tape = Tape::new();
    let (a, b) = (tape.input(2.0), tape.input(3.0));
    let mark = tape.mark();
    let power = (0..9).fold(a, |z, _| z * a);
    let mut results = [power * b, power + a, b, Var::from(1.0)];
    tape.preaccumulate(mark, &mut results);
    assert_eq!(tape.len(), 4);
    tape.seed(results.iter().sum(), 1.0);
    tape.sweep();
    assert_eq!((tape.adjoint(a), tape.adjoint(b)), (4.0 * 5120.0 + 1.0, 1024.0 + 1.0));
}

#[test]
fn vars_of_many_stamps_stay_valid_and_a_rewind_ends_only_the_later_ones() {
    let tape = Tape::new();
    let marked: Vec<_> = (0..600).map(|k| (tape.input(f64::from(k)), tape.mark())).collect();
    // Each of these pairs has the same place in the table of live stamps.
    tape.seed((0..300).map(|k| marked[k].0 * marked[k + 256].0).sum(), 1.0);
    tape.sweep();
    assert_eq!(tape.adjoint(marked[270].0), 14.0 + 526.0);
    tape.rewind(marked[299].1);
    let is_valid = |k: usize| catch_unwind(|| marked[k].0 * marked[0].0).is_ok();
    assert_eq!([43, 299, 300, 555].map(is_valid), [true, true, false, false]);
}

#[test]
fn a_gradient_may_be_wider_than_a_statement() {
    let wide = |x: &[Var]| Var::with_gradient(0.0, x.iter().map(|&x| (x, x.value())));
    let point: Vec<f64> = (0..140_000).map(f64::from).collect();
    assert!(gradient(wide, &point).1 == point);
}

#[test]
fn a_factor_of_minus_zero_is_an_ordinary_zero() {
    let tape = Tape::new();
    let (x, many) = (tape.inputs(&[0.0, -0.0]), tape.many_adjoints(1));
    let product = x[0].sqrt() * x[1];
    tape.seed(product, 1.0);
    tape.sweep();
    many.seed(0, product, 1.0);
    many.sweep();
    assert!(tape.adjoint(x[0]).is_nan() && many.adjoints(x[0])[0].is_nan());
}

/// `(a * b, exp(a))`, whose second adjoint comes from a tape of its own.
fn gap<T: Real + 'static>(a: Var<T>, b: Var<T>) -> Vec<Var<T>> {
    let saved = [a.value(), b.value()];
    Var::external(&[a, b], &[saved[0] * saved[1], saved[0].exp()], move |results, inputs| {
        inputs[0] +=
            results[0] * saved[1] + results[1] * gradient(|x| x[0].exp(), &saved[..1]).1[0];
        inputs[1] += results[0] * saved[0];
    })
}

#[test]
fn an_external_function_bridges_a_gap_at_first_and_second_order() {
    fn bridged<T: Real + 'static>(x: &[Var<T>]) -> Var<T> {
        let first = gap(x[0] * x[0], x[1]);
        let second = gap(first[0].sin(), Var::from(2.0));
        let double = Var::with_gradient(first[1].value() * 2.0, [(first[1], T::from(2.0))]);
        second[0] * second[1] + double
    }
    fn taped<T: Real>(x: &[T]) -> T {
        let sine = (x[0] * x[0] * x[1]).sin();
        sine * 2.0 * sine.exp() + (x[0] * x[0]).exp() * 2.0
    }
    let (actual, expected) = (hessian(bridged, &[0.7, 1.3]), hessian(taped, &[0.7, 1.3]));
    let actual = [gradient(bridged, &[0.7, 1.3]).1, actual.2.concat()].concat();
    let expected = [expected.1, expected.2.concat()].concat();
    actual
        .into_iter()
        .zip(expected)
        .for_each(|(actual, expected)| assert_close(actual, expected, 1e-14));
}

#[test]
fn tapes_on_several_threads_do_not_meet() {
    let slope = |k: i32| gradient(|x| (0..50_000).map(|_| x[0].powi(k)).sum(), &[2.0]).1[0];
    let threads = [1, 2, 3, 4].map(|k| std::thread::spawn(move || slope(k)));
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [5e4, 2e5, 6e5, 16e5]);
}

#[test]
fn a_panic_leaves_the_tape_usable() {
    let outer = Tape::new();
    let x = outer.input(3.0);
    assert!(catch_unwind(|| gradient(|y| y[0] * y[0] * y[1], &[1.0])).is_err());
    outer.seed(x * x, 1.0);
    outer.sweep();
    assert_eq!((outer.adjoint(x), gradient(|y| y[0] * 5.0, &[1.0]).1[0]), (6.0, 5.0));
}

macro_rules! misuses {
    ($($name:ident $message:literal |$tape:ident, $x:ident| $body:block)*) => {$(
        #[test]
        #[should_panic(expected = $message)]
        fn $name() {
            let $tape = Tape::new();
            let $x = $tape.input(1.0);
            let _ = $body;
        }
    )*};
}

misuses! {
    a_var_kept_across_a_rewind "was kept across a rewind" |tape, x| {
        let mark = tape.mark();
        let stale = x * x;
        tape.rewind(mark);
        x.exp() + stale
    }
    a_var_of_a_finished_recording "from a recording that has finished" |tape, x| {
        drop(tape);
        gradient(|y| y[0] * x, &[1.0])
    }
    a_var_with_no_recording "from a recording that has finished" |tape, x| {
        drop(tape);
        x + 1.0
    }
    a_var_of_another_thread "from another thread's tape" |tape, x| {
        let foreign = std::thread::spawn(|| Tape::new().input(1.0)).join().unwrap();
        tape.seed(x * foreign, 1.0)
    }
    a_mark_beyond_a_rewind "this `Mark` was kept across a rewind" |tape, x| {
        let (early, _, late) = (tape.mark(), x * x, tape.mark());
        tape.rewind(early);
        tape.rewind(late)
    }
    a_suspended_tape "is suspended" |tape, x| {
        let _inner = Tape::<f64>::new();
        tape.input(x.value())
    }
    the_adjoint_of_an_intermediate "only an input" |tape, x| { tape.adjoint(x * x) }
    too_much_memory "above its limit of 100000" |tape, x| {
        tape.limit_memory(100_000);
        (0..10_000).fold(x, |z, _| z * x)
    }
}
