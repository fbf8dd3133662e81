//! How far a result is from the exact one, under each option.

use super::exact::{Big, big};
use super::promises::{Format, exceeds};

/// The option that changes what counts as an error.
#[derive(Clone, Copy, PartialEq)]
pub enum Tolerance {
    /// The paper's metric.
    None,
    /// `abs_tol`.
    Absolute(f64),
    /// `max_rel_error`.
    Relative(f64),
    /// `normwise`.
    Normwise,
}

pub(super) fn max_loss<T>() -> f64 {
    if size_of::<T>() == 4 { 256.0 } else { 1024.0 }
}

impl Tolerance {
    /// The relative error that counts, up to 1.
    pub(super) fn distance<T: Format>(self, values: &[T], exact: &[Big]) -> f64 {
        if values.len() != exact.len() || !values.iter().all(|it| it.is_finite()) {
            return 1.0;
        }
        let pairs = values.iter().map(|&value| value.into()).zip(exact);
        let relative = |error: Big, exact: &Big| match *exact == Big::ZERO {
            true => f64::from(error != Big::ZERO),
            false => (error / exact.clone().with_precision(160).value()).to_f64().value(),
        };
        let each = |(value, exact): (f64, &Big)| relative(big(value) - exact, exact);
        let distance = match self {
            Self::Normwise => {
                let errors = pairs.map(|(value, exact)| (big(value) - exact).sqr());
                let [error, size] = [errors.sum(), exact.iter().map(Big::sqr).sum()];
                relative(error, &size).sqrt()
            }
            Self::Relative(_) => pairs.map(|pair| each(pair).abs()).fold(0.0, f64::max),
            _ => pairs
                .filter(|&(value, exact)| !matches!(self, Self::Absolute(limit) if !exceeds(value, exact, limit)))
                .map(|pair| each(pair).ln_1p().abs().min(1.0))
                .fold(0.0, f64::hypot),
        };
        distance.min(1.0)
    }
}
