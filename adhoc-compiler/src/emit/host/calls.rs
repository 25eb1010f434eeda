//! Sends a host's calls to other hosts.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Expr, ExprMethodCall, Ident};

use super::instrument::frame;
use crate::catalogue::{Receiver, Route};
use crate::syntax::{
    Methods, assigning_operator, is_capitalized, literal, runtime, unwrapped, vec_contents,
};

/// That of the host of a method.
pub fn twin_name(method: &Ident) -> Ident {
    format_ident!("__adhoc_{}", method.unraw(), span = method.span())
}

/// Rewrites an expression whose operands have been, given the site through which control leaves it.
pub(super) fn reroute(expr: &mut Expr, control: Option<(Literal, Route)>) {
    let (runtime, frame) = (runtime(), frame());
    if let Expr::Call(call) = expr
        && let Some(contents) = vec_contents(call)
    {
        return *expr = Expr::Verbatim(quote!(#runtime::vec! #contents));
    }
    let Some((site, route)) = control else { return };
    let child = if route == Route::TraitMethod {
        quote!(#frame.child(#site).erased())
    } else {
        quote!(#frame.child(#site))
    };
    let host = |id: u64, generics: TokenStream, operands: Vec<TokenStream>| {
        let id = literal(id);
        quote!(#runtime::find::<#id, _>().host #generics(#(#operands,)* #child))
    };
    let each = |operands: &mut dyn Iterator<Item = &Expr>| {
        operands.map(ToTokens::to_token_stream).collect::<Vec<TokenStream>>()
    };
    *expr = Expr::Verbatim(match (&mut *expr, route) {
        (Expr::Try(question), _) => quote!(#frame.passed(#site, #question)),
        (Expr::Reference(_) | Expr::Path(_), _) => quote!(#frame.each(#site, #expr)),
        (Expr::Unary(unary), Route::Function(id) | Route::Borrowing(id, _)) => {
            host(id, quote!(), vec![unary.expr.to_token_stream()])
        }
        (Expr::Binary(binary), Route::Function(id) | Route::Borrowing(id, _)) => {
            let (lend, left, right) =
                (assigning_operator(binary.op).map(|_| quote!(&mut)), &binary.left, &binary.right);
            host(id, quote!(), vec![quote!(#lend #left), quote!(#right)])
        }
        (Expr::Call(call), Route::Function(id) | Route::Borrowing(id, _)) => {
            let Expr::Path(path) = unwrapped(&call.func) else { return };
            let is_free = path.qself.is_none()
                && path
                    .path
                    .segments
                    .iter()
                    .rev()
                    .nth(1)
                    .is_none_or(|owner| !is_capitalized(&owner.ident));
            host(
                id,
                path.path
                    .segments
                    .last()
                    .filter(|_| is_free)
                    .map(|last| &last.arguments)
                    .to_token_stream(),
                each(&mut call.args.iter()),
            )
        }
        (Expr::Call(call), Route::Method | Route::TraitMethod) => {
            let Expr::Path(path) = &mut *call.func else { return };
            path.path
                .segments
                .iter_mut()
                .last()
                .into_iter()
                .for_each(|last| last.ident = twin_name(&last.ident));
            return call.args.push(Expr::Verbatim(child));
        }
        // That of a closure announces its frame.
        (Expr::Call(call), Route::Plain) => match call.args.last_mut() {
            Some(last) => return *last = Expr::Verbatim(quote!(#frame.announce(#site, #last))),
            None => quote!((#frame.announce(#site, ()), #call).1),
        },
        (Expr::MethodCall(call), Route::Borrowing(id, receiver)) => {
            let object = &call.receiver;
            let object = match receiver {
                Receiver::Value => quote!(#object),
                Receiver::Shared => quote!((#object).__adhoc_shared()),
                Receiver::Mutable => quote!((#object).__adhoc_mutable()),
            };
            host(id, quote!(), [vec![object], each(&mut call.args.iter())].concat())
        }
        (Expr::MethodCall(call), Route::Method | Route::TraitMethod) => {
            call.method = twin_name(&call.method);
            return call.args.push(Expr::Verbatim(child));
        }
        _ => return,
    });
}

/// Turns a chain of rayon's into one of iterators, since a frame belongs to one thread.
pub(super) fn in_sequence(chain: &mut Expr) {
    let Expr::MethodCall(ExprMethodCall { method, receiver, args, .. }) = chain else { return };
    let name = match method.to_string().as_str() {
        "reduce" if args.len() == 2 => {
            let first = std::mem::replace(&mut args[0], Expr::PLACEHOLDER);
            args[0] = syn::parse_quote!((#first)());
            "fold".to_owned()
        }
        name if Methods("with_min_len with_max_len").has(name) => {
            (args.clear(), "into_iter".to_owned()).1
        }
        "par_bridge" => "into_iter".to_owned(),
        "flat_map_iter" => "flat_map".to_owned(),
        name => name.replace("par_", ""),
    };
    if name == "zip" || name == "chain" {
        args.iter_mut().for_each(in_sequence);
    }
    *method = Ident::new(&name, method.span());
    in_sequence(receiver);
}
