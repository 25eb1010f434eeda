//! `serde` for `Output` and `Columns`: a flat struct with the names that their `iter` gives.
//!
//! It is written once here, since deriving it for hundreds of fields would slow every build.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Formatter};
use std::marker::PhantomData;

pub use serde;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

type Names = &'static [&'static str];

/// Writes each entry under its name.
pub fn serialize<S: Serializer, T: Serialize>(
    serializer: S,
    kind: &'static str,
    names: Names,
    entries: &[&T],
) -> Result<S::Ok, S::Error> {
    let mut fields = serializer.serialize_struct(kind, names.len())?;
    names.iter().zip(entries).try_for_each(|(name, entry)| fields.serialize_field(name, entry))?;
    fields.end()
}

/// Reads an entry for each name, in that order. A missing, repeated or unknown name is an error.
pub fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    kind: &'static str,
    names: Names,
) -> Result<Vec<T>, D::Error> {
    deserializer.deserialize_struct(kind, names, Entries(names, PhantomData))
}

/// Reads the outputs of a function with slices among its inputs, and the lengths of those.
///
/// For each slice, `witnesses` has a field that it sizes and which of that field's indices it is.
pub fn deserialize_sliced<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    witnesses: &[(&str, usize)],
    names: impl Fn(&[usize]) -> Vec<String>,
) -> Result<(Vec<usize>, Vec<T>), D::Error> {
    let mut found: BTreeMap<String, T> = BTreeMap::deserialize(deserializer)?;
    let length = |&(field, position): &(&str, usize)| {
        let indices = found.keys().filter_map(|name| {
            name.strip_prefix(field)?.strip_prefix('[')?.split('[').nth(position)
        });
        indices.collect::<BTreeSet<&str>>().len()
    };
    let lengths: Vec<usize> = witnesses.iter().map(length).collect();
    let take = |name: String| {
        found.remove(&name).ok_or_else(|| Error::custom(format!("missing field `{name}`")))
    };
    let entries = names(&lengths).into_iter().map(take).collect::<Result<Vec<T>, D::Error>>()?;
    match found.keys().next() {
        Some(name) => Err(Error::custom(format!("unknown field `{name}`"))),
        None => Ok((lengths, entries)),
    }
}

struct Entries<T>(Names, PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "a kernel's {} outputs", self.0.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<Vec<T>, A::Error> {
        let next = |count: usize| {
            entries.next_element()?.ok_or_else(|| Error::invalid_length(count, &self))
        };
        (0..self.0.len()).map(next).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Vec<T>, A::Error> {
        let mut entries: Vec<Option<T>> = self.0.iter().map(|_| None).collect();
        while let Some(name) = fields.next_key::<String>()? {
            let position = self.0.iter().position(|known| *known == name);
            let position = position.ok_or_else(|| Error::unknown_field(&name, self.0))?;
            if entries[position].replace(fields.next_value()?).is_some() {
                return Err(Error::duplicate_field(self.0[position]));
            }
        }
        entries
            .into_iter()
            .zip(self.0)
            .map(|(entry, name)| entry.ok_or_else(|| Error::missing_field(name)))
            .collect()
    }
}
