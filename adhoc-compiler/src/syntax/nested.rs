//! Turns the annotated functions that a body declares into closures, which a host can tap.

use quote::ToTokens;
use syn::{Block, FnArg, Item, ItemFn, Stmt, parse_quote};

use super::{Mentions, Names, identifiers};

/// Binds a closure at the start of `block` for each of its annotated functions that one can stand for.
/// `outer` are the names of the function round them.
pub(super) fn bind_closures(block: &mut Block, outer: &Names) {
    let functions = block.stmts.iter().filter_map(|statement| match statement {
        Stmt::Item(Item::Fn(function)) if is_plainly_annotated(function) => Some(function),
        _ => None,
    });
    let mut pending: Vec<&ItemFn> = functions.filter(|function| fits(function, outer)).collect();
    // Each comes after those that it calls. One that calls itself is left as it is.
    let mut ordered: Vec<ItemFn> = Vec::new();
    while let Some(position) = pending.iter().position(|function| {
        let free = Mentions::free_names(function);
        pending.iter().all(|other| !free.contains(&other.sig.ident.to_string()))
    }) {
        ordered.push(pending.remove(position).clone());
    }
    let is_bound = |statement: &Stmt| matches!(statement, Stmt::Item(Item::Fn(own)) if ordered.iter().any(|bound| bound.sig.ident == own.sig.ident));
    // An item cannot call a closure.
    let items = block
        .stmts
        .iter()
        .filter(|statement| matches!(statement, Stmt::Item(_)) && !is_bound(statement));
    let mut words = items.flat_map(|item| identifiers(item.to_token_stream()));
    if words.any(|word| ordered.iter().any(|bound| bound.sig.ident == word)) {
        return;
    }
    block.stmts.retain(|statement| !is_bound(statement));
    let bindings = ordered.into_iter().map(|ItemFn { sig, block, .. }| {
        let (name, inputs, output) = (sig.ident, sig.inputs, sig.output);
        parse_quote!(let #name = |#inputs| #output #block;)
    });
    block.stmts.splice(0..0, bindings);
}

fn is_ours(attribute: &syn::Attribute) -> bool {
    matches!(&attribute.meta, syn::Meta::Path(path) if path.segments.last().is_some_and(|last| last.ident == "differentiable"))
}

fn is_plainly_annotated(function: &ItemFn) -> bool {
    function.attrs.iter().any(is_ours) && super::conditions(&function.attrs).is_empty()
}

/// Whether a closure with its body means the same: it would capture nothing, and needs no lifetime.
fn fits(function: &ItemFn, outer: &Names) -> bool {
    let (signature, free) = (&function.sig, Mentions::free_names(function));
    signature.generics.params.is_empty()
        && signature.asyncness.is_none()
        && signature.inputs.iter().all(|input| matches!(input, FnArg::Typed(_)))
        && !signature.output.to_token_stream().to_string().contains(['&', '\''])
        && identifiers(signature.to_token_stream()).iter().all(|word| word != "impl")
        && !outer.is_variable(&signature.ident)
        && outer.variables().iter().all(|variable| !free.contains(variable))
}
