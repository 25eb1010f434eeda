//! `apply` and `eval_on`, and what the library needs to know of a kernel to run them.

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;
use syn::Type;

use super::entry::{Argument, Signature, local, split};
use super::layout::Layout;
use super::output::{shaped, shaped_type};
use super::{literal, runtime};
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
    bound: Option<TokenStream>,
}

pub(super) fn functions(signature: &Signature<'_>) -> TokenStream {
    let Signature { request, arguments, generics, bound, program, .. } = signature;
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
        split(arguments, |argument| {
            let position = arguments.iter().position(|other| std::ptr::eq(other, argument));
            position.map(|position| each(&applied[position]).clone()).unwrap_or_default()
        })
    };
    let (row, borrowed) = tuples(|parameter| &parameter.hosted);
    let (row_type, borrowed_type) = tuples(|parameter| &parameter.hosted_type);
    let bound = bound
        .as_ref()
        .map(|_| quote!(for<'lane> Kernel: #runtime::Host<#row_type, #borrowed_type>,));
    let declared = quote!(<#generics T: #runtime::Real>(#(#declared),*));
    let bounds = quote!(where #bound #(#bounds)*);
    // The kernel comes first among the arguments of a driver, and `T` follows it here.
    let sizes: TokenStream = program.clone().into_iter().skip(1).collect();
    let prepare = quote! {
        let mut #lent = #borrowed;
        let #call = #runtime::Call::<Kernel, T #sizes>::new([#(#floats),*], &[#(#parts),*], |#lane, #slots| {
            <Kernel as #runtime::Host<_, _>>::run(#row, &mut #lent, #slots);
        });
    };
    let [values, outputs] =
        [quote!(T), quote!(Output<T>)].map(|ty| shaped_type(&request.results, &ty));
    let mut starts = request.result_starts().map(literal);
    let read = shaped(&request.results, &mut || {
        let start = starts.next();
        quote!(#numbers[#start])
    });
    quote! {
        /// The function on any `Real`, right at any order. On a tape, each result is one node.
        ///
        /// A differentiated field follows its struct, as an argument of its own.
        #[inline]
        #[must_use]
        pub fn apply #declared -> #values #bounds {
            #prepare
            let #numbers = #call.apply();
            #read
        }

        /// [`eval`] on what [`apply`] takes, so that the derivatives can be differentiated.
        #[inline]
        #[must_use]
        pub fn eval_on #declared -> #outputs #bounds {
            #prepare
            self::results_of(&#call.outputs())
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
        bound: None,
    };
    match inner {
        _ if *is_float && inputs.is_empty() => applied.float = Some(quote!(T::from(#name))),
        _ if *is_float => {
            (applied.declared, applied.hosted) = (quote!(#name: T), in_lane(quote!(#name)));
            applied.float = Some(quote!(#name));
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
        }
        _ => {
            for input in inputs {
                let part = local(&input.name(&request.parameters));
                applied.declared.extend(quote!(, #part: T));
                applied.parts.push(quote!(#part));
            }
            // Each lane is a row, and has its own call of the host.
            if reference.is_empty() {
                (applied.hosted, applied.bound) =
                    (quote!(Clone::clone(&#name)), Some(quote!(#ty: Clone,)));
            }
        }
    }
    applied
}

/// The items of `Generated` that they read.
pub(super) fn tables(request: &Request, layout: &Layout) -> TokenStream {
    let Layout { runs_body, host_reads_parts, has_rules, .. } = layout;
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
        const RUNS_BODY: bool = #runs_body;
        const HOST_READS_PARTS: bool = #host_reads_parts;
        const HAS_RULES: bool = #has_rules;
        const INPUT_LEAVES: &'static [usize] = &[#(#leaves),*];
        const GRADIENT: &'static [usize] = &[#(#gradient),*];
        const HESSIAN: &'static [usize] = &[#(#hessian),*];
    }
}
