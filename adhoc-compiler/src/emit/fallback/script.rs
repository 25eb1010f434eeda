//! A script as a function.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::emit::layout::{Home, Layout};
use crate::emit::program::{float, indexed};
use crate::emit::taps::range;
use crate::emit::{literal, runtime};
use crate::graph::{Comparison, Node, NodeId, Source};
use crate::script::{Action, Location, Register, Schedule, Shadow, Step};

pub(super) fn function(schedule: &Schedule, layout: &Layout) -> TokenStream {
    let runtime = runtime();
    let mut writer = Writer {
        schedule,
        layout,
        places: FxHashMap::default(),
        bound: FxHashSet::default(),
        bindings: quote!(),
    };
    let inputs: Vec<TokenStream> =
        (0..schedule.script.input_count).map(|r| writer.register(r)).collect();
    let steps = writer.block(&schedule.script.steps);
    let results: Vec<TokenStream> =
        schedule.script.results.iter().map(|&r| writer.register(r)).collect();
    let [input_count, slot_count, constant_count, result_count, place_count] = [
        inputs.len(),
        layout.slot_count,
        layout.constants.len(),
        results.len(),
        writer.places.len(),
    ]
    .map(literal);
    quote! {
        use #runtime::fallback::{Shadow, Trace};
        use #runtime::{Binary, Log, Unary, first_filled, length};

        pub fn script(
            inputs: [Shadow; #input_count],
            mut log: Log,
            mut slots: [f64; #slot_count],
            constants: &[f64; #constant_count],
            trace: &mut Trace,
        ) -> [Shadow; #result_count] {
            let mut held = [const { Shadow::Hosted }; #place_count];
            [#(#inputs),*] = inputs;
            #steps
            [#(#results.clone()),*]
        }
    }
}

/// What a shadow is kept for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kept {
    Register(Register),
    Result(NodeId),
}

struct Writer<'a> {
    schedule: &'a Schedule,
    layout: &'a Layout,
    places: FxHashMap<Kept, usize>,
    /// The passive nodes that have a variable in scope.
    bound: FxHashSet<NodeId>,
    /// Those of them that the step being written is the first to read.
    bindings: TokenStream,
}

impl Writer<'_> {
    fn block(&mut self, steps: &[Step]) -> TokenStream {
        let outer = (self.bound.clone(), std::mem::take(&mut self.bindings));
        let mut block = TokenStream::new();
        for step in steps {
            let mut statement = self.action(&step.action);
            // A kernel also serves later steps, and a loop that was not reached has no rounds.
            if !matches!(step.action, Action::Call(_) | Action::Rounds { .. })
                && self.schedule.graph[step.path] != Node::Truth(true)
                && !statement.is_empty()
            {
                let path = self.passive(step.path);
                statement = quote!(if #path { #statement });
            }
            block.extend([std::mem::take(&mut self.bindings), statement]);
        }
        (self.bound, self.bindings) = outer;
        block
    }

    fn action(&mut self, action: &Action) -> TokenStream {
        match action {
            Action::Assign(pairs) => {
                let changes =
                    pairs.iter().filter(|(target, source)| !self.is_held_in(source, *target));
                let changes: Vec<&(Register, Shadow)> = changes.collect();
                let (targets, sources): (Vec<TokenStream>, Vec<TokenStream>) = changes
                    .into_iter()
                    .map(|(target, source)| (self.register(*target), self.shadow(source)))
                    .unzip();
                match targets.len() {
                    0 => quote!(),
                    1 => quote!(#(#targets = #sources;)*),
                    _ => quote!((#(#targets),*) = (#(#sources),*);),
                }
            }
            Action::Edit { target, method, numbers, source } => {
                let (whole, method) = (self.register(target.register), format_ident!("{method}"));
                let (positions, numbers) =
                    (self.passives(&target.positions), self.passives(numbers));
                let (source, given) =
                    source.as_ref().map(|source| (self.shadow(source), quote!(given))).unzip();
                let source = source.into_iter();
                quote!(#(let given = #source;)* #whole #(.at_mut(#positions))*.#method(#(#numbers,)* #given);)
            }
            Action::Rounds { nest, count, body } => {
                let (count, round) = (self.passive(*count), format_ident!("round_{nest}"));
                let mut logged =
                    self.layout.taps.loops.iter().enumerate().filter(|(_, each)| each.0 == *nest);
                let restore = logged.next().map(|(number, (_, slots))| {
                    let (number, slots) = (literal(number), range(slots));
                    quote!(log.restore(#number, &mut slots, #slots);)
                });
                let body = self.block(body);
                quote!(for #round in 0..#count as usize { #restore #body })
            }
            Action::Measure { must_be_known: false, .. } => quote!(),
            Action::Measure { length, .. } => {
                let length = self.passive(*length);
                quote!(length::require_known(#length);)
            }
            Action::Call(number) => {
                let stretch = &self.schedule.stretches[*number];
                let active = stretch.active.iter().map(|&leaf| {
                    let (shadow, hosted) = self.number(leaf);
                    let hosted = hosted.unwrap_or(quote!(f64::NAN));
                    quote!((&#shadow, #hosted))
                });
                let (active, passive): (Vec<TokenStream>, _) =
                    (active.collect(), self.passives(&stretch.passive));
                let (results, number) = (
                    stretch.results.iter().map(|&id| self.place(Kept::Result(id))),
                    literal(*number),
                );
                quote!([#(#results),*] = trace.call(#number, &[#(#active),*], &[#(#passive),*]);)
            }
        }
    }

    fn is_held_in(&self, shadow: &Shadow, register: Register) -> bool {
        match shadow {
            Shadow::Copy(location) => *location == Location::from(register),
            Shadow::Number(id) => self.schedule.graph[*id] == Node::Source(Source::Held(register)),
            _ => false,
        }
    }

    fn shadow(&mut self, shadow: &Shadow) -> TokenStream {
        match shadow {
            Shadow::Hosted => quote!(Shadow::Hosted),
            Shadow::Copy(Location { register, positions, offset }) => {
                let (whole, positions) = (self.register(*register), self.passives(positions));
                let copy = offset
                    .map(|offset| self.passive(offset))
                    .map_or(quote!(clone()), |o| quote!(after(#o)));
                quote!(#whole #(.at(#positions))*.#copy)
            }
            Shadow::Number(id) if self.schedule.is_in_shadow(*id) => match self.number(*id) {
                (shadow, Some(hosted)) => quote!(#shadow.or(#hosted)),
                (shadow, None) => quote!(#shadow.clone()),
            },
            Shadow::Number(id) => {
                let value = self.passive(*id);
                quote!(Shadow::Constant(#value))
            }
            Shadow::Parts(parts) => {
                let length = parts.iter().map(|(position, _)| position + 1).max().unwrap_or(0);
                let mut items = vec![quote!(Shadow::Hosted); length];
                parts.iter().for_each(|(position, part)| items[*position] = self.shadow(part));
                quote!(Shadow::of([#(#items),*].into()))
            }
            Shadow::Repeated(item) => {
                let item = self.shadow(item);
                quote!(#item.repeated())
            }
            Shadow::Choice(mask, sides) => {
                let (mask, a, b) =
                    (self.passive(*mask), self.shadow(&sides[0]), self.shadow(&sides[1]));
                quote!((if #mask { #a } else { #b }))
            }
        }
    }

    /// The shadow of a number, and where its value is if that may be hosted.
    fn number(&mut self, id: NodeId) -> (TokenStream, Option<TokenStream>) {
        let Node::Source(Source::Held(register)) = self.schedule.graph[id] else {
            return (self.place(Kept::Result(id)), None);
        };
        let hosted = match &self.passives(&self.schedule.script.registers[register].taps)[..] {
            [] => None,
            [tap] => Some(tap.clone()),
            taps => Some(quote!(first_filled([#(#taps),*]))),
        };
        (self.register(register), hosted)
    }

    fn register(&mut self, register: Register) -> TokenStream {
        self.place(Kept::Register(register))
    }

    fn place(&mut self, kept: Kept) -> TokenStream {
        let count = self.places.len();
        indexed(quote!(held), *self.places.entry(kept).or_insert(count))
    }

    fn passives(&mut self, ids: &[NodeId]) -> Vec<TokenStream> {
        ids.iter().map(|&id| self.passive(id)).collect()
    }

    /// An `f64` or a `bool`.
    fn passive(&mut self, root: NodeId) -> TokenStream {
        let graph = &self.schedule.graph;
        let (mut pending, mut unbound) = (vec![root], Vec::new());
        while let Some(id) = pending.pop() {
            if !is_atom(graph[id]) && self.bound.insert(id) {
                graph.for_each_operand(graph[id], |operand| pending.push(operand));
                unbound.push(id);
            }
        }
        unbound.sort_unstable();
        for id in unbound {
            let (name, value) = (self.operand(id), self.operation(graph[id]));
            self.bindings.extend(quote!(let #name = #value;));
        }
        self.operand(root)
    }

    fn operand(&mut self, id: NodeId) -> TokenStream {
        let source = match self.schedule.graph[id] {
            Node::Constant(bits) => return float(f64::from_bits(bits)),
            Node::Truth(truth) => return quote!(#truth),
            Node::Source(source) => source,
            _ => return quote::ToTokens::into_token_stream(format_ident!("n{}", id.index())),
        };
        let register = source.register().map(|register| self.register(register));
        match source {
            Source::IsHosted(_) => quote!(#register.is_hosted()),
            Source::Position(_) => quote!(#register.position()),
            Source::Round(nest) => {
                let round = format_ident!("round_{nest}");
                quote!((#round as f64))
            }
            _ => match self.layout.home(source) {
                Home::Constant(k) => indexed(quote!(constants), k),
                Home::Slot(k) | Home::Parameter(k) => indexed(quote!(slots), k),
            },
        }
    }

    fn operation(&mut self, node: Node) -> TokenStream {
        let mut operands: Vec<TokenStream> = Vec::new();
        self.schedule.graph.for_each_operand(node, |operand| operands.push(self.operand(operand)));
        let ([a, b, c], name) =
            ([0, 1, 2].map(|k| operands.get(k)), format_ident!("{}", node.operation()));
        match node {
            Node::Neg(_) => quote!(-#a),
            Node::Unary(..) => quote!(Unary::#name.value(#a)),
            Node::Binary(..) => quote!(Binary::#name.value(#a, #b)),
            Node::Ternary(..) => {
                let runtime = crate::emit::runtime();
                quote!(#runtime::Ternary::#name.value([#a, #b, #c]))
            }
            Node::MulAdd(..) => {
                let runtime = crate::emit::runtime();
                quote!(<f64 as #runtime::Real>::mul_add(#a, #b, #c))
            }
            Node::Select(..) => quote!(if #a { #b } else { #c }),
            Node::Compare(Comparison::Below, ..) => quote!(#a < #b),
            Node::Compare(Comparison::AtMost, ..) => quote!(#a <= #b),
            Node::Compare(Comparison::Equals, ..) => quote!(#a == #b),
            Node::Not(_) => quote!(!#a),
            Node::And(..) => quote!(#a && #b),
            Node::Or(..) => quote!(#a || #b),
            _ => unreachable!("a script's graph has no other operation"),
        }
    }
}

fn is_atom(node: Node) -> bool {
    matches!(node, Node::Constant(_) | Node::Truth(_) | Node::Source(_))
}
