//! An `Option` with derivatives in it. It is a struct to the rest, so `Some(x)` matches as `S(x)` would.

use std::rc::Rc;

use syn::{ExprMethodCall, Result};

use crate::graph::NodeId;
use crate::lower::Lowerer;
use crate::lower::value::{Struct, Value};

/// The field that says whether it is `Some`, and that no real struct has.
const IS_SOME: &str = "?";

/// Where it is `None`, the numbers in `value` must be hosted.
pub(super) fn optional(value: Value<'_>, is_some: NodeId) -> Value<'_> {
    let fields = vec![("0".to_owned(), value), (IS_SOME.to_owned(), Value::Mask(is_some))];
    Value::Struct(Rc::new(Struct { fields, is_open: false }))
}

/// What is in it and whether it is `Some`, if `value` is an `Option` that is followed.
pub(super) fn contents<'a>(value: &Value<'a>) -> Option<[Value<'a>; 2]> {
    let is_optional = value.named_parts().iter().any(|(name, _)| name == IS_SOME);
    is_optional.then(|| Some([value.field("0")?, value.field(IS_SOME)?]))?
}

impl<'a> Lowerer<'a> {
    pub(in crate::lower) fn some(&mut self, value: Value<'a>) -> Value<'a> {
        optional(value, self.graph.truth(true))
    }

    /// `None` if it is no method of `Option` that is followed.
    pub(in crate::lower) fn optional_method(
        &mut self,
        call: &ExprMethodCall,
        option: &Value<'a>,
        arguments: &[Value<'a>],
    ) -> Result<Option<Value<'a>>> {
        let is_wanted =
            call.method == "unwrap_or" && arguments.iter().any(|other| self.is_active(other));
        let is_passive = option.is_opaque();
        let Some([inner, mut is_some]) =
            contents(option).or((is_wanted && is_passive).then_some([const { Value::Hosted }; 2]))
        else {
            return Ok(None);
        };
        if is_wanted
            && !matches!(is_some, Value::Mask(_))
            && let Some(count) = self.measured(&call.receiver)
        {
            is_some = Value::Mask(self.is_set(count));
        }
        self.plan.has_effects = true;
        Ok(Some(match (call.method.to_string().as_str(), arguments, is_some) {
            ("is_some" | "is_none", [], _) => self.observe(std::slice::from_ref(option)),
            ("unwrap" | "expect", ..) => self.copied(inner),
            _ if inner.borrows() => return Ok(None),
            ("copied" | "cloned" | "clone", [], _) => self.copied(option.clone()),
            ("unwrap_or", [other], Value::Mask(is_some)) => {
                let inner = self.copied(inner);
                self.merge(is_some, &inner, other, call)?
            }
            ("unwrap_or" | "unwrap_or_default", ..)
                if !arguments.iter().any(|other| self.is_active(other)) =>
            {
                self.observe(arguments);
                self.copied(inner)
            }
            _ => return Ok(None),
        }))
    }
}
