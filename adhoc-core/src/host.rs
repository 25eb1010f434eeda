//! Support for the host: the user's own body, run once for each row to evaluate the passive code
//! that a kernel cannot hold. It leaves the results in slots for the kernel to read.

/// Implemented beside the user's function, where its types and names are in scope.
#[diagnostic::on_unimplemented(
    message = "these arguments do not fit the function's parameters",
    label = "pass what the annotated function itself takes"
)]
pub trait Host<Row, Borrowed, const S: usize> {
    /// Runs the passive code. `borrowed` holds the `&mut` arguments, `row` the others.
    fn run(row: Row, borrowed: &mut Borrowed, slots: &mut [f64; S]);
}

/// What a slot holds until it is filled. Read as a condition it is false; as a number, NaN.
pub const UNFILLED: f64 = f64::NAN;

/// What a slot holds for a true condition.
pub const TRUE: f64 = 1.0;

/// A passive value that can meet a differentiated one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be combined with a differentiated value",
    label = "this must be an `f64`",
    note = "a derivative cannot be followed through the operators and methods of another type"
)]
pub trait Float {
    /// The number.
    fn get(&self) -> f64;
}

impl Float for f64 {
    #[inline]
    fn get(&self) -> f64 {
        *self
    }
}

impl Float for &f64 {
    #[inline]
    fn get(&self) -> f64 {
        **self
    }
}

/// A condition as a slot holds it.
#[inline]
pub fn flag(condition: &bool) -> f64 {
    if *condition { TRUE } else { 0.0 }
}

/// Shows `value` to `record` and passes it on. Unlike a `let`, this keeps temporaries alive.
#[inline]
pub fn tap<T>(value: T, record: impl FnOnce(&T)) -> T {
    record(&value);
    value
}

/// Stands in for a primitive whose result only the kernel needs. Its operands still run, since
/// they may hold passive calls.
#[inline]
pub fn skip<R, const N: usize>(_first: R, _others: [f64; N]) -> f64 {
    0.0
}

/// Holds when `Self` is a function followed by a pair that includes it. Each function has its own
/// type, so this tells a primitive from a user's function of the same name.
#[diagnostic::on_unimplemented(
    message = "this function has the name of a primitive, but is not that primitive",
    label = "its derivative is unknown",
    note = "call the function from `adhoc` or `libm`, or write its formula here"
)]
pub trait IsPrimitive<const WHICH: u8> {}

impl<F, Other> IsPrimitive<0> for (F, F, Other) {}

impl<F, Other> IsPrimitive<1> for (F, Other, F) {}

/// Compiles only if the first function is one of the other two.
#[inline]
pub fn is_primitive<const WHICH: u8>(_: impl IsPrimitive<WHICH>) {}
