//! The functions and methods that make one iterator, or one of another.

use std::rc::Rc;

use syn::Expr;

use super::{Adaptor, Slicing, Stream};
use crate::form::Doubt;
use crate::graph::{Comparison, NodeId};
use crate::lower::Lowerer;
use crate::lower::value::Value;
use crate::types::Ty;

impl<'a> Lowerer<'a> {
    /// A function of `std::iter`.
    pub(in crate::lower) fn iterator_function(
        &mut self,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let stream = match (name, arguments) {
            ("empty", []) => Stream::Items(Value::array(Vec::new()), None),
            ("once", [item]) => Stream::Items(Value::array(vec![item.clone()]), None),
            ("repeat", [item]) => Stream::Repeat(item.clone()),
            ("repeat_n", [item, count]) => Stream::Adapted(
                Rc::new(Stream::Repeat(item.clone())),
                Adaptor::Take(self.whole(count)),
            ),
            ("repeat_with", [function]) => Stream::FromFn(function.clone(), false),
            ("from_fn", [function]) => Stream::FromFn(function.clone(), true),
            ("successors", [first, function]) => {
                Stream::Successors(first.clone(), function.clone())
            }
            ("zip", [a, b]) => Stream::Zip(self.stream(a), self.stream(b)),
            _ => return None,
        };
        Some(stream.value())
    }

    /// A method that makes an iterator of a list. `written` is the receiver.
    pub(in crate::lower) fn source_method(
        &mut self,
        name: &str,
        written: Option<&'a Expr>,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let seen = self.referent(&operands[0]);
        let is_list = match &seen {
            Value::Array(_) => true,
            Value::List(list) => !self.lists.has_rows(list),
            // What is written through the items may have derivatives.
            Value::Hosted(hosted) => {
                name.ends_with("_mut")
                    && seen != operands[0]
                    && matches!(hosted.ty.peeled(), Ty::List(..) | Ty::Unknown)
            }
            Value::Stream(_) if name.starts_with("into_") || name == "par_bridge" => {
                return Some(Value::Stream(self.stream(&seen)));
            }
            _ if seen.is_enum() && name.contains("iter") => {
                return self.is_some(&seen).map(|_| Stream::Optional(seen).value());
            }
            _ => false,
        };
        let list = if name.ends_with("_mut") { operands[0].clone() } else { seen };
        let measure = if self.length(&list).is_none() { self.measure(written) } else { None };
        let mut size = || self.positive(&operands[1]);
        let stream = match (name.trim_start_matches("par_"), operands.len()) {
            _ if !is_list => return None,
            ("iter" | "iter_mut" | "into_iter" | "into_par_iter", 1) => {
                Stream::Items(list, measure)
            }
            ("windows", 2) => Stream::Slices(list, measure, Slicing::Windows(size())),
            ("chunks" | "chunks_mut", 2) => {
                Stream::Slices(list, measure, Slicing::Chunks(size(), false))
            }
            ("chunks_exact" | "chunks_exact_mut", 2) => {
                Stream::Slices(list, measure, Slicing::Chunks(size(), true))
            }
            _ => return None,
        };
        Some(stream.value())
    }

    /// [`Self::stream`], with the length that the host finds `written` to have.
    pub(in crate::lower) fn measured_stream(
        &mut self,
        value: &Value<'a>,
        written: Option<&'a Expr>,
    ) -> Rc<Stream<'a>> {
        let stream = self.stream(value);
        match &*stream {
            Stream::Hosted(hosted, None) => {
                Rc::new(Stream::Hosted(hosted.clone(), self.measure(written)))
            }
            Stream::Items(list, None) if self.length(list).is_none() => {
                Rc::new(Stream::Items(list.clone(), self.measure(written)))
            }
            _ => stream,
        }
    }

    /// `written` is the first of `arguments`.
    pub(in crate::lower) fn adaptor(
        &mut self,
        stream: &Rc<Stream<'a>>,
        name: &str,
        arguments: &[Value<'a>],
        written: Option<&'a Expr>,
    ) -> Option<Value<'a>> {
        let arguments: Vec<Value<'a>> =
            arguments.iter().map(|argument| after(stream, argument)).collect();
        let adaptor = match (name, &arguments[..]) {
            ("rev", []) => return self.reversed(stream).map(Value::Stream),
            ("zip", [other]) => {
                return Some(
                    Stream::Zip(stream.clone(), self.measured_stream(other, written)).value(),
                );
            }
            ("chain", [other]) => {
                return Some(
                    Stream::Chain(stream.clone(), self.measured_stream(other, written)).value(),
                );
            }
            ("fuse", []) | ("with_min_len" | "with_max_len", [_]) => {
                return Some(Value::Stream(stream.clone()));
            }
            // An adaptor may take one item more than it gives.
            ("by_ref", []) if !stream.cursors().is_empty() => {
                return (self.doubt(Doubt::Always), Some(Value::Stream(stream.clone()))).1;
            }
            ("filter_map" | "flat_map" | "flat_map_iter", [function]) => {
                return Some(Value::Stream(
                    stream.then(Adaptor::Map(function.clone())).then(Adaptor::Flatten),
                ));
            }
            ("map_while", [function]) => {
                return Some(Value::Stream(
                    stream.then(Adaptor::Map(function.clone())).then(Adaptor::WhileSome),
                ));
            }
            ("enumerate", []) => Adaptor::Enumerate,
            ("copied" | "cloned", []) => Adaptor::Cloned,
            ("flatten", []) => Adaptor::Flatten,
            ("skip", [count]) => Adaptor::Skip(self.whole(count)),
            ("take", [count]) => Adaptor::Take(self.whole(count)),
            ("step_by", [step]) => Adaptor::StepBy(self.positive(step)),
            ("map", [function]) => Adaptor::Map(function.clone()),
            ("inspect", [function]) => Adaptor::Inspect(function.clone()),
            ("filter", [test]) => Adaptor::Filter(test.clone()),
            ("take_while", [test]) => Adaptor::TakeWhile(test.clone()),
            ("skip_while", [test]) => Adaptor::SkipWhile(test.clone()),
            ("scan", [state, function]) => Adaptor::Scan(state.clone(), function.clone()),
            _ => return None,
        };
        Some(Value::Stream(stream.then(adaptor)))
    }

    fn positive(&mut self, count: &Value<'a>) -> NodeId {
        let (count, zero) = (self.whole(count), self.graph.integer(0));
        let is_positive = self.graph.compare(Comparison::Below, zero, count);
        self.require(is_positive);
        count
    }

    /// It is the source that runs backwards, as far as the adaptors allow.
    fn reversed(&mut self, stream: &Rc<Stream<'a>>) -> Option<Rc<Stream<'a>>> {
        use Adaptor::{Cloned, Cursor, Enumerate, Filter, Inspect, Map, Rev, Skip};
        Some(match &**stream {
            Stream::Optional(_) | Stream::Hosted(..) => stream.clone(),
            Stream::Chain(a, b) => Rc::new(Stream::Chain(self.reversed(b)?, self.reversed(a)?)),
            Stream::Adapted(inner, Rev) => inner.clone(),
            Stream::Adapted(inner, adaptor @ (Cloned | Map(_) | Inspect(_) | Filter(_))) => {
                self.reversed(inner)?.then(adaptor.clone())
            }
            Stream::Adapted(inner, Cursor(cell)) if inner.is_pure() => {
                inner.then(Skip(self.whole(&self.cells[*cell].clone()))).then(Rev)
            }
            _ if !stream.cursors().is_empty() => return None,
            // Its closures run in another order than the host's do.
            _ if !stream.is_indexed() => {
                self.doubt(Doubt::Always);
                Rc::new(Stream::Items(self.collected(&without_frames(stream), "rev"), None))
                    .then(Rev)
            }
            _ if stream.is_pure() => stream.then(Rev),
            Stream::Adapted(inner, Enumerate) if matches!(&**inner, Stream::Adapted(source, Map(_)) if source.is_pure()) => {
                stream.then(Rev)
            }
            // The host may call its closures on items that it then leaves out, so they can have no taps.
            _ => {
                self.doubt(Doubt::Always);
                Rc::new(without_frames(stream)).then(Rev)
            }
        })
    }
}

/// `argument` as that of a method of `stream`.
pub(super) fn after<'a>(stream: &Stream<'a>, argument: &Value<'a>) -> Value<'a> {
    match argument {
        Value::Closure(closure) if stream.may_drop() => closure.uncounted(),
        _ => argument.clone(),
    }
}

fn without_frames<'a>(stream: &Stream<'a>) -> Stream<'a> {
    let inner = |stream: &Stream<'a>| Rc::new(without_frames(stream));
    match stream {
        Stream::Zip(a, b) => Stream::Zip(inner(a), inner(b)),
        Stream::Chain(a, b) => Stream::Chain(inner(a), inner(b)),
        Stream::Adapted(source, adaptor) => {
            let mut adaptor = adaptor.clone();
            if let Adaptor::Map(function) | Adaptor::Inspect(function) | Adaptor::Filter(function) =
                &mut adaptor
                && let Value::Closure(closure) = function
            {
                *function = closure.handed_over(false);
            }
            Stream::Adapted(inner(source), adaptor)
        }
        _ => stream.clone(),
    }
}
