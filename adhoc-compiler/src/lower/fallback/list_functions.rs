//! `vec!`, and the functions of `Vec` and `std::mem`.

use quote::ToTokens;
use syn::{Expr, ExprCall, Result};

use super::form::{Form, item_of_vec};
use crate::body::vec_contents;
use crate::lower::Lowerer;
use crate::lower::place::Place;
use crate::lower::value::Value;
use crate::syntax::std_function;

impl<'a> Lowerer<'a> {
    /// The contents of `vec![..]`, if `call` stands for that.
    pub(in crate::lower) fn vec_literal(
        &mut self,
        call: &'a ExprCall,
    ) -> Result<Option<Value<'a>>> {
        let Some(contents) = vec_contents(call) else { return Ok(None) };
        let list = match contents {
            Expr::Repeat(repeat) => {
                let [item, _] = [self.expr(&repeat.expr)?, self.expr(&repeat.len)?];
                self.repeated(&item, contents)?
            }
            _ => self.expr(contents).and_then(|items| self.listed(&items, contents))?,
        };
        Ok(Some(list))
    }

    /// `None` if it is none of the functions of `Vec` and `std::mem` that are followed.
    pub(in crate::lower) fn list_function(
        &mut self,
        call: &'a ExprCall,
        arguments: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let Some(name) = std_function(call) else { return Ok(None) };
        Ok(Some(match (name.as_str(), arguments) {
            ("Vec::new" | "Vec::with_capacity", _) => {
                let Expr::Path(path) = &*call.func else { return Ok(None) };
                let item = path.path.segments.iter().find_map(item_of_vec);
                self.passive(&item.map_or(Form::Passive, Form::declared).listed())
            }
            ("Vec::from", [items @ (Value::Array(_) | Value::List(_))]) => {
                self.listed(items, call).map(|list| self.copied(list))?
            }
            ("mem::swap", [Value::Reference(a), Value::Reference(b)]) => {
                self.swap(a, b, call)?;
                Value::unit()
            }
            ("mem::replace", [Value::Reference(place), new]) => {
                self.exchange(place, new.clone(), call)?
            }
            ("mem::take", [Value::Reference(place)]) => {
                let empty = match self.read(place, call)? {
                    Some(Value::List(_)) => self.passive(&Form::Passive.listed()),
                    _ => self.observe(&[]),
                };
                self.exchange(place, empty, call)?
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn swap(
        &mut self,
        a: &Place<'a>,
        b: &Place<'a>,
        written: &dyn ToTokens,
    ) -> Result<()> {
        let first = self.read(a, written)?.unwrap_or(Value::Hosted);
        let first = self.copied(first);
        let second = self.exchange(b, first, written)?;
        self.store(Some(a.clone()), second, written)
    }

    /// Stores `new`, and returns what was there.
    fn exchange(
        &mut self,
        place: &Place<'a>,
        new: Value<'a>,
        written: &dyn ToTokens,
    ) -> Result<Value<'a>> {
        let old = self.read(place, written)?.unwrap_or(Value::Hosted);
        let old = self.copied(old);
        self.store(Some(place.clone()), new, written).map(|()| old)
    }
}
