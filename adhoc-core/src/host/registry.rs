//! How a kernel reaches the host of a helper that it cannot name.
//!
//! The helper may be private, renamed or in another crate. But it implements [`Registered`] for
//! its own id alone, and from that one implementation rustc infers the type that holds its host.

use core::any::TypeId;

/// The type that every annotated function implements [`Registered`] for.
pub struct Registry;

/// What is known of the function with this `ID`. `H` has its host as a method.
pub trait Registered<const ID: u64, H> {
    /// The only value of `H`.
    const HOST: H;
    /// The sites of its calls that are of the primitives whose names they have.
    const PRIMITIVES: &'static [Option<u32>];

    /// The value of the constant expression at `site`.
    fn constant(site: u32) -> f64;
    /// The type of the function itself, unless it is generic.
    fn identity() -> Option<TypeId>;
    /// Runs [`check_helper`] on each helper that it calls.
    fn check_helpers();
}

/// The holder of a function's host.
#[inline]
pub fn find<const ID: u64, H>() -> H
where
    Registry: Registered<ID, H>,
{
    Registry::HOST
}

/// Whether the call at `site` of the function is of the primitive that it has the name of.
pub const fn is_primitive<const ID: u64, H>(site: u32) -> bool
where
    Registry: Registered<ID, H>,
{
    let mut rest = <Registry as Registered<ID, H>>::PRIMITIVES;
    while let [first, later @ ..] = rest {
        if matches!(first, Some(first) if *first == site) {
            return true;
        }
        rest = later;
    }
    false
}

/// Panics unless `called` is the function whose body was found under its name. The two part when
/// a plain function shadows one from a glob import, since that hides the function but not its macro.
#[inline]
#[track_caller]
pub fn check_helper<const ID: u64, H, F: 'static>(_called: F, name: &str)
where
    Registry: Registered<ID, H>,
{
    assert!(
        Registry::identity().is_none_or(|helper| helper == TypeId::of::<F>()),
        "`{name}` has no `#[differentiable]`, but hides a function of that name that has; \
         add the attribute, or rename it"
    );
}
