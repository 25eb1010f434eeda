//! A tape by hand: `ln(x0) + x1^3` at (3, 4), with its trace.

use adhoc::{Real, Tape};

fn main() {
    let tape = Tape::new();
    let x = tape.inputs(&[3.0, 4.0]);
    let y = x[0].ln() + x[1].powi(3);
    println!("{tape:.4}\n");

    tape.seed(y, 1.0);
    tape.sweep();
    let gradient = [tape.adjoint(x[0]), tape.adjoint(x[1])];
    println!("value {y:.4}, gradient {gradient:?}");
    assert!((y.value() - 65.0986).abs() < 5e-5 && gradient == [1.0 / 3.0, 48.0]);
}
