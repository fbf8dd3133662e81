//! `unstable`, or `inaccurate` under `max_rel_error`: an input at which rounding costs more than the limit.

use crate::engine::search::{
    ATTEMPTS, Cause, Estimate, Hunt, Judge, MARGIN, Probe, Watcher, Witness, simplify,
};
use crate::eval::Metric;
use stable_runtime::Check;

/// The trials spent on making a loss that is above the limit more striking.
const POLISH: usize = 150;

/// Looks for a large loss.
#[derive(Default)]
pub struct Unstable {
    /// The largest loss above the limit that is not yet judged, its point, and the trials since the first.
    suspect: Option<(f64, Vec<f64>, usize)>,
    attempts: usize,
}

/// The check that too large an error raises.
pub fn check(metric: Metric) -> Check {
    if metric.is_demand { Check::Inaccurate } else { Check::Unstable }
}

/// The witness at `point`, unless its loss comes from leaving the range.
pub fn confirm(judge: &Judge, point: &[f64]) -> Option<Witness> {
    judge.spoiled(point).filter(|it| !matches!(it.cause, Cause::Overflow | Cause::Underflow))
}

/// A loss of about two thirds of the digits: beyond doubt, yet some of the result is left.
fn striking_loss(probe: &Probe) -> f64 {
    probe.graph.format.roundoff().powf(-0.65).max(16.0 * probe.metric.max_loss)
}

impl Watcher for Unstable {
    fn is_open(&self, _: &Hunt) -> bool {
        self.attempts < ATTEMPTS
    }

    fn leads(&self) -> bool {
        true
    }

    fn pursue(&mut self, hunt: &mut Hunt, point: &[f64], estimate: Option<Estimate>) {
        let Some(Estimate { loss, .. }) = estimate else { return };
        match &mut self.suspect {
            None if loss > MARGIN * hunt.probe.metric.max_loss => {
                self.suspect = Some((loss, point.to_vec(), 0))
            }
            None => return,
            Some(suspect) if loss > suspect.0 => *suspect = (loss, point.to_vec(), suspect.2 + 1),
            Some(suspect) => suspect.2 += 1,
        }
        if self
            .suspect
            .as_ref()
            .is_some_and(|it| it.0 > striking_loss(&hunt.probe) || it.2 > POLISH)
        {
            self.finish(hunt);
        }
    }

    fn finish(&mut self, hunt: &mut Hunt) {
        let Some((loss, point, _)) = self.suspect.take() else { return };
        let max_loss = hunt.probe.metric.max_loss;
        let floor = striking_loss(&hunt.probe).min(loss / 8.0).max(loss.min(2.0 * max_loss));
        let keeps = |probe: &mut Probe, _: &[f64]| {
            probe.estimate().is_some_and(|estimate| estimate.loss >= floor)
        };
        let simple = simplify(&mut hunt.probe, &point, keeps);
        let witness = confirm(&hunt.judge, &simple)
            .or_else(|| (simple != point).then(|| confirm(&hunt.judge, &point))?);
        let is_over = hunt.raise(check(hunt.probe.metric), witness) || hunt.judge.budget.is_spent();
        self.attempts = if is_over { ATTEMPTS } else { self.attempts + 1 };
        if self.attempts > 1 {
            hunt.probe.hope = max_loss;
        }
        hunt.climb.restart(&mut hunt.probe);
    }
}
