//! Lists the floats of a result, whatever its shape.

use super::Exact;
use forward_stable::Bounded;

/// A result that is made of numbers of type `N`.
pub trait Floats<N> {
    /// Its numbers, in order.
    fn floats(self) -> Vec<N>;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Floats<Self> for $number {
            fn floats(self) -> Vec<Self> {
                vec![self]
            }
        }
    )*};
}

numbers!(f32, f64, Bounded<f32>, Bounded<f64>, Exact);

impl<N> Floats<N> for Option<N> {
    fn floats(self) -> Vec<N> {
        self.into_iter().collect()
    }
}

impl<N> Floats<N> for Vec<N> {
    fn floats(self) -> Vec<N> {
        self
    }
}

impl<N> Floats<N> for [N; 2] {
    fn floats(self) -> Vec<N> {
        self.into()
    }
}

impl<N, A: Floats<N>, B: Floats<N>> Floats<N> for (A, B) {
    fn floats(self) -> Vec<N> {
        self.0.floats().into_iter().chain(self.1.floats()).collect()
    }
}
