//! Refuses to change files that Git could not bring back.

use crate::{
    arguments::Fix,
    source::{Problem, display_name},
};
use std::{path::Path, process::Command};

/// The most changed files that a message lists.
const MAX_LISTED: usize = 12;

/// Refuses a file or a directory that is not under Git, or whose repository has changes, unless
/// those `may_be_ours`.
pub fn guard(path: &Path, arguments: &Fix, may_be_ours: bool) -> Result<(), Problem> {
    if arguments.allow_no_vcs {
        return Ok(());
    }
    let path = path.canonicalize().map_err(|error| Problem::unreadable(path, error))?;
    let directory = path.parent().filter(|_| !path.is_dir()).unwrap_or(&path);
    let git = |words: &[&str], paths: &[&Path]| {
        let mut git = Command::new("git");
        git.arg("--no-optional-locks").args(words).args(paths).current_dir(directory).output().ok()
    };
    // It ends with 1 for a path in a repository that is not ignored.
    let is_kept =
        git(&["check-ignore", "--quiet"], &[&path]).is_some_and(|it| it.status.code() == Some(1));
    let status = git(&["status", "--porcelain", "--untracked-files=normal"], &[]);
    let Some(status) = status.filter(|it| is_kept && it.status.success()) else {
        let name = Some(display_name(&path)).filter(|name| !name.is_empty());
        return Err(Problem::new(format!(
            "`{}` is not under Git, so a fix could not be undone\n\
             help: pass `--allow-no-vcs` to fix it all the same",
            name.as_deref().unwrap_or(".")
        )));
    };
    let status = String::from_utf8_lossy(&status.stdout);
    let is_allowed = |line: &&str| {
        arguments.allow_dirty || arguments.allow_staged && line.get(1..2) == Some(" ")
    };
    let changes: Vec<_> =
        status.lines().filter(|line| !is_allowed(line)).take(MAX_LISTED).collect();
    if changes.is_empty() || may_be_ours {
        return Ok(());
    }
    Err(Problem::new(format!(
        "the working tree has uncommitted changes, which a fix could overwrite\n{}\n\
         help: commit them, or pass `--allow-dirty` or `--allow-staged`",
        changes.join("\n")
    )))
}
