//! The variables in scope.

use rustc_hash::FxHashMap;
use syn::Ident;
use syn::ext::IdentExt;

use super::value::Value;
use crate::syntax::hygiene;

#[derive(Clone)]
pub(super) enum Variable<'a> {
    Fixed(Value<'a>),
    /// A variable that can be assigned: the number of the cell that holds its value.
    Cell(usize),
    /// A capitalised name in a pattern that a differentiated value was matched against. It could
    /// be a binding or a constant, and the two have different derivatives.
    Doubtful,
}

#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// For each name its declarations, the innermost last, each with its hygiene mark.
    variables: FxHashMap<String, Vec<(u32, Variable<'a>)>>,
    declared: Vec<String>,
}

impl<'a> Scope<'a> {
    pub fn declare(&mut self, name: &Ident, variable: Variable<'a>) {
        let text = name.unraw().to_string();
        self.variables.entry(text.clone()).or_default().push((hygiene(name), variable));
        self.declared.push(text);
    }

    /// Declares `name`, unless it already is with the same mark.
    pub fn declare_once(&mut self, name: &Ident, variable: Variable<'a>) {
        let declarations = self.variables.get(&name.unraw().to_string());
        if declarations.is_none_or(|all| all.iter().all(|(mark, _)| *mark != hygiene(name))) {
            self.declare(name, variable);
        }
    }

    pub fn find(&self, name: &Ident) -> Option<&Variable<'a>> {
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
