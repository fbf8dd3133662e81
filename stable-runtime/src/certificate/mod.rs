//! What the analysis of one function found, as a constant in the user's crate.

mod assumption;
mod display;
mod graph;
mod loss;
#[cfg(test)]
mod tests;
mod verdict;
mod witness;

pub use assumption::Assumption;
pub use graph::{Graph, Node, Step};
pub use loss::LossBound;
pub use verdict::{Check, Level, Verdict};
pub use witness::{Finding, Input, Witness};

/// The findings at one float type. Generated code fills it in.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The bits in a significand of the result's type: 24 or 53.
    pub precision: u32,
    /// The verdict.
    pub verdict: Verdict,
    /// What the proof takes for granted.
    pub assumptions: &'static [Assumption],
    /// The proved bound on the loss.
    pub loss_bound: Option<LossBound>,
    /// The proved bound on the absolute error.
    pub abs_error: Option<f64>,
    /// Every check that was raised, whatever its level.
    pub findings: &'static [Finding],
    /// Where an unfinished proof stuck.
    pub stuck: Option<&'static str>,
    /// The composition graph.
    pub graph: Graph,
}

impl Outcome {
    /// The trivial bound 1/u holds for any code, since the loss counts a distance of at most 1.
    fn loss_bound(&self, n: usize) -> Option<f64> {
        let trivial = (1u64 << self.precision) as f64;
        self.loss_bound.map(|bound| bound.at(n).unwrap_or(trivial))
    }
}

/// What was proved about a function, or found against it, when it was compiled.
///
/// Every annotated function `f` has one, `f::CERTIFICATE`. It prints as a short report.
///
/// A function that is generic over its float type is checked at `f32` and at `f64`. Its
/// certificate answers for the worse of the two; [`for_f32`](Self::for_f32) and
/// [`for_f64`](Self::for_f64) give each alone.
#[derive(Clone, Copy, Debug)]
pub struct Certificate {
    name: &'static str,
    domain: &'static str,
    outcomes: &'static [Outcome],
}

impl Certificate {
    /// `domain` is empty for the default one; `outcomes` has one entry for each float type.
    #[doc(hidden)]
    pub const fn __new(
        name: &'static str,
        domain: &'static str,
        outcomes: &'static [Outcome],
    ) -> Self {
        assert!(!outcomes.is_empty());
        Self { name, domain, outcomes }
    }

    /// The function's name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The conditions of the domain as they were written; empty for all finite values.
    pub const fn domain(&self) -> &'static str {
        self.domain
    }

    /// Whether the function is stable on its domain.
    pub const fn verdict(&self) -> Verdict {
        self.worst().verdict
    }

    /// The proved bound on the loss, for slices of length up to `n`; `None` without a proof.
    ///
    /// The loss is the relative error in units of (1 + κ) u, where κ is the condition number and
    /// u the unit roundoff. A function of fixed size ignores `n`. For a length too large for
    /// the proof, or a proof that rests on `abs_tol` or `max_rel_error`, this is 1/u, which
    /// promises nothing.
    pub fn loss_bound(&self, n: usize) -> Option<f64> {
        self.largest(|outcome| outcome.loss_bound(n))
    }

    /// What the proof takes for granted and did not discharge.
    ///
    /// If the verdict is [`Proved`](Verdict::Proved) and there is none, every result on the domain
    /// is finite and within [`loss_bound`](Self::loss_bound), with κ at that input.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption> + use<> {
        let outcomes = self.outcomes;
        Assumption::all()
            .filter(|it| outcomes.iter().any(|outcome| outcome.assumptions.contains(it)))
    }

    /// A proved bound on the absolute error over the whole domain, if the domain is bounded and
    /// one was found.
    pub fn abs_error(&self) -> Option<f64> {
        self.largest(|outcome| outcome.abs_error)
    }

    /// An input at which the function loses more than `max_loss`, if the verdict is
    /// [`Unstable`](Verdict::Unstable).
    pub fn witness(&self) -> Option<&'static Witness> {
        self.finding(Check::Unstable)?.witness()
    }

    /// An input at which an intermediate value overflows or underflows and spoils the result.
    pub fn overflow(&self) -> Option<&'static Witness> {
        self.finding(Check::Overflow)?.witness()
    }

    /// Whether `check` was raised, even if it is allowed.
    pub fn raised(&self, check: Check) -> bool {
        self.finding(check).is_some()
    }

    /// Each check that was raised, even if it is allowed, with its witness.
    pub fn findings(&self) -> impl Iterator<Item = Finding> + use<> {
        let this = *self;
        Check::all().filter_map(move |check| this.finding(check))
    }

    fn finding(&self, check: Check) -> Option<Finding> {
        let mut all = self.outcomes.iter().flat_map(|outcome| outcome.findings);
        all.find(|finding| finding.check() == check).copied()
    }

    /// Where an unfinished proof stuck, in words.
    pub fn stuck(&self) -> Option<&'static str> {
        self.outcomes.iter().find_map(|outcome| outcome.stuck)
    }

    /// The function as a composition of catalogued primitives.
    pub const fn graph(&self) -> Graph {
        self.worst().graph
    }

    /// The findings at `f32` alone, if the function was checked at that type.
    pub const fn for_f32(&self) -> Option<Self> {
        self.with_precision(f32::MANTISSA_DIGITS)
    }

    /// The findings at `f64` alone, if the function was checked at that type.
    pub const fn for_f64(&self) -> Option<Self> {
        self.with_precision(f64::MANTISSA_DIGITS)
    }

    /// The precision that reaches the relative error `tolerance` at an input of the domain whose
    /// longest slice has length `n` and whose condition number is `condition`. A proof with
    /// assumptions counts only if the relative `error` of the run there is within its bound.
    #[doc(hidden)]
    pub fn __bits_needed(
        &self,
        n: usize,
        condition: f64,
        error: f64,
        tolerance: f64,
    ) -> Option<u32> {
        let loss = self.largest(|outcome| outcome.loss_bound?.at(n))?;
        let precision = self.outcomes.iter().map(|outcome| outcome.precision).max()?;
        let promised = loss.max(1.0) * (1.0 + condition) / (1u64 << precision) as f64;
        let holds = self.assumptions().next().is_none() || error < promised.min(1.0);
        loss::bits_needed(loss, condition, tolerance).filter(|_| holds)
    }

    const fn with_precision(&self, precision: u32) -> Option<Self> {
        let mut rest = self.outcomes;
        while let [outcome, others @ ..] = rest {
            if outcome.precision == precision {
                return Some(Self { outcomes: core::slice::from_ref(outcome), ..*self });
            }
            rest = others;
        }
        None
    }

    const fn worst(&self) -> &'static Outcome {
        let (mut worst, mut rest) = (&self.outcomes[0], self.outcomes);
        while let [outcome, others @ ..] = rest {
            if outcome.verdict as u8 > worst.verdict as u8 {
                worst = outcome;
            }
            rest = others;
        }
        worst
    }

    /// The largest of a bound over the float types, if each has it.
    fn largest(&self, bound: impl Fn(&Outcome) -> Option<f64>) -> Option<f64> {
        self.outcomes.iter().try_fold(0.0, |largest, outcome| Some(bound(outcome)?.max(largest)))
    }
}
