//! `Output` and `Columns` for a function with a slice among its inputs, which sizes their fields.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::output::{accesses, columns_length, documentation, getter};
use super::results::shaped;
use crate::request::{Extent, Factor, Field, Request};
use crate::syntax::{literal, local, runtime};

pub(super) fn types(request: &Request, kinks: &[String]) -> TokenStream {
    let runtime = runtime();
    let declarations = |element: TokenStream| -> TokenStream {
        let declare = |field: &Field| {
            let ty = field.factors.iter().rev().fold(element.clone(), |inner, factor| {
                let length = literal(factor.inputs.len());
                match factor.extent {
                    Extent::Number => inner,
                    Extent::Array => quote!([#inner; #length]),
                    Extent::Slice => quote!(#runtime::Vec<#inner>),
                }
            });
            let (name, doc) = (&field.name, documentation(request, field, kinks));
            quote!(#[doc = #doc] pub #name: #ty,)
        };
        request.fields.iter().map(declare).collect()
    };
    let column = quote!(#runtime::Vec<f64>);
    let (output_fields, column_fields) = (declarations(quote!(T)), declarations(column.clone()));
    let (of_output, of_columns) = (workings(request, &quote!(T)), workings(request, &column));
    let unsliced = request
        .fields
        .iter()
        .filter(|field| field.factors.iter().all(|f| f.extent != Extent::Slice));
    let unsliced: Vec<TokenStream> = unsliced.flat_map(accesses).collect();
    let (getter, length) = (getter(&quote!([#(&self.#unsliced),*])), columns_length());
    let (slice_count, serde) = (literal(request.lists().len()), serde(request));
    quote! {
        /// A value and its partial derivatives.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Output<T = f64> { #output_fields }

        impl<T> Output<T> { #of_output }

        impl<T: Copy> Output<T> {
            #getter

            /// Each number with its name, in the order of the fields.
            pub fn iter(&self) -> impl Iterator<Item = (#runtime::String, T)> {
                self.named().into_iter().map(|(name, entry)| (name, *entry))
            }

            #[doc(hidden)]
            pub fn __read(numbers: &[T]) -> Self {
                Self::build(&[1; #slice_count], &mut numbers.iter().copied())
            }
        }

        impl<T: Copy + ::core::fmt::Display> ::core::fmt::Display for Output<T> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let (names, entries): (#runtime::Vec<_>, #runtime::Vec<_>) = self.named().into_iter().unzip();
                #runtime::write_table(f, &names, &entries, <Kernel as #runtime::Generated>::KINKS)
            }
        }

        /// The fields of [`Output`], with a number for every row of a batch in place of each number.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Columns { #column_fields }

        impl Columns {
            #of_columns
            #length

            /// Each column with its name, in the order of the fields.
            pub fn iter(&self) -> impl Iterator<Item = (#runtime::String, &[f64])> {
                self.named().into_iter().map(|(name, column)| (name, column.as_slice()))
            }
        }

        impl Default for Columns {
            fn default() -> Self {
                Self::build(&[0; #slice_count], &mut ::core::iter::repeat(#runtime::Vec::new()))
            }
        }

        #runtime::if_serde! { #serde }
    }
}

/// An expression for the function's results as `kind`, from the lengths of its lists and all numbers.
pub(super) fn results(
    request: &Request,
    kind: &TokenStream,
    lengths: &TokenStream,
    numbers: &TokenStream,
) -> TokenStream {
    let iterator = local("iterator");
    let results = shaped(
        &request.results,
        &quote!(self),
        &mut || quote!(#kind::build(&#lengths, &mut #iterator)),
    );
    quote!({ let mut #iterator = IntoIterator::into_iter(#numbers); #results })
}

fn indexed(field: &Field) -> impl DoubleEndedIterator<Item = &Factor> {
    field.factors.iter().filter(|factor| factor.extent != Extent::Number)
}

/// The two private functions that know the order of the numbers.
fn workings(request: &Request, element: &TokenStream) -> TokenStream {
    let (runtime, slices) = (runtime(), request.lists());
    let built = request.fields.iter().map(|field| {
        let next = quote!(numbers.next().expect("a number for each entry"));
        let value = indexed(field).rev().fold(next, |inner, factor| {
            match slices.iter().position(|&slice| slice == factor.inputs.start).map(literal) {
                Some(slice) => quote!((0..lengths[#slice]).map(|_| #inner).collect()),
                None => quote!(::core::array::from_fn(|_| #inner)),
            }
        });
        let name = &field.name;
        quote!(#name: #value)
    });
    let visits = request.fields.iter().map(|field| {
        let indices: Vec<_> = (0..indexed(field).count()).map(|k| format_ident!("index_{k}")).collect();
        let (name, pattern) = (&field.name, format!("{}{}", field.name.unraw(), "[{}]".repeat(indices.len())));
        let visit = quote!(named.push((#runtime::ToString::to_string(&::core::format_args!(#pattern, #(#indices),*)), entry)););
        let visit = indices.iter().rev().fold(visit, |inner, index| quote!(for (#index, entry) in entry.iter().enumerate() { #inner }));
        quote!(let entry = &self.#name; #visit)
    });
    quote! {
        fn build(lengths: &[usize], numbers: &mut impl Iterator<Item = #element>) -> Self {
            Self { #(#built),* }
        }

        fn named(&self) -> #runtime::Vec<(#runtime::String, &#element)> {
            let mut named = #runtime::Vec::new();
            #(#visits)*
            named
        }
    }
}

fn serde(request: &Request) -> TokenStream {
    let runtime = runtime();
    let serde = quote!(#runtime::outputs::serde);
    // For each slice, a field that it sizes and which of that field's indices it is.
    let witnesses = request.lists().into_iter().flat_map(|slice| {
        request.fields.iter().find_map(|field| {
            let position = literal(indexed(field).position(|factor| factor.inputs.start == slice)?);
            let name = field.name.unraw().to_string();
            Some(quote!((#name, #position)))
        })
    });
    let witnesses = quote!(&[#(#witnesses),*]);
    let kinds = [(quote!(Output<T>), vec![quote!(T)]), (quote!(Columns), Vec::new())];
    let implementations = kinds.map(|(ty, generic)| {
        quote! {
            impl<#(#generic: #serde::Serialize)*> #serde::Serialize for #ty {
                fn serialize<S: #serde::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                    serializer.collect_map(self.named())
                }
            }

            impl<'de, #(#generic: #serde::Deserialize<'de>)*> #serde::Deserialize<'de> for #ty {
                fn deserialize<D: #serde::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                    let names = |lengths: &[usize]| {
                        let blank = Output::build(lengths, &mut ::core::iter::repeat(()));
                        blank.named().into_iter().map(|(name, _)| name).collect()
                    };
                    let (lengths, all) = #runtime::outputs::deserialize_sliced(deserializer, #witnesses, names)?;
                    Ok(Self::build(&lengths, &mut all.into_iter()))
                }
            }
        }
    });
    implementations.into_iter().collect()
}
