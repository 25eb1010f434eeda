//! The border with the host: what may be left to it, and how its values come back.

use quote::ToTokens;
use syn::{Error, Expr, Ident, Macro, Result};

use super::plan::{Entry, Round, Tap};
use super::value::{Scope, Type, Value, Variable};
use super::{Frame, Lowerer};
use crate::body::{Mention, Mentions, Site};
use crate::graph::{Comparison, NodeId, Source};
use crate::syntax::{is_diagnostic, is_panic};

impl<'a> Lowerer<'a> {
    /// Whether a derivative would be lost if the host took `value`.
    pub(super) fn is_active(&self, value: &Value<'a>) -> bool {
        match value {
            Value::Number(number, _) | Value::Partly { number, .. } => {
                self.graph.is_active(*number)
            }
            Value::Closure(closure) => {
                closure.uses.iter().any(|used| self.holds_active(&closure.captured, used))
            }
            Value::Reference(place) => {
                self.is_part_active(&self.cells[place.cell], &place.fields())
            }
            Value::Sequence(items, _) => {
                items.iter().any(|item| item.any(&mut |v| self.is_active(v)))
            }
            Value::Stream(stream) => stream.values().into_iter().any(|value| self.is_active(value)),
            Value::List(list) => list.shadow.is_some(),
            _ => value.parts().into_iter().any(|part| self.is_active(part)),
        }
    }

    fn holds_active(&self, scope: &Scope<'a>, used: &Mention) -> bool {
        match scope.find(&used.name) {
            Some(Variable::Fixed(value)) => self.is_part_active(value, &used.fields),
            Some(Variable::Cell(cell)) => self.is_part_active(&self.cells[*cell], &used.fields),
            Some(Variable::Doubtful) => true,
            None => false,
        }
    }

    fn is_part_active(&self, whole: &Value<'a>, fields: &[String]) -> bool {
        match fields.first().and_then(|name| whole.field(name)) {
            Some(part) => self.is_part_active(&part, &fields[1..]),
            None => self.is_active(whole),
        }
    }

    /// The first variable in `uses` that is used for a differentiated value.
    pub(super) fn first_active<'m>(&self, uses: &'m [Mention]) -> Option<&'m Ident> {
        uses.iter().find(|used| self.holds_active(&self.here.scope, used)).map(|used| &used.name)
    }

    /// Leaves an operation on `operands` to the host, or fails with `refusal` if one is active.
    pub(super) fn host(
        &mut self,
        operands: &[Value<'a>],
        refusal: impl FnOnce() -> Error,
    ) -> Result<Value<'a>> {
        if operands.iter().any(|operand| self.is_active(operand)) {
            return Err(refusal());
        }
        Ok(self.observe(operands))
    }

    /// Leaves to the host an operation whose result has no derivative, whatever its operands.
    pub(super) fn observe(&mut self, operands: &[Value<'a>]) -> Value<'a> {
        self.plan.reads_parts |= operands.iter().any(|operand| self.is_active(operand));
        operands.iter().for_each(|operand| self.release(operand));
        self.plan.has_effects = true;
        Value::Hosted
    }

    /// Leaves `expr` to the host without lowering any of it. `place` completes "x cannot be used".
    pub(super) fn host_whole(&mut self, expr: &Expr, place: &str) -> Result<Value<'a>> {
        let mentions = Mentions::of(expr);
        self.refuse_active(&mentions.free, place)?;
        self.host_mentions(&mentions)
    }

    pub(super) fn host_macro(&mut self, invocation: &Macro) -> Result<Value<'a>> {
        let mentions = Mentions::of_macro(invocation);
        let is_test = invocation.path.is_ident("matches");
        let exposed = if is_diagnostic(invocation) || is_test {
            &self.changed_by(&mentions)
        } else {
            &mentions.free
        };
        let place = "inside a macro, which the kernel cannot see into; write the code out";
        self.refuse_active(exposed, place)?;
        self.host_mentions(&mentions)?;
        if is_panic(invocation) {
            self.here.path = self.graph.truth(false);
            return Ok(Value::Never);
        }
        Ok(Value::Hosted)
    }

    /// The variables that code which is not lowered could be seen to change.
    pub(super) fn changed_by(&self, mentions: &Mentions) -> Vec<Mention> {
        let is_lent = |used: &&Mention| match self.here.scope.find(&used.name) {
            Some(Variable::Fixed(value)) => matches!(value, Value::Reference(_)),
            Some(Variable::Cell(cell)) => matches!(self.cells[*cell], Value::Reference(_)),
            _ => false,
        };
        let lent = mentions.passed.iter().filter(is_lent);
        mentions.written.iter().chain(&mentions.edited).chain(lent).cloned().collect()
    }

    pub(super) fn host_mentions(&mut self, mentions: &Mentions) -> Result<Value<'a>> {
        if let Some(exit) = &mentions.exit {
            let message = "the kernel cannot follow an exit from a block that it does not hold; \
                           set a variable here, and test it afterwards";
            return Err(Error::new_spanned(exit, message));
        }
        self.plan.reads_parts |= self.first_active(&mentions.free).is_some();
        mentions.free.iter().for_each(|used| self.lend_mention(used));
        Ok(self.observe(&[]))
    }

    pub(super) fn refuse_active(&self, uses: &[Mention], place: &str) -> Result<()> {
        match self.first_active(uses) {
            Some(name) => {
                let message = format!("`{name}` is differentiated, so it cannot be used {place}");
                Err(Error::new(name.span(), message))
            }
            None => Ok(()),
        }
    }

    /// Notes that the host may call any closure in `value`, and write through any reference.
    pub(super) fn release(&mut self, value: &Value<'a>) {
        match value {
            Value::Closure(closure) => {
                for used in &closure.uses {
                    self.lend(closure.captured.find(&used.name).cloned(), &used.fields);
                }
            }
            Value::Reference(place) => self.lend_part(place.cell, &place.fields()),
            Value::Stream(stream) => {
                stream.values().into_iter().for_each(|part| self.release(part))
            }
            Value::Sequence(items, _) => items.iter().for_each(|item| {
                item.any(&mut |part| {
                    self.release(part);
                    false
                });
            }),
            _ => value.parts().into_iter().for_each(|part| self.release(part)),
        }
    }

    /// Notes that the host may change what `used` names.
    pub(super) fn lend_mention(&mut self, used: &Mention) {
        self.lend(self.here.scope.find(&used.name).cloned(), &used.fields);
    }

    fn lend(&mut self, variable: Option<Variable<'a>>, fields: &[String]) {
        match variable {
            Some(Variable::Fixed(value)) => self.release(&value),
            Some(Variable::Cell(cell)) => self.lend_part(cell, fields),
            Some(Variable::Doubtful) | None => {}
        }
    }

    /// Notes that the host may change what is passive in these fields of a cell.
    pub(super) fn lend_part(&mut self, cell: usize, fields: &[String]) {
        let mut whole = self.cells[cell].clone();
        let mut part = &mut whole;
        for name in fields {
            if part.field(name).is_none() {
                break;
            }
            part = part.field_mut(name).expect("it was just found");
        }
        self.release(part);
        self.forget(part);
        self.cells[cell] = whole;
        self.lent.push(cell);
    }

    fn forget(&self, value: &mut Value<'a>) {
        match value {
            Value::Tuple(_) | Value::Array(_) | Value::Struct(_) => {
                value.parts_mut().into_iter().for_each(|part| self.forget(part));
            }
            Value::List(_) => {}
            _ if self.is_active(value) => {}
            _ => *value = Value::Hosted,
        }
    }

    /// Fetches what is hosted in `value` through the tap at `site`.
    pub(super) fn tapped(&mut self, value: Value<'a>, site: Site) -> Value<'a> {
        match value {
            _ if self.may_fall_back
                && let Some(tapped) = self.tapped_for_script(&value, site) =>
            {
                tapped
            }
            Value::Hosted if let Some(tap) = self.tap(site) => Value::Number(tap, Type::Unknown),
            Value::Partly { hosted, number } if let Some(tap) = self.tap(site) => {
                Value::Number(self.graph.select(hosted, tap, number), Type::F64)
            }
            _ => value,
        }
    }

    pub(super) fn tap(&mut self, site: Site) -> Option<NodeId> {
        self.here.frame.map(|frame| self.tap_in(frame, site))
    }

    pub(super) fn tap_in(&mut self, frame: Frame, site: Site) -> NodeId {
        let path = self.graph.and(self.here.caller_path, self.here.path);
        self.plan.taps.push(Tap { function: self.here.body.id, frame, site, path });
        self.graph.source(Source::Tap(self.plan.taps.len() - 1))
    }

    pub(super) fn named_constant(&mut self, expr: &Expr, site: Site) -> NodeId {
        let (function, plan) = (self.here.body.id, &mut self.plan);
        let key = (function, expr.to_token_stream().to_string());
        let number = *plan.constant_numbers.entry(key).or_insert_with(|| {
            plan.constants.push((function, site));
            plan.constants.len() - 1
        });
        self.graph.source(Source::Named(number))
    }

    /// A new frame, entered from `parent` at `site`.
    pub(super) fn frame(
        &mut self,
        parent: Option<Frame>,
        site: Option<Site>,
        round: Round,
    ) -> Option<Frame> {
        let nest = if let Round::Logged(nest) = round { nest } else { self.plan.nest(parent?) };
        self.plan.entries.push(Entry { parent: parent?, site: site?, round, nest });
        Some(self.plan.entries.len())
    }

    /// `value`, which its use shows to be a number.
    pub(super) fn number(&mut self, value: &Value<'a>, written: &dyn ToTokens) -> Result<NodeId> {
        match *value {
            Value::Number(node, _) => Ok(node),
            Value::Integer(whole) => Ok(self.graph.constant(whole as f64)),
            Value::Reference(_) => {
                self.referent(value, written).and_then(|v| self.number(&v, written))
            }
            Value::Never => Ok(self.graph.constant(f64::NAN)),
            _ => Err(unreadable(written)),
        }
    }

    /// `value`, which its use shows to be a `bool`.
    pub(super) fn mask(&mut self, value: &Value<'a>, written: &dyn ToTokens) -> Result<NodeId> {
        match *value {
            Value::Mask(mask) => Ok(mask),
            Value::Number(flag, _) => Ok(self.is_set(flag)),
            Value::Never => Ok(self.graph.truth(false)),
            _ => Err(unreadable(written)),
        }
    }

    /// False where the host never reached the tap, since its slot is then NaN.
    pub(super) fn is_set(&mut self, flag: NodeId) -> NodeId {
        let set = self.graph.constant(adhoc_core::TRUE);
        self.graph.compare(Comparison::Equals, flag, set)
    }
}

pub(super) fn unreadable(written: &dyn ToTokens) -> Error {
    let message = "the kernel cannot read this value here; \
                   give each number in it a name with `let`, outside any closure";
    Error::new_spanned(written, message)
}
