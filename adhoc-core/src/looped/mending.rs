//! The rows of a function with loops that need [care](crate::careful).

use super::orders::entries;
use super::{Looped, Row, Stop};
use crate::careful::{Careful, Hazard, Traceable, is_steady};
use crate::heap::{Vec, vec};
use crate::host::Host;
use crate::real::Real;
use crate::typenum::Unsigned;

impl<K: Looped + Host<S, O, B, F>, S, O, B, F> Row<K, S, O, B, F> {
    /// If its program has met a hazard, computes the derivatives in one lane of `outputs` again. They are
    /// every output if `ALL`, and otherwise the results. `inputs` may be left out if they are plain. `run`
    /// gives a row's plain outputs, as the program has them.
    #[inline]
    pub(super) fn mend<T: Real, const ALL: bool>(
        &mut self,
        (inputs, lane): (&[T], usize),
        outputs: &mut [T],
        run: impl Fn(&Self) -> Result<Vec<f64>, Stop>,
    ) {
        if const { K::IS_WATCHED }
            && let Some(hazard) = self.hazard.get()
        {
            let order = T::order(inputs);
            let highest = if ALL { order + K::ORDER } else { order };
            let is_covered = order == 0 || highest <= K::FULL_ORDER;
            if highest > 0 && !(is_covered && !hazard.is_severe(highest) && self.is_steady(run)) {
                let (starts, careful) = self.careful(hazard, highest);
                let entries = if ALL { entries::<K>(&starts) } else { vec![Vec::new()] };
                careful.mend_all(&entries, (inputs, order), lane, outputs);
            }
        }
    }

    #[inline(never)]
    fn is_steady(&mut self, run: impl Fn(&Self) -> Result<Vec<f64>, Stop>) -> bool {
        let point = self.point().0;
        let verdict = is_steady(K::ORDER, |moved| {
            self.set_point(point.iter().enumerate().map(|(input, &x)| moved(input, x)));
            run(self).ok()
        });
        self.set_point(point.into_iter());
        verdict
    }

    /// With where each input starts.
    #[inline(never)]
    fn careful(&self, hazard: Hazard, order: usize) -> (Vec<usize>, Careful) {
        let (point, starts) = self.point();
        let function: Traceable<'_> = &|tracer, results| K::trace(self, tracer, results).is_ok();
        let careful = Careful::new(function, (&point, &starts), K::Results::USIZE, order);
        (starts, careful.unless_traced((1..=order).find(|&order| hazard.ruins(order))))
    }
}
