//! Formulas that cancel, or that guard a 0/0.
#![allow(non_snake_case, reason = "inputs have the names of the reference files")]

#[path = "../support/mod.rs"]
mod support;

mod closed_forms;
mod no_limit;
mod pricers;
mod report;
mod spellings;
mod textbook;
