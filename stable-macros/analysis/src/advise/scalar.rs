//! Finds a rewrite of a graph: proposes forms, and learns from each input that refutes one.

use super::edit::Editor;
use super::explore::{Candidate, Explorer};
use super::paste::{Pasted, Refusal, is_of_form, judge, paste};
use super::points::Points;
use super::rewrite::Rewriter;
use super::taylor::Taylor;
use super::terms::{Terms, roots};
use super::{Assurance, Failure, Rewrite, Subject};
use crate::checks::{self, Goal};
use crate::engine::prove::{Proof, prove_quickly};
use crate::engine::search::{self, Effort};
use crate::engine::unroll;
use crate::ir::graph::Op;
use crate::math::format::Format;
use stable_runtime::Check;

/// The effort for one function, in the units of [`Terms::work`].
const WORK: usize = 1_800_000;
/// The effort that goes into looking for a proved form, once there is one that passes.
const WORK_FOR_PROOF: usize = 300_000;
/// The effort for each of the two last resorts: more precision, and leaving an overflow as it is.
const WORK_FOR_RESORT: usize = 600_000;
/// A warning gets this fraction of each effort: it is seldom mended by more, and the build goes on.
const WARNING_SHARE: usize = 10;
/// What the other analyses cost for each node of a graph, in the same units.
const POINT_WORK: usize = 40;
const SEARCH_WORK: usize = 1_000;
const ANALYSIS_WORK: usize = 8_000;
/// How many roundings a form with series may be from the function, as a problem's own sensitivity counts them.
const SERIES_SLACK: f64 = 4.0;
/// Larger functions get no rewrite.
const LARGEST_GRAPH: usize = 2500;
/// The points drawn from the domain, at most.
const SAMPLES: usize = 64;
/// The points that stand in for a witness near which an expression is undefined.
const SPARE_POINTS: usize = 4;

/// A rewrite of the function that passes.
pub(super) fn rewrite(subject: Subject, failure: Failure) -> Option<Rewrite> {
    let graph = failure.graph;
    if graph.nodes.len() > LARGEST_GRAPH || !failure.is_short() {
        return None;
    }
    let (guilty, metric) = (&graph.nodes[failure.node], subject.metric(graph));
    let is_float = matches!(guilty.op, Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..));
    let format = if is_float { guilty.format } else { graph.format };
    let share = if crate::checks::WRONG.contains(&failure.check) { 1 } else { WARNING_SHARE };
    let mut terms = Terms::new(graph, format, &guilty.site);
    let mut points = Points::new(graph, metric)?;
    points.add(failure.inputs, true)?;
    // The function may be undefined at most points of its domain.
    for inputs in search::samples(graph, 4 * SAMPLES) {
        if points.points.len() > SAMPLES || terms.work > WORK / 4 / share {
            break;
        }
        let is_added = points.add(&inputs, false).is_some();
        terms.work += POINT_WORK * graph.nodes.len() / if is_added { 1 } else { 4 };
    }
    // Generic code has one text for both formats.
    let is_generic = subject.program.generic.is_some();
    let accuracy = if is_generic { Format::F64 } else { format }.roundoff();
    let mut rewriter = Rewriter::new(terms);
    rewriter.taylor = Some(Taylor::new(accuracy));
    let explorer = Explorer::new(rewriter, points, roots(graph));
    let mut search = Search { subject, failure, explorer, accuracy, excuses: false, best: None };

    search.explorer.centre();
    search.run(WORK / share);
    if search.best.as_ref().is_none_or(|best| !is_settled(best)) {
        search.explorer.refine(!is_generic);
        search.run(search.explorer.rewriter.terms.work + WORK_FOR_RESORT / 3 / share);
    }
    if search.best.is_none() && failure.check != Check::Overflow && subject.raises(Check::Overflow)
    {
        search.excuses = true;
        search.explorer.excuse_overflow();
        search.run(search.explorer.rewriter.terms.work + WORK_FOR_RESORT / share);
    }
    search.best
}

/// Whether it raises nothing that another form might not.
fn is_settled(rewrite: &Rewrite) -> bool {
    !rewrite.leaves.iter().copied().any(is_of_form)
}

struct Search<'a, 's> {
    subject: Subject<'a, 's>,
    failure: Failure<'a>,
    explorer: Explorer<'a>,
    /// The relative error of a series.
    accuracy: f64,
    /// Whether a form may overflow.
    excuses: bool,
    best: Option<Rewrite>,
}

impl Search<'_, '_> {
    /// Tries candidates until one cannot be bettered, or the work reaches `limit`.
    fn run(&mut self, mut limit: usize) {
        let graph = self.failure.graph;
        while let Some(candidate) = self.explorer.next(limit) {
            let (found, witness) = match self.attempt(&candidate) {
                Ok((rewrite, witness)) => (Some(rewrite), witness.filter(|_| !self.excuses)),
                Err(Refusal::Witness(inputs)) => (None, Some(inputs)),
                Err(Refusal::Other) => continue,
            };
            if let Some(inputs) = witness.filter(|inputs| inputs.len() == graph.inputs.len()) {
                self.explorer.refute(&inputs);
            }
            let Some(found) = found else { continue };
            if is_settled(&found) || self.excuses {
                // With a check left there can be no proof.
                if found.assurance == Assurance::Proved || !found.leaves.is_empty() {
                    self.explorer.drop_series();
                    limit = if found.is_exact() { 0 } else { limit };
                }
                limit = limit.min(self.explorer.rewriter.terms.work + WORK_FOR_PROOF);
            }
            self.best =
                [Some(found), self.best.take()].into_iter().flatten().max_by_key(Rewrite::merit);
        }
    }

    /// The rewrite that `candidate` is, and an input at which it raises another check.
    fn attempt(&mut self, candidate: &Candidate) -> Result<(Rewrite, Option<Vec<f64>>), Refusal> {
        let (graph, terms) = (self.failure.graph, &mut self.explorer.rewriter.terms);
        let (trial, metric) =
            (terms.extract(graph, &candidate.outputs), self.subject.metric(graph));
        terms.work += SEARCH_WORK * candidate.size;
        let needs_proof = self.best.as_ref().is_some_and(|best| {
            best.leaves.is_empty()
                && (best.assurance == Assurance::Proved || best.is_exact() >= candidate.is_exact())
        });
        if needs_proof && !matches!(prove_quickly(&trial, metric), Proof::Proved(_)) {
            return Err(Refusal::Other);
        }
        let found = checks::search(&trial, &Goal { effort: Effort::Light, ..Goal::new(metric) });
        if let Some(witness) =
            if self.excuses { found.take(self.failure.check) } else { found.spoiled() }
        {
            return Err(Refusal::Witness(witness.inputs));
        }
        terms.work += ANALYSIS_WORK * candidate.size;
        let slack = if candidate.is_exact() { 0.0 } else { SERIES_SLACK * self.accuracy };
        let Pasted { edits, program, .. } =
            as_source(self.subject, self.failure, terms, candidate, slack).ok_or(Refusal::Other)?;
        let mut judgement = judge(self.subject, self.failure, &program)?;
        let mut identities = Vec::new();
        for &name in &candidate.identities {
            identities.extend((!identities.contains(&name)).then_some(name));
        }
        let witness = judgement.witness.take();
        Ok((judgement.of(edits, identities), witness))
    }
}

/// `candidate` as changes to the source.
fn as_source(
    subject: Subject,
    failure: Failure,
    terms: &Terms,
    candidate: &Candidate,
    slack: f64,
) -> Option<Pasted> {
    let shapes = unroll::shapes(subject.program).ok()?;
    let is_whole =
        shapes.exhaustive && shapes.shapes.len() == 1 && failure.graph.truncated.is_none();
    let mut points = vec![failure.inputs.to_vec()];
    points.extend(search::samples(failure.graph, if is_whole { 0 } else { SPARE_POINTS }));
    let editor = Editor { subject, graph: failure.graph, terms, is_whole, points: &points, slack };
    let pasted = |edits| paste(subject, edits, failure.inputs, slack);
    let local = editor.of_expressions(&candidate.outputs).into_iter().find_map(pasted);
    let is_neat = |pasted: &Pasted| {
        !pasted.leaves_unused && matches!(&pasted.edits[..], [edit] if !edit.code.starts_with('{'))
    };
    match local {
        Some(local) if is_neat(&local) => Some(local),
        local => editor.of_body(&candidate.outputs).and_then(pasted).or(local),
    }
}
