use std::cell::Cell;

use adhoc::evolution::{self, Checkpoints, Evolution};
use adhoc::prelude::*;

use crate::check::assert_near;

/// A driven pendulum, which fails at the step that it is told to.
#[derive(Default)]
struct Pendulum {
    steps: usize,
    fails_at: Option<usize>,
    calls: Cell<usize>,
}

impl Evolution for Pendulum {
    type Error = usize;

    fn steps(&self) -> usize {
        self.steps
    }

    fn start<T: Scalar>(&self, x: &[T]) -> Result<Vec<T>, usize> {
        Ok(vec![x[0] * x[1], T::from(0.5)])
    }

    fn step<T: Scalar>(&self, number: usize, x: &[T], state: &[T]) -> Result<Vec<T>, usize> {
        self.calls.set(self.calls.get() + 1);
        let speed = state[1] + (x[2] * (number as f64).cos() - x[1] * state[0].sin()) * 0.1;
        if self.fails_at == Some(number) {
            Err(number)
        } else {
            Ok(vec![state[0] + speed * 0.1, speed])
        }
    }

    fn finish<T: Scalar>(&self, x: &[T], state: &[T]) -> Result<T, usize> {
        Ok(state[0] * state[1] * x[2])
    }
}

const POINT: [f64; 3] = [0.4, 1.3, 0.7];

fn pendulum(steps: usize) -> Pendulum {
    Pendulum { steps, ..Pendulum::default() }
}

#[test]
fn checkpoints_change_no_derivative() {
    for pendulum in [0, 1, 2, 7, 30].map(pendulum) {
        let (value, gradient, hessian) =
            adhoc::hessian(|x| evolution::value(&pendulum, x).unwrap(), &POINT);
        for checkpoints in [1, 2, 5, 100]
            .into_iter()
            .flat_map(|n| [Checkpoints::every(n), Checkpoints::binomial(n)])
        {
            let reversal = evolution::hessian(&pendulum, &POINT, checkpoints).unwrap();
            assert_eq!(reversal.value, value);
            for i in 0..3 {
                assert_near(reversal.gradient[i], gradient[i], "gradient");
                (0..3).for_each(|j| assert_near(reversal.hessian[i][j], hessian[i][j], "Hessian"));
            }
        }
    }
}

#[test]
fn the_binomial_schedule_is_optimal() {
    // By snapshots and steps, the fewest plain steps, from trying every place for the next snapshot.
    let mut fewest =
        vec![
            (0..=60_usize).map(|steps| steps * steps.saturating_sub(1) / 2).collect::<Vec<_>>();
            8
        ];
    for snapshots in 2..8 {
        for steps in 2..=60 {
            let cost = |first: usize| {
                first + fewest[snapshots - 1][steps - first] + fewest[snapshots][first]
            };
            fewest[snapshots][steps] = (1..steps).map(cost).min().unwrap();
        }
    }
    for (snapshots, steps) in
        (1..8).flat_map(|snapshots| (1..=60).map(move |steps| (snapshots, steps)))
    {
        let pendulum = pendulum(steps);
        let reversal =
            evolution::gradient(&pendulum, &POINT, Checkpoints::binomial(snapshots)).unwrap();
        assert_eq!(
            reversal.plain_steps, fewest[snapshots][steps],
            "{steps} steps, {snapshots} snapshots"
        );
        assert_eq!(pendulum.calls.get(), reversal.plain_steps + steps);
        assert!(reversal.snapshots <= snapshots);
    }
}

#[test]
fn and_meets_griewanks_formula_at_length() {
    // r l - C(s + r, s + 1), where r is the least with C(s + r, s) >= l: here 7, and C(17, 11).
    let reversal =
        evolution::gradient(&pendulum(10_000), &POINT, Checkpoints::binomial(10)).unwrap();
    assert_eq!(reversal.plain_steps, 7 * 10_000 - 12_376);
    let ample =
        evolution::gradient(&pendulum(2000), &POINT, Checkpoints::binomial(usize::MAX)).unwrap();
    assert_eq!(ample.plain_steps, 1999);
}

#[test]
fn equal_distances_run_each_step_twice_at_most() {
    let reversal = evolution::gradient(&pendulum(100), &POINT, Checkpoints::every(10)).unwrap();
    assert_eq!((reversal.plain_steps, reversal.snapshots), (90 + 10 * 9, 18));
}

#[test]
fn an_error_comes_through() {
    let failing = Pendulum { fails_at: Some(4), ..pendulum(9) };
    assert_eq!(evolution::gradient(&failing, &POINT, Checkpoints::every(3)), Err(4));
    assert_eq!(evolution::value(&failing, &POINT), Err(4));
}
