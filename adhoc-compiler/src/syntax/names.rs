//! The names that a function declares, regardless of their scopes.

use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};
use syn::{
    Expr, GenericParam, Generics, Ident, Item, ItemFn, ItemUse, Local, Pat, PatIdent, Path, Stmt,
    UseTree,
};

use super::questions::{is_camel_case, is_capitalized};

#[derive(Default)]
pub struct Names {
    /// Bound by a pattern.
    variables: FxHashSet<String>,
    /// Variables whose value a tap on their binding would not capture for good.
    unsettled: FxHashSet<String>,
    /// Generic parameters and items, which mean nothing outside the function.
    items: FxHashSet<String>,
    /// The `use` declarations that hold in the whole body, and so can be repeated outside it.
    pub imports: Vec<ItemUse>,
    /// The path that each of those imports by name.
    imported: FxHashMap<String, Path>,
    /// Whether a glob may bring functions into the body.
    pub globs_functions: bool,
    /// Whether it has any glob, which may bring variants at least.
    pub has_glob: bool,
    /// Whether a glob that is not among `imports` may bring anything.
    pub has_inner_glob: bool,
}

impl Names {
    pub fn of(function: &ItemFn) -> Self {
        let mut names = Self::default();
        names.items.extend(generic_names(&function.sig.generics).map(Ident::to_string));
        names.visit_signature(&function.sig);
        if function.sig.receiver().is_some() {
            names.variables.insert("self".to_owned());
            names.unsettled.insert("self".to_owned());
        }
        let mut outermost: Vec<&ItemUse> = Vec::new();
        for statement in &function.block.stmts {
            match statement {
                Stmt::Item(Item::Use(import)) => outermost.push(import),
                _ => names.visit_stmt(statement),
            }
        }
        for import in outermost {
            let leaves = leaves(import);
            let is_local = |leaf: &Leaf| {
                leaf.path.segments.first().is_some_and(|first| names.is_item(&first.ident))
            };
            if leaves.iter().any(is_local) {
                names.visit_item_use(import);
                continue;
            }
            names.imports.push(import.clone());
            for Leaf { name, path } in leaves {
                match name {
                    Some(name) => drop(names.imported.insert(name, path)),
                    None => names.note_glob(&path),
                }
            }
        }
        names
    }

    /// With more names that mean nothing outside the function, such as the parameters of its `impl`.
    pub fn with_items(mut self, items: impl Iterator<Item = String>) -> Self {
        self.items.extend(items);
        self
    }

    /// In alphabetical order, without any `r#`.
    pub fn variables(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.variables.iter().map(|name| name.replace("r#", "")).collect();
        names.retain(|name| !name.starts_with(super::desugar::MADE_UP) && name != "self");
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn is_variable(&self, name: &Ident) -> bool {
        self.variables.contains(&name.to_string())
    }

    /// Whether every variable of this name keeps the value that it is bound to.
    pub fn is_settled(&self, name: &Ident) -> bool {
        self.is_variable(name) && !self.unsettled.contains(&name.to_string()) && !self.is_item(name)
    }

    pub fn is_item(&self, name: &Ident) -> bool {
        self.items.contains(&name.to_string())
    }

    /// `path` as it would be written outside the function.
    pub fn expand(&self, path: &Path) -> Path {
        match self.imported.get(&path.segments[0].ident.to_string()) {
            Some(prefix) if path.leading_colon.is_none() => {
                let mut expanded = prefix.clone();
                expanded.segments.extend(path.segments.iter().skip(1).cloned());
                expanded
            }
            _ => path.clone(),
        }
    }

    fn note_glob(&mut self, module: &Path) {
        // Their traits and types have no names in common with a pricer's.
        if matches!(super::text(module).as_str(), "rayon::prelude" | "rand::prelude") {
            return;
        }
        self.has_glob = true;
        self.globs_functions |= may_hold_functions(module);
    }

    /// In a pattern that can fail, a capitalised name may be a constant rather than a binding.
    fn unsettle_capitals(&mut self, pattern: &Pat) {
        let capitals = bound_names(pattern).into_iter().filter(|name| is_capitalized(name));
        self.unsettled.extend(capitals.map(Ident::to_string));
    }
}

impl<'a> Visit<'a> for Names {
    fn visit_pat_ident(&mut self, pat: &'a PatIdent) {
        self.variables.insert(pat.ident.to_string());
        if pat.mutability.is_some() {
            self.unsettled.insert(pat.ident.to_string());
        }
        visit::visit_pat_ident(self, pat);
    }

    fn visit_local(&mut self, local: &'a Local) {
        match &local.init {
            None => {
                self.unsettled.extend(bound_names(&local.pat).into_iter().map(Ident::to_string))
            }
            Some(init) if init.diverge.is_some() => self.unsettle_capitals(&local.pat),
            Some(_) => {}
        }
        visit::visit_local(self, local);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Let(test) => self.unsettle_capitals(&test.pat),
            Expr::Match(expr) => expr.arms.iter().for_each(|arm| self.unsettle_capitals(&arm.pat)),
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_item(&mut self, item: &'a Item) {
        match item {
            Item::Use(import) => self.visit_item_use(import),
            Item::ForeignMod(block) => visit::visit_item_foreign_mod(self, block),
            _ => self.items.extend(item_name(item).map(Ident::to_string)),
        }
    }

    fn visit_foreign_item_fn(&mut self, function: &'a syn::ForeignItemFn) {
        self.items.insert(function.sig.ident.to_string());
    }

    fn visit_item_use(&mut self, import: &'a ItemUse) {
        for Leaf { name, path } in leaves(import) {
            if name.is_none() {
                self.has_inner_glob = true;
                self.note_glob(&path);
            }
            self.items.extend(name);
        }
    }
}

/// The type and const parameters.
pub fn generic_names(generics: &Generics) -> impl Iterator<Item = &Ident> {
    generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    })
}

/// The names that a pattern binds, each once, in order.
pub fn bound_names(pattern: &Pat) -> Vec<&Ident> {
    bindings_in(pattern).into_iter().map(|(_, binding)| &binding.ident).collect()
}

/// The binding of each name in `pattern`; of alternatives, the first.
pub fn bindings_in(pattern: &Pat) -> Vec<(&Pat, &PatIdent)> {
    struct Collect<'a>(Vec<(&'a Pat, &'a PatIdent)>);

    impl<'a> Visit<'a> for Collect<'a> {
        fn visit_pat(&mut self, pattern: &'a Pat) {
            if let Pat::Ident(name) = pattern
                && self.0.iter().all(|(_, earlier)| earlier.ident != name.ident)
            {
                self.0.push((pattern, name));
            }
            visit::visit_pat(self, pattern);
        }

        fn visit_expr(&mut self, _guard: &'a Expr) {}
    }
    let mut collect = Collect(Vec::new());
    collect.visit_pat(pattern);
    collect.0
}

fn item_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Mod(item) => Some(&item.ident),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        _ => None,
    }
}

/// One thing that a `use` imports: a glob, if it has no name.
struct Leaf {
    name: Option<String>,
    path: Path,
}

fn leaves(import: &ItemUse) -> Vec<Leaf> {
    let root = Path { leading_colon: import.leading_colon, segments: Default::default() };
    let mut leaves = Vec::new();
    let mut pending = vec![(root, &import.tree)];
    while let Some((mut path, tree)) = pending.pop() {
        let (last, rename) = match tree {
            UseTree::Path(step) => {
                path.segments.push(step.ident.clone().into());
                pending.push((path, &step.tree));
                continue;
            }
            UseTree::Group(group) => {
                pending.extend(group.items.iter().map(|tree| (path.clone(), tree)));
                continue;
            }
            UseTree::Glob(_) => {
                leaves.push(Leaf { name: None, path });
                continue;
            }
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(&leaf.rename)),
        };
        if last != "self" {
            path.segments.push(last.clone().into());
        }
        let name = rename.or(path.segments.last().map(|segment| &segment.ident));
        leaves.push(Leaf { name: name.map(Ident::to_string), path });
    }
    leaves
}

/// False for an enum, and for `std::f64::consts`.
fn may_hold_functions(module: &Path) -> bool {
    module.segments.last().is_none_or(|last| !is_camel_case(&last.ident) && last.ident != "consts")
}
