//! The recordings of one thread.

use std::any::Any;
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::thread::LocalKey;

use super::many::Rows;
use super::stamps::Stamp;
use super::statements::{Id, Label, Statements};
use crate::ensemble::{Moving, Wide};
use crate::real::{Real, Tangent};

/// From the adjoints of an external function's results, adds to those of its inputs.
pub(super) type Reverse<T> = dyn Fn(&[T], &mut [T]);

pub(super) struct External<T> {
    /// `None` for a constant.
    pub inputs: Vec<Option<Id>>,
    pub results: Range<Id>,
    pub reverse: Box<Reverse<T>>,
    /// What it and those before it hold.
    pub bytes: usize,
}

pub(super) struct Recording<T> {
    /// Its first stamp, which names it. Passive while no tape is recording.
    pub name: Stamp,
    pub stamp: Stamp,
    /// The earlier stamps that still have statements, each with the end of those.
    earlier: Vec<(Stamp, Id)>,
    pub statements: Statements<T>,
    pub externals: Vec<Rc<External<T>>>,
    pub adjoints: Vec<T>,
    pub many: Vec<Rows<T>>,
    pub memory_limit: usize,
}

/// A tape that is opened inside another suspends it.
pub(super) struct Recordings<T> {
    pub current: Recording<T>,
    suspended: Vec<Recording<T>>,
    /// Finished ones, kept for their memory.
    spare: Vec<Recording<T>>,
}

/// A thread-local cannot be generic. So the usual types each have one, and the others are looked up.
macro_rules! recordings_of {
    ($($name:ident: $number:ty),*) => {
        thread_local! {
            $(static $name: RefCell<Recordings<$number>> = const { RefCell::new(Recordings::new()) };)*
            static OTHERS: RefCell<Vec<Rc<dyn Any>>> = const { RefCell::new(Vec::new()) };
        }

        /// Calls `f` on this thread's recordings for `T`. It must run none of the user's code.
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub(super) fn with<T: Real + 'static, R>(f: impl FnOnce(&mut Recordings<T>) -> R) -> R {
            let key: Option<&'static LocalKey<RefCell<Recordings<T>>>> = None$(.or((&$name as &dyn Any).downcast_ref()))*;
            match key {
                Some(key) => key.with(|recordings| f(&mut recordings.borrow_mut())),
                None => f(&mut of_another_type::<T>().borrow_mut()),
            }
        }
    };
}
recordings_of!(
    OF_F64: f64,
    OF_TANGENTS: Tangent<'static>,
    OF_WIDE: Wide,
    OF_MOVING: Moving<f64>,
    OF_MOVING_WIDE: Moving<Wide>
);

fn of_another_type<T: Real + 'static>() -> Rc<RefCell<Recordings<T>>> {
    OTHERS.with_borrow_mut(|all| {
        all.iter().find_map(|recordings| recordings.clone().downcast().ok()).unwrap_or_else(|| {
            let new = Rc::new(RefCell::new(Recordings::new()));
            all.push(new.clone());
            new
        })
    })
}

impl<T: Copy> Recordings<T> {
    const fn new() -> Self {
        Self { current: Recording::new(), suspended: Vec::new(), spare: Vec::new() }
    }

    /// Starts a recording, and returns its name.
    pub fn start(&mut self) -> Stamp {
        let mut next = self.spare.pop().unwrap_or(Recording::new());
        (next.stamp, next.memory_limit) = (Stamp::new(), usize::MAX);
        next.name = next.stamp;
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
        let externals = finished.truncate(0);
        finished.earlier.clear();
        finished.many.clear();
        self.spare.push(finished);
        externals
    }

    /// Panics unless this stamp was given to statements up to `end` that are still on the tape.
    #[inline]
    pub fn check(&self, what: &str, stamp: Stamp, end: Id) {
        if stamp != self.current.stamp && !self.current.holds_earlier(stamp, end) {
            self.refuse(what, stamp, end);
        }
    }

    #[cold]
    fn refuse(&self, what: &str, stamp: Stamp, end: Id) -> ! {
        let is_suspended =
            |outer: &Recording<T>| outer.stamp == stamp || outer.holds_earlier(stamp, end);
        let cause = if !stamp.is_of_this_thread() {
            "is from another thread's tape; pass its value, and make it an input here"
        } else if self.suspended.iter().any(is_suspended) {
            "is from an outer recording, which an inner one has suspended; \
             to nest, give the inner one a point of `Var`s, and lift the others with `Var::constant`"
        } else if self.current.name != Stamp::PASSIVE && stamp >= self.current.name {
            "was kept across a rewind, or is from an inner recording that has finished"
        } else {
            "is from a recording that has finished"
        };
        panic!("this `{what}` {cause}")
    }
}

impl<T: Copy> Recording<T> {
    const fn new() -> Self {
        Self {
            name: Stamp::PASSIVE,
            stamp: Stamp::PASSIVE,
            earlier: Vec::new(),
            statements: Statements::new(),
            externals: Vec::new(),
            adjoints: Vec::new(),
            many: Vec::new(),
            memory_limit: usize::MAX,
        }
    }

    #[inline]
    fn holds_earlier(&self, stamp: Stamp, end: Id) -> bool {
        self.earlier.iter().rev().any(|&(earlier, kept)| earlier == stamp && end <= kept)
    }

    /// The stamp of the last statement, or the recording's name if it has none.
    pub fn last_stamp(&self) -> Stamp {
        match self.earlier.last() {
            Some(&(stamp, kept)) if kept == self.statements.len() => stamp,
            _ => self.stamp,
        }
    }

    #[inline]
    pub fn push(&mut self, label: Label, operands: impl Iterator<Item = (Id, T)>) -> Id {
        if self.statements.is_full() {
            self.check_memory();
            self.statements.grow();
        }
        self.statements.push(label, operands)
    }

    pub fn bytes(&self) -> usize {
        self.statements.bytes() + self.external_bytes()
    }

    pub fn external_bytes(&self) -> usize {
        self.externals.last().map_or(0, |last| last.bytes)
    }

    #[cold]
    pub fn check_memory(&self) {
        let (bytes, limit) = (self.bytes(), self.memory_limit);
        assert!(
            bytes <= limit,
            "the tape holds {bytes} bytes, above its limit of {limit}; \
             rewind it between paths, pre-accumulate, or raise the limit"
        );
    }

    /// Drops the statements from `end` on, and with them every stamp that is then unused.
    pub fn rewind(&mut self, end: Id) -> Vec<Rc<External<T>>> {
        self.earlier.push((self.stamp, self.statements.len()));
        let externals = self.truncate(end);
        self.stamp = Stamp::new();
        externals
    }

    fn truncate(&mut self, end: Id) -> Vec<Rc<External<T>>> {
        let reaching = self.earlier.iter().position(|&(_, kept)| kept >= end).unwrap_or(0);
        self.earlier.truncate(reaching + 1);
        self.earlier.last_mut().into_iter().for_each(|last| last.1 = end);
        self.statements.truncate(end);
        self.adjoints.truncate(end as usize);
        self.many.iter_mut().for_each(|rows| rows.truncate(end));
        self.externals
            .split_off(self.externals.partition_point(|external| external.results.start < end))
    }
}
