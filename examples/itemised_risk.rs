//! The risk of each of 50 options to every node of a local-volatility grid, in one sweep a path.

mod support;

use adhoc_finance::Error;
use adhoc_finance::model::{Diffusion, Dupire};
use adhoc_finance::monte_carlo::{Risk, Simulation};
use adhoc_finance::product::{Product, Total};
use adhoc_finance::random::Sobol;

use support::grid::{self, STEPS};
use support::{REPLICATES, Stored, memory, size, timed};

/// The inputs before the grid's: the spot and the rate.
const FIRST_NODE: usize = 2;

fn main() -> Result<(), Error> {
    let paths = size(1 << 14, 64);
    let (times, spots, model, strip) = (grid::times(), grid::spots(), grid::model(), grid::strip());
    let draws = Stored::new(Sobol(1), paths, STEPS)?;
    let (_, plain_time) = run(&model, strip.clone(), &draws, 0)?;
    let (total, total_time) = run(&model, Total(strip.clone()), &draws, 1)?;
    let (each, each_time) = run(&model, strip, &draws, 1)?;

    let nodes = FIRST_NODE..FIRST_NODE + times.len() * spots.len();
    let vegas = |risk: &Risk, output: usize| -> Vec<f64> {
        risk.gradients[output][nodes.clone()].iter().map(|vega| vega.value).collect()
    };
    println!("{paths} paths of {STEPS} steps, on one thread; {} nodes.\n", nodes.len());
    println!(
        "{:>6} {:>6} {:>18} {:>18} {:>12}",
        "expiry", "strike", "price", "delta", "sum of vegas"
    );
    for (output, (date, strike)) in grid::options().enumerate() {
        let (price, delta, vega) = (
            each.prices[output],
            each.gradients[output][0],
            vegas(&each, output).iter().sum::<f64>(),
        );
        println!("{:>6} {strike:>6} {price:>18.4} {delta:>18.4} {vega:>12.4}", date as f64 / 4.0);
    }
    heat_map("the two-year call struck at 120", &vegas(&each, 39), &times, &spots);
    heat_map("all 50 options", &vegas(&total, 0), &times, &spots);

    println!("\nAs a ratio to the prices alone:");
    println!(
        "  risk of the total    {:5.1}, tape {}",
        total_time / plain_time,
        memory(total.tape_bytes)
    );
    println!(
        "  risk of each option  {:5.1}, tape {}",
        each_time / plain_time,
        memory(each.tape_bytes)
    );
    println!("So 50 reports cost {:.1} times one.", each_time / total_time);
    Ok(())
}

fn run(
    model: &Diffusion<Dupire>,
    product: impl Product,
    draws: &Stored,
    order: usize,
) -> Result<(Risk, f64), Error> {
    let simulation = Simulation::new(model.clone(), product, draws)
        .paths(draws.0.len() as u64)
        .replicates(REPLICATES);
    let simulation = simulation.steps(STEPS).order(order).simd(false).parallel(false);
    let (risk, time) = timed(|| simulation.run());
    Ok((risk?, time))
}

fn heat_map(title: &str, vegas: &[f64], times: &[f64], spots: &[f64]) {
    const SHADES: [&str; 6] = ["  ", "··", "░░", "▒▒", "▓▓", "██"];
    let largest = vegas.iter().fold(0.0, |largest, vega| vega.abs().max(largest));
    println!("\nVega of {title}, by time and spot. The darkest is {largest:.2}.");
    for (time, row) in times.iter().zip(vegas.chunks(spots.len())) {
        let shades: String = row
            .iter()
            .map(|vega| SHADES[((vega.abs() / largest).sqrt() * 5.0).round() as usize])
            .collect();
        println!("{time:5.2} |{shades}|");
    }
    println!(
        "       {}",
        spots.iter().step_by(5).map(|spot| format!("{spot:<10}")).collect::<String>().trim_end()
    );
}
