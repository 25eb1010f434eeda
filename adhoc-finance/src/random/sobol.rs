//! Low-discrepancy draws.

use sobol::params::JoeKuoD6;

use super::bridge::Bridge;
use super::{Philox, Random, to_normals};
use crate::Error;
use crate::error::require;

/// The dimensions in Joe and Kuo's shorter table, and in their whole one.
const DIMENSIONS: [usize; 2] = [1000, 21_201];

/// Sobol's sequence with Joe and Kuo's direction numbers, through a Brownian bridge.
///
/// Each replicate has a random digital shift of its own, from this seed. A power of two of paths in
/// each is best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sobol(pub u64);

impl Random for Sobol {
    fn normals(
        &self,
        steps: usize,
        factors: usize,
    ) -> Result<impl Fn(u32, u32, &mut [f64]) + Sync, Error> {
        let (directions, bridge) =
            (Directions::new(steps.saturating_mul(factors))?, Bridge::new(steps));
        Ok(move |replicate: u32, path: u32, normals: &mut [f64]| {
            let mut words = Philox(self.0).words(replicate, 0, normals.len());
            directions.add_point(path, &mut words);
            to_normals(&words, normals);
            (0..factors).for_each(|factor| bridge.build(&mut normals[factor..], factors));
        })
    }
}

/// By bit and dimension.
struct Directions([Vec<u32>; 32]);

impl Directions {
    fn new(dimensions: usize) -> Result<Self, Error> {
        let range = format!("from 1 to {}", DIMENSIONS[1]);
        require(
            (1..=DIMENSIONS[1]).contains(&dimensions),
            "Sobol's steps times factors",
            &range,
            dimensions as f64,
        )?;
        let table =
            if dimensions <= DIMENSIONS[0] { JoeKuoD6::standard() } else { JoeKuoD6::extended() };
        let numbers = sobol::Sobol::<u32>::init_direction_vals(dimensions, 32, &table);
        Ok(Self(std::array::from_fn(|bit| {
            numbers.iter().map(|dimension| dimension[bit]).collect()
        })))
    }

    /// A point is the exclusive or of the directions at the bits of its number's Gray code.
    fn add_point(&self, number: u32, words: &mut [u32]) {
        let code = number ^ (number >> 1);
        for bit in (0..32).filter(|bit| code >> bit & 1 == 1) {
            words.iter_mut().zip(&self.0[bit]).for_each(|(word, direction)| *word ^= direction);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(directions: &Directions, number: u32) -> Vec<u32> {
        let mut words = vec![0; directions.0[0].len()];
        directions.add_point(number, &mut words);
        words
    }

    #[test]
    fn points_are_those_of_scipy() {
        // From `scipy.stats.qmc.Sobol(1200, scramble=False)`, times 2³².
        let directions = Directions::new(1200).unwrap();
        for (number, expected) in [
            (5, [3758096384, 3758096384, 536870912, 3758096384, 536870912]),
            (1000, [943718400, 415236096, 2227175424, 4164943872, 2873098240]),
            (123457, [2261286912, 2932375552, 3467149312, 549486592, 4170547200]),
        ] {
            assert_eq!(
                [0, 1, 2, 359, 1199].map(|dimension| point(&directions, number)[dimension]),
                expected
            );
        }
    }

    #[test]
    fn a_skip_lands_where_stepping_does() {
        let directions = Directions::new(40).unwrap();
        let stepped = sobol::Sobol::<u32>::new(40, &JoeKuoD6::minimal());
        for (number, expected) in (0..70_000).zip(stepped).step_by(997) {
            assert_eq!(point(&directions, number), expected);
        }
    }
}
