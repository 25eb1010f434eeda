//! Which closures can have taps. Those borrow a frame, so cannot go wherever a plain one could.

use syn::visit::{self, Visit};
use syn::{Expr, ExprCall, ExprMethodCall, Ident, Item};

use super::walk::Walk;
use crate::body::Mentions;
use crate::syntax::{as_name, unwrapped};

impl Walk<'_> {
    /// Whether `call` is to a helper that accepts a closure which borrows a frame.
    pub fn shares_frames(&self, call: &ExprCall) -> bool {
        let helper = self.callees.find(call).and_then(|(_, callee)| callee.helper);
        helper.is_some_and(|helper| self.library.record(helper).takes_any_closure())
    }

    /// Whether the closure in `name` is only called, directly or by a helper or an iterator.
    pub fn is_only_called(&self, name: &Ident) -> bool {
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
                        self.2 |= Mentions::of(expr).free.iter().any(|used| used.name == *self.1);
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
}

pub(super) fn is_parallel(call: &ExprMethodCall) -> bool {
    call.method.to_string().contains("par_")
        || matches!(unwrapped(&call.receiver), Expr::MethodCall(inner) if is_parallel(inner))
}

pub(super) fn without_reference(expr: &Expr) -> &Expr {
    match expr {
        Expr::Reference(reference) => &reference.expr,
        _ => expr,
    }
}
