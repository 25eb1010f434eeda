//! What code of the standard library and of other crates means, in Rust that can be lowered.
//!
//! These files are read as text, and never compiled. A function's first parameter is the receiver of
//! the method of its name. `_` leaves a type to the call, and `set_len` is built in. So is
//! `at`, for an item that is known to be there.

mod complex;
mod floats;
mod iterators;
mod linear;
mod lists;
mod optional;
mod special;
mod wholes;
