//! The derivatives that a function asks for, from its generic program.
//!
//! Order 1 is a gradient, and order 2 gradients on tangents. Higher orders are runs on Taylor numbers.

use alloc::collections::BTreeMap;
use core::ops::Range;

use super::{Looped, Stop};
use crate::heap::{Vec, vec};
use crate::real::slopes::reported;
use crate::real::{Derivatives, Real, Tangent, Taylor, all_derivatives};
use crate::rules::binomial;

/// The directions that one tangent carries.
pub(super) const DIRECTIONS: usize = 4;

/// The most products of coefficients in a multiplication, if all inputs share one Taylor run.
const MAX_SHARED_PRODUCTS: f64 = 1e6;

/// A function that can be run on any numbers.
pub(super) trait Program {
    fn values<T: Real>(&self, inputs: &[T]) -> Result<Vec<T>, Stop>;
}

/// Each result, followed by its slope in each input.
type Gradients<T> = Result<Vec<T>, Stop>;

/// [`Gradients`] on the thread's tape, by a sweep for each result. A slope may be absent.
#[cfg(feature = "tape")]
pub(super) fn swept<T: Real + 'static>(
    program: &impl Program,
    point: &[T],
    is_active: impl Fn(usize) -> bool,
) -> Gradients<T> {
    use crate::tape::{Tape, Var};

    let (tape, mut numbers) = (Tape::new(), Vec::new());
    let inputs = tape.inputs(point).into_iter().enumerate();
    let inputs: Vec<Var<T>> = inputs
        .map(|(k, input)| if is_active(k) { input } else { Var::constant(input.value()) })
        .collect();
    for result in program.values(&inputs)? {
        numbers.push(result.value());
        tape.slopes(result, point.len(), &mut numbers);
    }
    Ok(numbers)
}

/// The same by a pass on tangents for each `N` inputs.
pub(super) fn in_passes<T: Real, const N: usize>(
    program: &impl Program,
    point: &[T],
) -> Gradients<T> {
    let (all, stride, mut numbers): (Vec<usize>, _, _) =
        ((0..point.len().max(1)).collect(), 1 + point.len(), Vec::new());
    for varied in all.chunks(N) {
        let results = program.values(&moving::<T, N>(point, varied))?;
        numbers.resize(results.len() * stride, T::from(0.0));
        for (row, result) in numbers.chunks_exact_mut(stride).zip(results) {
            row[0] = result.value();
            row[1..]
                .iter_mut()
                .skip(varied[0])
                .zip(result.derivatives())
                .for_each(|(place, slope)| *place = slope);
        }
    }
    Ok(numbers)
}

/// `point`, with a direction for each of the `varied` inputs.
fn moving<T: Real, const N: usize>(point: &[T], varied: &[usize]) -> Vec<Tangent<'static, T, N>> {
    let rates = |input: usize| {
        core::array::from_fn(|direction| T::from(f64::from(varied.get(direction) == Some(&input))))
    };
    point.iter().enumerate().map(|(input, &value)| Tangent::seeded(value, rates(input))).collect()
}

/// For each result in turn, every number of its `Output`. `starts` are where each input is in `inputs`.
pub(super) fn outputs<K: Looped, T: Real, const N: usize>(
    program: &impl Program,
    (inputs, starts): (&[T], &[usize]),
    first: impl Fn(&[T]) -> Gradients<T>,
    second: impl Fn(&[Tangent<'static, T, N>]) -> Gradients<Tangent<'static, T, N>>,
) -> Result<Vec<T>, Stop> {
    let fields = fields::<K>(starts);
    let mut sweeps = Sweeps { gradients: Vec::new(), rows: Vec::new() };
    // Tested as constants, so that a program is compiled only for the numbers that it needs.
    if const { K::ORDER >= 2 } {
        sweeps = second_order(inputs, &fields, second)?;
    }
    if sweeps.gradients.is_empty() {
        sweeps.gradients = first(inputs)?;
    }
    let mut higher = const { K::ORDER >= 3 }.then(|| Higher::new(inputs.len(), &fields));

    let mut outputs: Vec<T> = Vec::new();
    for (result, start) in (0..sweeps.gradients.len()).step_by(1 + inputs.len()).enumerate() {
        let value = sweeps.gradients[start];
        for factors in &fields {
            for_each_entry(factors, |entry| {
                let derivative = match (entry, &mut higher) {
                    ([], _) => return outputs.push(value),
                    (&[i], _) => sweeps.gradients[start + 1 + i],
                    (&[i, j], _) if sweeps.rows[i].is_empty() => sweeps.rows[j][start + 1 + i],
                    (&[i, j], _) => sweeps.rows[i][start + 1 + j],
                    (_, Some(higher)) if const { K::ORDER >= 3 } => {
                        higher.get(program, inputs, result, entry)
                    }
                    _ => unreachable!("no field is above the kernel's order"),
                };
                outputs.push(reported(value, derivative));
            });
        }
    }
    Ok(outputs)
}

/// For each field of an `Output`, the numbers that each of its factors runs over.
fn fields<K: Looped>(starts: &[usize]) -> Vec<Vec<Range<usize>>> {
    let places = |factors: &&[Range<usize>]| {
        factors.iter().map(|factor| starts[factor.start]..starts[factor.end]).collect()
    };
    K::FIELDS.iter().map(places).collect()
}

/// The inputs that each number of an `Output` is a derivative in.
pub(super) fn entries<K: Looped>(starts: &[usize]) -> Vec<Vec<usize>> {
    let mut entries: Vec<Vec<usize>> = Vec::new();
    for factors in fields::<K>(starts) {
        for_each_entry(&factors, |entry| entries.push(entry.to_vec()));
    }
    entries
}

/// Visits each number of a field, the last index fastest, as its inputs in ascending order.
fn for_each_entry(factors: &[Range<usize>], mut visit: impl FnMut(&[usize])) {
    let mut entry = vec![0; factors.len()];
    for mut number in 0..factors.iter().map(Range::len).product() {
        for (input, factor) in entry.iter_mut().zip(factors).rev() {
            *input = factor.start + number % factor.len();
            number /= factor.len();
        }
        entry.sort_unstable();
        visit(&entry);
    }
}

struct Sweeps<T> {
    /// As in [`Gradients`].
    gradients: Vec<T>,
    /// Their derivatives in each input; none, if no field needs them.
    rows: Vec<Vec<T>>,
}

fn second_order<T: Real, const N: usize>(
    inputs: &[T],
    fields: &[Vec<Range<usize>>],
    gradients: impl Fn(&[Tangent<'static, T, N>]) -> Gradients<Tangent<'static, T, N>>,
) -> Result<Sweeps<T>, Stop> {
    let pairs = fields.iter().filter(|factors| factors.len() == 2);
    let shorter = pairs.filter_map(|factors| factors.iter().min_by_key(|factor| factor.len()));
    let mut sweeps = Sweeps { gradients: Vec::new(), rows: vec![Vec::new(); inputs.len()] };
    for rows in distinct(shorter.cloned().flatten()).chunks(N) {
        let numbers = gradients(&moving(inputs, rows))?;
        sweeps.gradients = numbers.iter().map(|number| number.value()).collect();
        for (direction, &row) in rows.iter().enumerate() {
            sweeps.rows[row] = numbers.iter().map(|n| n.derivatives()[direction]).collect();
        }
    }
    Ok(sweeps)
}

/// The derivatives above order 2, each run made when it is first needed.
struct Higher<T> {
    /// The inputs and order of one run that serves them all, unless most of it would be wasted.
    shared: Option<(Vec<usize>, usize)>,
    runs: BTreeMap<(Vec<usize>, usize), Vec<Derivatives<T>>>,
}

impl<T: Real> Higher<T> {
    fn new(input_count: usize, fields: &[Vec<Range<usize>>]) -> Self {
        let high = fields.iter().filter(|factors| factors.len() > 2);
        let varied = distinct(high.clone().flatten().cloned().flatten());
        let order = high.clone().map(Vec::len).max().unwrap_or(0);
        let wanted: usize = high.map(|f| f.iter().map(Range::len).product::<usize>()).sum();
        let is_shared = binomial(varied.len() + order, order)
            <= (8 * (wanted + input_count)) as f64
            && binomial(2 * varied.len() + order, order) <= MAX_SHARED_PRODUCTS;
        Self { shared: is_shared.then_some((varied, order)), runs: BTreeMap::new() }
    }

    fn get(&mut self, program: &impl Program, inputs: &[T], result: usize, entry: &[usize]) -> T {
        let own = || (distinct(entry.iter().copied()), entry.len());
        let key = self.shared.clone().unwrap_or_else(own);
        let local: Vec<usize> = entry.iter().map(|i| key.0.partition_point(|v| v < i)).collect();
        let run = self.runs.entry(key).or_insert_with_key(|(varied, order)| {
            let point: Vec<T> = varied.iter().map(|&input| inputs[input]).collect();
            all_derivatives(&point, *order, |moving| {
                let mut all: Vec<_> = inputs.iter().copied().map(Taylor::constant).collect();
                varied.iter().zip(moving).for_each(|(&input, &number)| all[input] = number);
                program.values(&all).expect("it has got through at order 1")
            })
        });
        run[result].get(&local).expect("the run has the entry's inputs and order")
    }
}

fn distinct(inputs: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut inputs: Vec<usize> = inputs.collect();
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}
