//! Method calls: whose method it is, by the type and the form of the receiver.

use std::rc::Rc;

use syn::ext::IdentExt;
use syn::{Expr, ExprMethodCall};

use crate::form::{Doubt, Expected};
use crate::lower::Lowerer;
use crate::lower::library::Models;
use crate::lower::place::Located;
use crate::lower::streams::Stream;
use crate::lower::value::{Kind, Value};
use crate::syntax::{Methods, Role, unwrapped};
use crate::types::{Container, Ty};

/// A receiver of these is an `Option` or a `Result`.
const OF_OPTIONS: Methods = Methods("unwrap expect is_some is_none is_ok is_err map_err ok");

/// They do not change their receiver, whatever its type.
const READERS: Methods = Methods(
    "len is_empty iter clone to_string to_vec to_owned contains contains_key get first last is_some is_none as_ref as_slice \
     as_str is_sorted binary_search binary_search_by partition_point starts_with ends_with windows chunks cmp partial_cmp eq ne",
);

/// They call their closure in an order of their own, so it can have no taps.
const SEARCHES: Methods = Methods(
    "partition_point binary_search_by sort_by sort_unstable_by sort_by_key sort_unstable_by_key",
);

/// A method call, with its operands evaluated.
struct MethodCall<'a> {
    expr: &'a Expr,
    call: &'a ExprMethodCall,
    name: String,
    /// The receiver, with its tap.
    receiver: Value<'a>,
    /// Led by the receiver, as a `&mut` if it can be borrowed so.
    operands: Vec<Value<'a>>,
    /// Whether its result is used as an `Option`.
    gives_option: bool,
}

impl<'a> MethodCall<'a> {
    /// Its operands, with the receiver as it is read.
    fn read(&self) -> Vec<Value<'a>> {
        [std::slice::from_ref(&self.receiver), &self.operands[1..]].concat()
    }
}

impl<'a> Lowerer<'a> {
    pub(in crate::lower) fn method_call(
        &mut self,
        expr: &'a Expr,
        call: &'a ExprMethodCall,
        gives_option: bool,
    ) -> Value<'a> {
        let lower = |this: &mut Self| {
            let call = this.operands(expr, call, gives_option);
            this.method(&call)
        };
        let is_loop =
            Methods::CONSUMERS.has(&call.method) || Methods::SHARED_CONSUMERS.has(&call.method);
        if is_loop { self.unless_hosted(expr, lower) } else { lower(self) }
    }

    fn operands(
        &mut self,
        expr: &'a Expr,
        call: &'a ExprMethodCall,
        gives_option: bool,
    ) -> MethodCall<'a> {
        let (name, written) = (call.method.unraw().to_string(), unwrapped(&call.receiver));
        let takes_option = Methods::OPTIONAL.has(&name)
            || OF_OPTIONS.has(&name)
            || gives_option && Methods("map filter copied cloned").has(&name);
        let (located, receiver) = match written {
            Expr::MethodCall(inner)
                if takes_option
                    && self
                        .here
                        .body
                        .sites
                        .spot(written)
                        .and_then(|spot| self.here.body.sites.mode(spot))
                        != Some(crate::syntax::Mode::Constant) =>
            {
                let value = self.at(written, |this| this.method_call(written, inner, true));
                match value {
                    Value::Reference(place) => {
                        (Located::Place((*place).clone()), self.referent(&Value::Reference(place)))
                    }
                    value => (Located::Value(value.clone()), value),
                }
            }
            _ => self.locate_through(written),
        };
        let receiver = self.seen(written, receiver);
        let first = match located {
            Located::Place(place) => Value::Reference(Rc::new(place)),
            Located::Value(_) => receiver.clone(),
        };
        let arguments = call.args.iter().map(|argument| match self.argument(argument) {
            Value::Closure(closure) if SEARCHES.has(&name) => closure.handed_over(false),
            argument => argument,
        });
        let operands = [first].into_iter().chain(arguments).collect();
        MethodCall { expr, call, name, receiver, operands, gives_option }
    }

    fn method(&mut self, call: &MethodCall<'a>) -> Value<'a> {
        let on = |receiver: &Value<'a>| {
            let operands = [std::slice::from_ref(receiver), &call.operands[1..]].concat();
            MethodCall { name: call.name.clone(), receiver: receiver.clone(), operands, ..*call }
        };
        match &call.receiver {
            Value::Never => return Value::Never,
            Value::Choice(mask, sides)
                if !matches!(call.operands[0], Value::Reference(_)) || !self.may_change(call) =>
            {
                return self.branch(
                    *mask,
                    |this| this.method(&on(&sides[0])),
                    |this| this.method(&on(&sides[1])),
                );
            }
            _ => {}
        }
        let declared = self.here.body.ty(&call.call.receiver);
        let is_pointers = matches!(declared.copied(), Ty::Pointer(_))
            && Methods("clone as_ref as_mut").has(&call.name);
        let own = |this: &mut Self| {
            let (ty, is_lent) =
                (call.receiver.ty(), !call.receiver.is_scalar() || this.may_change(call));
            let ty = match (ty, declared.peeled()) {
                (Ty::Literal, _) => Ty::F64,
                (Ty::Parameter(..), named @ Ty::Named { id: Some(_), .. }) => named.clone(),
                (ty, _) => ty,
            };
            let may_be_own = ty != Ty::Unknown || matches!(call.receiver, Value::Hosted(_));
            may_be_own.then(|| {
                this.dispatch(
                    Some(call.expr),
                    [declared, &ty],
                    &call.name,
                    &if is_lent { call.operands.clone() } else { call.read() },
                )
            })?
        };
        // As in rustc, a type's own methods come before those of traits.
        let is_builtin = !self.may_be_hidden(call)
            && !matches!(&call.receiver, Value::Hosted(_))
            && !matches!(call.receiver.ty(), Ty::Named { id: Some(_), .. });
        let value = match is_builtin && !matches!(declared.peeled(), Ty::Parameter(..))
            || is_pointers
        {
            true => self.known_method(call).or_else(|| own(self)),
            false if self.may_be_standard(call) => self.known_method(call).or_else(|| own(self)),
            false => own(self).or_else(|| self.known_method(call)),
        };
        let value = value.or_else(|| self.extension(Some(call.expr), &call.name, &call.read()));
        match value {
            Some(value) => value,
            None if matches!(call.receiver, Value::Record(_))
                && self.dereferences(&call.receiver)
                && self.any_active(&call.operands) =>
            {
                let target = self.dereferenced(&call.receiver);
                self.nested(|this| this.method(&on(&target)))
            }
            None => self.unknown_method(call),
        }
    }

    /// Whether an annotated trait's method comes before that of `f64`, as one that takes `&self` does on
    /// a reference. A trait with no attribute could too, so the host checks the value there.
    fn may_be_hidden(&mut self, call: &MethodCall<'a>) -> bool {
        let (body, written) = (self.here.body, unwrapped(&call.call.receiver));
        if !call.receiver.is_float() || self.library.models_of(body).is_some() {
            return false;
        }
        match body.ty(written) {
            Ty::Reference(..) => {}
            Ty::Unknown if matches!(written, Expr::Path(_)) && self.here.constants.is_none() => {
                self.doubt(Doubt::First);
                return false;
            }
            _ => return false,
        }
        let declarations = self.library.declarations;
        let callee = declarations.callee(
            &Ty::F64,
            &call.name,
            Some(&vec![Ty::Unknown; call.operands.len()]),
            body.id.item,
        );
        let is_lent = |id: &crate::catalogue::FunctionId| {
            declarations.functions[id].receiver != Some(crate::catalogue::Receiver::Value)
        };
        let is_hidden = callee.candidates.iter().any(is_lent);
        if !is_hidden {
            self.expect(self.point(call.expr, Role::Type), Expected::Reached);
        }
        is_hidden
    }

    /// Whether some annotated method of its name takes `&mut self`.
    fn may_change(&self, call: &MethodCall<'a>) -> bool {
        self.library.declarations.has_mutator(&call.name)
    }

    /// Whether a receiver of unknown type is more likely to have the standard method of this name.
    fn may_be_standard(&self, call: &MethodCall<'a>) -> bool {
        *call.receiver.ty().peeled() == Ty::Unknown
            && (Methods::OPTIONAL.has(&call.name) || Methods::ADAPTORS.has(&call.name))
    }

    /// A method of the standard library, or of a crate whose types are recognised.
    fn known_method(&mut self, call: &MethodCall<'a>) -> Option<Value<'a>> {
        let (name, receiver, written) =
            (call.name.as_str(), &call.receiver, Some(&*call.call.receiver));
        let (arguments, read) = (&call.operands[1..], call.read());
        let is_pointer = matches!(self.type_of(&call.call.receiver).copied(), Ty::Pointer(_));
        match (name, arguments) {
            ("as_ref" | "as_mut" | "deref", []) if is_pointer => {
                return Some(if name == "as_mut" {
                    call.operands[0].clone()
                } else {
                    receiver.clone()
                });
            }
            ("clone", []) if !matches!(receiver, Value::Stream(stream) if !stream.cursors().is_empty()) =>
            {
                return Some(self.cloned(receiver));
            }
            ("to_owned", []) if receiver.is_scalar() => return Some(receiver.clone()),
            ("into", []) => {
                return self.converted(Some(call.expr), receiver, &self.type_of(call.expr));
            }
            ("try_into", []) if self.is_active(receiver) => {
                let (own, declarations) = ([self.referent(receiver)], self.library.declarations);
                let id = declarations.standard_callee(
                    "TryFrom",
                    "try_from",
                    &Ty::Unknown,
                    &[own[0].ty()],
                )?;
                self.doubt(Doubt::First);
                return Some(self.inline(id, None, own.to_vec(), Default::default()));
            }
            ("contains", [number]) if let Value::Stream(range) = receiver => {
                return self.range_contains(range, number);
            }
            _ => {}
        }
        let numbers: Vec<Value<'a>> = read
            .iter()
            .map(
                |operand| {
                    if operand.is_scalar() { operand.clone() } else { self.referent(operand) }
                },
            )
            .collect();
        (self.number_method(Some(call.expr), name, &numbers))
            .or_else(|| self.complex_method(name, &numbers))
            .or_else(|| self.normal_method(Some(call.expr), name, written, &read))
            .or_else(|| self.of_option(call))
            .or_else(|| self.source_method(name, written, &call.operands))
            .or_else(|| self.of_list(call))
            .or_else(|| self.of_iterator(call))
    }

    fn of_option(&mut self, call: &MethodCall<'a>) -> Option<Value<'a>> {
        let is_option = match (&call.receiver, call.receiver.ty().peeled()) {
            (Value::Hosted(_), Ty::Unknown) => {
                Methods::OPTIONAL.has(&call.name)
                    || OF_OPTIONS.has(&call.name)
                    || call.gives_option && call.name == "map"
            }
            (_, Ty::Optional(_) | Ty::Fallible(_)) => true,
            // It stands for the result of `to_f64` or of `T::from`.
            (Value::Number(_) | Value::Literal(_), _) => {
                Methods("unwrap expect unwrap_or unwrap_or_else unwrap_or_default").has(&call.name)
            }
            _ => false,
        };
        let is_edit = Methods("take as_mut").has(&call.name);
        let is_followed = is_option && !(is_edit && matches!(call.receiver, Value::Hosted(_)));
        is_followed.then(|| {
            self.optional_method(
                &call.name,
                Some(&call.call.receiver),
                &if is_edit { call.operands.clone() } else { call.read() },
            )
        })?
    }

    fn of_list(&mut self, call: &MethodCall<'a>) -> Option<Value<'a>> {
        let (name, receiver, written) =
            (call.name.as_str(), &call.receiver, Some(&*call.call.receiver));
        let is_edit = Methods::EDITS.has(name) || name == "set_len" || name == "as_mut";
        let operands = if is_edit { call.operands.clone() } else { call.read() };
        match (name, &operands[1..], receiver) {
            ("map" | "mapv", [function], Value::Array(_) | Value::List(_)) => {
                Some(self.mapped(receiver, function))
            }
            ("map" | "mapv", [function], Value::Hosted(hosted)) if self.is_active(function) => {
                let point = self.point(call.expr, Role::Type);
                match hosted.ty.peeled() {
                    Ty::List(..) => {}
                    Ty::Unknown | Ty::Named { .. } if point.is_some() && name == "map" => {
                        self.expect(point, Expected::List)
                    }
                    _ => return None,
                }
                Some(self.mapped(receiver, function))
            }
            ("get" | "get_mut", [Value::Stream(range)], _) => {
                let (start, end) = self.bounds(range)?;
                self.get_slice(&operands[0], start, end)
            }
            (_, arguments, Value::Array(_) | Value::List(_))
                if Methods("partition_point binary_search_by").has(name) =>
            {
                let model = self.library.model(Models::Lists, name)?;
                let searched = self
                    .attempt(usize::MAX / 2, true, |this| this.run_model(model, operands.clone()));
                searched.or_else(|| {
                    Some(self.observed(
                        &[std::slice::from_ref(receiver), arguments].concat(),
                        Ty::Unknown,
                        String::new,
                    ))
                })
            }
            (_, arguments, _) => {
                let arguments = arguments.iter().enumerate().map(|(k, argument)| match argument {
                    Value::Hosted(_)
                        if Methods::POSITIONAL.has(name) && (k == 0 || name == "swap") =>
                    {
                        Value::size(self.whole(argument))
                    }
                    _ => argument.clone(),
                });
                let operands: Vec<Value<'a>> =
                    [operands[0].clone()].into_iter().chain(arguments).collect();
                let is_typed =
                    !operands[1..].iter().any(|argument| matches!(argument, Value::Hosted(_)));
                // The host is left with a passive list that it adds its own items to.
                (is_typed || self.any_active(&operands) || name == "push")
                    .then(|| self.list_method(name, written, &operands))?
            }
        }
    }

    fn of_iterator(&mut self, call: &MethodCall<'a>) -> Option<Value<'a>> {
        let (name, arguments) = (call.name.as_str(), &call.operands[1..]);
        let is_known = Methods::ADAPTORS.has(name)
            || Methods::CONSUMERS.has(name)
            || Methods::SHARED_CONSUMERS.has(name);
        match &call.receiver {
            Value::Stream(_) => {}
            // These take it by value, so that nothing reads it afterwards.
            Value::Record(_)
                if (Methods::ADAPTORS.has(name) || Methods::CONSUMERS.has(name))
                    && !matches!(self.here.body.ty(&call.call.receiver), Ty::Reference(..))
                    && self.is_own_iterator(&call.receiver) =>
            {
                self.doubt(Doubt::First)
            }
            Value::Hosted(hosted)
                if is_known
                    && self.any_active(arguments)
                    && !matches!(hosted.ty.peeled(), Ty::List(_, Container::Foreign)) =>
            {
                if hosted.ty.item() == Ty::Unknown {
                    self.expect(
                        self.point(&call.call.receiver, Role::Length),
                        Expected::Measurable,
                    );
                }
            }
            _ => return None,
        }
        let stream = self.measured_stream(&call.receiver, Some(&call.call.receiver));
        let value =
            self.adaptor(&stream, name, arguments, call.call.args.first()).or_else(|| {
                let is_stateless = name == "next"
                    && matches!(call.operands[0], Value::Reference(_))
                    && stream.cursors().is_empty();
                (!is_stateless).then(|| self.consumer(Some(call.expr), &stream, name, arguments))?
            })?;
        // Where it has got to is now the host's to know.
        if let (Value::Reference(place), true) = (
            &call.operands[0],
            stream.cursors().is_empty()
                && Methods("find find_map any all position nth try_fold try_for_each").has(name),
        ) {
            let refusal = self.is_active(&call.receiver).then(|| self.refusal("the kernel cannot go on with an iterator that has been partly used; collect it into a `Vec` first"));
            self.lend(place, refusal, &mut Vec::new());
        }
        Some(value)
    }

    fn range_contains(&mut self, range: &Stream<'a>, number: &Value<'a>) -> Option<Value<'a>> {
        let Stream::Range([start, end], is_closed) = range else { return None };
        let below = if *is_closed {
            syn::BinOp::Le(Default::default())
        } else {
            syn::BinOp::Lt(Default::default())
        };
        let mut mask = self.graph.truth(true);
        for (end, op) in [(start, syn::BinOp::Ge(Default::default())), (end, below)] {
            let Some(end) = end else { continue };
            mask = self.compared(op, number, end).map(|holds| self.graph.and(mask, holds))?;
        }
        Some(Value::Bool(mask))
    }

    fn unknown_method(&mut self, call: &MethodCall<'a>) -> Value<'a> {
        let (name, receiver) = (&call.name, &call.receiver);
        let advice = match receiver {
            Value::Array(_) | Value::List(_) | Value::Stream(_) => {
                "a derivative cannot be followed through it; use a loop"
            }
            _ if receiver.is_float() => {
                "it has no derivative rule; add `#[differentiable]` to its `impl` if that is yours, and otherwise call it from a function \
                 with `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`"
            }
            _ if (Methods::EDITS.has(name) || Methods("push_back push_front entry").has(name))
                && *receiver.ty().peeled() == Ty::Unknown =>
            {
                "what it is called on is not known to be a list; keep such values in a local `Vec`, as in `let mut values: Vec<f64> = ...`"
            }
            _ => {
                "the kernel cannot see into it; add `#[differentiable]` to its `impl` and to its type, or, if they are not yours, call it \
                 from a function with `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`"
            }
        };
        let (message, ty) = (
            || format!("`{name}` is given a differentiated value, and {advice}"),
            self.type_of(call.expr),
        );
        let is_struct = matches!(receiver, Value::Record(record) if record.head.kind == Kind::Struct)
            && self.is_active(receiver);
        match &call.operands[0] {
            _ if receiver.is_scalar() || READERS.has(name) => {
                self.opaque(&call.read(), ty, name, message)
            }
            Value::Reference(place) if is_struct && !self.any_active(&call.operands[1..]) => {
                let (value, kept) =
                    (self.opaque(&call.read(), ty, name, message), self.forget_passive(receiver));
                self.store(place, kept);
                self.doubt(Doubt::Always);
                value
            }
            _ => self.opaque(&call.operands, ty, name, message),
        }
    }
}
