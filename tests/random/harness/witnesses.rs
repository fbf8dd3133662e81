//! Runs each witness, to see that it shows what its finding says.

use super::metric::{Tolerance, max_loss};
use super::promises::{Format, Program, caught, narrow, reals, roundoff};
use forward_stable::{Certificate, Check, Witness};

impl<T: Format> Program<T> {
    /// The outcome for each finding that promises a wrong result. That of a declared primitive is its reference's.
    pub(super) fn witnesses(&self, certificate: &Certificate) -> Vec<Result<(), String>> {
        let checks = [
            Check::Unstable,
            Check::Inaccurate,
            Check::Overflow,
            Check::NotFinite,
            Check::WrongBranch,
        ];
        let findings =
            certificate.findings().filter(|it| checks.contains(&it.check()) && !self.is_declared);
        let tried =
            findings.filter_map(|finding| {
                let witness = finding.witness()?;
                let holds = self.is_shown(finding.check(), witness);
                Some(holds.then_some(()).ok_or(format!(
                    "the witness of {:?} shows nothing: {witness}",
                    finding.check()
                )))
            });
        tried.collect()
    }

    fn is_shown(&self, check: Check, witness: &Witness) -> bool {
        let at: Vec<T> =
            witness.inputs().iter().flat_map(|input| input.values()).map(|&x| narrow(x)).collect();
        let Some(plain) = caught(|| (self.plain)(&at)) else {
            // A panic is a wrong result where real arithmetic gives a right one.
            return check != Check::Unstable && self.evaluate(&reals(&at), 5000).is_some();
        };
        let is_harmless = self.is_faulty(&reals(&at), |exact, _| {
            let error = self.tolerance.distance(&plain, exact);
            let is_lost =
                |condition: f64| error > max_loss::<T>() * roundoff::<T>() * (1.0 + condition);
            !match (check, self.tolerance) {
                (_, Tolerance::Relative(limit)) => error > limit,
                (Check::Unstable, Tolerance::Normwise) => is_lost((self.condition)(&at)),
                // The differences are slow, so `condition` is asked first.
                (Check::Unstable, _) => {
                    is_lost((self.condition)(&at)) || is_lost(self.exact_condition(&reals(&at)).0)
                }
                _ => is_lost(0.0),
            }
        });
        (self.in_domain)(&at) && !is_harmless
    }
}
