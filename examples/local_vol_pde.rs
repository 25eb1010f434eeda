//! The whole gradient of a call under a local volatility, by Crank-Nicolson with checkpoints.

mod support;

use adhoc::evolution::{self, Checkpoints};
use adhoc_finance::Error;
use adhoc_finance::pde::CrankNicolson;

use support::local_vol::{LocalVol, call};
use support::{memory, size, timed};

fn main() -> Result<(), Error> {
    let (points, steps) = size((10_000, 360), (200, 36));
    println!("{points} points by {steps} steps. A cost is a ratio to the plain price.\n");
    println!(
        "{:>6} {:>10} {:>10} {:>10} {:>10} {:>6} {:>9} {:>11} {:>16}",
        "inputs",
        "plain",
        "price",
        "delta",
        "d/dp[0]",
        "cost",
        "snapshots",
        "plain steps",
        "tape, snapshots"
    );
    for inputs in [10, 62, 222] {
        let vol = LocalVol::new(inputs);
        let pde = CrankNicolson::new(vol.model(), call(0.0), points, steps)?;
        let values: Vec<f64> = pde.inputs().iter().map(|input| input.1).collect();
        let (plain, plain_time) = timed(|| vol.solved(points, steps));
        let (risk, time) = timed(|| evolution::gradient(&pde, &values, Checkpoints::every(1)));
        let risk = risk?;
        print!(
            "{inputs:>6} {plain:>10.7} {:>10.7} {:>10.7} {:>10.7}",
            risk.value, risk.gradient[0], risk.gradient[2]
        );
        println!(
            " {:>6.1} {:>9} {:>11} {:>16}",
            time / plain_time,
            risk.snapshots,
            risk.plain_steps,
            memory(risk.bytes)
        );
    }
    Ok(())
}
