//! Method calls, and the nodes for each primitive.

use std::f64::consts::PI;
use std::rc::Rc;

use adhoc_core::rules::{Binary, Unary};
use syn::{Error, Expr, ExprMethodCall, Result};

use super::Lowerer;
use super::value::{Type, Value};
use crate::body::{Mention, Methods, Primitive};
use crate::graph::{Comparison, Node, NodeId};
use crate::syntax::unwrapped;

/// Methods of `f64` whose results have no derivative.
const OBSERVERS: Methods = Methods(
    "is_sign_negative is_sign_positive is_normal is_subnormal classify \
    partial_cmp total_cmp lt le gt ge eq ne",
);

impl<'a> Lowerer<'a> {
    pub(super) fn method_call(
        &mut self,
        expr: &'a Expr,
        call: &'a ExprMethodCall,
    ) -> Result<Value<'a>> {
        let name = call.method.to_string();
        let written: Vec<&'a Expr> = [&*call.receiver].into_iter().chain(&call.args).collect();
        let operands = match unwrapped(&call.receiver) {
            Expr::Range(range) if name == "contains" => {
                let ends = range.start.iter().chain(&range.end).map(|end| &**end);
                let operands = self.exprs(ends.chain(&call.args))?;
                return Ok(self.observe(&operands));
            }
            _ => {
                let receiver = match Methods::EDITS.has(&call.method) {
                    true => self.borrow_mutably(&call.receiver)?,
                    false => self.borrowed(&call.receiver)?,
                };
                [vec![receiver], self.exprs(&call.args)?].concat()
            }
        };
        let mut receiver = self.referent(&operands[0], &call.receiver)?;
        if let (Value::Reference(_), Some((site, _))) =
            (&operands[0], self.here.body.sites.value(&call.receiver))
        {
            receiver = self.tapped(receiver, site);
        }
        let receiver = &receiver;
        let is_number =
            matches!(receiver, Value::Number(..) | Value::Partly { .. } | Value::Hosted);
        let is_active = operands.iter().any(|operand| self.is_active(operand));

        if let Some(primitive) = Primitive::method(&name, operands.len())
            && is_number
            && (is_active || receiver.is_f64() && are_readable(&operands[1..]))
        {
            return self.primitive(
                primitive,
                &[std::slice::from_ref(receiver), &operands[1..]].concat(),
                &written,
            );
        }
        let is_f64 = receiver.is_f64() || matches!(receiver, Value::Partly { .. });
        if is_f64 && OBSERVERS.has(&call.method) {
            return Ok(self.observe(&operands));
        }
        if is_f64 && name == "clone" {
            return Ok(receiver.clone());
        }
        if let Some(value) = self.collection_method(expr, call, receiver, &operands)? {
            return Ok(value);
        }

        let advice = match receiver {
            Value::Array(_) | Value::List(_) | Value::Sequence(..) | Value::Stream(_) => {
                "a derivative cannot be followed through it; use a loop"
            }
            _ if is_f64 => "it has no derivative rule; write it with other methods",
            _ if Methods::EDITS.has(&call.method) => {
                "what it is called on is not known to be a list; declare that as a local `Vec`, \
                 as in `let mut values: Vec<f64> = ...`"
            }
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

    /// A method of a list, an iterator or an `Option`, written out if it can be.
    fn collection_method(
        &mut self,
        expr: &'a Expr,
        call: &'a ExprMethodCall,
        receiver: &Value<'a>,
        operands: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let stream = self.adapted(expr, call, operands)?.map(Rc::new);
        if let Some(value) =
            self.sequence_method(call, operands, stream.as_ref())?.or(stream.map(Value::Stream))
        {
            return Ok(Some(value));
        }
        if let Some(value) = self.list_method(call, receiver, operands)? {
            return Ok(Some(value));
        }
        match self.optional_method(call, receiver, &operands[1..])? {
            None => self.consumer(expr, call, receiver, operands),
            value => Ok(value),
        }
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
            Primitive::Ternary(op) => graph.ternary(op, [x, numbers[1], numbers[2]]),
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
