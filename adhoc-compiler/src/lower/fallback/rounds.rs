//! Loops whose rounds the host counts.
//!
//! A round is lowered again and again, until what it carries to the next is known. So a variable
//! that starts as `0.0` is found to have derivatives.

use quote::ToTokens;
use syn::{Error, Result};

use super::carried::Carried;
use super::form::{Form, Kind};
use crate::body::Site;
use crate::graph::{NodeId, Source};
use crate::lower::control::Outcome;
use crate::lower::passive::unreadable;
use crate::lower::plan::Round;
use crate::lower::value::Value;
use crate::lower::{Frame, Lowerer};
use crate::script::{Action, Loop, Nest, Register, Shadow, Step};

/// Enough for a value to be passed down a chain of this many variables, one in each round.
const MAX_PASSES: usize = 64;

/// A loop as the host runs it.
pub(in crate::lower) struct Looping<'w> {
    /// The frame and site at which it counts the rounds.
    pub counted: (Option<Frame>, Option<Site>),
    pub written: &'w dyn ToTokens,
    pub text: String,
    pub why: &'w str,
}

/// Lowers one round, given its frame and its number.
pub(in crate::lower) type Body<'b, 'a> =
    &'b mut dyn FnMut(&mut Lowerer<'a>, Frame, NodeId) -> Result<()>;

/// What is needed to undo some lowering.
pub(super) struct Checkpoint<'a> {
    pub cells: Vec<Value<'a>>,
    pub steps: usize,
    names: usize,
    reasons: usize,
}

/// One lowering of a round.
struct Pass<'a> {
    nest: Nest,
    count: NodeId,
    steps: Vec<Step>,
    /// That of each carried part that has derivatives.
    registers: Vec<Option<Register>>,
    /// Each way that it can end, and the target if that leaves the loop.
    ends: Vec<(Option<usize>, Outcome<'a>)>,
}

impl<'a> Lowerer<'a> {
    /// Returns the number of rounds.
    pub(in crate::lower) fn rounds(
        &mut self,
        looping: &Looping<'_>,
        body: Body<'_, 'a>,
    ) -> Result<NodeId> {
        self.fall_back(looping.written, &looping.text, looping.why)?;
        let mut carried = Carried::new();
        for _ in 0..MAX_PASSES {
            let entry = self.checkpoint();
            let (start, pass) = self.pass(looping, &carried, body)?;
            let mut wider = carried.clone();
            for (_, end) in &pass.ends {
                // Finding a form leaves any borrow in it to the host, which may change more cells.
                self.cells = end.cells.clone();
                self.widen(&mut wider, [&entry.cells, &start, &end.cells], looping.written)?;
                let lent = self.cells.clone();
                self.widen(&mut wider, [&entry.cells, &start, &lent], looping.written)?;
            }
            if wider == carried {
                self.cells = entry.cells;
                return self.close(pass, &carried, looping.written);
            }
            self.undo(entry);
            carried = wider;
        }
        let message =
            "the values in this loop nest without end; keep them side by side in one `Vec`";
        Err(Error::new_spanned(looping.written, message))
    }

    pub(super) fn checkpoint(&self) -> Checkpoint<'a> {
        Checkpoint {
            cells: self.cells.clone(),
            steps: self.script.steps.len(),
            names: self.names.len(),
            reasons: self.script.reasons.len(),
        }
    }

    pub(super) fn undo(&mut self, checkpoint: Checkpoint<'a>) {
        self.cells = checkpoint.cells;
        self.script.steps.truncate(checkpoint.steps);
        self.names.truncate(checkpoint.names);
        self.script.reasons.truncate(checkpoint.reasons);
    }

    /// Returns also the cells at the start of the round.
    fn pass(
        &mut self,
        looping: &Looping<'_>,
        carried: &Carried,
        body: Body<'_, 'a>,
    ) -> Result<(Vec<Value<'a>>, Pass<'a>)> {
        let (outer, nest) = (self.nest, self.script.loops.len());
        let (Some(parent), Some(site)) = looping.counted else {
            return Err(unreadable(looping.written));
        };
        if self.plan.nest(parent) != outer {
            let message =
                "the tape cannot follow an iterator into a loop; build it where it is used";
            return Err(Error::new_spanned(looping.written, message));
        }
        let (depth, text) = (self.script.loops[outer].depth + 1, self.quoted(&looping.text));
        self.script.loops.push(Loop { depth, text });
        let count = self.tap_in(parent, site);
        let frame =
            self.frame(Some(parent), Some(site), Round::Logged(nest)).expect("both are known");

        let mut registers: Vec<Option<Register>> = Vec::new();
        for (part, form) in carried {
            let first = self.pack(&part.get(&self.cells), form);
            let register = form.is_active().then(|| self.hold(first));
            register.iter().for_each(|&register| self.script.registers[register].nest = nest);
            registers.push(register);
        }

        let everywhere = self.graph.truth(true);
        let paths = [&mut self.here.path, &mut self.here.caller_path]
            .map(|p| std::mem::replace(p, everywhere));
        let (before, exits) = (std::mem::take(&mut self.script.steps), self.exit_counts());
        self.nest = nest;
        self.enter_carried(carried, &registers);
        let start = self.cells.clone();
        let round = self.graph.source(Source::Round(nest));
        let outcome = body(self, frame, round);
        let mut ends = vec![(None, self.outcome(Value::Never))];
        ends.extend(self.take_exits(&exits).into_iter().map(|(target, exit)| (Some(target), exit)));
        let nowhere = self.graph.truth(false);
        ends.retain(|(_, end)| end.path != nowhere);

        let steps = std::mem::replace(&mut self.script.steps, before);
        (self.nest, [self.here.path, self.here.caller_path]) = (outer, paths);
        outcome.map(|()| (start, Pass { nest, count, steps, registers, ends }))
    }

    /// Has each carried part be what its register holds.
    fn enter_carried(&mut self, carried: &Carried, registers: &[Option<Register>]) {
        for ((part, form), register) in carried.iter().zip(registers) {
            let mut value = self.unpack(form, register.unwrap_or(0).into());
            if let Form::Parts(..) = form {
                value = self.copied(value);
            }
            part.set(&mut self.cells, value);
        }
    }

    /// Ends each round by setting what is carried, and goes on after the loop.
    fn close(
        &mut self,
        pass: Pass<'a>,
        carried: &Carried,
        written: &dyn ToTokens,
    ) -> Result<NodeId> {
        let Pass { nest, count, mut steps, registers, ends } = pass;
        // An exit leaves its value wrapped in a register, which is hosted if it was not taken.
        let mut exits: Vec<(usize, Register, Form)> = Vec::new();
        for (target, end) in ends {
            let mut sets: Vec<(Register, Shadow)> = Vec::new();
            for ((part, form), register) in carried.iter().zip(&registers) {
                sets.extend(
                    register.map(|register| (register, self.pack(&part.get(&end.cells), form))),
                );
            }
            if let Some(target) = target {
                let (register, form) = (self.hold(Shadow::Hosted), self.form(&end.value, written)?);
                sets.push((register, Shadow::Parts(vec![(0, self.pack(&end.value, &form))])));
                exits.push((target, register, form));
            }
            steps.push(Step {
                path: end.path,
                time: self.script.registers.len(),
                action: Action::Assign(sets),
            });
        }
        self.act(Action::Rounds { nest, count, body: steps });

        for part in carried.keys() {
            self.release(&part.get(&self.cells));
        }
        // Copies, because a kernel may be called as soon as the registers of its leaves exist.
        let lasting = carried.values().zip(registers).map(|(form, register)| match form {
            Form::Number | Form::Partly => {
                register.map(|last| self.hold(Shadow::Copy(last.into())))
            }
            _ => register,
        });
        let lasting: Vec<Option<Register>> = lasting.collect();
        self.enter_carried(carried, &lasting);
        for (target, register, form) in exits {
            let exit = self.hold(Shadow::Copy(register.into()));
            let wrapped =
                self.unpack(&Form::Parts(Kind::Tuple, vec![("0".into(), form)]), exit.into());
            let stayed = self.is_hosted(exit);
            self.exit_unless(stayed, target, wrapped.field("0").unwrap_or(Value::Never));
        }
        self.plan.has_effects = true;
        Ok(count)
    }
}
