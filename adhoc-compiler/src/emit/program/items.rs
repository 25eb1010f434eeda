//! The types of a program's registers, and a struct for the items of each class of lists.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use crate::derive::{Item, Schedule};
use crate::form::{Action, Class, Content};
use crate::graph::{Node, Sort, Source};

pub fn item_name(class: Class) -> Ident {
    format_ident!("Item{class}")
}

/// The variable with an item that is all zeros.
pub fn blank_name(class: Class) -> Ident {
    format_ident!("blank_{class}")
}

pub fn field_name(field: usize) -> Ident {
    format_ident!("f{field}")
}

/// `T` is for numbers with derivatives, and `L` for the others.
pub fn content_type(content: Content) -> TokenStream {
    let item = item_name(content.class);
    match content.sort {
        Sort::Number if content.is_active => quote!(T),
        Sort::Number => quote!(L),
        Sort::Whole => quote!(i64),
        Sort::Mask => quote!(<L as Number>::Mask),
        Sort::Buffer => quote!(Buffer<#item<L, T>>),
    }
}

pub fn zero(content: Content) -> TokenStream {
    match content.sort {
        Sort::Number if content.is_active => quote!(T::from(0.0)),
        Sort::Number => quote!(lanes.splat(0.0)),
        Sort::Buffer => quote!(Buffer::default()),
        Sort::Whole | Sort::Mask => quote!(0),
    }
}

/// The structs, and statements that make a blank of each and a buffer with none.
pub fn declarations(schedule: &Schedule) -> (TokenStream, TokenStream) {
    let (form, mut classes) = (&schedule.form, BTreeMap::<Class, BTreeSet<usize>>::new());
    let mut note = |content: Content, field: Option<usize>| {
        field.into_iter().for_each(|field| {
            classes.entry(form.fields[field].class).or_default().insert(field);
        });
        if content.sort == Sort::Buffer {
            classes.entry(content.class).or_default();
        }
    };
    for &id in &schedule.nodes {
        match form.graph[id] {
            Node::Source(Source::Empty(class)) => note(
                Content { sort: Sort::Buffer, class: form.classes[class], is_active: false },
                None,
            ),
            Node::Source(Source::Held(register) | Source::After(register)) => {
                note(form.registers[register].content, None)
            }
            _ => {}
        }
    }
    Schedule::each_item(&schedule.items, &mut |item| match item {
        Item::Step(step) if let Action::Load { field, .. } = step.action => {
            note(form.fields[field].content, Some(field))
        }
        _ => {}
    });
    let each = classes.into_iter().map(|(class, fields)| {
        let (name, blank, empty) =
            (item_name(class), blank_name(class), format_ident!("empty_{class}"));
        let (mut declared, mut copied, mut zeros) = (Vec::new(), Vec::new(), Vec::new());
        for field in fields {
            let (content, name) = (form.fields[field].content, field_name(field));
            let (ty, zero, item) = (content_type(content), zero(content), item_name(content.class));
            let [ty, copy, zero] = match content.sort {
                Sort::Buffer => [
                    quote!(Nested<#item<L, T>>),
                    quote!(self.#name.copy(is_deep)),
                    quote!(Nested::new(#zero)),
                ],
                _ => [quote!(Cell<#ty>), quote!(self.#name.clone()), quote!(Cell::new(#zero))],
            };
            declared.push(quote!(#name: #ty));
            copied.push(quote!(#name: #copy));
            zeros.push(quote!(#name: #zero));
        }
        let declaration = quote! {
            struct #name<L, T> { #(#declared,)* types: PhantomData<(L, T)> }

            impl<L: Copy, T: Copy> Item for #name<L, T> {
                #[inline(always)]
                fn copy(&self, is_deep: bool) -> Self {
                    Self { #(#copied,)* types: PhantomData }
                }
            }
        };
        (
            declaration,
            quote! {
                let #blank = &#name::<L, T> { #(#zeros,)* types: PhantomData };
                let #empty = &Buffer::<#name<L, T>>::default();
            },
        )
    });
    each.unzip()
}
