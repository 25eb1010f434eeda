//! The dispatch on kinds of expression, and the kinds that need little more.

use std::rc::Rc;

use syn::{Expr, ExprCast, ExprPath, ExprRepeat, ExprStruct, Ident, Lit};

use super::Lowerer;
use super::given::MAX_LENGTH;
use super::hosted::Hosted;
use super::library::Models;
use super::statement::MAX_CONSTANT;
use super::value::{Head, Kind, Record, Value, Variable};
use super::variants::ordering;
use crate::form::Doubt;
use crate::form::Place;
use crate::graph::known_constant;
use crate::syntax::{
    Mentions, Methods, Mode, Role, is_camel_case, is_capitalized, is_primitive_function,
    member_name, segments, text, unwrapped,
};
use crate::types::{Container, Integer, Named, Ty};

/// Integer literals up to this are exact in a slot.
const MAX_LITERAL: i64 = 1 << 53;

impl<'a> Lowerer<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Value<'a> {
        let value = self.borrowed(expr);
        let is_copied = match unwrapped(expr) {
            Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => true,
            Expr::Path(path) => {
                match path.path.get_ident().and_then(|name| self.here.scope.find(name)) {
                    Some(variable) => {
                        matches!(variable, Variable::Cell(_)) || matches!(value, Value::Closure(_))
                    }
                    None => false,
                }
            }
            _ => false,
        };
        if is_copied && !matches!(self.here.body.ty(expr), Ty::Reference(..)) {
            self.copied(&value)
        } else {
            value
        }
    }

    /// [`Self::expr`] for what is only looked at.
    pub(super) fn borrowed(&mut self, expr: &'a Expr) -> Value<'a> {
        self.at(expr, |this| {
            let (sites, expr) = (&this.here.body.sites, unwrapped(expr));
            if sites.spot(expr).and_then(|spot| sites.mode(spot)) == Some(Mode::Constant) {
                return this.constant(expr);
            }
            let value = this.untapped(expr);
            this.note_kink(expr, &value);
            this.seen(expr, value)
        })
    }

    /// Runs `lower` with `expr` to blame.
    pub(super) fn at(
        &mut self,
        expr: &'a Expr,
        lower: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        let (body, outer) = (self.here.body, self.at);
        if let Some(spot) = body.sites.spot(expr).filter(|_| self.library.is_own(body.id)) {
            self.at = Place { function: body.id, spot };
        }
        let value = self.nested(lower);
        self.at = outer;
        value
    }

    /// The `value` of `expr`, with its declared type and its tap.
    pub(super) fn seen(&mut self, expr: &'a Expr, value: Value<'a>) -> Value<'a> {
        let value = match value {
            Value::Hosted(hosted) if hosted.ty == Ty::Unknown => {
                Hosted { ty: self.type_of(expr), ..Rc::unwrap_or_clone(hosted) }.value()
            }
            Value::Number(node)
                if self.incoming.contains(&node) && !matches!(expr, Expr::Reference(_)) =>
            {
                let everywhere = self.graph.truth(true);
                self.reads_state(everywhere, node);
                value
            }
            _ => value,
        };
        self.tapped(value, self.point(expr, Role::Value))
    }

    /// An expression of constants: worked out if they are annotated, and otherwise left to rustc.
    fn constant(&mut self, expr: &'a Expr) -> Value<'a> {
        let value = self.attempt(MAX_CONSTANT, true, |this| this.untapped(expr));
        let hosted = match value {
            Some(Value::Hosted(hosted)) => Rc::unwrap_or_clone(hosted),
            Some(value) => return value,
            None => Hosted::default(),
        };
        let (ty, named) = (hosted.ty.clone().or(self.type_of(expr)), self.named_constant(expr));
        // Whether it is the `f64` or the `f32` of that name, its use shows.
        let is_familiar = |name: &Ident| {
            name.to_string().len() > 1
                && known_constant(&name.to_string()).is_some()
                && !Methods("MAX MIN").has(name)
        };
        match named {
            Some(named)
                if ty == Ty::Unknown && crate::syntax::as_name(expr).is_some_and(is_familiar) =>
            {
                Value::Literal(named)
            }
            _ => self.typed(Hosted { ty, named, ..hosted }),
        }
    }

    pub(super) fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<Value<'a>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn untapped(&mut self, expr: &'a Expr) -> Value<'a> {
        match expr {
            Expr::Lit(literal) => self.literal(&literal.lit),
            Expr::Path(path) => self.path_value(expr, path),
            Expr::Field(_)
            | Expr::Index(_)
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) => {
                let located = self.locate(expr);
                self.contents(&located)
            }
            Expr::Unary(unary) => self.unary(expr, unary),
            Expr::Binary(binary) => self.binary(expr, binary),
            Expr::Cast(cast) => self.cast(expr, cast),
            Expr::Assign(assign) => self.assignment(assign),
            Expr::Reference(reference) if reference.mutability.is_none() => match self
                .borrowed(&reference.expr)
            {
                Value::Hosted(hosted) if !matches!(hosted.ty, Ty::Unknown | Ty::Reference(..)) => {
                    Hosted { ty: hosted.ty.clone().shared(), ..Rc::unwrap_or_clone(hosted) }.value()
                }
                value => self.referent(&value),
            },
            Expr::Reference(reference) => self.borrow_mutably(&reference.expr),
            Expr::Tuple(tuple) => Value::tuple(self.exprs(&tuple.elems)),
            Expr::Array(array) => Value::array(self.exprs(&array.elems)),
            Expr::Repeat(repeat) => self.repeat(expr, repeat),
            Expr::Struct(literal) => self.structure(literal),
            Expr::Range(range) => self.range(range),
            Expr::Closure(_) => self.closure(expr),
            Expr::Call(call) => self.call(expr, call),
            Expr::MethodCall(call) => self.method_call(expr, call, false),
            Expr::Macro(invocation) => self.macro_call(expr, &invocation.mac),
            Expr::Try(question) => self.question_mark(expr, question),
            Expr::Block(block) => self.labelled_block(block),
            Expr::If(branch) => self.if_else(branch),
            Expr::Match(branch) => self.match_arms(branch),
            Expr::ForLoop(_) | Expr::Loop(_) => self.any_loop(expr),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => self.exit(expr),
            _ => {
                let mentions = Mentions::of(expr);
                if mentions.may_hide_exit {
                    self.expect_end(expr);
                }
                let place = match expr {
                    Expr::Unsafe(_) => {
                        "in `unsafe` code; call that from a function with \
                         `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`"
                    }
                    _ => "in this kind of expression",
                };
                self.host_whole(&mentions, Ty::Unknown, place)
            }
        }
    }

    pub(super) fn literal(&mut self, literal: &Lit) -> Value<'a> {
        let digits = match literal {
            Lit::Float(float) => float.base10_parse::<f64>().ok(),
            Lit::Int(whole) if whole.suffix() == "f64" => whole.base10_parse().ok(),
            Lit::Int(whole) if whole.suffix() != "f32" => {
                let integer = Integer::named(whole.suffix()).unwrap_or_default();
                return match whole.base10_parse::<i64>() {
                    Ok(value) if value.abs() < MAX_LITERAL => {
                        Value::Whole(self.graph.integer(value), integer)
                    }
                    _ => Hosted::of(Ty::Unknown),
                };
            }
            Lit::Bool(truth) => return Value::Bool(self.graph.truth(truth.value)),
            _ => None,
        };
        match (digits.map(|digits| self.graph.constant(digits)), literal.suffix()) {
            (Some(node), "") => Value::Literal(node),
            (Some(node), "f64") => Value::Number(node),
            _ => Hosted::of(Ty::Plain),
        }
    }

    pub(super) fn variable(&self, name: &Ident) -> Option<Value<'a>> {
        Some(match self.here.scope.find(name)? {
            Variable::Fixed(value) => value.clone(),
            Variable::Cell(cell) => self.cells[*cell].clone(),
        })
    }

    fn path_value(&mut self, expr: &'a Expr, path: &'a ExprPath) -> Value<'a> {
        if let Some(value) = path.path.get_ident().and_then(|name| self.variable(name)) {
            return value;
        }
        let (declarations, names) = (self.library.declarations, segments(&path.path));
        let last = &path.path.segments[path.path.segments.len() - 1].ident;
        if let Some(constant) = known_constant(&last.to_string()).filter(|_| names[0] == "f64") {
            return Value::Number(self.graph.constant(constant));
        }
        if let Some(ordering) = ordering(&path.path) {
            return Value::Whole(self.graph.integer(ordering), Integer::default());
        }
        match self.named(path) {
            Named::Unknown if names == ["None"] => self.none(),
            Named::Function(id) if declarations.functions[&id].is_constant => {
                self.constant_item(id, &Ty::Unknown)
            }
            Named::Type(ty)
                if declarations
                    .adt(&ty)
                    .is_some_and(|adt| !adt.is_enum && adt.variants[0].fields.is_empty()) =>
            {
                Value::record(Kind::Struct, ty, Vec::new())
            }
            Named::Member(ty, name) if let Some(id) = self.associated_constant(&ty, &name) => {
                self.constant_item(id, &ty)
            }
            Named::Member(ty, name)
                if ty.is_complex()
                    && Methods("I ONE ZERO").has(&name)
                    && let Some(model) =
                        self.library.model(Models::Complex, &name.to_lowercase()) =>
            {
                self.doubt(Doubt::First);
                self.run_model(model, Vec::new())
            }
            Named::Member(ty, name)
                if self.is_unit_variant(&ty, last)
                    && let Some(tag) = self.case_of(&ty, &name, true) =>
            {
                self.variant(ty, tag, Vec::new())
            }
            Named::Unknown | Named::Member(..)
                if is_capitalized(last)
                    && !matches!(self.type_of(expr), Ty::Function(..))
                    && names != ["Some"]
                    && names != ["Ok"] =>
            {
                Hosted { origins: vec![format!("static {last}.")], ..Hosted::default() }.value()
            }
            // A constant or a static need not have a capital.
            Named::Unknown
                if !is_capitalized(last)
                    && !is_primitive_function(last)
                    && names.len() == 1
                    && self.library.models_of(self.here.body).is_none() =>
            {
                Hosted { origins: vec![format!("static {last}.")], ..Hosted::default() }.value()
            }
            _ => self.closure(expr),
        }
    }

    fn is_unit_variant(&self, ty: &Ty, name: &Ident) -> bool {
        match self.library.declarations.adt(ty) {
            Some(adt) => adt
                .variants
                .iter()
                .any(|variant| name == &variant.name && variant.fields.is_empty()),
            None => ty.foreign_name().is_some() && is_camel_case(name),
        }
    }

    /// What a path that is no variable names in this call.
    pub(super) fn named(&self, path: &ExprPath) -> Named {
        match self.here.body.context().named(path) {
            Named::Member(ty, name) => Named::Member(self.actual(&ty), name),
            Named::Type(ty) => Named::Type(self.actual(&ty)),
            named => named,
        }
    }

    fn cast(&mut self, expr: &'a Expr, cast: &'a ExprCast) -> Value<'a> {
        let value = self.expr(&cast.expr);
        let (value, ty) =
            (self.referent(&value), self.actual(&self.here.body.context().ty(&cast.ty)));
        match (&value, &ty) {
            (Value::Number(_) | Value::Partly { .. } | Value::Never, Ty::F64) => value,
            (&Value::Whole(node, integer), Ty::F64)
                if !integer.is_wide()
                    || self.point(expr, Role::Value).is_none()
                    || !self.rolled.is_empty() =>
            {
                Value::Number(self.graph.float(node))
            }
            (&Value::Whole(node, own), Ty::Whole(integer)) if integer.bits < 128 => {
                let is_wider = own.bits > 0
                    && (integer.bits > own.bits && (integer.is_signed || !own.is_signed)
                        || *integer == own);
                Value::Whole(
                    if is_wider {
                        node
                    } else {
                        self.graph.cast(node, integer.bits, integer.is_signed)
                    },
                    *integer,
                )
            }
            (&Value::Number(node), Ty::Whole(integer)) if !integer.is_wide() => {
                Value::Whole(self.graph.cast(node, integer.bits, integer.is_signed), *integer)
            }
            (&Value::Bool(mask), Ty::Whole(integer)) => {
                let (one, zero) = (self.graph.integer(1), self.graph.integer(0));
                Value::Whole(self.graph.select(mask, one, zero), *integer)
            }
            // A count or an index that came from a differentiated value has no derivative.
            (Value::Hosted(hosted), Ty::F64)
                if hosted.refusal.is_some() && matches!(hosted.ty, Ty::Whole(_) | Ty::Bool) =>
            {
                Hosted::of(Ty::F64)
            }
            (
                Value::Closure(_)
                | Value::Reference(_)
                | Value::Array(_)
                | Value::List(_)
                | Value::Record(_),
                Ty::Reference(..) | Ty::Pointer(_),
            ) => value,
            (_, Ty::Whole(_)) => {
                self.observed(&[value], Ty::Unknown, String::new);
                Hosted::of(ty)
            }
            _ => self.observed(&[value], ty, || {
                "this cast would drop a derivative; a kernel computes in `f64` alone".to_owned()
            }),
        }
    }

    fn repeat(&mut self, expr: &'a Expr, repeat: &'a ExprRepeat) -> Value<'a> {
        let (item, length) = (self.expr(&repeat.expr), self.expr(&repeat.len));
        let length = match &length {
            Value::Whole(node, _) => *node,
            Value::Hosted(hosted) if hosted.named.is_some() => self.whole(&length),
            _ => self.whole(
                &Hosted { point: self.point(expr, Role::Length), ..Hosted::default() }.value(),
            ),
        };
        match self.graph.as_integer(length).map(usize::try_from) {
            Some(Ok(length @ ..=MAX_LENGTH)) => {
                Value::array((0..length).map(|_| self.copied(&item)).collect())
            }
            _ => self.repeated(&item, length, Container::Array(None)),
        }
    }

    fn structure(&mut self, literal: &'a ExprStruct) -> Value<'a> {
        let context = self.here.body.context();
        let (ty, variant) = match context.named_by(literal.qself.as_ref(), &literal.path) {
            Named::Member(ty, variant) => (self.actual(&ty), Some(variant)),
            _ => (self.actual(&context.path(&literal.path)), None),
        };
        let mut record = Record {
            head: Head { kind: Kind::Struct, ty: ty.clone(), rest: None },
            fields: Vec::new(),
        };
        for field in &literal.fields {
            let (name, value) = (member_name(&field.member), self.expr(&field.expr));
            let value = self.field_value(&ty, variant.as_deref(), &name, value);
            record.fields.push((name, value));
        }
        match literal.rest.as_ref().map(|base| self.expr(base)) {
            Some(Value::Record(base)) => {
                let kept = base.fields.iter().filter(|(name, _)| record.get(name).is_none());
                record.fields.extend(kept.cloned().collect::<Vec<_>>());
                record.head.rest.clone_from(&base.head.rest);
            }
            Some(Value::Hosted(base)) => {
                record.head.rest = Some(Rc::new(base.part(ty.clone(), None)))
            }
            Some(base) => {
                let message = || {
                    format!(
                        "the kernel cannot tell which fields of `{}` are differentiated; write them out",
                        text(&literal.path)
                    )
                };
                if let Value::Hosted(rest) = self.observed(&[base], ty.clone(), message) {
                    record.head.rest = Some(rest);
                }
            }
            None => {}
        }
        match variant.and_then(|name| self.case_of(&ty, &name, true)) {
            Some(tag) => self.variant(ty, tag, record.fields),
            None => {
                record.head.ty = self.instantiated(&ty, &record.fields);
                Value::Record(Rc::new(record))
            }
        }
    }

    /// `value` as a field of a new struct or variant.
    pub(super) fn field_value(
        &mut self,
        ty: &Ty,
        variant: Option<&str>,
        name: &str,
        value: Value<'a>,
    ) -> Value<'a> {
        let declarations = self.library.declarations;
        // A struct could write through a `&mut` when it is dropped.
        let declared = declarations.part(ty, variant, name);
        let has_numbers = |ty: &Ty| *ty == Ty::F64 || declarations.adt(ty).is_some();
        let is_reference = matches!(value, Value::Reference(_));
        let can_write = self.can_write(&value)
            || declared.any(&|ty| matches!(ty, Ty::Reference(to, true) if to.any(&has_numbers)));
        let has_drop = || declarations.standard_callee("Drop", "drop", ty, &[]).is_some();
        let remedy = if is_reference && declarations.adt(ty).is_none() {
            Some("add `#[differentiable]` to it, or keep the number itself")
        } else if (is_reference || can_write) && has_drop() {
            Some("it has a `Drop`, so do that work in a method, and call it")
        } else {
            None
        };
        if let Some(remedy) = remedy {
            return self.opaque(&[value], Ty::Unknown, "field", || {
                format!("the kernel cannot follow a `&mut` to a differentiated value into this struct; {remedy}")
            });
        }
        // A `Drop` with no attribute may write in some runs and not in others.
        if can_write {
            self.doubt(Doubt::Always);
        }
        self.coerced(value, &declared)
    }

    /// Whether some number that the kernel holds may be changed through `value`.
    fn can_write(&mut self, value: &Value<'a>) -> bool {
        match value {
            Value::Reference(_) => !matches!(self.referent(value), Value::Hosted(_)),
            Value::Closure(closure) => !closure.written.is_empty(),
            Value::Stream(_) => true,
            _ => value.parts().into_iter().any(|part| self.can_write(part)),
        }
    }

    /// `ty` with the arguments that these fields show it to have.
    pub(super) fn instantiated(&self, ty: &Ty, fields: &[(String, Value<'a>)]) -> Ty {
        let (Ty::Named { name, id, arguments }, Some(adt)) =
            (ty, self.library.declarations.adt(ty))
        else {
            return ty.clone();
        };
        let mut bindings = Default::default();
        for (field, declared) in fields.iter().filter_map(|(name, value)| {
            Some((value, adt.variants[0].fields.iter().find(|f| f.name == *name)?))
        }) {
            declared.ty.admits(&field.ty(), &mut bindings);
        }
        let argument = |(k, name): (usize, &String)| {
            bindings.get(name).or(arguments.get(k)).cloned().unwrap_or_default()
        };
        Ty::Named {
            name: name.clone(),
            id: *id,
            arguments: adt.generics.iter().enumerate().map(argument).collect(),
        }
    }
}
