//! Reverse differentiation of any code that is generic over [`Real`].

pub mod drivers;

mod var;

mod lines;

mod external;

pub(crate) mod points;

mod bulk;

mod sweep;

mod undo;

mod many;

mod perturbation;

mod recording;

mod local;

mod statements;

mod stamps;

use std::collections::BTreeMap;
use std::fmt::{self, Debug, Display, Formatter};
use std::marker::PhantomData;
use std::panic::resume_unwind;

pub use many::ManyAdjoints;
pub use var::Var;

use crate::real::slopes::{absent, is_absent};
use crate::real::{Real, Tangent};
use recording::Recording;
use stamps::{Key, Stamp};
use statements::{Id, Label, Position, Statement, pop};
use sweep::{Stretch, add_seed, sweep};
use undo::try_sweep;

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
    end: Position,
    stamp: Stamp,
}

impl<T: Real + 'static> Tape<T> {
    /// Starts recording.
    pub fn new() -> Self {
        Self { name: local::with::<T, _>(|all| all.start()), this_thread: PhantomData }
    }

    /// A number to differentiate in.
    pub fn input(&self, value: T) -> Var<T> {
        perturbation::note_lifted(&[value]);
        Var::at(value, self.input_run(1))
    }

    /// An input for each value.
    pub fn inputs(&self, values: &[T]) -> Vec<Var<T>> {
        perturbation::note_lifted(values);
        Var::consecutive(self.input_run(values.len()), values)
    }

    /// Adds `weight` to the adjoint of `result`, for the next sweep to start from.
    #[inline]
    pub fn seed(&self, result: Var<T>, weight: T) {
        if result.is_active() {
            let id = result.checked();
            self.with(|recording| {
                add_seed(&mut recording.adjoints_to(id + 1)[id as usize], result.value(), weight);
            });
        }
    }

    /// Carries the seeds back to the inputs, whose adjoints add up over sweeps.
    pub fn sweep(&self) {
        self.sweep_from(Position::default());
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

    /// Appends the slope of `result` in each of the first `count` nodes, which are inputs. Unlike an
    /// adjoint, one may be absent.
    pub(crate) fn slopes(&self, result: Var<T>, count: usize, numbers: &mut Vec<T>) {
        self.clear_adjoints();
        self.seed(result, T::from(1.0));
        self.sweep();
        self.with(|recording| {
            numbers.extend(
                (0..count).map(|id| recording.adjoints.get(id).copied().unwrap_or(absent())),
            );
        });
    }

    /// Sets every adjoint back to zero.
    pub fn clear_adjoints(&self) {
        self.with(|recording| recording.clear_adjoints_from(0));
    }

    /// The current position.
    pub fn mark(&self) -> Mark {
        self.with(|recording| Mark { end: recording.end(), stamp: recording.mark() })
    }

    /// Forgets all that was recorded since `mark`, which stays valid. Earlier adjoints are kept.
    pub fn rewind(&self, mark: Mark) {
        let end = self.position(mark);
        drop(local::with::<T, _>(|all| all.rewind(end)));
    }

    /// Replaces all that was recorded since `mark` by one node for each of `results`.
    ///
    /// Every other `Var` made since then is as if rewound. Seeds are not lost: any that wait there
    /// are first swept to `mark`.
    ///
    /// # Panics
    ///
    /// If an input was made since `mark`.
    pub fn preaccumulate(&self, mark: Mark, results: &mut [Var<T>]) {
        let start = self.position(mark);
        let length = self.with(|recording| {
            assert!(
                recording.inputs_end() <= start.nodes,
                "an input cannot be pre-accumulated away; make it before the mark"
            );
            (recording.next.id() - start.nodes) as usize
        });
        self.sweep_from(start);
        self.sweep_many_from(start);
        let mut stretch = Stretch {
            start: start.nodes,
            inside: vec![absent(); length],
            earlier: BTreeMap::new(),
        };
        let mut gradient = |result: &Var<T>| {
            let offset = result.is_active().then(|| result.checked())?.checked_sub(start.nodes)?;
            stretch.inside[offset as usize] = T::from(1.0);
            sweep(start, &mut stretch);
            let slopes = std::mem::take(&mut stretch.earlier).into_iter();
            Some(slopes.filter(|&(_, slope)| !is_absent(slope)).collect())
        };
        let gradients: Vec<Option<Vec<(Id, T)>>> = results.iter().map(&mut gradient).collect();
        self.rewind(mark);
        for (result, gradient) in results.iter_mut().zip(gradients) {
            if let Some(slopes) = gradient {
                result.key =
                    self.with(|recording| recording.push(Label::Gradient, slopes.into_iter()));
            }
        }
    }

    /// The number of nodes, inputs among them.
    pub fn len(&self) -> usize {
        self.with(|recording| recording.next.id() as usize)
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

    #[inline]
    fn with<R>(&self, f: impl FnOnce(&mut Recording<T>) -> R) -> R {
        local::with(|all| {
            assert!(
                all.current.name == self.name,
                "this `Tape` is suspended until the one opened after it is dropped"
            );
            f(&mut all.current)
        })
    }

    fn input_id(&self, input: Var<T>) -> Id {
        let id = input.is_active().then(|| input.checked()).filter(|_| !input.key.is_alias());
        let id = self.with(|recording| id.filter(|&id| recording.is_input(id)));
        id.expect("only an input of the tape has an adjoint to read")
    }

    fn position(&self, mark: Mark) -> Position {
        self.with(|_| ());
        local::with::<T, _>(|all| all.check_mark(Key::new(mark.stamp, mark.end.nodes)));
        mark.end
    }

    fn sweep_from(&self, start: Position) {
        // Taken out, so that an external function can open a tape of its own.
        let taken = self.with(|recording| {
            (recording.waiting > start.nodes).then(|| {
                recording.adjoints_to(0);
                std::mem::take(&mut recording.adjoints)
            })
        });
        let Some(mut taken) = taken else { return };
        let outcome = try_sweep(start, &mut taken[..]);
        self.with(|recording| {
            recording.adjoints = taken;
            recording.waiting = match outcome {
                Ok(()) => recording.waiting.min(start.nodes.max(recording.inputs_end())),
                Err(_) => recording.next.id(),
            };
        });
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }
}

impl<T: Real + 'static, const N: usize> Tape<Tangent<'static, T, N>> {
    /// An input that moves at these rates in `N` directions. Its adjoint then holds a first
    /// derivative, and the second derivatives along those directions.
    ///
    /// # Panics
    ///
    /// Inside another such tape of the same type, if a `Tangent` with derivatives is made a
    /// constant or an input of either: their directions could not be told apart.
    pub fn input_along(&self, value: T, rates: [T; N]) -> Var<Tangent<'static, T, N>> {
        let input = self.moving_input(value, rates);
        perturbation::note_direction::<Tangent<'static, T, N>>(true);
        input
    }

    fn moving_input(&self, value: T, rates: [T; N]) -> Var<Tangent<'static, T, N>> {
        Var::at(Tangent::seeded(value, rates), self.input_run(1))
    }
}

impl<T: Real + 'static> Default for Tape<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real + 'static> Drop for Tape<T> {
    fn drop(&mut self) {
        drop(local::with::<T, _>(|all| all.finish(self.name)));
        local::free_at_exit();
    }
}

impl<T: Real + 'static> Debug for Tape<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tape").finish_non_exhaustive()
    }
}

impl<T: Real + Display + 'static> Display for Tape<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut nodes: Vec<(Label, Vec<(Id, T)>)> = Vec::new();
        self.with(|recording| {
            for mut entries in recording.statements.pieces(0..recording.statements.len()) {
                while let Some(statement) = pop(&mut entries) {
                    match statement {
                        Statement::Node(operands) => {
                            let label = operands[operands.len() - 1].label();
                            nodes.push((
                                label,
                                operands.iter().map(|e| (e.operand(), e.slope)).collect(),
                            ));
                        }
                        Statement::Run(label, count) => {
                            nodes.extend((0..count).map(|_| (label, Vec::new())))
                        }
                    }
                }
            }
        });
        for (id, (label, operands)) in nodes.into_iter().rev().enumerate() {
            let name = match label {
                Label::Unary(op) => op.spelling().name.to_owned(),
                Label::Binary(op) => op.spelling().name.to_owned(),
                Label::Ternary(op) => op.spelling().name.to_owned(),
                Label::Kernel => "gradient".to_owned(),
                _ => format!("{label:?}").to_lowercase(),
            };
            write!(f, "{}v{id} = {name}", if id == 0 { "" } else { "\n" })?;
            for (position, (operand, slope)) in operands.iter().enumerate() {
                write!(f, "{}d/dv{operand} = ", if position == 0 { ": " } else { ", " })?;
                Display::fmt(&(*slope + 0.0), f)?;
            }
        }
        Ok(())
    }
}
