//! The types of a body's expressions, in one pass from the declarations outward.

use rustc_hash::FxHashMap;
use syn::{BinOp, Block, Expr, FnArg, ItemFn, Lit, Macro, Pat, Stmt, UnOp};

use super::calls::Named;
use super::declarations::parameter_types;
use super::ty::{Container, Integer, Ty};
use super::written::Context;
use crate::catalogue::{ItemId, Route};
use crate::syntax::{Scope, assigning_operator, is_comparison, member_name, unwrapped};

/// The arguments of known macros, by the addresses of those.
pub(super) type MacroArguments = FxHashMap<*const Macro, Vec<Expr>>;

/// By the addresses of the syntax.
#[derive(Default)]
pub(super) struct Inferred {
    pub types: FxHashMap<*const Expr, Ty>,
    pub patterns: FxHashMap<*const Pat, Ty>,
    /// The calls that are certainly of annotated functions.
    pub routes: FxHashMap<*const Expr, Route>,
    /// Their arguments, and whether they accept a closure that borrows a frame.
    pub passed: FxHashMap<*const Expr, bool>,
}

pub(super) struct Inference<'a> {
    pub context: &'a Context<'a>,
    pub item: ItemId,
    macros: &'a MacroArguments,
    pub variables: Scope<Ty>,
    /// That of the function or closure being read.
    pub result: Ty,
    pub found: Inferred,
}

pub(super) fn infer(
    function: &ItemFn,
    item: ItemId,
    context: &Context<'_>,
    macros: &MacroArguments,
) -> Inferred {
    let result = context.result(&function.sig.output);
    let mut inference = Inference {
        context,
        item,
        macros,
        variables: Scope::default(),
        result,
        found: Inferred::default(),
    };
    for (input, ty) in function.sig.inputs.iter().zip(parameter_types(&function.sig, context)) {
        match input {
            FnArg::Typed(input) => inference.bind(&input.pat, &ty),
            FnArg::Receiver(receiver) => {
                inference.variables.declare(&receiver.self_token.into(), ty)
            }
        }
    }
    inference.block(&function.block, &inference.result.clone());
    inference.found
}

impl Inference<'_> {
    fn block(&mut self, block: &Block, expected: &Ty) -> Ty {
        let (entered, mut ty) = (self.variables.enter(), Ty::Unknown);
        for statement in &block.stmts {
            ty = Ty::Unknown;
            match statement {
                Stmt::Local(local) => {
                    let declared = match &local.pat {
                        Pat::Type(typed) => self.context.ty(&typed.ty),
                        _ => Ty::Unknown,
                    };
                    let value = local.init.as_ref().map(|init| {
                        let value = self.expr(&init.expr, &declared);
                        init.diverge.iter().for_each(|(_, other)| drop(self.any(other)));
                        value
                    });
                    self.bind(&local.pat, &value.unwrap_or_default());
                }
                Stmt::Expr(tail, None) => ty = self.expr(tail, expected),
                Stmt::Expr(expr, Some(_)) => drop(self.any(expr)),
                Stmt::Item(_) | Stmt::Macro(_) => {}
            }
        }
        self.variables.leave(entered);
        ty
    }

    pub fn bind(&mut self, pattern: &Pat, ty: &Ty) {
        // Matching through a reference binds references.
        let lent = |part: Ty| match ty {
            Ty::Reference(_, is_mutable) => Ty::Reference(Box::new(part), *is_mutable),
            _ => part,
        };
        let (context, declarations) = (self.context, self.context.declarations);
        let part = |path: Option<&syn::Path>, name: &str| {
            let variant =
                path.and_then(|path| path.segments.last()).map(|last| last.ident.to_string());
            let named = match path.map(|path| context.named_by(None, path)) {
                Some(Named::Member(owner, _) | Named::Type(owner)) => ty.peeled().clone().or(owner),
                _ => ty.clone(),
            };
            lent(declarations.part(&named, variant.as_deref(), name))
        };
        let positional = |this: &mut Self, path: Option<&syn::Path>, parts: Vec<&Pat>| {
            let known = parts.iter().take_while(|part| !matches!(part, Pat::Rest(_))).count();
            for (k, inner) in parts.into_iter().enumerate() {
                this.bind(inner, &if k < known { part(path, &k.to_string()) } else { Ty::Unknown });
            }
        };
        match pattern {
            Pat::Ident(name) => {
                let own = match name.by_ref {
                    Some(_) => Ty::Reference(Box::new(ty.clone()), name.mutability.is_some()),
                    None => ty.clone(),
                };
                self.found.patterns.insert(pattern, own.clone());
                self.variables.declare(&name.ident, own);
                name.subpat.iter().for_each(|(_, inner)| self.bind(inner, ty));
            }
            Pat::Type(typed) => {
                let declared = context.ty(&typed.ty);
                let is_partial = declared.any(&|part| *part == Ty::Unknown)
                    && declared.admits(ty, &mut Default::default());
                self.bind(&typed.pat, &if is_partial { ty.clone().or(declared) } else { declared });
            }
            Pat::Paren(inner) => self.bind(&inner.pat, ty),
            Pat::Or(cases) => cases.cases.iter().for_each(|case| self.bind(case, ty)),
            Pat::Guard(guarded) => {
                self.bind(&guarded.pat, ty);
                self.any(&guarded.guard);
            }
            Pat::Reference(inner) => match ty {
                Ty::Reference(referent, _) => self.bind(&inner.pat, referent),
                _ => self.bind(&inner.pat, &Ty::Unknown),
            },
            Pat::Tuple(tuple) => positional(self, None, tuple.elems.iter().collect()),
            Pat::TupleStruct(tuple) => {
                positional(self, Some(&tuple.path), tuple.elems.iter().collect())
            }
            Pat::Struct(fields) => fields.fields.iter().for_each(|field| {
                self.bind(&field.pat, &part(Some(&fields.path), &member_name(&field.member)));
            }),
            Pat::Slice(slice) => slice.elems.iter().for_each(|inner| match inner {
                Pat::Ident(rest) if rest.subpat.is_some() => self.bind(inner, &Ty::Unknown),
                _ => self.bind(inner, &lent(ty.peeled().item())),
            }),
            _ => {}
        }
    }

    pub fn any(&mut self, expr: &Expr) -> Ty {
        self.expr(expr, &Ty::Unknown)
    }

    /// `expected` is the type that its use asks for.
    pub fn expr(&mut self, expr: &Expr, expected: &Ty) -> Ty {
        let expr = unwrapped(expr);
        let ty = self.unrecorded(expr, expected);
        if ty != Ty::Unknown {
            self.found.types.insert(expr, ty.clone());
        }
        ty
    }

    fn unrecorded(&mut self, expr: &Expr, expected: &Ty) -> Ty {
        let declarations = self.context.declarations;
        match expr {
            Expr::Lit(literal) => literal_type(&literal.lit),
            Expr::Path(path) => self.path(path),
            Expr::Reference(reference) => {
                let inner = self.expr(&reference.expr, expected.peeled());
                Ty::Reference(Box::new(inner), reference.mutability.is_some())
            }
            Expr::Unary(unary) => match (unary.op, self.any(&unary.expr)) {
                (UnOp::Deref(_), Ty::Reference(inner, _) | Ty::Pointer(inner)) => *inner,
                (UnOp::Deref(_), _) => Ty::Unknown,
                (_, operand) => self.operation(BinOp::Sub(Default::default()), &operand, &operand),
            },
            Expr::Binary(binary) => {
                let (left, right) = (self.any(&binary.left), self.any(&binary.right));
                self.operation(binary.op, &left, &right)
            }
            Expr::Assign(assign) => {
                let target = self.any(&assign.left);
                self.expr(&assign.right, &target);
                Ty::Unknown
            }
            Expr::Cast(cast) => (self.any(&cast.expr), self.context.ty(&cast.ty)).1,
            Expr::Field(field) => {
                declarations.part(&self.any(&field.base), None, &member_name(&field.member))
            }
            Expr::Index(index) => match (self.any(&index.expr).peeled(), self.any(&index.index)) {
                (Ty::List(item, _), Ty::Whole(_)) => (**item).clone(),
                (Ty::List(item, _), Ty::Iterator(_)) => (**item).clone().listed(Container::Slice),
                _ => Ty::Unknown,
            },
            Expr::Range(range) => {
                let ends: Vec<Ty> =
                    range.start.iter().chain(&range.end).map(|end| self.any(end)).collect();
                let item = ends.into_iter().reduce(|a, b| match (a, b) {
                    (Ty::Whole(a), Ty::Whole(b)) => Ty::Whole(a.or(b)),
                    (a, b) => a.or(b),
                });
                item.unwrap_or_default().iterator()
            }
            Expr::Tuple(tuple) => {
                let parts = tuple.elems.iter().enumerate();
                Ty::Tuple(
                    parts
                        .map(|(k, part)| {
                            self.expr(part, &declarations.part(expected, None, &k.to_string()))
                        })
                        .collect(),
                )
            }
            Expr::Array(array) => {
                let items = array.elems.iter().map(|item| self.expr(item, &expected.item()));
                items.fold(Ty::Unknown, Ty::or).listed(Container::Array(Some(array.elems.len())))
            }
            Expr::Repeat(repeat) => {
                (self.any(&repeat.len), self.any(&repeat.expr)).1.listed(Container::Array(None))
            }
            Expr::Struct(literal) => {
                let (ty, variant) =
                    match self.context.named_by(literal.qself.as_ref(), &literal.path) {
                        Named::Member(ty, variant) => (ty, Some(variant)),
                        _ => (self.context.path(&literal.path), None),
                    };
                for field in &literal.fields {
                    self.expr(
                        &field.expr,
                        &declarations.part(&ty, variant.as_deref(), &member_name(&field.member)),
                    );
                }
                literal.rest.iter().for_each(|base| drop(self.expr(base, &ty)));
                ty
            }
            Expr::Call(call) => self.call(expr, call, expected),
            Expr::MethodCall(call) => self.method_call(expr, call, expected),
            Expr::Closure(closure) => self.closure(closure, expected),
            Expr::Try(question) => match self.any(&question.expr) {
                Ty::Optional(inner) | Ty::Fallible(inner) => *inner,
                _ => Ty::Unknown,
            },
            Expr::Macro(invocation) => {
                let arguments = self.macros.get(&std::ptr::from_ref(&invocation.mac));
                arguments.into_iter().flatten().for_each(|argument| drop(self.any(argument)));
                Ty::Unknown
            }
            _ => self.control(expr, expected),
        }
    }

    fn control(&mut self, expr: &Expr, expected: &Ty) -> Ty {
        let entered = self.variables.enter();
        let ty = match expr {
            Expr::Block(block) => self.block(&block.block, expected),
            Expr::Let(test) => {
                let ty = self.any(&test.expr);
                self.bind(&test.pat, &ty);
                return Ty::Bool;
            }
            Expr::If(branch) => {
                self.any(&branch.cond);
                let first = self.block(&branch.then_branch, expected);
                self.variables.leave(entered);
                let second =
                    branch.else_branch.as_ref().map(|(_, other)| self.expr(other, expected));
                joined(first, second.unwrap_or_default())
            }
            Expr::Match(branch) => {
                let scrutinee = self.any(&branch.expr);
                let arms = branch.arms.iter().map(|arm| {
                    self.bind(&arm.pat, &scrutinee);
                    let ty = self.expr(&arm.body, expected);
                    self.variables.leave(entered);
                    ty
                });
                arms.fold(Ty::Unknown, joined)
            }
            Expr::ForLoop(each) => {
                let item = self.any(&each.expr).item();
                self.bind(&each.pat, &item);
                (self.block(&each.body, &Ty::Unknown), Ty::Unknown).1
            }
            Expr::Loop(repeated) => (self.block(&repeated.body, &Ty::Unknown), Ty::Unknown).1,
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                (self.expr(value, &self.result.clone()), Ty::Unknown).1
            }
            Expr::Break(syn::ExprBreak { expr: Some(value), .. }) => {
                (self.any(value), Ty::Unknown).1
            }
            _ => Ty::Unknown,
        };
        self.variables.leave(entered);
        ty
    }

    fn operation(&self, op: BinOp, left: &Ty, right: &Ty) -> Ty {
        match (left.copied(), right.copied()) {
            _ if is_comparison(op) || matches!(op, BinOp::And(_) | BinOp::Or(_)) => Ty::Bool,
            _ if assigning_operator(op).is_some() => Ty::Unknown,
            (Ty::F64, Ty::F64 | Ty::Literal) | (Ty::Literal, Ty::F64) => Ty::F64,
            (Ty::Literal, Ty::Literal) => Ty::Literal,
            (Ty::Bool, Ty::Bool) => Ty::Bool,
            (Ty::Whole(a), Ty::Whole(_)) if matches!(op, BinOp::Shl(_) | BinOp::Shr(_)) => {
                Ty::Whole(*a)
            }
            (Ty::Whole(a), Ty::Whole(b)) => Ty::Whole(a.or(*b)),
            (z, other) | (other, z)
                if z.is_complex()
                    && (other.is_complex() || matches!(other, Ty::F64 | Ty::Literal)) =>
            {
                z.clone()
            }
            (Ty::Unknown, _) | (_, Ty::Unknown) => Ty::Unknown,
            _ => {
                let (interface, name) = crate::syntax::operator_trait(op).unwrap_or_default();
                let declarations = self.context.declarations;
                let callee = declarations.standard_callee(
                    interface,
                    name,
                    left,
                    &[left.clone(), right.clone()],
                );
                callee.map(|id| declarations.functions[&id].result.clone()).unwrap_or_default()
            }
        }
    }
}

/// That of two branches. Two types meet only by a coercion, to one that is not known.
fn joined(a: Ty, b: Ty) -> Ty {
    if a.admits(&b, &mut Default::default()) || b.admits(&a, &mut Default::default()) {
        a.or(b)
    } else {
        Ty::Unknown
    }
}

fn literal_type(literal: &Lit) -> Ty {
    match (literal, literal.suffix()) {
        (_, "f64") => Ty::F64,
        (Lit::Float(_), "") => Ty::Literal,
        (Lit::Int(_), suffix) if suffix != "f32" => {
            Ty::Whole(Integer::named(suffix).unwrap_or_default())
        }
        (Lit::Bool(_), _) => Ty::Bool,
        _ => Ty::Plain,
    }
}
