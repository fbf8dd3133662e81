//! The one pipeline of the attribute and the subcommand: lower, analyse, advise, report.

mod reachable;

use crate::advise::{self, Advice, Failure, Subject};
use crate::checks::{Findings, analyse, is_only_swamped};
use crate::engine::unroll;
use crate::front::load::{Source, options::Options};
use crate::front::lower::{Lowered, Scope, lower};
use crate::ir::{Settings, graph::Graph};
use crate::math::format::Format;
use crate::report::{self, Diagnostic};
use stable_runtime::{__private::Level, Check};

/// The differences that are meant between the attribute and the subcommand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// Whether the search keeps to ordinary magnitudes, as for a function with no attribute.
    pub ordinary: bool,
    /// Whether nobody will read the messages, as in a dependency, so that no advice is sought.
    pub is_unread: bool,
}

/// All that is known of one function.
pub struct Checked {
    /// Its program, from which the companion is generated.
    pub lowered: Lowered,
    /// What was proved and found.
    pub findings: Findings,
    /// The messages that its options do not allow.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether no domain is stated, and `unstable` is only a large argument swamping a small one.
    pub is_swamped: bool,
    /// Whether the findings depend on functions that it does not call.
    pub reads_others: bool,
}

/// Why a function has no findings.
#[derive(Debug)]
pub enum Refusal {
    /// It uses something that is not read.
    Unread(syn::Error),
    /// No input meets its domain.
    EmptyDomain(syn::Error),
}

/// Checks one function.
pub fn check<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    options: &Options,
    policy: &Policy,
) -> Result<Checked, Refusal> {
    judge(scope, source, options, policy, lower(scope, source, options).map_err(Refusal::Unread)?)
}

/// The same, for a function that is `lowered` already.
pub fn judge<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    options: &Options,
    policy: &Policy,
    mut lowered: Lowered,
) -> Result<Checked, Refusal> {
    let Lowered { program, sources } = &lowered;
    let mut findings =
        analyse(program, &Settings { ordinary: policy.ordinary, ..options.settings() })
            .map_err(|empty| Refusal::EmptyDomain(syn::Error::new(sources[empty.0], empty)))?;
    let is_swamped = policy.ordinary && is_only_swamped(&mut findings);
    let reads_others =
        reachable::confine(scope, source, options, program, &mut findings, policy.ordinary);
    // Advice can take seconds, so it is sought only for a message that is shown. It is checked
    // against every finding, so one search serves them all.
    let mut shown = report::shown(&findings, options).into_iter().map(|(_, finding)| finding);
    let wrong = shown.find(|finding| advise::is_for(finding.check));
    let advice = wrong.filter(|_| !policy.is_unread).map_or_else(Advice::default, |finding| {
        let (inputs, node) = (&finding.witness.inputs, finding.witness.node);
        let subject = Subject { scope, source, options, program, sources, findings: &findings };
        advise::advise(
            subject,
            Failure { check: finding.check, graph: &finding.graph, inputs, node },
        )
    });
    let mut diagnostics = report::report(&findings, &advice, options, &lowered);
    diagnostics.iter_mut().for_each(|diagnostic| diagnostic.name_macro(sources));
    // What the options demand must hold on the target too.
    if options.max_abs_error.is_some() || options.level(Check::Conditional) == Level::Deny {
        let needs = findings.outcomes.iter().find_map(|outcome| outcome.audit.pointers.clone());
        lowered.program.pointers.extend(needs);
    }
    Ok(Checked { lowered, findings, diagnostics, is_swamped, reads_others })
}

/// The graph of a function at its smallest lengths and with no analysis, to test a translator by.
pub fn smallest_graph<'a>(scope: &Scope<'a>, source: &Source<'a>) -> Option<Graph> {
    let program = lower(scope, source, &Options::default()).ok()?.program;
    unroll::unroll(&program, Format::F64, unroll::shapes(&program).ok()?.shapes.first()?).ok()
}
