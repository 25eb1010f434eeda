//! `apply` and `eval_on`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Ident, Type};

use super::mirror::type_parameters;
use super::results::shaped;
use super::signature::{Argument, Signature};
use super::sliced;
use crate::emit::passing::split;
use crate::request::Input;
use crate::syntax::{literal, literal_length, local, runtime, text, unwrapped_type};

/// One parameter of the function, as `apply` takes it.
#[derive(Default)]
struct Applied {
    /// With any further parameters for its parts.
    declared: TokenStream,
    /// What the host is given in one lane.
    hosted: TokenStream,
    hosted_type: TokenStream,
    /// If that borrows what it makes: a statement that makes it for every lane, and what is given then.
    kept: Option<(TokenStream, TokenStream)>,
    /// A reference to the parameter as a `[T; 1]`, if it is an `f64`.
    float: Option<TokenStream>,
    /// The inputs in it that live in slots: references to arrays of `T`, each with its length.
    parts: Vec<(TokenStream, usize)>,
    /// The inputs in it, as slices of `T`.
    inputs: Vec<TokenStream>,
    /// Those of them that are lists.
    lists: Vec<Ident>,
    bound: Option<TokenStream>,
}

pub(super) fn functions(signature: &Signature<'_>) -> TokenStream {
    let Signature { request, arguments, generics, bound, callable, failure, .. } = signature;
    let (runtime, [lane, lent, numbers, call]) =
        (runtime(), ["lane", "borrowed", "numbers", "call"].map(local));
    let applied: Vec<Applied> =
        (0..arguments.len()).map(|position| applied(signature, position)).collect();
    let [shared_type, owned_type, borrowed_type] =
        split(request, |position| applied[position].hosted_type.clone());
    let bound = bound.as_ref().map(|_| quote!(for<'lane> Kernel: #runtime::Host<#shared_type, #owned_type, #borrowed_type, #failure>,));
    let (declared, bounds) = (
        applied.iter().map(|parameter| &parameter.declared),
        applied.iter().map(|parameter| &parameter.bound),
    );
    let (declared, bounds) =
        (quote!(<#generics T: #runtime::Real>(#(#declared),*)), quote!(where #bound #(#bounds)*));

    let mut positions = (0_usize..).map(literal);
    let each_result = shaped(&request.results, &quote!(self), &mut || {
        let position = positions.next();
        quote!(#numbers[#position])
    });
    let lists = applied.iter().flat_map(|parameter| &parameter.lists);
    let each_output = match request.has_slices() {
        true => sliced::results(
            request,
            &quote!(Output),
            &quote!([#(#lists.len()),*]),
            &quote!(#numbers),
        ),
        false => quote!(self::results_of(#runtime::sized(&#numbers))),
    };
    let [shared, owned, borrowed] = split(request, |position| {
        applied[position].kept.as_ref().map_or(&applied[position].hosted, |kept| &kept.1).clone()
    });
    let (kept, inputs) = (
        applied.iter().flat_map(|parameter| &parameter.kept).map(|kept| &kept.0),
        applied.iter().flat_map(|parameter| &parameter.inputs),
    );
    let (kept, looped) = (
        quote!(#(#kept)*),
        quote!(&[#(&#inputs[..]),*].concat(), &mut #lent, |#lane| (#shared, #owned)),
    );
    let count = literal(request.results.count());
    let ways = [
        (
            quote!(apply_loops),
            each_result.clone(),
            quote!({ let #numbers = #call.apply::<#count>(); #each_result }),
        ),
        (quote!(eval_loops_on), each_output, quote!(self::results_of(&#call.outputs()))),
    ];
    let [apply, eval_on] = ways.map(|(function, of_loops, of_line)| {
        let loops = signature.unless_failed(
            &quote!(#callable::#function::<T>(#looped)),
            &numbers,
            &of_loops,
        );
        if request.has_slices() {
            return quote!(#kept #loops);
        }
        // Only the kernel knows whether the function has loops.
        let line = on_line(signature, &applied, &call, &of_line);
        quote!(if <Kernel as #runtime::looped::Looped>::IS_LOOPED { #kept #loops } else { #line })
    });
    let [values, outputs] =
        [quote!(T), quote!(Output<T>)].map(|ty| signature.wrapped_type(&signature.shaped(&ty)));
    let attributes = signature.attributes();
    quote! {
        /// The function on any `Real`, right at any order. On a tape, each result is one node.
        ///
        /// A differentiated field follows its struct, as an argument of its own.
        #attributes
        pub fn apply #declared -> #values #bounds {
            let mut #lent = #borrowed;
            #apply
        }

        /// [`eval`] on what [`apply`] takes, so that the derivatives can be differentiated.
        #attributes
        pub fn eval_on #declared -> #outputs #bounds {
            let mut #lent = #borrowed;
            #eval_on
        }
    }
}

/// Statements that end in `value`, where `call` is the straight line with what it is given.
fn on_line(
    signature: &Signature<'_>,
    applied: &[Applied],
    call: &Ident,
    value: &TokenStream,
) -> TokenStream {
    let Signature { request, sizes, callable, .. } = signature;
    let (runtime, [lane, lent, leaf, hosted, given]) =
        (runtime(), ["lane", "borrowed", "leaf", "hosted", "given"].map(local));
    let floats: Vec<_> =
        applied.iter().filter_map(|parameter| Some((parameter.float.clone()?, 1))).collect();
    let parts: Vec<_> = applied.iter().flat_map(|parameter| parameter.parts.clone()).collect();
    let arrays = [&floats[..], &parts].concat();
    let names: Vec<Ident> = (0..arrays.len()).map(|k| local(&format!("given_{k}"))).collect();
    let (values, first_slot) = (arrays.iter().map(|array| &array.0), literal(floats.len()));
    let part_count = literal(parts.iter().map(|part| part.1).sum::<usize>());
    let (in_parts, in_all) =
        (arms(&parts, &names[floats.len()..], &leaf), arms(&arrays, &names, &leaf));
    let [shared, owned, _] = split(request, |position| applied[position].hosted.clone());
    let slots = quote! {
        #runtime::slots_on::<Kernel, T, _, #sizes>(
            (#part_count, |#leaf| match #leaf { #in_parts _ => ::core::unreachable!() }),
            |#lane| #callable::slots(#shared, #owned, &mut #lent),
        )
    };
    let value = quote!({
        let #hosted = &#hosted;
        let #given = ::core::convert::identity(
            #[inline(always)]
            move |#leaf: usize| match #leaf { #in_all _ => &#hosted.as_ref().expect("the host has run")[#leaf - #first_slot] },
        );
        #runtime::admit_state::<Kernel, T, #sizes>(#given);
        let #call = #runtime::Call::<Kernel, T, _, #sizes>::new(#given);
        #value
    });
    let value = signature.unless_failed(&slots, &hosted, &value);
    quote!(#(let #names = #values;)* #value)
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
        request.inputs.iter().filter(|input| input.access.parameter == position).collect();
    let (element, all) = (local("element"), local(&format!("lanes_{position}")));
    let in_lane = |number: &Ident| quote!(<T as #runtime::Real>::lane(#number, #lane));
    let (reference, inner) = match unwrapped_type(&request.parameters[position].ty) {
        Type::Reference(reference) if reference.mutability.is_none() => {
            (quote!(&), unwrapped_type(&reference.elem))
        }
        ty => (quote!(), ty),
    };
    let (is_whole, value) =
        (inputs.first().is_some_and(|input| input.access.steps.len() == 1), in_lane(&element));
    let mut applied = Applied {
        declared: quote!(#name: #ty),
        hosted: quote!(#name),
        hosted_type: ty.clone(),
        ..Applied::default()
    };
    match inner {
        _ if *is_float && inputs.is_empty() => applied.float = Some(quote!(&[T::from(#name)])),
        _ if *is_float => {
            (applied.declared, applied.hosted) = (quote!(#name: T), in_lane(name));
            applied.float = Some(quote!(::core::array::from_ref(&#name)));
            applied.inputs.push(quote!([#name]));
        }
        _ if is_whole && (matches!(inner, Type::Slice(_)) || text(inner) == "Vec<f64>") => {
            let (hosted, hosted_type) = match inner {
                Type::Slice(_) => (quote!(&#all[#lane][..]), quote!(&'lane [f64])),
                _ if reference.is_empty() => (quote!(#all[#lane].clone()), ty.clone()),
                _ => (quote!(&#all[#lane]), quote!(&'lane #runtime::Vec<f64>)),
            };
            (applied.declared, applied.hosted_type) = (quote!(#name: &[T]), hosted_type);
            applied.kept = Some((quote!(let #all = #runtime::sliced::lanes(#name);), hosted));
            applied.inputs.push(quote!(#name));
            applied.lists.push((*name).clone());
        }
        _ if is_whole && reference.is_empty() && text(inner) == "Option<f64>" => {
            (applied.declared, applied.hosted) =
                (quote!(#name: Option<T>), quote!(#name.map(|#element| #value)));
            applied.parts.push((quote!(&[#name.unwrap_or(T::from(0.0))]), 1));
            applied.inputs.push(quote!([#name.unwrap_or(T::from(0.0))]));
        }
        Type::Array(array) if is_whole && literal_length(&array.len) == Some(inputs.len()) => {
            let length = literal(inputs.len());
            applied.declared = quote!(#name: #reference [T; #length]);
            applied.hosted = quote!(#reference #name.map(|#element| #value));
            if !reference.is_empty() {
                let each = quote!((0..T::LANES).map(|#lane| #name.map(|#element| #value)));
                applied.hosted_type = quote!(&'lane [f64; #length]);
                applied.kept = Some((
                    quote!(let #all: #runtime::Vec<_> = #each.collect();),
                    quote!(&#all[#lane]),
                ));
            }
            applied.parts.push((
                if reference.is_empty() { quote!(&#name) } else { quote!(#name) },
                inputs.len(),
            ));
            applied.inputs.push(quote!(#name));
        }
        _ => {
            for input in inputs {
                // With `self.` left out, it could have the name of a variable of `apply`.
                let part = local(&format!("{}_", input.name()));
                if input.is_list() {
                    applied.declared.extend(quote!(, #part: &[T]));
                    applied.inputs.push(quote!(#part));
                    applied.lists.push(part);
                } else {
                    applied.declared.extend(quote!(, #part: T));
                    applied.parts.push((quote!(::core::array::from_ref(&#part)), 1));
                    applied.inputs.push(quote!([#part]));
                }
            }
            // Each lane is a row, and has its own call of the host.
            if !matches!(unwrapped_type(&request.parameters[position].ty), Type::Reference(_)) {
                applied.hosted = quote!(Clone::clone(&#name));
                applied.bound = (!type_parameters(ty).is_empty()).then(|| quote!(#ty: Clone,));
            }
        }
    }
    applied
}
