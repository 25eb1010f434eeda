//! The taps in a host.
//!
//! A host has a tap at every site that any kernel could want. Once a kernel's [`Plan`] is inlined,
//! the optimiser removes the others, and with them the arithmetic that the kernel does itself.

use core::cell::{Cell, RefCell};

use super::expected::{Expected, check_extension, pair};
use super::length::{Floats, require_known};
use super::plan::{Erased, Lookup, Plan, UNTRACED};
use super::{Passive, number};
use crate::TRUE;
use crate::heap::{Vec, vec};
use crate::kernel::UNFILLED;

/// For each loop with taps, a record of slots for each of its rounds.
pub type Log = Vec<Vec<f64>>;

/// What the frames of one run share.
pub(super) struct Run<'a> {
    slots: &'a [Cell<f64>],
    log: Option<&'a RefCell<Log>>,
    /// The frame and the record for the closure that is about to be called.
    announced: Cell<(u32, usize)>,
    /// A bit for each check of a type that has been made. `None` if they all have been before.
    checked: Option<Cell<u32>>,
    /// How many macros that could hide an exit have begun and not ended.
    open: Cell<usize>,
}

impl<'a> Run<'a> {
    #[inline(always)]
    pub fn new(slots: &'a [Cell<f64>], log: Option<&'a RefCell<Log>>, checks: bool) -> Self {
        Self {
            slots,
            log,
            announced: Cell::new((UNTRACED, 0)),
            checked: checks.then(Cell::default),
            open: Cell::new(0),
        }
    }

    /// A frame from which nothing is wanted.
    #[inline(always)]
    pub fn untraced<P>(&'a self, plan: P) -> Frame<'a, P> {
        Frame { id: UNTRACED, record: 0, run: self, plan }
    }
}

/// Runs `host` in the first frame of plan `P`. Returns which checks of types it made, if it `checks`.
///
/// # Panics
///
/// If it succeeds by way of an exit that a macro hid from the kernel.
#[inline(always)]
pub(crate) fn record<P: Plan + Copy + Default, F>(
    slots: &mut [f64],
    log: &mut Log,
    checks: bool,
    host: impl FnOnce(Frame<'_, P>) -> Result<(), F>,
) -> Result<u32, F> {
    let tables = (!P::WIDTHS.is_empty()).then(|| RefCell::new(vec![Vec::new(); P::WIDTHS.len()]));
    let slots = Cell::from_mut(slots).as_slice_of_cells();
    let run = Run::new(slots, tables.as_ref(), checks);
    let first = Frame { id: 0, ..run.untraced(P::default()) };
    if P::HAS_DETACHED {
        super::detached::within(run.untraced(P::default().tables()), || host(first))?;
    } else {
        host(first)?;
    }
    assert!(
        run.open.get() == 0,
        "a macro hid a `return`, `break` or `continue` from the kernel; write that exit out"
    );
    let checked = run.checked.map_or(0, Cell::into_inner);
    if let Some(tables) = tables {
        *log = tables.into_inner();
    }
    Ok(checked)
}

/// The one [`Recorder`].
#[derive(Clone, Copy)]
pub struct Frame<'a, P> {
    id: u32,
    record: usize,
    run: &'a Run<'a>,
    plan: P,
}

/// One for any plan.
pub type Dynamic<'a> = Frame<'a, &'static Erased>;

impl<P: Lookup> Frame<'_, P> {
    #[inline(always)]
    fn update_slot(self, slot: usize, change: impl FnOnce(f64) -> f64) -> f64 {
        match self.run.log.zip(self.plan.table(self.id)) {
            Some((log, (table, _))) => {
                let place = &mut log.borrow_mut()[table]
                    [self.record * self.plan.tables().widths[table] + slot];
                core::mem::replace(place, change(*place))
            }
            None => self.run.slots[slot].replace(change(self.run.slots[slot].get())),
        }
    }

    #[inline(always)]
    fn set(self, site: u32, reading: u8, value: impl FnOnce() -> f64) {
        if let Some(slot) = self.plan.slot(self.id, site, reading) {
            let value = value();
            self.update_slot(slot, |_| value);
        }
    }

    #[inline(always)]
    fn set_pair<T: ?Sized>(self, site: u32, value: &T) {
        self.set(site, 1, || pair(value)[0]);
        self.set(site, 2, || pair(value)[1]);
    }
}

/// A [`Frame`] without its lifetime, which would change how a host's own are elided.
pub trait Recorder: Copy {
    /// Records `value`, if the kernel wants it.
    fn see<T: ?Sized>(self, site: u32, value: &T);
    /// The frame of the function that is called at `site`.
    fn child(self, site: u32) -> Self;
    /// The frame that the function of this number takes. 0 stands for one with no attribute.
    fn enter(self, function: u64) -> Self;
    /// The frame of the next round of the loop at `site`.
    fn next(self, site: u32) -> Self;
    /// Passes on the last argument of a closure's call, and leaves the closure its frame.
    fn announce<T>(self, site: u32, argument: T) -> T;
    /// The frame of this call of the closure at `site` of `function`.
    fn closure(self, function: u64, site: u32) -> Self;
    /// Whether the kernel wants anything from this frame.
    fn is_traced(self) -> bool;
    /// Whether it wants the value at `site`.
    fn wants(self, site: u32) -> bool;
    /// What it wants checked there. That counts as done.
    fn expected(self, site: u32) -> Option<Expected>;
    /// Checks the type of `value`, and records the two numbers in it, if the kernel wants either.
    fn typed<T: ?Sized>(self, site: u32, value: &T);
    /// Notes that a macro which could hide an exit begins, or with `false` that it has ended.
    fn bracket(self, site: u32, begins: bool);
    /// It for a method of a trait.
    fn erased(&self) -> Dynamic<'_>;

    /// Records that `site` was reached.
    #[inline(always)]
    fn reach(self, site: u32) {
        self.see(site, &TRUE);
    }

    /// The same, passing on the value of a `?`.
    #[inline(always)]
    fn passed<T>(self, site: u32, value: T) -> T {
        self.reach(site);
        value
    }

    /// Records `value` and passes it on. Unlike a `let`, this keeps temporaries alive.
    #[inline(always)]
    fn pass<T>(self, site: u32, value: T) -> T {
        self.see(site, &value);
        value
    }

    /// [`Self::pass`] for a place that is read.
    #[inline(always)]
    fn borrow<T: ?Sized>(self, site: u32, place: &T) -> &T {
        self.see(site, place);
        place
    }

    /// [`Self::pass`] for a place that is updated.
    #[inline(always)]
    fn update<T: ?Sized>(self, site: u32, place: &mut T) -> &mut T {
        self.see(site, place);
        place
    }

    /// [`Self::see`] where the function's own kernel needs a number, so that rustc checks for one.
    #[inline(always)]
    fn see_checked<T: Passive>(self, site: u32, value: &T) {
        self.see(site, value);
    }

    /// [`Self::pass`], likewise.
    #[inline(always)]
    fn pass_checked<T: Passive>(self, site: u32, value: T) -> T {
        self.pass(site, value)
    }

    /// [`Self::typed`] where the function's own kernel stores derivatives in a variable.
    #[inline(always)]
    fn typed_checked<T: Floats>(self, site: u32, variable: &T) {
        self.typed(site, variable);
    }

    /// [`Self::typed`], passing the value on.
    #[inline(always)]
    fn pass_typed<T>(self, site: u32, value: T) -> T {
        self.typed(site, &value);
        value
    }

    /// Calls a special function, whose type tells which crate it is from.
    #[inline(always)]
    fn call_typed<A, R>(self, site: u32, function: impl FnOnce(A) -> R, argument: A) -> R {
        self.pass_typed(site, function)(argument)
    }

    /// Checks that a method of `f64` is the primitive that it has the name of.
    #[inline(always)]
    fn extension<R>(self, site: u32, method: impl Fn(f64) -> R) {
        if let Some(Expected::Extension(op)) = self.expected(site) {
            check_extension(op, &|x| number(&method(x)));
        }
    }

    /// Records the length of a list or an iterator, or checks only that it is one.
    #[inline(always)]
    fn measure(self, site: u32, length: impl FnOnce() -> f64) {
        if self.expected(site).is_some() || self.wants(site) {
            let length = length();
            if self.wants(site) {
                require_known(length);
                self.see(site, &length);
            }
        }
    }

    /// Passes on a list, after recording each item as a round of a loop.
    #[inline]
    fn each<L: AsRef<[f64]>>(self, site: u32, list: L) -> L {
        list.as_ref().iter().for_each(|item| self.next(site).see(0, item));
        list
    }
}

impl<P: Lookup> Recorder for Frame<'_, P> {
    #[inline(always)]
    fn see<T: ?Sized>(self, site: u32, value: &T) {
        self.set(site, 0, || number(value));
        self.set_pair(site, value);
    }

    #[inline(always)]
    fn child(self, site: u32) -> Self {
        Self { id: self.plan.child(self.id, site, 0), ..self }
    }

    #[inline(always)]
    fn enter(self, function: u64) -> Self {
        Self {
            id: self.plan.callee(self.id, function).unwrap_or_else(|message| panic!("{message}")),
            ..self
        }
    }

    #[inline(always)]
    fn next(self, site: u32) -> Self {
        let Some(counter) = self.plan.slot(self.id, site, 0) else {
            return Self { id: UNTRACED, ..self };
        };
        // An unfilled slot is NaN, which casts to 0.
        let round = self.update_slot(counter, |count| count.max(0.0) + 1.0) as i64;
        let id = self.plan.child(self.id, site, round as u64);
        let Some((log, (table, true))) = self.run.log.zip(self.plan.table(id)) else {
            return Self { id, ..self };
        };
        let width = self.plan.tables().widths[table];
        let record = {
            let records = &mut log.borrow_mut()[table];
            records.extend((0..width).map(|_| UNFILLED));
            records.len() / width - 1
        };
        self.set(site, 2, || (record as i64 - round) as f64);
        Self { id, record, ..self }
    }

    #[inline(always)]
    fn announce<T>(self, site: u32, argument: T) -> T {
        self.run.announced.set((self.child(site).id, self.record));
        argument
    }

    #[inline(always)]
    fn closure(self, function: u64, site: u32) -> Self {
        let (announced, record) = self.run.announced.replace((UNTRACED, 0));
        match self.plan.child(announced, site, function) {
            UNTRACED => self.next(site),
            id => Self { id, record, ..self },
        }
    }

    #[inline(always)]
    fn is_traced(self) -> bool {
        self.id != UNTRACED
    }

    #[inline(always)]
    fn wants(self, site: u32) -> bool {
        self.plan.slot(self.id, site, 0).is_some()
    }

    #[inline(always)]
    fn expected(self, site: u32) -> Option<Expected> {
        let (checked, (number, expected)) =
            (self.run.checked.as_ref()?, self.plan.check(self.id, site)?);
        checked.set(checked.get() | 1_u32.checked_shl(number).unwrap_or(0));
        Some(expected)
    }

    #[inline(always)]
    fn typed<T: ?Sized>(self, site: u32, value: &T) {
        if let Some(expected) = self.expected(site) {
            expected.require(core::any::type_name::<T>());
        }
        self.set_pair(site, value);
    }

    #[inline(always)]
    fn bracket(self, site: u32, begins: bool) {
        if self.plan.check(self.id, site).is_some() {
            self.run.open.set(if begins {
                self.run.open.get() + 1
            } else {
                self.run.open.get() - 1
            });
        }
    }

    #[inline(always)]
    fn erased(&self) -> Dynamic<'_> {
        Frame { id: self.id, record: self.record, run: self.run, plan: self.plan.tables() }
    }
}

/// Borrows a receiver as a method call would, for a host that is no method.
pub trait Pick {
    /// `&self`.
    #[inline(always)]
    fn __adhoc_shared(&self) -> &Self {
        self
    }

    /// `&mut self`.
    #[inline(always)]
    fn __adhoc_mutable(&mut self) -> &mut Self {
        self
    }
}

impl<T: ?Sized> Pick for T {}
