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
            #[diagnostic::do_not_recommend]
            impl Passive for &$ty {}
            #[diagnostic::do_not_recommend]
            impl Passive for &&$ty {}
            #[diagnostic::do_not_recommend]
            impl Passive for &mut $ty {}
            #[diagnostic::do_not_recommend]
            impl Passive for &&mut $ty {}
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
                core::any::type_name::<T>(),
            )
        }
    };
}

numbers! {
    f64 => core::convert::identity,
    bool => |condition: bool| if condition { TRUE } else { 0.0 },
    i32 => f64::from,
    usize => |index: usize| index as f64,
    u32 => f64::from,
    u64 => |whole: u64| whole as f64,
    i64 => |whole: i64| whole as f64,
    isize => |whole: isize| whole as f64,
    u16 => f64::from,
    i16 => f64::from,
    u8 => f64::from,
    i8 => f64::from,
    core::cmp::Ordering => |ordering: core::cmp::Ordering| f64::from(ordering as i8),
}

/// `value`, if it is an `N` or leads to one by the references that iterators give.
#[inline]
fn read<T: ?Sized, N: Copy + 'static>(value: &T) -> Option<N> {
    (cast::<T, N>(value).copied())
        .or_else(|| cast::<T, &N>(value).map(|n| **n))
        .or_else(|| cast::<T, &mut N>(value).map(|n| **n))
        .or_else(|| cast::<T, &&N>(value).map(|n| ***n))
        .or_else(|| cast::<T, &&mut N>(value).map(|n| ***n))
}

/// Only for a `U` with no lifetime, or whose number is copied out before any could matter.
#[inline]
#[expect(unsafe_code, reason = "`Any` needs `'static`, which a user's passive values need not be")]
pub(super) fn cast<'a, T: ?Sized, U: 'a>(value: &'a T) -> Option<&'a U> {
    let pointer: *const T = value;
    // SAFETY: `typeid::of` tells types apart by everything but lifetimes. So `T` is `U` with other
    // lifetimes, all of which outlast `value`, and the caller reads through it only during that.
    (typeid::of::<T>() == typeid::of::<U>()).then(|| unsafe { &*pointer.cast::<U>() })
}
