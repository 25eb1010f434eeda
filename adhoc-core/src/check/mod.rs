//! Compares derivatives with finite differences, and reports the worst.
//!
//! Each derivative is compared with a difference of the highest one below it that is known, so
//! accuracy does not fall with the order. Inputs move by up to an eighth of their size for each
//! order that is missing, and an input below 0.01 counts as that large.
//!
//! Inside a guard such as `if x.abs() < 1e-8 { limit }`, the comparison is with the formula on both
//! sides of it. To get clear of one, an input within 0.00125 of zero may move by 0.01.

mod report;

mod estimate;

mod guard;

use alloc::collections::BTreeMap;

pub use report::{Comparison, Report};

use crate::heap::{String, Vec, format, vec};
use crate::kernel::Kernel;
use crate::real::{Taylor, derivatives};
use estimate::{by_bumps, estimate, scale};
use guard::Line;

/// A derivative is resolved down to this share of what the lower ones would lead one to expect.
const RESOLUTION: f64 = 1e-6;

/// An error above this is no fault of the differences.
const WRONG: f64 = 1e-4;

/// Checks every derivative of generic code at `point`, up to `order`.
///
/// # Panics
///
/// If `order` is 0 or `point` is empty, and as [`derivatives`] does.
pub fn generic(
    f: impl for<'a> FnMut(&[Taylor<'a>]) -> Taylor<'a>,
    point: &[f64],
    order: usize,
) -> Report {
    of_generic(f, point, order, None)
}

/// Checks every derivative that an annotated function's `eval` gives at `point`.
///
/// `point` has a number for each of [`Kernel::INPUTS`], and `eval` passes them on. For a function
/// with several results, it picks the `Output` of one.
///
/// # Panics
///
/// If `point` has another length, or if an input is a slice: give [`generic`] that function's `apply`.
pub fn annotated<K: Kernel>(eval: impl FnMut(&[f64]) -> K::Output, point: &[f64]) -> Report {
    of_kernel::<K>(eval, point, None)
}

/// As [`annotated`], but against the values alone, with each input moved up and down by its bump.
///
/// Bumps of the size that a desk uses reach across the kinks of a tree or a simulation. So they
/// show what those add to a Greek, which neither the code's derivatives nor small steps have.
///
/// # Panics
///
/// As [`annotated`] does, and unless each input has a positive bump.
pub fn bumped<K: Kernel>(
    eval: impl FnMut(&[f64]) -> K::Output,
    point: &[f64],
    bumps: &[f64],
) -> Report {
    of_kernel::<K>(eval, point, Some(bumps))
}

/// [`bumped`] for generic code, up to `order`.
///
/// # Panics
///
/// As [`generic`] does, and unless each input has a positive bump.
pub fn generic_bumped(
    f: impl for<'a> FnMut(&[Taylor<'a>]) -> Taylor<'a>,
    point: &[f64],
    order: usize,
    bumps: &[f64],
) -> Report {
    of_generic(f, point, order, Some(bumps))
}

fn of_generic(
    mut f: impl for<'a> FnMut(&[Taylor<'a>]) -> Taylor<'a>,
    point: &[f64],
    order: usize,
    bumps: Option<&[f64]>,
) -> Report {
    assert!(order > 0 && !point.is_empty(), "there is no derivative to check");
    let all = derivatives(&mut f, point, order);
    let entries: Vec<Vec<usize>> = all.iter().map(|(inputs, _)| inputs.to_vec()).collect();
    let name = |position: usize| {
        let inputs = entries[position].iter().map(|input| format!("_x[{input}]"));
        format!("d{}", inputs.collect::<String>())
    };
    let numbers = |at: &[f64]| derivatives(&mut f, at, order).iter().map(|(_, x)| x).collect();
    compare(numbers, point, bumps, &entries, name)
}

fn of_kernel<K: Kernel>(
    mut eval: impl FnMut(&[f64]) -> K::Output,
    point: &[f64],
    bumps: Option<&[f64]>,
) -> Report {
    assert!(
        !K::HAS_SLICES,
        "an input of `{}` is a slice; use `check::generic` on `apply`",
        K::NAME
    );
    assert!(
        point.len() == K::INPUTS.len(),
        "the point has {} numbers, but the inputs of `{}` are {:?}",
        point.len(),
        K::NAME,
        K::INPUTS
    );
    let entry = |inputs: &&[u16]| inputs.iter().map(|&input| usize::from(input)).collect();
    let entries: Vec<Vec<usize>> = K::DERIVATIVES.iter().map(entry).collect();
    compare(
        |at| K::numbers(&eval(at)),
        point,
        bumps,
        &entries,
        |position| K::OUTPUTS[position].into(),
    )
}

/// `numbers` gives the derivative in each of `entries`, the first of which is the value.
fn compare(
    mut numbers: impl FnMut(&[f64]) -> Vec<f64>,
    point: &[f64],
    bumps: Option<&[f64]>,
    entries: &[Vec<usize>],
    name: impl Fn(usize) -> String,
) -> Report {
    let fits = |bumps: &[f64]| {
        bumps.len() == point.len() && bumps.iter().all(|bump| *bump > 0.0 && bump.is_finite())
    };
    assert!(bumps.is_none_or(fits), "each of the {} inputs needs a positive bump", point.len());
    let here = numbers(point);
    let mut seen: BTreeMap<Vec<u64>, Vec<f64>> = BTreeMap::new();
    let mut is_wrong = vec![false; entries.len()];
    let comparison = |position: usize| {
        // Each lower derivative, with the inputs that it still has to be differenced in.
        let lower: Vec<(usize, Vec<usize>)> = (0..entries.len())
            .filter_map(|k| Some((k, remainder(&entries[position], &entries[k])?)))
            .collect();
        let (nearest, rest) =
            lower.iter().min_by_key(|(_, rest)| rest.len()).expect("the value is below any");
        let mut sample = |at: &[f64], position: usize| {
            let key = at.iter().map(|x| x.to_bits()).collect();
            seen.entry(key).or_insert_with(|| numbers(at))[position]
        };
        let sizes = lower.iter().map(|(k, rest)| {
            here[*k].abs() / rest.iter().map(|&input| scale(point[input])).product::<f64>()
        });
        let floor = RESOLUTION * sizes.fold(0.0, f64::max);
        let through_guard = |run: &[usize]| {
            let nearest_without = |times: usize| {
                let has = |rest: &[usize]| rest.iter().filter(|&&k| k == run[0]).count() >= times;
                let all = lower.iter().map(|(k, rest)| (*k, &rest[..]));
                all.filter(|(_, rest)| has(rest)).min_by_key(|(_, rest)| rest.len())
            };
            let (lower, base) = (nearest_without(1)?, nearest_without(run.len())?);
            let is_known = is_wrong[base.0] || is_wrong[lower.0];
            let line = Line { point, input: run[0], position, lower, base, is_known };
            line.through_guard(&mut sample, floor)
        };
        let difference = match bumps {
            Some(bumps) => by_bumps(|at| sample(at, 0), point, &entries[position], bumps),
            None => (entries[position].chunk_by(|a, b| a == b).find_map(through_guard))
                .unwrap_or_else(|| estimate(|at| sample(at, *nearest), point, rest)),
        };
        let comparison = Comparison::new(name(position), here[position], difference, floor);
        is_wrong[position] = comparison.error > WRONG;
        comparison
    };
    Report::new((1..entries.len()).map(comparison).collect())
}

/// What `whole` has beyond `part`, if it has all of that and more.
fn remainder(whole: &[usize], part: &[usize]) -> Option<Vec<usize>> {
    let mut rest = whole.to_vec();
    for input in part {
        rest.remove(rest.iter().position(|other| other == input)?);
    }
    (!rest.is_empty()).then_some(rest)
}
