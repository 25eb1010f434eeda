//! A function with its types and its sites: what its host and every kernel that includes it share.

use std::collections::BTreeMap;

use syn::visit::{self, Visit};
use syn::{Expr, Item, ItemFn, Macro, Pat};

use super::declarations::{Declarations, parameter_types};
use super::infer::{Inferred, MacroArguments, infer};
use super::ty::{Bindings, Ty};
use super::written::Context;
use crate::catalogue::{FunctionId, Meaning};
use crate::syntax::{Names, Sites, Spot, macro_arguments, normalize_expr, unwrapped};

pub struct Body<'a> {
    pub id: FunctionId,
    /// Boxed, because what is known of its parts is known by their addresses.
    pub item: Box<ItemFn>,
    pub names: Names,
    pub sites: Sites,
    pub parameters: Vec<Ty>,
    pub result: Ty,
    declarations: &'a Declarations,
    meanings: &'a BTreeMap<String, Meaning>,
    generics: Bindings,
    macros: MacroArguments,
    pub(super) inferred: Inferred,
}

impl<'a> Body<'a> {
    /// `item` must be normalized.
    pub fn new(
        id: FunctionId,
        item: ItemFn,
        declarations: &'a Declarations,
        meanings: &'a BTreeMap<String, Meaning>,
    ) -> Self {
        let (item, mut macros) = (Box::new(item), Macros::default());
        let outer = declarations.scopes.get(&id.item).cloned().unwrap_or_default();
        let constants =
            outer.iter().filter(|(_, ty)| **ty == Ty::Unknown).map(|(name, _)| name.clone());
        let names = Names::of(&item).with_items(constants);
        let mut context = declarations.context(meanings, &names, outer);
        context.declare(&item.sig.generics);
        macros.visit_block(&item.block);
        let inferred = infer(&item, id.item, &context, &macros.0);
        let sites = Sites::of(&item, &names, &inferred.passed);
        let (parameters, result) =
            (parameter_types(&item.sig, &context), context.result(&item.sig.output));
        let (generics, macros) = (context.generics, macros.0);
        Self {
            id,
            item,
            names,
            sites,
            parameters,
            result,
            declarations,
            meanings,
            generics,
            macros,
            inferred,
        }
    }

    pub fn context(&self) -> Context<'_> {
        self.declarations.context(self.meanings, &self.names, self.generics.clone())
    }

    pub fn ty(&self, expr: &Expr) -> &Ty {
        self.inferred.types.get(&std::ptr::from_ref(unwrapped(expr))).unwrap_or(&Ty::Unknown)
    }

    /// That of the variable which `pattern` is.
    pub fn binding_type(&self, pattern: &Pat) -> &Ty {
        self.inferred.patterns.get(&std::ptr::from_ref(pattern)).unwrap_or(&Ty::Unknown)
    }

    /// Every expression that has a spot, with that.
    pub fn expressions(&self) -> Vec<(Spot, &Expr)> {
        struct All<'b>(&'b Sites, Vec<(Spot, &'b Expr)>);

        impl<'b> Visit<'b> for All<'b> {
            fn visit_expr(&mut self, expr: &'b Expr) {
                self.1.extend(
                    self.0
                        .spot(expr)
                        .filter(|_| !matches!(expr, Expr::Paren(_)))
                        .map(|spot| (spot, expr)),
                );
                visit::visit_expr(self, expr);
            }
        }

        let mut all = All(&self.sites, Vec::new());
        all.visit_item_fn(&self.item);
        all.1
    }

    pub fn macro_arguments(&self, invocation: &Macro) -> Option<&[Expr]> {
        self.macros.get(&std::ptr::from_ref(invocation)).map(Vec::as_slice)
    }
}

#[derive(Default)]
struct Macros(MacroArguments);

impl Visit<'_> for Macros {
    fn visit_macro(&mut self, invocation: &Macro) {
        let Some(mut arguments) = macro_arguments(invocation) else { return };
        arguments.iter_mut().for_each(normalize_expr);
        arguments.iter().for_each(|argument| visit::visit_expr(self, argument));
        self.0.insert(invocation, arguments);
    }

    fn visit_item(&mut self, _: &Item) {}
}
