//! The methods that change a list, or lend part of it.

use std::rc::Rc;

use syn::{ExprMethodCall, Result};

use super::form::Form;
use super::optional::optional;
use crate::graph::NodeId;
use crate::lower::Lowerer;
use crate::lower::place::{Place, Step};
use crate::lower::value::Value;
use crate::script::{Action, Location, Shadow};

/// A number that a shadow's method takes.
enum Operand<'v, 'a> {
    Length,
    /// Where the list starts, if it is a slice of another.
    Offset,
    Written(&'v Value<'a>),
}

enum Given<'a> {
    Nothing,
    Item(Value<'a>),
    List(Value<'a>),
}

impl<'a> Lowerer<'a> {
    /// `None` if it is not one that is followed. `list` is what `place` holds.
    pub(super) fn list_edit(
        &mut self,
        call: &'a ExprMethodCall,
        place: &Place<'a>,
        list: &Value<'a>,
        arguments: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let lend = |step: Step<'a>| Value::Reference(Rc::new(place.clone().then(step)));
        let name = call.method.to_string();
        let mut returned = Value::unit();
        // The shadow's method, its numbers, and what it is given: an item or a list of them.
        let (method, numbers, given): (&str, Vec<Operand<'_, 'a>>, _) =
            match (name.as_str(), arguments) {
                // What is left past the end of a shadow is never read.
                ("truncate" | "clear" | "reserve" | "shrink_to_fit", _) => {
                    return Ok(Some(self.observe(&[])));
                }
                ("as_mut_slice", []) => return Ok(Some(lend(Step::From(Value::Integer(0))))),
                ("split_at_mut", [middle]) => {
                    let halves =
                        [Value::Integer(0), middle.clone()].map(|start| lend(Step::From(start)));
                    return Ok(Some(Value::tuple(halves.into())));
                }
                ("first_mut" | "last_mut" | "get_mut", _) => {
                    let Ok((is_there, position)) = self.end_or_position(call, list, arguments)
                    else {
                        return Ok(None);
                    };
                    return Ok(Some(optional(
                        lend(Step::Element(self.as_index(position))),
                        is_there,
                    )));
                }
                ("pop", []) if self.is_active(list) => {
                    let (is_there, position) = self.end_or_position(call, list, &[])?;
                    let last = self.item(list, position, call)?;
                    return Ok(Some(optional(self.copied(last), is_there)));
                }
                ("swap", [i, j]) if self.is_active(list) => {
                    let [a, b] =
                        [i, j].map(|position| place.clone().then(Step::Element(position.clone())));
                    return self.swap(&a, &b, call).map(|()| Some(self.observe(&[])));
                }

                ("push", [item]) => ("place", vec![Operand::Length], Given::Item(item.clone())),
                ("insert", [at, item]) => {
                    ("insert", vec![Operand::Written(at)], Given::Item(item.clone()))
                }
                ("remove", [at]) => {
                    let item = self.list_part(list, &Step::Element(at.clone()), call)?;
                    returned = self.copied(item.unwrap_or(Value::Hosted));
                    ("remove", vec![Operand::Written(at)], Given::Nothing)
                }
                ("reverse", []) => {
                    ("reverse", vec![Operand::Offset, Operand::Length], Given::Nothing)
                }
                ("resize", [_, item]) => {
                    ("append", vec![Operand::Length], Given::List(self.repeated(item, call)?))
                }
                ("fill", [item]) => (
                    "overwrite",
                    vec![Operand::Offset, Operand::Length],
                    Given::List(self.repeated(item, call)?),
                ),
                ("extend" | "extend_from_slice", [items]) => {
                    ("append", vec![Operand::Length], Given::List(self.gathered(items, call)?))
                }
                ("copy_from_slice" | "clone_from_slice", [items]) => (
                    "overwrite",
                    vec![Operand::Offset, Operand::Length],
                    Given::List(self.gathered(items, call)?),
                ),
                _ => return Ok(None),
            };

        let stored = match &given {
            Given::Nothing => Form::Passive.listed(),
            Given::Item(item) => self.form(item, call)?.listed(),
            Given::List(items) => self.form(items, call)?.or(&Form::Passive.listed()),
        };
        let any_list = self.passive(&Form::Passive.listed());
        let count = self.steps_to_list(place, &any_list).unwrap_or(place.steps.len());
        self.edit(place, count, &stored, call, &mut |this, target, form| {
            let numbers = numbers.iter().map(|operand| match operand {
                Operand::Length => this.length(&call.receiver, list),
                Operand::Offset => Ok(target.offset.unwrap_or_else(|| this.graph.constant(0.0))),
                Operand::Written(position) => this.position(position, call),
            });
            let numbers = numbers.collect::<Result<Vec<NodeId>>>()?;
            let source: Option<Shadow> = match &given {
                Given::Nothing => None,
                Given::Item(item) => Some(this.pack(item, form.part(""))),
                Given::List(items) => Some(this.pack(items, form)),
            };
            this.act(Action::Edit {
                target: Location { offset: None, ..target },
                method,
                numbers,
                source,
            });
            Ok(())
        })?;
        Ok(Some(returned))
    }
}
