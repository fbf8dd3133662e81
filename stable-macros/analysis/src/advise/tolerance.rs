//! Finds the `abs_tol` or the `normwise` under which a function passes as it is.

use super::paste;
use super::{Assurance, Failure, Subject};
use crate::checks::{self, Goal};
use crate::engine::search::{Effort, samples};
use crate::eval::{Metric, precise};
use crate::front::load::options::{Limit, Options};

/// The tolerances tried, each a power of ten above the last error found.
const ROUNDS: usize = 8;
/// A tolerance above this share of a typical result would hide a real fault.
const LARGEST_SHARE: f64 = 1e-3;

/// Options that accept the function's error.
#[derive(Clone, Debug)]
pub struct Tolerance {
    /// The `abs_tol` to state; `None` for `normwise`.
    pub abs_tol: Option<f64>,
    /// What the analysis with it found.
    pub assurance: Assurance,
}

impl Tolerance {
    /// `options`, with this tolerance.
    pub fn added_to(&self, options: &Options) -> Options {
        let limit = |value| Limit { value, span: proc_macro2::Span::call_site() };
        let (abs_tol, normwise) = (
            self.abs_tol.map(limit).or(options.abs_tol),
            options.normwise || self.abs_tol.is_none(),
        );
        Options { abs_tol, normwise, ..options.clone() }
    }
}

/// The mildest tolerance that passes, if one is small beside the results.
pub(super) fn tolerance(subject: Subject, failure: Failure) -> Option<Tolerance> {
    let (graph, metric) = (failure.graph, subject.metric(failure.graph));
    let spoiled = |metric| {
        checks::search(graph, &Goal { effort: Effort::Light, ..Goal::new(metric) }).spoiled()
    };
    let passes = |abs_tol| {
        let trial = Tolerance { abs_tol, assurance: Assurance::Searched };
        let options = &trial.added_to(subject.options);
        let assurance =
            paste::passes(Subject { options, ..subject }, failure, subject.program).ok()?;
        Some(Tolerance { abs_tol, assurance })
    };
    let is_vector = graph.outputs.len() > 1 && !metric.is_normwise;
    let normwise = is_vector && spoiled(Metric { is_normwise: true, ..metric }).is_none();
    normwise.then(|| passes(None)).flatten().or_else(|| {
        let results =
            samples(graph, 15).into_iter().filter_map(|point| precise::values(graph, &point));
        let mut sizes: Vec<f64> =
            results.map(|all| all.into_iter().fold(0.0, |most, it| it.abs().max(most))).collect();
        sizes.sort_by(f64::total_cmp);
        let largest = LARGEST_SHARE * sizes.get(sizes.len() * 3 / 4)?;
        let mut abs_tol = metric.abs_tol;
        for _ in 0..ROUNDS {
            let error = match spoiled(Metric { abs_tol, ..metric }) {
                Some(witness) => (witness.computed - witness.exact).abs().max(abs_tol),
                None if abs_tol == metric.abs_tol => return None,
                None => match passes(Some(abs_tol)) {
                    None => abs_tol,
                    found => return found,
                },
            };
            // An error of a few roundings of a typical result is to be expected.
            let error = error.max(largest / LARGEST_SHARE * graph.format.roundoff());
            abs_tol = format!("1e{}", (2.0 * error).log10().ceil())
                .parse()
                .ok()
                .filter(|&it| it <= largest)?;
        }
        None
    })
}
