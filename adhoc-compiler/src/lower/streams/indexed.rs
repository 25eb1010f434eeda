//! Iterators whose items can be had by position: how many there are, and what each is.

use super::{Adaptor, Slicing, Stream, integer_of};
use crate::graph::{NodeId, WholeOp};
use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::value::Value;
use crate::types::Ty;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Known(NodeId),
    Endless,
    /// Only the host can count them.
    Hosted,
}

impl<'a> Lowerer<'a> {
    /// Unless it `must` be known, it is left to the host if part of it is the host's: a count of
    /// rounds holds for any iterator, and a measure does not.
    pub(super) fn extent(&mut self, stream: &Stream<'a>, must: bool) -> Extent {
        let measured =
            |this: &mut Self, list: &Value<'a>, measure: Option<NodeId>| match this.length(list) {
                Some(length) => Extent::Known(length),
                None if must => Extent::Known(this.required(measure)),
                None => Extent::Hosted,
            };
        match stream {
            Stream::Range([_, None], _) | Stream::Repeat(_) => Extent::Endless,
            Stream::Range([_, Some(Value::Hosted(end))], _) if end.named.is_none() && !must => {
                Extent::Hosted
            }
            Stream::Range(..) => match self.bounds(stream) {
                Some((start, Some(end))) => Extent::Known(self.count_between(start, end, stream)),
                _ => Extent::Endless,
            },
            Stream::Items(list, measure) | Stream::Hosted(list, measure) => {
                measured(self, list, *measure)
            }
            Stream::Slices(list, measure, slicing) => {
                match (measured(self, list, *measure), *slicing) {
                    (Extent::Known(length), Slicing::Windows(size)) => {
                        let overlap = self.graph.offset(size, -1);
                        Extent::Known(self.graph.excess(length, overlap))
                    }
                    (Extent::Known(length), Slicing::Chunks(size, true)) => {
                        Extent::Known(self.graph.whole(WholeOp::Div, length, size))
                    }
                    (Extent::Known(length), Slicing::Chunks(size, false)) => {
                        Extent::Known(self.parts_of(length, size))
                    }
                    (extent, _) => extent,
                }
            }
            Stream::Zip(a, b) => {
                let (a, b) = (self.extent(a, must), self.extent(b, must));
                self.shorter(a, b)
            }
            Stream::Adapted(inner, adaptor) => {
                let extent = self.extent(inner, must);
                self.adapted_extent(extent, adaptor)
            }
            _ => Extent::Hosted,
        }
    }

    fn adapted_extent(&mut self, extent: Extent, adaptor: &Adaptor<'a>) -> Extent {
        match (extent, adaptor) {
            (_, &Adaptor::Take(count)) => self.shorter(extent, Extent::Known(count)),
            (Extent::Known(length), &Adaptor::Skip(count)) => {
                Extent::Known(self.graph.excess(length, count))
            }
            (Extent::Known(length), &Adaptor::StepBy(step)) => {
                Extent::Known(self.parts_of(length, step))
            }
            (Extent::Known(length), &Adaptor::Cursor(cell)) => {
                let taken = self.whole(&self.cells[cell].clone());
                Extent::Known(self.graph.excess(length, taken))
            }
            _ => extent,
        }
    }

    /// A length that the host has measured. It panics for an iterator that does not know its own.
    pub(in crate::lower) fn required(&mut self, measure: Option<NodeId>) -> NodeId {
        self.needs_host();
        measure.unwrap_or_else(|| self.whole(&Hosted::of(Ty::Unknown)))
    }

    fn count_between(&mut self, start: NodeId, end: NodeId, range: &Stream<'a>) -> NodeId {
        let is_unsigned = matches!(range, Stream::Range(ends, _) if integer_of(ends).is_some_and(|own| own.bits > 0 && !own.is_signed));
        let (difference, zero) =
            (self.graph.whole(WholeOp::Sub, end, start), self.graph.integer(0));
        if is_unsigned && start == zero {
            end
        } else {
            self.graph.whole(WholeOp::Max, difference, zero)
        }
    }

    /// `length / size`, rounded up.
    fn parts_of(&mut self, length: NodeId, size: NodeId) -> NodeId {
        let slack = self.graph.offset(size, -1);
        let padded = self.graph.whole(WholeOp::Add, length, slack);
        self.graph.whole(WholeOp::Div, padded, size)
    }

    fn shorter(&mut self, a: Extent, b: Extent) -> Extent {
        match (a, b) {
            (Extent::Known(a), Extent::Known(b)) => {
                Extent::Known(self.graph.whole(WholeOp::Min, a, b))
            }
            (Extent::Endless, other) | (other, Extent::Endless) => other,
            _ => Extent::Hosted,
        }
    }

    pub(super) fn nth(&mut self, stream: &Stream<'a>, position: NodeId) -> Value<'a> {
        match stream {
            Stream::Range(ends, _) => {
                let start = ends[0]
                    .as_ref()
                    .map(|start| self.whole(start))
                    .unwrap_or_else(|| self.graph.integer(0));
                Value::Whole(
                    self.graph.whole(WholeOp::Add, start, position),
                    integer_of(ends).unwrap_or_default(),
                )
            }
            Stream::Items(list, _) => self.item_of(list, position),
            Stream::Slices(list, measure, slicing) => {
                let (start, size) = match *slicing {
                    Slicing::Windows(size) => (position, size),
                    Slicing::Chunks(size, _) => {
                        (self.graph.whole(WholeOp::Mul, position, size), size)
                    }
                };
                let mut end = self.graph.whole(WholeOp::Add, start, size);
                if let Slicing::Chunks(_, false) = slicing {
                    let length = self.length(list).unwrap_or_else(|| self.required(*measure));
                    end = self.graph.whole(WholeOp::Min, end, length);
                }
                self.slice_of(list, start, Some(end))
            }
            Stream::Hosted(hosted, _) => self.hosted_item(hosted),
            Stream::Repeat(item) => self.cloned(item),
            Stream::Zip(a, b) => Value::tuple(vec![self.nth(a, position), self.nth(b, position)]),
            Stream::Adapted(inner, adaptor) => {
                let own = self.inner_position(inner, adaptor, position);
                let item = self.nth(inner, own);
                self.changed(item, adaptor, position)
            }
            _ => unreachable!("it is indexed"),
        }
    }

    fn inner_position(
        &mut self,
        inner: &Stream<'a>,
        adaptor: &Adaptor<'a>,
        position: NodeId,
    ) -> NodeId {
        match *adaptor {
            Adaptor::Skip(count) => self.graph.whole(WholeOp::Add, position, count),
            Adaptor::StepBy(step) => self.graph.whole(WholeOp::Mul, position, step),
            Adaptor::Rev => {
                let Extent::Known(length) = self.extent(inner, true) else {
                    return self.required(None);
                };
                let last = self.graph.offset(length, -1);
                self.graph.whole(WholeOp::Sub, last, position)
            }
            Adaptor::Cursor(cell) => self.advance(cell),
            _ => position,
        }
    }

    /// What an adaptor that keeps every item makes of the one at `position`.
    pub(super) fn changed(
        &mut self,
        item: Value<'a>,
        adaptor: &Adaptor<'a>,
        position: NodeId,
    ) -> Value<'a> {
        match adaptor {
            Adaptor::Enumerate => Value::tuple(vec![Value::size(position), item]),
            Adaptor::Cloned => match self.referent(&item) {
                Value::Hosted(hosted) => hosted.part(hosted.ty.copied().clone(), None).value(),
                item => self.cloned(&item),
            },
            Adaptor::Map(function) => self.apply(function, vec![item], None),
            Adaptor::Inspect(function) => (self.apply(function, vec![item.clone()], None), item).1,
            _ => item,
        }
    }
}
