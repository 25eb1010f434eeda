//! Central differences at a ladder of steps, extrapolated to a step of zero by Richardson's method.

#[cfg(not(feature = "std"))]
use crate::float::Float;
use crate::heap::{Vec, vec};

/// The largest step is 2 to minus this, times the input's scale.
pub(super) const COARSEST: i32 = 3;

/// How many halvings below that the ladder starts, for an input that is as large as its scale.
const RUNGS: i32 = 18;

/// How many powers of the step's square are cancelled.
const EXTRAPOLATIONS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// An input below this counts as this large.
pub(super) const LEAST_SCALE: f64 = 0.01;

/// Long steps have settled if their error is below this share of the derivative.
const SETTLED: f64 = 1e-2;

/// The size that an input's steps are relative to.
pub(super) fn scale(input: f64) -> f64 {
    input.abs().max(LEAST_SCALE)
}

/// The derivative of `f` in `inputs` at `point`; NaN if `f` is not finite round it.
pub(super) fn estimate(mut f: impl FnMut(&[f64]) -> f64, point: &[f64], inputs: &[usize]) -> f64 {
    // A tiny input may be that close to a singularity.
    let closeness =
        inputs.iter().map(|&k| point[k]).filter(|&x| x != 0.0).map(|x| scale(x) / x.abs());
    let extra = closeness.fold(1.0, f64::max).log2().min(200.0) as i32;
    let mut best = Estimate { value: f64::NAN, error: f64::INFINITY };
    let mut finer: Vec<f64> = Vec::new();
    for rung in (COARSEST..=COARSEST + RUNGS + extra).rev() {
        let steps: Vec<(usize, f64)> =
            inputs.iter().map(|&k| (k, scale(point[k]) * 0.5_f64.powi(rung))).collect();
        let Estimate { value, error: rounding } = quotient(&mut f, point, &steps);
        let mut row = vec![value];
        for (column, &fine) in finer.iter().enumerate().take(EXTRAPOLATIONS) {
            let coarse = row[column];
            let value = fine + (fine - coarse) / (4.0_f64.powi(column as i32 + 1) - 1.0);
            let amplified = rounding * 2.0_f64.powi(((column + 1) * inputs.len()) as i32);
            let error = (value - coarse).abs() + amplified;
            // Long steps can agree by passing over a narrow feature, so they must bear short ones out.
            let is_borne_out =
                best.value.is_nan() || (value - best.value).abs() <= 30.0 * best.error;
            if error < best.error && is_borne_out {
                best = Estimate { value, error };
            }
            row.push(value);
        }
        finer = row;
    }
    best.value
}

/// The same from the longest steps that settle, and so blind to whatever lies close to `point`.
/// The ladder starts at the rung `coarsest`, and `floor` is the least size of a derivative. With the
/// estimate comes the rung on which it settled.
pub(super) fn from_afar(
    mut f: impl FnMut(&[f64]) -> f64,
    point: &[f64],
    inputs: &[usize],
    coarsest: i32,
    floor: f64,
) -> Option<(Estimate, i32)> {
    let (mut best, mut coarser) = (None::<(Estimate, i32)>, Vec::<f64>::new());
    for rung in coarsest..=COARSEST + RUNGS {
        let steps: Vec<(usize, f64)> =
            inputs.iter().map(|&k| (k, scale(point[k]) * 0.5_f64.powi(rung))).collect();
        let Estimate { value, error: rounding } = quotient(&mut f, point, &steps);
        let (mut row, mut own) = (vec![value], Estimate { value, error: f64::INFINITY });
        for (column, &coarse) in coarser.iter().enumerate().take(EXTRAPOLATIONS) {
            let fine = row[column];
            let value = fine + (fine - coarse) / (4.0_f64.powi(column as i32 + 1) - 1.0);
            let error = (value - coarse).abs() + 2.0 * rounding;
            if error < own.error {
                own = Estimate { value, error };
            }
            row.push(value);
        }
        match best {
            Some((best, _)) if own.error >= best.error => break,
            Some((_, first)) => best = Some((own, first)),
            None if own.error > SETTLED * own.value.abs().max(floor) || own.error.is_infinite() => {
            }
            None => best = Some((own, rung)),
        }
        coarser = row;
    }
    best
}

/// The same by plain central differences, such as `(f(x + h) - 2 f(x) + f(x - h)) / h²`.
pub(super) fn by_bumps(
    mut f: impl FnMut(&[f64]) -> f64,
    point: &[f64],
    inputs: &[usize],
    bumps: &[f64],
) -> f64 {
    // Two differences by half a bump make a second difference by a whole one.
    let steps = inputs
        .chunk_by(|a, b| a == b)
        .flat_map(|run| run.chunks(2))
        .flat_map(|pair| pair.iter().map(|&input| (input, bumps[input] / pair.len() as f64)));
    quotient(&mut f, point, &steps.collect::<Vec<(usize, f64)>>()).value
}

/// One central difference in each input by its step, with the error that rounding alone gives it.
fn quotient(f: &mut impl FnMut(&[f64]) -> f64, point: &[f64], steps: &[(usize, f64)]) -> Estimate {
    let Some((&(input, step), rest)) = steps.split_first() else {
        let value = f(point);
        return Estimate { value, error: 4.0 * f64::EPSILON * value.abs() };
    };
    let (mut above, mut below) = (point.to_vec(), point.to_vec());
    above[input] += step;
    below[input] -= step;
    let width = above[input] - below[input];
    let (above, below) = (quotient(f, &above, rest), quotient(f, &below, rest));
    Estimate {
        value: (above.value - below.value) / width,
        error: (above.error + below.error) / width,
    }
}
