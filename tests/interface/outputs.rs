//! `Output`, its markers, and the texts about a kernel.

use adhoc::Kernel;
use adhoc::prelude::*;

use crate::call;
use crate::support::operations;

#[differentiate(wrt = [y], select = [cross = d(y) * d(x), d(x).pow::<3>(), slope = d(y), d(y)])]
fn cubic(x: f64, y: f64) -> f64 {
    x * x * x * y
}

#[test]
fn fields_are_named_in_parameter_order() {
    let names = ["value", "d_S", "d_sigma", "d_S_S", "d_S_sigma", "d_sigma_sigma"];
    assert!(call::eval(100.0, 95.0, 0.2, 0.5, 0.03).iter().map(|(name, _)| name).eq(names));
    assert_eq!(call::Kernel::OUTPUTS, names);
    assert_eq!(
        (call::Kernel::NAME, call::Kernel::INPUTS, call::Kernel::ORDER),
        ("call", &["S", "sigma"][..], 2)
    );
}

#[test]
fn wrt_and_select_give_their_union() {
    let expected =
        [("value", 4.0), ("d_y", 8.0), ("cross", 12.0), ("d_x_x_x", 3.0), ("slope", 8.0)];
    assert!(cubic::eval(2.0, 0.5).iter().eq(expected));
}

#[test]
fn display_prints_a_table() {
    let table = "value     4.00\nd_y       8.00\ncross    12.00\nd_x_x_x   3.00\nslope     8.00";
    assert_eq!(format!("{:.2}", cubic::eval(2.0, 0.5)), table);
}

#[test]
fn get_takes_a_product_in_either_order() {
    use call::input::{S, sigma};
    let greeks = call::eval(100.0, 95.0, 0.2, 0.5, 0.03);
    assert_eq!(greeks.get(d(S) * d(sigma)), greeks.d_S_sigma);
    assert_eq!(greeks.get(d(sigma) * d(S)), greeks.d_S_sigma);
    assert_eq!(greeks.get(d(sigma)), greeks.d_sigma);
    assert_eq!(greeks.get(d(S).pow::<2>()), greeks.d_S_S);

    let x = d(cubic::input::x);
    assert_eq!(
        [cubic::eval(2.0, 0.5).get(x.pow::<3>()), cubic::eval(2.0, 0.5).get(x * x.pow::<2>())],
        [3.0; 2]
    );
}

#[test]
fn markers_have_no_size() {
    assert_eq!(size_of::<(call::Kernel, call::input::S, call::node::w)>(), 0);
    assert_eq!(size_of_val(&(d(call::input::S) * d(call::input::sigma)).pow::<3>()), 0);
    assert_eq!(size_of::<call::Output>(), 6 * size_of::<f64>());
}

#[test]
fn a_selection_takes_fewer_operations_than_its_tensor() {
    #[differentiate(select = [d(sigma), d(S) * d(sigma), d(sigma).pow::<2>()])]
    fn selected(S: f64, K: f64, sigma: f64, T: f64, r: f64) -> f64 {
        call(S, K, sigma, T, r)
    }
    assert!(operations(&selected::explain()) < operations(&call::explain()));
}

#[test]
fn a_wide_graph_in_one_input_goes_forward() {
    #[differentiate(wrt = [x], order = 4)]
    fn wide(x: f64) -> f64 {
        let terms = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|k| (k * x).exp() + k);
        terms.iter().product()
    }
    assert!(wide::explain().contains("forward Taylor propagation"), "{}", wide::explain());

    #[differentiate(wrt = [a, b, c, e], order = 3)]
    fn narrow(a: f64, b: f64, c: f64, e: f64) -> f64 {
        (a * b + c * e).sin().exp()
    }
    assert!(narrow::explain().contains("Taylor back-propagation"), "{}", narrow::explain());

    // Multiplied out, it is a sum of exponentials: one for each subset of the factors.
    let term = |subset: u32| {
        let (inside, outside): (Vec<u32>, Vec<u32>) =
            (1..=6).partition(|k| subset >> (k - 1) & 1 == 1);
        let rate = f64::from(inside.iter().sum::<u32>());
        f64::from(outside.iter().product::<u32>()) * rate.powi(4) * (0.1 * rate).exp()
    };
    crate::support::assert_close(wide::eval(0.1).d_x_x_x_x, (0..64).map(term).sum(), 1e-13);
}

#[test]
fn dot_draws_each_node_once() {
    let dot = cubic::dot();
    assert!(dot.starts_with("digraph \"cubic\" {") && dot.ends_with("}\n"));
    assert_eq!((dot.matches("shape=").count(), dot.matches("->").count()), (5, 6));
    assert!(call::dot().contains("label=\"w = *\""));
}
