//! How a closure finds its frame if it cannot borrow one, because it has to be `Send` or to outlive
//! the call that made it. The run that is under way on its thread has the frame that its caller announced.

use super::plan::{Lookup, Plan};
use super::recorder::{Dynamic, Run};

#[cfg(feature = "std")]
std::thread_local! {
    /// Null, or a frame that [`within`] holds.
    static CURRENT: core::cell::Cell<*const Dynamic<'static>> =
        const { core::cell::Cell::new(core::ptr::null()) };
}

/// Runs `host`, and shows `frame` to the closures that it calls.
#[cfg(feature = "std")]
pub(super) fn within<R>(frame: Dynamic<'_>, host: impl FnOnce() -> R) -> R {
    struct Restore(*const Dynamic<'static>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0);
        }
    }
    let _restore = Restore(CURRENT.replace(core::ptr::from_ref(&frame).cast()));
    host()
}

#[cfg(not(feature = "std"))]
pub(super) fn within<R>(_: Dynamic<'_>, _: impl FnOnce() -> R) -> R {
    panic!("passive code in a boxed or returned closure needs the `std` feature of `adhoc`");
}

/// A local variable of a closure, so that its frame cannot outlast the call.
pub struct Detached {
    /// Stands in where no run is under way.
    idle: Run<'static>,
}

#[derive(Clone, Copy)]
struct Nothing;

impl Plan for Nothing {}

impl Detached {
    /// That of this call.
    #[inline]
    pub fn current() -> Self {
        Self { idle: Run::new(&[], None, false) }
    }

    /// A frame of the current run.
    #[inline]
    pub fn frame(&self) -> Dynamic<'_> {
        #[cfg(feature = "std")]
        #[expect(
            unsafe_code,
            reason = "a thread-local cannot name the lifetime of what it is lent"
        )]
        // SAFETY: `within` clears the pointer before its frame ends. Generated code keeps `self` as a
        // local of the closure that calls this, and that call ends before the `within` round it does.
        if let Some(frame) = unsafe { CURRENT.get().as_ref() } {
            return *frame;
        }
        self.idle.untraced(Nothing.tables())
    }
}
