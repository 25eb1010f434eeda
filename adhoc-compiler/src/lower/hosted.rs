//! Values that only the host has, and how they come back as numbers.

use std::rc::Rc;

use super::Lowerer;
use super::frames::Point;
use super::value::Value;
use crate::form::{Alert, Reading, Refusal};
use crate::graph::{Comparison, Node, NodeId, Sort, Source};
use crate::types::Ty;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Hosted {
    pub ty: Ty,
    /// Where the host last saw it.
    pub point: Option<Point>,
    /// Its value, if it is made of constants and turns out to be a number.
    pub named: Option<NodeId>,
    /// Present if it may have been computed from a differentiated value.
    pub refusal: Option<usize>,
    /// The objects that it is part of, or may share parts with.
    pub origins: Vec<String>,
    /// Whether it is still what came in through a `&mut` parameter.
    pub is_incoming: bool,
}

impl Hosted {
    pub fn of<'a>(ty: Ty) -> Value<'a> {
        Self { ty, ..Self::default() }.value()
    }

    pub fn value<'a>(self) -> Value<'a> {
        Value::Hosted(Rc::new(self))
    }

    /// A part of it, which has this name if it is a field.
    pub fn part(&self, ty: Ty, name: Option<&str>) -> Self {
        let longer = |origin: &String| match name {
            Some(name) if origin.len() < 200 => format!("{origin}{name}."),
            _ => origin.clone(),
        };
        let origins = self.origins.iter().map(longer).collect();
        Self { ty, point: None, named: None, origins, ..*self }
    }

    pub fn is_readable(&self) -> bool {
        self.point.is_some() || self.named.is_some()
    }
}

const UNREADABLE: &str = "the kernel cannot read this value here; give each number in it a name with \
                          `let`, outside any closure";

impl<'a> Lowerer<'a> {
    /// Whether a derivative would be lost if the host took `value`.
    pub(super) fn is_active(&self, value: &Value<'a>) -> bool {
        match value {
            Value::Number(number) | Value::Partly { number, .. } => self.graph.is_active(*number),
            Value::Hosted(hosted) => self.refusal_of(hosted).is_some(),
            Value::List(list) => self.is_list_active(list),
            Value::Reference(place) => {
                self.is_part_active(&self.cells[place.cell], &place.fields())
            }
            Value::Closure(closure) => {
                closure.uses.iter().any(|used| self.holds_active(&closure.captured, used))
            }
            Value::Stream(stream) => stream.values().into_iter().any(|value| self.is_active(value)),
            Value::Record(record)
                if record.head.rest.as_ref().is_some_and(|rest| rest.refusal.is_some()) =>
            {
                true
            }
            _ => value.parts().into_iter().any(|part| self.is_active(part)),
        }
    }

    pub(super) fn any_active(&self, values: &[Value<'a>]) -> bool {
        values.iter().any(|value| self.is_active(value))
    }

    /// Notes a reason, and returns its number.
    pub(super) fn refusal(&mut self, message: &str) -> usize {
        let body = self.here.body;
        let is_elsewhere = !self.library.is_own(body.id) && self.library.models_of(body).is_none();
        let message = match is_elsewhere {
            true => format!("in `{}` of another crate, {message}", body.item.sig.ident),
            false => message.to_owned(),
        };
        let refusal = Refusal { place: self.at, message, candidate: self.candidate };
        self.refusals.iter().position(|known| *known == refusal).unwrap_or_else(|| {
            self.refusals.push(refusal);
            self.refusals.len() - 1
        })
    }

    /// A value that is an error if a number of it is used.
    pub(super) fn refused(&mut self, message: &str) -> Value<'a> {
        self.needs_host();
        Hosted { refusal: Some(self.refusal(message)), ..Hosted::default() }.value()
    }

    pub(super) fn refused_node(&mut self, refusal: usize) -> NodeId {
        self.needs_host();
        self.graph.input(Source::Refused(refusal))
    }

    /// What stands for a passive value that no tap has.
    pub(super) fn unreadable(&mut self) -> NodeId {
        self.needs_host();
        let refusal = self.refusal(UNREADABLE);
        self.graph.source(Source::Refused(refusal))
    }

    pub(super) fn needs_host(&mut self) {
        if self.budget.wants_no_host {
            self.give_up();
        }
    }

    /// Notes that code runs here which only the host has.
    pub(super) fn effect(&mut self) {
        self.needs_host();
        let everywhere = self.graph.truth(true);
        self.alert_where(Alert::Effect, everywhere);
    }

    /// `value`, with what the host can see of it at `point`.
    pub(super) fn tapped(&mut self, value: Value<'a>, point: Option<Point>) -> Value<'a> {
        let Some(point) = point else { return value };
        let is_hostable =
            |this: &Self, node: NodeId| this.graph.is_dynamic(node) && !this.graph.is_active(node);
        match value {
            Value::Hosted(hosted) => {
                self.typed(Hosted { point: Some(point), ..Rc::unwrap_or_clone(hosted) })
            }
            Value::Partly { hosted, number } => {
                self.needs_host();
                let tap = self.tap(point, Reading::Value);
                if self.incoming.contains(&hosted) {
                    self.reads_state(hosted, tap);
                }
                let number = self.graph.select(hosted, tap, number);
                self.tapped(Value::Number(number), Some(point))
            }
            Value::Number(node) if is_hostable(self, node) => {
                Value::Number(self.either(node, point))
            }
            Value::Literal(node) if is_hostable(self, node) => {
                Value::Literal(self.either(node, point))
            }
            Value::Whole(node, integer) if is_hostable(self, node) => {
                Value::Whole(self.either(node, point), integer)
            }
            Value::Bool(node) if is_hostable(self, node) => Value::Bool(self.either(node, point)),
            _ => value,
        }
    }

    /// It as a number, if its type is declared and it can be read.
    pub(super) fn typed(&mut self, hosted: Hosted) -> Value<'a> {
        match *hosted.ty.copied() {
            _ if !hosted.is_readable() => hosted.value(),
            Ty::F64 if self.refusal_of(&hosted).is_none() => {
                Value::Number(self.number(&hosted.value()))
            }
            Ty::Bool => Value::Bool(self.mask(&hosted.value())),
            Ty::Whole(integer) if !integer.is_wide() => {
                Value::Whole(self.whole(&hosted.value()), integer)
            }
            _ => hosted.value(),
        }
    }

    /// `node`, unless the function has no loops: then the host's value of it.
    pub(super) fn either(&mut self, node: NodeId, point: Point) -> NodeId {
        let tap = self.tap(point, Reading::Value);
        let hosted = self.of_sort(tap, self.graph.sort(node));
        self.graph.insert(Node::Either(node, hosted))
    }

    pub(super) fn of_sort(&mut self, slot: NodeId, sort: Sort) -> NodeId {
        match sort {
            Sort::Mask => self.is_set(slot),
            Sort::Whole => self.graph.cast(slot, 0, true),
            Sort::Number | Sort::Buffer => slot,
        }
    }

    /// Notes that `number` came in through a `&mut`. Working space that was cleared is no state.
    pub(super) fn reads_state(&mut self, mask: NodeId, number: NodeId) {
        let zero = self.graph.constant(0.0);
        let is_zero = self.graph.compare(Comparison::Equals, number, zero);
        let is_set = self.graph.not(is_zero);
        let mask = self.graph.and(mask, is_set);
        self.alert_where(Alert::State, mask);
    }

    fn slot(&mut self, value: &Value<'a>) -> NodeId {
        match value {
            Value::Hosted(hosted) if let Some(named) = hosted.named => named,
            Value::Hosted(hosted) if let Some(point) = hosted.point => {
                self.needs_host();
                self.tap(point, Reading::Value)
            }
            Value::Never => self.graph.constant(f64::NAN),
            _ => self.unreadable(),
        }
    }

    /// `value`, which its use shows to be a number.
    pub(super) fn number(&mut self, value: &Value<'a>) -> NodeId {
        match self.referent(value) {
            Value::Number(node) | Value::Literal(node) => node,
            Value::Whole(node, _) => self.graph.float(node),
            Value::Hosted(hosted) if let Some(refusal) = self.refusal_of(&hosted) => {
                self.refused_node(refusal)
            }
            Value::Hosted(hosted) if hosted.is_incoming => {
                let (number, everywhere) =
                    (self.slot(&Value::Hosted(hosted)), self.graph.truth(true));
                self.reads_state(everywhere, number);
                number
            }
            value @ (Value::Hosted(_) | Value::Never) => self.slot(&value),
            value if self.is_active(&value) => {
                let refusal = self.refusal(UNREADABLE);
                self.refused_node(refusal)
            }
            _ => self.unreadable(),
        }
    }

    /// `value`, which its use shows to be a `bool`.
    pub(super) fn mask(&mut self, value: &Value<'a>) -> NodeId {
        match self.referent(value) {
            Value::Bool(mask) => mask,
            value => {
                let slot = self.slot(&value);
                self.is_set(slot)
            }
        }
    }

    /// `value`, which its use shows to be an integer.
    pub(super) fn whole(&mut self, value: &Value<'a>) -> NodeId {
        match self.referent(value) {
            Value::Whole(node, _) => node,
            value => {
                let slot = self.slot(&value);
                self.graph.cast(slot, 0, true)
            }
        }
    }
}
