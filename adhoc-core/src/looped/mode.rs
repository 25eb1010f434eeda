//! What the lanes of a program hold: rows side by side, or the rounds of a loop in one row.

use core::cell::Cell;

use super::{Reader, Stop};
use crate::careful::is_hazardous;
use crate::number::{Number, Packed, inlined};

/// The rounds of one row's vector. Rows in lanes keep as many partial sums, so that a row's terms are added
/// in the same order either way.
pub const STRIPES: usize = 8;

/// The numbers that a program runs on.
pub trait Mode: Copy {
    /// A number of each row.
    type Row: Number;
    /// The same for each of [`Self::ROUNDS`] rounds.
    type Rounds: Number;
    /// How many rounds of a loop are worked out at once.
    const ROUNDS: i64;

    /// Any number.
    fn row(self) -> Self::Row;
    /// `number` in every round.
    fn spread(self, number: Self::Row) -> Self::Rounds;
    /// Sets one round.
    fn put(all: &mut Self::Rounds, round: i64, number: Self::Row);
    /// Gives one round.
    fn take(self, all: &Self::Rounds, round: i64) -> Self::Row;

    /// A round from each cell.
    fn load(self, cells: &[Cell<Self::Row>]) -> Self::Rounds;

    /// A round into each cell.
    fn store(self, cells: &[Cell<Self::Row>], all: Self::Rounds);

    /// 0, 1, 2 and so on.
    fn counted(self) -> Self::Rounds;

    /// Holds in the first `count` rounds.
    #[inline(always)]
    fn first(self, count: i64) -> <Self::Rounds as Number>::Mask {
        self.counted().below(self.counted().splat(count as f64))
    }
    /// Which partial sum the rounds from `first` on go into.
    fn stripe(first: i64) -> usize;
    /// The sum of those.
    fn total(self, stripes: &[Self::Rounds; STRIPES]) -> Self::Row;
}

/// One round at a time.
#[derive(Clone, Copy)]
pub(super) struct Rows<L>(pub L);

impl<L: Number> Mode for Rows<L> {
    type Row = L;
    type Rounds = L;
    const ROUNDS: i64 = 1;

    inlined! {
        fn row(self) -> L { self.0 }
        fn spread(self, number: L) -> L { number }
        fn put(all: &mut L, _: i64, number: L) { *all = number }
        fn take(self, all: &L, _: i64) -> L { *all }
        fn load(self, cells: &[Cell<L>]) -> L { cells[0].get() }
        fn store(self, cells: &[Cell<L>], all: L) { cells[0].set(all) }
        fn counted(self) -> L { self.0.splat(0.0) }
        fn stripe(first: i64) -> usize { first as usize % STRIPES }
        fn total(self, stripes: &[L; STRIPES]) -> L {
            let mut total = stripes[0];
            for &stripe in &stripes[1..] {
                total = total + stripe;
            }
            total
        }
    }
}

/// One row, with a vector for its rounds.
#[derive(Clone, Copy)]
pub(super) struct OneRow<L, V>(pub L, pub V);

impl<L: Number, V: Packed> Mode for OneRow<L, V> {
    type Row = L;
    type Rounds = V;
    const ROUNDS: i64 = V::WIDTH as i64;

    inlined! {
        fn row(self) -> L { self.0 }
        fn spread(self, number: L) -> V { self.1.splat(number.row(0)) }
        fn put(all: &mut V, round: i64, number: L) { all.set_row(round as usize % V::WIDTH, number.row(0)) }
        fn take(self, all: &V, round: i64) -> L { self.0.splat(all.as_slice()[round as usize % V::WIDTH]) }
        fn load(self, cells: &[Cell<L>]) -> V {
            let mut numbers = [0.0; STRIPES];
            for round in 0..V::WIDTH {
                numbers[round] = cells[round].get().row(0);
            }
            self.1.load(&numbers[..V::WIDTH])
        }
        fn store(self, cells: &[Cell<L>], all: V) {
            for (cell, &number) in cells[..V::WIDTH].iter().zip(all.as_slice()) {
                cell.set(self.0.splat(number));
            }
        }
        fn counted(self) -> V { self.1.load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0][..V::WIDTH]) }
        fn stripe(_: i64) -> usize { 0 }
        fn total(self, stripes: &[V; STRIPES]) -> L {
            self.0.splat(stripes[..STRIPES / V::WIDTH].iter().flat_map(V::as_slice).sum())
        }
    }
}

/// The same in every lane.
#[inline(always)]
pub fn mask<L: Number>(lanes: L, holds: bool) -> L::Mask {
    lanes.splat(0.0).below(lanes.splat(f64::from(holds)))
}

/// What `mask` is in every lane.
#[inline(always)]
pub fn uniform<L: Number>(mask: L::Mask) -> Result<bool, Stop> {
    let holds = L::any(mask);
    if holds && L::any(!mask) { Err(Stop::Diverged) } else { Ok(holds) }
}

/// The whole number that `each` gives for every lane.
#[inline(always)]
pub fn agreed<L: Number>(each: impl Fn(usize) -> i64) -> Result<i64, Stop> {
    let first = each(0);
    if (1..L::PLAIN_ROWS).all(|lane| each(lane) == first) { Ok(first) } else { Err(Stop::Diverged) }
}

/// The number that `each` gives for each lane.
#[inline(always)]
pub fn from_rows<L: Number>(lanes: L, each: impl Fn(usize) -> f64) -> L {
    let mut all = lanes.splat(each(0));
    for lane in 1..L::PLAIN_ROWS {
        all.set_row(lane, each(lane));
    }
    all
}

/// Tells each row in which `path` holds whether this `loss` and `nearness` are a hazard.
#[inline(always)]
pub fn watch<L: Number>(rows: &[impl Reader], path: L::Mask, [loss, nearness]: [L; 2], order: i64) {
    let zero = loss.splat(0.0);
    let hazardous = path & is_hazardous([loss, nearness, zero], order as usize);
    if L::any(hazardous) {
        core::hint::cold_path();
        let nearness = L::select(hazardous, nearness, zero);
        for lane in (0..L::PLAIN_ROWS).filter(|&lane| nearness.row(lane) > 0.0) {
            // Spare lanes repeat the last row, and rounds are all of one.
            rows[lane.min(rows.len() - 1)].note_hazard([loss.row(lane), nearness.row(lane)]);
        }
    }
}
