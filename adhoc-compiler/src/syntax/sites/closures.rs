//! Which closures are safe to tap. Taps borrow a frame, so such a closure cannot go everywhere.

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Item};

use super::Role;
use super::walk::{Use, Walk};
use crate::syntax::mentions::Mentions;
use crate::syntax::methods::is_parallel;
use crate::syntax::questions::{as_name, identifiers};

impl Walk<'_> {
    pub fn closure(&mut self, expr: &Expr, is_safe: bool) {
        let Expr::Closure(closure) = expr else { return };
        let is_safe = is_safe || self.trusted.contains(&std::ptr::from_ref(expr));
        // A closure that is returned like this could borrow nothing.
        let result = identifiers(self.function.sig.output.to_token_stream());
        let must_own = result.iter().any(|word| word == "dyn" || word == "static" || word == "fn");
        if must_own && !is_safe {
            return;
        }
        let outer = self.is_safe;
        self.is_safe &= is_safe;
        self.add(expr, Role::Control, true);
        closure.inputs.iter().for_each(|input| self.pattern(input, false));
        self.expr(&closure.body, Use::Value);
        self.is_safe = outer;
    }

    /// Whether the closure in `name` is only called, directly or by an annotated function.
    pub fn is_only_called(&self, name: &Ident) -> bool {
        struct Escapes<'a>(&'a Ident, bool, &'a Walk<'a>);

        impl Visit<'_> for Escapes<'_> {
            fn visit_expr(&mut self, expr: &Expr) {
                match expr {
                    Expr::Call(call) if as_name(&call.func) == Some(self.0) => {
                        call.args.iter().for_each(|argument| self.visit_expr(argument));
                    }
                    Expr::Path(_) if self.2.trusted.contains(&std::ptr::from_ref(expr)) => {}
                    Expr::MethodCall(_) if is_parallel(expr) => {
                        self.1 |= Mentions::of(expr).free.iter().any(|used| used.name == *self.0);
                    }
                    Expr::Path(_) => self.1 |= as_name(expr) == Some(self.0),
                    _ => visit::visit_expr(self, expr),
                }
            }

            fn visit_item(&mut self, _: &Item) {}
        }

        let mut escapes = Escapes(name, false, self);
        escapes.visit_block(&self.function.block);
        !escapes.1
    }
}
