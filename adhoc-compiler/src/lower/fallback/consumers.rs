//! The methods that run an iterator of any length.

use syn::{BinOp, Error, Expr, ExprMethodCall, GenericArgument, Result};

use super::calls::unseen;
use super::items::Items;
use super::optional::optional;
use super::stream::{Kind, Stream};
use crate::body::Methods;
use crate::graph::{Comparison, NodeId};
use crate::lower::Lowerer;
use crate::lower::passive::unreadable;
use crate::lower::pattern::annotated;
use crate::lower::sequence::Function;
use crate::lower::value::{Type, Value};
use crate::script::{Action, Shadow, Step};

/// Methods whose closure only decides something, and whose result has no derivative of its own.
const SEARCHES: Methods =
    Methods("any all position partition_point binary_search_by filter take_while skip_while find");

impl<'a> Lowerer<'a> {
    /// `None` if it is not one that is followed. `receiver` is what the first operand refers to.
    pub(in crate::lower) fn consumer(
        &mut self,
        expr: &'a Expr,
        call: &'a ExprMethodCall,
        receiver: &Value<'a>,
        operands: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let name = call.method.to_string();
        let function = || Function::last_of(call, operands);
        if !operands.iter().any(|operand| self.is_active(operand)) {
            let declared = call.turbofish.as_ref().and_then(|types| types.args.first());
            return Ok(match declared {
                Some(GenericArgument::Type(ty)) if name == "collect" => {
                    Some(annotated(self.observe(operands), ty))
                }
                _ => None,
            });
        }
        let is_list = matches!(receiver, Value::List(_) | Value::Array(_));
        let is_eager =
            matches!(receiver, Value::List(_)) || self.here.body.sites.collection(expr).is_some();
        if name == "map" && operands.len() == 2 && is_eager && (is_list || receiver.is_opaque()) {
            let Some(items) = self.stream(receiver, &call.receiver)? else { return Ok(None) };
            let (list, _) = self.mapped(&items.then(Kind::Map(function())), false, call)?;
            return Ok(Some(if is_list { list } else { self.checked(list, expr)? }));
        }
        let stream = match is_list {
            true => self.stream(receiver, &call.receiver)?.filter(|_| SEARCHES.has(&call.method)),
            false => self.receiver(&operands[0], &call.receiver)?,
        };
        let Some(stream) = stream else { return Ok(None) };

        Ok(Some(match (name.as_str(), &operands[1..]) {
            ("len", []) => self.observe(&[]),
            ("count", []) => self.items(&stream, false, call).map(|_| self.observe(&[]))?,
            ("sum", []) => self.total(&stream, BinOp::Add(Default::default()), -0.0, call)?,
            ("product", []) => self.total(&stream, BinOp::Mul(Default::default()), 1.0, call)?,
            ("collect", []) => {
                self.mapped(&stream, false, call).and_then(|(list, _)| self.checked(list, expr))?
            }
            ("for_each", [_]) => {
                let items = self.items(&stream, false, call)?;
                self.calls(&function(), None, &items, &mut |_, _, _| Ok(()))?;
                Value::unit()
            }
            ("fold", [first, _]) => {
                let items = self.items(&stream, false, call)?;
                self.folded(first.clone(), &items, &function(), None)?
            }
            ("reduce" | "max_by" | "min_by", [_]) => {
                let (list, count) = self.mapped(&stream, false, call)?;
                let [zero, one] = [0.0, 1.0].map(|number| self.graph.constant(number));
                let first = self.item(&list, zero, call)?;
                let others = Items::Strided(Box::new(Items::Of(list)), one, one);
                let keeps_greater = (name != "reduce").then_some(name == "max_by");
                optional(
                    self.folded(first, &others, &function(), keeps_greater)?,
                    self.bounded(zero, count).0,
                )
            }
            ("last", []) => {
                let (items, length) = match stream.kind {
                    Kind::Map(_) => {
                        self.mapped(&stream, false, call).map(|(list, n)| (Items::Of(list), n))?
                    }
                    _ => (self.items(&stream, false, call)?, self.known_length(&stream, call)?),
                };
                let last = self.before(length);
                let (is_there, position) = self.bounded(last, length);
                self.item_if(is_there, &items, position, call)?
            }
            ("find", [_]) if self.follows(&stream) => {
                let items = self.items(&stream, false, call)?;
                let (found, zero) = (self.filtered(items, &function())?, self.graph.constant(0.0));
                let Items::Picked(_, positions) = &found else { return Ok(None) };
                // A copy, since the list's own register was there before the loop that fills it.
                let positions = self.hold(Shadow::Copy((*positions).into()));
                let is_missing = self.is_hosted(positions);
                let is_there = self.graph.not(is_missing);
                self.item_if(is_there, &found, zero, call)?
            }
            (_, [_]) if SEARCHES.has(&call.method) => self.search(&stream, &function(), call)?,
            _ => return Ok(None),
        }))
    }

    /// `items`, which is a list or an iterator, as a list.
    pub(super) fn gathered(
        &mut self,
        items: &Value<'a>,
        call: &ExprMethodCall,
    ) -> Result<Value<'a>> {
        match self.referent(items, call)? {
            list @ (Value::List(_) | Value::Array(_)) => Ok(list),
            Value::Stream(stream) | Value::Sequence(_, stream) if self.is_active(items) => {
                Ok(self.mapped(&stream, false, call)?.0)
            }
            _ => self.host(std::slice::from_ref(items), || unreadable(&call.args)),
        }
    }

    /// `list`, once the host has checked that `expr` makes one.
    fn checked(&mut self, list: Value<'a>, expr: &Expr) -> Result<Value<'a>> {
        if !self.is_active(&list) {
            return Ok(self.observe(&[]));
        }
        let tap = self.here.body.sites.collection(expr).and_then(|site| self.tap(site));
        self.act(Action::Measure {
            length: tap.ok_or_else(|| unreadable(expr))?,
            must_be_known: false,
        });
        Ok(list)
    }

    /// A sum or a product, added up in the kernel of the last closure.
    fn total(
        &mut self,
        stream: &Stream<'a>,
        op: BinOp,
        identity: f64,
        call: &ExprMethodCall,
    ) -> Result<Value<'a>> {
        let Kind::Map(function) = &stream.kind else { return Err(unseen(&call.method)) };
        let items = self.items(&stream.inner[0], false, call)?;
        let identity = Value::Number(self.graph.constant(identity), Type::F64);
        let cell = self.new_cell(identity);
        self.calls(function, None, &items, &mut |this, term, _| {
            // The terms may be whole numbers, and are then left alone.
            if this.is_active(&term) {
                let total = this.cells[cell].clone();
                this.cells[cell] = this.operate(op, (&total, call), (&term, function.written))?;
            }
            Ok(())
        })?;
        let total = self.cells[cell].clone();
        Ok(if self.is_active(&total) { total } else { self.observe(&[]) })
    }

    /// With `keeps_greater`, `function` compares the total with each item, and one of them is kept.
    fn folded(
        &mut self,
        first: Value<'a>,
        items: &Items<'a>,
        function: &Function<'a>,
        keeps_greater: Option<bool>,
    ) -> Result<Value<'a>> {
        let (cell, written) = (self.new_cell(first), function.written);
        let total = |this: &mut Self| this.cells[cell].clone();
        self.calls(function, Some(&total), items, &mut |this, mut result, round| {
            if let Some(keeps_greater) = keeps_greater {
                let (equal, ordering) = (this.graph.constant(0.0), this.number(&result, written)?);
                let is_greater = this.graph.compare(Comparison::Below, equal, ordering);
                let mut sides = [total(this), this.nth(items, round, written)?];
                sides.rotate_left(usize::from(!keeps_greater));
                result = this.merge(is_greater, &sides[0], &sides[1], written)?;
            }
            // A list that is handed on as it came is still the cell's own.
            if result != this.cells[cell] {
                this.cells[cell] = this.copied(result);
            }
            Ok(())
        })?;
        Ok(total(self))
    }

    /// An `Option` of one item.
    fn item_if(
        &mut self,
        is_there: NodeId,
        items: &Items<'a>,
        n: NodeId,
        call: &ExprMethodCall,
    ) -> Result<Value<'a>> {
        let item = self.nth(items, n, call)?;
        let item =
            if item.borrows() { item } else { self.merge(is_there, &item, &Value::Hosted, call)? };
        Ok(optional(item, is_there))
    }

    /// `std::array::from_fn`, for a length that is not a small constant.
    pub(in crate::lower) fn generated(&mut self, function: Function<'a>) -> Result<Value<'a>> {
        let written = function.written;
        Ok(self.mapped(&Stream::passive().then(Kind::Map(function)), false, written)?.0)
    }

    /// Leaves a search to the host, if its closure keeps no differentiated value that it is shown.
    fn search(
        &mut self,
        stream: &Stream<'a>,
        test: &Function<'a>,
        call: &ExprMethodCall,
    ) -> Result<Value<'a>> {
        let items = match self.follows(stream) {
            true => self.items(stream, false, call)?,
            false => {
                stream.values().into_iter().for_each(|value| self.release(value));
                Items::Same(Value::Hosted)
            }
        };
        let (before, registers) = (self.checkpoint(), self.script.registers.len());
        let may_fall_back = std::mem::replace(&mut self.may_fall_back, true);
        let outcome = self.calls(test, None, &items, &mut |_, _, _| Ok(()));
        self.may_fall_back = may_fall_back;
        outcome?;
        let mut cells = before.cells.iter().zip(&self.cells);
        let keeps =
            cells.any(|(old, new)| old != new && (self.is_active(old) || self.is_active(new)));
        if keeps || edits(&self.script.steps[before.steps..], registers) {
            let message = format!(
                "the closure of `{}` changes a differentiated value; use a `for` loop",
                call.method
            );
            return Err(Error::new_spanned(test.written, message));
        }
        self.undo(before);
        self.plan.reads_parts = true;
        Ok(self.observe(std::slice::from_ref(&test.value)))
    }
}

/// Whether any of `steps` changes a list in one of the first `registers`.
fn edits(steps: &[Step], registers: usize) -> bool {
    steps.iter().any(|step| match &step.action {
        Action::Edit { target, .. } => target.register < registers,
        Action::Rounds { body, .. } => edits(body, registers),
        _ => false,
    })
}
