//! Finds the bodies of the annotated functions that a function calls.
//!
//! A macro sees only its own item, so each annotated function also exports a `macro_rules!` under
//! its own name, which any `use` of the function brings along. Invoked, it replies with a
//! [`Library`]. Each reply comes back through [`resume`], which asks the next question.
//!
//! A callee may well have no attribute, and invoking a missing macro is an error. So every
//! question is also a valid `cfg_select!`, and the callee is imported over that name: if it brings
//! no macro, the standard one runs and replies with nothing.

mod record;

mod export;

use proc_macro2::{Group, TokenStream};
use quote::{format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Ident, ItemFn, Path, Result, braced};

pub use export::{export, is_builtin_macro};
use record::Question;
pub use record::{FunctionId, Library, Record};

use crate::body::{Callees, Names};
use crate::emit::runtime;
use crate::syntax::text;

/// A chain of questions, part of the way through.
struct Conversation {
    /// `export`, `differentiable` or `differentiate`: what to do with the answers.
    task: Ident,
    /// What the task needs besides.
    brief: TokenStream,
    /// The macros still to ask.
    queue: Vec<(Question, TokenStream)>,
    library: Library,
}

/// The outcome of [`resume`].
pub enum Progress {
    /// Tokens that carry on by themselves.
    Expanded(TokenStream),
    /// Everything that the function reaches is known.
    Linked { attribute: Ident, arguments: TokenStream, item: TokenStream, library: Library },
}

/// Takes one reply, and goes on.
pub fn resume(tokens: TokenStream) -> Result<Progress> {
    let mut conversation: Conversation = syn::parse2(tokens)?;
    if !conversation.queue.is_empty() {
        return Ok(Progress::Expanded(conversation.ask()));
    }
    if conversation.task == "export" {
        return Ok(Progress::Expanded(export::definition(&conversation)));
    }
    while let Some(record) = conversation.library.records.iter().position(|r| r.rounds > Some(0)) {
        let imports = conversation.next_round(record)?;
        if !imports.is_empty() {
            return Ok(Progress::Expanded(conversation.ask_through(&imports)));
        }
    }
    let parts = |input: ParseStream<'_>| Ok((input.parse::<Group>()?, input.parse::<Group>()?));
    let (arguments, item) = syn::parse::Parser::parse2(parts, conversation.brief)?;
    Ok(Progress::Linked {
        attribute: conversation.task,
        arguments: arguments.stream(),
        item: item.stream(),
        library: conversation.library,
    })
}

impl Conversation {
    /// Invokes the next macro in the queue.
    fn ask(mut self) -> TokenStream {
        let (question, callee) = self.queue.remove(0);
        let call = self.call(question);
        quote!(#callee! { _ => { #call } })
    }

    /// The invocation of [`resume`] that the reply to `question` is appended to.
    fn call(&self, question: Question) -> TokenStream {
        let Self { task, brief, library, .. } = self;
        let runtime = runtime();
        let queue = self.queue.iter().map(|(question, callee)| quote!(#question {#callee}));
        quote!(#runtime::resume! { #task {#brief} {#(#queue)*} {#library} #question })
    }

    /// Queues lookups for a function that is declared in a block. Its export could not make them,
    /// since a module sees nothing of the block round it; but whoever calls it sees the same names.
    ///
    /// The first round looks for callees that are in a block too, under their second names: rustc
    /// will not import a name that an attribute declares there if it hides an outer one.
    fn next_round(&mut self, position: usize) -> Result<Vec<Import>> {
        // Each question takes two of rustc's 128 levels of expansion, so none is asked twice.
        let mut known: Vec<(String, Option<FunctionId>)> = Vec::new();
        for record in self.library.records.iter().filter(|record| record.rounds == Some(0)) {
            known.extend(lookups(record)?.iter().map(text).zip(record.answers.iter().copied()));
        }
        let record = &mut self.library.records[position];
        let round = record.rounds.map_or(0, |rounds| rounds - 1);
        record.rounds = Some(round);
        let mut imports = Vec::new();
        for (number, path) in lookups(record)?.iter().enumerate() {
            if let Some((_, answer)) = known.iter().find(|(asked, _)| *asked == text(path)) {
                record.answers[number] = *answer;
                continue;
            }
            let (path, stand_in) = match path.get_ident().map(export::second_name) {
                _ if round == 0 && record.answers[number].is_none() => (quote!(#path), quote!()),
                Some(name) if round > 0 => (quote!(#name), quote!(fn #name() {})),
                _ => continue,
            };
            let alias = format_ident!("__adhoc_callee_{position}_{round}_{number}");
            self.queue.push((Question { asker: Some(record.id), number }, quote!(#alias)));
            imports.push(Import { path, alias, stand_in });
        }
        Ok(imports)
    }

    fn ask_through(self, imports: &[Import]) -> TokenStream {
        let fallbacks = imports.iter().map(
            |Import { alias, stand_in, .. }| quote!(use ::core::cfg_select as #alias; #stand_in),
        );
        let imports = imports.iter().map(|Import { path, alias, .. }| quote!(use #path as #alias;));
        let question = self.ask();
        // A block that holds an unexpanded macro cannot settle its imports: hence the third.
        quote! {
            #[allow(unused, non_snake_case)]
            const _: () = {
                #(#fallbacks)*
                const _: () = {
                    #(#imports)*
                    const _: () = { #question };
                };
            };
        }
    }
}

fn lookups(record: &Record) -> Result<Vec<Path>> {
    let item: ItemFn = syn::parse2(record.item.clone())?;
    Ok(Callees::of(&item, &Names::of(&item)).lookups().cloned().collect())
}

struct Import {
    path: TokenStream,
    alias: Ident,
    /// Declares a function at `path`, where there may be nothing else to import.
    stand_in: TokenStream,
}

impl Parse for Conversation {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let task = input.parse()?;
        let brief = input.parse::<Group>()?.stream();
        let (questions, known);
        braced!(questions in input);
        braced!(known in input);
        let mut queue = Vec::new();
        while !questions.is_empty() {
            queue.push((questions.parse()?, questions.parse::<Group>()?.stream()));
        }
        let mut library: Library = known.parse()?;
        library.absorb(input.parse()?, input.parse()?);
        Ok(Self { task, brief, queue, library })
    }
}
