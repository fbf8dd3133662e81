//! Writes to the terminal, in rustc's style.

use crate::{
    record::{Message, Severity},
    source::{Place, Problem},
};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use std::io::{ErrorKind, Write};

/// Writes to standard output, without colour unless that is a terminal.
pub fn print(text: &str) -> Result<(), Problem> {
    match anstream::stdout().write_all(text.as_bytes()) {
        // A reader such as `head` may stop early.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a problem to standard error.
pub fn complain(problem: &Problem) {
    tell(Level::ERROR, problem);
}

/// Writes a problem that does not fail the command to standard error.
pub fn warn(problem: &Problem) {
    tell(Level::WARNING, problem);
}

fn tell(level: Level, problem: &Problem) {
    let (headline, rest) = problem.message.split_once('\n').unwrap_or((&problem.message, ""));
    let mut group = Group::with_title(level.primary_title(headline));
    group = group.elements(problem.place.as_ref().map(|place| excerpt(place, None)));
    let rest = rest.lines().map(|line| Level::NOTE.no_name().message(printable(line)));
    anstream::eprintln!("{}\n", Renderer::styled().render(&[group.elements(rest)]));
}

/// A finding in the function `name`, with its excerpt.
pub fn render(name: &str, message: &Message) -> String {
    let level = match message.severity {
        Severity::Note => Level::NOTE,
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let title = match message.check {
        // The headline opens with the check's name for rustc, which has no other place for it.
        Some(check) => {
            let rest =
                message.headline.strip_prefix(&format!("{}: ", check.name().replace('_', " ")));
            level.primary_title(rest.unwrap_or(&message.headline)).id(check.name())
        }
        None => level.primary_title(&message.headline),
    };
    let mut group =
        title.element(excerpt(&message.place, Some(format!("in `{}`", printable(name)))));
    if let Some(operation) = message.operation().filter(|it| it.key() != message.place.key()) {
        group = group.element(excerpt(operation, Some("the operation".to_owned())));
    }
    let lines = |text: &String| text.lines().map(printable).collect::<Vec<_>>().join("\n");
    let notes = message.notes.iter().map(|note| Level::NOTE.message(lines(note)));
    let helps = message.helps.iter().map(|help| Level::HELP.message(lines(help)));
    let theory = message.theory.iter().map(|note| Level::NOTE.message(lines(note)));
    Renderer::styled().render(&[group.elements(notes).elements(helps).elements(theory)]) + "\n\n"
}

fn excerpt(place: &Place, label: Option<String>) -> Snippet<'_, Annotation<'_>> {
    let lines = place.document.lines_around(&place.range);
    let marked = place.range.start - lines.start..place.range.end - lines.start;
    Snippet::source(&place.document.text[lines])
        .path(printable(&place.document.name))
        .line_start(place.start().0)
        .annotation(AnnotationKind::Primary.span(marked).label(label))
}

/// `text` on one line, without the characters that would command a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
