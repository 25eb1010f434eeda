//! Taking a value apart into the nodes of a shape, putting it together again, and so choosing
//! between two.

use std::rc::Rc;

use super::Lowerer;
use super::hosted::Hosted;
use super::lists::{List, Storage};
use super::place::Step;
use super::shape::{ListShape, Shape, are_alike};
use super::value::{Kind, Record, Value};
use crate::form::Content;
use crate::graph::{NodeId, Sort, Source};

/// The nodes of a value, each under the way to it. A part that has no value has none.
pub(super) type Leaves = Vec<(String, NodeId)>;

/// Gives the node at the end of a way.
pub(super) type Supply<'s, 'a> = &'s mut dyn FnMut(&mut Lowerer<'a>, &str, Content) -> NodeId;

pub(super) fn leaf(leaves: &Leaves, way: &str) -> Option<NodeId> {
    leaves.iter().find(|leaf| leaf.0 == way).map(|leaf| leaf.1)
}

impl<'a> Lowerer<'a> {
    /// `a` in the rows where `mask` holds, and `b` in the others.
    pub(super) fn merge(&mut self, mask: NodeId, a: &Value<'a>, b: &Value<'a>) -> Value<'a> {
        let is_object = |value: &Value<'a>| match value {
            Value::Record(record) => record.head.kind == Kind::Struct,
            _ => matches!(value, Value::Closure(_) | Value::Choice(..)),
        };
        match (a, b) {
            _ if a == b => a.clone(),
            (Value::Never, value) | (value, Value::Never) => value.clone(),
            (unit, value) | (value, unit) if unit.is_unit() => value.clone(),
            (Value::Array(xs), Value::Array(ys)) if xs.len() == ys.len() => Value::array(
                xs.iter().zip(ys.iter()).map(|(x, y)| self.merge(mask, x, y)).collect(),
            ),
            (Value::Record(x), Value::Record(y)) if are_alike(&x.head, &y.head) => {
                let heads = [x, y].map(|record| Shape::Record(record.head.clone(), Vec::new()));
                let Shape::Record(head, _) = self.join_shapes(&heads[0], &heads[1]) else {
                    return Value::Never;
                };
                let more = y.fields.iter().filter(|(name, _)| x.get(name).is_none());
                let fields = x.fields.iter().chain(more).map(|(name, _)| {
                    let [x, y] = [a, b].map(|whole| self.field(whole, name));
                    (name.clone(), self.merge(mask, &x, &y))
                });
                Value::Record(Rc::new(Record { head, fields: fields.collect() }))
            }
            _ if is_object(a) && is_object(b) => {
                Value::Choice(mask, Rc::new([a.clone(), b.clone()]))
            }
            _ => {
                let [x, y] = [a, b].map(|side| self.shape(side));
                let shape = self.join_shapes(&x, &y);
                let [x, y] = [a, b].map(|side| self.pack(side, &shape));
                self.unpack(
                    &shape,
                    &mut |this, way, content| match (leaf(&x, way), leaf(&y, way)) {
                        (Some(x), Some(y)) => this.graph.select(mask, x, y),
                        (x, y) => x.or(y).unwrap_or_else(|| this.blank(content)),
                    },
                )
            }
        }
    }

    /// What a register or a field holds until it is set.
    pub(super) fn blank(&mut self, content: Content) -> NodeId {
        match content.sort {
            Sort::Number => self.graph.constant(0.0),
            Sort::Whole => self.graph.integer(0),
            Sort::Mask => self.graph.truth(false),
            Sort::Buffer => self.graph.source(Source::Empty(content.class)),
        }
    }

    /// `shape` should cover that of `value`.
    pub(super) fn pack(&mut self, value: &Value<'a>, shape: &Shape) -> Leaves {
        let mut leaves = Leaves::new();
        self.pack_into(value, shape, "", &mut leaves);
        leaves
    }

    fn pack_into(&mut self, value: &Value<'a>, shape: &Shape, way: &str, leaves: &mut Leaves) {
        let mut put = |suffix: &str, node: NodeId| leaves.push((format!("{way}{suffix}"), node));
        match (shape, value) {
            _ if *value == Value::Never || value.is_unit() => {}
            (Shape::Never | Shape::Hosted(..), _) => {}
            (Shape::Number(_) | Shape::Literal, _) => put("", self.number(value)),
            (Shape::Whole(_), _) => put("", self.whole(value)),
            (Shape::Bool, _) => put("", self.mask(value)),
            // The flag says that it is held, since a new item is all zeros.
            (Shape::Partly(_), &Value::Partly { hosted, number }) => {
                put("?", self.graph.not(hosted));
                put("", number);
            }
            (Shape::Partly(_), Value::Hosted(hosted))
                if !hosted.is_readable() && self.refusal_of(hosted).is_none() =>
            {
                put("?", self.graph.truth(false));
            }
            (Shape::Partly(_), _) => {
                put("?", self.graph.truth(true));
                put("", self.number(value));
            }
            (Shape::Record(_, fields), _) => {
                for (name, field) in fields {
                    let part = self.field(value, name);
                    self.pack_into(&part, field, &format!("{way}/{name}"), leaves);
                }
            }
            (Shape::Array(items), _) => {
                for (position, item) in items.iter().enumerate() {
                    let part = match value {
                        Value::Array(parts) => parts.get(position).cloned().unwrap_or(Value::Never),
                        Value::Hosted(hosted) => hosted.part(Default::default(), None).value(),
                        _ => Value::Never,
                    };
                    self.pack_into(&part, item, &format!("{way}/{position}"), leaves);
                }
            }
            (Shape::List(shape), _) => {
                let Some(list) = self.conformed(value, shape) else { return };
                match &list.storage {
                    Storage::Buffer { handle, .. } => put("@", *handle),
                    Storage::Given(given) => given
                        .positions
                        .iter()
                        .enumerate()
                        .for_each(|(k, &position)| put(&format!("@{k}"), position)),
                }
                put("+", list.offset);
                list.length.into_iter().for_each(|length| put("#", length));
            }
            (Shape::Reference(_), Value::Reference(place)) => {
                let mut steps = place.steps.clone();
                steps
                    .iter_mut()
                    .flat_map(Step::nodes)
                    .enumerate()
                    .for_each(|(k, node)| put(&format!("@{k}"), *node));
            }
            (Shape::Reference(_), _) => {}
        }
    }

    pub(super) fn unpack(&mut self, shape: &Shape, supply: Supply<'_, 'a>) -> Value<'a> {
        self.unpack_at(shape, "", supply)
    }

    fn unpack_at(&mut self, shape: &Shape, way: &str, supply: Supply<'_, 'a>) -> Value<'a> {
        let plain = |sort: Sort| Content { sort, class: 0, is_active: false };
        let number = |is_active: bool| Content { is_active, ..plain(Sort::Number) };
        let mut get = |this: &mut Self, suffix: &str, content: Content| {
            supply(this, &format!("{way}{suffix}"), content)
        };
        match shape {
            Shape::Never => Value::Never,
            Shape::Hosted(hosted, _) => Hosted::value(hosted.clone()),
            Shape::Number(is_active) => Value::Number(get(self, "", number(*is_active))),
            Shape::Literal => Value::Literal(get(self, "", number(false))),
            Shape::Whole(integer) => Value::Whole(get(self, "", plain(Sort::Whole)), *integer),
            Shape::Bool => Value::Bool(get(self, "", plain(Sort::Mask))),
            Shape::Partly(is_active) => {
                let (is_held, number) =
                    (get(self, "?", plain(Sort::Mask)), get(self, "", number(*is_active)));
                match self.graph.as_truth(is_held) {
                    Some(true) => Value::Number(number),
                    _ => Value::Partly { hosted: self.graph.not(is_held), number },
                }
            }
            Shape::Record(head, fields) => {
                let fields = fields.iter().map(|(name, field)| {
                    (name.clone(), self.unpack_at(field, &format!("{way}/{name}"), supply))
                });
                Value::Record(Rc::new(Record { head: head.clone(), fields: fields.collect() }))
            }
            Shape::Array(items) => {
                let items = items
                    .iter()
                    .enumerate()
                    .map(|(k, item)| self.unpack_at(item, &format!("{way}/{k}"), supply));
                Value::array(items.collect())
            }
            Shape::List(ListShape { storage, has_length, is_whole, item, container }) => {
                let storage = match storage {
                    Ok(class) => Storage::Buffer {
                        class: *class,
                        handle: get(self, "@", Content { class: *class, ..plain(Sort::Buffer) }),
                    },
                    Err(given) => {
                        let mut given = (**given).clone();
                        given.positions = (0..given.positions.len())
                            .map(|k| get(self, &format!("@{k}"), plain(Sort::Whole)))
                            .collect();
                        Storage::Given(Rc::new(given))
                    }
                };
                let offset = if *is_whole {
                    self.graph.integer(0)
                } else {
                    get(self, "+", plain(Sort::Whole))
                };
                let length = has_length.then(|| get(self, "#", plain(Sort::Whole)));
                Value::List(Rc::new(List {
                    storage,
                    offset,
                    length,
                    item: item.clone(),
                    container: *container,
                }))
            }
            Shape::Reference(place) => {
                let mut place = place.clone();
                for (k, node) in place.steps.iter_mut().flat_map(Step::nodes).enumerate() {
                    *node = get(self, &format!("@{k}"), plain(Sort::Whole));
                }
                Value::Reference(Rc::new(place))
            }
        }
    }
}
