//! `check`: analyses every float function.

mod human;
mod json;
mod workers;

use crate::{
    Exit,
    arguments::{Check, ReportFormat},
    record::{Record, Severity, Status},
    source::{self, Discovered, Place, Problem},
    study::INTERNAL_ERROR,
    terminal,
};
use std::{collections::BTreeMap, num::NonZeroUsize};

/// Runs the command.
pub fn run(arguments: &Check) -> Result<Exit, Problem> {
    let Discovered { units, problems } = source::discover(&arguments.paths, &arguments.features);
    problems.iter().for_each(terminal::complain);
    let threads = arguments.jobs.or_else(|| std::thread::available_parallelism().ok());
    let mut records = workers::analyse_all(&units, threads.map_or(1, NonZeroUsize::get))?;
    let unexpanded = units.iter().flat_map(|unit| unit.unexpanded.clone()).collect();
    records.extend(units.into_iter().flat_map(|unit| unit.refused).map(Record::from));
    records.sort_by(|a, b| (a.place.key(), &a.name).cmp(&(b.place.key(), &b.name)));
    let results = Results { records, problems, unexpanded };
    for Record { name, place, .. } in results.internal_errors() {
        terminal::complain(&Problem {
            message: format!("in `{name}`, {INTERNAL_ERROR}"),
            place: Some(place.clone()),
        });
    }
    terminal::print(&match arguments.format {
        ReportFormat::Human => human::render(&results, arguments.verbose),
        ReportFormat::Json => json::render(&results),
    })?;
    Ok(
        match (
            results.problems.len() + results.internal_errors().count(),
            results.messages(Severity::Error),
        ) {
            (0, 0) => Exit::Clean,
            (0, _) => Exit::Findings,
            _ => Exit::Trouble,
        },
    )
}

/// All that a run found.
struct Results {
    /// The functions, by file and line.
    records: Vec<Record>,
    problems: Vec<Problem>,
    /// The calls of macros that may define functions which are not seen.
    unexpanded: Vec<Place>,
}

impl Results {
    /// How many functions have each status.
    fn counts(&self) -> [(&'static str, usize); 5] {
        let count = |name| self.records.iter().filter(|it| it.status.name() == name).count();
        Status::NAMES.map(|name| (name, count(name)))
    }

    /// How many of the proved functions do no arithmetic.
    fn idle_proofs(&self) -> usize {
        self.records.iter().filter(|it| it.status.name() == "proved" && !it.has_arithmetic).count()
    }

    fn internal_errors(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(
            |it| matches!(&it.status, Status::Skipped(why) if why.message == INTERNAL_ERROR),
        )
    }

    fn messages(&self, severity: Severity) -> usize {
        let all = self.records.iter().flat_map(|record| &record.messages);
        all.filter(|message| message.severity == severity).count()
    }

    /// The reasons for skipping, each with how often it is given, the commonest first.
    fn skip_reasons(&self) -> Vec<(&str, usize)> {
        let mut counts = BTreeMap::new();
        for record in &self.records {
            if let Status::Skipped(reason) = &record.status {
                *counts.entry(gist(&reason.message)).or_default() += 1;
            }
        }
        let mut reasons: Vec<_> = counts.into_iter().collect();
        reasons.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        reasons
    }
}

/// A reason without the advice that follows it, after a semicolon that is not inside code.
fn gist(reason: &str) -> &str {
    let line = reason.lines().next().unwrap_or_default();
    let mut ends = line.match_indices("; ").map(|(end, _)| &line[..end]);
    ends.find(|start| start.matches('`').count() % 2 == 0).unwrap_or(line)
}
