//! The modes behind `accurate` and `sign`. `docs/theory/accurate.md` derives them.
//!
//! The companion runs the twin in one mode after another, and stops at the first that settles the
//! answer: [`filter`] for a sign, then [`refining`] in double-word arithmetic, then the same with a
//! [`graph`] of the run, which is evaluated as precisely as each question needs.

mod filter;
mod graph;
mod number;
mod refining;

/// Runs the later stages out of line, so that the first is small enough to inline.
#[cold]
#[inline(never)]
pub fn rarely<R>(stages: impl FnOnce() -> R) -> R {
    stages()
}
