//! What an editor gets: the shape of each module, and kernels that are never run.
//!
//! It expands only some items, in any order and for many crates at once, so no path is looked up.

use proc_macro2::TokenStream;
use syn::Item;

use super::stages::requests;
use super::state::State;
use crate::catalogue::{Annotated, ItemId};
use crate::compile::stand_in;
use crate::emit::kernel::{Call, Kernel};
use crate::syntax::Names;

/// Has an item's name taken for it from now on.
pub fn note(id: ItemId, item: &Annotated) {
    let (Some((name, _)), false) = (item.name(), matches!(item.skeleton, Item::Fn(_))) else {
        return;
    };
    State::with(|state| {
        let (record, name) = (item.record(id), name.to_string());
        let is_stale = |other: &ItemId| state.names.get(other) == Some(&name);
        for stale in state.guesses.extract_if(.., |other| is_stale(other)).collect::<Vec<ItemId>>()
        {
            state.amend().records.remove(&stale);
            state.names.remove(&stale);
        }
        state.amend().records.insert(id, record);
        state.names.insert(id, name);
        state.guesses.push(id);
    });
}

/// The errors are left to `cargo check`, which knows the types.
pub fn kernels(state: &mut State, id: ItemId, item: &Annotated) -> TokenStream {
    let each = requests(state, id, item)
        .into_iter()
        .filter_map(|(function, _, request)| Some((function, request.ok()?)));
    let each = each.map(|(function, request)| {
        let compiled = stand_in(&request, &Names::of(&item.members[function.index].function));
        Kernel::new(&request, &compiled, Vec::new()).implementations(Call::Never)
    });
    each.collect()
}
