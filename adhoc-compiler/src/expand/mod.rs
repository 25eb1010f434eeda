//! How the attributes of a crate expand together.
//!
//! An attribute sees only its own item, and a kernel needs all that it reaches. So each attribute
//! notes its item and leaves macros for the later stages, which wait behind gates: until every path has
//! been looked up for the kernels, and until every kernel has asked for its taps for the hosts.

mod attribute;
mod conditions;
mod editor;
mod gate;
mod stages;
mod state;

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, LitBool, LitInt, LitStr, Result};

pub use attribute::expand;
pub use stages::helper_names;

use crate::catalogue::{Annotated, ItemId, Place, Reply, directory_macro};
use crate::syntax::runtime;
use gate::{Hop, Stage};
use state::State;

/// Whether other crates can use this one. Cargo sets neither variable for a library.
fn is_library() -> bool {
    ["CARGO_BIN_NAME", "CARGO_TARGET_TMPDIR"]
        .iter()
        .all(|variable| std::env::var_os(variable).is_none())
}

/// Carries on an expansion.
pub fn resume(tokens: TokenStream) -> TokenStream {
    State::with(|state| (|input: ParseStream<'_>| message(state, input)).parse2(tokens))
        .unwrap_or_else(Error::into_compile_error)
}

fn message(state: &mut State, input: ParseStream<'_>) -> Result<TokenStream> {
    let number = || input.parse::<LitInt>()?.base10_parse::<u64>();
    let (kind, id) = (input.parse::<Ident>()?.to_string(), ItemId(number()?));
    let item = || input.parse().map(Annotated::new);
    Ok(match kind.as_str() {
        "hop" => {
            let stage = Stage::numbered(number()?).ok_or_else(|| input.error("no such stage"))?;
            Hop { id, stage, number: number()?, quiet: number()?, epoch: number()? }.take(state)
        }
        "locals" | "lookups" => stages::look_up(state, id, &item()?, kind == "locals"),
        "kernels" => stages::kernels(state, id, &item()?),
        "guess" => editor::kernels(state, id, &item()?),
        "module" => {
            stages::module(state, id.function(number()? as usize), number()? as usize, &item()?)
        }
        "hosts" | "within" => stages::hosts(state, id, &item()?, kind == "within"),
        "reply" => replied(state, id, input.parse::<LitStr>()?.value(), input.parse()?),
        _ => (noted(state, &kind, id, input)?, quote!()).1,
    })
}

fn noted(state: &mut State, kind: &str, id: ItemId, input: ParseStream<'_>) -> Result<()> {
    match kind {
        "place" => {
            state.progress(id).place =
                Some(if input.parse::<LitBool>()?.value { Place::Block } else { Place::Module })
        }
        "present" => {
            let index = input.parse::<LitInt>()?.base10_parse()?;
            state
                .amend()
                .function_mut(id.function(index))
                .into_iter()
                .for_each(|function| function.is_compiled = true);
        }
        _ => {
            let directory: LitStr = input.parse()?;
            state.directories.insert(id, true);
            state.amend().absorb(&directory.value()).ok_or_else(|| {
                input.error("a dependency was built with another version of `adhoc`")
            })?;
        }
    }
    Ok(())
}

/// Notes what a path means, and asks for the directory of its crate if that is a new one.
fn replied(state: &mut State, asker: ItemId, key: String, reply: Reply) -> TokenStream {
    let progress = state.progress(asker);
    progress.unanswered = progress.unanswered.saturating_sub(1);
    if let Some(meaning) = reply.meaning {
        state
            .record(asker)
            .into_iter()
            .for_each(|record| drop(record.meanings.insert(key.clone(), meaning.clone())));
    }
    let Some((home, root)) = reply
        .home
        .filter(|(home, _)| Some(*home) != state.home && !state.directories.contains_key(home))
    else {
        return quote!();
    };
    state.directories.insert(home, false);
    let (name, runtime) = (directory_macro(home), runtime());
    quote!(#root::#name! { #runtime::resume })
}
