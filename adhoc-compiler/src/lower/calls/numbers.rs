//! The methods and the associated functions of `f64`, of integers, of `bool`, and of traits for numbers.

use syn::Expr;

use crate::form::Expected;
use crate::graph::{NodeId, Primitive, Sort, WholeOp, known_constant};
use crate::lower::Lowerer;
use crate::lower::library::Models;
use crate::lower::value::Value;
use crate::syntax::Role;
use crate::types::Ty;

impl<'a> Lowerer<'a> {
    /// `None` if only the host has the method. No operand is a `&mut`.
    pub(super) fn number_method(
        &mut self,
        expr: Option<&'a Expr>,
        name: &str,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (receiver, is_active) = (&operands[0], self.any_active(operands));
        match receiver {
            Value::Whole(..) => return self.whole_method(name, operands),
            Value::Bool(_) => {
                return self.modelled(Models::Optional, &format!("bool_{name}"), operands);
            }
            Value::Hosted(hosted)
                if name.starts_with("then") && is_active && hosted.is_readable() =>
            {
                let operands = [&[Value::Bool(self.mask(receiver))], &operands[1..]].concat();
                return self.modelled(Models::Optional, &format!("bool_{name}"), &operands);
            }
            Value::Hosted(_) if is_active && self.may_be_number(receiver) => {}
            _ if receiver.is_float() => {}
            _ => return None,
        }
        let is_known = |operand: &Value<'a>| {
            matches!(operand, Value::Number(_) | Value::Literal(_) | Value::Whole(..))
        };
        if !is_active && !operands.iter().all(is_known) {
            return None;
        }
        // That of `num_traits`.
        if name == "pow" {
            self.doubt(crate::form::Doubt::First);
        }
        let name = match (name, operands) {
            ("pow", [base, Value::Whole(..)]) if base.is_float() => "powi",
            ("pow", [base, exponent]) if base.is_float() && exponent.is_float() => "powf",
            _ => name,
        };
        let Some(primitive) = Primitive::method(name, operands.len()) else {
            return receiver.is_float().then(|| self.modelled(Models::Floats, name, operands))?;
        };
        let value = self.primitive(primitive, operands);
        if matches!(receiver, Value::Hosted(_)) && value.is_float() {
            self.expect(expr.and_then(|expr| self.point(expr, Role::Type)), Expected::Number);
        }
        Some(value)
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Value<'a>]) -> Value<'a> {
        let numbers: Vec<NodeId> = operands.iter().map(|operand| self.number(operand)).collect();
        let node = self.graph.primitive(primitive, &numbers);
        match self.graph.sort(node) {
            Sort::Mask => Value::Bool(node),
            _ if operands
                .iter()
                .all(|operand| matches!(operand, Value::Literal(_) | Value::Whole(..))) =>
            {
                Value::Literal(node)
            }
            _ => Value::Number(node),
        }
    }

    /// Runs the model of this name, if there is one for so many operands.
    pub(in crate::lower) fn modelled(
        &mut self,
        models: Models,
        name: &str,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let model = self
            .library
            .model(models, name)
            .filter(|model| model.parameters.len() == operands.len())?;
        Some(self.passively(operands, Ty::Unknown, |this| this.run_model(model, operands.to_vec())))
    }

    fn whole_method(&mut self, name: &str, operands: &[Value<'a>]) -> Option<Value<'a>> {
        match (name, operands) {
            ("min" | "max", &[Value::Whole(a, x), Value::Whole(b, y)]) => Some(Value::Whole(
                self.graph.whole(if name == "min" { WholeOp::Min } else { WholeOp::Max }, a, b),
                x.or(y),
            )),
            ("saturating_sub", &[Value::Whole(a, integer), Value::Whole(b, _)])
                if integer.bits > 0 && !integer.is_signed =>
            {
                Some(Value::Whole(self.graph.excess(a, b), integer))
            }
            ("to_f64", &[Value::Whole(a, _)]) => Some(Value::Number(self.graph.float(a))),
            _ if operands.iter().all(|operand| matches!(operand, Value::Whole(..))) => {
                self.modelled(Models::Wholes, name, operands)
            }
            _ => None,
        }
    }

    /// A function of `f64`, or of a type parameter that is bounded as a number.
    pub(super) fn float_function(
        &mut self,
        expr: Option<&'a Expr>,
        owner: &Ty,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let typed = |node: NodeId| {
            if *owner == Ty::F64 { Value::Number(node) } else { Value::Literal(node) }
        };
        let arguments: Vec<Value<'a>> =
            arguments.iter().map(|argument| self.referent(argument)).collect();
        // `num_traits` gives an `Option`, which a number also stands for.
        let is_conversion = name == "from"
            || name.starts_with("from_")
                && !name.contains("bits")
                && !name.contains("bytes")
                && !name.contains("str");
        let constant = match (name, &arguments[..]) {
            (_, [Value::Literal(node)]) if is_conversion => return Some(typed(*node)),
            (_, [Value::Whole(node, _)]) if is_conversion => {
                return Some(typed(self.graph.float(*node)));
            }
            (_, [number]) if is_conversion => return number.is_float().then(|| number.clone()),
            ("select", [mask, a, b]) => {
                let mask = self.mask(mask);
                return Some(self.merge(mask, a, b));
            }
            ("zero" | "default", []) => 0.0,
            ("one", []) => 1.0,
            ("max_value", []) => f64::MAX,
            ("min_value", []) => f64::MIN,
            ("min_positive_value", []) => f64::MIN_POSITIVE,
            (_, []) => known_constant(&name.to_uppercase())?,
            (_, [first, rest @ ..]) => {
                let first = self.coerced(first.clone(), owner);
                return self.number_method(expr, name, &[&[first], rest].concat());
            }
        };
        Some(typed(self.graph.constant(constant)))
    }
}
