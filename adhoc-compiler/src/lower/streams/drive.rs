//! Runs an iterator: a loop over its source, in which each item goes through the adaptors.

use super::indexed::Extent;
use super::{Adaptor, Stream};
use crate::graph::{Comparison, NodeId, WholeOp};
use crate::lower::Lowerer;
use crate::lower::control::Kind;
use crate::lower::hosted::Hosted;
use crate::lower::loops::Rounds;
use crate::lower::value::Value;

/// Lowers what is done with one item.
pub(in crate::lower) type Sink<'s, 'a> = &'s mut dyn FnMut(&mut Lowerer<'a>, Value<'a>);

impl<'a> Lowerer<'a> {
    /// `taken` is how many items the host took from `stream`, where it counts them.
    pub(in crate::lower) fn drive(
        &mut self,
        stream: &Stream<'a>,
        taken: Option<NodeId>,
        text: &str,
        sink: Sink<'_, 'a>,
    ) {
        if stream.is_indexed() {
            let rounds = self.rounds_of(stream, taken, text);
            return self.rounds(&rounds, &mut |this, position, _| {
                let item = this.nth(stream, position);
                sink(this, item);
            });
        }
        match stream {
            Stream::Optional(option) => self.if_some(option, None, sink),
            Stream::Chain(first, second) => {
                let length = match self.extent(first, true) {
                    Extent::Known(length) if first.is_indexed() => Some(length),
                    _ => None,
                };
                self.drive(first, length, text, sink);
                let rest =
                    taken.zip(length).map(|(taken, length)| self.graph.excess(taken, length));
                self.drive(second, rest, text, sink);
            }
            Stream::Zip(a, b) => self.drive_pair([a, b], taken, text, sink),
            Stream::Successors(..) | Stream::FromFn(..) => self.generate(stream, text, sink),
            Stream::Adapted(inner, adaptor) => {
                self.drive_adapted(inner, adaptor, taken, text, sink)
            }
            _ => unreachable!("the others are indexed"),
        }
    }

    pub(super) fn rounds_of(
        &mut self,
        stream: &Stream<'a>,
        taken: Option<NodeId>,
        text: &str,
    ) -> Rounds {
        let hosted = self.calls_in(stream).or(taken);
        let count = match (self.extent(stream, false), hosted) {
            (Extent::Hosted, Some(count)) => (self.needs_host(), Extent::Known(count)).1,
            (Extent::Hosted, None) => self.extent(stream, true),
            (extent, _) => extent,
        };
        let count = if let Extent::Known(count) = count { Some(count) } else { None };
        Rounds { count, hosted, text: text.to_owned(), is_endless: false }
    }

    /// How many items the host took from an indexed iterator, if a closure in it saw just those.
    fn calls_in(&mut self, stream: &Stream<'a>) -> Option<NodeId> {
        match stream {
            Stream::Adapted(_, Adaptor::Counted(count)) => Some(*count),
            Stream::Adapted(inner, Adaptor::Map(function) | Adaptor::Inspect(function)) => {
                self.calls(function).or_else(|| self.calls_in(inner))
            }
            Stream::Adapted(inner, Adaptor::Enumerate | Adaptor::Cloned | Adaptor::Take(_)) => {
                self.calls_in(inner)
            }
            _ => None,
        }
    }

    /// How often the host called `function`, where it counts that.
    pub(in crate::lower) fn calls(&mut self, function: &Value<'a>) -> Option<NodeId> {
        let Value::Closure(closure) = self.referent(function) else { return None };
        Some(self.count_at(closure.counted?.point))
    }

    /// Lowers code that can end early, by leaving the target that it is given.
    fn stoppable(&mut self, lower: impl FnOnce(&mut Self, usize)) {
        self.target(Kind::Block, None, |this| {
            (lower(this, this.targets.len() - 1), Value::unit()).1
        });
    }

    fn stop_where(&mut self, mask: NodeId, target: usize) {
        self.branch(mask, |this| this.leave(target, Value::unit()), |_| Value::unit());
    }

    /// Gives `sink` what is in `option`. Where it has nothing, leaves the target if there is one.
    fn if_some(&mut self, option: &Value<'a>, end: Option<usize>, sink: Sink<'_, 'a>) {
        let is_some = self.is_some(option).unwrap_or_else(|| self.mask(&Hosted::default().value()));
        let some = |this: &mut Self| {
            let item = match option {
                Value::Reference(_) => this
                    .optional_method("as_mut", None, std::slice::from_ref(option))
                    .unwrap_or(Value::Never),
                _ => option.clone(),
            };
            let item = this.payload(&item);
            (sink(this, item), Value::unit()).1
        };
        self.branch(is_some, some, |this| {
            end.map_or(Value::unit(), |end| this.leave(end, Value::unit()))
        });
    }

    /// A cell that counts from zero.
    pub(in crate::lower) fn counter(&mut self) -> usize {
        let zero = Value::size(self.graph.integer(0));
        self.lasting_cell(zero)
    }

    /// Returns its count before this.
    pub(in crate::lower) fn advance(&mut self, counter: usize) -> NodeId {
        let number = self.whole(&self.cells[counter].clone());
        self.cells[counter] = Value::size(self.graph.offset(number, 1));
        number
    }

    fn generate(&mut self, stream: &Stream<'a>, text: &str, sink: Sink<'_, 'a>) {
        let (first, function) = match stream {
            Stream::Successors(first, function) => (first.clone(), function),
            Stream::FromFn(function, _) => (Value::Never, function),
            _ => return,
        };
        let rounds = Rounds {
            count: None,
            hosted: self.calls(function),
            text: text.to_owned(),
            is_endless: false,
        };
        let next = self.lasting_cell(first);
        self.stoppable(|this, end| {
            this.rounds(&rounds, &mut |this, _, _| match stream {
                Stream::FromFn(_, is_optional) => {
                    let item = this.apply(function, Vec::new(), None);
                    if *is_optional {
                        this.if_some(&item, Some(end), sink)
                    } else {
                        sink(this, item)
                    }
                }
                _ => this.if_some(&this.cells[next].clone(), Some(end), &mut |this, item| {
                    this.cells[next] = this.apply(function, vec![item.clone()], None);
                    sink(this, item);
                }),
            });
        });
    }

    /// Runs one side, and takes the items of the other by position.
    fn drive_pair(
        &mut self,
        sides: [&Stream<'a>; 2],
        taken: Option<NodeId>,
        text: &str,
        sink: Sink<'_, 'a>,
    ) {
        let pulled = match sides.map(Stream::is_indexed) {
            [true, _] => 0,
            [_, true] => 1,
            _ => usize::from(!sides[1].is_generated()),
        };
        let listed = (!sides[pulled].is_indexed())
            .then(|| Stream::Items(self.collected(sides[pulled], text), None));
        let (other, counter) = (listed.as_ref().unwrap_or(sides[pulled]), self.counter());
        let length = self.rounds_of(other, taken, text).count;
        self.stoppable(|this, end| {
            let is_spent = |this: &mut Self| {
                let Some(length) = length else { return };
                let position = this.whole(&this.cells[counter].clone());
                let is_spent = this.graph.compare(Comparison::AtMost, length, position);
                this.stop_where(is_spent, end);
            };
            is_spent(this);
            this.drive(sides[1 - pulled], taken, text, &mut |this, item| {
                let position = this.advance(counter);
                let mut pair = vec![item];
                pair.insert(pulled, this.nth(other, position));
                sink(this, Value::tuple(pair));
                is_spent(this);
            });
        });
    }

    fn drive_adapted(
        &mut self,
        inner: &Stream<'a>,
        adaptor: &Adaptor<'a>,
        taken: Option<NodeId>,
        text: &str,
        sink: Sink<'_, 'a>,
    ) {
        let taken = match adaptor {
            Adaptor::Map(f) | Adaptor::Inspect(f) => self.calls(f).or(taken),
            Adaptor::Filter(f) | Adaptor::TakeWhile(f) | Adaptor::Scan(_, f) => self.calls(f),
            Adaptor::Counted(count) => Some(*count),
            Adaptor::Enumerate | Adaptor::Cloned | Adaptor::Take(_) => taken,
            _ => None,
        };
        let counter = self.counter();
        let state = match adaptor {
            Adaptor::Scan(state, _) => state.clone(),
            _ => Value::Bool(self.graph.truth(true)),
        };
        let state = self.temporary(state);
        let pass_where = |this: &mut Self, mask: NodeId, item: Value<'a>, sink: Sink<'_, 'a>| {
            this.branch(mask, |this| (sink(this, item), Value::unit()).1, |_| Value::unit());
        };
        self.stoppable(|this, end| {
            let is_spent = |this: &mut Self| {
                let Adaptor::Take(count) = adaptor else { return };
                let position = this.whole(&this.cells[counter].clone());
                let is_spent = this.graph.compare(Comparison::AtMost, *count, position);
                this.stop_where(is_spent, end);
            };
            is_spent(this);
            this.drive(inner, taken, text, &mut |this, item| {
                let position = this.advance(counter);
                match adaptor {
                    Adaptor::Skip(count) => {
                        let is_past = this.graph.compare(Comparison::AtMost, *count, position);
                        pass_where(this, is_past, item, sink);
                    }
                    Adaptor::StepBy(step) => {
                        let (phase, zero) = (
                            this.graph.whole(WholeOp::Rem, position, *step),
                            this.graph.integer(0),
                        );
                        let is_due = this.graph.compare(Comparison::Equals, phase, zero);
                        pass_where(this, is_due, item, sink);
                    }
                    Adaptor::Filter(test) => {
                        let holds = this.holds_for(test, &item);
                        pass_where(this, holds, item, sink);
                    }
                    Adaptor::TakeWhile(test) => {
                        let holds = this.holds_for(test, &item);
                        this.branch(
                            holds,
                            |this| (sink(this, item), Value::unit()).1,
                            |this| this.leave(end, Value::unit()),
                        );
                    }
                    Adaptor::SkipWhile(test) => {
                        let was_skipping = this.mask(&state);
                        let is_skipping =
                            this.and_then(was_skipping, |this| this.holds_for(test, &item));
                        if let Value::Reference(place) = &state {
                            this.store(place, Value::Bool(is_skipping));
                        }
                        let is_past = this.graph.not(is_skipping);
                        pass_where(this, is_past, item, sink);
                    }
                    Adaptor::Scan(_, function) => {
                        let option = this.apply(function, vec![state.clone(), item], None);
                        this.if_some(&option, Some(end), sink);
                    }
                    Adaptor::WhileSome => this.if_some(&item, Some(end), sink),
                    Adaptor::Flatten => this.flatten(&item, text, sink),
                    _ => {
                        let item = this.changed(item, adaptor, position);
                        sink(this, item);
                    }
                }
                is_spent(this);
            });
        });
    }

    fn flatten(&mut self, items: &Value<'a>, text: &str, sink: Sink<'_, 'a>) {
        let stream = self.stream(items);
        self.drive(&stream, None, text, sink);
    }

    fn holds_for(&mut self, test: &Value<'a>, item: &Value<'a>) -> NodeId {
        let item = self.referent(item);
        let holds = self.apply(test, vec![item], None);
        self.mask(&holds)
    }
}

impl Stream<'_> {
    /// Whether it may never end.
    fn is_generated(&self) -> bool {
        matches!(
            self,
            Self::Successors(..) | Self::FromFn(..) | Self::Repeat(_) | Self::Range([_, None], _)
        ) || self.inner().into_iter().any(Self::is_generated)
    }
}
