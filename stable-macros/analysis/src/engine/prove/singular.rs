//! Keeps the computed values on the same side of every pole, jump and edge as the exact ones.
//!
//! Where the operand of such a step can come near it, the distance to it must itself be mixed
//! stable. Then the computed operand crosses only if the exact one does at a nearby input, where κ
//! counts as infinite.

use super::formula::{Formula, TermId};
use super::{Obstacle, Stuck};
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Primitive, Singular};

/// Each pole takes a proof of its own, so only those above minus this are tried.
const DEEPEST_POLE: f64 = 8.0;

/// The terms that must be mixed stable for `root` to be proved, each with the step that needs it.
pub fn guards(formula: &mut Formula, root: TermId) -> Result<Vec<(TermId, NodeId)>, Stuck> {
    let mut guards = Vec::new();
    let mut seen = Vec::new();
    for id in 0..=root {
        let node = formula.terms[id].node;
        let mut pending = distances(formula, id)
            .ok_or(Stuck { node: Some(node), obstacle: Obstacle::Singular })?;
        seen.resize(formula.terms.len(), false);
        while let Some(id) = pending.pop() {
            let term = formula.terms[id];
            // A finite drift means that the sign is the same all over the region.
            if std::mem::replace(&mut seen[id], true)
                || term.drift.is_finite()
                || !term.range.contains(0.0)
            {
                continue;
            }
            match term.op {
                Op::Unary(Unary::Exp | Unary::Exp2, _) => {}
                Op::Unary(op, a) if op.facts().keeps_sign => pending.push(a),
                Op::Binary(Binary::Mul | Binary::Div, a, b) => pending.extend([a, b]),
                Op::Binary(Binary::Powf | Binary::Powi, base, _) => pending.push(base),
                _ => guards.push((id, node)),
            }
        }
    }
    Ok(guards)
}

/// Terms that are zero where step `id` is singular; `None` if no such terms describe it.
fn distances(formula: &mut Formula, id: TermId) -> Option<Vec<TermId>> {
    Some(match formula.terms[id].op {
        Op::Unary(op, a) if op.facts().singular == Singular::AtZero => vec![a],
        Op::Binary(Binary::Div, _, a) => vec![a],
        Op::Unary(op, a) if op.facts().singular == Singular::Poles => {
            match op.facts().singular.poles(formula.terms[a].range) {
                // Only a rounding can carry the operand across a pole.
                Some(poles) if !formula.terms[a].is_exact => {
                    let depths =
                        (poles.lo > -DEEPEST_POLE).then(|| -poles.hi as u8..=-poles.lo as u8)?;
                    depths
                        .map(|n| if n == 0 { a } else { shifted(formula, a, -f64::from(n)) })
                        .collect()
                }
                _ => vec![],
            }
        }
        Op::Unary(Unary::Tan, _) => vec![formula.terms[id].waves? + 1],
        Op::Unary(op, a) => {
            let (domain, range) = (op.facts().domain, formula.terms[a].range);
            // At these edges the function is infinite, so even touching them counts.
            let has_poles = !op.range(domain.meet(Interval::UNIT)).is_bounded();
            let reaches = |edge: f64, beyond: bool| {
                edge.is_finite() && (beyond || (has_poles && range.contains(edge)))
            };
            let edges = [(domain.lo, range.lo < domain.lo), (domain.hi, range.hi > domain.hi)];
            let edges = edges.into_iter().filter(|&(edge, beyond)| reaches(edge, beyond));
            edges.map(|(edge, _)| if edge == 0.0 { a } else { shifted(formula, a, edge) }).collect()
        }
        Op::Binary(Binary::Atan2, _, x) if formula.terms[x].range.lo > 0.0 => vec![],
        // The cut is at y = 0, and along it the angle jumps at x = 0.
        Op::Binary(Binary::Atan2, y, x) if formula.terms[y].range.contains(0.0) => vec![y, x],
        Op::Binary(op @ (Binary::Powf | Binary::Powi), base, exponent) => {
            let (x, y) = (formula.terms[base].range, formula.terms[exponent]);
            let is_whole = op == Binary::Powi
                || formula.number(exponent).is_some_and(|power| power.fract() == 0.0);
            // A constant exponent that is an integer only before rounding makes NaN of a negative base.
            let hides_integer =
                !y.is_exact && y.range.hi - y.range.lo < 0.5 && y.range.lo.ceil() <= y.range.hi;
            if x.lo < 0.0 && hides_integer {
                return None;
            }
            let mut terms = Vec::new();
            let is_tame = if is_whole {
                y.range.lo >= 0.0
            } else {
                x.lo >= 0.0 && formula.number(exponent) > Some(0.0)
            };
            if !is_tame {
                terms.push(base);
            }
            // 0ʸ jumps at y = 0.
            if x.contains(0.0) && !y.is_exact && y.drift.is_infinite() {
                terms.push(exponent);
            }
            terms
        }
        _ => vec![],
    })
}

fn shifted(formula: &mut Formula, term: TermId, edge: f64) -> TermId {
    let node = formula.terms[term].node;
    let shift = formula.fixed(node, Interval::point(-edge));
    formula.push(Op::Binary(Binary::Add, term, shift), node, 0.0)
}
