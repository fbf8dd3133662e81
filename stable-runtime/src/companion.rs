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

/// Makes one item of several, for a `cfg` to keep or drop.
#[doc(hidden)]
#[macro_export]
macro_rules! __items {
    ($($items:tt)*) => { $($items)* };
}

/// Copies a value. Deref coercion lets the caller ignore how many references hold it.
#[inline(always)]
pub fn read<T: Copy>(value: &T) -> T {
    *value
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

/// Holds for a function paired with itself.
#[diagnostic::on_unimplemented(
    message = "this calls a function without `#[forward_stable]` that hides an annotated one of the same name",
    label = "the analysis would read the other function's body",
    note = "put the attribute on the function that is called, or rename one of the two"
)]
pub trait SameFunction {}

#[diagnostic::do_not_recommend]
impl<F> SameFunction for (&F, &F) {}

/// Checks that a call names the function whose body was analysed, if that one can be named.
pub struct Identity<const IS_VISIBLE: bool>;

impl Identity<true> {
    /// Compiles only if both are one function.
    pub const fn check(self, _: &impl SameFunction) {}
}

impl Identity<false> {
    /// Always compiles.
    pub const fn check(self, _: &impl Sized) {}
}
