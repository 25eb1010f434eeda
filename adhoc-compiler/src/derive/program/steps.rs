//! Groups a program's nodes into statements.

use adhoc_core::rules::Unary;

use super::Program;
use crate::graph::{Node, NodeId};

/// The most arguments of one call of `normals`.
const MAX_NORMALS: usize = 4;

/// `nodes` as statements: each alone, but for those that one call of `normals` gives.
pub fn steps<'a>(program: &Program, mut nodes: &'a [NodeId]) -> Vec<&'a [NodeId]> {
    let mut steps: Vec<&[NodeId]> = Vec::new();
    while let [first, ..] = *nodes {
        let mut arguments: Vec<NodeId> = Vec::new();
        let joins = |&&id: &&NodeId| match (cdf_argument(program, id), program.graph[id]) {
            (Some(x), _) if x < first && arguments.len() < MAX_NORMALS => {
                arguments.push(x);
                true
            }
            (_, Node::Unary(Unary::NormPdf, x)) => {
                arguments.contains(&x) && !program.is_decisive[id.index()]
            }
            _ => false,
        };
        let (step, rest) = nodes.split_at(nodes.iter().take_while(joins).count().max(1));
        steps.push(step);
        nodes = rest;
    }
    steps
}

/// The arguments of `normals`, if `step` is a call of it.
pub fn normal_arguments(program: &Program, step: &[NodeId]) -> Vec<NodeId> {
    step.iter().filter_map(|&id| cdf_argument(program, id)).collect()
}

fn cdf_argument(program: &Program, id: NodeId) -> Option<NodeId> {
    match program.graph[id] {
        Node::Unary(Unary::NormCdf, x) if !program.is_decisive[id.index()] => Some(x),
        _ => None,
    }
}
