//! What a kernel asks of the host.

use adhoc_core::rules::Unary;

use crate::catalogue::{FunctionId, Route};
use crate::graph::NodeId;
use crate::syntax::{Role, Site};

/// One run of a body: a call, or a round of a loop. The annotated function's own is 0.
pub type FrameId = usize;

#[derive(Clone, Default)]
pub struct Plan {
    /// Where each frame but the first is entered from.
    pub entries: Vec<Entry>,
    /// The frame of a closure's call, and one in which that closure is made. Only a host makes one with taps.
    pub makers: Vec<(FrameId, FrameId)>,
    pub taps: Vec<Tap>,
    pub checks: Vec<Check>,
    pub constants: Vec<(FunctionId, Site)>,
    /// The calls that are taken for primitives or for annotated functions by their names.
    pub calls: Vec<(FunctionId, Site)>,
    /// The annotated functions that are written out.
    pub helpers: Vec<FunctionId>,
    /// Nodes from which the host makes a discrete choice, or which it is given.
    pub decisive: Vec<NodeId>,
    pub doubt: Doubt,
    /// Whether what the host does may depend on the value of an input that is part of a parameter.
    pub reads_parts: bool,
}

/// How far the kernel rests on what names usually mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Doubt {
    #[default]
    None,
    /// Its value is compared with the function's until every check has been reached.
    First,
    /// That is done in every run.
    Always,
    /// The same, for a copy that may not be one. Where they differ, the outputs are NaN.
    Copies,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    pub parent: FrameId,
    /// That in which the site is.
    pub function: FunctionId,
    pub site: Site,
    pub round: Round,
    pub route: Route,
}

/// Which of the entries of a site a frame is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Round {
    Only,
    /// That into a closure, from the frame that its call has announced.
    Announced {
        is_detached: bool,
    },
    /// That into this function, of those that a call may mean.
    Callee(FunctionId),
    /// The one after so many others.
    Counted(usize),
    /// All others, each with a record in the log.
    Logged,
}

#[derive(Clone)]
pub struct Tap {
    pub function: FunctionId,
    pub frame: FrameId,
    pub site: Site,
    pub reading: Reading,
    /// The rows in which the kernel counts on the host to reach it.
    pub paths: Vec<NodeId>,
}

/// What a slot holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reading {
    /// The value at the site, or at a loop the count of its rounds.
    Value,
    /// The first of the two numbers in a type of another crate.
    First,
    /// The other; or at a loop, the record that its round 0 has or would have.
    Second,
}

#[derive(Clone, PartialEq)]
pub struct Check {
    pub function: FunctionId,
    pub frame: FrameId,
    pub site: Site,
    pub expected: Expected,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Expected {
    /// The call reaches one of the functions that it has frames for.
    Callee,
    /// The value is compared in a run that gets there.
    Reached,
    /// No exit that a macro hides leaves it.
    End,
    Number,
    List,
    /// Lists, down to numbers.
    Numbers,
    /// A list, an iterator or an `Option`.
    Measurable,
    /// A type whose fields are its own, and not those that it dereferences to.
    Fields,
    /// The type or the function of this name in this crate.
    Named(&'static str, &'static str),
    /// A method that gives the values of this primitive.
    Extension(Unary),
}

impl Plan {
    /// The frame whose records hold the slots of `frame`, if it is logged.
    pub fn table(&self, frame: FrameId) -> Option<FrameId> {
        let entry = self.entries.get(frame.checked_sub(1)?)?;
        if entry.round == Round::Logged { Some(frame) } else { self.table(entry.parent) }
    }

    /// Whether what is at a site must be a plain number, or lists of those, whenever it is reached.
    pub fn is_checkable(&self, function: FunctionId, site: Site) -> bool {
        let mut taps = self.taps.iter().filter(|tap| (tap.function, tap.site) == (function, site));
        let mut checks =
            self.checks.iter().filter(|check| (check.function, check.site) == (function, site));
        taps.all(|tap| tap.reading == Reading::Value)
            && checks.all(|check| check.expected == Expected::Numbers)
            && site != site.spot().site(Role::Length)
    }

    pub fn doubt(&mut self, doubt: Doubt) {
        if doubt > self.doubt {
            self.doubt = doubt;
        }
    }
}
