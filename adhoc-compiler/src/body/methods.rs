//! The methods of lists and iterators that are known by name, and which expressions are iterators.

use quote::ToTokens;
use rustc_hash::FxHashSet;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Ident, Local, Pat};

use crate::syntax::{as_name, identifiers, std_function, unwrapped};

/// Names of methods, with spaces between them.
#[derive(Clone, Copy)]
pub struct Methods(pub &'static str);

impl Methods {
    /// They make an iterator of a list.
    pub const SOURCES: Self =
        Self("iter iter_mut into_iter windows chunks chunks_exact chunks_mut chunks_exact_mut");

    /// They make one iterator of another.
    pub const ADAPTORS: Self = Self(
        "copied cloned rev enumerate skip take step_by zip chain map filter take_while skip_while scan",
    );

    /// They run an iterator, whatever it is known to be.
    pub const CONSUMERS: Self =
        Self("sum product fold for_each collect partition_point binary_search_by");

    /// So do these, but other types have them too.
    pub const SHARED_CONSUMERS: Self =
        Self("reduce max_by min_by last find count any all position");

    /// They change a list, or lend part of it to be changed.
    pub const EDITS: Self = Self(
        "push pop insert remove swap truncate clear resize extend extend_from_slice copy_from_slice \
         clone_from_slice fill reverse reserve shrink_to_fit first_mut last_mut get_mut \
         split_at_mut as_mut_slice iter_mut chunks_mut chunks_exact_mut",
    );

    /// Other changes of a list, which cannot be followed.
    pub const UNFOLLOWED_EDITS: Self = Self(
        "append drain retain retain_mut dedup dedup_by splice split_off swap_remove rotate_left \
         rotate_right sort_by sort_unstable_by select_nth_unstable_by pop_if take replace",
    );

    /// Their first argument is a position or a count.
    pub const POSITIONAL: Self = Self(
        "skip take step_by chunks chunks_exact chunks_mut chunks_exact_mut swap insert remove get \
         get_mut split_at split_at_mut",
    );

    /// What they do depends on the length of their receiver, or on its being an iterator.
    pub const MEASURED: Self = Self(
        "push pop first first_mut last last_mut split_first get get_mut resize extend \
         extend_from_slice copy_from_slice clone_from_slice fill reverse copied cloned rev \
         enumerate skip take step_by zip chain map filter take_while skip_while scan fold for_each \
         reduce unwrap_or",
    );

    pub fn has(self, name: &Ident) -> bool {
        let name = name.to_string();
        self.0.split_whitespace().any(|known| known == name)
    }
}

/// Tells the expressions that are certainly iterators.
#[derive(Default)]
pub struct Iterators {
    /// Those variables that are bound to one, and used once.
    variables: FxHashSet<String>,
}

impl Iterators {
    pub fn of(block: &Block) -> Self {
        struct Find<'a>(Iterators, &'a Block);
        impl Visit<'_> for Find<'_> {
            fn visit_local(&mut self, local: &Local) {
                if let (Pat::Ident(name), Some(init)) = (&local.pat, &local.init)
                    && self.0.includes(&init.expr)
                    && identifiers(self.1.to_token_stream())
                        .iter()
                        .filter(|i| **i == name.ident)
                        .count()
                        == 2
                {
                    self.0.variables.insert(name.ident.to_string());
                }
                visit::visit_local(self, local);
            }
        }
        let mut find = Find(Self::default(), block);
        find.visit_block(block);
        find.0
    }

    pub fn includes(&self, expr: &Expr) -> bool {
        match unwrapped(expr) {
            Expr::Range(_) => true,
            Expr::Call(call) => {
                matches!(std_function(call).as_deref(), Some("iter::once" | "iter::repeat"))
            }
            Expr::MethodCall(call) => {
                Methods::SOURCES.has(&call.method)
                    || Methods::ADAPTORS.has(&call.method) && self.includes(&call.receiver)
            }
            other => as_name(other).is_some_and(|name| self.variables.contains(&name.to_string())),
        }
    }
}
