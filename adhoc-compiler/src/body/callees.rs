//! The functions that a body calls by name, and what each turned out to be.

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ExprCall, Ident, Item, ItemFn, Path, PathArguments};

use super::{Names, Primitive};
use crate::link::{FunctionId, Library, is_builtin_macro};
use crate::syntax::{is_camel_case, is_capitalized, is_primitive_name, unwrapped};

/// First segments under which no annotated function lives.
const LIBRARIES: [&str; 4] = ["std", "core", "alloc", "libm"];

/// Names in the standard prelude that can be called.
const PRELUDE: [&str; 9] =
    ["Some", "Ok", "Err", "Self", "drop", "size_of", "size_of_val", "align_of", "align_of_val"];

/// In order of first appearance.
pub struct Callees(pub Vec<Callee>);

pub struct Callee {
    /// As written, without generic arguments.
    pub path: Path,
    key: String,
    arity: usize,
    /// The path to ask whether it is an annotated function, if it could be one.
    pub lookup: Option<Path>,
    pub helper: Option<FunctionId>,
    /// The primitive that it has the name or the macro of. Whether it is that primitive, rustc checks.
    pub primitive: Option<Primitive>,
    pub is_recursive: bool,
}

impl Callees {
    pub fn of(function: &ItemFn, names: &Names) -> Self {
        let mut collect = Collect { own_name: &function.sig.ident, names, found: Self(Vec::new()) };
        collect.visit_block(&function.block);
        collect.found
    }

    pub fn lookups(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().filter_map(|callee| callee.lookup.as_ref())
    }

    /// Fills in the answer to each of [`Self::lookups`].
    pub fn resolved(mut self, answers: &[Option<FunctionId>], library: &Library) -> Self {
        let asked = self.0.iter_mut().filter(|callee| callee.lookup.is_some());
        for (callee, &answer) in asked.zip(answers) {
            match answer.and_then(|id| library.record(id).primitive()) {
                Some(primitive) => {
                    callee.primitive = Some(primitive).filter(|p| p.arity() == callee.arity)
                }
                None => callee.helper = answer,
            }
        }
        self
    }

    /// Differs, in all likelihood, if any callee was found to be another helper.
    pub fn digest(&self) -> u64 {
        let ids = self.0.iter().map(|callee| callee.helper.map_or(0, |id| id.0));
        ids.fold(0, |digest, id| digest.rotate_left(7) ^ id)
    }

    /// The callee of `call`, with its number.
    pub fn find(&self, call: &ExprCall) -> Option<(usize, &Callee)> {
        let key = plain_path(call)?.to_token_stream().to_string();
        self.0.iter().enumerate().find(|(_, callee)| callee.key == key)
    }
}

struct Collect<'a> {
    own_name: &'a Ident,
    names: &'a Names,
    found: Callees,
}

impl Visit<'_> for Collect<'_> {
    fn visit_expr_call(&mut self, call: &ExprCall) {
        if let Some(path) = plain_path(call)
            && self.is_outside(&path)
            && self.found.find(call).is_none()
        {
            let callee = self.callee(path, call.args.len());
            self.found.0.push(callee);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_item(&mut self, _: &Item) {}
}

impl Collect<'_> {
    /// Whether `path` may name a free function declared outside the body.
    fn is_outside(&self, path: &Path) -> bool {
        let mut qualifiers = path.segments.iter().rev().skip(1).map(|segment| &segment.ident);
        let is_type = |name: &Ident| is_capitalized(name) || is_primitive_name(&name.to_string());
        !self.names.is_item(&path.segments[0].ident)
            && !qualifiers.any(is_type)
            && path.get_ident().is_none_or(|name| !self.names.may_hold_function(name))
    }

    fn callee(&self, path: Path, arity: usize) -> Callee {
        let expanded = self.names.expand(&path);
        let names: Vec<String> = expanded.segments.iter().map(|s| s.ident.to_string()).collect();
        let (first, last) = (names[0].as_str(), names[names.len() - 1].as_str());
        let is_recursive =
            self.own_name == last && (names.len() == 1 || names.len() == 2 && first == "self");
        let may_be_globbed = self.names.globs_functions
            || self.names.has_glob && path.get_ident().is_some_and(is_camel_case);
        let may_be_annotated = !is_recursive
            && !may_be_globbed
            && !is_builtin_macro(last)
            && if names.len() == 1 {
                !PRELUDE.contains(&last)
            } else {
                !LIBRARIES.contains(&first)
            };
        let primitive = Primitive::function(last).filter(|primitive| primitive.arity() == arity);
        Callee {
            key: path.to_token_stream().to_string(),
            lookup: may_be_annotated.then_some(expanded),
            arity,
            helper: None,
            primitive: primitive.filter(|_| !is_recursive && !self.names.has_inner_function_glob()),
            is_recursive,
            path,
        }
    }
}

fn plain_path(call: &ExprCall) -> Option<Path> {
    let Expr::Path(callee) = unwrapped(&call.func) else { return None };
    let mut path = callee.path.clone();
    path.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
    callee.qself.is_none().then_some(path)
}
