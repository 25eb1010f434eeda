//! Random programs agree between their graphs, Taylor numbers and the tape.

use adhoc_core::real::{Scalar, derivatives};
use quote::quote;
use test_random::{Program, Reference};

use crate::graph::{Comparison, Graph, Node, NodeId, Source};
use crate::link::Library;
use crate::lower::{Lowered, lower};
use crate::optimize::optimize;
use crate::request::Request;
use crate::taylor::{Goal, differentiate_every_way};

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
            node @ (Node::Source(_) | Node::Supplied(_)) => panic!("{node:?} needs a host"),
        });
    }
    wanted.iter().map(|id| numbers[id.index()]).collect()
}

fn lowered(program: &Program) -> (Request, Lowered) {
    let function = crate::parse(&program.function("f").parse().unwrap()).unwrap();
    let request = Request::new(program.arguments().parse().unwrap(), &function.sig).unwrap();
    let bodies = crate::bodies(quote!(#function), &Library::alone(quote!(#function))).unwrap();
    let lowered = lower(&request, &bodies).unwrap();
    (request, lowered)
}

fn check(program: &Program) {
    let (request, lowered) = lowered(program);
    let mut graphs: Vec<(String, Graph, Vec<NodeId>)> = Vec::new();
    for raw in differentiate_every_way(&lowered, &Goal::of(&request)) {
        let name = format!("the graph by {:?}", raw.method);
        graphs.push((name.clone(), raw.graph.clone(), raw.outputs.clone()));
        let optimized = optimize(&lowered, raw, &[]).unwrap();
        graphs.push((format!("{name}, optimised"), optimized.graph, optimized.outputs));
    }
    for point in &program.points {
        let reference = Reference::new(program, point);
        reference.check_tape();
        for (engine, graph, outputs) in &graphs {
            let names: Vec<String> =
                request.fields.iter().map(|field| field.name.to_string()).collect();
            let numbers = evaluate(graph, point, outputs);
            reference.check_fields(engine, names.iter().map(String::as_str).zip(numbers));
        }
        let unoptimized = derivatives(
            |x| evaluate(&lowered.graph, &reference.parameters(x), &lowered.results)[0],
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
