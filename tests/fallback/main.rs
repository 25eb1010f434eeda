//! Functions with loops or lists of run-time length.

#[macro_use]
#[path = "../language/check.rs"]
mod check;

#[path = "../support/mod.rs"]
mod support;

/// `cases!`, none of which may be one fused kernel.
macro_rules! taped {
    ($($(#[$attribute:meta])* fn $name:ident $parameters:tt $body:block $([$($passive:expr),*])*)*) => {
        cases! { $($(#[$attribute])* fn $name $parameters $body $([$($passive),*])*)* }

        #[test]
        fn each_falls_back() {
            $(assert!($name::explain().contains("on a tape"), "{}", $name::explain());)*
        }
    };
}

mod interface;
mod iterators;
mod lists;
mod loops;
mod models;
mod slices;
