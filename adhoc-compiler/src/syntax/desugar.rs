//! Rewrites a body into fewer forms with the same meaning, so that each has sites to tap.

use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use rustc_hash::FxHashSet;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, ExprCall, ExprLoop, ExprMacro, ExprMethodCall, FnArg, Ident, Item, ItemFn, Local, Pat,
    Stmt, StmtMacro, Token, Type, parse_quote_spanned,
};

use super::methods::{Iterators, Methods};
use super::names::Names;
use super::questions::{as_name, f64_method, is_field_path, segments, std_function, unwrapped};

/// What the names that these rewrites bind start with.
pub const MADE_UP: &str = "__adhoc";

pub fn normalize(function: &mut ItemFn) {
    Ungroup.visit_item_fn_mut(function);
    let names = Names::of(function);
    super::nested::bind_closures(&mut function.block, &names);
    let mut desugar = Desugar {
        iterators: Iterators::of(&function.block),
        names: Names::of(function),
        plainly_bound: FxHashSet::default(),
        called: FxHashSet::default(),
    };
    for_each_plain_binding(function, |name| desugar.plainly_bound.extend([name.ident.to_string()]));
    desugar.visit_block_mut(&mut function.block);
    // A function that was moved into an iterator is now called, and may change what it captures.
    for_each_plain_binding(function, |name| {
        if desugar.called.contains(&name.ident.to_string()) {
            name.mutability.get_or_insert_default();
        }
    });
}

/// The same for an argument of a macro, which has no sites.
pub fn normalize_expr(expr: &mut Expr) {
    Ungroup.visit_expr_mut(expr);
    Desugar::default().visit_expr_mut(expr);
}

/// The array that stands for the contents of a `vec!`, if `call` stands for one.
pub fn vec_contents(call: &ExprCall) -> Option<&Expr> {
    call.args.first().filter(|_| std_function(call).as_deref() == Some("vec::__literal"))
}

/// Whether `call` has the name and the arguments of `implicit::find_root`.
pub(super) fn is_find_root(call: &ExprCall) -> bool {
    let Expr::Path(path) = &*call.func else { return false };
    call.args.len() == 2 && path.path.segments.last().is_some_and(|last| last.ident == "find_root")
}

/// The condition, if `repeated` stands for a `while`.
pub fn while_condition(repeated: &ExprLoop) -> Option<&Expr> {
    let [Stmt::Expr(Expr::If(branch), None)] = &repeated.body.stmts[..] else { return None };
    else_breaks(branch).then_some(&branch.cond)
}

/// Whether all that its `else` does is `break`.
pub fn else_breaks(branch: &syn::ExprIf) -> bool {
    let Some((_, otherwise)) = &branch.else_branch else { return false };
    matches!(&**otherwise, Expr::Block(otherwise) if matches!(otherwise.block.stmts[..], [Stmt::Expr(Expr::Break(_), _)]))
}

/// Removes the invisible parentheses that `macro_rules!` puts round its fragments, since rustc may
/// drop them on the way to another macro. Printing adds real ones wherever they matter.
struct Ungroup;

impl VisitMut for Ungroup {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        while let Expr::Group(group) = expr {
            *expr = std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER);
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        while let Type::Group(group) = ty {
            *ty = (*group.elem).clone();
        }
        visit_mut::visit_type_mut(self, ty);
    }
}

#[derive(Default)]
struct Desugar {
    iterators: Iterators,
    names: Names,
    plainly_bound: FxHashSet<String>,
    /// Variables that were passed as functions.
    called: FxHashSet<String>,
}

impl VisitMut for Desugar {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::While(syn::ExprWhile { label, while_token, cond, body, .. }) => {
                let mut branch: syn::ExprIf =
                    parse_quote_spanned!(while_token.span=> if true {} else { break; });
                std::mem::swap(&mut branch.cond, cond);
                std::mem::swap(&mut branch.then_branch, body);
                let mut repeated: ExprLoop =
                    parse_quote_spanned!(while_token.span=> #label loop {});
                repeated.body.stmts.push(Stmt::Expr(Expr::If(branch), None));
                *expr = Expr::Loop(repeated);
            }
            Expr::Macro(invocation) => {
                let plain = vec_as_call(&invocation.mac).or_else(|| as_match(&invocation.mac));
                plain.into_iter().for_each(|plain| *expr = plain);
            }
            Expr::MethodCall(call) => {
                unwrap_place(&mut call.receiver);
                self.call_by_closure(call);
                self.name_each_item(call);
            }
            // Only a closure that is written in place counts its calls.
            Expr::Call(call) if is_find_root(call) => {
                let residual = match &call.args[0] {
                    Expr::Reference(reference) if reference.mutability.is_none() => {
                        &*reference.expr
                    }
                    residual => residual,
                };
                if let Some(name) =
                    as_name(residual).filter(|name| self.plainly_bound.contains(&name.to_string()))
                {
                    let x = made_up(0, name);
                    let closure: Expr = parse_quote_spanned!(name.span()=> |#x: f64| #name(#x));
                    self.called.insert(name.to_string());
                    match &mut call.args[0] {
                        Expr::Reference(reference) => *reference.expr = closure,
                        residual => *residual = closure,
                    }
                }
            }
            Expr::Binary(binary) => unwrap_place(&mut binary.left),
            Expr::Async(_) | Expr::Const(_) => return,
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if let Stmt::Macro(StmtMacro { attrs, mac, semi_token }) = statement {
            let invocation = ExprMacro { attrs: std::mem::take(attrs), mac: mac.clone() };
            *statement = Stmt::Expr(Expr::Macro(invocation), *semi_token);
        }
        visit_mut::visit_stmt_mut(self, statement);
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

impl Desugar {
    /// `map(f)` becomes `map(move |x| f(x))`.
    fn call_by_closure(&mut self, call: &mut ExprMethodCall) {
        let arity = match call.method.to_string().as_str() {
            "map" | "for_each" | "filter_map" | "flat_map" => 1,
            "fold" | "reduce" => 2,
            _ => return,
        };
        let Some(last) = call.args.last_mut() else { return };
        let (function, capture) = match &*last {
            Expr::Reference(reference) if reference.mutability.is_none() => {
                (&*reference.expr, quote!())
            }
            function => (function, quote!(move)),
        };
        let Expr::Path(path) = function else { return };
        let variable = as_name(function).filter(|name| self.names.is_variable(name));
        let is_function = self.iterators.includes(&call.receiver) || f64_method(path).is_some();
        if !is_function || variable.is_some_and(|v| !self.plainly_bound.contains(&v.to_string())) {
            return;
        }
        self.called.extend(variable.map(Ident::to_string));
        let names: Vec<Ident> = (0..arity).map(|number| made_up(number, path)).collect();
        *last = parse_quote_spanned!(path.span()=> #capture |#(#names),*| #path(#(#names),*));
    }

    /// `sum()` becomes `map(|x| x).sum()`, whose closure counts the items and sees each.
    fn name_each_item(&self, call: &mut ExprMethodCall) {
        let items = match call.args.first_mut() {
            Some(argument) if call.method == "extend" => argument,
            _ if Methods("sum product collect unzip reduce max_by min_by").has(&call.method) => {
                &mut *call.receiver
            }
            // Only where the length may be unknown, since `last` can be quicker than a pass.
            _ if call.method == "last" && may_drop_items(&call.receiver) => &mut *call.receiver,
            _ => return,
        };
        let is_mapped = matches!(items, Expr::MethodCall(last) if last.method == "map");
        if self.iterators.includes(items) && !is_mapped {
            let item = made_up(0, &call.method);
            let mut mapped: ExprMethodCall =
                parse_quote_spanned!(call.method.span()=> x.map(|#item| #item));
            std::mem::swap(&mut *mapped.receiver, items);
            *items = Expr::MethodCall(mapped);
        }
    }
}

/// Parentheses would come between a place and the parent that taps it.
fn unwrap_place(operand: &mut Expr) {
    if is_field_path(unwrapped(operand)) {
        *operand = unwrapped(operand).clone();
    }
}

fn may_drop_items(chain: &Expr) -> bool {
    let Expr::MethodCall(call) = chain else { return false };
    Methods("filter filter_map flat_map take_while skip_while scan").has(&call.method)
        || may_drop_items(&call.receiver)
}

fn made_up(number: usize, written: &impl Spanned) -> Ident {
    Ident::new(&format!("{MADE_UP}_item_{number}"), written.span())
}

/// `vec![..]` as a call on an array. No such function exists: the host has the macro back.
fn vec_as_call(invocation: &syn::Macro) -> Option<Expr> {
    let name = segments(&invocation.path).join("::");
    let tokens: &TokenStream =
        matches!(name.as_str(), "vec" | "std::vec" | "alloc::vec").then_some(&invocation.tokens)?;
    let mut contents: Expr =
        syn::parse2(quote_spanned!(invocation.delimiter.span().join()=> [#tokens])).ok()?;
    Ungroup.visit_expr_mut(&mut contents);
    Some(parse_quote_spanned!(invocation.span()=> ::std::vec::__literal(#contents)))
}

/// `matches!(..)` as the `match` that it stands for.
fn as_match(invocation: &syn::Macro) -> Option<Expr> {
    let name = segments(&invocation.path).join("::");
    matches!(name.as_str(), "matches" | "std::matches" | "core::matches").then_some(())?;
    let mut tokens: Vec<TokenTree> = invocation.tokens.clone().into_iter().collect();
    tokens.pop_if(|last| matches!(last, TokenTree::Punct(comma) if comma.as_char() == ','));
    let parts = |input: ParseStream<'_>| {
        let (value, _): (Expr, Token![,]) = (input.parse()?, input.parse()?);
        Ok((value, input.parse::<TokenStream>()?))
    };
    let (value, pattern) = parts.parse2(tokens.into_iter().collect()).ok()?;
    let test =
        quote_spanned!(invocation.span()=> (match (#value) { #pattern => true, _ => false }));
    let mut test: Expr = syn::parse2(test).ok()?;
    Ungroup.visit_expr_mut(&mut test);
    Some(test)
}

/// Visits each parameter and `let` that is a single name.
fn for_each_plain_binding(function: &mut ItemFn, visit: impl FnMut(&mut syn::PatIdent)) {
    struct Bindings<F>(F);
    impl<F: FnMut(&mut syn::PatIdent)> Bindings<F> {
        fn pattern(&mut self, pattern: &mut Pat) {
            match pattern {
                Pat::Ident(name) if name.by_ref.is_none() => self.0(name),
                Pat::Type(typed) => self.pattern(&mut typed.pat),
                _ => {}
            }
        }
    }
    impl<F: FnMut(&mut syn::PatIdent)> VisitMut for Bindings<F> {
        fn visit_fn_arg_mut(&mut self, input: &mut FnArg) {
            if let FnArg::Typed(input) = input {
                self.pattern(&mut input.pat);
            }
        }

        fn visit_local_mut(&mut self, local: &mut Local) {
            self.pattern(&mut local.pat);
            visit_mut::visit_local_mut(self, local);
        }

        fn visit_item_mut(&mut self, _: &mut Item) {}
    }
    Bindings(visit).visit_item_fn_mut(function);
}
