//! Forward Taylor propagation along a route, at one point, in twice the precision.

use core::cell::Cell;

use super::double::Double;
use super::noisy::Noisy;
use super::route::{Route, reached};
use super::series::{Chain, Monomial, Series, Term};
use super::trace::{Id, Op};
use crate::heap::{Vec, vec};
use crate::rules::{Arithmetic, Binary, MAX_ORDER};

/// The most products of coefficients for one row, which take a few seconds.
const MOST_WORK: usize = 200_000_000;

/// A point, whose inputs change in units of their own.
pub(super) struct Origin<'a> {
    pub point: &'a [f64],
    /// A power of two near each input, and at least 1. They make coefficients comparable.
    pub units: Vec<f64>,
    work: Cell<usize>,
}

/// Some inputs, with how many units each moves.
pub(super) type Move = [(usize, f64)];

/// A value, and its change.
pub(super) type Polynomial = (Noisy, Series);

impl<'a> Origin<'a> {
    pub fn new(point: &'a [f64]) -> Self {
        let unit = |x: f64| f64::from_bits(x.abs().max(1.0).to_bits() >> 52 << 52);
        let units = point.iter().map(|&x| if x.is_finite() { unit(x) } else { 1.0 }).collect();
        Self { point, units, work: Cell::new(0) }
    }

    /// Whether the row has taken too long.
    pub fn is_spent(&self) -> bool {
        self.work.get() >= MOST_WORK
    }

    /// The polynomial of each root, `step` times `direction` from here. `divisor` is shown that of all
    /// that is divided by. `None` once the row has taken too long.
    pub fn expand(
        &self,
        route: &Route<'_>,
        order: usize,
        (direction, step): (&Move, f64),
        mut divisor: impl FnMut(Noisy, &Series),
    ) -> Option<Vec<Polynomial>> {
        let mut point: Vec<Double> = self.point.iter().map(|&x| x.into()).collect();
        for &(input, share) in direction {
            point[input] = point[input] + Double::from(share * self.units[input]) * step;
        }
        let (ops, values) = (&route.trace.ops, values(route, &point));
        let holds = |mask: Id| route.fixed[mask].unwrap_or(values[mask].is(1.0));
        let path = reached(route.trace, &route.roots, |mask| Some(holds(mask)));
        let operands = |id: Id| match &ops[id] {
            Op::Select([mask, a, b]) => core::slice::from_ref(if holds(*mask) { a } else { b }),
            op => op.operands(),
        };
        let mut uses = vec![0_u32; ops.len()];
        path.iter().flat_map(|&id| operands(id)).chain(&route.roots).for_each(|&id| uses[id] += 1);

        // Beyond this, the power of a reciprocal could underflow to a finite wrong zero.
        let largest = Binary::Powi.value(10.0, (250 / (order + 1)) as f64);
        let (mut chain, mut all) =
            (Chain::new(order, self.work.get()), vec![Series::new(); ops.len()]);
        for &id in &path {
            let changes = [0, 1, 2].map(|k| operands(id).get(k).map_or(&[][..], |&a| &all[a][..]));
            let mut change = match ops[id] {
                Op::Input(input) => vec![(Monomial::of(&[input]), Noisy::exact(self.units[input]))],
                _ if changes.iter().all(|change| change.is_empty()) => Series::new(),
                Op::Select(_) => changes[0].to_vec(),
                op => through(&mut chain, op, (&values, id), changes),
            };
            if let Op::Binary(Binary::Div, [_, a])
            | Op::Binary(Binary::Powf | Binary::Powi, [a, _]) = ops[id]
            {
                divisor(values[a], &all[a]);
            }
            if (largest..f64::INFINITY).contains(&values[id].plain().abs()) {
                change.iter_mut().for_each(|term| term.1 = Noisy::exact(f64::NAN));
            }
            all[id] = change;
            for &operand in operands(id) {
                uses[operand] -= 1;
                if uses[operand] == 0 {
                    all[operand] = Series::new();
                }
            }
            self.work.set(chain.work);
            (!self.is_spent()).then_some(())?;
        }
        Some(route.roots.iter().map(|&root| (values[root], all[root].clone())).collect())
    }
}

/// The value of each operation that the route needs. A truth is 1 or 0.
fn values(route: &Route<'_>, point: &[Double]) -> Vec<Noisy> {
    let mut all = vec![Noisy::exact(f64::NAN); route.trace.ops.len()];
    for &id in &route.needed {
        let holds = |mask: Id| route.fixed[mask].unwrap_or(all[mask].is(1.0));
        let truth = |holds: bool| Noisy::exact(f64::from(holds));
        all[id] = match route.trace.ops[id] {
            Op::Given | Op::Guard => Noisy::given(route.trace.values[id]),
            Op::Input(input) => Noisy::exact(point[input]),
            Op::Unary(op, a) => all[a].unary(op),
            Op::Binary(op, [a, b]) => all[a].binary(op, all[b]),
            Op::Ternary(op, operands) => Noisy::ternary(op, operands.map(|a| all[a])),
            Op::Select([mask, a, b]) => all[a].where_else(holds(mask), all[b]),
            Op::Below([a, b]) => truth(all[a].number < all[b].number),
            Op::AtMost([a, b]) => truth(all[b].at_least(all[a])),
            Op::Equals([a, b]) => truth(all[a].equals(all[b])),
            Op::Not(a) => truth(!holds(a)),
            Op::And([a, b]) => truth(holds(a) && holds(b)),
        };
    }
    all
}

/// The change of a primitive, by the rule table.
fn through(
    chain: &mut Chain,
    op: Op,
    (values, id): (&[Noisy], Id),
    changes: [&[Term]; 3],
) -> Series {
    match op {
        Op::Unary(op, a) => {
            let mut derivatives = [values[id]; 2 * MAX_ORDER];
            op.derivatives(values[a], values[id], &mut derivatives[..chain.order]);
            chain.through(changes, &|counts| Some(derivatives[counts[0] - 1]))
        }
        Op::Binary(op, [a, b]) => chain.through(changes, &|[i, j, _]| {
            let exists = match op {
                Binary::Add | Binary::Sub => i + j == 1,
                Binary::Mul => i <= 1 && j <= 1,
                Binary::Div => i <= 1,
                _ => true,
            };
            exists.then(|| op.partial(values[a], values[b], values[id], i as i32, j as i32))
        }),
        Op::Ternary(op, operands) => {
            let partials = op.partials(operands.map(|a| values[a]));
            chain.through(changes, &|counts| Some(partials(counts)))
        }
        _ => unreachable!("only a number changes"),
    }
}
