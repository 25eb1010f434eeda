//! From a body to a graph, by running it on symbols.
//!
//! Arithmetic on `f64` becomes nodes, branches become masks, and helpers, closures and short loops
//! are written out. Everything else is left to the host if it is passive, and otherwise to `fallback`.

mod value;

mod plan;

mod statement;

mod pattern;

mod expression;

mod operator;

mod primitive;

mod place;

mod assignment;

mod control;

mod merge;

mod call;

mod closure;

mod loops;

mod sequence;

mod passive;

mod fallback;

use std::rc::Rc;

use quote::ToTokens;
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::{Error, Expr, Ident, Result};

pub use fallback::{Scripted, lower_to_script};
pub use plan::{Frame, Plan, Round};

use crate::body::Body;
use crate::graph::{Graph, Node, NodeId, Source};
use crate::request::{Request, Shape};
use crate::script::{Nest, Script};
use crate::syntax::{member_name, nearest, unwrapped_type};
use control::Target;
use place::Place;
use value::{Scope, Type, Value};

/// The most expressions that writing out helpers and loops may come to.
const MAX_STEPS: usize = 200_000;

/// The most expressions and branches inside one another, likewise. Lowering recurses through each.
const MAX_NESTING: usize = 2000;

/// The graph of a function's value.
pub struct Lowered {
    pub graph: Graph,
    /// The node of each input of the request.
    pub inputs: Vec<NodeId>,
    pub results: Vec<NodeId>,
    /// The numbers that `let` named, in order, and whether in the function's own body.
    pub names: Vec<(String, NodeId, bool)>,
    /// For each call with a user's rule, the error to give if it is asked for more than it has.
    pub shortfalls: Vec<Error>,
    pub plan: Plan,
    /// The most expressions that writing out one loop came to.
    pub unrolled_steps: usize,
}

/// Lowers the first of `bodies`, which may call the others.
pub fn lower(request: &Request, bodies: &[Body]) -> Result<Lowered> {
    let (graph, inputs) = graph_of_inputs(request);
    let mut lowerer = Lowerer::new(bodies, graph, false);
    let numbers = inputs.iter().map(|&node| Value::Number(node, Type::F64)).collect();
    let arguments = lowerer.arguments(request, numbers)?;
    let value = lowerer.function_body(arguments)?;
    let mut results = Vec::new();
    lowerer.results(&value, &request.results, &mut results)?;
    let Lowerer { graph, mut plan, names, shortfalls, unrolled_steps, .. } = lowerer;
    // Besides what the host looks at itself, an input reaches passive code only by these.
    let is_discrete =
        |&id: &NodeId| !graph[id].carries_derivatives() && !matches!(graph[id], Node::Source(_));
    let seen: Vec<NodeId> =
        graph.ids().filter(is_discrete).chain(plan.decisive.iter().copied()).collect();
    let is_seen = graph.reachable(&seen);
    plan.has_rules = !graph.supplied.is_empty();
    plan.reads_parts |=
        plan.has_rules || request.parts().iter().any(|&input| is_seen[inputs[input].index()]);
    Ok(Lowered { graph, inputs, results, names, shortfalls, plan, unrolled_steps })
}

fn graph_of_inputs(request: &Request) -> (Graph, Vec<NodeId>) {
    let mut graph = Graph::default();
    let sources = request.inputs.iter().enumerate().map(|(number, input)| input.source(number));
    let inputs = sources.map(|source| graph.input(source)).collect();
    (graph, inputs)
}

impl Lowered {
    /// A function whose results and named numbers are all NaN.
    pub fn stand_in(request: &Request, body: &Body) -> Self {
        let (mut graph, inputs) = graph_of_inputs(request);
        let nan = graph.constant(f64::NAN);
        let names = body.names.variables().into_iter().map(|name| (name, nan, true)).collect();
        let results = vec![nan; request.results.count()];
        Self {
            graph,
            inputs,
            results,
            names,
            shortfalls: Vec::new(),
            plan: Plan::default(),
            unrolled_steps: 0,
        }
    }

    /// The number that the function's own body last binds to `name`.
    pub fn named(&self, name: &Ident) -> Result<NodeId> {
        let own = self.names.iter().filter(|(.., is_own)| *is_own);
        let found = own.clone().rfind(|(bound, ..)| name.unraw() == bound);
        found.map(|&(_, node, _)| node).ok_or_else(|| {
            let near = nearest(&name.to_string(), own.map(|(bound, ..)| bound.as_str()));
            let advice = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            Error::new(name.span(), format!("the function binds no number to `{name}`{advice}"))
        })
    }
}

struct Lowerer<'a> {
    bodies: &'a [Body],
    graph: Graph,
    plan: Plan,
    names: Vec<(String, NodeId, bool)>,
    shortfalls: Vec<Error>,
    /// The values of the variables that can be assigned.
    cells: Vec<Value<'a>>,
    /// The cells that passive code has been able to change, in order, with repeats.
    lent: Vec<usize>,
    here: Activation<'a>,
    callers: Vec<Activation<'a>>,
    /// An expression, and the length in the array type that it is declared to have.
    expected_length: Option<(*const Expr, &'a Expr)>,
    steps: usize,
    nesting: usize,
    unrolled_steps: usize,

    may_fall_back: bool,
    script: Script,
    /// The loop of the script that is being lowered.
    nest: Nest,
    field_positions: FxHashMap<String, usize>,
    /// For a cell, the tap that has the host check that it is made of lists of `f64` alone.
    owners: FxHashMap<usize, NodeId>,
    /// The order of the rule of each of `shortfalls`.
    rule_orders: Vec<usize>,
}

/// The call of a function or a closure that is being lowered.
struct Activation<'a> {
    body: &'a Body,
    is_closure: bool,
    /// `None` where the host cannot tell one run of the code from another, and so has no taps.
    frame: Option<Frame>,
    scope: Scope<'a>,
    /// The rows that reach the call.
    caller_path: NodeId,
    /// Of those, the rows that reach the current expression.
    path: NodeId,
    /// What `return`, `break` and `continue` can leave, the innermost last.
    targets: Vec<Target<'a>>,
}

impl<'a> Activation<'a> {
    fn new(body: &'a Body, frame: Option<Frame>, caller_path: NodeId, path: NodeId) -> Self {
        let (scope, targets) = (Scope::default(), Vec::new());
        Self { body, is_closure: false, frame, scope, caller_path, path, targets }
    }
}

impl<'a> Lowerer<'a> {
    fn new(bodies: &'a [Body], mut graph: Graph, may_fall_back: bool) -> Self {
        let everywhere = graph.truth(true);
        Self {
            bodies,
            graph,
            plan: Plan::default(),
            names: Vec::new(),
            shortfalls: Vec::new(),
            cells: Vec::new(),
            lent: Vec::new(),
            here: Activation::new(&bodies[0], Some(0), everywhere, everywhere),
            callers: Vec::new(),
            expected_length: None,
            steps: 0,
            nesting: 0,
            unrolled_steps: 0,
            may_fall_back,
            script: Script::default(),
            nest: 0,
            field_positions: FxHashMap::default(),
            owners: FxHashMap::default(),
            rule_orders: Vec::new(),
        }
    }

    /// The value of each parameter of the annotated function, given that of each input.
    fn arguments(&mut self, request: &Request, inputs: Vec<Value<'a>>) -> Result<Vec<Value<'a>>> {
        let mut arguments: Vec<Value<'a>> = Vec::new();
        for (position, parameter) in request.parameters.iter().enumerate() {
            arguments.push(match unwrapped_type(&parameter.ty) {
                _ if parameter.is_float => {
                    Value::Number(self.graph.source(Source::Parameter(position)), Type::F64)
                }
                // Working space: nothing else can reach it during the call.
                syn::Type::Reference(lent)
                    if lent.mutability.is_some()
                        && self.may_fall_back
                        && let list @ (Value::List(_) | Value::Array(_)) =
                            pattern::annotated(Value::Hosted, &lent.elem) =>
                {
                    Value::Reference(Rc::new(Place::of(self.new_cell(list))))
                }
                ty => pattern::annotated(Value::Hosted, ty),
            });
        }
        for (input, value) in request.inputs.iter().zip(inputs) {
            let mut part = &mut arguments[input.parameter];
            for member in &input.fields {
                let name = member_name(member);
                if part.field(&name).is_none() {
                    *part = Value::open_struct();
                }
                part = part.field_mut(&name).expect("an open struct has any field");
            }
            if let (Some(index), Value::Array(elements)) = (input.element, &mut *part) {
                Rc::make_mut(elements)[index] = value;
            } else {
                *part = value;
            }
        }
        let written = request.parameters.iter().map(|parameter| &parameter.name);
        arguments
            .into_iter()
            .zip(written)
            .map(|(value, name)| self.shortened(value, name))
            .collect()
    }

    fn results(
        &mut self,
        value: &Value<'a>,
        shape: &Shape,
        results: &mut Vec<NodeId>,
    ) -> Result<()> {
        let written = &self.here.body.item.sig.output;
        let shapes: Vec<&Shape> = match shape {
            Shape::Number => {
                results.push(self.number(value, written)?);
                return Ok(());
            }
            Shape::Tuple(parts) => parts.iter().collect(),
            Shape::Array(element, length) => vec![&**element; *length],
        };
        let parts = match value {
            Value::Never => vec![value; shapes.len()],
            _ => value.parts(),
        };
        if parts.len() != shapes.len() {
            return Err(passive::unreadable(written));
        }
        parts
            .into_iter()
            .zip(shapes)
            .try_for_each(|(part, shape)| self.results(part, shape, results))
    }

    /// Runs `lower` one level further in, unless that passes a limit.
    fn nested(
        &mut self,
        tokens: &dyn ToTokens,
        lower: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.nesting >= MAX_NESTING {
            return Err(self.beyond_a_limit(tokens));
        }
        self.nesting += 1;
        let value = lower(self);
        self.nesting -= 1;
        value
    }

    fn beyond_a_limit(&self, tokens: &dyn ToTokens) -> Error {
        let excess = match self.steps > MAX_STEPS {
            true => format!("exceeds {MAX_STEPS} expressions; use a loop of run-time length"),
            false => format!("nests more than {MAX_NESTING} deep; name some parts with `let`"),
        };
        let message = format!("with its loops and helpers written out, the function {excess}");
        Error::new_spanned(tokens, message)
    }
}
