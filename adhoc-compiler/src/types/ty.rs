//! Types, as far as declarations show them.

use std::collections::BTreeMap;

use crate::catalogue::ItemId;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Ty {
    #[default]
    Unknown,
    F64,
    /// That of a literal such as `2.0`, which is an `f64` unless it meets an `f32`.
    Literal,
    Whole(Integer),
    Bool,
    /// `f32`, `char`, `str` or `String`.
    Plain,
    /// A reference, and whether it is mutable.
    Reference(Box<Ty>, bool),
    /// `Box`, `Rc` or `Arc`.
    Pointer(Box<Ty>),
    Tuple(Vec<Ty>),
    List(Box<Ty>, Container),
    Optional(Box<Ty>),
    /// A `Result` with this value.
    Fallible(Box<Ty>),
    Iterator(Box<Ty>),
    Function(Vec<Ty>, Box<Ty>),
    /// A type or a trait by the last name of its path, with its id if it is annotated.
    Named {
        name: String,
        id: Option<ItemId>,
        arguments: Vec<Ty>,
    },
    /// A type parameter with its bounds. That of `impl Trait` or `dyn Trait` has no name.
    Parameter(String, Vec<Ty>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Array(Option<usize>),
    Slice,
    Vec,
    /// ndarray's `Array1`.
    Foreign,
}

/// An integer type. With 0 bits, it is any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Integer {
    pub bits: u8,
    pub is_signed: bool,
    /// Whether it is `usize` or `isize`.
    pub is_size: bool,
}

impl Integer {
    pub const SIZE: Self = Self { bits: 64, is_signed: false, is_size: true };

    pub fn named(name: &str) -> Option<Self> {
        let (is_signed, width) = (name.starts_with('i'), name.strip_prefix(['i', 'u'])?);
        let bits = if width == "size" { 64 } else { width.parse().ok()? };
        [8, 16, 32, 64, 128].contains(&bits).then_some(Self {
            bits,
            is_signed,
            is_size: width == "size",
        })
    }

    /// Whether its arithmetic may well go beyond an `i64`, as in a hash.
    pub fn is_wide(self) -> bool {
        self.bits == 128 || self.bits == 64 && !self.is_size
    }

    pub fn or(self, other: Self) -> Self {
        if self.bits == 0 { other } else { self }
    }
}

/// What type parameters stand for.
pub type Bindings = BTreeMap<String, Ty>;

impl Ty {
    pub fn shared(self) -> Self {
        Self::Reference(Box::new(self), false)
    }

    pub fn optional(self) -> Self {
        Self::Optional(Box::new(self))
    }

    pub fn iterator(self) -> Self {
        Self::Iterator(Box::new(self))
    }

    pub fn listed(self, container: Container) -> Self {
        Self::List(Box::new(self), container)
    }

    /// What it is behind all references and pointers.
    pub fn peeled(&self) -> &Self {
        match self {
            Self::Reference(inner, _) | Self::Pointer(inner) => inner.peeled(),
            _ => self,
        }
    }

    /// The same behind shared references alone, which cannot change what they refer to.
    pub fn copied(&self) -> &Self {
        match self {
            Self::Reference(inner, false) => inner.copied(),
            _ => self,
        }
    }

    pub fn or(self, other: Self) -> Self {
        if matches!(self, Self::Unknown | Self::Literal) && other != Self::Unknown {
            other
        } else {
            self
        }
    }

    /// Its name, if it is a type with no attribute.
    pub fn foreign_name(&self) -> Option<&str> {
        match self.peeled() {
            Self::Named { name, id: None, .. } => Some(name),
            _ => None,
        }
    }

    /// Whether it has the name of num-complex's type, on `f64`.
    pub fn is_complex(&self) -> bool {
        match self.peeled() {
            Self::Named { name, id: None, arguments } => {
                name == "Complex64" || name == "Complex" && arguments.first() != Some(&Self::Plain)
            }
            _ => false,
        }
    }

    /// What iterating over it gives.
    pub fn item(&self) -> Self {
        match (self, self.peeled()) {
            (_, Self::Iterator(item)) => (**item).clone(),
            (Self::Reference(_, is_mutable), Self::List(item, _) | Self::Optional(item)) => {
                Self::Reference(item.clone(), *is_mutable)
            }
            (_, Self::List(item, _) | Self::Optional(item)) => (**item).clone(),
            (_, Self::Parameter(_, bounds)) => {
                bounds.iter().map(Self::item).fold(Self::Unknown, Self::or)
            }
            _ => Self::Unknown,
        }
    }

    /// The parameters and the result of what calls it.
    pub fn signature(&self) -> Option<(&[Self], &Self)> {
        match self.peeled() {
            Self::Function(parameters, result) => Some((parameters, result)),
            Self::Parameter(_, bounds) => bounds.iter().find_map(Self::signature),
            _ => None,
        }
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Reference(inner, _) | Self::Pointer(inner) | Self::List(inner, _) => vec![inner],
            Self::Optional(inner) | Self::Fallible(inner) | Self::Iterator(inner) => vec![inner],
            Self::Tuple(parts) | Self::Named { arguments: parts, .. } => parts.iter().collect(),
            Self::Function(parameters, result) => parameters.iter().chain([&**result]).collect(),
            _ => Vec::new(),
        }
    }

    fn parts_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Reference(inner, _) | Self::Pointer(inner) | Self::List(inner, _) => vec![inner],
            Self::Optional(inner) | Self::Fallible(inner) | Self::Iterator(inner) => vec![inner],
            Self::Tuple(parts) | Self::Named { arguments: parts, .. } => parts.iter_mut().collect(),
            Self::Parameter(_, bounds) => bounds.iter_mut().collect(),
            Self::Function(parameters, result) => {
                parameters.iter_mut().chain([&mut **result]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether `test` holds for it or for any type in it.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.any(test))
    }

    pub fn substituted(&self, bindings: &Bindings) -> Self {
        let mut ty = self.clone();
        if !bindings.is_empty() {
            ty.substitute(bindings);
        }
        ty
    }

    fn substitute(&mut self, bindings: &Bindings) {
        match self {
            Self::Parameter(name, _) if let Some(bound) = bindings.get(name) => {
                *self = bound.clone()
            }
            _ => self.parts_mut().into_iter().for_each(|part| part.substitute(bindings)),
        }
    }

    /// Whether `actual` may be this type. Binds the parameters in it.
    pub fn admits(&self, actual: &Self, bindings: &mut Bindings) -> bool {
        use Ty::{F64, Literal, Named, Parameter, Pointer, Reference, Unknown, Whole};
        match (self, actual) {
            (Unknown, _) | (_, Unknown) => true,
            (Parameter(name, bounds), _) => {
                if !name.is_empty() && *actual != Literal {
                    bindings.entry(name.clone()).or_insert_with(|| actual.clone());
                }
                for bound in bounds.iter().filter(|bound| bound.signature().is_some()) {
                    bound.admits(actual, bindings);
                }
                true
            }
            (Reference(a, _) | Pointer(a), Reference(b, _) | Pointer(b)) => a.admits(b, bindings),
            // A value does not always show the references to it.
            (Reference(a, _) | Pointer(a), b) => a.admits(b, bindings),
            (a, Reference(b, _) | Pointer(b)) => a.admits(b, bindings),
            (_, Parameter(..)) | (F64 | Self::Plain, Literal) => true,
            (Whole(a), Whole(b)) => a == b || a.bits == 0 || b.bits == 0,
            (Named { name: a, id: i, .. }, Named { name: b, id: j, .. })
                if i.zip(*j)
                    .map_or(a != b && !(self.is_complex() && actual.is_complex()), |(i, j)| {
                        i != j
                    }) =>
            {
                false
            }
            _ => {
                std::mem::discriminant(self) == std::mem::discriminant(actual)
                    && self.parts().iter().zip(actual.parts()).all(|(a, b)| a.admits(b, bindings))
            }
        }
    }
}
