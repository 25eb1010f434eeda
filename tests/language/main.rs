//! The Rust that the attribute accepts. Each kernel is checked against its own plain function.

#[macro_use]
mod check;

#[path = "../support/mod.rs"]
mod support;

mod arithmetic;
mod branches;
mod closures;
mod helpers;
mod loops;
mod passive;
mod rules;
mod scopes;
mod structures;
