//! How an error is measured, and how much of it is accepted.

use crate::ir::Settings;
use crate::math::format::Format;

/// The paper's coordinatewise relative metric, with a limit on the loss min(dist, 1) / (κ̃ u).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metric {
    /// The largest loss accepted.
    pub max_loss: f64,
}

impl Metric {
    /// The metric that accepts a loss of `max_loss`.
    pub const fn relative(max_loss: f64) -> Self {
        Self { max_loss }
    }

    /// The metric that `settings` ask for, of a result in `format`.
    pub fn of(settings: &Settings, format: Format) -> Self {
        Self::relative(settings.max_loss.unwrap_or(format.pick(256.0, 1024.0)))
    }

    /// The distance that is a loss of 1, where the condition number is `condition`.
    #[inline(always)]
    pub fn unit(self, format: Format, condition: f64) -> f64 {
        (1.0 + condition) * format.roundoff()
    }

    /// How far a backward stable algorithm may move the inputs.
    #[inline(always)]
    pub fn radius(self, format: Format) -> f64 {
        self.max_loss * format.roundoff()
    }
}
