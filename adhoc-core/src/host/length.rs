//! The length of a list or an iterator, whose type a macro cannot know.
//!
//! `(&&&Measured(&value)).length()` picks the first of the traits below that applies. So it also
//! tells a real list or iterator from a user's type whose methods have the same names.

use core::any::type_name;

use crate::heap::{Box, Vec};

/// The length of an iterator that does not know it.
const UNKNOWN: f64 = f64::INFINITY;

/// What a method of lists or iterators is called on.
pub struct Measured<'a, T: ?Sized>(pub &'a T);

/// A slice, an array or a `Vec`, behind any pointers. An `Option` or a `Result` has at most one item.
pub trait List {
    /// Its length.
    fn count(&self) -> usize;
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty, |$this:ident| $count:expr;)*) => {$(
        impl<$($generics)*> List for $list {
            #[inline]
            fn count(&self) -> usize {
                let $this = self;
                $count
            }
        }
    )*};
}

lists! {
    [T] [T], |list| list.len();
    [T, const N: usize] [T; N], |list| list.len();
    [T] Vec<T>, |list| list.len();
    [T] Option<T>, |option| option.iter().len();
    [T, E] Result<T, E>, |result| result.iter().len();
    [L: List + ?Sized] &L, |pointer| L::count(pointer);
    [L: List + ?Sized] &mut L, |pointer| L::count(pointer);
    [L: List + ?Sized] Box<L>, |pointer| L::count(pointer);
}

/// It is a list.
pub trait OfList {
    /// As a slot holds it.
    fn length(&self) -> f64;
}

impl<T: List + ?Sized> OfList for &&Measured<'_, T> {
    #[inline]
    fn length(&self) -> f64 {
        self.0.count() as f64
    }
}

/// It is an iterator.
pub trait OfIterator {
    /// As a slot holds it.
    fn length(&self) -> f64;
}

impl<T: Iterator + ?Sized> OfIterator for &Measured<'_, T> {
    #[inline]
    fn length(&self) -> f64 {
        let (least, most) = self.0.size_hint();
        if most == Some(least) { least as f64 } else { UNKNOWN }
    }
}

/// It is neither.
pub trait OfOther {
    /// Panics.
    fn length(&self) -> f64;
}

impl<T: ?Sized> OfOther for Measured<'_, T> {
    #[track_caller]
    fn length(&self) -> f64 {
        panic!(
            "a derivative cannot be followed through a method of `{}`; use a `Vec`, a slice, an \
             array or an iterator",
            type_name::<T>()
        )
    }
}

/// Panics if `length` is that of an iterator that does not know it.
#[inline]
pub(super) fn require_known(length: f64) {
    assert!(
        length != UNKNOWN,
        "`rev` and `chain` can be differentiated only on iterators that know their length; \
         collect this one first"
    );
}

/// Panics unless `collect`, `unzip` or `map` has made a list. Its type is inferred too late for [`Measured`].
#[track_caller]
pub(super) fn require_list(name: &str) {
    assert!(
        inside_list(name.trim_start_matches('(')).is_some(),
        "differentiated values cannot be followed into a `{name}`; collect them into a `Vec`"
    );
}

/// Lists that own their items, down to `f64`s.
#[diagnostic::on_unimplemented(
    message = "a differentiated value cannot be followed into a `{Self}`",
    label = "this is given one by an index or a method",
    note = "use a `Vec` or an array of `f64`, or declare the variable's type if it is a `Vec` of another"
)]
pub trait Floats {}

impl Floats for f64 {}
#[diagnostic::do_not_recommend]
impl<T: Floats> Floats for Vec<T> {}
#[diagnostic::do_not_recommend]
impl<T: Floats> Floats for Box<[T]> {}
#[diagnostic::do_not_recommend]
impl<T: Floats, const N: usize> Floats for [T; N] {}

/// Panics unless the type of this name is [`Floats`], which a helper's host cannot have as a bound.
#[track_caller]
pub(super) fn require_floats(name: &str) {
    let innermost = core::iter::successors(Some(name), |&outer| inside_list(outer)).last();
    assert!(
        innermost.and_then(|rest| rest.split(['>', ']', ';']).next()) == Some("f64"),
        "a differentiated value cannot be followed into a `{name}`; use a `Vec` or an array of `f64`"
    );
}

/// The rest of the name of a list's type, from that of its items on.
fn inside_list(name: &str) -> Option<&str> {
    let examples = [type_name::<Vec<()>>(), type_name::<Box<[()]>>(), type_name::<[(); 0]>()];
    examples.into_iter().find_map(|example| name.strip_prefix(example.split("()").next()?))
}
