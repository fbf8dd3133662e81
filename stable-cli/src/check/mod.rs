//! `check`: analyses every float function.

mod annotations;
mod baseline;
mod human;
mod json;
mod rank;
mod workers;

pub use rank::cause_of;

use crate::{
    Exit,
    arguments::{Check, ReportFormat},
    project::Project,
    record::{Record, Severity, Status},
    source::{Discovered, Place, Problem},
    study::INTERNAL_ERROR,
    terminal,
};
use baseline::{Baseline, Matched};
use std::{collections::BTreeMap, num::NonZeroUsize, path::PathBuf};

/// Runs the command.
pub fn run(arguments: &Check) -> Result<Exit, Problem> {
    let mut project = Project::new(arguments)?;
    Results::of(&mut project, arguments)?.report(&project, arguments)
}

/// All that a run found.
pub struct Results {
    /// The functions, by file and line.
    pub records: Vec<Record>,
    /// The files that could not be read.
    pub problems: Vec<Problem>,
    baselines: BTreeMap<PathBuf, Baseline>,
    matched: Matched,
    /// The calls of macros that may define functions which are not seen.
    unexpanded: Vec<Place>,
}

impl Results {
    /// Analyses the project's files as they are now.
    pub fn of(project: &mut Project, arguments: &Check) -> Result<Self, Problem> {
        let Discovered { units, problems } = project.discover(arguments)?;
        // A mistake in these shows before the long part.
        let baselines = match &arguments.write_baseline {
            Some(path) => Baseline::check_destination(path).map(|()| BTreeMap::new())?,
            None => {
                let read = |path: &std::path::Path| Ok((path.to_owned(), Baseline::read(path)?));
                project.baselines().into_iter().map(read).collect::<Result<_, Problem>>()?
            }
        };
        let threads = arguments.jobs.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        let mut records = workers::analyse_all(&units, project, threads)?;
        let unexpanded = units.iter().flat_map(|unit| unit.unexpanded.clone()).collect();
        records.extend(units.into_iter().flat_map(|unit| unit.refused).map(Record::from));
        records.sort_by(|a, b| (a.place.key(), &a.name).cmp(&(b.place.key(), &b.name)));
        Ok(Self { records, problems, baselines, matched: Matched::default(), unexpanded })
    }

    /// Prints what no baseline lists.
    pub fn report(mut self, project: &Project, arguments: &Check) -> Result<Exit, Problem> {
        if let Some(path) = &arguments.write_baseline {
            if self.problems.is_empty() {
                let baseline = Baseline::write(path, project, &self.records)?;
                let mut all: Vec<_> = self.records.iter_mut().collect();
                baseline.accept(project, &mut all, &mut self.matched);
            } else {
                let why = "the baseline is not written, since it would lack those files' findings";
                self.problems.push(Problem::new(why.to_owned()));
            }
        }
        for (path, baseline) in &self.baselines {
            let is_covered = |record: &&mut Record| {
                project.package(&record.place.document.path).settings.baseline.as_ref()
                    == Some(path)
            };
            let mut covered: Vec<_> = self.records.iter_mut().filter(is_covered).collect();
            baseline.accept(project, &mut covered, &mut self.matched);
        }
        rank::fold(&mut self.records);
        // GitHub reads commands in standard error too, so quoted source must not go there.
        if !matches!(arguments.format, ReportFormat::Github) {
            self.problems.iter().for_each(terminal::complain);
            for Record { name, place, .. } in self.internal_errors() {
                let message = format!("in `{name}`, {INTERNAL_ERROR}");
                terminal::complain(&Problem { message, place: Some(place.clone()) });
            }
        }
        terminal::print(&match arguments.format {
            ReportFormat::Human => human::render(&self, arguments.verbose),
            ReportFormat::Json => json::render(&self),
            ReportFormat::Sarif => annotations::sarif(&self, arguments.verbose),
            ReportFormat::Github => annotations::github(&self, arguments.verbose),
        })?;
        let troubles = self.problems.len() + self.internal_errors().count();
        Ok(match (troubles, self.messages(Severity::Error)) {
            (0, 0) => Exit::Clean,
            (0, _) => Exit::Findings,
            _ => Exit::Trouble,
        })
    }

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
