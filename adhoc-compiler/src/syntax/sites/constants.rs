//! Which expressions can be evaluated once, away from the body, and so need no host.

use syn::{BinOp, Expr, Lit, UnOp};

use super::walk::Walk;
use crate::syntax::methods::Methods;
use crate::syntax::questions::{is_camel_case, is_capitalized, is_f64, segments, unwrapped};

/// Methods of `f64` with no argument that cannot panic.
const FUNCTIONS: Methods = Methods("sqrt cbrt recip exp ln abs sin cos tan");

impl Walk<'_> {
    /// For an expression of constants that cannot panic, whether any of them is named.
    pub fn constant(&self, expr: &Expr) -> Option<bool> {
        match expr {
            Expr::Lit(literal) => {
                matches!(literal.lit, Lit::Float(_) | Lit::Int(_)).then_some(false)
            }
            Expr::Path(path)
                if segments(&path.path).first().is_some_and(|first| first == "f64") =>
            {
                Some(false)
            }
            Expr::Path(path) => {
                let first = &path.path.segments.first()?.ident;
                let mut names = path.path.segments.iter().rev().map(|segment| &segment.ident);
                let is_constant =
                    names.next().is_some_and(|n| is_capitalized(n) && !is_camel_case(n));
                let is_outside = !self.names.is_variable(first)
                    && !self.names.is_item(first)
                    && !self.names.has_inner_glob;
                // An associated constant may need its surroundings to infer its type.
                let is_free = path.qself.is_none() && !names.any(is_capitalized);
                (is_constant && is_outside && is_free).then_some(true)
            }
            Expr::Paren(paren) => self.constant(&paren.expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => self.constant(&unary.expr),
            Expr::Cast(cast) if is_f64(&cast.ty) => self.constant(&cast.expr),
            Expr::Binary(binary) => {
                let may_divide = matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Div(_));
                let is_safe = matches!(binary.op, BinOp::Mul(_)) || may_divide && is_float(expr);
                Some(
                    is_safe.then(|| self.constant(&binary.right))??
                        | self.constant(&binary.left)?,
                )
            }
            Expr::MethodCall(call) if call.args.is_empty() && FUNCTIONS.has(&call.method) => {
                self.constant(&call.receiver)
            }
            _ => None,
        }
    }
}

/// Whether an operand shows that arithmetic is in floats.
fn is_float(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Float(_)),
        Expr::Cast(cast) => is_f64(&cast.ty),
        Expr::Binary(binary) => is_float(&binary.right) || is_float(&binary.left),
        _ => false,
    }
}
