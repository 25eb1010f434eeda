//! What a declared type adds to a value, and what reading one out of a place does to it.

use std::rc::Rc;

use super::Lowerer;
use super::given::MAX_LENGTH;
use super::hosted::Hosted;
use super::lists::{List, Storage};
use super::value::{Kind, Value};
use super::variants::{SOME, case_name};
use crate::form::Doubt;
use crate::syntax::Methods;
use crate::types::{Container, Ty};

impl<'a> Lowerer<'a> {
    /// `ty` with the type parameters of the current function as they are in this call.
    pub(super) fn actual(&self, ty: &Ty) -> Ty {
        ty.substituted(&self.here.generics)
    }

    pub(super) fn type_of(&self, expr: &syn::Expr) -> Ty {
        self.actual(self.here.body.ty(expr))
    }

    /// `value`, where its type is declared to be `ty`.
    pub(super) fn coerced(&mut self, value: Value<'a>, ty: &Ty) -> Value<'a> {
        let value =
            if matches!(ty, Ty::Reference(_, false)) { self.referent(&value) } else { value };
        match (ty.peeled(), &value) {
            (Ty::Unknown, _) => value,
            (Ty::F64, &Value::Literal(node)) => Value::Number(node),
            (Ty::Plain, Value::Literal(_) | Value::Number(_)) if !self.is_active(&value) => {
                Hosted::of(Ty::Plain)
            }
            (Ty::Whole(declared), &Value::Whole(node, own)) => Value::Whole(node, declared.or(own)),
            (_, Value::Hosted(hosted)) => self.declared(hosted, ty),
            (Ty::List(item, _), Value::Array(_)) => {
                value.map_parts(|part| self.coerced(part.clone(), item))
            }
            (Ty::List(item, _), Value::List(list))
                if matches!(list.item, Ty::Unknown | Ty::Literal) =>
            {
                Value::List(Rc::new(List { item: (**item).clone(), ..(**list).clone() }))
            }
            (Ty::Tuple(types), Value::Record(record)) if record.head.kind == Kind::Tuple => {
                let mut types = types.iter();
                value.map_parts(|part| {
                    self.coerced(part.clone(), types.next().unwrap_or(&Ty::Unknown))
                })
            }
            (own @ (Ty::Optional(inner) | Ty::Fallible(inner)), Value::Record(record))
                if value.is_enum() =>
            {
                let mut record = (**record).clone();
                record.head.ty = own.clone();
                if let Some(payload) = record.get(&case_name(SOME)).cloned() {
                    record.set(
                        &case_name(SOME),
                        payload.map_parts(|part| self.coerced(part.clone(), inner)),
                    );
                }
                Value::Record(Rc::new(record))
            }
            // Only through a reference can one type become another.
            (wanted @ (Ty::Named { .. } | Ty::List(..) | Ty::F64), Value::Record(record))
                if record.head.kind == Kind::Struct
                    && matches!(ty, Ty::Reference(..))
                    && self.library.declarations.adt(&record.head.ty).is_some()
                    && !wanted.admits(&record.head.ty, &mut Default::default())
                    && (wanted.foreign_name().is_none() || self.dereferences(&value)) =>
            {
                let target = self.dereferenced(&value);
                self.coerced(target, ty)
            }
            _ => value,
        }
    }

    fn declared(&mut self, hosted: &Hosted, ty: &Ty) -> Value<'a> {
        let mut declared = hosted.clone();
        let is_vague = matches!(ty.peeled(), Ty::Parameter(..))
            && !matches!(hosted.ty.peeled(), Ty::Unknown | Ty::Parameter(..));
        if !is_vague {
            declared.ty = ty.clone();
        }
        // A tap taken before a coercion, say from `&Box<f64>`, is of another type.
        if matches!(ty, Ty::Reference(..)) && hosted.ty.copied() != ty.copied() {
            (declared.point, declared.named) = (None, None);
        }
        match ty.copied() {
            Ty::List(item, Container::Array(Some(length @ ..=MAX_LENGTH))) => {
                Value::array(vec![declared.part((**item).clone(), None).value(); *length])
            }
            _ => self.typed(declared),
        }
    }

    /// Whether `value` is of a type with an annotated `Deref`.
    pub(super) fn dereferences(&self, value: &Value<'a>) -> bool {
        let ty = value.ty();
        matches!(ty.peeled(), Ty::Named { .. })
            && self.library.declarations.standard_callee("Deref", "deref", &ty, &[]).is_some()
    }

    /// What `value` dereferences to by its own `Deref`.
    pub(super) fn dereferenced(&mut self, value: &Value<'a>) -> Value<'a> {
        let operands = std::slice::from_ref(value);
        match self.library.declarations.standard_callee("Deref", "deref", &value.ty(), &[]) {
            Some(id) => self.inline(id, None, operands.to_vec(), Default::default()),
            None => self.observed(operands, Ty::Unknown, || {
                "this goes through a `Deref` that the kernel cannot see into; add `#[differentiable]` to that `impl`, or name the field that it leads to".to_owned()
            }),
        }
    }

    /// `value` as it is once moved or copied out of a place that may then change.
    pub(super) fn copied(&mut self, value: &Value<'a>) -> Value<'a> {
        match value {
            Value::List(list)
                if matches!(list.container, Container::Array(_) | Container::Foreign) =>
            {
                self.duplicate(list)
            }
            Value::Closure(closure) => self.forked(closure),
            _ if holds_state(value) => value.map_parts(|part| self.copied(part)),
            _ => value.clone(),
        }
    }

    /// `Clone::clone` of `value`.
    pub(super) fn cloned(&mut self, value: &Value<'a>) -> Value<'a> {
        const KNOWN: Methods = Methods("Complex Complex64 Normal");
        let declarations = self.library.declarations;
        match value {
            Value::List(list) if list.container == Container::Slice => value.clone(),
            Value::List(list) => {
                self.doubt_clone(&list.item, self.is_active(value));
                self.duplicate(list)
            }
            Value::Closure(closure) => self.forked(closure),
            Value::Hosted(hosted)
                if matches!(hosted.ty.copied(), Ty::F64 | Ty::Whole(_) | Ty::Bool) =>
            {
                value.clone()
            }
            Value::Hosted(hosted) => {
                self.observed(std::slice::from_ref(value), hosted.ty.copied().clone(), String::new)
            }
            Value::Record(record)
                if let ty @ Ty::Named { name, .. } = &record.head.ty
                    && !KNOWN.has(name) =>
            {
                if let Some(id) = declarations.standard_callee("Clone", "clone", ty, &[]) {
                    return self.inline(id, None, vec![value.clone()], Default::default());
                }
                let is_derived = declarations
                    .adt(ty)
                    .is_some_and(|adt| adt.derives.iter().any(|name| name == "Clone"));
                if !is_derived && !self.is_active(value) && declarations.adt(ty).is_none() {
                    return self.observed(std::slice::from_ref(value), ty.clone(), String::new);
                }
                self.doubt_clone(ty, true);
                value.map_parts(|part| self.cloned(part))
            }
            _ => value.map_parts(|part| self.cloned(part)),
        }
    }

    /// Notes that values of `ty` are taken to be cloned field by field.
    fn doubt_clone(&mut self, ty: &Ty, is_active: bool) {
        let declarations = self.library.declarations;
        let is_own = |ty: &Ty| matches!(ty, Ty::Named { .. }) && !ty.is_complex();
        let is_derived = |ty: &Ty| {
            declarations.adt(ty).is_some_and(|adt| adt.derives.iter().any(|name| name == "Clone"))
        };
        if is_active && ty.any(&|ty| is_own(ty) && declarations.adt(ty).is_none()) {
            self.doubt(Doubt::Copies);
        } else if ty.any(&|ty| is_own(ty) && !is_derived(ty)) {
            // The attribute does not see a `derive` that stands above it.
            self.doubt(Doubt::First);
        }
    }
}

/// Whether a copy of `value` would share something that can change.
fn holds_state(value: &Value<'_>) -> bool {
    match value {
        Value::List(list) => matches!(list.storage, Storage::Buffer { .. }),
        Value::Closure(_) => true,
        _ => value.parts().into_iter().any(holds_state),
    }
}
