//! What the large examples and the benchmarks share: timing, and draws that are made before it.
#![allow(dead_code, reason = "each example uses a part")]

pub mod grid;
pub mod local_vol;

use std::hint::black_box;
use std::time::Instant;

use adhoc_finance::Error;
use adhoc_finance::random::Random;

/// The replicates of each simulation.
pub const REPLICATES: u32 = 16;

/// `full`, or `reduced` in a build that is not optimised, which is some fifty times slower.
pub fn size<T>(full: T, reduced: T) -> T {
    if cfg!(debug_assertions) {
        eprintln!(
            "This build is not optimised, so the problem is smaller and its timings mean nothing. Add --release."
        );
        reduced
    } else {
        full
    }
}

/// What `run` gives, and the fewest seconds that it took in half a second of repeats.
pub fn timed<T>(mut run: impl FnMut() -> T) -> (T, f64) {
    let (first, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let start = Instant::now();
        let result = black_box(run());
        best = best.min(start.elapsed().as_secs_f64());
        if first.elapsed().as_secs_f64() > 0.5 {
            return (result, best);
        }
    }
}

/// Bytes in the unit that suits them.
pub fn memory(bytes: usize) -> String {
    if bytes < 1_000_000 {
        format!("{:.0} kB", bytes as f64 / 1e3)
    } else {
        format!("{:.1} MB", bytes as f64 / 1e6)
    }
}

/// The draws of another source, by path.
pub struct Stored(pub Vec<Vec<f64>>);

impl Stored {
    pub fn new(source: impl Random, paths: u32, steps: usize) -> Result<Self, Error> {
        let (normals, each) = (source.normals(steps, 1)?, paths / REPLICATES);
        let mut draws = vec![vec![0.0; steps]; paths as usize];
        (0..).zip(&mut draws).for_each(|(path, draws)| normals(path / each, path % each, draws));
        Ok(Self(draws))
    }
}

impl Random for &Stored {
    fn normals(&self, _: usize, _: usize) -> Result<impl Fn(u32, u32, &mut [f64]) + Sync, Error> {
        let each = self.0.len() as u32 / REPLICATES;
        Ok(move |replicate: u32, path: u32, normals: &mut [f64]| {
            normals.copy_from_slice(&self.0[(replicate * each + path) as usize]);
        })
    }
}
