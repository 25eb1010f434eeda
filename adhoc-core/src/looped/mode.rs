//! What the lanes of a program hold: rows side by side, or the rounds of a sum in one row.

use super::Stop;
use crate::number::{Number, Packed, inlined};

/// The numbers that a program runs on.
pub trait Mode: Copy {
    /// A number of each row.
    type Row: Number;
    /// The same for each of [`Self::ROUNDS`] rounds.
    type Rounds: Number;
    /// How many rounds of a sum are worked out at once.
    const ROUNDS: i64;

    /// Any number.
    fn row(self) -> Self::Row;
    /// `number` in every round.
    fn spread(self, number: Self::Row) -> Self::Rounds;
    /// Sets one round.
    fn put(all: &mut Self::Rounds, round: i64, number: Self::Row);
    /// Holds in the first `count` rounds.
    fn first(self, count: i64) -> <Self::Rounds as Number>::Mask;
    /// The sum over the rounds.
    fn total(self, all: Self::Rounds) -> Self::Row;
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
        fn first(self, _: i64) -> L::Mask { mask(self.0, true) }
        fn total(self, all: L) -> L { all }
    }
}

/// One row, with a vector for its sums.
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
        fn first(self, count: i64) -> V::Mask {
            self.1.load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0][..V::WIDTH]).below(self.1.splat(count as f64))
        }
        fn total(self, all: V) -> L { self.0.splat(all.as_slice().iter().sum()) }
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
