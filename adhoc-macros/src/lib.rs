//! The attributes of `adhoc`. Depend on `adhoc`, which documents them.
#![allow(missing_docs, reason = "rustdoc would append these to the docs of the re-exports")]

use proc_macro::TokenStream;

#[proc_macro_attribute]
pub fn differentiate(arguments: TokenStream, item: TokenStream) -> TokenStream {
    adhoc_compiler::differentiate(arguments.into(), item.into()).into()
}

#[proc_macro_attribute]
pub fn differentiable(arguments: TokenStream, item: TokenStream) -> TokenStream {
    adhoc_compiler::differentiable(arguments.into(), item.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn resume(tokens: TokenStream) -> TokenStream {
    adhoc_compiler::resume(tokens.into()).into()
}
