//! The bodies that a kernel can include, each parsed when it is first needed.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use syn::{Item, ItemFn};

use crate::catalogue::{Catalogue, FunctionId, ItemId, Meaning};
use crate::request::UserRule;
use crate::syntax::normalize;
use crate::types::{Body, Declarations};

/// What code of the standard library and of other crates means, in Rust that can be lowered.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Models {
    Floats,
    Wholes,
    Optional,
    Lists,
    Iterators,
    Complex,
    Special,
    Linear,
    Smooth,
}

const SOURCES: [(Models, &str); 9] = [
    (Models::Floats, include_str!("models/floats.rs")),
    (Models::Wholes, include_str!("models/wholes.rs")),
    (Models::Optional, include_str!("models/optional.rs")),
    (Models::Lists, include_str!("models/lists.rs")),
    (Models::Iterators, include_str!("models/iterators.rs")),
    (Models::Complex, include_str!("models/complex.rs")),
    (Models::Special, include_str!("models/special.rs")),
    (Models::Linear, include_str!("models/linear.rs")),
    (Models::Smooth, adhoc_core::SMOOTH_SOURCE),
];

pub struct Library<'a> {
    pub catalogue: &'a Catalogue,
    pub declarations: &'a Declarations,
    /// The crate being compiled.
    home: ItemId,
    /// Whether its manifest has statrs, so that a function may be that crate's.
    pub has_statrs: bool,
    bodies: BTreeMap<FunctionId, OnceCell<Option<Body<'a>>>>,
    models: [OnceCell<Vec<Body<'a>>>; SOURCES.len()],
}

impl<'a> Library<'a> {
    pub fn new(
        catalogue: &'a Catalogue,
        declarations: &'a Declarations,
        home: ItemId,
        has_statrs: bool,
    ) -> Self {
        let bodies = declarations.functions.keys().map(|&id| (id, OnceCell::new())).collect();
        Self { catalogue, declarations, home, has_statrs, bodies, models: Default::default() }
    }

    /// The error completes "this function".
    pub fn body(&self, id: FunctionId) -> Result<&Body<'a>, &str> {
        let (record, function) = (&self.catalogue.records[&id.item], self.catalogue.function(id));
        if !function.obstacle.is_empty() {
            return Err(&function.obstacle);
        }
        let parse = || {
            let item = parsed(syn::parse_str(&function.text).ok()?);
            Some(Body::new(id, item, self.declarations, &record.meanings))
        };
        self.bodies
            .get(&id)
            .and_then(|body| body.get_or_init(parse).as_ref())
            .ok_or("has no body that can be read")
    }

    /// That with which the user supplies its derivatives. A faulty one is reported by its own item.
    pub fn rule(&self, id: FunctionId) -> Option<UserRule> {
        UserRule::parse(
            self.catalogue.function(id).rule.parse().ok()?,
            &self.body(id).ok()?.item.sig,
        )
        .ok()?
    }

    pub fn is_own(&self, id: FunctionId) -> bool {
        self.catalogue.records.get(&id.item).is_some_and(|record| record.home == self.home)
    }

    pub(super) fn model(&self, models: Models, name: &str) -> Option<&Body<'a>> {
        static NO_MEANINGS: BTreeMap<String, Meaning> = BTreeMap::new();
        let number = SOURCES.iter().position(|source| source.0 == models)?;
        let parse = || {
            let file = syn::parse_file(SOURCES[number].1).expect("the models are Rust");
            let functions = file.items.into_iter().filter_map(|item| match item {
                Item::Fn(function) => Some(parsed(function)),
                _ => None,
            });
            let body = |(index, item)| {
                Body::new(
                    ItemId(number as u64).function(index),
                    item,
                    self.declarations,
                    &NO_MEANINGS,
                )
            };
            functions.enumerate().map(body).collect()
        };
        // Most methods have no model, and need not have any parsed.
        let is_there = [format!("fn {name}("), format!("fn {name}<")]
            .iter()
            .any(|head| SOURCES[number].1.contains(head));
        is_there.then(|| {
            self.models[number].get_or_init(parse).iter().find(|body| body.item.sig.ident == name)
        })?
    }

    /// Those that `body` is one of.
    pub(super) fn models_of(&self, body: &Body<'_>) -> Option<Models> {
        Some(SOURCES.get(usize::try_from(body.id.item.0).ok()?)?.0)
    }
}

fn parsed(mut function: ItemFn) -> ItemFn {
    normalize(&mut function);
    function
}
