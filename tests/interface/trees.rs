//! `CalcTree` and `BackPropagator`.

use adhoc::prelude::*;
use adhoc::typenum::Unsigned;
use adhoc::{BackPropagator, CalcTree, Join, Kernel};

use crate::call;
use crate::support::{assert_close, pricer_tolerance};

#[track_caller]
fn assert_same<'a>(
    actual: impl Iterator<Item = (&'a str, f64)>,
    expected: impl Iterator<Item = (&'a str, f64)>,
) {
    let (actual, expected): (Vec<_>, Vec<_>) = (actual.collect(), expected.collect());
    assert_eq!(actual.len(), expected.len());
    for ((name, actual), (_, expected)) in actual.into_iter().zip(expected) {
        assert_close(actual, expected, pricer_tolerance(name.matches('_').count()));
    }
}

#[test]
fn a_tree_of_an_exponential_stores_only_its_result() {
    #[differentiate(wrt = [a, b], order = 3)]
    fn growth(a: f64, b: f64) -> f64 {
        (a + b).exp()
    }
    assert_eq!(<growth::Kernel as Kernel>::TreeSize::USIZE, 1);
    assert_eq!(size_of::<CalcTree<growth::Kernel>>(), size_of::<f64>());

    let mut back = BackPropagator::new();
    back.add(&growth::tree(0.25, 0.5), 1.0);
    assert!(back.output().iter().all(|(_, number)| number == 0.75_f64.exp()));
}

#[test]
fn a_named_intermediate_is_read_by_its_type() {
    assert_eq!(call::tree(100.0, 95.0, 0.2, 4.0, 0.03).get(call::node::w), 0.4);

    #[differentiate(wrt = [a], keep = [total, _aside])]
    fn kept(a: f64, b: f64) -> f64 {
        let total = a + b;
        let _aside = 2.0 * a * b;
        total.exp()
    }
    let tree = kept::tree(0.25, 0.5);
    assert_eq!((tree.get(kept::node::total), tree.get(kept::node::_aside)), (0.75, 0.25));
}

#[test]
fn one_back_propagator_adds_up_many_trees() {
    let (weights, strikes) = ([2.0, -1.0, 0.5], [90.0, 100.0, 110.0]);
    let mut back = BackPropagator::new();
    back.add(&call::tree(1.0, 1.0, 1.0, 1.0, 1.0), 1.0);
    back.clear();
    for (weight, strike) in weights.into_iter().zip(strikes) {
        back.add(&call::tree(100.0, strike, 0.2, 0.5, 0.03), weight);
    }
    assert_same(
        back.output().iter(),
        call::sum(&weights, 100.0, &strikes, 0.2, 0.5, 0.03).unwrap().iter(),
    );
}

#[differentiate(wrt = [x, v, kappa], order = 3)]
fn step(x: f64, v: f64, kappa: f64, shock: f64) -> (f64, f64) {
    (
        x * (0.3 * v.sqrt() * shock - 0.05 * v).exp(),
        v + 0.1 * kappa * (0.09 - v) + 0.01 * (x * shock).tanh(),
    )
}

#[differentiate(wrt = [variance, strike, spot], order = 4)]
fn payoff(variance: f64, strike: f64, spot: f64) -> f64 {
    (4.0 * (spot - strike)).exp().ln_1p() * variance
}

#[differentiate(wrt = [x, v, kappa], order = 3)]
fn whole_path(mut x: f64, mut v: f64, kappa: f64, shocks: [f64; 10]) -> f64 {
    for shock in shocks {
        (x, v) = step(x, v, kappa, shock);
    }
    payoff(v, 1.1, x)
}

#[test]
fn seeds_weigh_several_results() {
    let mut back = BackPropagator::new();
    back.add(&step::tree(1.0, 0.2, 2.0, 0.7), (3.0, -2.0));
    let (x, v) = step::eval(1.0, 0.2, 2.0, 0.7);
    assert_same(
        back.output().iter(),
        x.iter().zip(v.iter()).map(|(x, v)| (x.0, 3.0 * x.1 - 2.0 * v.1)),
    );
}

#[test]
fn ten_chained_trees_equal_one_kernel_of_ten_steps() {
    let shocks = [0.3, -1.2, 0.8, 0.1, -0.5, 1.7, -0.9, 0.4, 1.1, -0.2];
    let (mut x, mut v) = (1.0, 0.2);
    let [earlier @ .., last] = shocks.map(|shock| {
        let tree = step::tree(x, v, 2.0, shock);
        (x, v) = tree.value();
        tree
    });

    let mut end = BackPropagator::new();
    end.add(&payoff::tree(v, 1.1, x), 1.0);
    let mut back = BackPropagator::new();
    back.chain(&last, &end, [Join::result(1), Join::fixed(), Join::result(0)]);
    for tree in earlier.iter().rev() {
        let later = std::mem::take(&mut back);
        back.chain(
            tree,
            &later,
            [Join::result(0), Join::result(1), Join::input(step::input::kappa)],
        );
    }
    assert_eq!(back.output().iter().count(), 20);
    assert_same(back.output().iter(), whole_path::eval(1.0, 0.2, 2.0, shocks).iter());
}

#[test]
fn arrays_of_inputs_chain_too() {
    #[differentiate(wrt = [z], order = 2)]
    fn rotate(z: [f64; 2]) -> [f64; 2] {
        [z[0] * z[1], z[0].sin() - z[1]]
    }

    #[differentiate(wrt = [z], order = 2)]
    fn twice(z: [f64; 2]) -> f64 {
        rotate(rotate(z))[1]
    }

    let first = rotate::tree([0.7, 1.3]);
    let (mut later, mut back) = (BackPropagator::new(), BackPropagator::new());
    later.add(&rotate::tree(first.value()), [0.0, 1.0]);
    back.chain(&first, &later, [Join::result(0), Join::result(1)]);
    assert_same(back.output().iter(), twice::eval([0.7, 1.3]).iter());
}

#[test]
#[should_panic(expected = "no result at this position")]
fn a_join_to_a_missing_result_panics() {
    let _ = Join::<step::Kernel>::result(2);
}
