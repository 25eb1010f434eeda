//! The rows of a function with loops that need [care](crate::careful).

use super::orders::entries;
use super::{Looped, Row};
use crate::careful::{Careful, Traceable, is_ruined};
use crate::heap::{Vec, vec};
use crate::host::Host;
use crate::real::Real;
use crate::typenum::Unsigned;

impl<K: Looped + Host<S, O, B, F>, S, O, B, F> Row<K, S, O, B, F> {
    /// If its program has met a hazard, computes the derivatives in one lane of `outputs` again. They are
    /// every output if `ALL`, and otherwise the results. `inputs` may be left out if they are plain.
    #[inline]
    pub(super) fn mend<T: Real, const ALL: bool>(
        &self,
        inputs: &[T],
        lane: usize,
        outputs: &mut [T],
    ) {
        if const { K::IS_WATCHED }
            && let Some(hazard) = self.hazard.get()
        {
            self.recompute::<T, ALL>(hazard, inputs, lane, outputs);
        }
    }

    #[inline(never)]
    fn recompute<T: Real, const ALL: bool>(
        &self,
        hazard: [f64; 2],
        inputs: &[T],
        lane: usize,
        outputs: &mut [T],
    ) {
        let ((point, starts), order) = (self.point(), T::order(inputs));
        let (entries, highest) = match ALL {
            true => (entries::<K>(&starts), order + K::ORDER),
            false if order == 0 => return,
            false => (vec![Vec::new()], order),
        };
        let function: Traceable<'_> = &|tracer, results| K::trace(self, tracer, results).is_ok();
        let careful = Careful::new(function, (&point, &starts), K::Results::USIZE, highest);
        let ruined = (1..=highest).find(|&order| is_ruined(hazard, order));
        careful.unless_traced(ruined).mend_all(&entries, (inputs, order), lane, outputs);
    }
}
