//! `explain`: one self-contained HTML page about a function.

mod axis;
mod page;
mod plot;
mod sweep;

use crate::{Exit, arguments::Explain, select, source::Problem, terminal};
use std::path::{Path, PathBuf};

/// Runs the command.
pub fn run(arguments: &Explain) -> Result<Exit, Problem> {
    select::with_function(&arguments.target, |loaded, function, study| {
        let html = page::render(loaded, function, study);
        let path =
            arguments.output.clone().unwrap_or_else(|| default_path(&arguments.target.function));
        if path == Path::new("-") {
            return terminal::print(&html).map(|()| Exit::Clean);
        }
        let shown = terminal::printable(&path.display().to_string());
        std::fs::write(&path, html)
            .map_err(|error| Problem::new(format!("cannot write `{shown}`: {error}")))?;
        terminal::print(&format!("wrote {shown}\n")).map(|()| Exit::Clean)
    })
}

/// `Complex::sqrt` gives `Complex-sqrt.html`.
fn default_path(function: &str) -> PathBuf {
    let words =
        function.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("-").chars().take(60).collect();
    format!("{}.html", if stem.is_empty() { "function" } else { &stem }).into()
}

/// `text` as HTML, inside an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    let text = text.replace(|c: char| c.is_control() && !c.is_ascii_whitespace(), " ");
    entities.into_iter().fold(text, |text, (character, entity)| text.replace(character, entity))
}
