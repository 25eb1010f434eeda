//! The annotated function's parameters, and the signatures that can be compiled.

use proc_macro2::Span;
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Error, FnArg, GenericArgument, GenericParam, Generics, Ident, ImplItem, ItemImpl, Pat,
    PathArguments, ReceiverKind, Result, ReturnType, Safety, Signature, Type, WherePredicate,
    parse_quote,
};

use crate::syntax::{generic_names, identifiers, is_f64, text};
use crate::types::{Context, Ty};

/// One parameter of the function.
pub struct Parameter {
    /// Its own name, or one made up for `self` or for a pattern.
    pub name: Ident,
    /// As it can be written outside the `impl`.
    pub ty: Type,
    pub meaning: Ty,
    /// Whether it is a named `f64`, which the kernel can read as a column.
    pub is_float: bool,
    pub is_self: bool,
}

impl Parameter {
    /// As the user would write it.
    pub fn text(&self) -> String {
        if self.is_self {
            "self".to_owned()
        } else {
            syn::ext::IdentExt::unraw(&self.name).to_string()
        }
    }
}

/// The signature as that of a free function, with the generics of its `impl` and no `Self`.
pub fn detached(signature: &Signature, block: Option<&ItemImpl>) -> Signature {
    let (mut signature, Some(block)) = (signature.clone(), block) else { return signature.clone() };
    if let Some(FnArg::Receiver(receiver)) = signature.inputs.first() {
        let ty: Type = match &receiver.kind {
            ReceiverKind::Reference(_, lifetime, mutable) => parse_quote!(&#lifetime #mutable Self),
            ReceiverKind::Typed(_, ty) => (**ty).clone(),
            _ => parse_quote!(Self),
        };
        signature.inputs[0] = parse_quote!(__adhoc_self: #ty);
    }
    signature.generics = merged(&block.generics, &signature.generics);
    WithoutSelf(block).visit_signature_mut(&mut signature);
    signature
}

fn merged(outer: &Generics, inner: &Generics) -> Generics {
    let mut parameters: Vec<GenericParam> =
        outer.params.iter().chain(&inner.params).cloned().collect();
    parameters.sort_by_key(|parameter| !matches!(parameter, GenericParam::Lifetime(_)));
    let mut all: Generics = parse_quote!(<#(#parameters),*>);
    let clauses = outer.where_clause.iter().chain(&inner.where_clause);
    all.make_where_clause().predicates.extend(clauses.flat_map(|clause| clause.predicates.clone()));
    all
}

/// Replaces each `Self::Output` and its like, which means nothing outside the `impl`.
pub fn name_associated_types(function: &mut syn::ItemFn, block: &ItemImpl) {
    struct Associated<'a>(&'a ItemImpl);

    impl VisitMut for Associated<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            if text(ty).starts_with("Self::") {
                WithoutSelf(self.0).visit_type_mut(ty)
            } else {
                visit_mut::visit_type_mut(self, ty)
            }
        }

        fn visit_path_mut(&mut self, path: &mut syn::Path) {
            let named = self.0.items.iter().find_map(|item| match item {
                ImplItem::Type(item)
                    if path.segments[0].ident == "Self"
                        && path.segments.get(1)?.ident == item.ident =>
                {
                    Some(&item.ty)
                }
                _ => None,
            });
            if let Some(Type::Path(named)) = named {
                let mut whole = named.path.clone();
                whole
                    .segments
                    .iter_mut()
                    .for_each(|segment| segment.arguments = Default::default());
                whole.segments.extend(path.segments.iter().skip(2).cloned());
                *path = whole;
            }
            visit_mut::visit_path_mut(self, path);
        }

        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }

    Associated(block).visit_item_fn_mut(function);
}

struct WithoutSelf<'a>(&'a ItemImpl);

impl VisitMut for WithoutSelf<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let (own, written) = (&self.0.self_ty, text(ty));
        let associated = self.0.items.iter().find_map(|item| match item {
            ImplItem::Type(item) if written == format!("Self::{}", item.ident) => Some(&item.ty),
            _ => None,
        });
        match (&*ty, associated) {
            _ if written == "Self" => return *ty = (**own).clone(),
            (_, Some(associated)) => *ty = associated.clone(),
            (Type::Path(path), _)
                if path.qself.is_none() && path.path.segments[0].ident == "Self" =>
            {
                let (rest, interface) =
                    (path.path.segments.iter().skip(1), self.0.trait_.iter().map(|t| &t.0));
                *ty = parse_quote!(<#own #(as #interface)*> #(::#rest)*);
            }
            _ => {}
        }
        if text(ty) == "Self" { *ty = (**own).clone() } else { visit_mut::visit_type_mut(self, ty) }
    }
}

/// Puts `f64` in the place of these type parameters.
struct Replace<'a>(&'a [String]);

impl VisitMut for Replace<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if self.0.contains(&text(ty)) {
            *ty = parse_quote!(f64)
        } else {
            visit_mut::visit_type_mut(self, ty)
        }
    }
}

/// What goes before the name of a function of `block`, on `f64` for these type parameters.
pub fn owner(block: &ItemImpl, floats: &[String]) -> proc_macro2::TokenStream {
    let (mut ty, mut interface) =
        ((*block.self_ty).clone(), block.trait_.as_ref().map(|(path, _)| path.clone()));
    Replace(floats).visit_type_mut(&mut ty);
    interface.iter_mut().for_each(|path| {
        (WithoutSelf(block).visit_path_mut(path), Replace(floats).visit_path_mut(path)).1
    });
    let interface = interface.iter();
    quote::quote!(<#ty #(as #interface)*>)
}

/// Takes these type parameters for `f64`.
pub fn on_floats(signature: &mut Signature, names: &[String]) {
    let generics = &mut signature.generics;
    let is_kept = |p: &GenericParam| !matches!(p, GenericParam::Type(p) if names.contains(&p.ident.to_string()));
    generics.params = generics.params.iter().filter(|p| is_kept(p)).cloned().collect();
    if let Some(clause) = &mut generics.where_clause {
        let is_kept = |p: &WherePredicate| !matches!(p, WherePredicate::Type(p) if names.contains(&text(&p.bounded_ty)));
        clause.predicates = clause.predicates.iter().filter(|p| is_kept(p)).cloned().collect();
    }
    Replace(names).visit_signature_mut(signature);
}

/// Writes `View<'_>` for an annotated `View`, since the head of an `impl` may not hide a lifetime.
pub fn show_lifetimes(signature: &mut Signature, context: &Context<'_>) {
    struct Show<'a>(&'a Context<'a>);
    impl VisitMut for Show<'_> {
        fn visit_type_path_mut(&mut self, ty: &mut syn::TypePath) {
            visit_mut::visit_type_path_mut(self, ty);
            let (meaning, Some(last)) = (self.0.path(&ty.path), ty.path.segments.last_mut()) else {
                return;
            };
            // Not through an alias, which may have other parameters.
            let Some(adt) = self.0.declarations.adt(&meaning).filter(|adt| last.ident == adt.name)
            else {
                return;
            };
            let written: Vec<GenericArgument> = match &last.arguments {
                PathArguments::AngleBracketed(list) => list.args.iter().cloned().collect(),
                _ => Vec::new(),
            };
            if adt.lifetimes > 0 && !matches!(written.first(), Some(GenericArgument::Lifetime(_))) {
                let hidden = std::iter::repeat_n(quote::quote!('_), adt.lifetimes);
                last.arguments =
                    PathArguments::AngleBracketed(parse_quote!(<#(#hidden,)* #(#written),*>));
            }
        }
    }
    signature.inputs.iter_mut().for_each(|input| Show(context).visit_fn_arg_mut(input));
}

/// Refuses what `eval` could not call.
pub fn check(signature: &Signature) -> Result<()> {
    let refuse = |tokens: &dyn ToTokens, message: &str| Err(Error::new_spanned(tokens, message));
    match (&signature.asyncness, &signature.safety) {
        (Some(token), _) => refuse(token, "an `async` function cannot be differentiated"),
        (_, Safety::Unsafe(token)) => {
            refuse(token, "an `unsafe` function cannot be differentiated: `eval` is safe to call")
        }
        _ => Ok(()),
    }
}

/// Those of a detached signature.
pub fn parameters(signature: &Signature, context: &Context<'_>) -> Vec<Parameter> {
    let typed = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(input) => Some(input),
        FnArg::Receiver(_) => None,
    });
    let parameter = |(position, input): (usize, &syn::PatType)| {
        let name = match &*input.pat {
            Pat::Ident(pat) if pat.by_ref.is_none() && pat.subpat.is_none() => Some(&pat.ident),
            _ => None,
        };
        let is_self = name.is_some_and(|name| name == "__adhoc_self");
        let meaning = context.ty(&input.ty);
        Parameter {
            name: match name {
                Some(_) if is_self => Ident::new("this", Span::mixed_site()),
                Some(name) => name.clone(),
                None => format_ident!("argument_{}", position + 1),
            },
            ty: if meaning == Ty::F64 && !is_f64(&input.ty) {
                parse_quote!(f64)
            } else {
                (*input.ty).clone()
            },
            is_float: name.is_some() && meaning == Ty::F64,
            meaning,
            is_self,
        }
    };
    typed.enumerate().map(parameter).collect()
}

/// Refuses a generic parameter that a call of `eval` would leave undetermined.
pub fn check_inferable(signature: &Signature, parameters: &[Parameter]) -> Result<()> {
    let in_types: Vec<Ident> = parameters
        .iter()
        .flat_map(|parameter| identifiers(parameter.ty.to_token_stream()))
        .collect();
    match generic_names(&signature.generics).find(|name| !in_types.contains(name)) {
        Some(name) => {
            let message = "`eval` could not infer this; use it in the type of a parameter";
            Err(Error::new_spanned(name, message))
        }
        None => Ok(()),
    }
}

/// The tokens to blame for the function's result.
pub fn result_tokens(signature: &Signature) -> &dyn ToTokens {
    match &signature.output {
        ReturnType::Type(_, ty) => ty,
        ReturnType::Default => &signature.ident,
    }
}
