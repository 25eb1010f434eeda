//! The methods of lists and iterators that are known by name, and which expressions are iterators.

use adhoc_core::rules::{Binary, Unary};
use quote::ToTokens;
use rustc_hash::FxHashSet;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Local, Pat};

use super::questions::{as_name, identifiers, std_function, unwrapped};

/// Names of methods, with spaces between them.
#[derive(Clone, Copy)]
pub struct Methods(pub &'static str);

impl Methods {
    /// They make an iterator of a list.
    pub const SOURCES: Self = Self(
        "iter iter_mut into_iter windows chunks chunks_exact chunks_mut chunks_exact_mut par_iter \
         par_iter_mut into_par_iter",
    );
    /// They make one iterator of another.
    pub const ADAPTORS: Self = Self(
        "copied cloned rev enumerate skip take step_by zip chain map filter filter_map flat_map \
         flatten take_while skip_while map_while scan inspect",
    );
    /// They run an iterator, whatever it is known to be.
    pub const CONSUMERS: Self =
        Self("sum product fold for_each collect unzip partition_point binary_search_by");
    /// So do these, but other types have them too.
    pub const SHARED_CONSUMERS: Self = Self(
        "reduce max_by min_by max_by_key min_by_key partition last find find_map count any all position",
    );
    /// They change a list, or lend part of it to be changed.
    pub const EDITS: Self = Self(
        "push pop insert remove swap truncate clear resize extend extend_from_slice copy_from_slice \
         clone_from_slice fill reverse reserve shrink_to_fit first_mut last_mut get_mut \
         split_at_mut as_mut_slice iter_mut chunks_mut chunks_exact_mut append retain swap_remove \
         sort_by sort_unstable_by par_iter_mut sort_by_key sort_unstable_by_key clone_from split_off \
         rotate_left rotate_right resize_with",
    );
    /// Their first argument is a position or a count.
    pub const POSITIONAL: Self = Self(
        "skip take step_by chunks chunks_exact chunks_mut chunks_exact_mut windows swap insert \
         remove get get_mut split_at split_at_mut truncate resize swap_remove nth",
    );
    /// They are those of an `Option` or a `Result` that depend on which variant it is.
    pub const OPTIONAL: Self = Self(
        "unwrap_or unwrap_or_default unwrap_or_else map_or map_or_else and_then or or_else and ok_or ok_or_else \
         is_some_and is_none_or is_ok_and",
    );
    /// What they do depends on the length of their receiver, or on its being an iterator.
    pub const MEASURED: Self = Self(
        "push pop first first_mut last last_mut split_first split_last get get_mut resize extend \
         extend_from_slice copy_from_slice clone_from_slice fill reverse insert remove copied \
         cloned rev enumerate skip take step_by zip chain map filter filter_map flat_map take_while \
         skip_while scan fold for_each reduce sort_by sort_unstable_by retain append swap_remove \
         iter iter_mut windows chunks chunks_mut chunks_exact chunks_exact_mut split_at split_at_mut",
    );
    /// Those of statrs's and rand_distr's `Normal`.
    pub const NORMAL: Self = Self("cdf sf pdf ln_pdf inverse_cdf sample");
    /// Those that other crates add to `f64`.
    pub const EXTENSIONS: Self = Self("erf erfc erfcx");

    /// The special functions of statrs.
    pub const SPECIAL: Self = Self("erf erfc erf_inv erfc_inv gamma ln_gamma");

    pub fn has(self, name: &(impl ToString + ?Sized)) -> bool {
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
            Expr::Call(call) => std_function(call).is_some_and(|name| name.starts_with("iter::")),
            Expr::MethodCall(call) => {
                Methods::SOURCES.has(&call.method)
                    || Methods::ADAPTORS.has(&call.method) && self.includes(&call.receiver)
            }
            other => as_name(other).is_some_and(|name| self.variables.contains(&name.to_string())),
        }
    }
}

/// Whether `chain` starts with one of rayon's iterators.
pub fn is_parallel(chain: &Expr) -> bool {
    let Expr::MethodCall(call) = unwrapped(chain) else { return false };
    call.method.to_string().contains("par_") || is_parallel(&call.receiver)
}

/// Whether `path` is a function of a type, with the name of a primitive.
pub fn is_associated_primitive(path: &syn::Path) -> bool {
    let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
    names.next().is_some_and(is_primitive_function)
        && names.next().is_some_and(super::is_camel_case)
}

/// Whether `adhoc` or `libm` has a primitive of this name.
pub fn is_primitive_function(name: &syn::Ident) -> bool {
    let unary = Unary::ALL.iter().map(|op| op.spelling());
    let mut rows = unary.chain(Binary::ALL.iter().map(|op| op.spelling()));
    rows.any(|row| row.exported && name == row.name || row.libm.is_some_and(|libm| name == libm))
}
