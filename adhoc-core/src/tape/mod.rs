//! Reverse differentiation of any code that is generic over [`Real`].

pub mod drivers;

mod var;

mod sweep;

mod many;

mod recording;

mod statements;

mod stamps;

use std::collections::BTreeMap;
use std::fmt::{self, Debug, Display, Formatter};
use std::marker::PhantomData;

pub use many::ManyAdjoints;
pub use var::Var;

use crate::real::slopes::{absent, is_absent};
use crate::real::{Real, Tangent};
use recording::Recording;
use stamps::Stamp;
use statements::{Id, Label};
use sweep::{Stretch, add_seed, sweep};

/// A recording of operations on [`Var<T>`], on this thread, until it is dropped.
///
/// A tape that is opened while another is recording suspends that one. Its memory is reused by the
/// next. `Display` prints a trace: each node, with its slope in each operand.
pub struct Tape<T: Real + 'static = f64> {
    name: Stamp,
    this_thread: PhantomData<*const T>,
}

/// A position on a [`Tape`].
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    end: Id,
    stamp: Stamp,
}

impl<T: Real + 'static> Tape<T> {
    /// Starts recording.
    pub fn new() -> Self {
        Self { name: recording::with::<T, _>(|all| all.start()), this_thread: PhantomData }
    }

    /// A number to differentiate in.
    pub fn input(&self, value: T) -> Var<T> {
        self.with(|_| ());
        Var::push(value, Label::Input, &[])
    }

    /// An input for each value.
    pub fn inputs(&self, values: &[T]) -> Vec<Var<T>> {
        values.iter().map(|&value| self.input(value)).collect()
    }

    /// Adds `weight` to the adjoint of `result`, for the next sweep to start from.
    pub fn seed(&self, result: Var<T>, weight: T) {
        if result.is_active() {
            let id = result.checked() as usize;
            self.with(|recording| add_seed(&mut adjoints(recording)[id], result.value(), weight));
        }
    }

    /// Carries the seeds back to the inputs, whose adjoints add up over sweeps.
    pub fn sweep(&self) {
        self.sweep_from(0);
    }

    /// Carries the seeds back as far as `mark`. The adjoints before it wait for a later sweep.
    pub fn sweep_to(&self, mark: Mark) {
        self.sweep_from(self.position(mark));
    }

    /// The derivative of the seeded total in `input`.
    ///
    /// # Panics
    ///
    /// If it is not an input: a sweep clears the adjoint of any other result as it passes it on.
    pub fn adjoint(&self, input: Var<T>) -> T {
        let id = self.input_id(input) as usize;
        self.with(|recording| {
            recording.adjoints.get(id).map_or(T::from(0.0), |&adjoint| adjoint + 0.0)
        })
    }

    /// Sets every adjoint back to zero.
    pub fn clear_adjoints(&self) {
        self.with(|recording| recording.adjoints.clear());
    }

    /// The current position.
    pub fn mark(&self) -> Mark {
        self.with(|recording| Mark {
            end: recording.statements.len(),
            stamp: recording.last_stamp(),
        })
    }

    /// Forgets all that was recorded since `mark`, which stays valid. Earlier adjoints are kept.
    pub fn rewind(&self, mark: Mark) {
        let end = self.position(mark);
        drop(self.with(|recording| recording.rewind(end)));
    }

    /// Replaces all that was recorded since `mark` by one node for each of `results`.
    ///
    /// Every other `Var` made since then is as if rewound.
    ///
    /// # Panics
    ///
    /// If an input was made since `mark`.
    pub fn preaccumulate(&self, mark: Mark, results: &mut [Var<T>]) {
        let start = self.position(mark);
        let length = self.with(|recording| {
            let mut stretch = start..recording.statements.len();
            let has_input = stretch.any(|id| recording.statements.get(id).0 == Label::Input);
            assert!(!has_input, "an input cannot be pre-accumulated away; make it before the mark");
            recording.statements.len() - start
        });
        let mut stretch =
            Stretch { start, inside: vec![absent(); length as usize], earlier: BTreeMap::new() };
        let mut gradient = |result: &Var<T>| {
            let offset = result.is_active().then(|| result.checked())?.checked_sub(start)?;
            stretch.inside[offset as usize] = T::from(1.0);
            sweep(start, &mut stretch);
            let slopes = std::mem::take(&mut stretch.earlier).into_iter();
            Some(slopes.filter(|&(_, slope)| !is_absent(slope)).collect())
        };
        let gradients: Vec<Option<Vec<(Id, T)>>> = results.iter().map(&mut gradient).collect();
        self.rewind(mark);
        for (result, gradient) in results.iter_mut().zip(gradients) {
            *result = gradient
                .map_or(*result, |slopes| Var::push(result.value(), Label::Gradient, &slopes));
        }
    }

    /// The number of nodes, inputs among them.
    pub fn len(&self) -> usize {
        self.with(|recording| recording.statements.len() as usize)
    }

    /// Whether nothing is recorded.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The size of what is recorded. A sweep adds a `T` for each node, and your own external
    /// functions whatever they keep on the heap.
    pub fn bytes(&self) -> usize {
        self.with(|recording| recording.bytes())
    }

    /// Has recording panic, with a clear message, within 4,096 nodes of passing this many [`Self::bytes`].
    pub fn limit_memory(&self, bytes: usize) {
        self.with(|recording| recording.memory_limit = bytes);
    }

    fn with<R>(&self, f: impl FnOnce(&mut Recording<T>) -> R) -> R {
        recording::with(|all| {
            assert!(
                all.current.name == self.name,
                "this `Tape` is suspended until the one opened after it is dropped"
            );
            f(&mut all.current)
        })
    }

    fn input_id(&self, input: Var<T>) -> Id {
        let id = input.is_active().then(|| input.checked());
        let id =
            self.with(|recording| id.filter(|&id| recording.statements.get(id).0 == Label::Input));
        id.expect("only an input of the tape has an adjoint to read")
    }

    fn position(&self, mark: Mark) -> Id {
        self.with(|_| ());
        recording::with::<T, _>(|all| all.check("Mark", mark.stamp, mark.end));
        mark.end
    }

    fn sweep_from(&self, start: Id) {
        // Taken out, so that an external function can open a tape of its own.
        let mut taken = self.with(|recording| std::mem::take(adjoints(recording)));
        sweep(start, &mut taken);
        self.with(|recording| recording.adjoints = taken);
    }
}

impl<T: Real + 'static, const N: usize> Tape<Tangent<'static, T, N>> {
    /// An input that moves at these rates in `N` directions. Its adjoint then holds a first
    /// derivative, and the second derivatives along those directions.
    pub fn input_along(&self, value: T, rates: [T; N]) -> Var<Tangent<'static, T, N>> {
        self.input(Tangent::seeded(value, rates))
    }
}

/// The adjoints, with one for every node.
fn adjoints<T: Real>(recording: &mut Recording<T>) -> &mut Vec<T> {
    recording.adjoints.resize(recording.statements.len() as usize, absent());
    &mut recording.adjoints
}

impl<T: Real + 'static> Default for Tape<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real + 'static> Drop for Tape<T> {
    fn drop(&mut self) {
        drop(recording::with::<T, _>(|all| all.finish(self.name)));
    }
}

impl<T: Real + 'static> Debug for Tape<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tape").finish_non_exhaustive()
    }
}

impl<T: Real + Display + 'static> Display for Tape<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for id in 0..self.len() as Id {
            let (label, operands) = self.with(|recording| {
                let (label, operands) = recording.statements.get(id);
                (label, operands.to_vec())
            });
            let name = match label {
                Label::Unary(op) => op.spelling().name.to_owned(),
                Label::Binary(op) => op.spelling().name.to_owned(),
                _ => format!("{label:?}").to_lowercase(),
            };
            write!(f, "{}v{id} = {name}", if id == 0 { "" } else { "\n" })?;
            for (position, (operand, slope)) in operands.iter().enumerate() {
                write!(f, "{}d/dv{operand} = ", if position == 0 { ": " } else { ", " })?;
                Display::fmt(slope, f)?;
            }
        }
        Ok(())
    }
}
