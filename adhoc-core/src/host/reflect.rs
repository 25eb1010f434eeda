//! How a kernel reads the private fields of an annotated type, from wherever it is declared.

use super::number::cast;
use crate::heap::{Box, Vec};

/// A step from a value to a part of it.
#[derive(Clone, Copy)]
pub enum Key {
    /// A field, by a hash of its name; that of a tuple, by its position.
    Field(u64),
    /// An item of a list.
    At(i64),
    /// What is in an `Option`.
    Present,
    /// An enum itself, if it is the variant at this position.
    Case(usize),
}

/// A value whose parts can be had by their keys.
pub trait Reflect {
    /// A number itself, a list's length, or the position of a variant. `Some` is 1.
    #[inline]
    fn number(&self) -> f64 {
        f64::NAN
    }

    /// `None` if this value has no such part, though another of its type might.
    #[inline]
    fn part(&self, _key: Key) -> Option<&dyn Reflect> {
        None
    }
}

macro_rules! numbers {
    ($($ty:ty)*) => {$(
        impl Reflect for $ty {
            #[inline]
            fn number(&self) -> f64 {
                *self as f64
            }
        }
    )*};
}
numbers!(f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Reflect for bool {
    #[inline]
    fn number(&self) -> f64 {
        f64::from(*self)
    }
}

macro_rules! containers {
    ($([$($generics:tt)*] $ty:ty, |$this:ident, $key:pat_param| $number:expr, $part:expr;)*) => {$(
        impl<$($generics)*> Reflect for $ty {
            #[inline]
            fn number(&self) -> f64 {
                let $this = self;
                $number
            }

            #[inline]
            #[allow(irrefutable_let_patterns, reason = "a pointer passes any key on")]
            fn part(&self, key: Key) -> Option<&dyn Reflect> {
                let ($this, $key) = (self, key) else { return None };
                $part
            }
        }
    )*};
}

containers! {
    [T: Reflect] [T], |list, Key::At(k)| list.len() as f64, Some(list.get(k as usize)?);
    [T: Reflect] Vec<T>, |list, key| list[..].number(), list[..].part(key);
    [T: Reflect, const N: usize] [T; N], |list, key| list[..].number(), list[..].part(key);
    [T: Reflect] Option<T>, |option, Key::Present| f64::from(option.is_some()), Some(option.as_ref()?);
    [T: Reflect + ?Sized] &T, |pointer, key| T::number(pointer), T::part(pointer, key);
    [T: Reflect + ?Sized] &mut T, |pointer, key| T::number(pointer), T::part(pointer, key);
    [T: Reflect + ?Sized] Box<T>, |pointer, key| T::number(pointer), T::part(pointer, key);
    [T: Reflect + ?Sized] alloc::rc::Rc<T>, |pointer, key| T::number(pointer), T::part(pointer, key);
}

#[cfg(target_has_atomic = "ptr")]
containers! {
    [T: Reflect + ?Sized] alloc::sync::Arc<T>, |pointer, key| T::number(pointer), T::part(pointer, key);
}

macro_rules! tuples {
    ($(($($ty:ident $position:tt)*))*) => {$(
        impl<$($ty: Reflect),*> Reflect for ($($ty,)*) {
            #[inline]
            fn part(&self, key: Key) -> Option<&dyn Reflect> {
                match key {
                    $(Key::Field($position) => Some(&self.$position),)*
                    _ => None,
                }
            }
        }
    )*};
}
tuples!((A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3));

/// A field. `(&&Lend(&field)).lend()` picks the first of the traits below that applies.
pub struct Lend<'a, T: ?Sized>(pub &'a T);

/// Its type is known to have [`Reflect`].
pub trait Known<'a> {
    /// The field.
    fn lend(&self) -> &'a dyn Reflect;
}

impl<'a, T: Reflect> Known<'a> for &Lend<'a, T> {
    #[inline]
    fn lend(&self) -> &'a dyn Reflect {
        self.0
    }
}

/// Its type is a parameter, or has no attribute.
pub trait Unknown<'a> {
    /// The field, if it turns out to be made of `f64`s.
    fn lend(&self) -> &'a dyn Reflect;
}

impl<'a, T: ?Sized> Unknown<'a> for Lend<'a, T> {
    #[inline]
    fn lend(&self) -> &'a dyn Reflect {
        let number = cast::<T, f64>(self.0).map(|number| number as &dyn Reflect);
        let found = number
            .or_else(|| Some(cast::<T, Option<f64>>(self.0)?))
            .or_else(|| Some(cast::<T, Vec<f64>>(self.0)?));
        found.unwrap_or_else(|| unlent(core::any::type_name::<T>()))
    }
}

#[cold]
fn unlent(name: &str) -> ! {
    panic!("a kernel cannot read a field of type `{name}`; add `#[differentiable]` to that type")
}

/// Runs code that uses `?`, and gives NaN in place of nothing.
#[inline(always)]
pub fn attempt(read: impl FnOnce() -> Option<f64>) -> f64 {
    read().unwrap_or(f64::NAN)
}
