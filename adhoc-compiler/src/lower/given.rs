//! The arguments, as far as declared types show what is in them.

use std::rc::Rc;

use super::hosted::Hosted;
use super::lists::{List, Storage};
use super::value::{Head, Kind, Record, Value};
use super::variants::{SOME, TAG, case_name};
use super::{CellFacts, Lowerer, place};
use crate::catalogue::ItemId;
use crate::form::{Read, What};
use crate::graph::{Comparison, Node, NodeId, Sort, Source};
use crate::types::{Access, Container, Integer, Step, Ty};

/// The longest array whose items are followed one by one.
pub(super) const MAX_LENGTH: usize = 5000;

/// A part of an argument.
#[derive(Clone, PartialEq)]
pub(super) struct Given {
    access: Access,
    /// One for each list on the way there.
    pub positions: Vec<NodeId>,
    /// The structs and enums on the way there.
    owners: Vec<ItemId>,
    origin: String,
}

impl Given {
    fn then(&self, step: Step) -> Self {
        let origin = match &step {
            Step::Field { name, .. } => format!("{}{name}.", self.origin),
            _ => self.origin.clone(),
        };
        Self { access: self.access.then(step), origin, ..self.clone() }
    }
}

impl<'a> Lowerer<'a> {
    /// The value of each parameter of the annotated function. Each `&mut` has one of the first cells.
    pub(super) fn arguments(&mut self) -> Vec<Value<'a>> {
        let parameters = self.request.parameters.iter().enumerate();
        let argument = |(position, parameter): (usize, &crate::request::Parameter)| {
            let origin = format!("parameter {position}.");
            let whole = Given {
                access: Access::of(position),
                positions: Vec::new(),
                owners: Vec::new(),
                origin,
            };
            match &parameter.meaning {
                _ if parameter.is_float => {
                    Value::Number(self.graph.source(Source::Parameter(position)))
                }
                Ty::Reference(inner, true) => {
                    let value = self.given(&whole, inner);
                    Value::Reference(Rc::new(place::Place::of(
                        self.new_cell(value, CellFacts::default()),
                    )))
                }
                ty => self.given(&whole, ty),
            }
        };
        parameters.map(argument).collect()
    }

    pub(super) fn has_input(&self, given: &Given) -> bool {
        self.request.inputs.iter().any(|input| given.access.contains(&input.access))
    }

    /// Whether the program can read it while it runs: the host may move or change the others.
    fn is_shared(&self, given: &Given) -> bool {
        matches!(self.request.parameters[given.access.parameter].meaning, Ty::Reference(_, false))
    }

    fn is_incoming(&self, given: &Given) -> bool {
        matches!(self.request.parameters[given.access.parameter].meaning, Ty::Reference(_, true))
    }

    fn unseen(&self, given: &Given, ty: &Ty) -> Hosted {
        let is_copied = given.access.steps.is_empty()
            && !matches!(ty, Ty::Reference(..))
            && !self.is_incoming(given)
            && !self.library.declarations.has_cells(ty)
            && matches!(ty, Ty::Named { .. });
        let origins = if is_copied { Vec::new() } else { vec![given.origin.clone()] };
        Hosted {
            ty: ty.clone(),
            origins,
            is_incoming: self.is_incoming(given),
            ..Hosted::default()
        }
    }

    fn given(&mut self, given: &Given, ty: &Ty) -> Value<'a> {
        let declarations = self.library.declarations;
        let is_input = |input: &crate::request::Input| {
            input.access.steps.len() == given.access.steps.len()
                && given.access.contains(&input.access)
        };
        if let Some(number) = self.request.inputs.iter().position(is_input) {
            return Value::Number(self.input(given, number));
        }
        let has_input = self.has_input(given);
        let is_readable =
            given.access.is_readable() && (given.positions.is_empty() || self.is_shared(given));
        let is_lent = ty.any(&|part| matches!(part, Ty::Reference(_, true)))
            && !matches!(ty.peeled(), Ty::Named { .. });
        match ty.peeled() {
            _ if !has_input && (!is_readable || is_lent) => self.unseen(given, ty).value(),
            Ty::F64 => {
                let number = self.read(given, What::Number);
                if self.is_incoming(given) {
                    self.incoming.insert(number);
                }
                Value::Number(number)
            }
            Ty::Whole(integer) if integer.bits < 128 => {
                Value::Whole(self.read(given, What::Whole), *integer)
            }
            Ty::Bool => {
                let (flag, set) = (self.read(given, What::Whole), self.graph.integer(1));
                Value::Bool(self.graph.compare(Comparison::Equals, flag, set))
            }
            Ty::List(item, container) => self.given_list(given, item, *container),
            Ty::Optional(inner) if has_input || declarations.is_reflected(inner) => {
                let tag = if is_readable {
                    Value::Whole(self.read(given, What::IsSome), Integer::default())
                } else {
                    Hosted::of(Ty::Unknown)
                };
                let payload = Value::tuple(vec![self.given(&given.then(Step::Present), inner)]);
                Value::record(
                    Kind::Enum,
                    ty.peeled().clone(),
                    vec![(TAG.into(), tag), (case_name(SOME), payload)],
                )
            }
            Ty::Tuple(parts) => {
                let part = |(k, part): (usize, &Ty)| {
                    self.given(&given.then(declarations.field_step(ty, 0, &k.to_string())), part)
                };
                Value::tuple(parts.iter().enumerate().map(part).collect())
            }
            Ty::Named { id: Some(id), .. }
                if let Some(adt) = declarations.adt(ty)
                    && !adt.is_packed
                    && (has_input || !given.owners.contains(id)) =>
            {
                let inside =
                    Given { owners: [&given.owners[..], &[*id]].concat(), ..given.clone() };
                let variants = adt.variants.iter().enumerate().map(|(position, variant)| {
                    let case = if adt.is_enum {
                        inside.then(Step::Case(position))
                    } else {
                        inside.clone()
                    };
                    let fields = variant.fields.iter().map(|field| {
                        let part = case.then(declarations.field_step(ty, position, &field.name));
                        (
                            field.name.clone(),
                            self.given(&part, &declarations.field_type(ty, adt, field)),
                        )
                    });
                    fields.collect()
                });
                let mut variants: Vec<Vec<(String, Value<'a>)>> = variants.collect();
                if !adt.is_enum {
                    return Value::record(Kind::Struct, ty.peeled().clone(), variants.remove(0));
                }
                let tag = (
                    TAG.to_owned(),
                    Value::Whole(self.read(given, What::Variant), Integer::default()),
                );
                let cases = (0..).zip(variants).map(|(k, fields)| {
                    (case_name(k), Value::record(Kind::Struct, Ty::Unknown, fields))
                });
                Value::record(
                    Kind::Enum,
                    ty.peeled().clone(),
                    [tag].into_iter().chain(cases).collect(),
                )
            }
            _ if has_input => self.undeclared(given, ty),
            _ => self.unseen(given, ty).value(),
        }
    }

    /// A struct with no attribute, of which only the inputs are known.
    fn undeclared(&mut self, given: &Given, ty: &Ty) -> Value<'a> {
        let head = Head {
            kind: Kind::Struct,
            ty: ty.peeled().clone(),
            rest: Some(Rc::new(self.unseen(given, ty.peeled()))),
        };
        let mut record = Record { head, fields: Vec::new() };
        for input in self.request.inputs.iter().filter(|input| given.access.contains(&input.access))
        {
            if let Some(step @ Step::Field { name, .. }) =
                input.access.steps.get(given.access.steps.len())
                && record.get(name).is_none()
            {
                let part = self.library.declarations.part(ty, None, name);
                record.set(name, self.given(&given.then(step.clone()), &part));
            }
        }
        if ty.is_complex() {
            for name in ["re", "im"]
                .into_iter()
                .filter(|name| record.get(name).is_none())
                .collect::<Vec<&str>>()
            {
                let step = self.library.declarations.field_step(ty, 0, name);
                record.set(name, self.given(&given.then(step), &Ty::F64));
            }
        }
        Value::Record(Rc::new(record))
    }

    fn given_list(&mut self, given: &Given, item: &Ty, container: Container) -> Value<'a> {
        let (has_input, is_shared) = (self.has_input(given), self.is_shared(given));
        let each = given.access.then(Step::Each);
        let length = match container {
            Container::Array(Some(length)) if length <= MAX_LENGTH && (has_input || !is_shared) => {
                return Value::array(
                    (0..length).map(|k| self.given(&given.then(Step::At(k)), item)).collect(),
                );
            }
            Container::Array(Some(length)) if is_shared => self.graph.integer(length as i64),
            _ if let Some(input) =
                self.request.inputs.iter().position(|input| each.contains(&input.access)) =>
            {
                self.graph.source(Source::Length(input))
            }
            _ if is_shared => self.read(given, What::Length),
            _ => return self.unseen(given, &item.clone().listed(container)).value(),
        };
        let storage = Storage::Given(Rc::new(given.clone()));
        Value::List(Rc::new(List {
            storage,
            offset: self.graph.integer(0),
            length: Some(length),
            item: item.clone(),
            container,
        }))
    }

    /// The item at `position` of a list among the arguments.
    pub(super) fn given_item(&mut self, list: &Given, item: &Ty, position: NodeId) -> Value<'a> {
        match self.graph.as_integer(position).filter(|_| !self.has_input(list)).map(usize::try_from)
        {
            Some(Ok(position)) => self.given(&list.then(Step::At(position)), item),
            _ => {
                let mut each = list.then(Step::Each);
                each.positions.push(position);
                self.given(&each, item)
            }
        }
    }

    fn input(&mut self, given: &Given, number: usize) -> NodeId {
        let Some(&position) = given.positions.first() else {
            return self.graph.source(self.request.inputs[number].source(number));
        };
        self.budget.active_steps += 1;
        self.graph.leaf(Node::Item(number, position), Sort::Number, true)
    }

    fn read(&mut self, given: &Given, what: What) -> NodeId {
        let (read, reads) = (Read { access: given.access.clone(), what }, &mut self.reads);
        let number = *self.read_numbers.entry(read.clone()).or_insert_with(|| {
            reads.push(read);
            reads.len() - 1
        });
        let sort = if what == What::Number { Sort::Number } else { Sort::Whole };
        match given
            .positions
            .iter()
            .copied()
            .reduce(|outer, inner| self.graph.insert(Node::Pair(outer, inner)))
        {
            Some(positions) => self.graph.leaf(Node::Read(number, positions), sort, false),
            None => {
                let slot = self.graph.source(Source::Given(number));
                self.of_sort(slot, sort)
            }
        }
    }
}
