//! Support for the host: a copy of the user's body that runs once for each row, to evaluate the
//! passive code that a kernel cannot hold. It leaves the results in slots for the kernel to read.

mod number;

pub mod length;

pub mod reflect;

mod expected;

mod plan;

mod recorder;

mod detached;

mod registry;

mod identity;

mod differences;

pub(crate) mod verdict;

pub use detached::Detached;
pub use differences::differences;
pub use expected::{Expected, fields};
pub use identity::{Differs, Probe, Same, TakesOne, TakesThree, TakesTwo, holds};
pub use number::{Passive, number};
pub use plan::{Erased, Plan, UNTRACED};
pub(crate) use recorder::record;
pub use recorder::{Dynamic, Frame, Log, Pick, Recorder};
pub use registry::{Registered, Registry, check_helper, find, is_primitive};
pub use verdict::{Doubt, Hosted};

/// A function with its real parameter types. It is implemented beside the function, where those are
/// in scope.
///
/// `Shared` has its numbers and shared references, `Borrowed` its `&mut`s, and `Owned` the rest.
#[diagnostic::on_unimplemented(
    message = "these arguments do not fit the function's parameters",
    label = "pass what the annotated function itself takes"
)]
pub trait Host<Shared, Owned, Borrowed, Failure> {
    /// Copies the numbers that the kernel takes from the arguments.
    fn gather(arguments: (&Shared, &Owned, &Borrowed), parameters: &mut [f64], slots: &mut [f64]);

    /// The numbers of each input that is a list.
    fn lists(_arguments: (&Shared, &Owned, &Borrowed)) -> Log {
        Log::new()
    }

    /// What the read of this number finds at these positions, the outermost first.
    fn read(_shared: &Shared, _number: usize, _positions: &[i64]) -> f64 {
        f64::NAN
    }

    /// Runs the function in `frame`, and copies its results.
    fn run(
        arguments: (&Shared, Owned, &mut Borrowed),
        frame: impl Recorder,
        results: &mut [f64],
    ) -> Result<(), Failure>;
}

/// A `Result`, whatever alias names it.
pub trait Fallible {
    /// Its error.
    type Error;
}

impl<T, E> Fallible for Result<T, E> {
    type Error = E;
}
