//! The cargo subcommand, run as a user runs it.

mod annotations;
mod baseline;
mod check;
mod files;
mod fix;
mod pictures;
mod settings;
mod triage;
mod verdicts;

use serde_json::Value;
use std::{
    fs,
    path::PathBuf,
    process::Command,
    sync::atomic::{AtomicUsize, Ordering},
};

const GAP: &str = "pub fn gap(x: f64) -> f64 {\n    (x + 1.0).sqrt() - x.sqrt()\n}\n";
const GROWTH: &str = "pub fn growth(x: f64) -> f64 {\n    x.exp() - 1.0\n}\n";
const AREA: &str = "pub fn area(w: f64, h: f64) -> f64 {\n    w * h\n}\n";

/// A temporary directory of source files.
struct Project(PathBuf);

/// What a command printed, and how it ended.
struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let name = format!("forward-stable-{}-{number}", std::process::id());
        let project = Self(std::env::temp_dir().join(name));
        files.iter().for_each(|(path, text)| project.write(path, text.as_bytes()));
        project
    }

    fn write(&self, path: &str, bytes: &[u8]) {
        let path = self.0.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.0.join(path)).unwrap()
    }

    /// Runs the binary as cargo does.
    fn run(&self, arguments: &[&str]) -> Run {
        self.run_in("", arguments)
    }

    fn run_in(&self, directory: &str, arguments: &[&str]) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-forward-stable"));
        command.arg("forward-stable").args(arguments).current_dir(self.0.join(directory));
        command
            .env("NO_COLOR", "1")
            .env("GITHUB_WORKSPACE", &self.0)
            .env_remove("CARGO_TARGET_DIR");
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().expect("no signal ends it");
        Run { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    fn json(&self, arguments: &[&str]) -> Value {
        let run = self.run(&[&["check", "--format", "json"], arguments].concat());
        serde_json::from_str(&run.stdout).unwrap_or_else(|error| panic!("{error}: {}", run.stderr))
    }

    /// `name status` for each function.
    fn statuses(&self, arguments: &[&str]) -> Vec<String> {
        let line =
            |function: &Value| format!("{} {}", text(&function["name"]), text(&function["status"]));
        self.json(arguments)["functions"].as_array().unwrap().iter().map(line).collect()
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).ok();
    }
}

/// The manifest of a package, with `more` after its `[package]` table.
fn manifest(name: &str, more: &str) -> String {
    format!("[package]\nname = \"{name}\"\nversion = \"1.0.0\"\nedition = \"2024\"\n{more}\n")
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}
