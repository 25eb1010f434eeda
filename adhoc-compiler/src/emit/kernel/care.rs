//! The items by which a kernel has its hazardous rows computed again.

use proc_macro2::TokenStream;
use quote::quote;

use super::Kernel;
use crate::derive::{Engine, Program};
use crate::emit::layout::Layout;
use crate::emit::program::Stored;
use crate::graph::{Node, NodeId};
use crate::syntax::runtime;

/// The statement that follows the derivatives of a straight line, from `__stored` into `__outputs`.
pub(super) fn mending(program: &Program, layout: &Layout, stored: &Stored) -> Option<TokenStream> {
    program.watched.first()?;
    let runtime = runtime();
    let splat = |number: TokenStream| quote!(#runtime::Number::splat(__outputs[0], #number));
    let read = |&id: &NodeId| match (stored.read(program, id), program.graph.as_constant(id)) {
        (Some(constant), Some(_)) => splat(constant),
        (place, _) => quote!(#place),
    };
    let mut leaves = vec![splat(quote!(0.0)); layout.parameter_count + layout.slot_count];
    for id in &stored.numbers {
        if let Node::Source(source) = program.graph[*id]
            && let Some(leaf) = leaves.get_mut(layout.leaf(source))
        {
            *leaf = read(id);
        }
    }
    let watched = program.watched.iter().map(read);
    Some(
        quote!(#runtime::mend_hazards::<Self, _, _, _>([#(#watched),*], [#(#leaves),*], __outputs);),
    )
}

/// Those of `Generated`.
pub(super) fn items(Kernel { compiled, .. }: &Kernel<'_>, stored: &Stored) -> Option<TokenStream> {
    compiled.care.as_ref()?;
    let Engine::Line(program, _) = &compiled.engine else {
        return Some(quote!(
            const IS_WATCHED: bool = true;
        ));
    };
    let (runtime, watched) =
        (runtime(), program.watched.iter().map(|&id| stored.read(program, id)));
    let parameters = tracing();
    Some(quote! {
        const IS_WATCHED: bool = true;

        fn watched(__stored: &Self::Stored) -> [f64; 3] {
            [#(#watched),*]
        }

        #[inline]
        fn unmended(__stored: &Self::Stored, __outputs: &mut [f64]) {
            if let ::core::option::Option::Some(__outputs) = __outputs.first_chunk_mut() {
                __adhoc_program::derivatives(0.0, __stored, __outputs);
            }
        }

        fn trace_line<'t>(__leaves: &[f64], #parameters) -> bool {
            __adhoc_program::traced::run(__tracer.zero(), &[#runtime::looped::Leaves(__leaves)], __tracer, __results).is_ok()
        }
    })
}

/// That of `Looped`.
pub(super) fn trace() -> TokenStream {
    let (runtime, parameters) = (runtime(), tracing());
    quote! {
        fn trace<'t>(__row: &impl #runtime::looped::Reader, #parameters) -> ::core::result::Result<(), #runtime::looped::Stop> {
            __adhoc_program::traced::run(__tracer.zero(), ::core::slice::from_ref(__row), __tracer, __results)
        }
    }
}

fn tracing() -> TokenStream {
    let runtime = runtime();
    quote!(__tracer: &'t #runtime::careful::Tracer<'t>, __results: &mut [#runtime::careful::Traced<'t>])
}
