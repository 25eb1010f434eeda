//! Seeded arguments.

use std::iter::successors;

/// The size of each sweep.
const COUNT: usize = if cfg!(debug_assertions) { 10_000 } else { 1_000_000 };

/// Knuth's 64-bit congruential generator, with the strong high bits folded onto the weak low ones.
fn random_bits(seed: u64) -> impl Iterator<Item = u64> {
    let next = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1));
    successors(Some(seed), next).skip(2).map(|state| state ^ (state >> 32)).take(COUNT)
}

/// Evenly distributed between `low` and `high`.
pub fn uniform(low: f64, high: f64) -> Vec<f64> {
    random_bits(low.to_bits() ^ high.to_bits().rotate_left(17))
        .map(|bits| low + (high - low) * (bits as f64 / u64::MAX as f64))
        .collect()
}

/// Evenly distributed over the doubles between positive `low` and `high`: each binade weighs the same.
pub fn by_binade(low: f64, high: f64) -> Vec<f64> {
    let (low, high) = (low.to_bits(), high.to_bits());
    random_bits(low ^ high).map(|bits| f64::from_bits(low + bits % (high - low))).collect()
}

/// On both sides of `centre`, at distances of every size from 1e-17 to 0.5.
pub fn around(centre: f64) -> Vec<f64> {
    let distances = by_binade(1e-17, 0.5).into_iter().zip([1.0, -1.0].into_iter().cycle());
    distances.map(|(distance, side)| centre + side * distance).collect()
}

/// Any bit pattern.
pub fn anything(seed: u64) -> Vec<f64> {
    random_bits(seed).map(f64::from_bits).collect()
}

/// Both signs of the values at which functions change their behaviour, and of their neighbours.
pub fn landmarks() -> Vec<f64> {
    let small = [0.0, 1e-310, f64::MIN_POSITIVE, 1e-160, 0.025, 0.5, 0.75, 0.975, 1.0, 2.0, 3.0];
    let cutoffs = [27.45, 38.82, f64::MAX.ln(), 745.1332191019411, 1075.0, 1418.0];
    let large = [2_f64.powi(52), 2_f64.powi(53), 1e19, 1e160, f64::INFINITY, f64::NAN];
    [&small[..], &cutoffs, &large]
        .concat()
        .into_iter()
        .flat_map(|x| [x.next_down(), x, x.next_up()])
        .flat_map(|x| [x, -x])
        .collect()
}
