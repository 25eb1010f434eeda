//! The first stage, which has only the item's own tokens: it notes the item, and leaves the later ones.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Error, ImplItem, Item, Meta, Result, TraitItem, Visibility, parse_quote};

use super::gate::{Stage, gate};
use super::state::State;
use crate::catalogue::{Annotated, ItemId, export, is_named};
use crate::emit::{allowances, host, module};
use crate::request::{UserRule, module_names};
use crate::syntax::{Compiler, conditions, nesting, runtime};

/// The argument of an attribute that one further out has dealt with.
const TAKEN: &str = "__adhoc_taken";

/// Expands the attribute of this name.
pub fn expand(name: &str, arguments: TokenStream, item: TokenStream) -> TokenStream {
    if arguments.to_string() == TAKEN {
        return item;
    }
    // rustc could overflow its stack on such a body too, so the plain function loses it.
    if let Err(error) = nesting::check(&item) {
        let mut signature: Vec<TokenTree> = item.into_iter().collect();
        signature.pop();
        let stand_in = quote!(#[allow(unused)] #(#signature)* { ::core::unreachable!() });
        let is_function = nesting::check(&stand_in).is_ok()
            && syn::parse2::<syn::ItemFn>(stand_in.clone()).is_ok();
        let (error, rest) =
            (error.into_compile_error(), is_function.then(|| expand(name, arguments, stand_in)));
        return quote!(#error #rest);
    }
    let expanded = nesting::check(&arguments).and_then(|()| annotate(name, &arguments, &item));
    expanded.unwrap_or_else(|error| [error.into_compile_error(), item].into_iter().collect())
}

fn annotate(name: &str, arguments: &TokenStream, tokens: &TokenStream) -> Result<TokenStream> {
    let compiler = Compiler::current();
    if compiler == Compiler::Unknown {
        let message = "this compiler does not show which macro a name comes from, so a kernel could take one variable for another";
        return Err(Error::new(Span::call_site(), message));
    }
    let mut item: Item = syn::parse2(tokens.clone())?;
    check(name, arguments, &item)?;
    if let Some(both) = super::conditions::decided(&item) {
        return Ok(both);
    }
    if let Item::Mod(module) = &mut item {
        let runtime = runtime();
        for inner in module.content.iter_mut().flat_map(|(_, items)| items) {
            let attributes =
                attributes_of(inner).filter(|attributes| !attributes.iter().any(is_ours));
            attributes.into_iter().for_each(|attributes| {
                attributes.insert(0, parse_quote!(#[#runtime::differentiable]))
            });
        }
        return Ok(item.into_token_stream());
    }
    let own = format_ident!("{name}");
    let whole = match item {
        Item::Fn(_) => quote!(#[#own(#arguments)] #tokens),
        _ => tokens.clone(),
    };
    let (id, annotated) = (ItemId::here(&whole), Annotated::new(syn::parse2(whole.clone())?));
    let (gate_name, has_members) =
        (format_ident!("__adhoc_gate_{:x}", id.0), !annotated.members.is_empty());
    let stage = |stage: Stage| {
        let name = stage.name();
        quote!(#gate_name::#name! { #name #id #whole })
    };
    let (modules, errors) = (modules(id, &annotated, &whole, compiler), rule_errors(&annotated));
    let has_requests = annotated.members.iter().any(|member| !member.requests.is_empty());
    if compiler == Compiler::Editor {
        super::editor::note(id, &annotated);
        let kernels = has_requests
            .then(|| (gate(&gate_name, id, Stage::Guess), stage(Stage::Guess)))
            .map(|(gate, kernels)| quote!(#gate const _: () = { #kernels };));
        let plain = plain(item, tokens, None);
        return Ok(quote!(#plain #modules #kernels));
    }
    let home = State::with(|state| {
        let home = *state.home.get_or_insert(id);
        state.amend().records.insert(id, annotated.record(home));
        let progress = state.progress(id);
        (progress.awaits_kernels, progress.awaits_hosts) = (has_requests, has_members);
        home
    });
    let (runtime, allow, reflection) = (runtime(), allowances(), host::reflection(&item));
    let present = annotated
        .members
        .iter()
        .enumerate()
        .map(|(index, member)| (index, conditions(&member.function.attrs)));
    let present = present.filter(|(_, conditions)| !conditions.is_empty()).map(
        |(index, conditions)| quote!(#(#conditions)* #runtime::resume! { present #id #index }),
    );
    let stages = [
        Some(Stage::Locals),
        Some(Stage::Lookups),
        has_requests.then_some(Stage::Kernels),
        has_members.then_some(Stage::Hosts),
    ];
    let (stages, export, gate) = (
        stages.into_iter().flatten().map(stage),
        export(id, home, annotated.name()),
        gate(&gate_name, id, Stage::Locals),
    );
    let hosts = Stage::Hosts.name();
    let plain = plain(item, tokens, Some(quote!(#gate_name::#hosts! { within #id #whole })));
    Ok(quote! {
        #plain
        #errors
        #export
        #gate
        #reflection
        #modules
        #allow
        const _: () = { #(#present)* };
        #(#allow const _: () = { #stages };)*
    })
}

fn check(name: &str, arguments: &TokenStream, item: &Item) -> Result<()> {
    let refuse = |message: &str| Err(Error::new(Span::call_site(), message));
    match item {
        Item::Fn(function) if function.sig.receiver().is_some() => {
            refuse("add `#[differentiable]` to the `impl` that this method is in")
        }
        Item::Fn(_) => Ok(()),
        _ if name == "differentiate" => {
            refuse("this attribute goes on a function or a method with a body")
        }
        _ if !arguments.is_empty() => Err(Error::new_spanned(
            arguments,
            "only a function takes a rule; put this on one of the methods",
        )),
        Item::Mod(module) if module.content.is_none() => {
            refuse("an attribute cannot see into another file; put it on the items there")
        }
        Item::Trait(declared) => {
            let mut attributes = declared.items.iter().flat_map(|item| {
                if let TraitItem::Fn(function) = item { &function.attrs[..] } else { &[] }
            });
            match attributes.find(|attribute| is_named(attribute, "differentiate")) {
                Some(request) => Err(Error::new_spanned(
                    request,
                    "a kernel needs a type; put this on a function that calls the method",
                )),
                None => Ok(()),
            }
        }
        Item::Impl(_)
        | Item::Struct(_)
        | Item::Enum(_)
        | Item::Const(_)
        | Item::Type(_)
        | Item::Mod(_) => Ok(()),
        _ => refuse(
            "this attribute goes on a `fn`, `impl`, `trait`, `struct`, `enum`, `const`, `type` or `mod`",
        ),
    }
}

fn is_ours(attribute: &Attribute) -> bool {
    is_named(attribute, "differentiable") || is_named(attribute, "differentiate")
}

/// `None` for an item that takes no such attribute.
fn attributes_of(item: &mut Item) -> Option<&mut Vec<Attribute>> {
    match item {
        Item::Fn(item) if !item.attrs.iter().any(|attribute| is_named(attribute, "test")) => {
            Some(&mut item.attrs)
        }
        Item::Impl(item) => Some(&mut item.attrs),
        Item::Trait(item) => Some(&mut item.attrs),
        Item::Struct(item) => Some(&mut item.attrs),
        Item::Enum(item) => Some(&mut item.attrs),
        Item::Const(item) if item.ident != "_" => Some(&mut item.attrs),
        Item::Type(item) => Some(&mut item.attrs),
        Item::Mod(item) if item.content.is_some() => Some(&mut item.attrs),
        _ => None,
    }
}

/// The item as the user wrote it, with `twins` among the members of a trait or of an `impl` of one.
fn plain(mut item: Item, tokens: &TokenStream, twins: Option<TokenStream>) -> TokenStream {
    // They stay, since their imports would otherwise be unused.
    let take = |attributes: &mut Vec<Attribute>| {
        let (marker, mut has_any) = (format_ident!("{TAKEN}"), false);
        for attribute in attributes.iter_mut().filter(|attribute| is_ours(attribute)) {
            let path = attribute.path();
            (attribute.meta, has_any) = (Meta::List(parse_quote!(#path(#marker))), true);
        }
        attributes.extend(has_any.then(|| parse_quote!(#[allow(dead_code, non_snake_case)])));
        has_any
    };
    match &mut item {
        Item::Fn(function) => {
            if !take(&mut function.attrs) {
                return quote!(#[allow(dead_code, non_snake_case)] #tokens);
            }
        }
        Item::Impl(block) => {
            for item in &mut block.items {
                if let ImplItem::Fn(function) = item {
                    take(&mut function.attrs);
                }
            }
            block.items.extend(twins.filter(|_| block.trait_.is_some()).map(ImplItem::Verbatim));
        }
        Item::Trait(declared) => {
            for item in &mut declared.items {
                if let TraitItem::Fn(function) = item {
                    take(&mut function.attrs);
                }
            }
            declared.items.extend(twins.map(TraitItem::Verbatim));
        }
        _ => return tokens.clone(),
    }
    item.into_token_stream()
}

fn rule_errors(item: &Annotated) -> TokenStream {
    let errors = item
        .members
        .iter()
        .filter_map(|member| UserRule::parse(member.rule.clone(), &member.function.sig).err());
    errors.map(Error::into_compile_error).collect()
}

/// A module for each `#[differentiate]`, which is filled once the types are known.
fn modules(id: ItemId, item: &Annotated, whole: &TokenStream, compiler: Compiler) -> TokenStream {
    let block = item.block();
    let requests = item.members.iter().enumerate().flat_map(|(index, member)| {
        member.requests.iter().enumerate().map(move |request| (index, member, request))
    });
    let each = requests.map(|(index, member, (number, arguments))| {
        let (name, stage) = (
            format_ident!("__adhoc_gate"),
            if compiler == Compiler::Editor { Stage::Guess } else { Stage::Module },
        );
        let (gate, open) = (gate(&name, id, stage), stage.name());
        // A method of a trait is as public as that.
        let visibility = if block.is_some_and(|block| block.trait_.is_some()) {
            Visibility::Public(Default::default())
        } else {
            member.function.vis.clone()
        };
        let contents = quote!(#gate #name::#open! { module #id #index #number #whole });
        let (name, short) = module_names(arguments, &member.function.sig, block);
        module::shell((&name, short.as_ref()), &member.function, &visibility, &contents)
    });
    each.collect()
}
