//! What is known of one float on a case.

use crate::engine::prove::formula::log_distance;
use crate::ir::graph::NodeId;
use crate::math::interval::{Interval, add_up, div_up, mul_up};

/// One float. Its *model* is its value in a run whose steps round but never underflow.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    /// Its values in real arithmetic.
    pub exact: Interval,
    /// The values that are computed, and those of the model.
    pub held: Interval,
    /// A bound on |model − exact| / |exact|.
    pub drift: f64,
    /// A bound on |model − exact|.
    pub error: f64,
    /// The least size other than zero at which it is computed as its model.
    pub least: f64,
    /// Whether the model is known not to be zero.
    pub is_nonzero: bool,
    /// It is computed as its model, or else both are at most this large.
    pub dust: f64,
    /// The step whose underflow that comes from.
    pub source: NodeId,
}

impl Value {
    /// A number of `range` that nothing has rounded, and that is zero or at least `least` in size.
    pub fn given(range: Interval, least: f64) -> Self {
        let least = if range == Interval::ZERO { f64::INFINITY } else { least };
        let (drift, error, dust) = (0.0, 0.0, 0.0);
        Self { exact: range, held: range, drift, error, least, is_nonzero: false, dust, source: 0 }
    }

    /// A number of which only the ranges are known.
    pub fn within(exact: Interval, held: Interval) -> Self {
        Self {
            exact,
            drift: f64::INFINITY,
            error: f64::INFINITY,
            least: 0.0,
            ..Self::given(held, 0.0)
        }
    }

    /// One of two values, whichever is taken.
    pub fn either(self, other: Self) -> Self {
        Self {
            exact: self.exact.hull(other.exact),
            held: self.held.hull(other.held),
            drift: self.drift.max(other.drift),
            error: self.error.max(other.error),
            least: self.least.min(other.least),
            is_nonzero: self.is_nonzero && other.is_nonzero,
            ..if self.dust >= other.dust { self } else { other }
        }
    }

    /// Every value from the exact one to the computed one.
    pub fn span(&self) -> Interval {
        self.exact.hull(self.held)
    }

    /// Whether the model has the sign of the exact value, and is zero just where that is.
    pub fn is_steady(&self) -> bool {
        self.drift < 1.0
    }

    /// Whether neither the exact value nor the model is ever `point`.
    pub fn avoids(&self, point: f64) -> bool {
        !self.span().contains(point) || (point == 0.0 && self.is_nonzero && self.is_steady())
    }

    /// Whether rounding can carry it across zero.
    pub fn may_cross_zero(&self) -> bool {
        !self.is_steady() && self.span().contains(0.0)
    }

    /// Whether rounding can change how it compares with `other`.
    pub fn may_cross(&self, other: &Self) -> bool {
        let is_sign = |a: &Self, b: &Self| a.is_steady() && b.span() == Interval::ZERO;
        let is_exact = self.drift == 0.0 && other.drift == 0.0;
        let are_apart = self.span().meet(other.span()).is_empty();
        !(is_exact || are_apart || is_sign(self, other) || is_sign(other, self))
    }

    /// Narrows each of its bounds by the others.
    pub fn tightened(mut self) -> Self {
        if self.held.least_magnitude() > self.dust {
            self.dust = 0.0;
        }
        self.is_nonzero |= !self.held.contains(0.0);
        self.least = self.least.max(self.held.least_magnitude());
        if self.is_nonzero && self.dust == 0.0 {
            let side = Interval::new(self.least, f64::INFINITY);
            self.held = self.held.meet(side).hull(self.held.meet(-side));
        }
        self.exact = self.exact.meet(self.held + Interval::symmetric(self.error));
        self.drift = match self.exact.least_magnitude() {
            _ if self.error == 0.0 => 0.0,
            0.0 => self.drift,
            least => self.drift.min(div_up(self.error, least)),
        };
        if self.drift < 0.25 {
            self.exact = self.exact.meet(self.held.widened(log_distance(self.drift)));
        }
        self.error =
            self.error.min(mul_up(self.drift, self.exact.magnitude().max(f64::MIN_POSITIVE)));
        self
    }

    /// Its errors after one more relative change of at most `change`.
    pub fn changed(mut self, change: f64) -> Self {
        self.drift = add_up(self.drift, mul_up(change, add_up(1.0, self.drift)));
        self.error = add_up(self.error, mul_up(change, self.held.magnitude()));
        self
    }
}
