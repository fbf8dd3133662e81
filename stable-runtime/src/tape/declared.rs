//! Tests a declared primitive against its reference, at one input.

use super::wide::Wide;
use super::{Tape, condition::condition, point::Point};
use crate::Float;
use crate::twin::{Context, Num};

impl Context<Tape> {
    /// A float of the real function's result, with the u of its type.
    pub fn widened<T: Float>(&self, real: Num<Tape, T>) -> (f64, f64) {
        (real.value.widen(), T::UNIT)
    }

    /// Panics unless `reals` are within N (1 + κ) u of the outputs, which each kind of stability
    /// implies. N is the polynomial `constant` at `length`.
    pub fn assert_declared(
        &self,
        name: &str,
        reals: &[(f64, f64)],
        constant: &[u32],
        length: usize,
    ) {
        let record = self.mode.0.borrow();
        let exact = Point::new(&record, 0.0);
        let declared =
            constant.iter().rev().fold(0.0, |sum, &next| sum * length as f64 + f64::from(next));
        let unit =
            (1.0 + condition(&exact)) * reals.iter().fold(0.0, |most, real| real.1.max(most));
        let limit = declared * unit;
        // The definitions say nothing where no digit is owed.
        if limit.is_nan() || limit > 1.0 {
            return;
        }
        assert!(
            reals.len() == record.outputs.len(),
            "`{name}` and its reference give results of different shapes"
        );
        let error = |(&(real, _), exact): (&(f64, f64), Wide)| match Wide::from(real) - exact {
            gap if gap.is_zero() => gap,
            gap => gap / exact,
        };
        let distance = Wide::norm(reals.iter().zip(exact.outputs()).map(error)).narrow();
        // A distance d between logarithms is a relative error of at most d (1 + d).
        assert!(
            distance <= limit * (1.0 + limit),
            "`{name}` breaks its declaration: its loss here is {:.1e}, and `assume` allows {declared}",
            distance / unit,
        );
    }
}
