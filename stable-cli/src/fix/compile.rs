//! Asks the compiler, since the analysis knows neither every trait bound nor what `no_std` lacks.

use crate::source::{Features, Problem, display_name};
use cargo_metadata::{Message, diagnostic::DiagnosticLevel};
use std::{env, path::Path, process::Command};

/// The errors of `cargo check` on a package, but for those that a macro raises.
pub fn errors(manifest: &Path, features: &Features) -> Result<Vec<String>, Problem> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["check", "--all-targets", "--keep-going", "--message-format=json"]);
    let output = cargo.args(features.flags()).arg("--manifest-path").arg(manifest).output();
    let failed = |reason: &str| {
        let name = display_name(manifest);
        Problem::new(format!(
            "the fixes are not compiled: `cargo check` fails on `{name}`\n{reason}"
        ))
    };
    let output = output.map_err(|error| failed(&error.to_string()))?;
    let (mut errors, mut is_reached) = (Vec::new(), output.status.success());
    for message in Message::parse_stream(&output.stdout[..]).flatten() {
        if let Message::CompilerMessage(it) = message
            && it.message.level == DiagnosticLevel::Error
        {
            is_reached = true;
            errors.extend(it.message.code.map(|_| it.message.message));
        }
    }
    let stderr = String::from_utf8_lossy(&output.stderr);
    let reason = stderr.lines().find(|line| line.starts_with("error")).unwrap_or_default();
    if is_reached { Ok(errors) } else { Err(failed(reason)) }
}
