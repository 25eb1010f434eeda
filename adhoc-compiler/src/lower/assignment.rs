//! Assignment, plain and compound.

use syn::{BinOp, Expr, ExprAssign, ExprBinary, Result};

use super::Lowerer;
use super::place::untracked;
use super::value::Value;
use crate::syntax::unwrapped;

impl<'a> Lowerer<'a> {
    pub(super) fn assignment(&mut self, assign: &'a ExprAssign) -> Result<Value<'a>> {
        let value = self.expr(&assign.right)?;
        self.assign(&assign.left, value)?;
        Ok(Value::unit())
    }

    fn assign(&mut self, target: &'a Expr, value: Value<'a>) -> Result<()> {
        let targets = match unwrapped(target) {
            Expr::Infer(_) => return Ok(()),
            Expr::Tuple(tuple) => &tuple.elems,
            Expr::Array(array) => &array.elems,
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => {
                let place = self.locate(target)?;
                return self.store(place, value, target);
            }
            _ => {
                self.host(&[value], || untracked(target))?;
                return self.host_whole(target, "in this kind of assignment").map(drop);
            }
        };
        let has_rest = targets.iter().any(|target| matches!(target, Expr::Range(_)));
        let mut parts: Vec<Value<'a>> = value.parts().into_iter().cloned().collect();
        if has_rest || parts.len() != targets.len() {
            parts = vec![self.host(&[value], || untracked(target))?; targets.len()];
        }
        targets.iter().zip(parts).try_for_each(|(target, part)| self.assign(target, part))
    }

    pub(super) fn compound_assignment(
        &mut self,
        binary: &'a ExprBinary,
        op: BinOp,
    ) -> Result<Value<'a>> {
        let lent_before = self.lent.len();
        let right = self.expr(&binary.right)?;
        let place = self.locate(&binary.left)?;
        let mut old = Value::Hosted;
        if let Some(place) = &place {
            old = self.read(place, &binary.left)?.unwrap_or(Value::Hosted);
            // The tap is read before the right side runs, so is stale if that could change it.
            if let Some((site, _)) = self.here.body.sites.value(&binary.left)
                && !self.lent[lent_before..].contains(&place.cell)
            {
                old = self.tapped(old, site);
            }
        } else if self.is_active(&right) {
            return Err(untracked(&binary.left));
        }
        let new = self.operate(op, (&old, &binary.left), (&right, &binary.right))?;
        self.store(place, new, &binary.left)?;
        Ok(Value::unit())
    }
}
