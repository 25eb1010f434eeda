//! Small numbers for lists that are compared and hashed often.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// The empty list is number 0.
pub(super) struct Interner<T> {
    lists: Vec<Rc<[T]>>,
    numbers: FxHashMap<Rc<[T]>, u32>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        let mut interner = Self { lists: Vec::new(), numbers: FxHashMap::default() };
        interner.number(&[]);
        interner
    }

    pub fn number(&mut self, list: &[T]) -> u32 {
        self.find(list).unwrap_or_else(|| {
            let (list, number): (Rc<[T]>, u32) = (list.into(), self.lists.len() as u32);
            self.lists.push(list.clone());
            self.numbers.insert(list, number);
            number
        })
    }

    pub fn find(&self, list: &[T]) -> Option<u32> {
        self.numbers.get(list).copied()
    }

    pub fn list(&self, number: u32) -> Rc<[T]> {
        self.lists[number as usize].clone()
    }
}
