//! Tokens as a user would lay them out on one line, for an explanation.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

/// Operators with no space on either side.
const TIGHT: [&str; 4] = [".", "..", "..=", "::"];

/// Words after which an expression starts.
const KEYWORDS: [&str; 8] = ["if", "in", "let", "match", "move", "mut", "return", "while"];

pub fn code(tokens: &dyn ToTokens) -> String {
    line(tokens.to_token_stream()).trim().to_owned()
}

fn line(tokens: TokenStream) -> String {
    let (mut text, mut operator) = (String::new(), String::new());
    let (mut follows_operand, mut is_in_bars) = (false, false);
    for token in tokens {
        if let TokenTree::Punct(punct) = &token {
            operator.push(punct.as_char());
            if punct.spacing() == Spacing::Joint
                && "&|=<>!+-*/%.:".contains(punct.as_char())
                && follows_operand
            {
                continue;
            }
            let operator = std::mem::take(&mut operator);
            let closes_bars = operator == "|" && is_in_bars;
            is_in_bars ^= closes_bars || operator == "|" && !follows_operand;
            text += &match operator.as_str() {
                "," | ";" | ":" => format!("{operator} "),
                _ if closes_bars => "| ".to_owned(),
                tight if TIGHT.contains(&tight) || !follows_operand => operator,
                _ => format!(" {operator} "),
            };
            follows_operand = false;
            continue;
        }
        let gap = if follows_operand { " " } else { "" };
        follows_operand = true;
        text += &match &token {
            TokenTree::Group(group) => {
                let inner = line(group.stream());
                match group.delimiter() {
                    Delimiter::Parenthesis => format!("({inner})"),
                    Delimiter::Bracket => format!("[{inner}]"),
                    Delimiter::Brace => format!("{gap}{{ {} }}", inner.trim()),
                    Delimiter::None => inner,
                }
            }
            TokenTree::Ident(word) if KEYWORDS.iter().any(|keyword| word == keyword) => {
                follows_operand = false;
                format!("{gap}{word} ")
            }
            _ => format!("{gap}{token}"),
        };
    }
    text
}

#[test]
fn operators_are_spaced_by_their_kind() {
    for text in [
        "(a, b) in v[1..=n - 1].iter().zip(&w)",
        "map(|&x, y| -x * (y as f64).exp())",
        "while let Some(x) = next(&mut v) && x <= f64::MAX",
    ] {
        assert_eq!(code(&text.parse::<TokenStream>().unwrap()), text);
    }
}
