//! The paths of one block on a tape, and the sweep of the set-up after all blocks.
//!
//! At order 2 both are done on tangents, in one pass for every few inputs.

use std::ops::Range;

use super::{Ensemble, Means, Paths};
use crate::real::slopes::reported;
use crate::real::widths::{DIRECTIONS, Moving, Wide};
use crate::real::{Real, Tangent};
use crate::tape::{Tape, Var};

/// The settings that decide a run's bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Plan {
    pub paths: u64,
    pub order: usize,
    pub is_simd: bool,
}

/// For each pass, the outputs, then their adjoints of each result of the set-up, flattened.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sums {
    pub numbers: Vec<f64>,
    pub tape_bytes: usize,
}

/// A number that is some `f64`s in each lane: its value, and any derivatives.
trait Flat: Real + 'static {
    const PARTS: usize;

    fn from_parts(parts: &[f64]) -> Self;
    fn part(self, lane: usize, part: usize) -> f64;
}

macro_rules! flat {
    ($($plain:ty),*) => {$(
        impl Flat for $plain {
            const PARTS: usize = 1;

            fn from_parts(parts: &[f64]) -> Self {
                parts[0].into()
            }

            fn part(self, lane: usize, _: usize) -> f64 {
                Self::lane(self, lane)
            }
        }

        impl Flat for Moving<$plain> {
            const PARTS: usize = 1 + DIRECTIONS;

            fn from_parts(parts: &[f64]) -> Self {
                Self::seeded(parts[0].into(), std::array::from_fn(|k| parts[1 + k].into()))
            }

            fn part(self, lane: usize, part: usize) -> f64 {
                <$plain>::lane(if part == 0 { self.value() } else { self.derivatives()[part - 1] }, lane)
            }
        }
    )*};
}
flat!(f64, Wide);

impl Sums {
    pub fn plus(mut self, other: &Self) -> Self {
        self.numbers.iter_mut().zip(&other.numbers).for_each(|(sum, other)| *sum += other);
        Self { tape_bytes: self.tape_bytes.max(other.tape_bytes), ..self }
    }

    /// Appends each of `numbers`, summed over its lanes.
    fn extend<T: Flat>(&mut self, numbers: impl IntoIterator<Item = T>) {
        let total = |number: T, part: usize| -> f64 {
            (0..T::LANES).map(|lane| number.part(lane, part)).sum()
        };
        let numbers = numbers.into_iter();
        match T::PARTS {
            // Apart, since its length is then known and its loop vectorised.
            1 => self.numbers.extend(numbers.map(|number| total(number, 0))),
            parts => self
                .numbers
                .extend(numbers.flat_map(|n| (0..parts).map(move |part| total(n, part)))),
        }
    }
}

impl Plan {
    /// The results of the set-up, flattened, for each pass.
    pub fn set_up(self, ensemble: &impl Ensemble, inputs: &[f64]) -> Vec<Vec<f64>> {
        if self.order < 2 {
            return vec![ensemble.set_up(inputs)];
        }
        let flattened = |inputs: Vec<Moving<f64>>| {
            let mut flat = Sums { numbers: Vec::new(), tape_bytes: 0 };
            flat.extend(ensemble.set_up(&inputs));
            flat.numbers
        };
        passes(inputs).map(flattened).collect()
    }

    pub fn block(self, ensemble: &impl Ensemble, shared: &[Vec<f64>], paths: Range<u64>) -> Sums {
        let mut sums = Sums { numbers: Vec::new(), tape_bytes: 0 };
        let pass = match (self.order, self.is_simd) {
            (0, false) => plain::<f64, _>,
            (0, true) => plain::<Wide, _>,
            (1, false) => taped::<f64, _>,
            (1, true) => taped::<Wide, _>,
            (_, false) => taped::<Moving<f64>, _>,
            (_, true) => taped::<Moving<Wide>, _>,
        };
        shared.iter().for_each(|shared| pass(ensemble, shared, paths.clone(), &mut sums));
        sums
    }

    /// `None` if the sums do not fit the ensemble.
    pub fn means(self, ensemble: &impl Ensemble, inputs: &[f64], sums: &Sums) -> Option<Means> {
        let numbers: Vec<f64> = sums.numbers.iter().map(|sum| sum / self.paths as f64).collect();
        let mut means = Means {
            values: Vec::new(),
            gradients: Vec::new(),
            hessians: Vec::new(),
            tape_bytes: sums.tape_bytes,
        };
        match self.order {
            0 => means.values = numbers,
            1 => (means.values, means.gradients) = sweep_set_up(ensemble, inputs, &numbers)?,
            _ => {
                means.hessians = vec![Vec::new(); ensemble.outputs()];
                let length = numbers.len() / passes(inputs).count();
                for (pass, moving) in passes(inputs).enumerate() {
                    let (values, gradients) =
                        sweep_set_up(ensemble, &moving, &numbers[pass * length..][..length])?;
                    let parts = |numbers: &[Moving<f64>], part: usize| {
                        numbers.iter().map(|n| n.part(0, part)).collect()
                    };
                    means.values = parts(&values, 0);
                    means.gradients = gradients.iter().map(|gradient| parts(gradient, 0)).collect();
                    for (hessian, gradient) in means.hessians.iter_mut().zip(&gradients) {
                        hessian
                            .extend((1..=DIRECTIONS).map(|direction| parts(gradient, direction)));
                        hessian.truncate(inputs.len());
                    }
                }
            }
        }
        (means.values.len() == ensemble.outputs()).then_some(means)
    }
}

/// The inputs of each pass at order 2.
fn passes(inputs: &[f64]) -> impl Iterator<Item = Vec<Moving<f64>>> {
    (0..inputs.len().max(1)).step_by(DIRECTIONS).map(|first| {
        let moving = |(k, &x): (usize, &f64)| {
            Tangent::seeded(x, std::array::from_fn(|d| f64::from(k == first + d)))
        };
        inputs.iter().enumerate().map(moving).collect()
    })
}

fn unflattened<T: Flat>(numbers: &[f64]) -> Vec<T> {
    numbers.chunks_exact(T::PARTS).map(T::from_parts).collect()
}

/// Runs each lane-full of `paths`. `each` is given their outputs, and 1 in each lane that counts.
fn for_each_path<T: Real, W: Real>(
    ensemble: &impl Ensemble,
    shared: &[T],
    paths: Range<u64>,
    mut each: impl FnMut(Vec<T>, W),
) {
    for first in paths.clone().step_by(T::LANES) {
        // Spare lanes repeat the last path, so that they hold nothing unusual.
        let numbers: Vec<u64> =
            (first..).take(T::LANES).map(|path| path.min(paths.end - 1)).collect();
        let outputs = ensemble.path(shared, Paths(&numbers));
        let (given, declared) = (outputs.len(), ensemble.outputs());
        assert!(given == declared, "a path gave {given} outputs, but the ensemble has {declared}");
        each(
            outputs,
            Paths(&numbers).constant(|lane| f64::from(numbers[lane] == first + lane as u64)),
        );
    }
}

fn add_counted<T: Real>(total: &mut T, value: T, weight: T) {
    *total += T::select(weight.is_above(T::from(0.0)), value, T::from(0.0));
}

fn plain<T: Flat, E: Ensemble>(ensemble: &E, shared: &[f64], paths: Range<u64>, sums: &mut Sums) {
    let mut totals = vec![T::from(0.0); ensemble.outputs()];
    for_each_path(ensemble, &unflattened(shared), paths, |outputs, weight| {
        totals
            .iter_mut()
            .zip(outputs)
            .for_each(|(total, output)| add_counted(total, output, weight));
    });
    sums.extend(totals);
}

fn taped<T: Flat, E: Ensemble>(ensemble: &E, shared: &[f64], paths: Range<u64>, sums: &mut Sums) {
    let (tape, count) = (Tape::<T>::new(), ensemble.outputs());
    let (shared, mut totals) = (tape.inputs(&unflattened(shared)), vec![T::from(0.0); count]);
    let (mark, many) = (tape.mark(), (count != 1).then(|| tape.many_adjoints(count)));
    for_each_path(ensemble, &shared, paths, |outputs, weight| {
        for (number, (total, output)) in totals.iter_mut().zip(outputs).enumerate() {
            add_counted(total, output.value(), weight);
            many.as_ref().map_or_else(
                || tape.seed(output, weight),
                |many| many.seed(number, output, weight),
            );
        }
        many.as_ref().map_or_else(|| tape.sweep_to(mark), |many| many.sweep_to(mark));
        sums.tape_bytes = sums.tape_bytes.max(tape.bytes());
        tape.rewind(mark);
    });
    sums.extend(totals);
    match many {
        None => sums.extend(tape.adjoints(&shared)),
        Some(many) => {
            sums.numbers.reserve(shared.len() * count * T::PARTS);
            many.of_inputs(&shared, |row| match row {
                Some(row) => sums.extend(row.iter().map(|&adjoint| adjoint + 0.0)),
                None => sums.numbers.resize(sums.numbers.len() + count * T::PARTS, 0.0),
            });
        }
    }
}

/// The value and gradient of each output, from the means of one pass.
fn sweep_set_up<T: Flat>(
    ensemble: &impl Ensemble,
    inputs: &[T],
    means: &[f64],
) -> Option<(Vec<T>, Vec<Vec<T>>)> {
    let (tape, count, means) = (Tape::new(), ensemble.outputs(), unflattened::<T>(means));
    let inputs = tape.inputs(inputs);
    let (shared, many): (Vec<Var<T>>, _) = (ensemble.set_up(&inputs), tape.many_adjoints(count));
    let (values, adjoints) =
        means.split_at_checked(count).filter(|(_, rest)| rest.len() == count * shared.len())?;
    for (position, &adjoint) in adjoints.iter().enumerate() {
        many.seed(position % count, shared[position / count], adjoint);
    }
    many.sweep();
    let by_input: Vec<Vec<T>> = inputs.into_iter().map(|input| many.adjoints(input)).collect();
    let gradient = |(output, &value): (usize, &T)| {
        by_input.iter().map(|slopes| reported(value, slopes[output])).collect()
    };
    Some((values.to_vec(), values.iter().enumerate().map(gradient).collect()))
}
