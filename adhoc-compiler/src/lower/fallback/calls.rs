//! The closures of an iterator. Each is a loop of its own, run to its end before the next: no other
//! code can see what it changes while it lives.

use std::rc::Rc;

use quote::ToTokens;
use syn::{Error, Result};

use super::UNCOUNTED;
use super::form::Form;
use super::items::Items;
use super::optional::contents;
use super::rounds::Looping;
use super::stream::{Kind, Stream};
use crate::body::MADE_UP;
use crate::graph::NodeId;
use crate::lower::Lowerer;
use crate::lower::place::Place;
use crate::lower::sequence::Function;
use crate::lower::value::Value;
use crate::quoting::code;
use crate::script::{Action, Register, Shadow};

/// What is done with the result of each call of a closure, given the number of the round.
pub(super) type Each<'e, 'a> = &'e mut dyn FnMut(&mut Lowerer<'a>, Value<'a>, NodeId) -> Result<()>;

impl<'a> Lowerer<'a> {
    /// The loop of the calls that an iterator makes of `function`: on any `state`, and an item.
    pub(super) fn calls(
        &mut self,
        function: &Function<'a>,
        state: Option<&dyn Fn(&mut Self) -> Value<'a>>,
        items: &Items<'a>,
        each: Each<'_, 'a>,
    ) -> Result<NodeId> {
        let written = function.written;
        let Value::Closure(closure) = &function.value else {
            let message = "the tape cannot see into a function passed by name here; \
                           call it from a closure, as in `|x| f(x)`";
            return Err(Error::new_spanned(written, message));
        };
        if closure.counted.1.is_none() {
            let message = "the tape cannot follow this closure to where its iterator is run; \
                           run or collect the iterator in this function, and only once";
            return Err(Error::new_spanned(written, message));
        }
        let text =
            format!("{}({})", function.method, code(written)).replace(&format!("{MADE_UP}_"), "");
        let looping = Looping { counted: closure.counted, written, text, why: UNCOUNTED };
        self.rounds(&looping, &mut |this, frame, round| {
            let item = this.nth(items, round, written)?;
            let arguments = state.map(|state| state(this)).into_iter().chain([item]).collect();
            let result = this.invoke(closure, Some(frame), arguments, written)?;
            each(this, result, round)
        })
    }

    /// The list of the results of the closure that `stream` ends in, and its length.
    pub(super) fn mapped(
        &mut self,
        stream: &Stream<'a>,
        is_backwards: bool,
        written: &dyn ToTokens,
    ) -> Result<(Value<'a>, NodeId)> {
        let (function, first) = match &stream.kind {
            Kind::Map(function) => (function, None),
            Kind::Scan(first, function) => (function, Some(first)),
            _ => return Err(unseen(written)),
        };
        let items = self.items(&stream.inner[0], is_backwards, written)?;
        let state =
            first.map(|first| Value::Reference(Rc::new(Place::of(self.new_cell(first.clone())))));
        let lend = |_: &mut Self| state.clone().unwrap_or(Value::Never);
        let (results, mut form) = (self.hold(Shadow::Hosted), Form::Passive.listed());
        let count =
            self.calls(function, first.map(|_| &lend as _), &items, &mut |this, result, _| {
                let result = match contents(&result).filter(|_| first.is_some()) {
                    Some([inner, _]) => inner,
                    None => result,
                };
                form = this.form(&result, function.written)?.listed();
                let item = this.pack(&result, form.part(""));
                this.push(results, item);
                Ok(())
            })?;
        Ok((self.unpack(&form, results.into()), count))
    }

    pub(super) fn filtered(&mut self, items: Items<'a>, test: &Function<'a>) -> Result<Items<'a>> {
        let positions = self.hold(Shadow::Hosted);
        self.calls(test, None, &items, &mut |this, is_kept, round| {
            let is_kept = this.mask(&is_kept, test.written)?;
            let keep = |this: &mut Self| {
                this.push(positions, Shadow::Number(round));
                Ok(Value::unit())
            };
            this.branch(is_kept, keep, |_| Ok(Value::unit())).map(drop)
        })?;
        Ok(Items::Picked(Box::new(items), positions))
    }

    fn push(&mut self, list: Register, item: Shadow) {
        self.act(Action::Edit {
            target: list.into(),
            method: "push",
            numbers: Vec::new(),
            source: Some(item),
        });
    }
}

pub(super) fn unseen(consumer: &dyn ToTokens) -> Error {
    let message = "the tape cannot see the items of this iterator; end it with `.map(|x| x)`";
    Error::new_spanned(consumer, message)
}
