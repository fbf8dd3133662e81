//! A best-first search among the forms of a function, for one that passes at every point tried.

use super::points::{Mask, Points};
use super::rewrite::Rewriter;
use super::taylor::SERIES;
use crate::ir::graph::{NodeId, Op};
use crate::math::format::Format;
use crate::math::op::Binary;
use std::collections::HashSet;

/// How far above a suspect operation a node is still rewritten, and how far below.
const ABOVE: usize = 3;
const BELOW: usize = 2;
/// A witness weighs as much as this many samples.
const WITNESS_WEIGHT: u32 = 4;
/// What each adds to a score, in which failing at e times as many points adds 1.
const NODE_COST: f64 = 0.03;
const KEPT_NODE_COST: f64 = 0.012;
const STEP_COST: f64 = 0.025;
/// A suspect operation at a failing point weighs this share of the failure.
const SUSPECT_WEIGHT: f64 = 0.5;
/// The candidates that are scored again for a new point; the rest are dropped.
const KEPT: usize = 160;
/// Candidates are joined by a branch once in so many steps.
const STEPS_PER_JOIN: usize = 3;

/// The steps taken after the first candidate passes.
const FURTHER_STEPS: usize = 6;
/// A candidate may have twice the nodes of the original and this many more. Nobody wants a longer one.
const SPARE_NODES: usize = 48;
/// The operations that are given more precision, one at a time, at most.
const MOST_REFINED: usize = 12;

/// The effort that goes into finding what does not depend on the origin.
const WORK_FOR_CENTRING: usize = 150_000;

/// Only nodes of up to this many operations are shortened.
const LONGEST_SHORTENED: usize = 60;
/// They may take in this many of the user's operations, so that the rest stays as it is written.
const SURROUNDING: usize = 3;

/// A form of the whole function.
#[derive(Clone)]
pub(super) struct Candidate {
    pub outputs: Vec<NodeId>,
    /// The identities that lead to it, in order.
    pub identities: Vec<&'static str>,
    /// The operations that they wrote, as opposed to those of the user's that surround them.
    pub written: usize,
    pub failures: Mask,
    /// The number of its nodes.
    pub size: usize,
    /// Lower is more promising.
    score: f64,
    is_expanded: bool,
    is_offered: bool,
}

impl Candidate {
    /// Whether it is the very same real function.
    pub fn is_exact(&self) -> bool {
        !self.identities.contains(&SERIES)
    }
}

pub(super) struct Explorer<'a> {
    pub rewriter: Rewriter,
    pub points: Points<'a>,
    pub candidates: Vec<Candidate>,
    /// The conditions that may choose between two candidates.
    pub conditions: Vec<NodeId>,
    known: HashSet<Vec<NodeId>>,
    steps: usize,
    /// The step from which on a candidate that passes is offered.
    patience: Option<usize>,
    /// The roots of the function as it is written, and its nodes.
    roots: Vec<NodeId>,
    original: Vec<NodeId>,
    /// The nodes below this are the user's own, which a suggestion had better keep.
    first_new: NodeId,
}

impl<'a> Explorer<'a> {
    /// Starts from the function whose results are `outputs`.
    pub fn new(mut rewriter: Rewriter, points: Points<'a>, outputs: Vec<NodeId>) -> Self {
        let conditions = super::regimes::conditions(&mut rewriter.terms, &outputs);
        let original = rewriter.terms.walk(&outputs, true);
        let mut this = Self {
            first_new: original.last().map_or(0, |last| last + 1),
            original,
            roots: outputs.clone(),
            patience: None,
            rewriter,
            points,
            candidates: Vec::new(),
            conditions,
            known: HashSet::new(),
            steps: 0,
        };
        this.consider(outputs, Vec::new(), 0);
        this.candidates[0].is_offered = true;
        this
    }

    /// Proposes the function as it is written, in coordinates from a new origin.
    pub fn centre(&mut self) {
        let (terms, mut changes) = (&mut self.rewriter.terms, Vec::new());
        let (mut pending, mut seen) = (self.roots.clone(), HashSet::new());
        let limit = terms.work + WORK_FOR_CENTRING;
        while let Some(node) = pending.pop().filter(|_| terms.work < limit) {
            let op = terms.op(node);
            let is_tried = matches!(op, Op::Binary(Binary::Add | Binary::Sub | Binary::Div, ..));
            if seen.insert(node) {
                match is_tried.then(|| terms.centred(node)).flatten() {
                    Some(new) => changes.push((node, new)),
                    None => pending.extend(op.operands()),
                }
            }
        }
        self.propose(&changes, "centring");
    }

    /// Proposes the function as it is written, with fewer roundings where it fails.
    pub fn refine(&mut self, may_widen: bool) {
        let mut nodes = self.original.clone();
        self.points.evaluate(&mut self.rewriter.terms, &nodes);
        nodes.retain(|&id| self.points.suspect(id) & self.points.witnesses != 0);
        nodes.truncate(MOST_REFINED);
        for &node in &nodes {
            for form in self.rewriter.terms.fused(node) {
                self.propose(&[(node, form)], "mul_add");
            }
        }
        if may_widen && self.rewriter.terms.format == Format::F32 {
            let groups =
                nodes.iter().map(|&node| vec![node]).chain([nodes.clone(), self.roots.clone()]);
            for mut group in groups.collect::<Vec<_>>() {
                let terms = &mut self.rewriter.terms;
                group.retain(|&id| terms.size(id) > 0);
                let changes: Vec<_> = group.iter().map(|&id| (id, terms.widened(id))).collect();
                self.propose(&changes, "double precision");
            }
        }
    }

    fn propose(&mut self, changes: &[(NodeId, NodeId)], name: &'static str) {
        let outputs = self.rewriter.terms.substitute(&self.roots, &self.original, changes);
        self.consider(outputs, vec![name], 0);
    }

    /// Goes on with exact forms alone.
    pub fn drop_series(&mut self) {
        self.rewriter.taylor = None;
        self.candidates.retain(Candidate::is_exact);
    }

    /// Goes on as if leaving the range were no fault.
    pub fn excuse_overflow(&mut self) {
        self.points.excuse_overflow();
        self.assess_anew();
        self.candidates.iter_mut().for_each(|it| it.is_offered = it.identities.is_empty());
    }

    /// The next candidate that passes at every point, if one is found before `work` is spent.
    pub fn next(&mut self, work: usize) -> Option<Candidate> {
        if self.rewriter.terms.work >= work {
            return None;
        }
        loop {
            let is_last = self.rewriter.terms.work >= work;
            let passing =
                self.candidates.iter_mut().filter(|found| found.failures == 0 && !found.is_offered);
            if let Some(best) = passing.min_by(|a, b| a.score.total_cmp(&b.score)) {
                if !is_last && !std::mem::replace(&mut best.is_expanded, true) {
                    let best = best.clone();
                    self.shorten(&best);
                    continue;
                }
                // A few more steps may find a shorter one.
                if is_last || self.steps >= *self.patience.get_or_insert(self.steps + FURTHER_STEPS)
                {
                    best.is_offered = true;
                    return Some(best.clone());
                }
            }
            if is_last {
                break;
            }
            self.steps += 1;
            self.rewriter.terms.work += self.candidates.len() / 8;
            let open = self
                .candidates
                .iter_mut()
                .filter(|found| found.failures != 0 && !found.is_expanded);
            match open.min_by(|a, b| a.score.total_cmp(&b.score)) {
                Some(best) if !self.steps.is_multiple_of(STEPS_PER_JOIN + 1) => {
                    best.is_expanded = true;
                    let best = best.clone();
                    self.expand(&best, work);
                }
                best => {
                    let is_exhausted = best.is_none();
                    if !self.join()
                        && is_exhausted
                        && self.patience.is_none_or(|last| self.steps > last)
                    {
                        break;
                    }
                }
            }
        }
        None
    }

    /// Takes in an input at which a candidate was shown to fail.
    pub fn refute(&mut self, inputs: &[f64]) {
        if self.points.add(inputs, true).is_some() {
            self.assess_anew();
        }
    }

    fn assess_anew(&mut self) {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.sort_by(|a, b| a.score.total_cmp(&b.score));
        // The best of each kind stay too: one that fails elsewhere may serve as an arm.
        let mut kinds = HashSet::new();
        for (rank, mut candidate) in candidates.into_iter().enumerate() {
            if (kinds.len() < KEPT && kinds.insert(candidate.failures)) || rank < KEPT {
                self.assess(&mut candidate);
                self.candidates.push(candidate);
            } else {
                self.known.remove(&candidate.outputs);
            }
        }
    }

    /// Adds the candidate with these results, and says whether it is new.
    pub fn consider(
        &mut self,
        outputs: Vec<NodeId>,
        identities: Vec<&'static str>,
        written: usize,
    ) -> bool {
        if !self.known.insert(outputs.clone()) {
            return false;
        }
        let (is_expanded, is_offered) = (false, false);
        let mut candidate = Candidate {
            outputs,
            identities,
            written,
            failures: 0,
            size: 0,
            score: 0.0,
            is_expanded,
            is_offered,
        };
        self.assess(&mut candidate);
        let is_short = candidate.size <= 2 * self.original.len() + SPARE_NODES;
        self.candidates.extend(is_short.then_some(candidate));
        is_short
    }

    fn assess(&mut self, candidate: &mut Candidate) {
        let (terms, points) = (&mut self.rewriter.terms, &mut self.points);
        let order = terms.walk(&candidate.outputs, true);
        points.evaluate(terms, &order);
        let failures = points.failures(&candidate.outputs);
        let weight = |mask: Mask| {
            mask.count_ones() + (WITNESS_WEIGHT - 1) * (mask & points.witnesses).count_ones()
        };
        let (mut suspects, mut length) = (0, 0.0);
        for &id in &order {
            length += if id < self.first_new { KEPT_NODE_COST } else { NODE_COST };
            let mask = points.suspect(id) & failures;
            suspects += if mask == 0 { 0 } else { weight(mask) };
        }
        terms.work += points.points.len() / 8;
        let trouble = f64::from(weight(failures)) + SUSPECT_WEIGHT * f64::from(suspects);
        (candidate.failures, candidate.size) = (failures, order.len());
        candidate.score = trouble.ln_1p() + length + STEP_COST * candidate.identities.len() as f64;
    }

    /// Tries each form of each node near an operation that is suspect where `candidate` fails.
    fn expand(&mut self, candidate: &Candidate, work: usize) {
        let order = self.rewriter.terms.walk(&candidate.outputs, true);
        for node in self.near_suspects(&order, candidate.failures) {
            if self.rewriter.terms.work >= work {
                return;
            }
            self.replace(candidate, &order, node, usize::MAX);
        }
    }

    /// Tries each shorter form of each node that `candidate` has brought in.
    fn shorten(&mut self, candidate: &Candidate) {
        let longest = candidate.written.saturating_add(SURROUNDING).min(LONGEST_SHORTENED);
        let order = self.rewriter.terms.walk(&candidate.outputs, true);
        for &node in &order {
            if self.original.binary_search(&node).is_err()
                && self.rewriter.terms.size(node) <= longest
            {
                self.replace(candidate, &order, node, self.rewriter.terms.size(node));
            }
        }
    }

    /// Tries `candidate`, whose nodes are `order`, with each form of `node` that is below `size`.
    fn replace(&mut self, candidate: &Candidate, order: &[NodeId], node: NodeId, size: usize) {
        let terms = &self.rewriter.terms;
        let has_one = |&id: &NodeId| matches!(terms.op(id), Op::Select(_, near, far) if far == node && terms.is_sealed(near));
        let wants_series =
            self.rewriter.taylor.is_some() && size == usize::MAX && !order.iter().any(has_one);
        for &(form, name) in self.rewriter.forms(node).iter() {
            let terms = &mut self.rewriter.terms;
            if terms.size(form) < size && (name != SERIES || wants_series) {
                let outputs = terms.substitute(&candidate.outputs, order, &[(node, form)]);
                let is_shortening = size != usize::MAX;
                let written = candidate.written.saturating_add(if is_shortening {
                    0
                } else {
                    terms.size(form)
                });
                self.consider(outputs, [&candidate.identities[..], &[name]].concat(), written);
            }
        }
    }

    fn near_suspects(&self, order: &[NodeId], failures: Mask) -> Vec<NodeId> {
        let terms = &self.rewriter.terms;
        let operands = |at: usize| {
            terms.op(order[at]).operands().filter_map(|id| order.binary_search(&id).ok())
        };
        let is_suspect = |at: usize| self.points.suspect(order[at]) & failures != 0;
        // How many more steps may be taken from each node, upward and downward.
        let (mut upward, mut downward) = (vec![0; order.len()], vec![0; order.len()]);
        for at in 0..order.len() {
            let inherited = operands(at).map(|operand| upward[operand]).max().unwrap_or(0usize);
            upward[at] = if is_suspect(at) { ABOVE + 1 } else { inherited.saturating_sub(1) };
        }
        for at in (0..order.len()).rev() {
            let left = if is_suspect(at) { BELOW + 1 } else { downward[at] };
            operands(at).for_each(|operand| {
                downward[operand] = downward[operand].max(left.saturating_sub(1))
            });
        }
        let near = (0..order.len()).filter(|&at| upward[at] + downward[at] > 0);
        near.map(|at| order[at]).filter(|&id| terms.size(id) > 0).collect()
    }
}
