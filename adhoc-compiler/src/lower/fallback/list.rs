//! Vectors, slices, and arrays that are not followed element by element.

use std::rc::Rc;

use quote::ToTokens;
use syn::{Error, Result};

use super::form::Form;
use super::{LISTED, MAX_WRITTEN_OUT, UNCOUNTED};
use crate::graph::NodeId;
use crate::lower::Lowerer;
use crate::lower::passive::unreadable;
use crate::lower::place::{Place, Step, untracked};
use crate::lower::value::Value;
use crate::quoting::code;
use crate::script::{Action, Location, Shadow};

/// Unlike a hosted value, a passive one is known to own its items, and so can be given derivatives.
#[derive(Clone, PartialEq)]
pub(in crate::lower) struct List {
    pub item: Form,
    /// Present if the items have derivatives. In a variable it is a register of its own.
    pub shadow: Option<Location>,
}

impl List {
    pub fn value<'a>(item: Form, shadow: Option<Location>) -> Value<'a> {
        Value::List(Rc::new(Self { item, shadow }))
    }

    pub fn form(&self) -> Form {
        Form::List(Box::new(self.item.clone()))
    }
}

/// A change to part of a list: a method of its shadow, given where that is and its new form.
pub(super) type Edit<'e, 'a> = &'e mut dyn FnMut(&mut Lowerer<'a>, Location, &Form) -> Result<()>;

impl<'a> Lowerer<'a> {
    /// A list or an array, as a list.
    pub(in crate::lower) fn listed(
        &mut self,
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let form = self.form(value, written)?.or(&Form::Passive.listed());
        if matches!(value, Value::List(_)) {
            return Ok(value.clone());
        }
        if !form.is_active() {
            return Ok(self.passive(&form));
        }
        self.fall_back(written, &code(written), LISTED)?;
        let shadow = self.pack(value, &form);
        let register = self.hold(shadow);
        Ok(self.unpack(&form, register.into()))
    }

    /// A list of any length whose items are all `item`.
    pub(in crate::lower) fn repeated(
        &mut self,
        item: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let form = self.form(item, written)?.listed();
        if !form.is_active() {
            return Ok(self.passive(&form));
        }
        self.fall_back(written, &code(written), UNCOUNTED)?;
        let shadow = Shadow::Repeated(Box::new(self.pack(item, form.part(""))));
        let register = self.hold(shadow);
        Ok(self.unpack(&form, register.into()))
    }

    /// Whether following `array` element by element would take too many nodes.
    pub(in crate::lower) fn is_long(&self, array: &Value<'a>) -> bool {
        self.may_fall_back && matches!(array, Value::Array(items) if items.len() > MAX_WRITTEN_OUT)
    }

    /// `value`, or a list if it is such an array and has derivatives.
    pub(in crate::lower) fn shortened(
        &mut self,
        value: Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let is_listed = self.is_long(&value) && self.is_active(&value) && !value.borrows();
        if is_listed { self.listed(&value, written) } else { Ok(value) }
    }

    /// [`Self::part`] of a list, or of an array taken as one.
    pub(in crate::lower) fn list_part(
        &mut self,
        whole: &Value<'a>,
        step: &Step<'a>,
        written: &dyn ToTokens,
    ) -> Result<Option<Value<'a>>> {
        let Value::List(list) = self.listed(whole, written)? else { return Ok(None) };
        let form = match step {
            Step::Field(_) => return Ok(None),
            Step::Element(_) => list.item.clone(),
            Step::From(_) => list.form(),
        };
        Ok(Some(match list.shadow.clone() {
            Some(location) => {
                let location = self.step_into(location, step, written)?;
                self.unpack(&form, location)
            }
            None => self.passive(&form),
        }))
    }

    fn step_into(
        &mut self,
        whole: Location,
        step: &Step<'a>,
        written: &dyn ToTokens,
    ) -> Result<Location> {
        Ok(match step {
            Step::Field(name) => self.field_at(whole, name),
            Step::Element(position) => {
                self.position(position, written).map(|p| self.item_at(whole, p))?
            }
            Step::From(start) => self.position(start, written).map(|p| self.slice_at(whole, p))?,
        })
    }

    /// `value`, which its use shows to be a `usize`.
    pub(super) fn position(&mut self, value: &Value<'a>, written: &dyn ToTokens) -> Result<NodeId> {
        if self.is_active(value) { Err(unreadable(written)) } else { self.number(value, written) }
    }

    /// Whether `place` may be in a variable that is made of lists, though nothing shows that.
    pub(in crate::lower) fn may_be_listed(&self, place: &Place<'a>) -> bool {
        let whole = &self.cells[place.cell];
        self.owners.contains_key(&place.cell)
            && (whole.is_opaque() || matches!(whole, Value::List(_)))
            && !place.steps.iter().any(|step| matches!(step, Step::Field(_)))
    }

    /// Takes such a variable for lists down to `place`, and so many levels further. The host checks.
    pub(in crate::lower) fn presume_lists(
        &mut self,
        place: &Place<'a>,
        further: usize,
        written: &dyn ToTokens,
    ) -> Result<()> {
        if !self.may_be_listed(place) {
            return Ok(());
        }
        let depth =
            further + place.steps.iter().filter(|step| matches!(step, Step::Element(_))).count();
        let whole = self.cells[place.cell].clone();
        let old = self.form(&whole, written)?;
        let new = (0..depth).fold(Form::Passive, |form, _| form.listed()).or(&old);
        if let Form::List(item) = &new
            && new != old
        {
            self.fall_back(written, &code(written), LISTED)?;
            self.act(Action::Measure { length: self.owners[&place.cell], must_be_known: false });
            let shadow = if let Value::List(list) = whole { list.shadow.clone() } else { None };
            self.cells[place.cell] = List::value((**item).clone(), shadow);
        }
        Ok(())
    }

    /// How many of the steps of `place` lead to a list, or to an array that must become one.
    pub(in crate::lower) fn steps_to_list(
        &self,
        place: &Place<'a>,
        stored: &Value<'a>,
    ) -> Option<usize> {
        let mut whole = self.cells[place.cell].clone();
        for (count, step) in place.steps.iter().enumerate() {
            whole = match (&whole, step) {
                (Value::List(_), _) | (Value::Array(_), Step::From(_)) => return Some(count),
                (Value::Array(items), Step::Element(Value::Integer(position))) => {
                    items.get(usize::try_from(*position).ok()?)?.clone()
                }
                (Value::Array(_), _) => {
                    return (self.is_long(&whole) || whole.has_list() || stored.has_list())
                        .then_some(count);
                }
                (_, Step::Field(name)) => whole.field(name)?,
                _ => return None,
            };
        }
        None
    }

    /// Stores `value` at `place`, which is in the list that its first `count` steps lead to.
    pub(in crate::lower) fn store_in_list(
        &mut self,
        place: &Place<'a>,
        count: usize,
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<()> {
        let stored = self.form(value, written)?;
        self.edit(place, count, &stored, written, &mut |this, target, form| {
            let source = Some(this.pack(value, form));
            this.act(Action::Edit { target, method: "set", numbers: Vec::new(), source });
            Ok(())
        })
    }

    /// Lets `place` hold the form `stored` too, and runs `edit` unless its list stays passive.
    pub(super) fn edit(
        &mut self,
        place: &Place<'a>,
        count: usize,
        stored: &Form,
        written: &dyn ToTokens,
        edit: Edit<'_, 'a>,
    ) -> Result<()> {
        let (outer, inner) = place.steps.split_at(count);
        let root = Place { cell: place.cell, steps: outer.to_vec() };
        let old = self.read(&root, written)?.unwrap_or(Value::Hosted);
        let mut form = self.form(&old, written)?.or(&Form::Passive.listed());
        let target = match part_mut(&mut form, inner) {
            Some(part) => {
                *part = part.or(&stored.or(&Form::Passive));
                Some(part.clone())
            }
            None if stored.is_active() => return Err(untracked(written)),
            None => None,
        };
        if !form.is_active() && matches!(old, Value::Array(_)) {
            self.lend_part(place.cell, &place.fields());
            self.plan.has_effects = true;
            return Ok(());
        }
        let new = match &old {
            _ if !form.is_active() => self.passive(&form),
            Value::List(list) if let Some(own) = list.shadow.clone() => self.unpack(&form, own),
            _ => {
                self.fall_back(written, &code(written), LISTED)?;
                let shadow = self.pack(&old, &form);
                let register = self.hold(shadow);
                self.unpack(&form, register.into())
            }
        };
        if let (Value::List(list), Some(target)) = (&new, target.filter(Form::is_active))
            && let Some(whole) = list.shadow.clone()
        {
            let location =
                inner.iter().try_fold(whole, |at, step| self.step_into(at, step, written))?;
            edit(self, location, &target)?;
        }
        self.replace(&root, &new, written)
    }
}

/// `None` if the way leads through something passive, which might be a pointer to elsewhere.
fn part_mut<'f>(whole: &'f mut Form, steps: &[Step<'_>]) -> Option<&'f mut Form> {
    steps.iter().try_fold(whole, |form, step| match (form, step) {
        (list @ Form::List(_), Step::From(_)) => Some(list),
        (Form::List(item), Step::Element(_)) => Some(&mut **item),
        (Form::Parts(_, parts), Step::Field(name)) => {
            parts.iter_mut().find(|(known, _)| known == name).map(|(_, part)| part)
        }
        _ => None,
    })
}

pub(super) fn unmeasured(written: &dyn ToTokens) -> Error {
    let message = "the tape needs the length of this, and cannot read it here; \
                   index by a variable, and build an iterator in the function that runs it";
    Error::new_spanned(written, message)
}
