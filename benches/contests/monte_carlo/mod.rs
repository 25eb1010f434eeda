//! The whole gradient of a simulated call under a local volatility.

mod one_kernel;

mod operators;

#[cfg(feature = "peers")]
mod peers;

use adhoc_finance::model::{Diffusion, Rational};
use adhoc_finance::monte_carlo::{Risk, Simulation};
use adhoc_finance::product::European;
use adhoc_finance::random::Philox;

use super::support::local_vol::{EXPIRY, LocalVol, RATE, SPOT, STRIKE, call};
use super::support::{REPLICATES, Stored, memory};
use super::{Contest, assert_close};

const PATHS: u32 = 10_000;
const STEPS: usize = 360;

/// The paths on which contestants are checked.
const SAMPLE: u32 = 64;

/// The price, then its derivative in each number of [`point`].
type Gradient = (f64, Vec<f64>);

pub fn contest() -> Contest {
    let mut contest = Contest::new("price and gradient over 10,000 paths, by the number of inputs");
    let (all, sample) = (draws(PATHS), draws(SAMPLE));
    for inputs in [10, 62, 222] {
        let vol: &LocalVol = Box::leak(Box::new(LocalVol::new(inputs)));
        contest.add("plain price", inputs, all.0.len(), || vol.simulated(&all.0));
        let expected = operators::gradient(vol, sample).0;
        assert_close("operators", expected.0, vol.simulated(&sample.0), 1e-12);
        let mut add = |name: &'static str, run: fn(&LocalVol, &Stored) -> Gradient| {
            let (price, slopes) = run(vol, sample);
            assert_close(name, price, expected.0, 1e-12);
            assert_eq!(slopes.len(), inputs, "{name} gives a slope for each input");
            slopes.iter().zip(&expected.1).for_each(|(&a, &b)| assert_close(name, a, b, 1e-9));
            contest.add(name, inputs, all.0.len(), move || run(vol, all));
        };
        add("`Simulation`, SIMD", |vol, draws| gradient(alone(vol, draws, true)));
        add("`Simulation`, scalar", |vol, draws| gradient(alone(vol, draws, false)));
        add("one kernel a step, SIMD", |vol, draws| one_kernel::gradient(vol, draws, true));
        add("one kernel a step, scalar", |vol, draws| one_kernel::gradient(vol, draws, false));
        add("operators on `Var`", |vol, draws| operators::gradient(vol, draws).0);
        #[cfg(feature = "peers")]
        add("aad", peers::aad);
        #[cfg(feature = "peers")]
        add("echidna, replayed", peers::echidna);
        let [simd, scalar] = [true, false].map(|is_simd| alone(vol, sample, is_simd).tape_bytes);
        let [simd, scalar, taped] = [simd, scalar, operators::gradient(vol, sample).1].map(memory);
        contest.notes.push(format!(
            "With {inputs} inputs the tape of `Simulation` holds {simd} in SIMD and {scalar} \
             scalar. That of operators holds {taped}, with its adjoints."
        ));
    }
    contest
}

pub fn paths() -> Contest {
    let mut contest = Contest::new("the same with 10 inputs, by the number of paths");
    let vol: &LocalVol = Box::leak(Box::new(LocalVol::new(10)));
    for paths in [PATHS, 10 * PATHS] {
        let (draws, items) = (draws(paths), paths as usize);
        contest.add("plain price", paths, items, || vol.simulated(&draws.0));
        contest.add("`Simulation`, SIMD", paths, items, || alone(vol, draws, true));
        contest.add("`Simulation`, scalar", paths, items, || alone(vol, draws, false));
        let bytes = memory(alone(vol, draws, false).tape_bytes);
        contest.notes.push(format!("With {paths} paths the scalar tape holds {bytes}."));
    }
    contest
}

pub fn threads() -> Contest {
    let mut contest = Contest::new("the gradient in 62 inputs over 10,000 paths");
    let (vol, draws): (&LocalVol, _) = (Box::leak(Box::new(LocalVol::new(62))), draws(PATHS));
    for (name, threads) in [("1 thread", 1), ("2 threads", 2)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool: &rayon::ThreadPool = Box::leak(Box::new(pool.expect("threads can be started")));
        for (column, is_simd) in [("SIMD", true), ("scalar", false)] {
            let run = move || pool.install(|| simulation(vol, draws).simd(is_simd).run());
            assert_eq!(run(), Ok(alone(vol, draws, is_simd)), "threads change no bit");
            contest.add(name, column, draws.0.len(), run);
        }
    }
    contest
}

fn draws(paths: u32) -> &'static Stored {
    Box::leak(Box::new(Stored::new(Philox(1), paths, STEPS).expect("Philox has any dimension")))
}

fn simulation<'a>(
    vol: &LocalVol,
    draws: &'a Stored,
) -> Simulation<'a, Diffusion<Rational>, European, &'a Stored> {
    let simulation = Simulation::new(vol.model(), call(0.0), draws);
    simulation.paths(draws.0.len() as u64).replicates(REPLICATES).steps(STEPS)
}

/// On one thread.
fn alone(vol: &LocalVol, draws: &Stored, is_simd: bool) -> Risk {
    simulation(vol, draws).simd(is_simd).parallel(false).run().expect("the inputs are in range")
}

fn gradient(risk: Risk) -> Gradient {
    (risk.prices[0].value, risk.gradients[0].iter().map(|slope| slope.value).collect())
}

/// The inputs, in the order of a `Simulation`.
fn point(vol: &LocalVol) -> Vec<f64> {
    [&[SPOT, RATE][..], &vol.0[0], &vol.0[1], &[EXPIRY, STRIKE]].concat()
}

/// The spot, the rate, the expiry and the strike, then the two polynomials.
fn named<T: Copy>(point: &[T]) -> ([T; 4], [&[T]; 2]) {
    let [spot, rate, coefficients @ .., expiry, strike] = point else { panic!("too few inputs") };
    ([*spot, *rate, *expiry, *strike], coefficients.split_at(coefficients.len() / 2).into())
}
