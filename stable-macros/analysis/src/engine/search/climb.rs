//! Proposes points: fresh ones, and changes of the best so far.
//!
//! The loss itself is flat until an operation both cancels and matters. So besides the point of
//! largest loss, a point is kept for each of some operations: the one at which its error weighs
//! most in the result, which grows with either.

use super::probe::{Estimate, Probe};
use super::steer::is_target;
use super::step::StepId;

/// The most operations for which a point is kept at one time.
const NICHES: usize = 16;
/// A score shrinks by this whenever its point is changed, so that luck does not hold a place.
const DECAY: f64 = 0.93;

/// The best point for one operation, or for the whole function.
struct Niche {
    target: Option<StepId>,
    point: Box<[f64]>,
    score: f64,
    loudest: usize,
}

/// The state of the search for a large loss.
pub struct Climb {
    /// The steps that can be aimed at.
    pub targets: Box<[StepId]>,
    niches: Box<[Niche]>,
    /// The trials since the last restart.
    age: usize,
    /// The last point that lay in the domain.
    pub anchor: Option<Box<[f64]>>,
}

impl Climb {
    /// A climb with no points yet.
    pub fn new(probe: &mut Probe) -> Self {
        let graph = probe.graph;
        let results =
            graph.outputs.iter().flat_map(|output| output.when.into_iter().chain([output.value]));
        let used = graph.reachable(
            results.chain(graph.requirements.iter().map(|requirement| requirement.violated)),
        );
        let steps = &probe.tape.steps;
        let targets = (probe.tape.start..steps.len())
            .filter(|&id| used[steps[id].node] && is_target(steps[id].op));
        let mut this =
            Self { targets: targets.collect(), niches: Box::new([]), age: 0, anchor: None };
        this.restart(probe);
        this
    }

    /// Forgets the best points, and picks the operations anew.
    pub fn restart(&mut self, probe: &mut Probe) {
        let count = self.targets.len().min(NICHES);
        for index in 0..count {
            self.targets.swap(index, index + probe.random.below(self.targets.len() - index));
        }
        let targets = self.targets[..count].iter().copied().map(Some).chain([None]);
        let point = || vec![0.0; probe.space.axes.len()].into();
        self.niches = targets
            .map(|target| Niche { target, point: point(), score: 0.0, loudest: 0 })
            .collect();
        self.age = 0;
    }

    /// Makes the next point and runs the graph there; false if it lies outside the domain.
    pub fn advance(&mut self, probe: &mut Probe, point: &mut [f64], extreme: bool) -> bool {
        self.age += 1;
        if self.age > 40 * (self.niches.len() + point.len()) {
            self.restart(probe);
        }
        let last = self.niches.len() - 1;
        let niche = &mut self.niches
            [if probe.random.chance(0.15) { last } else { probe.random.below(last + 1) }];
        let is_fresh = self.age < 12 || niche.score == 0.0 || probe.random.chance(0.15);
        let steers = !self.targets.is_empty() && probe.random.chance(0.25);
        if is_fresh {
            probe.draw(point);
        } else {
            point.copy_from_slice(&niche.point);
            niche.score *= DECAY;
            let mut changes = !steers || probe.random.chance(0.6);
            while changes {
                probe.mutate(point, niche.loudest);
                changes = probe.random.chance(0.3);
            }
        }
        if steers {
            let target = match niche.target {
                Some(target) if probe.random.chance(0.5) => target,
                _ => probe.random.pick(&self.targets),
            };
            probe.steer(point, target, extreme);
        }
        self.enter(probe, point, is_fresh)
    }

    /// Runs the graph at `point`, moved into the domain. A fresh point gets more repairs; if those
    /// fail, a change of the last point inside may still follow a thin domain.
    pub fn enter(&mut self, probe: &mut Probe, point: &mut [f64], is_fresh: bool) -> bool {
        let conditions = probe.conditions.len();
        let repairs = if is_fresh { (2 + 3 * conditions).min(48) } else { 2 };
        let mut is_inside = probe.enter(point, repairs);
        if !is_inside
            && is_fresh
            && let Some(anchor) = &self.anchor
        {
            point.copy_from_slice(anchor);
            probe.mutate(point, 0);
            is_inside = probe.enter(point, 2);
        }
        match &mut self.anchor {
            _ if !is_inside => {}
            Some(anchor) => anchor.copy_from_slice(point),
            None => self.anchor = Some(point.into()),
        }
        is_inside
    }

    /// Keeps `point` wherever it is the best so far.
    pub fn record(&mut self, probe: &Probe, point: &[f64], estimate: Estimate) {
        let mut index = 0;
        while index < self.niches.len() {
            let niche = &mut self.niches[index];
            let score = match niche.target {
                Some(target) => {
                    let cell = &probe.tape.cells[target];
                    let share = (cell.adjoint * cell.error()).abs();
                    (if share > 1.0 { 1.0 } else { share }) / estimate.allowance
                }
                None => estimate.loss,
            };
            if score > niche.score {
                niche.point.copy_from_slice(point);
                (niche.score, niche.loudest) = (score, estimate.loudest);
            }
            index += 1;
        }
    }
}
