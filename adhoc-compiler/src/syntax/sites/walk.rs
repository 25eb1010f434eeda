//! Goes through the constructs that the lowering follows, and decides which are sites.

use rustc_hash::{FxHashMap, FxHashSet};
use syn::{Block, Expr, ExprCall, ItemFn, Local, Pat, Stmt, UnOp};

use super::closures::Callers;
use super::{Measure, Mode, Role, Sites};
use crate::syntax::macros::MacroKind;
use crate::syntax::mentions::{Mention, Mentions};
use crate::syntax::methods::Iterators;
use crate::syntax::names::{Names, bindings_in};
use crate::syntax::questions::{
    as_name, assigning_operator, conjuncts, is_camel_case, is_capitalized, is_comparison,
    is_field_path, split_guard, unwrapped,
};

/// What the surrounding code does with an expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// Moves or copies it, and a kernel may well want it.
    Value,
    /// The same where a tap is not safe, or is seldom wanted.
    Passed,
    /// Borrows it.
    Borrowed,
    /// Calls a method of `f64` on it.
    Receiver,
    /// Calls any other method on it.
    Object,
    /// Assigns to it from its old value.
    Updated,
    /// Iterates over it to the end.
    Consumed,
    /// Uses it as a place.
    Place,
    Dropped,
}

impl Use {
    fn of_branches(self) -> Self {
        if self == Self::Dropped { self } else { Self::Value }
    }
}

pub(super) struct Walk<'a> {
    pub function: &'a ItemFn,
    pub names: &'a Names,
    pub passed: &'a FxHashMap<*const Expr, bool>,
    pub iterators: Iterators,
    /// The variables whose iterators are run to their end where they are used.
    pub consumed: FxHashSet<String>,
    /// Whether the body may reverse an iterator.
    pub reverses: bool,
    /// Whether the current chain is one of rayon's that a host can run in sequence.
    pub sequences: bool,
    /// False inside a closure that may be unable to borrow a frame.
    pub is_safe: bool,
    pub sites: Sites,
}

impl Walk<'_> {
    pub fn add(&mut self, expr: &Expr, role: Role, is_safe: bool) {
        let site = self.sites.spot(expr).map(|spot| (spot.site(role), is_safe && self.is_safe));
        self.sites.all.extend(site);
    }

    pub fn block(&mut self, block: &Block, usage: Use) {
        for (position, statement) in block.stmts.iter().enumerate() {
            match statement {
                Stmt::Local(local) => self.local(local),
                Stmt::Expr(tail, None) if position + 1 == block.stmts.len() => {
                    self.expr(tail, usage.of_branches());
                }
                Stmt::Expr(expr, _) => self.expr(expr, Use::Dropped),
                Stmt::Item(_) | Stmt::Macro(_) => {}
            }
        }
    }

    fn local(&mut self, local: &Local) {
        let Some(init) = &local.init else { return };
        match (&local.pat, &*init.expr) {
            (Pat::Ident(name), Expr::Closure(_)) => {
                let is_here = self.is_only_called(&name.ident);
                self.closure(&init.expr, if is_here { Callers::Here } else { Callers::Unknown });
            }
            (Pat::Ident(name), chain) if self.consumed.contains(&name.ident.to_string()) => {
                self.expr(chain, Use::Consumed);
            }
            _ => self.scrutinee(&init.expr),
        }
        init.diverge.iter().for_each(|(_, other)| self.expr(other, Use::Dropped));
        self.pattern(&local.pat, init.diverge.is_some());
    }

    /// The pattern's own sites serve for its value.
    fn scrutinee(&mut self, expr: &Expr) {
        let is_constant = self.constant(expr) == Some(true);
        self.expr(expr, if is_constant { Use::Value } else { Use::Place });
    }

    pub fn pattern(&mut self, pattern: &Pat, can_fail: bool) {
        let mut add = |pattern: &Pat, role: Role| {
            let site = self.sites.pattern_spot(pattern).map(|spot| (spot.site(role), self.is_safe));
            self.sites.all.extend(site);
        };
        if can_fail {
            add(pattern, Role::Control);
        }
        for (place, binding) in bindings_in(pattern) {
            if !(can_fail && is_capitalized(&binding.ident)) {
                add(place, Role::Value);
                binding.mutability.iter().for_each(|_| add(place, Role::Type));
            }
        }
    }

    pub fn expr(&mut self, expr: &Expr, usage: Use) {
        let expr = unwrapped(expr);
        if let (Use::Consumed, Some(name)) = (usage, as_name(expr))
            && self.iterators.includes(expr)
        {
            self.consumed.insert(name.to_string());
        }
        let Some(spot) = self.sites.spot(expr) else { return };
        if !matches!(usage, Use::Place | Use::Dropped) && self.constant(expr) == Some(true) {
            self.sites.modes.insert(spot, Mode::Constant);
            // It is evaluated outside any closure. A method may be that of any type.
            self.sites.all.insert(spot.site(Role::Value), true);
            return;
        }
        if let Some(mode) = self.mode(expr, usage) {
            self.sites.modes.insert(spot, mode);
            self.add(expr, Role::Value, !matches!(usage, Use::Passed | Use::Object));
        }
        if matches!(expr, Expr::ForLoop(_) | Expr::Loop(_) | Expr::Unsafe(_))
            && Mentions::of(expr).may_hide_exit
        {
            self.add(expr, Role::Type, true);
        }
        self.operands(expr, usage);
    }

    /// Lets the host take the length or the type of an operand.
    pub fn measure(&mut self, expr: &Expr, role: Role, is_safe: bool) {
        let measure = match unwrapped(expr) {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => Measure::Place,
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => Measure::Place,
            _ => Measure::Value,
        };
        if measure == Measure::Value || super::calls::is_repeatable(expr) {
            self.sites.measures.extend(self.sites.spot(expr).map(|spot| (spot, measure)));
            self.add(expr, role, is_safe);
        }
    }

    fn mode(&self, expr: &Expr, usage: Use) -> Option<Mode> {
        if matches!(usage, Use::Consumed | Use::Place | Use::Dropped) {
            return None;
        }
        let is_place = match expr {
            Expr::Path(path) => match path.path.get_ident() {
                Some(name) if self.names.is_variable(name) => {
                    // A method may be called on a `&mut`, whose referent is never settled.
                    let is_receiver = matches!(usage, Use::Receiver | Use::Object);
                    let may_change = !self.names.is_settled(name) || is_receiver;
                    (may_change && name != "None").then_some(true)?
                }
                _ => (!is_camel_case(&path.path.segments.last()?.ident)).then_some(false)?,
            },
            Expr::Field(_) | Expr::Index(_) => true,
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
            Expr::Binary(binary) => assigning_operator(binary.op).is_none().then_some(false)?,
            Expr::Macro(invocation) => match MacroKind::of(&invocation.mac) {
                MacroKind::Unknown | MacroKind::Constant | MacroKind::Pass => false,
                _ => return None,
            },
            Expr::Call(call) => (!may_extend_temporary(call)).then_some(false)?,
            Expr::MethodCall(_) | Expr::Cast(_) | Expr::Loop(_) | Expr::Unsafe(_) => false,
            Expr::Const(_) | Expr::Try(_) => false,
            _ => return None,
        };
        Some(match (usage, is_field_path(expr)) {
            // A `static` cannot be moved, and a constant can be borrowed.
            (Use::Borrowed, _) if matches!(expr, Expr::Path(_)) => Mode::Borrowing,
            (Use::Receiver | Use::Object | Use::Updated, true) => Mode::BeforeParent,
            _ if !is_place => Mode::Passing,
            (Use::Value | Use::Passed, true) => Mode::Peeking,
            (Use::Value | Use::Passed, false) => Mode::Passing,
            (Use::Updated, _) => Mode::Updating,
            _ => Mode::Borrowing,
        })
    }

    fn operands(&mut self, expr: &Expr, usage: Use) {
        let inner = usage.of_branches();
        match expr {
            Expr::Unary(unary) => {
                let is_deref = matches!(unary.op, UnOp::Deref(_));
                self.add(expr, Role::Control, false);
                self.expr(&unary.expr, if is_deref { Use::Place } else { Use::Value });
            }
            Expr::Binary(binary) => {
                let (left, right) = match binary.op {
                    op if is_comparison(op) => (Use::Borrowed, Use::Borrowed),
                    op if assigning_operator(op).is_some() => (Use::Updated, Use::Value),
                    _ => (Use::Value, Use::Value),
                };
                self.add(expr, Role::Control, false);
                self.expr(&binary.left, left);
                self.expr(&binary.right, right);
            }
            Expr::Assign(assign) => {
                self.assignee(&assign.left);
                self.expr(&assign.right, Use::Value);
            }
            Expr::Reference(reference) if matches!(*reference.expr, Expr::Closure(_)) => {
                self.closure(&reference.expr, Callers::Unknown);
            }
            Expr::Reference(reference) => {
                // Borrowing through a call would shorten the life of a temporary.
                let is_plain =
                    reference.mutability.is_none() && Mention::of(&reference.expr).is_some();
                let wanted = is_plain && matches!(usage, Use::Value | Use::Borrowed);
                self.expr(&reference.expr, if wanted { Use::Borrowed } else { Use::Place });
            }
            Expr::Field(field) => {
                self.measure(&field.base, Role::Type, false);
                self.expr(&field.base, Use::Place);
            }
            Expr::Index(index) => {
                self.expr(&index.expr, Use::Place);
                match unwrapped(&index.index) {
                    Expr::Range(range) => {
                        range.start.iter().for_each(|start| self.expr(start, Use::Value));
                        range.end.iter().for_each(|end| self.expr(end, Use::Passed));
                    }
                    position => self.expr(position, Use::Value),
                }
            }
            Expr::Cast(cast) => self.expr(&cast.expr, Use::Passed),
            Expr::Tuple(tuple) => tuple.elems.iter().for_each(|item| self.expr(item, Use::Value)),
            Expr::Array(array) => array.elems.iter().for_each(|item| self.expr(item, Use::Value)),
            Expr::Repeat(repeat) => {
                self.expr(&repeat.expr, Use::Passed);
                if self.constant(&repeat.len) == Some(true) {
                    self.expr(&repeat.len, Use::Value);
                }
                // A borrow of it could no longer be promoted to a constant.
                self.measure(expr, Role::Length, usage != Use::Place);
            }
            Expr::Struct(literal) => {
                literal.fields.iter().for_each(|field| self.expr(&field.expr, Use::Value));
                literal.rest.iter().for_each(|base| self.expr(base, Use::Place));
            }
            Expr::Range(range) => {
                range.start.iter().chain(&range.end).for_each(|end| self.expr(end, Use::Passed));
            }
            Expr::Call(call) => self.call(expr, call),
            Expr::MethodCall(call) => self.method_call(expr, call, usage),
            Expr::Closure(_) => self.closure(expr, Callers::Unknown),
            Expr::Block(block) => self.block(&block.block, usage),
            Expr::If(branch) => {
                self.condition(&branch.cond);
                self.block(&branch.then_branch, usage);
                branch.else_branch.iter().for_each(|(_, other)| self.expr(other, inner));
            }
            Expr::Match(branch) => {
                self.scrutinee(&branch.expr);
                for arm in &branch.arms {
                    let (pattern, guard) = split_guard(&arm.pat);
                    self.pattern(pattern, true);
                    guard.into_iter().for_each(|guard| self.condition(guard));
                    self.expr(&arm.body, inner);
                }
            }
            Expr::ForLoop(each) => {
                self.expr(&each.expr, Use::Consumed);
                self.add(expr, Role::Control, true);
                self.pattern(&each.pat, false);
                self.block(&each.body, Use::Dropped);
            }
            Expr::Loop(repeated) => {
                self.add(expr, Role::Control, true);
                self.block(&repeated.body, Use::Dropped);
            }
            Expr::Try(question) => {
                self.add(expr, Role::Control, true);
                self.expr(&question.expr, Use::Passed);
            }
            Expr::Macro(invocation) if MacroKind::of(&invocation.mac).may_exit() => {
                self.add(expr, Role::Type, true);
            }
            Expr::Return(syn::ExprReturn { expr, .. })
            | Expr::Break(syn::ExprBreak { expr, .. }) => {
                expr.iter().for_each(|value| self.expr(value, Use::Value));
            }
            _ => {}
        }
    }

    fn assignee(&mut self, place: &Expr) {
        match unwrapped(place) {
            Expr::Tuple(tuple) => tuple.elems.iter().for_each(|place| self.assignee(place)),
            Expr::Array(array) => array.elems.iter().for_each(|place| self.assignee(place)),
            place @ (Expr::Field(_) | Expr::Index(_) | Expr::Unary(_)) => {
                self.expr(place, Use::Place);
            }
            _ => {}
        }
    }

    fn condition(&mut self, condition: &Expr) {
        let parts = conjuncts(condition);
        if !parts.iter().any(|part| matches!(part, Expr::Let(_))) {
            return self.expr(condition, Use::Value);
        }
        for part in parts {
            match part {
                Expr::Let(test) => {
                    self.scrutinee(&test.expr);
                    self.pattern(&test.pat, true);
                }
                _ => self.expr(part, Use::Value),
            }
        }
    }
}

/// A constructor, as in `Some(&temporary())`, keeps its argument alive.
fn may_extend_temporary(call: &ExprCall) -> bool {
    let Expr::Path(callee) = &*call.func else { return false };
    callee.path.segments.last().is_some_and(|last| is_camel_case(&last.ident))
        && call.args.iter().any(|argument| matches!(argument, Expr::Reference(_)))
}
