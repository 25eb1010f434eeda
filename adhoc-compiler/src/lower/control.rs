//! Branches and early exits. Every side is lowered, and masks choose between them.

use quote::ToTokens;
use syn::{Arm, Error, Expr, ExprBlock, ExprIf, ExprMatch, Label, Lifetime, Result};

use super::Lowerer;
use super::value::Value;
use crate::body::Mentions;
use crate::graph::{Node, NodeId};
use crate::syntax::{conjuncts, split_guard};

/// Something that an exit can leave, with the exits that do.
pub(super) struct Target<'a> {
    kind: Kind,
    label: Option<&'a Lifetime>,
    exits: Vec<Outcome<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Function,
    Loop,
    /// One round of a loop.
    Round,
    Block,
}

/// How some rows end a stretch of code.
pub(super) struct Outcome<'a> {
    pub path: NodeId,
    pub cells: Vec<Value<'a>>,
    pub value: Value<'a>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn if_else(&mut self, branch: &'a ExprIf) -> Result<Value<'a>> {
        let parts = conjuncts(&branch.cond);
        let entered = self.here.scope.enter();
        let mask = match parts.iter().any(|part| matches!(part, Expr::Let(_))) {
            true => self.let_chain(&parts)?,
            false => self.expr(&branch.cond).and_then(|value| self.mask(&value, &branch.cond))?,
        };
        let value = self.branch_of(
            &branch.if_token,
            mask,
            |this| this.block(&branch.then_branch),
            |this| {
                this.here.scope.leave(entered);
                branch.else_branch.as_ref().map_or(Ok(Value::unit()), |(_, other)| this.expr(other))
            },
        );
        self.here.scope.leave(entered);
        value
    }

    /// The rows in which all of `parts` hold. Their bindings stay in scope.
    fn let_chain(&mut self, parts: &[&'a Expr]) -> Result<NodeId> {
        let Some((first, rest)) = parts.split_first() else { return Ok(self.graph.truth(true)) };
        let (mask, binding) = match first {
            Expr::Let(test) => {
                let value = self.scrutinee(&test.expr, [&*test.pat])?;
                (self.matched(&test.pat)?, Some((&*test.pat, value)))
            }
            _ => (self.expr(first).and_then(|value| self.mask(&value, first))?, None),
        };
        let mut others = self.graph.truth(false);
        let go_on = |this: &mut Self| {
            binding.map_or(Ok(()), |(pattern, value)| this.bind(pattern, value, true))?;
            others = this.let_chain(rest)?;
            Ok(Value::unit())
        };
        self.branch(mask, go_on, |_| Ok(Value::unit()))?;
        Ok(self.graph.and(mask, others))
    }

    pub(super) fn match_arms(&mut self, branch: &'a ExprMatch) -> Result<Value<'a>> {
        let value = self.scrutinee(&branch.expr, branch.arms.iter().map(|arm| &arm.pat))?;
        self.arms(&value, &branch.arms)
    }

    fn arms(&mut self, value: &Value<'a>, arms: &'a [Arm]) -> Result<Value<'a>> {
        let Some((arm, later)) = arms.split_first() else { return Ok(Value::Never) };
        let (pattern, guard) = split_guard(&arm.pat);
        if let Some(guard) = guard {
            self.guard(guard)?;
        }
        let mask = if later.is_empty() { self.graph.truth(true) } else { self.matched(pattern)? };
        let take = |this: &mut Self| {
            let entered = this.here.scope.enter();
            this.bind(pattern, value.clone(), true)?;
            let value = this.expr(&arm.body);
            this.here.scope.leave(entered);
            value
        };
        let others = |this: &mut Self| this.nested(&arm.pat, |this| this.arms(value, later));
        self.branch_of(&arm.pat, mask, take, others)
    }

    /// The host decides a guard, which may look at anything but change only what is passive.
    fn guard(&mut self, guard: &Expr) -> Result<()> {
        if conjuncts(guard).iter().any(|part| matches!(part, Expr::Let(_))) {
            let message =
                "the kernel cannot follow the bindings of a guard; use `if let` in the arm";
            return Err(Error::new_spanned(guard, message));
        }
        let mentions = Mentions::of(guard);
        self.refuse_active(&self.changed_by(&mentions), "where a guard could change it")?;
        self.host_mentions(&mentions).map(drop)
    }

    pub(super) fn labelled_block(&mut self, block: &'a ExprBlock) -> Result<Value<'a>> {
        match &block.label {
            Some(label) => {
                self.target(Kind::Block, Some(label), block, |this| this.block(&block.block))
            }
            None => self.block(&block.block),
        }
    }

    /// `return`, `break` or `continue`.
    pub(super) fn exit(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let (kind, label, value) = match expr {
            Expr::Return(exit) => (Kind::Function, None, exit.expr.as_deref()),
            Expr::Break(exit) => (Kind::Loop, exit.label.as_ref(), exit.expr.as_deref()),
            Expr::Continue(exit) => (Kind::Round, exit.label.as_ref(), None),
            _ => unreachable!("only exits are sent here"),
        };
        let value = value.map_or(Ok(Value::unit()), |value| self.expr(value))?;
        let outcome = self.outcome(value);
        let target = self.here.targets.iter_mut().rfind(|target| match label {
            Some(_) => {
                target.label == label && (target.kind == Kind::Round) == (kind == Kind::Round)
            }
            None => target.kind == kind,
        });
        target
            .ok_or_else(|| Error::new_spanned(expr, "this has nothing to leave"))?
            .exits
            .push(outcome);
        self.here.path = self.graph.truth(false);
        Ok(Value::Never)
    }

    /// Lowers code that exits can leave, and joins them with its end.
    pub(super) fn target(
        &mut self,
        kind: Kind,
        label: Option<&'a Label>,
        written: &dyn ToTokens,
        lower: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let entry = (self.here.path, self.exit_count());
        self.here.targets.push(Target {
            kind,
            label: label.map(|label| &label.name),
            exits: Vec::new(),
        });
        let value = lower(self)?;
        let exits = self.here.targets.pop().map(|target| target.exits).unwrap_or_default();
        if exits.is_empty() {
            return Ok(value);
        }
        let mut joined = self.outcome(value);
        for exit in exits.into_iter().rev() {
            joined = self.join(exit.path, exit, joined, written)?;
        }
        Ok(self.go_on(joined, entry))
    }

    /// [`Self::branch_of`] for a branch that the user did not write as one.
    pub(super) fn branch(
        &mut self,
        mask: NodeId,
        then: impl FnOnce(&mut Self) -> Result<Value<'a>>,
        otherwise: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.branch_of(&self.here.body.item.sig.ident, mask, then, otherwise)
    }

    fn branch_of(
        &mut self,
        written: &dyn ToTokens,
        mask: NodeId,
        then: impl FnOnce(&mut Self) -> Result<Value<'a>>,
        otherwise: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        match self.graph[mask] {
            Node::Truth(true) => return then(self),
            Node::Truth(false) => return otherwise(self),
            _ => {}
        }
        let entry = (self.here.path, self.exit_count());
        let cells = self.cells.clone();
        self.here.path = self.graph.and(entry.0, mask);
        let first = then(self).map(|value| self.outcome(value))?;

        // Cells declared since are kept: a closure in the first value may hold them.
        self.cells[..cells.len()].clone_from_slice(&cells);
        let opposite = self.graph.not(mask);
        self.here.path = self.graph.and(entry.0, opposite);
        let second = otherwise(self).map(|value| self.outcome(value))?;

        let joined = self.join(mask, first, second, written)?;
        Ok(self.go_on(joined, entry))
    }

    pub(super) fn outcome(&self, value: Value<'a>) -> Outcome<'a> {
        Outcome { path: self.here.path, cells: self.cells.clone(), value }
    }

    fn exit_count(&self) -> usize {
        self.here.targets.iter().map(|target| target.exits.len()).sum()
    }

    /// How many exits each target has so far.
    pub(super) fn exit_counts(&self) -> Vec<usize> {
        self.here.targets.iter().map(|target| target.exits.len()).collect()
    }

    /// Removes the exits made since then, and returns each with the position of its target.
    pub(super) fn take_exits(&mut self, counts: &[usize]) -> Vec<(usize, Outcome<'a>)> {
        let targets = self.here.targets.iter_mut().zip(counts).enumerate();
        let later = targets.flat_map(|(k, (target, &count))| {
            target.exits.drain(count..).map(move |exit| (k, exit))
        });
        later.collect()
    }

    /// Leaves the target at this position with `value`, but for the rows where `stays` holds.
    pub(super) fn exit_unless(&mut self, stays: NodeId, target: usize, value: Value<'a>) {
        let leaves = self.graph.not(stays);
        let exit = Outcome { path: self.graph.and(self.here.path, leaves), ..self.outcome(value) };
        self.here.targets[target].exits.push(exit);
        self.here.path = self.graph.and(self.here.path, stays);
    }

    /// The outcome that is `first` where `mask` holds, and `second` elsewhere.
    fn join(
        &mut self,
        mask: NodeId,
        first: Outcome<'a>,
        second: Outcome<'a>,
        written: &dyn ToTokens,
    ) -> Result<Outcome<'a>> {
        let nowhere = self.graph.truth(false);
        if first.path == nowhere {
            return Ok(second);
        }
        if second.path == nowhere {
            return Ok(first);
        }
        self.cells[..second.cells.len()].clone_from_slice(&second.cells);
        self.here.path = self.graph.or(first.path, second.path);
        let pairs = first.cells.iter().zip(&second.cells).enumerate();
        let mut differing: Vec<_> = pairs.filter(|(_, (a, b))| a != b).collect();
        // Merging two borrows lends what they borrow, which must be in its merged state by then.
        differing.sort_by_key(|(_, (a, b))| a.borrows() || b.borrows());
        for (cell, (a, b)) in differing {
            self.cells[cell] = self.merge(mask, a, b, written)?;
        }
        let value = self.merge(mask, &first.value, &second.value, written)?;
        Ok(self.outcome(value))
    }

    /// Continues from `joined`, given the path and the exit count where its parts began.
    fn go_on(&mut self, joined: Outcome<'a>, (path, exit_count): (NodeId, usize)) -> Value<'a> {
        // Rows that panic have no result, so need not be told apart from the others.
        let all_came_back =
            exit_count == self.exit_count() && joined.path != self.graph.truth(false);
        self.here.path = if all_came_back { path } else { joined.path };
        self.cells[..joined.cells.len()].clone_from_slice(&joined.cells);
        joined.value
    }

    /// Lowers something that the host can do instead, undoing it if it fails.
    pub(super) fn attempt(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Option<Value<'a>> {
        let cells = self.cells.clone();
        let (path, scope, targets) =
            (self.here.path, self.here.scope.enter(), self.here.targets.len());
        let may_fall_back = std::mem::replace(&mut self.may_fall_back, false);
        let value = lower(self).ok();
        self.may_fall_back = may_fall_back;
        if value.is_none() {
            self.cells[..cells.len()].clone_from_slice(&cells);
            self.here.path = path;
            self.here.scope.leave(scope);
            self.here.targets.truncate(targets);
        }
        value
    }
}
