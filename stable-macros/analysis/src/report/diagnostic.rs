//! One message.

use crate::advise::Advice;
use crate::checks::Finding;
use crate::front::load::options::{Check, Level};
use crate::front::lower::SourceMap;
use proc_macro2::Span;

/// The most characters in a line of evidence. The certificate and the JSON have the whole witness.
const LONGEST_LINE: usize = 500;

/// One message to the user.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The check whose level it follows; `None` for an error that cannot be allowed.
    pub check: Option<Check>,
    /// A warning or an error, never [`Level::Allow`].
    pub level: Level,
    /// The token to blame.
    pub span: Span,
    /// What is wrong, in one line.
    pub headline: String,
    /// The evidence, a line each.
    pub notes: Vec<String>,
    /// What to do, without the word `help`. Only suggested code can take several lines.
    pub helps: Vec<String>,
    /// The reason in the terms of numerical analysis, which comes last.
    pub theory: Vec<String>,
    /// The suggestions that the helps put into words.
    pub advice: Advice,
    /// The finding that it words, if it rests on an input.
    pub finding: Option<Finding>,
}

impl Diagnostic {
    /// Names the call of the macro that gave the operation which is blamed, if one did.
    pub(crate) fn name_macro(&mut self, sources: &SourceMap) {
        let blamed = self.finding.as_ref().map(|it| super::place::site(&it.graph, it.witness.node));
        if let Some(site) = blamed
            && let Some((_, call)) = sources.expansions.iter().find(|it| it.0 == site.span)
        {
            self.notes.push(format!("`{}` comes from {call}", site.text));
        }
    }

    /// An error that cannot be allowed.
    pub(super) fn new(
        span: Span,
        headline: String,
        notes: Vec<String>,
        helps: Vec<String>,
    ) -> Self {
        Self {
            check: None,
            level: Level::Deny,
            span,
            headline,
            notes,
            helps,
            theory: Vec::new(),
            advice: Advice::default(),
            finding: None,
        }
    }

    /// The same, with the middle cut out of any long line of evidence.
    pub(super) fn shortened(mut self) -> Self {
        for line in [&mut self.headline].into_iter().chain(&mut self.notes).chain(&mut self.theory)
        {
            let starts: Vec<usize> = line.char_indices().map(|(at, _)| at).collect();
            if starts.len() > LONGEST_LINE {
                line.replace_range(
                    starts[LONGEST_LINE / 2]..starts[starts.len() - LONGEST_LINE / 2],
                    " … ",
                );
            }
        }
        self
    }
}

impl std::fmt::Display for Diagnostic {
    /// The headline, the notes, the helps and the theory, a line each.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.headline)?;
        self.notes.iter().try_for_each(|note| write!(formatter, "\n{note}"))?;
        self.helps.iter().try_for_each(|help| write!(formatter, "\nhelp: {help}"))?;
        self.theory.iter().try_for_each(|note| write!(formatter, "\nnote: {note}"))
    }
}
