//! The expression for each node of a program with loops.
//!
//! Whole numbers are the same in every lane. Where one comes from a number or a mask, the program
//! stops unless the lanes agree.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::Ident;

use super::arithmetic::{Exactness, arithmetic};
use super::loops::Sources;
use crate::derive::is_literal;
use crate::emit::layout::Home;
use crate::emit::passing::Passing;
use crate::form::{Form, Register};
use crate::graph::{Comparison, Node, NodeId, Sort, Source, WholeOp};
use crate::syntax::literal;

pub struct Nodes<'a> {
    pub form: &'a Form,
    pub sources: &'a Sources<'a>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Jets,
    /// Its `L` is `f64`.
    Generic,
    Traced,
}

pub fn name(id: NodeId) -> Ident {
    format_ident!("n{}", id.index())
}

pub fn register_name(register: Register) -> Ident {
    format_ident!("r{register}")
}

impl Nodes<'_> {
    /// Whether it is written where it is used.
    pub fn is_inline(&self, id: NodeId) -> bool {
        is_literal(self.form.graph[id]) || matches!(self.form.graph[id], Node::Integer(_))
    }

    /// It as it is.
    pub fn own(&self, id: NodeId) -> TokenStream {
        if self.is_inline(id) { self.expression(id) } else { name(id).into_token_stream() }
    }

    /// It with derivatives, or without.
    pub fn converted(&self, id: NodeId, is_active: bool) -> TokenStream {
        let own = self.own(id);
        match (self.form.graph.is_active(id), is_active) {
            (true, false) => quote!(lanes.splat(T::lane(#own, inputs.lane))),
            (false, true) => quote!(T::from(#own.row(0))),
            _ => own,
        }
    }

    /// A mask as a `bool`.
    pub fn condition(&self, mask: NodeId) -> TokenStream {
        let (graph, own) = (&self.form.graph, self.own(mask));
        match graph[mask] {
            Node::Truth(truth) => quote!(#truth),
            _ if self.is_whole_mask(mask) => self.whole_mask(mask),
            _ => quote!(uniform::<L>(#own)?),
        }
    }

    /// Whether it is made of few comparisons of whole numbers, which need no lanes.
    fn is_whole_mask(&self, mask: NodeId) -> bool {
        let (graph, mut pending, mut count) = (&self.form.graph, vec![mask], 0);
        while let Some(mask) = pending.pop() {
            match graph[mask] {
                Node::Not(_) | Node::And(..) | Node::Or(..) if count < 12 => {
                    pending.extend(graph.operands(mask))
                }
                Node::Compare(_, a, _) if graph.sort(a) == Sort::Whole => {}
                _ => return false,
            }
            count += 1;
        }
        true
    }

    fn whole_mask(&self, mask: NodeId) -> TokenStream {
        match self.form.graph[mask] {
            Node::Compare(op, a, b) => {
                let (a, b) = (self.own(a), self.own(b));
                match op {
                    Comparison::Below => quote!((#a < #b)),
                    Comparison::AtMost => quote!((#a <= #b)),
                    Comparison::Equals => quote!((#a == #b)),
                }
            }
            node => {
                let operands: Vec<TokenStream> = self
                    .form
                    .graph
                    .operands(mask)
                    .into_iter()
                    .map(|operand| self.whole_mask(operand))
                    .collect();
                let combined = arithmetic(node, &operands, Exactness::Any, &quote!(L));
                quote!((#combined))
            }
        }
    }

    /// Whether a mask holds in any lane.
    pub fn in_any(&self, mask: NodeId) -> TokenStream {
        let own = self.own(mask);
        if self.form.graph.as_truth(mask).is_some() || self.is_whole_mask(mask) {
            self.condition(mask)
        } else {
            quote!(L::any(#own))
        }
    }

    pub fn expression(&self, id: NodeId) -> TokenStream {
        let graph = &self.form.graph;
        let operands: Vec<TokenStream> =
            graph.operands(id).into_iter().map(|operand| self.converted(operand, false)).collect();
        let [a, b, c] = [0, 1, 2].map(|k| operands.get(k));
        match graph[id] {
            Node::Source(source) => self.source(id, source),
            Node::Integer(value) => quote!((#value)),
            Node::Whole(WholeOp::Add, ..) => quote!(#a.wrapping_add(#b)),
            Node::Whole(WholeOp::Sub, ..) => quote!(#a.wrapping_sub(#b)),
            Node::Whole(WholeOp::Mul, ..) => quote!(whole::product(#a, #b)),
            Node::Whole(WholeOp::Div, ..) => quote!(whole::quotient(#a, #b)),
            Node::Whole(WholeOp::Rem, ..) => quote!(whole::remainder(#a, #b)),
            Node::Whole(WholeOp::Min, ..) => quote!(Ord::min(#a, #b)),
            Node::Whole(WholeOp::Max, ..) => quote!(Ord::max(#a, #b)),
            Node::Float(_) => quote!(lanes.splat(whole::float(#a))),
            Node::Cast(operand, bits, is_signed) if graph.sort(operand) == Sort::Whole => {
                quote!(whole::wrapped(#a, #bits, #is_signed))
            }
            Node::Cast(_, bits, is_signed) => {
                quote!({ let number = #a; agreed::<L>(|lane| whole::truncated(number.row(lane), #bits, #is_signed))? })
            }
            Node::Read(number, positions) => self.read(id, number, positions),
            Node::Item(input, _) => quote!(inputs.item(#input, #a)),
            Node::Guard(site, has_pole, _) => quote!(inputs.guard((#site, #has_pole), #a, #b, #c)),
            Node::Logged(tap, _) => {
                let (slot, table) = self.sources.layout.taps.slot(self.sources.plan, tap);
                let (slot, table) = (literal(slot), table.map(literal));
                quote!(lanes.splat(rows[0].logged(#table, #slot, #a)))
            }
            Node::Select(mask, ..)
                if graph.sort(id) != Sort::Number || self.is_whole_mask(mask) =>
            {
                let condition = self.condition(mask);
                quote!(if #condition { #b } else { #c })
            }
            Node::Compare(_, a, _) if graph.sort(a) == Sort::Whole => {
                let condition = self.whole_mask(id);
                quote!(mask(lanes, #condition))
            }
            node => arithmetic(
                node,
                &operands,
                if graph.by_libm.contains(&id) && self.sources.layout.taps.count > 0 {
                    Exactness::Libm
                } else {
                    Exactness::Any
                },
                &quote!(L),
            ),
        }
    }

    /// The highest order of the derivatives that are being taken.
    pub fn order(&self) -> TokenStream {
        match self.kind {
            Kind::Jets => literal(self.sources.request.highest_order()).into_token_stream(),
            Kind::Generic => quote!(inputs.order),
            Kind::Traced => quote!(inputs.order()),
        }
    }

    fn source(&self, id: NodeId, source: Source) -> TokenStream {
        let Sources { request, layout, .. } = self.sources;
        let input = || {
            (0..request.inputs.len()).find(|&input| {
                !request.inputs[input].is_list() && request.inputs[input].source(input) == source
            })
        };
        match source {
            Source::Held(register) | Source::After(register) => {
                let (name, is_buffer) =
                    (register_name(register), self.form.graph.sort(id) == Sort::Buffer);
                if is_buffer { quote!(&#name) } else { quote!(#name) }
            }
            Source::Round(nest) => format_ident!("round_{nest}").into_token_stream(),
            Source::Empty(class) => {
                format_ident!("empty_{}", self.form.classes[class]).into_token_stream()
            }
            Source::Length(input) => quote!(inputs.length(#input)),
            Source::Order => self.order(),
            _ if self.kind != Kind::Jets
                && let Some(input) = input() =>
            {
                quote!(inputs.item(#input, 0))
            }
            _ if let Home::Constant(k) = layout.home(source) => quote!(lanes.splat(constants[#k])),
            _ => {
                let position = literal(layout.leaf(source));
                quote!(from_rows(lanes, |lane| rows[lane.min(last)].given(#position)))
            }
        }
    }

    fn read(&self, id: NodeId, number: usize, mut positions: NodeId) -> TokenStream {
        let (Sources { request, reads, .. }, mut all) = (self.sources, Vec::new());
        while let Node::Pair(outer, inner) = self.form.graph[positions] {
            all.insert(0, self.own(inner));
            positions = outer;
        }
        all.insert(0, self.own(positions));
        let is_shared =
            Passing::of(&request.parameters[reads[number].access.parameter]) == Passing::Shared;
        let row = if is_shared { quote!(rows[0]) } else { quote!(rows[lane.min(last)]) };
        let read = quote!(#row.read(#number, &[#(#all),*]));
        match (self.form.graph.sort(id), is_shared) {
            (Sort::Number, true) => quote!(lanes.splat(#read)),
            (Sort::Number, false) => quote!(from_rows(lanes, |lane| #read)),
            (_, true) => quote!(whole::truncated(#read, 0, true)),
            (_, false) => quote!(agreed::<L>(|lane| whole::truncated(#read, 0, true))?),
        }
    }
}
