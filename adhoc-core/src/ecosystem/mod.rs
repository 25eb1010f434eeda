//! The traits of other crates, each behind a feature.

#[cfg(feature = "num-traits")]
mod float;

#[cfg(feature = "nalgebra")]
mod field;

#[cfg(feature = "serde")]
pub mod outputs;

#[cfg(feature = "ndarray")]
mod array {
    use crate::real::Real;

    impl<T: Real + 'static> ndarray::ScalarOperand for crate::tape::Var<T> {}

    impl<T: Real + 'static, const N: usize> ndarray::ScalarOperand
        for crate::real::Tangent<'static, T, N>
    {
    }
}
