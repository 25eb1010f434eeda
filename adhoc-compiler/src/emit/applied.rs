//! `apply` and `eval_on`, and what the library needs to know of a kernel to run them.

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;
use syn::Type;

use super::entry::{Argument, Signature, local, split};
use super::layout::Layout;
use super::mirror::type_parameters;
use super::output::{shaped, shaped_type};
use super::{literal, runtime, sliced};
use crate::request::{Input, Request};
use crate::syntax::{literal_length, unwrapped_type};

/// One parameter of the function, as `apply` takes it.
struct Applied {
    /// With any further parameters for its parts.
    declared: TokenStream,
    /// What the host is given in one lane.
    hosted: TokenStream,
    hosted_type: TokenStream,
    /// The parameter as a `T`, if it is an `f64`.
    float: Option<TokenStream>,
    parts: Vec<TokenStream>,
    /// The inputs in it, as slices of `T`.
    inputs: Vec<TokenStream>,
    bound: Option<TokenStream>,
}

pub(super) fn functions(signature: &Signature<'_>) -> TokenStream {
    let Signature { request, arguments, generics, bound, sizes, .. } = signature;
    let runtime = runtime();
    let [lane, slots, lent, call, numbers] =
        ["lane", "slots", "borrowed", "call", "numbers"].map(local);
    let applied: Vec<Applied> =
        (0..arguments.len()).map(|position| applied(signature, position)).collect();
    let declared = applied.iter().map(|parameter| &parameter.declared);
    let bounds = applied.iter().map(|parameter| &parameter.bound);
    let floats = applied.iter().filter_map(|parameter| parameter.float.as_ref());
    let parts = applied.iter().flat_map(|parameter| &parameter.parts);
    let tuples = |each: fn(&Applied) -> &TokenStream| {
        split(arguments, |argument| each(&applied[argument.position]).clone())
    };
    let (row, borrowed) = tuples(|parameter| &parameter.hosted);
    let (row_type, borrowed_type) = tuples(|parameter| &parameter.hosted_type);
    let bound = bound
        .as_ref()
        .map(|_| quote!(for<'lane> Kernel: #runtime::Host<#row_type, #borrowed_type>,));
    let declared = quote!(<#generics T: #runtime::Real>(#(#declared),*));
    let bounds = quote!(where #bound #(#bounds)*);
    let inputs = applied.iter().flat_map(|parameter| &parameter.inputs);
    let traced = quote!(&[#(&#inputs[..]),*].concat(), |#lane| <Kernel as #runtime::Host<_, _>>::trace(#row, &mut #lent));
    let prepare = quote! {
        let #call = #runtime::Call::<Kernel, T, #sizes>::new([#(#floats),*], &[#(#parts),*], |#lane, #slots| {
            <Kernel as #runtime::Host<_, _>>::run(#row, &mut #lent, #slots);
        });
    };
    let [values, outputs] =
        [quote!(T), quote!(Output<T>)].map(|ty| shaped_type(&request.results, &ty));
    let read = |stride: usize| {
        let mut positions = (0_usize..).step_by(stride).map(literal);
        shaped(&request.results, &mut || {
            let position = positions.next();
            quote!(#numbers[#position])
        })
    };
    let (each_result, each_value) = (read(1), read(request.entries().count()));
    let mut apply =
        quote!({ let #numbers = #runtime::fallback::apply::<Kernel, T>(#traced); #each_result });
    let replayed = quote!(#runtime::fallback::eval_on::<Kernel, T>(#traced));
    let eval_on = if request.has_slices() {
        sliced::results(request, &quote!(Output), &replayed)
    } else {
        // Only the kernel knows whether the function falls back.
        let falls_back = quote!(<Kernel as #runtime::Generated>::FALLS_BACK);
        apply = quote!(if #falls_back #apply else { #prepare let #numbers = #call.apply(); #each_value });
        quote! {
            if #falls_back { self::results_of(#runtime::sized(&#replayed)) }
            else { #prepare self::results_of(&#call.outputs()) }
        }
    };
    quote! {
        /// The function on any `Real`, right at any order. On a tape, each result is one node.
        ///
        /// A differentiated field follows its struct, as an argument of its own.
        #[inline]
        #[must_use]
        pub fn apply #declared -> #values #bounds {
            let mut #lent = #borrowed;
            #apply
        }

        /// [`eval`] on what [`apply`] takes, so that the derivatives can be differentiated.
        #[inline]
        #[must_use]
        pub fn eval_on #declared -> #outputs #bounds {
            let mut #lent = #borrowed;
            #eval_on
        }
    }
}

fn applied(signature: &Signature<'_>, position: usize) -> Applied {
    let (request, runtime, lane) = (signature.request, runtime(), local("lane"));
    let Argument { name, ty, is_float, .. } = &signature.arguments[position];
    let inputs: Vec<&Input> =
        request.inputs.iter().filter(|input| input.parameter == position).collect();
    let in_lane = |number: TokenStream| quote!(<T as #runtime::Real>::lane(#number, #lane));
    let (reference, inner) = match unwrapped_type(&request.parameters[position].ty) {
        Type::Reference(reference) => (quote!(&), unwrapped_type(&reference.elem)),
        ty => (quote!(), ty),
    };
    let mut applied = Applied {
        declared: quote!(#name: #ty),
        hosted: quote!(#name),
        hosted_type: ty.clone(),
        float: None,
        parts: Vec::new(),
        inputs: Vec::new(),
        bound: None,
    };
    match inner {
        _ if *is_float && inputs.is_empty() => applied.float = Some(quote!(T::from(#name))),
        _ if *is_float => {
            (applied.declared, applied.hosted) = (quote!(#name: T), in_lane(quote!(#name)));
            applied.float = Some(quote!(#name));
            applied.inputs.push(quote!([#name]));
        }
        Type::Slice(_) if !inputs.is_empty() => {
            applied.declared = quote!(#name: &[T]);
            applied.hosted = quote!(&#runtime::fallback::sliced::lane(#name, #lane)[..]);
            applied.hosted_type = quote!(&'lane [f64]);
            applied.inputs.push(quote!(#name));
        }
        Type::Array(array)
            if !inputs.is_empty() && literal_length(&array.len) == Some(inputs.len()) =>
        {
            let (length, element) = (literal(inputs.len()), local("element"));
            let value = in_lane(quote!(#element));
            applied.declared = quote!(#name: #reference [T; #length]);
            applied.hosted = quote!(#reference #name.map(|#element| #value));
            if !reference.is_empty() {
                applied.hosted_type = quote!(&'lane [f64; #length]);
            }
            applied.parts = (0..inputs.len()).map(literal).map(|k| quote!(#name[#k])).collect();
            applied.inputs.push(quote!(#name));
        }
        _ => {
            for input in inputs {
                let part = local(&input.name(&request.parameters));
                applied.declared.extend(quote!(, #part: T));
                applied.parts.push(quote!(#part));
                applied.inputs.push(quote!([#part]));
            }
            // Each lane is a row, and has its own call of the host.
            if reference.is_empty() {
                applied.hosted = quote!(Clone::clone(&#name));
                applied.bound = (!type_parameters(ty).is_empty()).then(|| quote!(#ty: Clone,));
            }
        }
    }
    applied
}

/// The items of `Generated` that they read.
pub(super) fn tables(request: &Request, layout: &Layout) -> TokenStream {
    let leaves = request
        .inputs
        .iter()
        .enumerate()
        .map(|(number, input)| literal(layout.leaf(input.source(number))));
    let positions: FxHashMap<&[usize], usize> =
        request.entries().map(Vec::as_slice).zip(0..).collect();
    let position =
        |derivative: &[usize]| positions.get(derivative).map(|&position| literal(position));
    let inputs = 0..request.inputs.len();
    let gradient: Option<Vec<_>> = inputs.clone().map(|i| position(&[i])).collect();
    let pairs = inputs.clone().flat_map(|i| inputs.clone().map(move |j| [i.min(j), i.max(j)]));
    let hessian: Option<Vec<_>> =
        gradient.as_ref().and_then(|_| pairs.map(|pair| position(&pair)).collect());
    let [gradient, hessian] = [gradient, hessian].map(Option::unwrap_or_default);
    quote! {
        const INPUT_LEAVES: &'static [usize] = &[#(#leaves),*];
        const GRADIENT: &'static [usize] = &[#(#gradient),*];
        const HESSIAN: &'static [usize] = &[#(#hessian),*];
    }
}
