//! The compile-time half of `adhoc`. Depend on `adhoc` instead: nothing here is a stable interface.
//!
//! An attribute expands in two steps. The first needs only the function's own tokens. The second,
//! [`resume`], comes once the bodies of its helpers have been gathered, and compiles the kernel.

mod nesting;

mod request;

mod body;

mod link;

mod graph;

mod lower;

mod taylor;

mod optimize;

mod order;

mod bases;

mod script;

mod compile;

mod emit;

mod scope;

mod syntax;

mod quoting;

#[cfg(test)]
mod properties;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::{Error, ItemFn, Result};

use body::Body;
use compile::{Compiled, compile};
use link::{FunctionId, Library, Progress};
use request::{Request, UserRule};

/// Expands `#[differentiate(arguments)]` on `item`.
pub fn differentiate(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let request = |function: &ItemFn| {
        nesting::check(&arguments).and_then(|()| Request::new(arguments.clone(), &function.sig))
    };
    expand(item, |id, function| match request(function) {
        Ok(request) => {
            let module = emit::module(&request, function);
            let export = link::export(id, "differentiate", &arguments, function);
            quote!(#module #export)
        }
        Err(error) => {
            let module =
                emit::failed_module(&request::module_name(&arguments, function), function, &error);
            let export = link::export(id, "differentiable", &quote!(), function);
            quote!(#module #export)
        }
    })
}

/// Expands `#[differentiable(arguments)]` on `item`.
pub fn differentiable(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let rule = |function: &ItemFn| {
        nesting::check(&arguments).and_then(|()| UserRule::parse(arguments.clone(), &function.sig))
    };
    expand(item, |id, function| match rule(function) {
        Ok(_) => link::export(id, "differentiable", &arguments, function),
        Err(error) => error.into_compile_error(),
    })
}

/// Carries on an expansion, given the reply of a function that it asked for its body.
pub fn resume(tokens: TokenStream) -> TokenStream {
    let outcome = link::resume(tokens).and_then(|progress| match progress {
        Progress::Expanded(tokens) => Ok(tokens),
        Progress::Linked { attribute, arguments, item, library } => {
            let bodies = bodies(item, &library)?;
            if attribute == "differentiable" {
                return Ok(emit::helper(bodies));
            }
            let request = Request::new(arguments, &bodies[0].item.sig)?;
            Ok(kernel(&request, bodies))
        }
    });
    outcome.unwrap_or_else(Error::into_compile_error)
}

/// The plain function, whatever else goes wrong, and what `generate` puts beside it.
fn expand(
    item: TokenStream,
    generate: impl FnOnce(FunctionId, &ItemFn) -> TokenStream,
) -> TokenStream {
    // rustc could overflow its stack on such a body too, so the plain function loses it.
    if let Err(error) = nesting::check(&item) {
        let mut signature: Vec<TokenTree> = item.into_iter().collect();
        signature.pop();
        let stand_in = quote!(#[allow(unused)] #(#signature)* { ::core::unreachable!() });
        let rest = nesting::check(&stand_in).is_ok().then(|| expand(stand_in, generate));
        let error = error.into_compile_error();
        return quote!(#error #rest);
    }
    let generated = parse(&item).map(|function| generate(FunctionId::here(&item), &function));
    let generated = generated.unwrap_or_else(Error::into_compile_error);
    quote!(#[allow(dead_code, non_snake_case)] #item #generated)
}

fn parse(item: &TokenStream) -> Result<ItemFn> {
    let mut function = match syn::parse2(item.clone())? {
        syn::Item::Fn(function) => function,
        other => {
            return Err(Error::new_spanned(other, "this attribute goes on a function with a body"));
        }
    };
    body::normalize(&mut function);
    request::parameters(&function.sig)?;
    body::check(&function)?;
    Ok(function)
}

/// The function being compiled, from its own tokens, then the others in its library.
fn bodies(item: TokenStream, library: &Library) -> Result<Vec<Body>> {
    let mut own = Some(item);
    let items = library
        .records
        .iter()
        .filter(|record| record.primitive().is_none())
        .map(|record| (record.id, own.take().unwrap_or_else(|| record.item.clone())));
    items.map(|(id, item)| Body::new(id, item, library)).collect()
}

fn kernel(request: &Request, bodies: Vec<Body>) -> TokenStream {
    let (error, compiled) = match compile(request, &bodies) {
        Ok(compiled) => (None, compiled),
        // A kernel of NaNs stands in, so that the code that uses it adds no errors of its own.
        Err(error) => (Some(error.into_compile_error()), compile::stand_in(request, &bodies[0])),
    };
    let kernel = match compiled {
        Compiled::Fused(plan, program) => emit::kernel(request, &plan, &program, bodies),
        Compiled::Taped(schedule) => emit::fallback_kernel(request, &schedule, bodies),
    };
    quote!(#error #kernel)
}

/// The kernel of a function that calls no helper, as `explain()` describes it and as code.
///
/// # Errors
///
/// Whatever the attribute would report.
pub fn preview(arguments: TokenStream, item: &TokenStream) -> Result<(String, TokenStream)> {
    nesting::check(item)?;
    let function = parse(item)?;
    let request = Request::new(arguments, &function.sig)?;
    let bodies = bodies(quote!(#function), &Library::alone(quote!(#function)))?;
    Ok(match compile(&request, &bodies)? {
        Compiled::Fused(plan, program) => emit::preview(&request, &plan, &program, &bodies),
        Compiled::Taped(schedule) => emit::fallback_preview(&request, &schedule, &bodies),
    })
}
