//! Generic code that walks a graph by its types.

use adhoc::Kernel;
use adhoc::generic_array::GenericArray;
use adhoc::graph::{Graph, Node, Operation, Visitor, op};
use adhoc::prelude::*;
use adhoc::typenum::Unsigned;

use crate::call;

/// The results of any kernel, from its types alone.
fn interpret<K: Kernel>(leaves: &[f64]) -> Vec<f64> {
    struct Interpreter<'a, K: Kernel> {
        leaves: &'a [f64],
        nodes: GenericArray<f64, K::Nodes>,
    }

    impl<K: Kernel> Visitor for Interpreter<'_, K> {
        fn node<N: Node>(&mut self) {
            assert_eq!(size_of::<(N, N::Operation)>(), 0);
            assert!(N::Operation::OPERANDS.iter().all(|&operand| operand < N::INDEX));
            self.nodes[N::INDEX] = N::Operation::evaluate(&self.nodes, self.leaves);
        }
    }

    let mut interpreter = Interpreter::<K> { leaves, nodes: GenericArray::default() };
    K::Graph::visit(&mut interpreter);
    K::Graph::RESULTS.iter().map(|&result| interpreter.nodes[result]).collect()
}

const FLOOR: f64 = 0.25;

#[differentiate(wrt = [x])]
fn varied(x: f64, table: &[f64], n: usize) -> (f64, [f64; 2]) {
    let chosen = if x > 1.0 && n < table.len() || x.is_nan() { x * table[n] } else { -x.powi(-3) };
    (chosen.max(FLOOR), [x.mul_add(x, 2.0).atan2(chosen), 7.0])
}

#[differentiate(wrt = [x, y])]
fn long(x: f64, y: f64) -> f64 {
    (0..250).fold(x, |z, k| (z * y + k as f64).sin())
}

#[test]
fn one_function_evaluates_any_kernel() {
    assert_eq!(
        interpret::<call::Kernel>(&[100.0, 95.0, 0.2, 0.5, 0.03]),
        [call(100.0, 95.0, 0.2, 0.5, 0.03)]
    );
    for x in [0.5, 3.0] {
        let (a, [b, c]) = varied(x, &[4.0, 5.0], 1);
        assert_eq!(interpret::<varied::Kernel>(&varied::leaves(x, &[4.0, 5.0], 1)), [a, b, c]);
    }
}

#[differentiate(wrt = [x, rho])]
fn special(x: f64, rho: f64) -> f64 {
    bivariate_norm_cdf(erfcx(x), x, rho)
}

#[test]
fn also_one_with_three_operands() {
    assert_eq!(interpret::<special::Kernel>(&[0.7, -0.2]), [special(0.7, -0.2)]);
}

#[test]
fn also_one_of_a_thousand_nodes() {
    const { assert!(<long::Kernel as Kernel>::Nodes::USIZE >= 1000) };
    assert_eq!(interpret::<long::Kernel>(&long::leaves(0.3, 0.9)), [long(0.3, 0.9)]);

    let (mut z, mut slope) = (0.3_f64, 0.0);
    for k in 0..250 {
        let angle = z * 0.9 + f64::from(k);
        (z, slope) = (angle.sin(), angle.cos() * (slope * 0.9 + z));
    }
    crate::support::assert_close(long::eval(0.3, 0.9).d_y, slope, 1e-12);
    crate::support::assert_close(long::batch(0.3, 0.9).unwrap().d_y[0], slope, 1e-12);
}

#[test]
fn an_operation_names_the_types_of_its_operands() {
    fn is_times_a_root<N, A, B, C>(_: N) -> usize
    where
        N: Node<Operation = op::Mul<A, B>>,
        B: Node<Operation = op::Sqrt<C>>,
        C: Node<Operation = op::Leaf<3>>,
    {
        C::INDEX
    }
    assert_eq!(is_times_a_root(call::node::w), <call::node::T as Node>::INDEX);
    assert_eq!(<call::node::w as Node>::Operation::NAME, "times");
}
