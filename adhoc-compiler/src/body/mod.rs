//! What can be said of a function's body from its syntax alone, whoever calls it and whichever
//! arguments are differentiated. Its host and every kernel that includes it agree through this.

mod names;

mod callees;

mod sites;

mod mentions;

mod primitive;

use proc_macro2::TokenStream;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Error, Expr, ItemFn, Result, Type};

pub use callees::{Callee, Callees};
pub use mentions::{Mention, Mentions, borrows_mutably};
pub use names::{Names, bindings_in, bound_names};
pub use primitive::{Primitive, known_constant};
pub use sites::{Mode, Site, Sites};

use crate::link::{FunctionId, Library};
use crate::request::UserRule;

/// A function with its calls resolved and its sites numbered.
pub struct Body {
    pub id: FunctionId,
    /// Boxed, because sites are known by their addresses.
    pub item: Box<ItemFn>,
    /// Present if the derivatives are the user's, and the body is not to be read.
    pub rule: Option<UserRule>,
    pub names: Names,
    pub callees: Callees,
    pub sites: Sites,
}

impl Body {
    pub fn new(id: FunctionId, item: TokenStream, library: &Library) -> Result<Self> {
        let item: Box<ItemFn> = syn::parse2(item)?;
        let record = library.record(id);
        let rule = UserRule::parse(record.arguments.clone(), &item.sig)?;
        let names = Names::of(&item);
        let callees = Callees::of(&item, &names).resolved(&record.answers, library);
        let sites = Sites::of(&item, &names, &callees, library);
        Ok(Self { id, item, rule, names, callees, sites })
    }
}

/// Removes the invisible parentheses that `macro_rules!` puts round its fragments, since rustc may
/// drop them on the way to another macro. Printing adds real ones wherever they matter.
pub fn normalize(item: &mut ItemFn) {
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
    Ungroup.visit_item_fn_mut(item);
}

/// Refuses what no host can be made of.
pub fn check(item: &ItemFn) -> Result<()> {
    struct Find(Option<Error>);
    impl Visit<'_> for Find {
        fn visit_attribute(&mut self, attribute: &Attribute) {
            if attribute.path().is_ident("cfg") {
                let message = "the kernel cannot tell whether this is compiled; use `if cfg!(...)`";
                self.0.get_or_insert(Error::new_spanned(attribute, message));
            }
        }
    }
    let mut find = Find(None);
    find.visit_signature(&item.sig);
    find.visit_block(&item.block);
    if let Some(question) = Mentions::of_block(&item.block).question_mark {
        let message = "a kernel cannot return an error; check for it before the call";
        find.0.get_or_insert(Error::new_spanned(question, message));
    }
    find.0.map_or(Ok(()), Err)
}
