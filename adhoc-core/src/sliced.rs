//! Batches of a function with a list among its inputs, whose outputs are counted at run time.
//!
//! Rows may differ in the lengths of their lists. Each is then padded to the longest.

use core::ops::Range;

use crate::batch::Floats;
use crate::heap::{Vec, vec};
use crate::looped::Looped;
use crate::real::Real;
use crate::threads;
use crate::typenum::Unsigned;

/// The length of each list, and the outputs unless the row has failed.
pub type Sized = (Vec<usize>, Option<Vec<f64>>);

/// Each lane of a slice.
pub fn lanes<T: Real>(numbers: &[T]) -> Vec<Vec<f64>> {
    (0..T::LANES)
        .map(|lane| numbers.iter().map(|&number| T::lane(number, lane)).collect())
        .collect()
}

/// The lengths, and each output's column in turn. `least` are the lengths if there are no rows.
pub fn columns<K: Looped>(
    (count, row): (usize, impl FnMut(usize) -> Sized),
    least: &[usize],
) -> (Vec<usize>, Vec<Vec<f64>>) {
    transposed::<K>((0..count).map(row).collect(), least)
}

/// [`columns`] on rayon's threads.
pub fn par_columns<K: Looped>(
    (count, row): (usize, impl Fn(usize) -> Sized + Sync + Send),
    least: &[usize],
) -> (Vec<usize>, Vec<Vec<f64>>) {
    transposed::<K>(threads::map(count, row), least)
}

/// The lengths, and the weighted sum of each output in turn.
pub fn sum<K: Looped>(
    (count, mut row): (usize, impl FnMut(usize) -> Sized),
    weights: Floats<'_>,
    least: &[usize],
) -> (Vec<usize>, Vec<f64>) {
    sum_halves::<K>(0..count, least, &mut |number| weighted::<K>(row(number), weights.at(number)))
}

/// [`sum`] on rayon's threads, with the same bits.
pub fn par_sum<K: Looped>(
    (count, row): (usize, impl Fn(usize) -> Sized + Sync),
    weights: Floats<'_>,
    least: &[usize],
) -> (Vec<usize>, Vec<f64>) {
    par_sum_halves::<K>(0..count, least, &|number| weighted::<K>(row(number), weights.at(number)))
}

type Totals = (Vec<usize>, Vec<f64>);

fn longest(a: &[usize], b: &[usize]) -> Vec<usize> {
    a.iter().zip(b).map(|(a, b)| *a.max(b)).collect()
}

/// The length of each index of each field of each result.
fn dimensions<K: Looped>(lengths: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    let length = move |inputs: &Range<usize>| match K::PLACES[inputs.start] {
        Some(_) => inputs.len(),
        None => lengths[K::PLACES[..inputs.start].iter().filter(|place| place.is_none()).count()],
    };
    let fields = K::FIELDS.iter().cycle().take(K::FIELDS.len() * K::Results::USIZE);
    fields.map(move |factors| factors.iter().map(length).collect())
}

fn constant<K: Looped>(lengths: &[usize], number: f64) -> Vec<f64> {
    vec![number; dimensions::<K>(lengths).map(|field| field.iter().product::<usize>()).sum()]
}

/// `numbers`, with `padding` wherever only the `longer` lists have an output.
fn padded<K: Looped>((lengths, numbers): Totals, longer: &[usize], padding: f64) -> Vec<f64> {
    if lengths == longer {
        return numbers;
    }
    let (mut numbers, mut all) = (numbers.into_iter(), Vec::new());
    for (own, field) in dimensions::<K>(&lengths).zip(dimensions::<K>(longer)) {
        all.extend((0..field.iter().product()).map(|mut position: usize| {
            let is_own = own.iter().zip(&field).rev().all(|(own, length)| {
                let index = position % length;
                position /= length;
                index < *own
            });
            is_own.then(|| numbers.next()).flatten().unwrap_or(padding)
        }));
    }
    all
}

fn transposed<K: Looped>(rows: Vec<Sized>, least: &[usize]) -> (Vec<usize>, Vec<Vec<f64>>) {
    let lengths = rows.iter().fold(least.to_vec(), |most, row| longest(&most, &row.0));
    let blank = constant::<K>(&lengths, f64::NAN);
    let pad = |(own, numbers): Sized| {
        numbers.map_or_else(
            || blank.clone(),
            |numbers| padded::<K>((own, numbers), &lengths, f64::NAN),
        )
    };
    let rows: Vec<Vec<f64>> = rows.into_iter().map(pad).collect();
    let columns =
        (0..blank.len()).map(|output| rows.iter().map(|row| row[output]).collect()).collect();
    (lengths, columns)
}

fn weighted<K: Looped>((lengths, numbers): Sized, weight: f64) -> Totals {
    let numbers = numbers.unwrap_or_else(|| constant::<K>(&lengths, f64::NAN));
    (lengths, numbers.into_iter().map(|number| weight * number).collect())
}

fn sum_halves<K: Looped>(
    rows: Range<usize>,
    least: &[usize],
    row: &mut dyn FnMut(usize) -> Totals,
) -> Totals {
    match halves(&rows) {
        Some([first, second]) => {
            add::<K>((sum_halves::<K>(first, least, row), sum_halves::<K>(second, least, row)))
        }
        None => rows.map(row).next().unwrap_or_else(|| (least.to_vec(), constant::<K>(least, 0.0))),
    }
}

fn par_sum_halves<K: Looped>(
    rows: Range<usize>,
    least: &[usize],
    mut row: &(dyn Fn(usize) -> Totals + Sync),
) -> Totals {
    match halves(&rows) {
        Some([first, second]) => add::<K>(threads::join(
            || par_sum_halves::<K>(first, least, row),
            || par_sum_halves::<K>(second, least, row),
        )),
        None => sum_halves::<K>(rows, least, &mut row),
    }
}

fn halves(rows: &Range<usize>) -> Option<[Range<usize>; 2]> {
    let middle = rows.start.midpoint(rows.end);
    (rows.len() > 1).then_some([rows.start..middle, middle..rows.end])
}

fn add<K: Looped>((first, second): (Totals, Totals)) -> Totals {
    let lengths = longest(&first.0, &second.0);
    let [first, second] = [first, second].map(|totals| padded::<K>(totals, &lengths, 0.0));
    (lengths, first.into_iter().zip(second).map(|(a, b)| a + b).collect())
}
