//! Making buffers: empty, filled, copied, or laid over a list of the host's.

use super::{List, Storage};
use crate::form::{Action, Class, Content};
use crate::graph::{Comparison, NodeId, Sort, Source};
use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::loops::Rounds;
use crate::lower::shape::{ListShape, Shape};
use crate::lower::value::Value;
use crate::types::{Container, Ty};

impl<'a> Lowerer<'a> {
    pub(in crate::lower) fn empty_list(&mut self, item: Ty, container: Container) -> List {
        let class = self.lists.new_class();
        self.empty_of(class, item, container)
    }

    fn empty_of(&mut self, class: Class, item: Ty, container: Container) -> List {
        let (handle, zero) = (self.graph.source(Source::Empty(class)), self.graph.integer(0));
        List {
            storage: Storage::Buffer { class, handle },
            offset: zero,
            length: Some(zero),
            item,
            container,
        }
    }

    /// Makes room in its buffer for so many items.
    pub(in crate::lower) fn grow(&mut self, list: &mut List, length: NodeId) {
        let Storage::Buffer { class, handle: buffer } = list.storage else {
            unreachable!("only a buffer grows")
        };
        let (target, handle) =
            self.register(Content { sort: Sort::Buffer, class, is_active: false });
        self.act(Action::Grow { target, buffer, length });
        let moved: Vec<_> = self.lists.known.extract_if(|key, _| key.0 == buffer).collect();
        self.lists
            .known
            .extend(moved.into_iter().map(|((_, index), known)| ((handle, index), known)));
        // What is known of the new buffer holds only on this path.
        self.lists.stores += 1;
        list.storage = Storage::Buffer { class, handle };
    }

    /// `empty` with `length` items, each made from its position.
    pub(in crate::lower) fn filled(
        &mut self,
        mut empty: List,
        length: NodeId,
        item: &mut dyn FnMut(&mut Self, NodeId) -> Value<'a>,
    ) -> List {
        self.grow(&mut empty, length);
        let list = List { length: Some(length), ..empty };
        let cell = self.lasting_cell(list.clone().value());
        let rounds =
            Rounds::counted(length, self.loop_text.as_deref().unwrap_or("the items of a list"));
        self.rounds(&rounds, &mut |this, position, _| {
            let item = item(this, position);
            if let Value::List(list) = this.cells[cell].clone() {
                this.cells[cell] = this.store_item((*list).clone(), position, &item, None).value();
            }
        });
        match std::mem::replace(&mut self.cells[cell], Value::Never) {
            Value::List(list) => (*list).clone(),
            _ => list,
        }
    }

    /// `vec![item; length]`.
    pub(in crate::lower) fn repeated(
        &mut self,
        item: &Value<'a>,
        length: NodeId,
        container: Container,
    ) -> Value<'a> {
        let zero = self.graph.integer(0);
        let is_count = self.graph.compare(Comparison::AtMost, zero, length);
        self.require(is_count);
        let empty = self.empty_list(Ty::Unknown, container);
        self.filled(empty, length, &mut |this, _| this.cloned(item)).value()
    }

    /// `value` in a buffer that may be written.
    pub(in crate::lower) fn in_buffer(&mut self, value: &Value<'a>) -> Option<List> {
        match value {
            Value::List(list) if matches!(list.storage, Storage::Buffer { .. }) => {
                Some((**list).clone())
            }
            Value::Array(_) | Value::List(_) => {
                let class = self.lists.new_class();
                Some(self.copied_into(class, value))
            }
            _ => None,
        }
    }

    /// An array, or a list among the arguments, in a new buffer of this class.
    fn copied_into(&mut self, class: Class, value: &Value<'a>) -> List {
        let length = self.length(value).expect("its length is known");
        if let Value::List(list) = value {
            let empty = self.empty_of(class, list.item.clone(), list.container);
            return self.filled(empty, length, &mut |this, position| this.item(value, position));
        }
        let mut list = self.empty_of(class, Ty::Unknown, Container::Array(None));
        self.grow(&mut list, length);
        list.length = Some(length);
        value.parts().into_iter().zip(0..).fold(list, |list, (item, position)| {
            let position = self.graph.integer(position);
            self.store_item(list, position, item, None)
        })
    }

    /// An array in a buffer that is only read. If no loop changes it, that is filled once.
    pub(super) fn table(&mut self, array: &Value<'a>) -> Value<'a> {
        let mut nodes: Vec<NodeId> = Vec::new();
        let is_fixed =
            fixed_nodes(array, &mut nodes) && nodes.iter().all(|&node| !self.graph.is_placed(node));
        if !is_fixed {
            return self.in_buffer(array).map_or(Value::Never, List::value);
        }
        if let Some((_, table)) = self.constants.get(&nodes).filter(|(known, _)| known == array) {
            return table.clone();
        }
        let start = self.graph.truth(true);
        let outer = (
            std::mem::replace(&mut self.path, start),
            std::mem::take(&mut self.nest),
            std::mem::take(&mut self.lists.known),
        );
        std::mem::swap(&mut self.form.steps, &mut self.prologue);
        let table = self.in_buffer(array).map_or(Value::Never, List::value);
        std::mem::swap(&mut self.form.steps, &mut self.prologue);
        (self.path, self.nest, self.lists.known) = outer;
        self.constants.insert(nodes, (array.clone(), table.clone()));
        table
    }

    /// A list that does not change when `list` does.
    pub(in crate::lower) fn duplicate(&mut self, list: &List) -> Value<'a> {
        let Storage::Buffer { class, handle: buffer } = list.storage else {
            return list.clone().value();
        };
        let (target, handle) =
            self.register(Content { sort: Sort::Buffer, class, is_active: false });
        let (length, zero) =
            (list.length.unwrap_or_else(|| self.graph.integer(-1)), self.graph.integer(0));
        self.act(Action::Copy { target, buffer, offset: list.offset, length });
        if list.offset == zero {
            let is_plain = |item: &Value<'a>| fixed_nodes(item, &mut Vec::new());
            let shared = self
                .lists
                .known
                .iter()
                .filter(|(key, known)| key.0 == buffer && is_plain(&known.1));
            let shared: Vec<_> =
                shared.map(|(key, known)| ((handle, key.1), known.clone())).collect();
            self.lists.known.extend(shared);
            self.lists.stores += 1;
        }
        List { storage: Storage::Buffer { class, handle }, offset: zero, ..list.clone() }.value()
    }

    /// An overlay of a list that only the host has.
    pub(in crate::lower) fn over_hosted(&mut self, hosted: &Hosted) -> List {
        let (item, container) = match hosted.ty.peeled() {
            Ty::List(item, container) => ((**item).clone(), *container),
            _ => (Ty::Unknown, Container::Vec),
        };
        let class = self.lists.new_class();
        self.overlay(class, &Shape::Hosted(hosted.part(item.clone(), None), false));
        List { length: None, ..self.empty_of(class, item, container) }
    }

    /// `value` as a list of this shape. `None` if it has no value.
    pub(in crate::lower) fn conformed(
        &mut self,
        value: &Value<'a>,
        shape: &ListShape,
    ) -> Option<List> {
        match (self.referent(value), &shape.storage) {
            (Value::List(list), Err(_)) => Some((*list).clone()),
            (Value::List(list), _) if matches!(list.storage, Storage::Buffer { .. }) => {
                Some((*list).clone())
            }
            (value @ (Value::List(_) | Value::Array(_)), Ok(class)) => {
                Some(self.copied_into(*class, &value))
            }
            (Value::Hosted(_), Ok(class)) => Some(List {
                length: None,
                ..self.empty_of(*class, shape.item.clone(), shape.container)
            }),
            _ => None,
        }
    }

    /// `value` as an item of a buffer, which cannot point into the arguments.
    pub(super) fn storable(&mut self, value: &Value<'a>) -> Value<'a> {
        match value {
            Value::List(_) => self.in_buffer(value).map_or(Value::Never, List::value),
            Value::Number(_) => self.without_incoming(value),
            _ => value.map_parts(|part| self.storable(part)),
        }
    }
}

/// Whether `value` is made of nodes alone. Adds them to `nodes`.
fn fixed_nodes(value: &Value<'_>, nodes: &mut Vec<NodeId>) -> bool {
    match value {
        Value::Number(node) | Value::Literal(node) | Value::Whole(node, _) | Value::Bool(node) => {
            (nodes.push(*node), true).1
        }
        Value::Array(_) | Value::Record(_) => {
            value.parts().into_iter().all(|part| fixed_nodes(part, nodes))
        }
        Value::Hosted(hosted) => hosted.point.is_none(),
        _ => false,
    }
}
