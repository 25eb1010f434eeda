//! The items of a program's lists.

use alloc::rc::Rc;
use core::cell::Cell;

use crate::whole::TOO_LARGE;

/// A struct of cells.
pub trait Item: Sized {
    /// One with the same fields. With `is_deep`, the buffers in it are copied too.
    fn copy(&self, is_deep: bool) -> Self;
}

/// What a list is kept in. Its clones share their items.
pub trait Storage: Clone + Default {
    /// So many items from `offset` on, or all of them if `length` is negative.
    fn copied(&self, offset: i64, length: i64) -> Self;
}

/// The room to make for `length` items, where there was too little.
pub(super) fn capacity(old: usize, length: i64) -> usize {
    assert!(length < TOO_LARGE / 2, "capacity overflow");
    (length as usize).max(2 * old)
}

/// Items of any kind. It may have room for more than its list has.
pub struct Buffer<I>(Option<Rc<[I]>>);

impl<I> Default for Buffer<I> {
    #[inline(always)]
    fn default() -> Self {
        Self(None)
    }
}

impl<I> Clone for Buffer<I> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<I: Item> Buffer<I> {
    #[inline(always)]
    fn items(&self) -> &[I] {
        self.0.as_deref().unwrap_or_default()
    }

    /// `None` beyond either end.
    #[inline(always)]
    pub fn get(&self, index: i64) -> Option<&I> {
        self.items().get(usize::try_from(index as u64).ok()?)
    }

    /// Itself if it has so many items, and otherwise a longer copy.
    #[inline(always)]
    pub fn grown(&self, length: i64, blank: &I) -> Self {
        if length <= self.items().len() as i64 {
            self.clone()
        } else {
            Self::longer(self.items(), length, blank)
        }
    }

    #[inline(never)]
    fn longer(items: &[I], length: i64, blank: &I) -> Self {
        let item = |k: usize| items.get(k).unwrap_or(blank).copy(false);
        Self(Some((0..capacity(items.len(), length)).map(item).collect()))
    }
}

impl<I: Item> Storage for Buffer<I> {
    #[inline]
    fn copied(&self, offset: i64, length: i64) -> Self {
        let rest = self.items().get(offset as usize..).unwrap_or_default();
        let items = rest.get(..length as usize).unwrap_or(rest);
        Self((!items.is_empty()).then(|| items.iter().map(|item| item.copy(true)).collect()))
    }
}

/// A buffer as a field of an item.
pub struct Nested<S>(Cell<S>);

impl<S: Storage> Nested<S> {
    /// As [`Cell::new`].
    #[inline(always)]
    pub fn new(buffer: S) -> Self {
        Self(Cell::new(buffer))
    }

    /// As [`Cell::get`].
    #[inline(always)]
    pub fn get(&self) -> S {
        let buffer = self.0.take();
        self.0.set(buffer.clone());
        buffer
    }

    /// As [`Cell::set`].
    #[inline(always)]
    pub fn set(&self, buffer: S) {
        self.0.set(buffer);
    }

    /// As [`Item::copy`].
    pub fn copy(&self, is_deep: bool) -> Self {
        Self::new(if is_deep { self.get().copied(0, -1) } else { self.get() })
    }
}
