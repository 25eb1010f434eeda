//! What one kernel wants of its hosts.

use super::Expected;

/// The frame of code from which a kernel wants nothing.
pub const UNTRACED: u32 = u32::MAX;

/// A frame is one run of a body: a call, or a round of a loop. The annotated function's own is 0.
///
/// Each function is a table, which the optimiser reads once it is inlined.
pub trait Plan {
    /// How many slots each table of the log has in a record.
    const WIDTHS: &[usize] = &[];

    /// Whether it taps a closure that finds its frame through the thread.
    const HAS_DETACHED: bool = false;

    /// The slot for a site's value, or at a loop for its count of rounds. Readings 1 and 2 are for
    /// a pair of numbers; at a loop, 2 is for the record that its round 0 has or would have.
    #[inline]
    fn slot(_frame: u32, _site: u32, _reading: u8) -> Option<usize> {
        None
    }

    /// The frame that is entered at a site: in this round, or by a closure of this function.
    #[inline]
    fn child(_frame: u32, _site: u32, _round: u64) -> u32 {
        UNTRACED
    }

    /// The frame that `function` takes when it is handed `frame`, or why it can have none.
    #[inline]
    fn callee(frame: u32, _function: u64) -> Result<u32, &'static str> {
        Ok(frame)
    }

    /// The table of the log that has a frame's slots, and whether the frame starts a record of it.
    #[inline]
    fn table(_frame: u32) -> Option<(usize, bool)> {
        None
    }

    /// What is to be checked at a site, and its number.
    #[inline]
    fn check(_frame: u32, _site: u32) -> Option<(u32, Expected)> {
        None
    }
}

/// A [`Plan`] as a value, for a method of a trait, which cannot be generic over it.
pub struct Erased {
    pub(super) widths: &'static [usize],
    pub(super) slot: fn(u32, u32, u8) -> Option<usize>,
    pub(super) child: fn(u32, u32, u64) -> u32,
    pub(super) callee: fn(u32, u64) -> Result<u32, &'static str>,
    pub(super) table: fn(u32) -> Option<(usize, bool)>,
    pub(super) check: fn(u32, u32) -> Option<(u32, Expected)>,
}

/// Either of the two.
pub trait Lookup: Copy {
    fn tables(self) -> &'static Erased;

    #[inline(always)]
    fn slot(self, frame: u32, site: u32, reading: u8) -> Option<usize> {
        (self.tables().slot)(frame, site, reading)
    }

    #[inline(always)]
    fn child(self, frame: u32, site: u32, round: u64) -> u32 {
        (self.tables().child)(frame, site, round)
    }

    #[inline(always)]
    fn check(self, frame: u32, site: u32) -> Option<(u32, Expected)> {
        (self.tables().check)(frame, site)
    }

    #[inline(always)]
    fn table(self, frame: u32) -> Option<(usize, bool)> {
        (self.tables().table)(frame)
    }

    #[inline(always)]
    fn callee(self, frame: u32, function: u64) -> Result<u32, &'static str> {
        (self.tables().callee)(frame, function)
    }
}

impl Lookup for &'static Erased {
    #[inline(always)]
    fn tables(self) -> Self {
        self
    }
}

impl<P: Plan + Copy> Lookup for P {
    #[inline(always)]
    fn tables(self) -> &'static Erased {
        &const {
            Erased {
                widths: P::WIDTHS,
                slot: P::slot,
                child: P::child,
                callee: P::callee,
                table: P::table,
                check: P::check,
            }
        }
    }

    #[inline(always)]
    fn slot(self, frame: u32, site: u32, reading: u8) -> Option<usize> {
        P::slot(frame, site, reading)
    }

    #[inline(always)]
    fn child(self, frame: u32, site: u32, round: u64) -> u32 {
        P::child(frame, site, round)
    }

    #[inline(always)]
    fn check(self, frame: u32, site: u32) -> Option<(u32, Expected)> {
        P::check(frame, site)
    }

    #[inline(always)]
    fn table(self, frame: u32) -> Option<(usize, bool)> {
        P::table(frame)
    }

    #[inline(always)]
    fn callee(self, frame: u32, function: u64) -> Result<u32, &'static str> {
        P::callee(frame, function)
    }
}
