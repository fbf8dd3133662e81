//! The results for a program.

use super::Results;
use crate::{
    record::{Edit, Message, Record, Severity, Status, Witness},
    source::{Place, Problem},
};
use serde_json::{Map, Value, json};
use stable_analysis::{Assurance, Check};

/// One JSON object, and a line end.
pub fn render(results: &Results) -> String {
    let tallies = [
        ("functions", results.records.len()),
        ("proved_without_arithmetic", results.idle_proofs()),
        ("unexpanded_macros", results.unexpanded.len()),
        ("internal_errors", results.internal_errors().count()),
        ("errors", results.messages(Severity::Error)),
        ("warnings", results.messages(Severity::Warning)),
        ("baselined", results.matched.accepted),
    ];
    let counts = results.counts().into_iter().chain(tallies);
    let document = json!({
        "version": 1,
        "summary": counts.map(|(name, count)| (name.to_owned(), count.into())).collect::<Map<_, _>>(),
        "functions": results.records.iter().map(function).collect::<Value>(),
        "unexpanded_macros": results.unexpanded.iter().map(location).collect::<Value>(),
        "read_errors": results.problems.iter().map(problem).collect::<Value>(),
    });
    format!("{document:#}\n")
}

fn function(record: &Record) -> Value {
    json!({
        "name": record.name,
        "location": location(&record.place),
        "status": record.status.name(),
        "stated_options": record.has_options,
        "arithmetic": matches!(record.status, Status::Analysed(_)).then_some(record.has_arithmetic),
        "loss_bound": record.loss_bound,
        "assumptions": record.assumptions.iter().map(|it| it.name()).collect::<Value>(),
        "skipped": match &record.status {
            Status::Skipped(reason) => problem(reason),
            Status::Analysed(_) => Value::Null,
        },
        "findings": record.messages.iter().map(finding).collect::<Value>(),
    })
}

fn finding(message: &Message) -> Value {
    json!({
        "check": message.check.map(Check::name),
        "level": message.severity.name(),
        "message": message.headline,
        "location": location(&message.place),
        "operation": message.operation().map(location),
        "repeats": message.repeats,
        "notes": message.notes.iter().chain(&message.theory).collect::<Vec<_>>(),
        "helps": message.helps,
        "witness": message.witness.as_ref().map(witness),
        "suggestion": message.rewrite.as_ref().map(|rewrite| json!({
            "edits": rewrite.edits.iter().map(edit).collect::<Value>(),
            "proved": rewrite.assurance == Assurance::Proved,
        })),
    })
}

fn edit(edit: &Edit) -> Value {
    json!({ "location": edit.place.as_ref().map(location), "replaces": edit.replaces, "code": edit.code })
}

fn witness(witness: &Witness) -> Value {
    let input = |(name, value): &(String, f64)| json!({ "name": name, "value": number(*value) });
    json!({
        "type": witness.format.name(),
        "inputs": witness.inputs.iter().map(input).collect::<Value>(),
        "output": witness.output,
        "computed": number(witness.computed),
        "exact": number(witness.exact),
        "loss": number(witness.loss),
        "condition": number(witness.condition),
    })
}

/// JSON has no infinity or NaN, so these are strings.
fn number(value: f64) -> Value {
    if value.is_finite() { value.into() } else { value.to_string().into() }
}

fn problem(problem: &Problem) -> Value {
    json!({ "message": problem.message, "location": problem.place.as_ref().map(location) })
}

fn location(place: &Place) -> Value {
    let (line, column) = place.start();
    let (end_line, end_column) = place.document.position(place.range.end);
    json!({
        "file": place.document.name,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
    })
}
