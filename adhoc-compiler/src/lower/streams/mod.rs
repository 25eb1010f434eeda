//! Iterators. An adaptor only describes one; whatever consumes it makes the loop.

mod adaptors;
mod consumers;
mod drive;
mod indexed;

use std::rc::Rc;

use syn::{ExprRange, RangeLimits};

use super::Lowerer;
use super::hosted::Hosted;
use super::library::Models;
use super::value::Value;
use crate::graph::NodeId;
use crate::types::{Integer, Ty};

#[derive(Clone, PartialEq)]
pub(super) enum Stream<'a> {
    /// Its ends as they were written, and whether it includes the second.
    Range([Option<Value<'a>>; 2], bool),
    /// A list or a `&mut` to one, with the length that the host measured if it has none.
    Items(Value<'a>, Option<NodeId>),
    Slices(Value<'a>, Option<NodeId>, Slicing),
    /// An iterator or a collection that only the host has, likewise.
    Hosted(Value<'a>, Option<NodeId>),
    Optional(Value<'a>),
    Repeat(Value<'a>),
    /// The first item if there is one, and what makes the next.
    Successors(Value<'a>, Value<'a>),
    /// A closure gives each item, in an `Option` if the flag is set.
    FromFn(Value<'a>, bool),
    Zip(Rc<Self>, Rc<Self>),
    Chain(Rc<Self>, Rc<Self>),
    Adapted(Rc<Self>, Adaptor<'a>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slicing {
    Windows(NodeId),
    /// With the flag, a short one at the end is left out.
    Chunks(NodeId, bool),
}

#[derive(Clone, PartialEq)]
pub(super) enum Adaptor<'a> {
    Rev,
    Enumerate,
    Cloned,
    Skip(NodeId),
    Take(NodeId),
    StepBy(NodeId),
    /// The cell has how many items have been taken.
    Cursor(usize),
    /// The host found that so many items are taken.
    Counted(NodeId),
    Map(Value<'a>),
    Inspect(Value<'a>),
    Filter(Value<'a>),
    /// Its items are iterators or `Option`s.
    Flatten,
    /// Its items are `Option`s, and the first `None` ends it.
    WhileSome,
    TakeWhile(Value<'a>),
    SkipWhile(Value<'a>),
    /// The state, and the closure.
    Scan(Value<'a>, Value<'a>),
}

impl<'a> Stream<'a> {
    pub fn value(self) -> Value<'a> {
        Value::Stream(Rc::new(self))
    }

    fn then(self: &Rc<Self>, adaptor: Adaptor<'a>) -> Rc<Self> {
        Rc::new(Self::Adapted(self.clone(), adaptor))
    }

    fn inner(&self) -> Vec<&Self> {
        match self {
            Self::Zip(a, b) | Self::Chain(a, b) => vec![a, b],
            Self::Adapted(inner, _) => vec![inner],
            _ => Vec::new(),
        }
    }

    /// All that it holds, its closures too.
    pub fn values(&self) -> Vec<&Value<'a>> {
        use Adaptor::{Filter, Inspect, Map, Scan, SkipWhile, TakeWhile};
        let own = match self {
            Self::Range(ends, _) => ends.iter().flatten().collect(),
            Self::Items(value, _)
            | Self::Slices(value, ..)
            | Self::Hosted(value, _)
            | Self::FromFn(value, _) => vec![value],
            Self::Optional(value) | Self::Repeat(value) => vec![value],
            Self::Successors(a, b) | Self::Adapted(_, Scan(a, b)) => vec![a, b],
            Self::Adapted(_, Map(f) | Inspect(f) | Filter(f) | TakeWhile(f) | SkipWhile(f)) => {
                vec![f]
            }
            _ => Vec::new(),
        };
        self.inner().into_iter().flat_map(Self::values).chain(own).collect()
    }

    pub fn cursors(&self) -> Vec<usize> {
        let own =
            if let Self::Adapted(_, Adaptor::Cursor(cell)) = self { Some(*cell) } else { None };
        self.inner().into_iter().flat_map(Self::cursors).chain(own).collect()
    }

    /// Whether which items come out of it is known only at run time.
    pub fn may_drop(&self) -> bool {
        matches!(
            self,
            Self::Optional(_)
                | Self::Adapted(_, Adaptor::Filter(_) | Adaptor::Flatten | Adaptor::SkipWhile(_))
        ) || self.inner().into_iter().any(Self::may_drop)
    }

    /// Whether getting an item does nothing else, so that any can be had in any order.
    fn is_pure(&self) -> bool {
        !matches!(
            self,
            Self::Adapted(_, Adaptor::Map(_) | Adaptor::Inspect(_) | Adaptor::Cursor(_))
        ) && self.inner().into_iter().all(Self::is_pure)
    }

    /// Whether an item can be had by its position, if all before it have been.
    fn is_indexed(&self) -> bool {
        use Adaptor::{Cloned, Counted, Cursor, Enumerate, Inspect, Map, Rev, Skip, StepBy, Take};
        match self {
            Self::Optional(_) | Self::Successors(..) | Self::FromFn(_, true) | Self::Chain(..) => {
                false
            }
            Self::Adapted(inner, Skip(_) | StepBy(_)) => inner.is_indexed() && inner.is_pure(),
            Self::Adapted(
                inner,
                Rev | Enumerate | Cloned | Take(_) | Cursor(_) | Counted(_) | Map(_) | Inspect(_),
            ) => inner.is_indexed(),
            Self::Adapted(..) | Self::FromFn(..) => false,
            _ => self.inner().into_iter().all(Self::is_indexed),
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn range(&mut self, range: &'a ExprRange) -> Value<'a> {
        let ends = [&range.start, &range.end].map(|end| {
            let end = self.expr(end.as_ref()?);
            Some(self.referent(&end))
        });
        Stream::Range(ends, matches!(range.limits, RangeLimits::Closed(_))).value()
    }

    /// Where a range of whole numbers starts, and the first number after it.
    pub(super) fn bounds(&mut self, range: &Stream<'a>) -> Option<(NodeId, Option<NodeId>)> {
        let Stream::Range([start, end], is_closed) = range else { return None };
        let start =
            start.as_ref().map(|start| self.whole(start)).unwrap_or_else(|| self.graph.integer(0));
        let end = end.as_ref().map(|end| self.whole(end));
        Some((start, end.map(|end| self.graph.offset(end, i64::from(*is_closed)))))
    }

    /// What `into_iter` makes of `value`.
    pub(super) fn stream(&mut self, value: &Value<'a>) -> Rc<Stream<'a>> {
        let seen = self.referent(value);
        Rc::new(match &seen {
            // Its ends may be of any type that has successors.
            Value::Stream(range)
                if let Stream::Range(ends, _) = &**range
                    && integer_of(ends).is_none() =>
            {
                Stream::Hosted(self.observed(&[seen], Ty::Unknown, String::new), None)
            }
            Value::Stream(stream) => return stream.clone(),
            Value::List(list) if self.lists.has_rows(list) => {
                Stream::Hosted(self.unfollowed_items(value), None)
            }
            Value::Array(_) | Value::List(_) | Value::Never => Stream::Items(value.clone(), None),
            Value::Record(record)
                if matches!(record.head.ty, Ty::Optional(_) | Ty::Fallible(_))
                    && self.is_some(&seen).is_some() =>
            {
                Stream::Optional(value.clone())
            }
            Value::Hosted(hosted)
                if matches!(value, Value::Reference(_))
                    && matches!(hosted.ty.peeled(), Ty::List(..)) =>
            {
                Stream::Items(value.clone(), None)
            }
            Value::Record(_)
                if seen == *value
                    && self.is_own_iterator(&seen)
                    && let Some(model) = self.library.model(Models::Iterators, "own") =>
            {
                let items = self.run_model(model, vec![seen]);
                return self.stream(&items);
            }
            Value::Hosted(_) if seen == *value => Stream::Hosted(seen, None),
            _ => Stream::Hosted(self.unfollowed_items(value), None),
        })
    }

    /// Whether it has derivatives, and is of a type with an annotated `Iterator`.
    pub(super) fn is_own_iterator(&self, value: &Value<'a>) -> bool {
        self.is_active(value) && self.library.declarations.is_iterator(&value.ty())
    }

    fn unfollowed_items(&mut self, value: &Value<'a>) -> Value<'a> {
        let message = "a derivative cannot be followed through a loop over this; loop over a range, an array, a slice or a `Vec`";
        self.opaque(std::slice::from_ref(value), Ty::Unknown, "into_iter", || message.to_owned())
    }

    /// An iterator in a variable, from which items may be taken a few at a time.
    pub(super) fn with_cursor(&mut self, stream: &Rc<Stream<'a>>) -> Value<'a> {
        let is_slice = matches!(&**stream, Stream::Range(ends, _) if ends[0].is_none() || integer_of(ends).is_none());
        if is_slice || !stream.is_indexed() || !stream.cursors().is_empty() {
            return Value::Stream(stream.clone());
        }
        Value::Stream(stream.then(Adaptor::Cursor(self.counter())))
    }

    /// An item of something that only the host has.
    fn hosted_item(&self, hosted: &Value<'a>) -> Value<'a> {
        match hosted {
            Value::Hosted(hosted) => {
                Hosted { refusal: self.refusal_of(hosted), ..hosted.part(hosted.ty.item(), None) }
                    .value()
            }
            _ => Value::Never,
        }
    }
}

/// The type of the ends of a range, if one shows that they are whole numbers.
fn integer_of(ends: &[Option<Value<'_>>; 2]) -> Option<Integer> {
    let integers = ends.iter().flatten().filter_map(|end| match end.ty().copied() {
        Ty::Whole(integer) => Some(*integer),
        _ => None,
    });
    integers.reduce(Integer::or)
}
