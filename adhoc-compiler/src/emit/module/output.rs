//! `Output` and `Columns`, and how a flat list of numbers maps onto them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::results::shaped;
use crate::request::{Field, Request, Shape};
use crate::syntax::{literal, runtime};

pub(super) fn types(request: &Request, kinks: &[String]) -> TokenStream {
    if request.has_slices() {
        return super::sliced::types(request, kinks);
    }
    let runtime = runtime();
    let declarations = |element: &TokenStream| -> TokenStream {
        let declare = |field: &Field| {
            let lengths = field.dimensions().into_iter().rev().map(literal);
            let ty = lengths.fold(element.clone(), |inner, length| quote!([#inner; #length]));
            let (name, doc) = (&field.name, documentation(request, field, kinks));
            quote!(#[doc = #doc] pub #name: #ty,)
        };
        request.fields.iter().map(declare).collect()
    };
    let output_fields = declarations(&quote!(T));
    let column_fields = declarations(&quote!(#runtime::Vec<f64>));
    let count = literal(request.entries().count());
    let entries: Vec<TokenStream> = request.fields.iter().flat_map(accesses).collect();
    let empty = structure(request, &quote!(Self), &mut || quote!(#runtime::Vec::new()));
    let read = structure(request, &quote!(Self), &mut numbered(|k| quote!(numbers[#k])));
    let names = quote!(<Kernel as #runtime::Kernel>::OUTPUTS);
    let serde = serde(request, &names);
    let (getter, length) = (getter(&quote!(self.entries())), columns_length());
    quote! {
        /// A value and its partial derivatives.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Output<T = f64> { #output_fields }

        impl<T: Copy> Output<T> {
            #getter

            /// Each number with its name, in the order of the fields.
            pub fn iter(&self) -> impl Iterator<Item = (&'static str, T)> + use<T> {
                #names.iter().copied().zip(self.entries().map(|entry| *entry))
            }

            #[doc(hidden)]
            #[inline]
            pub fn __read(numbers: &[T]) -> Self {
                let numbers: &[T; #count] = numbers.first_chunk().expect("a number for each entry");
                #read
            }

            #[inline]
            fn entries(&self) -> [&T; #count] {
                [#(&self.#entries),*]
            }
        }

        impl<T: Copy + ::core::fmt::Display> ::core::fmt::Display for Output<T> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                #runtime::write_table(f, #names, &self.entries(), <Kernel as #runtime::Generated>::KINKS)
            }
        }

        /// The fields of [`Output`], each with a number for every row of a batch.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Columns { #column_fields }

        impl Columns {
            #length

            /// Each column with its name, in the order of the fields.
            pub fn iter(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
                #names.iter().copied().zip([#(&self.#entries),*].map(#runtime::Vec::as_slice))
            }
        }

        impl Default for Columns {
            #[inline]
            fn default() -> Self {
                #empty
            }
        }

        #runtime::if_serde! { #serde }
    }
}

/// `Output::get`, given an array of references to the numbers that it can give.
pub(super) fn getter(entries: &TokenStream) -> TokenStream {
    let runtime = runtime();
    quote! {
        /// One derivative, such as `d(input::x) * d(input::y)`, in any order of its factors.
        #[inline]
        #[must_use]
        pub fn get<I>(&self, _derivative: #runtime::Derivative<Kernel, I>) -> T
        where
            Kernel: #runtime::Computes<I>,
        {
            *#entries[<Kernel as #runtime::Computes<I>>::POSITION]
        }
    }
}

pub(super) fn columns_length() -> TokenStream {
    quote! {
        /// The number of rows.
        #[must_use]
        pub fn len(&self) -> usize {
            self.value.len()
        }

        /// Whether there are no rows.
        #[must_use]
        pub fn is_empty(&self) -> bool {
            self.value.is_empty()
        }
    }
}

fn serde(request: &Request, names: &TokenStream) -> TokenStream {
    let runtime = runtime();
    let serde = quote!(#runtime::outputs::serde);
    let entries: Vec<TokenStream> = request.fields.iter().flat_map(accesses).collect();
    let columns = structure(
        request,
        &quote!(Self),
        &mut numbered(|k| quote!(::core::mem::take(&mut all[#k]))),
    );
    let kinds = [
        ("Output", quote!(Output<T>), quote!(T), quote!(Self::__read(&all))),
        (
            "Columns",
            quote!(Columns),
            quote!(),
            quote!({ let mut all: #runtime::Vec<#runtime::Vec<f64>> = all; #columns }),
        ),
    ];
    let implementations = kinds.map(|(kind, ty, generic, read)| {
        let generic: Vec<_> = generic.into_iter().collect();
        quote! {
            impl<#(#generic: Copy + #serde::Serialize)*> #serde::Serialize for #ty {
                fn serialize<S: #serde::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                    #runtime::outputs::serialize(serializer, #kind, #names, &[#(&self.#entries),*])
                }
            }

            impl<'de, #(#generic: Copy + #serde::Deserialize<'de>)*> #serde::Deserialize<'de> for #ty {
                fn deserialize<D: #serde::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                    #runtime::outputs::deserialize(deserializer, #kind, #names).map(|all| #read)
                }
            }
        }
    });
    implementations.into_iter().collect()
}

/// The name of each number in an `Output`.
pub fn names(request: &Request) -> Vec<String> {
    let accesses = request.fields.iter().flat_map(accesses);
    accesses.map(|access| access.to_string().replace(' ', "").replace("r#", "")).collect()
}

/// Takes `columns` apart into an array of its columns.
pub(super) fn flat_columns(request: &Request, columns: &TokenStream) -> TokenStream {
    let name = |k: usize| format_ident!("column_{k}");
    let mut next = (0..).map(name);
    let mut binding = || quote::ToTokens::into_token_stream(next.next());
    let pattern = shaped(&request.results, &quote!(self), &mut || {
        structure(request, &quote!(Columns), &mut binding)
    });
    let names = (0..request.output_count()).map(name);
    quote!({ let #pattern = #columns; [#(#names),*] })
}

/// Calls `element` with 0, 1, 2 and so on.
pub fn numbered(
    element: impl Fn(proc_macro2::Literal) -> TokenStream,
) -> impl FnMut() -> TokenStream {
    let mut count: usize = 0;
    move || {
        count += 1;
        element(literal(count - 1))
    }
}

/// An expression or a pattern for `Output` or `Columns`.
fn structure(
    request: &Request,
    name: &TokenStream,
    element: &mut dyn FnMut() -> TokenStream,
) -> TokenStream {
    let fields = request.fields.iter().map(|field| {
        let lengths = field.dimensions().into_iter().rev();
        let shape =
            lengths.fold(Shape::Number, |inner, length| Shape::Array(Box::new(inner), length));
        let (name, value) = (&field.name, shaped(&shape, &quote!(self), element));
        quote!(#name: #value)
    });
    quote!(#name { #(#fields),* })
}

/// `d_x`, or `d_vols[0]`, `d_vols[1]` and so on.
pub(super) fn accesses(field: &Field) -> Vec<TokenStream> {
    let name = &field.name;
    field.dimensions().into_iter().fold(vec![quote!(#name)], |outer, length| {
        let indexed = outer
            .iter()
            .flat_map(|access| (0..length).map(literal).map(move |k| quote!(#access[#k])));
        indexed.collect()
    })
}

/// `kinks` has what to say of a derivative of order 1, and of a higher one.
pub(super) fn documentation(request: &Request, field: &Field, kinks: &[String]) -> String {
    let summary = match &field.entries[..] {
        [value] if value.is_empty() => return "The value.".to_owned(),
        [only] => format!("The partial derivative {}.", request.describe(only)),
        all => format!("The partial derivatives from {} on.", request.describe(&all[0])),
    };
    match kinks.get(usize::from(field.entries[0].len() > 1)).filter(|note| !note.is_empty()) {
        Some(note) => format!("{summary}\n\n{note}"),
        None => summary,
    }
}
