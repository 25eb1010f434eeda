//! Every message of the attributes, as rustc shows it.
//!
//! To accept a change: `TRYBUILD=overwrite cargo test --test diagnostics`.

#[rustversion::attr(
    not(stable(1.95)),
    ignore = "rustc words and lays out errors differently by version"
)]
#[test]
fn each_mistake_gives_its_error() {
    let cases = trybuild::TestCases::new();
    // A passing case also makes trybuild build the others, which some errors need.
    cases.pass("tests/diagnostics/compiles/*.rs");
    cases.compile_fail("tests/diagnostics/*.rs");
}
