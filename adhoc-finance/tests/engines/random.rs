use adhoc::prelude::*;
use adhoc_finance::random::{Philox, Random, Sobol};

fn draws(source: &impl Random, replicate: u32, path: u32, steps: usize) -> Vec<f64> {
    let mut normals = vec![0.0; steps];
    source.normals(steps, 1).unwrap()(replicate, path, &mut normals);
    normals
}

#[test]
fn a_philox_path_is_that_stretch_of_the_stream() {
    let mut stream = rand_philox::Philox::new([5, 0], 7 << 64 | 4_000_000_000 << 32);
    for normal in draws(&Philox(5), 7, 4_000_000_000, 75) {
        assert_eq!((norm_cdf(normal) * 2.0_f64.powi(32)) as u32, stream.next_u32());
    }
}

#[test]
fn the_ends_of_sobol_paths_fill_every_stratum() {
    for (replicate, first) in [(0, 0_u32), (3, 1 << 31)] {
        let end = |path| draws(&Sobol(9), replicate, first + path, 9).iter().sum::<f64>() / 3.0;
        let mut strata: Vec<u32> =
            (0..32).map(|path| (norm_cdf(end(path)) * 32.0) as u32).collect();
        strata.sort_unstable();
        assert_eq!(strata, (0..32).collect::<Vec<u32>>());
    }
    assert_ne!(draws(&Sobol(9), 0, 0, 9), draws(&Sobol(9), 1, 0, 9));
}
