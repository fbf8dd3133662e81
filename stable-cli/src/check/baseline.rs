//! The findings that a team has accepted, and the file that lists them.
//!
//! A finding is known by its file, its function and its check. Its line, its witness, its wording
//! and even the operation that is blamed may change with an edit nearby or with a release.

use crate::{
    project::{self, Project},
    record::{Message, Record, Severity},
    source::{Document, Problem, display_name},
    store,
};
use serde::{Deserialize, Serialize};
use stable_analysis::Check;
use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

/// The version of the format.
const VERSION: u64 = 1;

/// What every version of the file has.
#[derive(Deserialize)]
#[serde(expecting = "an object with `version` and `findings`")]
struct Versioned {
    version: u64,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u64,
    findings: Vec<Entry>,
}

/// One accepted finding. Functions of one name in one file have an equal entry each.
#[derive(Clone, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(deny_unknown_fields, expecting = "an object with `file`, `function` and `check`")]
struct Entry {
    package: Option<String>,
    /// From the package's directory, or else from the baseline's, with `/`.
    file: String,
    function: String,
    check: String,
}

/// The accepted findings of one file.
pub struct Baseline {
    path: PathBuf,
    entries: Vec<Entry>,
}

/// What baselines did to the results.
#[derive(Default)]
pub struct Matched {
    /// The findings that they list.
    pub accepted: usize,
    /// Their entries for files that were checked, which are found no more.
    pub stale: usize,
}

impl Baseline {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let entries = Document::read(path).and_then(|document| {
            let name = &document.name;
            let broken = |why| Problem::new(format!("`{name}` is no valid baseline: {why}"));
            parse(&document.text).map_err(broken)
        });
        let entries = entries.map_err(|Problem { message, .. }| {
            let name = display_name(path);
            Problem::new(format!("{message}\nhelp: `--write-baseline {name}` writes a new one"))
        })?;
        Ok(Self { path: path.to_owned(), entries })
    }

    /// Refuses to write over source, as `check --write-baseline src/lib.rs` would by a slip.
    pub fn check_destination(path: &Path) -> Result<(), Problem> {
        let is_source = path.extension().is_some_and(|it| it == "rs" || it == "fpcore");
        if is_source || path.ends_with("Cargo.toml") {
            let name = display_name(path);
            return Err(Problem::new(format!(
                "`--write-baseline` would overwrite `{name}`; name a file such as `baseline.json`"
            )));
        }
        Ok(())
    }

    /// Writes the file that accepts all of `records`.
    pub fn write(path: &Path, project: &Project, records: &[Record]) -> Result<Self, Problem> {
        let mut baseline = Self { path: path.to_owned(), entries: Vec::new() };
        let mut findings = baseline.found(project, records.iter());
        findings.sort();
        let file = File { version: VERSION, findings };
        let text = serde_json::to_string_pretty(&file).expect("strings and numbers have JSON");
        store::write(path, format!("{text}\n").as_bytes())?;
        baseline.entries = file.findings;
        Ok(baseline)
    }

    /// Takes the findings that it lists out of `records`, and counts them in `matched`.
    pub fn accept(&self, project: &Project, records: &mut [&mut Record], matched: &mut Matched) {
        // How many more entries there are than findings. Of equal findings, none is known to be
        // the new one, so all are shown if they outnumber their entries.
        let mut spare: BTreeMap<Entry, isize> = BTreeMap::new();
        let found = self.found(project, records.iter().map(|record| &**record));
        let listed = self.entries.iter().map(|entry| (entry.clone(), 1));
        for (entry, change) in listed.chain(found.into_iter().map(|entry| (entry, -1))) {
            *spare.entry(entry).or_default() += change;
        }
        for record in records.iter_mut() {
            let mut messages = std::mem::take(&mut record.messages);
            let is_listed = |message: &mut Message| {
                self.entry(project, record, message).is_some_and(|entry| spare[&entry] >= 0)
            };
            matched.accepted += messages.extract_if(.., is_listed).count();
            record.messages = messages;
        }
        let files: BTreeSet<_> = records.iter().map(|it| &it.place.document.path).collect();
        let files: BTreeSet<_> = files.into_iter().map(|it| self.locate(project, it)).collect();
        spare.retain(|it, _| files.contains(&(it.package.clone(), it.file.clone())));
        matched.stale += spare.values().map(|count| count.max(&0).unsigned_abs()).sum::<usize>();
    }

    fn found<'a>(
        &self,
        project: &Project,
        records: impl Iterator<Item = &'a Record>,
    ) -> Vec<Entry> {
        let all = records.flat_map(|record| record.messages.iter().map(move |it| (record, it)));
        all.filter_map(|(record, message)| self.entry(project, record, message)).collect()
    }

    /// A note needs no entry, and an error that no attribute can allow gets none.
    fn entry(&self, project: &Project, record: &Record, message: &Message) -> Option<Entry> {
        let check = message.check.filter(|_| message.severity != Severity::Note)?;
        let (package, file) = self.locate(project, &record.place.document.path);
        Some(Entry { package, file, function: record.name.clone(), check: check.name().into() })
    }

    /// A file's package and path, which are the same in every checkout and from every directory.
    fn locate(&self, project: &Project, file: &Path) -> (Option<String>, String) {
        let package = project.package(file).described.as_ref();
        let beside = || self.path.with_file_name(".").canonicalize().unwrap_or_default();
        let base = package.map_or_else(beside, project::directory_of);
        let shared = base.components().zip(file.components()).take_while(|(a, b)| a == b).count();
        let up = base.components().skip(shared).map(|_| "..".into());
        let down = file.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
        (package.map(|it| it.name.to_string()), up.chain(down).collect::<Vec<_>>().join("/"))
    }
}

fn parse(text: &str) -> Result<Vec<Entry>, String> {
    if text.lines().any(|line| line.starts_with("<<<<<<<")) {
        return Err("it holds a merge conflict".to_owned());
    }
    let Versioned { version } = serde_json::from_str(text).map_err(|error| error.to_string())?;
    if version != VERSION {
        return Err(format!("it has version {version}, and this release reads version {VERSION}"));
    }
    let File { findings, .. } = serde_json::from_str(text).map_err(|error| error.to_string())?;
    match findings.iter().find(|entry| Check::all().all(|check| check.name() != entry.check)) {
        Some(Entry { check, .. }) => Err(format!("this release has no check `{check}`")),
        None => Ok(findings),
    }
}
