//! Parts of variables: fields, items, and references to them.

use std::rc::Rc;

use syn::{Expr, ExprField, ExprIndex, ExprUnary, UnOp};

use super::Lowerer;
use super::hosted::Hosted;
use super::value::{Kind, Value, Variable};
use crate::form::{Doubt, Expected};
use crate::graph::{NodeId, WholeOp};
use crate::syntax::{Role, as_name, member_name, unwrapped};
use crate::types::Ty;

/// A step from a value to a part of it.
#[derive(Clone, PartialEq)]
pub(super) enum Step {
    Field(String),
    /// With the flag, the first of two indices of a matrix.
    Item(NodeId, bool),
    /// From there, and up to there if that is known. Only the last step is one.
    Slice(NodeId, Option<NodeId>),
}

impl Step {
    pub fn nodes(&mut self) -> Vec<&mut NodeId> {
        match self {
            Self::Field(_) => Vec::new(),
            Self::Item(position, _) => vec![position],
            Self::Slice(start, end) => [start].into_iter().chain(end).collect(),
        }
    }
}

/// A part of a variable that can change.
#[derive(Clone, PartialEq)]
pub(super) struct Place {
    pub cell: usize,
    pub steps: Vec<Step>,
}

impl Place {
    pub fn of(cell: usize) -> Self {
        Self { cell, steps: Vec::new() }
    }

    pub fn field(&self, name: &str) -> Self {
        Self { cell: self.cell, steps: [&self.steps[..], &[Step::Field(name.to_owned())]].concat() }
    }

    /// The fields that lead there, up to the first index.
    pub fn fields(&self) -> Vec<String> {
        let names = self.steps.iter().map_while(|step| match step {
            Step::Field(name) => Some(name.clone()),
            Step::Item(..) | Step::Slice(..) => None,
        });
        names.collect()
    }
}

/// What an expression stands for before it is read.
#[derive(Clone)]
pub(super) enum Located<'a> {
    Place(Place),
    /// It is not in a variable that can change.
    Value(Value<'a>),
}

impl<'a> Lowerer<'a> {
    /// Evaluates the indices in `expr`.
    pub(super) fn locate(&mut self, expr: &'a Expr) -> Located<'a> {
        match unwrapped(expr) {
            Expr::Field(field) => self.locate_field(field),
            Expr::Index(index) => self.locate_item(index),
            Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr: pointer, .. }) => {
                let located = self.locate(pointer);
                let is_own = matches!(self.type_of(pointer), Ty::Named { .. });
                match self.contents(&located) {
                    Value::Reference(place) => Located::Place((*place).clone()),
                    Value::Hosted(hosted) => {
                        Located::Value(hosted.part(self.type_of(expr), None).value())
                    }
                    value @ Value::Record(_) if is_own => Located::Value(self.dereferenced(&value)),
                    // A shared reference or a box, unless it has its own `Deref`.
                    value => {
                        if matches!(value, Value::Record(_))
                            && *self.here.body.ty(pointer) == Ty::Unknown
                        {
                            self.doubt(Doubt::First);
                        }
                        located
                    }
                }
            }
            other => match as_name(other).and_then(|name| self.here.scope.find(name)) {
                Some(&Variable::Cell(cell)) => Located::Place(Place::of(cell)),
                Some(Variable::Fixed(value)) => Located::Value(value.clone()),
                None => Located::Value(self.borrowed(other)),
            },
        }
    }

    /// [`Self::locate`] for what is assigned or borrowed mutably.
    pub(super) fn locate_mutably(&mut self, expr: &'a Expr) -> Located<'a> {
        let mut inner = unwrapped(expr);
        while let Expr::Field(ExprField { base, .. }) | Expr::Index(ExprIndex { expr: base, .. }) =
            inner
        {
            if let Expr::Index(index) = inner {
                self.mutated.insert(index);
            }
            inner = unwrapped(base);
        }
        self.locate(expr)
    }

    /// [`Self::locate`], going on through the references that are stored there.
    pub(super) fn locate_through(&mut self, expr: &'a Expr) -> (Located<'a>, Value<'a>) {
        let mut located = Located::Value(Value::Never);
        self.at(expr, |this| (located = this.locate(expr), Value::Never).1);
        loop {
            match self.contents(&located) {
                Value::Reference(place) => located = Located::Place((*place).clone()),
                Value::Hosted(hosted) if hosted.ty == Ty::Unknown => {
                    return (
                        located,
                        Hosted { ty: self.type_of(expr), ..(*hosted).clone() }.value(),
                    );
                }
                value => return (located, value),
            }
        }
    }

    fn locate_field(&mut self, field: &'a ExprField) -> Located<'a> {
        let ((mut base, mut whole), name) =
            (self.locate_through(&field.base), member_name(&field.member));
        let declarations = self.library.declarations;
        let is_declared = |whole: &Value<'a>| {
            declarations
                .adt(&whole.ty())
                .map(|adt| adt.variants.iter().flat_map(|v| &v.fields).any(|f| f.name == name))
        };
        while matches!(&whole, Value::Record(record) if record.head.kind == Kind::Struct && record.get(&name).is_none())
        {
            let is_closed = matches!(&whole, Value::Record(record) if record.head.rest.is_none());
            match is_declared(&whole) {
                Some(true) => break,
                None if !is_closed && !self.dereferences(&whole) => {
                    if self.has_active_field(&whole, &name) {
                        let Some(point) = self.point(&field.base, Role::Type) else {
                            return Located::Value(self.refused("this field may be reached through a `Deref`; add `#[differentiable]` to its struct"));
                        };
                        self.expect(Some(point), Expected::Fields);
                    }
                    break;
                }
                _ => whole = self.dereferenced(&whole),
            }
            base = Located::Value(whole.clone());
        }
        match base {
            Located::Place(place) => Located::Place(place.field(&name)),
            Located::Value(_) => Located::Value(self.field(&whole, &name)),
        }
    }

    fn locate_item(&mut self, index: &'a ExprIndex) -> Located<'a> {
        let (mut base, mut whole) = self.locate_through(&index.expr);
        let key = self.expr(&index.index);
        if matches!(whole, Value::Record(_)) {
            let (declarations, types) = (self.library.declarations, [whole.ty(), key.ty()]);
            if let (Located::Place(place), true) =
                (&base, self.mutated.contains(&std::ptr::from_ref(index)))
                && let Some(id) =
                    declarations.standard_callee("IndexMut", "index_mut", &types[0], &types)
            {
                let operands = vec![Value::Reference(Rc::new(place.clone())), key];
                return match self.inline(id, None, operands, Default::default()) {
                    Value::Reference(place) => Located::Place((*place).clone()),
                    value => Located::Value(value),
                };
            }
            let operands = [whole.clone(), key.clone()];
            if let Some(id) = declarations.standard_callee("Index", "index", &types[0], &types) {
                return Located::Value(self.inline(
                    id,
                    None,
                    operands.to_vec(),
                    Default::default(),
                ));
            }
            if self.dereferences(&whole) {
                whole = self.dereferenced(&whole);
                base = Located::Value(whole.clone());
            }
        }
        let steps = match &key {
            Value::Whole(..) | Value::Hosted(_) | Value::Never => {
                vec![Step::Item(self.whole_or_unread(&key), false)]
            }
            Value::Stream(range) if let Some((start, end)) = self.bounds(range) => {
                vec![Step::Slice(start, end)]
            }
            _ if let [row, column] = key.parts()[..]
                && !self.is_active(&key) =>
            {
                vec![
                    Step::Item(self.whole_or_unread(row), true),
                    Step::Item(self.whole_or_unread(column), false),
                ]
            }
            _ => Vec::new(),
        };
        let is_listed = match &whole {
            Value::Hosted(_) => true,
            // The host is quicker to index a passive array by what only it has.
            Value::Array(_) => {
                self.is_active(&whole)
                    || matches!(base, Located::Place(_))
                    || !matches!(key, Value::Hosted(_))
            }
            _ => matches!(whole, Value::List(_) | Value::Never),
        };
        if !is_listed || steps.is_empty() {
            let message = "the kernel cannot follow a derivative through this index; index an array, a slice or a `Vec` by a `usize`";
            let lent = match &base {
                Located::Place(place) if !self.is_active(&whole) => {
                    Value::Reference(Rc::new(place.clone()))
                }
                _ => whole,
            };
            return Located::Value(
                self.opaque(&[lent, key], Ty::Unknown, "index", || message.to_owned()),
            );
        }
        self.check_step(&whole, &steps[0]);
        steps.into_iter().fold(base, |base, step| match base {
            Located::Place(place) => Located::Place(self.then(&place, step)),
            Located::Value(_) => {
                whole = self.part(&whole, &step);
                Located::Value(whole.clone())
            }
        })
    }

    /// An index that may be of any type, and is read only if a list is followed by it.
    fn whole_or_unread(&mut self, key: &Value<'a>) -> NodeId {
        let outer = std::mem::replace(&mut self.budget.wants_no_host, false);
        let position = self.whole(key);
        self.budget.wants_no_host = outer;
        if matches!(key, Value::Hosted(hosted) if hosted.named.is_none()) {
            self.needs_host();
        }
        position
    }

    /// A part of `place`. A step into a slice is one into what that is a slice of.
    pub(super) fn then(&mut self, place: &Place, mut step: Step) -> Place {
        let mut place = place.clone();
        if let Some(Step::Slice(offset, outer_end)) =
            place.steps.pop_if(|last| matches!(last, Step::Slice(..)))
        {
            step.nodes()
                .into_iter()
                .for_each(|node| *node = self.graph.whole(WholeOp::Add, *node, offset));
            if let Step::Slice(_, end) = &mut step {
                *end = end.or(outer_end);
            }
        }
        place.steps.push(step);
        place
    }

    /// An item of a list, or a `&mut` to it if `list` is one.
    pub(super) fn item_of(&mut self, list: &Value<'a>, position: NodeId) -> Value<'a> {
        self.lent_part(list, Step::Item(position, false))
    }

    /// The same for a slice.
    pub(super) fn slice_of(
        &mut self,
        list: &Value<'a>,
        start: NodeId,
        end: Option<NodeId>,
    ) -> Value<'a> {
        self.lent_part(list, Step::Slice(start, end))
    }

    fn lent_part(&mut self, list: &Value<'a>, step: Step) -> Value<'a> {
        match list {
            Value::Reference(place) => Value::Reference(Rc::new(self.then(place, step))),
            _ => self.part(list, &step),
        }
    }

    pub(super) fn part(&mut self, whole: &Value<'a>, step: &Step) -> Value<'a> {
        match *step {
            Step::Field(ref name) => self.field(whole, name),
            Step::Item(position, _) => self.item(whole, position),
            Step::Slice(start, end) => self.slice(whole, start, end),
        }
    }

    pub(super) fn field(&mut self, whole: &Value<'a>, name: &str) -> Value<'a> {
        let declarations = self.library.declarations;
        match whole {
            Value::Record(record) => match (record.get(name), &record.head.rest) {
                (Some(part), _) => part.clone(),
                (None, Some(rest)) => rest.part(declarations.part(&record.head.ty, None, name), Some(name)).value(),
                (None, None) if record.head.kind == Kind::Struct => Hosted::of(Ty::Unknown),
                (None, None) => Value::Never,
            },
            Value::Hosted(hosted) if hosted.ty.is_complex() && hosted.point.is_some() && let Some(record) = self.as_complex(whole) => self.field(&record, name),
            Value::Hosted(hosted) => hosted.part(declarations.part(&hosted.ty, None, name), Some(name)).value(),
            Value::Reference(_) => {
                let referent = self.referent(whole);
                self.field(&referent, name)
            }
            Value::Choice(mask, sides) => {
                let [a, b] = [0, 1].map(|k| self.field(&sides[k], name));
                self.merge(*mask, &a, &b)
            }
            Value::Never => Value::Never,
            _ => self.observed(std::slice::from_ref(whole), Ty::Unknown, || "the kernel cannot tell which part of a differentiated value this is; declare its type with `let`".to_owned()),
        }
    }

    pub(super) fn contents(&mut self, located: &Located<'a>) -> Value<'a> {
        match located {
            Located::Value(value) => value.clone(),
            Located::Place(place) => place
                .steps
                .iter()
                .fold(self.cells[place.cell].clone(), |whole, step| self.part(&whole, step)),
        }
    }

    /// What is at `place`, if no list is on the way there.
    pub(super) fn peek(&self, place: &Place) -> Option<&Value<'a>> {
        place.steps.iter().try_fold(&self.cells[place.cell], |whole, step| match (whole, step) {
            (Value::Record(record), Step::Field(name)) => record.get(name),
            _ => None,
        })
    }

    /// What `value` refers to, if it is a `&mut`; otherwise itself.
    pub(super) fn referent(&mut self, value: &Value<'a>) -> Value<'a> {
        let Value::Reference(place) = value else { return value.clone() };
        let inner = self.contents(&Located::Place((**place).clone()));
        self.referent(&inner)
    }

    /// `&mut expr`.
    pub(super) fn borrow_mutably(&mut self, expr: &'a Expr) -> Value<'a> {
        match self.locate_mutably(expr) {
            Located::Place(place) => Value::Reference(Rc::new(place)),
            Located::Value(Value::Hosted(hosted)) => {
                let ty = Ty::Reference(Box::new(hosted.ty.clone()), true);
                Hosted { ty, ..Rc::unwrap_or_clone(hosted) }.value()
            }
            Located::Value(value) => self.temporary(value),
        }
    }
}
