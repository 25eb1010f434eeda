//! Binding values to patterns. Whether a pattern matches is always for the host to say.

use std::rc::Rc;

use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Error, Expr, Ident, Pat, PatIdent, Result, ReturnType, Token};

use super::Lowerer;
use super::fallback::form::Form;
use super::fallback::list::List;
use super::passive::unreadable;
use super::place::Step;
use super::value::{Type, Value, Variable};
use crate::body::{MADE_UP, Site, bindings_in, borrows_mutably, bound_names};
use crate::graph::NodeId;
use crate::syntax::{is_capitalized, is_f64, literal_length, member_name, unwrapped_type};

/// The longest array whose elements are followed one by one.
pub(super) const MAX_LENGTH: usize = 5000;

/// A whole pattern, as its parts need to know it.
#[derive(Clone, Copy)]
struct Whole<'s> {
    bindings: &'s [(Ident, Site)],
    can_fail: bool,
}

impl<'a> Lowerer<'a> {
    /// Evaluates what `patterns` are matched against.
    pub(super) fn scrutinee(
        &mut self,
        expr: &'a Expr,
        patterns: impl IntoIterator<Item = &'a Pat>,
    ) -> Result<Value<'a>> {
        if patterns.into_iter().any(borrows_mutably) {
            self.lend_mutably(expr)
        } else {
            self.expr(expr)
        }
    }

    /// The rows in which the host found `pattern` to match.
    pub(super) fn matched(&mut self, pattern: &Pat) -> Result<NodeId> {
        let tap = self.here.body.sites.matched(pattern).and_then(|site| self.tap(site));
        Ok(self.is_set(tap.ok_or_else(|| unreadable(pattern))?))
    }

    pub(super) fn bind(&mut self, pattern: &Pat, value: Value<'a>, can_fail: bool) -> Result<()> {
        self.plan.reads_parts |= can_fail && self.is_active(&value);
        let bindings = self.here.body.sites.bindings(pattern);
        self.bind_part(pattern, value, None, Whole { bindings, can_fail })
    }

    /// Binds a parameter, whose type is not part of its pattern.
    pub(super) fn bind_typed(
        &mut self,
        pattern: &Pat,
        ty: &syn::Type,
        value: Value<'a>,
    ) -> Result<()> {
        let bindings = self.here.body.sites.bindings(pattern);
        let is_shared =
            matches!(unwrapped_type(ty), syn::Type::Reference(r) if r.mutability.is_none());
        let value = if is_shared { self.referent(&value, pattern)? } else { value };
        self.bind_part(pattern, annotated(value, ty), Some(ty), Whole { bindings, can_fail: false })
    }

    pub(super) fn declare_cell(&mut self, name: &Ident, value: Value<'a>) {
        let cell = self.new_cell(value);
        self.here.scope.declare(name, Variable::Cell(cell));
    }

    pub(super) fn new_cell(&mut self, value: Value<'a>) -> usize {
        let own = self.copied(value);
        self.owners.remove(&self.cells.len());
        self.cells.push(own);
        self.cells.len() - 1
    }

    fn bind_part(
        &mut self,
        pattern: &Pat,
        value: Value<'a>,
        ty: Option<&syn::Type>,
        whole: Whole<'_>,
    ) -> Result<()> {
        match (pattern, &value) {
            (Pat::Ident(binding), _) => {
                self.bind_name(binding, value.clone(), ty, whole);
                let inner = binding.subpat.as_ref();
                inner.map_or(Ok(()), |(_, inner)| self.bind_part(inner, value, None, whole))
            }
            (Pat::Type(typed), _) => {
                self.bind_part(&typed.pat, annotated(value, &typed.ty), Some(&typed.ty), whole)
            }
            (Pat::Paren(inner), _) => self.bind_part(&inner.pat, value, ty, whole),
            (Pat::Reference(inner), _) if inner.mutability.is_none() => {
                let value = self.referent(&value, pattern).map(|value| self.copied(value))?;
                self.bind_part(&inner.pat, value, None, whole)
            }
            (Pat::Tuple(tuple), Value::Tuple(parts)) => self.bind_each(&tuple.elems, parts, whole),
            (Pat::Slice(slice), Value::Array(parts)) => self.bind_each(&slice.elems, parts, whole),
            (Pat::Slice(slice), Value::List(list))
                if list.shadow.is_some() && !slice.elems.iter().rev().skip(1).any(is_rest) =>
            {
                for (position, inner) in (0..).map(Value::Integer).zip(&slice.elems) {
                    let step =
                        if is_rest(inner) { Step::From(position) } else { Step::Element(position) };
                    let part = self.list_part(&value, &step, pattern)?.unwrap_or(Value::Hosted);
                    self.bind_part(inner, part, None, whole)?;
                }
                Ok(())
            }
            (Pat::Tuple(tuple), Value::Reference(place))
                if !tuple.elems.iter().any(is_rest)
                    && matches!(self.referent(&value, pattern)?, Value::Tuple(_)) =>
            {
                tuple.elems.iter().enumerate().try_for_each(|(position, inner)| {
                    let part = (**place).clone().then(Step::Field(position.to_string()));
                    self.bind_part(inner, Value::Reference(Rc::new(part)), None, whole)
                })
            }
            (Pat::Struct(fields), Value::Struct(_)) => fields.fields.iter().try_for_each(|field| {
                let part = value.field(&member_name(&field.member)).unwrap_or(Value::Hosted);
                self.bind_part(&field.pat, part, None, whole)
            }),
            (Pat::TupleStruct(fields), Value::Struct(_))
                if !fields.elems.iter().any(|field| matches!(field, Pat::Rest(_))) =>
            {
                fields.elems.iter().enumerate().try_for_each(|(position, field)| {
                    let part = value.field(&position.to_string()).unwrap_or(Value::Hosted);
                    self.bind_part(field, part, None, whole)
                })
            }
            _ if self.is_active(&value)
                && !bound_names(pattern).iter().all(|n| whole.can_fail && is_capitalized(n)) =>
            {
                let message = "this pattern takes a differentiated value apart in a way that the \
                               kernel cannot follow; use one plain name, tuple or struct pattern";
                Err(Error::new_spanned(pattern, message))
            }
            _ => {
                let is_active = self.is_active(&value);
                self.release(&value);
                for binding in bindings_in(pattern) {
                    match is_active {
                        true => self.here.scope.declare(&binding.ident, Variable::Doubtful),
                        false => self.bind_name(binding, Value::Hosted, None, whole),
                    }
                }
                Ok(())
            }
        }
    }

    fn bind_each(
        &mut self,
        patterns: &Punctuated<Pat, Token![,]>,
        parts: &[Value<'a>],
        whole: Whole<'_>,
    ) -> Result<()> {
        let mut remaining = parts;
        for (position, pattern) in patterns.iter().enumerate() {
            let is_rest = is_rest(pattern);
            let count = if is_rest {
                (remaining.len() + position + 1).saturating_sub(patterns.len())
            } else {
                1
            };
            // With too few parts the pattern never matches.
            let (taken, rest) = remaining.split_at_checked(count).unwrap_or((&[Value::Never], &[]));
            let value = if is_rest { Value::array(taken.to_vec()) } else { taken[0].clone() };
            self.bind_part(pattern, value, None, whole)?;
            remaining = rest;
        }
        Ok(())
    }

    fn bind_name(
        &mut self,
        binding: &PatIdent,
        mut value: Value<'a>,
        ty: Option<&syn::Type>,
        whole: Whole<'_>,
    ) {
        let name = &binding.ident;
        if whole.can_fail && is_capitalized(name) {
            let variable = if self.is_active(&value) {
                Variable::Doubtful
            } else {
                Variable::Fixed(Value::Hosted)
            };
            self.release(&value);
            return self.here.scope.declare(name, variable);
        }
        let site = whole.bindings.iter().find(|(bound, _)| bound == name).map(|&(_, site)| site);
        if let Some(site) = site {
            value = self.tapped(value, site);
        }
        if let Some(ty) = ty {
            value = annotated(value, ty);
        }
        if let Value::Number(node, _) = value
            && !name.to_string().starts_with(MADE_UP)
        {
            self.names.push((name.unraw().to_string(), node, self.callers.is_empty()));
        }
        if binding.mutability.is_some() && binding.by_ref.is_none() {
            self.declare_cell(name, value);
            let owner = site
                .and_then(|site| self.here.body.sites.owner(site))
                .and_then(|site| self.tap(site));
            self.owners.extend(owner.map(|tap| (self.cells.len() - 1, tap)));
        } else {
            self.here.scope.declare(name, Variable::Fixed(value));
        }
    }
}

fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) => matches!(**inner, Pat::Rest(_)),
        _ => matches!(pattern, Pat::Rest(_)),
    }
}

/// [`annotated`] with the type that a function or a closure returns, if that is written.
pub(super) fn returned<'a>(value: Value<'a>, output: &ReturnType) -> Value<'a> {
    match output {
        ReturnType::Type(_, ty) => annotated(value, ty),
        ReturnType::Default => value,
    }
}

/// `value`, with what its declared type adds: that it is an `f64`, how many parts it has, or
/// that it is a list.
pub(super) fn annotated<'a>(value: Value<'a>, ty: &syn::Type) -> Value<'a> {
    let is_opaque = value.is_opaque();
    match (unwrapped_type(ty), value) {
        (syn::Type::Reference(reference), value) if reference.mutability.is_none() => {
            // A tap taken before a coercion, say from `&Box<f64>`, is of another type.
            annotated(
                if is_opaque && !is_f64(&reference.elem) { Value::Hosted } else { value },
                &reference.elem,
            )
        }
        (ty, Value::Number(node, _)) if is_f64(ty) => Value::Number(node, Type::F64),
        (syn::Type::Array(array), Value::Array(elements)) => {
            let elements = Rc::unwrap_or_clone(elements).into_iter();
            Value::array(elements.map(|element| annotated(element, &array.elem)).collect())
        }
        (syn::Type::Array(array), _)
            if is_opaque && let Some(length @ ..=MAX_LENGTH) = literal_length(&array.len) =>
        {
            Value::array(vec![annotated(Value::Hosted, &array.elem); length])
        }
        (ty, Value::List(list)) if let Form::List(item) = list.form().or(&Form::declared(ty)) => {
            List::value(*item, list.shadow.clone())
        }
        (ty, _) if is_opaque && let Form::List(item) = Form::declared(ty) => {
            List::value(*item, None)
        }
        (syn::Type::Tuple(tuple), value)
            if is_opaque
                || value.parts().len() == tuple.elems.len() && matches!(value, Value::Tuple(_)) =>
        {
            let parts = tuple.elems.iter().enumerate().map(|(position, ty)| {
                annotated(value.field(&position.to_string()).unwrap_or(Value::Hosted), ty)
            });
            Value::tuple(parts.collect())
        }
        (_, value) => value,
    }
}
