//! The types of paths, calls and closures.

use syn::{Expr, ExprCall, ExprClosure, ExprMethodCall, ExprPath, GenericArgument, ReturnType};

use super::calls::{Callee, Named};
use super::declarations::{Function, Owner};
use super::infer::Inference;
use super::standard;
use super::ty::{Bindings, Container, Ty};
use crate::catalogue::Route;
use crate::syntax::{Methods, as_name, segments, unwrapped, vec_contents};

impl<'a> Inference<'a> {
    pub fn path(&mut self, path: &ExprPath) -> Ty {
        if let Some(ty) = path.path.get_ident().and_then(|name| self.variables.find(name)) {
            return ty.clone();
        }
        let declarations = self.context.declarations;
        let constant = |function: &Function| {
            if function.is_constant { function.result.clone() } else { Ty::Unknown }
        };
        match self.context.named(path) {
            _ if matches!(&segments(&path.path)[..], [ty, consts, _] if ty == "f64" && consts == "consts") => {
                Ty::F64
            }
            Named::Function(id) => constant(&declarations.functions[&id]),
            Named::Type(ty)
                if declarations
                    .adt(&ty)
                    .is_some_and(|adt| adt.variants.iter().all(|v| v.fields.is_empty())) =>
            {
                ty
            }
            Named::Member(ty, name) if self.is_variant(&ty, &name) => ty,
            Named::Member(ty, name) => match declarations.callee(&ty, &name, None, self.item) {
                Callee { candidates, is_certain: true, .. } if let [id] = candidates[..] => {
                    constant(&declarations.functions[&id])
                }
                _ => Ty::Unknown,
            },
            _ => Ty::Unknown,
        }
    }

    fn is_variant(&self, ty: &Ty, name: &str) -> bool {
        self.context
            .declarations
            .adt(ty)
            .is_some_and(|adt| adt.variants.iter().any(|v| v.name == name))
    }

    pub fn closure(&mut self, closure: &ExprClosure, expected: &Ty) -> Ty {
        let (entered, (given, wanted)) =
            (self.variables.enter(), expected.signature().unwrap_or((&[], &Ty::Unknown)));
        for (position, input) in closure.inputs.iter().enumerate() {
            self.bind(input, given.get(position).unwrap_or(&Ty::Unknown));
        }
        let declared = match closure.output {
            ReturnType::Type(..) => self.context.result(&closure.output),
            ReturnType::Default => wanted.clone(),
        };
        let outer = std::mem::replace(&mut self.result, declared.clone());
        let result = self.expr(&closure.body, &declared);
        self.result = outer;
        self.variables.leave(entered);
        let is_declared = matches!(closure.output, ReturnType::Type(..));
        Ty::Function(Vec::new(), Box::new(if is_declared { declared } else { result }))
    }

    pub fn call(&mut self, expr: &Expr, call: &ExprCall, expected: &Ty) -> Ty {
        if let Some(contents) = vec_contents(call) {
            return self.expr(contents, expected).item().listed(Container::Vec);
        }
        let declarations = self.context.declarations;
        let arguments: Vec<&Expr> = call.args.iter().collect();
        let is_variable = as_name(&call.func).is_some_and(|name| self.variables.declares(name));
        let (Expr::Path(path), false) = (unwrapped(&call.func), is_variable) else {
            let function = self.any(&call.func);
            self.arguments(&arguments, &[]);
            return function.signature().map_or(Ty::Unknown, |(_, result)| result.clone());
        };
        match self.context.named(path) {
            Named::Function(id) => {
                let function = &declarations.functions[&id];
                self.annotated(expr, function, declarations.route(function), None, &[], &arguments)
            }
            Named::Member(ty, name) if !self.is_variant(&ty, &name) => {
                let ty = if ty.foreign_name() == Some("Default") { expected.clone() } else { ty };
                let operands = vec![Ty::Unknown; arguments.len()];
                match self.certain(&ty, &name, &operands) {
                    Some((function, route)) => {
                        // The hidden twin of a trait's function asks for a sized `Self`.
                        let is_sized = function.receiver.is_some()
                            || !matches!(&ty, Ty::Parameter(name, _) if name == "Self");
                        self.annotated(
                            expr,
                            function,
                            route.filter(|_| is_sized),
                            Some(&ty),
                            &[],
                            &arguments,
                        )
                    }
                    None => standard::constructed(&ty, &name, &self.arguments(&arguments, &[])),
                }
            }
            Named::Member(ty, _) | Named::Type(ty) => (self.arguments(&arguments, &[]), ty).1,
            Named::Library(_) | Named::Unknown => {
                let wrapped = expected.parts().into_iter().next().cloned().unwrap_or_default();
                match as_name(&call.func).map(ToString::to_string).as_deref() {
                    Some("Some") => {
                        self.arguments(&arguments, &[wrapped]).pop().unwrap_or_default().optional()
                    }
                    Some("Ok") => Ty::Fallible(Box::new(
                        self.arguments(&arguments, &[wrapped]).pop().unwrap_or_default(),
                    )),
                    _ => (self.arguments(&arguments, &[]), Ty::Unknown).1,
                }
            }
        }
    }

    pub fn method_call(&mut self, expr: &Expr, call: &ExprMethodCall, expected: &Ty) -> Ty {
        let (receiver, name) = (self.any(&call.receiver), call.method.to_string());
        let arguments: Vec<&Expr> = call.args.iter().collect();
        let operands = [vec![receiver.clone()], vec![Ty::Unknown; arguments.len()]].concat();
        // A pointer has these itself.
        let is_pointers = matches!(receiver.copied(), Ty::Pointer(_))
            && Methods("clone as_ref as_mut").has(&name);
        if !is_pointers && let Some((function, route)) = self.certain(&receiver, &name, &operands) {
            let route = route.filter(|route| !matches!(route, Route::Borrowing(..)));
            return self.annotated(
                expr,
                function,
                route,
                Some(&receiver),
                &operands[..1],
                &arguments,
            );
        }
        let mut types: Vec<Ty> = Vec::new();
        for argument in arguments {
            let given = standard::closure_parameters(
                &receiver,
                &name,
                types.first().unwrap_or(&Ty::Unknown),
            );
            types.push(self.expr(
                argument,
                &match argument {
                    Expr::Closure(_) => Ty::Function(given, Box::default()),
                    _ => Ty::Unknown,
                },
            ));
        }
        let expected = match call.turbofish.as_ref().and_then(|types| types.args.first()) {
            Some(GenericArgument::Type(ty)) => self.context.ty(ty),
            _ => expected.clone(),
        };
        if is_pointers { receiver } else { standard::result(&receiver, &name, &types, &expected) }
    }

    /// The declaration that a call is certainly of.
    fn certain(
        &self,
        owner: &Ty,
        name: &str,
        operands: &[Ty],
    ) -> Option<(&'a Function, Option<Route>)> {
        let declarations = self.context.declarations;
        let callee = declarations.callee(owner, name, Some(operands), self.item);
        let declared = &declarations.functions[&callee.declared.filter(|_| callee.is_certain)?];
        Some((declared, callee.route))
    }

    /// `known` are the types of the operands before `arguments`.
    fn annotated(
        &mut self,
        expr: &Expr,
        function: &Function,
        route: Option<Route>,
        owner: Option<&Ty>,
        known: &[Ty],
        arguments: &[&Expr],
    ) -> Ty {
        if function.is_constant {
            return (self.arguments(arguments, &[]), Ty::Unknown).1;
        }
        let mut bindings = Bindings::new();
        match (&function.owner, owner) {
            (Owner::Inherent(own) | Owner::Implementation(own, _), Some(owner)) => {
                own.admits(owner, &mut bindings);
            }
            (_, Some(owner)) => drop(bindings.insert("Self".into(), owner.peeled().clone())),
            _ => {}
        }
        let declared = function.parameters.get(known.len()..).unwrap_or_default();
        // The callee's parameters mean nothing here, but their bounds tell what a closure is given.
        let expected: Vec<Ty> = declared.iter().map(|ty| closed(ty, &bindings)).collect();
        for (own, actual) in declared.iter().zip(self.arguments(arguments, &expected)) {
            own.admits(&actual, &mut bindings);
        }
        self.found.routes.extend(route.map(|route| (std::ptr::from_ref(expr), route)));
        let returns_closure = function.result.any(&|ty| matches!(ty, Ty::Parameter(..)));
        let takes_any = function.takes_any_closure;
        if route.is_some() && !(takes_any && returns_closure) {
            self.found.passed.extend(arguments.iter().map(|&argument| match argument {
                Expr::Reference(reference) => (std::ptr::from_ref(&*reference.expr), takes_any),
                _ => (std::ptr::from_ref(argument), takes_any),
            }));
        }
        closed(&function.result, &bindings)
    }

    fn arguments(&mut self, arguments: &[&Expr], expected: &[Ty]) -> Vec<Ty> {
        let each = arguments.iter().enumerate();
        each.map(|(k, argument)| self.expr(argument, expected.get(k).unwrap_or(&Ty::Unknown)))
            .collect()
    }
}

/// `ty` as a caller sees it: a parameter that nothing binds has only its bounds.
fn closed(ty: &Ty, bindings: &Bindings) -> Ty {
    fn unbound(ty: &Ty, all: &mut Bindings) {
        if let Ty::Parameter(name, bounds) = ty {
            bounds.iter().for_each(|bound| unbound(bound, all));
            let anonymous =
                Ty::Parameter(String::new(), bounds.iter().map(|b| b.substituted(all)).collect());
            if !name.is_empty() {
                all.entry(name.clone()).or_insert(if ty.signature().is_some() {
                    anonymous
                } else {
                    Ty::Unknown
                });
            }
        }
        ty.parts().into_iter().for_each(|part| unbound(part, all));
    }
    let mut all = bindings.clone();
    unbound(ty, &mut all);
    ty.substituted(&all)
}
