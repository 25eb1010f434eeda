//! Numbers the inputs, and names the field of each derivative.

use adhoc_core::rules::combinations;
use proc_macro2::Span;
use quote::ToTokens;
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::{Error, Expr, Ident, Result};

use super::input::{Input, Variable};
use super::{Derivative, Extent, Factor, Field, MAX_OUTPUTS, Request, too_many_outputs};
use crate::types::Step;

pub(super) struct Builder {
    pub request: Request,
    /// The number of each input, by its text.
    numbers: FxHashMap<String, usize>,
    /// The position of each field, by its name.
    positions: FxHashMap<String, usize>,
    entry_count: usize,
}

impl Builder {
    pub fn new<'a>(mut request: Request, variables: impl Iterator<Item = &'a Variable>) -> Self {
        let mut inputs: Vec<Input> =
            variables.flat_map(|variable| variable.inputs.clone()).collect();
        // The elements of an array go together, wherever the first of them is named.
        let split = |input: &Input| {
            let mut steps = input.access.steps.clone();
            let last = steps.iter().rposition(|step| matches!(step, Step::At(_)));
            let element = last
                .map(|last| steps.remove(last))
                .map(|at| if let Step::At(k) = at { k } else { 0 });
            ((input.access.parameter, steps), element)
        };
        let mut ranks = FxHashMap::default();
        for input in &inputs {
            let next = ranks.len();
            ranks.entry(split(input).0).or_insert(next);
        }
        inputs.sort_by_cached_key(|input| {
            (input.access.parameter, ranks[&split(input).0], split(input).1)
        });
        let mut numbers = FxHashMap::default();
        for input in inputs {
            numbers.entry(input.text.clone()).or_insert_with(|| {
                request.inputs.push(input);
                request.inputs.len() - 1
            });
        }
        Self { request, numbers, positions: FxHashMap::default(), entry_count: 0 }
    }

    fn number(&self, input: &Input) -> usize {
        self.numbers[&input.text]
    }

    fn factor(&self, variable: &Variable) -> Factor {
        let first = self.number(&variable.inputs[0]);
        let extent = match (variable.is_array, variable.inputs[0].is_list()) {
            (true, _) => Extent::Array,
            (_, true) => Extent::Slice,
            _ => Extent::Number,
        };
        Factor { inputs: first..first + variable.inputs.len(), extent }
    }

    pub fn add_tensor(&mut self, wrt: &[(&Expr, Vec<Variable>)]) -> Result<()> {
        for (written, variables) in wrt {
            for input in variables.iter().flat_map(|variable| &variable.inputs) {
                if self.request.wrt.contains(&self.number(input)) {
                    return Err(Error::new_spanned(
                        written,
                        format!("`{}` is in `wrt` twice", input.text),
                    ));
                }
                self.request.wrt.push(self.number(input));
            }
        }
        let mut variables: Vec<&Variable> =
            wrt.iter().flat_map(|(_, variables)| variables).collect();
        variables.sort_by_key(|variable| self.number(&variable.inputs[0]));
        let written = wrt.iter().map(|(written, _)| written);
        let written = quote::quote!(#(#written)*);
        for choice in combinations(variables.len(), self.request.order) {
            self.add(None, choice.iter().map(|&k| variables[k]).collect(), &written)?;
        }
        Ok(())
    }

    /// Adds a field for each choice of one variable from each of `factors`.
    pub fn add_selection(
        &mut self,
        name: Option<&Ident>,
        factors: &[Vec<Variable>],
        written: &Expr,
    ) -> Result<()> {
        let count = factors.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if count > 1 && name.is_some() {
            return Err(Error::new_spanned(
                written,
                "this is several derivatives, which cannot share a name; name a field",
            ));
        }
        for mut choice in 0..count {
            let mut pick = |factor: &[Variable]| {
                let rest = choice / factor.len();
                std::mem::replace(&mut choice, rest) % factor.len()
            };
            let chosen = factors.iter().rev().map(|factor| &factor[pick(factor)]).collect();
            let entries = self.add(name.cloned(), chosen, written)?;
            self.request.selected.extend(entries);
        }
        Ok(())
    }

    /// Adds the field for the derivative in `variables`, and returns its entries.
    pub fn add(
        &mut self,
        name: Option<Ident>,
        mut variables: Vec<&Variable>,
        written: &dyn ToTokens,
    ) -> Result<Vec<Derivative>> {
        variables.sort_by_key(|variable| self.number(&variable.inputs[0]));
        let size = variables.iter().map(|v| v.inputs.len()).fold(1, usize::saturating_mul);
        self.entry_count = self.entry_count.saturating_add(size);
        if self.entry_count.saturating_mul(self.request.results.count()) > MAX_OUTPUTS {
            return Err(Error::new_spanned(written, too_many_outputs()));
        }
        let mut entries: Vec<Derivative> = vec![Vec::new()];
        for variable in &variables {
            let numbers: Vec<usize> =
                variable.inputs.iter().map(|input| self.number(input)).collect();
            let longer =
                entries.iter().flat_map(|e| numbers.iter().map(|&n| [&e[..], &[n]].concat()));
            entries = longer.collect();
        }
        entries.iter_mut().for_each(|entry| entry.sort_unstable());

        let name = name.unwrap_or_else(|| {
            let names: Vec<&str> =
                variables.iter().map(|variable| variable.name.as_str()).collect();
            Ident::new(&format!("d_{}", names.join("_")), Span::call_site())
        });
        let factors: Vec<Factor> = variables.iter().map(|variable| self.factor(variable)).collect();
        let fields = &mut self.request.fields;
        let position = *self.positions.entry(name.unraw().to_string()).or_insert(fields.len());
        if position == fields.len() {
            fields.push(Field { name, factors, entries: entries.clone() });
        } else if fields[position].entries != entries {
            let message = format!(
                "{} and {} would both be the field `{name}`; \
                 rename a parameter, or give one another name in `select`",
                self.request.describe(&self.request.fields[position].entries[0]),
                self.request.describe(&entries[0]),
            );
            return Err(Error::new_spanned(written, message));
        }
        Ok(entries)
    }
}
