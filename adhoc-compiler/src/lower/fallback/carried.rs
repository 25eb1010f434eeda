//! The parts of variables that one round of a loop leaves to the next.

use std::collections::BTreeMap;

use quote::ToTokens;
use syn::Result;

use super::form::Form;
use crate::lower::Lowerer;
use crate::lower::value::Value;

/// A cell, and the names that lead to a part of it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part(usize, Vec<String>);

/// Each with a form that covers all that it may hold.
pub(super) type Carried = BTreeMap<Part, Form>;

impl Part {
    pub fn get<'a>(&self, cells: &[Value<'a>]) -> Value<'a> {
        let part = |whole: Value<'a>, name: &String| {
            match &whole {
                Value::Array(items) => name.parse().ok().and_then(|k: usize| items.get(k).cloned()),
                _ => whole.field(name),
            }
            .unwrap_or(Value::Hosted)
        };
        self.1.iter().fold(cells[self.0].clone(), part)
    }

    pub fn set<'a>(&self, cells: &mut [Value<'a>], value: Value<'a>) {
        let mut part = &mut cells[self.0];
        for name in &self.1 {
            let inner = match part {
                Value::Array(_) => {
                    name.parse().ok().and_then(|k| part.parts_mut().into_iter().nth(k))
                }
                _ => part.field_mut(name),
            };
            part = inner.expect("a carried part was found in this value");
        }
        *part = value;
    }

    fn contains(&self, other: &Self) -> bool {
        self.0 == other.0 && other.1.starts_with(&self.1)
    }
}

impl<'a> Lowerer<'a> {
    /// Adds to `carried` what differs between the start of a round and one of its ends. `entry` is
    /// what the cells held before the loop.
    pub(super) fn widen(
        &mut self,
        carried: &mut Carried,
        [entry, start, end]: [&[Value<'a>]; 3],
        written: &dyn ToTokens,
    ) -> Result<()> {
        let mut changed: Vec<Part> = Vec::new();
        for (cell, (start, end)) in start.iter().zip(end).enumerate() {
            differences(start, end, Part(cell, Vec::new()), &mut changed);
        }
        for part in changed {
            let part = carried.keys().find(|known| known.contains(&part)).cloned().unwrap_or(part);
            let known = carried.remove(&part).unwrap_or(Form::Never);
            carried.retain(|inner, _| !part.contains(inner));
            let (before, after) =
                (self.form(&part.get(entry), written)?, self.form(&part.get(end), written)?);
            carried.insert(part, known.or(&before).or(&after));
        }
        Ok(())
    }
}

fn differences<'a>(start: &Value<'a>, end: &Value<'a>, here: Part, found: &mut Vec<Part>) {
    let is_alike = match (start, end) {
        _ if start == end => return,
        (Value::Tuple(a), Value::Tuple(b)) | (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len()
        }
        (Value::Struct(a), Value::Struct(b)) => {
            a.is_open || !b.is_open && b.fields.iter().all(|(name, _)| start.field(name).is_some())
        }
        _ => false,
    };
    if !is_alike {
        return found.push(here);
    }
    let mut names: Vec<String> =
        [start, end].iter().flat_map(|v| v.named_parts()).map(|p| p.0).collect();
    names.sort_unstable();
    names.dedup();
    for name in names {
        let inner = Part(0, vec![name.clone()]);
        let [start, end] = [start, end].map(|whole| inner.get(std::slice::from_ref(whole)));
        differences(&start, &end, Part(here.0, [&here.1[..], &[name]].concat()), found);
    }
}
