//! What a kernel has taken a name or a type for, and the checks of that.

use core::any::type_name;

use super::length::{require_floats, require_list};
use super::number::cast;
use crate::linear::SolveError;
use crate::rules::Unary;

/// The kernel's assumption at one site.
#[derive(Clone, Copy, Debug)]
pub enum Expected {
    /// The host checks it by a means of its own.
    Other,
    /// An `f64`.
    Number,
    /// What `collect`, `unzip` or `map` makes.
    List,
    /// Lists, down to numbers.
    Numbers,
    /// The type or the function of this name in this crate.
    Named(&'static str, &'static str),
    /// A method that gives the values of this primitive.
    Extension(Unary),
}

impl Expected {
    /// Panics unless it holds for the type of this name.
    #[inline]
    pub(super) fn require(self, name: &'static str) {
        match self {
            Self::Number => assert!(
                name == "f64",
                "a differentiated value cannot be followed into a `{name}`; keep it an `f64`, or add \
                 `#[differentiable]` to that type and to the `impl` that makes it"
            ),
            Self::List => require_list(name),
            Self::Numbers => require_floats(name),
            Self::Named(home, last) => require_named(name, home, last),
            Self::Other | Self::Extension(_) => {}
        }
    }
}

/// The crate and the last name of a type's path, behind any references.
fn named(name: &str) -> (&str, &str) {
    let path =
        name.trim_start_matches('&').trim_start_matches("mut ").split('<').next().unwrap_or(name);
    (path.split("::").next().unwrap_or(path), path.rsplit("::").next().unwrap_or(path))
}

fn require_named(name: &str, home: &str, last: &str) {
    let (own_home, own_last) = named(name);
    let is_same_function =
        last.starts_with(char::is_lowercase) && ["adhoc_core", "libm"].contains(&own_home);
    assert!(
        own_last == last && (own_home == home || is_same_function) && !name.contains("<f32>"),
        "`{name}` is given a differentiated value, and was taken for the `{last}` of `{home}`; add \
         `#[differentiable]` to it, and to its `impl`s if it is a type"
    );
}

/// Panics unless `method` is `op`, to the accuracy of a good library.
#[cold]
pub(super) fn check_extension(op: Unary, method: &dyn Fn(f64) -> f64) {
    let agrees = |x: f64| (method(x) / op.value(x) - 1.0).abs() < 1e-9;
    assert!(
        [-1.3, 0.2, 0.9, 2.6].into_iter().all(agrees),
        "the method `{}` is given a differentiated value, but is not the function of that name; add \
         `#[differentiable]` to its trait and to its `impl`",
        op.spelling().name
    );
}

/// A root and nothing; or the two fields of num-complex's `Complex` or of statrs's `Normal`.
#[inline]
#[expect(
    unsafe_code,
    reason = "those crates are not dependencies, so their types have no other name here"
)]
pub(super) fn pair<T: ?Sized>(value: &T) -> [f64; 2] {
    if let Some(root) = cast::<T, Result<f64, SolveError>>(value) {
        return [root.unwrap_or(f64::NAN); 2];
    }
    let name = type_name::<T>();
    let own = name.trim_start_matches('&');
    let references = name.len() - own.len();
    let size = if references == 0 { size_of::<[f64; 2]>() } else { size_of::<&f64>() };
    assert!(
        ["num_complex::Complex<f64>", "statrs::distribution::normal::Normal"].contains(&own)
            && size_of_val(value) == size,
        "a `{name}` cannot be combined with a differentiated value; add `#[differentiable]` to it and to its `impl`s"
    );
    let mut pointer: *const [f64; 2] = core::ptr::from_ref(value).cast();
    // SAFETY: the name shows it to be so many shared references to a struct of two `f64`s. The
    // kernel's value is compared with the function's, in case they are in the other order.
    unsafe {
        for _ in 0..references {
            pointer = *pointer.cast::<*const [f64; 2]>();
        }
        *pointer
    }
}

/// Tells whether a struct has a `Deref`, through which a field may be that of another.
///
/// `(&&&&Base(&value)).dereferences()` picks the first of the traits here that applies.
pub mod fields {
    use core::ops::Deref;

    use crate::heap::Box;

    /// What a field is taken from.
    pub struct Base<'a, T: ?Sized>(pub &'a T);

    /// A pointer of the standard library.
    pub trait Pointer: Deref {}
    impl<T: ?Sized> Pointer for &T {}
    impl<T: ?Sized> Pointer for &mut T {}
    impl<T: ?Sized> Pointer for Box<T> {}

    macro_rules! answers {
        ($($name:ident $answer:literal $probe:ty where [$($bounds:tt)*];)*) => {$(
            /// One answer.
            pub trait $name {
                /// That answer.
                fn dereferences(&self) -> bool {
                    $answer
                }
            }

            impl<T: ?Sized> $name for $probe where $($bounds)* {}
        )*};
    }

    answers! {
        PointsOn true &&&Base<'_, T> where [T: Pointer, T::Target: Deref];
        Points false &&Base<'_, T> where [T: Pointer];
        GoesOn true &Base<'_, T> where [T: Deref];
        Ends false Base<'_, T> where [];
    }

    /// `(&&Base(&value)).target()` is what it dereferences to, as a lazy static does.
    pub trait Target<'a> {
        /// That type.
        type Type: ?Sized;
        /// That value.
        fn target(&self) -> &'a Self::Type;
    }

    impl<'a, T: Deref + ?Sized> Target<'a> for &Base<'a, T> {
        type Type = T::Target;
        fn target(&self) -> &'a T::Target {
            self.0
        }
    }

    impl<'a, T: ?Sized> Target<'a> for Base<'a, T> {
        type Type = T;
        fn target(&self) -> &'a T {
            self.0
        }
    }

    /// Panics if a struct has a `Deref`.
    pub fn require_own(dereferences: bool) {
        assert!(
            !dereferences,
            "this field may be a differentiated one that is reached through a `Deref`; add \
             `#[differentiable]` to the struct and to that `impl`, or write the whole way to the field"
        );
    }
}
