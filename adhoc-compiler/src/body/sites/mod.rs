//! Numbers the sites of a body: the places where its host can tell a kernel something.
//!
//! Which sites a kernel uses depends on which arguments are differentiated, so the host has them
//! all. Each is wrapped in the way that leaves the meaning of the code round it unchanged.

mod walk;

mod methods;

mod closures;

mod constants;

use quote::ToTokens;
use rustc_hash::{FxHashMap, FxHashSet};
use syn::{Expr, FnArg, Ident, ItemFn, Pat};

use super::{Callees, Iterators, Names};
use crate::link::Library;
use crate::syntax::identifiers;
use walk::{Use, Walk};

pub type Site = u32;

type Bindings = Vec<(Ident, Site)>;

/// How the host reads an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// As it passes by value.
    Passing,
    /// A variable or a field, looked at just before it is passed on.
    Peeking,
    /// A place, through a shared reference.
    Borrowing,
    /// A place about to be updated, through a mutable reference.
    Updating,
    /// A variable or a field, looked at before the expression that it is the first operand of.
    BeforeParent,
    /// Once, outside the host: it is made of constants.
    Constant,
}

/// How the host takes the length of a list or an iterator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// By evaluating it once more, just before the call that it is an operand of.
    Place,
    /// As it passes by value.
    Value,
}

/// Sites by the address of their syntax.
#[derive(Default)]
pub struct Sites {
    count: Site,
    values: FxHashMap<*const Expr, (Site, Mode)>,
    /// The site that says a pattern matched, then one for each name that it binds.
    patterns: FxHashMap<*const Pat, (Site, Bindings)>,
    /// For the site of each mutable binding, one where the host can check that it is a list.
    owners: FxHashMap<Site, Site>,
    /// Calls, loops and closures, whose bodies each run in a frame of their own.
    frames: FxHashMap<*const Expr, Site>,
    /// Closures that are told their frame by the call.
    announced: Vec<*const Expr>,
    lengths: FxHashMap<*const Expr, (Site, Measure)>,
    /// Calls that may make a list, where the host can check that they do.
    collections: FxHashMap<*const Expr, Site>,
    pub constants: Vec<(Site, Expr)>,
}

impl Sites {
    pub fn of(function: &ItemFn, names: &Names, callees: &Callees, library: &Library) -> Self {
        let mut walk = Walk {
            function,
            names,
            callees,
            library,
            iterators: Iterators::of(&function.block),
            consumed: FxHashSet::default(),
            reverses: identifiers(function.block.to_token_stream())
                .iter()
                .any(|word| word == "rev"),
            sites: Self::default(),
        };
        // That a variable's iterator is consumed is seen only after its closures have been passed.
        loop {
            let consumed = walk.consumed.len();
            for input in &function.sig.inputs {
                if let FnArg::Typed(input) = input {
                    walk.pattern(&input.pat, false);
                }
            }
            walk.block(&function.block, Use::Value);
            let sites = std::mem::take(&mut walk.sites);
            if walk.consumed.len() == consumed {
                return sites;
            }
        }
    }

    pub fn value(&self, expr: &Expr) -> Option<(Site, Mode)> {
        self.values.get(&(expr as *const Expr)).copied()
    }

    pub fn matched(&self, pattern: &Pat) -> Option<Site> {
        Some(self.patterns.get(&(pattern as *const Pat))?.0)
    }

    pub fn bindings(&self, pattern: &Pat) -> &[(Ident, Site)] {
        self.patterns.get(&(pattern as *const Pat)).map_or(&[], |(_, bindings)| bindings)
    }

    pub fn owner(&self, binding: Site) -> Option<Site> {
        self.owners.get(&binding).copied()
    }

    pub fn frame(&self, expr: &Expr) -> Option<Site> {
        self.frames.get(&(expr as *const Expr)).copied()
    }

    pub fn length(&self, expr: &Expr) -> Option<(Site, Measure)> {
        self.lengths.get(&(expr as *const Expr)).copied()
    }

    pub fn collection(&self, expr: &Expr) -> Option<Site> {
        self.collections.get(&(expr as *const Expr)).copied()
    }

    pub fn is_announced(&self, closure: &Expr) -> bool {
        self.announced.contains(&(closure as *const Expr))
    }

    fn next(&mut self) -> Site {
        self.count += 1;
        self.count - 1
    }
}
