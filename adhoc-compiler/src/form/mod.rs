//! What a function is lowered to: a graph of arithmetic, and steps for its loops and lists.
//!
//! There are no branches. Masks choose between values, and each step runs only where its path holds.
//! A node is computed wherever it is first needed, outside every loop that does not change it. A
//! function with no steps is a straight line.

mod live;
mod plan;
mod rewrite;

pub use live::Live;
pub use plan::{Check, Doubt, Entry, Expected, FrameId, Plan, Reading, Round, Tap};

use crate::catalogue::FunctionId;
use crate::graph::{Graph, NodeId, Sort};
use crate::syntax::Spot;
use crate::types::Access;

/// A variable of the program. Each is set by one step, or else by one loop.
pub type Register = usize;

/// The number of a loop. 0 stands for the function itself.
pub type Nest = usize;

/// Lists that may be assigned to one another have one class, and so one type of item.
pub type Class = usize;

/// A form, and what lowering has learnt beside it.
pub struct Lowered {
    pub form: Form,
    pub plan: Plan,
    pub reads: Vec<Read>,
    pub refusals: Vec<Refusal>,
    /// For each call with a user's rule, its order, its name, and the error to give if that is not enough.
    pub rules: Vec<(usize, String, Refusal)>,
    /// The most rounds of a loop that was written out.
    pub longest_unrolled: usize,
    /// Whether it leaves differentiated values behind a `&mut` parameter.
    pub leaves_state: bool,
    /// Whether some value is computed in another way than the function does it.
    pub is_inexact: bool,
    pub kinks: Vec<Kink>,
    /// Where differentiated values are first kept in a list.
    pub first_list: Option<Place>,
}

/// A comparison of differentiated values, or inside a loop a `max` or an `abs` of them.
#[derive(Clone)]
pub struct Kink {
    pub node: NodeId,
    /// As the user wrote it.
    pub text: String,
    pub is_in_loop: bool,
}

#[derive(Clone, Default)]
pub struct Form {
    pub graph: Graph,
    pub steps: Vec<Step>,
    pub registers: Vec<Holder>,
    pub loops: Vec<Loop>,
    pub fields: Vec<Field>,
    /// The class that each has been united with.
    pub classes: Vec<Class>,
    pub results: Vec<NodeId>,
    /// The numbers that `let` named, in order, and whether in the function's own body.
    pub names: Vec<(String, NodeId, bool)>,
}

/// What a register or a field holds.
#[derive(Clone, Copy, PartialEq)]
pub struct Content {
    pub sort: Sort,
    /// That of a buffer.
    pub class: Class,
    pub is_active: bool,
}

#[derive(Clone, Copy)]
pub struct Holder {
    pub content: Content,
    /// The loop in which it changes.
    pub nest: Nest,
}

/// One number, whole number or buffer in each item of a class.
#[derive(Clone, Copy)]
pub struct Field {
    pub class: Class,
    pub content: Content,
}

#[derive(Clone, Default)]
pub struct Loop {
    pub parent: Nest,
    pub depth: usize,
    /// As the user wrote it, in short.
    pub text: String,
    /// Why it is not written out.
    pub cause: &'static str,
    pub place: Place,
}

#[derive(Clone)]
pub struct Step {
    pub path: NodeId,
    pub action: Action,
}

#[derive(Clone)]
pub enum Action {
    /// Sets registers, all at once, whatever the path.
    Set(Vec<(Register, NodeId)>),
    /// Likewise whatever the path. Beyond the end of the buffer it gives zero.
    Load {
        target: Register,
        buffer: NodeId,
        index: NodeId,
        field: usize,
    },
    Store {
        buffer: NodeId,
        index: NodeId,
        fields: Vec<(usize, NodeId)>,
    },
    /// The buffer itself if it has so many items, and otherwise a longer copy.
    Grow {
        target: Register,
        buffer: NodeId,
        length: NodeId,
    },
    /// A copy of so many items from `offset` on, or of all, with copies of the buffers in them.
    Copy {
        target: Register,
        buffer: NodeId,
        offset: NodeId,
        length: NodeId,
    },
    Repeat {
        nest: Nest,
        count: NodeId,
        body: Vec<Step>,
    },
    /// Sets registers, and ends the innermost loop.
    Leave(Vec<(Register, NodeId)>),
    Alert(Alert),
    /// Notes whether a loss of digits and the nearness of a 0/0 mean that the row needs care.
    Watch([NodeId; 2]),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Alert {
    /// The function panics.
    Panic,
    /// It runs code that only the host has.
    Effect,
    /// It reads a number that came in through a `&mut`.
    State,
}

impl Alert {
    pub const ALL: [Self; 3] = [Self::Panic, Self::Effect, Self::State];
}

/// Something that is read from the arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Read {
    pub access: Access,
    pub what: What,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum What {
    Number,
    /// An integer or a `bool`.
    Whole,
    Length,
    IsSome,
    /// The position of an enum's variant.
    Variant,
}

/// Where in the user's code something is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub function: FunctionId,
    pub spot: Spot,
}

/// Why something cannot be followed.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub place: Place,
    pub message: String,
    /// The frame of the innermost method round it that may not be the one that is called.
    pub candidate: Option<FrameId>,
}

impl Step {
    /// Visits the nodes that it reads, but for those of its body.
    pub fn for_each_node(&mut self, mut visit: impl FnMut(&mut NodeId)) {
        visit(&mut self.path);
        match &mut self.action {
            Action::Set(pairs) | Action::Leave(pairs) => {
                pairs.iter_mut().for_each(|(_, node)| visit(node))
            }
            Action::Load { buffer, index, .. } | Action::Grow { buffer, length: index, .. } => {
                [buffer, index].into_iter().for_each(visit);
            }
            Action::Store { buffer, index, fields } => {
                [buffer, index]
                    .into_iter()
                    .chain(fields.iter_mut().map(|(_, node)| node))
                    .for_each(visit);
            }
            Action::Copy { buffer, offset, length, .. } => {
                [buffer, offset, length].into_iter().for_each(visit)
            }
            Action::Repeat { count, .. } => visit(count),
            Action::Watch(measures) => measures.iter_mut().for_each(visit),
            Action::Alert(_) => {}
        }
    }

    /// The nodes that [`Self::for_each_node`] visits.
    pub fn nodes(&self) -> Vec<NodeId> {
        let (mut nodes, mut head) = (
            Vec::new(),
            match &self.action {
                Action::Repeat { count, .. } => return vec![self.path, *count],
                _ => self.clone(),
            },
        );
        head.for_each_node(|node| nodes.push(*node));
        nodes
    }
}

/// Visits each of `steps` and of their bodies, a loop before its body.
pub fn each_step<'s>(steps: &'s [Step], visit: &mut impl FnMut(&'s Step)) {
    for step in steps {
        visit(step);
        if let Action::Repeat { body, .. } = &step.action {
            each_step(body, visit);
        }
    }
}

/// The same, to change them.
pub fn each_step_mut(steps: &mut [Step], visit: &mut impl FnMut(&mut Step)) {
    for step in steps {
        visit(step);
        if let Action::Repeat { body, .. } = &mut step.action {
            each_step_mut(body, visit);
        }
    }
}
