//! Closures, which are written out wherever they are called.

use std::cell::Cell;
use std::rc::Rc;

use quote::ToTokens;
use syn::{Error, Expr, ExprClosure, Macro, Result};

use super::control::Kind;
use super::pattern::returned;
use super::value::{Scope, Value, Variable};
use super::{Frame, Lowerer, Round};
use crate::body::{Body, Mention, Mentions, Site};

pub(super) struct Closure<'a> {
    syntax: &'a ExprClosure,
    body: &'a Body,
    pub captured: Scope<'a>,
    pub uses: Vec<Mention>,
    /// Whether each call tells it which frame it runs in.
    pub is_announced: bool,
    /// Otherwise the frame that it was made in and its site there, at which the host counts calls.
    pub counted: (Option<Frame>, Option<Site>),
    calls: Cell<usize>,
    unknown_macro: Option<Macro>,
}

impl PartialEq for Closure<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn closure(&mut self, expr: &'a Expr, syntax: &'a ExprClosure) -> Result<Value<'a>> {
        let mentions = Mentions::of(expr);
        let is_move = syntax.capture.is_some();
        if is_move && !mentions.written.is_empty() {
            return self.host_whole(
                expr,
                "in a `move` closure that changes what it captures; remove `move`",
            );
        }
        let mut captured = Scope::default();
        for Mention { name, .. } in &mentions.free {
            match self.here.scope.find(name).filter(|_| !captured.declares(name)) {
                Some(&Variable::Cell(cell)) if is_move => {
                    // Its own copy, which a method could still change.
                    captured.declare(name, Variable::Cell(self.new_cell(self.cells[cell].clone())));
                }
                Some(variable) => captured.declare(name, variable.clone()),
                None => {}
            }
        }
        let body = self.here.body;
        let is_announced = body.sites.is_announced(expr);
        let counted = (self.here.frame, body.sites.frame(expr).filter(|_| !is_announced));
        let (calls, unknown_macro) = (Cell::new(0), mentions.unknown_macro);
        Ok(Value::Closure(Rc::new(Closure {
            syntax,
            body,
            captured,
            uses: mentions.free,
            is_announced,
            counted,
            calls,
            unknown_macro,
        })))
    }

    /// The next of the calls that an iterator makes of `closure`.
    pub(super) fn invoke_next(
        &mut self,
        closure: &Closure<'a>,
        arguments: Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        let round = closure.calls.replace(closure.calls.get() + 1);
        let frame = self.frame(closure.counted.0, closure.counted.1, Round::Counted(round));
        self.invoke(closure, frame, arguments, closure.syntax)
    }

    pub(super) fn invoke(
        &mut self,
        closure: &Closure<'a>,
        frame: Option<Frame>,
        arguments: Vec<Value<'a>>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        refuse_hidden_exits(closure.unknown_macro.as_ref())?;
        let syntax = closure.syntax;
        let value = self.activate(closure.body, frame, written, |this| {
            this.here.is_closure = true;
            this.here.scope = closure.captured.clone();
            for (input, argument) in syntax.inputs.iter().zip(arguments) {
                this.bind(input, argument, false)?;
            }
            this.target(Kind::Function, None, syntax, |this| this.expr(&syntax.body))
        })?;
        Ok(returned(value, &syntax.output))
    }
}

pub(super) fn refuse_hidden_exits(unknown_macro: Option<&Macro>) -> Result<()> {
    let message = "this macro could hide a `return` or a `break` from the kernel; \
                   use it outside the closure or loop, or in a function of its own";
    unknown_macro.map_or(Ok(()), |invocation| Err(Error::new_spanned(&invocation.path, message)))
}
