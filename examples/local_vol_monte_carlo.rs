//! The whole gradient of a simulated call under a local volatility, and its Hessian.

mod support;

use adhoc_finance::Error;
use adhoc_finance::model::{Diffusion, Rational};
use adhoc_finance::monte_carlo::Simulation;
use adhoc_finance::product::European;
use adhoc_finance::random::Philox;

use support::local_vol::{LocalVol, call};
use support::{REPLICATES, Stored, memory, size, timed};

fn main() -> Result<(), Error> {
    let (paths, steps) = size((10_000, 360), (256, 12));
    let (draws, sample) =
        (Stored::new(Philox(1), paths, steps)?, Stored::new(Philox(1), paths.min(1024), steps)?);
    println!(
        "{paths} paths of {steps} steps. A cost is a ratio to the plain price, on one thread and {} paths.\n",
        sample.0.len()
    );
    println!(
        "{:>6} {:>20} {:>20} {:>20} {:>12} {:>8} {:>10} {:>8}",
        "inputs", "price", "delta", "d/dp[0]", "scalar cost", "tape", "SIMD cost", "tape"
    );
    for inputs in [10, 22, 34, 62, 142, 222] {
        let vol = LocalVol::new(inputs);
        let risk = simulation(&vol, 0.0, &draws).run()?;
        print!("{:>6}", risk.inputs.len());
        [&[][..], &["spot"], &["p[0]"]]
            .iter()
            .flat_map(|names| risk.get(0, names))
            .for_each(|number| print!(" {number:>20}"));
        let (plain, plain_time) = timed(|| vol.simulated(&sample.0));
        for (is_simd, width) in [(false, 12), (true, 10)] {
            let (risk, time) =
                timed(|| simulation(&vol, 0.0, &sample).simd(is_simd).parallel(false).run());
            let risk = risk?;
            assert!((risk.prices[0].value / plain - 1.0).abs() < 1e-12, "both give the same price");
            print!(" {:>width$.1} {:>8}", time / plain_time, memory(risk.tape_bytes));
        }
        println!();
    }

    let (vol, width) = (LocalVol::new(10), 0.2);
    let risk = simulation(&vol, width, &draws).order(2).run()?;
    let (_, time) = timed(|| simulation(&vol, width, &sample).order(2).parallel(false).run());
    let cost = time / timed(|| vol.simulated(&sample.0)).1;
    println!(
        "\nWith the payoff smoothed over {width}: cost {cost:.0}, tape {}.\n",
        memory(risk.tape_bytes)
    );
    let names: String = risk.inputs.iter().map(|name| format!("{name:>8}")).collect();
    println!("{:6} {:>20}  Hessian\n{:27}{names}", "", "gradient", "");
    for ((name, slope), row) in risk.inputs.iter().zip(&risk.gradients[0]).zip(&risk.hessians[0]) {
        let row: String = row.iter().map(|entry| format!("{:8.3}", entry.value)).collect();
        println!("{name:6} {slope:>20}{row}");
    }
    println!("\ngamma {}", risk.hessians[0][0][0]);
    Ok(())
}

fn simulation<'a>(
    vol: &LocalVol,
    width: f64,
    draws: &'a Stored,
) -> Simulation<'a, Diffusion<Rational>, European, &'a Stored> {
    let simulation = Simulation::new(vol.model(), call(width), draws);
    simulation.paths(draws.0.len() as u64).replicates(REPLICATES).steps(draws.0[0].len())
}
