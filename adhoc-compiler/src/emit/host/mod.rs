//! The hosts of an annotated item, each where it can say `self` and `Self` as the original does.
//!
//! That of a method is a hidden twin beside it. Where the trait has no attribute, and so no place for
//! one, it is in a local trait. That one and the host of a free function are found through the registry.

mod calls;
mod instrument;
mod reflect;
mod registration;
mod twin;

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, ImplItem, Item, ItemImpl, ReceiverKind, Signature, parse_quote};

pub use calls::twin_name;
pub use reflect::reflection;
pub use registration::{assertion, called, primitive_of};

use super::allowances;
use crate::catalogue::{Annotated, Catalogue, FunctionId, HostSites, ItemId, Member, Route};
use crate::request::{UserRule, detached};
use crate::syntax::{Role, Site, Spot, conditions, generic_names, runtime};
use crate::types::{Body, Declarations, Owner, Ty};
use instrument::frame;
use twin::{Twin, plain_call, plainly_named, with_frame};

pub struct Hosts<'a> {
    pub id: ItemId,
    pub item: &'a Annotated,
    pub catalogue: &'a Catalogue,
    pub declarations: &'a Declarations,
    /// The sites at which a kernel of this crate needs rustc to check a type or a function.
    pub required: &'a dyn Fn(FunctionId) -> BTreeSet<Site>,
}

impl<'a> Hosts<'a> {
    /// Each member that is compiled, with the route to its host if it can have one.
    fn members(&self) -> impl Iterator<Item = (FunctionId, &'a Member, Option<Route>)> {
        let all = self
            .item
            .members
            .iter()
            .enumerate()
            .map(|(index, member)| (self.id.function(index), member));
        all.filter_map(|(id, member)| {
            Some((id, member, self.declarations.route(self.declarations.functions.get(&id)?)))
        })
    }

    fn wanted(&self, id: FunctionId) -> &'a HostSites {
        &self.catalogue.function(id).sites
    }

    fn needs_twin(&self, id: FunctionId, member: &Member) -> bool {
        member.has_body && self.wanted(id).contains_key(&Spot::FUNCTION.site(Role::Control))
    }

    pub fn body(&self, id: FunctionId) -> Body<'a> {
        Body::new(
            id,
            self.item.members[id.index].function.clone(),
            self.declarations,
            &self.catalogue.records[&id.item].meanings,
        )
    }

    fn twin(&self, body: Body<'_>, owner: &TokenStream) -> Twin {
        let (id, rule) = (
            body.id,
            UserRule::parse(self.item.members[body.id.index].rule.clone(), &body.item.sig)
                .ok()
                .flatten(),
        );
        Twin::new(body, rule.as_ref(), owner, self.wanted(id), &(self.required)(id))
    }

    /// What goes beside the item.
    pub fn beside(&self) -> TokenStream {
        let each = self
            .members()
            .filter(|(id, member, _)| member.has_body && !self.wanted(*id).is_empty())
            .map(|(id, member, route)| {
                let body = self.body(id);
                let registration = registration::registration(
                    &body,
                    self.declarations,
                    self.wanted(id),
                    &(self.required)(id),
                );
                let host =
                    match (&self.item.skeleton, route.filter(|_| self.needs_twin(id, member))) {
                        (Item::Fn(_), Some(route)) => Some(self.of_function(body, route)),
                        (Item::Impl(block), Some(route)) if block.trait_.is_none() => {
                            Some(self.of_method(body, block, member, route))
                        }
                        (
                            Item::Impl(block),
                            Some(route @ (Route::Function(_) | Route::Borrowing(..))),
                        ) => Some(self.of_foreign_trait(body, block, route)),
                        _ => None,
                    };
                let allow = allowances();
                quote!(#allow const _: () = { #registration #host };)
            });
        each.collect()
    }

    fn of_function(&self, body: Body<'_>, route: Route) -> TokenStream {
        let Twin { attributes, signature, statements } = self.twin(body, &quote!());
        holder(&attributes, &signature, route, &statements)
    }

    fn of_method(
        &self,
        body: Body<'_>,
        block: &ItemImpl,
        member: &Member,
        route: Route,
    ) -> TokenStream {
        let Twin { attributes, signature, statements } = self.twin(body, &quote!(Self::));
        let (signature, visibility) =
            (with_frame(&signature, twin_name(&signature.ident), route), &member.function.vis);
        let ((generics, _, bounds), ty) = (block.generics.split_for_impl(), &block.self_ty);
        quote!(impl #generics #ty #bounds { #attributes #visibility #signature { #statements } })
    }

    fn of_foreign_trait(&self, mut body: Body<'_>, block: &ItemImpl, route: Route) -> TokenStream {
        let (ty, interface) = (&block.self_ty, &block.trait_.as_ref().expect("it is of a trait").0);
        let original = body.item.sig.clone();
        crate::request::name_associated_types(&mut body.item, block);
        let Twin { attributes, signature, statements } =
            self.twin(body, &quote!(<Self as #interface>::));
        let name = twin_name(&signature.ident);
        let (mut declared, defined) = (
            with_frame(&plainly_named(&signature).0, name.clone(), route),
            with_frame(&signature, name.clone(), route),
        );
        if !matches!(
            signature.receiver().map(|receiver| &receiver.kind),
            Some(ReceiverKind::Reference(..))
        ) {
            declared
                .generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(Self: ::core::marker::Sized));
        }
        let ((generics, arguments, bounds), frame) = (block.generics.split_for_impl(), frame());
        let (outside, names) = plainly_named(&detached(&original, Some(block)));
        let holder = holder(
            &attributes,
            &outside,
            route,
            &quote!(<#ty as __AdhocTwin #arguments>::#name(#(#names,)* #frame)),
        );
        let mut in_scope = interface.clone();
        in_scope.segments.iter_mut().for_each(|segment| segment.arguments = Default::default());
        quote! {
            use #in_scope as _;

            trait __AdhocTwin #generics #bounds { #declared; }

            impl #generics __AdhocTwin #arguments for #ty #bounds { #attributes #defined { #statements } }

            #holder
        }
    }

    /// What goes inside a trait, or an `impl` of an annotated one.
    pub fn within(&self) -> TokenStream {
        let routed = self.members().filter_map(|(id, member, route)| Some((id, member, route?)));
        let routed =
            routed.filter(|(.., route)| matches!(route, Route::Method | Route::TraitMethod));
        match &self.item.skeleton {
            Item::Trait(_) => routed
                .map(|(id, member, route)| self.declared(id, member, route))
                .chain([flags(self.id, false)])
                .collect(),
            Item::Impl(block) if let Some(interface) = self.annotated_trait() => {
                // A macro could define a method, in place of the trait's own.
                let is_plain = !block
                    .items
                    .iter()
                    .any(|item| matches!(item, ImplItem::Macro(_) | ImplItem::Verbatim(_)));
                self.members()
                    .filter_map(|(id, member, _)| self.implemented(id, member, block, interface))
                    .chain(is_plain.then(|| flags(interface, true)))
                    .collect()
            }
            _ => quote!(),
        }
    }

    fn annotated_trait(&self) -> Option<ItemId> {
        match self
            .declarations
            .implementations
            .iter()
            .find(|implementation| implementation.0 == self.id)?
            .2
        {
            Ty::Named { id, .. } => id.filter(|id| self.declarations.traits.contains_key(id)),
            _ => None,
        }
    }

    /// The twin that a trait declares. For an `impl` with no attribute it calls the plain method.
    fn declared(&self, id: FunctionId, member: &Member, route: Route) -> TokenStream {
        let (plain, names) = plainly_named(&member.function.sig);
        let (forward, [of_object, of_type]) =
            (forward(&quote!(Self::), &plain, &names), flag_names(self.id));
        let receiver = plain.receiver().map(|receiver| (&receiver.kind, receiver.self_token));
        let sized = |mut signature: Signature| {
            if matches!(receiver, None | Some((ReceiverKind::Value, _))) {
                signature
                    .generics
                    .make_where_clause()
                    .predicates
                    .push(parse_quote!(Self: ::core::marker::Sized));
            }
            signature
        };
        let (name, allow, conditions) =
            (twin_name(&plain.ident), allowances(), conditions(&member.function.attrs));
        let outer = sized(with_frame(&plain, name, route));
        let attributes = quote!(#[doc(hidden)] #[inline] #allow #(#conditions)*);
        if !self.needs_twin(id, member) {
            return quote!(#attributes #outer { #forward });
        }
        let is_annotated = match receiver {
            None => quote!(Self::#of_type()),
            Some((ReceiverKind::Value, this)) => quote!(Self::#of_object(&#this)),
            Some((_, this)) => quote!(Self::#of_object(&*#this)),
        };
        let (twin, default, frame) = (
            self.twin(self.body(id), &quote!(Self::)),
            format_ident!("__adhoc_default_{:x}", id.number()),
            frame(),
        );
        let (inner, own, statements) = (
            sized(with_frame(&twin.signature, default.clone(), route)),
            twin.attributes,
            twin.statements,
        );
        let explicit = generic_names(&plain.generics);
        quote! {
            #attributes #outer {
                if #is_annotated { Self::#default::<#(#explicit),*>(#(#names,)* #frame) } else { #forward }
            }

            #own #inner { #statements }
        }
    }

    /// The twin of a method in an `impl` of an annotated trait.
    fn implemented(
        &self,
        id: FunctionId,
        member: &Member,
        block: &ItemImpl,
        interface: ItemId,
    ) -> Option<TokenStream> {
        let own = &self.declarations.functions[&id];
        let mut functions = self
            .declarations
            .functions
            .range(interface.function(0)..=interface.function(usize::MAX))
            .map(|entry| entry.1);
        let declared = functions.find(|function| {
            function.name == own.name && function.owner == Owner::Trait(interface)
        })?;
        let (route, path) = (self.declarations.route(declared)?, &block.trait_.as_ref()?.0);
        let (owner, name) = (quote!(<Self as #path>::), twin_name(&member.function.sig.ident));
        if own.has_host && self.needs_twin(id, member) {
            let Twin { attributes, signature, statements } = self.twin(self.body(id), &owner);
            let signature = with_frame(&signature, name, route);
            return Some(quote!(#attributes #signature { #statements }));
        }
        // The trait's own twin would run the body that this one replaces.
        let (plain, names) = plainly_named(&member.function.sig);
        let (signature, forward, allow) =
            (with_frame(&plain, name, route), forward(&owner, &plain, &names), allowances());
        declared.has_body.then(|| quote!(#[inline] #allow #signature { #forward }))
    }
}

/// Statements that call the plain method, unless the kernel needs more of it.
fn forward(owner: &TokenStream, signature: &Signature, names: &[TokenStream]) -> TokenStream {
    let (runtime, frame, call) = (runtime(), frame(), plain_call(owner, signature, names));
    quote!(#runtime::Recorder::enter(#frame, 0); #call)
}

fn flag_names(interface: ItemId) -> [Ident; 2] {
    ["object", "type"].map(|kind| format_ident!("__adhoc_is_annotated_{kind}_{:x}", interface.0))
}

/// The methods that tell whether an `impl` of a trait is annotated.
fn flags(interface: ItemId, is_annotated: bool) -> TokenStream {
    let ([of_object, of_type], allow) = (flag_names(interface), allowances());
    quote! {
        #[doc(hidden)] #[inline] #allow
        fn #of_object(&self) -> bool { #is_annotated }

        #[doc(hidden)] #[inline] #allow
        fn #of_type() -> bool where for<'__any> Self: ::core::marker::Sized { #is_annotated }
    }
}

/// The method `host` of `__AdhocHost`.
fn holder(
    attributes: &TokenStream,
    signature: &Signature,
    route: Route,
    statements: &TokenStream,
) -> TokenStream {
    let (plain, names) = plainly_named(signature);
    let [mut host, mut reach] = [(signature, "host"), (&plain, "reach")]
        .map(|(signature, name)| with_frame(signature, format_ident!("{name}"), route));
    host.inputs.insert(0, parse_quote!(self));
    reach.output = syn::ReturnType::Default;
    let (frame, explicit) = (frame(), generic_names(&signature.generics));
    // rustc exports all that a trait implementation reaches, but does not foresee that another crate
    // will infer the holder's type.
    quote! {
        impl __AdhocHost {
            #attributes
            pub #host { #statements }
        }

        trait __AdhocExport { #reach; }

        impl __AdhocExport for __AdhocHost {
            #reach { __AdhocHost.host::<#(#explicit),*>(#(#names,)* #frame); }
        }
    }
}
