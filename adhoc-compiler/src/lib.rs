//! The compile-time half of `adhoc`. Depend on `adhoc` instead: nothing here is a stable interface.
//!
//! Each module uses only those that are declared before it.

mod syntax;

mod catalogue;

mod types;

mod graph;

mod request;

mod form;

mod lower;

mod derive;

mod emit;

mod compile;

mod expand;

mod preview;

#[cfg(test)]
mod properties;

use proc_macro2::TokenStream;

pub use expand::resume;
pub use preview::preview;

/// Expands `#[differentiate(arguments)]` on `item`.
pub fn differentiate(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand::expand("differentiate", arguments, item)
}

/// Expands `#[differentiable(arguments)]` on `item`.
pub fn differentiable(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand::expand("differentiable", arguments, item)
}
