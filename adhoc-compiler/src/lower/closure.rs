//! Closures and functions as values, which are written out wherever they are called.

use std::rc::Rc;

use syn::Expr;

use super::control::Kind;
use super::frames::{Frame, Point};
use super::value::{Scope, Value, Variable};
use super::{Activation, Lowerer};
use crate::catalogue::Route;
use crate::form::{Nest, Round};
use crate::graph::NodeId;
use crate::syntax::{Mention, Mentions, Role, Site};
use crate::types::{Bindings, Body, Ty};

/// How deep helpers and closures may nest.
const MAX_DEPTH: usize = 64;

#[derive(Clone)]
pub(super) struct Closure<'a> {
    /// A closure, or the path of a function.
    syntax: &'a Expr,
    body: &'a Body<'a>,
    generics: Bindings,
    pub captured: Scope<'a>,
    pub uses: Vec<Mention>,
    pub written: Vec<Mention>,
    /// The variables that it has moved into cells of its own.
    moved: Vec<syn::Ident>,
    /// Where it takes its frame, and the frame that it is made in. `None` if it cannot have one.
    site: Option<(Site, Frame)>,
    /// Present if one iterator or method makes all its calls, which the host then counts.
    pub counted: Option<Counted>,
}

#[derive(Clone, Copy)]
pub(super) struct Counted {
    pub point: Point,
    nest: Nest,
    /// The cell with the number of calls so far.
    cell: usize,
}

impl PartialEq for Closure<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl<'a> Closure<'a> {
    fn is_detached(&self) -> bool {
        self.body.sites.is_detached(self.syntax)
    }

    /// It as a parameter of a function, which may call it in any way.
    pub fn handed_over(&self, may_have_frame: bool) -> Value<'a> {
        Value::Closure(Rc::new(Self {
            counted: None,
            site: self.site.filter(|_| may_have_frame || self.is_detached()),
            ..self.clone()
        }))
    }

    /// It where which of its calls are made is known only at run time.
    pub fn uncounted(&self) -> Value<'a> {
        let counted = self.counted.map(|counted| Counted { nest: Nest::MAX, ..counted });
        Value::Closure(Rc::new(Self { counted, ..self.clone() }))
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn closure(&mut self, syntax: &'a Expr) -> Value<'a> {
        let Mentions { free: uses, written, .. } = Mentions::of(syntax);
        let is_move = matches!(syntax, Expr::Closure(closure) if closure.capture.is_some());
        let (mut captured, mut moved) = (Scope::default(), Vec::new());
        for Mention { name, .. } in &uses {
            match self.here.scope.find(name).filter(|_| !captured.declares(name)).cloned() {
                Some(Variable::Cell(cell)) if is_move => {
                    let own = self.copied(&self.cells[cell].clone());
                    captured.declare(name, Variable::Cell(self.lasting_cell(own)));
                    moved.push(name.clone());
                }
                Some(variable) => captured.declare(name, variable),
                None => {}
            }
        }
        let (body, generics) = (self.here.body, self.here.generics.clone());
        let site = self
            .point(syntax, Role::Control)
            .and(self.site(body.sites.spot(syntax), Role::Control).zip(self.here.frame));
        Value::Closure(Rc::new(Closure {
            syntax,
            body,
            generics,
            captured,
            uses,
            written,
            moved,
            site,
            counted: None,
        }))
    }

    /// An argument of a function or a method. A closure that is written there counts its calls.
    pub(super) fn argument(&mut self, written: &'a Expr) -> Value<'a> {
        let syntax = match written {
            Expr::Reference(reference) => &*reference.expr,
            _ => written,
        };
        match (self.expr(written), self.point(syntax, Role::Control)) {
            (Value::Closure(mut closure), Some(point))
                if matches!(syntax, Expr::Closure(_)) && !closure.is_detached() =>
            {
                Rc::make_mut(&mut closure).counted =
                    Some(Counted { point, nest: self.nest, cell: self.counter() });
                Value::Closure(closure)
            }
            (value, _) => value,
        }
    }

    /// A copy of a closure, with its own copy of what that has moved.
    pub(super) fn forked(&mut self, closure: &Rc<Closure<'a>>) -> Value<'a> {
        if closure.moved.is_empty() {
            return Value::Closure(closure.clone());
        }
        let mut copy = (**closure).clone();
        for name in &closure.moved {
            if let Some(&Variable::Cell(cell)) = closure.captured.find(name) {
                let own = self.copied(&self.cells[cell].clone());
                copy.captured.declare(name, Variable::Cell(self.lasting_cell(own)));
            }
        }
        Value::Closure(Rc::new(copy))
    }

    /// Calls a value. At `call`, the host tells a closure which frame it runs in.
    pub(super) fn apply(
        &mut self,
        function: &Value<'a>,
        arguments: Vec<Value<'a>>,
        call: Option<Point>,
    ) -> Value<'a> {
        match self.referent(function) {
            Value::Closure(closure) => {
                let frame = match (call, closure.site, closure.counted) {
                    (Some(call), Some((site, maker)), _) => {
                        let announced = self.enter(call, Round::Only, Route::Plain);
                        let round = Round::Announced { is_detached: closure.is_detached() };
                        let frame = self.enter(
                            self.point_in(announced, closure.body.id, site),
                            round,
                            Route::Plain,
                        );
                        self.frames.plan.makers.push((frame.id, maker.id));
                        Some(frame)
                    }
                    (None, _, Some(counted)) => {
                        let number = self.advance(counted.cell);
                        Some(self.round_frame(counted.point, number, counted.nest == self.nest))
                    }
                    _ => None,
                };
                self.invoke(&closure, frame, arguments)
            }
            Value::Choice(mask, sides) => {
                let (first, second) = (arguments.clone(), arguments);
                self.branch(
                    mask,
                    |this| this.apply(&sides[0], first, call),
                    |this| this.apply(&sides[1], second, call),
                )
            }
            Value::Never => Value::Never,
            function => {
                let ty =
                    function.ty().signature().map(|(_, result)| result.clone()).unwrap_or_default();
                let message = match &function {
                    Value::Hosted(named)
                        if named.origins.iter().any(|origin| origin.starts_with("static ")) =>
                    {
                        "this function is given a differentiated value, and the kernel cannot see into it; add `#[differentiable]` to it"
                    }
                    _ => {
                        "this closure is given a differentiated value, and the kernel cannot see into it; \
                        make this function a `#[differentiable]` helper and write the closure in the \
                        function that calls it, or take a `&dyn` of an annotated trait"
                    }
                };
                self.opaque(&[&[function], &arguments[..]].concat(), ty, "call", || {
                    message.to_owned()
                })
            }
        }
    }

    /// The call of a counted closure that has `number` others before it.
    pub(super) fn apply_again(
        &mut self,
        function: &Value<'a>,
        arguments: Vec<Value<'a>>,
        number: Option<NodeId>,
    ) -> Value<'a> {
        match (function, number) {
            (Value::Closure(closure), Some(number)) if let Some(counted) = closure.counted => {
                let frame = self.round_frame(counted.point, number, false);
                self.invoke(closure, Some(frame), arguments)
            }
            _ => self.apply(function, arguments, None),
        }
    }

    fn invoke(
        &mut self,
        closure: &Closure<'a>,
        frame: Option<Frame>,
        arguments: Vec<Value<'a>>,
    ) -> Value<'a> {
        self.activate(closure.body, frame, closure.generics.clone(), |this| {
            let Expr::Closure(syntax) = closure.syntax else {
                return this
                    .at(closure.syntax, |this| this.call_path(None, closure.syntax, arguments));
            };
            this.here.scope = closure.captured.clone();
            syntax
                .inputs
                .iter()
                .zip(arguments)
                .for_each(|(input, argument)| this.bind(input, argument, false));
            let value = this.target(Kind::Function, None, |this| this.expr(&syntax.body));
            let declared = match syntax.output {
                syn::ReturnType::Type(..) => {
                    this.actual(&this.here.body.context().result(&syntax.output))
                }
                syn::ReturnType::Default => Ty::Unknown,
            };
            this.coerced(value, &declared)
        })
    }

    /// Runs `lower` in a new activation.
    pub(super) fn activate(
        &mut self,
        body: &'a Body<'a>,
        frame: Option<Frame>,
        generics: Bindings,
        lower: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Value<'a> {
        if self.callers.len() >= MAX_DEPTH {
            return self.refused(&format!(
                "calls nest more than {MAX_DEPTH} deep here; write the recursion as a loop"
            ));
        }
        let callee = Activation { generics, ..Activation::new(body, frame, self.targets.len()) };
        self.callers.push(std::mem::replace(&mut self.here, callee));
        let cells = self.cells.len();
        let value = lower(self);
        self.here = self.callers.pop().expect("it was pushed above");
        // Its variables are dropped, unless something that it made may still borrow them.
        if !value.borrows() && !self.cells[..cells].iter().any(Value::borrows) {
            self.cells.truncate(cells);
        }
        value
    }
}
