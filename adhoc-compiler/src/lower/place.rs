//! Parts of variables: fields, elements, and references to them.

use std::rc::Rc;

use quote::ToTokens;
use syn::{Error, Expr, ExprField, ExprIndex, ExprUnary, RangeLimits, Result, UnOp};

use super::Lowerer;
use super::fallback::list::List;
use super::value::{Type, Value, Variable};
use crate::body::Mention;
use crate::graph::{Comparison, NodeId};
use crate::syntax::{as_name, member_name, unwrapped};

/// A step from a value to a part of it.
#[derive(Clone, PartialEq)]
pub(super) enum Step<'a> {
    Field(String),
    Element(Value<'a>),
    /// The slice that starts there. Where it ends, only the host need know.
    From(Value<'a>),
}

/// A part of a variable that the lowering follows.
#[derive(Clone, PartialEq)]
pub(super) struct Place<'a> {
    pub cell: usize,
    pub steps: Vec<Step<'a>>,
}

impl<'a> Place<'a> {
    pub fn of(cell: usize) -> Self {
        Self { cell, steps: Vec::new() }
    }

    pub fn then(mut self, step: Step<'a>) -> Self {
        self.steps.push(step);
        self
    }

    /// The fields that lead there, up to the first index.
    pub fn fields(&self) -> Vec<String> {
        let names = self.steps.iter().map_while(|step| match step {
            Step::Field(name) => Some(name.clone()),
            Step::Element(_) | Step::From(_) => None,
        });
        names.collect()
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn field(&mut self, field: &'a ExprField) -> Result<Value<'a>> {
        let base = self.base(&field.base)?;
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
        let base = self.base(&index.expr)?;
        let (step, end) = self.index_step(&index.index)?;
        let part = match (&base, &step, end) {
            (Value::Array(elements), &Step::From(Value::Integer(start @ 0..)), end)
                if let Value::Integer(end @ 0..) =
                    end.clone().unwrap_or(Value::Integer(elements.len() as i64))
                    && let Some(part) = elements.get(start as usize..end as usize) =>
            {
                Some(Value::array(part.to_vec()))
            }
            _ => self.part(&base, &step, index)?,
        };
        part.map(Ok).unwrap_or_else(|| {
            self.host(&[base], || {
                let message = "the kernel cannot follow a derivative through this index; \
                               index an array, a slice or a `Vec`";
                Error::new_spanned(index, message)
            })
        })
    }

    /// The step that an index takes, and where it ends if it is a range that says so.
    fn index_step(&mut self, index: &'a Expr) -> Result<(Step<'a>, Option<Value<'a>>)> {
        let passive = |this: &mut Self, expr: &'a Expr| match this.expr(expr)? {
            position if this.is_active(&position) => {
                let message =
                    "a derivative cannot be followed through an index; cast it to `usize` first";
                Err(Error::new_spanned(expr, message))
            }
            position => Ok(position),
        };
        let Expr::Range(range) = unwrapped(index) else {
            return Ok((Step::Element(passive(self, index)?), None));
        };
        let start =
            range.start.as_ref().map_or(Ok(Value::Integer(0)), |start| passive(self, start))?;
        let end =
            match (range.end.as_ref().map(|end| passive(self, end)).transpose()?, range.limits) {
                (Some(Value::Integer(last)), RangeLimits::Closed(_)) => {
                    Some(Value::Integer(last + 1))
                }
                (end, _) => end,
            };
        Ok((Step::From(start), end))
    }

    /// `None` if the host must find it.
    pub(super) fn part(
        &mut self,
        whole: &Value<'a>,
        step: &Step<'a>,
        written: &dyn ToTokens,
    ) -> Result<Option<Value<'a>>> {
        match (whole, step) {
            (_, Step::Field(name)) => Ok(whole.field(name)),
            (Value::Array(elements), Step::Element(Value::Integer(position))) => {
                // Out of bounds, the host panics if the line is reached.
                let element = usize::try_from(*position).ok().and_then(|k| elements.get(k));
                self.plan.has_effects |= element.is_none();
                Ok(Some(element.cloned().unwrap_or(Value::Never)))
            }
            (Value::List(_), _) | (Value::Array(_), Step::From(_)) => {
                self.list_part(whole, step, written)
            }
            (Value::Array(_), _) if self.is_long(whole) || whole.has_list() => {
                self.list_part(whole, step, written)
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

    /// What `value` refers to, if it is a reference; otherwise itself.
    pub(super) fn referent(
        &mut self,
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let Value::Reference(place) = value else { return Ok(value.clone()) };
        let inner = self.read(place, written)?.unwrap_or(Value::Hosted);
        self.referent(&inner, written)
    }

    /// The value that a field, an index or a `*` applies to.
    pub(super) fn base(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        match self.borrowed(expr)? {
            // Without a variable to lend, a method on the part could change it unseen.
            value @ Value::Reference(_) if Mention::of(expr).is_none() => {
                self.host(&[value], || unfollowed(expr))
            }
            value => self.referent(&value, expr),
        }
    }

    /// `None` if the way there leads through something that only the host has.
    pub(super) fn read(
        &mut self,
        place: &Place<'a>,
        written: &dyn ToTokens,
    ) -> Result<Option<Value<'a>>> {
        place.steps.iter().try_fold(Some(self.cells[place.cell].clone()), |whole, step| {
            whole.map_or(Ok(None), |whole| self.part(&whole, step, written))
        })
    }

    /// `&mut expr`, or `expr` as the receiver of a method that takes `&mut self`.
    pub(super) fn borrow_mutably(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        if Mention::of(expr).is_none() {
            return self.lend_mutably(expr);
        }
        let Some(place) = self.locate_through(expr)? else { return Ok(Value::Hosted) };
        match self.read(&place, expr)? {
            Some(closure @ Value::Closure(_)) => Ok(closure),
            Some(value) if !matches!(value, Value::Sequence(..) | Value::Stream(_)) => {
                Ok(Value::Reference(Rc::new(place)))
            }
            None if self.may_be_listed(&place) => Ok(Value::Reference(Rc::new(place))),
            value => {
                self.lend_part(place.cell, &place.fields());
                self.host(value.as_slice(), || unfollowed(expr))
            }
        }
    }

    /// A mutable borrow that only the host can follow.
    pub(super) fn lend_mutably(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let value = self.expr(expr)?;
        if let Value::Closure(_) = value {
            return Ok(value);
        }
        let borrowed = self.host(&[value], || unfollowed(expr))?;
        Mention::of(expr).iter().for_each(|used| self.lend_mention(used));
        Ok(borrowed)
    }

    /// Evaluates the indices in `expr`. `None` if it is not part of a variable that can change.
    pub(super) fn locate(&mut self, expr: &'a Expr) -> Result<Option<Place<'a>>> {
        let (base, step) = match unwrapped(expr) {
            Expr::Field(field) => {
                (self.locate_through(&field.base)?, Step::Field(member_name(&field.member)))
            }
            Expr::Index(index) => {
                (self.locate_through(&index.expr)?, self.index_step(&index.index)?.0)
            }
            Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr: pointer, .. }) => {
                return self.expr(pointer).and_then(|pointer| self.follow(pointer, expr));
            }
            other => {
                if let Some(&Variable::Cell(cell)) =
                    as_name(other).and_then(|name| self.here.scope.find(name))
                {
                    return Ok(Some(Place::of(cell)));
                }
                return self.expr(other).and_then(|value| self.follow(value, expr));
            }
        };
        Ok(base.map(|base| base.then(step)))
    }

    /// [`Self::locate`], going on through a reference that is stored there.
    fn locate_through(&mut self, expr: &'a Expr) -> Result<Option<Place<'a>>> {
        let Some(place) = self.locate(expr)? else { return Ok(None) };
        Ok(Some(match self.read(&place, expr)? {
            Some(Value::Reference(target)) => Rc::unwrap_or_clone(target),
            _ => place,
        }))
    }

    fn follow(&mut self, pointer: Value<'a>, written: &Expr) -> Result<Option<Place<'a>>> {
        match pointer {
            Value::Reference(place) => Ok(Some(Rc::unwrap_or_clone(place))),
            _ => self.host(&[pointer], || untracked(written)).map(|_| None),
        }
    }

    pub(super) fn store(
        &mut self,
        place: Option<Place<'a>>,
        value: Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<()> {
        let Some(place) = place else {
            return self.host(&[value], || untracked(written)).map(drop);
        };
        if self.is_active(&value) {
            self.presume_lists(&place, 0, written)?;
        }
        match self.steps_to_list(&place, &value) {
            Some(count) => self.store_in_list(&place, count, &value, written),
            None => {
                let own = self.copied(value);
                self.replace(&place, &own, written)
            }
        }
    }

    /// [`Self::store`] where the way leads through no list.
    pub(super) fn replace(
        &mut self,
        place: &Place<'a>,
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<()> {
        let whole = self.cells[place.cell].clone();
        self.cells[place.cell] = self.with_part(whole, &place.steps, value, written)?;
        Ok(())
    }

    /// `whole`, with `value` at the end of `steps`.
    fn with_part(
        &mut self,
        mut whole: Value<'a>,
        steps: &[Step<'a>],
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let Some((step, rest)) = steps.split_first() else {
            return Ok(match whole {
                // It has the same type, and so is a list too.
                Value::List(old) if value.is_opaque() => {
                    List::value(old.item.without_derivatives(), None)
                }
                _ => value.clone(),
            });
        };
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

pub(super) fn untracked(place: &dyn ToTokens) -> Error {
    let message = "a differentiated value cannot be followed into this; keep it in a local variable, \
                   or in a tuple, array, struct or `Vec` whose type or contents are written out in one";
    Error::new_spanned(place, message)
}

pub(super) fn unfollowed(place: &Expr) -> Error {
    let message = "the kernel cannot follow this mutable borrow of a differentiated value; \
                   compute its new value, and assign that";
    Error::new_spanned(place, message)
}
