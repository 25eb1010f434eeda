//! What a tape stores: for each result, its slope in each active operand.

use crate::rules::{Binary, Unary};

/// A chunk holds this many statements. Full chunks never move, and are reused after a rewind.
const CHUNK: usize = 4096;

/// The number of a statement, which is also that of its result.
pub(super) type Id = u32;

/// What made a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Label {
    Input,
    Unary(Unary),
    Binary(Binary),
    Select,
    /// One whose gradient was supplied, or accumulated from a stretch of tape.
    Gradient,
    External,
}

pub(super) struct Statements<T> {
    full: Vec<Chunk<T>>,
    last: Chunk<T>,
    spare: Vec<Chunk<T>>,
    /// The bytes in use in `full`.
    full_bytes: usize,
}

struct Chunk<T> {
    /// For each statement, where its operands start.
    heads: Vec<(u32, Label)>,
    operands: Vec<(Id, T)>,
}

impl<T> Chunk<T> {
    const fn new() -> Self {
        Self { heads: Vec::new(), operands: Vec::new() }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.heads[..]) + size_of_val(&self.operands[..])
    }

    fn truncate(&mut self, count: usize) {
        if let Some(&(start, _)) = self.heads.get(count) {
            self.heads.truncate(count);
            self.operands.truncate(start as usize);
        }
    }
}

impl<T: Copy> Statements<T> {
    pub const fn new() -> Self {
        Self { full: Vec::new(), last: Chunk::new(), spare: Vec::new(), full_bytes: 0 }
    }

    #[inline]
    pub fn len(&self) -> Id {
        (self.full.len() * CHUNK + self.last.heads.len()) as Id
    }

    pub fn bytes(&self) -> usize {
        self.full_bytes + self.last.bytes()
    }

    /// Whether [`Self::grow`] must come before the next [`Self::push`].
    #[inline]
    pub fn is_full(&self) -> bool {
        self.last.heads.len() == CHUNK
    }

    #[cold]
    pub fn grow(&mut self) {
        assert!(
            self.len() < Id::MAX - 2 * CHUNK as Id,
            "the tape is full: rewind it between paths or steps"
        );
        self.full_bytes += self.last.bytes();
        // Sized by the one before, since doubling would leave up to half of each unused.
        let operands = self.last.operands.len() * 17 / 16;
        let new =
            || Chunk { heads: Vec::with_capacity(CHUNK), operands: Vec::with_capacity(operands) };
        let next = self.spare.pop().unwrap_or_else(new);
        self.full.push(std::mem::replace(&mut self.last, next));
    }

    #[inline]
    pub fn push(&mut self, label: Label, operands: impl Iterator<Item = (Id, T)>) -> Id {
        let id = self.len();
        self.last.heads.push((self.last.operands.len() as u32, label));
        operands.for_each(|operand| self.last.operands.push(operand));
        id
    }

    #[inline]
    pub fn get(&self, id: Id) -> (Label, &[(Id, T)]) {
        let (chunk, position) =
            (self.full.get(id as usize / CHUNK).unwrap_or(&self.last), id as usize % CHUNK);
        let (start, label) = chunk.heads[position];
        let end =
            chunk.heads.get(position + 1).map_or(chunk.operands.len(), |next| next.0 as usize);
        (label, &chunk.operands[start as usize..end])
    }

    pub fn truncate(&mut self, count: Id) {
        while self.full.len() > count as usize / CHUNK
            && let Some(earlier) = self.full.pop()
        {
            self.full_bytes -= earlier.bytes();
            self.last.truncate(0);
            self.spare.push(std::mem::replace(&mut self.last, earlier));
        }
        self.last.truncate(count as usize - self.full.len() * CHUNK);
    }
}
