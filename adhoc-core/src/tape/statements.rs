//! What a tape stores: for each result, its slope in each active operand.

use std::ops::Range;

use super::stamps::Key;
use crate::real::Real;
use crate::rules::{Binary, Ternary, Unary};

/// A chunk holds this many entries, unless one statement needs more. Chunks never move, and are
/// reused after a rewind.
const CHUNK: usize = 4096;

/// The most operands of one statement.
pub(super) const WIDEST: usize = u16::MAX as usize;

/// The number of a node.
pub(super) type Id = u32;

/// What made a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Label {
    Unary(Unary),
    Binary(Binary),
    Ternary(Ternary),
    Select,
    /// A kernel's result. None of its slopes is absent in any lane, so there `-0.0` is a zero.
    Kernel,
    /// One whose gradient was supplied, or accumulated from a stretch of tape.
    Gradient,
    Input,
    External,
}

/// An operand of a statement. Or a run of inputs, or of the results of an external function, whose
/// length then stands for the operand.
#[derive(Clone, Copy)]
pub(super) struct Entry<T> {
    /// Absent only in some lanes, if it has several. With one, `-0.0` is an ordinary zero.
    pub slope: T,
    /// The operand's key, so that one store writes it. In the last entry of a statement, which a
    /// sweep meets first, the label and the number of operands take the place of the stamp.
    link: u64,
}

/// So many entries and nodes from the start of a tape.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    pub entries: usize,
    pub nodes: Id,
}

pub(super) enum Statement<'a, T> {
    Node(&'a [Entry<T>]),
    Run(Label, Id),
}

pub(super) struct Statements<T> {
    last: Chunk<T>,
    full: Vec<Chunk<T>>,
    spare: Vec<Chunk<T>>,
}

struct Chunk<T> {
    entries: Vec<Entry<T>>,
    used: u32,
    /// The entries in use before it.
    start: usize,
}

impl<T> Statements<T> {
    pub const fn new() -> Self {
        let last = Chunk { entries: Vec::new(), used: 0, start: 0 };
        Self { last, full: Vec::new(), spare: Vec::new() }
    }

    /// The entries in use.
    pub fn len(&self) -> usize {
        self.last.start + self.last.used as usize
    }

    pub fn bytes(&self) -> usize {
        self.len() * size_of::<Entry<T>>()
    }

    /// The next so many entries, unless [`Self::grow`] must come first.
    #[inline]
    pub fn room(&mut self, entries: u32) -> Option<&mut [Entry<T>]> {
        let used = self.last.used as usize;
        self.last.entries.get_mut(used..used + entries as usize)
    }

    /// The next `N`, which are then in use.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Option<&mut [Entry<T>; N]> {
        let (used, last) = (self.last.used as usize, &mut self.last);
        let room = last.entries.get_mut(used..used + N)?.first_chunk_mut()?;
        last.used = (used + N) as u32;
        Some(room)
    }

    /// Takes so many entries into use.
    #[inline]
    pub fn advance(&mut self, entries: u32) {
        self.last.used += entries;
    }

    pub fn truncate(&mut self, entries: usize) {
        while self.last.start > entries
            && let Some(earlier) = self.full.pop()
        {
            self.spare.push(std::mem::replace(&mut self.last, earlier));
        }
        self.last.used = (entries - self.last.start) as u32;
    }

    /// The entries in a range, in pieces of whole statements, from the last piece to the first.
    pub fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = &[Entry<T>]> {
        let begun = self.full.partition_point(|chunk| chunk.start < range.end);
        let last = Some(&self.last).filter(|last| last.start < range.end);
        last.into_iter().chain(self.full[..begun].iter().rev()).map_while(move |chunk| {
            let end = (range.end - chunk.start).min(chunk.used as usize);
            chunk.entries.get(range.start.saturating_sub(chunk.start)..end)
        })
    }
}

impl<T: Real> Statements<T> {
    /// Starts a chunk with room for so many entries.
    pub fn grow(&mut self, entries: usize) {
        let blank = Entry { slope: T::from(0.0), link: 0 };
        let mut next = self.spare.pop().map_or(Vec::new(), |chunk| chunk.entries);
        next.resize(next.len().max(entries).max(CHUNK), blank);
        let next = Chunk { entries: next, used: 0, start: self.len() };
        let last = std::mem::replace(&mut self.last, next);
        if last.used > 0 {
            self.full.push(last);
        }
    }

    /// The most statements that can follow before [`Self::grow`].
    pub fn capacity(&self) -> usize {
        self.last.entries.len()
    }
}

impl<T> Entry<T> {
    #[inline]
    pub fn operand(&self) -> Id {
        (self.link >> u32::BITS) as Id
    }

    #[inline]
    pub fn set_operand(&mut self, key: Key) {
        self.link = key.to_bits();
    }

    /// Makes it the last of a statement with so many operands, or with none for a run.
    #[inline]
    pub fn close(&mut self, label: Label, operands: usize) {
        let tail = u32::from(label.code()) << u16::BITS | operands as u32;
        self.link = self.link & !u64::from(u32::MAX) | u64::from(tail);
    }

    #[inline]
    fn operands(&self) -> usize {
        usize::from(self.link as u16)
    }

    #[inline]
    fn code(&self) -> u16 {
        (self.link >> u16::BITS) as u16
    }

    /// Whether the statement which it closes may have an absent slope.
    #[inline]
    pub fn may_be_flat(&self) -> bool
    where
        T: Real,
    {
        T::LANES > 1 && self.code() != Label::Kernel.code()
    }

    /// That of the statement which it closes.
    pub fn label(&self) -> Label {
        let unary = Unary::ALL.iter().copied().map(Label::Unary);
        let binary = Binary::ALL.iter().copied().map(Label::Binary);
        let ternary = Ternary::ALL.iter().copied().map(Label::Ternary);
        let mut labels = unary.chain(binary).chain(ternary).chain([
            Label::Select,
            Label::Kernel,
            Label::Gradient,
        ]);
        labels.find(|label| label.code() == self.code()).expect("it closes a statement")
    }
}

impl Label {
    #[inline]
    fn code(self) -> u16 {
        match self {
            Self::Input => 0,
            Self::External => 1,
            Self::Gradient => 2,
            Self::Select => 3,
            Self::Kernel => 4,
            Self::Unary(op) => 0x100 | op as u16,
            Self::Binary(op) => 0x200 | op as u16,
            Self::Ternary(op) => 0x300 | op as u16,
        }
    }
}

/// Takes the last statement off `entries`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn pop<'a, T>(entries: &mut &'a [Entry<T>]) -> Option<Statement<'a, T>> {
    let (last, before) = entries.split_last()?;
    if last.operands() == 0 {
        *entries = before;
        let label = if last.code() == Label::Input.code() { Label::Input } else { Label::External };
        return Some(Statement::Run(label, last.operand()));
    }
    let own;
    (*entries, own) = entries.split_at(entries.len() - last.operands());
    Some(Statement::Node(own))
}

/// The same if it has exactly `N` operands. A branch on that is predicted, so the processor need not
/// wait for the count to find the statement before.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn pop_exactly<'a, T, const N: usize>(
    entries: &mut &'a [Entry<T>],
) -> Option<&'a [Entry<T>; N]> {
    let (before, own) = entries.split_last_chunk::<N>()?;
    (own[N - 1].operands() == N).then(|| {
        *entries = before;
        own
    })
}
