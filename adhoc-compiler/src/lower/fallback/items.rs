//! Which item an iterator gives in each round. Adaptors without closures only move positions about.

use std::rc::Rc;

use adhoc_core::rules::Binary;
use quote::ToTokens;
use syn::Result;

use super::UNCOUNTED;
use super::list::unmeasured;
use super::stream::{Kind, Stream};
use crate::graph::{Comparison, NodeId, Source};
use crate::lower::Lowerer;
use crate::lower::place::{Place, Step};
use crate::lower::value::Value;
use crate::quoting::code;
use crate::script::{Action, Register, Shadow};

/// The items that an iterator was asked for, in that order.
pub(in crate::lower) enum Items<'a> {
    Same(Value<'a>),
    Of(Value<'a>),
    Slices(Value<'a>),
    /// From this position on, in steps of that.
    Strided(Box<Items<'a>>, NodeId, NodeId),
    /// At the positions listed in a register.
    Picked(Box<Items<'a>>, Register),
    Pair(Box<[Items<'a>; 2]>),
    /// So many of the first, then the second.
    Chain(Box<[Items<'a>; 2]>, NodeId),
}

impl<'a> Lowerer<'a> {
    /// Runs the closures in `stream`, as they run when it is drawn on from one end.
    pub(in crate::lower) fn items(
        &mut self,
        stream: &Stream<'a>,
        is_backwards: bool,
        written: &dyn ToTokens,
    ) -> Result<Items<'a>> {
        if stream.kind == Kind::Presumed {
            self.fall_back(written, &code(written), UNCOUNTED)?;
            let length = stream.length.ok_or_else(|| unmeasured(written))?;
            self.act(Action::Measure { length, must_be_known: false });
        }
        if !self.follows(stream) {
            stream.values().into_iter().for_each(|value| self.release(value));
            self.plan.has_effects = true;
            return Ok(Items::Same(Value::Hosted));
        }
        let [zero, one, minus_one] = [0.0, 1.0, -1.0].map(|number| self.graph.constant(number));
        let inner = |this: &mut Self, k: usize| this.items(&stream.inner[k], is_backwards, written);
        let strided = |items: Items<'a>, start: NodeId, step: NodeId| {
            Items::Strided(Box::new(items), start, step)
        };
        let source = match &stream.kind {
            Kind::Items(list) => Items::Of(self.list_or_lent(list, written)?),
            Kind::Slices(list, stride) => strided(
                Items::Slices(self.list_or_lent(list, written)?),
                zero,
                self.position(stride, written)?,
            ),
            Kind::Passive | Kind::Presumed => return Ok(Items::Same(Value::Hosted)),
            Kind::Repeat(item) => return Ok(Items::Same(item.clone())),
            Kind::Rev => return self.items(&stream.inner[0], !is_backwards, written),
            Kind::Enumerate => {
                return Ok(Items::Pair(Box::new([Items::Same(Value::Hosted), inner(self, 0)?])));
            }
            Kind::Copied => return inner(self, 0),
            Kind::Skip(_) if is_backwards => return inner(self, 0),
            Kind::Skip(count) => {
                return Ok(strided(inner(self, 0)?, self.position(count, written)?, one));
            }
            Kind::Take(_) if !is_backwards => return inner(self, 0),
            Kind::Take(count) => {
                let count = self.position(count, written)?;
                return Ok(strided(
                    inner(self, 0)?,
                    self.excess(&stream.inner[0], count, written)?,
                    one,
                ));
            }
            Kind::StepBy(step) => {
                let (step, mut start) = (self.position(step, written)?, zero);
                if is_backwards {
                    let last =
                        self.known_length(&stream.inner[0], written).map(|n| self.before(n))?;
                    start = self.graph.binary(Binary::Rem, last, step);
                }
                return Ok(strided(inner(self, 0)?, start, step));
            }
            Kind::Zip => {
                let mut sides = [inner(self, 0)?, inner(self, 1)?];
                for side in (0..2).filter(|_| is_backwards) {
                    let other = self.known_length(&stream.inner[1 - side], written)?;
                    let items = std::mem::replace(&mut sides[side], Items::Same(Value::Hosted));
                    sides[side] =
                        strided(items, self.excess(&stream.inner[side], other, written)?, one);
                }
                return Ok(Items::Pair(Box::new(sides)));
            }
            Kind::Chain => {
                let first = usize::from(is_backwards);
                let sides = [inner(self, first)?, inner(self, 1 - first)?];
                return Ok(Items::Chain(
                    Box::new(sides),
                    self.known_length(&stream.inner[first], written)?,
                ));
            }
            Kind::Map(_) | Kind::Scan(..) => {
                return Ok(Items::Of(self.mapped(stream, is_backwards, written)?.0));
            }
            Kind::Filter(test) => {
                return inner(self, 0).and_then(|items| self.filtered(items, test));
            }
            Kind::SkipWhile(test) => {
                let items = inner(self, 0)?;
                let tested = self.calls(test, None, &items, &mut |_, _, _| Ok(()))?;
                return Ok(strided(items, self.before(tested), one));
            }
        };
        if !is_backwards {
            return Ok(source);
        }
        let last = self.known_length(stream, written).map(|length| self.before(length))?;
        Ok(strided(source, last, minus_one))
    }

    pub(in crate::lower) fn nth(
        &mut self,
        items: &Items<'a>,
        n: NodeId,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let lend =
            |place: &Place<'a>, step: Step<'a>| Value::Reference(Rc::new(place.clone().then(step)));
        Ok(match items {
            Items::Same(item) => item.clone(),
            Items::Of(Value::Reference(list)) => lend(list, Step::Element(self.as_index(n))),
            Items::Of(list) => self.item(list, n, written)?,
            Items::Slices(Value::Reference(list)) => lend(list, Step::From(self.as_index(n))),
            Items::Slices(list) => self
                .list_part(list, &Step::From(self.as_index(n)), written)?
                .unwrap_or(Value::Hosted),
            Items::Strided(inner, start, step) => {
                let distance = self.graph.binary(Binary::Mul, n, *step);
                let position = self.graph.binary(Binary::Add, *start, distance);
                self.nth(inner, position, written)?
            }
            Items::Picked(inner, positions) => {
                let listed = self.item_at((*positions).into(), n);
                let register = self.hold(Shadow::Copy(listed));
                let position = self.graph.source(Source::Position(register));
                self.nth(inner, position, written)?
            }
            Items::Pair(sides) => Value::tuple(vec![
                self.nth(&sides[0], n, written)?,
                self.nth(&sides[1], n, written)?,
            ]),
            Items::Chain(sides, length) => {
                let is_first = self.graph.compare(Comparison::Below, n, *length);
                let rest = self.graph.binary(Binary::Sub, n, *length);
                let [a, b] =
                    [self.nth(&sides[0], n, written)?, self.nth(&sides[1], rest, written)?];
                self.merge(is_first, &a, &b, written)?
            }
        })
    }

    fn list_or_lent(&mut self, list: &Value<'a>, written: &dyn ToTokens) -> Result<Value<'a>> {
        if let Value::Reference(_) = list { Ok(list.clone()) } else { self.listed(list, written) }
    }

    pub(super) fn known_length(
        &mut self,
        stream: &Stream<'a>,
        written: &dyn ToTokens,
    ) -> Result<NodeId> {
        self.fall_back(written, &code(written), UNCOUNTED)?;
        let length = stream.length.ok_or_else(|| unmeasured(written))?;
        self.act(Action::Measure { length, must_be_known: true });
        Ok(length)
    }

    /// How many more items than `count` it has, if any.
    fn excess(
        &mut self,
        stream: &Stream<'a>,
        count: NodeId,
        written: &dyn ToTokens,
    ) -> Result<NodeId> {
        let (length, zero) = (self.known_length(stream, written)?, self.graph.constant(0.0));
        let difference = self.graph.binary(Binary::Sub, length, count);
        Ok(self.graph.binary(Binary::Max, difference, zero))
    }
}
