//! The sites of calls: their operands, their closures, and the lengths of their receivers.

use adhoc_core::rules::{Binary, Unary};
use syn::{Expr, ExprCall, ExprMethodCall, Ident};

use super::Role;
use super::closures::Callers;
use super::walk::{Use, Walk};
use crate::syntax::desugar::{is_find_root, vec_contents};
use crate::syntax::methods::{Methods, is_parallel};
use crate::syntax::questions::{as_name, assigning_operator, std_function, unwrapped};

/// The methods of `f64` that are not rows of the rule table.
const DERIVED: Methods = Methods(
    "recip sin_cos fract to_degrees to_radians is_nan is_finite is_infinite log rem_euclid mul_add \
     clamp",
);

/// The functions of `adhoc::linear`. The host can log each item of their arguments.
const LINEAR: Methods = Methods("solve solve_tridiagonal cholesky product");

impl Walk<'_> {
    pub fn call(&mut self, expr: &Expr, call: &ExprCall) {
        if let Some(contents) = vec_contents(call) {
            let Expr::Repeat(repeat) = contents else { return self.expr(contents, Use::Place) };
            self.expr(&repeat.expr, Use::Passed);
            return self.expr(&repeat.len, Use::Value);
        }
        let is_variable = as_name(&call.func).is_some_and(|name| self.names.is_variable(name));
        if !matches!(unwrapped(&call.func), Expr::Path(_)) {
            self.expr(&call.func, Use::Place);
        }
        self.add(expr, Role::Control, is_variable);
        self.add(expr, Role::Type, false);
        let library = std_function(call).unwrap_or_default();
        if library == "array::from_fn" {
            self.measure(expr, Role::Length, true);
        } else {
            self.add(expr, Role::Length, false);
        }
        let is_linear = matches!(&*call.func, Expr::Path(path) if path.path.segments.last().is_some_and(|last| LINEAR.has(&last.ident)));
        for argument in &call.args {
            if is_linear && matches!(argument, Expr::Reference(_) | Expr::Path(_)) {
                self.add(argument, Role::Control, false);
            }
            match argument {
                _ if Methods("Box::new Rc::new Arc::new").has(&library)
                    && let Some(closure) = as_closure(argument) =>
                {
                    self.closure(closure, Callers::Anyone)
                }
                Expr::Closure(_) if library == "array::from_fn" || is_find_root(call) => {
                    self.closure(argument, Callers::Here)
                }
                Expr::Closure(_) => self.closure(argument, Callers::Counted),
                _ if library.starts_with("iter::") => self.expr(argument, Use::Consumed),
                _ => self.expr(argument, Use::Passed),
            }
        }
    }

    pub fn method_call(&mut self, expr: &Expr, call: &ExprMethodCall, usage: Use) {
        let name = &call.method;
        self.add(expr, Role::Control, false);
        if is_float_method(name) || Methods::EXTENSIONS.has(name) {
            let is_computed = matches!(unwrapped(&call.receiver), Expr::Binary(_));
            let is_wanted = !(is_computed && call.args.is_empty());
            self.add(expr, Role::Type, false);
            self.expr(&call.receiver, if is_wanted { Use::Receiver } else { Use::Object });
            return call.args.iter().for_each(|argument| self.expr(argument, Use::Value));
        }
        // The last call of a chain speaks for all of it.
        let outer = self.sequences;
        if usage != Use::Consumed || !outer {
            self.sequences = has_sequential_twin(expr);
        }
        // A closure that has a frame borrows it, so must be done with before the frame is.
        let is_iterator = self.iterators.includes(&call.receiver);
        let is_consumed = usage == Use::Consumed
            || Methods::CONSUMERS.has(name)
            || Methods::SHARED_CONSUMERS.has(name) && is_iterator;
        let is_array_map = name == "map"
            && !is_consumed
            && !is_iterator
            && matches!(unwrapped(&call.receiver), Expr::Path(_) | Expr::Field(_) | Expr::Array(_));
        let is_known = Methods::ADAPTORS.has(name)
            || Methods::CONSUMERS.has(name)
            || Methods::SHARED_CONSUMERS.has(name);
        let runs_here = (is_consumed && is_known || is_array_map || Methods::OPTIONAL.has(name))
            && (!is_parallel(expr) || self.sequences);
        if Methods::MEASURED.has(name) || Methods::OPTIONAL.has(name) {
            self.measure(&call.receiver, Role::Length, !is_parallel(expr));
        }
        if Methods::NORMAL.has(name) {
            self.measure(&call.receiver, Role::Type, true);
        }
        if Methods("collect unzip partition sum product into").has(name) || is_array_map {
            self.measure(expr, Role::Type, name != "into");
        }
        let chain = if runs_here && is_consumed { Use::Consumed } else { Use::Object };
        self.expr(&call.receiver, chain);
        for (position, argument) in call.args.iter().enumerate() {
            match (argument, name.to_string().as_str()) {
                (Expr::Closure(_), _) if runs_here => self.closure(argument, Callers::Here),
                (Expr::Closure(_), _) => self.closure(argument, Callers::Counted),
                (_, "extend") => self.expr(argument, Use::Consumed),
                (_, "zip" | "chain") => {
                    // Not always safe, since the argument's type need not be known yet.
                    self.measure(argument, Role::Length, self.reverses);
                    self.expr(argument, chain);
                }
                _ if Methods::POSITIONAL.has(name) && (position == 0 || name == "swap") => {
                    self.expr(argument, Use::Value);
                }
                _ => self.expr(argument, Use::Passed),
            }
        }
        self.sequences = outer;
    }
}

/// The closure that `expr` is, inside any braces.
fn as_closure(expr: &Expr) -> Option<&Expr> {
    match unwrapped(expr) {
        closure @ Expr::Closure(_) => Some(closure),
        Expr::Block(block) if let [syn::Stmt::Expr(inner, None)] = &block.block.stmts[..] => {
            as_closure(inner)
        }
        _ => None,
    }
}

/// Whether a chain of rayon's still compiles once its source is a plain iterator.
fn has_sequential_twin(chain: &Expr) -> bool {
    let Expr::MethodCall(call) = unwrapped(chain) else { return false };
    if call.method == "into_par_iter" {
        return matches!(unwrapped(&call.receiver), Expr::Range(_));
    }
    Methods("par_iter par_iter_mut").has(&call.method)
        || Methods("map filter enumerate copied cloned for_each sum collect").has(&call.method)
            && has_sequential_twin(&call.receiver)
}

fn is_float_method(name: &Ident) -> bool {
    let unary = Unary::ALL.iter().map(|op| op.spelling());
    let mut rows = unary.chain(Binary::ALL.iter().map(|op| op.spelling()));
    DERIVED.has(name) || rows.any(|row| row.method && name == row.name)
}

/// Whether evaluating `expr` twice does what evaluating it once does, if it is a place in a list.
pub(super) fn is_repeatable(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(field) => is_repeatable(&field.base),
        Expr::Index(index) => is_repeatable(&index.expr) && is_repeatable(&index.index),
        Expr::Range(range) => range.start.iter().chain(&range.end).all(|end| is_repeatable(end)),
        Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Cast(syn::ExprCast { expr, .. }) => {
            is_repeatable(expr)
        }
        Expr::Binary(binary) => {
            assigning_operator(binary.op).is_none()
                && is_repeatable(&binary.left)
                && is_repeatable(&binary.right)
        }
        Expr::MethodCall(call) => {
            Methods("len min max saturating_sub").has(&call.method)
                && is_repeatable(&call.receiver)
                && call.args.iter().all(is_repeatable)
        }
        _ => false,
    }
}
