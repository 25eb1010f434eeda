//! A simulation that is run in pieces.

use std::ops::Range;

use adhoc::ensemble::{MergeError, Partial};

use crate::Error;

/// Some blocks of a [`Simulation`](super::Simulation), to be merged with the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub(super) blocks: Range<u64>,
    /// The draws of the first path, which tell one source or seed from another.
    pub(super) first_draws: Vec<f32>,
    pub(super) replicates: Vec<Partial>,
}

impl Part {
    /// The blocks that it covers.
    pub fn blocks(&self) -> Range<u64> {
        self.blocks.clone()
    }

    /// As [`Partial::merge`].
    ///
    /// # Errors
    ///
    /// If `other` is of another simulation, or not just before or after. Nothing is then changed.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        if (&self.first_draws, self.replicates.len())
            != (&other.first_draws, other.replicates.len())
        {
            return Err(MergeError::Different.into());
        }
        let (own, others) = (self.blocks(), other.blocks());
        if own.end != others.start && others.end != own.start {
            return Err(MergeError::Apart(own, others).into());
        }
        let mut replicates = self.replicates.clone();
        replicates
            .iter_mut()
            .zip(&other.replicates)
            .try_for_each(|(own, other)| own.merge(other))?;
        (self.blocks, self.replicates) =
            (own.start.min(others.start)..own.end.max(others.end), replicates);
        Ok(())
    }
}
