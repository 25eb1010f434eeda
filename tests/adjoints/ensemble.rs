use std::sync::atomic::{AtomicU64, Ordering};

use adhoc::ensemble::{Ensemble, MergeError, Paths, Run};
use adhoc::prelude::*;

use crate::check::assert_near;

/// So many outputs, each with a branch that differs between lanes.
struct Waves(usize);

fn shock(path: u64) -> f64 {
    (path as f64 * 0.618).fract() * 4.0 - 2.0
}

impl Waves {
    fn outputs_at<T: Real>(&self, shared: &[T], shock: T) -> Vec<T> {
        let level = (shared[0] * shock).exp() + shared[2];
        let output = |k: usize| (level * (k + 1) as f64 - shared[1]).max(T::from(0.0)).powi(3);
        (0..self.0).map(output).collect()
    }
}

impl Ensemble for Waves {
    fn outputs(&self) -> usize {
        self.0
    }

    fn set_up<T: Real>(&self, x: &[T]) -> Vec<T> {
        vec![x[0].sqrt() * x[1], x[2] * x[0], T::from(0.25)]
    }

    fn path<T: Real>(&self, shared: &[T], paths: Paths<'_>) -> Vec<T> {
        self.outputs_at(shared, paths.constant(|lane| shock(paths.numbers()[lane])))
    }
}

const POINT: [f64; 3] = [0.8, 0.5, 1.6];

#[test]
fn means_are_those_of_one_long_computation() {
    for (waves, paths) in [(Waves(1), 203), (Waves(3), 70), (Waves(2), 1)] {
        for (output, is_simd, order) in (0..waves.0 * 6).map(|k| (k / 6, k % 2 == 0, k % 3)) {
            let expected = adhoc::derivatives(
                |x| {
                    let each = (0..paths)
                        .map(|path| waves.outputs_at(&waves.set_up(x), shock(path).into())[output]);
                    each.reduce(|a, b| a + b).unwrap() / paths as f64
                },
                &POINT,
                2,
            );
            let means = Run::new(paths).order(order).simd(is_simd).means(&waves, &POINT);
            assert_near(means.values[output], expected.value(), "value");
            assert_eq!(
                (means.gradients.is_empty(), means.hessians.is_empty()),
                (order < 1, order < 2)
            );
            for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
                means
                    .gradients
                    .get(output)
                    .iter()
                    .for_each(|g| assert_near(g[i], expected.get(&[i]).unwrap(), "gradient"));
                means
                    .hessians
                    .get(output)
                    .iter()
                    .for_each(|h| assert_near(h[i][j], expected.get(&[i, j]).unwrap(), "Hessian"));
            }
        }
    }
}

#[test]
fn no_bit_depends_on_the_threads() {
    let run = Run::new(1400).order(2);
    let alone = run.parallel(false).means(&Waves(2), &POINT);
    for threads in [1, 2, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| run.means(&Waves(2), &POINT)), alone);
    }
}

#[test]
fn nor_on_how_the_blocks_are_split() {
    let run = Run::new(700);
    let (whole, blocks) = (run.means(&Waves(1), &POINT), run.blocks());
    for (a, b) in (0..=blocks).flat_map(|a| (a..=blocks).map(move |b| (a, b))) {
        let [first, mut middle, last] =
            [0..a, a..b, b..blocks].map(|range| run.partial(&Waves(1), &POINT, range));
        middle.merge(&last).unwrap();
        middle.merge(&first).unwrap();
        assert_eq!(middle.means(&Waves(1)).unwrap(), whole);
    }
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    let run = Run::new(640);
    let mut part = run.partial(&Waves(1), &POINT, 0..4);
    assert_eq!(
        part.merge(&run.partial(&Waves(1), &POINT, 5..7)),
        Err(MergeError::Apart(0..4, 5..7))
    );
    assert_eq!(part.merge(&part.clone()), Err(MergeError::Apart(0..4, 0..4)));
    assert_eq!(part.merge(&run.partial(&Waves(2), &POINT, 4..7)), Err(MergeError::Different));
    assert_eq!(part.merge(&run.partial(&Waves(1), &[1.0; 3], 4..7)), Err(MergeError::Different));
    assert_eq!(
        part.merge(&run.simd(false).partial(&Waves(1), &POINT, 4..7)),
        Err(MergeError::Different)
    );
    assert_eq!(part.means(&Waves(1)), Err(MergeError::Incomplete(0..4, 10)));
    assert_eq!(run.partial(&Waves(1), &POINT, 0..10).means(&Waves(2)), Err(MergeError::Different));
}

#[test]
fn progress_counts_every_path() {
    let done = AtomicU64::new(0);
    Run::new(1000)
        .progress(&|paths| _ = done.fetch_add(paths, Ordering::Relaxed))
        .means(&Waves(1), &POINT);
    assert_eq!(done.into_inner(), 1000);
}
