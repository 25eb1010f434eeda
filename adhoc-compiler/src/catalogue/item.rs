//! An annotated item, taken apart into its functions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, Expr, Generics, Ident, ImplItem, Item, ItemFn, Meta, Safety, Signature,
    TraitItem, Type, Visibility, parse_quote,
};

use super::{FunctionRecord, ItemId, Record};
use crate::syntax::{ItemPath, conditions, item_paths, normalize, portable_text};

pub struct Annotated {
    /// With no bodies.
    pub skeleton: Item,
    pub members: Vec<Member>,
}

/// A function or a constant of an item.
pub struct Member {
    /// Normalized. A constant is a function with no parameters.
    pub function: ItemFn,
    pub has_body: bool,
    pub is_constant: bool,
    /// The arguments of its own `#[differentiable]`.
    pub rule: TokenStream,
    /// The arguments of each `#[differentiate]` on it.
    pub requests: Vec<TokenStream>,
}

impl Annotated {
    pub fn new(mut skeleton: Item) -> Self {
        let mut members: Vec<Member> = Vec::new();
        let blank = || Block { brace_token: Default::default(), stmts: Vec::new() };
        let take = |expr: &mut Expr| std::mem::replace(expr, parse_quote!(()));
        match &mut skeleton {
            Item::Fn(f) => {
                let block = std::mem::replace(&mut *f.block, blank());
                members.push(Member::new(&mut f.attrs, &f.vis, &f.sig, Some(block)));
            }
            Item::Const(c) => {
                members.push(Member::constant(
                    &mut c.attrs,
                    &c.ident,
                    &c.ty,
                    Some(take(&mut c.expr)),
                ));
            }
            Item::Impl(block) => {
                members.extend(block.items.iter_mut().filter_map(|item| match item {
                    ImplItem::Fn(f) => {
                        let block = std::mem::replace(&mut f.block, blank());
                        Some(Member::new(&mut f.attrs, &f.vis, &f.sig, Some(block)))
                    }
                    ImplItem::Const(c) => Some(Member::constant(
                        &mut c.attrs,
                        &c.ident,
                        &c.ty,
                        Some(take(&mut c.expr)),
                    )),
                    _ => None,
                }))
            }
            Item::Trait(block) => {
                members.extend(block.items.iter_mut().filter_map(|item| match item {
                    TraitItem::Fn(f) => {
                        let block =
                            f.default.as_mut().map(|block| std::mem::replace(block, blank()));
                        Some(Member::new(&mut f.attrs, &Visibility::Inherited, &f.sig, block))
                    }
                    TraitItem::Const(c) => {
                        let value = c.default.as_mut().map(|(_, expr)| take(expr));
                        Some(Member::constant(&mut c.attrs, &c.ident, &c.ty, value))
                    }
                    _ => None,
                }))
            }
            _ => {}
        }
        Self { skeleton, members }
    }

    /// The name and the visibility under which other items can name it.
    pub fn name(&self) -> Option<(&Ident, &Visibility)> {
        Some(match &self.skeleton {
            Item::Fn(item) => (&item.sig.ident, &item.vis),
            Item::Const(item) if item.ident != "_" => (&item.ident, &item.vis),
            Item::Struct(item) => (&item.ident, &item.vis),
            Item::Enum(item) => (&item.ident, &item.vis),
            Item::Trait(item) => (&item.ident, &item.vis),
            Item::Type(item) => (&item.ident, &item.vis),
            _ => return None,
        })
    }

    pub fn block(&self) -> Option<&syn::ItemImpl> {
        if let Item::Impl(block) = &self.skeleton { Some(block) } else { None }
    }

    /// Those that are in scope in all of it.
    pub fn generics(&self) -> Generics {
        match &self.skeleton {
            Item::Struct(item) => item.generics.clone(),
            Item::Enum(item) => item.generics.clone(),
            Item::Trait(item) => item.generics.clone(),
            Item::Type(item) => item.generics.clone(),
            Item::Impl(item) => item.generics.clone(),
            _ => Generics::default(),
        }
    }

    pub fn record(&self, home: ItemId) -> Record {
        let functions = self.members.iter().map(|member| FunctionRecord {
            text: if member.has_body { portable_text(&member.function) } else { String::new() },
            rule: member.rule.to_string().replace("$crate", "__adhoc_crate"),
            obstacle: member.obstacle().unwrap_or_default().to_owned(),
            is_compiled: conditions(&member.function.attrs).is_empty(),
            sites: Default::default(),
        });
        let skeleton =
            self.skeleton.to_token_stream().to_string().replace("$crate", "__adhoc_crate");
        Record { home, skeleton, functions: functions.collect(), meanings: Default::default() }
    }

    /// The paths outside its members.
    pub fn own_paths(&self) -> Vec<ItemPath> {
        item_paths(&self.generics(), None, |paths| match &self.skeleton {
            Item::Struct(item) => plain_fields(&item.fields).for_each(|ty| paths.visit_type(ty)),
            Item::Enum(item) => {
                let variants = item.variants.iter().filter(|v| conditions(&v.attrs).is_empty());
                variants.flat_map(|v| plain_fields(&v.fields)).for_each(|ty| paths.visit_type(ty));
            }
            Item::Type(item) => paths.visit_type(&item.ty),
            Item::Trait(item) => {
                item.supertraits.iter().for_each(|b| paths.visit_type_param_bound(b))
            }
            Item::Impl(item) => {
                paths.visit_generics(&item.generics);
                paths.visit_type(&item.self_ty);
                item.trait_.iter().for_each(|(path, _)| paths.visit_path(path));
                for member in &item.items {
                    if let ImplItem::Type(member) = member
                        && conditions(&member.attrs).is_empty()
                    {
                        paths.visit_type(&member.ty);
                    }
                }
            }
            _ => {}
        })
    }

    pub fn paths_of(&self, member: &Member) -> Vec<ItemPath> {
        let function = member.obstacle().is_none().then_some(&member.function);
        item_paths(&self.generics(), function, |_| {})
    }
}

impl Member {
    /// Leaves only the conditions in `attributes`.
    fn new(
        attributes: &mut Vec<Attribute>,
        visibility: &Visibility,
        signature: &Signature,
        block: Option<Block>,
    ) -> Self {
        let arguments = |name: &'static str| {
            let named = attributes.iter().filter(move |attribute| is_named(attribute, name));
            named.map(|attribute| match &attribute.meta {
                Meta::List(list) => list.tokens.clone(),
                _ => quote!(),
            })
        };
        let (rule, requests) =
            (arguments("differentiable").collect(), arguments("differentiate").collect());
        let mut function = ItemFn {
            attrs: attributes.clone(),
            vis: visibility.clone(),
            modifiers: Default::default(),
            sig: signature.clone(),
            block: Box::new(Block { brace_token: Default::default(), stmts: Vec::new() }),
        };
        attributes.retain(|attribute| attribute.path().is_ident("cfg"));
        let has_body = block.is_some();
        block.into_iter().for_each(|block| *function.block = block);
        normalize(&mut function);
        Self { function, has_body, is_constant: false, rule, requests }
    }

    fn constant(
        attributes: &mut Vec<Attribute>,
        name: &Ident,
        ty: &Type,
        value: Option<Expr>,
    ) -> Self {
        let name = if name == "_" { parse_quote!(unnamed) } else { name.clone() };
        let block = value.map(|value| Block {
            brace_token: Default::default(),
            stmts: vec![syn::Stmt::Expr(value, None)],
        });
        let member =
            Self::new(attributes, &Visibility::Inherited, &parse_quote!(fn #name() -> #ty), block);
        Self { is_constant: true, ..member }
    }

    /// Why it can have no host.
    pub fn obstacle(&self) -> Option<&'static str> {
        struct Find(Option<&'static str>);

        impl Visit<'_> for Find {
            fn visit_attribute(&mut self, attribute: &Attribute) {
                if attribute.path().is_ident("cfg") {
                    self.0 = Some(
                        "has a `#[cfg]` inside, which a macro cannot decide; use `if cfg!(...)`",
                    );
                }
            }

            fn visit_item(&mut self, item: &Item) {
                if let Item::Use(_) = item {
                    visit::visit_item(self, item);
                }
            }
        }

        let signature = &self.function.sig;
        let mut find = Find(match (&signature.asyncness, &signature.safety) {
            (Some(_), _) => Some("is `async`; move its arithmetic into a function that is not"),
            (_, Safety::Unsafe(_)) => {
                Some("is `unsafe`; move its arithmetic into a function that is not")
            }
            _ => None,
        });
        find.visit_signature(signature);
        find.visit_block(&self.function.block);
        find.0
    }
}

/// Whether the attribute's path ends in `name`.
pub fn is_named(attribute: &Attribute, name: &str) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == name)
}

/// The types of the fields that are compiled whatever the configuration.
fn plain_fields(fields: &syn::Fields) -> impl Iterator<Item = &Type> {
    fields.iter().filter(|field| conditions(&field.attrs).is_empty()).map(|field| &field.ty)
}
