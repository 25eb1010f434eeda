//! Calls: of annotated functions, of primitives, of what has a model, and of all that only the host has.

mod annotated;
mod complex;
mod dispatch;
mod methods;
mod numbers;
mod rule;
mod special;
mod standard;
mod tools;

use syn::ext::IdentExt;
use syn::{Expr, ExprCall, ExprPath, GenericArgument};

use super::Lowerer;
use super::exposure::STATICS;
use super::hosted::Hosted;
use super::value::{Kind, Value, positional};
use super::variants::{NONE, SOME};
use crate::form::Doubt;
use crate::syntax::{
    ItemPath, Role, as_name, is_camel_case, text, type_arguments, unwrapped, vec_contents,
};
use crate::types::{Container, Named, Ty};

/// The most expressions that a call with no derivatives is written out to.
const MAX_PASSIVE: usize = 5000;

/// A call of a path.
#[derive(Clone, Copy)]
struct Call<'a, 'v> {
    /// `None` where the path is passed as a function.
    expr: Option<&'a Expr>,
    path: &'a ExprPath,
    arguments: &'v [Value<'a>],
}

impl Call<'_, '_> {
    fn name(&self) -> String {
        self.path.path.segments[self.path.path.segments.len() - 1].ident.unraw().to_string()
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, expr: &'a Expr, call: &'a ExprCall) -> Value<'a> {
        if let Some(contents) = vec_contents(call) {
            return self.vec_literal(contents);
        }
        let is_variable = as_name(&call.func).is_some_and(|name| self.here.scope.declares(name));
        let function = (is_variable || !matches!(unwrapped(&call.func), Expr::Path(_)))
            .then(|| self.borrowed(&call.func));
        let arguments: Vec<Value<'a>> =
            call.args.iter().map(|argument| self.argument(argument)).collect();
        let Some(function) = function else {
            return self.call_path(Some(expr), &call.func, arguments);
        };
        let (operands, point) = (
            [std::slice::from_ref(&function), &arguments].concat(),
            self.point(expr, Role::Control),
        );
        match self.referent(&function) {
            Value::Closure(_) | Value::Choice(..) => {
                self.passively(&operands, Ty::Unknown, |this| {
                    this.apply(&function, arguments, point)
                })
            }
            Value::Hosted(_)
                if as_name(&call.func).is_some_and(|name| self.here.body.names.is_item(name)) =>
            {
                let message = format!(
                    "`{}` is given a differentiated value, and is declared inside a function; add `#[differentiable]` to it, and if it is generic, calls itself or is in an inner block, declare it outside",
                    text(&call.func)
                );
                self.opaque(&arguments, Ty::Unknown, "", || message)
            }
            _ => self.apply(&function, arguments, point),
        }
    }

    /// Lowers a call. With no derivatives in it, the host makes it if it would have to make a part.
    fn passively(
        &mut self,
        operands: &[Value<'a>],
        ty: Ty,
        lower: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        if self.any_active(operands)
            || self.budget.wants_no_host
            || ty.any(&|part| part.signature().is_some())
        {
            return lower(self);
        }
        self.attempt(MAX_PASSIVE, true, lower)
            .unwrap_or_else(|| self.unseen_call(operands, ty, String::new))
    }

    /// Leaves the call of a function to the host.
    fn unseen_call(
        &mut self,
        arguments: &[Value<'a>],
        ty: Ty,
        message: impl FnOnce() -> String,
    ) -> Value<'a> {
        let stashed = self.stashed();
        match self.opaque(arguments, ty, "", message) {
            Value::Hosted(hosted) => {
                let statics = arguments.is_empty().then(|| STATICS.to_owned());
                let origins = hosted.origins.iter().cloned().chain(statics).collect();
                Hosted { origins, refusal: hosted.refusal.or(stashed), ..(*hosted).clone() }.value()
            }
            value => value,
        }
    }

    fn vec_literal(&mut self, contents: &'a Expr) -> Value<'a> {
        let Expr::Repeat(repeat) = contents else {
            let items = self.expr(contents);
            return self.as_vec(&items);
        };
        let (item, length) = (self.expr(&repeat.expr), self.expr(&repeat.len));
        let length = self.whole(&length);
        self.repeated(&item, length, Container::Vec)
    }

    pub(super) fn call_path(
        &mut self,
        expr: Option<&'a Expr>,
        function: &'a Expr,
        arguments: Vec<Value<'a>>,
    ) -> Value<'a> {
        let Expr::Path(path) = unwrapped(function) else { return Value::Never };
        let call = Call { expr, path, arguments: &arguments };
        let sibling = self
            .library
            .models_of(self.here.body)
            .and_then(|models| self.library.model(models, &call.name()));
        let value = match self.named(path) {
            _ if let Some(model) = sibling.filter(|_| path.path.get_ident().is_some()) => {
                Some(self.run_model(model, arguments.clone()))
            }
            Named::Function(id) => self.function_call(call, id),
            Named::Library(name) => self.tool(call, &name),
            Named::Type(ty) => self.constructor(call, ty, None),
            Named::Member(ty, name) => self
                .constructor(call, ty.clone(), Some(&name))
                .or_else(|| self.member_call(call, &ty, &name)),
            Named::Unknown => self
                .wrapped(call)
                .or_else(|| self.standard_function(call))
                .or_else(|| self.special_function(call))
                .or_else(|| self.imported_variant(call)),
        };
        value.unwrap_or_else(|| self.unknown_call(call))
    }

    /// The types after the last name of a path.
    fn turbofish(&self, path: &ExprPath) -> Vec<Ty> {
        let last = &path.path.segments[path.path.segments.len() - 1];
        let types = type_arguments(&last.arguments).map(|argument| match argument {
            GenericArgument::Type(ty) => self.actual(&self.here.body.context().ty(ty)),
            _ => Ty::Unknown,
        });
        types.collect()
    }

    /// `Some`, `Ok` or `Err`.
    fn wrapped(&mut self, call: Call<'a, '_>) -> Option<Value<'a>> {
        let ([value], Some(_)) = (call.arguments, call.path.path.get_ident()) else { return None };
        let (ty, tag) = match call.name().as_str() {
            "Some" => (value.ty().optional(), SOME),
            "Ok" => (Ty::Fallible(Box::new(value.ty())), SOME),
            "Err" => (Ty::Fallible(Box::default()), NONE),
            _ => return None,
        };
        Some(self.variant(ty, tag, positional([value.clone()])))
    }

    /// A tuple struct, or the `variant` of an enum.
    fn constructor(
        &mut self,
        call: Call<'a, '_>,
        ty: Ty,
        variant: Option<&str>,
    ) -> Option<Value<'a>> {
        if matches!(ty, Ty::Optional(_) | Ty::Fallible(_))
            && let [value] = call.arguments
        {
            let tag = self.case_of(&ty, variant?, true)?;
            return Some(self.variant(ty, tag, positional([value.clone()])));
        }
        self.library.declarations.adt(&ty).filter(|adt| adt.is_enum == variant.is_some())?;
        let tag = variant.map(|name| self.case_of(&ty, name, true).ok_or(())).transpose().ok()?;
        let mut fields = positional(call.arguments.iter().cloned());
        for (name, value) in &mut fields {
            *value = self.field_value(&ty, variant, name, value.clone());
        }
        Some(match tag {
            Some(tag) => self.variant(ty, tag, fields),
            None => Value::record(Kind::Struct, self.instantiated(&ty, &fields), fields),
        })
    }

    /// A variant that has been imported by itself, if only one annotated enum has that name.
    fn imported_variant(&mut self, call: Call<'a, '_>) -> Option<Value<'a>> {
        let (name, declarations) = (call.name(), self.library.declarations);
        let mut owners = declarations
            .adts
            .iter()
            .filter(|(_, adt)| adt.variants.iter().any(|variant| variant.name == name));
        let (&id, _) =
            owners.next().filter(|_| owners.next().is_none() && self.any_active(call.arguments))?;
        self.doubt(Doubt::First);
        self.constructor(call, declarations.named(id, Vec::new()), Some(&name))
    }

    fn unknown_call(&mut self, call: Call<'a, '_>) -> Value<'a> {
        let (name, last) =
            (text(call.path), &call.path.path.segments[call.path.path.segments.len() - 1].ident);
        let ty = call.expr.map(|expr| self.type_of(expr)).unwrap_or_default();
        let advice = match self.named(call.path) {
            _ if is_camel_case(last) => {
                let message = format!(
                    "`{name}` is given a differentiated value; add `#[differentiable]` to its struct or enum"
                );
                return self.opaque(call.arguments, ty, "new", || message);
            }
            _ if !ItemPath::can_export(last) => {
                "an attribute cannot be found under this name, which means something else to rustc; rename it"
            }
            _ if self.here.body.names.globs_functions => {
                "a glob `use` in this function hides what it is; move that `use` out of the function"
            }
            Named::Member(owner, _)
                if matches!(owner, Ty::List(_, Container::Foreign))
                    || owner.foreign_name().is_some_and(|name| name.starts_with("Array")) =>
            {
                "make the array with `zeros`, and set its items by index"
            }
            Named::Member(..) => {
                "add `#[differentiable]` to its `impl` and to its type, or, if they are not yours, call it from a function with `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`"
            }
            _ => {
                "add `#[differentiable]` to it, or, if it is not yours, call it from a function with `#[differentiable(derivatives = ...)]` or `#[differentiable(finite_differences)]`"
            }
        };
        let takes_closure = call
            .arguments
            .iter()
            .any(|argument| matches!(argument, Value::Closure(_)) && self.is_active(argument));
        let solver = if takes_closure {
            ". For a root, use `adhoc::implicit::find_root`; for an integral, a loop over its nodes"
        } else {
            ""
        };
        let value = self.unseen_call(call.arguments, ty, || format!("`{name}` is given a differentiated value, and the kernel cannot see into it; {advice}{solver}"));
        // It is called only for its effect, and has nowhere but a static to keep the number.
        let is_dropped = call.expr.is_some_and(|expr| std::ptr::eq(expr, self.statement));
        if is_dropped
            && call.arguments.iter().any(|argument| argument.is_float() && self.is_active(argument))
        {
            self.stash(&format!("`{name}` is given a differentiated value, which it may keep in a static for a later call to read; add `#[differentiable]` to it, or to the functions that are called after it"));
        }
        value
    }
}
