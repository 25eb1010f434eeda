//! Iterators of any length, as the chains that build them. Nothing runs until one is consumed.

use std::rc::Rc;

use syn::{Expr, ExprCall, ExprMethodCall, Result};

use crate::body::Methods;
use crate::graph::NodeId;
use crate::lower::Lowerer;
use crate::lower::sequence::Function;
use crate::lower::value::Value;
use crate::syntax::std_function;

#[derive(Clone, PartialEq)]
pub(in crate::lower) struct Stream<'a> {
    pub(super) kind: Kind<'a>,
    /// The iterators that it draws on.
    pub(super) inner: Vec<Stream<'a>>,
    /// As the host measures it, where the next in the chain takes it.
    pub(super) length: Option<NodeId>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Kind<'a> {
    Passive,
    /// Passive, and taken for an iterator only by the name of a method called on it.
    Presumed,
    /// The items of a list or an array, or of one that is borrowed mutably.
    Items(Value<'a>),
    /// Slices of one that start so far apart.
    Slices(Value<'a>, Value<'a>),
    /// One item, without end.
    Repeat(Value<'a>),
    Copied,
    Rev,
    Enumerate,
    Skip(Value<'a>),
    Take(Value<'a>),
    StepBy(Value<'a>),
    Zip,
    Chain,
    Map(Function<'a>),
    Scan(Value<'a>, Function<'a>),
    /// `take_while` too, which only stops sooner.
    Filter(Function<'a>),
    SkipWhile(Function<'a>),
}

impl<'a> Stream<'a> {
    pub fn passive() -> Self {
        Self::source(Kind::Passive)
    }

    fn source(kind: Kind<'a>) -> Self {
        Self { kind, inner: Vec::new(), length: None }
    }

    pub(super) fn then(self, kind: Kind<'a>) -> Self {
        Self { kind, inner: vec![self], length: None }
    }

    /// The lists and closures that its items are made from.
    pub fn values(&self) -> Vec<&Value<'a>> {
        let own: Vec<&Value<'a>> = match &self.kind {
            Kind::Items(list) | Kind::Slices(list, _) | Kind::Repeat(list) => vec![list],
            Kind::Map(f) | Kind::Filter(f) | Kind::SkipWhile(f) => vec![&f.value],
            Kind::Scan(state, f) => vec![state, &f.value],
            _ => Vec::new(),
        };
        own.into_iter().chain(self.inner.iter().flat_map(Self::values)).collect()
    }

    /// Whether derivatives could be written through its items.
    pub(super) fn lends(&self) -> bool {
        match &self.kind {
            Kind::Items(list) | Kind::Slices(list, _) => matches!(list, Value::Reference(_)),
            Kind::Map(_) | Kind::Scan(..) => false,
            _ => self.inner.iter().any(Self::lends),
        }
    }
}

impl<'a> Lowerer<'a> {
    /// What iterating over `value` gives. `None` if it has derivatives, and that is not known.
    pub(in crate::lower) fn stream(
        &mut self,
        value: &Value<'a>,
        written: &Expr,
    ) -> Result<Option<Stream<'a>>> {
        let mut stream = match (value, self.referent(value, written)?) {
            (Value::Stream(stream) | Value::Sequence(_, stream), _) => (**stream).clone(),
            (_, Value::List(_) | Value::Array(_)) => Stream::source(Kind::Items(value.clone())),
            (Value::Reference(place), opaque)
                if opaque.is_opaque() && self.may_be_listed(place) =>
            {
                Stream::source(Kind::Items(value.clone()))
            }
            _ if self.is_active(value) => return Ok(None),
            _ => {
                self.release(value);
                Stream::passive()
            }
        };
        stream.length = self.measured(written);
        Ok(Some(stream))
    }

    /// [`Self::stream`] for the receiver of a method of iterators.
    pub(super) fn receiver(
        &mut self,
        value: &Value<'a>,
        written: &Expr,
    ) -> Result<Option<Stream<'a>>> {
        let stream = self.stream(value, written)?;
        Ok(match value {
            Value::Stream(_) | Value::Sequence(..) => stream,
            _ if value.is_opaque() => {
                stream.map(|stream| Stream { kind: Kind::Presumed, ..stream })
            }
            _ => None,
        })
    }

    /// The tap of the length of a list or an iterator.
    pub(super) fn measured(&mut self, expr: &Expr) -> Option<NodeId> {
        self.here.body.sites.length(expr).and_then(|(site, _)| self.tap(site))
    }

    /// `iter::once` or `iter::repeat` of a differentiated value.
    pub(in crate::lower) fn stream_function(
        &mut self,
        call: &ExprCall,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let is_source = matches!(std_function(call)?.as_str(), "iter::once" | "iter::repeat");
        let [item] = arguments else { return None };
        let stream = || Value::Stream(Rc::new(Stream::source(Kind::Repeat(item.clone()))));
        (is_source && self.is_active(item) && !item.borrows()).then(stream)
    }

    /// The iterator that a method makes, if that may matter to derivatives.
    pub(in crate::lower) fn adapted(
        &mut self,
        expr: &Expr,
        call: &'a ExprMethodCall,
        operands: &[Value<'a>],
    ) -> Result<Option<Stream<'a>>> {
        let name = call.method.to_string();
        if Methods::SOURCES.has(&call.method) {
            return self.source(call, operands);
        }
        let matters = |value: &Value<'a>| {
            self.is_active(value)
                || matches!(value, Value::Stream(_) | Value::Sequence(..) | Value::Reference(_))
        };
        // The `map` of an array runs at once.
        let is_eager = operands[0].is_opaque() && self.here.body.sites.collection(expr).is_some();
        if !Methods::ADAPTORS.has(&call.method) || is_eager || !operands.iter().any(matters) {
            return Ok(None);
        }
        let Some(inner) = self.receiver(&operands[0], &call.receiver)? else { return Ok(None) };
        let function = || Function::last_of(call, operands);
        let kind = match (name.as_str(), &operands[1..]) {
            ("copied" | "cloned", []) => Kind::Copied,
            ("rev", []) => Kind::Rev,
            ("enumerate", []) => Kind::Enumerate,
            ("skip", [count]) => Kind::Skip(count.clone()),
            ("take", [count]) => Kind::Take(count.clone()),
            ("step_by", [step]) => Kind::StepBy(step.clone()),
            ("map", [_]) => Kind::Map(function()),
            ("scan", [state, _]) => Kind::Scan(state.clone(), function()),
            ("filter" | "take_while" | "skip_while", [_]) if !self.follows(&inner) => {
                return Ok(None);
            }
            ("filter" | "take_while", [_]) => Kind::Filter(function()),
            ("skip_while", [_]) => Kind::SkipWhile(function()),
            ("zip" | "chain", [other]) => {
                let Some(other) = self.stream(other, &call.args[0])? else { return Ok(None) };
                let kind = if name == "zip" { Kind::Zip } else { Kind::Chain };
                return Ok(Some(Stream { kind, inner: vec![inner, other], length: None }));
            }
            _ => return Ok(None),
        };
        Ok(Some(inner.then(kind)))
    }

    fn source(
        &mut self,
        call: &'a ExprMethodCall,
        operands: &[Value<'a>],
    ) -> Result<Option<Stream<'a>>> {
        let (name, referent) = (call.method.to_string(), self.referent(&operands[0], call)?);
        let list = match &operands[0] {
            Value::Stream(stream) | Value::Sequence(_, stream) => {
                return Ok((name == "into_iter").then(|| (**stream).clone()));
            }
            lent @ Value::Reference(place)
                if name.ends_with("_mut") && referent.is_opaque() && self.may_be_listed(place) =>
            {
                lent.clone()
            }
            _ if !matches!(referent, Value::List(_) | Value::Array(_)) => return Ok(None),
            lent @ Value::Reference(_) if name.ends_with("_mut") || name == "into_iter" => {
                lent.clone()
            }
            Value::List(list) if list.shadow.is_none() => return Ok(None),
            _ if name == "into_iter" => self.copied(referent),
            _ => referent,
        };
        Ok(Some(Stream::source(match &operands[1..] {
            [] => Kind::Items(list),
            _ if name == "windows" => Kind::Slices(list, Value::Integer(1)),
            [size, ..] => Kind::Slices(list, size.clone()),
        })))
    }

    /// Whether the items of `stream` may have derivatives, or be given some.
    pub(super) fn follows(&self, stream: &Stream<'a>) -> bool {
        stream.lends() || stream.values().into_iter().any(|value| self.is_active(value))
    }
}
