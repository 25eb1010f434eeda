//! The implementation of `Tabular`, by which Arrow and Python call a kernel.
//!
//! It is generic over the table, so it is compiled only where it is used, and asks nothing of the
//! parameters' types until then.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::Type;
use syn::ext::IdentExt;

use crate::emit::module::{numbered, shaped};
use crate::request::{Parameter, Request, Wrapper};
use crate::syntax::{generic_names, literal, runtime, unwrapped_type};

/// Nothing, if no table could hold the function's arguments.
pub(super) fn implementation(request: &Request) -> Option<TokenStream> {
    if generic_names(&request.signature.generics).next().is_some() {
        return None;
    }
    let (runtime, module) = (runtime(), &request.module);
    let tabular = quote!(#runtime::tabular);
    let (mut bounds, mut reads, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    for (position, parameter) in request.parameters.iter().enumerate() {
        let (cells, position) = (format_ident!("__cells_{position}"), literal(position));
        let (ty, is_lent) = stored_type(parameter)?;
        if parameter.is_float {
            arguments.push(quote!(__source.floats(#position).at(__row)));
            continue;
        }
        let stored = if is_lent { quote!(#runtime::Box<#ty>) } else { quote!(#ty) };
        bounds.push(quote!(__S: #tabular::Reads<#stored>));
        reads.push(quote!(let #cells = #tabular::Reads::<#stored>::read(__source, #position)?;));
        if is_lent {
            arguments.push(quote!(&**#cells.at(__row)));
        } else {
            // With a lifetime, a bound that does not hold is no error here.
            bounds.push(quote!(for<'__any> #ty: ::core::clone::Clone));
            arguments.push(quote!(::core::clone::Clone::clone(#cells.at(__row))));
        }
    }
    let outputs = if request.has_slices() {
        let results = shaped(&request.results, &quote!(#module), &mut numbered(result_name));
        let eval = quote!(#module::eval(#(#arguments),*));
        let eval = match request.wrapper {
            Wrapper::None => eval,
            Wrapper::Option => quote!(#eval?),
            Wrapper::Result => quote!(#eval.ok()?),
        };
        let each = (0..request.results.count()).map(|k| result_name(literal(k)));
        quote! {
            let __fixed = <#module::Columns as ::core::default::Default>::default();
            let __fixed: #runtime::Vec<_> = __fixed.iter().map(|__column| __column.0).collect();
            #tabular::sliced::<Self, _>(__source, &__fixed, |__row| {
                let #results = #eval;
                ::core::option::Option::Some([#(#each.iter().collect()),*])
            })
        }
    } else {
        let floats = request.float_positions().into_iter().map(literal);
        let [shared, owned, _] =
            crate::emit::passing::split(request, |position| arguments[position].clone());
        quote! {
            #tabular::batch::<Self, _, _, _>(__source, [#(#floats),*], |__block, __slots| {
                let __arguments = |__row: usize| (!__source.is_null(__row)).then(|| (#shared, #owned));
                <Self as #runtime::Callable<_, _, (), _, _, _, _>>::fill(__block, __arguments, &mut (), __slots);
            })
        }
    };
    let function =
        if request.owner.is_some() { module.unraw().to_string() } else { request.name.clone() };
    let described = request.parameters.iter().map(|parameter| {
        let (name, form) = (parameter.text(), form(parameter));
        quote!((#name, #tabular::Form::#form))
    });
    Some(quote! {
        impl<__S: #tabular::Source> #tabular::Tabular<__S> for #module::Kernel where #(#bounds),* {
            const FUNCTION: &'static str = #function;
            const PARAMETERS: &'static [(&'static str, #tabular::Form)] = &[#(#described),*];

            fn run(__source: &mut __S) -> ::core::result::Result<#tabular::Named, __S::Error> {
                #(#reads)*
                let __source = &*__source;
                ::core::result::Result::Ok({ #outputs })
            }
        }
    })
}

fn result_name(number: proc_macro2::Literal) -> TokenStream {
    format_ident!("__result_{number}", number = number.to_string()).into_token_stream()
}

/// What a cell holds, and whether the function borrows it.
fn stored_type(parameter: &Parameter) -> Option<(&Type, bool)> {
    let (ty, is_lent) = match unwrapped_type(&parameter.ty) {
        Type::Reference(reference) => {
            let is_static = reference.lifetime.as_ref().is_some_and(|name| name.ident == "static");
            (reference.mutability.is_none() && !is_static).then_some((&*reference.elem, true))?
        }
        _ => (&parameter.ty, false),
    };
    is_plain_data(ty.to_token_stream()).then_some((ty, is_lent))
}

/// A macro may hide any of what this looks for.
fn is_plain_data(ty: TokenStream) -> bool {
    ty.into_iter().all(|token| match token {
        TokenTree::Group(group) => is_plain_data(group.stream()),
        TokenTree::Punct(punct) => !"&'!".contains(punct.as_char()),
        TokenTree::Ident(word) => word != "impl" && word != "dyn",
        TokenTree::Literal(_) => true,
    })
}

fn form(parameter: &Parameter) -> TokenStream {
    let ty = match unwrapped_type(&parameter.ty) {
        Type::Reference(reference) => unwrapped_type(&reference.elem),
        ty => ty,
    };
    match ty {
        _ if parameter.is_float => quote!(Float),
        Type::Slice(_) | Type::Array(_) | Type::Tuple(_) => quote!(Sequence),
        Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "Vec") => {
            quote!(Sequence)
        }
        _ => quote!(Other),
    }
}
