//! Writing out the bodies of annotated functions and constants, and of models.

use syn::{Expr, FnArg};

use super::Call;
use crate::catalogue::{FunctionId, Route};
use crate::form::{Doubt, Round};
use crate::graph::{Node, NodeId};
use crate::lower::Lowerer;
use crate::lower::control::Kind;
use crate::lower::frames::Frame;
use crate::lower::hosted::Hosted;
use crate::lower::statement::MAX_CONSTANT;
use crate::lower::value::Value;
use crate::syntax::{Role, Spot};
use crate::types::{Bindings, Body, Owner, Ty};

impl<'a> Lowerer<'a> {
    /// A call of a free function by its name.
    pub(super) fn function_call(
        &mut self,
        call: Call<'a, '_>,
        id: FunctionId,
    ) -> Option<Value<'a>> {
        let function = &self.library.declarations.functions[&id];
        if function.is_constant {
            return None;
        }
        let point = call
            .expr
            .and_then(|expr| self.point(expr, Role::Control))
            .filter(|_| function.has_host);
        let frame = point.map(|point| self.enter(point, Round::Only, Route::Function(id.number())));
        let given = function.generics.iter().cloned().zip(self.turbofish(call.path));
        let (bindings, helpers) =
            (given.filter(|(_, ty)| *ty != Ty::Unknown).collect(), self.frames.plan.helpers.len());
        let value = self.inline_or_host(id, frame, call.arguments.to_vec(), bindings);
        if self.frames.plan.helpers.len() > helpers {
            self.note_call(call.expr);
        }
        Some(value)
    }

    /// Has it checked that the name in a call means the function that it was taken for.
    pub(super) fn note_call(&mut self, expr: Option<&'a Expr>) {
        let function = self.here.body.id;
        match self.site(expr.and_then(|expr| self.here.body.sites.spot(expr)), Role::Length) {
            Some(site) if !self.frames.plan.calls.contains(&(function, site)) => {
                self.frames.plan.calls.push((function, site))
            }
            None if self.library.models_of(self.here.body).is_none() => self.doubt(Doubt::First),
            _ => {}
        }
    }

    pub(in crate::lower) fn inline_or_host(
        &mut self,
        id: FunctionId,
        frame: Option<Frame>,
        arguments: Vec<Value<'a>>,
        bindings: Bindings,
    ) -> Value<'a> {
        let result = self.library.declarations.functions[&id].result.substituted(&self.bound(
            id,
            &arguments,
            bindings.clone(),
        ));
        let result = if result.any(&|ty| matches!(ty, Ty::Parameter(name, _) if !name.is_empty())) {
            Ty::Unknown
        } else {
            result
        };
        self.passively(&arguments.clone(), result, |this| {
            this.inline(id, frame, arguments, bindings)
        })
    }

    /// `bindings`, with what the arguments show of the type parameters of a function.
    fn bound(
        &mut self,
        id: FunctionId,
        arguments: &[Value<'a>],
        mut bindings: Bindings,
    ) -> Bindings {
        for (declared, argument) in
            self.library.declarations.functions[&id].parameters.iter().zip(arguments)
        {
            let actual = self.referent(argument).ty();
            declared.admits(actual.peeled(), &mut bindings);
        }
        bindings.retain(|_, ty| *ty != Ty::Unknown);
        bindings
    }

    pub(in crate::lower) fn inline(
        &mut self,
        id: FunctionId,
        frame: Option<Frame>,
        arguments: Vec<Value<'a>>,
        bindings: Bindings,
    ) -> Value<'a> {
        let (function, constants) =
            (&self.library.declarations.functions[&id], self.constants_in(&arguments));
        // A closure may call the helper that called it, as in `twice(|x| twice(f, x), y)`.
        let is_endless = [&self.here]
            .into_iter()
            .chain(self.callers.iter().rev())
            .take_while(|caller| caller.constants.is_some())
            .any(|caller| caller.body.id == id && caller.constants.as_ref() == Some(&constants));
        let body = match self.library.body(id) {
            Ok(_) if is_endless => Err(
                "calls itself, and no constant argument ends that; write the recursion as a loop",
            ),
            body => body,
        };
        let body = match body {
            Ok(body) => body,
            Err(obstacle) => {
                return self.unseen_call(&arguments, Ty::Unknown, || {
                    format!("`{}` is given a differentiated value, but {obstacle}", function.name)
                });
            }
        };
        self.frames.plan.helpers.push(id);
        // A type with no attribute is known only by its name.
        if matches!(&function.owner, Owner::Implementation(own, _) if own.foreign_name().is_some())
        {
            self.doubt(Doubt::First);
        }
        let handed = |argument: &Value<'a>| match argument {
            Value::Closure(closure) => closure.handed_over(function.takes_any_closure),
            _ => argument.clone(),
        };
        let (bindings, arguments) = (
            self.bound(id, &arguments, bindings),
            arguments.iter().map(handed).collect::<Vec<Value<'a>>>(),
        );
        if let Some(rule) = self.library.rule(id) {
            return self.supplied(id, &rule, frame, &arguments);
        }
        self.activate(body, frame, bindings, |this| {
            this.here.constants = Some(constants);
            this.function_body(arguments)
        })
    }

    /// The whole numbers, flags and variants among `arguments` that are known now.
    pub(in crate::lower) fn constants_in(&self, arguments: &[Value<'a>]) -> Vec<Option<NodeId>> {
        let each = arguments.iter().flat_map(|argument| match argument {
            Value::Whole(node, _) | Value::Bool(node) => vec![
                matches!(self.graph[*node], Node::Integer(_) | Node::Truth(_)).then_some(*node),
            ],
            Value::Number(node) | Value::Literal(node) => {
                vec![self.graph.as_constant(*node).filter(|x| x.fract() == 0.0).map(|_| *node)]
            }
            _ => [None]
                .into_iter()
                .chain(self.constants_in(
                    &argument.parts().into_iter().cloned().collect::<Vec<Value<'a>>>(),
                ))
                .collect(),
        });
        each.collect()
    }

    /// The result of the current activation's function.
    pub(in crate::lower) fn function_body(&mut self, arguments: Vec<Value<'a>>) -> Value<'a> {
        let body = self.here.body;
        for ((input, ty), argument) in
            body.item.sig.inputs.iter().zip(&body.parameters).zip(arguments)
        {
            let argument = self.coerced(argument, &self.actual(ty));
            match input {
                FnArg::Typed(input) => self.bind(&input.pat, argument, false),
                FnArg::Receiver(receiver) => {
                    let is_mutable =
                        receiver.mutability.is_some() && !matches!(ty, Ty::Reference(..));
                    self.declare(
                        &receiver.self_token.into(),
                        argument,
                        Some(Spot::FUNCTION),
                        is_mutable,
                    );
                }
            }
        }
        let value = self.target(Kind::Function, None, |this| this.block(&body.item.block));
        self.coerced(value, &self.actual(&body.result))
    }

    /// A call of what stands for code of the standard library or of another crate.
    pub(in crate::lower) fn run_model(
        &mut self,
        model: &'a Body<'a>,
        arguments: Vec<Value<'a>>,
    ) -> Value<'a> {
        let floats = model
            .item
            .sig
            .generics
            .type_params()
            .map(|parameter| (parameter.ident.to_string(), Ty::F64));
        self.activate(model, None, floats.collect(), |this| this.function_body(arguments))
    }

    /// The value of an annotated constant, which is one of `owner` if that is known.
    pub(in crate::lower) fn constant_item(&mut self, id: FunctionId, owner: &Ty) -> Value<'a> {
        let (function, bindings) =
            (&self.library.declarations.functions[&id], self.owner_bindings(id, owner));
        let value =
            self.attempt(MAX_CONSTANT, true, |this| this.inline(id, None, Vec::new(), bindings));
        value.unwrap_or_else(|| Hosted::of(function.result.clone()))
    }

    pub(in crate::lower) fn associated_constant(
        &self,
        owner: &Ty,
        name: &str,
    ) -> Option<FunctionId> {
        let callee = self.library.declarations.callee(owner, name, None, self.here.body.id.item);
        callee.candidates.first().copied().filter(|_| callee.is_certain && !callee.is_dynamic)
    }

    /// What being called on `owner` shows of `Self` and of the parameters of an `impl`.
    pub(super) fn owner_bindings(&self, id: FunctionId, owner: &Ty) -> Bindings {
        let mut bindings = Bindings::new();
        match &self.library.declarations.functions[&id].owner {
            Owner::Inherent(own) | Owner::Implementation(own, _) => {
                own.admits(owner.peeled(), &mut bindings);
            }
            Owner::Trait(_) if !self.library.declarations.is_trait(owner) => {
                drop(bindings.insert("Self".to_owned(), owner.peeled().clone()))
            }
            _ => {}
        }
        bindings.retain(|_, ty| *ty != Ty::Unknown);
        bindings
    }
}
