//! When a row needs care, from what its kernel has watched.
//!
//! A kernel has three numbers for each row:
//!
//! - `loss`, the factor by which cancellation magnifies a rounding error in the value;
//! - `nearness`, the reciprocal of the distance to a 0/0, by which each order magnifies it again. It is 0
//!   if there is none, and infinite under a guard;
//! - `backward`, the `loss` in the operand of something curved, which back-propagation raises to the order.

use crate::number::Number;

/// The most that a derivative may magnify a rounding error, which leaves it six digits.
const MOST_LOST: f64 = 1e10;

/// The same for back-propagation, which spreads its error over derivatives of any size.
const MOST_LOST_BACKWARD: f64 = 1e7;

/// Whether derivatives up to `order` may have lost too many digits.
#[inline(always)]
pub fn is_hazardous<L: Number>(watched: [L; 3], order: usize) -> L::Mask {
    is_beyond(watched, order, 1.0)
}

/// Whether they may have so few left that an error could look [steady](super::is_steady).
pub(crate) fn is_severe(watched: [f64; 3], order: usize) -> bool {
    is_beyond(watched, order, 1e5) || watched[1] > 1e5
}

/// The worst that a function with loops has met in one row.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hazard {
    is_guarded: bool,
    loss: f64,
    nearness: f64,
}

impl Hazard {
    pub fn with(self, [loss, nearness]: [f64; 2]) -> Self {
        match nearness {
            f64::INFINITY => Self { is_guarded: true, ..self },
            _ if loss * nearness > self.loss * self.nearness => Self { loss, nearness, ..self },
            _ => self,
        }
    }

    pub fn is_severe(self, order: usize) -> bool {
        self.is_guarded || is_severe([self.loss, self.nearness, 0.0], order)
    }

    /// Whether it leaves the derivatives of this order under three digits.
    pub fn ruins(self, order: usize) -> bool {
        (0..order).fold(self.loss, |lost, _| lost * self.nearness) > 1e13
    }
}

#[inline(always)]
fn is_beyond<L: Number>([loss, nearness, backward]: [L; 3], order: usize, leeway: f64) -> L::Mask {
    // One power more than the order, since a derivative may vanish at the 0/0, as an odd one of sinc does.
    let (mut forward, mut raised, mut limit) =
        (loss * nearness, loss.splat(1.0), leeway * MOST_LOST);
    for k in 1..=order {
        (forward, limit) = (forward * nearness, limit / k as f64);
        // Beyond order 3, an ordinary difference would count.
        raised = if k <= 3 { raised * backward } else { raised };
    }
    let (limit, backward_limit) = (loss.splat(limit), loss.splat(leeway * MOST_LOST_BACKWARD));
    // Under a guard, `loss` may be anything.
    limit.below(nearness) | limit.below(forward) | backward_limit.below(raised)
}
