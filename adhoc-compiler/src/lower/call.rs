//! Calls of functions: helpers are written out, and primitives become nodes.

use syn::{Error, Expr, ExprCall, FnArg, Result};

use super::control::Kind;
use super::pattern::returned;
use super::primitive::are_readable;
use super::value::{Type, Value};
use super::{Activation, Frame, Lowerer, Round};
use crate::body::{Body, Callee, Primitive};
use crate::graph::{Node, NodeId, Supplied};
use crate::request::UserRule;
use crate::syntax::{array_from_fn, as_name, f64_method, is_camel_case, text, unwrapped};

/// How deep helpers and closures may nest.
const MAX_DEPTH: usize = 64;

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, expr: &'a Expr, call: &'a ExprCall) -> Result<Value<'a>> {
        if let Some((closure, length)) = array_from_fn(call) {
            return self.array_from_fn(expr, closure, length);
        }
        if let Some(list) = self.vec_literal(call)? {
            return Ok(list);
        }
        let function = self.expr(&call.func)?;
        let arguments = self.exprs(&call.args)?;
        let written: Vec<&Expr> = call.args.iter().collect();
        let body = self.here.body;
        let is_active = arguments.iter().any(|argument| self.is_active(argument));
        let frame =
            |this: &mut Self| this.frame(this.here.frame, body.sites.frame(expr), Round::Only);

        if let Value::Closure(closure) = &function {
            let frame = frame(self).filter(|_| closure.is_announced);
            let operands = [&arguments[..], std::slice::from_ref(&function)].concat();
            return self
                .inline_or_host(&operands, |this| this.invoke(closure, frame, arguments, call));
        }
        if let Expr::Path(path) = unwrapped(&call.func)
            && let Some(name) = f64_method(path)
        {
            if let Some(primitive) = Primitive::method(&name, arguments.len())
                && (is_active || are_readable(&arguments))
            {
                return self.primitive(primitive, &arguments, &written);
            }
            if let ("from", [number @ Value::Number(_, Type::F64)]) =
                (name.as_str(), &arguments[..])
            {
                return Ok(number.clone());
            }
        }
        if let Some(value) =
            self.list_function(call, &arguments)?.or_else(|| self.stream_function(call, &arguments))
        {
            return Ok(value);
        }
        if let ([value], true) = (&arguments[..], is_active)
            && as_name(&call.func).is_some_and(|name| name == "Some")
            && !value.borrows()
        {
            return Ok(self.some(value.clone()));
        }
        let callee = body.callees.find(call);
        match callee {
            Some((_, Callee { helper: Some(id), .. })) => {
                let helper = self.bodies.iter().find(|body| body.id == *id).expect("it was linked");
                let frame = frame(self);
                let inline = |this: &mut Self| this.helper(helper, frame, arguments.clone(), call);
                Ok(returned(self.inline_or_host(&arguments, inline)?, &helper.item.sig.output))
            }
            // With passive arguments, the function may be the user's own.
            Some((number, Callee { primitive: Some(primitive), .. })) if is_active => {
                if !self.plan.primitives.contains(&(body.id, number)) {
                    self.plan.primitives.push((body.id, number));
                }
                self.primitive(*primitive, &arguments, &written)
            }
            _ => {
                let operands = [&arguments[..], &[function]].concat();
                self.host(&operands, || {
                    unknown_function(call, callee.map(|(_, callee)| callee), body)
                })
            }
        }
    }

    /// Writes a call out. If that fails and nothing in it is differentiated, the host makes it.
    fn inline_or_host(
        &mut self,
        operands: &[Value<'a>],
        inline: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        if operands.iter().any(|operand| self.is_active(operand)) {
            return inline(self);
        }
        Ok(self.attempt(inline).unwrap_or_else(|| self.observe(operands)))
    }

    fn helper(
        &mut self,
        helper: &'a Body,
        frame: Option<Frame>,
        arguments: Vec<Value<'a>>,
        call: &ExprCall,
    ) -> Result<Value<'a>> {
        // A closure may call the helper that called it, as in `twice(|x| twice(f, x), y)`.
        let inner_first = [&self.here].into_iter().chain(self.callers.iter().rev());
        if inner_first
            .take_while(|caller| !caller.is_closure)
            .any(|caller| caller.body.id == helper.id)
        {
            return Err(recursion(call));
        }
        self.activate(helper, frame, call, |this| match &helper.rule {
            Some(rule) => this.supplied(rule, &arguments, call),
            None => this.function_body(arguments),
        })
    }

    /// Runs `lower` in a new activation.
    pub(super) fn activate(
        &mut self,
        body: &'a Body,
        frame: Option<Frame>,
        written: &dyn quote::ToTokens,
        lower: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        if self.callers.len() >= MAX_DEPTH {
            return Err(Error::new_spanned(
                written,
                format!("calls nest more than {MAX_DEPTH} deep here"),
            ));
        }
        let caller_path = self.graph.and(self.here.caller_path, self.here.path);
        let callee = Activation::new(body, frame, caller_path, self.graph.truth(true));
        self.callers.push(std::mem::replace(&mut self.here, callee));
        let value = lower(self);
        self.here = self.callers.pop().expect("it was pushed above");
        value
    }

    /// The result of the current activation's function.
    pub(super) fn function_body(&mut self, arguments: Vec<Value<'a>>) -> Result<Value<'a>> {
        let function = &self.here.body.item;
        for (input, argument) in function.sig.inputs.iter().zip(arguments) {
            if let FnArg::Typed(input) = input {
                self.bind_typed(&input.pat, &input.ty, argument)?;
            }
        }
        let value = self.target(Kind::Function, None, &function.sig.output, |this| {
            this.block(&function.block)
        })?;
        Ok(returned(value, &function.sig.output))
    }

    /// A call of a function whose host supplies its value at site 0, and then its derivatives.
    fn supplied(
        &mut self,
        rule: &UserRule,
        arguments: &[Value<'a>],
        call: &ExprCall,
    ) -> Result<Value<'a>> {
        let name = &self.here.body.item.sig.ident;
        let mut operands: Vec<NodeId> = Vec::new();
        for (position, (argument, written)) in arguments.iter().zip(&call.args).enumerate() {
            match argument {
                _ if !rule.wrt.contains(&position) => {
                    drop(self.host(std::slice::from_ref(argument), || {
                        let message =
                            format!("the rule of `{name}` has no derivative in this argument");
                        Error::new_spanned(written, message)
                    })?)
                }
                _ if self.is_active(argument) => {
                    let site = 1 + rule.derivatives.len() + operands.len();
                    let argument = self.tapped(argument.clone(), site as u32);
                    operands.push(self.number(&argument, written)?);
                }
                _ => operands.push(self.graph.constant(0.0)),
            }
        }
        if !operands.iter().any(|&operand| self.graph.is_active(operand)) {
            return Ok(self.observe(&[]));
        }
        let count = rule.derivatives.len() + if self.may_fall_back { operands.len() } else { 0 };
        let taps: Option<Vec<NodeId>> = (0..=count as u32).map(|site| self.tap(site)).collect();
        let taps = taps.ok_or_else(|| super::passive::unreadable(call))?;
        let message = format!(
            "`{name}` supplies derivatives up to order {}, and this kernel needs higher ones; \
             raise the `order` of its rule, or ask for less",
            rule.order
        );
        self.shortfalls.push(Error::new_spanned(&call.func, message));
        self.rule_orders.push(rule.order);
        let node = if self.may_fall_back {
            let active = operands.iter().map(|&x| self.graph.is_active(x).then_some(x));
            self.polynomial(rule, &active.collect::<Vec<Option<NodeId>>>(), &taps)
        } else {
            self.graph.supplied.push(Supplied {
                operands,
                value: taps[0],
                derivatives: taps[1..].to_vec(),
            });
            self.graph.insert(Node::Supplied(self.graph.supplied.len() - 1))
        };
        Ok(Value::Number(node, Type::F64))
    }
}

fn recursion(call: &ExprCall) -> Error {
    let message = "a derivative cannot be followed through recursion; write it as a loop";
    Error::new_spanned(&call.func, message)
}

fn unknown_function(call: &ExprCall, callee: Option<&Callee>, body: &Body) -> Error {
    let name = text(&call.func);
    let is_constructor =
        callee.is_some_and(|c| c.path.segments.last().is_some_and(|s| is_camel_case(&s.ident)));
    let advice = match callee {
        Some(Callee { is_recursive: true, .. }) => return recursion(call),
        _ if is_constructor => {
            "if it is a function, add `#[differentiable]` to it; \
             if a constructor, use a tuple or a struct with named fields"
        }
        Some(_) if body.names.globs_functions => {
            "a glob `use` in this function hides what it is; move that `use` out of the function"
        }
        Some(_) => {
            "add `#[differentiable]` to it, or, if it is not yours, call it from a function with \
             `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`"
        }
        None => {
            "use a closure written in place, or a free function with `#[differentiable]`, \
                 declared outside this one"
        }
    };
    let message = format!(
        "`{name}` is given a differentiated value, and the kernel cannot see into it; {advice}"
    );
    Error::new_spanned(&call.func, message)
}
