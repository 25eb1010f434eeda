//! One run of a function, as a list of its operations with both sides of each branch.

use core::cell::{Cell, RefCell};
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use crate::heap::{Vec, vec};
use crate::number::Number;
use crate::rules::{Binary, Ternary, Unary};

/// A longer run is given up: it would take seconds to differentiate.
const MOST_OPERATIONS: usize = 1 << 19;

/// The position of an operation.
pub(super) type Id = usize;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Op {
    /// A number or a truth that no input changes.
    Given,
    Input(usize),
    Unary(Unary, Id),
    Binary(Binary, [Id; 2]),
    Ternary(Ternary, [Id; 3]),
    /// `if mask { a } else { b }`.
    Select([Id; 3]),
    Below([Id; 2]),
    AtMost([Id; 2]),
    Equals([Id; 2]),
    Not(Id),
    And([Id; 2]),
    /// Whether a guard holds, which is here the case.
    Guard,
}

impl Op {
    pub fn operands(&self) -> &[Id] {
        match self {
            Self::Given | Self::Input(_) | Self::Guard => &[],
            Self::Unary(_, a) | Self::Not(a) => core::slice::from_ref(a),
            Self::Binary(_, two) | Self::And(two) => two,
            Self::Below(two) | Self::AtMost(two) | Self::Equals(two) => two,
            Self::Ternary(_, three) | Self::Select(three) => three,
        }
    }
}

/// A guard that holds: `|distance| <= band`.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub mask: Id,
    /// Which of the function's guards it is.
    pub site: usize,
    /// Whether the compiler has seen a 0/0 behind it.
    pub has_pole: bool,
    pub distance: Id,
    pub band: f64,
}

#[derive(Default)]
pub(super) struct Trace {
    pub ops: Vec<Op>,
    /// What each gave in `f64`. A truth is 1 or 0.
    pub values: Vec<f64>,
    pub results: Vec<Id>,
    pub guards: Vec<Held>,
    /// Whether a guard decided a count, an index or a store, so that its other side is not all here.
    pub is_steered: bool,
    /// Whether the function stopped or ran too long, so that there are no results.
    pub is_cut_short: bool,
}

/// A function on traced numbers. It sets its results, and returns whether it got that far.
pub type Traceable<'a> = &'a dyn for<'t> Fn(&'t Tracer<'t>, &mut [Traced<'t>]) -> bool;

impl Trace {
    /// That for derivatives up to `order`. The guards at the sites `lifted` never hold.
    pub fn of(
        function: Traceable<'_>,
        (point, starts): (&[f64], &[usize]),
        (result_count, order): (usize, usize),
        lifted: &[usize],
    ) -> Self {
        let ops = (0..point.len()).map(Op::Input).collect();
        let trace = RefCell::new(Self { ops, values: point.to_vec(), ..Self::default() });
        let tracer = Tracer { trace, starts, order, lifted, is_full: Cell::new(false) };
        let mut results = vec![tracer.zero(); result_count];
        let is_cut_short = !function(&tracer, &mut results) || tracer.is_full.get();
        let results = results.iter().filter(|_| !is_cut_short).map(|result| result.id).collect();
        Self { results, is_cut_short, ..tracer.trace.take() }
    }

    pub fn holds(&self, mask: Id) -> bool {
        self.values[mask] == 1.0
    }
}

/// What a traced function gets its inputs from.
pub struct Tracer<'t> {
    trace: RefCell<Trace>,
    /// Where each input starts among their numbers, then the end.
    starts: &'t [usize],
    order: usize,
    lifted: &'t [usize],
    is_full: Cell<bool>,
}

/// A number or a mask of a trace.
#[derive(Clone, Copy)]
pub struct Traced<'t> {
    tracer: &'t Tracer<'t>,
    id: Id,
    value: f64,
    /// Whether it is a mask that is made of a guard which holds.
    is_guarded: bool,
}

impl<'t> Tracer<'t> {
    /// Any number.
    pub fn zero(&'t self) -> Traced<'t> {
        self.push(Op::Given, 0.0)
    }

    #[inline(never)]
    fn push(&'t self, op: Op, value: f64) -> Traced<'t> {
        let mut trace = self.trace.borrow_mut();
        if trace.ops.len() < MOST_OPERATIONS {
            trace.ops.push(op);
            trace.values.push(value);
        } else {
            self.is_full.set(true);
        }
        Traced { tracer: self, id: trace.ops.len() - 1, value, is_guarded: false }
    }
}

/// What a traced function asks of its tracer, for numbers of any name.
pub trait Variables<L: Number>: Copy {
    /// An item of an input; 0 for one that is no list.
    fn item(self, input: usize, position: i64) -> L;
    /// How many items it has.
    fn length(self, input: usize) -> i64;
    /// The highest order of the derivatives that will be taken.
    fn order(self) -> i64;
    /// `holds`, which is `|distance| <= band`. Its site has a number, and may be known to hide a 0/0.
    fn guard(self, site: (usize, bool), holds: L::Mask, distance: L, band: L) -> L::Mask;
    /// Whether it has had enough.
    fn is_full(self) -> bool;
}

impl<'t> Variables<Traced<'t>> for &'t Tracer<'t> {
    fn item(self, input: usize, position: i64) -> Traced<'t> {
        if !(0..self.length(input)).contains(&position) {
            return self.zero();
        }
        let id = self.starts[input] + position as usize;
        Traced { tracer: self, id, value: self.trace.borrow().values[id], is_guarded: false }
    }

    fn length(self, input: usize) -> i64 {
        (self.starts[input + 1] - self.starts[input]) as i64
    }

    fn order(self) -> i64 {
        self.order as i64
    }

    fn guard(
        self,
        (site, has_pole): (usize, bool),
        holds: Traced<'t>,
        distance: Traced<'t>,
        band: Traced<'t>,
    ) -> Traced<'t> {
        let (distance, band) = (distance.id, band.value);
        if holds.value != 1.0 {
            return self.zero();
        }
        if band > crate::WIDEST_GUARD || self.is_full.get() {
            return holds;
        }
        let is_lifted = self.lifted.contains(&site);
        let mask = self.push(Op::Guard, f64::from(!is_lifted));
        self.trace.borrow_mut().guards.push(Held { mask: mask.id, site, has_pole, distance, band });
        Traced { is_guarded: !is_lifted, ..mask }
    }

    fn is_full(self) -> bool {
        self.is_full.get()
    }
}

impl Traced<'_> {
    #[inline(never)]
    fn with(self, op: Binary, other: Self) -> Self {
        let (zero, one) = (|| self.splat(0.0), || self.splat(1.0));
        match op {
            Binary::Max => Self::select(other.at_most(self) | !other.equals(other), self, other),
            Binary::Min => Self::select(other.at_most(self) | !self.equals(self), other, self),
            Binary::Copysign => {
                let is_negative = other.below(zero())
                    | other.equals(zero()) & self.splat(other.value.is_sign_negative().into());
                self.abs() * Self::select(is_negative, -one(), one())
            }
            Binary::Rem => {
                let turns = (self.value - op.value(self.value, other.value)) / other.value;
                self - other * self.splat(Unary::Round.value(turns))
            }
            _ => self
                .tracer
                .push(Op::Binary(op, [self.id, other.id]), op.value(self.value, other.value)),
        }
    }

    #[inline(never)]
    fn through(self, op: Unary) -> Self {
        match op {
            Unary::Abs => Self::select(self.below(self.splat(0.0)), -self, self),
            Unary::Signum if !self.value.is_nan() => self.splat(1.0).with(Binary::Copysign, self),
            _ if op.is_step() => self.splat(op.value(self.value)),
            _ => self.tracer.push(Op::Unary(op, self.id), op.value(self.value)),
        }
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = |$a:ident $(, $b:ident)?| $body:expr;)*) => {$(
        impl $operator for Traced<'_> {
            type Output = Self;

            fn $method(self $(, $b: Self)?) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

operators! {
    Add::add = |a, b| a.with(Binary::Add, b);
    Sub::sub = |a, b| a.with(Binary::Sub, b);
    Mul::mul = |a, b| a.with(Binary::Mul, b);
    Div::div = |a, b| a.with(Binary::Div, b);
    Neg::neg = |a| a.with(Binary::Mul, a.splat(-1.0));
    Not::not = |a| Self { is_guarded: a.is_guarded, ..a.tracer.push(Op::Not(a.id), 1.0 - a.value) };
    BitAnd::bitand = |a, b| {
        let both = a.tracer.push(Op::And([a.id, b.id]), Binary::Min.value(a.value, b.value));
        Self { is_guarded: a.is_guarded || b.is_guarded, ..both }
    };
    BitOr::bitor = |a, b| !(!a).bitand(!b);
}

impl Number for Traced<'_> {
    type Mask = Self;

    const PLAIN_ROWS: usize = 1;

    /// It is read only to be made a count, which a lifted guard may have kept from being endless.
    fn row(self, _: usize) -> f64 {
        if !self.tracer.lifted.is_empty() && self.value.abs() > MOST_OPERATIONS as f64 {
            self.tracer.is_full.set(true);
            return 0.0;
        }
        self.value
    }

    fn splat(self, value: f64) -> Self {
        self.tracer.push(Op::Given, value)
    }

    fn enable<R>(self, f: impl FnOnce() -> R) -> R {
        f()
    }

    fn below(self, other: Self) -> Self {
        self.tracer.push(Op::Below([self.id, other.id]), (self.value < other.value).into())
    }

    fn at_most(self, other: Self) -> Self {
        self.tracer.push(Op::AtMost([self.id, other.id]), (self.value <= other.value).into())
    }

    fn equals(self, other: Self) -> Self {
        self.tracer.push(Op::Equals([self.id, other.id]), (self.value == other.value).into())
    }

    fn select(mask: Self, a: Self, b: Self) -> Self {
        let value = if mask.value == 1.0 { a.value } else { b.value };
        mask.tracer.push(Op::Select([mask.id, a.id, b.id]), value)
    }

    fn any(mask: Self) -> bool {
        mask.tracer.trace.borrow_mut().is_steered |= mask.is_guarded;
        mask.value == 1.0
    }

    fn mul_add(self, a: Self, b: Self) -> Self {
        let product = self * a;
        let value = crate::float::Float::mul_add(self.value, a.value, b.value);
        self.tracer.push(Op::Binary(Binary::Add, [product.id, b.id]), value)
    }

    fn fused(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    fn map(self, op: Unary, _: impl Fn(f64) -> f64) -> Self {
        self.through(op)
    }

    fn zip(self, other: Self, op: Binary, _: impl Fn(f64, f64) -> f64) -> Self {
        self.with(op, other)
    }

    fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let value = op.value(operands.map(|x| x.value));
        operands[0].tracer.push(Op::Ternary(op, operands.map(|x| x.id)), value)
    }
}
