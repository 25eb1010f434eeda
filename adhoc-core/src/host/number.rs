//! Reading a tapped value, whose type a macro cannot know, as a number.

use crate::TRUE;

/// A passive value that can meet a differentiated one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be combined with a differentiated value",
    label = "convert this to `f64` first",
    note = "a derivative cannot be followed through the operators and methods of another type"
)]
pub trait Passive {}

macro_rules! numbers {
    ($($ty:ty => $convert:expr,)*) => {
        $(
            impl Passive for $ty {}
            impl Passive for &$ty {}
        )*

        /// `value` as a slot holds it.
        ///
        /// # Panics
        ///
        /// If `T` is not a [`Passive`]. That cannot be a bound: a helper is compiled before anyone
        /// knows which of its values will meet a differentiated one.
        #[inline]
        #[track_caller]
        pub fn number<T: ?Sized>(value: &T) -> f64 {
            $(
                if let Some(value) = read::<T, $ty>(value) {
                    return $convert(value);
                }
            )*
            panic!(
                "a `{}` cannot be combined with a differentiated value; convert it to `f64` first",
                std::any::type_name::<T>(),
            )
        }
    };
}

numbers! {
    f64 => std::convert::identity,
    bool => |condition: bool| if condition { TRUE } else { 0.0 },
    i32 => f64::from,
    usize => |index: usize| index as f64,
}

/// `value`, if it is an `N` or a shared reference to one.
#[inline]
#[expect(unsafe_code, reason = "`Any` needs `'static`, which a user's passive values need not be")]
fn read<T: ?Sized, N: Copy + 'static>(value: &T) -> Option<N> {
    let pointer: *const T = value;
    // SAFETY: `typeid::of` tells types apart by everything but lifetimes. So `T` is `N`, or `&N`
    // with a lifetime that outlasts `value`, and the pointer is valid for reads of that type.
    unsafe {
        if typeid::of::<T>() == typeid::of::<N>() {
            Some(*pointer.cast::<N>())
        } else if typeid::of::<T>() == typeid::of::<&N>() {
            Some(**pointer.cast::<&N>())
        } else {
            None
        }
    }
}
