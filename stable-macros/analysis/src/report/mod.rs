//! The wording of every finding.

use crate::options::{Check, Level};
use proc_macro2::Span;

/// One message to the user.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The check that is raised; `None` for an error that cannot be allowed.
    pub check: Option<Check>,
    /// A warning or an error, never [`Level::Allow`].
    pub level: Level,
    /// The token to blame.
    pub span: Span,
    /// What is wrong, in one line.
    pub headline: String,
    /// The evidence, a line each.
    pub notes: Vec<String>,
    /// What to do, a line each, without the word `help`.
    pub helps: Vec<String>,
}

impl std::fmt::Display for Diagnostic {
    /// The headline, the notes and the helps, a line each.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.headline)?;
        self.notes.iter().try_for_each(|note| write!(formatter, "\n{note}"))?;
        self.helps.iter().try_for_each(|help| write!(formatter, "\nhelp: {help}"))
    }
}
