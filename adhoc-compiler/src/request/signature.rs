//! The annotated function's parameters, and the signatures that can be compiled.

use quote::{ToTokens, format_ident};
use syn::{Error, FnArg, GenericParam, Ident, Pat, Result, ReturnType, Safety, Signature, Type};

use crate::syntax::{identifiers, is_f64, literal_length, unwrapped_type};

/// One parameter of the function.
pub struct Parameter {
    /// Its own name, or one made up for a parameter that is a pattern.
    pub name: Ident,
    pub ty: Type,
    /// Whether it is a named `f64`, which the kernel can read as a column.
    pub is_float: bool,
}

/// Checks the signature and lists its parameters.
pub fn parameters(signature: &Signature) -> Result<Vec<Parameter>> {
    let refuse = |tokens: &dyn ToTokens, message: &str| Err(Error::new_spanned(tokens, message));
    if let Some(token) = &signature.asyncness {
        return refuse(token, "an `async` function cannot be differentiated");
    }
    if let Safety::Unsafe(token) = &signature.safety {
        return refuse(
            token,
            "an `unsafe` function cannot be differentiated: `eval` is safe to call",
        );
    }
    let mut parameters = Vec::new();
    for (position, input) in signature.inputs.iter().enumerate() {
        let FnArg::Typed(input) = input else {
            let message = "a method cannot be differentiated; move its body into a free function";
            return refuse(input, message);
        };
        let name = match &*input.pat {
            Pat::Ident(pat) if pat.by_ref.is_none() && pat.subpat.is_none() => Some(&pat.ident),
            _ => None,
        };
        parameters.push(Parameter {
            name: name.cloned().unwrap_or_else(|| format_ident!("argument_{}", position + 1)),
            ty: (*input.ty).clone(),
            is_float: name.is_some() && is_f64(&input.ty),
        });
    }
    Ok(parameters)
}

/// Refuses a generic parameter that a call of `eval` would leave undetermined.
pub fn check_inferable(signature: &Signature, parameters: &[Parameter]) -> Result<()> {
    let in_types: Vec<Ident> = parameters
        .iter()
        .flat_map(|parameter| identifiers(parameter.ty.to_token_stream()))
        .collect();
    match generic_names(signature).find(|name| !in_types.contains(name)) {
        Some(name) => {
            let message = "`eval` could not infer this; use it in the type of a parameter";
            Err(Error::new_spanned(name, message))
        }
        None => Ok(()),
    }
}

/// How a function's results are arranged.
#[derive(Clone, PartialEq)]
pub enum Shape {
    Number,
    Tuple(Vec<Shape>),
    Array(Box<Shape>, usize),
}

impl Shape {
    pub fn of_result(signature: &Signature) -> Result<Self> {
        let message = "the function must return `f64`, or a tuple or array of them";
        match &signature.output {
            ReturnType::Type(_, ty) => Self::of(ty).map_err(|ty| match unwrapped_type(ty) {
                Type::Array(array) => Error::new_spanned(&array.len, ARRAY_LENGTH),
                _ => Error::new_spanned(ty, message),
            }),
            ReturnType::Default => Err(Error::new_spanned(&signature.ident, message)),
        }
    }

    /// The shape of `ty`, or the part of it that has none.
    fn of(ty: &Type) -> std::result::Result<Self, &Type> {
        match unwrapped_type(ty) {
            _ if is_f64(ty) => Ok(Self::Number),
            Type::Tuple(tuple) if !tuple.elems.is_empty() => tuple
                .elems
                .iter()
                .map(Self::of)
                .collect::<std::result::Result<_, _>>()
                .map(Self::Tuple),
            Type::Array(array) if let Some(length @ 1..) = literal_length(&array.len) => {
                Ok(Self::Array(Box::new(Self::of(&array.elem)?), length))
            }
            _ => Err(ty),
        }
    }

    /// How many numbers it holds.
    pub fn count(&self) -> usize {
        match self {
            Self::Number => 1,
            Self::Tuple(parts) => parts.iter().map(Self::count).fold(0, usize::saturating_add),
            Self::Array(element, length) => element.count().saturating_mul(*length),
        }
    }
}

pub const ARRAY_LENGTH: &str =
    "write this length as a positive literal: a macro cannot read the value of a constant";

/// The type and const parameters.
pub fn generic_names(signature: &Signature) -> impl Iterator<Item = &Ident> {
    signature.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    })
}
