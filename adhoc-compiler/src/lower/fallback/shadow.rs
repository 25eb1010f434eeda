//! Putting values into shadows, and taking them out again.

use std::rc::Rc;

use adhoc_core::rules::Binary;
use quote::ToTokens;
use syn::Result;

use super::form::{Form, Kind};
use super::list::List;
use crate::body::Site;
use crate::graph::{Node, NodeId, Source};
use crate::lower::Lowerer;
use crate::lower::value::{Struct, Type, Value};
use crate::quoting::code;
use crate::script::{Location, Register, Shadow};

impl<'a> Lowerer<'a> {
    /// `form` must cover that of `value`.
    pub(super) fn pack(&mut self, value: &Value<'a>, form: &Form) -> Shadow {
        match *value {
            _ if !form.is_active() => Shadow::Hosted,
            Value::Number(node, _) if *form == Form::Number || self.graph.is_active(node) => {
                Shadow::Number(node)
            }
            Value::Partly { hosted, number } => match self.holder(hosted, number) {
                Some(register) => Shadow::Copy(register.into()),
                None => Shadow::Choice(hosted, Box::new([Shadow::Hosted, Shadow::Number(number)])),
            },
            Value::List(ref list) => list.shadow.clone().map_or(Shadow::Hosted, Shadow::Copy),
            Value::Tuple(_) | Value::Array(_) | Value::Struct(_) => {
                let parts = value.named_parts().into_iter();
                let packed = parts.map(|(name, part)| {
                    (self.position_of(&name), self.pack(part, form.part(&name)))
                });
                Shadow::Parts(packed.filter(|(_, part)| !matches!(part, Shadow::Hosted)).collect())
            }
            _ => Shadow::Hosted,
        }
    }

    /// The value whose shadow is at `location`. Its lists stay there; its numbers are read now.
    pub(super) fn unpack(&mut self, form: &Form, location: Location) -> Value<'a> {
        match form {
            Form::Never => Value::Never,
            Form::Passive | Form::Plain => Value::Hosted,
            Form::Number | Form::Partly => {
                let is_whole = location.positions.is_empty();
                let register =
                    if is_whole { location.register } else { self.hold(Shadow::Copy(location)) };
                let number = self.graph.input(Source::Held(register));
                match form {
                    Form::Number => Value::Number(number, Type::F64),
                    _ => Value::Partly { hosted: self.is_hosted(register), number },
                }
            }
            Form::List(item) => List::value((**item).clone(), item.is_active().then_some(location)),
            Form::Parts(kind, parts) => {
                let fields = parts.iter().map(|(name, part)| {
                    let location = self.field_at(location.clone(), name);
                    (name.clone(), self.unpack(part, location))
                });
                match kind {
                    Kind::Tuple => Value::tuple(fields.map(|(_, part)| part).collect()),
                    Kind::Array => Value::array(fields.map(|(_, part)| part).collect()),
                    Kind::Struct => {
                        Value::Struct(Rc::new(Struct { fields: fields.collect(), is_open: true }))
                    }
                }
            }
        }
    }

    /// `value` with a copy of each of its lists, since a variable's are changed in place.
    pub(in crate::lower) fn copied(&mut self, mut value: Value<'a>) -> Value<'a> {
        if let Value::List(list) = &value
            && let Some(location) = list.shadow.clone()
        {
            return List::value(list.item.clone(), Some(self.hold(Shadow::Copy(location)).into()));
        }
        if value.has_shadow() {
            for part in value.parts_mut() {
                *part = self.copied(part.clone());
            }
        }
        value
    }

    /// [`Self::merge`] for lists, and for arrays that are not followed side by side.
    pub(in crate::lower) fn merge_lists(
        &mut self,
        mask: NodeId,
        sides: [&Value<'a>; 2],
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let form =
            self.form(sides[0], written)?.or(&self.form(sides[1], written)?).or(&Form::Passive);
        let location = match sides {
            _ if !form.is_active() => return Ok(self.passive(&form)),
            [Value::List(a), Value::List(b)] if a.shadow == b.shadow => a.shadow.clone(),
            _ => None,
        };
        let location = match location {
            Some(location) => location,
            None => {
                self.fall_back(written, &code(written), "it chooses between lists")?;
                let sides = sides.map(|side| self.pack(side, &form));
                self.hold(Shadow::Choice(mask, Box::new(sides))).into()
            }
        };
        Ok(self.unpack(&form, location))
    }

    /// A value of a form that has no derivatives, and so no shadow.
    pub(super) fn passive(&mut self, form: &Form) -> Value<'a> {
        self.plan.has_effects = true;
        self.unpack(form, Location::from(0))
    }

    /// [`Self::tapped`] where that differs on the tape. There the host decides every condition and
    /// supplies every passive number, so that a kernel holds only what has derivatives.
    pub(in crate::lower) fn tapped_for_script(
        &mut self,
        value: &Value<'a>,
        site: Site,
    ) -> Option<Value<'a>> {
        match *value {
            Value::Partly { hosted, number } => {
                let register = self.holder(hosted, number)?;
                let tap = (self.script.registers[register].nest == self.nest)
                    .then(|| self.tap(site))??;
                self.script.registers[register].taps.push(tap);
                Some(Value::Number(number, Type::F64))
            }
            Value::Number(node, ty) => match self.graph[node] {
                Node::Constant(_) | Node::Source(Source::Tap(_) | Source::Named(_)) => None,
                _ if self.graph.is_active(node) => None,
                _ => Some(Value::Number(self.tap(site)?, ty)),
            },
            Value::Mask(mask) if !matches!(self.graph[mask], Node::Truth(_)) => {
                self.tap(site).map(|tap| Value::Mask(self.is_set(tap)))
            }
            _ => None,
        }
    }

    pub(super) fn is_hosted(&mut self, register: Register) -> NodeId {
        let flag = self.graph.source(Source::IsHosted(register));
        self.is_set(flag)
    }

    /// The register, if a partly hosted number is just what that holds.
    fn holder(&mut self, hosted: NodeId, number: NodeId) -> Option<Register> {
        let Node::Source(Source::Held(register)) = self.graph[number] else { return None };
        (self.is_hosted(register) == hosted).then_some(register)
    }

    pub(super) fn item_at(&mut self, list: Location, position: NodeId) -> Location {
        let mut item = self.slice_at(list, position);
        item.positions.extend(item.offset.take());
        item
    }

    pub(super) fn slice_at(&mut self, list: Location, start: NodeId) -> Location {
        let offset =
            list.offset.map_or(start, |offset| self.graph.binary(Binary::Add, offset, start));
        Location { offset: Some(offset), ..list }
    }

    pub(super) fn field_at(&mut self, whole: Location, name: &str) -> Location {
        let position = self.position_of(name);
        let position = self.graph.constant(position as f64);
        self.item_at(whole, position)
    }

    /// Where a shadow has the part of this name. A struct's fields are numbered as they are met.
    fn position_of(&mut self, name: &str) -> usize {
        name.parse().unwrap_or_else(|_| {
            let count = self.field_positions.len();
            *self.field_positions.entry(name.to_owned()).or_insert(count)
        })
    }
}
