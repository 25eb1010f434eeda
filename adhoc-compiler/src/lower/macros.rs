//! Macros. The arguments of those that only report are lowered, for what they may change.

use syn::{Expr, Macro};

use super::Lowerer;
use super::exposure::Reach;
use super::hosted::Hosted;
use super::value::Value;
use crate::form::{Doubt, Expected};
use crate::syntax::{MacroKind, Mentions, Role};
use crate::types::Ty;

impl<'a> Lowerer<'a> {
    pub(super) fn macro_call(&mut self, expr: &'a Expr, invocation: &'a Macro) -> Value<'a> {
        let (kind, mentions) = (MacroKind::of(invocation), Mentions::of_macro(invocation));
        if kind.may_exit() {
            self.expect_end(expr);
        }
        match (kind, self.here.body.macro_arguments(invocation)) {
            (MacroKind::Panic, _) => self.panic(),
            (MacroKind::Constant, _) => Hosted::of(Ty::Unknown),
            (MacroKind::Assert, Some([condition, ..])) => {
                // It has no taps, so any part of it that the host computes is unreadable.
                let held = self.attempt(usize::MAX / 2, true, |this| this.expr(condition));
                match held {
                    Some(Value::Bool(mask)) => self.require(mask),
                    Some(_) => self.effect(),
                    None => (self.expr(condition), self.effect()).1,
                }
                Value::unit()
            }
            (MacroKind::Pass, Some([value])) => (self.effect(), self.expr(value)).1,
            (MacroKind::Report | MacroKind::Log | MacroKind::Exit, arguments) => self.report(
                invocation,
                kind,
                arguments.unwrap_or_default(),
                &mentions,
                arguments.is_some(),
            ),
            _ => {
                // It could declare a variable of a name that it is given.
                if mentions.free.iter().any(|used| self.holds_active(&self.here.scope, used)) {
                    self.doubt(Doubt::Always);
                }
                let place = "inside a macro, which the kernel cannot see into; write the code out, or as a function with `#[differentiable]`";
                self.host_whole(&mentions, Ty::Unknown, place)
            }
        }
    }

    /// Has the host check that no exit which a macro hides leaves `expr`.
    pub(super) fn expect_end(&mut self, expr: &'a Expr) {
        match self.point(expr, Role::Type) {
            Some(point) => self.expect(Some(point), Expected::End),
            None => self.doubt(Doubt::Always),
        }
    }

    fn report(
        &mut self,
        invocation: &Macro,
        kind: MacroKind,
        arguments: &'a [Expr],
        mentions: &Mentions,
        is_parsed: bool,
    ) -> Value<'a> {
        let (before, stores) = (self.cells.clone(), self.lists.store_count());
        let is_write = invocation
            .path
            .segments
            .last()
            .is_some_and(|last| last.ident.to_string().starts_with("write"));
        let target =
            arguments.first().filter(|_| is_write).map(|target| self.borrow_mutably(target));
        let values: Vec<Value<'a>> = arguments[usize::from(target.is_some())..]
            .iter()
            .map(|argument| self.borrowed(argument))
            .collect();
        let is_active = self.any_active(&values)
            || mentions.free.iter().any(|used| self.holds_active(&self.here.scope, used));
        let message = "this text is made from a differentiated value, and a number read from it has no derivative; use the value itself";
        let refusal = is_active.then(|| self.refusal(message));
        if kind != MacroKind::Report {
            self.unsure(&before, stores, mentions, is_parsed);
        }
        target
            .iter()
            .for_each(|target| self.release(target, refusal, Reach::Shared, &mut Vec::new()));
        self.frames.plan.reads_parts |= is_active;
        self.effect();
        Hosted { refusal, ..Hosted::default() }.value()
    }

    /// Forgets what arguments that may not have been evaluated have changed.
    fn unsure(
        &mut self,
        before: &[Value<'a>],
        stores: usize,
        mentions: &Mentions,
        is_parsed: bool,
    ) {
        let is_list_changed = self.lists.store_count() > stores;
        let changed = |&cell: &usize| {
            before[cell] != self.cells[cell]
                || is_list_changed && matches!(before[cell], Value::List(_))
        };
        for cell in (0..before.len()).filter(changed).collect::<Vec<usize>>() {
            let is_active = self.is_active(&before[cell]) || self.is_active(&self.cells[cell]);
            let message = "this macro may or may not change a differentiated value; change it before the macro";
            let refusal = is_active.then(|| self.refusal(message));
            self.lend(&super::place::Place::of(cell), refusal, &mut Vec::new());
        }
        // A macro of the user's may have the name of one that logs.
        if !is_parsed
            || mentions.free.iter().any(|used| {
                matches!(self.here.scope.find(&used.name), Some(super::value::Variable::Cell(_)))
            })
        {
            self.doubt(Doubt::First);
        }
    }
}
