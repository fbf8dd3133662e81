//! Lets the attribute recognise a function of the catalogue under any import.
//!
//! The attribute expands each callee that it cannot see as a macro of the same name, and checks
//! through a type of that name that it found the right function. These are that macro and that
//! type, which an annotated function gets from the attribute itself.

/// `$d` is a dollar sign, for the macros that this one defines.
macro_rules! offers {
    ($d:tt $($name:ident $unique:ident ($($parameter:ty),*) -> $result:ty;)*) => {$(
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $unique {
            ([($d($d next:tt)*) $d($d rest:tt)*] $d($d state:tt)*) => {
                $d($d next)*! { [$d($d rest)*] $d($d state)* { ($name) } }
            };
        }

        #[doc(hidden)]
        pub use $unique as $name;

        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        pub enum $name {}

        impl $name {
            #[doc(hidden)]
            pub fn __pair<T: Float, F: Fn($($parameter),*) -> $result>(called: F) -> impl Sized {
                let analysed = super::$name::<T>;
                let _: fn($($parameter),*) -> $result = analysed;
                Pair(called, analysed)
            }
        }
    )*};
}

use crate::Float;
use crate::companion::Pair;
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

offers! {$
    sum __catalogue_sum (&[T]) -> T;
    product __catalogue_product (&[T]) -> T;
    dot __catalogue_dot (&[T], &[T]) -> T;
    norm __catalogue_norm (&[T]) -> T;
}

#[cfg(feature = "alloc")]
offers! {$
    scale __catalogue_scale (T, &[T]) -> Vec<T>;
    add_constant __catalogue_add_constant (T, &[T]) -> Vec<T>;
    add __catalogue_add (&[T], &[T]) -> Vec<T>;
    hadamard __catalogue_hadamard (&[T], &[T]) -> Vec<T>;
    tensor __catalogue_tensor (&[T], &[T]) -> Vec<Vec<T>>;
    kronecker __catalogue_kronecker (&[Vec<T>], &[Vec<T>]) -> Vec<Vec<T>>;
    matvec __catalogue_matvec (&[Vec<T>], &[T]) -> Vec<T>;
    linear_combination __catalogue_linear_combination (&[T], &[Vec<T>]) -> Vec<T>;
}
