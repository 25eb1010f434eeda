//! What can be said of a function's body from its syntax alone, whoever calls it and whichever
//! arguments are differentiated. Its host and every kernel that includes it agree through this.

mod desugar;

mod names;

mod callees;

mod sites;

mod mentions;

mod primitive;

mod methods;

use proc_macro2::TokenStream;
use syn::visit::Visit;
use syn::{Attribute, Error, ItemFn, Result};

pub use callees::{Callee, Callees};
pub use desugar::{MADE_UP, normalize, vec_contents, while_condition};
pub use mentions::{Mention, Mentions, borrows_mutably};
pub use methods::{Iterators, Methods};
pub use names::{Names, bindings_in, bound_names};
pub use primitive::{Primitive, known_constant};
pub use sites::{Measure, Mode, Site, Sites};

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
