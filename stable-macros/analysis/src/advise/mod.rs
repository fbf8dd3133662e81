//! Says how to mend a function that failed: a rewrite, or a narrower domain.
//!
//! `rewrite` gives each node's other forms, `explore` searches among them for one that passes at
//! some points, and `edit` and `paste` turn that into text and analyse it anew.
//! `docs/guide/rewrites.md` has the whole account.

mod centre;
mod direct;
mod edit;
mod explore;
mod factor;
mod folds;
mod general;
mod identities;
mod least_squares;
mod loops;
mod narrow;
mod normal;
mod paste;
mod pattern;
mod points;
mod polynomial;
mod precision;
mod print;
mod rational;
mod regimes;
mod rewrite;
mod scalar;
mod sequences;
mod series;
mod simplify;
mod source;
mod taylor;
mod terms;
#[cfg(test)]
mod tests;
mod tolerance;

pub use least_squares::gram_product;
pub use tolerance::Tolerance;

use crate::checks::{Findings, WRONG};
use crate::eval::Metric;
use crate::front::load::options::Options;
use crate::front::lower::{Scope, Source, SourceMap};
use crate::ir::graph::{Graph, NodeId};
use crate::ir::program::Program;
use crate::ir::site::Site;
use stable_runtime::Check;

/// The function to mend. Each suggestion is pasted into it, lowered and analysed anew.
#[derive(Clone, Copy)]
pub struct Subject<'a, 's> {
    /// What the function can see.
    pub scope: &'a Scope<'s>,
    /// Its syntax.
    pub source: &'a Source<'s>,
    /// Its attribute's options.
    pub options: &'a Options,
    /// What it was lowered to.
    pub program: &'a Program,
    /// The spans and tokens of that program.
    pub sources: &'a SourceMap,
    /// What its analysis found.
    pub findings: &'a Findings,
}

impl Subject<'_, '_> {
    fn metric(&self, graph: &Graph) -> Metric {
        Metric::of(&self.options.settings(), graph.format)
    }

    fn raises(&self, check: Check) -> bool {
        self.findings.outcomes.iter().any(|outcome| outcome.raises(check))
    }
}

/// An input at which the result is wrong.
#[derive(Clone, Copy, Debug)]
pub struct Failure<'a> {
    /// The check that it raises.
    pub check: Check,
    /// The graph that was searched.
    pub graph: &'a Graph,
    /// One value for each of its inputs.
    pub inputs: &'a [f64],
    /// The operation that is blamed.
    pub node: NodeId,
}

impl Failure<'_> {
    /// Whether the graph has each of the function's operations, as that of a long input has not.
    fn is_short(&self) -> bool {
        !matches!(self.check, Check::LongInput | Check::IntegerOverflow)
            && self.graph.repeated.is_empty()
            && self.graph.inputs.iter().all(|input| input.copies == 1)
    }
}

/// Ways to make a function pass.
#[derive(Clone, Debug, Default)]
pub struct Advice {
    /// The check that they were sought for.
    pub check: Option<Check>,
    /// The same real function, written so that it passes on the whole domain.
    pub rewrite: Option<Rewrite>,
    /// A part of the domain where the function passes as it is.
    pub narrowing: Option<Narrowing>,
    /// Options under which it passes as it is.
    pub tolerance: Option<Tolerance>,
}

/// Code to paste.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// The changes, all of which are needed. There are several only if each is of an expression.
    pub edits: Vec<Edit>,
    /// The names of the identities that lead to it.
    pub identities: Vec<&'static str>,
    /// What the analysis of the result found. It is `Proved` only if no check is left.
    pub assurance: Assurance,
    /// The other checks that the result raises. No rewrite was found that has fewer.
    pub leaves: Vec<Check>,
}

impl Rewrite {
    /// Whether it is the very same real function. If not, it has a series that is within one
    /// rounding of the expression that it stands for.
    pub fn is_exact(&self) -> bool {
        !self.identities.contains(&taylor::SERIES)
    }

    /// Greater is better.
    fn merit(&self) -> impl Ord + use<> {
        (std::cmp::Reverse(self.leaves.len()), self.assurance, self.is_exact())
    }
}

/// One replacement in the source.
#[derive(Clone, Debug)]
pub struct Edit {
    /// The expression that it replaces; `None` for everything between the body's braces.
    pub replaces: Option<Site>,
    /// Rust in the user's names. A body may take several lines, one for each statement.
    pub code: String,
}

/// Conditions to add to `domain(..)`.
#[derive(Clone, Debug)]
pub struct Narrowing {
    /// As they are written there: `x in 1.0..=100.0`.
    pub conditions: String,
    /// What the analysis on that domain found.
    pub assurance: Assurance,
}

/// How well a suggestion is known to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assurance {
    /// The search found no input that fails, but there is no proof.
    Searched,
    /// It is proved stable.
    Proved,
}

/// Whether a finding of `check` is a wrong result, for which there may be advice.
pub fn is_for(check: Check) -> bool {
    use Check::{IntegerOverflow, LongInput, NotFinite, WrongBranch};
    WRONG.contains(&check) || matches!(check, NotFinite | WrongBranch | LongInput | IntegerOverflow)
}

/// Looks for ways to mend `failure`. It can take seconds: call it only for a message that is shown.
pub fn advise(subject: Subject, failure: Failure) -> Advice {
    if gram_product(failure.graph).is_some() {
        return Advice {
            check: Some(failure.check),
            rewrite: least_squares::rewrite(subject, failure),
            ..Advice::default()
        };
    }
    let mut rewrite: Option<Rewrite> = None;
    for find in [direct::rewrite, sequences::rewrite, scalar::rewrite] {
        if rewrite.as_ref().is_none_or(|found| !found.leaves.is_empty()) {
            rewrite = find(subject, failure).into_iter().chain(rewrite).max_by_key(Rewrite::merit);
        }
    }
    let is_wrong = failure.is_short() && WRONG.contains(&failure.check);
    Advice {
        check: Some(failure.check),
        rewrite,
        narrowing: is_wrong.then(|| narrow::narrowing(subject, failure)).flatten(),
        tolerance: is_wrong.then(|| tolerance::tolerance(subject, failure)).flatten(),
    }
}
