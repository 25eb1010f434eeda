//! The methods of arrays, slices and `Vec`s. Most are models, which rest on the few here.

use std::rc::Rc;

use syn::Expr;

use super::{List, Storage};
use crate::form::Expected;
use crate::graph::{Comparison, NodeId, WholeOp};
use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::library::Models;
use crate::lower::place::{Place, Step};
use crate::lower::value::Value;
use crate::syntax::{Methods, Role};
use crate::types::{Container, Ty};

/// With no derivative at stake the host is better at these.
const COSTLY: Methods = Methods("sort_by sort_unstable_by sort_by_key sort_unstable_by_key");

/// Those of ndarray that mean what they do on a slice.
const SHARED_WITH_ARRAYS: Methods =
    Methods("len is_empty get to_vec to_owned fill swap first last view sum dot mean mapv");

impl<'a> Lowerer<'a> {
    /// `None` if it is no method of lists that is followed. `written` is the receiver.
    pub(in crate::lower) fn list_method(
        &mut self,
        name: &str,
        written: Option<&'a Expr>,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (list, is_active) = (self.referent(&operands[0]), self.any_active(operands));
        let is_followed = match &list {
            Value::List(list) if list.container == Container::Foreign => {
                SHARED_WITH_ARRAYS.has(name)
            }
            Value::List(list) => !self.lists.has_rows(list),
            Value::Hosted(hosted) => {
                is_active && Methods::EDITS.has(name) && self.refusal_of(hosted).is_none()
            }
            _ => matches!(list, Value::Array(_)),
        };
        let model = self
            .library
            .model(Models::Lists, name)
            .filter(|model| model.parameters.len() == operands.len());
        if !is_followed || !is_active && COSTLY.has(name) {
            return None;
        }
        match (name, &operands[1..]) {
            ("as_slice" | "as_ref" | "view" | "borrow", []) => return Some(list),
            ("as_mut_slice" | "as_mut", []) => return Some(operands[0].clone()),
            ("reserve" | "reserve_exact", [_]) | ("shrink_to_fit", [])
                if !matches!(list, Value::Hosted(_)) =>
            {
                return Some(Value::unit());
            }
            ("into_boxed_slice" | "into_vec", []) => return Some(list),
            ("len" | "is_empty", []) if self.length(&list).is_none() => {
                self.effect();
                return Some(Hosted::of(Ty::Unknown));
            }
            ("at", &[Value::Whole(position, _)])
                if self.library.models_of(self.here.body).is_some() =>
            {
                return Some(self.item(&list, position));
            }
            ("len", []) => return self.length(&list).map(Value::size),
            ("to_vec" | "to_owned", []) => return Some(self.owned_list(&list)),
            ("push", [_]) | ("set_len", [_]) => {}
            _ => drop(model?),
        }
        let operands = [&[self.measured(&operands[0], written)?], &operands[1..]].concat();
        match (model, &operands[..]) {
            (Some(model), _) => Some(self.run_model(model, operands)),
            (_, [Value::Reference(place), item]) if name == "push" => self.push(place, item),
            (_, [Value::Reference(place), length]) => {
                let (length, list) = (self.whole(length), self.referent(&operands[0]));
                let list = self.in_buffer(&list)?;
                self.store(place, List { length: Some(length), ..list }.value());
                Some(Value::unit())
            }
            _ => None,
        }
    }

    /// A `Vec` with the items of `list`.
    pub(in crate::lower) fn owned_list(&mut self, list: &Value<'a>) -> Value<'a> {
        let copy = match list {
            Value::List(list) => {
                self.cloned(&List { container: Container::Vec, ..(**list).clone() }.value())
            }
            _ => self.cloned(list),
        };
        self.as_vec(&copy)
    }

    /// The same, taking them.
    pub(in crate::lower) fn as_vec(&mut self, list: &Value<'a>) -> Value<'a> {
        match list {
            Value::Array(_) => self
                .in_buffer(list)
                .map_or(Value::Never, |list| List { container: Container::Vec, ..list }.value()),
            _ => list.clone(),
        }
    }

    /// The length that the host finds `written` to have.
    pub(in crate::lower) fn measure(&mut self, written: Option<&'a Expr>) -> Option<NodeId> {
        let point = self.point(written?, Role::Length)?;
        Some(self.count_at(point))
    }

    /// `receiver` with a length, which the host supplies if need be.
    fn measured(&mut self, receiver: &Value<'a>, written: Option<&'a Expr>) -> Option<Value<'a>> {
        let list = self.referent(receiver);
        if self.length(&list).is_some() {
            return Some(receiver.clone());
        }
        let length = Some(self.measure(written)?);
        let list = match (&list, receiver) {
            (Value::Hosted(hosted), Value::Reference(place)) => {
                if matches!(hosted.ty.peeled(), Ty::Named { .. }) {
                    return None;
                }
                self.expect(self.point(written?, Role::Length), Expected::Measurable);
                self.writable(&list, place.fields().is_empty().then_some(place.cell))?
            }
            (Value::List(list), _) => (**list).clone(),
            _ => return None,
        };
        self.needs_host();
        let list = List { length, ..list };
        match receiver {
            Value::Reference(place) if let Some(&Step::Slice(start, _)) = place.steps.last() => {
                let mut place = (**place).clone();
                *place.steps.last_mut()? =
                    Step::Slice(start, Some(self.graph.whole(WholeOp::Add, start, length?)));
                self.set_whole_list(&place, &list);
                Some(Value::Reference(Rc::new(place)))
            }
            Value::Reference(place) => (self.store(place, list.value()), Some(receiver.clone())).1,
            _ => Some(list.value()),
        }
    }

    /// Gives the list that `place` is a slice of an overlay, if it has none.
    fn set_whole_list(&mut self, place: &Place, overlay: &List) {
        let whole =
            Place { cell: place.cell, steps: place.steps[..place.steps.len() - 1].to_vec() };
        if let Value::Hosted(_) = self.referent(&Value::Reference(Rc::new(whole.clone()))) {
            self.store(&whole, List { length: None, ..overlay.clone() }.value());
        }
    }

    pub(in crate::lower) fn push(&mut self, place: &Place, item: &Value<'a>) -> Option<Value<'a>> {
        let list = self.referent(&Value::Reference(Rc::new(place.clone())));
        let mut list = self.in_buffer(&list)?;
        let position = list.length?;
        list.length = Some(self.graph.offset(position, 1));
        let end = self.graph.whole(WholeOp::Add, list.offset, list.length?);
        if !matches!(list.storage, Storage::Buffer { class, .. } if self.is_overlaid(class)) {
            self.grow(&mut list, end);
        }
        let list = self.store_item(list, position, item, None);
        self.store(place, list.value());
        Some(Value::unit())
    }

    /// `get` and `get_mut` with a range, which a model cannot tell from a position.
    pub(in crate::lower) fn get_slice(
        &mut self,
        list: &Value<'a>,
        start: NodeId,
        end: Option<NodeId>,
    ) -> Option<Value<'a>> {
        let length = self.length(list)?;
        let end = end.unwrap_or(length);
        let [first, second] = [(start, end), (end, length)]
            .map(|(a, b)| self.graph.compare(Comparison::AtMost, a, b));
        let (fits, slice) = (self.graph.and(first, second), self.slice_of(list, start, Some(end)));
        let (some, none) = (self.some(slice), self.none());
        Some(self.merge(fits, &some, &none))
    }
}
