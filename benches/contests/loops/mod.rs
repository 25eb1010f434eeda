//! Pricers with loops, beside the same code on dual numbers.

#[cfg(feature = "peers")]
mod duals;
#[cfg(feature = "peers")]
mod peers;
mod pricers;

use std::hint::black_box;
use std::sync::LazyLock;

use super::Contest;
use pricers::*;

/// Those of a batch.
const ROWS: usize = 16;
const STEPS: usize = 50;

static DRAWS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let uniform = |k: u32| (0.5 + f64::from(k).powi(2) * 0.618_033_988_749_895).fract();
    (0..10_000 * STEPS as u32)
        .map(|k| adhoc::norm_inv(uniform(k).clamp(1e-6, 1.0 - 1e-6)))
        .collect()
});

/// Adds a column. The first input is `$x`, which differs from row to row. Quick pricers are repeated.
macro_rules! add {
    ($contest:ident, $name:ident $second:ident $plain:ident, $repeats:expr, $first:expr, |$x:ident| ($($argument:expr),*)) => {{
        let firsts: Vec<f64> = (0..ROWS).map(|row| $first * (0.9 + 0.0125 * row as f64)).collect();
        let (column, repeats): (_, usize) = (stringify!($name), $repeats);
        macro_rules! each_row {
            ($row:expr, $function:expr) => {
                let firsts = firsts.clone();
                $contest.add($row, column, repeats, move || {
                    for &$x in firsts.iter().cycle().take(repeats) {
                        black_box($function($(black_box($argument)),*));
                    }
                });
            };
        }
        macro_rules! batched {
            ($row:expr, $module:ident) => {
                let (firsts, runs) = (firsts.clone(), repeats.div_ceil(ROWS));
                let $x = firsts[ROWS - 1];
                let expected = $module::eval($($argument),*);
                super::assert_close(column, expected.value, $plain($($argument),*), 1e-11);
                let $x = &firsts;
                let mut columns = $module::batch($($argument),*).expect("the columns fit");
                for ((_, actual), (_, expected)) in columns.iter().zip(expected.iter()) {
                    assert!((actual[ROWS - 1] - expected).abs() <= 1e-9 * (1.0 + expected.abs()));
                }
                $contest.add($row, column, runs * ROWS, move || {
                    let $x = &firsts;
                    (0..runs).try_for_each(|_| $module::batch_into(&mut columns, $(black_box($argument)),*))
                });
            };
        }
        each_row!("plain price", $plain);
        each_row!("`eval`, order 1", $name::eval);
        batched!("`batch`, order 1", $name);
        #[cfg(feature = "peers")]
        peers::add_order!($contest, 1, $name, $name, repeats, firsts, |$x| ($($argument),*));
        each_row!("`eval`, order 2", $second::eval);
        batched!("`batch`, order 2", $second);
        #[cfg(feature = "peers")]
        peers::add_order!($contest, 2, $name, $second, repeats, firsts, |$x| ($($argument),*));
    }};
}

pub fn contest() -> Contest {
    let mut contest = Contest::new("pricers with loops");
    add!(contest, american american_2 american, 16, 100.0, |s| (s, 100.0, 0.25, 1.0, 0.05, 200_usize));
    add!(contest, bond bond_2 bond, 256, 0.04, |y| (y, 0.05, 60_usize));
    add!(contest, asian asian_2 asian, 1, 100.0, |s| (s, 100.0, 0.2, 0.03, &DRAWS[..], STEPS));
    add_swaps(&mut contest);
    add!(contest, merton merton_2 plain_merton, 64, 100.0, |s| (s, 0.2, 0.03, 40_usize));
    add!(contest, trinomial trinomial_2 trinomial, 16, 100.0, |s| (s, 0.2, 0.03, 150_usize));
    add!(contest, grid grid_2 grid, 16, 100.0, |s| (s, 0.2, 0.03, 200_usize));
    add!(contest, heston heston_2 heston, 16, 100.0, |s| (s, 0.4, 0.03, 128_usize));
    add!(contest, mortgage mortgage_2 mortgage, 64, 100.0, |s| (s, 0.05, 0.03, 360_usize));
    contest
}

/// The same loops with more rounds, timed for each round.
pub fn rounds() -> Contest {
    let mut contest = Contest::new("loops at order 2, for each round, by the number of rounds");
    for (column, scale) in [("1 times", 1), ("10 times", 10), ("100 times", 100)] {
        let (coupons, draws) = (600 * scale, &DRAWS[..100 * STEPS * scale]);
        let steps = (500.0 * (scale as f64).sqrt()) as usize;
        let nodes = steps * steps / 2;
        contest.add("plain `american`", column, nodes, move || {
            american(100.0, 100.0, 0.25, 1.0, 0.05, black_box(steps))
        });
        contest.add("`american`", column, nodes, move || {
            american_2::eval(100.0, 100.0, 0.25, 1.0, 0.05, black_box(steps))
        });
        contest
            .add("`bond`", column, coupons, move || bond_2::eval(1e-4, 0.05, black_box(coupons)));
        contest.add("`asian`", column, draws.len(), move || {
            asian_2::eval(100.0, 100.0, 0.2, 0.03, black_box(draws), STEPS)
        });
    }
    contest
}

fn add_swaps(contest: &mut Contest) {
    let times: Vec<f64> = (1..=40).map(|k| 0.75 * f64::from(k)).collect();
    let zeros: Vec<f64> = times.iter().map(|t| 0.02 + 0.004 * t.sqrt()).collect();
    let trades: Vec<(usize, f64)> =
        (0..500).map(|k| (2 + k * 37 % 59, 0.02 + 4e-5 * k as f64)).collect();
    let bumped = |bump: f64| {
        let zeros: Vec<f64> = zeros.iter().map(|zero| zero + bump).collect();
        swaps(&times, &zeros, &trades)
    };
    let parallel = swaps::eval(&times, &zeros, &trades).d_zeros.iter().sum();
    super::assert_close("swaps", parallel, (bumped(1e-6) - bumped(-1e-6)) / 2e-6, 1e-6);
    let book = (times, zeros, trades);
    let copy = book.clone();
    contest.add("plain price", "swaps", 1, move || swaps(black_box(&book.0), &book.1, &book.2));
    contest.add("`eval`, order 1", "swaps", 1, move || {
        swaps::eval(black_box(&copy.0), &copy.1, &copy.2)
    });
}
