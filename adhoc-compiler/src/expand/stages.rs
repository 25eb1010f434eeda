//! The later stages of an item: its lookups, its kernels, its modules and its hosts.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Error, Expr, Result};

use super::state::State;
use crate::catalogue::{Annotated, FunctionId, ItemId, Lookup, Place, Route, lookups};
use crate::compile::{Problem, compile, stand_in};
use crate::derive::Compiled;
use crate::emit::host::{self, Hosts};
use crate::emit::kernel::{Call, Kernel, kink_notes};
use crate::emit::module;
use crate::lower::Library;
use crate::request::Request;
use crate::syntax::{ItemPath, Names, Role, Site, Spot};
use crate::types::{Body, Declarations, Named};

/// Asks what the item's paths mean: with `is_first`, among the items of the blocks round it.
pub fn look_up(state: &mut State, id: ItemId, item: &Annotated, is_first: bool) -> TokenStream {
    let lookup = match (state.progress(id).place, is_first) {
        (Some(Place::Block), true) => Lookup::AmongLocals,
        (Some(Place::Block), false) => Lookup::InBlock,
        (_, true) => return quote!(),
        (_, false) => Lookup::InModule,
    };
    let record = &state.catalogue.records[&id];
    let members =
        item.members.iter().zip(&record.functions).filter(|(_, function)| function.is_compiled);
    let paths =
        item.own_paths().into_iter().chain(members.flat_map(|(member, _)| item.paths_of(member)));
    let paths: BTreeMap<String, ItemPath> = paths
        .map(|path| (path.key(), path))
        .filter(|(key, _)| !record.meanings.contains_key(key))
        .collect();
    let (questions, count) = lookups(id, lookup, &paths.values().collect::<Vec<&ItemPath>>());
    let progress = state.progress(id);
    (progress.has_asked, progress.unanswered) = (!is_first, progress.unanswered + count);
    questions
}

/// What each `#[differentiate]` in an item asks for: its function, and its number among those of that.
pub fn requests(
    state: &mut State,
    id: ItemId,
    item: &Annotated,
) -> Vec<(FunctionId, usize, Result<Request>)> {
    let (declarations, no_meanings) = (state.declarations(), BTreeMap::new());
    let record = state.catalogue.records.get(&id);
    let members = item
        .members
        .iter()
        .enumerate()
        .filter(|(index, _)| record.is_none_or(|record| record.functions[*index].is_compiled));
    let each =
        members.filter(|(_, member)| !member.requests.is_empty()).flat_map(|(index, member)| {
            let names = Names::default();
            let context = declarations.context(
                record.map_or(&no_meanings, |record| &record.meanings),
                &names,
                Default::default(),
            );
            let request = |(number, arguments)| {
                (
                    id.function(index),
                    number,
                    Request::new(arguments, &member.function.sig, item.block(), &context),
                )
            };
            member.requests.iter().enumerate().map(request).collect::<Vec<_>>()
        });
    each.collect()
}

/// The contents of one module. With the error inside it, rustc does not report its items as missing.
pub fn module(
    state: &mut State,
    function: FunctionId,
    number: usize,
    item: &Annotated,
) -> TokenStream {
    let own = requests(state, function.item, item)
        .into_iter()
        .find(|request| (request.0, request.1) == (function, number));
    let kinks = state.kinks.get(&(function, number)).cloned().unwrap_or_default();
    match own.map(|request| request.2) {
        Some(Ok(request)) => {
            module::contents(&request, &item.members[function.index].function, &kinks)
        }
        Some(Err(error)) if state.home.is_some() => error.into_compile_error(),
        _ => quote!(),
    }
}

pub fn kernels(state: &mut State, id: ItemId, item: &Annotated) -> TokenStream {
    let requests = requests(state, id, item)
        .into_iter()
        .filter_map(|(function, number, request)| Some((function, number, request.ok()?)));
    let each = requests.map(|(function, number, request)| {
        match kernel(state, function, number, &request) {
            Ok(kernel) => kernel,
            Err(problem) => {
                let error = match problem {
                    Problem::Refused(refusal)
                        if state
                            .items
                            .get(&refusal.place.function.item)
                            .is_some_and(|owner| !owner.is_closed) =>
                    {
                        (
                            state.errors.insert((
                                refusal.place.function,
                                refusal.place.spot,
                                refusal.message,
                            )),
                            quote!(),
                        )
                            .1
                    }
                    problem => problem.into_error().into_compile_error(),
                };
                let compiled =
                    stand_in(&request, &Names::of(&item.members[function.index].function));
                [error, Kernel::new(&request, &compiled, Vec::new()).implementations(Call::Never)]
                    .into_iter()
                    .collect()
            }
        }
    });
    let kernels = each.collect();
    state.progress(id).awaits_kernels = false;
    kernels
}

fn kernel(
    state: &mut State,
    function: FunctionId,
    number: usize,
    request: &Request,
) -> std::result::Result<TokenStream, Problem> {
    let (declarations, home) = (state.declarations(), state.home.unwrap_or_default());
    let library = Library::new(
        &state.catalogue,
        &declarations,
        home,
        proc_macro_crate::crate_name("statrs").is_ok(),
    );
    let compiled = compile(request, function, &library)?;
    let kernel = Kernel::new(request, &compiled, helper_names(&compiled, &library));
    let entered = Spot::FUNCTION.site(Role::Control);
    let mut sites: Vec<(FunctionId, Site, Route)> =
        kernel.taps().iter().flat_map(|&tap| [(tap.0, entered, Route::Plain), tap]).collect();
    let (mut required, mut assertions) = (Vec::new(), TokenStream::new());
    // In generic code a number has a type parameter, of which rustc knows too little.
    required.extend(
        kernel
            .taps()
            .iter()
            .filter(|tap| {
                tap.0 == function
                    && request.floats.is_empty()
                    && compiled.plan.is_checkable(function, tap.1)
            })
            .map(|tap| (tap.0, tap.1)),
    );
    for (caller, site) in kernel.facts() {
        sites.push((caller, site, Route::Plain));
        let Ok(body) = library.body(caller) else { continue };
        let Some(path) = body
            .expressions()
            .into_iter()
            .find(|(spot, _)| spot.site(Role::Length) == site)
            .and_then(|(_, expr)| host::called(expr))
        else {
            continue;
        };
        match body.context().named(path) {
            // It has to be registered, for its identity.
            Named::Function(callee) => {
                sites.push((callee, Spot::FUNCTION.site(Role::Length), Route::Plain))
            }
            _ if library.is_own(caller) => required.push((caller, site)),
            _ => assertions.extend(
                host::primitive_of(body, path)
                    .map(|_| host::assertion(caller, site, path, request.module.span())),
            ),
        }
    }
    sites.retain(|site| library.is_own(site.0));
    let call = match declarations.route(&declarations.functions[&function]) {
        Some(route) if !kernel.taps().is_empty() => Call::Hosted(route),
        _ => Call::Plain,
    };
    for (owner, site, route) in sites {
        let is_closed = state.items.get(&owner.item).is_some_and(|owner| owner.is_closed);
        let Some(record) = state.catalogue.function_mut(owner) else { continue };
        if is_closed && !record.sites.contains_key(&site) {
            let message = "this function comes from a macro that is expanded too late for its helpers to know of it; write it out of the macro";
            return Err(Problem::Asked(Error::new(request.module.span(), message)));
        }
        let known = record.sites.entry(site).or_default();
        *known = route.max(*known);
    }
    state.required.extend(required);
    state.kinks.insert((function, number), kink_notes(&compiled.kinks));
    Ok([assertions, kernel.implementations(call)].into_iter().collect())
}

pub fn helper_names(compiled: &Compiled, library: &Library<'_>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for function in compiled
        .plan
        .helpers
        .iter()
        .map(|id| &library.declarations.functions[id])
        .filter(|function| !function.is_constant)
    {
        let name = if library.rule(function.id).is_some() {
            format!("{} (by its own rule)", function.name)
        } else {
            function.name.clone()
        };
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

/// Its hosts: with `is_within`, those that go inside it.
pub fn hosts(state: &mut State, id: ItemId, item: &Annotated, is_within: bool) -> TokenStream {
    let declarations = state.declarations();
    if !std::mem::replace(&mut state.progress(id).is_closed, true) && super::is_library() {
        offer(state, &declarations, id, item);
    }
    let required = |function: FunctionId| {
        state
            .required
            .range((function, Site(0))..=(function, Site(u32::MAX)))
            .map(|required| required.1)
            .collect::<BTreeSet<Site>>()
    };
    let hosts = Hosts {
        id,
        item,
        catalogue: &state.catalogue,
        declarations: &declarations,
        required: &required,
    };
    if is_within {
        return hosts.within();
    }
    let errors =
        state.errors.iter().filter(|error| error.0.item == id).map(|(function, spot, message)| {
            let body = hosts.body(*function);
            let expr = body.expressions().into_iter().find(|own| own.0 == *spot);
            Error::new_spanned(
                expr.map_or(&body.item.sig.ident as &dyn ToTokens, |(_, expr)| blamed(expr)),
                message,
            )
            .into_compile_error()
        });
    let tokens = errors.chain([hosts.beside()]).collect();
    state.progress(id).awaits_hosts = false;
    tokens
}

/// Adds the sites that the kernels of other crates may want.
fn offer(state: &mut State, declarations: &Declarations, id: ItemId, item: &Annotated) {
    for (index, member) in item
        .members
        .iter()
        .enumerate()
        .filter(|(_, member)| member.has_body && member.obstacle().is_none())
    {
        let Some(function) = declarations.functions.get(&id.function(index)) else { continue };
        let body = Body::new(
            function.id,
            member.function.clone(),
            declarations,
            &state.catalogue.records[&id].meanings,
        );
        let offered = body.offer(function.has_host);
        let sites =
            &mut state.catalogue.records.get_mut(&id).expect("it is in the catalogue").functions
                [index]
                .sites;
        offered.into_iter().for_each(|(site, route)| {
            sites.entry(site).or_insert(route);
        });
    }
}

/// The part of an expression that an error is shown at.
fn blamed(expr: &Expr) -> &dyn ToTokens {
    match expr {
        Expr::MethodCall(call) => &call.method,
        Expr::Call(call) => &call.func,
        Expr::ForLoop(each) => &each.expr,
        Expr::Loop(repeated) => &repeated.loop_token,
        Expr::If(branch) => &branch.cond,
        Expr::Match(branch) => &branch.expr,
        Expr::Unsafe(block) => &block.unsafe_token,
        _ => expr,
    }
}
