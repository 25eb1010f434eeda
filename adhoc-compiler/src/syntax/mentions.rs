//! Which outer variables a piece of code uses, and whether control can leave it.

use proc_macro2::{TokenStream, TokenTree};
use rustc_hash::FxHashSet;
use syn::visit::{self, Visit};
use syn::{
    Block, Expr, FnArg, Ident, Item, ItemFn, Label, Lifetime, Lit, Local, Macro, Pat, PatIdent,
    UnOp,
};

use super::macros::{MacroKind, macro_arguments};
use super::methods::Methods;
use super::names::bound_names;
use super::questions::{as_name, assigning_operator, is_field_path, member_name, unwrapped};
use super::scope::Scope;

/// A use of a variable, or of no more than a field of it.
#[derive(Clone)]
pub struct Mention {
    pub name: Ident,
    pub fields: Vec<String>,
}

#[derive(Default)]
pub struct Mentions {
    /// Names that the code does not bind itself, in order, with repeats.
    pub free: Vec<Mention>,
    /// Those of them that it assigns, borrows mutably or changes by a method of lists.
    pub written: Vec<Mention>,
    /// Whether a `return`, `?`, `break` or `continue` leaves the code.
    pub has_exit: bool,
    /// Whether a macro in it could hide one.
    pub may_hide_exit: bool,
    bound: Scope<()>,
    /// The loops and labelled blocks entered, and whether each is a loop.
    targets: Vec<(Option<Lifetime>, bool)>,
    closure_depth: usize,
}

impl Mention {
    /// The variable that `place` is part of, with the fields that lead there before any index.
    pub fn of(place: &Expr) -> Option<Self> {
        let mut fields: Vec<String> = Vec::new();
        let mut inner = unwrapped(place);
        loop {
            inner = unwrapped(match inner {
                Expr::Field(field) => {
                    fields.insert(0, member_name(&field.member));
                    &field.base
                }
                Expr::Index(syn::ExprIndex { expr, .. })
                | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => {
                    fields.clear();
                    expr
                }
                _ => return Some(Self { name: as_name(inner)?.clone(), fields }),
            });
        }
    }
}

impl Mentions {
    pub fn of(expr: &Expr) -> Self {
        let mut mentions = Self::default();
        mentions.visit_expr(expr);
        mentions
    }

    /// The names that `function` uses where they are not its variables.
    pub fn free_names(function: &ItemFn) -> FxHashSet<String> {
        let mut mentions = Self::default();
        for input in &function.sig.inputs {
            if let FnArg::Typed(input) = input {
                mentions.bind(&input.pat);
                mentions.visit_type(&input.ty);
            }
        }
        mentions.visit_return_type(&function.sig.output);
        mentions.visit_block(&function.block);
        mentions.free.iter().map(|used| used.name.to_string()).collect()
    }

    pub fn of_macro(invocation: &Macro) -> Self {
        let mut mentions = Self::default();
        mentions.visit_macro(invocation);
        mentions
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let entered = self.bound.enter();
        visit(self);
        self.bound.leave(entered);
    }

    fn targeted(&mut self, label: Option<&Label>, is_loop: bool, visit: impl FnOnce(&mut Self)) {
        self.targets.push((label.map(|label| label.name.clone()), is_loop));
        self.scoped(visit);
        self.targets.pop();
    }

    fn bind(&mut self, pattern: &Pat) {
        bound_names(pattern).into_iter().for_each(|name| self.bound.declare(name, ()));
        if let Pat::Guard(guarded) = pattern {
            self.visit_expr(&guarded.guard);
        }
    }

    fn mention(&mut self, name: &Ident) {
        if !self.bound.declares(name) {
            self.free.push(Mention { name: name.clone(), fields: Vec::new() });
        }
    }

    fn write(&mut self, place: &Expr) {
        match place {
            Expr::Tuple(tuple) => tuple.elems.iter().for_each(|place| self.write(place)),
            Expr::Array(array) => array.elems.iter().for_each(|place| self.write(place)),
            _ => self.written.extend(self.outer(place)),
        }
    }

    /// The variable that `place` is part of, unless the code binds it.
    fn outer(&self, place: &Expr) -> Option<Mention> {
        Mention::of(place).filter(|used| !self.bound.declares(&used.name))
    }

    fn jump(&mut self, label: Option<&Lifetime>) {
        let stays = self.targets.iter().any(|(name, is_loop)| match label {
            Some(_) => name.as_ref() == label,
            None => *is_loop,
        });
        self.has_exit |= !stays;
    }

    /// Takes every identifier for a variable, and every `{name}` in a string too.
    fn scan(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => self.mention(&name),
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Literal(literal) => self.captures(&Lit::new(literal)),
                TokenTree::Punct(_) => {}
            }
        }
    }

    fn captures(&mut self, literal: &Lit) {
        let Lit::Str(text) = literal else { return };
        for field in text.value().replace("{{", "").split('{').skip(1) {
            let name = field.split([':', '}']).next().unwrap_or_default();
            if let Ok(mut name) = syn::parse_str::<Ident>(name) {
                name.set_span(text.span());
                self.mention(&name);
            }
        }
    }
}

impl<'a> Visit<'a> for Mentions {
    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Path(_) => as_name(expr).into_iter().for_each(|name| self.mention(name)),
            Expr::Field(_) if is_field_path(expr) => {
                self.free.extend(self.outer(expr));
            }
            Expr::Closure(closure) => self.scoped(|this| {
                closure.inputs.iter().for_each(|input| this.bind(input));
                this.closure_depth += 1;
                this.visit_expr(&closure.body);
                this.closure_depth -= 1;
            }),
            Expr::Let(test) => {
                self.visit_expr(&test.expr);
                self.bind(&test.pat);
            }
            Expr::If(branch) => {
                self.scoped(|this| {
                    this.visit_expr(&branch.cond);
                    this.visit_block(&branch.then_branch);
                });
                branch.else_branch.iter().for_each(|(_, other)| self.visit_expr(other));
            }
            Expr::Match(branch) => {
                self.visit_expr(&branch.expr);
                for arm in &branch.arms {
                    self.scoped(|this| {
                        this.bind(&arm.pat);
                        this.visit_expr(&arm.body);
                    });
                }
            }
            Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.targeted(each.label.as_ref(), true, |this| {
                    this.bind(&each.pat);
                    this.visit_block(&each.body);
                });
            }
            Expr::While(syn::ExprWhile { label, .. }) | Expr::Loop(syn::ExprLoop { label, .. }) => {
                self.targeted(label.as_ref(), true, |this| visit::visit_expr(this, expr));
            }
            Expr::Block(block) => {
                self.targeted(block.label.as_ref(), false, |this| this.visit_block(&block.block));
            }
            _ => {
                match expr {
                    Expr::Try(_) | Expr::Return(_) => self.has_exit |= self.closure_depth == 0,
                    Expr::Break(jump) => self.jump(jump.label.as_ref()),
                    Expr::Continue(jump) => self.jump(jump.label.as_ref()),
                    Expr::Assign(assign) => self.write(&assign.left),
                    Expr::Binary(b) if assigning_operator(b.op).is_some() => self.write(&b.left),
                    Expr::Reference(r) if r.mutability.is_some() => self.write(&r.expr),
                    Expr::MethodCall(call) if Methods::EDITS.has(&call.method) => {
                        self.write(&call.receiver);
                    }
                    _ => {}
                }
                visit::visit_expr(self, expr);
            }
        }
    }

    fn visit_block(&mut self, block: &'a Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_local(&mut self, local: &'a Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        if let Pat::Type(typed) = &local.pat {
            self.visit_type(&typed.ty);
        }
        self.bind(&local.pat);
    }

    fn visit_macro(&mut self, invocation: &'a Macro) {
        self.may_hide_exit |= self.closure_depth == 0 && MacroKind::of(invocation).may_exit();
        let Some(arguments) = macro_arguments(invocation) else {
            return self.scan(invocation.tokens.clone());
        };
        for argument in &arguments {
            match argument {
                Expr::Lit(literal) => self.captures(&literal.lit),
                _ => self.visit_expr(argument),
            }
        }
    }

    fn visit_item(&mut self, item: &'a Item) {
        // Of all items, only a macro's definition can see variables.
        if let Item::Macro(definition) = item {
            self.scan(definition.mac.tokens.clone());
        }
    }
}

/// Whether `pattern` has a `ref mut` binding, through which its scrutinee could change.
pub fn borrows_mutably(pattern: &Pat) -> bool {
    struct Find(bool);
    impl Visit<'_> for Find {
        fn visit_pat_ident(&mut self, pat: &PatIdent) {
            self.0 |= pat.by_ref.is_some() && pat.mutability.is_some();
            visit::visit_pat_ident(self, pat);
        }
    }
    let mut find = Find(false);
    find.visit_pat(pattern);
    find.0
}
