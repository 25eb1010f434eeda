//! Names in nested scopes.

use rustc_hash::FxHashMap;
use syn::Ident;
use syn::ext::IdentExt;

#[derive(Clone)]
pub struct Scope<V> {
    /// For each name its declarations, the innermost last.
    variables: FxHashMap<String, Vec<V>>,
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
        self.variables.entry(text.clone()).or_default().push(variable);
        self.declared.push(text);
    }

    pub fn declares(&self, name: &Ident) -> bool {
        self.find(name).is_some()
    }

    pub fn find(&self, name: &Ident) -> Option<&V> {
        self.variables.get(&name.unraw().to_string())?.last()
    }

    /// A point to go back to with [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.declared.len()
    }

    pub fn leave(&mut self, entered: usize) {
        for name in self.declared.drain(entered.min(self.declared.len())..) {
            self.variables.get_mut(&name).and_then(Vec::pop);
        }
    }
}
