//! The dispatch on kinds of expression, and the kinds that need little more.

use std::rc::Rc;

use syn::{Error, Expr, ExprCast, ExprPath, ExprRepeat, ExprStruct, Lit, Result};

use super::Lowerer;
use super::pattern::MAX_LENGTH;
use super::place::unfollowed;
use super::value::{Struct, Type, Value, Variable};
use crate::body::{Mode, known_constant};
use crate::syntax::{as_name, is_f64, is_integer, member_name, primitive_name, unwrapped};

/// Whole numbers up to this fit every integer type.
const ALWAYS_FITS: i64 = i8::MAX as i64;

impl<'a> Lowerer<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let value = self.borrowed(expr)?;
        // An array is copied out of a place, which may then change.
        let is_place = match unwrapped(expr) {
            _ if !self.may_fall_back => false,
            Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => true,
            other => matches!(
                as_name(other).and_then(|name| self.here.scope.find(name)),
                Some(Variable::Cell(_))
            ),
        };
        Ok(if is_place { self.copied(value) } else { value })
    }

    /// [`Self::expr`] for what is only looked at.
    pub(super) fn borrowed(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        self.nested(expr, |this| this.with_its_tap(expr))
    }

    fn with_its_tap(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let Some((site, mode)) = self.here.body.sites.value(expr) else {
            return self.untapped(expr);
        };
        let value = match mode {
            Mode::Constant => Value::Number(self.named_constant(expr, site), Type::Unknown),
            _ => self.untapped(expr).map(|value| self.tapped(value, site))?,
        };
        Ok(match (value, unwrapped(expr)) {
            (Value::Number(node, _), Expr::Cast(cast)) if is_f64(&cast.ty) => {
                Value::Number(node, Type::F64)
            }
            (value, _) => value,
        })
    }

    pub(super) fn exprs(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Result<Vec<Value<'a>>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn untapped(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        match expr {
            Expr::Lit(literal) => self.literal(&literal.lit),
            Expr::Path(path) => self.path(path),
            Expr::Paren(inner) => self.borrowed(&inner.expr),
            Expr::Unary(unary) => self.unary(unary),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Assign(assign) => self.assignment(assign),
            Expr::Field(field) => self.field(field),
            Expr::Index(index) => self.index(index),
            Expr::Reference(reference) if reference.mutability.is_none() => {
                self.borrowed(&reference.expr)
            }
            Expr::Reference(reference) => self.borrow_mutably(&reference.expr),

            Expr::Tuple(tuple) => self.exprs(&tuple.elems).map(Value::tuple),
            Expr::Array(array) => self
                .exprs(&array.elems)
                .and_then(|items| self.shortened(Value::array(items), array)),
            Expr::Repeat(repeat) => {
                self.repeat(repeat).and_then(|array| self.shortened(array, repeat))
            }
            Expr::Struct(literal) => self.structure(literal),
            Expr::Range(range) => self.range(range),
            Expr::Closure(closure) => self.closure(expr, closure),

            Expr::Call(call) => self.call(expr, call),
            Expr::MethodCall(call) => self.method_call(expr, call),
            Expr::Macro(invocation) => self.host_macro(&invocation.mac),

            Expr::Block(block) => self.labelled_block(block),
            Expr::If(branch) => self.if_else(branch),
            Expr::Match(branch) => self.match_arms(branch),
            Expr::ForLoop(each) => self.for_loop(expr, each),
            Expr::Loop(repeated) => self.open_loop(expr, repeated),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => self.exit(expr),

            Expr::Unsafe(_) => self.host_whole(
                expr,
                "in `unsafe` code; call that from a function with \
                 `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`",
            ),
            _ => self.host_whole(expr, "in this kind of expression"),
        }
    }

    fn literal(&mut self, literal: &Lit) -> Result<Value<'a>> {
        let (digits, ty) = match literal {
            Lit::Float(float) if float.suffix().is_empty() => (float.base10_parse()?, Type::Float),
            Lit::Float(float) if float.suffix() == "f64" => (float.base10_parse()?, Type::F64),
            Lit::Int(whole) if whole.suffix() == "f64" => (whole.base10_parse()?, Type::F64),
            Lit::Int(whole) if !whole.suffix().starts_with('f') => {
                let small = whole.base10_parse::<i32>().ok();
                return Ok(small.map_or(Value::Hosted, |whole| Value::Integer(whole.into())));
            }
            Lit::Bool(truth) => return Ok(Value::Mask(self.graph.truth(truth.value))),
            _ => return Ok(Value::Hosted),
        };
        Ok(Value::Number(self.graph.constant(digits), ty))
    }

    fn path(&mut self, path: &ExprPath) -> Result<Value<'a>> {
        if let Some(constant) = known_constant(&path.path) {
            return Ok(Value::Number(self.graph.constant(constant), Type::F64));
        }
        let name = path.path.get_ident().filter(|_| path.qself.is_none());
        match name.and_then(|name| self.here.scope.find(name)) {
            Some(Variable::Fixed(value)) => Ok(value.clone()),
            Some(Variable::Cell(cell)) => Ok(self.cells[*cell].clone()),
            Some(Variable::Doubtful) => {
                let message = "in a pattern that can fail, a capitalised name could be a constant; \
                               bind a differentiated value to a lower-case name";
                Err(Error::new_spanned(path, message))
            }
            None => Ok(Value::Hosted),
        }
    }

    fn cast(&mut self, cast: &'a ExprCast) -> Result<Value<'a>> {
        let value = self.expr(&cast.expr)?;
        let is_wide = matches!(
            primitive_name(&cast.ty).as_deref(),
            Some("i32" | "i64" | "usize" | "u32" | "u64")
        );
        match value {
            Value::Number(_, Type::F64) | Value::Partly { .. } if is_f64(&cast.ty) => Ok(value),
            Value::Integer(whole) if is_f64(&cast.ty) => {
                Ok(Value::Number(self.graph.constant(whole as f64), Type::F64))
            }
            Value::Integer(whole @ 0..)
                if is_wide || whole <= ALWAYS_FITS && is_integer(&cast.ty) =>
            {
                Ok(value)
            }
            Value::Mask(mask) if is_integer(&cast.ty) => {
                self.plan.decisive.push(mask);
                Ok(self.observe(&[]))
            }
            Value::Number(node, _) | Value::Partly { number: node, .. } if is_integer(&cast.ty) => {
                self.plan.decisive.push(node);
                Ok(self.observe(&[]))
            }
            _ => self.host(&[value], || {
                let message = "this cast would drop a derivative; a kernel computes in `f64` alone";
                Error::new_spanned(cast, message)
            }),
        }
    }

    fn repeat(&mut self, repeat: &'a ExprRepeat) -> Result<Value<'a>> {
        let element = self.expr(&repeat.expr)?;
        match self.expr(&repeat.len)? {
            Value::Integer(length) if let Ok(length @ ..=MAX_LENGTH) = usize::try_from(length) => {
                Ok(Value::array(vec![element; length]))
            }
            _ => self.repeated(&element, repeat),
        }
    }

    fn structure(&mut self, literal: &'a ExprStruct) -> Result<Value<'a>> {
        let mut fields: Vec<(String, Value<'a>)> = Vec::new();
        for field in &literal.fields {
            let value = match self.expr(&field.expr)? {
                // The struct could write through it when it is dropped.
                value @ Value::Reference(_) => self.host(&[value], || unfollowed(&field.expr))?,
                value => value,
            };
            fields.push((member_name(&field.member), value));
        }
        let mut is_open = false;
        if let Some(base) = &literal.rest {
            is_open = true;
            if let Value::Struct(base) = self.expr(base)? {
                let written = fields.clone();
                let kept =
                    base.fields.iter().filter(|(name, _)| written.iter().all(|w| w.0 != *name));
                fields.extend(kept.cloned());
                is_open = base.is_open;
            }
        }
        Ok(Value::Struct(Rc::new(Struct { fields, is_open })))
    }
}
