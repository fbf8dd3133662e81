//! The ways to cut a cell that may help to bound an unknown.

use super::cell::{Cell, Slot, over};
use super::formula::{Formula, TermId};
use super::linear::SMALL;
use super::weights::{Origin, Unknown, Weights};
use crate::ir::graph::Op;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};

/// The unknowns, and the cuts of each kind, that are looked at for one choice.
const NEAREST: usize = 32;

/// Conditions on one term, of which every point of a cell meets one.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub term: TermId,
    pub pieces: Vec<(Slot, Interval)>,
}

/// Cuts for `target`, the likeliest first: on the steps whose weights are tied to it, and then on
/// the values that feed them.
pub fn candidates(
    formula: &Formula,
    weights: &Weights,
    cell: &Cell,
    bounds: &[f64],
    target: Unknown,
) -> Vec<Cut> {
    let steps = tied_steps(weights, bounds, target);
    let (mut first, mut later) = (Vec::new(), Vec::new());
    let mut feeds = vec![false; formula.terms.len()];
    for &term in &steps {
        feeds[term] = true;
        let cut = step_cut(formula, cell, term);
        let amplifies = cell.relative(formula, term, 0).0.magnitude() > SMALL + 1.0;
        (if amplifies { &mut first } else { &mut later }).extend(cut);
    }
    let mut leaves = Vec::new();
    for id in (0..formula.terms.len()).rev() {
        match formula.terms[id].op {
            _ if !feeds[id] => {}
            Op::Input(_) | Op::Constant(_) => leaves.extend(range_cut(cell, Slot::Value, id)),
            op => {
                op.operands().for_each(|operand| feeds[operand] = true);
                if !steps.contains(&id)
                    && matches!(
                        op,
                        Op::Unary(Unary::Signum, _)
                            | Op::Binary(Binary::Min | Binary::Max | Binary::Add, ..)
                    )
                {
                    later.extend(step_cut(formula, cell, id));
                }
            }
        }
    }
    // The three lists take turns, so that a short look ahead sees each kind.
    let mut cuts = Vec::new();
    for position in 0..NEAREST {
        for cut in [&first, &leaves, &later].into_iter().filter_map(|list| list.get(position)) {
            if !cuts.contains(cut) {
                cuts.push(cut.clone());
            }
        }
    }
    cuts
}

/// The terms with an edge whose unknown is tied to `target` through large unknowns, nearest first.
fn tied_steps(weights: &Weights, bounds: &[f64], target: Unknown) -> Vec<TermId> {
    let (mut queue, mut steps, mut next) = (vec![target], Vec::new(), 0);
    while let Some(&unknown) = queue.get(next) {
        next += 1;
        let mut neighbours = Vec::new();
        for (edge, origin) in weights.origins.iter().enumerate() {
            if let Origin::Edge { term, parent, .. } = *origin
                && (edge == unknown || parent.unknown == unknown)
            {
                neighbours.extend([edge, parent.unknown]);
                if !steps.contains(&term) {
                    steps.push(term);
                }
            }
        }
        let rows = weights.rows.iter().filter(|row| row.iter().any(|entry| entry.0 == unknown));
        neighbours.extend(rows.flatten().map(|entry| entry.0));
        for other in neighbours {
            if bounds[other] > SMALL && queue.len() < NEAREST && !queue.contains(&other) {
                queue.push(other);
            }
        }
    }
    steps
}

fn step_cut(formula: &Formula, cell: &Cell, term: TermId) -> Option<Cut> {
    let either = |slot: Slot, low: f64| {
        let range = cell.get(slot, term);
        (range.lo < range.hi).then_some(Cut {
            term,
            pieces: vec![(slot, Interval::point(low)), (slot, Interval::ONE)],
        })
    };
    match formula.terms[term].op {
        Op::Binary(Binary::Add, ..) => sum_cut(cell, term),
        Op::Binary(Binary::Min | Binary::Max, a, b) => {
            let mut cut = either(Slot::Share, 0.0).filter(|_| !cell.is_tied(term))?;
            // A tie is a kink, where λ may be anything between; but a steady value never crosses zero.
            let is_clear = |zero, other: TermId| {
                formula.number(zero) == Some(0.0) && formula.terms[other].drift.is_finite()
            };
            if !is_clear(a, b) && !is_clear(b, a) {
                cut.pieces.push((Slot::Ratio, Interval::ONE));
            }
            Some(cut)
        }
        Op::Unary(Unary::Signum, _) => either(Slot::Value, -1.0),
        Op::Unary(Unary::Ln, _) | Op::Binary(Binary::Atan2, ..) => {
            range_cut(cell, Slot::Value, term)
        }
        Op::Binary(Binary::Powf | Binary::Powi, base, exponent) => {
            range_cut(cell, Slot::Value, exponent).or_else(|| range_cut(cell, Slot::Value, base))
        }
        Op::Unary(_, argument) => {
            let spans_turns = cell.get(Slot::Value, argument).least_magnitude() >= 1.0;
            let size = formula.terms[term]
                .waves
                .filter(|_| spans_turns)
                .and_then(|sine| wave_cut(cell, sine));
            size.or_else(|| range_cut(cell, Slot::Value, argument))
        }
        _ => None,
    }
}

/// Parts the points where a sum cancels from those where it does not; or else cuts by which
/// operand is larger, and by how much.
fn sum_cut(cell: &Cell, term: TermId) -> Option<Cut> {
    let (share, inverse) = (cell.get(Slot::Share, term), cell.get(Slot::Inverse, term));
    // 1 / share is 1 + inverse. The cancelling part shrinks to a quarter each time.
    let limit = (4.0 / (Interval::ONE + inverse).magnitude()).max(3.0).round();
    if share.magnitude() > 2.0 * limit && limit < 1e3 {
        let mild = Interval::new(-limit, limit + 1.0);
        let cancelling = over(Interval::ONE, Interval::point(mild.lo))
            .hull(over(Interval::ONE, Interval::point(mild.hi)));
        return Some(Cut {
            term,
            pieces: vec![(Slot::Inverse, cancelling - Interval::ONE), (Slot::Share, mild)],
        });
    }
    if share.lo < 0.4 && share.hi > 0.6 && share.is_bounded() {
        return Some(Cut {
            term,
            pieces: vec![
                (Slot::Share, Interval::new(share.lo, 0.5)),
                (Slot::Share, Interval::new(0.5, share.hi)),
            ],
        });
    }
    let slot = if cell.get(Slot::Ratio, term).magnitude() < inverse.magnitude() {
        Slot::Ratio
    } else {
        Slot::Inverse
    };
    range_cut(cell, slot, term).filter(|_| cell.get(slot, term).is_bounded())
}

/// Parts the points where a sine is the larger from those where its cosine is.
fn wave_cut(cell: &Cell, sine: TermId) -> Option<Cut> {
    let size = cell.get(Slot::Size, sine);
    let pieces = vec![(Slot::Size, Interval::new(0.0, 0.7)), (Slot::Size, Interval::new(0.7, 1.0))];
    (size.lo < 0.6 && size.hi > 0.8).then_some(Cut { term: sine, pieces })
}

/// Cuts a range at zero, then at one, then in log scale, striding out towards zero and infinity.
fn range_cut(cell: &Cell, slot: Slot, term: TermId) -> Option<Cut> {
    let range = cell.get(slot, term);
    let (least, most) = (range.least_magnitude(), range.magnitude());
    let size = match () {
        _ if most < 1.001 * least || most < 1e-300 => return None,
        _ if range.lo < 0.0 && range.hi > 0.0 => 0.0,
        _ if least < 0.5 && most > 2.0 => 1.0,
        _ if most <= 2.0 => (least.sqrt() * most.sqrt()).max((most / 4.0).min(most * most)),
        _ => (least.sqrt() * most.sqrt()).min((least * 4.0).max(least * least)),
    };
    let at = if range.hi <= 0.0 { -size } else { size };
    let pieces = vec![(slot, Interval::new(range.lo, at)), (slot, Interval::new(at, range.hi))];
    (range.lo < at && at < range.hi).then_some(Cut { term, pieces })
}
