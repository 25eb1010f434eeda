//! What the attributes of one crate have learnt so far.
//!
//! rustc expands each attribute by itself, but all in one process. Tokens do not outlive the call
//! that saw them, so this holds only text.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use crate::catalogue::{Catalogue, FunctionId, ItemId, Place, Record};
use crate::syntax::{Site, Spot};
use crate::types::Declarations;

#[derive(Default)]
pub struct State {
    pub catalogue: Catalogue,
    /// The id of the first item of the crate.
    pub home: Option<ItemId>,
    pub items: BTreeMap<ItemId, Progress>,
    /// The other crates whose directories have been asked for, and whether each has come.
    pub directories: BTreeMap<ItemId, bool>,
    /// It changes whenever anything else here does.
    pub epoch: u64,
    /// In an editor, the types that a name may be taken for, the likeliest last.
    pub guesses: Vec<ItemId>,
    pub names: BTreeMap<ItemId, String>,
    /// The sites at which rustc is to check a type or a function.
    pub required: BTreeSet<(FunctionId, Site)>,
    /// What each item has to report, since only it has the spans.
    pub errors: BTreeSet<(FunctionId, Spot, String)>,
    /// For each module of a function, what to say of its derivatives' kinks.
    pub kinks: BTreeMap<(FunctionId, usize), [String; 2]>,
    declarations: Option<Arc<Declarations>>,
}

/// How far one item of this crate has got.
#[derive(Default)]
pub struct Progress {
    pub place: Option<Place>,
    pub has_asked: bool,
    /// How many replies are still to come.
    pub unanswered: usize,
    pub awaits_kernels: bool,
    pub awaits_hosts: bool,
    /// Whether kernels can no longer add to its sites.
    pub is_closed: bool,
}

impl State {
    pub fn with<R>(work: impl FnOnce(&mut Self) -> R) -> R {
        static STATE: Mutex<Option<State>> = Mutex::new(None);
        work(STATE.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default())
    }

    pub fn progress(&mut self, id: ItemId) -> &mut Progress {
        self.epoch += 1;
        self.items.entry(id).or_default()
    }

    /// The catalogue, for a change that its declarations depend on.
    pub fn amend(&mut self) -> &mut Catalogue {
        (self.epoch, self.declarations) = (self.epoch + 1, None);
        &mut self.catalogue
    }

    pub fn record(&mut self, id: ItemId) -> Option<&mut Record> {
        self.amend().records.get_mut(&id)
    }

    pub fn declarations(&mut self) -> Arc<Declarations> {
        self.declarations
            .get_or_insert_with(|| Arc::new(Declarations::of(&self.catalogue, &self.guesses)))
            .clone()
    }

    /// Whether every path in the crate has been looked up.
    pub fn is_informed(&self) -> bool {
        self.items.values().all(|item| item.has_asked && item.unanswered == 0)
            && self.directories.values().all(|&has_come| has_come)
    }
}
