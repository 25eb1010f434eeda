//! The sites that a host has for the kernels of other crates, which come too late to ask for any.

use syn::visit::{self, Visit};
use syn::{Expr, Item, Pat};

use super::body::Body;
use super::calls::Named;
use super::ty::Ty;
use crate::catalogue::{HostSites, Route};
use crate::syntax::{Methods, Mode, Role, Site, Spot, as_name, is_comparison, unwrapped};

impl Body<'_> {
    /// Every safe site, but for those that declared types show to be of no use. A function with no
    /// host has only what rustc knows.
    pub fn offer(&self, has_host: bool) -> HostSites {
        let mut offer = Offer {
            body: self,
            sites: self.sites.safe().map(|site| (site, Route::Plain)).collect(),
            is_safe: true,
        };
        offer.visit_item_fn(&self.item);
        let calls: Vec<Spot> = self
            .expressions()
            .into_iter()
            .filter(|(_, expr)| matches!(expr, Expr::Call(_)))
            .map(|call| call.0)
            .collect();
        let is_fact = |site: Site| {
            self.sites.mode(site.spot()) == Some(Mode::Constant)
                || site == site.spot().site(Role::Length)
                    && calls.contains(&site.spot())
                    && self.sites.measure(site.spot()).is_none()
        };
        offer.sites.retain(|&site, _| has_host || is_fact(site));
        // So that it is registered in any case.
        offer.sites.insert(Spot::FUNCTION.site(Role::Length), Route::Plain);
        offer.sites
    }
}

struct Offer<'a> {
    body: &'a Body<'a>,
    sites: HostSites,
    /// False in a closure that has no frame.
    is_safe: bool,
}

impl Offer<'_> {
    fn add(&mut self, spot: Spot, role: Role, route: Route) {
        if self.is_safe && self.body.sites.has(spot.site(role)) {
            self.sites.insert(spot.site(role), route);
        }
    }

    fn is_number(&self, expr: &Expr) -> bool {
        matches!(self.body.ty(expr).copied(), Ty::F64 | Ty::Literal)
    }

    /// Whether a kernel has it once it has its operands.
    fn is_computed(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Binary(binary) => !is_comparison(binary.op) && *self.body.ty(expr) == Ty::F64,
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), .. }) => {
                *self.body.ty(expr) == Ty::F64
            }
            Expr::MethodCall(call) => {
                self.is_number(expr)
                    && self.is_number(&call.receiver)
                    && call.args.iter().all(|a| self.is_number(a))
            }
            _ => {
                *self.body.ty(expr) == Ty::F64
                    && as_name(expr).is_some_and(|name| self.body.names.is_settled(name))
            }
        }
    }
}

impl Visit<'_> for Offer<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        let (body, expr, outer) = (self.body, unwrapped(expr), self.is_safe);
        let Some(spot) = body.sites.spot(expr) else { return };
        if body.sites.mode(spot) == Some(Mode::Constant) {
            return;
        }
        let route = body.inferred.routes.get(&std::ptr::from_ref(expr));
        route.into_iter().for_each(|&route| self.add(spot, Role::Control, route));
        if self.is_computed(expr) && route.is_none() {
            self.sites.remove(&spot.site(Role::Value));
        } else if matches!(body.ty(expr), Ty::F64 | Ty::Whole(_) | Ty::Bool) {
            self.add(spot, Role::Value, Route::Plain);
        }
        match expr {
            Expr::Closure(_) => self.is_safe &= self.sites.contains_key(&spot.site(Role::Control)),
            Expr::MethodCall(call)
                if Methods::EXTENSIONS.has(&call.method) && *body.ty(&call.receiver) == Ty::F64 =>
            {
                self.add(spot, Role::Type, Route::Plain);
            }
            Expr::Call(call) if let Expr::Path(path) = &*call.func => {
                let last = &path.path.segments[path.path.segments.len() - 1].ident;
                let is_checked = match body.context().named(path) {
                    Named::Member(owner, _) => {
                        owner.is_complex()
                            || owner.foreign_name() == Some("Normal")
                            || owner.foreign_name().is_some()
                                && crate::syntax::is_associated_primitive(&path.path)
                    }
                    Named::Unknown => Methods::SPECIAL.has(last),
                    _ => false,
                };
                if is_checked {
                    self.add(spot, Role::Type, Route::Plain);
                }
                // An argument of a primitive is read where it is passed.
                let is_primitive = crate::syntax::f64_method(path).is_some()
                    || crate::syntax::is_primitive_function(last);
                if is_primitive || matches!(route, Some(Route::Function(_))) {
                    self.sites.insert(spot.site(Role::Length), Route::Plain);
                }
                let arguments = call.args.iter().filter(|_| is_primitive);
                for spot in arguments
                    .filter_map(|argument| body.sites.spot(argument))
                    .collect::<Vec<Spot>>()
                {
                    self.add(spot, Role::Value, Route::Plain);
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
        self.is_safe = outer;
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        let is_scalar = matches!(
            self.body.binding_type(pattern),
            Ty::F64 | Ty::Literal | Ty::Whole(_) | Ty::Bool
        );
        if let Some(spot) = self.body.sites.pattern_spot(pattern).filter(|_| is_scalar) {
            self.sites.remove(&spot.site(Role::Type));
        }
        visit::visit_pat(self, pattern);
    }

    fn visit_item(&mut self, _: &Item) {}
}
