//! What a kernel asks of the host.

use rustc_hash::FxHashMap;

use crate::body::Site;
use crate::graph::NodeId;
use crate::link::FunctionId;
use crate::script::Nest;

/// One run of a body: a call, or a round of a loop. The annotated function's own is 0.
pub type Frame = usize;

#[derive(Default)]
pub struct Plan {
    /// Where each frame but the first is entered from.
    pub entries: Vec<Entry>,
    pub taps: Vec<Tap>,
    pub constants: Vec<(FunctionId, Site)>,
    /// Calls taken for primitives by their names, each as the number of a body's callee.
    pub primitives: Vec<(FunctionId, usize)>,
    /// Nodes from which the host makes a whole number or another discrete choice.
    pub decisive: Vec<NodeId>,
    /// Whether the host has passive code to run, tapped or not.
    pub has_effects: bool,
    /// Whether what it does may depend on the value of an input that is part of a parameter.
    pub reads_parts: bool,
    /// Whether it supplies the derivatives of some function.
    pub has_rules: bool,
    pub(super) constant_numbers: FxHashMap<(FunctionId, String), usize>,
}

pub struct Entry {
    pub parent: Frame,
    pub site: Site,
    pub round: Round,
    /// The loop of a script that the frame is in.
    pub(super) nest: Nest,
}

/// Which of the entries of a site a frame is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Round {
    Only,
    /// The one after so many others.
    Counted(usize),
    /// All of them: they are the rounds of this loop of a script.
    Logged(Nest),
}

impl Plan {
    pub fn nest(&self, frame: Frame) -> Nest {
        frame.checked_sub(1).map_or(0, |entry| self.entries[entry].nest)
    }
}

pub struct Tap {
    pub function: FunctionId,
    pub frame: Frame,
    pub site: Site,
    /// The rows in which the kernel counts on the host to reach it.
    pub path: NodeId,
}
