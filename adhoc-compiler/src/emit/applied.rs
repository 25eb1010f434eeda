//! `apply` and `eval_on`, and what the library needs to know of a kernel to run them.

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;
use syn::{Ident, Type};

use super::entry::{Argument, Signature, local, split};
use super::layout::Layout;
use super::mirror::type_parameters;
use super::output::{shaped, shaped_type};
use super::{literal, runtime, sliced};
use crate::optimize::Program;
use crate::request::{Input, Request};
use crate::syntax::{literal_length, unwrapped_type};

/// One parameter of the function, as `apply` takes it.
struct Applied {
    /// With any further parameters for its parts.
    declared: TokenStream,
    /// What the host is given in one lane.
    hosted: TokenStream,
    hosted_type: TokenStream,
    /// A reference to the parameter as a `[T; 1]`, if it is an `f64`.
    float: Option<TokenStream>,
    /// The inputs in it that live in slots: references to arrays of `T`, each with its length.
    parts: Vec<(TokenStream, usize)>,
    /// The inputs in it, as slices of `T`.
    inputs: Vec<TokenStream>,
    bound: Option<TokenStream>,
}

pub(super) fn functions(signature: &Signature<'_>) -> TokenStream {
    let Signature { request, arguments, generics, bound, sizes, .. } = signature;
    let runtime = runtime();
    let [lane, slots, lent, call, numbers, leaf, hosted] =
        ["lane", "slots", "borrowed", "call", "numbers", "leaf", "hosted"].map(local);
    let applied: Vec<Applied> =
        (0..arguments.len()).map(|position| applied(signature, position)).collect();
    let declared = applied.iter().map(|parameter| &parameter.declared);
    let bounds = applied.iter().map(|parameter| &parameter.bound);
    let floats: Vec<_> =
        applied.iter().filter_map(|parameter| Some((parameter.float.clone()?, 1))).collect();
    let parts: Vec<_> = applied.iter().flat_map(|parameter| parameter.parts.clone()).collect();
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
    let arrays = [&floats[..], &parts].concat();
    let names: Vec<Ident> = (0..arrays.len()).map(|k| local(&format!("given_{k}"))).collect();
    let (values, first_slot) = (arrays.iter().map(|array| &array.0), literal(floats.len()));
    let part_count = literal(parts.iter().map(|part| part.1).sum::<usize>());
    let (in_parts, in_all) =
        (arms(&parts, &names[floats.len()..], &leaf), arms(&arrays, &names, &leaf));
    let prepare = quote! {
        #(let #names = #values;)*
        let #hosted = &#runtime::hosted::<Kernel, T, #sizes>(
            #part_count,
            |#leaf| match #leaf { #in_parts _ => ::core::unreachable!() },
            |#lane, #slots| <Kernel as #runtime::Host<_, _>>::run(#row, &mut #lent, #slots),
        );
        let #call = #runtime::Call::<Kernel, T, _, #sizes>::new(
            #[inline(always)]
            move |#leaf: usize| match #leaf { #in_all _ => &#hosted.as_ref().expect("the host has run")[#leaf - #first_slot] },
        );
    };
    let [values, outputs] =
        [quote!(T), quote!(Output<T>)].map(|ty| shaped_type(&request.results, &ty));
    let mut positions = (0_usize..).map(literal);
    let each_result = shaped(&request.results, &mut || {
        let position = positions.next();
        quote!(#numbers[#position])
    });
    let count = literal(request.results.count());
    let mut apply =
        quote!({ let #numbers = #runtime::fallback::apply::<Kernel, T>(#traced); #each_result });
    let replayed = quote!(#runtime::fallback::eval_on::<Kernel, T>(#traced));
    let eval_on = if request.has_slices() {
        sliced::results(request, &quote!(Output), &replayed)
    } else {
        // Only the kernel knows whether the function falls back.
        let falls_back = quote!(<Kernel as #runtime::Generated>::FALLS_BACK);
        apply = quote!(if #falls_back #apply else { #prepare let #numbers = #call.apply::<#count>(); #each_result });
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

/// The arms of a `match` that finds a number by its `position` in `arrays`, which have these names.
fn arms(arrays: &[(TokenStream, usize)], names: &[Ident], position: &Ident) -> TokenStream {
    let mut end = 0;
    let arm = |((_, length), name): (&(TokenStream, usize), &Ident)| {
        let (start, last) = (literal(end), literal(end + length - 1));
        end += length;
        quote!(#start..=#last => &#name[#position.wrapping_sub(#start)],)
    };
    arrays.iter().zip(names).map(arm).collect()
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
        _ if *is_float && inputs.is_empty() => applied.float = Some(quote!(&[T::from(#name)])),
        _ if *is_float => {
            (applied.declared, applied.hosted) = (quote!(#name: T), in_lane(quote!(#name)));
            applied.float = Some(quote!(::core::array::from_ref(&#name)));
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
            let array = if reference.is_empty() { quote!(&#name) } else { quote!(#name) };
            applied.parts.push((array, inputs.len()));
            applied.inputs.push(quote!(#name));
        }
        _ => {
            for input in inputs {
                let part = local(&input.name(&request.parameters));
                applied.declared.extend(quote!(, #part: T));
                applied.parts.push((quote!(::core::array::from_ref(&#part)), 1));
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
pub(super) fn tables(request: &Request, program: &Program, layout: &Layout) -> TokenStream {
    let leaves: Vec<_> = (request.inputs.iter().enumerate())
        .map(|(number, input)| literal(layout.leaf(input.source(number))))
        .collect();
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
    let (runtime, entries) = (runtime(), request.entries().count());
    let slopes = |result: usize| {
        let output = |input: usize| Some(result * entries + positions.get(&[input][..])?);
        let outputs = inputs.clone().filter_map(|input| Some((&leaves[input], output(input)?)));
        let is_flat =
            |output: usize| program.graph.as_constant(program.outputs[output]) == Some(0.0);
        outputs.filter(|&(_, output)| !is_flat(output)).collect::<Vec<_>>()
    };
    let results: Vec<_> = (0..program.results.len()).map(slopes).collect();
    let count = literal(results.iter().map(Vec::len).sum::<usize>());
    let visits = results.iter().enumerate().map(|(result, slopes)| {
        let (leaves, result) = (slopes.iter().map(|slope| slope.0), literal(result));
        let outputs = slopes.iter().map(|slope| literal(slope.1));
        quote!(#(__visitor.slope(#leaves, #outputs);)* __visitor.result(#result);)
    });
    let given = (0..layout.parameter_count + layout.slot_count).map(literal);
    quote! {
        #[inline(always)]
        fn visit_given(mut __visit: impl FnMut(usize)) {
            #(__visit(#given);)*
        }

        #[inline(always)]
        fn visit_slopes(__visitor: &mut impl #runtime::SlopeVisitor) {
            #(#visits)*
        }

        const SLOPES: u32 = #count;
        const INPUT_LEAVES: &'static [usize] = &[#(#leaves),*];
        const GRADIENT: &'static [usize] = &[#(#gradient),*];
        const HESSIAN: &'static [usize] = &[#(#hessian),*];
    }
}
