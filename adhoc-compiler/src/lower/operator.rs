//! Unary and binary operators.

use adhoc_core::rules::Binary;
use quote::ToTokens;
use syn::{BinOp, Error, ExprBinary, ExprUnary, Result, UnOp};

use super::Lowerer;
use super::value::{Type, Value};
use crate::graph::{Comparison, NodeId};
use crate::syntax::{assigning_operator, is_comparison};

/// A value with the tokens to blame for it.
pub(super) type Operand<'v, 'a> = (&'v Value<'a>, &'v dyn ToTokens);

impl<'a> Lowerer<'a> {
    pub(super) fn unary(&mut self, unary: &'a ExprUnary) -> Result<Value<'a>> {
        let value = self.base(&unary.expr)?;
        match (unary.op, &value) {
            (UnOp::Neg(_), &Value::Number(node, ty)) if value.is_float() => {
                Ok(Value::Number(self.graph.neg(node), ty))
            }
            (UnOp::Neg(_), Value::Integer(whole)) => Ok(Value::Integer(-whole)),
            (UnOp::Not(_), Value::Mask(mask)) => Ok(Value::Mask(self.graph.not(*mask))),
            (UnOp::Deref(_), Value::Number(_, Type::Unknown) | Value::Hosted) => Ok(Value::Hosted),
            (UnOp::Deref(_), _) => Ok(value),
            _ => self.host(&[value], || own_operator(unary)),
        }
    }

    pub(super) fn binary(&mut self, binary: &'a ExprBinary) -> Result<Value<'a>> {
        if let Some(op) = assigning_operator(binary.op) {
            return self.compound_assignment(binary, op);
        }
        let left = self.expr(&binary.left)?;
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            let is_and = matches!(binary.op, BinOp::And(_));
            let left = self.mask(&left, &binary.left)?;
            let undecided = if is_and { left } else { self.graph.not(left) };
            let mut right = self.graph.truth(false);
            let evaluate = |this: &mut Self| {
                right =
                    this.expr(&binary.right).and_then(|value| this.mask(&value, &binary.right))?;
                Ok(Value::unit())
            };
            self.branch(undecided, evaluate, |_| Ok(Value::unit()))?;
            return Ok(Value::Mask(if is_and {
                self.graph.and(left, right)
            } else {
                self.graph.or(left, right)
            }));
        }
        let right = self.expr(&binary.right)?;
        self.operate(binary.op, (&left, &binary.left), (&right, &binary.right))
    }

    pub(super) fn operate(
        &mut self,
        op: BinOp,
        left: Operand<'_, 'a>,
        right: Operand<'_, 'a>,
    ) -> Result<Value<'a>> {
        let operands = [self.referent(left.0, left.1)?, self.referent(right.0, right.1)?];
        match operands {
            [Value::Integer(a), Value::Integer(b)] if let Some(value) = self.fold(op, a, b) => {
                return Ok(value);
            }
            [Value::Mask(a), Value::Mask(b)] if let Some(mask) = self.connect(op, a, b) => {
                return Ok(Value::Mask(mask));
            }
            _ => {}
        }
        let are_numbers = operands.iter().all(|value| {
            matches!(value, Value::Number(..) | Value::Hosted | Value::Partly { .. } | Value::Never)
        });
        let is_active = are_numbers && operands.iter().any(|value| self.is_active(value));
        let is_f64 = is_active || operands.iter().any(Value::is_f64);
        let is_known = is_active || operands.iter().all(Value::is_float);
        if is_comparison(op) && !(is_known && is_f64) {
            return Ok(self.observe(&operands));
        }
        if !is_known || !is_comparison(op) && arithmetic(op).is_none() {
            return self.host(&operands, || own_operator(&op));
        }
        let (a, b) = (self.number(left.0, left.1)?, self.number(right.0, right.1)?);
        Ok(match arithmetic(op) {
            Some(op) => Value::Number(
                self.graph.binary(op, a, b),
                if is_f64 { Type::F64 } else { Type::Float },
            ),
            None => Value::Mask(self.compare(op, a, b)),
        })
    }

    fn compare(&mut self, op: BinOp, a: NodeId, b: NodeId) -> NodeId {
        match op {
            BinOp::Lt(_) => self.graph.compare(Comparison::Below, a, b),
            BinOp::Gt(_) => self.graph.compare(Comparison::Below, b, a),
            BinOp::Le(_) => self.graph.compare(Comparison::AtMost, a, b),
            BinOp::Ge(_) => self.graph.compare(Comparison::AtMost, b, a),
            _ => {
                let equal = self.graph.compare(Comparison::Equals, a, b);
                if matches!(op, BinOp::Eq(_)) { equal } else { self.graph.not(equal) }
            }
        }
    }

    fn connect(&mut self, op: BinOp, a: NodeId, b: NodeId) -> Option<NodeId> {
        let not_b = self.graph.not(b);
        Some(match op {
            BinOp::BitAnd(_) => self.graph.and(a, b),
            BinOp::BitOr(_) => self.graph.or(a, b),
            BinOp::BitXor(_) | BinOp::Ne(_) => self.graph.select_mask(a, not_b, b),
            BinOp::Eq(_) => self.graph.select_mask(a, b, not_b),
            _ => return None,
        })
    }

    /// An operator on whole numbers, unless the result may not fit their type.
    fn fold(&mut self, op: BinOp, a: i64, b: i64) -> Option<Value<'a>> {
        if is_comparison(op) {
            let (a, b) = (self.graph.constant(a as f64), self.graph.constant(b as f64));
            return Some(Value::Mask(self.compare(op, a, b)));
        }
        let result = match arithmetic(op)? {
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul => a * b,
            Binary::Div => a.checked_div(b)?,
            _ => a.checked_rem(b)?,
        };
        i32::try_from(result).is_ok().then_some(Value::Integer(result))
    }
}

fn arithmetic(op: BinOp) -> Option<Binary> {
    Some(match op {
        BinOp::Add(_) => Binary::Add,
        BinOp::Sub(_) => Binary::Sub,
        BinOp::Mul(_) => Binary::Mul,
        BinOp::Div(_) => Binary::Div,
        BinOp::Rem(_) => Binary::Rem,
        _ => return None,
    })
}

fn own_operator(written: &dyn ToTokens) -> Error {
    let message = "a derivative cannot be followed through this operator; \
                   use `+`, `-`, `*`, `/` or `%` on `f64`, or `powi` or `powf` for a power";
    Error::new_spanned(written, message)
}
