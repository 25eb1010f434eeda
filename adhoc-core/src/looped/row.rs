//! One call of a function with loops: what its program reads, and when its host runs.

use core::cell::Cell;
use core::marker::PhantomData;

use super::{Looped, Stop};
use crate::careful::Hazard;
use crate::heap::{Vec, vec};
use crate::host::verdict::{agree, is_checking, largest};
use crate::host::{Doubt, Host, Log, Plan, record};
use crate::real::Real;

/// What a program reads, but for its inputs.
pub trait Reader {
    /// A parameter or a slot.
    fn given(&self, position: usize) -> f64;
    /// As [`Host::read`].
    fn read(&self, number: usize, positions: &[i64]) -> f64;
    /// A slot of a record of the log.
    fn logged(&self, table: usize, slot: usize, record: i64) -> f64;
    /// Whether the host has run, so that nothing need stop for it.
    fn is_hosted(&self) -> bool;
    /// Notes the loss and the nearness of a [hazard](crate::careful::is_hazardous).
    fn note_hazard(&self, _hazard: [f64; 2]) {}
}

/// The parameters and slots of a straight line, which reads nothing else.
pub struct Leaves<'a>(pub &'a [f64]);

impl Reader for Leaves<'_> {
    fn given(&self, position: usize) -> f64 {
        self.0[position]
    }

    fn read(&self, _: usize, _: &[i64]) -> f64 {
        unreachable!("a straight line has no positions")
    }

    fn logged(&self, _: usize, _: usize, _: i64) -> f64 {
        unreachable!("a straight line has no log")
    }

    fn is_hosted(&self) -> bool {
        true
    }
}

/// The inputs of the generic program, with the items of lists in their places.
#[derive(Clone, Copy)]
pub struct Inputs<'a, T> {
    pub(super) numbers: &'a [T],
    /// Where each input starts, then their end.
    pub(super) starts: &'a [usize],
    /// The lane whose control flow is followed.
    pub lane: usize,
    /// The highest order of the derivatives that they carry.
    pub order: i64,
    /// Whether the caller could go on to lose derivatives that it leaves behind a `&mut`.
    pub refuses_state: bool,
}

impl<T: Real> Inputs<'_, T> {
    /// An item of an input; 0 for one that is no list.
    #[inline(always)]
    pub fn item(self, input: usize, position: i64) -> T {
        self.numbers[self.starts[input]..self.starts[input + 1]]
            .get(position as usize)
            .copied()
            .unwrap_or(T::from(0.0))
    }

    /// How many items it has.
    #[inline(always)]
    pub fn length(self, input: usize) -> i64 {
        (self.starts[input + 1] - self.starts[input]) as i64
    }
}

pub(crate) struct Row<K: Looped, S, O, B, F> {
    shared: S,
    /// Until the host has taken them.
    owned: Option<O>,
    given: K::Given,
    pub lists: Log,
    log: Log,
    /// The host's results, and the checks that it made.
    returned: Option<(K::Returned, u32)>,
    pub(super) hazard: Cell<Option<Hazard>>,
    host: PhantomData<fn(B) -> F>,
}

impl<K: Looped + Host<S, O, B, F>, S, O, B, F> Row<K, S, O, B, F> {
    #[inline]
    pub fn new(shared: S, owned: O, borrowed: &B) -> Self {
        let (mut given, arguments) = (K::UNFILLED, (&shared, &owned, borrowed));
        let (parameters, slots) = given.as_mut().split_at_mut(K::PARAMETERS);
        K::gather(arguments, parameters, slots);
        let lists = K::lists(arguments);
        Self {
            shared,
            owned: Some(owned),
            given,
            lists,
            log: Log::new(),
            returned: None,
            hazard: Cell::new(None),
            host: PhantomData,
        }
    }

    /// Runs the host, unless it has run.
    #[inline(never)]
    pub(super) fn host(&mut self, borrowed: &mut B) -> Result<(), F> {
        let Some(owned) = self.owned.take() else { return Ok(()) };
        let (slots, mut results) = (&mut self.given.as_mut()[K::PARAMETERS..], K::NO_RESULTS);
        let checked = record::<K::Plan, F>(slots, &mut self.log, is_checking::<K>(), |frame| {
            K::run((&self.shared, owned, borrowed), frame, results.as_mut())
        })?;
        K::RETURNED.iter().for_each(|&(result, slot)| slots[slot] = results.as_ref()[result]);
        // Unless its results are read, the optimiser can drop the arithmetic that the program does again.
        self.returned = (K::DOUBT != Doubt::None).then_some((results, checked));
        Ok(())
    }

    /// Runs `program`, after the host if either needs that.
    #[inline]
    pub(super) fn finish<X>(
        &mut self,
        borrowed: &mut B,
        mut program: impl FnMut(&Self) -> Result<X, Stop>,
    ) -> Result<X, F> {
        if K::RUNS_BODY || is_checking::<K>() {
            self.host(borrowed)?;
        }
        loop {
            match program(self) {
                Ok(outcome) => return Ok(outcome),
                Err(Stop::State) => crate::kernel::refuse_state::<K>(),
                Err(_) => self.host(borrowed)?,
            }
        }
    }

    /// Whether the kernel's results are those of the host, if that has run. `others` are more numbers
    /// that show the scale of the work.
    #[inline]
    pub(super) fn agrees(
        &self,
        value: impl Fn(usize) -> f64,
        others: impl Iterator<Item = f64>,
    ) -> bool {
        let Some((hosted, checked)) = &self.returned else { return true };
        let mut values = K::NO_RESULTS;
        values.as_mut().iter_mut().enumerate().for_each(|(result, place)| *place = value(result));
        let given = self.given.as_ref().iter().chain(self.lists.iter().flatten()).copied();
        agree::<K>(values.as_ref(), hosted.as_ref(), || largest(given.chain(others)), *checked)
    }

    /// The values of its inputs, and where each starts among them.
    pub(super) fn point(&self) -> (Vec<f64>, Vec<usize>) {
        let (mut point, mut starts, mut lists) = (Vec::new(), vec![0], self.lists.iter());
        for place in K::PLACES {
            match place {
                Some(position) => point.push(self.given.as_ref()[*position]),
                None => point.extend(lists.next().into_iter().flatten()),
            }
            starts.push(point.len());
        }
        (point, starts)
    }

    /// Changes those values. What the host has logged stays.
    pub(super) fn set_point(&mut self, mut point: impl Iterator<Item = f64>) {
        let mut lists = self.lists.iter_mut();
        for place in K::PLACES {
            let numbers = match place {
                Some(position) => &mut self.given.as_mut()[*position..=*position],
                None => lists.next().map_or(&mut [][..], |list| list),
            };
            numbers.iter_mut().zip(&mut point).for_each(|(number, value)| *number = value);
        }
    }
}

impl<K: Looped + Host<S, O, B, F>, S, O, B, F> Reader for Row<K, S, O, B, F> {
    #[inline(always)]
    fn given(&self, position: usize) -> f64 {
        self.given.as_ref()[position]
    }

    #[inline(always)]
    fn read(&self, number: usize, positions: &[i64]) -> f64 {
        K::read(&self.shared, number, positions)
    }

    #[inline(always)]
    fn logged(&self, table: usize, slot: usize, record: i64) -> f64 {
        let position =
            (record as usize).wrapping_mul(<K::Plan as Plan>::WIDTHS[table]).wrapping_add(slot);
        self.log[table].get(position).copied().unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn is_hosted(&self) -> bool {
        self.owned.is_none()
    }

    fn note_hazard(&self, hazard: [f64; 2]) {
        self.hazard.set(Some(self.hazard.get().unwrap_or_default().with(hazard)));
    }
}
