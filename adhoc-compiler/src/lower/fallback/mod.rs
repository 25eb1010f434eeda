//! What a graph cannot hold: loops and lists whose lengths are known only at run time.
//!
//! Their numbers are kept in the registers of a [`Script`], and enter the graph again as sources.
//! Each way in here passes [`Lowerer::fall_back`], which fails while a static kernel is being tried.

pub(super) mod form;

mod shadow;

pub(super) mod rounds;

mod carried;

pub(super) mod list;

mod list_functions;

mod list_methods;

mod list_edits;

mod optional;

pub(super) mod stream;

mod items;

mod calls;

mod consumers;

mod rule;

use quote::ToTokens;
use syn::{Error, Result};

use super::value::{Type, Value};
use super::{Lowerer, Plan};
use crate::body::Body;
use crate::graph::{Graph, NodeId, Source};
use crate::request::{Request, Shape};
use crate::script::{Action, Holder, Location, Register, Script, Shadow, Step};
use form::Form;

/// In a function that falls back, the longest loop or array that is still written out.
pub(super) const MAX_WRITTEN_OUT: usize = 8;

/// The usual reasons for falling back.
pub(super) const UNCOUNTED: &str = "its length is not a small constant";
const LISTED: &str = "it keeps differentiated values in a list";

/// The most characters of the user's code that an explanation quotes.
const MAX_QUOTED: usize = 60;

/// A function as a script, and the graph of the arithmetic in it.
pub struct Scripted {
    pub graph: Graph,
    pub plan: Plan,
    pub script: Script,
    pub names: Vec<(String, NodeId, bool)>,
}

/// Lowers the first of `bodies` for the tape.
pub fn lower_to_script(request: &Request, bodies: &[Body]) -> Result<Scripted> {
    let mut lowerer = Lowerer::new(bodies, Graph::default(), true);
    let mut inputs: Vec<Value<'_>> = Vec::new();
    for input in &request.inputs {
        let register = lowerer.register();
        inputs.push(match input.is_slice {
            true => {
                let parameter = &request.parameters[input.parameter];
                lowerer.fall_back(&parameter.ty, &parameter.name.to_string(), "it is a slice")?;
                lowerer.unpack(&Form::List(Box::new(Form::Partly)), register.into())
            }
            false => Value::Number(lowerer.graph.input(Source::Held(register)), Type::F64),
        });
    }
    lowerer.script.input_count = inputs.len();
    let arguments = lowerer.arguments(request, inputs)?;
    let value = lowerer.function_body(arguments)?;
    let form = lowerer.form(&value, &bodies[0].item.sig.output)?;
    let returned = lowerer.pack(&value, &form);
    let returned = lowerer.hold(returned);
    lowerer.hold_results(&request.results, returned.into());

    let Lowerer { graph, plan, mut script, names, shortfalls, rule_orders, .. } = lowerer;
    if let Some(rule) = rule_orders.iter().position(|&order| order < request.highest_order()) {
        return Err(shortfalls[rule].clone());
    }
    script.rule_order = rule_orders.into_iter().min();
    Ok(Scripted { graph, plan, script, names })
}

impl<'a> Lowerer<'a> {
    /// Notes why the code quoted as `text` needs the tape, or refuses it.
    pub(in crate::lower) fn fall_back(
        &mut self,
        written: &dyn ToTokens,
        text: &str,
        why: &str,
    ) -> Result<()> {
        if !self.may_fall_back {
            return Err(Error::new_spanned(
                written,
                format!("a kernel cannot hold this, since {why}"),
            ));
        }
        let reason = format!("{}: {why}", self.quoted(text));
        if !self.script.reasons.contains(&reason) {
            self.script.reasons.push(reason);
        }
        Ok(())
    }

    /// Some code, in short, with the helper that it is in.
    fn quoted(&self, text: &str) -> String {
        let mut short: String = text.chars().take(MAX_QUOTED).collect();
        if short.len() < text.len() {
            short.push_str("...");
        }
        match self.here.body.id == self.bodies[0].id {
            true => format!("`{short}`"),
            false => format!("`{short}` in {}", self.here.body.item.sig.ident),
        }
    }

    /// Adds a step, for the rows that reach the current expression.
    fn act(&mut self, action: Action) {
        let path = self.graph.and(self.here.caller_path, self.here.path);
        self.script.steps.push(Step { path, time: self.script.registers.len(), action });
    }

    fn register(&mut self) -> Register {
        self.script.registers.push(Holder { nest: self.nest, taps: Vec::new() });
        self.script.registers.len() - 1
    }

    /// A new register with `shadow` in it.
    fn hold(&mut self, shadow: Shadow) -> Register {
        self.act(Action::Assign(vec![(self.script.registers.len(), shadow)]));
        self.register()
    }

    fn hold_results(&mut self, shape: &Shape, whole: Location) {
        let parts: Vec<&Shape> = match shape {
            Shape::Number => {
                let result = self.hold(Shadow::Copy(whole));
                return self.script.results.push(result);
            }
            Shape::Tuple(parts) => parts.iter().collect(),
            Shape::Array(element, length) => vec![&**element; *length],
        };
        for (position, part) in parts.into_iter().enumerate() {
            let position = self.graph.constant(position as f64);
            let location = self.item_at(whole.clone(), position);
            self.hold_results(part, location);
        }
    }
}
