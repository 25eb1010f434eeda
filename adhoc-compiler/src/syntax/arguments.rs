//! The syntax of the attribute's arguments.

use adhoc_core::rules::MAX_ORDER;
use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::{
    BinOp, Error, Expr, GenericArgument, Ident, Lit, LitBool, LitInt, Path, Result, Token,
    bracketed,
};

use super::questions::{as_name, nearest, unwrapped};

/// The arguments as written, with names not yet looked up.
#[derive(Default)]
pub struct Arguments {
    pub wrt: Option<Vec<Expr>>,
    pub order: Option<(LitInt, usize)>,
    pub select: Option<Vec<Selection>>,
    pub module: Option<Ident>,
    pub keep: Option<Vec<Ident>>,
    pub fallback: Option<LitBool>,
    pub derivatives: Option<Path>,
    pub finite_differences: Option<Ident>,
    pub step: Option<Expr>,
}

/// One entry of `select`.
pub struct Selection {
    pub name: Option<Ident>,
    /// The inputs to differentiate in, with repeats.
    pub inputs: Vec<Expr>,
    pub written: Expr,
}

impl Arguments {
    /// Parses the arguments of an attribute that takes these `keys`.
    pub fn parse(tokens: TokenStream, keys: &[&str]) -> Result<Self> {
        let parser = |input: ParseStream<'_>| {
            let mut arguments = Self::default();
            while !input.is_empty() {
                arguments.parse_one(input, keys)?;
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(arguments)
        };
        parser.parse2(tokens)
    }

    fn parse_one(&mut self, input: ParseStream<'_>, keys: &[&str]) -> Result<()> {
        let key: Ident = input.parse()?;
        let name = key.to_string();
        if !keys.contains(&name.as_str()) {
            let advice = match nearest(&name, keys.iter().copied()) {
                Some(known) => format!("did you mean `{known}`?"),
                None => format!("the arguments are `{}`", keys.join("`, `")),
            };
            return Err(Error::new(key.span(), format!("unknown argument `{key}`; {advice}")));
        }
        if name != "finite_differences" {
            input.parse::<Token![=]>()?;
        }
        let repeated = match name.as_str() {
            "wrt" => self.wrt.replace(list(&key, input, |expr| Ok(expr.clone()))?).is_some(),
            "select" => self.select.replace(list(&key, input, selection)?).is_some(),
            "order" => self.order.replace(order(&input.parse()?)?).is_some(),
            "module" => self.module.replace(input.parse()?).is_some(),
            "keep" => self.keep.replace(list(&key, input, name_of)?).is_some(),
            "fallback" => self.fallback.replace(input.parse()?).is_some(),
            "derivatives" => self.derivatives.replace(input.parse()?).is_some(),
            "step" => self.step.replace(input.parse()?).is_some(),
            _ => self.finite_differences.replace(key.clone()).is_some(),
        };
        if repeated {
            return Err(Error::new(key.span(), format!("`{key}` is given twice; remove one")));
        }
        Ok(())
    }
}

fn list<T>(key: &Ident, input: ParseStream<'_>, item: fn(&Expr) -> Result<T>) -> Result<Vec<T>> {
    if !input.peek(syn::token::Bracket) {
        return Err(input.error(format!("`{key}` takes a list: write `{key} = [...]`")));
    }
    let content;
    let brackets = bracketed!(content in input);
    let items = content.parse_terminated(|input| input.parse::<Expr>(), Token![,])?;
    if items.is_empty() {
        return Err(Error::new(brackets.span.join(), format!("`{key}` needs at least one entry")));
    }
    items.iter().map(item).collect()
}

fn name_of(expr: &Expr) -> Result<Ident> {
    as_name(expr).cloned().ok_or_else(|| Error::new_spanned(expr, "expected a name"))
}

fn order(expr: &Expr) -> Result<(LitInt, usize)> {
    let Expr::Lit(syn::ExprLit { lit: Lit::Int(literal), .. }) = unwrapped(expr) else {
        return Err(Error::new_spanned(expr, "an order is a whole number, written as a literal"));
    };
    match literal.base10_parse::<usize>() {
        Ok(order @ 1..=MAX_ORDER) => Ok((literal.clone(), order)),
        Ok(0) => Err(Error::new_spanned(expr, "an order starts at 1; the value is always given")),
        _ => Err(order_too_high(expr)),
    }
}

fn order_too_high(expr: &Expr) -> Error {
    let message = format!(
        "an order is from 1 to {MAX_ORDER}; at a high one, list the derivatives you need in `select`"
    );
    Error::new_spanned(expr, message)
}

fn selection(expr: &Expr) -> Result<Selection> {
    let (name, product) = match unwrapped(expr) {
        Expr::Assign(assign) => (Some(name_of(&assign.left)?), &*assign.right),
        _ => (None, expr),
    };
    Ok(Selection { name, inputs: factors(product)?, written: expr.clone() })
}

fn factors(expr: &Expr) -> Result<Vec<Expr>> {
    let inputs = match unwrapped(expr) {
        Expr::Call(call) if as_name(&call.func).is_some_and(|f| f == "d") => {
            if call.args.len() != 1 {
                let message = "`d` takes one parameter; a mixed derivative is `d(x) * d(y)`";
                return Err(Error::new_spanned(call, message));
            }
            vec![call.args[0].clone()]
        }
        Expr::Binary(binary) if matches!(binary.op, BinOp::Mul(_)) => {
            [factors(&binary.left)?, factors(&binary.right)?].concat()
        }
        Expr::Binary(binary) if matches!(binary.op, BinOp::BitXor(_)) => {
            let message = "`^` binds more loosely than `*` in Rust; write `d(x).pow::<2>()`";
            return Err(Error::new_spanned(binary.op, message));
        }
        Expr::MethodCall(call) if call.method == "pow" => {
            let exponent = call.turbofish.as_ref().filter(|list| list.args.len() == 1);
            let (Some(GenericArgument::Const(exponent)), true) =
                (exponent.map(|list| &list.args[0]), call.args.is_empty())
            else {
                return Err(Error::new_spanned(call, "write a power as `d(x).pow::<2>()`"));
            };
            vec![factors(&call.receiver)?; order(exponent)?.1].concat()
        }
        _ => {
            let message =
                "expected a derivative, such as `d(x)`, `d(x) * d(y)` or `d(x).pow::<2>()`";
            return Err(Error::new_spanned(expr, message));
        }
    };
    if inputs.len() > MAX_ORDER {
        return Err(order_too_high(expr));
    }
    Ok(inputs)
}
