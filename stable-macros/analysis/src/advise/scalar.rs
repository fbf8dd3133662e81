//! Finds a rewrite of a graph: proposes forms, and learns from each input that refutes one.

use super::edit::Editor;
use super::explore::{Candidate, Explorer};
use super::paste::{Pasted, Refusal, judge, paste};
use super::points::Points;
use super::rewrite::Rewriter;
use super::terms::Terms;
use super::{Assurance, Failure, Rewrite, Subject};
use crate::checks::{self, Goal};
use crate::engine::prove::{Proof, prove_quickly};
use crate::engine::search::{self, Effort};
use crate::engine::unroll;
use crate::ir::graph::Op;

/// The effort for one function, in the units of [`Terms::work`].
const WORK: usize = 1_800_000;
/// The effort that goes into looking for a proved form, once there is one that passes.
const WORK_FOR_PROOF: usize = 300_000;
/// What the other analyses cost for each node of a graph, in the same units.
const POINT_WORK: usize = 40;
const SEARCH_WORK: usize = 1_000;
const ANALYSIS_WORK: usize = 8_000;
/// Larger functions get no rewrite.
const LARGEST_GRAPH: usize = 2500;
/// The points drawn from the domain, at most.
const SAMPLES: usize = 64;
/// The points that stand in for a witness near which an expression is undefined.
const SPARE_POINTS: usize = 4;

/// A rewrite of the function that passes.
pub(super) fn rewrite(subject: Subject, failure: Failure) -> Option<Rewrite> {
    let graph = failure.graph;
    if graph.nodes.len() > LARGEST_GRAPH {
        return None;
    }
    let (guilty, metric) = (&graph.nodes[failure.node], subject.metric(graph));
    let is_float = matches!(guilty.op, Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..));
    let format = if is_float { guilty.format } else { graph.format };
    let mut terms = Terms::new(graph, format, &guilty.site);
    let mut points = Points::new(graph, metric)?;
    points.add(failure.inputs, true)?;
    // The function may be undefined at most points of its domain.
    for inputs in search::samples(graph, 4 * SAMPLES) {
        if points.points.len() > SAMPLES || terms.work > WORK / 4 {
            break;
        }
        let is_added = points.add(&inputs, false).is_some();
        terms.work += POINT_WORK * graph.nodes.len() / if is_added { 1 } else { 4 };
    }
    let outputs = graph.outputs.iter().map(|output| output.value).collect();
    let mut explorer = Explorer::new(Rewriter::new(terms), points, outputs);

    let (mut best, mut limit) = (None, WORK);
    while let Some(candidate) = explorer.next(limit) {
        let terms = &mut explorer.rewriter.terms;
        let trial = terms.extract(graph, &candidate.outputs);
        terms.work += SEARCH_WORK * candidate.size;
        if best.is_some() && !matches!(prove_quickly(&trial, metric), Proof::Proved(_)) {
            continue;
        }
        let found = checks::search(&trial, &Goal { effort: Effort::Light, ..Goal::new(metric) });
        let verdict = match found.spoiled() {
            Some(witness) => Err(Refusal::Witness(witness.inputs)),
            None => {
                terms.work += ANALYSIS_WORK * candidate.size;
                confirm(subject, failure, terms, &candidate)
            }
        };
        match verdict {
            Ok(rewrite) if rewrite.assurance == Assurance::Proved => return Some(rewrite),
            Ok(rewrite) => {
                limit = limit.min(terms.work + WORK_FOR_PROOF);
                best = best.or(Some(rewrite));
            }
            Err(Refusal::Witness(inputs)) if inputs.len() == graph.inputs.len() => {
                explorer.refute(&inputs)
            }
            Err(_) => {}
        }
    }
    best
}

/// `candidate` as changes to the source, if the function passes with them.
fn confirm(
    subject: Subject,
    failure: Failure,
    terms: &Terms,
    candidate: &Candidate,
) -> Result<Rewrite, Refusal> {
    let shapes = unroll::shapes(subject.program).map_err(|_| Refusal::Other)?;
    let is_whole =
        shapes.exhaustive && shapes.shapes.len() == 1 && failure.graph.truncated.is_none();
    let mut points = vec![failure.inputs.to_vec()];
    points.extend(search::samples(failure.graph, if is_whole { 0 } else { SPARE_POINTS }));
    let editor = Editor { subject, graph: failure.graph, terms, is_whole, points: &points };
    let pasted = |edits| paste(subject, edits, failure.inputs);
    let local = editor.of_expressions(&candidate.outputs).into_iter().find_map(pasted);
    let is_neat = |pasted: &Pasted| {
        !pasted.leaves_unused && matches!(&pasted.edits[..], [edit] if !edit.code.starts_with('{'))
    };
    let chosen = match local {
        Some(local) if is_neat(&local) => Some(local),
        local => editor.of_body(&candidate.outputs).and_then(pasted).or(local),
    };
    let Pasted { edits, program, .. } = chosen.ok_or(Refusal::Other)?;
    let assurance = judge(&program, subject.options)?;
    let mut identities = Vec::new();
    for name in &candidate.identities {
        identities.extend((!identities.contains(name)).then_some(name));
    }
    Ok(Rewrite { edits, identities, assurance })
}
