//! Functions with loops or lists of run-time length.
//!
//! Each is compiled twice. Its *jets* carry the derivatives beside the value, in plain numbers, and
//! are what `eval` and `batch` run for few inputs. Its *generic* form runs on any [`Real`], with a
//! small fused kernel for each stretch of arithmetic. That serves `apply`, and a tape for many inputs.

mod buffer;

mod row;

mod mode;

mod table;

mod orders;

mod mending;

mod generic;

mod jets;

use core::ops::Range;

pub use buffer::{Buffer, Item, Nested, Storage};
pub(crate) use generic::{apply, eval_on};
pub(crate) use jets::{eval, eval_block};
pub use mode::{Mode, STRIPES, agreed, from_rows, mask, uniform, watch};
pub(crate) use row::Row;
pub use row::{Inputs, Leaves, Reader};
pub use table::Table;

use crate::careful::{Traced, Tracer};
use crate::host::Hosted;
use crate::real::Real;

/// Why a program has not finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The function panics, fails or has an effect here, so the host has to run.
    NeedsHost,
    /// The rows in its lanes differ in a count or an index.
    Diverged,
    /// It reads a number that an earlier call may have left, and whose derivatives are gone.
    State,
}

/// The two programs. The defaults are for a kernel that is a straight line.
#[doc(hidden)]
pub trait Looped: Hosted {
    const IS_LOOPED: bool = false;
    const HAS_JETS: bool = false;
    /// Whether rows can share a vector, and whether one of twice the native width.
    const HAS_LANES: bool = false;
    const DOUBLES_LANES: bool = false;
    /// For each field of an `Output`, the inputs that each of its factors runs over.
    const FIELDS: &'static [&'static [Range<usize>]] = &[];
    /// The highest order that every function with a user's rule has.
    const RULE_ORDER: usize = usize::MAX;
    /// How many of the given numbers are parameters. The rest are slots.
    const PARAMETERS: usize = 0;
    /// The position of each input among those. `None` for a list.
    const PLACES: &'static [Option<usize>] = &[];

    type Given: AsRef<[f64]> + AsMut<[f64]>;
    const UNFILLED: Self::Given;

    /// Every output, for a row in each lane. Spare lanes repeat the last.
    fn jets<M: Mode>(_mode: M, _rows: &[impl Reader], _outputs: &mut [M::Row]) -> Result<(), Stop> {
        Ok(())
    }

    /// The results on traced numbers, if it watches for rows that need care.
    fn trace<'t>(
        _row: &impl Reader,
        _tracer: &'t Tracer<'t>,
        _results: &mut [Traced<'t>],
    ) -> Result<(), Stop> {
        Ok(())
    }

    /// The results, on numbers whose values in one lane are those of `row`.
    fn on_reals<T: Real>(
        _row: &impl Reader,
        _inputs: Inputs<'_, T>,
        _results: &mut [T],
    ) -> Result<(), Stop> {
        Ok(())
    }
}
