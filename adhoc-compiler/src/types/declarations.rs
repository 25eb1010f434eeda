//! The declarations of a catalogue, with their types resolved.

use std::collections::BTreeMap;

use quote::ToTokens;
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::{Attribute, FnArg, Generics, ImplItem, Item, ReceiverKind, Signature, Visibility};

use super::ty::{Bindings, Ty};
use super::written::Context;
use crate::catalogue::{Annotated, Catalogue, FunctionId, ItemId, Receiver};
use crate::syntax::{Methods, Names, conditions, generic_names, identifiers, literal_length};

/// How many aliases may lead through one another.
const ALIAS_DEPTH: usize = 4;

#[derive(Default)]
pub struct Declarations {
    pub adts: FxHashMap<ItemId, Adt>,
    /// The name and the supertraits of each trait.
    pub traits: FxHashMap<ItemId, (String, Vec<Ty>)>,
    pub functions: BTreeMap<FunctionId, Function>,
    /// Each `impl` of a trait: the type, and the trait.
    pub implementations: Vec<(ItemId, Ty, Ty)>,
    /// What `Self` and its kin mean in each item.
    pub scopes: FxHashMap<ItemId, Bindings>,
    /// The functions and constants of impls and traits, by name.
    pub(super) associated: FxHashMap<String, Vec<FunctionId>>,
    /// The constants that are literal whole numbers.
    pub(super) lengths: FxHashMap<ItemId, usize>,
    names: FxHashMap<ItemId, String>,
    aliases: FxHashMap<ItemId, (Vec<String>, Ty)>,
    /// In an editor no path is looked up, and a name is taken for the type that has it.
    guesses: FxHashMap<String, ItemId>,
}

/// A struct or an enum.
pub struct Adt {
    pub name: String,
    pub generics: Vec<String>,
    pub lifetimes: usize,
    pub is_enum: bool,
    /// A struct has one, with no name.
    pub variants: Vec<Variant>,
    /// Those that come after the attribute. It does not see the others.
    pub derives: Vec<String>,
    pub is_packed: bool,
}

pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
    pub is_default: bool,
}

pub struct Field {
    pub name: String,
    pub ty: Ty,
    pub is_public: bool,
}

pub struct Function {
    pub id: FunctionId,
    pub name: String,
    pub owner: Owner,
    pub is_constant: bool,
    pub has_body: bool,
    pub receiver: Option<Receiver>,
    /// The receiver among them.
    pub parameters: Vec<Ty>,
    pub result: Ty,
    /// The names of its own type and const parameters.
    pub generics: Vec<String>,
    /// Whether it has any, named or not.
    pub is_generic: bool,
    /// False if a closure passed to it may have to be a plain function, or to outlive the call.
    pub takes_any_closure: bool,
    /// False if it has an obstacle, or a signature that no twin could be given.
    pub has_host: bool,
}

#[derive(Clone, PartialEq)]
pub enum Owner {
    Free,
    Inherent(Ty),
    /// The type, and the trait.
    Implementation(Ty, Ty),
    Trait(ItemId),
}

impl Declarations {
    /// With `guesses`, a path that has no known meaning is taken for the last type of its name.
    pub fn of(catalogue: &Catalogue, guesses: &[ItemId]) -> Self {
        let parsed = catalogue.records.iter().filter_map(|(&id, record)| {
            Some((id, record, Annotated::new(syn::parse_str(&record.skeleton).ok()?)))
        });
        let (items, mut all, names): (Vec<_>, _, _) =
            (parsed.collect(), Self::default(), Names::default());
        for (id, record, item) in &items {
            all.names.extend(item.name().map(|(name, _)| (*id, name.unraw().to_string())));
            if let Item::Const(_) = item.skeleton
                && let Ok(function) = syn::parse_str::<syn::ItemFn>(&record.functions[0].text)
                && let [syn::Stmt::Expr(value, None)] = &function.block.stmts[..]
            {
                all.lengths.extend(literal_length(value).map(|length| (*id, length)));
            }
        }
        all.guesses =
            guesses.iter().filter_map(|id| Some((all.names.get(id)?.clone(), *id))).collect();
        for (id, record, item) in items.iter().cycle().take(ALIAS_DEPTH * items.len()) {
            let Item::Type(alias) = &item.skeleton else { continue };
            let mut context = all.context(&record.meanings, &names, Bindings::new());
            context.declare(&alias.generics);
            let meaning = (parameter_names(&alias.generics), context.ty(&alias.ty));
            all.aliases.insert(*id, meaning);
        }
        for (id, record, item) in &items {
            let mut context = all.context(&record.meanings, &names, Bindings::new());
            context.declare(&item.generics());
            let owner = owner(*id, &item.skeleton, &mut context);
            let members = item.members.iter().zip(&record.functions).enumerate();
            let compiled = members.filter(|(_, (_, record))| record.is_compiled);
            let functions: Vec<Function> = compiled
                .map(|(index, (member, record))| Function {
                    is_constant: member.is_constant,
                    has_body: member.has_body,
                    has_host: record.obstacle.is_empty()
                        && !member.is_constant
                        && can_have_twin(&member.function.sig, &owner),
                    ..function(id.function(index), &member.function.sig, &owner, context.clone())
                })
                .collect();
            let (adt, scope) = (adt(&item.skeleton, &context), context.generics.clone());
            if let Item::Trait(declared) = &item.skeleton {
                let supertraits = context.bounds(&declared.supertraits);
                all.traits.insert(*id, (declared.ident.to_string(), supertraits));
            }
            if let Owner::Implementation(ty, interface) = &owner {
                all.implementations.push((*id, ty.clone(), interface.clone()));
            }
            for function in functions {
                if owner != Owner::Free {
                    all.associated.entry(function.name.clone()).or_default().push(function.id);
                }
                all.functions.insert(function.id, function);
            }
            all.adts.extend(adt.map(|adt| (*id, adt)));
            all.scopes.insert(*id, scope);
        }
        all
    }

    pub fn context<'a>(
        &'a self,
        meanings: &'a BTreeMap<String, crate::catalogue::Meaning>,
        names: &'a Names,
        generics: Bindings,
    ) -> Context<'a> {
        Context { declarations: self, meanings, names, generics }
    }

    pub(super) fn guessed(&self, name: &str) -> Option<ItemId> {
        self.guesses.get(name).copied()
    }

    /// The annotated type or trait `id`, with these arguments.
    pub fn named(&self, id: ItemId, arguments: Vec<Ty>) -> Ty {
        match (self.aliases.get(&id), self.names.get(&id)) {
            (Some((names, ty)), _) => {
                ty.substituted(&names.iter().cloned().zip(arguments).collect())
            }
            (None, Some(name)) => Ty::Named { name: name.clone(), id: Some(id), arguments },
            (None, None) => Ty::Unknown,
        }
    }

    /// The struct or enum that `ty` is or refers to.
    pub fn adt(&self, ty: &Ty) -> Option<&Adt> {
        match ty.peeled() {
            Ty::Named { id, .. } => self.adts.get(id.as_ref()?),
            _ => None,
        }
    }

    /// The type of a field of `ty`, which is declared in its `adt`.
    pub fn field_type(&self, ty: &Ty, adt: &Adt, field: &Field) -> Ty {
        let given = ty.peeled().parts().into_iter().cloned().chain(std::iter::repeat(Ty::Unknown));
        field.ty.substituted(&adt.generics.iter().cloned().zip(given).collect())
    }

    /// The type of the field of this name, in a variant or else in a struct or a tuple.
    pub fn part(&self, ty: &Ty, variant: Option<&str>, name: &str) -> Ty {
        match (ty.peeled(), variant) {
            (Ty::Tuple(parts), _) => name.parse().ok().and_then(|k: usize| parts.get(k).cloned()),
            (Ty::Optional(inner) | Ty::Fallible(inner), Some("Some" | "Ok")) => {
                Some((**inner).clone())
            }
            _ if ty.is_complex() && matches!(name, "re" | "im") => Some(Ty::F64),
            _ => self.adt(ty).and_then(|adt| {
                let variant =
                    adt.variants.iter().find(|v| !adt.is_enum || Some(&*v.name) == variant)?;
                Some(self.field_type(ty, adt, variant.fields.iter().find(|f| f.name == name)?))
            }),
        }
        .unwrap_or_default()
    }

    /// Whether a shared reference to `ty` is known to be enough to change it.
    pub fn has_cells(&self, ty: &Ty) -> bool {
        const CELLS: Methods =
            Methods("Cell RefCell OnceCell OnceLock Mutex RwLock AtomicU64 AtomicF64 Sender");
        let is_cell = |ty: &Ty| ty.foreign_name().is_some_and(|name| CELLS.has(name));
        let fields = self.adt(ty).into_iter().flat_map(|adt| &adt.variants).flat_map(|v| &v.fields);
        ty.any(&is_cell) || fields.into_iter().any(|field| field.ty.any(&is_cell))
    }
}

fn can_have_twin(signature: &Signature, owner: &Owner) -> bool {
    const NO_ARITHMETIC: Methods = Methods(
        "Debug Display Drop Hash Error FromStr Serialize Deserialize Iterator IntoIterator Sum Product \
         PartialEq PartialOrd Ord Future",
    );
    let result = signature.output.to_token_stream().to_string();
    let has = |word: &str| {
        identifiers(signature.output.to_token_stream()).iter().any(|other| other == word)
    };
    match owner {
        // It would have to list the type of its frame.
        _ if has("use") => false,
        Owner::Free | Owner::Inherent(_) => true,
        // Its twin is not a method, so could not elide a lifetime as one does.
        Owner::Implementation(_, interface)
            if !matches!(interface, Ty::Named { id: Some(_), .. }) =>
        {
            interface.foreign_name().is_some_and(|name| !NO_ARITHMETIC.has(name))
                && !has("impl")
                && !result.contains(['&', '\''])
        }
        Owner::Implementation(..) | Owner::Trait(_) => {
            let is_lent = signature
                .receiver()
                .is_none_or(|receiver| matches!(receiver.kind, ReceiverKind::Reference(..)));
            !has("impl") && (is_lent || !result.contains(['&', '\'']))
        }
    }
}

fn parameter_names(generics: &Generics) -> Vec<String> {
    generic_names(generics).map(ToString::to_string).collect()
}

/// Also tells `context` what `Self` is.
fn owner(id: ItemId, item: &Item, context: &mut Context<'_>) -> Owner {
    let own = |generics: &Generics| {
        let arguments =
            parameter_names(generics).into_iter().map(|name| Ty::Parameter(name, Vec::new()));
        context.declarations.named(id, arguments.collect())
    };
    let (ty, owner) = match item {
        Item::Struct(item) => (own(&item.generics), Owner::Free),
        Item::Enum(item) => (own(&item.generics), Owner::Free),
        Item::Trait(item) => {
            (Ty::Parameter("Self".into(), vec![own(&item.generics)]), Owner::Trait(id))
        }
        Item::Impl(block) => {
            let ty = context.ty(&block.self_ty);
            context.generics.insert("Self".into(), ty.clone());
            for item in &block.items {
                if let ImplItem::Type(item) = item {
                    let meaning = context.ty(&item.ty);
                    context.generics.insert(format!("Self::{}", item.ident), meaning);
                }
            }
            return match &block.trait_ {
                Some((path, _)) => Owner::Implementation(ty, context.path(path)),
                None => Owner::Inherent(ty),
            };
        }
        _ => return Owner::Free,
    };
    context.generics.insert("Self".into(), ty);
    owner
}

/// The type of each parameter, the receiver among them.
pub(super) fn parameter_types(signature: &Signature, context: &Context<'_>) -> Vec<Ty> {
    let own = || context.generics.get("Self").cloned().unwrap_or_default();
    let types = signature.inputs.iter().map(|input| match input {
        FnArg::Typed(input) => context.ty(&input.ty),
        FnArg::Receiver(receiver) => match &receiver.kind {
            ReceiverKind::Reference(_, _, mutable) => {
                Ty::Reference(Box::new(own()), mutable.is_some())
            }
            ReceiverKind::Typed(_, ty) => context.ty(ty),
            _ => own(),
        },
    });
    types.collect()
}

fn function(
    id: FunctionId,
    signature: &Signature,
    owner: &Owner,
    mut context: Context<'_>,
) -> Function {
    context.declare(&signature.generics);
    let parameters = parameter_types(signature, &context);
    let receiver = signature.receiver().map(|_| match parameters[0] {
        Ty::Reference(_, true) => Receiver::Mutable,
        Ty::Reference(_, false) => Receiver::Shared,
        _ => Receiver::Value,
    });
    let (generics, inputs) = (&signature.generics, &signature.inputs);
    let bounds = &generics.where_clause;
    let words = identifiers(quote::quote!(#generics #inputs #bounds));
    let is_boxed = |ty: &Ty| matches!(ty, Ty::Pointer(inner) if inner.signature().is_some());
    Function {
        id,
        name: signature.ident.unraw().to_string(),
        owner: owner.clone(),
        is_constant: false,
        has_body: true,
        receiver,
        result: context.result(&signature.output),
        generics: parameter_names(generics),
        is_generic: generic_names(generics).next().is_some()
            || words.iter().any(|word| word == "impl"),
        takes_any_closure: !words.iter().any(|word| Methods("fn Send Sync static").has(word))
            && !parameters.iter().any(|ty| ty.any(&is_boxed)),
        parameters,
        has_host: true,
    }
}

fn adt(item: &Item, context: &Context<'_>) -> Option<Adt> {
    let variant = |name: String, fields: &syn::Fields, attributes: &[Attribute]| Variant {
        name,
        fields: (fields.iter().enumerate())
            .filter(|(_, field)| conditions(&field.attrs).is_empty())
            .map(|(position, field)| Field {
                name: field
                    .ident
                    .as_ref()
                    .map_or(position.to_string(), |name| name.unraw().to_string()),
                ty: context.ty(&field.ty),
                is_public: matches!(field.vis, Visibility::Public(_)),
            })
            .collect(),
        is_default: attributes.iter().any(|attribute| attribute.path().is_ident("default")),
    };
    let (name, generics, attributes, variants) = match item {
        Item::Struct(item) => (
            &item.ident,
            &item.generics,
            &item.attrs,
            vec![variant(String::new(), &item.fields, &[])],
        ),
        Item::Enum(item) => {
            let variants = item
                .variants
                .iter()
                .map(|v| variant(v.ident.unraw().to_string(), &v.fields, &v.attrs));
            (&item.ident, &item.generics, &item.attrs, variants.collect())
        }
        _ => return None,
    };
    let words = |name: &'static str| {
        let named = attributes.iter().filter(move |attribute| attribute.path().is_ident(name));
        named
            .flat_map(|attribute| identifiers(attribute.meta.to_token_stream()))
            .map(|word| word.to_string())
    };
    Some(Adt {
        name: name.unraw().to_string(),
        generics: parameter_names(generics),
        lifetimes: generics.lifetimes().count(),
        is_enum: matches!(item, Item::Enum(_)),
        variants,
        derives: words("derive").collect(),
        is_packed: words("repr").any(|word| word == "packed"),
    })
}
