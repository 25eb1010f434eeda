//! num-complex's numbers, as records of two.

use super::Call;
use crate::form::{Expected, Reading};
use crate::lower::Lowerer;
use crate::lower::library::Models;
use crate::lower::value::{Kind, Value};
use crate::syntax::Role;
use crate::types::Ty;

const COMPLEX: Expected = Expected::Named("num_complex", "Complex");

impl<'a> Lowerer<'a> {
    /// `None` if it is not known to be one, or cannot be read.
    pub(in crate::lower) fn as_complex(&mut self, value: &Value<'a>) -> Option<Value<'a>> {
        let parts = match self.referent(value) {
            Value::Record(record) if record.head.ty.is_complex() => {
                return Some(Value::Record(record));
            }
            Value::Hosted(hosted) if hosted.ty.is_complex() => {
                match (self.refusal_of(&hosted), hosted.point) {
                    (Some(refusal), _) => [self.refused_node(refusal); 2],
                    (None, point) => {
                        self.needs_host();
                        [Reading::First, Reading::Second]
                            .map(|reading| Some(self.tap(point?, reading)))
                            .map(|tap| tap.unwrap_or_else(|| self.unreadable()))
                    }
                }
            }
            _ => return None,
        };
        let ty = Ty::Named { name: "Complex".to_owned(), id: None, arguments: vec![Ty::F64] };
        Some(Value::record(
            Kind::Struct,
            ty,
            ["re", "im"].map(str::to_owned).into_iter().zip(parts.map(Value::Number)).collect(),
        ))
    }

    /// An arithmetic operator, by the name of its method.
    pub(in crate::lower) fn complex_operator(
        &mut self,
        name: &str,
        operands: &[Value<'a>; 2],
    ) -> Option<Value<'a>> {
        let [left, right] = operands.each_ref().map(|operand| operand.ty().is_complex());
        let suffix = match (left, right) {
            (true, true) => "",
            (true, false) => "_real",
            (false, true) => "_from_real",
            (false, false) => return None,
        };
        // What has no declared type may be complex too, and only a derivative makes that worth a risk.
        let is_real = |operand: &Value<'a>| {
            operand.ty().is_complex()
                || operand.is_float()
                || self.any_active(operands) && self.may_be_number(operand)
        };
        operands
            .iter()
            .all(is_real)
            .then(|| self.complex_model(&format!("{name}{suffix}"), operands))?
    }

    pub(in crate::lower) fn complex_method(
        &mut self,
        name: &str,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        operands[0].ty().is_complex().then(|| self.complex_model(name, operands))?
    }

    /// `Complex::new` and its kin.
    pub(super) fn complex_function(&mut self, call: Call<'a, '_>, name: &str) -> Option<Value<'a>> {
        let is_known = |argument: &Value<'a>| {
            argument.is_float() || argument.ty().is_complex() || self.any_active(call.arguments)
        };
        let value = call
            .arguments
            .iter()
            .all(is_known)
            .then(|| self.complex_model(name, call.arguments))??;
        if value.ty().is_complex() && self.library.models_of(self.here.body).is_none() {
            self.expect(call.expr.and_then(|expr| self.point(expr, Role::Type)), COMPLEX);
        }
        Some(value)
    }

    fn complex_model(&mut self, name: &str, operands: &[Value<'a>]) -> Option<Value<'a>> {
        let model = self
            .library
            .model(Models::Complex, name)
            .filter(|model| model.parameters.len() == operands.len())?;
        if !self.any_active(operands)
            && operands.iter().any(|operand| matches!(operand, Value::Hosted(_)))
        {
            return None;
        }
        let operands = operands.iter().zip(&model.parameters).map(|(operand, ty)| match ty {
            Ty::F64 => Some(Value::Number(self.number(operand))),
            Ty::Whole(integer) => Some(Value::Whole(self.whole(operand), *integer)),
            _ => self.as_complex(operand),
        });
        let operands = operands.collect::<Option<Vec<Value<'a>>>>()?;
        self.doubt(crate::form::Doubt::First);
        Some(self.run_model(model, operands))
    }
}
