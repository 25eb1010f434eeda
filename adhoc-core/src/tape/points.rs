//! The adjoint of one formula at many points, which are recorded in blocks on a tape of lanes.

use super::{Tape, Var};
use crate::real::Real;
use crate::real::slopes::absent;
use crate::real::widths::{Points, gather, spread};

/// The points of one recording: enough to pay for a sweep and a rewind, and few enough for the cache.
const BLOCK: usize = 4 * Points::LANES;

/// The inputs of the formula, for a `T` that is one plain number.
pub(crate) struct Grid<T, const I: usize> {
    /// Each number that all points share, and whether it is active.
    pub shared: Vec<(T, bool)>,
    pub columns: [Vec<T>; I],
    pub is_active: [bool; I],
}

impl<T: Real, const I: usize> Grid<T, I> {
    /// From the adjoints of the results of `f`, those of the shared numbers and of each active column.
    pub fn reverse<const O: usize>(
        &self,
        f: impl Fn(&[Var<Points>], &[Var<Points>; I]) -> [Var<Points>; O],
        adjoints: &[T],
    ) -> Vec<T> {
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
                let results = f(&shared, &point);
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
