//! What an expression evaluates to while a body is lowered.

use std::rc::Rc;

use super::closure::Closure;
use super::fallback::list::List;
use super::fallback::stream::Stream;
use super::place::Place;
use super::sequence::Item;
use crate::graph::NodeId;

pub(super) type Scope<'a> = crate::scope::Scope<Variable<'a>>;

#[derive(Clone)]
pub(super) enum Variable<'a> {
    Fixed(Value<'a>),
    /// A variable that can be assigned: the number of the cell that holds its value.
    Cell(usize),
    /// A capitalised name in a pattern that a differentiated value was matched against. It could
    /// be a binding or a constant, and the two have different derivatives.
    Doubtful,
}

#[derive(Clone, PartialEq)]
pub(super) enum Value<'a> {
    Number(NodeId, Type),
    /// A whole number known now, of a type that is not.
    Integer(i64),
    Mask(NodeId),
    /// Anything passive. The host has it, and a tap can fetch it wherever it is next seen.
    Hosted,
    /// [`Self::Hosted`] in the rows where the mask holds, and the number in the others.
    Partly {
        hosted: NodeId,
        number: NodeId,
    },
    Tuple(Rc<Vec<Value<'a>>>),
    Array(Rc<Vec<Value<'a>>>),
    Struct(Rc<Struct<'a>>),
    /// A `&mut` to part of a variable. A shared reference is lowered as what it refers to.
    Reference(Rc<Place<'a>>),
    Closure(Rc<Closure<'a>>),
    /// An iterator of known length: its items, and what it is to a method that needs the tape.
    Sequence(Rc<Vec<Item<'a>>>, Rc<Stream<'a>>),
    /// Any other iterator that may matter to derivatives.
    Stream(Rc<Stream<'a>>),
    List(Rc<List>),
    /// No value: that of `return`, or of a variable not yet assigned.
    Never,
}

/// What is known of a number's Rust type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    F64,
    /// Made of literals without a suffix, so an `f64` only if it meets one.
    Float,
    /// A tap or a named constant. It may be no number at all, in which case no kernel reads it.
    Unknown,
}

#[derive(Clone, PartialEq)]
pub(super) struct Struct<'a> {
    pub fields: Vec<(String, Value<'a>)>,
    /// Whether it may have other fields, which are [`Value::Hosted`].
    pub is_open: bool,
}

impl<'a> Value<'a> {
    pub fn unit() -> Self {
        Self::tuple(Vec::new())
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        Self::Tuple(Rc::new(parts))
    }

    pub fn array(elements: Vec<Self>) -> Self {
        Self::Array(Rc::new(elements))
    }

    pub fn open_struct() -> Self {
        Self::Struct(Rc::new(Struct { fields: Vec::new(), is_open: true }))
    }

    pub fn is_f64(&self) -> bool {
        matches!(self, Self::Number(_, Type::F64))
    }

    /// Whether nothing is known of its type, so that it may have any parts.
    pub fn is_opaque(&self) -> bool {
        matches!(self, Self::Hosted | Self::Number(_, Type::Unknown))
    }

    /// Whether it is a float whose whole computation the graph holds.
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Number(_, Type::F64 | Type::Float))
    }

    /// Whether a variable can be reached through it.
    pub fn borrows(&self) -> bool {
        matches!(self, Self::Reference(_) | Self::Closure(_) | Self::Sequence(..) | Self::Stream(_))
            || self.parts().into_iter().any(Self::borrows)
    }

    pub fn has_list(&self) -> bool {
        matches!(self, Self::List(_)) || self.parts().into_iter().any(Self::has_list)
    }

    /// Whether it has a list with derivatives.
    pub fn has_shadow(&self) -> bool {
        matches!(self, Self::List(list) if list.shadow.is_some())
            || self.parts().into_iter().any(Self::has_shadow)
    }

    /// A field of a tuple or a struct.
    pub fn field(&self, name: &str) -> Option<Self> {
        match self {
            Self::Tuple(parts) => parts.get(name.parse::<usize>().ok()?).cloned(),
            Self::Struct(known) => {
                let field = known.fields.iter().find(|(field, _)| field == name);
                field.map(|(_, value)| value.clone()).or(known.is_open.then_some(Self::Hosted))
            }
            _ => None,
        }
    }

    pub fn field_mut(&mut self, name: &str) -> Option<&mut Self> {
        match self {
            Self::Tuple(parts) => Rc::make_mut(parts).get_mut(name.parse::<usize>().ok()?),
            Self::Struct(known) => {
                let Struct { fields, is_open } = Rc::make_mut(known);
                if *is_open && fields.iter().all(|(field, _)| field != name) {
                    fields.push((name.to_owned(), Self::Hosted));
                }
                fields.iter_mut().find(|(field, _)| field == name).map(|(_, value)| value)
            }
            _ => None,
        }
    }

    /// The values directly inside a tuple, an array or a struct.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Tuple(parts) | Self::Array(parts) => parts.iter().collect(),
            Self::Struct(known) => known.fields.iter().map(|(_, value)| value).collect(),
            _ => Vec::new(),
        }
    }

    /// [`Self::parts`], each with its name or position.
    pub fn named_parts(&self) -> Vec<(String, &Self)> {
        match self {
            Self::Struct(known) => {
                known.fields.iter().map(|(name, value)| (name.clone(), value)).collect()
            }
            _ => self
                .parts()
                .into_iter()
                .enumerate()
                .map(|(k, part)| (k.to_string(), part))
                .collect(),
        }
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Tuple(parts) | Self::Array(parts) => Rc::make_mut(parts).iter_mut().collect(),
            Self::Struct(known) => Rc::make_mut(known).fields.iter_mut().map(|(_, v)| v).collect(),
            _ => Vec::new(),
        }
    }
}
