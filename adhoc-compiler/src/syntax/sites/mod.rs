//! Numbers the sites of a body: the places where its host can tell a kernel something.
//!
//! Each is wrapped in the way that leaves the meaning of the code round it unchanged. A *safe* site
//! compiles whatever the types there are. Any other does if they are what the kernel takes them for.

mod calls;
mod closures;
mod constants;
mod walk;

use quote::ToTokens;
use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, Item, ItemFn, Pat};

use super::methods::Iterators;
use super::names::Names;
use super::questions::{identifiers, unwrapped};
use walk::{Use, Walk};

/// An expression or a pattern of a function, by its number in the order of the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spot(pub u32);

impl Spot {
    /// The function itself, and its `self`.
    pub const FUNCTION: Self = Self(0);

    pub fn site(self, role: Role) -> Site {
        Site(4 * self.0 + role as u32)
    }
}

/// What a site tells of its spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Value,
    /// Where control goes: into a call, a round or a closure, past a `?`, or into a pattern's arm.
    Control,
    /// The length of a list or an iterator, or whether an `Option` has a value. At a call by name,
    /// which function that is.
    Length,
    /// Its type. At a macro or a loop, that no hidden exit leaves it.
    Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub u32);

impl Site {
    pub fn spot(self) -> Spot {
        Spot(self.0 / 4)
    }
}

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

/// How the host takes the length or the type of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// By evaluating it once more, just before the call that it is an operand of.
    Place,
    /// As it passes by value.
    Value,
}

/// Spots are known by the addresses of their syntax.
#[derive(Default)]
pub struct Sites {
    expressions: FxHashMap<*const Expr, Spot>,
    patterns: FxHashMap<*const Pat, Spot>,
    modes: FxHashMap<Spot, Mode>,
    measures: FxHashMap<Spot, Measure>,
    /// The closures that find their frames through their thread.
    detached: FxHashSet<Spot>,
    /// Every site, and whether it is safe.
    all: FxHashMap<Site, bool>,
}

impl Sites {
    /// `passed` are the arguments of annotated functions, and whether each accepts any closure.
    pub fn of(function: &ItemFn, names: &Names, passed: &FxHashMap<*const Expr, bool>) -> Self {
        let mut sites = Self::default();
        sites.visit_item_fn(function);
        let words = identifiers(function.block.to_token_stream());
        let mut walk = Walk {
            function,
            names,
            passed,
            sequences: false,
            iterators: Iterators::of(&function.block),
            consumed: FxHashSet::default(),
            reverses: words.iter().any(|word| word == "rev"),
            is_safe: true,
            sites,
        };
        walk.sites.all.insert(Spot::FUNCTION.site(Role::Control), true);
        if function.sig.receiver().is_some() {
            walk.sites.all.insert(Spot::FUNCTION.site(Role::Value), true);
        }
        // That a variable's iterator is consumed is seen only after its closures have been passed.
        loop {
            let consumed = walk.consumed.len();
            for input in &function.sig.inputs {
                if let FnArg::Typed(input) = input {
                    walk.pattern(&input.pat, false);
                }
            }
            walk.block(&function.block, Use::Value);
            if walk.consumed.len() == consumed {
                return walk.sites;
            }
        }
    }

    /// `None` inside a macro. Parentheses have the spot of what is in them.
    pub fn spot(&self, expr: &Expr) -> Option<Spot> {
        self.expressions.get(&std::ptr::from_ref(unwrapped(expr))).copied()
    }

    pub fn pattern_spot(&self, pattern: &Pat) -> Option<Spot> {
        self.patterns.get(&std::ptr::from_ref(pattern)).copied()
    }

    pub fn has(&self, site: Site) -> bool {
        self.all.contains_key(&site)
    }

    /// Those that a host can have before any kernel asks for them.
    pub fn safe(&self) -> impl Iterator<Item = Site> {
        self.all.iter().filter(|&(_, &is_safe)| is_safe).map(|(&site, _)| site)
    }

    pub fn is_detached(&self, closure: &Expr) -> bool {
        self.spot(closure).is_some_and(|spot| self.detached.contains(&spot))
    }

    pub fn mode(&self, spot: Spot) -> Option<Mode> {
        self.modes.get(&spot).copied()
    }

    pub fn measure(&self, spot: Spot) -> Option<Measure> {
        self.measures.get(&spot).copied()
    }

    fn next(&self) -> Spot {
        Spot(1 + (self.expressions.len() + self.patterns.len()) as u32)
    }
}

impl<'a> Visit<'a> for Sites {
    fn visit_expr(&mut self, expr: &'a Expr) {
        // Printing may add parentheses, which must not change the numbers.
        if !matches!(expr, Expr::Paren(_) | Expr::Group(_)) {
            self.expressions.insert(expr, self.next());
        }
        visit::visit_expr(self, expr);
    }

    fn visit_pat(&mut self, pattern: &'a Pat) {
        self.patterns.insert(pattern, self.next());
        visit::visit_pat(self, pattern);
    }

    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}

    fn visit_item(&mut self, _: &'a Item) {}
}
