//! Whether a pattern matches, and what it binds.

use std::rc::Rc;

use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, Pat, PatIdent, Path, RangeLimits, Token};

use super::hosted::Hosted;
use super::value::{Kind, Value, Variable};
use super::variants::{SOME, case_name, ordering};
use super::{CellFacts, Lowerer};
use crate::graph::{Comparison, NodeId};
use crate::syntax::{MADE_UP, Role, bindings_in, borrows_mutably, is_capitalized, member_name};
use crate::types::Ty;

impl<'a> Lowerer<'a> {
    /// Evaluates what `patterns` are matched against.
    pub(super) fn scrutinee(
        &mut self,
        expr: &'a Expr,
        patterns: impl IntoIterator<Item = &'a Pat>,
    ) -> Value<'a> {
        let patterns: Vec<&Pat> = patterns.into_iter().collect();
        if !patterns.iter().any(|pattern| borrows_mutably(pattern)) {
            return self.expr(expr);
        }
        let lent = self.borrow_mutably(expr);
        // Any other binding would be a copy, and a reference stands for that badly.
        let mut bindings = patterns
            .into_iter()
            .flat_map(bindings_in)
            .filter(|(_, name)| !is_capitalized(&name.ident));
        if self.is_active(&lent) && bindings.all(|(_, name)| name.by_ref.is_some()) {
            return lent;
        }
        let message =
            "the kernel cannot follow `ref mut` to a differentiated value; match on `&mut` of it";
        self.opaque(&[lent], Ty::Unknown, "ref", || message.to_owned())
    }

    /// The rows in which `value` matches `pattern`.
    pub(super) fn matched(&mut self, pattern: &'a Pat, value: &Value<'a>) -> NodeId {
        let point = self.point_at(self.here.body.sites.pattern_spot(pattern), Role::Control);
        match (self.test(pattern, value), point) {
            (Some(mask), Some(point)) if self.graph.is_dynamic(mask) => self.either(mask, point),
            (Some(mask), _) => mask,
            (None, _) => {
                self.frames.plan.reads_parts |= self.is_active(value);
                self.mask(&Hosted { point, ..Hosted::default() }.value())
            }
        }
    }

    /// `None` if only the host can tell.
    fn test(&mut self, pattern: &'a Pat, value: &Value<'a>) -> Option<NodeId> {
        let value = &self.referent(value);
        let always = self.graph.truth(true);
        let mut mask = match (pattern, value) {
            (_, Value::Never) => return Some(self.graph.truth(false)),
            (Pat::Wild(_) | Pat::Rest(_), _) => always,
            (Pat::Ident(name), _) if is_capitalized(&name.ident) => {
                self.is_case(&name.ident.clone().into(), value)?
            }
            (Pat::Ident(PatIdent { subpat: None, .. }), _) => always,
            (Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }), _) => {
                self.test(inner, value)?
            }
            (
                Pat::Paren(syn::PatParen { pat, .. })
                | Pat::Reference(syn::PatReference { pat, .. })
                | Pat::Type(syn::PatType { pat, .. }),
                _,
            ) => self.test(pat, value)?,
            (Pat::Or(cases), _) => {
                let masks = cases
                    .cases
                    .iter()
                    .map(|case| self.test(case, value))
                    .collect::<Option<Vec<NodeId>>>()?;
                masks.into_iter().reduce(|a, b| self.graph.or(a, b))?
            }
            (Pat::Lit(literal), _) if value.is_scalar() => {
                let constant = self.literal(&literal.lit);
                self.compared(BinOp::Eq(Default::default()), value, &constant)?
            }
            (Pat::Range(range), _) if value.is_scalar() => {
                let below = if let RangeLimits::Closed(_) = range.limits {
                    BinOp::Le(Default::default())
                } else {
                    BinOp::Lt(Default::default())
                };
                let ends = [(&range.start, BinOp::Ge(Default::default())), (&range.end, below)];
                ends.into_iter().filter_map(|(end, op)| Some((end.as_ref()?, op))).try_fold(
                    always,
                    |all, (end, op)| {
                        let end = self.expr(end);
                        self.compared(op, value, &end).map(|mask| self.graph.and(all, mask))
                    },
                )?
            }
            (
                Pat::Path(syn::PatPath { path, .. })
                | Pat::Struct(syn::PatStruct { path, .. })
                | Pat::TupleStruct(syn::PatTupleStruct { path, .. }),
                _,
            ) => self.is_case(path, value)?,
            (Pat::Tuple(_), Value::Record(_) | Value::Hosted(_)) => always,
            (Pat::Slice(slice), Value::Array(_) | Value::List(_)) => {
                let (length, rests) =
                    (self.length(value)?, slice.elems.iter().filter(|part| is_rest(part)).count());
                let least = self.graph.integer((slice.elems.len() - rests) as i64);
                self.graph.compare(
                    if rests == 0 { Comparison::Equals } else { Comparison::AtMost },
                    least,
                    length,
                )
            }
            _ => return None,
        };
        if self.graph.as_truth(mask) != Some(false) {
            for (inner, part) in self.pattern_parts(pattern, value)? {
                mask = self.test(inner, &part).map(|other| self.graph.and(mask, other))?;
            }
        }
        Some(mask)
    }

    /// Whether `value` is the variant or the struct that `path` names.
    fn is_case(&mut self, path: &Path, value: &Value<'a>) -> Option<NodeId> {
        let name = path.segments.last()?.ident.unraw().to_string();
        let (tag, wanted) = match value {
            Value::Whole(node, _) => (*node, ordering(path)?),
            Value::Number(_) if name == "Some" || name == "None" => {
                return Some(self.graph.truth(name == "Some"));
            }
            Value::Record(record) if record.head.kind == Kind::Enum => {
                (self.tag(value)?, self.case_of(&record.head.ty, &name, path.segments.len() > 1)?)
            }
            Value::Record(record) => {
                let is_named = matches!(&record.head.ty, Ty::Named { name: own, .. } if *own == name || name == "Self");
                return is_named.then(|| self.graph.truth(true));
            }
            _ => return None,
        };
        let wanted = self.graph.integer(wanted);
        Some(self.graph.compare(Comparison::Equals, tag, wanted))
    }

    /// Each pattern directly inside `pattern`, with its part of `value`. `None` if that is not known.
    fn pattern_parts(
        &mut self,
        pattern: &'a Pat,
        value: &Value<'a>,
    ) -> Option<Vec<(&'a Pat, Value<'a>)>> {
        let seen = self.referent(value);
        // Through a `&mut`, each part is a `&mut`.
        let field = |this: &mut Self, whole: &Value<'a>, name: &str| match whole {
            Value::Reference(place) => Value::Reference(Rc::new(place.field(name))),
            _ => this.field(whole, name),
        };
        let case = |this: &mut Self, path: &Path| {
            let name = path.segments.last()?.ident.unraw().to_string();
            match &seen {
                Value::Record(record) if record.head.kind == Kind::Enum => {
                    let case = this.case_of(&record.head.ty, &name, true)?;
                    Some(field(this, value, &case_name(case)))
                }
                Value::Number(_) if name == "Some" => Some(Value::tuple(vec![seen.clone()])),
                Value::Record(_) | Value::Never => Some(value.clone()),
                _ => None,
            }
        };
        let (whole, patterns) = match (pattern, &seen) {
            (Pat::Struct(fields), _) => {
                let whole = case(self, &fields.path)?;
                return Some(
                    fields
                        .fields
                        .iter()
                        .map(|part| (&*part.pat, field(self, &whole, &member_name(&part.member))))
                        .collect(),
                );
            }
            (Pat::Slice(slice), Value::Array(_) | Value::List(_)) => {
                return self.slice_parts(&slice.elems, value);
            }
            (Pat::Slice(_), _) => return None,
            (Pat::TupleStruct(tuple), _) => (case(self, &tuple.path)?, &tuple.elems),
            (Pat::Tuple(tuple), Value::Record(_) | Value::Hosted(_) | Value::Never) => {
                (value.clone(), &tuple.elems)
            }
            (Pat::Tuple(_), _) => return None,
            _ => return Some(Vec::new()),
        };
        let before = patterns.iter().take_while(|part| !is_rest(part)).count();
        let skipped = match self.referent(&whole) {
            Value::Record(record) if record.head.rest.is_none() => {
                (record.fields.len() + 1).saturating_sub(patterns.len())
            }
            _ if before + 1 < patterns.len() => return None,
            _ => 0,
        };
        let parts = patterns.iter().enumerate().filter(|&(k, _)| k != before);
        Some(
            parts
                .map(|(k, part)| {
                    (
                        part,
                        field(
                            self,
                            &whole,
                            &(if k < before { k } else { k + skipped - 1 }).to_string(),
                        ),
                    )
                })
                .collect(),
        )
    }

    fn slice_parts(
        &mut self,
        patterns: &'a Punctuated<Pat, Token![,]>,
        list: &Value<'a>,
    ) -> Option<Vec<(&'a Pat, Value<'a>)>> {
        let before = patterns.iter().take_while(|part| !is_rest(part)).count();
        let length = self.referent(list);
        let length = self.length(&length);
        let from_end = |this: &mut Self, k: usize| {
            Some(this.graph.offset(length?, k as i64 - patterns.len() as i64))
        };
        let parts = patterns.iter().enumerate().map(|(k, pattern)| {
            let position =
                if k <= before { self.graph.integer(k as i64) } else { from_end(self, k)? };
            if k != before {
                return Some((pattern, self.item_of(list, position)));
            }
            let end = from_end(self, k + 1);
            (end.is_some() || k + 1 == patterns.len())
                .then(|| (pattern, self.slice_of(list, position, end)))
        });
        parts.collect()
    }

    pub(super) fn bind(&mut self, pattern: &'a Pat, value: Value<'a>, can_fail: bool) {
        match pattern {
            Pat::Ident(name) if can_fail && is_capitalized(&name.ident) => {
                // It may be a binding or a constant, and the two have different derivatives.
                if !self.referent(&value).is_enum() {
                    let message = "in a pattern that can fail, a capitalised name could be a constant; bind a differentiated value to a lower-case name";
                    let doubtful = if self.is_active(&value) {
                        self.refused(message)
                    } else {
                        Hosted::of(Ty::Unknown)
                    };
                    self.here.scope.declare(&name.ident, Variable::Fixed(doubtful));
                }
            }
            Pat::Ident(name) => {
                self.bind_name(pattern, name, value.clone());
                name.subpat.iter().for_each(|(_, inner)| self.bind(inner, value.clone(), can_fail));
            }
            Pat::Type(typed) => {
                let ty = self.actual(&self.here.body.context().ty(&typed.ty));
                let value = self.coerced(value, &ty);
                self.bind(&typed.pat, value, can_fail);
            }
            Pat::Paren(inner) => self.bind(&inner.pat, value, can_fail),
            Pat::Reference(inner) => {
                let referent = match self.referent(&value) {
                    Value::Hosted(hosted) => hosted.part(Ty::Unknown, None).value(),
                    referent => self.copied(&referent),
                };
                self.bind(&inner.pat, referent, can_fail);
            }
            Pat::Or(cases) if self.bind_alternatives(pattern, &cases.cases, &value) => {}
            _ => {
                match self.pattern_parts(pattern, &value).filter(|_| !matches!(pattern, Pat::Or(_)))
                {
                    Some(parts) => {
                        parts.into_iter().for_each(|(inner, part)| self.bind(inner, part, can_fail))
                    }
                    None => self.bind_hosted(pattern, &value, can_fail),
                }
            }
        }
    }

    /// Binds the names of `A(x) | B(x)`, if it is known which matches.
    fn bind_alternatives(
        &mut self,
        pattern: &'a Pat,
        cases: &'a Punctuated<Pat, Token![|]>,
        value: &Value<'a>,
    ) -> bool {
        let names: Vec<_> = bindings_in(pattern)
            .into_iter()
            .filter(|(_, name)| !is_capitalized(&name.ident))
            .collect();
        if names.is_empty() {
            return true;
        }
        let Some(masks) =
            cases.iter().map(|case| self.test(case, value)).collect::<Option<Vec<NodeId>>>()
        else {
            return false;
        };
        let mut bound = Value::Never;
        for (case, mask) in cases.iter().zip(masks).rev() {
            let (entered, frame) = (self.here.scope.enter(), self.here.frame.take());
            self.bind(case, value.clone(), true);
            let own = Value::tuple(
                names
                    .iter()
                    .map(|(_, name)| self.variable(&name.ident).unwrap_or(Value::Never))
                    .collect(),
            );
            self.here.scope.leave(entered);
            self.here.frame = frame;
            bound = self.merge(mask, &own, &bound);
        }
        for (k, (pattern, name)) in names.into_iter().enumerate() {
            let value = self.field(&bound, &k.to_string());
            self.bind_name(pattern, name, value);
        }
        true
    }

    fn bind_hosted(&mut self, pattern: &'a Pat, value: &Value<'a>, can_fail: bool) {
        let message = "this pattern takes a differentiated value apart in a way that the kernel cannot \
                       follow; use one plain name, tuple or struct pattern";
        let names = bindings_in(pattern)
            .into_iter()
            .filter(|(_, name)| !(can_fail && is_capitalized(&name.ident)));
        let names: Vec<(&Pat, &PatIdent)> = names.collect();
        let whole = match value {
            _ if names.is_empty() => return,
            Value::Hosted(_) => value.clone(),
            _ => self
                .opaque(std::slice::from_ref(value), Ty::Unknown, "match", || message.to_owned()),
        };
        let Value::Hosted(whole) = whole else { return };
        for (pattern, name) in names {
            self.bind_name(pattern, name, whole.part(Ty::Unknown, None).value());
        }
    }

    fn bind_name(&mut self, pattern: &'a Pat, binding: &PatIdent, value: Value<'a>) {
        let (spot, ty) = (
            self.here.body.sites.pattern_spot(pattern),
            self.actual(self.here.body.binding_type(pattern)),
        );
        let value = match value {
            Value::Hosted(hosted) if hosted.ty == Ty::Unknown => {
                Hosted { ty, ..(*hosted).clone() }.value()
            }
            _ => value,
        };
        let is_mutable = binding.mutability.is_some() && binding.by_ref.is_none();
        self.declare(&binding.ident, value, spot, is_mutable);
    }

    pub(super) fn declare(
        &mut self,
        name: &syn::Ident,
        value: Value<'a>,
        spot: Option<crate::syntax::Spot>,
        is_mutable: bool,
    ) {
        let value = self.tapped(value, self.point_at(spot, Role::Value));
        let is_users = self.library.models_of(self.here.body).is_none()
            && !name.to_string().starts_with(MADE_UP);
        if let (Value::Number(node) | Value::Literal(node), true) =
            (&value, is_users && name != "self")
        {
            self.form.names.push((
                crate::syntax::written_name(name),
                *node,
                self.callers.is_empty(),
            ));
        }
        if !is_mutable {
            return self.here.scope.declare(name, Variable::Fixed(value));
        }
        let value = match &value {
            Value::Stream(stream) => self.with_cursor(stream),
            _ => self.copied(&value),
        };
        let cell = self.new_cell(
            value,
            CellFacts { is_lasting: false, owner: self.point_at(spot, Role::Type) },
        );
        self.here.scope.declare(name, Variable::Cell(cell));
    }

    /// What is in an `Option` or a `Result`, if there is anything.
    pub(super) fn payload(&mut self, value: &Value<'a>) -> Value<'a> {
        match self.referent(value) {
            Value::Hosted(hosted) => {
                let ty = self.library.declarations.part(&hosted.ty, Some("Some"), "0");
                hosted
                    .part(
                        if let Ty::Reference(_, is_mutable) = hosted.ty {
                            Ty::Reference(Box::new(ty), is_mutable)
                        } else {
                            ty
                        },
                        None,
                    )
                    .value()
            }
            // `to_f64` and `T::from` are lowered as the number itself.
            number if number.is_float() => number,
            whole => {
                let case = self.field(&whole, &case_name(SOME));
                self.field(&case, "0")
            }
        }
    }
}

fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) => matches!(**inner, Pat::Rest(_)),
        _ => matches!(pattern, Pat::Rest(_)),
    }
}
