//! Blocks, and the declarations in them.

use syn::{Block, Error, Item, Local, Pat, Result, ReturnType, Stmt};

use super::Lowerer;
use super::pattern::annotated;
use super::value::{Value, Variable};
use crate::body::{Mentions, bound_names};

impl<'a> Lowerer<'a> {
    pub(super) fn block(&mut self, block: &'a Block) -> Result<Value<'a>> {
        let entered = self.here.scope.enter();
        self.declare_items(block);
        let mut value = Value::unit();
        for statement in &block.stmts {
            value = match statement {
                Stmt::Local(local) => self.local(local).map(|()| Value::unit())?,
                Stmt::Expr(expr, None) => {
                    let function = &self.here.body.item;
                    if let ReturnType::Type(_, ty) = &function.sig.output
                        && std::ptr::eq(block, &*function.block)
                    {
                        self.expect_type(expr, ty);
                    }
                    self.expr(expr)?
                }
                Stmt::Expr(expr, Some(_)) => self.expr(expr).map(|_| Value::unit())?,
                Stmt::Macro(statement) => match self.host_macro(&statement.mac)? {
                    value if statement.semi_token.is_none() => value,
                    _ => Value::unit(),
                },
                Stmt::Item(Item::Macro(definition)) => {
                    let mentions = Mentions::of_macro(&definition.mac).free;
                    if let Some(name) = mentions
                        .iter()
                        .map(|used| &used.name)
                        .find(|n| self.here.scope.find(n).is_some())
                    {
                        let message = "a macro defined here could change this variable unseen; \
                                       define it outside the function";
                        return Err(Error::new(name.span(), message));
                    }
                    value
                }
                Stmt::Item(_) => value,
            };
        }
        self.here.scope.leave(entered);
        Ok(value)
    }

    /// Declares the block's items, which are in scope from its start.
    fn declare_items(&mut self, block: &'a Block) {
        let items = block.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(item) => Some(item),
            _ => None,
        });
        for item in items.clone() {
            let name = match item {
                Item::Const(item) => &item.ident,
                Item::Static(item) => &item.ident,
                Item::Fn(item) => &item.sig.ident,
                _ => continue,
            };
            self.here.scope.declare(name, Variable::Fixed(Value::Hosted));
        }
        for item in items {
            let Item::Const(constant) = item else { continue };
            // A constant has no effects, and one that is not plain arithmetic stays hosted.
            let has_effects = self.plan.has_effects;
            let value = self.attempt(|this| this.expr(&constant.expr)).unwrap_or(Value::Hosted);
            self.plan.has_effects = has_effects;
            self.here
                .scope
                .declare(&constant.ident, Variable::Fixed(annotated(value, &constant.ty)));
        }
    }

    fn local(&mut self, local: &'a Local) -> Result<()> {
        let Some(init) = &local.init else {
            for name in bound_names(&local.pat) {
                self.declare_cell(name, Value::Never);
            }
            return Ok(());
        };
        if let Pat::Type(typed) = &local.pat {
            self.expect_type(&init.expr, &typed.ty);
        }
        let value = self.scrutinee(&init.expr, [&local.pat])?;
        if let Some((_, otherwise)) = &init.diverge {
            let matched = self.matched(&local.pat)?;
            self.branch(
                matched,
                |_| Ok(Value::unit()),
                |this| {
                    this.expr(otherwise)?;
                    // It cannot finish, even if it ends in a call that only rustc knows to diverge.
                    this.here.path = this.graph.truth(false);
                    Ok(Value::Never)
                },
            )?;
        }
        self.bind(&local.pat, value, init.diverge.is_some())
    }
}
