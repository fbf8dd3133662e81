//! The checks, a file each, and the analysis that runs them and the provers on one function.

mod analyse;
mod assumptions;
mod declared;
mod excuses;
mod findings;
mod further;
mod incompatible;
mod integer_overflow;
mod long_input;
mod not_amenable;
mod not_finite;
mod observer;
mod overflow;
mod swamped;
#[cfg(test)]
mod tests;
mod tolerance;
mod unstable;
mod wrong_branch;

pub use analyse::analyse;
pub use findings::{Evidence, Finding, Findings, Gap, Outcome, Proof};
pub use swamped::is_only_swamped;

use crate::engine::search::{Effort, Hunt, MANY, Watcher, Witness};
use crate::eval::Metric;
use crate::ir::graph::Graph;
use stable_runtime::{__private::Level, Check};

/// The checks which say that a result is wrong at a short input, and so call for a rewrite.
pub const WRONG: [Check; 3] = [Check::Unstable, Check::Inaccurate, Check::Overflow];

/// What to search one graph for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// How errors are measured.
    pub metric: Metric,
    /// How hard to look.
    pub effort: Effort,
    /// The mildest default level of the checks to run.
    pub down_to: Level,
    /// Whether every check keeps to the ordinary magnitudes of the `overflow` check.
    pub ordinary: bool,
}

impl Goal {
    /// A full search of the whole domain, for the checks that are errors by default.
    pub fn new(metric: Metric) -> Self {
        Self { metric, effort: Effort::Full, down_to: Level::Deny, ordinary: false }
    }
}

/// What the search of one graph found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    /// The checks that are raised, with their evidence.
    pub witnesses: Vec<(Check, Witness)>,
    /// Whether any input of the domain was found.
    pub inhabited: bool,
}

impl Found {
    /// The witness of `check`.
    pub fn take(&self, check: Check) -> Option<Witness> {
        self.witnesses.iter().find(|found| found.0 == check).map(|found| found.1.clone())
    }

    /// An input at which the result is wrong.
    pub fn spoiled(&self) -> Option<Witness> {
        let mut wrong = WRONG.into_iter().filter_map(|check| self.take(check));
        wrong.find(|witness| !witness.is_benign)
    }
}

/// Searches `graph`'s domain.
pub fn search(graph: &Graph, goal: &Goal) -> Found {
    let allowance = if goal.metric.is_demand { 1.0 } else { allowance_for_length(graph) };
    let metric = Metric { max_loss: goal.metric.max_loss * allowance, ..goal.metric };
    let observer = (goal.down_to <= Level::Warn).then(|| observer::Observer::new(graph));
    let Some(mut hunt) = Hunt::new(graph, metric, goal.ordinary) else { return Found::default() };
    let mut watchers: Vec<Box<dyn Watcher>> = vec![
        Box::new(unstable::Unstable::default()),
        Box::new(not_amenable::Irregular::new(&hunt.probe)),
        Box::new(not_amenable::BadCall::default()),
    ];
    if goal.down_to == Level::Allow && !metric.is_demand {
        watchers.insert(0, Box::new(incompatible::Incompatible::default()));
    }
    hunt.run(goal.effort, watchers);
    let inhabited = hunt.climb.anchor.is_some();
    if !hunt.probe.space.is_made_up {
        let overflow =
            if inhabited { overflow::search(&mut hunt, &|_| true) } else { Err(Vec::new()) };
        let doubtful = overflow.map(|witness| hunt.found.push((Check::Overflow, witness))).err();
        if let Some(observer) = &observer {
            observer.search(&mut hunt, &doubtful.unwrap_or_default());
            hunt.raise(Check::IntegerOverflow, integer_overflow::search(graph, metric));
        }
    }
    let excused = |(check, witness)| match check {
        Check::Unstable => (check, excuses::look_past(graph, metric, goal.ordinary, witness)),
        _ => (check, witness),
    };
    Found { witnesses: hunt.found.into_iter().map(excused).collect(), inhabited }
}

/// The factor on `max_loss` for long arguments, since growth with the length alone is no error.
/// It keeps ahead of the n√n that a plain sum can lose.
fn allowance_for_length(graph: &Graph) -> f64 {
    let parameters = graph.inputs.chunk_by(|a, b| a.parameter == b.parameter);
    let longest = parameters
        .filter(|inputs| inputs[0].parameter.is_some())
        .map(<[_]>::len)
        .max()
        .unwrap_or(0);
    (longest as f64 / MANY as f64).max(1.0).powi(2)
}
