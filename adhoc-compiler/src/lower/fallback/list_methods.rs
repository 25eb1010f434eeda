//! The functions and methods that make, read and change lists.

use std::rc::Rc;

use adhoc_core::rules::Binary;
use syn::{Expr, ExprCall, ExprMethodCall, Result};

use super::form::{Form, item_of_vec};
use super::list::unmeasured;
use super::optional::optional;
use crate::body::{Methods, vec_contents};
use crate::graph::{Comparison, NodeId};
use crate::lower::Lowerer;
use crate::lower::place::{Place, Step};
use crate::lower::value::{Type, Value};
use crate::script::{Action, Location, Shadow};
use crate::syntax::std_function;

/// Methods of a list whose results have no derivative.
const OBSERVERS: Methods =
    Methods("len is_empty capacity contains is_sorted starts_with ends_with");

impl<'a> Lowerer<'a> {
    /// The contents of `vec![..]`, if `call` stands for that.
    pub(in crate::lower) fn vec_literal(
        &mut self,
        call: &'a ExprCall,
    ) -> Result<Option<Value<'a>>> {
        let Some(contents) = vec_contents(call) else { return Ok(None) };
        let list = match contents {
            Expr::Repeat(repeat) => {
                let [item, _] = [self.expr(&repeat.expr)?, self.expr(&repeat.len)?];
                self.repeated(&item, contents)?
            }
            _ => self.expr(contents).and_then(|items| self.listed(&items, contents))?,
        };
        Ok(Some(list))
    }

    /// `None` if it is none of the functions of `Vec` and `std::mem` that are followed.
    pub(in crate::lower) fn list_function(
        &mut self,
        call: &'a ExprCall,
        arguments: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let Some(name) = std_function(call) else { return Ok(None) };
        Ok(Some(match (name.as_str(), arguments) {
            ("Vec::new" | "Vec::with_capacity", _) => {
                let Expr::Path(path) = &*call.func else { return Ok(None) };
                let item = path.path.segments.iter().find_map(item_of_vec);
                self.passive(&item.map_or(Form::Passive, Form::declared).listed())
            }
            ("Vec::from", [items @ (Value::Array(_) | Value::List(_))]) => {
                self.listed(items, call).map(|list| self.copied(list))?
            }
            ("mem::swap", [Value::Reference(a), Value::Reference(b)]) => {
                self.swap(a, b, call)?;
                Value::unit()
            }
            ("mem::replace", [Value::Reference(place), new]) => {
                self.exchange(place, new.clone(), call)?
            }
            ("mem::take", [Value::Reference(place)]) => {
                let empty = match self.read(place, call)? {
                    Some(Value::List(_)) => self.passive(&Form::Passive.listed()),
                    _ => self.observe(&[]),
                };
                self.exchange(place, empty, call)?
            }
            _ => return Ok(None),
        }))
    }

    fn swap(&mut self, a: &Place<'a>, b: &Place<'a>, written: &dyn quote::ToTokens) -> Result<()> {
        let first = self.read(a, written)?.unwrap_or(Value::Hosted);
        let first = self.copied(first);
        let second = self.exchange(b, first, written)?;
        self.store(Some(a.clone()), second, written)
    }

    /// Stores `new`, and returns what was there.
    fn exchange(
        &mut self,
        place: &Place<'a>,
        new: Value<'a>,
        written: &dyn quote::ToTokens,
    ) -> Result<Value<'a>> {
        let old = self.read(place, written)?.unwrap_or(Value::Hosted);
        let old = self.copied(old);
        self.store(Some(place.clone()), new, written).map(|()| old)
    }

    /// `None` if it is no method of lists that is followed. `list` is what the receiver refers to.
    pub(in crate::lower) fn list_method(
        &mut self,
        call: &'a ExprMethodCall,
        list: &Value<'a>,
        operands: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let name = call.method.to_string();
        if name == "to_vec" && list.is_opaque() {
            return Ok(Some(self.passive(&Form::Passive.listed())));
        }
        if let Value::Reference(place) = &operands[0]
            && list.is_opaque()
            && Methods::EDITS.has(&call.method)
            && self.may_be_listed(place)
            && operands[1..].iter().any(|operand| self.is_active(operand))
        {
            self.presume_lists(place, 1, &call.receiver)?;
            let list = self.referent(&operands[0], call)?;
            return self.list_edit(call, place, &list, &operands[1..]);
        }
        if !matches!(list, Value::List(_) | Value::Array(_)) {
            return Ok(None);
        }
        if let Value::Reference(place) = &operands[0]
            && Methods::EDITS.has(&call.method)
        {
            return self.list_edit(call, place, list, &operands[1..]);
        }
        let zero = Value::Integer(0);
        let rest = |this: &mut Self, start: &Value<'a>| -> Result<Value<'a>> {
            Ok(this.list_part(list, &Step::From(start.clone()), call)?.unwrap_or(Value::Hosted))
        };
        Ok(Some(match (name.as_str(), &operands[1..]) {
            ("clone" | "to_owned", []) => self.copied(list.clone()),
            ("to_vec" | "into_vec" | "into_boxed_slice", []) => {
                self.listed(list, call).map(|list| self.copied(list))?
            }
            ("as_slice", []) => list.clone(),
            _ if !self.is_active(list) => return Ok(None),
            (_, others) if OBSERVERS.has(&call.method) => {
                self.observe(&[std::slice::from_ref(list), others].concat())
            }
            ("first" | "last" | "get", others) => {
                let (is_there, position) = self.end_or_position(call, list, others)?;
                optional(self.item(list, position, call)?, is_there)
            }
            ("split_at", [middle]) => Value::tuple(vec![rest(self, &zero)?, rest(self, middle)?]),
            ("split_first", []) => {
                let (is_there, position) = self.end_or_position(call, list, &[])?;
                let parts = vec![self.item(list, position, call)?, rest(self, &Value::Integer(1))?];
                optional(Value::tuple(parts), is_there)
            }
            _ => return Ok(None),
        }))
    }

    fn list_edit(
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

    fn length(&mut self, expr: &Expr, list: &Value<'a>) -> Result<NodeId> {
        match list {
            Value::Array(items) => Ok(self.graph.constant(items.len() as f64)),
            _ => self.measured(expr).ok_or_else(|| unmeasured(expr)),
        }
    }

    /// The position that `first`, `last`, `get` or their kin mean, and whether the list has it.
    fn end_or_position(
        &mut self,
        call: &ExprMethodCall,
        list: &Value<'a>,
        arguments: &[Value<'a>],
    ) -> Result<(NodeId, NodeId)> {
        let length = self.length(&call.receiver, list)?;
        let position = match arguments {
            [position] => self.position(position, call)?,
            _ if Methods("last last_mut pop").has(&call.method) => self.before(length),
            _ => self.graph.constant(0.0),
        };
        Ok(self.bounded(position, length))
    }

    pub(super) fn before(&mut self, position: NodeId) -> NodeId {
        let one = self.graph.constant(1.0);
        self.graph.binary(Binary::Sub, position, one)
    }

    /// Whether `position` is below `length` and not negative; and it if so, or else NaN.
    pub(super) fn bounded(&mut self, position: NodeId, length: NodeId) -> (NodeId, NodeId) {
        let graph = &mut self.graph;
        let (zero, none) = (graph.constant(0.0), graph.constant(f64::NAN));
        let is_low = graph.compare(Comparison::Below, position, length);
        let is_high = graph.compare(Comparison::AtMost, zero, position);
        let is_there = graph.and(is_low, is_high);
        (is_there, graph.select(is_there, position, none))
    }

    pub(super) fn as_index(&self, position: NodeId) -> Value<'a> {
        match self.graph.as_constant(position) {
            Some(known) if known >= 0.0 => Value::Integer(known as i64),
            _ => Value::Number(position, Type::Unknown),
        }
    }

    pub(in crate::lower) fn item(
        &mut self,
        list: &Value<'a>,
        position: NodeId,
        written: &dyn quote::ToTokens,
    ) -> Result<Value<'a>> {
        let step = Step::Element(self.as_index(position));
        let item = match step {
            Step::Element(Value::Integer(_)) => self.part(list, &step, written)?,
            _ => self.list_part(list, &step, written)?,
        };
        Ok(item.unwrap_or(Value::Hosted))
    }
}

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
