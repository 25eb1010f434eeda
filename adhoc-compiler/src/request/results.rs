//! How a function's results are arranged.

use crate::types::{Container, Declarations, Step, Ty};

#[derive(Clone, PartialEq)]
pub enum Shape {
    Number,
    Tuple(Vec<Shape>),
    Array(Box<Shape>, usize),
    /// An annotated struct, with those of its fields that have numbers.
    Record(String, Vec<(Step, Shape)>),
}

/// What the results come in.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    None,
    Option,
    Result,
}

pub const ARRAY_LENGTH: &str = "write this length as a positive literal, or as a constant that has \
                                `#[differentiable]` and is one";

/// How many structs may lie inside one another.
pub const MAX_DEPTH: usize = 8;

impl Wrapper {
    /// That of `ty`, and what is in it.
    pub fn of(ty: &Ty) -> (Self, &Ty) {
        match ty {
            Ty::Optional(inner) => (Self::Option, inner),
            Ty::Fallible(inner) => (Self::Result, inner),
            _ => (Self::None, ty),
        }
    }
}

impl Shape {
    /// A type parameter counts as a number, and is added to `floats`.
    pub fn of(
        ty: &Ty,
        declarations: &Declarations,
        floats: &mut Vec<String>,
    ) -> Result<Self, String> {
        Self::at_depth(ty, declarations, Some(floats), 0)
    }

    fn at_depth(
        ty: &Ty,
        declarations: &Declarations,
        mut floats: Option<&mut Vec<String>>,
        depth: usize,
    ) -> Result<Self, String> {
        let mut inner =
            |ty: &Ty| Self::at_depth(ty, declarations, floats.as_deref_mut(), depth + 1);
        match ty {
            Ty::F64 => Ok(Self::Number),
            Ty::Tuple(parts) if !parts.is_empty() => {
                parts.iter().map(inner).collect::<Result<_, _>>().map(Self::Tuple)
            }
            Ty::List(item, Container::Array(Some(length @ 1..))) => {
                Ok(Self::Array(Box::new(inner(item)?), *length))
            }
            Ty::List(_, Container::Array(_)) => Err(ARRAY_LENGTH.to_owned()),
            Ty::Named { name, .. }
                if let Some(adt) =
                    declarations.adt(ty).filter(|adt| !adt.is_enum && depth < MAX_DEPTH) =>
            {
                let fields = adt.variants[0].fields.iter().filter_map(|field| {
                    let shape = Self::at_depth(
                        &declarations.field_type(ty, adt, field),
                        declarations,
                        None,
                        depth + 1,
                    );
                    Some((declarations.field_step(ty, 0, &field.name), shape.ok()?))
                });
                let fields: Vec<(Step, Self)> = fields.collect();
                if fields.is_empty() {
                    Err(format!("`{name}` has no `f64` field"))
                } else {
                    Ok(Self::Record(name.clone(), fields))
                }
            }
            Ty::Named { name, id: None, .. } => Err(format!(
                "the kernel cannot see the numbers in a `{name}`; add `#[differentiable]` to its \
                 declaration, or return an `f64` from a function that calls this one"
            )),
            Ty::Parameter(name, _)
                if !name.is_empty()
                    && let Some(floats) = floats =>
            {
                floats.push(name.clone());
                Ok(Self::Number)
            }
            _ => Err(
                "the function must return `f64`, or a tuple, array or annotated struct of them, \
                      which may be in an `Option` or a `Result`"
                    .to_owned(),
            ),
        }
    }

    /// Each part, with the step that leads to it.
    pub fn parts(&self) -> Vec<(Step, &Self)> {
        let position =
            |k: usize| Step::Field { name: k.to_string(), is_public: true, is_reflected: true };
        match self {
            Self::Number => Vec::new(),
            Self::Tuple(parts) => (0..).map(position).zip(parts).collect(),
            Self::Array(item, length) => (0..*length).map(|k| (Step::At(k), &**item)).collect(),
            Self::Record(_, fields) => {
                fields.iter().map(|(step, shape)| (step.clone(), shape)).collect()
            }
        }
    }

    /// The way to each number.
    pub fn leaves(&self) -> Vec<Vec<Step>> {
        if *self == Self::Number {
            return vec![Vec::new()];
        }
        let through = |(step, part): (Step, &Self)| {
            part.leaves().into_iter().map(move |rest| [vec![step.clone()], rest].concat())
        };
        self.parts().into_iter().flat_map(through).collect()
    }

    /// How many numbers it holds.
    pub fn count(&self) -> usize {
        match self {
            Self::Number => 1,
            Self::Array(item, length) => item.count().saturating_mul(*length),
            _ => self.parts().iter().map(|(_, part)| part.count()).fold(0, usize::saturating_add),
        }
    }
}
