//! Numbers the sites of a body: the places where its host can tell a kernel something.
//!
//! Which sites a kernel uses depends on which arguments are differentiated, so the host has them
//! all. Each is wrapped in the way that leaves the meaning of the code round it unchanged.

use rustc_hash::FxHashMap;
use syn::visit::{self, Visit};
use syn::{
    BinOp, Block, Expr, ExprCall, ExprMethodCall, FnArg, Ident, Item, ItemFn, Lit, Local, Pat,
    Stmt, UnOp,
};

use super::{Callees, Mentions, Names, Primitive, bound_names, known_constant};
use crate::link::Library;
use crate::syntax::{
    as_name, assigning_operator, conjuncts, f64_method, is_camel_case, is_capitalized,
    is_comparison, is_diagnostic, is_f64, place_root, split_guard, unwrapped,
};

/// Methods that run an iterator to its end.
const CONSUMERS: [&str; 4] = ["sum", "product", "fold", "for_each"];

pub type Site = u32;

/// How the host reads an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// As it passes by value.
    Passing,
    /// A variable or a field, looked at just before it is passed on.
    Peeking,
    /// A place, through a shared reference.
    Borrowing,
    /// A place about to be updated, through a mutable reference.
    Updating,
    /// A variable or a field, looked at before the expression that it is the first operand of.
    BeforeParent,
    /// Once, outside the host: it is made of constants.
    Constant,
}

/// Sites by the address of their syntax.
#[derive(Default)]
pub struct Sites {
    count: Site,
    values: FxHashMap<*const Expr, (Site, Mode)>,
    /// The site that says a pattern matched, then one for each name that it binds.
    patterns: FxHashMap<*const Pat, (Site, Vec<(Ident, Site)>)>,
    /// Calls, loops and closures, whose bodies each run in a frame of their own.
    frames: FxHashMap<*const Expr, Site>,
    /// Closures that are told their frame by the call.
    announced: Vec<*const Expr>,
    pub constants: Vec<(Site, Expr)>,
}

impl Sites {
    pub fn of(function: &ItemFn, names: &Names, callees: &Callees, library: &Library) -> Self {
        let mut walk = Walk { function, names, callees, library, sites: Self::default() };
        for input in &function.sig.inputs {
            if let FnArg::Typed(input) = input {
                walk.pattern(&input.pat, false);
            }
        }
        walk.block(&function.block, Use::Value);
        walk.sites
    }

    pub fn value(&self, expr: &Expr) -> Option<(Site, Mode)> {
        self.values.get(&(expr as *const Expr)).copied()
    }

    pub fn matched(&self, pattern: &Pat) -> Option<Site> {
        Some(self.patterns.get(&(pattern as *const Pat))?.0)
    }

    pub fn bindings(&self, pattern: &Pat) -> &[(Ident, Site)] {
        self.patterns.get(&(pattern as *const Pat)).map_or(&[], |(_, bindings)| bindings)
    }

    pub fn frame(&self, expr: &Expr) -> Option<Site> {
        self.frames.get(&(expr as *const Expr)).copied()
    }

    pub fn is_announced(&self, closure: &Expr) -> bool {
        self.announced.contains(&(closure as *const Expr))
    }

    fn next(&mut self) -> Site {
        self.count += 1;
        self.count - 1
    }
}

/// What the surrounding code does with an expression.
#[derive(Clone, Copy, PartialEq)]
enum Use {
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

struct Walk<'a> {
    function: &'a ItemFn,
    names: &'a Names,
    callees: &'a Callees,
    library: &'a Library,
    sites: Sites,
}

impl Walk<'_> {
    fn block(&mut self, block: &Block, usage: Use) {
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
            _ => self.expr(&init.expr, Use::Bound),
        }
        init.diverge.iter().for_each(|(_, other)| self.expr(other, Use::Dropped));
        self.pattern(&local.pat, init.diverge.is_some());
    }

    fn pattern(&mut self, pattern: &Pat, can_fail: bool) {
        let matched = self.sites.next();
        let names = bound_names(pattern).into_iter().filter(|n| !(can_fail && is_capitalized(n)));
        let bindings = names.map(|name| (name.clone(), self.sites.next())).collect();
        self.sites.patterns.insert(pattern, (matched, bindings));
    }

    fn frame(&mut self, expr: &Expr) {
        let site = self.sites.next();
        self.sites.frames.insert(expr, site);
    }

    fn closure(&mut self, expr: &Expr, is_announced: bool) {
        let Expr::Closure(closure) = expr else { return };
        self.frame(expr);
        if is_announced {
            self.sites.announced.push(expr);
        }
        closure.inputs.iter().for_each(|input| self.pattern(input, false));
        self.expr(&closure.body, Use::Value);
    }

    fn expr(&mut self, expr: &Expr, usage: Use) {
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
                    (!self.names.is_settled(name) && name != "None").then_some(true)?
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
            // Parentheses would come between a place and the parent that reads it.
            Expr::Paren(paren) => match usage {
                Use::Receiver | Use::Updated if is_field_path(&paren.expr) => {}
                _ => self.expr(&paren.expr, usage),
            },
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
                    reference.mutability.is_none() && place_root(&reference.expr).is_some();
                let wanted = is_plain && matches!(usage, Use::Value | Use::Borrowed);
                self.expr(&reference.expr, if wanted { Use::Borrowed } else { Use::Other });
            }
            Expr::Field(field) => self.expr(&field.base, Use::Other),
            Expr::Index(index) => {
                self.expr(&index.expr, Use::Other);
                self.expr(&index.index, Use::Value);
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
            Expr::MethodCall(call) => self.method_call(call, usage),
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

    fn method_call(&mut self, call: &ExprMethodCall, usage: Use) {
        let name = call.method.to_string();
        if Primitive::method(&name, call.args.len() + 1).is_some() {
            let has_arguments = !call.args.is_empty();
            self.expr(&call.receiver, if has_arguments { Use::Receiver } else { Use::Other });
            return call.args.iter().for_each(|argument| self.expr(argument, Use::Value));
        }
        // A closure that has a frame borrows it, so must be done with before the frame is.
        let is_array_map = name == "map"
            && matches!(unwrapped(&call.receiver), Expr::Path(_) | Expr::Field(_) | Expr::Array(_));
        let is_consumed = usage == Use::Consumed || CONSUMERS.contains(&name.as_str());
        let runs_here = (is_consumed || is_array_map) && !is_parallel(call);
        let chain = if runs_here && is_consumed { Use::Consumed } else { Use::Other };
        self.expr(&call.receiver, chain);
        for argument in &call.args {
            match (argument, name.as_str()) {
                (Expr::Closure(_), "map" | "fold" | "for_each") if runs_here => {
                    self.closure(argument, false);
                }
                (_, "fold") => self.expr(argument, Use::Bound),
                (_, "zip" | "chain") => self.expr(argument, chain),
                _ => self.expr(argument, Use::Other),
            }
        }
    }

    /// Whether `call` is to a helper that accepts a closure which borrows a frame.
    fn shares_frames(&self, call: &ExprCall) -> bool {
        let helper = self.callees.find(call).and_then(|(_, callee)| callee.helper);
        helper.is_some_and(|helper| self.library.record(helper).takes_any_closure())
    }

    /// Whether the closure in `name` is only called, directly or by a helper or an iterator.
    fn is_only_called(&self, name: &Ident) -> bool {
        struct Escapes<'a>(&'a Walk<'a>, &'a Ident, bool);
        impl Escapes<'_> {
            fn unless_named(&mut self, expr: &Expr) {
                if as_name(without_reference(expr)) != Some(self.1) {
                    self.visit_expr(expr);
                }
            }
        }
        impl Visit<'_> for Escapes<'_> {
            fn visit_expr(&mut self, expr: &Expr) {
                match expr {
                    Expr::Call(call) if self.0.shares_frames(call) => {
                        call.args.iter().for_each(|argument| self.unless_named(argument));
                    }
                    Expr::Call(call) => {
                        self.unless_named(&call.func);
                        call.args.iter().for_each(|argument| self.visit_expr(argument));
                    }
                    Expr::MethodCall(call) if is_parallel(call) => {
                        self.2 |= Mentions::of(expr).free.contains(self.1);
                    }
                    Expr::MethodCall(call) if call.method == "map" => {
                        self.visit_expr(&call.receiver);
                        call.args.iter().for_each(|argument| self.unless_named(argument));
                    }
                    Expr::Path(_) => self.2 |= as_name(expr) == Some(self.1),
                    _ => visit::visit_expr(self, expr),
                }
            }

            fn visit_item(&mut self, _: &Item) {}
        }
        let mut escapes = Escapes(self, name, false);
        escapes.visit_block(&self.function.block);
        !escapes.2
    }

    /// For an expression of constants that cannot panic, whether any of them is named.
    fn constant(&self, expr: &Expr) -> Option<bool> {
        match expr {
            Expr::Lit(literal) => {
                matches!(literal.lit, Lit::Float(_) | Lit::Int(_)).then_some(false)
            }
            Expr::Path(path) if known_constant(&path.path).is_some() => Some(false),
            Expr::Path(path) => {
                let first = &path.path.segments.first()?.ident;
                let mut names = path.path.segments.iter().rev().map(|segment| &segment.ident);
                let is_constant =
                    names.next().is_some_and(|n| is_capitalized(n) && !is_camel_case(n));
                let is_outside = !self.names.is_variable(first)
                    && !self.names.is_item(first)
                    && !self.names.has_inner_glob;
                // An associated constant may need its surroundings to infer its type.
                let is_free = path.qself.is_none() && !names.any(is_capitalized);
                (is_constant && is_outside && is_free).then_some(true)
            }
            Expr::Paren(paren) => self.constant(&paren.expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => self.constant(&unary.expr),
            Expr::Cast(cast) if is_f64(&cast.ty) => self.constant(&cast.expr),
            Expr::Binary(binary) => {
                let may_divide = matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Div(_));
                let is_safe = matches!(binary.op, BinOp::Mul(_)) || may_divide && is_float(expr);
                Some(
                    is_safe.then(|| self.constant(&binary.right))??
                        | self.constant(&binary.left)?,
                )
            }
            Expr::MethodCall(call) if call.args.is_empty() => {
                Primitive::method(&call.method.to_string(), 1)?;
                self.constant(&call.receiver)
            }
            _ => None,
        }
    }
}

/// Whether an operand shows that arithmetic is in floats.
fn is_float(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Float(_)),
        Expr::Cast(cast) => is_f64(&cast.ty),
        Expr::Binary(binary) => is_float(&binary.right) || is_float(&binary.left),
        _ => false,
    }
}

/// Whether `expr` is a name followed by any number of fields, which can be evaluated twice.
fn is_field_path(expr: &Expr) -> bool {
    match expr {
        Expr::Field(field) => is_field_path(unwrapped(&field.base)),
        _ => matches!(expr, Expr::Path(_)),
    }
}

/// A constructor, as in `Some(&temporary())`, keeps its argument alive.
fn may_extend_temporary(call: &ExprCall) -> bool {
    let Expr::Path(callee) = &*call.func else { return false };
    callee.path.segments.last().is_some_and(|last| is_camel_case(&last.ident))
        && call.args.iter().any(|argument| matches!(argument, Expr::Reference(_)))
}

fn is_parallel(call: &ExprMethodCall) -> bool {
    call.method.to_string().contains("par_")
        || matches!(unwrapped(&call.receiver), Expr::MethodCall(inner) if is_parallel(inner))
}

fn without_reference(expr: &Expr) -> &Expr {
    match expr {
        Expr::Reference(reference) => &reference.expr,
        _ => expr,
    }
}
