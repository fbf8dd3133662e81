//! One message.

use crate::advise::Advice;
use crate::checks::Finding;
use crate::front::load::options::{Check, Level};
use proc_macro2::Span;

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
    /// The suggestions that the helps put into words.
    pub advice: Advice,
    /// The finding that it words, if it rests on an input.
    pub finding: Option<Finding>,
}

impl Diagnostic {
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
            advice: Advice::default(),
            finding: None,
        }
    }
}

impl std::fmt::Display for Diagnostic {
    /// The headline, the notes and the helps, a line each.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.headline)?;
        self.notes.iter().try_for_each(|note| write!(formatter, "\n{note}"))?;
        self.helps.iter().try_for_each(|help| write!(formatter, "\nhelp: {help}"))
    }
}
