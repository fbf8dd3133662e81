//! The text of the page.

use super::{escape, plot, sweep};
use crate::{
    diagram::{self, Diagram},
    record::{Edit, Message, Record, Rewrite, Witness},
    source::{Function, Loaded},
    study::{Focus, Study},
};
use stable_analysis::{Assurance, Format, number, rough};

/// The most operations that are drawn.
const MAX_BOXES: usize = 120;

/// The whole page. It has no script and loads nothing.
pub fn render(loaded: &Loaded, function: &Function, study: &Study) -> String {
    let record = &study.record;
    let (name, status) = (escape(&record.name), record.status.name());
    let mut body = format!(
        "<h1><code>{name}</code> <span class='badge {status}'>{}</span></h1>\n<p class='aside'>{}. {}</p>\n",
        status.replace('_', " "),
        escape(&record.place.to_string()),
        scope(record),
    );
    body += &source(loaded, function, record);
    body.extend(record.loss_bound.as_deref().map(proof));
    body.extend(record.messages.iter().map(finding));
    body.extend(record.messages.iter().find_map(|it| it.witness.as_ref()).map(witness));
    body.extend(record.messages.iter().find_map(|it| it.rewrite.as_ref()).map(suggestion));
    match study.focus() {
        Ok(focus) => body += &(graph(&focus) + &losses(&focus)),
        Err(problem) => body += &format!("<p>{}</p>\n", prose(&problem.message)),
    }
    format!(
        "<!doctype html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n\
         <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
         <meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{name}: forward-stable</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        include_str!("page.css"),
    )
}

/// Escapes a message, and sets what it has between backticks as code.
fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

fn scope(record: &Record) -> &'static str {
    if record.has_options {
        "Checked with its stated domain and options."
    } else {
        "No domain is stated, so the search kept to ordinary magnitudes."
    }
}

/// The function as written, with the token that the first message blames marked.
fn source(loaded: &Loaded, function: &Function, record: &Record) -> String {
    let document = &function.place.document;
    let shown = document.lines_around(&loaded.extent(function));
    let blamed = record.messages.first().map(|message| &message.place).filter(|place| {
        place.document.path == document.path
            && shown.contains(&place.range.start)
            && place.range.end <= shown.end
    });
    let text = |range| escape(&document.text[range]);
    let code = match blamed.map(|place| place.range.clone()) {
        Some(mark) => {
            let (before, after) = (text(shown.start..mark.start), text(mark.end..shown.end));
            format!("{before}<mark>{}</mark>{after}", text(mark))
        }
        None => text(shown),
    };
    format!("<pre>{code}</pre>\n")
}

fn proof(coefficients: &[f64]) -> String {
    let term = |(power, coefficient): (usize, &f64)| {
        let rounded_up = (coefficient * 10.0).ceil() / 10.0;
        match power {
            0 => format!("{rounded_up}"),
            1 => format!("{rounded_up} n"),
            _ => format!("{rounded_up} n<sup>{power}</sup>"),
        }
    };
    let bound: Vec<_> = coefficients.iter().enumerate().map(term).collect();
    let length = if bound.len() > 1 { ", for slices of length up to n" } else { "" };
    format!(
        "<p>Barring overflow and underflow, the loss is proved to be at most {}{length}.</p>\n",
        bound.join(" + ")
    )
}

fn finding(message: &Message) -> String {
    let notes =
        message.notes.iter().chain(&message.theory).map(|note| format!("<li>{}</li>", prose(note)));
    let helps = message.helps.iter().map(|help| format!("<li><b>help:</b> {}</li>", prose(help)));
    format!(
        "<div class='finding {0}'><p><b>{0}: {1}</b></p><ul>{2}</ul></div>\n",
        message.severity.name(),
        prose(&message.headline),
        notes.chain(helps).collect::<String>(),
    )
}

fn witness(witness: &Witness) -> String {
    let row = |label: &str, value: String| {
        format!("<tr><th>{}</th><td><code>{value}</code></td></tr>\n", prose(label))
    };
    let inputs = witness
        .inputs
        .iter()
        .map(|(name, value)| row(&format!("`{name}`"), exactly(*value, witness.format)));
    let results = [
        row("the function returns", number(witness.computed, witness.format)),
        row("the exact value is", number(witness.exact, Format::F64)),
        row("condition number", rough(witness.condition)),
        row("loss", rough(witness.loss)),
    ];
    let known =
        [true, !witness.exact.is_nan(), !witness.condition.is_nan(), !witness.loss.is_nan()];
    let results = results.into_iter().zip(known).filter(|row| row.1 && known[1]).map(|row| row.0);
    let rows: String = inputs.chain(results).collect();
    format!(
        "<h2>Witness, in <code>{}</code></h2>\n<table>\n{rows}</table>\n",
        witness.format.name()
    )
}

/// An argument, which may be wider than the result's `format`.
fn exactly(value: f64, format: Format) -> String {
    number(value, if format.round(value) == value { format } else { Format::F64 })
}

fn suggestion(rewrite: &Rewrite) -> String {
    let edit = |Edit { replaces, code, .. }: &Edit| {
        let replaced = replaces.as_ref().map_or("the body".to_owned(), |text| format!("`{text}`"));
        format!("<p>Replace {} with</p>\n<pre>{}</pre>\n", prose(&replaced), escape(code))
    };
    let assurance = match rewrite.assurance {
        Assurance::Proved => "is proved stable",
        Assurance::Searched => {
            "the search finds no input at which it fails, though there is no proof"
        }
    };
    let edits: String = rewrite.edits.iter().map(edit).collect();
    format!("<h2>Suggestion</h2>\n{edits}<p>That is the same real function, and {assurance}.</p>\n")
}

fn graph(focus: &Focus) -> String {
    let diagram = Diagram::of(focus, MAX_BOXES);
    let mut caption =
        String::from("Each box is one primitive, and arrows lead from operands to their users.");
    if !focus.split.is_empty() {
        caption += " The dashed arrows are the guilty split: the amber values are rounded, and the \
                    red operation amplifies that rounding.";
    } else if focus.guilty.is_some() {
        caption += " The red one is the operation that is blamed.";
    }
    if focus.graph.parameters.iter().any(|parameter| parameter.is_sequence) {
        caption += " Slices are shown at one short length.";
    }
    if diagram.omitted > 0 {
        caption += &format!(
            " {} more are left out; <code>cargo forward-stable graph</code> prints all.",
            diagram.omitted
        );
    }
    format!(
        "<h2>Composition graph</h2>\n<p class='aside'>{caption}</p>\n\
         <input type='checkbox' id='zoom'> <label class='aside' for='zoom'>Actual size</label>\n\
         <div class='scroll'>{}</div>\n",
        diagram::svg(&diagram)
    )
}

fn losses(focus: &Focus) -> String {
    let sweeps = sweep::sweeps(focus.graph, focus.inputs);
    if sweeps.is_empty() {
        return "<h2>Loss</h2>\n<p>No float input of the domain was found to plot.</p>\n"
            .to_owned();
    }
    let mut caption = String::from(
        "The loss is how many times larger the error is than the problem itself forces. Each dot is \
         measured against high precision; gaps lie outside the domain.",
    );
    if focus.loss.is_some() {
        caption += " The ring is the witness.";
    }
    if sweeps.len() > 1 {
        let held = sweeps
            .iter()
            .map(|sweep| format!("`{} = {}`", sweep.name, exactly(sweep.held, focus.graph.format)));
        caption += &prose(&format!(
            " One input moves at a time, from {}.",
            held.collect::<Vec<_>>().join(", ")
        ));
    }
    format!(
        "<h2>Loss against each input</h2>\n<p class='aside'>{caption}</p>\n<div class='plots'>\n{}</div>\n",
        plot::plots(&sweeps, focus.max_loss, focus.loss)
    )
}
