//! The benchmark's formulas in interval arithmetic and in high precision. They have a crate of
//! their own because `inari` needs compiler flags that the measured code must not get.

mod formulas;

/// A square matrix.
pub type Matrix = [[f64; 64]; 64];

/// Each formula in `inari`'s intervals. No function is inlined into the caller's target.
pub mod interval {
    use crate::formulas::{self, Number};
    use inari::{Interval, interval};

    impl Number for Interval {
        #[inline(always)]
        fn exact(x: f64) -> Self {
            interval!(x, x).expect("inputs are finite")
        }

        #[inline(always)]
        fn decimal(x: f64) -> Self {
            interval!(x.next_down(), x.next_up()).expect("constants are finite")
        }
    }

    /// The two ends of an interval.
    pub type Ends = [f64; 2];

    fn ends(x: Interval) -> Ends {
        [x.inf(), x.sup()]
    }

    #[inline(never)]
    pub fn sum(xs: &[f64]) -> Ends {
        ends(formulas::sum(xs))
    }

    #[inline(never)]
    pub fn dot(xs: &[f64], ys: &[f64]) -> Ends {
        ends(formulas::dot(xs, ys))
    }

    #[inline(never)]
    pub fn matvec(a: &crate::Matrix, xs: &[f64]) -> [Ends; 64] {
        a.each_ref().map(|row| ends(formulas::dot(row, xs)))
    }

    #[inline(never)]
    pub fn horner(x: f64) -> Ends {
        ends(formulas::horner(x))
    }

    #[inline(never)]
    pub fn rational(x: f64) -> Ends {
        ends(formulas::rational(x))
    }
}

/// Each formula with 256 bits.
pub mod exact {
    use crate::formulas::Number;
    pub use crate::formulas::{dot, horner, rational, sum};
    use dashu_float::{DBig, FBig, round::mode::HalfEven};

    /// A number of 256 bits.
    pub type Real = FBig<HalfEven>;

    const BITS: usize = 256;

    impl Number for Real {
        fn exact(x: f64) -> Self {
            Real::try_from(x).expect("inputs are finite").with_precision(BITS).value()
        }

        fn decimal(x: f64) -> Self {
            let decimal: DBig = x.to_string().parse().expect("a float prints as a decimal");
            decimal.with_rounding().with_base_and_precision(BITS).value()
        }
    }

    pub fn softplus(x: f64) -> Real {
        Real::exact(x).exp().ln_1p()
    }

    /// |value − exact|.
    pub fn error(value: f64, exact: &Real) -> f64 {
        (Real::exact(value) - exact).to_f64().value().abs()
    }
}
