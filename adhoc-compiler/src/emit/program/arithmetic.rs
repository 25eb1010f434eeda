//! One operation on numbers of one type, of which `lanes` is one.

use adhoc_core::rules::{Binary, Unary};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::graph::{Comparison, Node};
use crate::syntax::runtime;

/// Whose last bit a function must have. That of a vector may differ from the host's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exactness {
    Any,
    Scalar,
    Libm,
}

pub(super) fn arithmetic(
    node: Node,
    operands: &[TokenStream],
    exactness: Exactness,
    ty: &TokenStream,
) -> TokenStream {
    let ([a, b, c], is_decisive) =
        ([0, 1, 2].map(|k| operands.get(k)), exactness != Exactness::Any);
    match node {
        Node::Constant(bits) => {
            let value = float(f64::from_bits(bits));
            quote!(lanes.splat(#value))
        }
        Node::Neg(_) => quote!(-#a),
        Node::Binary(Binary::Add, ..) => quote!(#a + #b),
        Node::Binary(Binary::Sub, ..) => quote!(#a - #b),
        Node::Binary(Binary::Mul, ..) => quote!(#a * #b),
        Node::Binary(Binary::Div, ..) => quote!(#a / #b),
        Node::Unary(op, _)
            if exactness == Exactness::Libm
                && let Some(name) = op.spelling().libm =>
        {
            let (runtime, op, name) = (runtime(), format_ident!("{op:?}"), format_ident!("{name}"));
            quote!(#a.map(#runtime::Unary::#op, #runtime::libm::#name))
        }
        Node::Binary(op, ..)
            if exactness == Exactness::Libm
                && let Some(name) = op.spelling().libm =>
        {
            let (runtime, op, name) = (runtime(), format_ident!("{op:?}"), format_ident!("{name}"));
            quote!(#a.zip(#b, #runtime::Binary::#op, #runtime::libm::#name))
        }
        Node::Unary(op, _)
            if is_decisive && !matches!(op, Unary::Sqrt | Unary::Abs) && !op.is_step() =>
        {
            let (runtime, op) = (runtime(), format_ident!("{op:?}"));
            quote!(#a.as_scalar(#runtime::Unary::#op))
        }
        Node::Binary(Binary::Powf, ..) if is_decisive => {
            let runtime = runtime();
            quote!(#a.as_scalar_pair(#runtime::Binary::Powf, #b))
        }
        Node::Unary(op, _) => {
            let name = format_ident!("{}", op.spelling().name);
            quote!(#a.#name())
        }
        Node::Binary(op, ..) => {
            let name = format_ident!("{}", op.spelling().name);
            quote!(#a.#name(#b))
        }
        Node::Ternary(op, _) => {
            let (runtime, op) = (runtime(), format_ident!("{op:?}"));
            quote!(#ty::ternary(#runtime::Ternary::#op, [#a, #b, #c]))
        }
        Node::MulAdd(..) => quote!(#a.mul_add(#b, #c)),
        Node::Fused(..) => quote!(#a.fused(#b, #c)),
        Node::Select(..) => quote!(#ty::select(#a, #b, #c)),
        Node::Truth(true) => quote!(lanes.splat(0.0).equals(lanes.splat(0.0))),
        Node::Truth(false) => quote!(lanes.below(lanes)),
        Node::Compare(Comparison::Below, ..) => quote!(#a.below(#b)),
        Node::Compare(Comparison::AtMost, ..) => quote!(#a.at_most(#b)),
        Node::Compare(Comparison::Equals, ..) => quote!(#a.equals(#b)),
        Node::Not(_) => quote!(!#a),
        Node::And(..) => quote!(#a & #b),
        Node::Or(..) => quote!(#a | #b),
        _ => unreachable!("{node:?} is no arithmetic"),
    }
}

pub(super) fn float(value: f64) -> TokenStream {
    match value {
        f64::INFINITY => quote!(f64::INFINITY),
        f64::NEG_INFINITY => quote!(f64::NEG_INFINITY),
        _ if value.is_nan() => quote!(f64::NAN),
        // The debug form is the shortest that reads back exactly, and has an exponent if that helps.
        _ => format!("{value:?}").parse().expect("a finite float prints as a literal"),
    }
}
