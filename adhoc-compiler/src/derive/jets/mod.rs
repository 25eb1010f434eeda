//! Forward Taylor propagation through loops and lists: a form that carries derivatives beside values.
//!
//! Each register and each field gets a twin for every derivative that can be other than zero there.

mod chain;
mod steady;
mod symbol;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use adhoc_core::rules::{Binary, Unary};

use crate::form::{Action, Content, Field, Form, Holder, Live, Step};
use crate::graph::{Comparison, Graph, Node, NodeId, Sort, Source};
use chain::{Entry, Jet, Term, splits, sum};
use symbol::Symbol;

/// Beyond this many nodes, the form would take too long to compile.
const MAX_NODES: usize = 60_000;

/// In a jet, the key of a number that is 0 where the node is flat in every input, and else 1.
const VARIES: Entry = Vec::new();

/// The twin of a register or a field for each key of a jet.
type Twins = BTreeMap<Entry, usize>;

/// `form` with each of `entries` of each result as its results. `None` if that is too large.
pub fn with_jets(
    form: &Form,
    live: &Live,
    input_of: &dyn Fn(Node) -> Option<usize>,
    entries: &[Entry],
) -> Option<Form> {
    let (mut new, jets) = Propagation::run(form, live, input_of, entries, None)?;
    let zero = new.graph.constant(0.0);
    let each = form.results.iter().zip(&new.results).flat_map(|(old, &value)| {
        let jet = &jets[old.index()];
        entries.iter().map(move |entry| {
            if entry.is_empty() { value } else { jet.get(entry).copied().unwrap_or(zero) }
        })
    });
    new.results = each.collect();
    Some(new)
}

/// `form` with the slopes in `seed` worked out, and that replaced by zero.
pub fn with_slopes(form: &Form, live: &Live, seed: NodeId) -> Option<Form> {
    let input_of = |node: Node| (node == form.graph[seed]).then_some(0);
    Some(Propagation::run(form, live, &input_of, &[vec![0]], Some(seed))?.0)
}

struct Propagation<'a> {
    old: &'a Form,
    /// Every derivative that is wanted, or that one which is wanted needs.
    entries: Vec<Entry>,
    /// With one, the form keeps its inputs, and what is added to it has no derivatives.
    seed: Option<NodeId>,
    graph: RefCell<Graph>,
    values: Vec<NodeId>,
    jets: Vec<Jet>,
    /// For each node, its derivatives before their terms were added up.
    terms: Vec<BTreeMap<Entry, Vec<Term>>>,
    uses: Vec<usize>,
    holders: Vec<Holder>,
    all_fields: Vec<Field>,
    registers: Vec<Twins>,
    fields: Vec<Twins>,
}

impl<'a> Propagation<'a> {
    fn run(
        old: &'a Form,
        live: &Live,
        input_of: &dyn Fn(Node) -> Option<usize>,
        wanted: &[Entry],
        seed: Option<NodeId>,
    ) -> Option<(Form, Vec<Jet>)> {
        let entries: BTreeSet<Entry> = wanted
            .iter()
            .flat_map(|entry| splits(entry))
            .map(|split| split.1)
            .filter(|entry| !entry.is_empty())
            .collect();
        let mut this = Self {
            old,
            entries: entries.into_iter().collect(),
            seed,
            graph: RefCell::default(),
            values: Vec::new(),
            jets: Vec::new(),
            terms: Vec::new(),
            uses: vec![0; old.graph.len()],
            holders: old.registers.clone(),
            all_fields: old.fields.clone(),
            registers: vec![Twins::new(); old.registers.len()],
            fields: vec![Twins::new(); old.fields.len()],
        };
        live.iter(old).for_each(|node| {
            old.graph.for_each_operand(node, |operand| this.uses[operand.index()] += 1)
        });
        crate::form::each_step(&old.steps, &mut |step| {
            step.nodes().iter().for_each(|node| this.uses[node.index()] += 1)
        });
        if seed.is_none() {
            this.holders
                .iter_mut()
                .map(|holder| &mut holder.content)
                .chain(this.all_fields.iter_mut().map(|field| &mut field.content))
                .for_each(|content| content.is_active = false);
        }
        loop {
            let twins = (this.holders.len(), this.all_fields.len());
            (this.graph, this.values, this.jets, this.terms) = Default::default();
            for id in old.graph.ids() {
                this.add(id, live.nodes[id.index()], input_of);
                (this.graph.borrow().len() <= MAX_NODES).then_some(())?;
            }
            let steps = this.steps(&old.steps);
            if twins == (this.holders.len(), this.all_fields.len()) {
                let results =
                    old.results.iter().map(|result| this.values[result.index()]).collect();
                let names = old
                    .names
                    .iter()
                    .map(|(name, id, is_own)| (name.clone(), this.values[id.index()], *is_own))
                    .collect();
                let (graph, registers, fields) =
                    (this.graph.into_inner(), this.holders, this.all_fields);
                return Some((
                    Form {
                        graph,
                        steps,
                        registers,
                        fields,
                        results,
                        names,
                        loops: old.loops.clone(),
                        classes: old.classes.clone(),
                    },
                    this.jets,
                ));
            }
        }
    }

    fn add(&mut self, id: NodeId, is_live: bool, input_of: &dyn Fn(Node) -> Option<usize>) {
        let old = &self.old.graph;
        let node = old[id].map(|operand| self.values[operand.index()]);
        let graph = self.graph.get_mut();
        let mut value = match (old[id], node) {
            _ if !is_live => graph.constant(f64::NAN),
            _ if self.seed == Some(id) => graph.constant(-0.0),
            (Node::Slope(moved, seed), _) if self.seed == Some(seed) => self.jets[moved.index()]
                .get(&vec![0])
                .copied()
                .unwrap_or_else(|| graph.constant(0.0)),
            (_, Node::Source(_) | Node::Read(..)) if self.seed.is_none() => {
                graph.leaf(node, old.sort(id), false)
            }
            _ => graph.copy(old, id, node),
        };
        let mut terms = BTreeMap::new();
        let jet = match old[id] {
            _ if !is_live || !old.is_active(id) => Jet::new(),
            source if let Some(input) = input_of(source) => {
                let entries = [VARIES, vec![input]]
                    .into_iter()
                    .filter(|_| self.entries.contains(&vec![input]));
                entries.map(|entry| (entry, graph.constant(1.0))).collect()
            }
            Node::Source(source @ (Source::Held(register) | Source::After(register))) => {
                let twin = |twin: usize| {
                    if let Source::Held(_) = source {
                        Source::Held(twin)
                    } else {
                        Source::After(twin)
                    }
                };
                self.registers[register]
                    .iter()
                    .map(|(entry, &own)| (entry.clone(), graph.source(twin(own))))
                    .collect()
            }
            Node::Select(mask, a, b) => self.selected(self.values[mask.index()], a, b),
            Node::Binary(op @ (Binary::Max | Binary::Min), a, b) => {
                let [x, y] = [a, b].map(|operand| Symbol {
                    graph: &self.graph,
                    node: self.values[operand.index()],
                    power: None,
                });
                let (mask, [x, y]) =
                    (op.takes_first(x, y).map_or(value, |mask| mask.node), [x.node, y.node]);
                value = self.graph.get_mut().select(mask, x, y);
                self.selected(mask, a, b)
            }
            _ => {
                terms = self.chained(id, value);
                self.summed(id, &terms)
            }
        };
        self.values.push(value);
        self.jets.push(jet);
        self.terms.push(terms);
    }

    fn selected(&mut self, mask: NodeId, a: NodeId, b: NodeId) -> Jet {
        let ([a, b], graph) = ([a, b].map(|side| &self.jets[side.index()]), self.graph.get_mut());
        let zero = graph.constant(0.0);
        let choose = |entry: &Entry| {
            (
                entry.clone(),
                graph.select(mask, *a.get(entry).unwrap_or(&zero), *b.get(entry).unwrap_or(&zero)),
            )
        };
        a.keys().chain(b.keys()).map(choose).collect()
    }

    fn chained(&self, id: NodeId, value: NodeId) -> BTreeMap<Entry, Vec<Term>> {
        let old = &self.old.graph;
        let operands = old.operands(id);
        // A sum takes over the terms of what only it uses, so that each product is fused with it.
        if let Node::Binary(op @ (Binary::Add | Binary::Sub), ..) = old[id] {
            let signed = operands.iter().zip([1.0, if op == Binary::Add { 1.0 } else { -1.0 }]);
            let terms = |entry: &Entry| {
                let each = signed.clone().flat_map(|(operand, sign)| {
                    let own = self.terms[operand.index()]
                        .get(entry)
                        .filter(|_| self.uses[operand.index()] == 1 && !is_root(old[*operand]))
                        .cloned();
                    let whole = || {
                        self.jets[operand.index()]
                            .get(entry)
                            .map(|&node| (1.0, node, None))
                            .into_iter()
                            .collect()
                    };
                    own.unwrap_or_else(whole)
                        .into_iter()
                        .map(move |(weight, a, b)| (sign * weight, a, b))
                });
                each.collect()
            };
            return self.entries.iter().map(|entry| (entry.clone(), terms(entry))).collect();
        }
        let fixed = |node: NodeId| {
            let graph = &mut *self.graph.borrow_mut();
            if graph.is_active(node) { graph.unary(Unary::Detach, node) } else { node }
        };
        let jets: Vec<&Jet> = operands.iter().map(|operand| &self.jets[operand.index()]).collect();
        if jets.iter().all(|jet| jet.is_empty()) {
            return BTreeMap::new();
        }
        let node = old[id].map(|operand| fixed(self.values[operand.index()]));
        steady::terms(&self.graph, (node, fixed(value)), &jets, &self.entries)
    }

    fn summed(&mut self, id: NodeId, terms: &BTreeMap<Entry, Vec<Term>>) -> Jet {
        let graph = self.graph.get_mut();
        let mut jet: Jet = terms
            .iter()
            .filter_map(|(entry, terms)| Some((entry.clone(), sum(graph, terms)?)))
            .collect();
        let flags: Vec<NodeId> = self
            .old
            .graph
            .operands(id)
            .iter()
            .filter_map(|operand| self.jets[operand.index()].get(&VARIES).copied())
            .collect();
        let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
        let either = |a: NodeId, b: NodeId| {
            if a == b || a == one || b == one {
                if b == one { b } else { a }
            } else {
                graph.binary(Binary::Max, a, b)
            }
        };
        let Some(varies) = flags.into_iter().reduce(either) else { return jet };
        if is_root(self.old.graph[id]) {
            let is_flat = graph.compare(Comparison::Equals, varies, zero);
            jet.values_mut().for_each(|node| *node = graph.select(is_flat, zero, *node));
        }
        jet.insert(VARIES, varies);
        jet
    }

    fn steps(&mut self, steps: &[Step]) -> Vec<Step> {
        let mut new: Vec<Step> = Vec::new();
        for old in steps {
            let mut step = match &old.action {
                Action::Repeat { nest, count, body } => Step {
                    path: old.path,
                    action: Action::Repeat { nest: *nest, count: *count, body: self.steps(body) },
                },
                _ => old.clone(),
            };
            step.for_each_node(|node| *node = self.values[node.index()]);
            match (&old.action, &mut step.action) {
                (
                    Action::Set(old) | Action::Leave(old),
                    Action::Set(pairs) | Action::Leave(pairs),
                ) => {
                    for &(register, node) in old {
                        self.jets[node.index()].clone().into_keys().for_each(|entry| {
                            self.twin_register(register, entry);
                        });
                        pairs.extend(assigned(
                            self.graph.get_mut(),
                            &self.registers[register],
                            &self.jets[node.index()],
                        ));
                    }
                }
                (Action::Store { fields: old, .. }, Action::Store { fields, .. }) => {
                    for &(field, node) in old {
                        for entry in self.jets[node.index()].keys() {
                            let twin = Field { content: NUMBER, ..self.all_fields[field] };
                            self.fields[field].entry(entry.clone()).or_insert_with(|| {
                                (self.all_fields.push(twin), self.all_fields.len() - 1).1
                            });
                        }
                        fields.extend(assigned(
                            self.graph.get_mut(),
                            &self.fields[field],
                            &self.jets[node.index()],
                        ));
                    }
                }
                // A register that was passive when it was loaded has only constants.
                (_, &mut Action::Load { target, buffer, index, field })
                    if self.old.registers[target].content.is_active =>
                {
                    for (entry, field) in self.fields[field].clone() {
                        let target = self.twin_register(target, entry);
                        new.push(Step {
                            path: step.path,
                            action: Action::Load { target, buffer, index, field },
                        });
                    }
                }
                _ => {}
            }
            new.push(step);
        }
        new
    }

    fn twin_register(&mut self, register: usize, entry: Entry) -> usize {
        let twin = Holder { content: NUMBER, ..self.holders[register] };
        *self.registers[register]
            .entry(entry)
            .or_insert_with(|| (self.holders.push(twin), self.holders.len() - 1).1)
    }
}

const NUMBER: Content = Content { sort: Sort::Number, class: 0, is_active: false };

/// What each twin gets from a jet.
fn assigned(graph: &mut Graph, twins: &Twins, jet: &Jet) -> Vec<(usize, NodeId)> {
    twins
        .iter()
        .map(|(entry, &twin)| {
            (twin, jet.get(entry).copied().unwrap_or_else(|| graph.constant(0.0)))
        })
        .collect()
}

/// Whether its derivatives can be infinite where it is finite, as at the floor of a variance.
fn is_root(node: Node) -> bool {
    matches!(
        node,
        Node::Unary(Unary::Sqrt | Unary::Cbrt, _) | Node::Binary(Binary::Powf | Binary::Hypot, ..)
    )
}
