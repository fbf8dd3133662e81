//! Small helpers of the generated companion.

/// Keeps the items that allocate.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_alloc {
    ($($items:tt)*) => { $($items)* };
}

/// Drops the items that allocate.
#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_alloc {
    ($($items:tt)*) => {};
}

/// Keeps `accurate` and `sign`.
#[cfg(feature = "accurate")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_accurate {
    ($($items:tt)*) => { $($items)* };
}

/// Drops `accurate` and `sign`.
#[cfg(not(feature = "accurate"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_accurate {
    ($($items:tt)*) => {};
}

/// Holds for `T` and references to it. A type that only derefs to `T` may have a `sin` of its own.
#[diagnostic::on_unimplemented(
    message = "a value of type `{Self}` was taken for `{T}`, since its definition is not visible",
    label = "this function reads it as `{T}`",
    note = "state a number's type in the body, as in `let k: f32 = self.k;`, or put the attribute on a `mod` that holds the definition"
)]
pub trait Holds<T> {
    /// A copy of the `T`.
    fn held(&self) -> T;
}

macro_rules! holders {
    ($($holder:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Copy> Holds<T> for $holder {
            #[inline(always)]
            fn held(&self) -> T {
                let value: &T = self;
                *value
            }
        }
    )*};
}

holders!(T, &T, &mut T, &&T);

/// Copies a value, through any references that hold it.
#[inline(always)]
pub fn read<T>(value: &impl Holds<T>) -> T {
    value.held()
}

/// Panics where the function itself does.
#[cold]
#[track_caller]
pub fn fail(message: &'static str) -> ! {
    panic!("{message}")
}

/// Names the parts of a `Result` that is written through an alias.
pub trait Fallible {
    /// The payload of `Ok`.
    type Value;
    /// The payload of `Err`.
    type Error;
}

impl<T, E> Fallible for Result<T, E> {
    type Value = T;
    type Error = E;
}

/// The function that a caller names, and the one whose body it analysed.
///
/// A function's type cannot be named, so a companion returns this as an opaque type. Only auto
/// traits show through one, hence `Unpin` stands for "both are one function".
pub struct Pair<Called, Analysed>(pub Called, pub Analysed);

impl<F> Unpin for Pair<F, F> {}

/// Holds for a [`Pair`] of a function with itself.
#[diagnostic::on_unimplemented(
    message = "this names an item that the attribute cannot see, which hides another of the same name",
    label = "the analysis would read the other one",
    note = "rename one of the two"
)]
pub trait SameFunction {}

#[diagnostic::do_not_recommend]
impl<P: Unpin> SameFunction for P {}

/// Holds for nothing. It bounds the functions of a companion that cannot read an argument.
#[diagnostic::on_unimplemented(
    message = "the function reads a field that is private to another module, so its companion has only the certificate",
    label = "this would have to read the field too",
    note = "make the field `pub(crate)`, or give its struct a method that only returns it"
)]
pub trait ReadsFields {}

/// Holds for `T` alone.
#[diagnostic::on_unimplemented(
    message = "`{Self}` was taken for an alias of `{T}`, so the analysis would misread this call",
    label = "its definition is not visible to the attribute",
    note = "put the attribute on a `mod` that holds `{Self}`, or call an annotated free function"
)]
pub trait AliasOf<T> {}

#[diagnostic::do_not_recommend]
impl<T> AliasOf<T> for T {}

/// Compiles only if `Name` is `T`.
#[inline(always)]
pub fn check_alias<Name: AliasOf<T>, T>() {}

/// The items of an argument that is an iterator.
#[cfg(feature = "alloc")]
pub fn gathered<I: IntoIterator>(items: I) -> alloc::vec::Vec<I::Item> {
    let items = items.into_iter();
    assert!(items.size_hint().0 < usize::MAX, "a bound needs an iterator that ends; add `take`");
    items.collect()
}
