//! A call of a function whose derivatives its user supplies.

use crate::catalogue::FunctionId;
use crate::form::{Reading, Refusal};
use crate::graph::{Node, NodeId, Supplied};
use crate::lower::Lowerer;
use crate::lower::frames::Frame;
use crate::lower::value::Value;
use crate::request::UserRule;
use crate::types::Ty;

impl<'a> Lowerer<'a> {
    /// Its host taps the value, and then each derivative.
    pub(super) fn supplied(
        &mut self,
        id: FunctionId,
        rule: &UserRule,
        frame: Option<Frame>,
        arguments: &[Value<'a>],
    ) -> Value<'a> {
        let name = &self.library.declarations.functions[&id].name;
        let is_covered = |(position, argument): (usize, &Value<'a>)| {
            rule.wrt.contains(&position) || !self.is_active(argument)
        };
        if !arguments.iter().enumerate().all(is_covered) || !self.any_active(arguments) {
            return self.unseen_call(arguments, Ty::F64, || format!("the rule of `{name}` has no derivative in one of these arguments, which is differentiated; add it to the rule's `wrt`"));
        }
        let Some(frame) = frame else { return Value::Number(self.unreadable()) };
        let others: Vec<Value<'a>> = (0..arguments.len())
            .filter(|k| !rule.wrt.contains(k))
            .map(|k| arguments[k].clone())
            .collect();
        self.opaque(&others, Ty::F64, name, String::new);
        self.frames.plan.reads_parts = true;
        let operand = |&position: &usize| match &arguments[position] {
            argument if self.is_active(argument) => self.number(argument),
            _ => self.graph.constant(0.0),
        };
        let operands: Vec<NodeId> = rule.wrt.iter().map(operand).collect();
        let taps = (0..=rule.derivatives.len()).map(|number| {
            self.tap(self.point_in(frame, id, UserRule::site(number)), Reading::Value)
        });
        let taps: Vec<NodeId> = taps.collect();
        let message = format!(
            "`{name}` supplies derivatives up to order {}, and this kernel needs higher ones; raise the `order` of its rule, or ask for less",
            rule.order
        );
        self.rules.push((
            rule.order,
            name.clone(),
            Refusal { place: self.at, message, candidate: None },
        ));
        self.graph.supplied.push(Supplied {
            operands,
            value: taps[0],
            derivatives: taps[1..].to_vec(),
        });
        Value::Number(self.graph.insert(Node::Supplied(self.graph.supplied.len() - 1)))
    }
}
