//! The straight line, as two functions that are generic over lanes.

use adhoc_core::rules::{Binary, Unary};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::Ident;

use super::flat::Flat;
use super::layout::{Home, Layout};
use super::stages::Half;
use super::{identifier, literal, runtime};
use crate::graph::{Comparison, Node, NodeId};
use crate::optimize::{Program, is_literal};
use crate::order::normal_arguments;

/// Names that the two functions use themselves, or that cannot be bound.
const RESERVED: [&str; 16] = [
    "flat",
    "normals",
    "goes_on",
    "bases",
    "lanes",
    "carried",
    "parameters",
    "slots",
    "constants",
    "stored",
    "outputs",
    "Some",
    "None",
    "Ok",
    "Err",
    "_",
];

/// Powers stay between 2 to this and its reciprocal, which leaves room for two in a product with
/// other factors.
const POWER_RANGE: u32 = 400;

/// The nodes that a tree stores, ascending.
pub(super) struct Stored {
    pub numbers: Vec<NodeId>,
    pub masks: Vec<NodeId>,
}

impl Stored {
    pub fn new(program: &Program) -> Self {
        let (masks, numbers) = program.stored.iter().partition(|&&id| program.graph[id].is_mask());
        Self { numbers, masks }
    }

    /// The `f64` in `id`, read from a tree called `__stored`.
    pub fn read(&self, program: &Program, id: NodeId) -> Option<TokenStream> {
        let position = self.numbers.binary_search(&id).ok().map(literal);
        position
            .map(|position| quote!(__stored.0[#position]))
            .or(program.graph.as_constant(id).map(float))
    }

    /// Statements that copy the results from `__stored` to `__outputs`, so far apart.
    pub fn copy_results(&self, program: &Program, stride: usize) -> TokenStream {
        let positions = (0_usize..).step_by(stride).map(literal);
        let copies = program.results.iter().zip(positions).map(|(&id, position)| {
            match self.read(program, id) {
                constant if program.graph.as_constant(id).is_some() => {
                    quote!(__outputs[#position] = __outputs[0].splat(#constant);)
                }
                place => quote!(__outputs[#position] = #place;),
            }
        });
        copies.collect()
    }
}

pub(super) fn functions(program: &Program, layout: &Layout, stored: &Stored) -> TokenStream {
    let runtime = runtime();
    let writer =
        Writer { program, layout, names: names(program), value_graph: program.value_graph() };
    let numbers =
        stored.numbers.iter().enumerate().map(|(k, &id)| (id, indexed(quote!(stored.0), k)));
    let masks = stored.masks.iter().enumerate().map(|(k, &id)| (id, indexed(quote!(stored.1), k)));
    let in_tree: Vec<(NodeId, TokenStream)> = numbers.chain(masks).collect();
    let flat = Flat::new(program);
    let outputs = flat.outputs.iter().enumerate().map(|(k, &id)| (id, indexed(quote!(outputs), k)));

    let [parameter_count, slot_count, constant_count, number_count, mask_count, output_count] = [
        layout.parameter_count,
        layout.slot_count,
        layout.constants.len(),
        stored.numbers.len(),
        stored.masks.len(),
        program.outputs.len(),
    ]
    .map(literal);
    let value = Half {
        name: "value",
        arguments: vec![
            ("parameters", quote!(&[L; #parameter_count])),
            ("slots", quote!(&[L; #slot_count])),
            ("constants", quote!(&[f64; #constant_count])),
            ("goes_on", quote!(bool)),
            ("stored", quote!(&mut Stored<L>)),
        ],
        nodes: &program.value,
        reads: Vec::new(),
        writes: in_tree.clone(),
    };
    let mut derivatives = Half {
        name: "derivatives",
        arguments: vec![
            ("stored", quote!(&Stored<L>)),
            ("outputs", quote!(&mut [L; #output_count])),
        ],
        nodes: &flat.nodes,
        reads: in_tree,
        writes: outputs.collect(),
    };
    let watch = (!program.bases.is_empty()).then(|| watch_bases(&program.bases, &mut derivatives));
    let zeros = (!flat.groups.is_empty()).then(|| zero_flat_outputs(&flat, &mut derivatives));
    let [value, derivatives] = [value, derivatives].map(|half| half.functions(&writer));
    quote! {
        use #runtime::{Number, Values};

        type Stored<L> = Values<L, #number_count, #mask_count>;

        #value
        #derivatives
        #zeros
        #watch
    }
}

/// Has `half` show the bases of its powers, and gives the function that takes its place.
fn watch_bases(bases: &[(NodeId, u32)], half: &mut Half<'_>) -> TokenStream {
    let (runtime, count, outputs) = (runtime(), literal(bases.len()), half.arguments[1].1.clone());
    half.name = "in_range";
    half.arguments.push(("bases", quote!(&mut [L; #count])));
    half.writes.extend(bases.iter().enumerate().map(|(k, b)| (b.0, indexed(quote!(bases), k))));
    let limits = bases.iter().map(|(_, degree)| 2.0_f64.powi((POWER_RANGE / degree).max(1) as i32));
    let (least, limits) = (float(limits.clone().fold(f64::INFINITY, f64::min)), limits.map(float));
    quote! {
        #[inline(always)]
        pub fn derivatives<L: Number>(lanes: L, stored: &Stored<L>, outputs: #outputs) {
            let mut bases = [lanes; #count];
            in_range(lanes, stored, outputs, &mut bases);
            #runtime::mend_extremes(&bases, (#least, &[#(#limits),*]), stored, outputs, in_range);
        }
    }
}

/// Has `half` show where groups of outputs are flat, and gives the function that takes its place.
fn zero_flat_outputs(flat: &Flat, half: &mut Half<'_>) -> TokenStream {
    let (runtime, count) = (runtime(), literal(flat.groups.len()));
    let (name, (declared, passed)) = (format_ident!("{}", half.name), half.signature());
    half.name = "unless_flat";
    half.arguments.push(("flat", quote!(&mut [L::Mask; #count])));
    let mut calls = TokenStream::new();
    for (k, (&(mask, truth), positions)) in flat.groups.iter().enumerate() {
        let (place, not) = (indexed(quote!(flat), k), (!truth).then(|| quote!(!)));
        let positions = positions.iter().map(|&position| literal(position));
        calls.extend(quote!(#runtime::zero_where(#not #place, outputs, &[#(#positions),*]);));
        half.writes.push((mask, place));
    }
    quote! {
        #[inline(always)]
        pub fn #name<L: Number>(#declared) {
            let mut flat = [lanes.below(lanes); #count];
            unless_flat(#passed, &mut flat);
            #calls
        }
    }
}

/// The user's own name for each node that has one, made unique.
pub(super) fn names(program: &Program) -> Vec<Ident> {
    let mut taken: FxHashSet<String> = RESERVED.map(str::to_owned).into_iter().collect();
    let mut repeats: FxHashMap<&str, usize> = FxHashMap::default();
    let mut names: Vec<Option<Ident>> = vec![None; program.graph.len()];
    let (own, helpers): (Vec<_>, Vec<_>) = program.names.iter().partition(|(.., is_own)| *is_own);
    for (name, id, _) in own.into_iter().chain(helpers) {
        let Some(id) = id else { continue };
        names[id.index()].get_or_insert_with(|| {
            let (count, mut unique) = (repeats.entry(name).or_insert(1), name.clone());
            while !taken.insert(unique.clone()) {
                *count += 1;
                unique = format!("{name}_{count}");
            }
            identifier(&unique)
        });
    }
    let fill = |(number, name): (usize, Option<Ident>)| {
        name.unwrap_or_else(|| {
            let mut unique = format!("n{number}");
            while taken.contains(&unique) {
                unique.push('_');
            }
            format_ident!("{unique}")
        })
    };
    names.into_iter().enumerate().map(fill).collect()
}

pub(super) struct Writer<'a> {
    pub program: &'a Program,
    layout: &'a Layout,
    names: Vec<Ident>,
    /// The nodes that a result or a kept intermediate needs, ascending.
    value_graph: Vec<NodeId>,
}

impl Writer<'_> {
    /// Binds one node, or the several of one call of `normals`.
    pub fn binding(&self, step: &[NodeId]) -> TokenStream {
        let arguments = normal_arguments(self.program, step);
        if arguments.is_empty() {
            let (name, value) = (&self.names[step[0].index()], self.expression(step[0]));
            return quote!(let #name = #value;);
        }
        let (mut parts, mut densities) = (TokenStream::new(), Vec::<NodeId>::new());
        for &id in step {
            let Node::Unary(op, x) = self.program.graph[id] else { continue };
            let (name, is_density) = (&self.names[id.index()], op == Unary::NormPdf);
            let half = indexed(quote!(normals), usize::from(is_density));
            let place = indexed(half, arguments.iter().take_while(|&&other| other != x).count());
            parts.extend(quote!(let #name = #place;));
            densities.extend(is_density.then_some(id));
        }
        // Only the first half can have a density that is there for the other's sake.
        let is_read_here = |id: &NodeId| {
            self.value_graph.binary_search(id).is_ok()
                || self.program.derivatives.binary_search(id).is_ok()
        };
        let wanted = if densities.iter().any(is_read_here) {
            quote!(true)
        } else if densities.is_empty() {
            quote!(false)
        } else {
            quote!(goes_on)
        };
        let arguments = arguments.into_iter().map(|x| self.operand(x));
        quote!(let normals = L::normals([#(#arguments),*], #wanted); #parts)
    }

    pub fn operand(&self, id: NodeId) -> TokenStream {
        let name = &self.names[id.index()];
        if is_literal(self.program.graph[id]) { self.expression(id) } else { quote!(#name) }
    }

    fn expression(&self, id: NodeId) -> TokenStream {
        let node = self.program.graph[id];
        let mut operands: Vec<TokenStream> = Vec::new();
        self.program.graph.for_each_operand(node, |operand| operands.push(self.operand(operand)));
        let [a, b, c] = [0, 1, 2].map(|k| operands.get(k));
        let is_decisive = self.program.is_decisive[id.index()];
        match node {
            Node::Constant(bits) => {
                let value = float(f64::from_bits(bits));
                quote!(lanes.splat(#value))
            }
            Node::Source(source) => match self.layout.home(source) {
                Home::Parameter(k) => indexed(quote!(parameters), k),
                Home::Slot(k) => indexed(quote!(slots), k),
                Home::Constant(k) => {
                    let constant = indexed(quote!(constants), k);
                    quote!(lanes.splat(#constant))
                }
            },
            Node::Neg(_) => quote!(-#a),
            Node::Binary(Binary::Add, ..) => quote!(#a + #b),
            Node::Binary(Binary::Sub, ..) => quote!(#a - #b),
            Node::Binary(Binary::Mul, ..) => quote!(#a * #b),
            Node::Binary(Binary::Div, ..) => quote!(#a / #b),
            // A vector function may differ from the host's scalar one in the last bit.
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
                quote!(L::ternary(#runtime::Ternary::#op, [#a, #b, #c]))
            }
            Node::MulAdd(..) => quote!(#a.mul_add(#b, #c)),
            Node::Fused(..) => quote!(#a.fused(#b, #c)),
            Node::Select(..) => quote!(L::select(#a, #b, #c)),
            Node::Truth(true) => quote!(lanes.splat(0.0).equals(lanes.splat(0.0))),
            Node::Truth(false) => quote!(lanes.below(lanes)),
            Node::Compare(Comparison::Below, ..) => quote!(#a.below(#b)),
            Node::Compare(Comparison::AtMost, ..) => quote!(#a.at_most(#b)),
            Node::Compare(Comparison::Equals, ..) => quote!(#a.equals(#b)),
            Node::Not(_) => quote!(!#a),
            Node::And(..) => quote!(#a & #b),
            Node::Or(..) => quote!(#a | #b),
            Node::Supplied(_) => unreachable!("the optimiser puts its value in its place"),
        }
    }
}

pub(super) fn indexed(array: TokenStream, position: usize) -> TokenStream {
    let position = literal(position);
    quote!(#array[#position])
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
