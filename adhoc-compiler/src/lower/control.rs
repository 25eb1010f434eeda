//! Branches and early exits. Every side is lowered, and masks choose between them.

use syn::{Arm, Expr, ExprBlock, ExprIf, ExprMatch, Label, Lifetime};

use super::Lowerer;
use super::value::Value;
use crate::form::Alert;
use crate::graph::NodeId;
use crate::syntax::{conjuncts, else_breaks, split_guard};

/// Something that an exit can leave, with the exits that do.
pub(super) struct Target<'a> {
    kind: Kind,
    label: Option<&'a Lifetime>,
    pub exits: Vec<Outcome<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Function,
    Loop,
    /// One round of a loop.
    Round,
    /// A labelled block, or an iterator that may stop.
    Block,
}

/// How some rows end a stretch of code.
pub(super) struct Outcome<'a> {
    path: NodeId,
    cells: Vec<Value<'a>>,
    value: Value<'a>,
}

/// Where the parts of a branch or a target began.
#[derive(Clone, Copy)]
struct Entry {
    path: NodeId,
    exits: usize,
    cells: usize,
    stores: usize,
}

impl<'a> Lowerer<'a> {
    pub(super) fn if_else(&mut self, branch: &'a ExprIf) -> Value<'a> {
        let entered = self.here.scope.enter();
        let mask = self.condition(&branch.cond);
        let otherwise = |this: &mut Self| {
            this.here.scope.leave(entered);
            branch.else_branch.as_ref().map_or(Value::unit(), |(_, other)| this.expr(other))
        };
        // The rows that end a `while` leave first, so that its body needs no mask.
        if !self.rolled.is_empty()
            && else_breaks(branch)
            && conjuncts(&branch.cond).iter().all(|part| !matches!(part, Expr::Let(_)))
        {
            self.branch(mask, |_| Value::unit(), otherwise);
            return self.block(&branch.then_branch);
        }
        let value = self.branch(mask, |this| this.block(&branch.then_branch), otherwise);
        self.here.scope.leave(entered);
        value
    }

    /// The rows in which it holds. Its bindings stay in scope.
    fn condition(&mut self, condition: &'a Expr) -> NodeId {
        let parts = conjuncts(condition);
        if parts.iter().any(|part| matches!(part, Expr::Let(_))) {
            return self.let_chain(&parts);
        }
        let value = self.expr(condition);
        self.mask(&value)
    }

    fn let_chain(&mut self, parts: &[&'a Expr]) -> NodeId {
        let Some((first, rest)) = parts.split_first() else { return self.graph.truth(true) };
        let Expr::Let(test) = first else {
            let mask = self.condition(first);
            return self.and_then(mask, |this| this.let_chain(rest));
        };
        let value = self.scrutinee(&test.expr, [&*test.pat]);
        let mask = self.matched(&test.pat, &value);
        self.and_then(mask, |this| {
            this.bind(&test.pat, value, true);
            this.let_chain(rest)
        })
    }

    /// `mask && other`, where `other` is lowered only for the rows of `mask`.
    pub(super) fn and_then(
        &mut self,
        mask: NodeId,
        other: impl FnOnce(&mut Self) -> NodeId,
    ) -> NodeId {
        let (mut second, cells) = (self.graph.truth(false), self.cells.len());
        self.branch(mask, |this| (second = other(this), Value::unit()).1, |_| Value::unit());
        // What it has bound is still in scope.
        self.cell_facts[cells..].iter_mut().for_each(|facts| facts.is_lasting = true);
        self.graph.and(mask, second)
    }

    pub(super) fn match_arms(&mut self, branch: &'a ExprMatch) -> Value<'a> {
        let value = self.scrutinee(&branch.expr, branch.arms.iter().map(|arm| &arm.pat));
        self.arms(&value, &branch.arms)
    }

    fn arms(&mut self, value: &Value<'a>, arms: &'a [Arm]) -> Value<'a> {
        let Some((arm, later)) = arms.split_first() else { return self.panic() };
        let ((pattern, guard), entered) = (split_guard(&arm.pat), self.here.scope.enter());
        let mut mask =
            if later.is_empty() { self.graph.truth(true) } else { self.matched(pattern, value) };
        if let Some(guard) = guard {
            mask = self.and_then(mask, |this| {
                this.bind(pattern, value.clone(), true);
                this.condition(guard)
            });
        }
        let take = |this: &mut Self| {
            if guard.is_none() {
                this.bind(pattern, value.clone(), true);
            }
            this.expr(&arm.body)
        };
        let others = |this: &mut Self| {
            this.here.scope.leave(entered);
            this.nested(|this| this.arms(value, later))
        };
        let value = self.branch(mask, take, others);
        self.here.scope.leave(entered);
        value
    }

    pub(super) fn labelled_block(&mut self, block: &'a ExprBlock) -> Value<'a> {
        match &block.label {
            Some(label) => self.target(Kind::Block, Some(label), |this| this.block(&block.block)),
            None => self.block(&block.block),
        }
    }

    /// `return`, `break` or `continue`.
    pub(super) fn exit(&mut self, expr: &'a Expr) -> Value<'a> {
        let (kind, label, value) = match expr {
            Expr::Return(exit) => (Kind::Function, None, exit.expr.as_deref()),
            Expr::Break(exit) => (Kind::Loop, exit.label.as_ref(), exit.expr.as_deref()),
            Expr::Continue(exit) => (Kind::Round, exit.label.as_ref(), None),
            _ => unreachable!("only exits are sent here"),
        };
        let value = value.map_or(Value::unit(), |value| self.expr(value));
        self.exit_to(kind, label, value)
    }

    pub(super) fn exit_to(
        &mut self,
        kind: Kind,
        label: Option<&Lifetime>,
        value: Value<'a>,
    ) -> Value<'a> {
        let found = self.targets[self.here.base..].iter().rposition(|target| match label {
            Some(_) => {
                target.label == label && (target.kind == Kind::Round) == (kind == Kind::Round)
            }
            None => target.kind == kind,
        });
        found.map_or(Value::Never, |found| self.leave(self.here.base + found, value))
    }

    /// Leaves the target at this position.
    pub(super) fn leave(&mut self, target: usize, value: Value<'a>) -> Value<'a> {
        match self.rolled.last() {
            _ if self.is_unreached() => {}
            Some(rolled) if target < rolled.targets => self.leave_loop(target, &value),
            _ => {
                let outcome = self.outcome(value);
                self.targets[target].exits.push(outcome);
            }
        }
        self.path = self.graph.truth(false);
        Value::Never
    }

    pub(super) fn panic(&mut self) -> Value<'a> {
        let everywhere = self.graph.truth(true);
        self.alert_where(Alert::Panic, everywhere);
        self.path = self.graph.truth(false);
        Value::Never
    }

    /// Lowers code that exits can leave, and joins them with its end.
    pub(super) fn target(
        &mut self,
        kind: Kind,
        label: Option<&'a Label>,
        lower: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        let entry = self.entry();
        self.targets.push(Target {
            kind,
            label: label.map(|label| &label.name),
            exits: Vec::new(),
        });
        let value = lower(self);
        let exits = self.targets.pop().map(|target| target.exits).unwrap_or_default();
        if exits.is_empty() {
            return value;
        }
        self.lists.forget_stored(entry.stores);
        let mut joined = self.outcome(value);
        for exit in exits.into_iter().rev() {
            // All of them have come this far, which need not be tested again.
            let mask = self.graph.given(exit.path, entry.path);
            joined = self.join(mask, exit, joined, entry);
        }
        self.go_on(joined, entry)
    }

    pub(super) fn branch(
        &mut self,
        mask: NodeId,
        then: impl FnOnce(&mut Self) -> Value<'a>,
        otherwise: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        match self.graph.as_truth(mask) {
            Some(true) => return then(self),
            Some(false) => return otherwise(self),
            None => {}
        }
        let (entry, cells) = (self.entry(), self.cells.clone());
        self.path = self.graph.and(entry.path, mask);
        let first = then(self);
        let first = self.outcome(first);
        self.lists.forget_stored(entry.stores);
        // Cells declared since are kept: a closure in the first value may hold them.
        self.cells[..cells.len()].clone_from_slice(&cells);
        let opposite = self.graph.not(mask);
        self.path = self.graph.and(entry.path, opposite);
        let second = otherwise(self);
        let second = self.outcome(second);
        self.lists.forget_stored(entry.stores);
        let joined = self.join(mask, first, second, entry);
        self.go_on(joined, entry)
    }

    fn outcome(&self, value: Value<'a>) -> Outcome<'a> {
        Outcome { path: self.path, cells: self.cells.clone(), value }
    }

    fn entry(&self) -> Entry {
        let exits = self.targets.iter().map(|target| target.exits.len()).sum();
        Entry { path: self.path, exits, cells: self.cells.len(), stores: self.lists.store_count() }
    }

    /// The outcome that is `first` where `mask` holds, and `second` elsewhere.
    fn join(
        &mut self,
        mask: NodeId,
        first: Outcome<'a>,
        second: Outcome<'a>,
        entry: Entry,
    ) -> Outcome<'a> {
        match [first.path, second.path].map(|path| self.graph.as_truth(path)) {
            [Some(false), _] => return second,
            [_, Some(false)] => return first,
            _ => {}
        }
        self.restore(&second.cells);
        self.path = self.graph.or(first.path, second.path);
        let pairs = first.cells.iter().zip(&second.cells).enumerate();
        let outlasts = |cell: usize| {
            cell < entry.cells || self.cell_facts.get(cell).is_some_and(|facts| facts.is_lasting)
        };
        let mut differing: Vec<_> =
            pairs.filter(|&(cell, (a, b))| outlasts(cell) && a != b).collect();
        // Merging two borrows lends what they borrow, which must be in its merged state by then.
        differing.sort_by_key(|(_, (a, b))| a.borrows() || b.borrows());
        for (cell, (a, b)) in differing {
            self.cells[cell] = self.merge(mask, a, b);
        }
        let value = self.merge(mask, &first.value, &second.value);
        self.outcome(value)
    }

    fn restore(&mut self, cells: &[Value<'a>]) {
        self.cells.iter_mut().zip(cells).for_each(|(cell, value)| cell.clone_from(value));
    }

    fn go_on(&mut self, joined: Outcome<'a>, entry: Entry) -> Value<'a> {
        // Rows that panic or end a loop are gone, so need not be told apart from the others.
        let all_came_back =
            entry.exits == self.entry().exits && self.graph.as_truth(joined.path) != Some(false);
        self.path = if all_came_back { entry.path } else { joined.path };
        self.restore(&joined.cells);
        joined.value
    }
}
