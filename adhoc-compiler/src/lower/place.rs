//! Fields, elements and assignment.

use std::rc::Rc;

use syn::{BinOp, Error, Expr, ExprAssign, ExprBinary, ExprField, ExprIndex, RangeLimits, Result};

use super::Lowerer;
use super::scope::Variable;
use super::value::{Type, Value};
use crate::graph::{Comparison, NodeId};
use crate::syntax::{as_name, member_name, unwrapped};

/// A step from a value to a part of it.
enum Step<'a> {
    Field(String),
    Element(Value<'a>),
}

/// A part of a variable that the lowering follows.
struct Place<'a> {
    cell: usize,
    steps: Vec<Step<'a>>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn field(&mut self, field: &'a ExprField) -> Result<Value<'a>> {
        let base = self.expr(&field.base)?;
        match base.field(&member_name(&field.member)) {
            Some(value) => Ok(value),
            None if self.is_active(&base) => {
                let message = "the kernel cannot tell which part of a differentiated value this is";
                Err(Error::new_spanned(&field.member, message))
            }
            None => Ok(Value::Hosted),
        }
    }

    pub(super) fn index(&mut self, index: &'a ExprIndex) -> Result<Value<'a>> {
        let base = self.expr(&index.expr)?;
        let (position, part) = match (&base, unwrapped(&index.index)) {
            (Value::Array(elements), Expr::Range(range)) => {
                let mut end = |end: &'a Option<Box<Expr>>, absent: usize| match end {
                    Some(end) => self.expr(end),
                    None => Ok(Value::Integer(absent as i64)),
                };
                let ends = vec![end(&range.start, 0)?, end(&range.end, elements.len())?];
                let inclusive = i64::from(matches!(range.limits, RangeLimits::Closed(_)));
                let part = match ends[..] {
                    [Value::Integer(a @ 0..), Value::Integer(b @ 0..)] => {
                        elements.get(a as usize..(b + inclusive) as usize)
                    }
                    _ => None,
                };
                (Value::tuple(ends), part.map(|part| Value::array(part.to_vec())))
            }
            _ => {
                let position = self.expr(&index.index)?;
                let part = self.part(&base, &Step::Element(position.clone()), index)?;
                (position, part)
            }
        };
        part.map(Ok).unwrap_or_else(|| {
            self.host(&[base, position], || {
                let message = "the kernel cannot follow a derivative through this index; \
                               index an array by a whole number, or by literal bounds";
                Error::new_spanned(index, message)
            })
        })
    }

    /// `None` if the host must find it.
    fn part(
        &mut self,
        whole: &Value<'a>,
        step: &Step<'a>,
        written: &dyn quote::ToTokens,
    ) -> Result<Option<Value<'a>>> {
        match (whole, step) {
            (_, Step::Field(name)) => Ok(whole.field(name)),
            (Value::Array(elements), Step::Element(Value::Integer(position))) => {
                // Out of bounds, the host panics if the line is reached.
                let element = usize::try_from(*position).ok().and_then(|k| elements.get(k));
                self.plan.has_effects |= element.is_none();
                Ok(Some(element.cloned().unwrap_or(Value::Never)))
            }
            (Value::Array(elements), Step::Element(Value::Number(position, Type::Unknown)))
                if self.is_active(whole) =>
            {
                self.plan.has_effects = true;
                let mut chosen = Value::Never;
                for (k, element) in elements.iter().enumerate().rev() {
                    let is_chosen = self.is_at(*position, k);
                    chosen = self.merge(is_chosen, element, &chosen, written)?;
                }
                Ok(Some(chosen))
            }
            _ => Ok(None),
        }
    }

    fn is_at(&mut self, position: NodeId, k: usize) -> NodeId {
        let k = self.graph.constant(k as f64);
        self.graph.compare(Comparison::Equals, position, k)
    }

    /// `&mut place`, which only the host can follow.
    pub(super) fn borrow_mutably(&mut self, place: &'a Expr) -> Result<Value<'a>> {
        let value = self.expr(place)?;
        if let Value::Closure(_) = value {
            return Ok(value);
        }
        let borrowed = self.host(&[value], || {
            let message = "a differentiated value cannot be borrowed mutably; \
                           compute its new value, and assign that";
            Error::new_spanned(place, message)
        })?;
        self.lend_place(place);
        Ok(borrowed)
    }

    /// Notes that the host may change `place`.
    pub(super) fn lend_place(&mut self, place: &Expr) {
        let mut fields: Vec<String> = Vec::new();
        let mut inner = unwrapped(place);
        loop {
            inner = unwrapped(match inner {
                Expr::Field(field) => {
                    fields.insert(0, member_name(&field.member));
                    &field.base
                }
                Expr::Index(index) => {
                    fields.clear();
                    &index.expr
                }
                _ => break,
            });
        }
        if let Some(&Variable::Cell(cell)) =
            as_name(inner).and_then(|name| self.here.scope.find(name))
        {
            self.lend_part(cell, &fields);
        }
    }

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
        if let Some(Place { cell, steps }) = &place {
            old = self.cells[*cell].clone();
            for step in steps {
                old = self.part(&old, step, &binary.left)?.unwrap_or(Value::Hosted);
            }
            // The tap is read before the right side runs, so is stale if that could change it.
            if let Some((site, _)) = self.here.body.sites.value(&binary.left)
                && !self.lent[lent_before..].contains(cell)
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

    /// Evaluates the indices in `place`. `None` if it is not part of a variable that can change.
    fn locate(&mut self, place: &'a Expr) -> Result<Option<Place<'a>>> {
        let (base, step) = match unwrapped(place) {
            Expr::Field(field) => {
                (self.locate(&field.base)?, Step::Field(member_name(&field.member)))
            }
            Expr::Index(index) => {
                (self.locate(&index.expr)?, Step::Element(self.expr(&index.index)?))
            }
            other => {
                if let Some(&Variable::Cell(cell)) =
                    as_name(other).and_then(|name| self.here.scope.find(name))
                {
                    return Ok(Some(Place { cell, steps: Vec::new() }));
                }
                let value = self.expr(other)?;
                return self.host(&[value], || untracked(place)).map(|_| None);
            }
        };
        if let Step::Element(position) = &step
            && self.is_active(position)
        {
            return Err(untracked(place));
        }
        Ok(base.map(|mut base| {
            base.steps.push(step);
            base
        }))
    }

    fn store(&mut self, place: Option<Place<'a>>, value: Value<'a>, written: &Expr) -> Result<()> {
        let Some(Place { cell, steps }) = place else {
            return self.host(&[value], || untracked(written)).map(drop);
        };
        let whole = self.cells[cell].clone();
        self.cells[cell] = self.with_part(whole, &steps, &value, written)?;
        Ok(())
    }

    /// `whole`, with `value` at the end of `steps`.
    fn with_part(
        &mut self,
        mut whole: Value<'a>,
        steps: &[Step<'a>],
        value: &Value<'a>,
        written: &Expr,
    ) -> Result<Value<'a>> {
        let Some((step, rest)) = steps.split_first() else { return Ok(value.clone()) };
        match (&mut whole, step) {
            (known @ (Value::Tuple(_) | Value::Struct(_)), Step::Field(name))
                if let Some(part) = known.field(name) =>
            {
                let part = self.with_part(part, rest, value, written)?;
                *known.field_mut(name).expect("it was just found") = part;
            }
            (Value::Array(elements), Step::Element(Value::Integer(position))) => {
                match usize::try_from(*position)
                    .ok()
                    .and_then(|k| Rc::make_mut(elements).get_mut(k))
                {
                    Some(element) => {
                        *element = self.with_part(element.clone(), rest, value, written)?
                    }
                    None => self.plan.has_effects = true,
                }
            }
            (Value::Array(elements), Step::Element(Value::Number(position, Type::Unknown))) => {
                self.plan.has_effects = true;
                for (k, element) in Rc::make_mut(elements).iter_mut().enumerate() {
                    let changed = self.with_part(element.clone(), rest, value, written)?;
                    let is_chosen = self.is_at(*position, k);
                    *element = self.merge(is_chosen, &changed, element, written)?;
                }
            }
            _ => return self.host(&[whole, value.clone()], || untracked(written)),
        }
        Ok(whole)
    }
}

fn untracked(place: &Expr) -> Error {
    let message = "the kernel cannot follow a differentiated value stored here; \
                   keep it in a local variable, or in a tuple, array or struct written out in one";
    Error::new_spanned(place, message)
}
