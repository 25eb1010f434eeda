//! Support for the host: a copy of the user's body that runs once for each row, to evaluate the
//! passive code that a kernel cannot hold. It leaves the results in slots for the kernel to read.

mod recorder;

mod number;

pub mod length;

mod log;

mod registry;

mod identity;

mod differences;

pub use differences::differences;
pub use identity::{Differs, Probe, Same, TakesOne, TakesThree, TakesTwo, holds};
pub use log::{Log, first_filled};
pub use number::{Passive, number};
pub use recorder::{Frame, Plan, Recorder, UNTRACED, record, record_rounds};
pub use registry::{Registered, Registry, check_helper, find, helpers, is_primitive};

use crate::fallback::Trace;

/// Implemented beside the user's function, where its types and names are in scope.
#[diagnostic::on_unimplemented(
    message = "these arguments do not fit the function's parameters",
    label = "pass what the annotated function itself takes"
)]
pub trait Host<Row, Borrowed> {
    /// Runs the passive code. `borrowed` holds the `&mut` arguments, `row` the others.
    fn run(_row: Row, _borrowed: &mut Borrowed, _slots: &mut [f64]) {
        unreachable!("a function with a slice among its inputs has no fixed slots")
    }

    /// Runs a function that falls back.
    fn trace(_row: Row, _borrowed: &mut Borrowed) -> Trace {
        unreachable!("a static kernel is never traced")
    }
}

/// What a host returns. A `return` that a macro hides from the kernel lacks this wrapper, and so
/// does not compile.
pub struct ReturnsMustNotBeHiddenInMacros<T>(pub T);
