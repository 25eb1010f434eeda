//! Averages over independent paths, with their derivatives, in memory that does not grow with them.
//!
//! Each path is taped, swept back to the results of a shared set-up, and rewound. The set-up is
//! taped and swept once, at the end. Paths are added up in blocks, and blocks in a fixed tree, so no
//! bit depends on the number of threads, or on how the blocks were split between runs.

mod block;

mod partial;

use std::ops::Range;

pub use partial::{MergeError, Partial};

use crate::real::Real;
use crate::simd::SimdLevel;
use block::Plan;

/// The paths in a block.
pub const BLOCK: u64 = 64;

/// What is averaged.
pub trait Ensemble: Sync {
    /// How many numbers a path gives.
    fn outputs(&self) -> usize;
    /// What all paths share.
    fn set_up<T: Real>(&self, inputs: &[T]) -> Vec<T>;
    /// The outputs of the path of each lane. They must depend only on `shared` and on its number.
    fn path<T: Real>(&self, shared: &[T], paths: Paths<'_>) -> Vec<T>;
}

/// The paths that are run together, one in each lane of a number.
#[derive(Clone, Copy, Debug)]
pub struct Paths<'a>(&'a [u64]);

impl Paths<'_> {
    /// The number of the path in each lane.
    pub fn numbers(&self) -> &[u64] {
        self.0
    }

    /// A constant with this value in each lane, such as a random draw.
    #[inline]
    pub fn constant<T: Real>(&self, mut value: impl FnMut(usize) -> f64) -> T {
        let mut number = T::from(0.0);
        for (lane, place) in T::lanes_mut(&mut number).iter_mut().enumerate() {
            *place = value(lane);
        }
        number
    }
}

/// The means of an [`Ensemble`]'s outputs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Means {
    /// By output.
    pub values: Vec<f64>,
    /// By output and input. Empty at order 0.
    pub gradients: Vec<Vec<f64>>,
    /// By output and two inputs. Empty below order 2.
    pub hessians: Vec<Vec<Vec<f64>>>,
    /// The most that the tape of one thread held.
    pub tape_bytes: usize,
}

/// How an [`Ensemble`] is run: by default for its gradients, in SIMD, on rayon's threads.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    plan: Plan,
    is_parallel: bool,
    progress: Option<&'a (dyn Fn(u64) + Sync)>,
}

impl<'a> Run<'a> {
    /// One of so many paths.
    ///
    /// # Panics
    ///
    /// If there are none.
    pub fn new(paths: u64) -> Self {
        assert!(paths > 0, "an average needs at least one path");
        Self { plan: Plan { paths, order: 1, is_simd: true }, is_parallel: true, progress: None }
    }

    /// 0 for values alone, 1 for gradients too, 2 for Hessians too.
    ///
    /// # Panics
    ///
    /// Above 2.
    #[must_use]
    pub fn order(self, order: usize) -> Self {
        assert!(order <= 2, "an ensemble has derivatives up to order 2, not {order}");
        Self { plan: Plan { order, ..self.plan }, ..self }
    }

    /// Whether eight paths share each number. That changes rounding.
    #[must_use]
    pub fn simd(self, is_simd: bool) -> Self {
        Self { plan: Plan { is_simd, ..self.plan }, ..self }
    }

    /// Whether to use rayon's threads. That changes no bit.
    #[must_use]
    pub fn parallel(self, is_parallel: bool) -> Self {
        Self { is_parallel, ..self }
    }

    /// Has `report` called, on any thread, with the number of paths in each block that is done.
    #[must_use]
    pub fn progress(self, report: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// The number of blocks, of which the last may be short.
    pub fn blocks(&self) -> u64 {
        self.plan.paths.div_ceil(BLOCK)
    }

    /// Runs every path.
    pub fn means(&self, ensemble: &impl Ensemble, inputs: &[f64]) -> Means {
        let all = self.partial(ensemble, inputs, 0..self.blocks());
        all.means(ensemble).expect("every block was run")
    }

    /// Runs these blocks alone.
    ///
    /// # Panics
    ///
    /// If the run does not have them.
    pub fn partial(&self, ensemble: &impl Ensemble, inputs: &[f64], blocks: Range<u64>) -> Partial {
        assert!(
            blocks.start <= blocks.end && blocks.end <= self.blocks(),
            "blocks {blocks:?} are not among these {}",
            self.blocks()
        );
        let (level, shared) = (SimdLevel::current(), self.plan.set_up(ensemble, inputs));
        let run = |block: u64| {
            let paths = block * BLOCK..self.plan.paths.min((block + 1) * BLOCK);
            let sums = level.scope(|| self.plan.block(ensemble, &shared, paths.clone()));
            self.progress.iter().for_each(|report| report(paths.end - paths.start));
            sums
        };
        Partial::new(self.plan, inputs, blocks, self.is_parallel, &run)
    }
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Run").field("plan", &self.plan).finish_non_exhaustive()
    }
}
