//! The risk of each of 50 options to every node of a local-volatility grid.

use adhoc_finance::monte_carlo::{Risk, Simulation};
use adhoc_finance::product::{Product, Total};
use adhoc_finance::random::Sobol;

use super::Contest;
use super::support::grid::{self, STEPS};
use super::support::{REPLICATES, Stored};

const PATHS: u32 = 1 << 14;

pub fn contest() -> Contest {
    let mut contest = Contest::new("the risk of 50 options to 403 nodes, over 156 steps");
    let draws = Stored::new(Sobol(1), PATHS, STEPS).expect("Sobol has so many dimensions");
    let (draws, items): (&Stored, _) = (Box::leak(Box::new(draws)), PATHS as usize);
    for (column, is_simd) in [("scalar", false), ("SIMD", true)] {
        let total = move || run(Total(grid::strip()), draws, 1, is_simd);
        let each = move || run(grid::strip(), draws, 1, is_simd);
        let itemised = each().gradients;
        for (input, slope) in total().gradients[0].iter().enumerate() {
            let sum: f64 = itemised.iter().map(|slopes| slopes[input].value).sum();
            assert!((sum - slope.value).abs() < 1e-9, "the items add up to {sum}, not {slope}");
        }
        contest.add("risk of the total", column, items, total);
        contest.add("risk of each", column, items, each);
        contest.add("prices alone", column, items, move || run(grid::strip(), draws, 0, is_simd));
    }
    contest
}

fn run(product: impl Product, draws: &Stored, order: usize, is_simd: bool) -> Risk {
    let simulation = Simulation::new(grid::model(), product, draws).paths(PATHS.into());
    let simulation = simulation.replicates(REPLICATES).steps(STEPS).order(order);
    simulation.simd(is_simd).parallel(false).run().expect("the inputs are in range")
}
