//! The annotated items of a crate and of those that it uses, as text.
//!
//! It knows what rustc found each path to mean, and nothing of types.

mod directory;
mod item;
mod lookup;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Literal, Span, TokenStream};
use quote::ToTokens;

pub use item::{Annotated, Member, is_named};
pub use lookup::{Lookup, Place, Reply, directory_macro, export, lookups};

use crate::syntax::Site;

/// Tells an annotated item from every other in a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(pub u64);

impl ItemId {
    /// The id of the item being expanded.
    pub fn here(item: &TokenStream) -> Self {
        let mut hasher = DefaultHasher::new();
        for variable in ["CARGO_PKG_NAME", "CARGO_PKG_VERSION", "CARGO_CRATE_NAME"] {
            std::env::var(variable).ok().hash(&mut hasher);
        }
        // The span's debug form differs between two expansions of one `macro_rules!`.
        (item.to_string(), format!("{:?}", Span::call_site())).hash(&mut hasher);
        Self(hasher.finish())
    }

    pub fn function(self, index: usize) -> FunctionId {
        FunctionId { item: self, index }
    }
}

/// A function or a constant, by its position among those of its item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId {
    pub item: ItemId,
    pub index: usize,
}

impl FunctionId {
    /// The number that generated code knows it by.
    pub fn number(self) -> u64 {
        self.item.0.wrapping_add(self.index as u64)
    }
}

impl ToTokens for ItemId {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        Literal::u64_unsuffixed(self.0).to_tokens(tokens);
    }
}

impl ToTokens for FunctionId {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        Literal::u64_unsuffixed(self.number()).to_tokens(tokens);
    }
}

/// What a path means, if that is more than an item with no attribute.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Item(ItemId),
    /// The function of `adhoc` with this path, such as `smooth::step`.
    Library(String),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// The id of the first item of its crate.
    pub home: ItemId,
    /// The item, with no bodies.
    pub skeleton: String,
    pub functions: Vec<FunctionRecord>,
    /// By the key of each path.
    pub meanings: BTreeMap<String, Meaning>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FunctionRecord {
    /// Empty if it has no body. A constant is a function with no parameters.
    pub text: String,
    /// The arguments of its own `#[differentiable]`.
    pub rule: String,
    /// Why no kernel can include it, if so.
    pub obstacle: String,
    /// False until rustc has found its `#[cfg]` to hold.
    pub is_compiled: bool,
    /// The sites that its host has. In the crate being compiled, kernels add to them.
    pub sites: HostSites,
}

pub type HostSites = BTreeMap<Site, Route>;

/// What a host does at a site, where that is not plain from the syntax there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Route {
    #[default]
    Plain,
    /// It calls the host of the function with this number, on the same operands.
    Function(u64),
    /// The same, with the receiver borrowed as that function takes it.
    Borrowing(u64, Receiver),
    /// It calls the hidden twin of the method.
    Method,
    /// The same for a method of a trait, whose frame must have no type parameter.
    TraitMethod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Receiver {
    Value,
    Shared,
    Mutable,
}

/// In the order of the ids, so that what is made from it is deterministic.
#[derive(Default)]
pub struct Catalogue {
    pub records: BTreeMap<ItemId, Record>,
}

impl Catalogue {
    pub fn function(&self, id: FunctionId) -> &FunctionRecord {
        &self.records[&id.item].functions[id.index]
    }

    pub fn function_mut(&mut self, id: FunctionId) -> Option<&mut FunctionRecord> {
        self.records.get_mut(&id.item)?.functions.get_mut(id.index)
    }
}
