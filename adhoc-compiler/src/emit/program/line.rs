//! The straight line, as two functions that are generic over lanes.

use adhoc_core::rules::Unary;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::Ident;

use super::arithmetic::{Exactness, arithmetic, float};
use super::flat::Flat;
use super::stages::Half;
use crate::derive::{Program, is_literal, normal_arguments};
use crate::emit::layout::{Home, Layout};
use crate::graph::{Node, NodeId};
use crate::syntax::{identifier, literal, runtime};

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
pub struct Stored {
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

pub fn functions(program: &Program, layout: &Layout, stored: &Stored) -> TokenStream {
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
pub fn names(program: &Program) -> Vec<Ident> {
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
        let exactness = match self.program.is_decisive[id.index()] {
            true if self.program.by_libm.contains(&id) => Exactness::Libm,
            true => Exactness::Scalar,
            false => Exactness::Any,
        };
        match node {
            Node::Source(source) => match self.layout.home(source) {
                Home::Parameter(k) => indexed(quote!(parameters), k),
                Home::Slot(k) => indexed(quote!(slots), k),
                Home::Constant(k) => {
                    let constant = indexed(quote!(constants), k);
                    quote!(lanes.splat(#constant))
                }
            },
            _ => arithmetic(node, &operands, exactness, &quote!(L)),
        }
    }
}

pub(super) fn indexed(array: TokenStream, position: usize) -> TokenStream {
    let position = literal(position);
    quote!(#array[#position])
}
