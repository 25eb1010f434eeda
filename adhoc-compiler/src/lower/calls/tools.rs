//! The library's own functions: its primitives, `smooth`, `linear` and `find_root`.

use adhoc_core::rules::{Binary, Unary};

use super::Call;
use crate::form::{Doubt, Reading};
use crate::graph::{Node, NodeId, Primitive, Source};
use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::library::Models;
use crate::lower::loops::Rounds;
use crate::lower::value::Value;
use crate::syntax::Role;
use crate::types::{Container, Ty};

impl<'a> Lowerer<'a> {
    /// The function with this path in `adhoc`.
    pub(super) fn tool(&mut self, call: Call<'a, '_>, path: &str) -> Option<Value<'a>> {
        let is_active = self.any_active(call.arguments);
        let is_known =
            is_active || call.arguments.iter().all(|argument| matches!(argument, Value::Number(_)));
        let value = match path.split_once("::") {
            _ if !is_known => return None,
            None => self.primitive(
                Primitive::function(path).filter(|own| own.arity() == call.arguments.len())?,
                call.arguments,
            ),
            Some(("smooth", name)) => {
                let model = self.library.model(Models::Smooth, name)?;
                let arguments = call.arguments.iter().map(|argument| match argument {
                    Value::Hosted(_)
                        if argument.ty().item() == Ty::Unknown && name != "survival" =>
                    {
                        Value::Number(self.number(argument))
                    }
                    _ => argument.clone(),
                });
                let arguments = arguments.collect();
                self.run_model(model, arguments)
            }
            Some(("linear", name)) => self.linear(call, name)?,
            Some(_) => self.root(call)?,
        };
        // A function with no attribute may hide one of these that a glob has imported.
        if call.path.path.segments[0].ident != "adhoc" {
            if path.contains("::") { self.doubt(Doubt::First) } else { self.note_call(call.expr) }
        }
        Some(value)
    }

    /// The host decides whether there is a solution, and the model gives its derivatives.
    fn linear(&mut self, call: Call<'a, '_>, name: &str) -> Option<Value<'a>> {
        let model = self.library.model(Models::Linear, name)?;
        let written = call.expr.into_iter().flat_map(|expr| match expr {
            syn::Expr::Call(call) => call.args.iter().collect(),
            _ => Vec::new(),
        });
        let arguments = call
            .arguments
            .iter()
            .zip(written.map(Some).chain(std::iter::repeat(None)))
            .zip(&model.parameters);
        let arguments = arguments.map(|((argument, written), ty)| match ty {
            Ty::Whole(_) => Value::size(self.whole(argument)),
            _ => self.readable_list(argument, written),
        });
        let arguments = arguments.collect();
        let value = self.run_model(model, arguments);
        self.is_inexact = true;
        self.frames.plan.reads_parts = true;
        Some(if name == "product" { value } else { self.perhaps(value) })
    }

    /// A list of numbers whose items a model can read. The host copies those that only it has.
    fn readable_list(&mut self, list: &Value<'a>, written: Option<&'a syn::Expr>) -> Value<'a> {
        let (list, zero) = (self.referent(list), self.graph.integer(0));
        let first = self.item(&list, zero);
        if self.length(&list).is_some()
            && matches!(first, Value::Number(_) | Value::Literal(_) | Value::Never)
        {
            return list;
        }
        let Some(point) = written.and_then(|written| self.point(written, Role::Control)) else {
            return list;
        };
        let (length, empty) = (self.count_at(point), self.empty_list(Ty::F64, Container::Vec));
        let item = &mut |this: &mut Self, position: NodeId| {
            let (frame, item) =
                (this.round_frame(point, position, false), this.item(&list, position));
            let point = this.point_in(
                frame,
                this.here.body.id,
                crate::syntax::Spot::FUNCTION.site(Role::Value),
            );
            let item = this.tapped(item, Some(point));
            Value::Number(this.number(&item))
        };
        self.filled(empty, length, item).value()
    }

    /// The host's root. Each Newton step leaves its value alone, and makes one more order right.
    fn root(&mut self, call: Call<'a, '_>) -> Option<Value<'a>> {
        let [residual, _] = call.arguments else { return None };
        let Value::Closure(closure) = self.referent(residual) else { return None };
        if !closure.written.is_empty() {
            return Some(self.opaque(call.arguments, Ty::Unknown, "find_root", || "a residual that changes what it captures cannot be differentiated; make it a pure function of its argument".to_owned()));
        }
        self.frames.plan.reads_parts = true;
        let root = match call.expr.and_then(|expr| self.point(expr, Role::Type)) {
            Some(point) => self.tap(point, Reading::First),
            None => self.number(&Hosted::default().value()),
        };
        // The host ends with a call at the root, whose taps serve each call here.
        let last = self.calls(residual).map(|count| self.graph.offset(count, -1));
        let at = |this: &mut Self, x: NodeId| {
            let value = this.apply_again(residual, vec![Value::Number(x)], last);
            this.number(&value)
        };
        let seed = self.graph.input(Source::Seed(self.graph.len()));
        let moving = self.graph.binary(Binary::Add, root, seed);
        let moved = at(self, moving);
        let (slope, x) =
            (self.graph.insert(Node::Slope(moved, seed)), self.lasting_cell(Value::Number(root)));
        let steps =
            Rounds::counted(self.graph.source(Source::Order), "the Newton steps of `find_root`");
        self.rounds(&steps, &mut |this, _, _| {
            let old = this.number(&this.cells[x].clone());
            // It is differentiated from the first round on, so that no part of it is left to the host.
            let old = this.graph.binary(Binary::Add, old, seed);
            let residual = at(this, old);
            let fixed = this.graph.unary(Unary::Detach, residual);
            let change = this.graph.binary(Binary::Sub, residual, fixed);
            let step = this.graph.binary(Binary::Div, change, slope);
            this.cells[x] = Value::Number(this.graph.binary(Binary::Sub, old, step));
        });
        Some(self.perhaps(self.cells[x].clone()))
    }
}
