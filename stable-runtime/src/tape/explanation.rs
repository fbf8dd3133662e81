//! What `explain` returns.

use alloc::{format, string::String, vec::Vec};
use core::fmt;

/// Where the error of one call comes from. `f::explain(args)` returns it; it prints as a table.
///
/// Its figures come from replaying the call with about 32 digits along the same branches. They
/// are estimates; `f::bounded` gives the guarantee.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub(super) operations: Vec<Operation>,
    pub(super) condition: f64,
    pub(super) rel_error: f64,
}

impl Explanation {
    /// Each operation and rounded constant of the source that the call reached, in order of first
    /// use. One that ran many times, as in a loop, appears once.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The condition number of the whole function, as `f::condition` gives it.
    pub fn condition(&self) -> f64 {
        self.condition
    }

    /// The relative error of the result; of several floats, the largest.
    pub fn rel_error(&self) -> f64 {
        self.rel_error
    }
}

/// One row of an [`Explanation`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operation {
    pub(super) source: &'static str,
    pub(super) count: usize,
    pub(super) value: f64,
    pub(super) share: f64,
    pub(super) excess_factor: f64,
}

impl Operation {
    /// The expression; a long one has its middle cut out.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// How many scalar operations it ran.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The last value that it computed.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its share of the error: the rounding errors that it really made, each times the result's
    /// sensitivity to it, over the same sum for all operations.
    ///
    /// Shares add up to 1, unless nothing was rounded. An overflow takes the whole. A subtraction
    /// that cancels is usually exact, so it has no share, but a large
    /// [`excess_factor`](Self::excess_factor).
    pub fn share(&self) -> f64 {
        self.share
    }

    /// The excess factor (1 + κ(g)) (1 + κ(h)) / (1 + κ(f)) of splitting the function at this
    /// operation's operands: h computes them, and g takes them to the result. It is at least 1.
    ///
    /// It is large from the first rounding that is amplified up to the operation that amplifies
    /// it. In a loop, it is that of the pass whose κ(g) is largest.
    pub fn excess_factor(&self) -> f64 {
        self.excess_factor
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |operation: &Operation| {
            let Operation { source, count, value, share, excess_factor } = *operation;
            let share = format!("{:.1}%", 100.0 * share);
            [source.into(), format!("{count}"), format!("{value:.8e}"), share, brief(excess_factor)]
        };
        let header = ["operation", "count", "value", "share of error", "excess factor"];
        let rows: Vec<[String; 5]> = [header.map(String::from)]
            .into_iter()
            .chain(self.operations.iter().map(cells))
            .collect();
        let width = |column: usize| {
            rows.iter().map(|row| row[column].chars().count()).max().unwrap_or_default()
        };
        let widths: [usize; 5] = core::array::from_fn(width);
        for row in &rows {
            write!(f, "{:1$}", row[0], widths[0])?;
            (1..row.len())
                .try_for_each(|column| write!(f, "  {:>1$}", row[column], widths[column]))?;
            writeln!(f)?;
        }
        let (error, condition) = (brief(self.rel_error), brief(self.condition));
        write!(f, "relative error {error}, condition number {condition}")
    }
}

fn brief(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        0.1..1000.0 => format!("{value:.1}"),
        _ => format!("{value:.1e}"),
    }
}
