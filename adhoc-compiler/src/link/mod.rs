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
use syn::{Ident, ItemFn, Result, braced};

pub use export::{export, is_builtin_macro};
pub use record::{FunctionId, Library, Record};

use crate::body::{Callees, Names};
use crate::emit::runtime;

/// A chain of questions, part of the way through.
struct Conversation {
    /// `export`, `differentiable` or `differentiate`: what to do with the answers.
    task: Ident,
    /// What the task needs besides.
    brief: TokenStream,
    /// The macros still to ask, each with the function on whose behalf.
    queue: Vec<(Option<FunctionId>, TokenStream)>,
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
    let conversation: Conversation = syn::parse2(tokens)?;
    if !conversation.queue.is_empty() {
        return Ok(Progress::Expanded(conversation.ask()));
    }
    if conversation.task == "export" {
        return Ok(Progress::Expanded(export::definition(&conversation)));
    }
    let records = &conversation.library.records;
    if let Some(unfinished) = records.iter().position(|r| r.answers.len() < r.questions) {
        return conversation.ask_in_this_scope(unfinished).map(Progress::Expanded);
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
        let (asker, callee) = self.queue.remove(0);
        let call = self.call(asker);
        quote!(#callee! { _ => { #call } })
    }

    /// The invocation of [`resume`] that a reply for `asker` is appended to.
    fn call(&self, asker: Option<FunctionId>) -> TokenStream {
        let Self { task, brief, library, .. } = self;
        let runtime = runtime();
        let queue = self.queue.iter().map(|(asker, callee)| {
            let asker = FunctionId::or_zero(*asker);
            quote!(#asker {#callee})
        });
        let asker = FunctionId::or_zero(asker);
        quote!(#runtime::resume! { #task {#brief} {#(#queue)*} {#library} #asker })
    }

    /// Looks up the callees of a function that is declared inside another. Its export could not,
    /// since a module sees nothing of the block round it; but whoever calls it sees the same names.
    fn ask_in_this_scope(mut self, record: usize) -> Result<TokenStream> {
        let Record { id, item, .. } = &self.library.records[record];
        let item: ItemFn = syn::parse2(item.clone())?;
        let callees = Callees::of(&item, &Names::of(&item));
        let paths: Vec<&syn::Path> = callees.lookups().collect();
        let aliases: Vec<Ident> =
            (0..paths.len()).map(|k| format_ident!("__adhoc_callee_{record}_{k}")).collect();
        self.queue = aliases.iter().map(|alias| (Some(*id), quote!(#alias))).collect();
        let question = self.ask();
        // A block that holds an unexpanded macro cannot settle its imports: hence the third.
        Ok(quote! {
            #[allow(unused_imports)]
            const _: () = {
                #(use ::core::cfg_select as #aliases;)*
                const _: () = {
                    #(use #paths as #aliases;)*
                    const _: () = { #question };
                };
            };
        })
    }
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
            let asker = FunctionId::parse_optional(&questions)?;
            queue.push((asker, questions.parse::<Group>()?.stream()));
        }
        let mut library: Library = known.parse()?;
        library.absorb(FunctionId::parse_optional(input)?, input.parse()?);
        Ok(Self { task, brief, queue, library })
    }
}
