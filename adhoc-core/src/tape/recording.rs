//! The recordings of one thread.

use std::ops::Range;
use std::rc::Rc;

use super::external::External;
use super::many::Rows;
use super::perturbation::Perturbation;
use super::stamps::{Alive, Key, Stamp};
use super::statements::{Entry, Id, Label, Position, Statements, WIDEST};
use crate::real::Real;
use crate::real::slopes::absent;

pub(super) struct Recording<T> {
    /// Its first stamp, which names it. Passive while no tape is recording.
    pub name: Stamp,
    /// That of the next node.
    pub next: Key,
    /// The earlier stamps that still have nodes, each with the end of those.
    earlier: Vec<Key>,
    pub statements: Statements<T>,
    inputs: Vec<Range<Id>>,
    pub externals: Vec<Rc<External<T>>>,
    /// Kept across rewinds. All are absent from `waiting` on.
    pub adjoints: Vec<T>,
    pub waiting: Id,
    pub many: Vec<Rows<T>>,
    pub memory_limit: usize,
    pub perturbation: Perturbation,
}

/// A tape that is opened inside another suspends it.
pub(super) struct Recordings<T> {
    pub current: Recording<T>,
    pub alive: Alive,
    pub suspended: Vec<Recording<T>>,
    /// Finished ones, kept for their memory.
    spare: Vec<Recording<T>>,
}

impl<T: Real> Recordings<T> {
    pub const fn new() -> Self {
        Self {
            current: Recording::new(),
            alive: Alive::NONE,
            suspended: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// Starts a recording, and returns its name.
    pub fn start(&mut self) -> Stamp {
        let mut next = self.spare.pop().unwrap_or(Recording::new());
        (next.name, next.memory_limit) = (Stamp::new(), usize::MAX);
        (next.next, next.perturbation) = (Key::new(next.name, 0), Perturbation::NONE);
        self.alive = Alive::NONE;
        self.suspended.push(std::mem::replace(&mut self.current, next));
        self.current.name
    }

    /// Ends a recording. Its external functions are returned, to be dropped outside the borrow.
    pub fn finish(&mut self, name: Stamp) -> Vec<Rc<External<T>>> {
        let mut finished = match self.suspended.iter().position(|recording| recording.name == name)
        {
            Some(position) => self.suspended.remove(position),
            None => std::mem::replace(
                &mut self.current,
                self.suspended.pop().unwrap_or(Recording::new()),
            ),
        };
        self.alive = Alive::NONE;
        let externals = finished.truncate(Position::default());
        finished.earlier.clear();
        finished.many.clear();
        self.spare.push(finished);
        externals
    }

    /// Frees the memory that no open tape uses.
    pub fn release(&mut self) {
        self.spare = Vec::new();
        self.suspended.shrink_to_fit();
    }

    /// Panics if this key is active, and its node no longer on the tape.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check(&mut self, key: Key) {
        if !self.alive.contains(key) && key.is_active() {
            self.search(key);
        }
    }

    #[cold]
    #[inline(never)]
    fn search(&mut self, key: Key) {
        let Recording { earlier, next, .. } = &self.current;
        let end = earlier.get(earlier.partition_point(|end| end.id() <= key.id())).unwrap_or(next);
        if end.stamp() != key.stamp() {
            self.refuse("Var", key.plus(1));
        }
        self.alive.insert(key.stamp());
    }

    /// Appends a statement of these active operands, and returns its key: a passive one if there are none.
    pub fn push(&mut self, label: Label, operands: &[(Key, T)]) -> Key {
        operands.iter().for_each(|&(key, _)| self.check(key));
        self.current.push(label, operands.iter().map(|&(key, slope)| (key.id(), slope)))
    }

    /// Drops the nodes from a mark on. Their external functions are returned, as by [`Self::finish`].
    pub fn rewind(&mut self, end: Position) -> Vec<Rc<External<T>>> {
        let current = &mut self.current;
        let kept = current.earlier.partition_point(|kept| kept.id() <= end.nodes);
        for dropped in current.earlier.drain(kept..).chain([current.next]) {
            self.alive.remove(dropped.stamp());
        }
        current.next = Key::new(Stamp::new(), end.nodes);
        current.truncate(end)
    }

    /// Panics unless the nodes up to `end` are still those that had its stamp.
    pub fn check_mark(&self, end: Key) {
        if !self.current.reaches(end) {
            self.refuse("Mark", end);
        }
    }

    #[cold]
    fn refuse(&self, what: &str, end: Key) -> ! {
        let cause = if !end.stamp().is_of_this_thread() {
            "is from another thread's tape; pass its value, and make it an input here"
        } else if self.suspended.iter().any(|outer| outer.reaches(end)) {
            "is from an outer recording, which an inner one has suspended; \
             to nest, give the inner one a point of `Var`s, and lift the others with `Var::constant`"
        } else if self.current.name != Stamp::PASSIVE && end.stamp() >= self.current.name {
            "was kept across a rewind, or is from an inner recording that has finished"
        } else {
            "is from a recording that has finished"
        };
        panic!("this `{what}` {cause}")
    }
}

impl<T: Real> Recording<T> {
    const fn new() -> Self {
        Self {
            name: Stamp::PASSIVE,
            next: Key::PASSIVE,
            earlier: Vec::new(),
            statements: Statements::new(),
            inputs: Vec::new(),
            externals: Vec::new(),
            adjoints: Vec::new(),
            waiting: 0,
            many: Vec::new(),
            memory_limit: usize::MAX,
            perturbation: Perturbation::NONE,
        }
    }

    fn reaches(&self, end: Key) -> bool {
        let covers = |kept: &Key| kept.stamp() == end.stamp() && end.id() <= kept.id();
        covers(&self.next) || self.earlier.iter().rev().any(covers)
    }

    pub fn end(&self) -> Position {
        Position { entries: self.statements.len(), nodes: self.next.id() }
    }

    /// Ends the current stamp unless it has no nodes, and returns the last that was ended.
    pub fn mark(&mut self) -> Stamp {
        if let Some(last) = self.earlier.last().filter(|last| last.id() == self.next.id()) {
            return last.stamp();
        }
        let last = self.next;
        self.earlier.push(last);
        self.next = Key::new(Stamp::new(), last.id());
        last.stamp()
    }

    pub fn is_input(&self, id: Id) -> bool {
        let position = self.inputs.partition_point(|run| run.end <= id);
        self.inputs.get(position).is_some_and(|run| run.start <= id)
    }

    /// The node after the last input.
    pub fn inputs_end(&self) -> Id {
        self.inputs.last().map_or(0, |run| run.end)
    }

    /// The next so many entries, to be filled and then committed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn room(&mut self, entries: u32) -> &mut [Entry<T>] {
        if self.statements.room(entries).is_none() {
            self.grow(entries);
        }
        self.statements.room(entries).expect("the new chunk has room")
    }

    /// Takes so many entries into use, for so many nodes, and returns the key of the first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn commit(&mut self, entries: u32, nodes: Id) -> Key {
        let first = self.next;
        self.statements.advance(entries);
        self.next = first.plus(nodes);
        first
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, entries: u32) {
        self.check_memory();
        self.statements.grow(entries as usize);
        self.check_ids(0);
    }

    /// As [`Recordings::push`], with no check.
    pub fn push(
        &mut self,
        label: Label,
        mut operands: impl ExactSizeIterator<Item = (Id, T)>,
    ) -> Key {
        // Too many for one statement go in several, each of which adds to the one before.
        let mut sum = Key::PASSIVE;
        while operands.len() > 0 {
            let earlier = sum.is_active().then(|| (sum.id(), T::from(1.0)));
            let count = WIDEST.min(earlier.iter().len() + operands.len());
            let room = self.room(count as u32);
            for (entry, (id, slope)) in
                room.iter_mut().zip(earlier.into_iter().chain(&mut operands))
            {
                entry.slope = slope;
                entry.set_operand(Key::new(Stamp::PASSIVE, id));
            }
            room[count - 1].close(label, count);
            sum = self.commit(count as u32, 1);
        }
        sum
    }

    /// Adds so many inputs, or results of an external function, and returns the key of the first.
    #[inline]
    pub fn push_run(&mut self, label: Label, nodes: usize) -> Key {
        self.check_ids(nodes);
        let (entry, nodes) = (&mut self.room(1)[0], nodes as Id);
        entry.set_operand(Key::new(Stamp::PASSIVE, nodes));
        entry.close(label, 0);
        let first = self.commit(1, nodes);
        match self.inputs.last_mut() {
            _ if label != Label::Input => {}
            Some(run) if run.end == first.id() => run.end += nodes,
            _ => self.inputs.push(first.id()..first.id() + nodes),
        }
        first
    }

    /// Panics unless there are ids for so many nodes, and then for a chunk of statements.
    #[inline]
    fn check_ids(&self, nodes: usize) {
        let needed = nodes.saturating_add(2 * self.statements.capacity());
        assert!(
            needed < (Id::MAX - self.next.id()) as usize,
            "the tape is full: rewind it between paths or steps"
        );
    }

    /// The adjoints, with one for every node, of which those before `end` may then be set.
    #[inline]
    pub fn adjoints_to(&mut self, end: Id) -> &mut [T] {
        if self.adjoints.len() < self.next.id() as usize {
            // With some to spare, for a tape that is seeded as it grows.
            self.adjoints.resize((self.next.id() as usize).next_multiple_of(256), absent());
        }
        self.waiting = self.waiting.max(end);
        &mut self.adjoints
    }

    pub fn clear_adjoints_from(&mut self, start: Id) {
        let stale = self.adjoints.iter_mut().take(self.waiting as usize).skip(start as usize);
        stale.for_each(|adjoint| *adjoint = absent());
        self.waiting = self.waiting.min(start);
    }

    pub fn bytes(&self) -> usize {
        self.statements.bytes() + self.external_bytes()
    }

    pub fn external_bytes(&self) -> usize {
        self.externals.last().map_or(0, |last| last.bytes)
    }

    pub fn check_memory(&self) {
        let (bytes, limit) = (self.bytes(), self.memory_limit);
        assert!(
            bytes <= limit,
            "the tape holds {bytes} bytes, above its limit of {limit}; \
             rewind it between paths, pre-accumulate, or raise the limit"
        );
    }

    fn truncate(&mut self, Position { entries, nodes: end }: Position) -> Vec<Rc<External<T>>> {
        self.statements.truncate(entries);
        self.inputs.truncate(self.inputs.partition_point(|run| run.start < end));
        self.inputs.last_mut().into_iter().for_each(|run| run.end = run.end.min(end));
        self.clear_adjoints_from(end);
        self.many.iter_mut().for_each(|rows| rows.truncate(end));
        self.externals
            .split_off(self.externals.partition_point(|external| external.results.start < end))
    }
}
