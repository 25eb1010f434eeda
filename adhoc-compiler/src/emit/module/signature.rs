//! The function's signature, as the module can write it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

use super::mirror::Mirror;
use super::results::shaped_type;
use crate::emit::passing::{Passing, split};
use crate::request::{Request, Wrapper};
use crate::syntax::{literal, local, runtime};

pub(super) struct Signature<'a> {
    pub request: &'a Request,
    pub arguments: Vec<Argument<'a>>,
    pub generics: TokenStream,
    /// The type of what the host gives when the function fails.
    pub failure: TokenStream,
    pub bound: Option<TokenStream>,
    /// The kernel as a `Callable`.
    pub callable: TokenStream,
    pub slot_count: TokenStream,
    /// How many parameters, slots and outputs its program has.
    pub sizes: TokenStream,
    /// The kernel with its sizes, as the arguments of a driver.
    pub program: TokenStream,
}

pub(super) struct Argument<'a> {
    pub name: &'a Ident,
    pub ty: TokenStream,
    pub passing: Passing,
    pub is_float: bool,
}

impl<'a> Signature<'a> {
    pub fn new(request: &'a Request) -> Self {
        let (runtime, mut mirror) = (runtime(), Mirror::default());
        let argument = |(position, parameter): (usize, &'a crate::request::Parameter)| {
            mirror.knows_std = request
                .inputs
                .iter()
                .any(|input| input.access.parameter == position && input.access.steps.len() == 1);
            Argument {
                name: &parameter.name,
                ty: mirror.ty(&parameter.ty, true),
                passing: Passing::of(parameter),
                is_float: parameter.is_float,
            }
        };
        let arguments: Vec<Argument<'a>> =
            request.parameters.iter().enumerate().map(argument).collect();
        let failure = match request.wrapper {
            Wrapper::None => quote!(::core::convert::Infallible),
            Wrapper::Option => quote!(()),
            Wrapper::Result => (mirror.types.push(quote!(E)), quote!(E)).1,
        };
        let [shared, owned, borrowed] = split(request, |position| arguments[position].ty.clone());
        let Mirror { lifetimes, types, .. } = mirror;
        let slot_count = quote!({ <Kernel as #runtime::Generated>::SLOTS });
        let (floats, outputs) =
            (literal(request.float_positions().len()), literal(request.output_count()));
        let sizes = quote!(#floats, #slot_count, #outputs);
        Self {
            request,
            arguments,
            generics: quote!(#(#lifetimes,)* #(#types,)*),
            bound: (lifetimes.len() + types.len() > 0)
                .then(|| quote!(Kernel: #runtime::Host<#shared, #owned, #borrowed, #failure>,)),
            callable: quote!(<Kernel as #runtime::Callable<_, _, _, #failure, #sizes>>),
            failure,
            slot_count,
            program: quote!(Kernel, #sizes),
            sizes,
        }
    }

    /// The type of the function's results, with `element` for each number.
    pub fn shaped(&self, element: &TokenStream) -> TokenStream {
        shaped_type(&self.request.results, &quote!(self), element)
    }

    /// `ty` in what the function's results come in.
    pub fn wrapped_type(&self, ty: &TokenStream) -> TokenStream {
        match self.request.wrapper {
            Wrapper::None => ty.clone(),
            Wrapper::Option => quote!(Option<#ty>),
            Wrapper::Result => quote!(Result<#ty, E>),
        }
    }

    /// `value` in the same, where `name` is what `outcome` has unless the function has failed.
    pub fn unless_failed(
        &self,
        outcome: &TokenStream,
        name: &Ident,
        value: &TokenStream,
    ) -> TokenStream {
        let failure = local("failure");
        let (value, failed) = match self.request.wrapper {
            Wrapper::None => (value.clone(), quote!(match #failure {})),
            Wrapper::Option => (quote!(Some(#value)), quote!({ let () = #failure; None })),
            Wrapper::Result => (quote!(Ok(#value)), quote!(Err(#failure))),
        };
        quote!(match #outcome { Ok(#name) => #value, Err(#failure) => #failed })
    }

    /// Those of a function of one row.
    pub fn attributes(&self) -> TokenStream {
        match self.request.wrapper {
            Wrapper::Result => quote! {
                ///
                /// # Errors
                ///
                /// The function's own.
                #[inline]
            },
            _ => quote!(#[inline] #[must_use]),
        }
    }
}
