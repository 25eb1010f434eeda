//! The sites of method calls: their operands, their closures, and the lengths of their receivers.

use syn::{Expr, ExprMethodCall, UnOp};

use super::Measure;
use super::closures::is_parallel;
use super::walk::{Use, Walk};
use crate::body::{Methods, Primitive};
use crate::syntax::{assigning_operator, unwrapped};

/// Their last argument is a closure that can have a frame.
const WITH_CLOSURE: Methods = Methods(
    "map fold for_each filter take_while skip_while scan reduce max_by min_by find any all \
     position partition_point binary_search_by",
);

impl Walk<'_> {
    pub fn method_call(&mut self, expr: &Expr, call: &ExprMethodCall, usage: Use) {
        let name = call.method.to_string();
        if Primitive::method(&name, call.args.len() + 1).is_some() {
            let is_computed = matches!(unwrapped(&call.receiver), Expr::Binary(_));
            let is_wanted = !(is_computed && call.args.is_empty());
            self.expr(&call.receiver, if is_wanted { Use::Receiver } else { Use::Other });
            return call.args.iter().for_each(|argument| self.expr(argument, Use::Value));
        }
        // A closure that has a frame borrows it, so must be done with before the frame is.
        let is_iterator = self.iterators.includes(&call.receiver);
        let is_consumed = usage == Use::Consumed
            || Methods::CONSUMERS.has(&call.method)
            || Methods::SHARED_CONSUMERS.has(&call.method) && is_iterator;
        let is_array_map = name == "map"
            && !is_consumed
            && !is_iterator
            && matches!(unwrapped(&call.receiver), Expr::Path(_) | Expr::Field(_) | Expr::Array(_));
        let runs_here = (is_consumed || is_array_map) && !is_parallel(call);
        let chain = if runs_here && is_consumed { Use::Consumed } else { Use::Other };

        if Methods::MEASURED.has(&call.method) {
            self.measure(&call.receiver);
        }
        if name == "collect" || is_array_map {
            let site = self.sites.next();
            self.sites.collections.insert(expr, site);
        }
        self.expr(&call.receiver, chain);
        for (position, argument) in call.args.iter().enumerate() {
            match (argument, name.as_str()) {
                (Expr::Closure(_), _) if runs_here && WITH_CLOSURE.has(&call.method) => {
                    self.closure(argument, false);
                }
                (_, "fold" | "scan") => self.expr(argument, Use::Bound),
                (_, "extend") => self.expr(argument, Use::Consumed),
                (_, "zip" | "chain") => {
                    // Not always, since the argument's type need not be known yet.
                    if self.reverses {
                        self.measure(argument);
                    }
                    self.expr(argument, chain);
                }
                _ if Methods::POSITIONAL.has(&call.method) && (position == 0 || name == "swap") => {
                    self.expr(argument, Use::Value);
                }
                _ => self.expr(argument, Use::Other),
            }
        }
    }

    fn measure(&mut self, expr: &Expr) {
        let measure = match unwrapped(expr) {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => Measure::Place,
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => Measure::Place,
            _ => Measure::Value,
        };
        if measure == Measure::Value || is_repeatable(expr) {
            let site = self.sites.next();
            self.sites.lengths.insert(expr, (site, measure));
        }
    }
}

/// Whether evaluating `expr` twice does what evaluating it once does, if it is a place in a list.
fn is_repeatable(expr: &Expr) -> bool {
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
