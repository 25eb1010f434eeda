//! From a body to a form, by running it on symbols.
//!
//! Arithmetic becomes nodes, and branches become masks. Calls, closures and short loops are written
//! out; other loops and lists become steps. Everything else is left to the host. Lowering never
//! fails: a differentiated value that it cannot follow is marked, and is an error only if it is used.

mod calls;
mod closure;
mod coercion;
mod control;
mod exposure;
mod expression;
mod frames;
mod given;
mod hosted;
mod library;
mod lists;
mod loops;
mod macros;
#[cfg(any())]
mod models;
mod operator;
mod packing;
mod pattern;
mod place;
mod shape;
mod statement;
mod store;
mod streams;
mod value;
mod variants;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use library::Library;
pub use loops::FEW_ROUNDS;

use crate::catalogue::FunctionId;
use crate::form::{
    Action, Alert, Doubt, Form, FrameId, Kink, Loop, Lowered, Nest, Place, Read, Refusal, Step,
};
use crate::graph::{Graph, Node, NodeId, Source};
use crate::request::{Request, Wrapper};
use crate::syntax::Spot;
use crate::types::{self, Bindings, Body, Ty};
use control::Target;
use exposure::Exposure;
use frames::{Frame, Frames, Point};
use lists::Lists;
use loops::Rolled;
use value::{Scope, Value};

/// The most expressions that writing out helpers and loops may come to.
const MAX_STEPS: usize = 200_000;

/// The most that may be tried on the way, in rounds that are lowered again.
const MAX_WORK: usize = 10 * MAX_STEPS;

/// The most expressions and branches inside one another. Lowering recurses through each.
const MAX_NESTING: usize = 2000;

/// Lowers `function`, writing out loops of at most `unrolled` rounds. The error is for a limit.
pub fn lower<'a>(
    request: &'a Request,
    function: FunctionId,
    library: &'a Library<'a>,
    unrolled: usize,
) -> Result<Lowered, Refusal> {
    let place = Place { function, spot: Spot::FUNCTION };
    let body = library.body(function).map_err(|obstacle| Refusal {
        place,
        message: format!("this function {obstacle}"),
        candidate: None,
    })?;
    let mut graph = Graph::default();
    for (number, input) in request.inputs.iter().enumerate().filter(|(_, input)| !input.is_list()) {
        graph.input(input.source(number));
    }
    let everywhere = graph.truth(true);
    let mut here = Activation::new(
        body,
        library.declarations.functions[&function].has_host.then_some(Frame::FIRST),
        0,
    );
    here.generics = request.floats.iter().map(|name| (name.clone(), Ty::F64)).collect();
    let mut lowerer = Lowerer {
        library,
        request,
        graph,
        form: Form { loops: vec![Loop::default()], ..Form::default() },
        frames: Frames::default(),
        lists: Lists::default(),
        reads: Vec::new(),
        read_numbers: FxHashMap::default(),
        refusals: Vec::new(),
        rules: Vec::new(),
        kinks: Vec::new(),
        loop_depth: 0,
        exposures: Vec::new(),
        incoming: FxHashSet::default(),
        symbols: Vec::new(),
        constants: FxHashMap::default(),
        prologue: Vec::new(),
        cells: Vec::new(),
        cell_facts: Vec::new(),
        path: everywhere,
        here,
        callers: Vec::new(),
        targets: Vec::new(),
        rolled: Vec::new(),
        nest: 0,
        statement: std::ptr::null(),
        mutated: FxHashSet::default(),
        at: place,
        candidate: None,
        loop_text: None,
        budget: Budget { limit: MAX_STEPS, unrolled, ..Budget::default() },
        is_inexact: false,
    };
    lowerer.run()
}

struct Lowerer<'a> {
    library: &'a Library<'a>,
    request: &'a Request,
    graph: Graph,
    /// But for its graph. Its steps are those of the loop being lowered.
    form: Form,
    frames: Frames,
    lists: Lists<'a>,
    reads: Vec<Read>,
    read_numbers: FxHashMap<Read, usize>,
    refusals: Vec<Refusal>,
    rules: Vec<(usize, String, Refusal)>,
    kinks: Vec<Kink>,
    /// How many loops are round the current expression, written out or not.
    loop_depth: usize,
    exposures: Vec<Exposure>,
    /// The masks under which a number is still the one that came in through a `&mut`.
    incoming: FxHashSet<NodeId>,
    /// The names of variants of enums that have no attribute.
    symbols: Vec<String>,
    /// The arrays that no loop changes, each also as a list.
    constants: FxHashMap<Vec<NodeId>, (Value<'a>, Value<'a>)>,
    /// The steps that fill those.
    prologue: Vec<Step>,
    /// The values of the variables that can be assigned.
    cells: Vec<Value<'a>>,
    cell_facts: Vec<CellFacts>,
    /// The rows that reach the current expression, of those that are in the current round.
    path: NodeId,
    here: Activation<'a>,
    callers: Vec<Activation<'a>>,
    /// What `return`, `break` and `continue` can leave, the innermost last.
    targets: Vec<Target<'a>>,
    rolled: Vec<Rolled<'a>>,
    nest: Nest,
    /// The indices that mean `IndexMut`.
    mutated: FxHashSet<*const syn::ExprIndex>,
    /// The last expression that was lowered as a statement.
    statement: *const syn::Expr,
    /// What to blame: the innermost expression that is in the user's own crate.
    at: Place,
    /// The frame of the innermost method that may not be the one that is called.
    candidate: Option<FrameId>,
    /// What to call a loop that is not the user's own.
    loop_text: Option<String>,
    budget: Budget,
    is_inexact: bool,
}

#[derive(Clone, Copy, Default)]
struct CellFacts {
    /// Whether it belongs to a value, and so outlasts the scope that made it.
    is_lasting: bool,
    /// Where the host can check the type of its variable.
    owner: Option<Point>,
}

#[derive(Default)]
struct Budget {
    /// The expressions in the form so far.
    steps: usize,
    /// Those and the ones that were undone.
    work: usize,
    /// Beyond this many steps, the current attempt is given up.
    limit: usize,
    /// Whether that is also so at the first operation that only the host has.
    wants_no_host: bool,
    nesting: usize,
    /// The most rounds to write out.
    unrolled: usize,
    longest_unrolled: usize,
    /// How many loads, stores and loops have had derivatives.
    active_steps: usize,
    excess: Option<Refusal>,
}

/// The call of a function or a closure that is being lowered.
struct Activation<'a> {
    body: &'a Body<'a>,
    /// `None` where the host cannot tell one run of the code from another, and so has no taps.
    frame: Option<Frame>,
    scope: Scope<'a>,
    generics: Bindings,
    /// How many targets belong to its callers.
    base: usize,
    /// For a function, what is known now of its arguments.
    constants: Option<Vec<Option<NodeId>>>,
}

impl<'a> Activation<'a> {
    fn new(body: &'a Body<'a>, frame: Option<Frame>, base: usize) -> Self {
        Self {
            body,
            frame,
            scope: Scope::default(),
            generics: Bindings::new(),
            base,
            constants: None,
        }
    }
}

/// What is needed to undo some lowering.
struct Checkpoint<'a> {
    cells: Vec<Value<'a>>,
    path: NodeId,
    exits: Vec<usize>,
    steps: usize,
    expressions: usize,
    names: usize,
    checks: usize,
    helpers: usize,
    calls: usize,
    doubt: Doubt,
    is_inexact: bool,
    decisive: usize,
}

impl<'a> Lowerer<'a> {
    fn run(&mut self) -> Result<Lowered, Refusal> {
        let (arguments, at) = (self.arguments(), self.at);
        let lent = self.cells.clone();
        self.here.constants = Some(self.constants_in(&arguments));
        let mut value = self.function_body(arguments);
        self.at = at;
        if self.request.wrapper != Wrapper::None {
            // The host has the error.
            self.frames.plan.reads_parts = true;
            if let Some(is_ok) = self.is_some(&value) {
                let fails = self.graph.not(is_ok);
                self.alert_where(Alert::Effect, fails);
            } else {
                self.effect();
            }
            value = self.payload(&value);
        }
        for (number, steps) in self.request.results.leaves().iter().enumerate() {
            let result = self.result(&value, steps, number);
            self.form.results.push(result);
        }
        if self.cells[..lent.len()] != lent || !lent.is_empty() && self.lists.has_stores() {
            self.path = self.graph.truth(true);
            self.effect();
        }
        if let Some(excess) = self.budget.excess.take() {
            return Err(excess);
        }
        let leaves_state = self.cells[..lent.len()].iter().any(|cell| self.is_active(cell));
        self.form.steps.splice(0..0, std::mem::take(&mut self.prologue));
        self.finish_lists();
        Ok(Lowered {
            form: Form { graph: std::mem::take(&mut self.graph), ..std::mem::take(&mut self.form) },
            plan: std::mem::take(&mut self.frames.plan),
            reads: std::mem::take(&mut self.reads),
            refusals: std::mem::take(&mut self.refusals),
            rules: std::mem::take(&mut self.rules),
            longest_unrolled: self.budget.longest_unrolled,
            leaves_state,
            is_inexact: self.is_inexact,
            kinks: std::mem::take(&mut self.kinks),
            first_list: self.lists.first_active,
        })
    }

    /// The result of this number, at the end of `steps`.
    fn result(&mut self, whole: &Value<'a>, steps: &[types::Step], number: usize) -> NodeId {
        let part = steps.iter().fold(whole.clone(), |value, step| match step {
            types::Step::At(position) => {
                let position = self.graph.integer(*position as i64);
                self.item(&value, position)
            }
            types::Step::Field { name, .. } => self.field(&value, name),
            _ => value,
        });
        let returned = self.graph.source(Source::Returned(number));
        match self.referent(&part) {
            Value::Partly { hosted, number } => self.graph.select(hosted, returned, number),
            Value::Hosted(hosted) if self.refusal_of(&hosted).is_none() => returned,
            Value::Number(node) | Value::Literal(node)
                if self.graph.is_dynamic(node) && !self.graph.is_active(node) =>
            {
                self.graph.insert(Node::Either(node, returned))
            }
            other => self.number(&other),
        }
    }

    fn is_given_up(&self) -> bool {
        self.budget.steps > self.budget.limit || self.budget.excess.is_some()
    }

    /// Runs `lower` one level further in, unless that passes a limit.
    fn nested(&mut self, lower: impl FnOnce(&mut Self) -> Value<'a>) -> Value<'a> {
        let budget = &mut self.budget;
        (budget.steps, budget.work) = (budget.steps + 1, budget.work + 1);
        if budget.steps > MAX_STEPS || budget.work > MAX_WORK {
            self.exceed(&format!("exceeds {MAX_STEPS} expressions; differentiate a function that calls fewer of them, or use a loop of run-time length"));
        } else if budget.nesting >= MAX_NESTING {
            self.exceed(&format!("nests more than {MAX_NESTING} deep; name some parts with `let`"));
        }
        if self.is_given_up() {
            return Value::Never;
        }
        self.budget.nesting += 1;
        let value = lower(self);
        self.budget.nesting -= 1;
        value
    }

    fn exceed(&mut self, excess: &str) {
        let message = format!("with its loops and helpers written out, the function {excess}");
        self.budget.excess.get_or_insert(Refusal { place: self.at, message, candidate: None });
    }

    /// Lowers something that can be done another way. It is undone if it takes more than `steps`
    /// expressions, or if it needs the host and `wants_no_host`.
    fn attempt(
        &mut self,
        steps: usize,
        wants_no_host: bool,
        lower: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Option<Value<'a>> {
        if self.is_given_up() {
            return None;
        }
        let (before, budget) = (self.checkpoint(), &mut self.budget);
        let outer = (budget.limit, budget.wants_no_host);
        budget.limit = budget.limit.min(budget.steps + steps);
        budget.wants_no_host |= wants_no_host;
        let value = lower(self);
        let has_failed = self.is_given_up();
        (self.budget.limit, self.budget.wants_no_host) = outer;
        if has_failed {
            self.is_inexact = before.is_inexact;
            self.undo(before);
        }
        (!has_failed).then_some(value)
    }

    fn give_up(&mut self) {
        self.budget.limit = 0;
    }

    fn checkpoint(&self) -> Checkpoint<'a> {
        Checkpoint {
            cells: self.cells.clone(),
            path: self.path,
            exits: self.targets.iter().map(|target| target.exits.len()).collect(),
            steps: self.form.steps.len(),
            expressions: self.budget.steps,
            names: self.form.names.len(),
            checks: self.frames.plan.checks.len(),
            helpers: self.frames.plan.helpers.len(),
            calls: self.frames.plan.calls.len(),
            doubt: self.frames.plan.doubt,
            is_inexact: self.is_inexact,
            decisive: self.frames.plan.decisive.len(),
        }
    }

    fn undo(&mut self, checkpoint: Checkpoint<'a>) {
        self.cell_facts.truncate(checkpoint.cells.len());
        (self.cells, self.path) = (checkpoint.cells, checkpoint.path);
        self.targets
            .iter_mut()
            .zip(checkpoint.exits)
            .for_each(|(target, count)| target.exits.truncate(count));
        self.form.steps.truncate(checkpoint.steps);
        self.budget.steps = checkpoint.expressions;
        self.form.names.truncate(checkpoint.names);
        self.frames.plan.checks.truncate(checkpoint.checks);
        self.frames.plan.helpers.truncate(checkpoint.helpers);
        self.frames.plan.calls.truncate(checkpoint.calls);
        self.frames.plan.doubt = checkpoint.doubt;
        self.frames.plan.decisive.truncate(checkpoint.decisive);
        self.lists.forget_items();
    }

    /// Adds a step, for the rows that reach the current expression.
    fn act(&mut self, action: Action) {
        self.form.steps.push(Step { path: self.path, action });
    }

    fn alert_where(&mut self, alert: Alert, mask: NodeId) {
        let path = self.graph.and(self.path, mask);
        let is_repeated = |last: &Step| {
            last.path == path && matches!(last.action, Action::Alert(other) if other == alert)
        };
        if self.graph.as_truth(path) != Some(false)
            && !self.form.steps.last().is_some_and(is_repeated)
        {
            self.form.steps.push(Step { path, action: Action::Alert(alert) });
        }
    }

    /// The function panics unless `mask` holds.
    fn require(&mut self, mask: NodeId) {
        let fails = self.graph.not(mask);
        self.alert_where(Alert::Panic, fails);
    }

    fn is_unreached(&self) -> bool {
        self.graph.as_truth(self.path) == Some(false)
    }

    fn new_cell(&mut self, value: Value<'a>, facts: CellFacts) -> usize {
        self.cell_facts.truncate(self.cells.len());
        self.cell_facts.push(facts);
        self.cells.push(value);
        self.cells.len() - 1
    }

    /// One that belongs to a value.
    fn lasting_cell(&mut self, value: Value<'a>) -> usize {
        self.new_cell(value, CellFacts { is_lasting: true, owner: None })
    }

    /// A `&mut` to a new place with `value` in it.
    fn temporary(&mut self, value: Value<'a>) -> Value<'a> {
        Value::Reference(Rc::new(place::Place::of(self.lasting_cell(value))))
    }
}
