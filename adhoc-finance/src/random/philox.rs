//! Pseudo-random draws from a counter.

use super::{Random, to_normals};
use crate::Error;

/// Philox4x32-10, of Salmon and others, with this seed as its key.
///
/// Draws `4k` to `4k + 3` of a path are the words of the counter `[k, path, replicate, 0]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Philox(pub u64);

impl Philox {
    pub(super) fn words(self, replicate: u32, path: u32, count: usize) -> Vec<u32> {
        let blocks: Vec<[u32; 4]> =
            (0..count.div_ceil(4) as u32).map(|k| self.block([k, path, replicate, 0])).collect();
        let mut words = blocks.into_flattened();
        words.truncate(count);
        words
    }

    fn block(self, counter: [u32; 4]) -> [u32; 4] {
        rand_philox::philox4x32_10(counter, [self.0 as u32, (self.0 >> 32) as u32])
    }
}

impl Random for Philox {
    fn normals(&self, _: usize, _: usize) -> Result<impl Fn(u32, u32, &mut [f64]) + Sync, Error> {
        Ok(|replicate: u32, path: u32, normals: &mut [f64]| {
            to_normals(&self.words(replicate, path, normals.len()), normals)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Philox;

    #[test]
    fn the_known_answers_of_random123() {
        assert_eq!(Philox(0).block([0; 4]), [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
        assert_eq!(Philox(!0).block([!0; 4]), [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd]);
        assert_eq!(
            Philox(0x299f31d0_a4093822).block([0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344]),
            [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1]
        );
    }
}
