//! Numbers the sites of a body: the places where its host can tell a kernel something.
//!
//! Which sites a kernel uses depends on which arguments are differentiated, so the host has them
//! all. Each is wrapped in the way that leaves the meaning of the code round it unchanged.

mod walk;

mod closures;

mod constants;

use rustc_hash::FxHashMap;
use syn::{Expr, FnArg, Ident, ItemFn, Pat};

use super::{Callees, Names};
use crate::link::Library;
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

/// Sites by the address of their syntax.
#[derive(Default)]
pub struct Sites {
    count: Site,
    values: FxHashMap<*const Expr, (Site, Mode)>,
    /// The site that says a pattern matched, then one for each name that it binds.
    patterns: FxHashMap<*const Pat, (Site, Bindings)>,
    /// Calls, loops and closures, whose bodies each run in a frame of their own.
    frames: FxHashMap<*const Expr, Site>,
    /// Closures that are told their frame by the call.
    announced: Vec<*const Expr>,
    pub constants: Vec<(Site, Expr)>,
}

impl Sites {
    pub fn of(function: &ItemFn, names: &Names, callees: &Callees, library: &Library) -> Self {
        let mut walk = Walk { function, names, callees, library, sites: Self::default() };
        for input in &function.sig.inputs {
            if let FnArg::Typed(input) = input {
                walk.pattern(&input.pat, false);
            }
        }
        walk.block(&function.block, Use::Value);
        walk.sites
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

    pub fn frame(&self, expr: &Expr) -> Option<Site> {
        self.frames.get(&(expr as *const Expr)).copied()
    }

    pub fn is_announced(&self, closure: &Expr) -> bool {
        self.announced.contains(&(closure as *const Expr))
    }

    fn next(&mut self) -> Site {
        self.count += 1;
        self.count - 1
    }
}
