//! The things that derivatives are taken in: parameters, their fields, and their elements.

use syn::ext::IdentExt;
use syn::{Error, Expr, Ident, Member, Result, Type};

use super::Parameter;
use super::signature::ARRAY_LENGTH;
use crate::graph::Source;
use crate::syntax::{
    as_name, is_f64, literal_length, member_name, nearest, primitive_name, text, unwrapped,
    unwrapped_type,
};

/// One number to differentiate in, or a slice of them.
#[derive(Clone)]
pub struct Input {
    /// The position of the parameter that it is, or is part of.
    pub parameter: usize,
    pub fields: Vec<Member>,
    pub element: Option<usize>,
    pub is_slice: bool,
}

/// What one name in `wrt` or `d(..)` stands for: a number, or each element of an array.
#[derive(Clone)]
pub struct Variable {
    /// As in the names of fields: `market_spot`.
    pub name: String,
    pub inputs: Vec<Input>,
    pub is_array: bool,
}

impl Input {
    /// As a user would write it: `market.spot`, `vols[2]`.
    pub fn text(&self, parameters: &[Parameter]) -> String {
        let fields: String = self.fields.iter().map(|f| format!(".{}", member_name(f))).collect();
        let element = self.element.map(|index| format!("[{index}]")).unwrap_or_default();
        format!("{}{fields}{element}", parameters[self.parameter].name.unraw())
    }

    /// As part of an identifier: `market_spot`, `vols_2`.
    pub fn name(&self, parameters: &[Parameter]) -> String {
        self.text(parameters).replace(['.', '['], "_").replace(']', "")
    }

    /// Where a kernel reads it, given its number.
    pub fn source(&self, number: usize) -> Source {
        if self.is_whole_parameter() {
            Source::Parameter(self.parameter)
        } else {
            Source::Part(number)
        }
    }

    pub fn is_whole_parameter(&self) -> bool {
        self.fields.is_empty() && self.element.is_none() && !self.is_slice
    }
}

impl Variable {
    pub fn resolve(written: &Expr, parameters: &[Parameter]) -> Result<Self> {
        let refuse = |message: &str| Err(Error::new_spanned(written, message));
        let (mut base, element) = match unwrapped(written) {
            Expr::Index(index) => match literal_length(&index.index) {
                Some(element) => (unwrapped(&index.expr), Some(element)),
                None => return refuse("write the index as a literal"),
            },
            other => (other, None),
        };
        let mut fields = Vec::new();
        while let Expr::Field(field) = base {
            fields.insert(0, field.member.clone());
            base = unwrapped(&field.base);
        }
        let Some(name) = as_name(base) else {
            return refuse(
                "expected a parameter, as in `spot`, or a field of one, as in `market.spot`",
            );
        };
        let position = position(name, parameters)?;
        let parameter = &parameters[position];
        let input = Input { parameter: position, fields, element, is_slice: false };
        let ty = match unwrapped_type(&parameter.ty) {
            Type::Reference(reference) if reference.mutability.is_some() => {
                return refuse(
                    "a derivative cannot be taken through `&mut`; take it by `&` or by value",
                );
            }
            Type::Reference(reference) => unwrapped_type(&reference.elem),
            ty => ty,
        };
        let scalar = |input: Input| Self {
            name: input.name(parameters),
            inputs: vec![input],
            is_array: false,
        };
        match (ty, input.fields.is_empty(), element) {
            (_, false, None) => Ok(scalar(input)),
            (_, false, Some(_)) => refuse("pass this array as a parameter of its own"),
            (_, true, None) if parameter.is_float => Ok(scalar(input)),
            (Type::Array(array), ..) if is_f64(&array.elem) => {
                let Some(length @ 1..) = literal_length(&array.len) else {
                    return Err(Error::new_spanned(&array.len, ARRAY_LENGTH));
                };
                match element {
                    Some(index) if index < length => Ok(scalar(input)),
                    Some(_) => refuse(&format!("`{name}` has only {length} elements")),
                    None if length > super::MAX_OUTPUTS => refuse(&super::too_many_outputs()),
                    None => {
                        let element = |index| Input { element: Some(index), ..input.clone() };
                        let inputs = (0..length).map(element).collect();
                        Ok(Self { name: input.name(parameters), inputs, is_array: true })
                    }
                }
            }
            (Type::Slice(slice), _, None) if is_f64(&slice.elem) => {
                Ok(scalar(Input { is_slice: true, ..input }))
            }
            (Type::Slice(slice), ..) if is_f64(&slice.elem) => refuse(&format!(
                "a slice is differentiated whole; write `{name}`, or declare it as an array"
            )),
            _ if primitive_name(ty).is_some() => refuse(&format!(
                "`{name}` has type `{}`, and only an `f64` has a derivative; declare it as one",
                text(&parameter.ty)
            )),
            _ => refuse(&format!(
                "`{name}` is not declared as `f64`, `[f64; N]` or `&[f64]`; \
                 for a field of a struct, write `{name}.field`"
            )),
        }
    }
}

fn position(name: &Ident, parameters: &[Parameter]) -> Result<usize> {
    parameters.iter().position(|p| p.name.unraw() == name.unraw()).ok_or_else(|| {
        let known: Vec<String> = parameters.iter().map(|p| p.name.to_string()).collect();
        let advice = match nearest(&name.to_string(), known.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => "it has none".to_owned(),
            None => format!("it has `{}`", known.join("`, `")),
        };
        Error::new(name.span(), format!("the function has no parameter `{name}`; {advice}"))
    })
}
