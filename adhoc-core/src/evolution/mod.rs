//! Adjoints of long time-stepping in little memory: one step is taped at a time, from states that
//! are stored or recomputed.

mod schedule;

pub use schedule::Checkpoints;

use crate::real::slopes::reported;
use crate::real::{Scalar, Tangent};
use crate::tape::{Tape, Var};

/// A state that goes through steps to one result. Each method must give the same when run again.
pub trait Evolution {
    /// What any of it can fail with.
    type Error;

    /// The number of steps.
    fn steps(&self) -> usize;
    /// The first state.
    fn start<T: Scalar>(&self, inputs: &[T]) -> Result<Vec<T>, Self::Error>;
    /// The state after the step of this number, from 0.
    fn step<T: Scalar>(
        &self,
        number: usize,
        inputs: &[T],
        state: &[T],
    ) -> Result<Vec<T>, Self::Error>;
    /// The result, from the last state.
    fn finish<T: Scalar>(&self, inputs: &[T], state: &[T]) -> Result<T, Self::Error>;
}

/// The derivatives of an [`Evolution`], and what they took.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reversal<T = f64> {
    /// The result.
    pub value: T,
    /// Its derivative in each input.
    pub gradient: Vec<T>,
    /// Its second derivatives. Empty unless they were asked for.
    pub hessian: Vec<Vec<T>>,
    /// How many steps were run off the tape, in one pass. Each step is also run once on it.
    pub plain_steps: usize,
    /// The most states that were stored at once.
    pub snapshots: usize,
    /// The most that the tape and those states held, without the working vectors of a step.
    pub bytes: usize,
}

/// The result, straight through. On a `Var` this tapes every step.
///
/// # Errors
///
/// The evolution's own.
pub fn value<T: Scalar, E: Evolution>(evolution: &E, inputs: &[T]) -> Result<T, E::Error> {
    let step = |state: Vec<T>, number: usize| evolution.step(number, inputs, &state);
    evolution.finish(inputs, &(0..evolution.steps()).try_fold(evolution.start(inputs)?, step)?)
}

/// The result and its gradient. On tangents, that holds a Hessian times their direction.
///
/// # Errors
///
/// The evolution's own.
pub fn gradient<T: Scalar + 'static, E: Evolution>(
    evolution: &E,
    inputs: &[T],
    checkpoints: Checkpoints,
) -> Result<Reversal<T>, E::Error> {
    let steps = evolution.steps();
    let zero = T::from(0.0);
    let mut reversal = Reversal {
        value: zero,
        gradient: vec![zero; inputs.len()],
        hessian: Vec::new(),
        plain_steps: 0,
        snapshots: 0,
        bytes: 0,
    };
    let mut snapshots: Vec<(usize, Vec<T>)> = vec![(0, evolution.start(inputs)?)];
    // Those of the state after the step being reversed. The last step is taped with the finish.
    let mut adjoints: Option<Vec<T>> = None;
    for number in (0..steps.max(1)).rev() {
        snapshots.pop_if(|(at, _)| *at > number);
        let (mut at, mut state) = snapshots[snapshots.len() - 1].clone();
        while at < number {
            let stop = checkpoints.next_stop(at, number, snapshots.len());
            state =
                (at..stop).try_fold(state, |state, step| evolution.step(step, inputs, &state))?;
            reversal.plain_steps += stop - at;
            at = stop;
            if at < number {
                snapshots.push((at, state.clone()));
            }
        }
        reversal.snapshots = reversal.snapshots.max(snapshots.len());
        let stored: usize = snapshots.iter().map(|(_, state)| size_of_val(&state[..])).sum();
        let taped = |inputs: &[Var<T>], state: &[Var<T>]| {
            let next =
                if steps == 0 { state.to_vec() } else { evolution.step(number, inputs, state)? };
            if adjoints.is_some() { Ok(next) } else { Ok(vec![evolution.finish(inputs, &next)?]) }
        };
        adjoints = Some(reversal.reverse(inputs, &state, adjoints.as_deref(), stored, taped)?);
    }
    reversal.reverse(inputs, &[], adjoints.as_deref(), 0, |inputs, _| evolution.start(inputs))?;
    reversal.gradient.iter_mut().for_each(|slope| *slope = reported(reversal.value, *slope));
    Ok(reversal)
}

/// [`gradient`] with the Hessian too, by a pass for each input.
///
/// # Errors
///
/// The evolution's own.
pub fn hessian<E: Evolution>(
    evolution: &E,
    inputs: &[f64],
    checkpoints: Checkpoints,
) -> Result<Reversal, E::Error> {
    let mut reversal = gradient(evolution, inputs, checkpoints)?;
    for row in 0..inputs.len() {
        let moving =
            inputs.iter().enumerate().map(|(k, &x)| Tangent::seeded(x, [f64::from(k == row)]));
        let pass = gradient(evolution, &moving.collect::<Vec<Tangent<'static>>>(), checkpoints)?;
        reversal.hessian.push(pass.gradient.iter().map(|slope| slope.derivatives()[0]).collect());
        reversal.bytes = reversal.bytes.max(pass.bytes);
    }
    Ok(reversal)
}

impl<T: Scalar + 'static> Reversal<T> {
    /// Tapes and sweeps one piece, and returns the adjoints of `state`. Without `seeds`, its one
    /// result is the value.
    fn reverse<Error>(
        &mut self,
        inputs: &[T],
        state: &[T],
        seeds: Option<&[T]>,
        stored_bytes: usize,
        piece: impl FnOnce(&[Var<T>], &[Var<T>]) -> Result<Vec<Var<T>>, Error>,
    ) -> Result<Vec<T>, Error> {
        let tape = Tape::new();
        let (inputs, state) = (tape.inputs(inputs), tape.inputs(state));
        let results = piece(&inputs, &state)?;
        match seeds {
            Some(seeds) => tape.seed_each(&results, seeds),
            None => {
                self.value = results[0].value();
                tape.seed(results[0], T::from(1.0));
            }
        }
        tape.sweep();
        self.bytes = self.bytes.max(stored_bytes + tape.bytes() + tape.len() * size_of::<T>());
        self.gradient.iter_mut().zip(tape.adjoints(&inputs)).for_each(|(sum, term)| *sum += term);
        Ok(tape.adjoints(&state))
    }
}
