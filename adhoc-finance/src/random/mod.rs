//! Normal draws, for any path without those before it.

mod philox;

mod sobol;

mod bridge;

use adhoc::Lanes;

pub use self::philox::Philox;
pub use self::sobol::Sobol;
use crate::Error;

/// A source of paths. Its replicates are independent of each other.
pub trait Random: Sync {
    /// A function of a replicate and a path in it, which fills a slice with standard normal
    /// increments: so many `factors` for each of so many `steps`, step by step.
    ///
    /// # Errors
    ///
    /// If it has too few dimensions.
    fn normals(
        &self,
        steps: usize,
        factors: usize,
    ) -> Result<impl Fn(u32, u32, &mut [f64]) + Sync, Error>;
}

/// Takes each word as the middle of one of 2³² equal chances. No draw is beyond 6.4.
fn to_normals(words: &[u32], normals: &mut [f64]) {
    const WIDTH: usize = 32;
    for (words, normals) in words.chunks(WIDTH).zip(normals.chunks_mut(WIDTH)) {
        let mut chances = [0.5; WIDTH];
        chances
            .iter_mut()
            .zip(words)
            .for_each(|(chance, &word)| *chance = (f64::from(word) + 0.5) / 2.0_f64.powi(32));
        normals.copy_from_slice(&adhoc::norm_inv(Lanes(chances)).0[..normals.len()]);
    }
}
