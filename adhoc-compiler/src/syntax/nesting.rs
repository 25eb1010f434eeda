//! Refuses tokens whose syntax tree would be too deep for the stack, before anything parses them.
//!
//! `syn`, this compiler and rustc all recurse over that tree. The depth is an estimate from above,
//! and is found without recursion.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::{Error, Result};

/// The most brackets inside one another. Parsing one takes twice the stack of any other level.
const MAX_BRACKETS: usize = 128;

/// The most levels of a tree. Each operator, method call or `else` of a chain is one.
const MAX_LEVELS: usize = 800;

/// The contents of one pair of brackets, part of the way through.
struct Level {
    tokens: std::iter::Peekable<proc_macro2::token_stream::IntoIter>,
    /// The depth of its finished statements, or other items of a list.
    deepest: usize,
    /// In the current one, the terms of the sum so far, and the depth of the deepest.
    terms: usize,
    deepest_term: usize,
    /// In the current term, the links of the chain so far, and the depth of the deepest bracket.
    links: usize,
    deepest_bracket: usize,
}

impl Level {
    fn new(tokens: TokenStream) -> Self {
        let tokens = tokens.into_iter().peekable();
        Self { tokens, deepest: 0, terms: 0, deepest_term: 0, links: 0, deepest_bracket: 0 }
    }

    fn depth(&self) -> usize {
        self.deepest.max(self.terms + self.deepest_term.max(self.links + self.deepest_bracket))
    }

    fn end_term(&mut self) {
        self.deepest_term = self.deepest_term.max(self.links + self.deepest_bracket);
        (self.terms, self.links, self.deepest_bracket) = (self.terms + 1, 0, 0);
    }

    fn end_item(&mut self) {
        self.deepest = self.depth();
        (self.terms, self.deepest_term, self.links, self.deepest_bracket) = (0, 0, 0, 0);
    }

    fn is_applied(&mut self) -> bool {
        matches!(self.tokens.peek(), Some(TokenTree::Group(group)) if group.delimiter() != Delimiter::Brace)
    }

    /// Whether the block just passed, such as that of an `if`, was the end of a statement.
    fn starts_afresh(&mut self) -> bool {
        match self.tokens.peek() {
            Some(TokenTree::Ident(word)) => word != "else" && word != "as",
            Some(TokenTree::Punct(punct)) => matches!(punct.as_char(), '#' | '\''),
            Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Brace,
            _ => true,
        }
    }
}

pub fn check(tokens: &TokenStream) -> Result<()> {
    let mut level = Level::new(tokens.clone());
    let mut outer: Vec<(Level, Delimiter)> = Vec::new();
    let mut span = Span::call_site();
    loop {
        let token = level.tokens.next();
        span = token.as_ref().map_or(span, TokenTree::span);
        match token {
            Some(TokenTree::Group(group)) => {
                let inner = Level::new(group.stream());
                outer.push((std::mem::replace(&mut level, inner), group.delimiter()));
            }
            Some(TokenTree::Punct(punct)) => match punct.as_char() {
                ';' | ',' => level.end_item(),
                '+' | '-' => level.end_term(),
                '#' | '\'' | ':' => {}
                _ => level.links += 1,
            },
            Some(TokenTree::Ident(word)) if word == "else" => level.end_term(),
            Some(TokenTree::Ident(word)) if word == "as" || word == "return" => level.links += 1,
            Some(_) => {}
            None => {
                let Some((around, delimiter)) = outer.pop() else { return Ok(()) };
                let inner = std::mem::replace(&mut level, around).depth();
                level.deepest_bracket = level.deepest_bracket.max(inner + 1);
                // A call or an index that follows a bracket is one more link.
                level.links += usize::from(level.is_applied());
                if delimiter == Delimiter::Brace && level.starts_afresh() {
                    level.end_item();
                }
            }
        }
        if outer.len() > MAX_BRACKETS {
            let message = format!(
                "brackets nest more than {MAX_BRACKETS} deep here; name some parts with `let`"
            );
            return Err(Error::new(span, message));
        }
        if level.depth() > MAX_LEVELS {
            let message = format!(
                "one expression chains more than {MAX_LEVELS} operations here; \
                 name some parts with `let`, or use a loop"
            );
            return Err(Error::new(span, message));
        }
    }
}
