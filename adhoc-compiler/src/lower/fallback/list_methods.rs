//! The methods that read lists.

use adhoc_core::rules::Binary;
use quote::ToTokens;
use syn::{Expr, ExprMethodCall, Result};

use super::form::Form;
use super::list::unmeasured;
use super::optional::optional;
use crate::body::Methods;
use crate::graph::{Comparison, NodeId};
use crate::lower::Lowerer;
use crate::lower::place::Step;
use crate::lower::value::{Type, Value};

/// Methods of a list whose results have no derivative.
const OBSERVERS: Methods =
    Methods("len is_empty capacity contains is_sorted starts_with ends_with");

impl<'a> Lowerer<'a> {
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

    pub(super) fn length(&mut self, expr: &Expr, list: &Value<'a>) -> Result<NodeId> {
        match list {
            Value::Array(items) => Ok(self.graph.constant(items.len() as f64)),
            _ => self.measured(expr).ok_or_else(|| unmeasured(expr)),
        }
    }

    /// The position that `first`, `last`, `get` or their kin mean, and whether the list has it.
    pub(super) fn end_or_position(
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
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let step = Step::Element(self.as_index(position));
        let item = match step {
            Step::Element(Value::Integer(_)) => self.part(list, &step, written)?,
            _ => self.list_part(list, &step, written)?,
        };
        Ok(item.unwrap_or(Value::Hosted))
    }
}
