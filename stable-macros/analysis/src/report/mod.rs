//! The wording of every finding, for the attribute and the subcommand alike.

mod conditional;
mod diagnostic;
mod domain;
mod helps;
mod numbers;
mod place;
mod proof;
mod silent;
#[cfg(test)]
mod tests;
mod witness;

pub use diagnostic::Diagnostic;
pub use numbers::{arguments, number, point, rough};
pub use proof::stuck;

use crate::advise::Advice;
use crate::checks::{Finding, Findings, Outcome};
use crate::front::load::options::{Check, Level, Options};
use crate::front::lower::Lowered;

/// The findings that get a message, one of each kind: that of the widest float type.
pub fn shown<'f>(findings: &'f Findings, options: &Options) -> Vec<(&'f Outcome, &'f Finding)> {
    let level = |finding: &Finding| options.level_of(finding.check, finding.witness.is_benign);
    let widest_first = findings.outcomes.iter().rev();
    let mut shown: Vec<_> = widest_first
        .flat_map(|outcome| outcome.findings.iter().map(move |it| (outcome, it)))
        .collect();
    shown.retain(|(_, finding)| level(finding) != Level::Allow);
    shown.sort_by_key(|(_, finding)| finding.kind());
    shown.dedup_by_key(|(_, finding)| finding.kind());
    // After `unstable`, a split would be reported twice.
    if shown.first().is_some_and(|(_, first)| first.check == Check::Unstable) {
        shown.retain(|(_, it)| {
            it.check == Check::Unstable || it.check.default_level() > Level::Allow
        });
    }
    // Mending a loss of accuracy changes what else there is to warn of.
    let is_error = |finding: &Finding| level(finding) == Level::Deny;
    if shown.iter().any(|(_, it)| it.check.default_level() == Level::Deny && is_error(it)) {
        shown.retain(|(_, it)| it.check.default_level() != Level::Warn || is_error(it));
    }
    shown
}

/// The messages for `findings` that the options do not allow.
pub fn report(
    findings: &Findings,
    advice: &Advice,
    options: &Options,
    Lowered { program, sources }: &Lowered,
) -> Vec<Diagnostic> {
    let stated = program.entry().domain.iter().filter(|condition| !condition.asserted);
    let conditions: Vec<&str> = stated.map(|condition| &*condition.site.text).collect();
    let mut list = Vec::new();
    let mut add = |check: Option<Check>, outcome: &Outcome, mut message: Diagnostic| {
        let level = check.map_or(Level::Deny, |check| options.level(check));
        message.notes.extend(
            outcome
                .generic
                .map(|format| format!("this is with `{}` as the float type", format.name())),
        );
        if let Some(tolerance) = &message.advice.tolerance {
            let accepts = match tolerance.abs_tol {
                Some(error) => format!("an absolute error of {error:e} does not matter"),
                None => "errors need only be small beside the result as a whole".into(),
            };
            let (attribute, passes) = (
                tolerance.added_to(options).written(&conditions),
                helps::passes(tolerance.assurance),
            );
            message.helps.push(format!("or, if {accepts}: with `{attribute}` it {passes}"));
        }
        message.helps.extend(check.map(|check| {
            format!("or accept it with `{}`", options.allowing(check).written(&conditions))
        }));
        list.extend(
            (level != Level::Allow).then_some(Diagnostic { check, level, ..message }.shortened()),
        );
        level
    };
    let mut worst = Level::Allow;
    for (outcome, finding) in shown(findings, options) {
        let advice = helps::about(advice, finding, options.level(finding.check) == Level::Deny);
        let message = witness::word(sources, &findings.name, outcome, finding, &advice);
        let mut message = helps::added(message, &finding.graph, advice);
        message.notes.extend(finding.reached_by.as_deref().map(String::from));
        if let Some(call) = finding.graph.calls.iter().find(|call| call.is_reference) {
            message.notes.push(format!(
                "these numbers come from the reference of `{}`; its real code may round otherwise",
                call.callee
            ));
        }
        let message = Diagnostic { finding: Some(finding.clone()), ..message };
        worst = worst.max(add(Some(finding.check), outcome, message));
    }
    let widest = |word: &dyn Fn(&Outcome) -> Option<Diagnostic>| {
        findings.outcomes.iter().rev().find_map(|outcome| Some((outcome, word(outcome)?)))
    };
    if let Some((outcome, message)) = widest(&|it| proof::abs_error(it, options.max_abs_error?)) {
        worst = add(None, outcome, message);
    }
    if let Some((outcome, message)) = widest(&|it| conditional::word(sources, &findings.name, it)) {
        add(Some(Check::Conditional), outcome, message);
    }
    let unproven = |outcome: &Outcome| match &outcome.proof {
        _ if !outcome.inhabited => Some(proof::uninhabited(sources, findings)),
        Err(gap) if outcome.raises(Check::Unproven) => {
            Some(proof::unproven(sources, findings, gap))
        }
        _ => None,
    };
    // Mending an error changes what there is to prove.
    if let Some((outcome, message)) = widest(&unproven).filter(|_| worst != Level::Deny) {
        add(Some(Check::Unproven), outcome, message);
    }
    list
}
