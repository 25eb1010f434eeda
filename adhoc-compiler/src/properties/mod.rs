//! Random programs agree between their graphs, Taylor numbers and the tape.

mod cancellations;

use adhoc_core::real::{Scalar, derivatives};

use test_random::{Program, Reference};

use crate::compile::wanted;
use crate::derive::{Line, Shaped, Way, every_way};
use crate::graph::{Comparison, Graph, Node, NodeId, Source};
use crate::lower::lower;
use crate::preview::alone;

const PROGRAMS: u64 = 600;

/// The number in each of `wanted`. A mask is 1 or 0.
fn evaluate<T: Scalar>(graph: &Graph, parameters: &[T], wanted: &[NodeId]) -> Vec<T> {
    let mut numbers: Vec<T> = Vec::new();
    let is_needed = graph.reachable(wanted);
    for id in graph.ids() {
        let at = |id: NodeId| numbers[id.index()];
        let (holds, mask) = (|id: NodeId| at(id) == 1.0, |truth: bool| T::from(f64::from(truth)));
        numbers.push(match graph[id] {
            _ if !is_needed[id.index()] => f64::NAN.into(),
            Node::Constant(bits) => f64::from_bits(bits).into(),
            Node::Source(Source::Parameter(k)) => parameters[k],
            Node::Neg(a) => -at(a),
            Node::Unary(op, a) => T::unary(op, at(a)),
            Node::Binary(op, a, b) => T::binary(op, at(a), at(b)),
            Node::Ternary(op, operands) => T::ternary(op, operands.map(at)),
            Node::MulAdd(a, b, c) | Node::Fused(a, b, c) => at(a).mul_add(at(b), at(c)),
            Node::Select(test, a, b) => T::select(holds(test), at(a), at(b)),
            Node::Truth(truth) => mask(truth),
            Node::Compare(Comparison::Below, a, b) => mask(at(a) < at(b)),
            Node::Compare(Comparison::AtMost, a, b) => mask(at(a) <= at(b)),
            Node::Compare(Comparison::Equals, a, b) => mask(at(a) == at(b)),
            Node::Not(a) => mask(!holds(a)),
            Node::And(a, b) => mask(holds(a) && holds(b)),
            Node::Or(a, b) => mask(holds(a) || holds(b)),
            node => panic!("{node:?} is not in a straight line that needs no host"),
        });
    }
    wanted.iter().map(|id| numbers[id.index()]).collect()
}

/// The names of its fields, its value, and a graph with its outputs for each method.
fn compiled(arguments: &str, function: &str) -> (Vec<String>, Line, Vec<Way>) {
    let [arguments, function] = [arguments, function].map(|text| text.parse().unwrap());
    let compiled = alone(&arguments, &function, |request, function, library| {
        let lowered = lower(request, function, library, 5000).unwrap();
        let wanted = wanted(request, &lowered).unwrap();
        let (line, graphs) = every_way(&lowered, &Shaped::new(&lowered, &wanted).unwrap(), &wanted);
        (request.fields.iter().map(|field| field.name.to_string()).collect(), line, graphs)
    });
    compiled.unwrap()
}

fn check(program: &Program) {
    let (names, line, graphs) = compiled(&program.arguments(), &program.function("f"));
    for point in &program.points {
        let reference = Reference::new(program, point);
        reference.check_tape();
        for Way { name: engine, graph, outputs, .. } in &graphs {
            let numbers = evaluate(graph, point, outputs);
            reference.check_fields(engine, names.iter().map(String::as_str).zip(numbers));
        }
        let unoptimized = derivatives(
            |x| evaluate(&line.graph, &reference.parameters(x), &line.results)[0],
            &reference.start(),
            program.order(),
        );
        for (inputs, number) in unoptimized.iter() {
            reference.check("Taylor numbers on the value's graph", inputs, number);
        }
    }
}

/// `RANDOM_PROGRAMS=100000` searches further.
#[test]
fn random_programs_agree_on_every_engine() {
    let count = std::env::var("RANDOM_PROGRAMS").map_or(PROGRAMS, |count| count.parse().unwrap());
    (0..count).for_each(|seed| check(&Program::new(1_000 + seed, false)));
}
