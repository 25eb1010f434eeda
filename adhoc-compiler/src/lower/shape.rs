//! What several values of one type have in common: those of two branches, of the rounds of a loop,
//! or of the items of a list.

use std::rc::Rc;

use super::Lowerer;
use super::given::Given;
use super::hosted::Hosted;
use super::lists::Storage;
use super::place::{Place, Step};
use super::value::{Head, Kind, Value};
use crate::form::Class;
use crate::types::{Container, Integer, Ty};

/// Beyond this a shape is taken to nest without end.
const MAX_DEPTH: usize = 16;

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    Never,
    /// With no point. The flag says whether each value had one, or was a constant.
    Hosted(Hosted, bool),
    /// Whether it has derivatives.
    Number(bool),
    Literal,
    Partly(bool),
    Whole(Integer),
    Bool,
    Record(Head, Vec<(String, Shape)>),
    Array(Vec<Shape>),
    List(ListShape),
    /// A `&mut` to this place, but for its positions.
    Reference(Place),
}

#[derive(Clone, PartialEq)]
pub(super) struct ListShape {
    /// Its class, or else the argument that it is part of, but for the positions there.
    pub storage: Result<Class, Rc<Given>>,
    pub has_length: bool,
    /// Whether it starts where its buffer does.
    pub is_whole: bool,
    pub item: Ty,
    pub container: Container,
}

impl Shape {
    fn unreadable(hosted: &Hosted) -> Self {
        Self::Hosted(hosted.part(Ty::Unknown, None), false)
    }

    /// Whether some part of it came in through a `&mut`.
    pub fn is_incoming(&self) -> bool {
        match self {
            Self::Hosted(hosted, _) => hosted.is_incoming,
            Self::Record(_, fields) => fields.iter().any(|field| field.1.is_incoming()),
            Self::Array(items) => items.iter().any(Self::is_incoming),
            _ => false,
        }
    }

    /// The class of the buffer at the end of `way`, if that leads to one.
    pub fn class_at(&self, way: &str) -> Option<Class> {
        let part =
            way.strip_suffix('@')?.split('/').skip(1).try_fold(self, |shape, name| match shape {
                Self::Record(_, fields) => {
                    fields.iter().find(|field| field.0 == name).map(|field| &field.1)
                }
                Self::Array(items) => items.get(name.parse::<usize>().ok()?),
                _ => None,
            });
        match part? {
            Self::List(list) => list.storage.as_ref().ok().copied(),
            _ => None,
        }
    }

    /// The shape of a field that a record does not list.
    fn missing(head: &Head, name: &str) -> Self {
        match (head.kind, &head.rest) {
            (_, Some(rest)) => Self::Hosted(rest.part(Ty::Unknown, Some(name)), false),
            (Kind::Struct, None) => Self::Hosted(Hosted::default(), false),
            _ => Self::Never,
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn is_shape_active(&self, shape: &Shape) -> bool {
        self.shape_holds(shape, MAX_DEPTH)
    }

    fn shape_holds(&self, shape: &Shape, depth: usize) -> bool {
        match shape {
            Shape::Number(is_active) | Shape::Partly(is_active) => *is_active,
            Shape::Hosted(hosted, _) => self.refusal_of(hosted).is_some(),
            Shape::Record(_, fields) => {
                fields.iter().any(|(_, field)| self.shape_holds(field, depth))
            }
            Shape::Array(items) => items.iter().any(|item| self.shape_holds(item, depth)),
            Shape::List(ListShape { storage: Ok(class), .. }) => {
                depth > 0 && self.shape_holds(self.lists.shape(*class), depth - 1)
            }
            Shape::List(ListShape { storage: Err(given), .. }) => self.has_input(given),
            _ => false,
        }
    }

    /// A closure or an iterator has none, and is left to the host.
    pub(super) fn shape(&mut self, value: &Value<'a>) -> Shape {
        match value {
            Value::Never => Shape::Never,
            Value::Number(node) => Shape::Number(self.graph.is_active(*node)),
            Value::Literal(_) => Shape::Literal,
            Value::Partly { number, .. } => Shape::Partly(self.graph.is_active(*number)),
            Value::Whole(_, integer) => Shape::Whole(*integer),
            Value::Bool(_) => Shape::Bool,
            Value::Hosted(hosted) => Shape::Hosted(
                Hosted { point: None, named: None, ..(**hosted).clone() },
                hosted.is_readable(),
            ),
            Value::Record(record) => {
                let fields =
                    record.fields.iter().map(|(name, part)| (name.clone(), self.shape(part)));
                Shape::Record(record.head.clone(), fields.collect())
            }
            Value::Array(items) => {
                Shape::Array(items.iter().map(|item| self.shape(item)).collect())
            }
            Value::List(list) => Shape::List(ListShape {
                storage: match &list.storage {
                    Storage::Buffer { class, .. } => Ok(self.lists.root(*class)),
                    Storage::Given(given) => {
                        let mut given = (**given).clone();
                        given.positions.fill(self.graph.integer(0));
                        Err(Rc::new(given))
                    }
                },
                has_length: list.length.is_some(),
                is_whole: self.graph.as_integer(list.offset) == Some(0),
                item: list.item.clone(),
                container: list.container,
            }),
            Value::Reference(place) => {
                let (mut place, zero) = ((**place).clone(), self.graph.integer(0));
                place.steps.iter_mut().flat_map(Step::nodes).for_each(|node| *node = zero);
                Shape::Reference(place)
            }
            Value::Closure(_) | Value::Stream(_) | Value::Choice(..) => {
                self.unkept(std::slice::from_ref(value))
            }
        }
    }

    fn unkept(&mut self, values: &[Value<'a>]) -> Shape {
        let message = "the kernel cannot keep a closure, an iterator or a `&mut` that changes and has \
                       differentiated values; keep the numbers themselves, or an index";
        let hosted = self.opaque(values, Ty::Unknown, "kept", || message.to_owned());
        self.shape(&hosted)
    }

    /// The shape of a value that may have either.
    pub(super) fn join_shapes(&mut self, a: &Shape, b: &Shape) -> Shape {
        self.join_at(a, b, 0)
    }

    fn join_at(&mut self, a: &Shape, b: &Shape, depth: usize) -> Shape {
        use Shape::{
            Array, Bool, Hosted, List, Literal, Never, Number, Partly, Record, Reference, Whole,
        };
        let is_unit = |shape: &Shape| matches!(shape, Record(head, fields) if head.kind == Kind::Tuple && fields.is_empty());
        match (a, b) {
            _ if depth > MAX_DEPTH => self.conflict(a, b, "the values here nest without end; keep them side by side in one `Vec`"),
            (Never, shape) | (shape, Never) => shape.clone(),
            // Both have one type, so the side without a value ended in a call that diverges.
            (unit, shape) | (shape, unit) if is_unit(unit) => shape.clone(),
            (Hosted(x, x_reads), Hosted(y, y_reads)) => Hosted(joined(x, y), *x_reads && *y_reads),
            (Hosted(hosted, is_readable), other) | (other, Hosted(hosted, is_readable)) => {
                self.join_hosted(hosted, *is_readable, other, depth)
            }
            (Literal, Literal) => Literal,
            (Literal, number @ (Number(_) | Partly(_))) | (number @ (Number(_) | Partly(_)), Literal) => number.clone(),
            (Number(x), Number(y)) => Number(*x || *y),
            (Number(x) | Partly(x), Number(y) | Partly(y)) => Partly(*x || *y),
            (Whole(x), Whole(y)) => Whole(x.or(*y)),
            (Bool, Bool) => Bool,
            (Record(x, xs), Record(y, ys)) if are_alike(x, y) => {
                let get = |head: &Head, fields: &[(String, Shape)], name: &str| {
                    let listed = fields.iter().find(|field| field.0 == name);
                    listed.map_or_else(|| Shape::missing(head, name), |field| field.1.clone())
                };
                let more = ys.iter().filter(|(name, _)| xs.iter().all(|known| known.0 != *name));
                let fields = xs.iter().chain(more).map(|(name, _)| (name.clone(), self.join_at(&get(x, xs, name), &get(y, ys, name), depth + 1)));
                let rest = match (&x.rest, &y.rest) {
                    (Some(x), Some(y)) => Some(Rc::new(joined(x, y))),
                    (x, y) => x.clone().or(y.clone()),
                };
                Record(Head { kind: x.kind, ty: better(&x.ty, &y.ty), rest }, fields.collect())
            }
            (Array(xs), Array(ys)) if xs.len() == ys.len() => {
                Array(xs.iter().zip(ys).map(|(x, y)| self.join_at(x, y, depth + 1)).collect())
            }
            (List(ListShape { storage: Err(x), is_whole, .. }), List(list @ ListShape { storage: Err(y), .. })) if x == y => {
                List(ListShape { is_whole: *is_whole && list.is_whole, ..list.clone() })
            }
            (Array(_) | List(_), Array(_) | List(_)) => {
                let ((x, x_class), (y, y_class)) = (self.buffered(a), self.buffered(b));
                List(ListShape {
                    storage: Ok(self.unite(x_class, y_class)),
                    has_length: x.has_length && y.has_length,
                    is_whole: x.is_whole && y.is_whole,
                    item: better(&x.item, &y.item),
                    container: if x.container == y.container || matches!(b, Array(_)) { x.container } else { y.container },
                })
            }
            (Reference(x), Reference(y)) if x == y => a.clone(),
            _ => self.conflict(
                a,
                b,
                "the kernel cannot choose between these: one holds a differentiated value, and they \
                 differ in form; choose between the numbers in them, or exchange those with `mem::swap`",
            ),
        }
    }

    fn join_hosted(
        &mut self,
        hosted: &Hosted,
        is_readable: bool,
        other: &Shape,
        depth: usize,
    ) -> Shape {
        let (is_refused, unreadable) =
            (self.refusal_of(hosted).is_some(), Shape::unreadable(hosted));
        match other {
            Shape::Number(_) | Shape::Literal | Shape::Partly(_) if is_refused => {
                if matches!(other, Shape::Partly(_)) { Shape::Partly(true) } else { Shape::Number(true) }
            }
            Shape::Number(_) | Shape::Whole(_) | Shape::Bool if is_readable => other.clone(),
            Shape::Number(true) => Shape::Partly(true),
            Shape::Partly(_) => other.clone(),
            Shape::Number(false) => Shape::Hosted(Hosted { ty: Ty::F64, ..hosted.clone() }, false),
            Shape::Literal | Shape::Whole(_) | Shape::Bool => Shape::Hosted(hosted.clone(), false),
            Shape::Record(head, fields) => {
                let fields = fields.iter().map(|(name, field)| (name.clone(), self.join_at(&unreadable, field, depth + 1)));
                let own = Hosted { ty: Ty::Unknown, ..hosted.clone() };
                let rest = head.rest.as_ref().map_or(own.clone(), |rest| joined(rest, &own));
                let fields = fields.collect();
// Behind a `dyn`, the other may be of another type.
let traits = self.library.declarations.traits_of(&head.ty);
let is_one_type = traits.is_empty() || head.kind != Kind::Struct || *hosted.ty.peeled() == head.ty;
let ty = if is_one_type { head.ty.clone() } else { Ty::Parameter(String::new(), traits) };
Shape::Record(Head { rest: Some(Rc::new(rest)), ty, kind: head.kind }, fields)
            }
            Shape::Array(items) if matches!(hosted.ty.peeled(), Ty::List(_, Container::Array(_))) => {
                Shape::Array(items.iter().map(|item| self.join_at(&unreadable, item, depth + 1)).collect())
            }
            Shape::Array(_) | Shape::List(_) if self.is_shape_active(other) || self.is_overlay(other) => {
                let (list, class) = self.buffered(other);
                self.overlay(class, &unreadable);
                Shape::List(ListShape { has_length: false, ..list })
            }
            Shape::Array(_) | Shape::List(_) => {
                let ty = if let Shape::List(list) = other { list.item.clone().listed(list.container) } else { Ty::Unknown };
                Shape::Hosted(Hosted { ty: hosted.ty.clone().or(ty), ..hosted.clone() }, false)
            }
            _ => self.conflict(&Shape::Hosted(hosted.clone(), false), other, "the kernel cannot tell what this `&mut` refers to; keep an index, or the number itself"),
        }
    }

    /// Leaves both to the host.
    fn conflict(&mut self, a: &Shape, b: &Shape, message: &str) -> Shape {
        fn places(shape: &Shape, found: &mut Vec<Place>) {
            match shape {
                Shape::Reference(place) => found.push(place.clone()),
                Shape::Record(_, fields) => {
                    fields.iter().for_each(|(_, field)| places(field, found))
                }
                Shape::Array(items) => items.iter().for_each(|item| places(item, found)),
                _ => {}
            }
        }
        let mut lent: Vec<Place> = Vec::new();
        [a, b].into_iter().for_each(|shape| places(shape, &mut lent));
        let mut operands: Vec<Value<'a>> =
            lent.into_iter().map(|place| Value::Reference(Rc::new(place))).collect();
        for shape in [a, b] {
            match shape {
                Shape::Hosted(hosted, _) => operands.push(hosted.clone().value()),
                _ if self.is_shape_active(shape) => operands.push(self.refused(message)),
                _ => {}
            }
        }
        let hosted = self.opaque(&operands, Ty::Unknown, "kept", || message.to_owned());
        self.shape(&hosted)
    }
}

/// Whether two records may be of one type.
pub(super) fn are_alike(a: &Head, b: &Head) -> bool {
    let is_optional = |ty: &Ty| matches!(ty, Ty::Optional(_) | Ty::Fallible(_));
    let differ = matches!(
        (&a.ty, &b.ty),
        (Ty::Named { id: Some(_), .. }, Ty::Named { .. })
            | (Ty::Named { .. }, Ty::Named { id: Some(_), .. })
    ) && !a.ty.admits(&b.ty, &mut Default::default());
    let is_open = |head: &Head| head.rest.is_some() && head.ty == Ty::Unknown;
    (a.kind == b.kind || is_open(a) || is_open(b)) && (is_optional(&a.ty) || !differ)
}

/// The more telling of two descriptions of one type.
fn better(a: &Ty, b: &Ty) -> Ty {
    // A trait object may be either.
    if let Some(object) =
        [a, b].into_iter().find(|ty| matches!(ty, Ty::Parameter(name, _) if name.is_empty()))
    {
        return object.clone();
    }
    let is_vague = |ty: &Ty| ty.any(&|part| matches!(part, Ty::Unknown | Ty::Literal));
    if is_vague(a) && !is_vague(b) { b.clone() } else { a.clone().or(b.clone()) }
}

pub(super) fn joined(a: &Hosted, b: &Hosted) -> Hosted {
    let mut origins = [&a.origins[..], &b.origins].concat();
    origins.sort_unstable();
    origins.dedup();
    let are_one =
        a.ty.admits(&b.ty, &mut Default::default()) || b.ty.admits(&a.ty, &mut Default::default());
    Hosted {
        ty: if are_one {
            a.ty.clone().or(b.ty.clone())
        } else {
            Ty::Parameter(String::new(), Vec::new())
        },
        refusal: a.refusal.or(b.refusal),
        origins,
        is_incoming: a.is_incoming || b.is_incoming,
        ..Hosted::default()
    }
}
