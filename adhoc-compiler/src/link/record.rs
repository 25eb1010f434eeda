//! What one annotated function hands to those that call it, and how that is written as tokens.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Group, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, Result, bracketed};

use crate::body::Primitive;
use crate::syntax::identifiers;

/// Tells an annotated function from every other in a program. Never zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u64);

impl FunctionId {
    /// The id of the function being expanded.
    pub fn here(item: &TokenStream) -> Self {
        let mut hasher = DefaultHasher::new();
        for variable in ["CARGO_PKG_NAME", "CARGO_PKG_VERSION"] {
            std::env::var(variable).ok().hash(&mut hasher);
        }
        // The span's debug form differs between two expansions of one `macro_rules!`.
        (item.to_string(), format!("{:?}", Span::call_site())).hash(&mut hasher);
        Self(hasher.finish().max(1))
    }

    fn parse_optional(input: ParseStream<'_>) -> Result<Option<Self>> {
        let number: u64 = input.parse::<LitInt>()?.base10_parse()?;
        Ok((number != 0).then_some(Self(number)))
    }

    fn or_zero(id: Option<Self>) -> Self {
        id.unwrap_or(Self(0))
    }
}

impl Parse for FunctionId {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        Self::parse_optional(input).map(Self::or_zero)
    }
}

impl ToTokens for FunctionId {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        Literal::u64_unsuffixed(self.0).to_tokens(tokens);
    }
}

pub struct Record {
    pub id: FunctionId,
    /// The arguments of `#[differentiable]`.
    pub arguments: TokenStream,
    /// The function, left unparsed until it is compiled.
    pub item: TokenStream,
    /// For a function in a block, how many rounds of lookups its callees still need.
    pub rounds: Option<usize>,
    /// What each callee that could be an annotated function has been found to be.
    pub answers: Vec<Option<FunctionId>>,
}

impl Record {
    /// A primitive of `adhoc` has a record too, so that it is known under any name. In place of an
    /// item, that holds its own name.
    pub fn primitive(&self) -> Option<Primitive> {
        Primitive::function(&syn::parse2::<Ident>(self.item.clone()).ok()?.to_string())
    }

    /// False if a closure passed to it may have to be a plain function, or to outlive the call.
    pub fn takes_any_closure(&self) -> bool {
        let mut signature: Vec<TokenTree> = self.item.clone().into_iter().collect();
        signature.pop();
        let words = identifiers(signature.into_iter().collect());
        words.iter().filter(|word| *word == "fn").count() == 1
            && !words.iter().any(|word| word == "Send" || word == "Sync" || word == "static")
    }
}

impl Parse for Record {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let id = input.parse()?;
        let arguments = input.parse::<Group>()?.stream();
        let item = input.parse::<Group>()?.stream();
        let rounds = input.parse::<Option<LitInt>>()?.map(|n| n.base10_parse()).transpose()?;
        let list;
        bracketed!(list in input);
        let mut answers = Vec::new();
        while !list.is_empty() {
            answers.push(FunctionId::parse_optional(&list)?);
        }
        Ok(Self { id, arguments, item, rounds, answers })
    }
}

impl ToTokens for Record {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { id, arguments, item, .. } = self;
        let rounds = self.rounds.map(Literal::usize_unsuffixed);
        let answers = self.answers.iter().copied().map(FunctionId::or_zero);
        tokens.extend(quote!(#id {#arguments} {#item} #rounds [#(#answers)*]));
    }
}

/// Which of a function's answers a reply is.
#[derive(Clone, Copy, Default)]
pub(super) struct Question {
    /// `None` when a function asks for its own record.
    pub asker: Option<FunctionId>,
    pub number: usize,
}

impl Parse for Question {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let asker = FunctionId::parse_optional(input)?;
        Ok(Self { asker, number: input.parse::<LitInt>()?.base10_parse()? })
    }
}

impl ToTokens for Question {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        FunctionId::or_zero(self.asker).to_tokens(tokens);
        Literal::usize_unsuffixed(self.number).to_tokens(tokens);
    }
}

/// A function's record, then those of all the annotated functions that it reaches.
#[derive(Default)]
pub struct Library {
    pub records: Vec<Record>,
}

impl Library {
    /// That of a function taken to call no annotated one.
    pub fn alone(item: TokenStream) -> Self {
        let (arguments, answers) = (TokenStream::new(), Vec::new());
        Self { records: vec![Record { id: FunctionId(1), arguments, item, rounds: None, answers }] }
    }

    pub fn record(&self, id: FunctionId) -> &Record {
        &self.records[self.position(id)]
    }

    /// Takes `reply` as the answer to `question`. It is empty if the callee has no attribute.
    pub(super) fn absorb(&mut self, question: Question, reply: Self) {
        if let Some(asker) = question.asker {
            let position = self.position(asker);
            self.records[position].answers[question.number] =
                reply.records.first().map(|record| record.id);
        }
        for record in reply.records {
            if self.records.iter().all(|known| known.id != record.id) {
                self.records.push(record);
            }
        }
    }

    fn position(&self, id: FunctionId) -> usize {
        let position = self.records.iter().position(|record| record.id == id);
        position.expect("an answer comes with its record")
    }
}

impl Parse for Library {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut library = Self::default();
        while !input.is_empty() {
            library.records.push(input.parse()?);
        }
        Ok(library)
    }
}

impl ToTokens for Library {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.records.iter().for_each(|record| record.to_tokens(tokens));
    }
}
