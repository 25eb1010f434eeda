//! Has rustc say which annotated item a path means.
//!
//! Each annotated item exports a `macro_rules!` under its own name, which any `use` of the item
//! brings along. Invoked, it replies with its id. An item may well have no attribute, and invoking
//! a missing macro is an error. So every question is also a valid `cfg_select!`, and the path is
//! imported over that name: if it brings no macro, the standard one runs and replies with nothing.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, LitStr, Path, Visibility};

use super::{ItemId, Meaning};
use crate::syntax::{ItemPath, Methods, runtime};

/// Names of derive macros that a module may import beside its own type of that name.
const DERIVES: Methods =
    Methods("Error Builder Display Parser Serialize Deserialize Args Type Key");

/// Where an item is declared. A module sees nothing of the block round it.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Module,
    Block,
}

/// One way of asking.
#[derive(Clone, Copy, PartialEq)]
pub enum Lookup {
    InModule,
    /// For items of the blocks round the asker, under their second names: rustc will not import a
    /// name that an attribute declares in a block if it hides an outer one.
    AmongLocals,
    /// For all else that a block sees.
    InBlock,
}

/// What comes after the question in a reply.
pub struct Reply {
    pub meaning: Option<Meaning>,
    /// The crate of the item, and the path of its root.
    pub home: Option<(ItemId, TokenTree)>,
}

impl Parse for Reply {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let id = || input.parse::<LitInt>()?.base10_parse().map(ItemId);
        Ok(match input.parse::<Option<LitStr>>()? {
            Some(name) => Self { meaning: Some(Meaning::Library(name.value())), home: None },
            None if input.is_empty() => Self { meaning: None, home: None },
            None => {
                Self { meaning: Some(Meaning::Item(id()?)), home: Some((id()?, input.parse()?)) }
            }
        })
    }
}

fn second_name(item: &Ident) -> Ident {
    format_ident!("__adhoc_in_block_{}", item, span = Span::call_site())
}

/// The items through which an item answers to its name, and learns its place.
pub fn export(id: ItemId, home: ItemId, name: Option<(&Ident, &Visibility)>) -> TokenStream {
    let (runtime, module) = (runtime(), format_ident!("__adhoc_{:x}", id.0));
    let name = name.filter(|(name, _)| ItemPath::can_export(name) && !DERIVES.has(name));
    let reply = format_ident!("{module}_reply");
    let (attributes, reach) = match name {
        Some((_, Visibility::Public(_))) => (quote!(#[doc(hidden)] #[macro_export]), quote!(pub)),
        _ => (quote!(), quote!(pub(crate))),
    };
    let aliases = name.map(|(name, visibility)| {
        let second_name = second_name(name);
        quote! {
            #[doc(hidden)]
            #[allow(unused_imports, unreachable_pub)]
            #visibility use #module::reply as #name;
            #[allow(unused_imports)]
            use #module::in_block as #second_name;
        }
    });
    // The probe is a macro only if the glob finds it, which is if the item is not in a block.
    let probe = format_ident!("{module}_probe");
    quote! {
        #[allow(unused_imports)]
        use #runtime::in_module as #probe;
        #[allow(unused, unreachable_pub, non_local_definitions, deprecated, clippy::all, clippy::pedantic)]
        mod #module {
            #attributes
            macro_rules! #reply {
                (_ => { ::$root:ident::__private::resume! { $($question:tt)* } }) => {
                    ::$root::__private::resume! { $($question)* #id #home $crate }
                };
            }
            #reach use #reply as reply;
            mod probe {
                pub(super) use super::super::*;
                pub(super) fn #probe() {}
            }
            use self::probe::#probe as cfg_select;
            cfg_select! {
                all() => {
                    pub(super) use self::reply as in_block;
                    #runtime::resume! { place #id true }
                }
                _ => {
                    pub(super) fn in_block() {}
                    #runtime::resume! { place #id false }
                }
            }
        }
        #aliases
    }
}

/// Items that ask about each of `paths`, and how many replies will come.
pub fn lookups(asker: ItemId, lookup: Lookup, paths: &[&ItemPath]) -> (TokenStream, usize) {
    let runtime = runtime();
    let question = |path: &ItemPath| {
        let key = path.key();
        quote!({ _ => { #runtime::resume! { reply #asker #key } } })
    };
    let is_asked =
        |path: &&&ItemPath| lookup != Lookup::AmongLocals || path.path.get_ident().is_some();
    let paths: Vec<&ItemPath> = paths.iter().filter(is_asked).copied().collect();
    let aliases: Vec<Ident> = (0..paths.len()).map(|k| format_ident!("__adhoc_path_{k}")).collect();
    let questions = paths.iter().map(|path| question(path));
    let single = paths.iter().filter_map(|path| path.path.get_ident());
    let items = match lookup {
        _ if paths.is_empty() => return (quote!(), 0),
        // The functions stand in where a name is of the prelude, and so cannot be imported.
        Lookup::InModule => {
            let imports = paths.iter().map(|path| import_two_modules_down(&path.path));
            quote! {
                mod __adhoc_lookups {
                    mod names {
                        pub(super) use super::super::*;
                        #(pub(super) fn #single() {})*
                    }
                    #(mod #aliases {
                        #imports
                        cfg_select! #questions
                    })*
                }
            }
        }
        Lookup::AmongLocals | Lookup::InBlock => {
            let (imports, stand_ins): (Vec<TokenStream>, Vec<Ident>) = match lookup {
                Lookup::InBlock => {
                    (paths.iter().map(|p| p.path.to_token_stream()).collect(), Vec::new())
                }
                _ => single.map(second_name).map(|name| (quote!(#name), name)).unzip(),
            };
            // A block that holds an unexpanded macro cannot settle its imports: hence the third.
            quote! {
                #(use ::core::cfg_select as #aliases;)*
                #(fn #stand_ins() {})*
                const _: () = {
                    #(use #imports as #aliases;)*
                    const _: () = { #(#aliases! #questions)* };
                };
            }
        }
    };
    (
        quote!(#[allow(warnings, clippy::all, clippy::pedantic)] const _: () = { #items };),
        paths.len(),
    )
}

fn import_two_modules_down(path: &Path) -> TokenStream {
    let (first, rest) = (&path.segments[0].ident, path.segments.iter().skip(1));
    match path.leading_colon {
        None if path.segments.len() == 1 => quote!(use super::names::#first as cfg_select;),
        None if first == "self" => quote!(use super::super #(::#rest)* as cfg_select;),
        None if first == "super" => quote!(use super::super::#path as cfg_select;),
        _ => quote!(use super::super::*; use #path as cfg_select;),
    }
}

/// The name of the macro that has the directory of a crate.
pub fn directory_macro(home: ItemId) -> Ident {
    format_ident!("__adhoc_directory_{:x}", home.0)
}
