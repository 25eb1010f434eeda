//! A fixed set of random programs, through the attribute and rustc.
#![allow(unused_variables, unused_parens, clippy::all, reason = "the programs are random")]

use adhoc::prelude::*;
use test_random::{Program, Reference};

macro_rules! eval {
    ($reference:ident, $f:ident($($argument:expr),*)) => {
        $reference.check_fields(stringify!($f), $f::eval($($argument),*).iter());
    };
}

macro_rules! batch {
    ($reference:ident, $f:ident($($argument:expr),*)) => {
        for level in adhoc::SimdLevel::available() {
            let columns = level.scope(|| $f::batch($(&[$argument; 9]),*)).unwrap();
            for row in [0, 8] {
                let fields = columns.iter().map(|(name, column)| (name, column[row]));
                $reference.check_fields(&level.to_string(), fields);
            }
        }
    };
}

macro_rules! tape {
    ($reference:ident, $x:ident, $f:ident($($argument:expr),*)) => {
        let apply = |inputs: &[adhoc::Var]| {
            let $x = $reference.parameters(inputs);
            $f::apply($($argument),*)
        };
        for (k, slope) in adhoc::gradient(apply, &$reference.start()).1.into_iter().enumerate() {
            $reference.check("apply on the tape", &[k], slope);
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/programs.rs"));

#[test]
#[should_panic(expected = "by a test, the derivative")]
fn the_reference_rejects_a_wrong_number() {
    let program = Program::new(0, true);
    let reference = Reference::new(&program, &program.points[0]);
    reference.check("a test", &[0], 1e-3 + std::f64::consts::PI);
}
