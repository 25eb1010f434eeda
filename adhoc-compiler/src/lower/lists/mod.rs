//! Lists whose length or whose positions are known only at run time.
//!
//! Their items lie in buffers. A list that only the host has gets an *overlay*: a buffer of the
//! items that have been stored in it since.

mod buffers;
mod classes;
mod items;
mod methods;

use std::rc::Rc;

pub(super) use classes::Lists;

use super::given::Given;
use crate::form::Class;
use crate::graph::NodeId;
use crate::types::{Container, Ty};

#[derive(Clone, PartialEq)]
pub(super) struct List {
    pub storage: Storage,
    /// Where it starts in that.
    pub offset: NodeId,
    /// `None` if only the host knows it.
    pub length: Option<NodeId>,
    pub item: Ty,
    pub container: Container,
}

#[derive(Clone, PartialEq)]
pub(super) enum Storage {
    Buffer {
        class: Class,
        handle: NodeId,
    },
    /// It is read from the arguments, where it lies.
    Given(Rc<Given>),
}

impl List {
    pub fn value<'a>(self) -> super::value::Value<'a> {
        super::value::Value::List(Rc::new(self))
    }
}
