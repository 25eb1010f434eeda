//! Names and numbers for generated code.

use std::cell::{OnceCell, RefCell};

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;
use syn::Ident;

/// The path of what generated code uses, under whatever name the user's manifest gives `adhoc`.
pub fn runtime() -> TokenStream {
    thread_local! {
        /// Kept with its manifest, since an editor expands many crates in one process.
        static FOUND: RefCell<(Option<String>, OnceCell<String>)> = RefCell::default();
    }
    let name = FOUND.with_borrow_mut(|found| {
        let manifest = std::env::var("CARGO_MANIFEST_DIR").ok();
        if found.0 != manifest {
            *found = (manifest, OnceCell::new());
        }
        let look_up = || match crate_name("adhoc") {
            Ok(FoundCrate::Name(name)) => name,
            Ok(FoundCrate::Itself) | Err(_) => "adhoc".to_owned(),
        };
        found.1.get_or_init(look_up).clone()
    });
    let root = Ident::new(&name, Span::call_site());
    quote!(::#root::__private)
}

/// A number without a suffix.
pub fn literal(number: impl TryInto<u64>) -> Literal {
    Literal::u64_unsuffixed(number.try_into().unwrap_or(u64::MAX))
}

/// An identifier, raw if it is a keyword in any edition.
pub fn identifier(name: &str) -> Ident {
    match name {
        "self" | "Self" | "super" | "crate" => Ident::new(&format!("{name}_"), Span::call_site()),
        _ if name != "gen" && syn::parse_str::<Ident>(name).is_ok() => {
            Ident::new(name, Span::call_site())
        }
        _ => Ident::new_raw(name, Span::call_site()),
    }
}

/// A variable that no name of the user's can clash with.
pub fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
