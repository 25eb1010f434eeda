//! Stamps tell whether a `Var` still refers to the statement that made it.
//!
//! Each recording starts a new stamp, and so does each mark and each rewind. So the nodes of one
//! stamp are dropped all together. Threads take stamps in blocks from one counter, so a stale stamp
//! also shows whose it was. Stamps are even: in a key, the lowest bit marks an alias.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Debug, Formatter};
use std::sync::atomic::{AtomicU32, Ordering};

use super::statements::Id;

const BLOCK: u32 = 1 << 11;

/// Set in the key of a result that shares its operand's node, as `x + 1.0` does.
const ALIAS: u32 = 1;

static NEXT_BLOCK: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static LAST: Cell<u32> = const { Cell::new(BLOCK - 2) };
    /// The start of each block that this thread has taken. Only messages need it, so a tape
    /// outlives its destructor.
    static TAKEN: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(super) struct Stamp(u32);

impl Stamp {
    /// That of a constant, which is on no tape.
    pub const PASSIVE: Self = Self(0);

    pub fn new() -> Self {
        let mut last = LAST.get();
        if last % BLOCK == BLOCK - 2 {
            last = NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed);
            let _ = TAKEN.try_with(|blocks| blocks.borrow_mut().push(last));
        }
        LAST.set(last + 2);
        Self(last + 2)
    }

    pub fn is_of_this_thread(self) -> bool {
        let block = self.0 - self.0 % BLOCK;
        TAKEN.try_with(|blocks| blocks.borrow().contains(&block)).unwrap_or(true)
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
        Stamp(self.0 as u32 & !ALIAS)
    }

    /// The key of another number with the same derivatives. This one must be active.
    #[inline]
    pub fn alias(self) -> Self {
        Self(self.0 | u64::from(ALIAS))
    }

    pub fn is_alias(self) -> bool {
        self == self.alias()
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

/// Some of the stamps whose nodes are on the current tape, by their last byte. Each is there
/// with and without [`ALIAS`], so that a look-up need not mask it.
pub(super) struct Alive([u32; 256]);

impl Alive {
    /// Each place has a stamp that does not belong there.
    pub const NONE: Self = {
        let mut stamps = [0; 256];
        stamps[0] = 1;
        Self(stamps)
    };

    /// False for a passive key.
    #[inline]
    pub fn contains(&self, key: Key) -> bool {
        self.0[Self::place(key.0 as u32)] == key.0 as u32
    }

    pub fn insert(&mut self, stamp: Stamp) {
        for bits in [stamp.0, stamp.0 | ALIAS] {
            self.0[Self::place(bits)] = bits;
        }
    }

    pub fn remove(&mut self, stamp: Stamp) {
        for place in [stamp.0, stamp.0 | ALIAS].map(Self::place) {
            self.0[place] = Self::NONE.0[place];
        }
    }

    #[inline]
    fn place(bits: u32) -> usize {
        usize::from(bits as u8)
    }
}

impl Debug for Key {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Key").field(&self.stamp()).field(&self.id()).finish()
    }
}
