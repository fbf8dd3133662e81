//! `fix`: applies the proved rewrites, and takes back each that does not pass where it stands.

mod compile;
mod git;
mod original;
mod text;

use crate::{
    Exit,
    arguments::Fix,
    check::{Results, cause_of},
    project::Project,
    record::{Record, Severity, Status},
    source::{Place, Problem},
    store,
    terminal::{self, printable},
};
use original::Original;
use stable_analysis::{Assurance, Verdict};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// Runs the command.
pub fn run(arguments: &Fix) -> Result<Exit, Problem> {
    let mut project = Project::new(&arguments.check)?;
    project.paths.iter().try_for_each(|path| git::guard(path, arguments, false))?;
    let results = Results::of(&mut project, &arguments.check)?;
    let mut fixer =
        Fixer { arguments, project, results, tried: BTreeSet::new(), has_written: false };
    if fixer.results.problems.is_empty() {
        while fixer.round()? {}
    } else {
        terminal::warn(&Problem::new("nothing is fixed while a file cannot be read".to_owned()));
    }
    fixer.results.report(&fixer.project, &arguments.check)
}

struct Fixer<'a> {
    arguments: &'a Fix,
    project: Project,
    /// The analysis of the files with every change that is kept. Its records keep their positions.
    results: Results,
    /// The positions of the records whose rewrites were tried.
    tried: BTreeSet<usize>,
    /// Whether an earlier round may have made the tree dirty.
    has_written: bool,
}

/// The rewrite of one function.
struct Change {
    /// The position of its record.
    function: usize,
    edits: Vec<(Place, String)>,
}

/// Changes to the same texts, none of which overlap.
#[derive(Default)]
struct Round<'a> {
    /// Each file, and the bytes that were last written to it.
    files: BTreeMap<PathBuf, (Original, Vec<u8>)>,
    /// The errors that each package had before, by its manifest.
    errors: BTreeMap<PathBuf, Vec<String>>,
    kept: Vec<&'a Change>,
}

impl Fixer<'_> {
    /// Tries some rewrites, and says whether there were any.
    fn round(&mut self) -> Result<bool, Problem> {
        let changes = self.changes();
        let mut round = Round::default();
        let mut manifests = BTreeSet::new();
        for (Place { document, .. }, _) in changes.iter().flat_map(|change| &change.edits) {
            if !round.files.contains_key(&document.path) {
                // A file may be ignored, or lie in a repository of its own.
                git::guard(&document.path, self.arguments, self.has_written)?;
                let original = Original::read(document)?;
                let bytes = original.edited(&[]);
                round.files.insert(document.path.clone(), (original, bytes));
                let package = &self.project.package(&document.path).described;
                manifests.extend(package.as_ref().map(|it| PathBuf::from(&it.manifest_path)));
            }
        }
        for manifest in manifests {
            match compile::errors(&manifest, &self.arguments.check.features) {
                Ok(errors) => drop(round.errors.insert(manifest, errors)),
                Err(problem) => terminal::warn(&problem),
            }
        }
        self.has_written = true;
        let ended = self.settle(&mut round, &changes);
        let restored = round.write(&[]);
        for change in &round.kept {
            let Record { name, place, .. } = &self.results.records[change.function];
            anstream::eprintln!("{}", printable(&format!("{:>12} `{name}` at {place}", "Fixed")));
        }
        ended.and(restored).map(|()| !changes.is_empty())
    }

    /// The rewrites to try next. Callees go first, since mending one may mend its callers.
    fn changes(&mut self) -> Vec<Change> {
        let records = &self.results.records;
        let mut proved = Vec::new();
        for (function, record) in
            records.iter().enumerate().filter(|it| !self.tried.contains(&it.0))
        {
            proved.extend(record.messages.iter().find_map(|message| {
                let rewrite = message.rewrite.as_ref()?;
                let is_wanted = rewrite.assurance == Assurance::Proved
                    && message.severity != Severity::Note
                    && cause_of(records, record, message).is_none();
                is_wanted.then_some((message.origin.len(), function, rewrite))
            }));
        }
        proved.sort_by_key(|&(depth, ..)| depth);
        let (mut changes, mut least) = (Vec::<Change>::new(), None);
        for (depth, function, rewrite) in proved {
            if least.is_some_and(|least| depth > least) {
                break;
            }
            self.tried.insert(function);
            let edits = rewrite.edits.iter().map(text::replacement).collect::<Result<Vec<_>, _>>();
            let edits = edits.and_then(|edits| {
                let others = changes.iter().flat_map(|change| &change.edits);
                let places: Vec<_> = edits.iter().chain(others).map(|(place, _)| place).collect();
                let meets_later =
                    |at: usize| places[at + 1..].iter().any(|it| overlap(it, places[at]));
                if (0..edits.len()).any(meets_later) {
                    Err("it overlaps another")
                } else {
                    Ok(edits)
                }
            });
            match edits {
                Ok(edits) => {
                    changes.push(Change { function, edits });
                    least = Some(depth);
                }
                Err(reason) => refuse(&records[function], reason),
            }
        }
        changes
    }

    /// Keeps those of `changes` that pass: all at once if they can, or else half at a time.
    fn settle<'a>(&mut self, round: &mut Round<'a>, changes: &'a [Change]) -> Result<(), Problem> {
        if changes.is_empty() {
            return Ok(());
        }
        round.write(changes)?;
        let after = Results::of(&mut self.project, &self.arguments.check)?;
        let fault = self.regression(&after, changes).or_else(|| {
            round.errors.iter().find_map(|(manifest, before)| self.new_error(manifest, before))
        });
        match (fault, changes) {
            (None, _) => {
                round.kept.extend(changes);
                self.results = after;
            }
            (Some(reason), [only]) => refuse(&self.results.records[only.function], &reason),
            (Some(_), _) => {
                let (first, second) = changes.split_at(changes.len() / 2);
                self.settle(round, first)?;
                self.settle(round, second)?;
            }
        }
        Ok(())
    }

    /// What the analysis finds wrong `after` the `changes`.
    fn regression(&self, after: &Results, changes: &[Change]) -> Option<String> {
        let (old, new) = (&self.results.records, &after.records);
        if !after.problems.is_empty()
            || !old.iter().map(|it| &it.name).eq(new.iter().map(|it| &it.name))
        {
            return Some("the file would not be read as before".to_owned());
        }
        let is_proved =
            |record: &Record| matches!(record.status, Status::Analysed(Verdict::Proved));
        if !changes.iter().all(|change| is_proved(&new[change.function])) {
            return Some("it is not proved where it stands".to_owned());
        }
        let worst = |record: &Record| {
            let severities = record.messages.iter().map(|it| it.severity);
            severities.max().unwrap_or(Severity::Note)
        };
        let is_skipped = |record: &Record| matches!(record.status, Status::Skipped(_));
        let is_worse = |(old, new): &(&Record, &Record)| {
            worst(new) > worst(old) || is_skipped(new) && !is_skipped(old)
        };
        let (_, spoilt) = old.iter().zip(new).find(is_worse)?;
        Some(format!("`{}` would no longer pass", spoilt.name))
    }

    fn new_error(&self, manifest: &Path, before: &[String]) -> Option<String> {
        let errors = match compile::errors(manifest, &self.arguments.check.features) {
            Ok(errors) => errors,
            Err(problem) => return Some(problem.message),
        };
        let count = |all: &[String], error| all.iter().filter(|it| *it == error).count();
        let new = errors.iter().find(|error| count(&errors, *error) > count(before, *error))?;
        Some(format!("it does not compile: {new}"))
    }
}

impl Round<'_> {
    /// Gives each file the changes that are kept and `more`. One that fails does not stop the rest.
    fn write(&mut self, more: &[Change]) -> Result<(), Problem> {
        let mut ended = Ok(());
        for (path, (original, written)) in &mut self.files {
            let all = self.kept.iter().copied().chain(more).flat_map(|change| &change.edits);
            let mut edits: Vec<_> = all.filter(|(place, _)| place.document.path == *path).collect();
            edits.sort_by_key(|(place, _)| place.range.start);
            let bytes = original.edited(&edits);
            if bytes == *written {
                continue;
            }
            let stored = if fs::read(path).is_ok_and(|now| now == *written) {
                store::write(path, &bytes).map(|()| *written = bytes)
            } else {
                Err(original.changed())
            };
            ended = ended.and(stored);
        }
        ended
    }
}

fn overlap(a: &Place, b: &Place) -> bool {
    a.document.path == b.document.path && a.range.start < b.range.end && b.range.start < a.range.end
}

fn refuse(record: &Record, reason: &str) {
    let message =
        format!("the rewrite of `{}` at {} is not applied: {reason}", record.name, record.place);
    terminal::warn(&Problem::new(message));
}
