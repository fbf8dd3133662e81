//! What was found about one function, in a form that can leave its thread.

use crate::source::{Place, Problem, Refused};
use stable_analysis::{Assumption, Assurance, Check, Format, Verdict};

/// The result for one function.
pub struct Record {
    /// Its path from the crate's root, or an FPCore's name.
    pub name: String,
    /// Its name's token.
    pub place: Place,
    /// Whether it was held to stated options rather than to ordinary magnitudes.
    pub has_options: bool,
    /// Its verdict.
    pub status: Status,
    /// Whether it does float arithmetic, so that a proof says something.
    pub has_arithmetic: bool,
    /// The proved bound on its loss, as the coefficients of a polynomial in the length.
    pub loss_bound: Option<Vec<f64>>,
    /// What the proof takes for granted.
    pub assumptions: Vec<Assumption>,
    /// What there is to say about it.
    pub messages: Vec<Message>,
}

/// How far the analysis of a function got.
pub enum Status {
    /// To a verdict.
    Analysed(Verdict),
    /// It did not start, for this reason.
    Skipped(Problem),
}

impl Status {
    /// Every name, in the order of the summary.
    pub const NAMES: [&str; 5] = ["proved", "unproven", "unstable", "not_amenable", "skipped"];

    /// Its name in JSON.
    pub fn name(&self) -> &'static str {
        Self::NAMES[match self {
            Self::Analysed(Verdict::Proved) => 0,
            Self::Analysed(Verdict::Unproven) => 1,
            Self::Analysed(Verdict::Unstable) => 2,
            Self::Analysed(Verdict::NotAmenable) => 3,
            Self::Skipped(_) => 4,
        }]
    }
}

/// How much a message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// It rests on a domain that nobody stated, or repeats another.
    Note,
    /// The attribute would warn.
    Warning,
    /// The attribute would refuse the function.
    Error,
}

impl Severity {
    /// Its name in messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// One finding.
pub struct Message {
    /// The check that is raised, if it is one.
    pub check: Option<Check>,
    /// How much it matters.
    pub severity: Severity,
    /// The token to blame.
    pub place: Place,
    /// What is wrong.
    pub headline: String,
    /// The evidence.
    pub notes: Vec<String>,
    /// What to do.
    pub helps: Vec<String>,
    /// The notes that come last.
    pub theory: Vec<String>,
    /// The guilty operation, and then each call on the way out from it; empty if there is none.
    pub origin: Vec<Place>,
    /// The function whose finding has the same cause, and is shown in its place.
    pub repeats: Option<String>,
    /// The input that shows it.
    pub witness: Option<Witness>,
    /// Code that passes.
    pub rewrite: Option<Rewrite>,
}

impl Message {
    /// The guilty operation, which may lie in a callee.
    pub fn operation(&self) -> Option<&Place> {
        self.origin.first()
    }
}

/// An input at which a function goes wrong.
pub struct Witness {
    /// The format of the result.
    pub format: Format,
    /// The value of each scalar argument: `x`, `xs[2]`, `self.re`.
    pub inputs: Vec<(String, f64)>,
    /// Which float of the result is worst.
    pub output: usize,
    /// What the function returns for it.
    pub computed: f64,
    /// Its exact value.
    pub exact: f64,
    /// The loss.
    pub loss: f64,
    /// The condition number.
    pub condition: f64,
}

/// The same real function, written so that it passes.
pub struct Rewrite {
    /// The changes, all of which are needed.
    pub edits: Vec<Edit>,
    /// How well it is known to pass.
    pub assurance: Assurance,
}

/// One replacement.
pub struct Edit {
    /// The expression that it replaces; `None` for the whole body.
    pub replaces: Option<String>,
    /// Where that is, unless it was translated from FPCore or lies outside the function's body.
    pub place: Option<Place>,
    /// The Rust to put there.
    pub code: String,
}

impl From<Refused> for Record {
    fn from(Refused { name, place, reason }: Refused) -> Self {
        let status = Status::Skipped(reason);
        Self {
            name,
            place,
            has_options: false,
            has_arithmetic: false,
            status,
            loss_bound: None,
            assumptions: Vec::new(),
            messages: Vec::new(),
        }
    }
}
