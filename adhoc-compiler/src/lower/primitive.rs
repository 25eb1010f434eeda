//! Method calls, and the nodes for each primitive.

use std::f64::consts::PI;

use adhoc_core::rules::{Binary, Unary};
use syn::{Error, Expr, ExprMethodCall, Result};

use super::Lowerer;
use super::value::{Type, Value};
use crate::body::{Mention, Primitive};
use crate::graph::{Comparison, Node, NodeId};
use crate::syntax::unwrapped;

/// Methods of `f64` whose results have no derivative.
const OBSERVERS: &str = "is_sign_negative is_sign_positive is_normal is_subnormal classify \
    partial_cmp total_cmp lt le gt ge eq ne";

impl<'a> Lowerer<'a> {
    pub(super) fn method_call(&mut self, call: &'a ExprMethodCall) -> Result<Value<'a>> {
        let name = call.method.to_string();
        let written: Vec<&'a Expr> = [&*call.receiver].into_iter().chain(&call.args).collect();
        let operands = match unwrapped(&call.receiver) {
            Expr::Range(range) if name == "contains" => {
                let ends = range.start.iter().chain(&range.end).map(|end| &**end);
                let operands = self.exprs(ends.chain(&call.args))?;
                return Ok(self.observe(&operands));
            }
            _ if name == "iter_mut" => vec![self.borrow_mutably(&call.receiver)?],
            _ => self.exprs(written.iter().copied())?,
        };
        let receiver = &self.referent(&operands[0], &call.receiver)?;
        let is_number =
            matches!(receiver, Value::Number(..) | Value::Partly { .. } | Value::Hosted);
        let is_active = operands.iter().any(|operand| self.is_active(operand));

        if let Some(primitive) = Primitive::method(&name, operands.len())
            && is_number
            && (is_active || receiver.is_f64() && are_readable(&operands[1..]))
        {
            return self.primitive(primitive, &operands, &written);
        }
        if receiver.is_f64() && OBSERVERS.split(' ').any(|observer| observer == name) {
            return Ok(self.observe(&operands));
        }
        if (receiver.is_f64() || matches!(receiver, Value::Array(_))) && name == "clone" {
            return Ok(receiver.clone());
        }
        if let Some(value) = self.sequence_method(call, &operands)? {
            return Ok(value);
        }

        let advice = match receiver {
            Value::Array(_) | Value::Sequence(_) => {
                "the kernel cannot follow it here; \
                 use a `for` loop over literal bounds, and arrays"
            }
            _ if receiver.is_f64() => "it has no derivative rule; write it with other methods",
            _ => {
                "the kernel cannot see into a method; \
                 move its body into a free function with `#[differentiable]`"
            }
        };
        let message = format!("`{name}` is given a differentiated value, and {advice}");
        let value = self.host(&operands, || Error::new_spanned(&call.method, message))?;
        // It may take `&mut self`.
        Mention::of(&call.receiver).iter().for_each(|used| self.lend_mention(used));
        Ok(value)
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Value<'a>],
        written: &[&Expr],
    ) -> Result<Value<'a>> {
        let numbers = operands.iter().zip(written).map(|(value, expr)| self.number(value, expr));
        let numbers = numbers.collect::<Result<Vec<NodeId>>>()?;
        let (graph, x) = (&mut self.graph, numbers[0]);
        let node = match primitive {
            Primitive::Unary(op) => graph.unary(op, x),
            Primitive::Binary(op) => graph.binary(op, x, numbers[1]),
            Primitive::Recip => graph.reciprocal(x),
            Primitive::MulAdd => graph.insert(Node::MulAdd(x, numbers[1], numbers[2])),
            Primitive::SinCos => {
                let pair =
                    [Unary::Sin, Unary::Cos].map(|op| Value::Number(graph.unary(op, x), Type::F64));
                return Ok(Value::tuple(pair.into()));
            }
            Primitive::Fract => {
                let whole = graph.unary(Unary::Trunc, x);
                graph.binary(Binary::Sub, x, whole)
            }
            Primitive::ToDegrees | Primitive::ToRadians => {
                let factor =
                    if primitive == Primitive::ToDegrees { 180.0 / PI } else { PI / 180.0 };
                let factor = graph.constant(factor);
                graph.binary(Binary::Mul, x, factor)
            }
            Primitive::Log => {
                let (above, below) =
                    (graph.unary(Unary::Ln, x), graph.unary(Unary::Ln, numbers[1]));
                graph.binary(Binary::Div, above, below)
            }
            Primitive::RemEuclid => {
                let remainder = graph.binary(Binary::Rem, x, numbers[1]);
                let (zero, modulus) = (graph.constant(0.0), graph.unary(Unary::Abs, numbers[1]));
                let is_negative = graph.compare(Comparison::Below, remainder, zero);
                let raised = graph.binary(Binary::Add, remainder, modulus);
                graph.select(is_negative, raised, remainder)
            }
            // `max` then `min`, but keeping a NaN as `std` does.
            Primitive::Clamp => {
                let is_low = graph.compare(Comparison::Below, x, numbers[1]);
                let raised = graph.select(is_low, numbers[1], x);
                let is_high = graph.compare(Comparison::AtMost, numbers[2], raised);
                graph.select(is_high, numbers[2], raised)
            }
            Primitive::IsNan => {
                let is_number = graph.compare(Comparison::Equals, x, x);
                return Ok(Value::Mask(graph.not(is_number)));
            }
            Primitive::IsFinite | Primitive::IsInfinite => {
                let (size, infinity) = (graph.unary(Unary::Abs, x), graph.constant(f64::INFINITY));
                let op = if primitive == Primitive::IsFinite {
                    Comparison::Below
                } else {
                    Comparison::Equals
                };
                return Ok(Value::Mask(graph.compare(op, size, infinity)));
            }
        };
        Ok(Value::Number(node, Type::F64))
    }
}

pub(super) fn are_readable(operands: &[Value<'_>]) -> bool {
    operands.iter().all(|operand| matches!(operand, Value::Number(..) | Value::Integer(_)))
}
