//! A complex type that is generic over its floats, with multiply, divide and square root.

use forward_stable::forward_stable;

/// Complex numbers.
#[forward_stable]
pub mod number {
    use forward_stable::forward_stable;
    use num_traits::Float;
    use std::ops::{Div, Mul};

    /// `re + i im`.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Complex<T> {
        /// The real part.
        pub re: T,
        /// The imaginary part.
        pub im: T,
    }

    impl<T: Float> Complex<T> {
        /// The number with these parts.
        pub fn new(re: T, im: T) -> Self {
            Self { re, im }
        }

        /// The modulus.
        pub fn norm(self) -> T {
            self.re.hypot(self.im)
        }

        /// The principal square root. The larger part comes from a sum that cannot cancel, and
        /// the smaller from a division.
        pub fn sqrt(self) -> Self {
            let two = T::one() + T::one();
            let larger = ((self.norm() + self.re.abs()) / two).sqrt();
            if larger == T::zero() {
                return Self::new(larger, self.im);
            }
            let smaller = self.im.abs() / (two * larger);
            if self.re >= T::zero() {
                Self::new(larger, smaller.copysign(self.im))
            } else {
                Self::new(smaller, larger.copysign(self.im))
            }
        }

        /// The textbook square root, which cancels near the real axis. It compiles only because
        /// the check is allowed.
        #[forward_stable(allow(unstable))]
        pub fn naive_sqrt(self) -> Self {
            let two = T::one() + T::one();
            let im = ((self.norm() - self.re) / two).sqrt();
            Self::new(((self.norm() + self.re) / two).sqrt(), im.copysign(self.im))
        }
    }

    impl<T: Float> Mul for Complex<T> {
        type Output = Self;

        fn mul(self, other: Self) -> Self {
            let re = self.re * other.re - self.im * other.im;
            Self::new(re, self.re * other.im + self.im * other.re)
        }
    }

    impl<T: Float> Div for Complex<T> {
        type Output = Self;

        fn div(self, other: Self) -> Self {
            let scale = other.re * other.re + other.im * other.im;
            let re = self.re * other.re + self.im * other.im;
            let im = self.im * other.re - self.re * other.im;
            Self::new(re / scale, im / scale)
        }
    }
}

fn main() {
    use number::Complex;

    let z = Complex::new(4.0, 1e-5);
    println!("Im sqrt(z), stable  {}", z.sqrt_bounded().field(|root| &root.im));
    println!("Im sqrt(z), naive   {}", z.naive_sqrt_tight().field(|root| &root.im));

    // Bounds flow from one operation into the next.
    let root = z.sqrt_bounded();
    println!("Re sqrt(z)^2        {}", Complex::mul_propagate(root, root).field(|z| &z.re));
    println!("\n{}", Complex::<f64>::DIV_CERTIFICATE);
    println!("{}", Complex::<f64>::NAIVE_SQRT_CERTIFICATE);
}
