//! The items through which an annotated function offers its body, and starts its own compilation.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Ident, ItemFn, Path, Visibility};

use super::{Conversation, FunctionId, Library, Question, Record};
use crate::body::{Callees, Names};
use crate::emit::runtime;

/// Names that mean a macro or an attribute everywhere, so cannot also mean a function's export.
const BUILTIN_MACROS: &str = "allow assert bench cfg cold column concat dbg deny deprecated derive \
    doc env expect feature file forbid format ignore include inline line link matches optimize \
    panic path print repr stable test todo used vec warn write";

pub fn is_builtin_macro(name: &str) -> bool {
    BUILTIN_MACROS.split(' ').any(|builtin| builtin == name)
}

/// The name of the reply macro in its module. It cannot be defined until the callees' are, so it
/// is what rustc reports as missing when functions call each other.
fn reply_name() -> Ident {
    format_ident!("recursion_between_annotated_functions_is_not_supported")
}

/// Another name for the macro of a function that is declared in a block.
pub(super) fn second_name(function: &Ident) -> Ident {
    format_ident!("__adhoc_in_block_{}", function, span = Span::call_site())
}

/// Exports `function`, and once its callees are known has `attribute` compile it.
pub fn export(
    id: FunctionId,
    attribute: &str,
    arguments: &TokenStream,
    function: &ItemFn,
) -> TokenStream {
    let callees = Callees::of(function, &Names::of(function));
    let lookups: Vec<&Path> = callees.lookups().collect();
    let module = format_ident!("__adhoc_{:x}", id.0);
    let (reply, runtime) = (reply_name(), runtime());
    let conversation = |rounds: Option<usize>, queue: Vec<(Question, TokenStream)>| {
        let (signature, block) = (&function.sig, &function.block);
        let record = Record {
            id,
            arguments: if attribute == "differentiable" { arguments.clone() } else { quote!() },
            item: without_dollars(quote!(#signature #block)),
            rounds,
            answers: vec![None; lookups.len()],
        };
        let is_public = matches!(function.vis, Visibility::Public(_));
        let brief = if is_public { quote!(pub) } else { quote!() };
        let library = Library { records: vec![record] };
        Conversation { task: format_ident!("export"), brief, queue, library }
            .call(Question::default())
    };

    let scopes: Vec<Ident> = (0..lookups.len()).map(|k| format_ident!("callee_{k}")).collect();
    let paths = lookups.iter().map(|path| from_two_modules_down(path));
    let questions = scopes
        .iter()
        .enumerate()
        .map(|(number, scope)| (Question { asker: Some(id), number }, quote!(self::#scope::found)));
    let (in_block, in_module) =
        (conversation(Some(2), Vec::new()), conversation(None, questions.collect()));
    // The probe is a macro only if the glob finds it, which is if the function is not in a block.
    let probe = format_ident!("{module}_probe");
    let contents = quote! {
        mod probe {
            pub(super) use super::super::*;
            pub(super) fn #probe() {}
        }
        use self::probe::#probe as cfg_select;
        cfg_select! {
            all() => {
                #in_block
                pub(super) use self::#reply as in_block;
            }
            _ => {
                #(mod #scopes {
                    use super::super::*;
                    pub(super) use #paths as cfg_select;
                    pub(super) use cfg_select as found;
                })*
                #in_module
                pub(super) fn in_block() {}
            }
        }
    };

    let (visibility, name) = (&function.vis, &function.sig.ident);
    let second_name = second_name(name);
    let aliases = (!is_builtin_macro(&name.to_string())).then(|| {
        quote! {
            #[doc(hidden)]
            #[allow(unused_imports, unreachable_pub)]
            #visibility use #module::#reply as #name;
            #[allow(unused_imports)]
            use #module::in_block as #second_name;
        }
    });
    let compilation = Conversation {
        task: format_ident!("{attribute}"),
        brief: quote!({#arguments} {#function}),
        queue: vec![(Question::default(), quote!(__adhoc_body))],
        library: Library::default(),
    };
    let compilation = compilation.ask();
    quote! {
        #[allow(unused_imports)]
        use #runtime::in_module as #probe;
        #[allow(unused, unreachable_pub, non_local_definitions, deprecated, clippy::all, clippy::pedantic)]
        mod #module { #contents }
        #aliases
        // Under another name, since rustc mentions the macro in a note to unrelated errors.
        const _: () = {
            use #module::#reply as __adhoc_body;
            const _: () = { #compilation };
        };
    }
}

/// The macro that replies with the conversation's library.
pub(super) fn definition(conversation: &Conversation) -> TokenStream {
    let (library, reply) = (&conversation.library, reply_name());
    let name = format_ident!("__adhoc_reply_{:x}", library.records[0].id.0);
    let (attributes, visibility) = match conversation.brief.is_empty() {
        true => (quote!(), quote!(pub(crate))),
        false => (quote!(#[doc(hidden)] #[macro_export]), quote!(pub)),
    };
    quote! {
        #attributes
        macro_rules! #name {
            (_ => { ::$root:ident::__private::resume! { $($state:tt)* } }) => {
                ::$root::__private::resume! { $($state)* #library }
            };
        }
        #visibility use #name as #reply;
    }
}

fn from_two_modules_down(path: &Path) -> TokenStream {
    let first = &path.segments[0].ident;
    if path.leading_colon.is_none() && first == "self" {
        let rest = path.segments.iter().skip(1);
        quote!(super::super #(::#rest)*)
    } else if path.leading_colon.is_none() && (first == "super" || path.segments.len() == 1) {
        quote!(super::super::#path)
    } else {
        path.to_token_stream()
    }
}

/// A `$` in a macro that the function defines would be read as belonging to the reply macro.
fn without_dollars(tokens: TokenStream) -> TokenStream {
    let kept = tokens.into_iter().filter_map(|token| match token {
        TokenTree::Punct(punct) if punct.as_char() == '$' => None,
        TokenTree::Group(group) => {
            let mut inner = Group::new(group.delimiter(), without_dollars(group.stream()));
            inner.set_span(group.span());
            Some(inner.into())
        }
        other => Some(other),
    });
    kept.collect()
}
