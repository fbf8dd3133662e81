//! Shares the functions out among threads.

use crate::{
    project::Project,
    record::Record,
    source::{Problem, Unit},
    study::Study,
};
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Analyses every function of `units` on up to `threads` threads, in no particular order.
pub fn analyse_all(
    units: &[Unit],
    project: &Project,
    threads: usize,
) -> Result<Vec<Record>, Problem> {
    let total: usize = units.iter().map(|unit| unit.count()).sum();
    let style =
        ProgressStyle::with_template("{prefix:>12.cyan.bold} [{bar:27}] {pos}/{len}: {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let queue = Queue {
        units: units.iter().map(|unit| (unit, AtomicUsize::new(0))).collect(),
        next_unit: AtomicUsize::new(0),
        project,
        progress: ProgressBar::new(total as u64).with_style(style).with_prefix("Checking"),
    };
    let records = std::thread::scope(|scope| {
        let spawn = |_| crate::deep_thread().spawn_scoped(scope, || queue.work());
        // The threads that did start take over the work of one that did not.
        let workers: Vec<_> = (0..threads.min(total)).map(spawn).map_while(Result::ok).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_default()).collect::<Vec<_>>()
    });
    queue.progress.finish_and_clear();
    if records.len() < total {
        return Err(Problem::new("a thread failed to start or to finish".to_owned()));
    }
    Ok(records)
}

struct Queue<'a> {
    /// Each unit, with the position of its next function.
    units: Vec<(&'a Unit, AtomicUsize)>,
    next_unit: AtomicUsize,
    project: &'a Project,
    progress: ProgressBar,
}

impl Queue<'_> {
    /// Takes units that no thread has parsed yet, and then helps with those that are unfinished.
    fn work(&self) -> Vec<Record> {
        let fresh = std::iter::from_fn(|| self.units.get(self.next_unit.fetch_add(1, Relaxed)));
        let mut records = Vec::new();
        for (unit, next) in fresh.chain(&self.units) {
            if next.load(Relaxed) < unit.count() {
                self.drain(unit, next, &mut records);
                proc_macro2::extra::invalidate_current_thread_spans();
            }
        }
        records
    }

    fn drain(&self, unit: &Unit, next: &AtomicUsize, records: &mut Vec<Record>) {
        let loaded = unit.load();
        let (scope, functions) = (loaded.scope(), loaded.functions());
        while let Some(function) = functions.get(next.fetch_add(1, Relaxed)) {
            self.progress.set_message(crate::terminal::printable(&function.name));
            let levels = &self.project.package(&function.place.document.path).settings.levels;
            records.push(Study::of(&loaded, &scope, function, levels).record);
            self.progress.inc(1);
        }
    }
}
