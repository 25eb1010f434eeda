//! Vector adjoints: several outputs in one sweep.

use super::recording::{self, Recording};
use super::statements::{Id, Label};
use super::sweep::{add_seed, bridge};
use super::{Mark, Tape, Var};
use crate::real::Real;
use crate::real::slopes::{absent, is_absent};

/// An adjoint of each node for each of several outputs. [`Tape::many_adjoints`] makes one.
///
/// They are apart from the tape's own adjoints, and cost those nothing.
#[derive(Debug)]
pub struct ManyAdjoints<'t, T: Real + 'static = f64> {
    tape: &'t Tape<T>,
    /// Which of a recording's sets this is.
    set: usize,
}

/// What a recording keeps for one, so that a rewind can drop the adjoints of what it forgets.
pub(super) struct Rows<T> {
    width: usize,
    /// For each node, which row it has, if any. A row is reused once its node is swept.
    places: Vec<Option<u32>>,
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
        self.sweep_from(0);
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

    fn sweep_from(&self, start: Id) {
        // Taken out, so that an external function can open a tape of its own.
        let (mut rows, mut end, mut externals) = self.tape.with(|recording| {
            let rows = std::mem::replace(&mut recording.many[self.set], Rows::new(0));
            (rows, recording.statements.len(), recording.externals.len())
        });
        while let Some(external) = recording::with::<T, _>(|all| {
            let next =
                all.current.externals[..externals].last().filter(|e| e.results.start >= start);
            rows.sweep(&all.current, next.map_or(start, |external| external.results.end)..end);
            next.cloned()
        }) {
            (end, externals) = (external.results.start, externals - 1);
            for output in 0..rows.width {
                let taken = external.results.clone().map(|id| rows.row(id)[output]).collect();
                bridge(&external, taken, |id, adjoint| rows.row(id)[output] += adjoint);
            }
            external.results.clone().for_each(|id| rows.release(id));
        }
        self.tape.with(|recording| recording.many[self.set] = rows);
    }
}

impl<T> Rows<T> {
    const fn new(width: usize) -> Self {
        Self { width, places: Vec::new(), free: Vec::new(), numbers: Vec::new() }
    }

    pub fn truncate(&mut self, end: Id) {
        self.free.extend(self.places.drain(self.places.len().min(end as usize)..).flatten());
    }

    fn release(&mut self, id: Id) {
        self.free.extend(self.places.get_mut(id as usize).and_then(Option::take));
    }
}

impl<T: Real> Rows<T> {
    fn row(&mut self, id: Id) -> &mut [T] {
        let (id, width) = (id as usize, self.width);
        if self.places.len() <= id {
            self.places.resize(id + 1, None);
        }
        let place = *self.places[id].get_or_insert_with(|| {
            let place = self.free.pop().unwrap_or((self.numbers.len() / width.max(1)) as u32);
            let start = place as usize * width;
            self.numbers.resize(self.numbers.len().max(start + width), absent());
            self.numbers[start..start + width].fill(absent());
            place
        });
        &mut self.numbers[place as usize * width..][..width]
    }

    fn sweep(&mut self, recording: &Recording<T>, ids: std::ops::Range<Id>) {
        let mut own: Vec<T> = Vec::new();
        for id in ids.rev() {
            let (label, operands) = recording.statements.get(id);
            if self.places.get(id as usize).is_none_or(Option::is_none) || label == Label::Input {
                continue;
            }
            own.clear();
            own.extend_from_slice(self.row(id));
            self.release(id);
            for &(operand, slope) in operands.iter().filter(|&&(_, slope)| !is_absent(slope)) {
                // `slopes::product` without its branch, which would keep this loop from being vectorised.
                for (sum, &adjoint) in self.row(operand).iter_mut().zip(&own) {
                    *sum += T::select(
                        T::is_absent(adjoint) | T::is_absent(slope),
                        absent(),
                        slope * adjoint + 0.0,
                    );
                }
            }
        }
    }
}
