//! The items of a list that has only numbers, laid out for vectors.

use alloc::rc::Rc;
use core::cell::Cell;

use super::buffer::{Storage, capacity};
use super::mode::Mode;
use crate::number::Number;

/// As a [`Buffer`](super::Buffer) of items with `N` numbers each.
///
/// For one row, each field lies by itself, so that a vector can hold that of several items. For rows
/// in lanes, each item does.
pub struct Table<L, const N: usize> {
    /// There are `N * capacity`.
    cells: Option<Rc<[Cell<L>]>>,
    capacity: usize,
}

/// Items next to one another, all of which are in the table.
pub struct Run<'a, L, const N: usize> {
    table: &'a [Cell<L>],
    capacity: usize,
    first: usize,
    count: usize,
}

impl<L, const N: usize> Default for Table<L, N> {
    #[inline(always)]
    fn default() -> Self {
        Self { cells: None, capacity: 0 }
    }
}

impl<L, const N: usize> Clone for Table<L, N> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { cells: self.cells.clone(), capacity: self.capacity }
    }
}

impl<L: Number, const N: usize> Table<L, N> {
    const IS_BY_FIELD: bool = L::PLAIN_ROWS == 1;

    #[inline(always)]
    fn run(&self, first: i64, count: usize) -> Option<Run<'_, L, N>> {
        let (table, capacity) = (self.cells.as_deref().unwrap_or_default(), self.capacity);
        let fits = (first as u64) < (capacity + 1).saturating_sub(count) as u64;
        (fits && (count == 1 || Self::IS_BY_FIELD)).then_some(Run {
            table,
            capacity,
            first: first as usize,
            count,
        })
    }

    /// `None` beyond either end.
    #[inline(always)]
    pub fn get(&self, index: i64) -> Option<Run<'_, L, N>> {
        self.run(index, 1)
    }

    /// As many items as `M` has rounds.
    #[inline(always)]
    pub fn rounds<M: Mode>(&self, first: i64) -> Option<Run<'_, L, N>> {
        self.run(first, M::ROUNDS as usize)
    }

    /// Whether the two share their items.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        self.cells.as_ref().map(Rc::as_ptr) == other.cells.as_ref().map(Rc::as_ptr)
    }

    /// Itself if it has so many items, and otherwise a longer copy.
    #[inline(always)]
    pub fn grown(&self, length: i64, zero: &L) -> Self {
        if length <= self.capacity as i64 {
            return self.clone();
        }
        // Fields that lie a power of two apart would compete for the same lines of the cache.
        Self::filled(self.clone(), 0, capacity(self.capacity, length) | 8, *zero)
    }

    /// So many items: those of `old` from `offset` on, then zeros.
    #[inline(never)]
    fn filled(old: Self, offset: usize, capacity: usize, zero: L) -> Self {
        let size = capacity.checked_mul(N).expect("capacity overflow");
        let new = Self { cells: Some((0..size).map(|_| Cell::new(zero)).collect()), capacity };
        let copy = |from: usize, to: usize, count: usize| {
            let (from, to) = (&old.cells()[from..][..count], &new.cells()[to..][..count]);
            from.iter().zip(to).for_each(|(from, to)| to.set(from.get()));
        };
        match (old.capacity - offset).min(capacity) {
            count if Self::IS_BY_FIELD => {
                (0..N).for_each(|k| copy(k * old.capacity + offset, k * capacity, count))
            }
            count => copy(N * offset, 0, N * count),
        }
        new
    }

    fn cells(&self) -> &[Cell<L>] {
        self.cells.as_deref().unwrap_or_default()
    }
}

impl<L: Number, const N: usize> Storage for Table<L, N> {
    #[inline]
    fn copied(&self, offset: i64, length: i64) -> Self {
        let count = self.capacity.saturating_sub(offset as usize).min(length as usize);
        match self.cells().first() {
            Some(any) if count > 0 => Self::filled(self.clone(), offset as usize, count, any.get()),
            _ => Self::default(),
        }
    }
}

impl<'a, L: Number, const N: usize> Run<'a, L, N> {
    /// The field of this number in each.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a check for each field would cost more than the arithmetic")]
    pub fn fields(&self, number: usize) -> &'a [Cell<L>] {
        assert!(number < N);
        let start = match Table::<L, N>::IS_BY_FIELD {
            true => number * self.capacity + self.first,
            false => self.first * N + number,
        };
        // SAFETY: the table has `N * capacity` cells. `Table::run` has checked that
        // `first + count <= capacity`, and that `count` is 1 unless the layout is by field.
        unsafe { self.table.get_unchecked(start..start + self.count) }
    }

    /// That of the first.
    #[inline(always)]
    pub fn field(&self, number: usize) -> &'a Cell<L> {
        &self.fields(number)[0]
    }
}

#[test]
fn a_table_keeps_its_items_as_it_grows_and_is_copied() {
    let first = Table::<f64, 2>::default().grown(3, &0.0);
    (0..3).for_each(|k| first.get(k).unwrap().field(1).set(10.0 + k as f64));
    let longer = first.grown(100, &0.0);
    assert!(first.is(&first.grown(3, &0.0)) && !first.is(&longer));
    let copy = longer.copied(1, 3);
    let read = |k| copy.get(k).map(|item| [0, 1].map(|field| item.field(field).get()));
    assert_eq!([-1, 1, 2, 3].map(read), [None, Some([0.0, 12.0]), Some([0.0; 2]), None]);
}
