//! Which annotated method or associated function a call runs.

use syn::Expr;

use crate::catalogue::{FunctionId, Receiver};
use crate::form::{Doubt, Expected, Round};
use crate::lower::Lowerer;
use crate::lower::frames::Point;
use crate::lower::hosted::Hosted;
use crate::lower::value::Value;
use crate::syntax::{Role, Spot};
use crate::types::{Callee, Owner, Ty};

impl<'a> Lowerer<'a> {
    /// Calls `name` of `owner`, whose type is `declared` where the call is written. `None` if that is
    /// not annotated. An operand that may be borrowed mutably is given as a `&mut`.
    pub(super) fn dispatch(
        &mut self,
        expr: Option<&'a Expr>,
        [declared, owner]: [&Ty; 2],
        name: &str,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (declarations, near) = (self.library.declarations, self.here.body.id.item);
        let types: Vec<Ty> = operands.iter().map(|operand| self.referent(operand).ty()).collect();
        // Generic code calls the method of its bound, whatever others the type has.
        let callee = match declared.peeled() {
            Ty::Parameter(..) => declarations.narrowed(
                &declarations.callee(declared, name, Some(&types), near),
                owner,
                &types,
                near,
            ),
            _ => declarations.callee(owner, name, Some(&types), near),
        };
        let (is_active, first) = (self.any_active(operands), *callee.candidates.first()?);
        let point = expr
            .and_then(|expr| self.point(expr, Role::Control))
            .filter(|_| callee.route.is_some());
        let is_sure = callee.is_certain && !callee.is_dynamic;
        if !is_sure && !is_active {
            return None;
        }
        if callee.is_dynamic {
            let Some(point) = point else {
                let message = format!(
                    "the kernel cannot tell here which `{name}` this is; declare the type that it is called on, and call it outside any closure"
                );
                return Some(self.opaque(operands, Ty::Unknown, name, || message));
            };
            self.expect(Some(point), Expected::Callee);
            return Some(self.candidates(&callee, &callee.candidates, point, owner, operands));
        }
        if !is_sure {
            self.expect(point, Expected::Callee);
        } else if !matches!(declared.peeled(), Ty::Parameter(..))
            && !matches!(declarations.functions[&first].owner, Owner::Inherent(_))
        {
            // A method of the type's own, in an `impl` with no attribute, would hide that of a trait.
            self.doubt(Doubt::First);
        }
        let round = if is_sure { Round::Only } else { Round::Callee(first) };
        let frame = point.zip(callee.route).map(|(point, route)| self.enter(point, round, route));
        let (operands, bindings) =
            (self.received(first, operands), self.owner_bindings(first, owner));
        Some(self.inline_or_host(first, frame, operands, bindings))
    }

    /// Lowers each of `rest`, for the rows in which the host finds that it is the one.
    fn candidates(
        &mut self,
        callee: &Callee,
        rest: &[FunctionId],
        point: Point,
        owner: &Ty,
        operands: &[Value<'a>],
    ) -> Value<'a> {
        let (&id, later) = rest.split_first().expect("it has a candidate");
        let frame = self.enter(point, Round::Callee(id), callee.route.unwrap_or_default());
        let mask = match later {
            [] => self.graph.truth(true),
            _ => self.is_set_at(self.point_in(frame, id, Spot::FUNCTION.site(Role::Control))),
        };
        self.needs_host();
        let run = |this: &mut Self| {
            let (outer, mut operands) =
                (this.candidate.replace(frame.id), this.received(id, operands));
            // Its own signature tells what the object is.
            if let (Some(Value::Hosted(object)), Some(_)) =
                (operands.first(), this.library.declarations.functions[&id].receiver)
            {
                operands[0] = Hosted { ty: Ty::Unknown, ..(**object).clone() }.value();
            }
            let value = this.inline(id, Some(frame), operands, this.owner_bindings(id, owner));
            this.candidate = outer;
            value
        };
        self.branch(mask, run, |this| {
            this.nested(|this| this.candidates(callee, later, point, owner, operands))
        })
    }

    /// `operands`, with the receiver as the function takes it.
    fn received(&mut self, id: FunctionId, operands: &[Value<'a>]) -> Vec<Value<'a>> {
        let mut operands = operands.to_vec();
        match (self.library.declarations.functions[&id].receiver, operands.first().cloned()) {
            (Some(Receiver::Mutable), Some(Value::Reference(_))) | (None, _) | (_, None) => {}
            (Some(Receiver::Mutable), Some(Value::Hosted(hosted)))
                if !hosted.origins.is_empty()
                    && matches!(hosted.ty, Ty::Reference(..) | Ty::Unknown) => {}
            (Some(Receiver::Mutable), Some(value)) => operands[0] = self.temporary(value),
            (Some(Receiver::Shared), Some(value)) => operands[0] = self.referent(&value),
            (Some(Receiver::Value), Some(value)) => {
                let value = self.referent(&value);
                operands[0] = self.copied(&value);
            }
        }
        operands
    }
}
