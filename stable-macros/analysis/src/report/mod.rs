//! The wording of every finding, for the attribute and the subcommand alike.

mod diagnostic;
mod domain;
mod numbers;
mod place;
mod proof;
#[cfg(test)]
mod tests;
mod witness;

pub use diagnostic::Diagnostic;
pub use numbers::{arguments, number, point, rough};
pub use proof::stuck;

use crate::advise::{self, Failure, Subject};
use crate::checks::{Evidence, Findings, Outcome};
use crate::engine::search::Witness;
use crate::front::load::options::{Check, Level};
use std::cell::OnceCell;

/// The messages for `findings` that the options do not allow, at most one of each kind.
///
/// It looks for a rewrite if there is an `unstable` or `overflow` message, which can take seconds.
pub fn report(subject: Subject, findings: &Findings) -> Vec<Diagnostic> {
    let (name, sources) = (&*findings.name, subject.sources);
    let mut messages = Messages { subject, findings, list: Vec::new() };
    // Advice is checked against every finding, so one search for it serves both messages.
    let advice = OnceCell::new();
    let spoiled = |Evidence { graph, found }: &Evidence<Witness>| {
        let failure = Failure { graph, inputs: &found.inputs, node: found.node };
        witness::spoiled(
            sources,
            name,
            graph,
            found,
            advice.get_or_init(|| advise::advise(subject, failure)).clone(),
        )
    };
    messages.add(Some(Check::Unstable), |outcome| outcome.unstable.as_ref().map(spoiled));
    // The same split would be reported twice.
    if messages.list.is_empty() {
        messages.add(Some(Check::Incompatible), |outcome| {
            let evidence = outcome.incompatible.as_ref()?;
            witness::incompatible(sources, name, &evidence.graph, &evidence.found, outcome.max_loss)
        });
    }
    messages.add(Some(Check::NotAmenable), |outcome| {
        outcome
            .not_amenable
            .as_ref()
            .map(|evidence| domain::not_amenable(sources, &evidence.graph, &evidence.found))
    });
    messages.add(Some(Check::NotAmenable), |outcome| {
        outcome
            .bad_call
            .as_ref()
            .map(|evidence| domain::bad_call(sources, name, &evidence.graph, &evidence.found))
    });
    messages.add(Some(Check::Overflow), |outcome| outcome.overflow.as_ref().map(spoiled));
    if let Some(limit) = subject.options.max_abs_error {
        messages.add(None, |outcome| proof::abs_error(outcome, limit));
    }
    // Mending an error changes what there is to prove.
    if messages.list.iter().all(|message| message.level != Level::Deny) {
        messages.add(Some(Check::Unproven), |outcome| match &outcome.proof {
            _ if !outcome.inhabited => Some(proof::uninhabited(sources, findings)),
            Err(gap) if outcome.raises(Check::Unproven) => {
                Some(proof::unproven(sources, findings, gap))
            }
            _ => None,
        });
    }
    messages.list
}

struct Messages<'a, 's> {
    subject: Subject<'a, 's>,
    findings: &'a Findings,
    list: Vec<Diagnostic>,
}

impl Messages<'_, '_> {
    /// Adds the message for the widest float type that has one, unless `check` is allowed.
    fn add(&mut self, check: Option<Check>, word: impl Fn(&Outcome) -> Option<Diagnostic>) {
        let level = check.map_or(Level::Deny, |check| self.subject.options.level(check));
        if level == Level::Allow {
            return;
        }
        let mut outcomes = self.findings.outcomes.iter().rev();
        let Some((generic, mut message)) =
            outcomes.find_map(|outcome| Some((outcome.generic, word(outcome)?)))
        else {
            return;
        };
        message.notes.extend(
            generic.map(|format| format!("this is with `{}` as the float type", format.name())),
        );
        self.list.push(Diagnostic { check, level, ..message });
    }
}
