//! Code that the kernel cannot see into, and what it may have done with what it was given.
//!
//! Such code may look at a differentiated value. But any number that it returns, or that is later
//! read from an object which it was given too, may have a derivative that is lost.

use std::rc::Rc;

use syn::Expr;

use super::Lowerer;
use super::hosted::Hosted;
use super::place::Place;
use super::value::{Kind, Scope, Value, Variable};
use crate::syntax::{Mention, Mentions, Methods};
use crate::types::Ty;

/// An object that code was given together with a differentiated value.
#[derive(PartialEq)]
pub(super) struct Exposure {
    origin: String,
    reach: Reach,
    refusal: usize,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    /// The value was in the same struct, so could get into it only through a cell.
    Sibling,
    /// It was shared, so its methods may now give anything, but its fields are as they were.
    Shared,
    Mutable,
}

/// The origin of what a function with no arguments returns, which comes from a static.
pub(super) const STATICS: &str = "static.";

/// What is exposed once a differentiated value may have been left in some static.
const STASH: &str = "stash.";

const CELL_WRITES: Methods = Methods("set store replace with with_borrow_mut insert push");

/// Methods that read a cell.
const CELL_READS: Methods =
    Methods("get borrow borrow_mut lock read load take replace with into_inner get_or_init");

impl<'a> Lowerer<'a> {
    /// Why a number in `hosted` cannot be used, if so.
    pub(super) fn refusal_of(&self, hosted: &Hosted) -> Option<usize> {
        hosted.refusal.or_else(|| self.exposed(&hosted.origins, Reach::Mutable))
    }

    fn exposed(&self, origins: &[String], least: Reach) -> Option<usize> {
        let overlaps = |origin: &String| {
            origins.iter().any(|own| own.starts_with(origin) || origin.starts_with(own))
        };
        self.exposures
            .iter()
            .find(|exposure| exposure.reach >= least && overlaps(&exposure.origin))
            .map(|e| e.refusal)
    }

    pub(super) fn expose(&mut self, origins: &[String], reach: Reach, refusal: usize) {
        for origin in origins {
            if !self.exposures.iter().any(|known| known.origin == *origin && known.reach >= reach) {
                self.exposures.push(Exposure { origin: origin.clone(), reach, refusal });
            }
        }
    }

    /// Notes that code which only the host has may have left a differentiated value in a static.
    pub(super) fn stash(&mut self, message: &str) {
        let refusal = self.refusal(message);
        self.expose(&[STASH.to_owned()], Reach::Mutable, refusal);
    }

    /// Why a function that only the host has may give a differentiated value, whatever its arguments.
    pub(super) fn stashed(&self) -> Option<usize> {
        let is_stash = |exposure: &&Exposure| {
            exposure.origin == STASH
                || exposure.origin.starts_with("static ") && exposure.reach == Reach::Mutable
        };
        self.exposures.iter().find(is_stash).map(|exposure| exposure.refusal)
    }

    pub(super) fn holds_active(&self, scope: &Scope<'a>, used: &Mention) -> bool {
        match scope.find(&used.name) {
            Some(Variable::Fixed(value)) => self.is_part_active(value, &used.fields),
            Some(Variable::Cell(cell)) => self.is_part_active(&self.cells[*cell], &used.fields),
            None => false,
        }
    }

    pub(super) fn is_part_active(&self, whole: &Value<'a>, fields: &[String]) -> bool {
        match (whole, fields.first()) {
            (Value::Record(record), Some(name)) if let Some(part) = record.get(name) => {
                self.is_part_active(part, &fields[1..])
            }
            (Value::Record(record), Some(name))
                if record.head.rest.as_ref().is_some_and(|rest| rest.refusal.is_none()) =>
            {
                self.has_active_field(whole, name)
            }
            (Value::Reference(place), Some(_)) if place.fields().len() == place.steps.len() => self
                .is_part_active(
                    &self.cells[place.cell],
                    &[place.fields(), fields.to_vec()].concat(),
                ),
            _ => self.is_active(whole),
        }
    }

    /// Whether a struct anywhere in `value` has a differentiated field of this name.
    pub(super) fn has_active_field(&self, value: &Value<'a>, name: &str) -> bool {
        matches!(value, Value::Record(record) if record.get(name).is_some_and(|part| self.is_active(part)))
            || value.parts().into_iter().any(|part| self.has_active_field(part, name))
    }

    /// Leaves a call to the host. `method` is its name if it has a receiver. `message` says why a
    /// number that it gives cannot be used, if it is given a differentiated one.
    pub(super) fn opaque(
        &mut self,
        operands: &[Value<'a>],
        ty: Ty,
        method: &str,
        message: impl FnOnce() -> String,
    ) -> Value<'a> {
        let mut seen: Vec<Rc<Hosted>> = Vec::new();
        operands.iter().for_each(|operand| self.hosted_parts(operand, &mut seen));
        let reads_cell = |hosted: &Hosted| {
            CELL_READS.has(method) || self.library.declarations.has_cells(&hosted.ty)
        };
        let inherited = seen.iter().find_map(|hosted| {
            let least = if reads_cell(hosted) { Reach::Sibling } else { Reach::Shared };
            let origins: Vec<String> =
                hosted.origins.iter().filter(|origin| *origin != STATICS).cloned().collect();
            hosted.refusal.or_else(|| self.exposed(&origins, least))
        });
        let is_on_static = seen.first().is_some_and(|hosted| {
            hosted.origins.iter().any(|origin| origin.starts_with("static "))
        });
        let inherited =
            inherited.or_else(|| self.stashed().filter(|_| is_on_static && CELL_READS.has(method)));
        let is_active = self.any_active(operands);
        let refusal = inherited.or_else(|| is_active.then(|| self.refusal(&message())));
        let mut origins: Vec<String> = Vec::new();
        for operand in operands {
            let reach = if self.is_active(operand) { Reach::Sibling } else { Reach::Shared };
            let alone = operands.iter().filter(|other| self.is_active(other)).count() == 1;
            self.release(
                operand,
                refusal.filter(|_| is_active),
                if alone { reach } else { Reach::Shared },
                &mut origins,
            );
        }
        if let (Some(refusal), true) = (refusal, is_active && method.is_empty()) {
            self.expose(&[STATICS.to_owned()], Reach::Mutable, refusal);
        }
        if is_active && is_on_static && CELL_WRITES.has(method) {
            self.stash("a differentiated value is kept in a static here, and a later call may read it; pass it as an argument");
        }
        self.frames.plan.reads_parts |= is_active;
        self.effect();
        origins.retain(|origin| origin != STATICS);
        origins.push(self.origin_here());
        origins.sort_unstable();
        origins.dedup();
        if matches!(ty.copied(), Ty::F64 | Ty::Whole(_) | Ty::Bool) {
            origins.clear();
        }
        Hosted { ty, refusal, origins, ..Hosted::default() }.value()
    }

    /// The same for an operation that cannot change or keep what it is shown.
    pub(super) fn observed(
        &mut self,
        operands: &[Value<'a>],
        ty: Ty,
        message: impl FnOnce() -> String,
    ) -> Value<'a> {
        let operands: Vec<Value<'a>> =
            operands.iter().map(|operand| self.referent(operand)).collect();
        let exposures = self.exposures.len();
        let value = self.opaque(&operands, ty, "observed", message);
        self.exposures.truncate(exposures);
        value
    }

    /// Names what is made at the current expression.
    pub(super) fn origin_here(&self) -> String {
        format!(
            "{}:{}:{}.",
            self.at.function.number(),
            self.at.spot.0,
            self.here.frame.map_or(0, |frame| frame.id)
        )
    }

    fn hosted_parts(&self, value: &Value<'a>, found: &mut Vec<Rc<Hosted>>) {
        match value {
            Value::Hosted(hosted) => found.push(hosted.clone()),
            Value::Reference(place) => {
                let fields = place.fields();
                let part =
                    fields.iter().try_fold(&self.cells[place.cell], |whole, name| match whole {
                        Value::Record(record) => record.get(name),
                        _ => None,
                    });
                self.hosted_parts(part.unwrap_or(&self.cells[place.cell]), found);
            }
            Value::Record(record) => found.extend(record.head.rest.clone()),
            _ => {}
        }
        value.parts().into_iter().for_each(|part| self.hosted_parts(part, found));
    }

    /// Notes that the host may call any closure in `value`, and write through any reference. With a
    /// `refusal`, what it writes may be differentiated. Adds the origins of what it could keep.
    pub(super) fn release(
        &mut self,
        value: &Value<'a>,
        refusal: Option<usize>,
        reach: Reach,
        origins: &mut Vec<String>,
    ) {
        match value {
            Value::Number(node)
            | Value::Literal(node)
            | Value::Whole(node, _)
            | Value::Bool(node) => {
                self.frames.plan.decisive.push(*node);
            }
            Value::Hosted(hosted) => self.release_hosted(hosted, refusal, reach, origins),
            Value::Reference(place) => self.lend(place, refusal, origins),
            Value::Closure(closure) => {
                for used in &closure.uses {
                    let is_written =
                        closure.written.iter().any(|written| written.name == used.name);
                    self.release_variable(
                        closure.captured.find(&used.name).cloned(),
                        used,
                        is_written,
                        refusal,
                        origins,
                    );
                }
            }
            Value::Stream(stream) => {
                for part in stream.values().into_iter().cloned().collect::<Vec<Value<'a>>>() {
                    self.release(&part, refusal, reach, origins);
                }
                // Its position is now the host's to know.
                stream
                    .cursors()
                    .into_iter()
                    .for_each(|cell| self.cells[cell] = Hosted::of(Ty::Unknown));
            }
            Value::Record(record) if let Some(rest) = &record.head.rest => {
                self.release_hosted(rest, refusal, reach, origins)
            }
            _ => {}
        }
        for part in value.parts() {
            self.release(part, refusal, reach, origins);
        }
    }

    fn release_hosted(
        &mut self,
        hosted: &Hosted,
        refusal: Option<usize>,
        reach: Reach,
        origins: &mut Vec<String>,
    ) {
        let reach = match &hosted.ty {
            Ty::Reference(_, true) => Reach::Mutable,
            // By value it is moved, or is `Copy` and has no cell.
            Ty::Named { .. }
                if !self.library.declarations.has_cells(&hosted.ty)
                    && hosted.origins.is_empty() =>
            {
                return;
            }
            Ty::F64 | Ty::Whole(_) | Ty::Bool | Ty::Plain => return,
            _ => reach,
        };
        refusal.into_iter().for_each(|refusal| self.expose(&hosted.origins, reach, refusal));
        origins.extend(hosted.origins.iter().cloned());
    }

    fn release_variable(
        &mut self,
        variable: Option<Variable<'a>>,
        used: &Mention,
        is_written: bool,
        refusal: Option<usize>,
        origins: &mut Vec<String>,
    ) {
        let place = match variable {
            Some(Variable::Cell(cell)) if let Value::Reference(place) = &self.cells[cell] => {
                (**place).clone()
            }
            Some(Variable::Cell(cell)) => Place::of(cell),
            Some(Variable::Fixed(Value::Reference(place))) => (*place).clone(),
            Some(Variable::Fixed(whole)) => {
                let part = used.fields.iter().try_fold(&whole, |whole, name| match whole {
                    Value::Record(record) => record.get(name),
                    _ => None,
                });
                let part = part.unwrap_or(&whole).clone();
                let reach = if self.is_active(&part) { Reach::Sibling } else { Reach::Shared };
                return self.release(&part, refusal, reach, origins);
            }
            None => return,
        };
        let place = used.fields.iter().fold(place, |place, name| place.field(name));
        // Without an assignment it can be changed only by a method, which a number has few of.
        if is_written || !self.peek(&place).is_some_and(|value| value.is_scalar()) {
            self.lend(&place, refusal, origins);
        }
    }

    /// Leaves `expr` to the host without lowering any of it. `place` completes "x cannot be used".
    pub(super) fn host_whole(&mut self, mentions: &Mentions, ty: Ty, place: &str) -> Value<'a> {
        let active = mentions.free.iter().find(|used| self.holds_active(&self.here.scope, used));
        let refusal = active
            .map(|used| format!("`{}` is differentiated, so it cannot be used {place}", used.name));
        let (mut refusal, mut origins) =
            (refusal.map(|message| self.refusal(&message)), vec![self.origin_here()]);
        if mentions.has_exit {
            let message = "the kernel cannot follow an exit from a block that it does not hold; set a variable here, and test it afterwards";
            self.budget.excess.get_or_insert(crate::form::Refusal {
                place: self.at,
                message: message.to_owned(),
                candidate: None,
            });
        }
        self.frames.plan.reads_parts |= refusal.is_some();
        for used in &mentions.free {
            let is_written = mentions.may_hide_exit
                || mentions.written.iter().any(|written| written.name == used.name);
            self.release_variable(
                self.here.scope.find(&used.name).cloned(),
                used,
                is_written,
                refusal,
                &mut origins,
            );
        }
        refusal = refusal.or_else(|| self.exposed(&origins, Reach::Shared));
        self.effect();
        Hosted { ty, refusal, origins, ..Hosted::default() }.value()
    }

    /// Whether `expr` mentions no differentiated value, and nothing that may have been given one.
    pub(super) fn is_passive(&self, expr: &Expr) -> Option<Mentions> {
        let mentions = Mentions::of(expr);
        let is_clear = |used: &Mention| {
            let mut seen: Vec<Rc<Hosted>> = Vec::new();
            match self.here.scope.find(&used.name) {
                Some(Variable::Fixed(value)) => self.hosted_parts(value, &mut seen),
                Some(Variable::Cell(cell)) => self.hosted_parts(&self.cells[*cell], &mut seen),
                None => {}
            }
            !self.holds_active(&self.here.scope, used)
                && seen.iter().all(|h| self.exposed(&h.origins, Reach::Shared).is_none())
        };
        mentions.free.iter().all(is_clear).then_some(mentions)
    }

    /// Notes that the host may change what is at `place`, now or through what it keeps.
    pub(super) fn lend(
        &mut self,
        place: &Place,
        refusal: Option<usize>,
        origins: &mut Vec<String>,
    ) {
        let origin = format!("cell {}.", place.cell);
        let (whole, fields) = (self.cells[place.cell].clone(), place.fields());
        self.cells[place.cell] = self.with_lent(&whole, &fields, &origin, refusal, origins);
    }

    fn with_lent(
        &mut self,
        whole: &Value<'a>,
        fields: &[String],
        origin: &str,
        refusal: Option<usize>,
        origins: &mut Vec<String>,
    ) -> Value<'a> {
        if let (Value::Record(record), Some(name)) = (whole, fields.first()) {
            let part = self.field(whole, name);
            let mut record = (**record).clone();
            record.set(
                name,
                self.with_lent(&part, &fields[1..], &format!("{origin}{name}."), refusal, origins),
            );
            return Value::Record(Rc::new(record));
        }
        if whole.borrows() {
            self.release(whole, refusal, Reach::Shared, origins);
            if matches!(whole, Value::Reference(_) | Value::Closure(_)) {
                return whole.clone();
            }
        }
        let mut seen: Vec<Rc<Hosted>> = Vec::new();
        self.hosted_parts(whole, &mut seen);
        let mut own: Vec<String> = seen
            .iter()
            .flat_map(|hosted| hosted.origins.clone())
            .chain([origin.to_owned()])
            .collect();
        own.sort_unstable();
        own.dedup();
        // What it shares with other variables may have been given the value too.
        let shared: Vec<String> =
            own.iter().filter(|other| !other.starts_with("cell ")).cloned().collect();
        refusal.into_iter().for_each(|refusal| self.expose(&shared, Reach::Shared, refusal));
        origins.extend(own.iter().cloned());
        let refusal = refusal.or_else(|| seen.iter().find_map(|hosted| hosted.refusal));
        let is_incoming = seen.iter().any(|hosted| hosted.is_incoming);
        let ty = if matches!(whole, Value::Literal(_)) { Ty::Unknown } else { whole.ty() };
        Hosted { ty, refusal, origins: own, is_incoming, ..Hosted::default() }.value()
    }

    /// What a method with no attribute leaves of a struct that it may take by `&mut`: the numbers
    /// with derivatives are taken to be as they were.
    pub(super) fn forget_passive(&mut self, value: &Value<'a>) -> Value<'a> {
        match value {
            Value::Record(record) if record.head.kind != Kind::Enum && self.is_active(value) => {
                value.map_parts(|part| self.forget_passive(part))
            }
            _ if self.is_active(value) => value.clone(),
            _ => self.with_lent(value, &[], &self.origin_here(), None, &mut Vec::new()),
        }
    }
}
