//! The results for a person.

use super::{Matched, Results, rank};
use crate::{
    record::{Record, Severity, Status},
    terminal::{self, printable},
};

/// The most reasons for skipping that are listed without `--verbose`.
const MAX_LISTED: usize = 8;

/// The findings and a summary; if `verbose`, every function too.
pub fn render(results: &Results, verbose: bool) -> String {
    let shown = rank::shown(&results.records, verbose).into_iter();
    let mut text: String = shown.map(|(record, it)| terminal::render(&record.name, it)).collect();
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

/// The line of counts.
pub fn summary(results: &Results) -> String {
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
    let Matched { accepted, stale } = results.matched;
    if accepted > 0 {
        text.push_str(&format!("; {accepted} in the baseline"));
    }
    if stale > 0 {
        text.push_str(&format!("; {stale} in the baseline but no longer found"));
    }
    if let calls @ 1.. = results.unexpanded.len() {
        let calls = counted(calls, "macro call");
        text.push_str(&format!(
            "\nnot seen: any function defined by {calls} that could not be expanded"
        ));
    }
    text + "\n"
}
