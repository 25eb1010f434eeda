//! The code that the attributes generate, in three parts: the hosts, the programs, and the user's module.
//!
//! The module is written from the signature alone, and cannot see the items of a block round the
//! function. So all that comes from the body goes beside the function, in the trait implementations
//! of `kernel`.

mod access;
pub mod host;
pub mod kernel;
mod layout;
pub mod module;
mod passing;
mod program;
mod taps;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::syntax::runtime;

/// The `typenum` type for a number.
fn type_number(number: usize) -> TokenStream {
    let runtime = runtime();
    if number <= 1024 {
        let name = format_ident!("U{number}");
        return quote!(#runtime::typenum::#name);
    }
    let (half, bit) = (type_number(number / 2), format_ident!("B{}", number % 2));
    quote!(#runtime::typenum::UInt<#half, #runtime::typenum::#bit>)
}

/// The plain function has had every warning that its copy would repeat.
pub fn allowances() -> TokenStream {
    quote! {
        #[allow(warnings, unused, nonstandard_style, unreachable_pub, deprecated, trivial_numeric_casts)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}
