//! The paths in an item that may name another annotated item.

use rustc_hash::FxHashSet;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Generics, Item, ItemFn, Macro, Path, PathArguments, QSelf};

use super::desugar::normalize_expr;
use super::macros::macro_arguments;
use super::mentions::Mentions;
use super::methods::Methods;
use super::names::{Names, generic_names};
use super::questions::{is_camel_case, is_capitalized, is_primitive_name, text};

/// First segments under which no annotated item lives.
const LIBRARIES: Methods = Methods("std core alloc libm Self");

/// Names of the standard prelude, and those that mean a built-in macro or attribute everywhere.
const RESERVED: Methods = Methods(
    "self Some None Ok Err Option Result Vec String Box Fn FnMut FnOnce Clone Copy Default From Into \
     Iterator IntoIterator Send Sync Sized Drop PartialEq PartialOrd Eq Ord Debug Hash AsRef drop \
     size_of size_of_val align_of align_of_val allow assert bench cfg cold column concat dbg deny \
     deprecated derive doc env expect feature file forbid format ignore include inline line link \
     matches optimize panic path print repr stable test todo used vec warn write",
);

/// A path cut after the item that it names: `models::Heston` of `models::Heston::new`.
pub struct ItemPath {
    /// Without generic arguments.
    pub path: Path,
    /// How many segments of the written path are left over.
    pub rest: usize,
}

impl ItemPath {
    /// `names` are those of the function that it is written in.
    pub fn of(written: &Path, names: &Names) -> Self {
        let mut path = names.expand(written);
        let is_associated = path.segments.iter().rev().nth(1).is_some_and(|owner| {
            let name = owner.ident.to_string();
            is_capitalized(&owner.ident) && !name.contains('_') || is_primitive_name(&name)
        });
        let kept = path.segments.len() - usize::from(is_associated);
        path.segments = path.segments.into_iter().take(kept).collect();
        path.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
        Self { path, rest: usize::from(is_associated) }
    }

    /// What its answer is filed under.
    pub fn key(&self) -> String {
        text(&self.path).replace("$crate", "__adhoc_crate")
    }

    /// Whether an annotated item can export a macro under this name.
    pub fn can_export(name: &syn::Ident) -> bool {
        !RESERVED.has(name)
    }
}

/// Those in a declaration, and in a function of it. `outer` are the generics round that function.
pub fn item_paths(
    outer: &Generics,
    function: Option<&ItemFn>,
    declaration: impl FnOnce(&mut dyn for<'a> Visit<'a>),
) -> Vec<ItemPath> {
    let mut collect = Collect {
        names: function.map(Names::of).unwrap_or_default(),
        generics: generic_names(outer).map(ToString::to_string).collect(),
        free: function.map(Mentions::free_names).unwrap_or_default(),
        found: Vec::new(),
    };
    declaration(&mut collect);
    function.into_iter().for_each(|function| collect.visit_item_fn(function));
    collect.found
}

struct Collect {
    names: Names,
    generics: FxHashSet<String>,
    /// The single names that are used where no variable has them.
    free: FxHashSet<String>,
    found: Vec<ItemPath>,
}

impl Collect {
    fn note(&mut self, written: &Path) {
        let item = ItemPath::of(written, &self.names);
        let (first, is_single) = (&item.path.segments[0].ident, item.path.segments.len() == 1);
        let last = &item.path.segments[item.path.segments.len() - 1].ident;
        let may_be_globbed =
            self.names.globs_functions || self.names.has_glob && is_single && is_camel_case(first);
        let is_foreign = LIBRARIES.has(first)
            || is_primitive_name(&first.to_string())
            || is_primitive_name(&last.to_string())
            || !ItemPath::can_export(last);
        let is_own = self.names.is_item(&written.segments[0].ident)
            || self.generics.contains(&first.to_string());
        if !(is_foreign || is_own || may_be_globbed) {
            self.found.push(item);
        }
    }
}

impl<'a> Visit<'a> for Collect {
    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Path(path) if let Some(name) = path.path.get_ident() => {
                if self.free.contains(&name.to_string()) {
                    self.note(&path.path);
                }
            }
            Expr::Path(path) if path.qself.is_some() => self.qualified(&path.qself, &path.path),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_type_path(&mut self, ty: &'a syn::TypePath) {
        match ty.qself {
            Some(_) => self.qualified(&ty.qself, &ty.path),
            None => self.visit_path(&ty.path),
        }
    }

    fn visit_path(&mut self, path: &'a Path) {
        self.note(path);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, invocation: &'a Macro) {
        for mut argument in macro_arguments(invocation).unwrap_or_default() {
            normalize_expr(&mut argument);
            self.visit_expr(&argument);
        }
    }

    fn visit_attribute(&mut self, _: &'a Attribute) {}

    fn visit_visibility(&mut self, _: &'a syn::Visibility) {}

    fn visit_item(&mut self, _: &'a Item) {}
}

impl Collect {
    /// `<Type as Trait>::name`.
    fn qualified(&mut self, owner: &Option<QSelf>, path: &Path) {
        let Some(owner) = owner else { return };
        self.visit_type(&owner.ty);
        if owner.position > 0 {
            self.note(path);
        }
    }
}
