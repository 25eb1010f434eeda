//! The types of a program's registers, and of the items of each class of lists.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::Ident;

use crate::derive::{Item, Schedule, Vectors};
use crate::form::{Action, Class, Content, Form};
use crate::graph::{Node, Sort, Source};
use crate::syntax::literal;

#[derive(Default)]
pub struct Tables {
    /// The fields of each class.
    classes: BTreeMap<Class, BTreeSet<usize>>,
    /// The classes that vectors work through. Each is a `Table`, and the others are buffers of structs.
    flat: BTreeSet<Class>,
}

/// The variable with an item that is all zeros.
pub fn blank_name(class: Class) -> Ident {
    format_ident!("blank_{class}")
}

pub fn zero(content: Content) -> TokenStream {
    match content.sort {
        Sort::Number if content.is_active => quote!(T::from(0.0)),
        Sort::Number => quote!(lanes.splat(0.0)),
        Sort::Buffer => quote!(Default::default()),
        Sort::Whole | Sort::Mask => quote!(0),
    }
}

impl Tables {
    pub fn of(schedule: &Schedule) -> Self {
        let (form, mut all) = (&schedule.form, Self::default());
        let mut contents: Vec<Content> = Vec::new();
        for &id in &schedule.nodes {
            match form.graph[id] {
                Node::Source(Source::Empty(class)) => contents.push(Content {
                    sort: Sort::Buffer,
                    class: form.classes[class],
                    is_active: false,
                }),
                Node::Source(Source::Held(register) | Source::After(register)) => {
                    contents.push(form.registers[register].content)
                }
                _ => {}
            }
        }
        Schedule::each_item(&schedule.items, &mut |item| match item {
            Item::Step(step) if let Action::Load { field, .. } = step.action => {
                all.classes.entry(form.fields[field].class).or_default().insert(field);
                contents.push(form.fields[field].content);
            }
            Item::Loop { vectors: Some(Vectors::Elementwise(plan)), .. } => {
                all.flat.extend(&plan.classes)
            }
            _ => {}
        });
        for content in contents.into_iter().filter(|content| content.sort == Sort::Buffer) {
            all.classes.entry(content.class).or_default();
        }
        all
    }

    /// `T` is for numbers with derivatives, and `L` for the others.
    pub fn content_type(&self, content: Content) -> TokenStream {
        match content.sort {
            Sort::Number if content.is_active => quote!(T),
            Sort::Number => quote!(L),
            Sort::Whole => quote!(i64),
            Sort::Mask => quote!(<L as Number>::Mask),
            Sort::Buffer => self.storage(content.class),
        }
    }

    fn storage(&self, class: Class) -> TokenStream {
        let (item, count) = (format_ident!("Item{class}"), literal(self.classes[&class].len()));
        if self.flat.contains(&class) {
            quote!(Table<L, #count>)
        } else {
            quote!(Buffer<#item<L, T>>)
        }
    }

    fn owner(&self, field: usize) -> (&Class, &BTreeSet<usize>) {
        self.classes.iter().find(|(_, fields)| fields.contains(&field)).expect("it is loaded")
    }

    /// That of a field among those of its class.
    pub fn position(&self, field: usize) -> Literal {
        literal(self.owner(field).1.range(..field).count())
    }

    /// What follows an item and a dot, for the cell of a field.
    pub fn field(&self, field: usize) -> TokenStream {
        let (name, position) = (format_ident!("f{field}"), self.position(field));
        if self.flat.contains(self.owner(field).0) {
            quote!(field(#position))
        } else {
            quote!(#name)
        }
    }

    /// The structs, and statements that make a blank of each and a buffer with none.
    pub fn declarations(&self, form: &Form) -> (TokenStream, TokenStream) {
        let each = self.classes.keys().map(|&class| {
            let (declaration, value) = match self.flat.contains(&class) {
                true => (quote!(), quote!(lanes.splat(0.0))),
                false => self.structure(form, class),
            };
            let (blank, empty, storage) =
                (blank_name(class), format_ident!("empty_{class}"), self.storage(class));
            (declaration, quote!(let (#blank, #empty) = (&#value, &<#storage>::default());))
        });
        each.unzip()
    }

    /// The struct of a class, and a blank one.
    fn structure(&self, form: &Form, class: Class) -> (TokenStream, TokenStream) {
        let (mut declared, mut copied, mut zeros) = (Vec::new(), Vec::new(), Vec::new());
        for &field in &self.classes[&class] {
            let (content, name) = (form.fields[field].content, self.field(field));
            let (ty, zero) = (self.content_type(content), zero(content));
            let [cell, copy] = match content.sort {
                Sort::Buffer => [quote!(Nested), quote!(copy(is_deep))],
                _ => [quote!(Cell), quote!(clone())],
            };
            declared.push(quote!(#name: #cell<#ty>));
            copied.push(quote!(#name: self.#name.#copy));
            zeros.push(quote!(#name: #cell::new(#zero)));
        }
        let name = format_ident!("Item{class}");
        let declaration = quote! {
            struct #name<L, T> { #(#declared,)* types: PhantomData<(L, T)> }

            impl<L: Number, T: Copy> Item for #name<L, T> {
                #[inline(always)]
                fn copy(&self, is_deep: bool) -> Self {
                    Self { #(#copied,)* types: PhantomData }
                }
            }
        };
        (declaration, quote!(#name::<L, T> { #(#zeros,)* types: PhantomData }))
    }
}
