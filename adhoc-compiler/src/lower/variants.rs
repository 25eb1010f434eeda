//! Enums: a tag, and a record for each variant. An `Option` and a `Result` are one kind of them.

use std::rc::Rc;

use syn::{Expr, ExprTry, Path};

use super::Lowerer;
use super::control::Kind as Exit;
use super::hosted::Hosted;
use super::library::Models;
use super::value::{Head, Kind, Record, Value};
use crate::form::Doubt;
use crate::graph::{Comparison, NodeId};
use crate::syntax::{Role, segments};
use crate::types::{Integer, Ty};

/// The name of the field with the tag, which no real struct has.
pub(super) const TAG: &str = "the tag";

/// The tags of `Some` and `Ok`, and of `None` and `Err`.
pub(super) const SOME: i64 = 1;
pub(super) const NONE: i64 = 0;

/// The name of the field with the variant that has this tag.
pub(super) fn case_name(tag: i64) -> String {
    format!("case {tag}")
}

/// An `Ordering` is lowered as a whole number.
pub(super) fn ordering(path: &Path) -> Option<i64> {
    match &segments(path).iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        [.., "Ordering", "Less"] => Some(-1),
        [.., "Ordering", "Equal"] => Some(0),
        [.., "Ordering", "Greater"] => Some(1),
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    /// The tag of the variant `name`. That of an enum with no attribute is taken from its name, if
    /// that `is_qualified` and so is no alias.
    pub(super) fn case_of(&mut self, ty: &Ty, name: &str, is_qualified: bool) -> Option<i64> {
        match (ty, self.library.declarations.adt(ty)) {
            (Ty::Optional(_) | Ty::Fallible(_), _) => match name {
                "Some" | "Ok" => Some(SOME),
                "None" | "Err" => Some(NONE),
                _ => None,
            },
            (_, Some(adt)) => {
                adt.variants.iter().position(|variant| variant.name == name).map(|k| k as i64)
            }
            _ if !is_qualified || !name.contains(char::is_lowercase) => None,
            _ => Some(self.symbols.iter().position(|known| known == name).unwrap_or_else(|| {
                self.symbols.push(name.to_owned());
                self.symbols.len() - 1
            }) as i64),
        }
    }

    pub(super) fn variant(
        &mut self,
        ty: Ty,
        tag: i64,
        fields: Vec<(String, Value<'a>)>,
    ) -> Value<'a> {
        let kind = if fields.first().is_some_and(|field| field.0 == "0") {
            Kind::Tuple
        } else {
            Kind::Struct
        };
        let (case, tag) =
            (case_name(tag), Value::Whole(self.graph.integer(tag), Integer::default()));
        Value::record(
            Kind::Enum,
            ty,
            vec![(TAG.to_owned(), tag), (case, Value::record(kind, Ty::Unknown, fields))],
        )
    }

    pub(super) fn some(&mut self, value: Value<'a>) -> Value<'a> {
        self.variant(value.ty().optional(), SOME, vec![("0".to_owned(), value)])
    }

    pub(super) fn none(&mut self) -> Value<'a> {
        let tag = Value::Whole(self.graph.integer(NONE), Integer::default());
        Value::record(Kind::Enum, Ty::Unknown.optional(), vec![(TAG.to_owned(), tag)])
    }

    /// A `Result` with `value`, of which only the host knows whether it is `Ok`.
    pub(super) fn perhaps(&mut self, value: Value<'a>) -> Value<'a> {
        self.effect();
        let head = Head {
            kind: Kind::Enum,
            ty: Ty::Fallible(Box::new(value.ty())),
            rest: Some(Rc::default()),
        };
        let fields = vec![
            (TAG.to_owned(), Hosted::of(Ty::Unknown)),
            (case_name(SOME), Value::tuple(vec![value])),
        ];
        Value::Record(Rc::new(Record { head, fields }))
    }

    /// `None` if only the host has it.
    pub(super) fn tag(&mut self, value: &Value<'a>) -> Option<NodeId> {
        let Value::Record(record) = value else { return None };
        let Value::Whole(tag, _) = record.get(TAG)? else { return None };
        if record.head.ty.foreign_name().is_some() {
            self.doubt(Doubt::First);
        }
        Some(*tag)
    }

    /// Whether an `Option` or a `Result` has a value. `None` if only the host knows.
    pub(super) fn is_some(&mut self, value: &Value<'a>) -> Option<NodeId> {
        let tag = match self.referent(value) {
            Value::Never => return Some(self.graph.truth(true)),
            number if number.is_float() => return Some(self.graph.truth(true)),
            value => self.tag(&value)?,
        };
        let some = self.graph.integer(SOME);
        Some(self.graph.compare(Comparison::Equals, tag, some))
    }

    pub(super) fn question_mark(&mut self, expr: &'a Expr, question: &'a ExprTry) -> Value<'a> {
        let value = self.expr(&question.expr);
        let is_some = match (self.is_some(&value), self.point(expr, Role::Control)) {
            (Some(mask), Some(point)) if self.graph.is_dynamic(mask) => self.either(mask, point),
            (Some(mask), _) => mask,
            (None, point) => self.mask(&Hosted { point, ..Hosted::default() }.value()),
        };
        let fail = |this: &mut Self| {
            // The error may be converted on its way.
            let error = this.field(&value, &case_name(NONE));
            let error = if this.is_active(&error) {
                this.refused(
                    "the kernel cannot follow a number in an error through `?`; use `match`",
                )
            } else {
                Hosted::of(Ty::Unknown)
            };
            let failed = this.variant(Ty::Unknown.optional(), NONE, vec![("0".to_owned(), error)]);
            this.exit_to(Exit::Function, None, failed)
        };
        self.branch(is_some, |_| Value::unit(), fail);
        self.payload(&value)
    }

    /// `None` if it is no method of `Option` or `Result` that is followed. `written` is the receiver.
    pub(super) fn optional_method(
        &mut self,
        name: &str,
        written: Option<&'a Expr>,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (option, arguments) = (self.referent(&operands[0]), &operands[1..]);
        match (name, &operands[0]) {
            ("unwrap" | "expect", _) => {
                match self.is_some(&option) {
                    Some(is_some) => self.require(is_some),
                    None => self.effect(),
                }
                return Some(self.payload(&option));
            }
            ("unwrap_or_default", _) => {
                let ty = self.payload(&option).ty();
                let default = self.default_of(&ty)?;
                return self.optional_method("unwrap_or", written, &[option, default]);
            }
            ("as_ref" | "as_deref", _) => return Some(option),
            ("copied" | "cloned", _) => {
                let mut read = |part: &Value<'a>| part.map_parts(|inner| self.referent(inner));
                let option = option.map_parts(&mut read);
                return Some(self.cloned(&option));
            }
            ("as_mut", Value::Reference(place)) if let Value::Record(record) = &option => {
                let (mut record, case) = ((**record).clone(), case_name(SOME));
                record.set(
                    &case,
                    Value::tuple(vec![Value::Reference(Rc::new(place.field(&case).field("0")))]),
                );
                return Some(Value::Record(Rc::new(record)));
            }
            ("take", Value::Reference(place)) if option.is_enum() => {
                let none = self.none();
                self.store(place, none);
                return Some(option);
            }
            // They change only the error, which is seldom a number.
            ("map_err" | "context" | "with_context" | "inspect_err", _) if option.is_enum() => {
                let error = [self.field(&option, &case_name(NONE))];
                let fail = |this: &mut Self| {
                    this.observed(&[&error, arguments].concat(), Ty::Unknown, || {
                        "the kernel cannot follow a number into an error; use `match`".to_owned()
                    })
                };
                let is_some = self.is_some(&option).unwrap_or_else(|| self.graph.truth(false));
                let error = self.branch(is_some, |_| Value::Never, fail);
                let Value::Record(mut record) = option else { return None };
                Rc::make_mut(&mut record).set(&case_name(NONE), Value::tuple(vec![error]));
                return Some(Value::Record(record));
            }
            _ => {}
        }
        let model = self
            .library
            .model(Models::Optional, name)
            .filter(|model| model.parameters.len() == operands.len())?;
        let point = written.and_then(|written| self.point(written, Role::Length));
        let is_some = match (self.is_some(&option), point) {
            (Some(mask), Some(point)) if self.graph.is_dynamic(mask) => self.either(mask, point),
            (Some(mask), _) => mask,
            (None, _) if !self.any_active(operands) => return None,
            // Where it has no value, the host has what the method gives.
            (None, None) if name.starts_with("unwrap_or") && !self.any_active(arguments) => {
                self.opaque(arguments, Ty::Unknown, name, String::new);
                return Some(self.payload(&option));
            }
            (None, point) => self.mask(&Hosted { point, ..Hosted::default() }.value()),
        };
        let (value, error) = (self.payload(&option), self.field(&option, &case_name(NONE)));
        let error = self.field(&error, "0");
        let [value, error] = [(SOME, value), (NONE, error)].map(|(tag, part)| {
            self.variant(option.ty().or(Ty::Unknown.optional()), tag, vec![("0".to_owned(), part)])
        });
        let mut known = self.merge(is_some, &value, &error);
        if let Value::Record(record) = &mut known {
            Rc::make_mut(record).head.ty = Ty::Unknown.optional();
        }
        Some(self.run_model(model, [&[known], arguments].concat()))
    }
}
