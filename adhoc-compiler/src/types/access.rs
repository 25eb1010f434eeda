//! The way from a parameter to a part of it.

use super::declarations::Declarations;
use super::ty::{Container, Ty};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// The position of the parameter.
    pub parameter: usize,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field {
        name: String,
        /// Whether any code may name it. That of a struct with no attribute is taken to be so.
        is_public: bool,
        /// Whether its struct can lend it by `Reflect`.
        is_reflected: bool,
    },
    At(usize),
    /// An item whose position is known only at run time.
    Each,
    /// What is in an `Option`.
    Present,
    /// The variant at this position of an enum.
    Case(usize),
}

impl Access {
    pub fn of(parameter: usize) -> Self {
        Self { parameter, steps: Vec::new() }
    }

    pub fn then(&self, step: Step) -> Self {
        Self {
            parameter: self.parameter,
            steps: self.steps.iter().cloned().chain([step]).collect(),
        }
    }

    /// Whether `other` may be this, or a part of it.
    pub fn contains(&self, other: &Self) -> bool {
        self.parameter == other.parameter
            && self.steps.len() <= other.steps.len()
            && self.steps.iter().zip(&other.steps).all(|steps| match steps {
                (Step::At(_) | Step::Each, Step::Each) | (Step::Each, Step::At(_)) => true,
                (a, b) => a == b,
            })
    }

    pub fn list_count(&self) -> usize {
        self.steps.iter().filter(|step| **step == Step::Each).count()
    }

    /// How many of `steps` generated code writes out. `Reflect` takes the others.
    pub fn written_steps(steps: &[Step]) -> usize {
        let is_lent = |step: &Step| !matches!(step, Step::Field { is_reflected: false, .. });
        let is_private =
            |step: &Step| matches!(step, Step::Field { is_public: false, .. } | Step::Case(_));
        let starts = |&k: &usize| is_private(&steps[k]) && steps[k..].iter().all(is_lent);
        (0..steps.len()).find(starts).unwrap_or(steps.len())
    }

    /// Whether code anywhere can read it.
    pub fn is_readable(&self) -> bool {
        let written = &self.steps[..Self::written_steps(&self.steps)];
        !written
            .iter()
            .any(|step| matches!(step, Step::Field { is_public: false, .. } | Step::Case(_)))
    }
}

impl Declarations {
    /// The step to a field of `ty`, which is in the variant at this position if that is an enum.
    pub fn field_step(&self, ty: &Ty, variant: usize, name: &str) -> Step {
        let declared = self.adt(ty).and_then(|adt| {
            Some((adt, adt.variants.get(variant)?.fields.iter().find(|field| field.name == name)?))
        });
        let (is_public, is_reflected) = match declared {
            Some((adt, field)) => {
                let actual = self.field_type(ty, adt, field);
                let is_lent = self.is_reflected(&field.ty) || is_known_by_id(&actual);
                (field.is_public && !adt.is_enum && !adt.is_packed, is_lent && !adt.is_packed)
            }
            None => (true, matches!(ty.peeled(), Ty::Tuple(_))),
        };
        Step::Field { name: name.to_owned(), is_public, is_reflected }
    }

    /// Whether `ty` implements `Reflect`.
    pub fn is_reflected(&self, ty: &Ty) -> bool {
        match ty {
            Ty::F64 | Ty::Whole(_) | Ty::Bool => true,
            Ty::List(_, Container::Foreign) => false,
            Ty::Reference(inner, _)
            | Ty::Pointer(inner)
            | Ty::List(inner, _)
            | Ty::Optional(inner) => self.is_reflected(inner),
            Ty::Tuple(parts) => {
                (1..=4).contains(&parts.len()) && parts.iter().all(|p| self.is_reflected(p))
            }
            _ => self.adt(ty).is_some_and(|adt| !adt.is_packed),
        }
    }
}

/// The types that a field of a generic struct is recognised as.
fn is_known_by_id(ty: &Ty) -> bool {
    match ty {
        Ty::Optional(inner) | Ty::List(inner, Container::Vec) => **inner == Ty::F64,
        _ => *ty == Ty::F64,
    }
}
