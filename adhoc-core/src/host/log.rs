//! The taps of each round of the loops that a function falls back for.

use core::cell::Cell;
use core::ops::Range;

use crate::heap::Vec;
use crate::kernel::UNFILLED;

/// For each loop, what its slots held in each of its rounds, in order.
#[derive(Debug)]
pub struct Log {
    loops: Vec<Rounds>,
}

#[derive(Debug)]
struct Rounds {
    slots: Range<usize>,
    numbers: Vec<f64>,
    /// Where the next round to be read starts.
    next: usize,
}

impl Log {
    /// An empty log for loops that have these slots.
    pub(super) fn new(loops: &[Range<usize>]) -> Self {
        // A round is saved when the next begins, so what is saved first is no round.
        let rounds = |slots: &Range<usize>| Rounds {
            slots: slots.clone(),
            numbers: Vec::new(),
            next: slots.len(),
        };
        Self { loops: loops.iter().map(rounds).collect() }
    }

    /// Saves the slots of a loop, and empties them for its next round.
    #[inline]
    pub(super) fn save(&mut self, number: usize, slots: &[Cell<f64>]) {
        let rounds = &mut self.loops[number];
        rounds
            .numbers
            .extend(slots[rounds.slots.clone()].iter().map(|slot| slot.replace(UNFILLED)));
    }

    /// Fills the slots of a loop as they were at the end of its next round.
    #[inline]
    pub fn restore(&mut self, number: usize, slots: &mut [f64], range: Range<usize>) {
        let rounds = &mut self.loops[number];
        let length = range.len();
        slots[range].copy_from_slice(&rounds.numbers[rounds.next..][..length]);
        rounds.next += length;
    }
}

/// The first of some taps of one value that the host reached.
#[inline]
pub fn first_filled<const N: usize>(taps: [f64; N]) -> f64 {
    taps.into_iter().find(|tap| !tap.is_nan()).unwrap_or(UNFILLED)
}
