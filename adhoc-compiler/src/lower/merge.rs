//! One value from those of two branches.

use std::rc::Rc;

use quote::ToTokens;
use syn::{Error, Result};

use super::Lowerer;
use super::value::{Struct, Type, Value};
use crate::graph::NodeId;

impl<'a> Lowerer<'a> {
    /// `a` in the rows where `mask` holds, and `b` in the others.
    pub(super) fn merge(
        &mut self,
        mask: NodeId,
        a: &Value<'a>,
        b: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        match (a, b) {
            _ if a == b => Ok(a.clone()),
            (Value::Never, value) | (value, Value::Never) => Ok(value.clone()),
            // Both sides have one type, so the side without a value ended in a call that diverges.
            (Value::Tuple(unit), value) | (value, Value::Tuple(unit)) if unit.is_empty() => {
                Ok(value.clone())
            }

            (Value::Array(x), Value::Array(y)) if x.len() == y.len() => {
                let elements = x.iter().zip(y.iter()).map(|(x, y)| self.merge(mask, x, y, written));
                elements.collect::<Result<_>>().map(Value::array)
            }
            (Value::Tuple(parts), other) | (other, Value::Tuple(parts))
                if other.is_opaque() || other.parts().len() == parts.len() =>
            {
                let names = (0..parts.len()).map(|position| position.to_string());
                names
                    .map(|name| self.merge_field(mask, a, b, &name, written))
                    .collect::<Result<_>>()
                    .map(Value::tuple)
            }
            (Value::Struct(known), other) | (other, Value::Struct(known))
                if other.is_opaque() || matches!(other, Value::Struct(_)) =>
            {
                let mut merged = Struct { fields: Vec::new(), is_open: known.is_open };
                let others = match other {
                    Value::Struct(other) => {
                        merged.is_open |= other.is_open;
                        &other.fields[..]
                    }
                    _ => &[],
                };
                for (name, _) in known.fields.iter().chain(others) {
                    if merged.fields.iter().all(|(done, _)| done != name) {
                        merged
                            .fields
                            .push((name.clone(), self.merge_field(mask, a, b, name, written)?));
                    }
                }
                Ok(Value::Struct(Rc::new(merged)))
            }

            (Value::Mask(_), Value::Mask(_) | Value::Number(..))
            | (Value::Number(..), Value::Mask(_)) => {
                let (a, b) = (self.mask(a, written)?, self.mask(b, written)?);
                Ok(Value::Mask(self.graph.select_mask(mask, a, b)))
            }
            _ if let (Some(a), Some(b)) = (self.as_number(a), self.as_number(b)) => {
                Ok(self.merge_numbers(mask, a, b))
            }
            (list @ (Value::List(_) | Value::Array(_)), other)
            | (other, list @ (Value::List(_) | Value::Array(_)))
                if !list.borrows() && !other.borrows() =>
            {
                self.merge_lists(mask, [a, b], written)
            }
            _ => self.host(&[a.clone(), b.clone()], || {
                let message = "the kernel cannot choose between these: one holds a differentiated \
                               value, and they differ in form; choose between the numbers in them";
                Error::new_spanned(written, message)
            }),
        }
    }

    fn merge_field(
        &mut self,
        mask: NodeId,
        a: &Value<'a>,
        b: &Value<'a>,
        name: &str,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let [a, b] = [a, b].map(|whole| whole.field(name).unwrap_or(Value::Hosted));
        self.merge(mask, &a, &b, written)
    }

    fn as_number(&mut self, value: &Value<'a>) -> Option<Side> {
        let (hosted, number, ty) = match *value {
            Value::Number(number, ty) => (self.graph.truth(false), Some(number), ty),
            Value::Integer(whole) => {
                (self.graph.truth(false), Some(self.graph.constant(whole as f64)), Type::Unknown)
            }
            Value::Partly { hosted, number } => (hosted, Some(number), Type::F64),
            Value::Hosted => (self.graph.truth(true), None, Type::Unknown),
            _ => return None,
        };
        Some(Side { hosted, number, ty })
    }

    fn merge_numbers(&mut self, mask: NodeId, a: Side, b: Side) -> Value<'a> {
        let number = match (a.number, b.number) {
            (Some(a), Some(b)) => self.graph.select(mask, a, b),
            (Some(number), None) | (None, Some(number)) => number,
            (None, None) => return Value::Hosted,
        };
        let hosted = self.graph.select_mask(mask, a.hosted, b.hosted);
        if hosted != self.graph.truth(false) {
            return if self.graph.is_active(number) {
                Value::Partly { hosted, number }
            } else {
                Value::Hosted
            };
        }
        Value::Number(
            number,
            match (a.ty, b.ty) {
                (Type::F64, _) | (_, Type::F64) => Type::F64,
                (Type::Float, Type::Float) => Type::Float,
                _ => Type::Unknown,
            },
        )
    }
}

/// A number as one branch has it.
struct Side {
    /// The rows in which only the host has it.
    hosted: NodeId,
    number: Option<NodeId>,
    ty: Type,
}
