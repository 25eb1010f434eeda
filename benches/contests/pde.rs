//! The whole gradient of the same call by Crank-Nicolson, with checkpoints.

use adhoc::evolution::{self, Checkpoints};
use adhoc_finance::pde::CrankNicolson;

use super::support::local_vol::{LocalVol, call};
use super::support::memory;
use super::{Contest, assert_close};

const POINTS: usize = 10_000;
const STEPS: usize = 360;

pub fn contest() -> Contest {
    let mut contest = Contest::new("10,000 points by 360 steps, by the number of inputs");
    for inputs in [10, 62, 222] {
        let vol: &LocalVol = Box::leak(Box::new(LocalVol::new(inputs)));
        let pde = CrankNicolson::new(vol.model(), call(0.0), POINTS, STEPS);
        let pde: &CrankNicolson<_> = Box::leak(Box::new(pde.expect("the inputs are in range")));
        let point: &[f64] = pde.inputs().iter().map(|input| input.1).collect::<Vec<f64>>().leak();
        let price = vol.solved(POINTS, STEPS);
        contest.add("plain price", inputs, 1, || vol.solved(POINTS, STEPS));
        contest.add("`evolution::value`", inputs, 1, || evolution::value(pde, point));
        for (name, checkpoints) in [
            ("gradient, every state stored", Checkpoints::every(1)),
            ("gradient, 30 snapshots", Checkpoints::binomial(30)),
        ] {
            let run = move || evolution::gradient(pde, point, checkpoints).expect("it is solvable");
            let reversal = run();
            // The two grids differ in width.
            assert_close(name, reversal.value, price, 1e-5);
            contest.add(name, inputs, 1, run);
            contest.notes.push(format!("{inputs} inputs, {name}: {}.", memory(reversal.bytes)));
        }
    }
    contest
}
