//! Random programs that cancel keep the contract by every method, against mpmath.

use adhoc_core::careful::{Careful, Traceable, Variables, is_hazardous};
use adhoc_core::number::Number;
use adhoc_core::rules::combinations;

use super::{compiled, evaluate};
use crate::graph::{Graph, Node, NodeId, Source};

/// `tests/reference/cancellations.py` writes them from its seeds.
const PROGRAMS: &str = include_str!("../../../tests/reference/cancellations.txt");
const INPUTS: usize = 4;

/// A value's graph on any numbers. These have no branches.
fn run<L: Number>(graph: &Graph, parameters: &[L], result: NodeId) -> L {
    let mut numbers: Vec<L> = Vec::new();
    for id in graph.ids().take(result.index() + 1) {
        let at = |id: NodeId| numbers[id.index()];
        numbers.push(match graph[id] {
            Node::Source(Source::Parameter(k)) => parameters[k],
            Node::Neg(a) => -at(a),
            Node::Unary(op, a) => at(a).unary(op),
            Node::Binary(op, a, b) => at(a).zip(at(b), op, |x, y| op.value(x, y)),
            _ => parameters[0].splat(graph.as_constant(id).unwrap_or(f64::NAN)),
        });
    }
    numbers[result.index()]
}

/// The worst error, relative to each derivative, or to a hundredth of the largest up to its order.
fn error(entries: &[Vec<usize>], actual: &[f64], expected: &[f64]) -> f64 {
    let each = entries.iter().zip(actual).zip(expected).skip(1).map(|((entry, actual), own)| {
        let lower = entries.iter().zip(expected).filter(|(other, _)| other.len() <= entry.len());
        let size = lower.fold(own.abs(), |size, (_, other)| size.max(0.01 * other.abs()));
        if actual.is_finite() { (actual - own).abs() / size } else { f64::INFINITY }
    });
    each.fold(0.0, f64::max)
}

#[test]
fn derivatives_keep_five_digits_by_every_method() {
    let lines: Vec<&str> = PROGRAMS.lines().collect();
    let (mut ordinary, mut saved, mut failures) = (0, 0, Vec::new());
    for (number, program) in lines.chunk_by(|_, next| next.starts_with(' ')).enumerate() {
        let order = [3, 2, 3, 1, 2][number % 5];
        let arguments = format!("wrt = [v0, v1, v2, near], order = {order}");
        let function = format!(
            "fn f(v0: f64, v1: f64, v2: f64, near: f64, big: f64) -> f64 {{ {} }}",
            program[0]
        );
        let (_, line, ways) = compiled(&arguments, &function);
        let entries: Vec<Vec<usize>> =
            [Vec::new()].into_iter().chain(combinations(INPUTS, order)).collect();
        for row in &program[1..] {
            let numbers: Vec<f64> = row.split_whitespace().map(|x| x.parse().unwrap()).collect();
            let (point, expected) = numbers.split_at(INPUTS + 1);
            let traced: Traceable<'_> = &|tracer, results| {
                let inputs = (0..INPUTS).map(|k| tracer.item(k, 0));
                let parameters: Vec<_> =
                    inputs.chain([tracer.zero().splat(point[INPUTS])]).collect();
                results[0] = run(&line.graph, &parameters, line.results[0]);
                true
            };
            let careful = Careful::new(traced, (&point[..INPUTS], &[0, 1, 2, 3, 4]), 1, order);
            for way in ways.iter().filter(|way| way.is_optimised) {
                let mut outputs = evaluate(&way.graph, point, &way.outputs);
                let (unmended, watched) = (
                    error(&entries, &outputs, expected),
                    evaluate(&way.graph, point, &way.watched),
                );
                if watched.try_into().is_ok_and(|watched| is_hazardous::<f64>(watched, order)) {
                    careful.mend_all(&entries, (&[], 0), 0, &mut outputs);
                    saved += usize::from(unmended > 1e-5);
                } else {
                    ordinary += 1;
                }
                let (error, is_sound) = (
                    error(&entries, &outputs, expected),
                    (outputs[0] / expected[0] - 1.0).abs() < 1e-8,
                );
                if is_sound && error > 1e-5 {
                    failures.push(format!(
                        "{}, to order {order}, is off by {error:.0e} at {point:?}: {}",
                        way.name, program[0]
                    ));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(ordinary > 100 && saved > 100, "{ordinary} rows were ordinary, and care saved {saved}");
}
