//! Where a thread keeps its recordings for each type of number.

use std::any::Any;
use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::thread::LocalKey;

use super::recording::Recordings;
use super::stamps::{Key, Stamp};
use super::statements::Label;
use crate::real::widths::{Moving, Points, Wide};
use crate::real::{Real, Tangent};

/// With no destructor, a thread-local needs no check that it is alive. [`Sweeper`] frees its memory.
type Local<T> = ManuallyDrop<RefCell<Recordings<T>>>;

struct Sweeper;

/// The recordings for a type that has no thread-local of its own.
trait Other: Any {
    /// Frees the memory that no open tape uses, and tells whether any is still in use.
    fn release(&self) -> bool;
}

impl<T: Real + 'static> Other for RefCell<Recordings<T>> {
    fn release(&self) -> bool {
        self.try_borrow_mut().map_or(true, |mut all| {
            all.release();
            all.current.name != Stamp::PASSIVE
        })
    }
}

/// A thread-local cannot be generic. So the usual types each have one, and the others are looked up.
macro_rules! recordings_of {
    ($($name:ident: $number:ty),*) => {
        thread_local! {
            $(static $name: Local<$number> = const { ManuallyDrop::new(RefCell::new(Recordings::new())) };)*
            static OTHERS: ManuallyDrop<RefCell<Vec<Rc<dyn Other>>>> =
                const { ManuallyDrop::new(RefCell::new(Vec::new())) };
            static SWEEPER: Sweeper = const { Sweeper };
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn local<T: 'static>() -> Option<&'static LocalKey<Local<T>>> {
            None$(.or((&$name as &dyn Any).downcast_ref()))*
        }

        /// Frees what no open tape uses. Another thread-local may still hold one.
        #[cold]
        fn release() {
            $(with::<$number, _>(Recordings::release);)*
            OTHERS.with(|others| {
                let mut others = others.borrow_mut();
                others.retain(|recordings| recordings.release());
                others.shrink_to_fit();
            });
        }
    };
}
recordings_of!(
    OF_F64: f64,
    OF_TANGENTS: Tangent<'static>,
    OF_WIDE: Wide,
    OF_POINTS: Points,
    OF_MOVING: Moving<f64>,
    OF_MOVING_WIDE: Moving<Wide>
);

impl Drop for Sweeper {
    fn drop(&mut self) {
        release();
    }
}

/// Calls `f` on this thread's recordings for `T`. It must run none of the user's code.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn with<T: Real + 'static, R>(f: impl FnOnce(&mut Recordings<T>) -> R) -> R {
    f(&mut cell().borrow_mut())
}

/// Appends a statement of one or two active operands, and returns its key.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn push<T: Real + 'static, const N: usize>(
    label: Label,
    operands: [(Key, T); N],
) -> Key {
    let (mut x, mut y) = (operands[0].0, operands[N - 1].0);
    loop {
        let key = briefly(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |all| {
                if !(all.alive.contains(x) && (N == 1 || all.alive.contains(y))) {
                    return None;
                }
                let (key, room) = (all.current.next, all.current.statements.take::<N>()?);
                for (entry, (operand, (_, slope))) in
                    room.iter_mut().zip([x, y].into_iter().zip(operands))
                {
                    entry.slope = slope;
                    entry.set_operand(operand);
                }
                room.last_mut()?.close(label, N);
                all.current.next = key.plus(1);
                Some(key)
            },
        );
        match key {
            Some(key) => return key,
            None if N == 1 => x = prepare::<T>(x, x).0,
            None => (x, y) = prepare::<T>(x, y),
        }
    }
}

/// Checks two keys and makes room. They come back with one stamp, since two may share a place in
/// the table of those alive.
#[cold]
#[inline(never)]
fn prepare<T: Real + 'static>(x: Key, y: Key) -> (Key, Key) {
    with::<T, _>(|all| {
        all.check(y);
        all.check(x);
        all.current.room(2);
        (x, Key::new(x.stamp(), y.id()))
    })
}

/// [`with`] for the closure of [`push`], without the stores that mark the borrow.
#[cfg_attr(not(debug_assertions), inline(always))]
#[expect(unsafe_code, reason = "those would be a quarter of the stores of an operator")]
fn briefly<T: Real + 'static, R>(f: impl FnOnce(&mut Recordings<T>) -> R) -> R {
    let cell = cell::<T>();
    drop(cell.borrow_mut());
    // SAFETY: nothing borrows it, and nothing can start to, since `f` only loads and stores: it
    // neither panics nor allocates.
    f(unsafe { &mut *cell.as_ptr() })
}

/// Private, since it is not in truth `'static`: no caller keeps it, or hands it on.
#[cfg_attr(not(debug_assertions), inline(always))]
#[expect(unsafe_code, reason = "inside `LocalKey::with`, code is not inlined into its caller")]
fn cell<T: Real + 'static>() -> &'static RefCell<Recordings<T>> {
    let pointer = match local::<T>() {
        Some(key) => key.with(|local| &raw const **local),
        None => of_another_type(),
    };
    // SAFETY: a thread-local owns it. Only `release` frees it, and not while `with` borrows it;
    // nor can that run during `briefly`.
    unsafe { &*pointer }
}

/// Has the memory of finished recordings freed when the thread ends, which may be now.
pub(super) fn free_at_exit() {
    if SWEEPER.try_with(|_| ()).is_err() {
        release();
    }
}

fn of_another_type<T: Real + 'static>() -> *const RefCell<Recordings<T>> {
    OTHERS.with(|all| {
        let mut all = all.borrow_mut();
        let found = all.iter().find_map(|recordings| (&**recordings as &dyn Any).downcast_ref());
        found.map(std::ptr::from_ref).unwrap_or_else(|| {
            let _ = SWEEPER.try_with(|_| ());
            let new = Rc::new(RefCell::new(Recordings::new()));
            all.push(new.clone());
            Rc::as_ptr(&new)
        })
    })
}
