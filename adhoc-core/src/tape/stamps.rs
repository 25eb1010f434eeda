//! Stamps tell whether a `Var` still refers to the statement that made it.
//!
//! Each recording starts a new stamp, and so does each mark and each rewind. So the nodes of one
//! stamp are dropped all together. Threads take stamps in blocks from one counter, so a stale stamp
//! also shows whose it was.

use std::cell::RefCell;
use std::fmt::{self, Debug, Formatter};
use std::sync::atomic::{AtomicU32, Ordering};

use super::statements::Id;

const BLOCK: u32 = 1 << 10;

static NEXT_BLOCK: AtomicU32 = AtomicU32::new(0);

thread_local! {
    /// The first stamp of each block that this thread has taken, and the stamp last given out.
    static TAKEN: RefCell<(Vec<u32>, u32)> = const { RefCell::new((Vec::new(), BLOCK - 1)) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(super) struct Stamp(u32);

impl Stamp {
    /// That of a constant, which is on no tape.
    pub const PASSIVE: Self = Self(0);

    pub fn new() -> Self {
        TAKEN.with_borrow_mut(|(blocks, last)| {
            if *last % BLOCK == BLOCK - 1 {
                *last = NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed);
                blocks.push(*last);
            }
            *last += 1;
            Self(*last)
        })
    }

    pub fn is_of_this_thread(self) -> bool {
        TAKEN.with_borrow(|(blocks, _)| blocks.contains(&(self.0 - self.0 % BLOCK)))
    }
}

/// A stamp and an id in one word, so that a `Var<f64>` is passed in two registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key(u64);

impl Key {
    pub const PASSIVE: Self = Self(0);

    #[inline]
    pub fn new(stamp: Stamp, id: Id) -> Self {
        Self(u64::from(id) << u32::BITS | u64::from(stamp.0))
    }

    #[inline]
    pub fn stamp(self) -> Stamp {
        Stamp(self.0 as u32)
    }

    #[inline]
    pub fn id(self) -> Id {
        (self.0 >> u32::BITS) as Id
    }

    #[inline]
    pub fn is_active(self) -> bool {
        self != Self::PASSIVE
    }

    /// The id is in the upper half.
    #[inline]
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The key so many nodes later.
    #[inline]
    pub fn plus(self, nodes: Id) -> Self {
        Self(self.0 + (u64::from(nodes) << u32::BITS))
    }
}

/// Some of the stamps whose nodes are on the current tape, by their last byte.
pub(super) struct Alive([Stamp; 256]);

impl Alive {
    /// Each place has a stamp that does not belong there.
    pub const NONE: Self = {
        let mut stamps = [Stamp::PASSIVE; 256];
        stamps[0] = Stamp(1);
        Self(stamps)
    };

    /// False for a passive key.
    #[inline]
    pub fn contains(&self, key: Key) -> bool {
        self.0[Self::place(key.stamp())] == key.stamp()
    }

    pub fn insert(&mut self, stamp: Stamp) {
        self.0[Self::place(stamp)] = stamp;
    }

    pub fn remove(&mut self, stamp: Stamp) {
        self.0[Self::place(stamp)] = Self::NONE.0[Self::place(stamp)];
    }

    #[inline]
    fn place(stamp: Stamp) -> usize {
        usize::from(stamp.0 as u8)
    }
}

impl Debug for Key {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Key").field(&self.stamp()).field(&self.id()).finish()
    }
}
