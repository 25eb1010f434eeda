//! Names in nested scopes.

use rustc_hash::FxHashMap;
use syn::Ident;
use syn::ext::IdentExt;

#[derive(Clone)]
pub struct Scope<V> {
    /// For each name its declarations, the innermost last, each with its hygiene mark.
    variables: FxHashMap<String, Vec<(u32, V)>>,
    declared: Vec<String>,
}

impl<V> Default for Scope<V> {
    fn default() -> Self {
        Self { variables: FxHashMap::default(), declared: Vec::new() }
    }
}

impl<V> Scope<V> {
    pub fn declare(&mut self, name: &Ident, variable: V) {
        let text = name.unraw().to_string();
        self.variables.entry(text.clone()).or_default().push((hygiene(name), variable));
        self.declared.push(text);
    }

    /// Whether this very name, with its mark, is in scope.
    pub fn declares(&self, name: &Ident) -> bool {
        let Some(declarations) = self.variables.get(&name.unraw().to_string()) else {
            return false;
        };
        let mark = hygiene(name);
        declarations.iter().rev().any(|(declared, _)| *declared == mark)
    }

    pub fn find(&self, name: &Ident) -> Option<&V> {
        let declarations = self.variables.get(&name.unraw().to_string())?;
        if declarations.len() < 2 {
            return declarations.last().map(|(_, variable)| variable);
        }
        // Procedural macros leave marks that differ and yet mean the same.
        let mark = hygiene(name);
        let marked = declarations.iter().rfind(|(declared, _)| *declared == mark);
        marked.or(declarations.last()).map(|(_, variable)| variable)
    }

    /// A point to go back to with [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.declared.len()
    }

    pub fn leave(&mut self, entered: usize) {
        for name in self.declared.drain(entered..) {
            self.variables.get_mut(&name).and_then(Vec::pop);
        }
    }
}

/// The mark that `macro_rules!` hygiene has left on a name. Stable Rust shows it only in the debug
/// form of a span; where that has none, names are compared by their text alone.
fn hygiene(name: &Ident) -> u32 {
    let span = format!("{:?}", name.span());
    let mark = span.strip_prefix('#').and_then(|rest| rest.split(' ').next()?.parse().ok());
    mark.unwrap_or(0)
}
