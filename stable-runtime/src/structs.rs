//! A struct with a bound on the error of each of its floats.

use crate::{Bounded, Float};

/// A struct, and a guaranteed bound on the error of each float in it.
///
/// It is what a companion returns in place of a struct `S`, and what `propagate` takes for one. It
/// holds two values of `S`: the computed one, and one whose floats are the absolute errors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundedStruct<S> {
    value: S,
    abs_error: S,
}

impl<S> BoundedStruct<S> {
    /// `value`, each of whose floats is within the same float of `abs_error` of the real number
    /// meant. An error that is negative or NaN counts as +∞. The other fields of `abs_error` are
    /// ignored, and its sequences must be as long as those of `value`.
    pub const fn new(value: S, abs_error: S) -> Self {
        Self { value, abs_error }
    }

    /// The computed struct.
    pub const fn value(&self) -> &S {
        &self.value
    }

    /// The struct whose floats bound |value − exact|, field by field.
    pub const fn abs_error(&self) -> &S {
        &self.abs_error
    }

    /// The float that `select` points to, with its bound: `z.field(|z| &z.re)`.
    pub fn field<T: Float>(&self, select: impl Fn(&S) -> &T) -> Bounded<T> {
        paired(select(&self.value), select(&self.abs_error))
    }

    /// The computed struct, without its bounds.
    pub fn into_value(self) -> S {
        self.value
    }
}

/// A float of a [`BoundedStruct`], with its bound.
#[inline]
pub fn paired<T: Float>(value: &T, abs_error: &T) -> Bounded<T> {
    let radius = abs_error.widen();
    Bounded::enclosing(*value, if radius >= 0.0 { radius } else { f64::INFINITY })
}
