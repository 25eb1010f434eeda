//! A function as text, which outlives the macro call that saw its tokens.
//!
//! Text has no hygiene, so variables that differ only in that are given different names first.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{ExprPath, FieldPat, FieldValue, Ident, ItemFn, Macro, PatIdent};

use super::desugar::MADE_UP;

/// What is expanding the attributes.
#[derive(Clone, Copy, PartialEq)]
pub enum Compiler {
    Rustc,
    /// rust-analyzer, which runs nothing and so needs only the shape of each module.
    Editor,
    /// One whose hygiene cannot be read.
    Unknown,
}

impl Compiler {
    pub fn current() -> Self {
        let is_editor = || {
            let program = std::env::current_exe().unwrap_or_default();
            let name = program.file_name().unwrap_or_default().to_string_lossy().into_owned();
            name.contains("rust-analyzer") || name.contains("proc-macro-srv")
        };
        match mark(Span::call_site()) {
            Some(_) => Self::Rustc,
            None if is_editor() => Self::Editor,
            None => Self::Unknown,
        }
    }
}

/// The mark that `macro_rules!` has left. Stable Rust shows it only in the debug form of a span.
fn mark(span: Span) -> Option<u32> {
    format!("{span:?}").strip_prefix('#')?.split(' ').next()?.parse().ok()
}

/// Text that parses to the same function.
pub fn portable_text(function: &ItemFn) -> String {
    let mut marks = Marks::default();
    marks.visit_item_fn(function);
    marks.0.retain(|_, marks| marks.len() > 1);
    let mut function = function.clone();
    function.attrs.clear();
    marks.visit_item_fn_mut(&mut function);
    function.to_token_stream().to_string().replace("$crate", "__adhoc_crate")
}

/// The name that a variable of such a text was written with.
pub fn written_name(name: &Ident) -> String {
    name.unraw().to_string().split(MADE_UP).next().unwrap_or_default().to_owned()
}

/// The marks with which each name is bound.
#[derive(Default)]
struct Marks(FxHashMap<String, Vec<u32>>);

impl Marks {
    /// Procedural macros leave marks that differ and yet mean the same, so an unknown one is kept.
    fn rename(&self, name: &mut Ident) {
        let Some(marks) = self.0.get(&name.unraw().to_string()) else { return };
        let position = marks.iter().position(|&known| Some(known) == mark(name.span()));
        if let Some(position @ 1..) = position {
            *name = format_ident!("{}{MADE_UP}_{position}", name.unraw());
        }
    }

    /// Also makes the invisible parentheses round a macro's fragments visible.
    fn tokens(&self, tokens: TokenStream) -> TokenStream {
        let mut follows_dot = false;
        let each = tokens.into_iter().map(|mut token| {
            match &mut token {
                TokenTree::Ident(name) if !follows_dot => self.rename(name),
                TokenTree::Group(group) => {
                    let inner = self.tokens(group.stream());
                    let is_fragment = group.delimiter() == Delimiter::None
                        && inner.clone().into_iter().nth(1).is_some();
                    let delimiter =
                        if is_fragment { Delimiter::Parenthesis } else { group.delimiter() };
                    *group = Group::new(delimiter, inner);
                }
                _ => {}
            }
            follows_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
            token
        });
        each.collect()
    }
}

impl Visit<'_> for Marks {
    fn visit_pat_ident(&mut self, pattern: &PatIdent) {
        let marks = self.0.entry(pattern.ident.unraw().to_string()).or_default();
        marks.extend(mark(pattern.ident.span()).filter(|mark| !marks.contains(mark)));
        syn::visit::visit_pat_ident(self, pattern);
    }
}

impl VisitMut for Marks {
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.rename(&mut pattern.ident);
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_expr_path_mut(&mut self, path: &mut ExprPath) {
        if path.path.get_ident().is_some() {
            self.rename(&mut path.path.segments[0].ident);
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut FieldValue) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_field_pat_mut(&mut self, field: &mut FieldPat) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_pat_mut(self, field);
    }

    fn visit_macro_mut(&mut self, invocation: &mut Macro) {
        invocation.tokens = self.tokens(std::mem::take(&mut invocation.tokens));
    }
}
