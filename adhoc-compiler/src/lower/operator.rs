//! Unary and binary operators, and assignment.

use adhoc_core::rules::Binary;
use syn::{BinOp, Expr, ExprAssign, ExprBinary, ExprUnary, UnOp};

use super::Lowerer;
use super::hosted::Hosted;
use super::place::Located;
use super::value::Value;
use crate::catalogue::Route;
use crate::form::{Doubt, Round};
use crate::graph::{Comparison, Node, NodeId, WholeOp};
use crate::syntax::{Mentions, Role, assigning_operator, is_comparison, operator_trait, unwrapped};
use crate::types::{Integer, Ty};

impl<'a> Lowerer<'a> {
    pub(super) fn unary(&mut self, expr: &'a Expr, unary: &'a ExprUnary) -> Value<'a> {
        let value = self.borrowed(&unary.expr);
        let (value, is_negation) = (self.referent(&value), matches!(unary.op, UnOp::Neg(_)));
        match value {
            Value::Never => value,
            Value::Number(node) if is_negation => Value::Number(self.graph.neg(node)),
            Value::Literal(node) if is_negation => Value::Literal(self.graph.neg(node)),
            Value::Whole(node, integer) if is_negation => {
                let zero = self.graph.integer(0);
                Value::Whole(self.graph.whole(WholeOp::Sub, zero, node), integer)
            }
            Value::Bool(mask) => Value::Bool(self.graph.not(mask)),
            _ if is_negation
                && let Some(value) = self.complex_method("neg", std::slice::from_ref(&value)) =>
            {
                value
            }
            _ => {
                let types = [self.operand_type(&unary.expr, &value)];
                let operands = [value];
                let own = is_negation
                    .then(|| self.own_operator(Some(expr), ("Neg", "neg"), &operands, &types))
                    .flatten();
                own.unwrap_or_else(|| self.unfollowed(&operands, Ty::Unknown))
            }
        }
    }

    pub(super) fn binary(&mut self, expr: &'a Expr, binary: &'a ExprBinary) -> Value<'a> {
        if let Some(op) = assigning_operator(binary.op) {
            return self.compound_assignment(expr, binary, op);
        }
        let left = self.borrowed(&binary.left);
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            let flipped = |this: &mut Self, mask: NodeId| {
                if let BinOp::Or(_) = binary.op { this.graph.not(mask) } else { mask }
            };
            let (left, mut right) = (self.mask(&left), None);
            let undecided = flipped(self, left);
            self.and_then(undecided, |this| {
                let value = this.expr(&binary.right);
                *right.insert(this.mask(&value))
            });
            let right = right.unwrap_or(left);
            return Value::Bool(if let BinOp::Or(_) = binary.op {
                self.graph.or(left, right)
            } else {
                self.graph.and(left, right)
            });
        }
        let (left, right) = (self.referent(&left), self.borrowed(&binary.right));
        let right = self.referent(&right);
        let types =
            [self.operand_type(&binary.left, &left), self.operand_type(&binary.right, &right)];
        self.operate(Some(expr), binary.op, [left, right], &types)
    }

    /// The type of `value`, behind a reference if `written` is declared to be one.
    fn operand_type(&self, written: &Expr, value: &Value<'a>) -> Ty {
        match (value.ty(), self.here.body.ty(written)) {
            (ty @ Ty::Named { .. }, Ty::Reference(..)) => ty.shared(),
            (ty, _) => ty,
        }
    }

    fn operate(
        &mut self,
        expr: Option<&'a Expr>,
        op: BinOp,
        operands: [Value<'a>; 2],
        types: &[Ty; 2],
    ) -> Value<'a> {
        let [left, right] = &operands;
        if operands.contains(&Value::Never) {
            return Value::Never;
        }
        if is_comparison(op) {
            return match (
                self.compared(op, left, right),
                expr.and_then(|expr| self.point(expr, Role::Value)),
            ) {
                (Some(mask), Some(point))
                    if self.is_inexact
                        && left.is_float()
                        && self.graph.as_truth(mask).is_none()
                        && !self.graph.is_guard(mask) =>
                {
                    let hosted = self.is_set_at(point);
                    Value::Bool(self.graph.insert(Node::Agreed(mask, hosted)))
                }
                (Some(mask), _) => Value::Bool(mask),
                (None, _) => {
                    (self.observed(&operands, Ty::Bool, String::new), Hosted::of(Ty::Bool)).1
                }
            };
        }
        let computed = match (left, right) {
            (&Value::Bool(a), &Value::Bool(b)) => self.connect(op, a, b).map(Value::Bool),
            (&Value::Whole(a, x), &Value::Whole(b, y)) => self.whole_arithmetic(op, a, b, x.or(y)),
            _ => self.arithmetic(expr, op, &operands),
        };
        let own = operator_trait(op);
        computed
            .or_else(|| self.complex_operator(own?.1, &operands))
            .or_else(|| self.own_operator(expr, own?, &operands, types))
            .unwrap_or_else(|| {
                self.unfollowed(&operands, expr.map(|expr| self.type_of(expr)).unwrap_or_default())
            })
    }

    /// Whether `value` may be an `f64`, if it is combined with one.
    pub(super) fn may_be_number(&self, value: &Value<'a>) -> bool {
        let Value::Hosted(hosted) = value else { return value.is_float() };
        let declarations = self.library.declarations;
        let has_operators = || {
            ["add", "sub", "mul", "div"]
                .iter()
                .any(|name| declarations.has_associated(name, &hosted.ty))
        };
        self.refusal_of(hosted).is_none()
            && match hosted.ty.peeled() {
                Ty::Unknown | Ty::F64 | Ty::Literal | Ty::Parameter(..) => true,
                // It may be an alias.
                Ty::Named { id: None, .. } => !hosted.ty.is_complex() && !has_operators(),
                _ => false,
            }
    }

    fn arithmetic(
        &mut self,
        expr: Option<&'a Expr>,
        op: BinOp,
        operands: &[Value<'a>; 2],
    ) -> Option<Value<'a>> {
        let op = match op {
            BinOp::Add(_) => Binary::Add,
            BinOp::Sub(_) => Binary::Sub,
            BinOp::Mul(_) => Binary::Mul,
            BinOp::Div(_) => Binary::Div,
            BinOp::Rem(_) => Binary::Rem,
            _ => return None,
        };
        let is_known =
            operands.iter().all(|value| matches!(value, Value::Number(_) | Value::Literal(_)));
        // Only loops gain by taking a constant of unknown type for a number.
        let point = expr.and_then(|expr| self.point(expr, Role::Value));
        let is_named = matches!(operands, [Value::Number(_), Value::Hosted(other)] | [Value::Hosted(other), Value::Number(_)] if other.named.is_some());
        let is_active = self.any_active(operands);
        if !operands.iter().all(|value| self.may_be_number(value))
            || !(is_known || is_active || is_named && point.is_some())
        {
            return None;
        }
        let [a, b] = [0, 1].map(|k| self.number(&operands[k]));
        let node = self.graph.binary(op, a, b);
        Some(match (operands, point) {
            ([Value::Literal(_), Value::Literal(_)], _) => Value::Literal(node),
            (_, Some(point)) if is_named && !is_active => Value::Number(self.either(node, point)),
            _ => Value::Number(node),
        })
    }

    fn whole_arithmetic(
        &mut self,
        op: BinOp,
        a: NodeId,
        b: NodeId,
        integer: Integer,
    ) -> Option<Value<'a>> {
        let op = match op {
            BinOp::Add(_) => WholeOp::Add,
            BinOp::Sub(_) => WholeOp::Sub,
            BinOp::Mul(_) => WholeOp::Mul,
            BinOp::Div(_) => WholeOp::Div,
            BinOp::Rem(_) => WholeOp::Rem,
            _ => return None,
        };
        let (is_constant, divides) = (
            self.graph.as_integer(a).and(self.graph.as_integer(b)).is_some(),
            matches!(op, WholeOp::Div | WholeOp::Rem),
        );
        // A hash has more digits than a slot holds.
        let may_be_hash = integer.is_wide() && !matches!(op, WholeOp::Add | WholeOp::Sub)
            || divides && self.graph.is_tapped(a);
        if may_be_hash && !is_constant {
            return None;
        }
        if divides {
            let zero = self.graph.integer(0);
            let is_zero = self.graph.compare(Comparison::Equals, b, zero);
            self.alert_where(crate::form::Alert::Panic, is_zero);
        }
        let node = self.graph.whole(op, a, b);
        if op == WholeOp::Sub && integer.bits > 0 && !integer.is_signed {
            let is_in_range = self.graph.compare(Comparison::AtMost, b, a);
            self.require(is_in_range);
        }
        self.graph
            .as_integer(node)
            .is_none_or(|value| value.abs() < 1 << 53)
            .then_some(Value::Whole(node, integer))
    }

    /// `None` if only the host can compare them.
    pub(super) fn compared(
        &mut self,
        op: BinOp,
        left: &Value<'a>,
        right: &Value<'a>,
    ) -> Option<NodeId> {
        let is_equality = matches!(op, BinOp::Eq(_) | BinOp::Ne(_));
        let (a, b) = match (left, right) {
            (&Value::Bool(a), &Value::Bool(b)) => return self.connect(op, a, b),
            (&Value::Whole(a, x), &Value::Whole(b, y)) => {
                let is_small = self.graph.as_integer(a).or(self.graph.as_integer(b)).is_some();
                (is_small || !x.or(y).is_wide() || !self.rolled.is_empty()).then_some((a, b))?
            }
            (Value::Number(_) | Value::Literal(_), Value::Number(_) | Value::Literal(_)) => {
                if let (Value::Literal(a), Value::Literal(b)) = (left, right)
                    && self.graph.as_constant(*a).and(self.graph.as_constant(*b)).is_none()
                {
                    self.doubt(Doubt::First);
                }
                (self.number(left), self.number(right))
            }
            (number @ Value::Number(_), other) | (other, number @ Value::Number(_))
                if self.may_be_number(other)
                    && matches!(other, Value::Hosted(h) if h.named.is_some() || h.point.is_some() && self.is_active(number)) =>
            {
                (self.number(left), self.number(right))
            }
            (&Value::Whole(..), Value::Hosted(other))
            | (Value::Hosted(other), &Value::Whole(..))
                if other.named.is_some() =>
            {
                (self.whole(left), self.whole(right))
            }
            (Value::Record(record), _)
                if is_equality
                    && left.is_enum()
                    && right.is_enum()
                    && [left, right].into_iter().any(is_bare) =>
            {
                let declarations = self.library.declarations;
                if declarations.standard_callee("PartialEq", "eq", &record.head.ty, &[]).is_some() {
                    return None;
                }
                if !declarations
                    .adt(&record.head.ty)
                    .is_some_and(|adt| adt.derives.iter().any(|name| name == "PartialEq"))
                {
                    self.doubt(Doubt::First);
                }
                (self.tag(left)?, self.tag(right)?)
            }
            _ => return None,
        };
        Some(match op {
            BinOp::Lt(_) => self.graph.compare(Comparison::Below, a, b),
            BinOp::Gt(_) => self.graph.compare(Comparison::Below, b, a),
            BinOp::Le(_) => self.graph.compare(Comparison::AtMost, a, b),
            BinOp::Ge(_) => self.graph.compare(Comparison::AtMost, b, a),
            _ => {
                let equal = self.graph.compare(Comparison::Equals, a, b);
                if matches!(op, BinOp::Eq(_)) { equal } else { self.graph.not(equal) }
            }
        })
    }

    fn connect(&mut self, op: BinOp, a: NodeId, b: NodeId) -> Option<NodeId> {
        let not_b = self.graph.not(b);
        Some(match op {
            BinOp::BitAnd(_) => self.graph.and(a, b),
            BinOp::BitOr(_) => self.graph.or(a, b),
            BinOp::BitXor(_) | BinOp::Ne(_) => self.graph.select(a, not_b, b),
            BinOp::Eq(_) => self.graph.select(a, b, not_b),
            _ => return None,
        })
    }

    /// An operator of one of the user's types, if its `impl` is annotated.
    fn own_operator(
        &mut self,
        expr: Option<&'a Expr>,
        (interface, name): (&str, &str),
        operands: &[Value<'a>],
        types: &[Ty],
    ) -> Option<Value<'a>> {
        let declarations = self.library.declarations;
        let is_own = |ty: &Ty| matches!(ty.peeled(), Ty::Named { .. });
        let is_active = self.any_active(operands);
        let is_sure = types.iter().all(|ty| *ty.peeled() != Ty::Unknown);
        if !types.iter().any(is_own) || !is_sure && !is_active {
            return None;
        }
        let id = declarations.standard_callee(interface, name, &types[0], types)?;
        let point = expr
            .and_then(|expr| self.point(expr, Role::Control))
            .filter(|_| declarations.functions[&id].has_host && self.here.generics.is_empty());
        let frame = point.map(|point| self.enter(point, Round::Only, Route::Function(id.number())));
        Some(self.inline_or_host(id, frame, operands.to_vec(), Default::default()))
    }

    fn unfollowed(&mut self, operands: &[Value<'a>], ty: Ty) -> Value<'a> {
        let is_array = |operand: &Value<'a>| matches!(operand.ty().peeled(), Ty::List(..));
        if operands.iter().any(is_array) {
            return self.observed(operands, ty, || "a derivative cannot be followed through arithmetic on whole arrays; loop over their items".to_owned());
        }
        let message = "a derivative cannot be followed through this operator; add `#[differentiable]` to its \
                       `impl` and to its type, or use `+`, `-`, `*`, `/` or `%` on `f64`";
        self.observed(operands, ty, || message.to_owned())
    }

    pub(super) fn assignment(&mut self, assign: &'a ExprAssign) -> Value<'a> {
        let value = self.expr(&assign.right);
        self.assign(&assign.left, value);
        Value::unit()
    }

    fn assign(&mut self, target: &'a Expr, value: Value<'a>) {
        let targets = match unwrapped(target) {
            Expr::Infer(_) => return,
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. })
                if !elems.iter().any(|target| matches!(target, Expr::Range(_))) =>
            {
                elems
            }
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => {
                let located = self.locate_mutably(target);
                return drop(
                    self.at(target, |this| (this.store_at(&located, value), Value::unit()).1),
                );
            }
            _ => {
                let message = "a derivative cannot be followed through this kind of assignment; assign each variable by itself";
                let refusal = self.is_active(&value).then(|| self.refusal(message));
                for used in Mentions::of(target).free {
                    if let Some(&super::value::Variable::Cell(cell)) =
                        self.here.scope.find(&used.name)
                    {
                        let refusal = refusal.or_else(|| {
                            self.is_active(&self.cells[cell]).then(|| self.refusal(message))
                        });
                        self.lend(&super::place::Place::of(cell), refusal, &mut Vec::new());
                    }
                }
                return self.effect();
            }
        };
        for (position, part) in targets.iter().enumerate() {
            let index = self.graph.integer(position as i64);
            let own = if let Expr::Array(_) = unwrapped(target) {
                self.item(&value, index)
            } else {
                self.field(&value, &position.to_string())
            };
            self.assign(part, own);
        }
    }

    fn compound_assignment(
        &mut self,
        expr: &'a Expr,
        binary: &'a ExprBinary,
        op: BinOp,
    ) -> Value<'a> {
        let before = self.cells.clone();
        let right = self.expr(&binary.right);
        let (right, located) = (self.referent(&right), self.locate_mutably(&binary.left));
        let mut old = self.contents(&located);
        // The tap is read before the right side runs, so is stale if that changed the variable.
        if !matches!(&located, Located::Place(place) if before.get(place.cell).is_some_and(|old| *old != self.cells[place.cell]))
        {
            old = self.seen(unwrapped(&binary.left), old);
        }
        let types = [old.ty(), self.operand_type(&binary.right, &right)];
        if let (Located::Place(place), Some(own)) = (&located, operator_trait(binary.op)) {
            let operands = [Value::Reference(std::rc::Rc::new(place.clone())), right.clone()];
            if self.own_operator(Some(expr), own, &operands, &types).is_some() {
                return Value::unit();
            }
        }
        // Its `AddAssign` need not do what its `Add` does.
        let is_own = matches!(types[0].peeled(), Ty::Named { id: Some(_), .. });
        let new = if is_own {
            self.unfollowed(&[old, right], types[0].clone())
        } else {
            self.operate(None, op, [old, right], &types)
        };
        let new = match new {
            Value::Hosted(hosted) if hosted.ty == Ty::Unknown && types[0] != Ty::Literal => {
                Hosted { ty: types[0].clone(), ..(*hosted).clone() }.value()
            }
            _ => new,
        };
        self.store_at(&located, new);
        Value::unit()
    }
}

/// Whether every variant that an enum may be has no fields.
fn is_bare(value: &Value<'_>) -> bool {
    matches!(value, Value::Record(record) if record.head.rest.is_none())
        && value.parts().into_iter().all(|part| part.parts().is_empty())
}
