//! Which states are stored.

use crate::rules::binomial;

/// How memory is traded for steps that are run again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoints(Schedule);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Schedule {
    Every(usize),
    Binomial(usize),
}

impl Checkpoints {
    /// A state every so many steps, and every state of the stretch being reversed. No step is run
    /// more than twice off the tape. The square root of the number of steps stores fewest.
    ///
    /// # Panics
    ///
    /// If `steps` is zero.
    pub fn every(steps: usize) -> Self {
        assert!(steps > 0, "checkpoints must be at least one step apart");
        Self(Schedule::Every(steps))
    }

    /// Griewank's schedule, *revolve*: the fewest steps for this many stored states.
    ///
    /// # Panics
    ///
    /// If `snapshots` is zero.
    pub fn binomial(snapshots: usize) -> Self {
        assert!(snapshots > 0, "the first state takes a snapshot, so there must be one");
        Self(Schedule::Binomial(snapshots))
    }

    /// Where to store next, on the way from the last of `stored` states, `at`, to the state `goal`.
    pub(super) fn next_stop(self, at: usize, goal: usize, stored: usize) -> usize {
        match self.0 {
            Schedule::Every(distance) if at / distance == goal / distance => at + 1,
            Schedule::Every(distance) => (at / distance + 1) * distance,
            Schedule::Binomial(snapshots) if stored == snapshots => goal,
            Schedule::Binomial(snapshots) => {
                // With s states, and no step run more than r times, C(s + r, r) steps can be reversed.
                let length = goal + 1 - at;
                let states = length.min(snapshots - stored + 1);
                let reach = |states: usize, runs: usize| {
                    binomial(states + runs, runs.min(states)).round() as usize
                };
                let runs =
                    (1..=length).find(|&runs| reach(states, runs) >= length).unwrap_or(length);
                at + reach(states, runs - 1).min(length - reach(states - 1, runs - 1))
            }
        }
    }
}
