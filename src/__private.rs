//! What generated code uses. None of it is a stable interface.

pub use adhoc_core::batch::*;
pub use adhoc_core::calls::*;
pub use adhoc_core::heap::{Box, String, ToString, Vec, vec};
pub use adhoc_core::host::*;
pub use adhoc_core::kernel::derivative::*;
pub use adhoc_core::kernel::*;
pub use adhoc_core::number::Number;
pub use adhoc_core::printing::write_table;
pub use adhoc_core::real::{Real, functions};
pub use adhoc_core::rules::{Binary, Ternary, Unary};
pub use adhoc_core::{TRUE, careful, libm, looped, sliced, tabular, typenum, whole};
pub use adhoc_macros::{differentiable, resume};

#[cfg(feature = "serde")]
pub use adhoc_core::ecosystem::outputs;

pub use crate::{
    __adhoc_if_serde as if_serde, __adhoc_in_module as in_module, __adhoc_measure as measure,
    __adhoc_own_fields as own_fields,
};

pub type Leaves<K> = adhoc_core::generic_array::GenericArray<f64, <K as Kernel>::Leaves>;

/// Records the length of a list or an iterator, if the kernel wants it.
#[doc(hidden)]
#[macro_export]
macro_rules! __adhoc_measure {
    ($frame:ident, $site:literal, $place:expr) => {
        $frame.measure($site, || {
            use $crate::__private::length::{OfIterator as _, OfList as _, OfOther as _};
            (&&&$crate::__private::length::Measured(&$place)).length()
        })
    };
}

/// Checks that a struct has no `Deref`, if the kernel wants that.
#[doc(hidden)]
#[macro_export]
macro_rules! __adhoc_own_fields {
    ($frame:ident, $site:literal, $place:expr) => {
        if $frame.expected($site).is_some() {
            use $crate::__private::fields::*;
            require_own((&&&&Base(&$place)).dereferences());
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
