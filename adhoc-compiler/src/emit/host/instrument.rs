//! Puts a tap at each site of a body that some kernel may want.

use std::collections::BTreeSet;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, FieldValue, FnArg, Ident, Item, ItemFn, Pat, Stmt};

use crate::catalogue::{FunctionId, HostSites, Route};
use crate::syntax::{
    Measure, Methods, Mode, Role, Site, Sites, Spot, bindings_in, is_associated_primitive,
    is_parallel, literal, local, runtime, split_guard,
};

/// The variable that holds the current frame.
pub(super) fn frame() -> Ident {
    local("__adhoc_frame")
}

/// Sites are known by address, so each is looked up before anything in or round it is rewritten.
pub(super) struct Taps<'a> {
    pub id: FunctionId,
    pub sites: &'a Sites,
    pub wanted: &'a HostSites,
    /// Those at which rustc checks the type, since the function's own kernel reads them.
    pub checked: &'a BTreeSet<Site>,
    /// How many taps have been put in.
    pub count: std::cell::Cell<usize>,
    /// The macro that ends the current block, which may expand to statements.
    pub tail: *const Expr,
}

impl Taps<'_> {
    /// The statements of the host.
    pub fn host(&mut self, function: &mut ItemFn) -> TokenStream {
        let bindings = function.sig.inputs.iter().map(|input| match input {
            FnArg::Typed(input) => self.bindings(&input.pat),
            FnArg::Receiver(receiver) => self
                .on(Some(Spot::FUNCTION), Role::Value)
                .map(|site| self.tap("see", site, &reference(&receiver.self_token)))
                .map(|see| quote!(#see;))
                .unwrap_or_default(),
        });
        let bindings: TokenStream = bindings.collect();
        self.visit_block_mut(&mut function.block);
        let statements = &function.block.stmts;
        quote!(#bindings { #(#statements)* })
    }

    pub(super) fn on(&self, spot: Option<Spot>, role: Role) -> Option<Site> {
        let site = Some(spot?.site(role)).filter(|site| self.wanted.contains_key(site))?;
        self.count.set(self.count.get() + 1);
        Some(site)
    }

    /// The site through which control leaves `expr`, and where it goes.
    pub(super) fn control(&self, expr: &Expr) -> Option<(Literal, Route)> {
        self.on(self.sites.spot(expr), Role::Control)
            .map(|site| (literal(site.0), self.wanted[&site]))
    }

    /// A call of the recorder's `method`.
    fn tap(&self, method: &str, site: Site, value: &dyn ToTokens) -> TokenStream {
        let is_checked = self.checked.contains(&site) && matches!(method, "see" | "pass" | "typed");
        let (method, frame, site) = (
            format_ident!("{method}{}", if is_checked { "_checked" } else { "" }),
            frame(),
            literal(site.0),
        );
        quote!(#frame.#method(#site, #value))
    }

    fn bindings(&self, pattern: &Pat) -> TokenStream {
        let taps = bindings_in(pattern).into_iter().flat_map(|(place, binding)| {
            let (spot, name) = (self.sites.pattern_spot(place), reference(&binding.ident));
            [(Role::Value, "see"), (Role::Type, "typed")]
                .map(|(role, method)| self.on(spot, role).map(|site| self.tap(method, site, &name)))
        });
        let taps = taps.flatten();
        quote!(#(#taps;)*)
    }

    /// What follows the match of a pattern that can fail.
    fn matched(&self, pattern: &Pat) -> TokenStream {
        let (frame, bindings) = (frame(), self.bindings(pattern));
        let site = self
            .on(self.sites.pattern_spot(pattern), Role::Control)
            .map(|site| literal(site.0))
            .into_iter();
        quote!(#(#frame.reach(#site);)* #bindings)
    }

    /// Records the length of `place`, which is not evaluated unless the kernel wants that.
    fn measure(site: Site, place: &dyn ToTokens) -> TokenStream {
        let (runtime, frame, site) = (runtime(), frame(), literal(site.0));
        quote!(#runtime::measure!(#frame, #site, #place))
    }

    /// What looks at the operands of `expr` before it is evaluated.
    fn looks_ahead(&self, expr: &Expr) -> Vec<TokenStream> {
        let operands: Vec<&Expr> = match expr {
            Expr::MethodCall(call) => [&*call.receiver].into_iter().chain(&call.args).collect(),
            Expr::Binary(binary) => vec![&binary.left],
            _ => Vec::new(),
        };
        // A distribution is often kept in a lazy static.
        let typed = |operand: &Expr| match expr {
            Expr::MethodCall(call) if Methods::NORMAL.has(&call.method) => {
                let runtime = runtime();
                quote!({ use #runtime::fields::Target as _; (&&#runtime::fields::Base(&#operand)).target() })
            }
            _ => reference(operand),
        };
        let looks = operands
            .into_iter()
            .filter_map(|operand| Some((operand, self.sites.spot(operand)?)))
            .flat_map(|(operand, spot)| {
                let (place, is_place) =
                    (Some(spot), self.sites.measure(spot) == Some(Measure::Place));
                [
                    self.on(
                        place.filter(|_| self.sites.mode(spot) == Some(Mode::BeforeParent)),
                        Role::Value,
                    )
                    .map(|site| self.tap("see", site, &reference(operand))),
                    self.on(place.filter(|_| is_place), Role::Length)
                        .map(|site| Self::measure(site, operand)),
                    self.on(place.filter(|_| is_place), Role::Type)
                        .map(|site| self.tap("typed", site, &typed(operand))),
                ]
            });
        looks.flatten().collect()
    }

    /// Rewrites what is inside `expr`.
    fn operands(&mut self, expr: &mut Expr) {
        let (frame, control) = (frame(), self.control(expr));
        let (site, is_detached) =
            (control.as_ref().map(|control| &control.0), self.sites.is_detached(expr));
        match expr {
            Expr::Closure(closure) => {
                let bindings: TokenStream =
                    closure.inputs.iter().map(|input| self.bindings(input)).collect();
                // A closure with no frame has no taps, but its `vec!`s are still to be put back.
                self.visit_expr_mut(&mut closure.body);
                if let Some(site) = site {
                    let (body, id) = (&closure.body, self.id);
                    let runtime = runtime();
                    let found = is_detached.then(|| quote!(let #frame = #runtime::Detached::current(); let #frame = #frame.frame();));
                    *closure.body = Expr::Verbatim(
                        quote!({ #found let #frame = #frame.closure(#id, #site); #bindings #body }),
                    );
                }
            }
            Expr::ForLoop(each) if let Some(site) = site => {
                let bindings = self.bindings(&each.pat);
                visit_mut::visit_expr_for_loop_mut(self, each);
                prepend(&mut each.body, quote!(let #frame = #frame.next(#site); #bindings));
            }
            Expr::Loop(repeated) if let Some(site) = site => {
                self.visit_block_mut(&mut repeated.body);
                prepend(&mut repeated.body, quote!(let #frame = #frame.next(#site);));
            }
            Expr::If(branch) if matches!(*branch.cond, Expr::Let(_)) => {
                let Expr::Let(test) = &mut *branch.cond else { return };
                let matched = self.matched(&test.pat);
                self.visit_expr_mut(&mut test.expr);
                self.visit_block_mut(&mut branch.then_branch);
                branch.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
                prepend(&mut branch.then_branch, matched);
            }
            Expr::Let(test) => {
                let matched = self.matched(&test.pat);
                self.visit_expr_mut(&mut test.expr);
                if !matched.is_empty() {
                    *expr = Expr::Verbatim(quote!(#test && { #matched true }));
                }
            }
            Expr::Match(branch) => {
                self.visit_expr_mut(&mut branch.expr);
                branch.arms.iter_mut().for_each(|arm| self.arm(arm));
            }
            Expr::Field(field)
                if let Some(site) = self.on(
                    self.sites
                        .spot(&field.base)
                        .filter(|_| !matches!(*field.base, Expr::Call(_) | Expr::MethodCall(_))),
                    Role::Type,
                ) =>
            {
                let (runtime, site, base) = (runtime(), literal(site.0), field.base.clone());
                self.visit_expr_mut(&mut field.base);
                let tapped = &field.base;
                *field.base = Expr::Verbatim(
                    quote!((*{ #runtime::own_fields!(#frame, #site, #base); &#tapped })),
                );
            }
            Expr::Async(_) | Expr::Const(_) => {}
            _ => {
                visit_mut::visit_expr_mut(self, expr);
                super::calls::reroute(expr, control);
            }
        }
    }

    fn arm(&mut self, arm: &mut syn::Arm) {
        let matched = self.matched(split_guard(&arm.pat).0);
        visit_mut::visit_arm_mut(self, arm);
        match &mut arm.pat {
            _ if matched.is_empty() => {}
            Pat::Guard(guarded) => {
                let guard = &guarded.guard;
                let is_loose =
                    matches!(&**guard, Expr::Binary(or) if matches!(or.op, syn::BinOp::Or(_)));
                *guarded.guard = Expr::Verbatim(if is_loose {
                    quote!({ #matched true } && (#guard))
                } else {
                    quote!({ #matched true } && #guard)
                });
            }
            _ => {
                let body = &arm.body;
                *arm.body = Expr::Verbatim(quote!({ #matched #body }));
            }
        }
        arm.comma.get_or_insert_default();
    }

    /// `expr`, already rewritten, with the check of its type. `kind` is what it was before.
    fn typed(&self, site: Site, kind: &Checked, expr: &Expr) -> TokenStream {
        let (frame, number) = (frame(), literal(site.0));
        match (kind, expr) {
            (Checked::End, _) => {
                quote!((#frame.bracket(#number, true), #expr, #frame.bracket(#number, false)).1)
            }
            (Checked::Function, Expr::Call(call)) => {
                let (function, argument) = (&call.func, &call.args);
                quote!(#frame.call_typed(#number, #function, #argument))
            }
            (Checked::Extension(name), _) => {
                quote!((#frame.extension(#number, |__x: f64| __x.#name()), #expr).1)
            }
            (Checked::Associated(function), _) => {
                quote!((#frame.extension(#number, |__x: f64| #function(__x)), #expr).1)
            }
            _ => self.tap("pass_typed", site, expr),
        }
    }
}

/// What the site for the type of an expression is about.
enum Checked {
    End,
    Function,
    Extension(Ident),
    Associated(syn::ExprPath),
    Value,
}

impl Checked {
    fn of(expr: &Expr) -> Self {
        match expr {
            Expr::Macro(_) | Expr::ForLoop(_) | Expr::Loop(_) | Expr::Unsafe(_) => Self::End,
            Expr::Call(call)
                if let (Expr::Path(path), 1) = (&*call.func, call.args.len())
                    && is_associated_primitive(&path.path) =>
            {
                Self::Associated(path.clone())
            }
            Expr::Call(call)
                if call.args.len() == 1
                    && matches!(&*call.func, Expr::Path(path) if path.path.segments.last().is_some_and(|last| Methods::SPECIAL.has(&last.ident))) =>
            {
                Self::Function
            }
            Expr::MethodCall(call)
                if call.args.is_empty() && Methods::EXTENSIONS.has(&call.method) =>
            {
                Self::Extension(call.method.clone())
            }
            _ => Self::Value,
        }
    }
}

impl VisitMut for Taps<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let Some(spot) = self.sites.spot(expr).filter(|_| !matches!(expr, Expr::Paren(_))) else {
            return visit_mut::visit_expr_mut(self, expr);
        };
        let (mode, measure, count) =
            (self.sites.mode(spot), self.sites.measure(spot), self.count.get());
        if mode == Some(Mode::Constant) {
            return;
        }
        let (tap, before) = (
            self.on(Some(spot).filter(|_| mode != Some(Mode::BeforeParent)), Role::Value),
            self.looks_ahead(expr),
        );
        let length = self.on(Some(spot).filter(|_| measure == Some(Measure::Value)), Role::Length);
        let ty = self
            .on(Some(spot).filter(|_| measure != Some(Measure::Place)), Role::Type)
            .map(|site| (site, Checked::of(expr)));
        let is_tail = std::ptr::eq(expr, self.tail);
        if is_parallel(expr) && self.has_taps_in(expr) {
            super::calls::in_sequence(expr);
        }
        self.operands(expr);
        if is_tail && self.count.get() > count {
            *expr = Expr::Verbatim(quote!({ #expr }));
        }
        if let Some((site, kind)) = ty {
            *expr = Expr::Verbatim(self.typed(site, &kind, expr));
        }
        for look in before {
            *expr = Expr::Verbatim(quote!((#look, #expr).1));
        }
        if let Some(site) = length {
            let value = local("__adhoc_measured");
            let measure = Self::measure(site, &value);
            *expr = Expr::Verbatim(quote!((match (#expr) { #value => { #measure; #value } })));
        }
        *expr = Expr::Verbatim(match tap.zip(mode) {
            Some((site, Mode::Passing)) => self.tap("pass", site, expr),
            Some((site, Mode::Peeking)) => {
                let see = self.tap("see", site, &reference(expr));
                quote!(({ #see; #expr }))
            }
            Some((site, Mode::Borrowing)) => {
                let borrow = self.tap("borrow", site, &quote!(&#expr));
                quote!((*#borrow))
            }
            Some((site, Mode::Updating)) => {
                let update = self.tap("update", site, &quote!(&mut #expr));
                quote!((*#update))
            }
            Some((_, Mode::BeforeParent | Mode::Constant)) | None => return,
        });
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let (frame, count, mut extra) = (frame(), block.stmts.len(), Vec::new());
        for (position, statement) in block.stmts.iter_mut().enumerate() {
            extra.push(match statement {
                Stmt::Local(local)
                    if local.init.as_ref().is_some_and(|init| init.diverge.is_some()) =>
                {
                    [quote!(), self.matched(&local.pat)]
                }
                Stmt::Local(local) if local.init.is_some() => [quote!(), self.bindings(&local.pat)],
                // It may declare variables, so has to stay a statement.
                Stmt::Expr(invocation @ Expr::Macro(_), end)
                    if end.is_some() || position + 1 < count =>
                {
                    let site = self
                        .on(self.sites.spot(invocation), Role::Type)
                        .map(|site| literal(site.0));
                    extra.push([true, false].map(|begins| {
                        site.as_ref()
                            .map(|site| quote!(#frame.bracket(#site, #begins);))
                            .unwrap_or_default()
                    }));
                    continue;
                }
                Stmt::Expr(invocation @ Expr::Macro(_), None) => {
                    (self.tail = invocation, Default::default()).1
                }
                _ => Default::default(),
            });
            self.visit_stmt_mut(statement);
        }
        for (statement, [before, after]) in std::mem::take(&mut block.stmts).into_iter().zip(extra)
        {
            block
                .stmts
                .extend(statements(before).into_iter().chain([statement]).chain(statements(after)));
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut FieldValue) {
        // The shorthand `Market { spot }` cannot hold a tap.
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

impl Taps<'_> {
    /// Whether any site is wanted inside a closure of `chain`.
    fn has_taps_in(&self, chain: &Expr) -> bool {
        let Expr::MethodCall(call) = chain else { return false };
        let is_wanted = |spot: Spot| self.wanted.contains_key(&spot.site(Role::Control));
        call.args.iter().any(|argument| self.sites.spot(argument).is_some_and(is_wanted))
            || self.has_taps_in(&call.receiver)
    }
}

/// `&place`, spanned so that an error in its type is shown there.
fn reference(place: &impl ToTokens) -> TokenStream {
    quote_spanned!(place.span()=> &#place)
}

fn prepend(block: &mut Block, tokens: TokenStream) {
    block.stmts.splice(0..0, statements(tokens));
}

fn statements(tokens: TokenStream) -> Option<Stmt> {
    (!tokens.is_empty()).then(|| Stmt::Item(Item::Verbatim(tokens)))
}
