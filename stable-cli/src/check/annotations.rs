//! The results for a CI service, which shows each beside its line: SARIF, and GitHub's commands.

use super::{Results, human, rank};
use crate::{
    record::{Message, Record, Severity},
    source::{Document, Place, Problem},
    terminal::printable,
};
use serde_json::{Value, json};
use stable_analysis::{Assurance, Check, Level};
use std::path::{Path, PathBuf};

/// The rule of an error that is no check's: a mistake in the attribute, or a limit that is not met.
const ATTRIBUTE: &str = "attribute";

/// A workflow command for each finding and each problem, and the summary.
pub fn github(results: &Results, verbose: bool) -> String {
    let problems = results.problems.iter();
    let problems =
        problems.map(|it| command(Severity::Error, "input", it.place.as_ref(), &it.message));
    let findings = rank::shown(&results.records, verbose)
        .into_iter()
        .map(|(record, it)| command(it.severity, rule(it), Some(&it.place), &text(record, it)));
    problems.chain(findings).chain([human::summary(results)]).collect()
}

fn command(severity: Severity, title: &str, place: Option<&Place>, text: &str) -> String {
    let escape = |text: &str| {
        let lines: Vec<_> = text.lines().map(|line| printable(line).replace('%', "%25")).collect();
        lines.join("%0A")
    };
    let at = place.map(|place| {
        let file = escape(&file(&place.document)).replace(':', "%3A").replace(',', "%2C");
        match (place.start(), place.document.position(place.range.end)) {
            ((line, column), (end_line, end)) if line == end_line => {
                format!("file={file},line={line},col={column},endColumn={end},")
            }
            ((line, _), (end_line, _)) => format!("file={file},line={line},endLine={end_line},"),
        }
    });
    let level = if severity == Severity::Note { "notice" } else { severity.name() };
    format!(
        "::{level} {}title=forward-stable ({title})::{}\n",
        at.unwrap_or_default(),
        escape(text)
    )
}

/// A SARIF 2.1.0 log of one run.
pub fn sarif(results: &Results, verbose: bool) -> String {
    let rules = Check::all().map(|check| (check.name(), check.default_level()));
    let rules = rules.chain([(ATTRIBUTE, Level::Deny)]).map(|(name, level)| {
        let severity = if level == Level::Deny { Severity::Error } else { Severity::Warning };
        json!({
            "id": name,
            "shortDescription": { "text": format!("forward-stable: {}", name.replace('_', " ")) },
            "defaultConfiguration": { "enabled": level != Level::Allow, "level": severity.name() },
        })
    });
    let notification = |Problem { message, place }: &Problem| {
        let locations: Value = place.iter().map(location).collect();
        json!({ "level": "error", "message": literal(message), "locations": locations })
    };
    let shown = rank::shown(&results.records, verbose).into_iter();
    let log = json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "forward-stable",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules.collect::<Value>(),
            }},
            "invocations": [{
                "executionSuccessful": results.problems.is_empty(),
                "toolExecutionNotifications": results.problems.iter().map(notification).collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "results": shown.map(|(record, message)| result(record, message)).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn result(record: &Record, message: &Message) -> Value {
    let mut at = location(&message.place);
    at["logicalLocations"] = json!([{ "fullyQualifiedName": record.name, "kind": "function" }]);
    let operation = message.operation().filter(|it| it.key() != message.place.key());
    let proved = message.rewrite.iter().filter(|it| it.assurance == Assurance::Proved);
    let fixes = proved.filter_map(|rewrite| {
        let replacements = rewrite.edits.iter().map(|edit| {
            let deleted = region(edit.place.as_ref()?);
            Some(json!({ "deletedRegion": deleted, "insertedContent": { "text": edit.code } }))
        });
        Some(json!({
            "description": { "text": "The same function, proved stable" },
            "artifactChanges": [{
                "artifactLocation": artifact(&rewrite.edits.first()?.place.as_ref()?.document),
                "replacements": replacements.collect::<Option<Value>>()?,
            }],
        }))
    });
    json!({
        "ruleId": rule(message),
        "level": message.severity.name(),
        "message": literal(&text(record, message)),
        "locations": [at],
        "relatedLocations": operation.into_iter().map(location).collect::<Value>(),
        "fixes": fixes.collect::<Value>(),
    })
}

/// A SARIF message in which nothing is a placeholder or a link.
fn literal(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": text })
}

fn location(place: &Place) -> Value {
    let (artifact, region) = (artifact(&place.document), region(place));
    json!({ "physicalLocation": { "artifactLocation": artifact, "region": region } })
}

fn region(place: &Place) -> Value {
    let ((line, column), end) = (place.start(), place.document.position(place.range.end));
    json!({ "startLine": line, "startColumn": column, "endLine": end.0, "endColumn": end.1 })
}

fn artifact(document: &Document) -> Value {
    let file = file(document);
    let encode = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = file.bytes().map(encode).collect();
    let is_absolute = Path::new(&file).is_absolute();
    json!({ "uri": if is_absolute { format!("file:///{}", path.trim_start_matches('/')) } else { path } })
}

/// A file's path with `/`. On GitHub it starts at the checkout, wherever in that the command runs.
fn file(document: &Document) -> String {
    let root =
        std::env::var_os("GITHUB_WORKSPACE").and_then(|it| PathBuf::from(it).canonicalize().ok());
    let inside = root.and_then(|root| document.path.strip_prefix(root).ok());
    let name = inside.map_or(document.name.clone(), |path| path.display().to_string());
    name.replace(std::path::MAIN_SEPARATOR, "/")
}

fn rule(message: &Message) -> &'static str {
    message.check.map_or(ATTRIBUTE, Check::name)
}

fn text(record: &Record, message: &Message) -> String {
    let notes = message.notes.iter().map(|note| format!("\nnote: {note}"));
    let helps = message.helps.iter().map(|help| format!("\nhelp: {help}"));
    let theory = message.theory.iter().map(|note| format!("\nnote: {note}"));
    let rest: String = notes.chain(helps).chain(theory).collect();
    format!("in `{}`: {}{rest}", record.name, message.headline)
}
