//! The main loop, which shows each point to every check that is still open.

use super::climb::Climb;
use super::confirm::Judge;
use super::edges::Edges;
use super::probe::{Estimate, Probe};
use super::witness::Witness;
use crate::eval::Metric;
use crate::ir::graph::Graph;
use stable_runtime::Check;

/// The most points that are put to the judge for one check.
pub const ATTEMPTS: usize = 6;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A fraction of the trials: for a proved function, or one graph of several.
    Light,
    /// All of them.
    Full,
}

/// One check's part in a search.
pub trait Watcher {
    /// Whether it still looks for a witness.
    fn is_open(&self, hunt: &Hunt) -> bool;

    /// Whether it is worth the search's full effort, and not only a light one.
    fn leads(&self) -> bool {
        false
    }

    /// Whether it needs points at which values grow huge.
    fn wants_extremes(&self) -> bool {
        false
    }

    /// Reads the run at a new point, before any watcher makes other runs.
    fn notice(&mut self, _probe: &Probe) {}

    /// Follows up the new point, whose loss is about `estimate` if rounding alone can explain it.
    fn pursue(&mut self, hunt: &mut Hunt, point: &[f64], estimate: Option<Estimate>);

    /// Settles what is left when the points run out.
    fn finish(&mut self, _hunt: &mut Hunt) {}
}

/// A search under way.
pub struct Hunt<'a> {
    /// What runs the points.
    pub probe: Probe<'a>,
    /// What proposes them.
    pub climb: Climb,
    /// What proposes them instead, in a search along the edges.
    pub edges: Option<Edges>,
    /// What confirms them.
    pub judge: Judge<'a>,
    /// What is confirmed so far.
    pub found: Vec<(Check, Witness)>,
}

impl<'a> Hunt<'a> {
    /// A search that has not begun, or `None` if the domain is certainly empty.
    pub fn new(graph: &'a Graph, metric: Metric, ordinary: bool) -> Option<Self> {
        let mut probe = Probe::new(graph, metric)?;
        probe.space.keep_ordinary(ordinary);
        let (climb, judge) = (Climb::new(&mut probe), Judge::of(&probe));
        Some(Self { probe, climb, edges: None, judge, found: Vec::new() })
    }

    /// The steps of the tape to run: some thousand times its length, up to a limit.
    pub fn work(&self, effort: Effort) -> usize {
        let (runs, limit) = match effort {
            Effort::Light => (6_000, 600_000),
            Effort::Full => (80_000, 8_000_000),
        };
        (runs * (self.probe.tape.steps.len() + 4)).min(limit)
    }

    /// Keeps `witness`, if there is one, and says so.
    pub fn raise(&mut self, check: Check, witness: Option<Witness>) -> bool {
        witness.map(|witness| self.found.push((check, witness))).is_some()
    }

    /// Shows points to `watchers`, until the effort is spent or none of them is open.
    pub fn run(&mut self, effort: Effort, mut watchers: Vec<Box<dyn Watcher + '_>>) {
        let mut point = vec![0.0; self.probe.space.axes.len()];
        let (mut limit, mut open) = (self.work(effort), Vec::new());
        // Which watchers are open changes with what is found, and seldom otherwise.
        let (mut is_stale, mut wants_extremes) = (true, false);
        loop {
            if self.probe.tape.work >= limit {
                // A full search that has found nothing goes on a little, beside the harmless underflows too.
                let tape = &self.probe.tape;
                if limit != self.work(Effort::Full)
                    || effort == Effort::Light
                    || !tape.has_harmless_underflow
                {
                    break;
                }
                self.probe.tape.forgives_underflow = true;
                limit += limit / 4;
            }
            if is_stale {
                open = (0..watchers.len()).filter(|&at| watchers[at].is_open(self)).collect();
                wants_extremes = open.iter().any(|&at| watchers[at].wants_extremes());
                if open.is_empty() {
                    break;
                } else if !open.iter().any(|&at| watchers[at].leads()) {
                    limit = limit.min(self.probe.tape.work + self.work(Effort::Light));
                }
                is_stale = false;
            }
            let extreme = wants_extremes && self.probe.random.chance(0.3);
            let is_inside = match &mut self.edges {
                Some(edges) => edges.advance(&mut self.probe, &mut self.climb, &mut point),
                None => self.climb.advance(&mut self.probe, &mut point, extreme),
            };
            if !is_inside {
                continue;
            }
            if self.probe.space.is_made_up {
                break;
            }
            let (open, watchers, mut at) = (&open[..], &mut watchers[..], 0);
            while at < open.len() {
                watchers[open[at]].notice(&self.probe);
                at += 1;
            }
            let estimate = if self.edges.is_none() { self.probe.estimate() } else { None };
            if let Some(estimate) = estimate {
                self.climb.record(&self.probe, &point, estimate);
            }
            at = 0;
            while at < open.len() {
                watchers[open[at]].pursue(self, &point, estimate);
                is_stale |= !watchers[open[at]].is_open(self);
                at += 1;
            }
            if point.is_empty() {
                break;
            }
        }
        watchers.iter_mut().rev().for_each(|watcher| watcher.finish(self));
    }
}
