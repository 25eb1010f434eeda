//! Random programs with loops, lists, branches and methods agree with Taylor numbers, on every path.
#![allow(unused, clippy::all, reason = "the programs are random")]

use adhoc::prelude::*;
use adhoc::{Derivatives, SimdLevel};

/// More than two of the widest vectors hold.
const LENGTH: usize = 21;
const ROWS: usize = 9;

/// Checks numbers that are named as the fields of an `Output` are. Programs cancel, so an error is
/// relative to the largest derivative up to that order, or to 1.
#[track_caller]
fn check(
    path: &str,
    fields: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
    (expected, text): (&Derivatives, &str),
) {
    for (name, actual) in fields {
        let name = name.as_ref();
        let inputs: Vec<usize> = name.split(['_', '[']).filter_map(input_named).collect();
        let lower = expected.iter().filter(|(other, _)| other.len() <= inputs.len());
        let size = lower.fold(1.0, |size: f64, (_, derivative)| size.max(derivative.abs()));
        let expected = expected.get(&inputs).unwrap();
        assert!(
            (actual - expected).abs() <= 1e-10 * size,
            "by {path}, `{name}` is {actual:e}, not {expected:e}\n{text}"
        );
    }
}

fn input_named(name: &str) -> Option<usize> {
    ["x0", "y0", "0]", "1]"].iter().position(|known| *known == name).map(|position| position % 2)
}

fn field_name(inputs: &[usize]) -> String {
    inputs.iter().map(|&input| ["_x0", "_y0"][input]).collect()
}

macro_rules! on_every_path {
    ($seed:literal, $order:literal, $text:literal) => {
        let mut rng = fastrand::Rng::with_seed($seed);
        let mut draw = |count: usize| (0..count).map(|_| 2.4 * rng.f64() - 1.2).collect::<Vec<_>>();
        let (data, (n, few, gap)) = (&draw(LENGTH)[..], (LENGTH, 3 + $seed % 2, 1 + $seed / 2 % 2));
        let (mut xs, mut ys, mut zs) = (draw(ROWS), draw(ROWS), draw(ROWS));
        // The first rows are close, and so mostly stay in one vector. The others take their own ways.
        for column in [&mut xs, &mut ys, &mut zs] {
            (1..4).for_each(|row| column[row] = column[0] + 1e-3 * column[row]);
        }
        let batches: Vec<_> = SimdLevel::available()
            .map(|level| level.scope(|| f::batch(&xs, &ys, &zs, n, few, gap, data)).unwrap())
            .collect();
        for row in [0, 3, 5, 8] {
            let (x, y, z) = (xs[row], ys[row], zs[row]);
            let expected = adhoc::derivatives(
                |v| reference::f(v[0], v[1], z.into(), n, few, gap, data),
                &[x, y],
                $order,
            );
            let expected = (&expected, $text);
            for (level, columns) in SimdLevel::available().zip(&batches) {
                let output = level.scope(|| f::eval(x, y, z, n, few, gap, data));
                check(&format!("eval on {level}"), output.iter(), expected);
                let fields = columns.iter().map(|(name, column)| (name, column[row]));
                check(&format!("a batch on {level}"), fields, expected);
                let alone = level.scope(|| f::batch(x, y, z, n, few, gap, data)).unwrap();
                let mut pairs = alone.iter().zip(columns.iter());
                assert!(pairs.all(|(a, b)| a.1[0] == b.1[row]), "its neighbours change a row");
            }
            check("the tape", sliced::eval(&[x, y], z, n, few, gap, data).iter(), expected);
            let all =
                adhoc::derivatives(|v| f::apply(v[0], v[1], z, n, few, gap, data), &[x, y], $order);
            let fields = all.iter().map(|(inputs, number)| (field_name(inputs), number));
            check("apply on Taylor numbers", fields, expected);
            let slopes = adhoc::gradient(|v| f::apply(v[0], v[1], z, n, few, gap, data), &[x, y]).1;
            check("apply on a tape", ["_x0", "_y0"].into_iter().zip(slopes), expected);
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/structured.rs"));

#[test]
fn the_programs_take_every_path() {
    let explanations = explanations();
    let paths =
        ["nothing on a tape", "rounds in SIMD", "wherever rows agree", "with the passive code"];
    for path in paths {
        assert!(explanations.iter().any(|text| text.contains(path)), "none has `{path}`");
    }
}

#[test]
#[should_panic(expected = "by a test, `d_inputs_inputs[0][1]`")]
fn the_check_rejects_a_wrong_number() {
    let expected = adhoc::derivatives(|v| v[0] * v[1] * v[1], &[2.0, 3.0], 2);
    check("a test", [("d_y0_y0", 4.0), ("d_inputs_inputs[0][1]", 6.0 + 1e-8)], (&expected, ""));
}
