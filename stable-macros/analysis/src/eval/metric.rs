//! How an error is measured, and how much of it is accepted.

use crate::ir::Settings;
use crate::math::format::Format;

/// A distance between results, and a limit on the loss min(dist, 1) / (κ̃ u).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metric {
    /// The largest loss accepted.
    pub max_loss: f64,
    /// An error of at most this in a float counts as none.
    pub abs_tol: f64,
    /// Whether accuracy is demanded: κ̃ counts as 1, and dist is the largest relative error.
    pub is_demand: bool,
    /// Whether results are measured in their 2-norm, and each argument in its own. Otherwise each
    /// float is measured relative to itself, as in the paper.
    pub is_normwise: bool,
}

impl Metric {
    /// The paper's metric, accepting a loss of `max_loss`.
    pub const fn relative(max_loss: f64) -> Self {
        Self { max_loss, abs_tol: 0.0, is_demand: false, is_normwise: false }
    }

    /// The metric that `settings` ask for, of a result in `format`.
    pub fn of(settings: &Settings, format: Format) -> Self {
        let demand = settings.max_rel_error.map(|error| error / format.roundoff());
        Self {
            max_loss: demand.or(settings.max_loss).unwrap_or(format.pick(256.0, 1024.0)),
            abs_tol: settings.abs_tol.unwrap_or(0.0),
            is_demand: demand.is_some(),
            is_normwise: settings.normwise,
        }
    }

    /// The distance that is a loss of 1, where the condition number is `condition`.
    #[inline(always)]
    pub fn unit(self, format: Format, condition: f64) -> f64 {
        format.roundoff() * if self.is_demand { 1.0 } else { 1.0 + condition }
    }

    /// The distance that is accepted at a well-conditioned input. A backward stable algorithm may
    /// move the inputs as far.
    #[inline(always)]
    pub fn radius(self, format: Format) -> f64 {
        self.max_loss * format.roundoff()
    }
}
