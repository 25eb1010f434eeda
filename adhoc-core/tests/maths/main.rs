//! The accuracy of the scalar and vector maths. To see the worst error of each function:
//! `cargo test --release -p adhoc-core --test maths -- --nocapture`.

mod accuracy;
mod gamma;
#[cfg(feature = "runtime")]
mod power;
mod tabulated;

mod engines;
mod oracle;
mod sampling;
mod ulp;
