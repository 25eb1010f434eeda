//! The methods that run an iterator. Most are models; those here depend on types.

use std::rc::Rc;

use adhoc_core::rules::Binary;
use syn::Expr;

use super::adaptors::after;
use super::indexed::Extent;
use super::{Adaptor, Stream};
use crate::form::Expected;
use crate::graph::{Comparison, WholeOp};
use crate::lower::Lowerer;
use crate::lower::library::Models;
use crate::lower::lists::List;
use crate::lower::place::Place;
use crate::lower::value::Value;
use crate::syntax::{Methods, Role, code};
use crate::types::{Container, Ty};

/// Their last argument is called once on each item that they take.
const CALLING_ON_EACH: Methods =
    Methods("fold for_each any all position find find_map try_fold try_for_each");

impl<'a> Lowerer<'a> {
    /// `expr` is the call, where the user wrote it.
    pub(in crate::lower) fn consumer(
        &mut self,
        expr: Option<&'a Expr>,
        stream: &Rc<Stream<'a>>,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (ty, text) =
            (expr.map(|expr| self.type_of(expr)).unwrap_or_default(), self.text_of(expr, name));
        match (name, arguments) {
            ("sum", []) => return self.total(expr, stream, Binary::Add, &ty, &text),
            ("product", []) => return self.total(expr, stream, Binary::Mul, &ty, &text),
            ("collect", []) => return self.collect(expr, stream, &ty, &text),
            ("next", []) => return self.next(stream),
            ("len", [])
                if stream.is_indexed()
                    && let Extent::Known(length) = self.extent(stream, false) =>
            {
                return Some(Value::size(length));
            }
            ("unzip", []) | ("partition", [_]) => {
                self.expect(expr.and_then(|expr| self.point(expr, Role::Type)), Expected::List)
            }
            _ => {}
        }
        let name =
            if name == "reduce" && arguments.len() == 2 { "reduce_in_parallel" } else { name };
        let model = self
            .library
            .model(Models::Iterators, name)
            .filter(|model| model.parameters.len() == 1 + arguments.len())?;
        let count = arguments
            .last()
            .filter(|_| CALLING_ON_EACH.has(name))
            .and_then(|function| self.calls(function));
        let items = Value::Stream(
            count.map_or(stream.clone(), |count| stream.then(Adaptor::Counted(count))),
        );
        let operands =
            [items].into_iter().chain(arguments.iter().map(|argument| after(stream, argument)));
        let outer = self.loop_text.replace(text);
        let value = self.run_model(model, operands.collect());
        self.loop_text = outer;
        Some(value)
    }

    fn text_of(&self, expr: Option<&'a Expr>, name: &str) -> String {
        match expr {
            Some(Expr::MethodCall(call)) => {
                let mut source = &*call.receiver;
                while let Expr::MethodCall(inner) = source
                    && Methods::ADAPTORS.has(&inner.method)
                {
                    source = &inner.receiver;
                }
                format!("{name} over {}", code(source))
            }
            _ => name.to_owned(),
        }
    }

    /// `sum` or `product`.
    fn total(
        &mut self,
        expr: Option<&'a Expr>,
        stream: &Rc<Stream<'a>>,
        op: Binary,
        ty: &Ty,
        text: &str,
    ) -> Option<Value<'a>> {
        let is_active = self.is_active(&Value::Stream(stream.clone()));
        let (interface, name) =
            if op == Binary::Add { ("Sum", "sum") } else { ("Product", "product") };
        if let Some(id) = self
            .library
            .declarations
            .standard_callee(interface, name, ty, &[])
            .filter(|_| is_active && matches!(ty, Ty::Named { .. }))
        {
            return Some(self.inline(
                id,
                None,
                vec![Value::Stream(stream.clone())],
                Default::default(),
            ));
        }
        let first = match ty {
            Ty::Whole(integer) if !integer.is_wide() => {
                Value::Whole(self.graph.integer(i64::from(op == Binary::Mul)), *integer)
            }
            _ if *ty == Ty::F64
                || is_active
                    && (ty.is_complex() || matches!(ty, Ty::Unknown | Ty::Parameter(..))) =>
            {
                Value::Number(self.graph.constant(if op == Binary::Add { -0.0 } else { 1.0 }))
            }
            _ => return None,
        };
        let first = match ty.is_complex() {
            true => {
                let zero = Value::Number(self.graph.constant(0.0));
                self.modelled(Models::Complex, "new", &[first, zero])?
            }
            false => first,
        };
        let total = self.lasting_cell(first);
        self.drive(stream, None, text, &mut |this, item| {
            let operands = [this.cells[total].clone(), this.referent(&item)];
            this.cells[total] = match &operands {
                [_, Value::Never] => return,
                [Value::Whole(sum, integer), item] => {
                    let (item, op) = (this.whole(item), if op == Binary::Add { WholeOp::Add } else { WholeOp::Mul });
                    Value::Whole(this.graph.whole(op, *sum, item), *integer)
                }
                _ if let Some(sum) = this.complex_operator(if op == Binary::Add { "add" } else { "mul" }, &operands) => sum,
                [Value::Number(sum), item] if item.is_scalar() || matches!(item, Value::Hosted(_)) => {
                    let item = this.number(item);
                    Value::Number(this.graph.binary(op, *sum, item))
                }
                _ => this.observed(&operands, Ty::Unknown, || "the kernel can add up only numbers; use `fold` with the type's own operator".to_owned()),
            };
        });
        let total = self.cells[total].clone();
        if matches!(ty, Ty::Unknown | Ty::Parameter(..)) && total.is_float() {
            self.expect(expr.and_then(|expr| self.point(expr, Role::Type)), Expected::Number);
        }
        Some(total)
    }

    fn collect(
        &mut self,
        expr: Option<&'a Expr>,
        stream: &Rc<Stream<'a>>,
        ty: &Ty,
        text: &str,
    ) -> Option<Value<'a>> {
        let is_active = self.is_active(&Value::Stream(stream.clone()));
        match ty.peeled() {
            Ty::List(_, container) => {
                let Value::List(list) = self.collected(stream, text) else { return None };
                return Some(List { container: *container, ..(*list).clone() }.value());
            }
            Ty::Optional(inner) | Ty::Fallible(inner)
                if matches!(**inner, Ty::List(..) | Ty::Unknown) =>
            {
                let model = self.library.model(Models::Iterators, "collect_all")?;
                return Some(self.run_model(model, vec![Value::Stream(stream.clone())]));
            }
            // A name with no attribute may be an alias.
            Ty::Unknown | Ty::Named { id: None, .. } if is_active => {
                self.expect(expr.and_then(|expr| self.point(expr, Role::Type)), Expected::List)
            }
            _ => return None,
        }
        Some(self.collected(stream, text))
    }

    /// Its items in a `Vec`.
    pub(in crate::lower) fn collected(&mut self, stream: &Stream<'a>, text: &str) -> Value<'a> {
        let empty = self.empty_list(Ty::Unknown, Container::Vec);
        if stream.is_indexed()
            && let Some(count) = self.rounds_of(stream, None, text).count
        {
            let outer = self.loop_text.replace(text.to_owned());
            let list = self.filled(empty, count, &mut |this, position| this.nth(stream, position));
            self.loop_text = outer;
            return list.value();
        }
        let list = Place::of(self.lasting_cell(empty.value()));
        self.drive(stream, None, text, &mut |this, item| drop(this.push(&list, &item)));
        std::mem::replace(&mut self.cells[list.cell], Value::Never)
    }

    /// `map` on an array, or on a list that only the host has.
    pub(in crate::lower) fn mapped(&mut self, list: &Value<'a>, function: &Value<'a>) -> Value<'a> {
        if let Value::Array(items) = list {
            return Value::array(
                items.iter().map(|item| self.apply(function, vec![item.clone()], None)).collect(),
            );
        }
        let stream = self.stream(list).then(Adaptor::Map(function.clone()));
        match (self.collected(&stream, "map"), list.ty().peeled()) {
            (Value::List(mapped), Ty::List(_, container)) => {
                List { container: *container, ..(*mapped).clone() }.value()
            }
            (mapped, _) => mapped,
        }
    }

    fn next(&mut self, stream: &Stream<'a>) -> Option<Value<'a>> {
        let zero = stream.is_indexed().then(|| self.graph.integer(0))?;
        let is_left = match self.extent(stream, false) {
            Extent::Known(length) => self.graph.compare(Comparison::Below, zero, length),
            Extent::Endless => self.graph.truth(true),
            Extent::Hosted => return None,
        };
        let some = |this: &mut Self| {
            let item = this.nth(stream, zero);
            this.some(item)
        };
        Some(self.branch(is_left, some, Self::none))
    }
}
