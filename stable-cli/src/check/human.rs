//! The results for a person.

use super::Results;
use crate::{
    record::{Message, Record, Severity, Status},
    terminal::{self, printable},
};
use stable_analysis::Check;
use std::collections::HashMap;

/// The most reasons for skipping, and the most callers, that are listed without `--verbose`.
const MAX_LISTED: usize = 8;

/// The findings and a summary; if `verbose`, every function too.
pub fn render(results: &Results, verbose: bool) -> String {
    let mut text = findings(&results.records, verbose);
    let is_guessed = |record: &Record| {
        !record.has_options && record.messages.iter().any(|it| it.severity == Severity::Error)
    };
    if results.records.iter().any(is_guessed) {
        text.push_str(
            "note: where no domain is stated, a witness may be an input that callers never pass; \
             state one with a leading `assert!`, `#[forward_stable(domain(..))]` or FPCore's `:pre`\n\n",
        );
    }
    if verbose && !results.records.is_empty() {
        results.records.iter().for_each(|record| text.push_str(&listing(record)));
        for place in &results.unexpanded {
            text.push_str(&(printable(&format!("{:>12}  {place}", "not expanded")) + "\n"));
        }
        text.push('\n');
    }
    let reasons = results.skip_reasons();
    let shown = if verbose { reasons.len() } else { reasons.len().min(MAX_LISTED) };
    if !reasons.is_empty() {
        text.push_str("skipped:\n");
        for (reason, count) in &reasons[..shown] {
            text.push_str(&format!("{count:>6}  {}\n", printable(reason)));
        }
        let others: usize = reasons[shown..].iter().map(|(_, count)| count).sum();
        if others > 0 {
            text.push_str(&format!("{others:>6}  for other reasons, which `--verbose` lists\n"));
        }
        text.push('\n');
    }
    text + &summary(results)
}

/// Each message, but once for all the callers of a function that fails by itself.
fn findings(records: &[Record], verbose: bool) -> String {
    let is_shown = |message: &Message| {
        verbose || message.severity != Severity::Note || message.check != Some(Check::Unproven)
    };
    let all = records.iter().flat_map(|record| record.messages.iter().map(move |it| (record, it)));
    let all: Vec<_> = all.filter(|(_, message)| is_shown(message)).collect();
    let mut callers: HashMap<_, Vec<&str>> = HashMap::new();
    for (_, message) in &all {
        callers.extend(cause(message, false).map(|cause| (cause, Vec::new())));
    }
    let mut kept = Vec::new();
    for &(record, message) in &all {
        match cause(message, true).and_then(|cause| callers.get_mut(&cause)) {
            Some(names) if !verbose && !record.has_options => names.push(&record.name),
            _ => kept.push((record, message)),
        }
    }
    let render = |(record, message): (&Record, _)| {
        let names = cause(message, false).and_then(|cause| callers.remove(&cause));
        terminal::render(&record.name, message, names.and_then(|names| also_fail(&names)))
    };
    kept.into_iter().map(render).collect()
}

/// What is wrong and at which operation, if that is in a callee exactly when `in_callee`.
fn cause(message: &Message, in_callee: bool) -> Option<(Check, &'static str, (&str, usize))> {
    let origin = message.origin.as_ref().filter(|origin| origin.is_in_callee == in_callee)?;
    Some((message.check?, message.severity.name(), origin.place.key()))
}

fn also_fail(callers: &[&str]) -> Option<String> {
    let listed: Vec<_> = callers.iter().take(MAX_LISTED).map(|name| format!("`{name}`")).collect();
    let more = callers.len() - listed.len();
    let more = if more > 0 { format!(" and {more} more") } else { String::new() };
    let text = format!("the same is found in its callers: {}{more}", listed.join(", "));
    (!callers.is_empty()).then_some(text)
}

fn listing(record: &Record) -> String {
    let reason = match &record.status {
        Status::Skipped(reason) => {
            let at = reason.place.as_ref().map(|place| format!(" (at {place})"));
            format!(
                ": {}{}",
                reason.message.lines().next().unwrap_or_default(),
                at.unwrap_or_default()
            )
        }
        Status::Analysed(_) => String::new(),
    };
    let status = record.status.name().replace('_', " ");
    printable(&format!("{status:>12}  {} `{}`{reason}", record.place, record.name)) + "\n"
}

fn summary(results: &Results) -> String {
    let counted =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let statuses =
        results.counts().into_iter().filter(|&(name, count)| count > 0 || name != "not_amenable");
    let mut statuses: Vec<_> =
        statuses.map(|(name, count)| format!("{count} {}", name.replace('_', " "))).collect();
    if let idle @ 1.. = results.idle_proofs() {
        statuses[0].push_str(&format!(" ({idle} with no arithmetic)"));
    }
    let mut text =
        format!("{}: {}", counted(results.records.len(), "function"), statuses.join(", "));
    let tallies = [
        (results.messages(Severity::Error), "error"),
        (results.messages(Severity::Warning), "warning"),
        (results.problems.len(), "unreadable path"),
        (results.internal_errors().count(), "internal error"),
    ];
    for (count, noun) in tallies.into_iter().filter(|&(count, _)| count > 0) {
        text.push_str(&format!("; {}", counted(count, noun)));
    }
    if let calls @ 1.. = results.unexpanded.len() {
        let calls = counted(calls, "macro call");
        text.push_str(&format!(
            "\nnot seen: any function defined by {calls} that could not be expanded"
        ));
    }
    text + "\n"
}
