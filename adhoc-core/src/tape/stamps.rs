//! Stamps tell whether a `Var` still refers to the statement that made it.
//!
//! Each recording starts a new stamp, and so does each rewind. Threads take them in blocks from one
//! counter, so a stale stamp also shows whose it was.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU32, Ordering};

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
