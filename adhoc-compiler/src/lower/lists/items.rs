//! Reading and writing the items of arrays and lists.

use super::{List, Storage};
use crate::form::{Action, Class, Content, Holder, Register};
use crate::graph::{Comparison, Node, NodeId, Sort, Source, WholeOp};
use crate::lower::Lowerer;
use crate::lower::packing::{Leaves, leaf};
use crate::lower::place::Step;
use crate::lower::shape::Shape;
use crate::lower::value::Value;
use crate::types::{Container, Ty};

/// The longest array that is indexed by choosing among its items, even inside a loop.
const MAX_CHOICES: usize = 8;

impl<'a> Lowerer<'a> {
    pub(in crate::lower) fn is_list_active(&self, list: &List) -> bool {
        match &list.storage {
            Storage::Buffer { class, .. } => self.is_shape_active(self.lists.shape(*class)),
            Storage::Given(given) => self.has_input(given),
        }
    }

    /// `None` if only the host knows it.
    pub(in crate::lower) fn length(&mut self, list: &Value<'a>) -> Option<NodeId> {
        match self.referent(list) {
            Value::Array(items) => Some(self.graph.integer(items.len() as i64)),
            Value::List(list) => list.length,
            Value::Never => Some(self.graph.integer(0)),
            _ => None,
        }
    }

    /// Notes that the function panics unless `step` stays inside `list`.
    pub(in crate::lower) fn check_step(&mut self, list: &Value<'a>, step: &Step) {
        let (Some(length), zero) = (self.length(list), self.graph.integer(0)) else {
            return self.effect();
        };
        let bounds = match *step {
            Step::Item(position, _) => {
                vec![(Comparison::AtMost, zero, position), (Comparison::Below, position, length)]
            }
            Step::Slice(start, end) => {
                let end = end.unwrap_or(length);
                [(zero, start), (start, end), (end, length)]
                    .map(|(a, b)| (Comparison::AtMost, a, b))
                    .into()
            }
            Step::Field(_) => return,
        };
        let mut holds = self.graph.truth(true);
        for (op, a, b) in bounds {
            let bound = self.graph.compare(op, a, b);
            holds = self.graph.and(holds, bound);
        }
        self.require(holds);
    }

    /// Whether an array can stay out of a buffer when it is indexed by `position`.
    pub(in crate::lower) fn is_by_item(&self, array: &Value<'a>, position: NodeId) -> bool {
        let length = array.parts().len();
        self.graph.as_integer(position).is_some()
            || length <= MAX_CHOICES
            || self.nest == 0 && self.is_active(array)
    }

    pub(in crate::lower) fn item(&mut self, list: &Value<'a>, position: NodeId) -> Value<'a> {
        let list = self.referent(list);
        match &list {
            Value::Array(items) if let Some(position) = self.graph.as_integer(position) => {
                usize::try_from(position)
                    .ok()
                    .and_then(|k| items.get(k))
                    .cloned()
                    .unwrap_or(Value::Never)
            }
            Value::Array(items) if self.is_by_item(&list, position) => {
                items.iter().enumerate().rev().fold(Value::Never, |later, (k, item)| {
                    let k = self.graph.integer(k as i64);
                    let is_chosen = self.graph.compare(Comparison::Equals, position, k);
                    self.merge(is_chosen, item, &later)
                })
            }
            Value::Array(_) => {
                let table = self.table(&list);
                self.item(&table, position)
            }
            Value::List(list) => {
                let index = self.graph.whole(WholeOp::Add, list.offset, position);
                let item = match &list.storage {
                    Storage::Given(given) => self.given_item(given, &list.item, index),
                    &Storage::Buffer { class, handle } => self.load(class, handle, index),
                };
                self.coerced(item, &list.item)
            }
            Value::Hosted(hosted) => {
                self.frames.plan.decisive.push(position);
                let ty = if let Ty::List(item, _) = hosted.ty.peeled() {
                    (**item).clone()
                } else {
                    Ty::Unknown
                };
                hosted.part(ty, None).value()
            }
            Value::Never => Value::Never,
            _ => self.unlisted(&list),
        }
    }

    pub(in crate::lower) fn slice(
        &mut self,
        list: &Value<'a>,
        start: NodeId,
        end: Option<NodeId>,
    ) -> Value<'a> {
        let list = self.referent(list);
        match &list {
            Value::Array(items) => {
                let known = |node: NodeId| usize::try_from(self.graph.as_integer(node)?).ok();
                if let Some((start, end)) = known(start).zip(end.map_or(Some(items.len()), known)) {
                    return Value::array(items.get(start..end).unwrap_or_default().to_vec());
                }
                let table = self.table(&list);
                self.slice(&table, start, end)
            }
            Value::List(list) => {
                let offset = self.graph.whole(WholeOp::Add, list.offset, start);
                let length =
                    end.or(list.length).map(|end| self.graph.whole(WholeOp::Sub, end, start));
                List { offset, length, container: Container::Slice, ..(**list).clone() }.value()
            }
            Value::Hosted(hosted) => {
                self.frames.plan.decisive.extend([start].into_iter().chain(end));
                let item = if let Ty::List(item, _) = hosted.ty.peeled() {
                    (**item).clone()
                } else {
                    Ty::Unknown
                };
                let ty = if item == Ty::Unknown { item } else { item.listed(Container::Slice) };
                hosted.part(ty, None).value()
            }
            Value::Never => Value::Never,
            _ => self.unlisted(&list),
        }
    }

    fn unlisted(&mut self, value: &Value<'a>) -> Value<'a> {
        let message = "the kernel cannot tell that this is a list; declare it as a `Vec`, a slice or an array";
        self.observed(std::slice::from_ref(value), Ty::Unknown, || message.to_owned())
    }

    /// A register that changes in the current loop, and the node that reads it.
    pub(in crate::lower) fn register(&mut self, content: Content) -> (Register, NodeId) {
        let register = self.form.registers.len();
        self.form.registers.push(Holder { content, nest: self.nest });
        (
            register,
            self.graph.leaf(Node::Source(Source::Held(register)), content.sort, content.is_active),
        )
    }

    fn load(&mut self, class: Class, handle: NodeId, index: NodeId) -> Value<'a> {
        if let Some((_, known)) = self.lists.known.get(&(handle, index)) {
            return known.clone();
        }
        let shape = self.lists.shape(class).clone();
        let item = self.unpack(&shape, &mut |this, way, content| {
            let field = this.field_at(class, way, content);
            let (target, held) = this.register(this.form.fields[field].content);
            this.act(Action::Load { target, buffer: handle, index, field });
            this.budget.active_steps += usize::from(content.is_active);
            if content.sort == Sort::Mask { this.is_set(held) } else { held }
        });
        if self.lists.is_incoming(class) {
            self.note_incoming(&item);
        }
        self.lists.known.insert((handle, index), (class, item.clone()));
        item
    }

    /// Returns the list, which may have moved. `old` is the item, if only a part of it has changed.
    pub(in crate::lower) fn store_item(
        &mut self,
        mut list: List,
        position: NodeId,
        new: &Value<'a>,
        old: Option<&Value<'a>>,
    ) -> List {
        let index = self.graph.whole(WholeOp::Add, list.offset, position);
        if matches!(list.storage, Storage::Buffer { class, .. } if self.is_overlaid(class)) {
            let length = self.graph.offset(index, 1);
            self.grow(&mut list, length);
        }
        let Storage::Buffer { class, handle } = list.storage else {
            unreachable!("only a buffer is written")
        };
        let new = self.coerced(new.clone(), &list.item);
        let (new, was_active) = (self.storable(&new), self.is_list_active(&list));
        let shape = self.shape(&new);
        self.widen(class, &shape);
        if !was_active && self.is_list_active(&list) {
            self.lists.first_active.get_or_insert(self.at);
        }
        let shape = self.lists.shape(class).clone();
        let mut leaves = self.flagged(&new, &shape, class);
        if let Some(old) = old {
            let kept = self.pack(old, &shape);
            leaves.retain(|leaf| !kept.contains(leaf) || leaf.0.ends_with('?'));
        }
        let fields =
            leaves.iter().map(|(way, node)| self.stored(class, way, *node, &shape)).collect();
        self.act(Action::Store { buffer: handle, index, fields });
        self.note_store(class, handle, index, new);
        list
    }

    /// The leaves of `item`, each number with a flag that says it is held. The flags are dropped
    /// again unless some item turns out to be the host's.
    fn flagged(&mut self, item: &Value<'a>, shape: &Shape, class: Class) -> Leaves {
        let mut leaves = self.pack(item, shape);
        let numbers = leaves
            .iter()
            .filter(|leaf| self.graph.sort(leaf.1) == Sort::Number)
            .map(|leaf| (format!("{}?", leaf.0), true));
        let flags: Vec<(String, bool)> =
            numbers.chain(self.flags_of(class).into_iter().map(|way| (way, false))).collect();
        for (way, is_held) in flags {
            if leaf(&leaves, &way).is_none() {
                leaves.push((way, self.graph.truth(is_held)));
            }
        }
        leaves
    }

    fn stored(&mut self, class: Class, way: &str, node: NodeId, shape: &Shape) -> (usize, NodeId) {
        let sort = self.graph.sort(node);
        let content = Content {
            sort,
            class: shape.class_at(way).unwrap_or(0),
            is_active: self.graph.is_active(node),
        };
        let (set, clear) = (self.graph.constant(adhoc_core::TRUE), self.graph.constant(0.0));
        (
            self.field_at(class, way, content),
            if sort == Sort::Mask { self.graph.select(node, set, clear) } else { node },
        )
    }

    fn note_store(&mut self, class: Class, handle: NodeId, index: NodeId, item: Value<'a>) {
        let mut known = std::mem::take(&mut self.lists.known);
        let (graph, lists) = (&self.graph, &mut self.lists);
        let is_apart = |other: NodeId| {
            graph.split_offset(other).0 == graph.split_offset(index).0 && other != index
        };
        known.retain(|&(_, other), (own, _)| {
            lists.root(*own) != lists.root(class) || is_apart(other)
        });
        known.insert((handle, index), (class, item));
        (lists.known, lists.stores) = (known, lists.stores + 1);
    }
}
