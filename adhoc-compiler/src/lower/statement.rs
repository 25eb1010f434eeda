//! Blocks, and the declarations in them.

use syn::{Block, Expr, Item, Local, Stmt};

use super::hosted::Hosted;
use super::value::{Value, Variable};
use super::{CellFacts, Lowerer};
use crate::form::Refusal;
use crate::syntax::{Mentions, bound_names};

/// The most expressions in a constant that is worked out.
pub(super) const MAX_CONSTANT: usize = 20_000;

impl<'a> Lowerer<'a> {
    pub(super) fn block(&mut self, block: &'a Block) -> Value<'a> {
        let entered = self.here.scope.enter();
        self.declare_items(block);
        let mut value = Value::unit();
        for statement in &block.stmts {
            match statement {
                _ if self.is_unreached() => value = Value::Never,
                Stmt::Local(local) => self.local(local),
                Stmt::Expr(expr, None) => value = self.expr(expr),
                Stmt::Expr(expr, Some(_)) => {
                    self.statement = expr;
                    self.borrowed(expr);
                    value = Value::unit();
                }
                Stmt::Item(Item::Macro(definition)) => {
                    let mentions = Mentions::of_macro(&definition.mac).free;
                    if let Some(used) =
                        mentions.iter().find(|used| self.here.scope.declares(&used.name))
                    {
                        let message = format!(
                            "a macro defined here could change `{}` unseen; define it outside the function",
                            used.name
                        );
                        self.budget.excess.get_or_insert(Refusal {
                            place: self.at,
                            message,
                            candidate: None,
                        });
                    }
                }
                Stmt::Item(_) | Stmt::Macro(_) => {}
            }
        }
        self.here.scope.leave(entered);
        if self.is_unreached() { Value::Never } else { value }
    }

    /// Declares the block's items, which are in scope from its start.
    fn declare_items(&mut self, block: &'a Block) {
        let items = block.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(item) => Some(item),
            _ => None,
        });
        for item in items.clone() {
            let (name, ty) = match item {
                Item::Const(item) => (&item.ident, Some(&item.ty)),
                Item::Static(item) => (&item.ident, None),
                Item::Fn(item) => (&item.sig.ident, None),
                _ => continue,
            };
            let ty = ty.map(|ty| self.here.body.context().ty(ty)).unwrap_or_default();
            let hosted =
                Hosted { ty, origins: vec![format!("static {name}.")], ..Hosted::default() };
            self.here.scope.declare(name, Variable::Fixed(hosted.value()));
        }
        for item in items {
            let Item::Const(constant) = item else { continue };
            if let Some(value) = self.attempt(MAX_CONSTANT, true, |this| this.expr(&constant.expr))
            {
                let value = self.coerced(value, &self.here.body.context().ty(&constant.ty));
                self.here.scope.declare(&constant.ident, Variable::Fixed(value));
            }
        }
    }

    fn local(&mut self, local: &'a Local) {
        let Some(init) = &local.init else {
            for name in bound_names(&local.pat) {
                let cell = self.new_cell(Value::Never, CellFacts::default());
                self.here.scope.declare(name, Variable::Cell(cell));
            }
            return;
        };
        let value = self.scrutinee(&init.expr, [&local.pat]);
        if let Some((_, otherwise)) = &init.diverge {
            let matched = self.matched(&local.pat, &value);
            self.branch(matched, |_| Value::unit(), |this| this.diverging(otherwise));
        }
        self.bind(&local.pat, value, init.diverge.is_some());
    }

    /// It cannot finish, even if it ends in a call that only rustc knows to diverge.
    fn diverging(&mut self, expr: &'a Expr) -> Value<'a> {
        self.expr(expr);
        self.panic()
    }
}
