//! Iterators of known length, which are written out item by item.

use std::rc::Rc;

use quote::ToTokens;
use syn::{BinOp, Error, Expr, ExprMethodCall, ExprRange, GenericArgument, RangeLimits, Result};

use super::Lowerer;
use super::fallback::MAX_WRITTEN_OUT;
use super::fallback::stream::Stream;
use super::place::Step;
use super::value::{Type, Value};
use crate::body::Primitive;
use crate::syntax::{f64_method, unwrapped, unwrapped_type};

/// The longest range that is written out.
const MAX_ROUNDS: i64 = 256;

/// An item of an iterator. Like Rust's own it is lazy, so closures run in the host's order.
#[derive(Clone, PartialEq)]
pub(super) enum Item<'a> {
    Ready(Value<'a>),
    Pair(Box<Item<'a>>, Box<Item<'a>>),
    Mapped(Box<Item<'a>>, Function<'a>),
}

/// What is passed to `map` or `fold`.
#[derive(Clone)]
pub(super) struct Function<'a> {
    pub value: Value<'a>,
    pub written: &'a Expr,
    pub method: String,
}

impl<'a> Function<'a> {
    /// The last argument of `call`, which must have one.
    pub fn last_of(call: &'a ExprMethodCall, operands: &[Value<'a>]) -> Self {
        let last = call.args.len() - 1;
        Self {
            value: operands[last + 1].clone(),
            written: &call.args[last],
            method: call.method.to_string(),
        }
    }
}

impl PartialEq for Function<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.written, other.written) && self.value == other.value
    }
}

impl<'a> Item<'a> {
    /// Whether `test` holds for any value that the item is made from.
    pub fn any(&self, test: &mut dyn FnMut(&Value<'a>) -> bool) -> bool {
        match self {
            Self::Ready(value) => test(value),
            Self::Pair(a, b) => a.any(test) || b.any(test),
            Self::Mapped(item, function) => item.any(test) || test(&function.value),
        }
    }

    fn has_reference(&self) -> bool {
        self.any(&mut |value| matches!(value, Value::Reference(_)))
    }

    fn is_ready(&self) -> bool {
        match self {
            Self::Ready(_) => true,
            Self::Pair(a, b) => a.is_ready() && b.is_ready(),
            Self::Mapped(..) => false,
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn range(&mut self, range: &'a ExprRange) -> Result<Value<'a>> {
        let ends = self.exprs(range.start.iter().chain(&range.end).map(|end| &**end))?;
        if let [Value::Integer(start), Value::Integer(end)] = ends[..] {
            let end = end + i64::from(matches!(range.limits, RangeLimits::Closed(_)));
            if end - start <= self.max_rounds() {
                let items = (start..end).map(|k| Item::Ready(Value::Integer(k)));
                return Ok(Value::Sequence(Rc::new(items.collect()), Rc::new(Stream::passive())));
            }
        }
        self.host(&ends, || Error::new_spanned(range, "a range cannot hold a differentiated value"))
    }

    fn max_rounds(&self) -> i64 {
        if self.may_fall_back { MAX_WRITTEN_OUT as i64 } else { MAX_ROUNDS }
    }

    /// `None` if it is not a method of arrays or iterators that can be written out. `stream` is the
    /// iterator that it makes, if any.
    pub(super) fn sequence_method(
        &mut self,
        call: &'a ExprMethodCall,
        operands: &[Value<'a>],
        stream: Option<&Rc<Stream<'a>>>,
    ) -> Result<Option<Value<'a>>> {
        let (name, receiver) = (call.method.to_string(), self.referent(&operands[0], call)?);
        let is_array = matches!(receiver, Value::Array(_));
        let lends = matches!(name.as_str(), "iter_mut" | "into_iter");
        let source = if lends || !is_array { &operands[0] } else { &receiver };
        let Some(all) = self.items_of(source, call)? else { return Ok(None) };
        let other = operands.get(1).map_or(Ok(None), |other| self.items_of(other, call))?;
        let is_active = operands.iter().any(|operand| self.is_active(operand));
        // An iterator may or may not run the closures of the items that it passes over.
        let can_skip = all.iter().all(Item::is_ready);
        let function = || Function::last_of(call, operands);
        let each = all.iter().cloned();
        let pair = |(a, b): (Item<'a>, Item<'a>)| Item::Pair(Box::new(a), Box::new(b));

        let sequence = |items: &mut dyn Iterator<Item = Item<'a>>| {
            Ok(stream.map(|stream| Value::Sequence(Rc::new(items.collect()), stream.clone())))
        };

        Ok(Some(match (is_array, name.as_str(), &operands[1..]) {
            (_, "len", []) => Value::Integer(all.len() as i64),
            (true, "iter" | "iter_mut", []) | (_, "into_iter", []) => {
                return sequence(&mut all.iter().cloned());
            }
            (false, "copied" | "cloned", []) if !all.iter().any(Item::has_reference) => {
                return sequence(&mut all.iter().cloned());
            }
            (true, "windows", &[Value::Integer(size @ 1..)]) => {
                let elements: Vec<Value<'a>> = receiver.parts().into_iter().cloned().collect();
                return sequence(
                    &mut elements
                        .windows(size as usize)
                        .map(|w| Item::Ready(Value::array(w.to_vec()))),
                );
            }
            (true, "map", [_]) if is_active => {
                let mapped = each.map(|item| self.force(&Item::Mapped(Box::new(item), function())));
                Value::array(mapped.collect::<Result<_>>()?)
            }
            (true, "map", [_]) => Value::array(vec![self.observe(operands); all.len()]),

            (false, "rev", []) => return sequence(&mut each.rev()),
            (false, "enumerate", []) => {
                return sequence(
                    &mut (0..).map(|k| Item::Ready(Value::Integer(k))).zip(each).map(pair),
                );
            }
            (false, "skip", &[Value::Integer(count @ 0..)]) if can_skip => {
                return sequence(&mut each.skip(count as usize));
            }
            (false, "take", &[Value::Integer(count @ 0..)]) if can_skip => {
                return sequence(&mut each.take(count as usize));
            }
            (false, "step_by", &[Value::Integer(step @ 1..)]) if can_skip => {
                return sequence(&mut each.step_by(step as usize));
            }
            (false, "chain", [_]) if let Some(other) = other.clone() => {
                return sequence(&mut each.chain(other));
            }
            (false, "zip", [_])
                if let Some(other) = other.clone()
                    && (other.len() == all.len()
                        || can_skip && other.iter().all(Item::is_ready)) =>
            {
                return sequence(&mut each.zip(other).map(pair));
            }
            (false, "map", [_]) => {
                return sequence(&mut each.map(|item| Item::Mapped(Box::new(item), function())));
            }

            (false, "sum", []) if is_active => {
                self.reduce(&all, BinOp::Add(Default::default()), call)?
            }
            (false, "product", []) if is_active => {
                self.reduce(&all, BinOp::Mul(Default::default()), call)?
            }
            (false, "fold", [start, _]) if is_active => {
                all.iter().try_fold(start.clone(), |total, item| {
                    let value = self.force(item)?;
                    self.apply(&function(), vec![total, value])
                })?
            }
            (false, "for_each", [_]) if is_active => {
                for item in each {
                    self.force(&Item::Mapped(Box::new(item), function()))?;
                }
                Value::unit()
            }
            _ => return Ok(None),
        }))
    }

    /// What iterating over `value` gives, if that is known.
    pub(super) fn items_of(
        &mut self,
        value: &Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Option<Vec<Item<'a>>>> {
        Ok(match (value, self.referent(value, written)?) {
            (Value::Sequence(items, _), _) => Some(items.to_vec()),
            (_, array) if self.is_long(&array) => None,
            (Value::Reference(array), Value::Array(elements)) => {
                let places = (0..elements.len() as i64)
                    .map(|k| (**array).clone().then(Step::Element(Value::Integer(k))));
                Some(places.map(|place| Item::Ready(Value::Reference(Rc::new(place)))).collect())
            }
            (_, Value::Array(elements)) => {
                Some(elements.iter().cloned().map(Item::Ready).collect())
            }
            _ => None,
        })
    }

    /// Notes the declared type of `expr`, which may be all that gives an array its length.
    pub(super) fn expect_type(&mut self, expr: &Expr, ty: &'a syn::Type) {
        if let syn::Type::Array(array) = unwrapped_type(ty) {
            self.expected_length = Some((expr, &array.len));
        }
    }

    /// `std::array::from_fn(closure)`.
    pub(super) fn array_from_fn(
        &mut self,
        call: &Expr,
        closure: &'a Expr,
        length: Option<&'a GenericArgument>,
    ) -> Result<Value<'a>> {
        let length = match (length, self.expected_length) {
            (Some(GenericArgument::Const(length)), _) => self.expr(length)?,
            (_, Some((expected, length))) if std::ptr::eq(expected, call) => self.expr(length)?,
            _ => Value::Hosted,
        };
        let function =
            Function { value: self.expr(closure)?, written: closure, method: "from_fn".into() };
        match length {
            _ if !self.is_active(&function.value) => Ok(self.observe(&[function.value])),
            Value::Integer(length) if length <= self.max_rounds() => {
                let elements = (0..length).map(|k| self.apply(&function, vec![Value::Integer(k)]));
                elements.collect::<Result<_>>().map(Value::array)
            }
            _ => self.generated(function),
        }
    }

    fn reduce(
        &mut self,
        items: &[Item<'a>],
        op: BinOp,
        call: &ExprMethodCall,
    ) -> Result<Value<'a>> {
        let values =
            items.iter().map(|item| self.force(item)).collect::<Result<Vec<Value<'a>>>>()?;
        if !values.iter().any(|value| self.is_active(value)) {
            return Ok(self.observe(&values));
        }
        let mut total: Option<Value<'a>> = None;
        for value in &values {
            let term = Value::Number(self.number(value, &call.receiver)?, Type::F64);
            total = Some(match total {
                Some(total) => self.operate(op, (&total, call), (&term, call))?,
                None => term,
            });
        }
        Ok(total.unwrap_or(Value::Never))
    }

    pub(super) fn force(&mut self, item: &Item<'a>) -> Result<Value<'a>> {
        match item {
            Item::Ready(value) => Ok(value.clone()),
            Item::Pair(a, b) => Ok(Value::tuple(vec![self.force(a)?, self.force(b)?])),
            Item::Mapped(item, function) => {
                self.force(item).and_then(|value| self.apply(function, vec![value]))
            }
        }
    }

    fn apply(&mut self, function: &Function<'a>, arguments: Vec<Value<'a>>) -> Result<Value<'a>> {
        if let Value::Closure(closure) = &function.value {
            return self.invoke_next(closure, arguments);
        }
        if let Expr::Path(path) = unwrapped(function.written)
            && let Some(primitive) =
                f64_method(path).and_then(|name| Primitive::method(&name, arguments.len()))
        {
            return self.primitive(primitive, &arguments, &vec![function.written; arguments.len()]);
        }
        self.host(&arguments, || {
            let message = "the kernel cannot see into a function passed by name; \
                           call it from a closure, as in `|x| f(x)`";
            Error::new_spanned(function.written, message)
        })
    }
}
