//! Which closures are safe to tap. Taps borrow a frame, so such a closure cannot go everywhere.
//!
//! One that has to is *detached*: it captures nothing more, and finds its frame through its thread.

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Item};

use super::Role;
use super::walk::{Use, Walk};
use crate::syntax::Methods;
use crate::syntax::mentions::Mentions;
use crate::syntax::methods::is_parallel;
use crate::syntax::questions::{as_name, identifiers};

/// What may call a closure, as far as its place shows.
#[derive(Clone, Copy)]
pub(super) enum Callers {
    /// Only code that runs on this thread, and is done before the closure's frame is.
    Here,
    /// An iterator or a method that may keep it. The frame counts the calls.
    Counted,
    /// It is put on the heap, perhaps to be `Send` or `'static`.
    Anyone,
    Unknown,
}

impl Walk<'_> {
    pub fn closure(&mut self, expr: &Expr, kind: Callers) {
        let Expr::Closure(closure) = expr else { return };
        let result = identifiers(self.function.sig.output.to_token_stream());
        let returns = |words: Methods| result.iter().any(|word| words.has(word));
        let must_own = returns(Methods("dyn static fn"));
        let (is_safe, is_detached) = match (kind, self.passed.get(&std::ptr::from_ref(expr))) {
            (Callers::Here, _) | (_, Some(true)) => (true, false),
            (Callers::Anyone, _) | (_, Some(false)) => (true, true),
            (Callers::Unknown, _) if must_own || returns(Methods("Fn FnMut FnOnce")) => {
                (true, true)
            }
            (Callers::Counted, _) if must_own => return,
            _ => (false, false),
        };
        let outer = self.is_safe;
        self.is_safe &= is_safe;
        self.sites.detached.extend(self.sites.spot(expr).filter(|_| is_detached));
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
                    Expr::Path(_)
                        if self.2.passed.get(&std::ptr::from_ref(expr)) == Some(&true) => {}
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
