//! Many inputs, seeds and adjoints in one visit to the tape, for the drivers of this crate.

use super::stamps::Key;
use super::statements::Label;
use super::sweep::add_seed;
use super::{Tape, Var, local};
use crate::real::Real;

impl<T: Real + 'static> Tape<T> {
    /// [`Self::seed`] for each pair.
    pub(crate) fn seed_each(&self, results: &[Var<T>], weights: &[T]) {
        self.adjoints_of(results, |adjoints| {
            for (result, &weight) in results.iter().zip(weights).filter(|(x, _)| x.is_active()) {
                add_seed(&mut adjoints[result.key.id() as usize], result.value, weight);
            }
        });
    }

    /// [`Self::adjoint`] of each of `inputs`, which one call of [`Self::inputs`] made.
    pub(crate) fn adjoints(&self, inputs: &[Var<T>]) -> Vec<T> {
        let reported = |adjoints: &[T]| adjoints.iter().map(|&adjoint| adjoint + 0.0).collect();
        let first = inputs.first().map_or(Key::PASSIVE, |input| input.key);
        self.read_run(first, inputs.len(), reported)
    }

    /// Adds so many inputs, and returns the key of the first.
    pub(super) fn input_run(&self, count: usize) -> Key {
        self.with(|all| if count == 0 { Key::PASSIVE } else { all.push_run(Label::Input, count) })
    }

    /// Shows `read` the adjoints of such a run, with the absent ones as they are.
    pub(super) fn read_run<R>(&self, first: Key, count: usize, read: impl FnOnce(&[T]) -> R) -> R {
        local::with::<T, _>(|all| all.check(first));
        self.with(|recording| read(&recording.adjoints_to(0)[first.id() as usize..][..count]))
    }

    /// Checks `results`, and lets `change` set their adjoints among those of all nodes.
    pub(super) fn adjoints_of(&self, results: &[Var<T>], change: impl FnOnce(&mut [T])) {
        local::with::<T, _>(|all| results.iter().for_each(|result| all.check(result.key)));
        self.with(|recording| change(recording.adjoints_to(recording.next.id())));
    }
}
