//! From a form to what is emitted: Taylor propagation, algebra and optimisation. It knows graphs, and
//! no Rust syntax.

mod cost;
mod counters;
mod hazards;
mod hoist;
mod jets;
mod kinks;
mod line;
mod loops;
mod operators;
mod program;
mod resolve;
mod schedule;
mod straight;
mod taylor;
mod traced;

use adhoc_core::rules::Binary;

pub use cost::is_literal;
pub use hazards::{Fate, Guard};
pub use kinks::Kinks;
pub use loops::{Choice, Loops};
pub use program::{Program, normal_arguments, steps};
pub use schedule::{Ahead, Elementwise, Item, Leaves, Schedule, Stretch, Sums, Vectors};
pub use taylor::{Direction, Goal};

use crate::form::{
    Action, Doubt, Expected, Form, FrameId, Live, Lowered, Plan, Read, Refusal, Round, each_step,
};
use crate::graph::{Node, NodeId, Source};
use hazards::Hazards;
pub use line::Line;
use line::is_straight;
use loops::Hosting;
use program::optimize;
use resolve::{Preference, Resolved, is_hosted};
use straight::straight;
#[cfg(test)]
pub use straight::{Way, every_way};
use taylor::differentiate;

/// What is asked of a form.
pub struct Wanted {
    pub goal: Goal,
    /// Where each input comes from. `None` if one is a list.
    pub inputs: Option<Vec<Source>>,
    /// The nodes for a tree to store.
    pub kept: Vec<NodeId>,
    /// Whether a row may have no result.
    pub may_fail: bool,
}

pub struct Compiled {
    pub engine: Engine,
    pub plan: Plan,
    pub reads: Vec<Read>,
    /// Whether the host has to run for every row.
    pub runs_body: bool,
    /// The lowest order of a user's rule that it uses.
    pub rule_order: Option<usize>,
    /// The frames of methods that a call may mean, and that cannot be differentiated.
    pub refused: Vec<(FrameId, String)>,
    pub kinks: Kinks,
    pub is_inexact: bool,
    pub guards: Vec<Guard>,
    /// `None` if it watches for no rows.
    pub care: Option<Care>,
}

/// What a kernel has for the rows in which its formula cancels, or a guard holds.
pub struct Care {
    pub traced: Schedule,
    /// How many places have a 0/0, and how many a difference that back-propagation raises to a power.
    pub counts: [usize; 2],
}

pub enum Engine {
    /// With the flag, its last kept node says whether it has read state from a `&mut`.
    Line(Box<Program>, bool),
    Loops(Box<Loops>),
}

pub enum Failure {
    Refused(Refusal),
    TooLarge,
}

/// The form with its choices made, and whether it is then a straight line.
pub struct Shaped {
    resolved: Resolved,
    pub is_straight: bool,
    refused: Vec<(FrameId, String)>,
}

impl Shaped {
    /// A straight line if the host can leave it one.
    pub fn new(lowered: &Lowered, wanted: &Wanted) -> Result<Self, Refusal> {
        let attempt = |preference: Preference| {
            let resolved = Resolved::new(&lowered.form, preference, &wanted.kept);
            let refusals: Vec<&Refusal> =
                resolved.refusals().into_iter().map(|number| &lowered.refusals[number]).collect();
            let is_straight =
                wanted.inputs.is_some() && resolved.live.iter(&resolved.form).all(is_straight);
            match refusals.iter().find(|refusal| !has_rival(&lowered.plan, refusal, &refusals)) {
                Some(&refusal) => Err(refusal.clone()),
                None => Ok(Self {
                    resolved,
                    is_straight,
                    refused: refusals
                        .iter()
                        .filter_map(|r| Some((r.candidate?, r.message.clone())))
                        .collect(),
                }),
            }
        };
        if let Some(line) = attempt(Preference::Wholes).ok().filter(|shaped| shaped.is_straight) {
            return Ok(line);
        }
        match attempt(Preference::Host) {
            Ok(hosted) if hosted.is_straight => Ok(hosted),
            hosted => attempt(Preference::Program).or_else(|refusal| hosted.map_err(|_| refusal)),
        }
    }

    /// The loops that it needs.
    pub fn loops(&self) -> Vec<crate::form::Loop> {
        let (mut form, mut loops) = (self.resolved.form.clone(), Vec::new());
        form.prune(&[], &[]);
        each_step(&form.steps, &mut |step| {
            if let Action::Repeat { nest, .. } = step.action {
                loops.push(form.loops[nest].clone());
            }
        });
        loops
    }
}

/// Whether a refusal is in one of several methods that a call may mean, of which another is sound.
fn has_rival(plan: &Plan, refusal: &Refusal, all: &[&Refusal]) -> bool {
    let Some(own) = refusal.candidate.map(|frame| plan.entries[frame - 1]) else { return false };
    let mut rivals = (1..).zip(&plan.entries).filter(|(_, entry)| {
        (entry.parent, entry.site) == (own.parent, own.site)
            && matches!(entry.round, Round::Callee(_))
    });
    rivals.any(|(frame, _)| all.iter().all(|refusal| refusal.candidate != Some(frame)))
}

pub fn derive(lowered: Lowered, shaped: Shaped, wanted: &Wanted) -> Result<Compiled, Failure> {
    let (resolved, mut plan) = (&shaped.resolved, lowered.plan.clone());
    let nodes: Vec<Node> = resolved.live.iter(&resolved.form).collect();
    let rules = nodes.iter().filter_map(|node| {
        if let Node::Supplied(call) = node { Some(&lowered.rules[*call]) } else { None }
    });
    let weakest = rules.min_by_key(|rule| rule.0);
    let is_per_row = |expected: Expected| matches!(expected, Expected::Callee | Expected::End);
    let must_host = nodes.iter().copied().any(is_hosted)
        || plan.checks.iter().any(|check| is_per_row(check.expected));
    if plan.checks.iter().any(|check| !is_per_row(check.expected)) {
        plan.doubt(Doubt::First);
    }
    if lowered.is_inexact && must_host && nodes.iter().copied().any(is_step) {
        plan.doubt(Doubt::Always);
    }
    let mut hazards = Hazards::of(&lowered, resolved, shaped.is_straight, wanted.goal.order());
    let (engine, runs_body) = if shaped.is_straight {
        straight(&lowered, (resolved, &hazards), wanted, &mut plan)?
    } else {
        if let Some((_, _, shortfall)) = weakest.filter(|rule| rule.0 < wanted.goal.order()) {
            return Err(Failure::Refused(shortfall.clone()));
        }
        let loops = Loops::new(
            &hazards.form,
            &wanted.goal,
            wanted.inputs.as_deref(),
            Hosting {
                must_host,
                is_decisive: must_host && is_decisive(&lowered.plan, resolved),
                leaves_state: lowered.leaves_state,
            },
        )
        .ok_or(Failure::TooLarge)?;
        let runs_body = loops.runs_body;
        (Engine::Loops(Box::new(loops)), runs_body)
    };
    let mut is_watched = matches!(&engine, Engine::Line(program, _) if !program.watched.is_empty());
    each_step(&hazards.form.steps, &mut |step| {
        is_watched |= matches!(step.action, Action::Watch(_))
    });
    if matches!(&engine, Engine::Line(program, _) if program.method.direction == Direction::Forward)
    {
        hazards.counts[1] = 0;
    }
    let traced = is_watched
        .then(|| traced::traced(&resolved.form, &hazards.guards).ok_or(Failure::TooLarge));
    let care = traced.transpose()?.map(|traced| Care { traced, counts: hazards.counts });
    let kinks = Kinks::of(&lowered, &hazards.guards, wanted.goal.order());
    Ok(Compiled {
        engine,
        plan,
        runs_body: runs_body || must_host,
        rule_order: weakest.map(|rule| rule.0),
        kinks,
        refused: shaped.refused,
        reads: lowered.reads,
        is_inexact: lowered.is_inexact,
        guards: hazards.guards,
        care,
    })
}

/// Whether a change in its operand's last bit can change `node` by much more.
fn is_step(node: Node) -> bool {
    use adhoc_core::rules::Unary::Detach;
    matches!(node, Node::Unary(op, _) if op.is_step() && op != Detach)
        || matches!(node, Node::Binary(Binary::Rem, ..) | Node::Cast(_, 1.., _))
}

/// Whether arithmetic on numbers decides which taps a program with loops reads, or anything discrete.
fn is_decisive(plan: &Plan, Resolved { form, ids, live }: &Resolved) -> bool {
    let mut roots: Vec<NodeId> = plan.decisive.iter().map(|id| ids[id.index()]).collect();
    for id in form.graph.ids().filter(|id| live.nodes[id.index()]) {
        if let Node::Logged(tap, _) | Node::Source(Source::Tap(tap)) = form.graph[id] {
            roots.extend(plan.taps[tap].paths.iter().map(|path| ids[path.index()]).chain([id]));
        }
        roots.extend(is_step(form.graph[id]).then_some(id));
    }
    each_step(&form.steps, &mut |step| match step.action {
        Action::Repeat { .. } => roots.extend(step.nodes()),
        Action::Leave(_) => roots.push(step.path),
        _ => {}
    });
    let form = Form { results: Vec::new(), ..form.clone() };
    let rounds = |node: Node| {
        matches!(node, Node::Unary(..) | Node::Binary(..) | Node::Ternary(..) | Node::MulAdd(..))
    };
    Live::of(&form, &roots, &[]).iter(&form).any(rounds)
}

impl Compiled {
    /// A kernel whose outputs are all NaN.
    pub fn stand_in(
        goal: &Goal,
        result_count: usize,
        names: Vec<String>,
        inputs: &[Source],
    ) -> Self {
        let mut line = Line::default();
        line.inputs = inputs.iter().map(|&source| line.graph.input(source)).collect();
        let nan = line.graph.constant(f64::NAN);
        (line.results, line.names) =
            (vec![nan; result_count], names.into_iter().map(|name| (name, nan, true)).collect());
        let program = differentiate(&line, goal)
            .and_then(|differentiated| optimize(&line, differentiated, &[]).ok());
        Self {
            engine: Engine::Line(Box::new(program.expect("a constant compiles")), false),
            plan: Plan::default(),
            reads: Vec::new(),
            runs_body: false,
            rule_order: None,
            refused: Vec::new(),
            kinks: Kinks::default(),
            is_inexact: false,
            guards: Vec::new(),
            care: None,
        }
    }
}
