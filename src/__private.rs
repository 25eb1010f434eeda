//! What generated code uses. None of it is a stable interface.

pub use adhoc_core::batch::*;
pub use adhoc_core::heap::{Box, String, ToString, Vec, vec};
pub use adhoc_core::host::*;
pub use adhoc_core::kernel::derivative::*;
pub use adhoc_core::kernel::*;
pub use adhoc_core::number::Number;
pub use adhoc_core::printing::write_table;
pub use adhoc_core::real::{Real, functions};
pub use adhoc_core::rules::{Binary, Ternary, Unary};
pub use adhoc_core::{TRUE, fallback, libm, tabular, typenum};
pub use adhoc_macros::resume;

#[cfg(feature = "serde")]
pub use adhoc_core::ecosystem::outputs;

pub use crate::{
    __adhoc_if_serde as if_serde, __adhoc_in_module as in_module, __adhoc_measure as measure,
};

pub type Leaves<K> = adhoc_core::generic_array::GenericArray<f64, <K as Kernel>::Leaves>;

/// Records the length of a list or an iterator, if the kernel wants it.
#[doc(hidden)]
#[macro_export]
macro_rules! __adhoc_measure {
    ($frame:ident, $site:literal, $place:expr) => {
        if $frame.wants($site) {
            use $crate::__private::length::{OfIterator as _, OfList as _, OfOther as _};
            $frame.see($site, &(&&&$crate::__private::length::Measured(&$place)).length());
        }
    };
}

/// Takes the arm that `cfg_select!` would not.
#[doc(hidden)]
#[macro_export]
macro_rules! __adhoc_in_module {
    (all() => { $($in_block:tt)* } _ => { $($in_module:tt)* }) => { $($in_module)* };
}

/// Keeps its items if this crate has the feature, which the user's own crate cannot test for.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __adhoc_if_serde {
    ($($items:tt)*) => { $($items)* };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __adhoc_if_serde {
    ($($items:tt)*) => {};
}
