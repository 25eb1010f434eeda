//! The implementation of `Reflect` for an annotated struct or enum.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Fields, Item};

use crate::emit::access::{field_key, member};
use crate::emit::allowances;
use crate::syntax::{conditions, identifiers, runtime};

/// Nothing for any other item, or for a packed one, whose fields cannot be borrowed.
pub fn reflection(item: &Item) -> Option<TokenStream> {
    let runtime = runtime();
    let (name, generics, attributes, variants) = match item {
        Item::Struct(item) => (
            &item.ident,
            &item.generics,
            &item.attrs,
            vec![(quote!(Self), &item.fields, Vec::new())],
        ),
        Item::Enum(item) => {
            let variants =
                item.variants.iter().map(|syn::Variant { ident, fields, attrs, .. }| {
                    (quote!(Self::#ident), fields, conditions(attrs))
                });
            (&item.ident, &item.generics, &item.attrs, variants.collect())
        }
        _ => return None,
    };
    let representations = attributes.iter().filter(|attribute| attribute.path().is_ident("repr"));
    if representations
        .flat_map(|attribute| identifiers(quote!(#attribute)))
        .any(|word| word == "packed")
    {
        return None;
    }
    let numbers = variants.iter().zip(0_u32..).map(|((path, _, conditions), position)| quote!(#(#conditions)* #path { .. } => #position as f64,));
    let parts = variants.iter().enumerate().map(|(position, (path, fields, conditions))| {
        let names = field_names(fields);
        let (members, keys) = (names.iter().map(|name| member(name, Span::call_site())), names.iter().map(|name| field_key(name)));
        let bound: Vec<_> = (0..names.len()).map(|k| format_ident!("__field_{k}")).collect();
        quote! {
            #(#conditions)*
            #path { #(#members: ref #bound,)* .. } => match __key {
                #runtime::reflect::Key::Case(#position) => ::core::option::Option::Some(self),
                #(#keys => ::core::option::Option::Some((&&#runtime::reflect::Lend(#bound)).lend()),)*
                _ => ::core::option::Option::None,
            },
        }
    });
    let ((generics, arguments, bounds), allow) = (generics.split_for_impl(), allowances());
    let is_sized = !quote!(#generics #bounds).to_string().contains("? Sized")
        && !quote!(#generics #bounds).to_string().contains("?Sized");
    is_sized.then(|| quote! {
        #allow
        impl #generics #runtime::reflect::Reflect for #name #arguments #bounds {
            #[inline]
            fn number(&self) -> f64 {
                match *self { #(#numbers)* }
            }

            #[inline]
            fn part(&self, __key: #runtime::reflect::Key) -> ::core::option::Option<&dyn #runtime::reflect::Reflect> {
                use #runtime::reflect::{Known as _, Unknown as _};
                match *self { #(#parts)* }
            }
        }
    })
}

/// Those that are compiled whatever the configuration.
fn field_names(fields: &Fields) -> Vec<String> {
    let plain = fields.iter().enumerate().filter(|(_, field)| conditions(&field.attrs).is_empty());
    plain
        .map(|(position, field)| {
            field.ident.as_ref().map_or(position.to_string(), |name| name.unraw().to_string())
        })
        .collect()
}
