//! The graph of the value as zero-sized types.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::FxHashMap;
use syn::Ident;

use crate::derive::Program;
use crate::emit::layout::Layout;
use crate::emit::program::Stored;
use crate::graph::{Node, NodeId};
use crate::syntax::{identifier, literal, runtime};

/// The module `__adhoc_graph`, and the implementations that tie the markers in `module` to it.
pub(super) fn node_types(
    module: &Ident,
    program: &Program,
    layout: &Layout,
    stored: &Stored,
) -> TokenStream {
    let runtime = runtime();
    let nodes = program.value_graph();
    let indices: FxHashMap<NodeId, usize> = nodes.iter().copied().zip(0..).collect();
    let name = |id: NodeId| format_ident!("N{}", indices[&id]);

    let definitions = nodes.iter().map(|&id| {
        let node = program.graph[id];
        let mut operands: Vec<Ident> = Vec::new();
        program.graph.for_each_operand(node, |operand| operands.push(name(operand)));
        let operation = match node {
            Node::Constant(bits) => with_number("Constant", bits),
            Node::Truth(truth) => with_number("Constant", f64::from(truth).to_bits()),
            Node::Source(source) => with_number("Leaf", layout.leaf(source) as u64),
            _ => {
                let operation = format_ident!("{}", node.operation());
                quote!(#operation<#(#operands),*>)
            }
        };
        let (name, index) = (name(id), literal(indices[&id]));
        quote! {
            pub struct #name;
            impl Node for #name { const INDEX: usize = #index; type Operation = op::#operation; }
        }
    });
    let visits = nodes.iter().map(|&id| name(id));
    let results = program.results.iter().map(|result| literal(indices[result]));

    let own = program.names.iter().filter(|(.., is_own)| *is_own);
    let last_bindings: BTreeMap<&str, Option<NodeId>> =
        own.map(|(name, id, _)| (name.as_str(), *id)).collect();
    let markers =
        last_bindings.into_iter().filter_map(|(marker, id)| Some((identifier(marker), id?)));
    let markers = markers.map(|(marker, id)| {
        let node = indices.get(&id).map(|&index| {
            let (name, index) = (name(id), literal(index));
            quote! {
                impl #runtime::graph::Node for #module::node::#marker {
                    const INDEX: usize = #index;
                    type Operation = <__adhoc_graph::#name as #runtime::graph::Node>::Operation;
                }
            }
        });
        let kept = stored.read(program, id).map(|read| {
            quote! {
                impl #runtime::Kept<#module::Kernel> for #module::node::#marker {
                    #[inline]
                    fn read(__stored: &<#module::Kernel as #runtime::Generated>::Stored) -> f64 { #read }
                }
            }
        });
        quote!(#node #kept)
    });
    quote! {
        mod __adhoc_graph {
            use #runtime::graph::{self, Node, op};

            #(#definitions)*

            pub struct Graph;

            impl graph::Graph for Graph {
                const RESULTS: &'static [usize] = &[#(#results),*];

                fn visit(visitor: &mut impl graph::Visitor) {
                    #(visitor.node::<#visits>();)*
                }
            }
        }

        #(#markers)*
    }
}

fn with_number(operation: &str, number: u64) -> TokenStream {
    let (operation, number) = (format_ident!("{operation}"), literal(number));
    quote!(#operation<#number>)
}
