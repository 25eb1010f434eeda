//! `Tape`: marks, sweeps, external functions, and the misuse of a `Var`.

#[path = "support/mod.rs"]
mod support;

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};

use adhoc::prelude::*;
use adhoc::{
    Lanes, Pointwise, SecondOrder, Tape, Var, gradient, hessian, hessian_vector, pointwise,
};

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

#[test]
fn a_shifted_input_is_an_ordinary_operand() {
    let tape = Tape::new();
    let x = tape.inputs(&[3.0, 2.0]);
    let (shifted, _) = (x[0] + 1.0, tape.mark());
    tape.seed(shifted * shifted + gap(x[0], 1.0 + x[1])[0], 1.0);
    tape.sweep();
    assert_eq!((tape.adjoint(x[0]), tape.adjoint(x[1])), (8.0 + 3.0, 3.0));
}

#[test]
fn preaccumulation_keeps_the_seeds_that_wait() {
    let tape = Tape::new();
    let (x, many, mark) = (tape.input(3.0), tape.many_adjoints(2), tape.mark());
    let square = x * x;
    let mut results = [square * x];
    tape.seed(square, 1.0);
    tape.seed(results[0], 1.0);
    many.seed(0, square, 1.0);
    tape.preaccumulate(mark, &mut results);
    tape.seed(results[0], 1.0);
    many.seed(1, results[0], 1.0);
    tape.sweep();
    many.sweep();
    assert_eq!((tape.adjoint(x), many.adjoints(x)), (6.0 + 2.0 * 27.0, vec![6.0, 27.0]));
}

fn panics<R>(run: impl FnOnce() -> R) -> bool {
    catch_unwind(AssertUnwindSafe(run)).is_err()
}

/// `2 x`, whose adjoint panics the first so many times.
fn unreliable(x: Var, failures: u32) -> Var {
    let calls = Cell::new(0);
    Var::external(&[x], &[2.0 * x.value()], move |results, inputs| {
        assert!(calls.replace(calls.get() + 1) >= failures, "a bad path");
        inputs[0] += 2.0 * results[0];
    })[0]
}

#[test]
fn a_sweep_that_panics_changes_nothing() {
    for (set_up, is_retried) in [(0, false), (0, true), (1000, false), (1000, true)] {
        let tape = Tape::new();
        let (x, many) = (tape.input(3.0), tape.many_adjoints(2));
        let (same, square) = ((0..set_up).fold(x, |z, _| z * 1.0), x * x);
        tape.seed(square, 1.0);
        many.seed(1, square, 1.0);
        let mark = tape.mark();
        // The later terms are swept before the first fails.
        let path = unreliable(x, 2) + square * same + unreliable(x, 0);
        tape.seed(path, 1.0);
        many.seed(0, path, 1.0);
        assert!(panics(|| tape.sweep_to(mark)) && panics(|| many.sweep_to(mark)));
        if !is_retried {
            tape.rewind(mark);
        }
        tape.sweep();
        many.sweep();
        let of_path = if is_retried { 31.0 } else { 0.0 };
        assert_eq!((tape.adjoint(x), many.adjoints(x)), (6.0 + of_path, vec![of_path, 6.0]));
    }
}

#[test]
fn a_formula_that_panics_when_run_again_leaves_nan() {
    struct Once(Cell<bool>);
    impl Pointwise<1, 1> for Once {
        fn at<T: Real>(&self, _: &[T], point: &[T; 1]) -> [T; 1] {
            assert!(!self.0.replace(true));
            *point
        }
    }
    let tape = Tape::new();
    let (x, many) = (tape.input(3.0), tape.many_adjoints(1));
    let result = pointwise(Once(Cell::new(false)), &[], [&[x]])[0][0] * x;
    tape.seed(result, 1.0);
    many.seed(0, result, 1.0);
    assert!(panics(|| tape.sweep()) && panics(|| many.sweep()));
    assert!(tape.adjoint(x).is_nan() && many.adjoints(x)[0].is_nan());
    tape.clear_adjoints();
    tape.seed(x * x, 1.0);
    tape.sweep();
    assert_eq!(tape.adjoint(x), 6.0);
}

#[test]
fn a_tangent_of_another_hessian_is_refused() {
    let inner: [fn(SecondOrder) -> f64; 6] = [
        |x| hessian(|y| Var::constant(x.value()) * y[0], &[1.0]).2[0][0],
        |x| hessian(|y| Var::with_gradient(x.value(), [(y[0], x.value())]), &[1.0]).2[0][0],
        |x| hessian_vector(|y| Var::constant(x.value()) * y[0], &[1.0], &[1.0]).2[0],
        |x| {
            let lifted = Var::constant(x.value());
            hessian_vector(|y| lifted * y[0], &[1.0], &[1.0]).2[0]
        },
        |x| {
            let tape = Tape::new();
            (tape.input(x.value()) * tape.input_along(1.0, [1.0])).value().derivatives()[0]
        },
        |x| {
            let (tangent, point) = (x.value(), [1.0]);
            let inner = move || hessian(|y| Var::constant(tangent) * y[0], &point).2[0][0];
            std::thread::spawn(inner).join().unwrap()
        },
    ];
    for inner in inner {
        assert!(panics(|| hessian(|x| x[0] * inner(x[0]), &[2.0])));
    }
    let mut kept = None;
    let mut keeping = |x: &[SecondOrder]| Var::constant(*kept.get_or_insert(x[0].value())) * x[1];
    assert!(panics(|| hessian(&mut keeping, &[2.0, 3.0])));
}

#[test]
fn hessians_that_share_no_tangent_nest() {
    // A cube, from its tangent line at the tape's own value.
    let cube = |y: &[SecondOrder]| {
        let at = Var::constant(y[0].value());
        at * at * at + (y[0] - at) * at * at * 3.0
    };
    let outer = |x: &[SecondOrder]| {
        let plain = [x[0].value().value()];
        assert_eq!(hessian(cube, &plain).2, [[12.0]]);
        assert_eq!(hessian_vector(|y| y[0].powi(3) * plain[0], &plain, &[1.0]).2, [24.0]);
        hessian(|y| y[0].powi(5), x).2[0][0]
    };
    assert_eq!(hessian(outer, &[2.0]), (160.0, vec![240.0], vec![vec![240.0]]));
}

#[test]
fn tapes_work_while_a_thread_ends() {
    struct Last(Tape<Lanes<4>>, Sender<[f64; 3]>);
    impl Drop for Last {
        fn drop(&mut self) {
            let x = self.0.input(3.0.into());
            self.0.seed(x * x, 1.0.into());
            self.0.sweep();
            let plain = gradient(|x| x[0] * x[0], &[3.0]).1[0];
            let lanes = gradient(|x| x[0] * x[0], &[Lanes([3.0; 2])]).1[0];
            self.1.send([self.0.adjoint(x).0[0], plain, lanes.0[0]]).unwrap();
        }
    }
    thread_local!(static LAST: RefCell<Option<Last>> = const { RefCell::new(None) });
    // Thread-locals end in an order that depends on which was used first.
    for is_tape_first in [false, true] {
        let (sender, slopes) = channel();
        let run = move || {
            if is_tape_first {
                drop(Tape::<Lanes<4>>::new());
            }
            LAST.with_borrow_mut(|last| *last = Some(Last(Tape::new(), sender)));
            gradient(|x| x[0], &[Lanes([1.0; 2])]);
        };
        std::thread::spawn(run).join().unwrap();
        assert_eq!(slopes.recv(), Ok([6.0; 3]));
    }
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
    the_adjoint_of_a_shifted_input "only an input" |tape, x| { tape.adjoint(x + 1.0) }
    the_adjoint_of_a_clamped_input "only an input" |tape, x| {
        tape.adjoint(x.clamp(0.0.into(), 2.0.into()))
    }
    the_adjoints_of_a_shifted_input "only an input" |tape, x| {
        tape.many_adjoints(1).adjoints(x - 1.0)
    }
    a_shifted_var_kept_across_a_rewind "was kept across a rewind" |tape, x| {
        let mark = tape.mark();
        let stale = x * x + 1.0;
        tape.rewind(mark);
        stale * x
    }
    too_much_memory "above its limit of 100000" |tape, x| {
        tape.limit_memory(100_000);
        (0..10_000).fold(x, |z, _| z * x)
    }
}
