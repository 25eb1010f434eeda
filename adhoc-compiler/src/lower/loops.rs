//! `for`, `while` and `loop`: left to the host, written out, or put on the tape.

use syn::{Block, Error, Expr, ExprForLoop, ExprLoop, Label, Result};

use super::closure::refuse_hidden_exits;
use super::control::Kind;
use super::fallback::UNCOUNTED;
use super::fallback::rounds::Looping;
use super::sequence::Item;
use super::value::Value;
use super::{Frame, Lowerer, Round};
use crate::body::{Mentions, while_condition};
use crate::quoting::code;

impl<'a> Lowerer<'a> {
    pub(super) fn for_loop(&mut self, expr: &'a Expr, each: &'a ExprForLoop) -> Result<Value<'a>> {
        if let Some(value) = self.passive_loop(expr)? {
            return Ok(value);
        }
        let source = self.expr(&each.expr)?;
        let counted = (self.here.frame, self.here.body.sites.frame(expr));
        let round = |this: &mut Self, frame: Option<Frame>, item: Value<'a>| {
            this.round(frame, each.label.as_ref(), &each.body, |this| {
                this.bind(&each.pat, item, false)
            })
        };
        self.target(Kind::Loop, each.label.as_ref(), &each.for_token, |this| {
            if let Some(items) = this.items_of(&source, &each.expr)? {
                return this.written_out(&items, |this, number, item| {
                    let frame = this.frame(counted.0, counted.1, Round::Counted(number));
                    round(this, frame, item)
                });
            }
            let Some(stream) = this.stream(&source, &each.expr)? else {
                let message = "a derivative cannot be followed through a loop over this; \
                               loop over a range, an array, a slice or a `Vec`";
                return Err(Error::new_spanned(&each.expr, message));
            };
            let items = this.items(&stream, false, &each.expr)?;
            let text = format!("for {} in {}", code(&each.pat), code(&each.expr));
            let looping = Looping { counted, written: &each.expr, text, why: UNCOUNTED };
            this.rounds(&looping, &mut |this, frame, number| {
                let item = this.nth(&items, number, &each.expr)?;
                round(this, Some(frame), item)
            })?;
            Ok(Value::unit())
        })
    }

    /// `loop`, which `while` has been rewritten as.
    pub(super) fn open_loop(
        &mut self,
        expr: &'a Expr,
        repeated: &'a ExprLoop,
    ) -> Result<Value<'a>> {
        if let Some(value) = self.passive_loop(expr)? {
            return Ok(value);
        }
        let looping = Looping {
            counted: (self.here.frame, self.here.body.sites.frame(expr)),
            written: &repeated.loop_token,
            text: while_condition(repeated)
                .map_or("loop".to_owned(), |test| format!("while {}", code(test))),
            why: "it ends on a condition",
        };
        let label = repeated.label.as_ref();
        self.target(Kind::Loop, label, &repeated.loop_token, |this| {
            this.rounds(&looping, &mut |this, frame, _| {
                this.round(Some(frame), label, &repeated.body, |_| Ok(()))
            })?;
            this.here.path = this.graph.truth(false);
            Ok(Value::Never)
        })
    }

    /// Leaves the whole loop to the host, if nothing in it concerns the kernel.
    fn passive_loop(&mut self, expr: &Expr) -> Result<Option<Value<'a>>> {
        let mentions = Mentions::of(expr);
        if self.first_active(&mentions.free).is_none() && mentions.exit.is_none() {
            return self.host_mentions(&mentions).map(Some);
        }
        refuse_hidden_exits(mentions.unknown_macro.as_ref()).map(|()| None)
    }

    fn written_out(
        &mut self,
        items: &[Item<'a>],
        round: impl Fn(&mut Self, usize, Value<'a>) -> Result<()>,
    ) -> Result<Value<'a>> {
        let steps = self.steps;
        for (number, item) in items.iter().enumerate() {
            if self.here.path == self.graph.truth(false) {
                break;
            }
            let item = self.force(item)?;
            round(self, number, item)?;
        }
        self.unrolled_steps = self.unrolled_steps.max(self.steps - steps);
        Ok(Value::unit())
    }

    fn round(
        &mut self,
        frame: Option<Frame>,
        label: Option<&'a Label>,
        body: &'a Block,
        bind: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (entered, outer) =
            (self.here.scope.enter(), std::mem::replace(&mut self.here.frame, frame));
        let written = &self.here.body.item.sig.ident;
        let outcome = bind(self)
            .and_then(|()| self.target(Kind::Round, label, written, |this| this.block(body)));
        self.here.frame = outer;
        self.here.scope.leave(entered);
        outcome.map(drop)
    }
}
