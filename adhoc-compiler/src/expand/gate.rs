//! Makes an expansion wait for the rest of the crate.
//!
//! A macro whose path does not resolve yet is put off until rustc has made progress elsewhere. So
//! each stage of an item is a macro in a *gate*: a module that defines it only when its time has
//! come. The gate bides that time by hops. Each imports the next under a new name, and rustc resolves
//! new imports only once it has expanded all else that it can.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::state::State;
use crate::catalogue::{ItemId, Place, directory_macro};
use crate::syntax::runtime;

/// What an item waits for, in order. A module has a gate of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Locals,
    Lookups,
    Kernels,
    Hosts,
    Directory,
    Module,
    /// Either of those that an editor has.
    Guess,
}

const STAGES: [Stage; 7] = [
    Stage::Locals,
    Stage::Lookups,
    Stage::Kernels,
    Stage::Hosts,
    Stage::Directory,
    Stage::Module,
    Stage::Guess,
];

/// One hop.
pub struct Hop {
    pub id: ItemId,
    pub stage: Stage,
    /// How many have gone before, and how many of the last of those saw nothing change.
    pub number: u64,
    pub quiet: u64,
    pub epoch: u64,
}

impl Stage {
    pub fn numbered(number: u64) -> Option<Self> {
        STAGES.get(number as usize).copied()
    }

    /// That of its macro.
    pub fn name(self) -> Ident {
        format_ident!(
            "{}",
            ["locals", "lookups", "kernels", "hosts", "directory", "module", "guess"]
                [self as usize]
        )
    }

    /// After so many quiet hops, what it waits for is taken never to come. A lookup through a glob
    /// of a generated module cannot end before that module is written, which so gives up first.
    fn patience(self) -> u64 {
        match self {
            Self::Module => 4,
            Self::Locals | Self::Lookups | Self::Kernels => 8,
            Self::Hosts | Self::Directory => 12,
            Self::Guess => 2,
        }
    }
}

/// The gate module of this name.
pub fn gate(name: &Ident, id: ItemId, stage: Stage) -> TokenStream {
    let first = Hop { id, stage, number: 0, quiet: 0, epoch: 0 }.tokens();
    quote!(#[allow(unused, unreachable_pub, non_local_definitions, clippy::all, clippy::pedantic)] mod #name { #first })
}

impl Hop {
    fn tokens(&self) -> TokenStream {
        let Self { id, number, quiet, epoch, .. } = self;
        let (runtime, name, stage) = (runtime(), format_ident!("hop_{number}"), self.stage as u64);
        quote!(use #runtime::resume as #name; self::#name! { hop #id #stage #number #quiet #epoch })
    }

    /// Opens each stage whose time has come, and hops on if there is another.
    pub fn take(mut self, state: &State) -> TokenStream {
        // An editor has other crates' changes in the same state.
        self.quiet = if self.epoch == state.epoch || self.stage == Stage::Guess {
            self.quiet + 1
        } else {
            0
        };
        (self.number, self.epoch) = (self.number + 1, state.epoch);
        let (runtime, mut opened) = (runtime(), TokenStream::new());
        while self.is_due(state) || self.quiet >= self.stage.patience() {
            let name = self.stage.name();
            if self.stage == Stage::Directory {
                return directory(self.id, state);
            }
            opened.extend(quote!(pub(super) use #runtime::resume as #name;));
            let is_in_module =
                state.items.get(&self.id).is_some_and(|item| item.place != Some(Place::Block));
            (self.quiet, self.stage) = (
                0,
                match self.stage {
                    Stage::Locals => Stage::Lookups,
                    Stage::Lookups => Stage::Kernels,
                    Stage::Kernels => Stage::Hosts,
                    Stage::Hosts if state.home == Some(self.id) && super::is_library() => {
                        Stage::Directory
                    }
                    _ => return opened,
                },
            );
            if self.stage != Stage::Lookups || !is_in_module {
                break;
            }
        }
        let next = self.tokens();
        quote!(#opened #next)
    }

    fn is_due(&self, state: &State) -> bool {
        let Some(item) = state.items.get(&self.id) else { return false };
        let is_settled = || self.quiet > 0 && state.is_informed();
        match self.stage {
            Stage::Locals => item.place.is_some(),
            Stage::Lookups => {
                item.place != Some(Place::Block) || self.quiet > 0 && item.unanswered == 0
            }
            Stage::Kernels => is_settled(),
            Stage::Module => !item.awaits_kernels,
            Stage::Hosts => is_settled() && !state.items.values().any(|item| item.awaits_kernels),
            Stage::Directory => !state.items.values().any(|item| item.awaits_hosts),
            Stage::Guess => false,
        }
    }
}

/// The macro through which other crates get the catalogue.
fn directory(home: ItemId, state: &State) -> TokenStream {
    let (name, text) = (directory_macro(home), state.catalogue.directory());
    quote! {
        #[doc(hidden)]
        #[macro_export]
        macro_rules! #name {
            ($($resume:tt)*) => { $($resume)*! { directory #home #text } };
        }
    }
}
