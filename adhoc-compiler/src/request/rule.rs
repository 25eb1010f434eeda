//! The arguments of `#[differentiable]`, with which a user supplies a function's derivatives.

use adhoc_core::rules::combinations;
use proc_macro2::{Span, TokenStream};
use syn::{Error, Expr, FnArg, Pat, Path, Result, ReturnType, Signature};

use super::{MAX_OUTPUTS, too_many_outputs};
use crate::syntax::{Arguments, Role, Site, Spot, as_name, is_f64};

const KEYS: [&str; 5] = ["derivatives", "finite_differences", "order", "wrt", "step"];

/// Beyond this, rounding leaves a difference quotient few correct digits.
const MAX_DIFFERENCE_ORDER: usize = 2;

pub struct UserRule {
    pub method: Method,
    pub order: usize,
    /// The positions of the parameters that it has derivatives in, ascending.
    pub wrt: Vec<usize>,
    /// What it supplies, in order, each as ascending indices into `wrt`.
    pub derivatives: Vec<Vec<usize>>,
}

pub enum Method {
    /// A function that returns the derivatives.
    Function(Path),
    /// Central differences, with the step if the user chose one.
    Differences(Option<Box<Expr>>),
}

impl UserRule {
    /// Where its host taps the value, which has number 0, and then each derivative.
    pub fn site(number: usize) -> Site {
        Spot(1 + number as u32).site(Role::Value)
    }

    /// `None` without arguments: the body is then differentiated.
    pub fn parse(tokens: TokenStream, signature: &Signature) -> Result<Option<Self>> {
        if tokens.is_empty() {
            return Ok(None);
        }
        let refuse = |message: &str| Err(Error::new_spanned(&tokens, message));
        let arguments = Arguments::parse(tokens.clone(), &KEYS)?;
        let order = arguments.order.as_ref().map_or(1, |order| order.1);
        let method = match (arguments.derivatives, arguments.finite_differences, arguments.step) {
            (Some(path), None, None) => Method::Function(path),
            (None, Some(_), _) if order > MAX_DIFFERENCE_ORDER => {
                return refuse(
                    "finite differences go up to order 2; above it, supply `derivatives`",
                );
            }
            (None, Some(_), step) => Method::Differences(step.map(Box::new)),
            (Some(_), ..) => return refuse("`derivatives` leaves no use for finite differences"),
            (None, None, _) => {
                return refuse(
                    "a helper needs no arguments, since its callers choose the derivatives; \
                     these go with `derivatives = ...` or `finite_differences`",
                );
            }
        };
        if !matches!(&signature.output, ReturnType::Type(_, ty) if is_f64(ty)) {
            let message = "a function with its own derivatives must return `f64`";
            return Err(Error::new_spanned(&signature.ident, message));
        }

        let floats =
            signature.inputs.iter().enumerate().filter_map(|(position, input)| match input {
                FnArg::Typed(input) if let Pat::Ident(name) = &*input.pat => {
                    is_f64(&input.ty).then_some((position, &name.ident))
                }
                _ => None,
            });
        let mut wrt: Vec<usize> = floats.clone().map(|(position, _)| position).collect();
        if let Some(names) = &arguments.wrt {
            let position = |name: &Expr| match floats
                .clone()
                .find(|(_, float)| Some(*float) == as_name(name))
            {
                Some((position, _)) => Ok(position),
                None => {
                    Err(Error::new_spanned(name, "a rule's derivatives are in `f64` parameters"))
                }
            };
            let chosen = names.iter().map(position).collect::<Result<Vec<usize>>>()?;
            wrt.retain(|position| chosen.contains(position));
        }
        if wrt.is_empty() {
            return Err(Error::new(Span::call_site(), "the function has no `f64` parameter"));
        }
        let derivatives: Vec<Vec<usize>> =
            combinations(wrt.len(), order).take(MAX_OUTPUTS).collect();
        if derivatives.len() == MAX_OUTPUTS {
            return refuse(&too_many_outputs());
        }
        Ok(Some(Self { method, order, wrt, derivatives }))
    }
}
