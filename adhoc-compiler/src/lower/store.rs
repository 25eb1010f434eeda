//! Storing a value in part of a variable.

use std::rc::Rc;

use super::Lowerer;
use super::exposure::Reach;
use super::hosted::Hosted;
use super::place::{Located, Place, Step};
use super::value::{Head, Kind, Record, Value};
use crate::form::{Doubt, Expected};
use crate::graph::{Comparison, NodeId};
use crate::types::{Container, Ty};

const UNTRACKED: &str = "a differentiated value cannot be followed into this; keep it in a local variable, \
                         or in a tuple, array, `Vec` or annotated struct in one";

impl<'a> Lowerer<'a> {
    pub(super) fn store_at(&mut self, located: &Located<'a>, value: Value<'a>) {
        match located {
            Located::Place(place) => self.store(place, value),
            // It is behind a pointer that only the host has.
            Located::Value(target) => {
                let is_active = self.is_active(&value)
                    || self.is_active(target) && !matches!(target, Value::Hosted(_));
                let refusal = is_active.then(|| self.refusal(UNTRACKED));
                match (target, refusal) {
                    (Value::Hosted(hosted), Some(refusal)) if !hosted.origins.is_empty() => {
                        self.expose(&hosted.origins, Reach::Mutable, refusal)
                    }
                    (Value::Never, _) | (Value::Hosted(_), None) => {}
                    _ => {
                        let message = UNTRACKED.to_owned();
                        self.budget.excess.get_or_insert(crate::form::Refusal {
                            place: self.at,
                            message,
                            candidate: None,
                        });
                    }
                }
                self.release(&value, refusal, Reach::Shared, &mut Vec::new());
                self.effect();
            }
        }
    }

    pub(super) fn store(&mut self, place: &Place, value: Value<'a>) {
        let whole = self.cells[place.cell].clone();
        self.cells[place.cell] = self.with_part(&whole, &place.steps, value, Some(place.cell));
    }

    /// `whole`, with `value` at the end of `steps`. `owner` is its cell, unless a field lies between.
    fn with_part(
        &mut self,
        whole: &Value<'a>,
        steps: &[Step],
        value: Value<'a>,
        owner: Option<usize>,
    ) -> Value<'a> {
        let Some((step, rest)) = steps.split_first() else { return self.in_place_of(whole, value) };
        match (whole, step) {
            (Value::Never, _) => Value::Never,
            (Value::Record(record), Step::Field(name)) => {
                let (old, mut record) = (self.field(whole, name), (**record).clone());
                record.set(name, self.with_part(&old, rest, value, None));
                Value::Record(Rc::new(record))
            }
            (Value::Hosted(hosted), Step::Field(name)) => {
                let old = self.field(whole, name);
                let new = self.with_part(&old, rest, value, None);
                if !self.is_active(&new) && !hosted.is_incoming {
                    self.release(&new, None, Reach::Shared, &mut Vec::new());
                    self.effect();
                    return hosted.part(hosted.ty.clone(), None).value();
                }
                let rest = self.owned(hosted, hosted.ty.peeled().clone());
                self.doubt(Doubt::First);
                let head =
                    Head { kind: Kind::Struct, ty: rest.ty.clone(), rest: Some(Rc::new(rest)) };
                Value::Record(Rc::new(Record { head, fields: vec![(name.clone(), new)] }))
            }
            (Value::Array(items), &Step::Item(position, _)) if self.is_by_item(whole, position) => {
                self.with_item(items, position, rest, &value)
            }
            (Value::Hosted(hosted), Step::Item(..))
                if !self.is_active(&value) && !hosted.is_incoming =>
            {
                self.release(&value, None, Reach::Shared, &mut Vec::new());
                self.effect();
                whole.clone()
            }
            (
                Value::Array(_) | Value::List(_) | Value::Hosted(_),
                &Step::Item(position, is_row),
            ) if let Some(list) = self.writable(whole, owner) => {
                // What a list holds is known only once it has been stored.
                let old = (!rest.is_empty())
                    .then(|| self.item(&Value::List(Rc::new(list.clone())), position));
                let new = match &old {
                    Some(old) => self.with_part(old, rest, value, owner),
                    None => value,
                };
                self.lists.note_rows(&list, is_row);
                Value::List(Rc::new(self.store_item(list, position, &new, old.as_ref())))
            }
            _ => self.opaque(&[whole.clone(), value], whole.ty(), "store", || UNTRACKED.to_owned()),
        }
    }

    /// `value`, with what the value that it replaces shows of its type.
    fn in_place_of(&mut self, old: &Value<'a>, value: Value<'a>) -> Value<'a> {
        match (old.ty(), &value) {
            (ty @ (Ty::F64 | Ty::Whole(_) | Ty::Bool), _) => self.coerced(value, &ty),
            (ty @ Ty::List(..), Value::Hosted(hosted)) if hosted.ty == Ty::Unknown => {
                Hosted { ty, ..(**hosted).clone() }.value()
            }
            _ => value,
        }
    }

    fn with_item(
        &mut self,
        items: &[Value<'a>],
        position: NodeId,
        rest: &[Step],
        value: &Value<'a>,
    ) -> Value<'a> {
        let mut items = items.to_vec();
        let chosen = self.graph.as_integer(position).map(|k| k.clamp(-1, items.len() as i64));
        for (k, item) in
            (0..).zip(&mut items).filter(|(k, _)| chosen.is_none_or(|chosen| chosen == *k))
        {
            let k = self.graph.integer(k);
            let is_chosen = self.graph.compare(Comparison::Equals, position, k);
            let old = item.clone();
            *item = self.branch(
                is_chosen,
                |this| this.with_part(&old, rest, value.clone(), None),
                |_| old.clone(),
            );
        }
        Value::array(items)
    }

    /// What is left of `hosted` once a differentiated value is stored in it. If it may be a pointer,
    /// what it may point into can no longer be read.
    fn owned(&mut self, hosted: &Hosted, ty: Ty) -> Hosted {
        let is_owned =
            matches!(hosted.ty, Ty::Named { id: Some(_), .. } | Ty::Tuple(_) | Ty::List(..));
        if is_owned || hosted.is_incoming {
            return hosted.part(ty, None);
        }
        let (refusal, own) = (self.refusal_of(hosted), hosted.part(ty, None));
        let others: Vec<String> = hosted
            .origins
            .iter()
            .filter(|origin| origin.starts_with(char::is_alphabetic))
            .cloned()
            .collect();
        let untracked = self.refusal(UNTRACKED);
        self.expose(&others, Reach::Mutable, untracked);
        Hosted { refusal, origins: Vec::new(), ..own }
    }

    /// A list or an array in a buffer of its own. One that only the host has gets a buffer for the
    /// items that are stored in it; if its type is not declared, the host checks that.
    pub(super) fn writable(
        &mut self,
        value: &Value<'a>,
        owner: Option<usize>,
    ) -> Option<super::lists::List> {
        let Value::Hosted(hosted) = value else { return self.in_buffer(value) };
        let hosted = match hosted.ty.peeled() {
            Ty::List(..) => self.owned(hosted, hosted.ty.peeled().clone()),
            ty if ty.foreign_name() == Some("Array2") => {
                self.doubt(Doubt::First);
                let rows = Ty::F64.listed(Container::Foreign).listed(Container::Foreign);
                Hosted { ty: rows, ..(**hosted).clone() }
            }
            _ => {
                let point = self.cell_facts[owner?].owner?;
                self.expect(Some(point), Expected::Numbers);
                (**hosted).clone()
            }
        };
        self.effect();
        Some(self.over_hosted(&hosted))
    }
}
