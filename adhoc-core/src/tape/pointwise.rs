//! A pointwise function as one external function, whose sweep runs on a tape of lanes.

use super::{Tape, Var};
use crate::pointwise::{Pointwise, gather, in_lanes, spread};
use crate::real::Real;
use crate::real::slopes::absent;
use crate::real::widths::Points;
use crate::simd::SimdLevel;

/// The points of one recording: enough to pay for a sweep and a rewind, and few enough for the cache.
const BLOCK: usize = 4 * Points::LANES;

/// For a `T` that is one plain number.
pub(super) fn record<T: Real + 'static, F: Pointwise<I, O>, const I: usize, const O: usize>(
    f: F,
    shared: &[Var<T>],
    columns: [&[Var<T>]; I],
) -> [Vec<Var<T>>; O] {
    let is_active = |numbers: &[Var<T>]| numbers.iter().any(|number| number.is_active());
    let saved = Saved {
        f,
        shared: shared.iter().map(|x| (x.value, x.is_active())).collect(),
        columns: columns.map(Var::values),
        is_active: columns.map(is_active),
    };
    let results =
        in_lanes(&saved.f, &Var::values(shared), saved.columns.each_ref().map(|c| &c[..]));
    let active = columns.into_iter().zip(saved.is_active).filter(|column| column.1);
    let inputs: Vec<&[Var<T>]> = [shared].into_iter().chain(active.map(|c| c.0)).collect();
    let bytes = size_of_val(&saved.shared[..]) + I * size_of_val(&saved.columns[0][..]);
    let level = SimdLevel::current();
    let reverse = Box::new(move |adjoints: Vec<T>| level.scope(|| saved.reverse(&adjoints)));
    Var::external_of_size(&inputs, results.each_ref().map(|r| &r[..]), bytes, reverse)
}

struct Saved<F, T, const I: usize> {
    f: F,
    shared: Vec<(T, bool)>,
    columns: [Vec<T>; I],
    is_active: [bool; I],
}

impl<F, T: Real, const I: usize> Saved<F, T, I> {
    /// From the adjoints of the results, those of the shared numbers and of each active column.
    fn reverse<const O: usize>(&self, adjoints: &[T]) -> Vec<T>
    where
        F: Pointwise<I, O>,
    {
        let (tape, points) = (Tape::<Points>::new(), self.columns[0].len());
        let inputs = tape.inputs(&spread(&self.shared.iter().map(|x| x.0).collect::<Vec<T>>()));
        let shared: Vec<Var<Points>> = (inputs.iter().zip(&self.shared))
            .map(
                |(&input, &(_, is_active))| {
                    if is_active { input } else { Var::constant(input.value) }
                },
            )
            .collect();
        let active = self.is_active.iter().filter(|&&is_active| is_active).count();
        let mut gained = vec![absent::<T>(); shared.len() + active * points];
        let (of_shared, of_columns) = gained.split_at_mut(shared.len());
        let (mark, mut point) = (tape.mark(), [Var::from(0.0); I]);
        for start in (0..points).step_by(BLOCK) {
            let firsts = (start..points.min(start + BLOCK)).step_by(Points::LANES);
            let run = tape.input_run(firsts.len() * active);
            let mut next = run;
            for first in firsts.clone() {
                for (k, number) in point.iter_mut().enumerate() {
                    gather(&mut number.value, &self.columns[k][first..]);
                    if self.is_active[k] {
                        (number.key, next) = (next, next.plus(1));
                    }
                }
                let results = self.f.at(&shared, &point);
                tape.adjoints_of(&results, |sums| {
                    let columns = results.iter().zip(adjoints.chunks_exact(points));
                    for (result, column) in columns.filter(|(result, _)| result.is_active()) {
                        let lanes = sums[result.key.id() as usize].0.iter_mut();
                        lanes
                            .zip(&column[first..])
                            .for_each(|(sum, &term)| *sum += T::lane(term, 0));
                    }
                });
            }
            tape.sweep_to(mark);
            tape.read_run(run, firsts.len() * active, |lanes| {
                for (first, lanes) in firsts.zip(lanes.chunks_exact(active.max(1))) {
                    for (column, lanes) in of_columns.chunks_exact_mut(points).zip(lanes) {
                        column[first..]
                            .iter_mut()
                            .zip(&lanes.0)
                            .for_each(|(sum, &lane)| *sum = lane.into());
                    }
                }
            });
            tape.rewind(mark);
        }
        if let Some(first) = inputs.first() {
            tape.read_run(first.key, inputs.len(), |lanes| {
                let total =
                    |lanes: &Points| lanes.0.iter().fold(absent::<f64>(), |sum, lane| sum + lane);
                of_shared.iter_mut().zip(lanes).for_each(|(sum, lanes)| *sum = total(lanes).into());
            });
        }
        gained
    }
}
