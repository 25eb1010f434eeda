//! Which lists share a type of item, and what that type has to hold.

use rustc_hash::FxHashMap;

use crate::form::{Action, Class, Content, Field, Place, each_step_mut};
use crate::graph::{NodeId, Sort};
use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::shape::{ListShape, Shape};
use crate::lower::value::Value;
use crate::types::{Container, Ty};

#[derive(Default)]
pub(in crate::lower) struct Lists<'a> {
    classes: Vec<Members>,
    /// The way into an item that each field of the form stands for.
    ways: Vec<String>,
    /// What is known to be in a buffer, at a position.
    pub(super) known: FxHashMap<(NodeId, NodeId), (Class, Value<'a>)>,
    pub(super) stores: usize,
    pub first_active: Option<Place>,
}

#[derive(Clone, PartialEq)]
pub(in crate::lower) struct Members {
    /// An older class that it has been united with, or else itself.
    parent: Class,
    shape: Shape,
    is_overlay: bool,
    /// Whether its lists stand for matrices that are indexed by two numbers.
    has_rows: bool,
    /// Whether what only the host has of it came in through a `&mut`.
    is_incoming: bool,
}

impl Lists<'_> {
    pub fn root(&self, class: Class) -> Class {
        let parent = self.classes[class].parent;
        if parent == class { class } else { self.root(parent) }
    }

    fn members(&self, class: Class) -> &Members {
        &self.classes[self.root(class)]
    }

    pub fn shape(&self, class: Class) -> &Shape {
        &self.members(class).shape
    }

    /// To tell later whether any of the present classes has changed.
    pub fn snapshot(&self) -> Vec<Members> {
        self.classes.clone()
    }

    pub fn has_changed(&self, snapshot: &[Members]) -> bool {
        self.classes[..snapshot.len()] != *snapshot
    }

    pub fn has_stores(&self) -> bool {
        self.stores > 0
    }

    pub fn store_count(&self) -> usize {
        self.stores
    }

    pub fn forget_items(&mut self) {
        self.known.clear();
    }

    /// The same if there have been more than so many stores, which only some rows may have made.
    pub fn forget_stored(&mut self, stores: usize) {
        if self.stores > stores {
            self.forget_items();
        }
    }

    pub fn note_rows(&mut self, list: &super::List, is_row: bool) {
        if let super::Storage::Buffer { class, .. } = list.storage {
            let root = self.root(class);
            self.classes[root].has_rows |= is_row;
        }
    }

    pub fn has_rows(&self, list: &super::List) -> bool {
        matches!(list.storage, super::Storage::Buffer { class, .. } if self.members(class).has_rows)
    }

    pub(super) fn is_incoming(&self, class: Class) -> bool {
        self.members(class).is_incoming
    }

    pub(super) fn new_class(&mut self) -> Class {
        let parent = self.classes.len();
        self.classes.push(Members {
            parent,
            shape: Shape::Never,
            is_overlay: false,
            has_rows: false,
            is_incoming: false,
        });
        parent
    }
}

impl Lowerer<'_> {
    /// Makes room for items of this shape too.
    pub(super) fn widen(&mut self, class: Class, more: &Shape) {
        let old = self.lists.shape(class).clone();
        let joined = self.join_shapes(&old, more);
        let joined = self.settled(&old, joined);
        // Joining may have united it with a class of lists in its own items.
        let root = self.lists.root(class);
        let members = &mut self.lists.classes[root];
        (members.shape, members.is_incoming) = (joined, members.is_incoming || more.is_incoming());
    }

    /// `new`, less what it promises of the items that were stored with the shape `old`.
    fn settled(&mut self, old: &Shape, new: Shape) -> Shape {
        match (old, new) {
            (Shape::Hosted(hosted, _), _) if self.refusal_of(hosted).is_some() => old.clone(),
            (_, Shape::Hosted(hosted, _)) => Shape::Hosted(hosted, false),
            (Shape::Array(_), new @ Shape::List(_)) => {
                let message =
                    "the kernel cannot keep arrays and other lists in one list; make each a `Vec`";
                let refusal = self.is_shape_active(&new).then(|| self.refusal(message));
                Shape::Hosted(Hosted { refusal, ..Hosted::default() }, false)
            }
            (_, Shape::Array(items)) => {
                let before = |k: usize| {
                    if let Shape::Array(items) = old { items[k].clone() } else { Shape::Never }
                };
                Shape::Array(
                    items
                        .into_iter()
                        .enumerate()
                        .map(|(k, item)| self.settled(&before(k), item))
                        .collect(),
                )
            }
            (_, Shape::Record(head, fields)) => {
                let before = |name: &str| match old {
                    Shape::Record(_, fields) => {
                        fields.iter().find(|field| field.0 == name).map(|field| field.1.clone())
                    }
                    _ => None,
                };
                let settle = |(name, field): (String, Shape)| {
                    let field = self.settled(&before(&name).unwrap_or(Shape::Never), field);
                    (name, field)
                };
                Shape::Record(head, fields.into_iter().map(settle).collect())
            }
            (_, new) => new,
        }
    }

    /// Returns the class of both.
    pub(in crate::lower) fn unite(&mut self, a: Class, b: Class) -> Class {
        let (a, b) = (self.lists.root(a), self.lists.root(b));
        let (older, newer) = (a.min(b), a.max(b));
        if older != newer {
            let other = self.lists.classes[newer].clone();
            self.lists.classes[newer].parent = older;
            let members = &mut self.lists.classes[older];
            members.is_overlay |= other.is_overlay;
            members.has_rows |= other.has_rows;
            members.is_incoming |= other.is_incoming;
            self.widen(older, &other.shape);
            let (root, joined) = (self.lists.root(older), self.lists.shape(older).clone());
            self.lists.classes[root].shape = self.settled(&other.shape, joined);
        }
        self.lists.root(older)
    }

    /// Notes that an item which was never stored is the host's, of this shape.
    pub(in crate::lower) fn overlay(&mut self, class: Class, hosted: &Shape) {
        let root = self.lists.root(class);
        self.lists.classes[root].is_overlay = true;
        self.widen(class, hosted);
    }

    pub(in crate::lower) fn is_overlay(&self, shape: &Shape) -> bool {
        matches!(shape, Shape::List(ListShape { storage: Ok(class), .. }) if self.is_overlaid(*class))
    }

    pub(super) fn is_overlaid(&self, class: Class) -> bool {
        self.lists.members(class).is_overlay
    }

    /// The shape that an array or a list has once it is in a buffer, and its class.
    pub(in crate::lower) fn buffered(&mut self, shape: &Shape) -> (ListShape, Class) {
        let (item, container) = match shape {
            Shape::List(list @ ListShape { storage: Ok(class), .. }) => {
                return (list.clone(), *class);
            }
            Shape::List(list) => (list.item.clone(), list.container),
            _ => (Ty::Unknown, Container::Array(None)),
        };
        let class = self.lists.new_class();
        match shape {
            Shape::Array(items) => items.iter().for_each(|item| self.widen(class, item)),
            Shape::List(ListShape { storage: Err(given), .. }) => {
                let first = self.graph.integer(0);
                let first = self.given_item(given, &item, first);
                let first = self.storable(&first);
                let first = self.shape(&first);
                self.widen(class, &first);
            }
            _ => {}
        }
        (ListShape { storage: Ok(class), has_length: true, is_whole: true, item, container }, class)
    }

    /// The number of the field at the end of `way` in the items of a class.
    pub(super) fn field_at(&mut self, class: Class, way: &str, mut content: Content) -> usize {
        // Lanes need not agree on a flag, as they must on a whole number.
        if content.sort == Sort::Mask {
            content.sort = Sort::Number;
        }
        let (class, fields) = (self.lists.root(class), &mut self.form.fields);
        let mut known = fields.iter().zip(&self.lists.ways);
        known
            .position(|(field, own)| field.class == class && field.content == content && own == way)
            .unwrap_or_else(|| {
                fields.push(Field { class, content });
                self.lists.ways.push(way.to_owned());
                fields.len() - 1
            })
    }

    /// The ways of the flags that say whether a number of an item is held.
    pub(super) fn flags_of(&self, class: Class) -> Vec<String> {
        let is_own = |field: &Field| self.lists.root(field.class) == self.lists.root(class);
        let own = self
            .form
            .fields
            .iter()
            .zip(&self.lists.ways)
            .filter(|(field, way)| is_own(field) && way.ends_with('?'));
        own.map(|(_, way)| way.clone()).collect()
    }

    /// Gives each class its final number, and makes one field of all that stand for the same.
    pub(in crate::lower) fn finish_lists(&mut self) {
        let (lists, form) = (&self.lists, &mut self.form);
        let rooted = |content: &mut Content| {
            content.class =
                if content.sort == Sort::Buffer { lists.root(content.class) } else { 0 };
        };
        form.registers.iter_mut().for_each(|register| rooted(&mut register.content));
        form.classes = (0..lists.classes.len()).map(|class| lists.root(class)).collect();
        let (mut numbers, mut fields) = (FxHashMap::default(), Vec::new());
        let merged = std::mem::take(&mut form.fields).into_iter().zip(&lists.ways).map(
            |(Field { class, mut content }, way)| {
                rooted(&mut content);
                let class = lists.root(class);
                let number = *numbers
                    .entry((class, way, content.sort, content.class))
                    .or_insert_with(|| {
                        fields.push(Field { class, content });
                        fields.len() - 1
                    });
                fields[number].content.is_active |= content.is_active;
                number
            },
        );
        let merged: Vec<usize> = merged.collect();
        form.fields = fields;
        each_step_mut(&mut form.steps, &mut |step| match &mut step.action {
            Action::Load { field, .. } => *field = merged[*field],
            Action::Store { fields, .. } => {
                fields.iter_mut().for_each(|(field, _)| *field = merged[*field])
            }
            _ => {}
        });
    }
}
