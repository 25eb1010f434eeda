//! What a function that falls back does with its host's log: moves shadows about, and calls kernels.
//!
//! A script has no branches of its own. Each step runs only where its path holds, and a loop runs
//! for as many rounds as the host logged.

mod prune;

mod schedule;

mod stretch;

pub use schedule::{Schedule, schedule};
pub use stretch::Stretch;

use crate::graph::NodeId;

/// A variable of the script, which holds a shadow. The first ones hold the inputs.
pub type Register = usize;

/// The number of a loop. 0 stands for the function itself.
pub type Nest = usize;

pub struct Script {
    pub steps: Vec<Step>,
    pub registers: Vec<Holder>,
    pub loops: Vec<Loop>,
    pub input_count: usize,
    pub results: Vec<Register>,
    /// What the graph could not hold, and why.
    pub reasons: Vec<String>,
    /// The highest order that every function with a user's rule has.
    pub rule_order: Option<usize>,
}

/// What is known of a register that holds a number.
pub struct Holder {
    pub nest: Nest,
    /// Where the host has the same number, for when the register has none.
    pub taps: Vec<NodeId>,
}

pub struct Loop {
    pub depth: usize,
    /// As the user wrote it, in short.
    pub text: String,
}

pub struct Step {
    pub path: NodeId,
    /// How many registers there are before it.
    pub time: usize,
    pub action: Action,
}

pub enum Action {
    /// Sets registers, all at once.
    Assign(Vec<(Register, Shadow)>),
    /// Calls a method of a shadow, with these numbers and then any other shadow.
    Edit {
        target: Location,
        method: &'static str,
        numbers: Vec<NodeId>,
        source: Option<Shadow>,
    },
    Rounds {
        nest: Nest,
        count: NodeId,
        body: Vec<Step>,
    },
    /// Has the host measure something, which shows it to be a list or an iterator.
    Measure {
        length: NodeId,
        must_be_known: bool,
    },
    /// Calls the kernel of this number. Only scheduling adds these.
    Call(usize),
}

/// An expression for a shadow.
#[derive(Clone)]
pub enum Shadow {
    Hosted,
    Copy(Location),
    Number(NodeId),
    /// By position.
    Parts(Vec<(usize, Shadow)>),
    Repeated(Box<Shadow>),
    Choice(NodeId, Box<[Shadow; 2]>),
}

/// Part of what a register holds.
#[derive(Clone, PartialEq)]
pub struct Location {
    pub register: Register,
    pub positions: Vec<NodeId>,
    /// Where it starts, if it is a slice of the list there.
    pub offset: Option<NodeId>,
}

impl Default for Script {
    fn default() -> Self {
        Self {
            steps: Vec::new(),
            registers: Vec::new(),
            loops: vec![Loop { depth: 0, text: String::new() }],
            input_count: 0,
            results: Vec::new(),
            reasons: Vec::new(),
            rule_order: None,
        }
    }
}

impl From<Register> for Location {
    fn from(register: Register) -> Self {
        Self { register, positions: Vec::new(), offset: None }
    }
}

/// Something that a step reads.
#[derive(Clone, Copy)]
pub enum Read {
    Register(Register),
    /// A position or a condition, which the script computes itself.
    Passive(NodeId),
    /// A number to be put in a shadow.
    Number(NodeId),
}

impl Step {
    /// All that it reads, but for what its body does.
    pub fn reads(&self) -> Vec<Read> {
        let mut reads = vec![Read::Passive(self.path)];
        match &self.action {
            Action::Assign(pairs) => pairs.iter().for_each(|(_, source)| source.reads(&mut reads)),
            Action::Edit { target, numbers, source, .. } => {
                target.reads(&mut reads);
                reads.extend(numbers.iter().copied().map(Read::Passive));
                source.iter().for_each(|source| source.reads(&mut reads));
            }
            Action::Rounds { count: node, .. } | Action::Measure { length: node, .. } => {
                reads.push(Read::Passive(*node));
            }
            Action::Call(_) => {}
        }
        reads
    }
}

impl Shadow {
    fn reads(&self, reads: &mut Vec<Read>) {
        match self {
            Self::Hosted => {}
            Self::Copy(location) => location.reads(reads),
            Self::Number(node) => reads.push(Read::Number(*node)),
            Self::Parts(parts) => parts.iter().for_each(|(_, part)| part.reads(reads)),
            Self::Repeated(item) => item.reads(reads),
            Self::Choice(mask, sides) => {
                reads.push(Read::Passive(*mask));
                sides.iter().for_each(|side| side.reads(reads));
            }
        }
    }
}

impl Location {
    fn reads(&self, reads: &mut Vec<Read>) {
        reads.push(Read::Register(self.register));
        reads.extend(self.positions.iter().copied().chain(self.offset).map(Read::Passive));
    }
}
