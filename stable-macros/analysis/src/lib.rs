//! The analysis behind `forward-stable`: syntax, typed program, graph, findings.
//!
//! This crate serves the attribute and the cargo subcommand. It is no public interface, and any
//! release may change it.
//!
//! Each module imports only those listed before it in `docs/internals/architecture.md`.

mod advise;
mod checks;
mod driver;
mod engine;
mod eval;
mod front;
pub mod ir;
mod math;
mod report;
#[cfg(test)]
mod testing;

pub use advise::{Assurance, Edit, Rewrite};
pub use checks::{Finding, Findings, Gap, Outcome, Proof};
pub use driver::{Checked, Policy, Refusal, check, judge, smallest_graph};
pub use engine::scalable::Record;
pub use engine::search::{Cause, Witness};
pub use eval::{precise::loss, ranges::Computed};
pub use front::load::options::{Clause, Options};
pub use front::load::{
    Annotation, Cfg, Crate, Directories, Files, Function, NotCompiled, Source, annotation,
    check_chains, check_nesting, conditional, is_shallow, load, markers, respell_2015,
};
pub use front::lower::{
    Access, Confirmation, Lowered, MAX_DEPTH, Scope, SourceMap, Yield, converted_type, lower,
    unresolved_calls, yields,
};
pub use math::op::{Binary, Comparison, Special, Unary};
pub use math::{constant::Real, format::Format, interval::Interval, precedence::Binding};
pub use report::{Diagnostic, arguments, number, point, rough, stuck};
pub use stable_runtime::{__private::Level, Assumption, Check, Verdict};
