//! Goes through the constructs that the lowering follows, and decides which are sites.

use rustc_hash::FxHashSet;
use syn::{Block, Expr, ExprCall, Ident, ItemFn, Local, Pat, Stmt, UnOp};

use super::closures::without_reference;
use super::{Mode, Site, Sites};
use crate::body::{Callees, Iterators, Mention, Names, bindings_in};
use crate::link::Library;
use crate::syntax::{
    array_from_fn, as_name, assigning_operator, conjuncts, f64_method, is_camel_case,
    is_capitalized, is_comparison, is_diagnostic, is_field_path, split_guard, unwrapped,
};

/// What the surrounding code does with an expression.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// Moves or copies it, and a kernel may want it.
    Value,
    /// Borrows it, and a kernel may want it.
    Borrowed,
    /// Calls a method on it, and a kernel may want it.
    Receiver,
    /// Assigns to it from its old value.
    Updated,
    /// Binds it to a pattern, whose own sites serve.
    Bound,
    /// Iterates over it to the end.
    Consumed,
    /// Nothing that a kernel could want it for, unless a branch of it is differentiated.
    Other,
    /// Drops it.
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
    pub callees: &'a Callees,
    pub library: &'a Library,
    pub iterators: Iterators,
    /// The variables whose iterators are run to their end where they are used.
    pub consumed: FxHashSet<String>,
    /// Whether the body may reverse an iterator.
    pub reverses: bool,
    pub sites: Sites,
}

impl Walk<'_> {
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
            (Pat::Ident(name), Expr::Closure(_)) if self.is_only_called(&name.ident) => {
                self.closure(&init.expr, true);
            }
            (Pat::Ident(name), chain) if self.consumed.contains(&name.ident.to_string()) => {
                self.expr(chain, Use::Consumed);
            }
            _ => self.expr(&init.expr, Use::Bound),
        }
        init.diverge.iter().for_each(|(_, other)| self.expr(other, Use::Dropped));
        self.pattern(&local.pat, init.diverge.is_some());
    }

    pub fn pattern(&mut self, pattern: &Pat, can_fail: bool) {
        let matched = self.sites.next();
        let mut bindings: Vec<(Ident, Site)> = Vec::new();
        for binding in
            bindings_in(pattern).into_iter().filter(|b| !(can_fail && is_capitalized(&b.ident)))
        {
            let site = self.sites.next();
            bindings.push((binding.ident.clone(), site));
            if binding.mutability.is_some() {
                let owner = self.sites.next();
                self.sites.owners.insert(site, owner);
            }
        }
        self.sites.patterns.insert(pattern, (matched, bindings));
    }

    fn frame(&mut self, expr: &Expr) {
        let site = self.sites.next();
        self.sites.frames.insert(expr, site);
    }

    pub fn closure(&mut self, expr: &Expr, is_announced: bool) {
        let Expr::Closure(closure) = expr else { return };
        self.frame(expr);
        if is_announced {
            self.sites.announced.push(expr);
        }
        closure.inputs.iter().for_each(|input| self.pattern(input, false));
        self.expr(&closure.body, Use::Value);
    }

    pub fn expr(&mut self, expr: &Expr, usage: Use) {
        if let (Use::Consumed, Some(name)) = (usage, as_name(expr))
            && self.iterators.includes(expr)
        {
            self.consumed.insert(name.to_string());
        }
        if !matches!(usage, Use::Other | Use::Dropped) && self.constant(expr) == Some(true) {
            let site = self.sites.next();
            self.sites.values.insert(expr, (site, Mode::Constant));
            return self.sites.constants.push((site, expr.clone()));
        }
        if let Some(mode) = self.mode(expr, usage) {
            let site = self.sites.next();
            self.sites.values.insert(expr, (site, mode));
        }
        self.operands(expr, usage);
    }

    fn mode(&self, expr: &Expr, usage: Use) -> Option<Mode> {
        if matches!(usage, Use::Bound | Use::Consumed | Use::Other | Use::Dropped) {
            return None;
        }
        let is_place = match expr {
            Expr::Path(path) => match path.path.get_ident() {
                Some(name) if self.names.is_variable(name) => {
                    // A method may be called on a `&mut`, whose referent is never settled.
                    let may_change = !self.names.is_settled(name) || usage == Use::Receiver;
                    (may_change && name != "None").then_some(true)?
                }
                _ => (!is_camel_case(&path.path.segments.last()?.ident)).then_some(false)?,
            },
            Expr::Field(_) | Expr::Index(_) => true,
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
            Expr::Binary(binary) => assigning_operator(binary.op).is_none().then_some(false)?,
            Expr::Macro(invocation) => (!is_diagnostic(&invocation.mac)).then_some(false)?,
            Expr::Call(call) => (!may_extend_temporary(call)).then_some(false)?,
            Expr::MethodCall(_) | Expr::Cast(_) | Expr::Loop(_) | Expr::Unsafe(_) => false,
            Expr::Const(_) => false,
            _ => return None,
        };
        Some(match (usage, is_field_path(expr)) {
            // A `static` cannot be moved, and a constant can be borrowed.
            (Use::Borrowed, _) if matches!(expr, Expr::Path(_)) => Mode::Borrowing,
            (Use::Receiver | Use::Updated, true) => Mode::BeforeParent,
            _ if !is_place => Mode::Passing,
            (Use::Value, true) => Mode::Peeking,
            (Use::Value, false) => Mode::Passing,
            (Use::Updated, _) => Mode::Updating,
            _ => Mode::Borrowing,
        })
    }

    fn operands(&mut self, expr: &Expr, usage: Use) {
        let inner = usage.of_branches();
        match expr {
            Expr::Paren(paren) => self.expr(&paren.expr, usage),
            Expr::Unary(unary) => {
                let is_deref = matches!(unary.op, UnOp::Deref(_));
                self.expr(&unary.expr, if is_deref { Use::Other } else { Use::Value });
            }
            Expr::Binary(binary) => {
                let (left, right) = match binary.op {
                    op if is_comparison(op) => (Use::Borrowed, Use::Borrowed),
                    op if assigning_operator(op).is_some() => (Use::Updated, Use::Value),
                    _ => (Use::Value, Use::Value),
                };
                self.expr(&binary.left, left);
                self.expr(&binary.right, right);
            }
            Expr::Assign(assign) => {
                self.assignee(&assign.left);
                self.expr(&assign.right, Use::Value);
            }
            Expr::Reference(reference) => {
                // Borrowing through a call would shorten the life of a temporary.
                let is_plain =
                    reference.mutability.is_none() && Mention::of(&reference.expr).is_some();
                let wanted = is_plain && matches!(usage, Use::Value | Use::Borrowed);
                self.expr(&reference.expr, if wanted { Use::Borrowed } else { Use::Other });
            }
            Expr::Field(field) => self.expr(&field.base, Use::Other),
            Expr::Index(index) => {
                self.expr(&index.expr, Use::Other);
                match &*index.index {
                    Expr::Range(range) => {
                        range.start.iter().for_each(|start| self.expr(start, Use::Value));
                        range.end.iter().for_each(|end| self.expr(end, Use::Other));
                    }
                    position => self.expr(position, Use::Value),
                }
            }
            Expr::Cast(cast) => self.expr(&cast.expr, Use::Other),
            Expr::Tuple(tuple) => tuple.elems.iter().for_each(|item| self.expr(item, Use::Value)),
            Expr::Array(array) => array.elems.iter().for_each(|item| self.expr(item, Use::Value)),
            Expr::Repeat(repeat) => self.expr(&repeat.expr, Use::Other),
            Expr::Struct(literal) => {
                literal.fields.iter().for_each(|field| self.expr(&field.expr, Use::Value));
                literal.rest.iter().for_each(|base| self.expr(base, Use::Other));
            }
            Expr::Range(range) => {
                range.start.iter().chain(&range.end).for_each(|end| self.expr(end, Use::Other));
            }
            Expr::Call(call) => self.call(expr, call),
            Expr::MethodCall(call) => self.method_call(expr, call, usage),
            Expr::Block(block) => self.block(&block.block, usage),
            Expr::If(branch) => {
                self.condition(&branch.cond);
                self.block(&branch.then_branch, usage);
                branch.else_branch.iter().for_each(|(_, other)| self.expr(other, inner));
            }
            Expr::Match(branch) => {
                self.expr(&branch.expr, Use::Bound);
                for arm in &branch.arms {
                    // The host decides a guard, so nothing in one is a site.
                    self.pattern(split_guard(&arm.pat).0, true);
                    self.expr(&arm.body, inner);
                }
            }
            Expr::ForLoop(each) => {
                self.expr(&each.expr, Use::Consumed);
                self.frame(expr);
                self.pattern(&each.pat, false);
                self.block(&each.body, Use::Dropped);
            }
            Expr::Loop(repeated) => {
                self.frame(expr);
                self.block(&repeated.body, Use::Dropped);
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
            place @ (Expr::Field(_) | Expr::Index(_)) => self.expr(place, Use::Other),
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
                    self.expr(&test.expr, Use::Bound);
                    self.pattern(&test.pat, true);
                }
                _ => self.expr(part, Use::Value),
            }
        }
    }

    fn call(&mut self, expr: &Expr, call: &ExprCall) {
        if let Some((closure, _)) = array_from_fn(call) {
            return self.closure(closure, false);
        }
        let callee = self.callees.find(call).map(|(_, callee)| callee);
        let is_closure = as_name(&call.func).is_some_and(|name| self.names.may_hold_function(name));
        if is_closure || callee.is_some_and(|callee| callee.helper.is_some()) {
            self.frame(expr);
        }
        let is_method = matches!(&*call.func, Expr::Path(path) if f64_method(path).is_some());
        let wanted = is_method || callee.is_some_and(|callee| callee.primitive.is_some());
        let shares_frames = self.shares_frames(call);
        for argument in &call.args {
            match without_reference(argument) {
                closure @ Expr::Closure(_) if shares_frames => self.closure(closure, true),
                // A helper or closure reads its other arguments where it binds them.
                _ if wanted => self.expr(argument, Use::Value),
                _ => self.expr(argument, Use::Bound),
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
