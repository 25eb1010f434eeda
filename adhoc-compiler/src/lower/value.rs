//! What an expression evaluates to while a body is lowered.

use std::rc::Rc;

use super::closure::Closure;
use super::hosted::Hosted;
use super::lists::List;
use super::place::Place;
use super::streams::Stream;
use crate::graph::NodeId;
use crate::types::{Container, Integer, Ty};

pub(super) type Scope<'a> = crate::syntax::Scope<Variable<'a>>;

#[derive(Clone)]
pub(super) enum Variable<'a> {
    Fixed(Value<'a>),
    /// A variable that can be assigned: the number of the cell that holds its value.
    Cell(usize),
}

#[derive(Clone, PartialEq)]
pub(super) enum Value<'a> {
    Number(NodeId),
    /// A number made of literals without a suffix, so an `f64` only if it meets one.
    Literal(NodeId),
    Whole(NodeId, Integer),
    Bool(NodeId),
    /// Anything that only the host has.
    Hosted(Rc<Hosted>),
    /// A number that only the host has in the rows where the mask holds.
    Partly {
        hosted: NodeId,
        number: NodeId,
    },
    Record(Rc<Record<'a>>),
    /// An array or a slice that is followed item by item.
    Array(Rc<Vec<Value<'a>>>),
    List(Rc<List>),
    /// A `&mut` to part of a variable. A shared reference or a box is lowered as what it refers to.
    Reference(Rc<Place>),
    Closure(Rc<Closure<'a>>),
    Stream(Rc<Stream<'a>>),
    /// The first where the mask holds, and else the second: closures, or objects of two types.
    Choice(NodeId, Rc<[Value<'a>; 2]>),
    /// No value: that of `return`, or of a variable not yet assigned.
    Never,
}

#[derive(Clone, PartialEq)]
pub(super) struct Record<'a> {
    pub head: Head,
    /// An enum has its tag, and a record for each variant that it may be.
    pub fields: Vec<(String, Value<'a>)>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Head {
    pub kind: Kind,
    pub ty: Ty,
    /// What its other fields are parts of, if it may have any.
    pub rest: Option<Rc<Hosted>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Tuple,
    Struct,
    Enum,
}

impl<'a> Record<'a> {
    pub fn get(&self, name: &str) -> Option<&Value<'a>> {
        self.fields.iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }

    pub fn set(&mut self, name: &str, value: Value<'a>) {
        match self.fields.iter_mut().find(|(field, _)| field == name) {
            Some((_, old)) => *old = value,
            None => self.fields.push((name.to_owned(), value)),
        }
    }
}

impl<'a> Value<'a> {
    pub fn unit() -> Self {
        Self::tuple(Vec::new())
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        Self::record(Kind::Tuple, Ty::Unknown, positional(parts))
    }

    pub fn record(kind: Kind, ty: Ty, fields: Vec<(String, Self)>) -> Self {
        Self::Record(Rc::new(Record { head: Head { kind, ty, rest: None }, fields }))
    }

    pub fn array(items: Vec<Self>) -> Self {
        Self::Array(Rc::new(items))
    }

    pub fn size(node: NodeId) -> Self {
        Self::Whole(node, Integer::SIZE)
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Record(record) if record.head.kind == Kind::Tuple && record.fields.is_empty())
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Literal(_) | Self::Partly { .. })
    }

    pub fn is_scalar(&self) -> bool {
        self.is_float() || matches!(self, Self::Whole(..) | Self::Bool(_))
    }

    pub fn is_enum(&self) -> bool {
        matches!(self, Self::Record(record) if record.head.kind == Kind::Enum)
    }

    /// Whether a variable can be reached through it.
    pub fn borrows(&self) -> bool {
        matches!(self, Self::Reference(_) | Self::Closure(_) | Self::Stream(_))
            || self.parts().into_iter().any(Self::borrows)
    }

    /// The values directly inside a record, an array or a choice.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Array(items) => items.iter().collect(),
            Self::Choice(_, sides) => sides.iter().collect(),
            Self::Record(record) => record.fields.iter().map(|(_, value)| value).collect(),
            _ => Vec::new(),
        }
    }

    /// It with `change` of each of [`Self::parts`].
    pub fn map_parts(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Array(items) => Self::array(items.iter().map(change).collect()),
            Self::Choice(mask, sides) => {
                Self::Choice(*mask, Rc::new([change(&sides[0]), change(&sides[1])]))
            }
            Self::Record(record) => {
                let fields = record.fields.iter().map(|(name, part)| (name.clone(), change(part)));
                Self::Record(Rc::new(Record {
                    head: record.head.clone(),
                    fields: fields.collect(),
                }))
            }
            _ => self.clone(),
        }
    }

    /// Its type, less the references to it.
    pub fn ty(&self) -> Ty {
        match self {
            Self::Number(_) | Self::Partly { .. } => Ty::F64,
            Self::Literal(_) => Ty::Literal,
            Self::Whole(_, integer) => Ty::Whole(*integer),
            Self::Bool(_) => Ty::Bool,
            Self::Hosted(hosted) => hosted.ty.clone(),
            Self::Record(record) if record.head.kind == Kind::Tuple => {
                Ty::Tuple(record.fields.iter().map(|(_, part)| part.ty()).collect())
            }
            Self::Record(record) => record.head.ty.clone(),
            Self::Array(items) => {
                let item = items.iter().take(2).map(Self::ty).fold(Ty::Unknown, Ty::or);
                item.listed(Container::Array(Some(items.len())))
            }
            Self::List(list) => list.item.clone().listed(list.container),
            _ => Ty::Unknown,
        }
    }
}

/// Fields named by their positions.
pub(super) fn positional<T>(parts: impl IntoIterator<Item = T>) -> Vec<(String, T)> {
    (0..).map(|position: usize| position.to_string()).zip(parts).collect()
}
