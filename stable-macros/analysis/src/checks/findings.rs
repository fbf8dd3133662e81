//! What the analysis of one function found.

use crate::engine::absolute::Absolute;
use crate::engine::search::{Cause, Witness};
use crate::engine::{prove, scalable, unroll};
use crate::eval::Metric;
use crate::ir::assumed::Assumptions;
use crate::ir::graph::Graph;
use crate::ir::site::{Site, SpanId};
use crate::math::format::Format;
use stable_runtime::{Check, Verdict};
use std::sync::Arc;

/// The findings for one function.
#[derive(Clone, Debug)]
pub struct Findings {
    /// The function's name.
    pub name: Arc<str>,
    /// The name's token.
    pub span: SpanId,
    /// One outcome; for a generic function, one for `f32` and one for `f64`.
    pub outcomes: Vec<Outcome>,
}

/// No input meets the domain. This is the condition to blame.
#[derive(Clone, Copy, Debug)]
pub struct EmptyDomain(pub SpanId);

impl std::fmt::Display for EmptyDomain {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(
            "the domain is empty: no finite input meets this condition and the others\n\
             help: loosen or remove it; a range is written `low..=high`",
        )
    }
}

/// A check that is raised, with the input that shows it.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The check.
    pub check: Check,
    /// The function at the witness's lengths.
    pub graph: Arc<Graph>,
    /// The input, and what goes wrong there.
    pub witness: Witness,
    /// The calls that make its private state, in words.
    pub reached_by: Option<Arc<str>>,
}

impl Finding {
    /// What tells apart findings that are reported separately, in the order of the report.
    pub fn kind(&self) -> (usize, bool) {
        (self.check as usize, matches!(self.witness.cause, Cause::BadCall(_)))
    }
}

/// A prover's result, with the graph whose nodes and inputs it refers to.
#[derive(Clone, Debug)]
pub struct Evidence<T> {
    /// The function at the lengths where this was found.
    pub graph: Arc<Graph>,
    /// What was found.
    pub found: T,
}

/// A proof of stability.
#[derive(Clone, Debug)]
pub enum Proof {
    /// The function has a fixed size, and its loss is at most this.
    Fixed(f64),
    /// The loss is bounded by a polynomial in the length.
    Scalable(scalable::Proof),
    /// The error is within what `abs_tol` or `max_rel_error` accepts, whatever the loss.
    Tolerated,
}

/// Why there is no proof.
#[derive(Clone, Debug)]
pub enum Gap {
    /// The proof for a fixed size stuck.
    Fixed(Evidence<prove::Stuck>),
    /// The proof for every length stuck.
    Scalable(scalable::Stuck),
    /// A declared primitive says too little of itself.
    Declared(scalable::Stuck),
    /// The function could not be turned into a graph.
    NoGraph(unroll::Error),
    /// The error that `max_rel_error` demands is not proved.
    Demand,
    /// This check is raised at this operation, but only in a private state that no calls were found to make.
    Unreached(Check, Site),
    /// A witness outranks any proof; this is its guilty operation.
    Refuted(Site),
}

/// The findings at one float type.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The format of the result.
    pub format: Format,
    /// What the generic float type stands for here, if the function has one.
    pub generic: Option<Format>,
    /// How errors are measured.
    pub metric: Metric,
    /// The function at its smallest lengths, if it could be unrolled.
    pub graph: Option<Arc<Graph>>,
    /// The proof, which is there exactly when the verdict is `Proved`.
    pub proof: Result<Proof, Gap>,
    /// What the proof takes for granted.
    pub assumptions: Assumptions,
    /// The inputs that the graphs leave out though a release build runs on.
    pub audit: unroll::Audit,
    /// The absolute error, for a function of fixed size. One that is unstable has it too.
    pub absolute: Option<Evidence<Absolute>>,
    /// What the search found, at most one of each kind.
    pub findings: Vec<Finding>,
    /// False if the search found no input of the domain, which may then be empty.
    pub inhabited: bool,
}

impl Findings {
    /// The worst of the outcomes' verdicts.
    pub fn verdict(&self) -> Verdict {
        self.outcomes.iter().map(Outcome::verdict).max().unwrap_or(Verdict::Unproven)
    }
}

impl Outcome {
    /// Whether the function is stable.
    pub fn verdict(&self) -> Verdict {
        let unrefuted = if self.proof.is_ok() { Verdict::Proved } else { Verdict::Unproven };
        self.refutation().map_or(unrefuted, |(verdict, _)| verdict)
    }

    /// The finding that decides the verdict, if one does.
    pub(super) fn refutation(&self) -> Option<(Verdict, &Finding)> {
        let unstable = self.finding(Check::Unstable).map(|found| (Verdict::Unstable, found));
        unstable.or(self.finding(Check::NotAmenable).map(|found| (Verdict::NotAmenable, found)))
    }

    /// Keeps `finding`, if it is the first of its kind, or the first that is not benign.
    pub(super) fn add(&mut self, mut finding: Finding) {
        if super::excuses::is_of_reference(&finding.graph, &finding.witness) {
            return;
        }
        finding.witness.is_benign |=
            super::excuses::is_accepted(&finding.graph, finding.check, &finding.witness);
        match self.findings.binary_search_by_key(&finding.kind(), Finding::kind) {
            Err(at) => self.findings.insert(at, finding),
            Ok(at) if self.findings[at].witness.is_benign && !finding.witness.is_benign => {
                self.findings[at] = finding
            }
            Ok(_) => {}
        }
    }

    /// The finding of `check` against the function itself. A call outside its callee's domain has
    /// the level of a check, but is none.
    pub fn finding(&self, check: Check) -> Option<&Finding> {
        self.findings.iter().find(|found| found.kind() == (check as usize, false))
    }

    /// An input at which the result is wrong.
    pub fn spoiled(&self) -> Option<&Finding> {
        let mut wrong = super::WRONG.into_iter().filter_map(|check| self.finding(check));
        wrong.find(|finding| !finding.witness.is_benign)
    }

    /// Whether `check` is raised, whatever its level.
    pub fn raises(&self, check: Check) -> bool {
        match check {
            Check::Unproven => {
                self.verdict() == Verdict::Unproven && !self.raises(Check::Inaccurate)
            }
            Check::Conditional => self.proof.is_ok() && !self.assumptions.is_empty(),
            _ => self.finding(check).is_some(),
        }
    }

    /// The proved bound on the absolute error.
    pub fn abs_error(&self) -> Option<f64> {
        self.absolute.as_ref().and_then(|absolute| absolute.found.bound.ok())
    }
}
