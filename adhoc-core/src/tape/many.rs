//! Vector adjoints: several outputs in one sweep.

use std::ops::Range;
use std::panic::resume_unwind;

use super::external::External;
use super::statements::{Entry, Id, Position};
use super::sweep::{Adjoints, absent_lanes, add_seed, term};
use super::undo::{Undo, try_sweep};
use super::{Mark, Tape, Var};
use crate::number::Packed;
use crate::real::Real;
use crate::real::slopes::absent;
use crate::real::vectors::{load, store};

/// An adjoint of each node for each of several outputs. [`Tape::many_adjoints`] makes one.
///
/// They are apart from the tape's own adjoints, and cost those nothing.
#[derive(Debug)]
pub struct ManyAdjoints<'t, T: Real + 'static = f64> {
    tape: &'t Tape<T>,
    /// Which of a recording's sets this is.
    set: usize,
}

const NO_ROW: u32 = u32::MAX;

/// What a recording keeps for one, so that a rewind can drop the adjoints of what it forgets.
pub(super) struct Rows<T> {
    width: usize,
    /// For each node, which row it has, if any. A row is reused once its node is swept.
    places: Vec<u32>,
    free: Vec<u32>,
    numbers: Vec<T>,
}

impl<T: Real + 'static> Tape<T> {
    /// Adjoints for so many outputs, all zero.
    pub fn many_adjoints(&self, outputs: usize) -> ManyAdjoints<'_, T> {
        let set = self.with(|recording| {
            recording.many.push(Rows::new(outputs));
            recording.many.len() - 1
        });
        ManyAdjoints { tape: self, set }
    }

    /// Sweeps each set that has a seed waiting from `start` on.
    pub(super) fn sweep_many_from(&self, start: Position) {
        for set in 0..self.with(|recording| recording.many.len()) {
            let is_waiting = self.with(|recording| {
                let places = &recording.many[set].places;
                places.iter().skip(start.nodes as usize).any(|&place| place != NO_ROW)
            });
            if is_waiting {
                ManyAdjoints { tape: self, set }.sweep_from(start);
            }
        }
    }
}

impl<T: Real + 'static> ManyAdjoints<'_, T> {
    /// As [`Tape::seed`], for one output.
    ///
    /// # Panics
    ///
    /// If there is no such output.
    pub fn seed(&self, output: usize, result: Var<T>, weight: T) {
        let id = result.is_active().then(|| result.checked());
        self.tape.with(|recording| {
            let rows = &mut recording.many[self.set];
            assert!(output < rows.width, "output {output} is not among these {}", rows.width);
            id.into_iter()
                .for_each(|id| add_seed(&mut rows.row(id)[output], result.value(), weight));
        });
    }

    /// As [`Tape::sweep`].
    pub fn sweep(&self) {
        self.sweep_from(Position::default());
    }

    /// As [`Tape::sweep_to`].
    pub fn sweep_to(&self, mark: Mark) {
        self.sweep_from(self.tape.position(mark));
    }

    /// As [`Tape::adjoint`], for each output.
    pub fn adjoints(&self, input: Var<T>) -> Vec<T> {
        let id = self.tape.input_id(input);
        self.tape.with(|recording| {
            recording.many[self.set].row(id).iter().map(|&adjoint| adjoint + 0.0).collect()
        })
    }

    /// Shows `each` the adjoints of each input, or `None` if all are absent.
    pub(crate) fn of_inputs(&self, inputs: &[Var<T>], mut each: impl FnMut(Option<&[T]>)) {
        for &input in inputs {
            let id = self.tape.input_id(input);
            self.tape.with(|recording| each(recording.many[self.set].existing(id)));
        }
    }

    fn sweep_from(&self, start: Position) {
        // Taken out, so that an external function can open a tape of its own.
        let mut rows = self.tape.with(|recording| {
            let mut rows = std::mem::replace(&mut recording.many[self.set], Rows::new(0));
            rows.places.resize(recording.next.id() as usize, NO_ROW);
            rows
        });
        let outcome = try_sweep(start, &mut rows);
        self.tape.with(|recording| recording.many[self.set] = rows);
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }
}

impl<T: Real> Rows<T> {
    const fn new(width: usize) -> Self {
        Self { width, places: Vec::new(), free: Vec::new(), numbers: Vec::new() }
    }

    pub fn truncate(&mut self, end: Id) {
        let dropped = self.places.drain(self.places.len().min(end as usize)..);
        self.free.extend(dropped.filter(|&place| place != NO_ROW));
    }

    fn clear(&mut self, nodes: Range<Id>) {
        let places = nodes.map(|id| std::mem::replace(&mut self.places[id as usize], NO_ROW));
        self.free.extend(places.filter(|&place| place != NO_ROW));
    }

    fn existing(&self, id: Id) -> Option<&[T]> {
        let place = *self.places.get(id as usize).filter(|&&place| place != NO_ROW)?;
        Some(&self.numbers[self.span(place)])
    }

    fn row(&mut self, id: Id) -> &mut [T] {
        let id = id as usize;
        if self.places.len() <= id {
            self.places.resize(id + 1, NO_ROW);
        }
        let is_new = self.places[id] == NO_ROW;
        if is_new {
            self.places[id] = self.unused();
        }
        let span = self.span(self.places[id]);
        let row = &mut self.numbers[span];
        if is_new {
            row.fill(absent());
        }
        row
    }

    #[inline]
    fn span(&self, place: u32) -> Range<usize> {
        place as usize * self.width..(place as usize + 1) * self.width
    }

    /// A row that no node has, with any numbers in it.
    #[inline]
    fn unused(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            let place = self.numbers.len() / self.width.max(1);
            self.numbers.resize((place + 1) * self.width, absent());
            place as u32
        })
    }
}

impl<T: Real> Undo<T> for Rows<T> {
    /// The nodes that have a row, and those rows end to end.
    type Saved = (Vec<Id>, Vec<T>);

    fn save(&self, nodes: &[Range<Id>]) -> Self::Saved {
        let (mut ids, mut numbers) = (Vec::new(), Vec::new());
        for id in nodes.iter().cloned().flatten() {
            if let Some(row) = self.existing(id) {
                ids.push(id);
                numbers.extend_from_slice(row);
            }
        }
        (ids, numbers)
    }

    fn restore(&mut self, nodes: &[Range<Id>], (ids, numbers): Self::Saved) {
        nodes.iter().for_each(|run| self.clear(run.clone()));
        for (id, row) in ids.into_iter().zip(numbers.chunks_exact(self.width.max(1))) {
            self.row(id).copy_from_slice(row);
        }
    }

    fn spoil(&mut self, end: Id) {
        (0..end).for_each(|id| self.row(id).fill(T::from(f64::NAN)));
    }
}

impl<T: Real> Adjoints<T> for Rows<T> {
    const IS_WIDE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step<L: Packed>(&mut self, lanes: L, id: Id, operands: &[Entry<T>]) {
        let own = std::mem::replace(&mut self.places[id as usize], NO_ROW);
        if own == NO_ROW {
            return;
        }
        let may_be_flat = operands[operands.len() - 1].may_be_flat();
        for entry in operands {
            let (slope, operand) = (entry.slope, entry.operand());
            let is_new = self.places[operand as usize] == NO_ROW;
            if is_new {
                self.places[operand as usize] = self.unused();
            }
            let spans = [self.span(own), self.span(self.places[operand as usize])];
            let [adjoints, sums] =
                self.numbers.get_disjoint_mut(spans).expect("a node is not its own operand");
            if const { T::IS_PLAIN && T::LANES > 1 } {
                for (sum, adjoint) in sums.iter_mut().zip(&*adjoints) {
                    if is_new {
                        *sum = absent();
                    }
                    for first in (0..T::LANES).step_by(L::WIDTH) {
                        let (slope, adjoint) =
                            (load(lanes, &slope, first), load(lanes, adjoint, first));
                        let term = term(slope, may_be_flat, adjoint, absent_lanes(adjoint));
                        store(load(lanes, sum, first) + term, sum, first);
                    }
                }
                continue;
            }
            // `slopes::product` without its branch, which would keep these loops from being vectorised.
            for (sum, &adjoint) in sums.iter_mut().zip(&*adjoints) {
                let is_absent = T::is_absent(adjoint) | T::is_absent(slope) & may_be_flat.into();
                let term = T::select(is_absent, absent(), slope * adjoint + 0.0);
                *sum = if is_new { term } else { *sum + term };
            }
        }
        self.free.push(own);
    }

    fn bridge(&mut self, external: &External<T>) {
        for output in 0..self.width {
            let adjoint = |id: Id| self.existing(id).map_or(absent(), |row| row[output]);
            external.bridge(external.results.clone().map(adjoint).collect(), |first, gained| {
                (first..).zip(gained).for_each(|(id, &term)| self.row(id)[output] += term);
            });
        }
        self.clear(external.results.clone());
    }
}
