//! Loops: left to the host, written out, or kept as a step.

mod carried;
mod rolled;

use syn::{Block, Expr, ExprForLoop, ExprLoop, Label};

pub(super) use rolled::Rolled;

use super::Lowerer;
use super::control::Kind;
use super::frames::Point;
use super::value::Value;
use crate::form::Kink;
use crate::graph::{Node, NodeId};
use crate::syntax::{MADE_UP, Methods, Role, code, f64_method, is_comparison, while_condition};
use crate::types::Ty;

/// The most rounds that are written out inside a loop that is not.
pub const FEW_ROUNDS: usize = 8;

/// The most expressions that a loop is written out to, if it can stay a loop instead.
const MAX_UNROLLED: usize = 20_000;

/// Lowers one round, given how many have gone before and whether it is written out.
pub(super) type RoundFn<'r, 'a> = &'r mut dyn FnMut(&mut Lowerer<'a>, NodeId, bool);

#[derive(Clone)]
pub(super) struct Rounds {
    /// `None` if only an exit ends them.
    pub count: Option<NodeId>,
    /// How many the host made, where it counts them.
    pub hosted: Option<NodeId>,
    pub text: String,
    /// Whether the code after the loop is reached only by an exit.
    pub is_endless: bool,
}

impl Rounds {
    pub fn counted(count: NodeId, text: &str) -> Self {
        Self { count: Some(count), hosted: None, text: text.to_owned(), is_endless: false }
    }
}

impl<'a> Lowerer<'a> {
    /// `for`, or `loop`, which `while` has been rewritten as.
    pub(super) fn any_loop(&mut self, expr: &'a Expr) -> Value<'a> {
        self.unless_hosted(expr, |this| match expr {
            Expr::ForLoop(each) => this.for_loop(expr, each),
            Expr::Loop(repeated) => this.open_loop(expr, repeated),
            _ => unreachable!("only loops are sent here"),
        })
    }

    /// Lowers `expr`, unless it has no derivatives and needs the host anyway.
    pub(super) fn unless_hosted(
        &mut self,
        expr: &'a Expr,
        lower: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        let is_users = self.library.models_of(self.here.body).is_none();
        let Some(mentions) = (is_users && !self.budget.wants_no_host)
            .then(|| self.is_passive(expr))
            .flatten()
            .filter(|mentions| !mentions.has_exit)
        else {
            return lower(self);
        };
        self.attempt(MAX_UNROLLED, true, lower).unwrap_or_else(|| {
            if mentions.may_hide_exit {
                self.expect_end(expr);
            }
            self.host_whole(&mentions, Ty::Unknown, "here")
        })
    }

    fn for_loop(&mut self, expr: &'a Expr, each: &'a ExprForLoop) -> Value<'a> {
        let source = self.expr(&each.expr);
        let (stream, point) = (self.stream(&source), self.point(expr, Role::Control));
        let (hosted, is_counted) = (point.map(|point| self.count_at(point)), !stream.may_drop());
        let (counter, nest) = (self.counter(), self.nest);
        let text = self.loop_named(|| format!("for {} in {}", code(&each.pat), code(&each.expr)));
        self.target(Kind::Loop, each.label.as_ref(), |this| {
            this.drive(&stream, hosted, &text, &mut |this, item| {
                let (number, is_static) = (this.advance(counter), is_counted && this.nest == nest);
                this.round(point, number, is_static, each.label.as_ref(), &each.body, |this| {
                    this.bind(&each.pat, item, false)
                });
            });
            Value::unit()
        })
    }

    fn open_loop(&mut self, expr: &'a Expr, repeated: &'a ExprLoop) -> Value<'a> {
        let (point, label) = (self.point(expr, Role::Control), repeated.label.as_ref());
        let text = self.loop_named(|| {
            while_condition(repeated)
                .map_or("loop".to_owned(), |test| format!("while {}", code(test)))
        });
        let rounds = Rounds {
            count: None,
            hosted: point.map(|point| self.count_at(point)),
            text,
            is_endless: true,
        };
        self.target(Kind::Loop, label, |this| {
            this.rounds(&rounds, &mut |this, number, is_static| {
                this.round(point, number, is_static, label, &repeated.body, |_| ())
            });
            Value::Never
        })
    }

    /// Notes `expr` if it is a kink in a loop, where many of them may stand for one smooth curve, or a
    /// comparison, which may be a guard.
    pub(super) fn note_kink(&mut self, expr: &'a Expr, value: &Value<'a>) {
        const KINKS: Methods = Methods("max min abs clamp");
        let is_in_loop = self.loop_depth > 0;
        let node = match (expr, value) {
            _ if !(is_in_loop || matches!(expr, Expr::Binary(_)))
                || self.library.models_of(self.here.body).is_some() =>
            {
                return;
            }
            (Expr::MethodCall(call), Value::Number(node)) if KINKS.has(&call.method) => *node,
            (Expr::Call(call), Value::Number(node)) if matches!(&*call.func, Expr::Path(path) if f64_method(path).is_some_and(|name| KINKS.has(&name))) => {
                *node
            }
            (Expr::Binary(binary), Value::Bool(node)) if is_comparison(binary.op) => {
                match self.graph[*node] {
                    Node::Not(inner) | Node::Agreed(inner, _) => inner,
                    _ => *node,
                }
            }
            (Expr::Binary(_), Value::Bool(node)) if self.graph.nearness(*node).is_some() => *node,
            _ => return,
        };
        let is_moved =
            self.graph.operands(node).into_iter().any(|operand| self.graph.is_active(operand));
        if is_moved || self.graph.is_guard(node) {
            let text = code(expr);
            let text = if text.contains(MADE_UP) {
                text.split('(').next().unwrap_or_default().to_owned()
            } else {
                text
            };
            self.kinks.push(Kink { node, text, is_in_loop });
        }
    }

    /// `written`, unless the loop is in a model.
    fn loop_named(&self, written: impl FnOnce() -> String) -> String {
        match self.library.models_of(self.here.body) {
            Some(_) => {
                self.loop_text.clone().unwrap_or_else(|| self.here.body.item.sig.ident.to_string())
            }
            None => written(),
        }
    }

    fn round(
        &mut self,
        point: Option<Point>,
        number: NodeId,
        is_static: bool,
        label: Option<&'a Label>,
        body: &'a Block,
        bind: impl FnOnce(&mut Self),
    ) {
        let frame = point.map(|point| self.round_frame(point, number, is_static));
        let (outer, entered) =
            (std::mem::replace(&mut self.here.frame, frame), self.here.scope.enter());
        bind(self);
        self.target(Kind::Round, label, |this| this.block(body));
        self.here.scope.leave(entered);
        self.here.frame = outer;
    }

    /// Writes the rounds out if they are few, and otherwise makes a step of them.
    pub(super) fn rounds(&mut self, rounds: &Rounds, round: RoundFn<'_, 'a>) {
        self.loop_depth += 1;
        self.unrolled_or_rolled(rounds, round);
        self.loop_depth -= 1;
    }

    fn unrolled_or_rolled(&mut self, rounds: &Rounds, round: RoundFn<'_, 'a>) {
        let most = if self.nest == 0 { self.budget.unrolled } else { FEW_ROUNDS };
        let cause = match rounds.count.map(|count| self.graph.as_integer(count)) {
            _ if self.is_unreached() => return,
            Some(None) => "its length is known only at run time",
            Some(Some(count)) if count > most as i64 => "it is long",
            count => {
                let count = count.flatten().map(|count| count.max(0) as usize);
                let steps = if self.request.may_fall_back { MAX_UNROLLED } else { usize::MAX / 2 };
                if self.attempt(steps, false, |this| this.unrolled(count, most, round)).is_some() {
                    return;
                }
                if count.is_some() { "it is long" } else { "it ends on a test" }
            }
        };
        let count = rounds.count.unwrap_or_else(|| {
            // The host's count ends it too, since a tap beyond that has nothing.
            let most = self.graph.integer(i64::MAX);
            rounds.hosted.map_or(most, |hosted| self.graph.insert(Node::Agreed(most, hosted)))
        });
        self.rolled(count, rounds, cause, round);
    }

    /// With no `count`, it gives up unless all rows leave within `most` rounds, and at once.
    fn unrolled(&mut self, count: Option<usize>, most: usize, round: RoundFn<'_, 'a>) -> Value<'a> {
        let (path, active_steps) = (self.path, self.budget.active_steps);
        for number in 0..count.unwrap_or(most + 1) {
            let number_node = self.graph.integer(number as i64);
            self.nested(|this| (round(this, number_node, true), Value::Never).1);
            self.budget.longest_unrolled = self.budget.longest_unrolled.max(number + 1);
            if self.is_unreached() || self.is_given_up() {
                return Value::unit();
            }
            // Writing out is of use only to a function that it leaves without steps.
            let is_useless =
                self.budget.active_steps > active_steps && count.unwrap_or(number) > FEW_ROUNDS;
            if is_useless || count.is_none() && (self.path != path || number == most) {
                self.give_up();
                break;
            }
        }
        Value::unit()
    }
}
