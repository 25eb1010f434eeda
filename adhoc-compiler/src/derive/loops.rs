//! The two programs of a function with loops or lists, and which of them `eval` runs.

use adhoc_core::rules::{Binary, Unary, combinations, factorials};

use super::cost::{cost, whole_exponent};
use super::counters::without_counters;
use super::hoist::{hoist_loads, nests};
use super::jets::{with_jets, with_slopes};
use super::resolve::is_hosted;
use super::schedule::{Item, Rounding, Schedule, Vectors};
use super::taylor::Goal;
use crate::form::{Action, Alert, Form, Live, Step};
use crate::graph::{Graph, Node, NodeId, Source, Supplied};

/// The most nodes of jets that are compiled, and that are compiled for vectors too.
const MAX_JETS: usize = 12_000;
const MAX_ON_LANES: usize = 4000;

/// How many rounds a loop is taken to have, for counting the cost of what is in it.
const ROUNDS: f64 = 16.0;

/// What a gradient on the tape costs for each operation of the function, and a sweep on tangents.
const COST_OF_SWEEP: f64 = 10.0;
const COST_OF_SECOND_SWEEP: f64 = 40.0;

pub struct Loops {
    pub generic: Schedule,
    pub jets: Option<Schedule>,
    pub choice: Choice,
    pub has_lanes: bool,
    /// Whether the host has to run for every row.
    pub runs_body: bool,
}

/// Why `eval` runs the program that it does.
#[derive(Clone, Copy)]
pub enum Choice {
    /// The operations of the jets and of the tape, as multiples of the function's.
    Counted {
        jets: f64,
        tape: f64,
    },
    /// How many inputs it has is known only at run time.
    Lists,
    JetsTooLarge,
}

/// What a program has to do with its host.
#[derive(Clone, Copy)]
pub struct Hosting {
    pub must_host: bool,
    /// Whether the two could take different ways, or find different items, if their last bits differed.
    pub is_decisive: bool,
    /// Whether it leaves differentiated values behind a `&mut`.
    pub leaves_state: bool,
}

impl Loops {
    /// `inputs` is `None` if one is a list. `None` if it is too large to compile.
    pub fn new(
        form: &Form,
        goal: &Goal,
        inputs: Option<&[Source]>,
        Hosting { must_host, is_decisive, leaves_state }: Hosting,
    ) -> Option<Self> {
        let mut form = in_arithmetic(&without_counters(form.clone()))?;
        let stops = [Alert::Panic, Alert::Effect];
        let is_open =
            |node: Node| is_hosted(node) || matches!(node, Node::Source(Source::Refused(_)));
        let has_effect = form.steps.iter().any(|step| {
            matches!(step.action, Action::Alert(Alert::Effect))
                && form.graph.as_truth(step.path) == Some(true)
        });
        let states: &[Alert] = if leaves_state { &[Alert::State] } else { &[] };
        // A host that runs anyway has the panics and the effects.
        let runs_body = must_host
            || has_effect
            || Live::of(&form, &[], &[&stops, states].concat()).iter(&form).any(is_open);
        let alerts: &[Alert] = if runs_body { &[] } else { &stops };
        form = unrefused(&form).0;
        let live = form.prune(&[], &[alerts, states].concat());
        let rounding = if is_decisive && live.iter(&form).any(is_hosted) {
            Rounding::Exact
        } else {
            Rounding::Free
        };
        hoist_loads(&mut form);

        let (jets, choice) = inputs
            .map_or((None, Choice::Lists), |inputs| cheaper_jets(&form, goal, inputs, alerts));
        let jets = jets.and_then(|(form, live)| {
            Schedule::new(
                form,
                &live,
                if rounding == Rounding::Free { Rounding::InVectors } else { rounding },
            )
        });
        let has_lanes = !runs_body && jets.as_ref().is_some_and(gains_by_lanes);
        Some(Self {
            generic: Schedule::new(form, &live, rounding)?,
            jets,
            choice,
            has_lanes,
            runs_body,
        })
    }
}

/// A list that each round makes anew is soon too large for the cache, with several rows in it. One row
/// with its rounds in vectors is then faster.
fn gains_by_lanes(jets: &Schedule) -> bool {
    let (mut allocates, mut has_vectors) = (false, false);
    Schedule::each_item(&jets.items, &mut |item| match item {
        Item::Step(Step {
            action: Action::Grow { target, .. } | Action::Copy { target, .. },
            ..
        }) => {
            allocates |= jets.form.registers[*target].nest > 0;
        }
        Item::Loop { nest, vectors: Some(Vectors::Elementwise(_)), .. } => {
            has_vectors |= jets.form.loops[*nest].depth > 1
        }
        _ => {}
    });
    jets.nodes.len() <= MAX_ON_LANES && !(allocates && has_vectors)
}

fn cheaper_jets(
    form: &Form,
    goal: &Goal,
    inputs: &[Source],
    alerts: &[Alert],
) -> (Option<(Form, Live)>, Choice) {
    let order = |graph: &mut Graph, _: (NodeId, &[NodeId]), node: Node| match node {
        Node::Source(Source::Order) => Some(graph.integer(goal.order() as i64)),
        Node::Binary(Binary::Powi, base, exponent) => whole_exponent(graph, Binary::Powi, exponent)
            .map(|exponent| {
                let power = graph.power(base, exponent.unsigned_abs());
                if exponent < 0 { graph.reciprocal(power) } else { power }
            }),
        _ => None,
    };
    let mut plain = form.rewritten(Graph::default(), order).0;
    let live = plain.prune(&[], alerts);
    let input_of = |node: Node| inputs.iter().position(|&input| node == Node::Source(input));
    let Some(mut jets) = with_jets(&plain, &live, &input_of, &goal.entries) else {
        return (None, Choice::JetsTooLarge);
    };
    let own = jets.prune(&[], alerts);
    if own.iter(&jets).count() > MAX_JETS {
        return (None, Choice::JetsTooLarge);
    }
    hoist_loads(&mut jets);
    let ratio = counted(&jets, &own) / counted(&plain, &live);
    let tape = match goal.order() {
        1 => COST_OF_SWEEP,
        2 => COST_OF_SECOND_SWEEP * inputs.len().div_ceil(4) as f64,
        _ => f64::INFINITY,
    };
    ((ratio <= tape).then_some((jets, own)), Choice::Counted { jets: ratio, tape })
}

fn counted(form: &Form, live: &Live) -> f64 {
    let nests = nests(form);
    let each = form.graph.ids().filter(|id| live.nodes[id.index()]).map(|id| {
        cost(form.graph[id]) as f64 * ROUNDS.powi(form.loops[nests[id.index()]].depth as i32)
    });
    each.sum::<f64>().max(1.0)
}

/// `form` with NaN for what is refused, which no result needs. Returns the new id of each node too.
pub fn unrefused(form: &Form) -> (Form, Vec<NodeId>) {
    form.rewritten(Graph::default(), |graph, _, node| {
        matches!(node, Node::Source(Source::Refused(_))).then(|| graph.constant(f64::NAN))
    })
}

/// `form` with its rules and its slopes written in plain arithmetic.
pub fn in_arithmetic(form: &Form) -> Option<Form> {
    let expand = |graph: &mut Graph, _: (NodeId, &[NodeId]), node: Node| match node {
        Node::Supplied(call) => Some(polynomial(graph, &graph.supplied[call].clone())),
        _ => None,
    };
    let mut form = form.rewritten(Graph::default(), expand).0;
    loop {
        let live = form.prune(&[], &Alert::ALL);
        let Some(seed) = form.graph.ids().find(|&id| {
            live.nodes[id.index()] && matches!(form.graph[id], Node::Source(Source::Seed(_)))
        }) else {
            return Some(form);
        };
        form = with_slopes(&form, &live, seed)?;
    }
}

/// The Taylor polynomial of a user's rule, which is right on any numbers up to the order of that.
fn polynomial(graph: &mut Graph, rule: &Supplied) -> NodeId {
    let change = |&x: &NodeId| {
        let fixed = graph.is_active(x).then(|| graph.unary(Unary::Detach, x))?;
        Some(graph.binary(Binary::Sub, x, fixed))
    };
    let changes: Vec<Option<NodeId>> = rule.operands.iter().map(change).collect();
    combinations(changes.len(), usize::MAX).zip(&rule.derivatives).fold(
        rule.value,
        |sum, (positions, &derivative)| {
            let divisor = graph.constant(factorials(&positions));
            let coefficient = graph.binary(Binary::Div, derivative, divisor);
            let term = positions.iter().try_fold(coefficient, |term, &position| {
                Some(graph.binary(Binary::Mul, term, changes[position]?))
            });
            term.map_or(sum, |term| graph.binary(Binary::Add, sum, term))
        },
    )
}
