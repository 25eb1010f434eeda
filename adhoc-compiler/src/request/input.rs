//! The things that derivatives are taken in: parameters, their fields, and their elements.

use syn::ext::IdentExt;
use syn::{Error, Expr, Ident, Result};

use super::results::{ARRAY_LENGTH, MAX_DEPTH};
use super::{MAX_OUTPUTS, Parameter, too_many_outputs};
use crate::graph::Source;
use crate::syntax::{as_name, literal_length, member_name, nearest, snake_case, text, unwrapped};
use crate::types::{Access, Container, Declarations, Step, Ty, Variant};

/// One number to differentiate in, or a list of them.
#[derive(Clone)]
pub struct Input {
    pub access: Access,
    /// As a user would write it: `market.spot`, `vols[2]`.
    pub text: String,
    /// Where the attribute names it.
    pub span: proc_macro2::Span,
    /// Whether it is an `f64` parameter, which the kernel reads as a column.
    pub is_whole_parameter: bool,
}

/// What has one name in the fields of an `Output`: a number, a list, or each element of an array.
#[derive(Clone)]
pub struct Variable {
    /// As in the names of fields: `market_spot`.
    pub name: String,
    pub inputs: Vec<Input>,
    pub is_array: bool,
}

impl Input {
    pub fn is_list(&self) -> bool {
        self.access.list_count() > 0
    }

    /// As part of an identifier: `market_spot`, `vols_2`.
    pub fn name(&self) -> String {
        name_of(&self.text)
    }

    /// Where a kernel reads it, given its number.
    pub fn source(&self, number: usize) -> Source {
        if self.is_whole_parameter {
            Source::Parameter(self.access.parameter)
        } else {
            Source::Part(number)
        }
    }
}

fn name_of(text: &str) -> String {
    let short =
        text.strip_prefix("self.").filter(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
    short.unwrap_or(text).replace(['.', '['], "_").replace(']', "")
}

enum Written {
    Field(String),
    Element(usize),
}

/// Follows one entry of `wrt` through the declared types.
pub(super) struct Finder<'a> {
    pub declarations: &'a Declarations,
    pub parameters: &'a [Parameter],
    /// The type parameters that inputs have turned out to have.
    pub floats: Vec<String>,
}

/// A part of a parameter. Of the arrays on the way there, the last is not yet indexed.
#[derive(Clone)]
struct Found {
    access: Access,
    text: String,
    /// Where its step and its index would stand, and its length.
    array: Option<(usize, usize, usize)>,
}

impl Found {
    fn then(&self, step: Step, text: &str) -> Self {
        Self { access: self.access.then(step), text: format!("{}{text}", self.text), ..*self }
    }

    /// One for each element of its array.
    fn elements(&self) -> Vec<Self> {
        let Some((step, column, length)) = self.array else { return vec![self.clone()] };
        let element = |k: usize| {
            let mut element = Self { array: None, ..self.clone() };
            element.access.steps[step] = Step::At(k);
            element.text.insert_str(column, &format!("[{k}]"));
            element
        };
        (0..length).map(element).collect()
    }
}

impl Finder<'_> {
    pub fn variables(&mut self, written: &Expr) -> Result<Vec<Variable>> {
        let refuse = |message: &str| Error::new_spanned(written, message);
        let (mut base, mut rest) = (unwrapped(written), Vec::new());
        let name = loop {
            base = unwrapped(match base {
                Expr::Field(field) => {
                    (rest.insert(0, Written::Field(member_name(&field.member))), &field.base).1
                }
                Expr::Index(index) => {
                    let element = literal_length(&index.index)
                        .ok_or_else(|| refuse("write the index as a literal"))?;
                    (rest.insert(0, Written::Element(element)), &index.expr).1
                }
                _ => break as_name(base),
            });
        };
        let message = "expected a parameter, as in `spot`, or a field of one, as in `market.spot`";
        let position = position(name.ok_or_else(|| refuse(message))?, self.parameters)?;
        let parameter = &self.parameters[position];
        let (whole, mut found) = (
            Found { access: Access::of(position), text: parameter.text(), array: None },
            Vec::new(),
        );
        self.follow(&whole, &parameter.meaning, &rest, &mut found, true)
            .map_err(|message| refuse(&message))?;
        if found.is_empty() {
            return Err(refuse(&format!("`{}` has no `f64` in it", text(written))));
        }
        let span = written_span(written);
        let variable = |found: Found| {
            let inputs = found.elements().into_iter().map(|Found { access, text, .. }| Input {
                is_whole_parameter: parameter.is_float,
                access,
                text,
                span,
            });
            Variable {
                name: name_of(&found.text),
                inputs: inputs.collect(),
                is_array: found.array.is_some(),
            }
        };
        Ok(found.into_iter().map(variable).collect())
    }

    /// [`Self::follow`] into one field of a struct or a tuple.
    fn follow_field(
        &mut self,
        at: &Found,
        ty: &Ty,
        name: &str,
        rest: &[Written],
        found: &mut Vec<Found>,
        is_named: bool,
    ) -> std::result::Result<(), String> {
        let inner = at.then(self.declarations.field_step(ty, 0, name), &format!(".{name}"));
        self.follow(&inner, &self.declarations.part(ty, None, name), rest, found, is_named)
    }

    /// `is_named` is false inside a struct that is taken whole, where other types are passed over.
    fn follow(
        &mut self,
        at: &Found,
        ty: &Ty,
        rest: &[Written],
        found: &mut Vec<Found>,
        is_named: bool,
    ) -> std::result::Result<(), String> {
        let (declarations, text) = (self.declarations, &at.text);
        if found.len() > MAX_OUTPUTS {
            return Err(too_many_outputs());
        }
        match (ty.peeled(), rest) {
            _ if at.access.steps.len() > 4 * MAX_DEPTH => {
                return Err(format!("`{text}` contains itself; name its fields"));
            }
            (Ty::F64, []) => found.push(at.clone()),
            (Ty::Optional(inner), _) => {
                self.follow(&at.then(Step::Present, ""), inner, rest, found, is_named)?
            }
            (Ty::List(item, Container::Array(Some(length))), [Written::Element(k), rest @ ..]) => {
                if k >= length {
                    return Err(format!("`{text}` has only {length} elements"));
                }
                self.follow(&at.then(Step::At(*k), &format!("[{k}]")), item, rest, found, true)?;
            }
            (Ty::List(_, Container::Array(None | Some(0))), _) if is_named => {
                return Err(ARRAY_LENGTH.to_owned());
            }
            (Ty::List(..), [Written::Element(_), ..]) => {
                return Err(format!(
                    "a slice is differentiated whole; write `{text}`, or declare it as an array"
                ));
            }
            (Ty::List(_, Container::Array(Some(length))), _) if *length > MAX_OUTPUTS => {
                return Err(too_many_outputs());
            }
            (Ty::List(item, container), _) => {
                let before = found.len();
                for outer in at.elements() {
                    let inner = match *container {
                        Container::Array(Some(length)) => Found {
                            array: Some((outer.access.steps.len(), outer.text.len(), length)),
                            ..outer.then(Step::At(0), "")
                        },
                        _ => outer.then(Step::Each, ""),
                    };
                    self.follow(&inner, item, rest, found, is_named)?;
                }
                let is_nested = |inner: &Found| {
                    inner.access.list_count() + usize::from(inner.array.is_some()) > 1
                };
                if found[before..].iter().any(is_nested) {
                    return Err(format!(
                        "`{text}` has lists inside a list, which cannot be an input; name the other fields, or pass one flat slice"
                    ));
                }
            }
            (_, [] | [Written::Field(_), ..])
                if is_named && let Some(adt) = declarations.adt(ty).filter(|adt| adt.is_enum) =>
            {
                let is_chosen = |variant: &Variant| {
                    matches!(rest, [])
                        || matches!(rest, [Written::Field(name)] if *name == variant.name)
                };
                if !rest.is_empty() && !adt.variants.iter().any(is_chosen) {
                    return Err(format!(
                        "`{text}` is an enum; name it whole, or one of its variants, as in `{text}.Variant`"
                    ));
                }
                for (position, variant) in
                    adt.variants.iter().enumerate().filter(|(_, variant)| is_chosen(variant))
                {
                    let case =
                        at.then(Step::Case(position), &format!(".{}", snake_case(&variant.name)));
                    for field in &variant.fields {
                        let is_only = variant.fields.len() == 1 && field.name == "0";
                        let text = if is_only { String::new() } else { format!(".{}", field.name) };
                        let inner =
                            case.then(declarations.field_step(ty, position, &field.name), &text);
                        self.follow(
                            &inner,
                            &declarations.field_type(ty, adt, field),
                            &[],
                            found,
                            false,
                        )?;
                    }
                }
            }
            (ty, [Written::Field(name), rest @ ..]) => {
                if let Some(adt) = declarations
                    .adt(ty)
                    .filter(|adt| adt.variants[0].fields.iter().all(|f| f.name != *name))
                {
                    let near = nearest(
                        name,
                        adt.variants
                            .iter()
                            .flat_map(|v| &v.fields)
                            .map(|field| field.name.as_str()),
                    );
                    let advice =
                        near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                    return Err(format!("`{}` has no field `{name}`{advice}", adt.name));
                }
                self.follow_field(at, ty, name, rest, found, true)?;
            }
            (_, [Written::Element(_), ..]) => {
                return Err(format!(
                    "`{text}` is not known to be an array; add `#[differentiable]` to its struct"
                ));
            }
            (Ty::Tuple(parts), []) => {
                for position in 0..parts.len() {
                    self.follow_field(at, ty, &position.to_string(), &[], found, false)?;
                }
            }
            (_, []) if let Some(adt) = declarations.adt(ty).filter(|adt| !adt.is_enum) => {
                for field in &adt.variants[0].fields {
                    self.follow_field(at, ty, &field.name, &[], found, false)?;
                }
            }
            _ if !is_named => {}
            (Ty::Parameter(name, bounds), [])
                if name.is_empty() || declarations.is_only_of_objects(bounds) =>
            {
                return Err(format!(
                    "the numbers in `{text}` depend on its type, which is not known here; put the attribute on a function that calls this one with a concrete type"
                ));
            }
            (Ty::Parameter(name, _), []) => {
                self.floats.push(name.clone());
                found.push(at.clone());
            }
            // rustc checks that a field of a struct with no attribute is a number.
            (Ty::Unknown | Ty::Named { id: None, .. }, [])
                if matches!(at.access.steps.last(), Some(Step::Field { .. })) =>
            {
                found.push(at.clone())
            }
            (Ty::Named { name, id: None, .. }, []) => {
                return Err(format!(
                    "the kernel cannot see the numbers in a `{name}`; add `#[differentiable]` to its declaration, or, if it is a struct, name a field, as in `{text}.field`"
                ));
            }
            _ => {
                return Err(format!(
                    "`{text}` is not an `f64`, and only an `f64` has a derivative; declare it as one"
                ));
            }
        }
        Ok(())
    }
}

/// That of its last name, where a field that is missing or is no `f64` is then reported.
fn written_span(written: &Expr) -> proc_macro2::Span {
    match unwrapped(written) {
        Expr::Field(field) => syn::spanned::Spanned::span(&field.member),
        other => syn::spanned::Spanned::span(other),
    }
}

fn position(name: &Ident, parameters: &[Parameter]) -> Result<usize> {
    parameters.iter().position(|p| name.unraw() == p.text()).ok_or_else(|| {
        let known: Vec<String> = parameters.iter().map(Parameter::text).collect();
        let advice = match nearest(&name.to_string(), known.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => "it has none".to_owned(),
            None => format!("it has `{}`", known.join("`, `")),
        };
        Error::new(name.span(), format!("the function has no parameter `{name}`; {advice}"))
    })
}
