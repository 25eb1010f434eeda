//! A loop that stays a loop. Its body is lowered again until what it carries has settled.

use super::carried::{Carried, part_at, replace_part};
use super::{RoundFn, Rounds};
use crate::form::{Action, Content, Loop, Refusal, Register};
use crate::graph::{Node, NodeId, Sort, Source};
use crate::lower::Lowerer;
use crate::lower::packing::leaf;
use crate::lower::shape::Shape;
use crate::lower::value::Value;

/// Each pass finds what depends on the last one's finds, so only a long chain needs many.
const MAX_PASSES: usize = 64;

/// The registers of one value, each under the way to its leaf.
type Registers = Vec<(String, Register)>;

pub(in crate::lower) struct Rolled<'a> {
    /// How many targets lie outside it.
    pub targets: usize,
    entry: Vec<Value<'a>>,
    start: Vec<Value<'a>>,
    carried: Carried,
    /// For each carried part, as far as this pass knew of them at its start.
    registers: Vec<Registers>,
    exits: Vec<Exit>,
}

/// The exits to one target outside the loop.
struct Exit {
    target: usize,
    /// That of a flag which says that one was taken, and of its value.
    shape: Shape,
    registers: Registers,
}

impl<'a> Lowerer<'a> {
    pub(super) fn rolled(
        &mut self,
        count: NodeId,
        rounds: &Rounds,
        cause: &'static str,
        round: RoundFn<'_, 'a>,
    ) {
        let (mut carried, mut exits) = (Carried::default(), Vec::new());
        for _ in 0..MAX_PASSES {
            let before = self.checkpoint();
            let facts = (self.lists.snapshot(), self.exposures.len(), self.is_inexact);
            let parent = self.nest;
            self.form.loops.push(Loop {
                parent,
                depth: self.form.loops[parent].depth + 1,
                text: rounds.text.clone(),
                cause,
                place: self.at,
            });
            let mut rolled = self.pass(count, carried, exits, round);
            let has_changed = self.lists.has_changed(&facts.0)
                || (self.exposures.len(), self.is_inexact) != (facts.1, facts.2);
            if self.is_given_up() || !(std::mem::take(&mut rolled.carried.has_grown) || has_changed)
            {
                return self.after(&rolled, rounds.is_endless);
            }
            self.undo(before);
            (carried, exits) = (rolled.carried, rolled.exits);
        }
        let message = "what this loop carries from round to round never settles; split it into two"
            .to_owned();
        self.budget.excess.get_or_insert(Refusal { place: self.at, message, candidate: None });
    }

    /// Lowers the last of the form's loops, on the assumption that it carries no more than is known.
    fn pass(
        &mut self,
        count: NodeId,
        carried: Carried,
        mut exits: Vec<Exit>,
        round: RoundFn<'_, 'a>,
    ) -> Rolled<'a> {
        let (entry, parent, nest) = (self.cells.clone(), self.nest, self.form.loops.len() - 1);
        let (mut first, mut registers) = (Vec::new(), Vec::new());
        for (route, shape) in &carried.parts {
            let old = self.without_incoming(part_at(&entry, route));
            let (held, own) = self.held(&old, shape, nest, &mut first);
            if self.shape(&old).is_incoming() {
                self.note_incoming(&held);
            }
            replace_part(&mut self.cells[route[0]], &route[1..], held);
            registers.push(own);
        }
        for exit in &mut exits {
            exit.registers = self.held(&Value::Never, &exit.shape, nest, &mut first).1;
        }
        self.act(Action::Set(first));
        let (start, everywhere) = (self.cells[..entry.len()].to_vec(), self.graph.truth(true));
        self.rolled.push(Rolled {
            targets: self.targets.len(),
            entry,
            start,
            carried,
            registers,
            exits,
        });
        let outer =
            (std::mem::take(&mut self.form.steps), std::mem::replace(&mut self.path, everywhere));
        self.nest = nest;
        self.lists.forget_items();
        let number = self.graph.source(Source::Round(nest));
        self.nested(|this| (round(this, number, false), Value::Never).1);
        if !self.is_unreached() {
            let next = self.carried_now();
            self.act(Action::Set(next));
        }
        self.lists.forget_items();
        let body = std::mem::replace(&mut self.form.steps, outer.0);
        (self.path, self.nest) = (outer.1, parent);
        self.act(Action::Repeat { nest, count, body });
        self.rolled.pop().expect("it was pushed above")
    }

    /// A value of this shape in new registers of a loop. Adds what they hold at first.
    fn held(
        &mut self,
        value: &Value<'a>,
        shape: &Shape,
        nest: usize,
        first: &mut Vec<(Register, NodeId)>,
    ) -> (Value<'a>, Registers) {
        let (leaves, mut registers) = (self.pack(value, shape), Registers::new());
        let held = self.unpack(shape, &mut |this, way, content: Content| {
            let (register, node) = this.register(content);
            this.form.registers[register].nest = nest;
            this.budget.active_steps += usize::from(content.is_active);
            first.push((register, leaf(&leaves, way).unwrap_or_else(|| this.blank(content))));
            registers.push((way.to_owned(), register));
            node
        });
        (held, registers)
    }

    /// What the registers of the innermost loop must hold now. Nothing, if it has to be lowered again.
    fn carried_now(&mut self) -> Vec<(Register, NodeId)> {
        let mut rolled = self.rolled.pop().expect("it is in a loop");
        self.observe_changes(&mut rolled.carried, &rolled.entry, &rolled.start);
        let mut pairs = Vec::new();
        for ((route, shape), registers) in
            rolled.carried.parts.iter().zip(&rolled.registers).filter(|_| !rolled.carried.has_grown)
        {
            let now = part_at(&self.cells, route).clone();
            pairs.extend(self.assigned(&now, shape, registers));
        }
        self.rolled.push(rolled);
        pairs
    }

    fn assigned(
        &mut self,
        value: &Value<'a>,
        shape: &Shape,
        registers: &Registers,
    ) -> Vec<(Register, NodeId)> {
        let leaves = self.pack(value, shape);
        let pairs =
            registers.iter().filter_map(|(way, register)| Some((*register, leaf(&leaves, way)?)));
        pairs
            .filter(|&(register, node)| self.graph[node] != Node::Source(Source::Held(register)))
            .collect()
    }

    /// Leaves the innermost loop, for a target outside it.
    pub(in crate::lower) fn leave_loop(&mut self, target: usize, value: &Value<'a>) {
        let mut pairs = self.carried_now();
        let taken = Value::tuple(vec![Value::Bool(self.graph.truth(true)), value.clone()]);
        let (mut rolled, shape) = (self.rolled.pop().expect("it is in a loop"), self.shape(&taken));
        let position =
            rolled.exits.iter().position(|exit| exit.target == target).unwrap_or_else(|| {
                rolled.exits.push(Exit {
                    target,
                    shape: Shape::Never,
                    registers: Registers::new(),
                });
                rolled.exits.len() - 1
            });
        let exit = &mut rolled.exits[position];
        let joined = self.join_shapes(&exit.shape, &shape);
        rolled.carried.has_grown |= joined != exit.shape;
        exit.shape = joined;
        if !rolled.carried.has_grown {
            pairs.extend(self.assigned(&taken, &exit.shape, &exit.registers));
        }
        self.rolled.push(rolled);
        self.act(Action::Leave(pairs));
    }

    /// Gives the variables what the loop left, and takes the exits on to their targets.
    fn after(&mut self, rolled: &Rolled<'a>, is_endless: bool) {
        self.cells.clone_from(&rolled.entry);
        if self.is_given_up() {
            return;
        }
        for ((route, shape), registers) in rolled.carried.parts.iter().zip(&rolled.registers) {
            let (left, old) = (
                self.left_in(shape, registers),
                self.without_incoming(part_at(&rolled.entry, route)),
            );
            if self.shape(&old).is_incoming() {
                self.note_incoming(&left);
            }
            replace_part(&mut self.cells[route[0]], &route[1..], left);
        }
        for (position, exit) in rolled.exits.iter().enumerate() {
            let taken = self.left_in(&exit.shape, &exit.registers);
            let (flag, value) = (self.field(&taken, "0"), self.field(&taken, "1"));
            let is_last = is_endless && position + 1 == rolled.exits.len();
            let flag = if is_last { self.graph.truth(true) } else { self.mask(&flag) };
            self.branch(flag, |this| this.leave(exit.target, value), |_| Value::unit());
        }
        if is_endless {
            self.path = self.graph.truth(false);
        }
    }

    fn left_in(&mut self, shape: &Shape, registers: &Registers) -> Value<'a> {
        self.unpack(shape, &mut |this, way, content| match registers
            .iter()
            .find(|register| register.0 == way)
        {
            Some(&(_, register)) => this.graph.leaf(
                Node::Source(Source::After(register)),
                content.sort,
                content.sort == Sort::Number && content.is_active,
            ),
            None => this.blank(content),
        })
    }
}
