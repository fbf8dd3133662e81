//! Where the twin runs a model or a reference in place of the function's real code.

use super::{Context, Mode, Num, Operand};
use crate::Float;

impl<M: Mode> Context<M> {
    /// The value of `real`, with the bound of `model` plus the distance between the two.
    #[inline]
    pub fn reconciled<T: Float>(&self, real: Num<M, T>, model: Num<M, T>) -> Num<M, T> {
        if real.value == model.value {
            return Num { value: real.value, ..model };
        }
        let gap = (real.value.widen() - model.value.widen()).abs().next_up();
        let error = (self.finish(model).abs_error().widen() + gap).next_up();
        // A NaN on either side leaves no bound.
        let error = if error >= 0.0 { error } else { f64::INFINITY };
        Num { value: real.value, track: self.mode.uncertain(real.value, error) }
    }

    /// Gives up every bound, unless the two results agree in some part that is no float.
    #[inline]
    pub fn agree(&self, holds: bool) {
        self.diverged.set(self.diverged.get() || !holds);
    }

    /// Replaces each column of `x` by the solution for it of the system with the columns `a`, if it
    /// can prove a bound for that.
    pub fn verified_solve<T: Float, E: Operand<M, T>>(
        &self,
        a: &[impl AsRef<[E]>],
        x: &mut [impl AsMut<[Num<M, T>]>],
    ) -> bool {
        #[cfg(feature = "alloc")]
        if let Some(system) = self.matrix(a).and_then(crate::verify::System::new) {
            for column in x.iter_mut().map(AsMut::as_mut) {
                let right: alloc::vec::Vec<_> = column.iter().map(|&b| self.ball(b)).collect();
                for (entry, (centre, radius)) in column.iter_mut().zip(system.solve(&right)) {
                    let value = T::nearest(centre);
                    let error = (radius + (value.widen() - centre).abs()).next_up();
                    let error = if error >= 0.0 { error } else { f64::INFINITY };
                    *entry = Num { value, track: self.mode.uncertain(value, error) };
                }
            }
            return true;
        }
        let _ = (a, x);
        false
    }

    /// Whether it can prove that the symmetric matrix with the columns `a` is positive definite.
    pub fn verified_positive<T: Float, E: Operand<M, T>>(&self, a: &[impl AsRef<[E]>]) -> bool {
        #[cfg(feature = "alloc")]
        return self.matrix(a).is_some_and(crate::verify::Square::proves_positive);
        #[cfg(not(feature = "alloc"))]
        a.is_empty()
    }

    #[cfg(feature = "alloc")]
    fn ball<T: Float>(&self, a: Num<M, T>) -> (f64, f64) {
        (a.value.widen(), self.mode.radius(a))
    }

    /// The matrix with these columns, in a mode that only wants bounds.
    #[cfg(feature = "alloc")]
    fn matrix<T: Float, E: Operand<M, T>>(
        &self,
        a: &[impl AsRef<[E]>],
    ) -> Option<crate::verify::Square> {
        let entries = a.iter().flat_map(AsRef::as_ref).map(|&entry| self.ball(self.lift(entry)));
        M::ENCLOSES.then(|| crate::verify::Square::new(a.len(), entries))
    }
}
