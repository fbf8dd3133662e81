//! What the analysis of one function found.

use crate::engine::absolute::Absolute;
use crate::engine::search::{BadCall, NotAmenable, Witness};
use crate::engine::{prove, scalable, unroll};
use crate::front::load::options::Check;
use crate::ir::graph::Graph;
use crate::ir::site::{Site, SpanId};
use crate::math::format::Format;
use stable_runtime::Verdict;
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

/// A finding, with the graph whose nodes and inputs it refers to.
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
}

/// Why there is no proof.
#[derive(Clone, Debug)]
pub enum Gap {
    /// The proof for a fixed size stuck.
    Fixed(Evidence<prove::Stuck>),
    /// The proof for every length stuck.
    Scalable(scalable::Stuck),
    /// The function could not be turned into a graph.
    NoGraph(unroll::Error),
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
    /// The largest loss accepted.
    pub max_loss: f64,
    /// The function at its smallest lengths, if it could be unrolled.
    pub graph: Option<Arc<Graph>>,
    /// The proof, which is there exactly when the verdict is `Proved`.
    pub proof: Result<Proof, Gap>,
    /// The absolute error, for a function of fixed size. One that is unstable has it too.
    pub absolute: Option<Evidence<Absolute>>,
    /// An input at which rounding costs more than `max_loss`.
    pub unstable: Option<Evidence<Witness>>,
    /// An ordinary input at which overflow or underflow does.
    pub overflow: Option<Evidence<Witness>>,
    /// An input at which a primitive is not amenable.
    pub not_amenable: Option<Evidence<NotAmenable>>,
    /// An input at which a split's excess factor exceeds `max_loss`.
    pub incompatible: Option<Evidence<Witness>>,
    /// An input at which a call leaves its callee's domain.
    pub bad_call: Option<Evidence<BadCall>>,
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
        match self {
            Self { unstable: Some(_), .. } => Verdict::Unstable,
            Self { not_amenable: Some(_), .. } => Verdict::NotAmenable,
            Self { proof: Ok(_), .. } => Verdict::Proved,
            _ => Verdict::Unproven,
        }
    }

    /// Whether `check` is raised, whatever its level.
    pub fn raises(&self, check: Check) -> bool {
        match check {
            Check::Unstable => self.unstable.is_some(),
            Check::NotAmenable => self.not_amenable.is_some(),
            Check::Overflow => self.overflow.is_some(),
            Check::Unproven => self.verdict() == Verdict::Unproven,
            Check::Incompatible => self.incompatible.is_some(),
        }
    }

    /// The proved bound on the absolute error.
    pub fn abs_error(&self) -> Option<f64> {
        self.absolute.as_ref().and_then(|absolute| absolute.found.bound.ok())
    }
}
