//! The implementation of `Host`, which has the function's real parameter types.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Ident, Type, parse_quote};

use super::entry::Passing;
use super::{literal, runtime};
use crate::body::Body;
use crate::request::{Input, Request};

pub(super) struct HostEntry {
    /// The parameters that each of its methods starts with.
    pub parameters: TokenStream,
    /// A closure that runs the host in the frame that it is given.
    pub call: TokenStream,
    pub row_type: TokenStream,
    pub borrowed_type: TokenStream,
    generics: Generics,
}

impl HostEntry {
    pub fn new(request: &Request, body: &Body) -> Self {
        let mut named = NameImplTraits(body.item.sig.generics.clone());
        let (mut row, mut borrowed, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for (position, parameter) in request.parameters.iter().enumerate() {
            let mut ty = parameter.ty.clone();
            named.visit_type_mut(&mut ty);
            if Passing::of(parameter) == Passing::Borrowed {
                let index = syn::Index::from(borrowed.len());
                arguments.push(quote!(&mut *__borrowed.#index));
                borrowed.push(ty);
            } else {
                arguments.push(argument(position).into_token_stream());
                row.push((argument(position), ty));
            }
        }
        let (names, types): (Vec<Ident>, Vec<Type>) = row.into_iter().unzip();
        let (row_type, borrowed_type) = (quote!((#(#types,)*)), quote!((#(#borrowed,)*)));
        Self {
            parameters: quote!((#(#names,)*): #row_type, __borrowed: &mut #borrowed_type),
            call: quote!(|__frame| __AdhocHost.host(__frame, #(#arguments),*).0),
            row_type,
            borrowed_type,
            generics: named.0,
        }
    }

    pub fn implementation(&self, request: &Request, methods: &TokenStream) -> TokenStream {
        let Self { row_type, borrowed_type, .. } = self;
        let (runtime, module) = (runtime(), &request.module);
        let (generics, _, bounds) = self.generics.split_for_impl();
        quote! {
            impl #generics #runtime::Host<#row_type, #borrowed_type> for #module::Kernel #bounds { #methods }
        }
    }
}

/// Where its methods find `input`.
pub(super) fn input(input: &Input) -> TokenStream {
    // A field that is missing, or is no `f64`, is then reported where `wrt` names it.
    let span = input.fields.last().map_or(Span::call_site(), Spanned::span);
    let parameter =
        Ident::new(&argument(input.parameter).to_string(), Span::call_site().located_at(span));
    let (fields, element) = (&input.fields, input.element.map(literal).into_iter());
    quote!(#parameter #(.#fields)* #([#element])*)
}

fn argument(position: usize) -> Ident {
    format_ident!("__argument_{position}")
}

/// Turns each `impl Trait` into a type parameter.
struct NameImplTraits(Generics);

impl VisitMut for NameImplTraits {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(anonymous) = ty {
            let (name, bounds) =
                (format_ident!("__Anonymous{}", self.0.params.len()), &anonymous.bounds);
            self.0.params.push(parse_quote!(#name: #bounds));
            *ty = parse_quote!(#name);
        }
    }
}
