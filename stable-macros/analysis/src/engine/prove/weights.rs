//! The linear relations between the weights W(v) = v ∂F/∂v of a formula's terms.

use super::formula::{Edge, Formula, TermId, log_distance};
use crate::ir::graph::Op;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::Binary;

/// An unknown weight. Number 0 is F itself.
pub type Unknown = usize;

/// Σ coefficient · unknown, sorted by unknown. As a row, it equals zero.
pub type Row = Vec<(Unknown, Interval)>;

/// A multiple of an unknown.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    pub unknown: Unknown,
    pub scale: Interval,
}

/// What an unknown stands for.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// The weight of the result.
    Result,
    /// The weight of a term that is used more than once: the last entry of that row.
    Total(usize),
    /// What a term passes to its operand on `side`: λ times the term's own weight, `parent`.
    Edge { term: TermId, side: usize, parent: Weight },
    /// What a kink passes to its operand. It equals `parent`, as both vanish at the kink itself.
    Kink { term: TermId, parent: Weight },
}

/// The unknowns of one formula and the relations that hold everywhere.
#[derive(Debug)]
pub struct Weights {
    pub origins: Vec<Origin>,
    pub rows: Vec<Row>,
    /// Bounds on the unknowns in units of K = max(|F|, the inputs' |W|), by that definition.
    pub given: Vec<f64>,
    /// For each unknown, the distance that the roundings which it weighs add up to.
    pub costs: Vec<f64>,
    /// For each unknown, a term whose rounding it weighs.
    pub blamed: Vec<TermId>,
}

impl Weights {
    /// Goes backward from W(`root`) = F by the chain rule.
    pub fn new(formula: &Formula, root: TermId) -> Self {
        let mut this =
            Self { origins: vec![], rows: vec![], given: vec![], costs: vec![], blamed: vec![] };
        let mut uses: Vec<Row> = vec![Row::new(); root + 1];
        uses[root].push((this.fresh(Origin::Result), Interval::ONE));
        this.given[0] = 1.0;
        for id in (0..=root).rev() {
            let Some(weight) = this.total(std::mem::take(&mut uses[id])) else { continue };
            let (term, Weight { unknown, scale }) = (formula.terms[id], weight);
            if term.rounding > 0.0 && term.range != Interval::ZERO {
                this.costs[unknown] = add_up(
                    this.costs[unknown],
                    mul_up(log_distance(term.rounding), scale.magnitude()),
                );
                this.blamed[unknown] = id;
            }
            if let Op::Input(_) = term.op {
                this.given[unknown] = this.given[unknown].min(div_up(1.0, scale.least_magnitude()));
            }
            let mut passed = Row::new();
            for (side, operand) in term.op.operands().enumerate() {
                let edge = match formula.edge(id, side) {
                    Edge::Fixed(factor) if side == 0 && formula.has_kink(id) => {
                        let edge = this.fresh(Origin::Kink { term: id, parent: weight });
                        this.rows.push(vec![(unknown, -scale), (edge, Interval::ONE)]);
                        (edge, Interval::point(factor))
                    }
                    Edge::Fixed(factor) => (unknown, scale * Interval::point(factor)),
                    Edge::Varying
                        if side == 1 && matches!(term.op, Op::Binary(Binary::Atan2, ..)) =>
                    {
                        (passed[0].0, -Interval::ONE)
                    }
                    Edge::Varying => {
                        (this.fresh(Origin::Edge { term: id, side, parent: weight }), Interval::ONE)
                    }
                };
                uses[operand].push(edge);
                passed.push(edge);
            }
            // These are homogeneous of degree 1, so the two λ add up to 1.
            if let Op::Binary(Binary::Add | Binary::Min | Binary::Max, ..) = term.op {
                this.rows.push(vec![(unknown, -scale), passed[0], passed[1]]);
            }
        }
        this
    }

    fn fresh(&mut self, origin: Origin) -> Unknown {
        self.origins.push(origin);
        self.given.push(f64::INFINITY);
        self.costs.push(0.0);
        self.blamed.push(0);
        self.origins.len() - 1
    }

    /// The sum of what a term's uses pass to it; `None` if that is zero.
    fn total(&mut self, mut uses: Row) -> Option<Weight> {
        uses.sort_by_key(|&(unknown, _)| unknown);
        uses.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = kept.1 + next.1;
            }
            same
        });
        uses.retain(|&(_, scale)| scale != Interval::ZERO);
        if let [(unknown, scale)] = uses[..] {
            return Some(Weight { unknown, scale });
        }
        if uses.is_empty() {
            return None;
        }
        let unknown = self.fresh(Origin::Total(self.rows.len()));
        uses.push((unknown, -Interval::ONE));
        self.rows.push(uses);
        Some(Weight { unknown, scale: Interval::ONE })
    }

    /// Σ cost · bound: the distance that all the roundings amount to, in units of K / |F|.
    pub fn distance(&self, bounds: &[f64]) -> f64 {
        let (costs, mut total, mut unknown) = (&self.costs[..], 0.0, 0);
        while unknown < costs.len() {
            total = add_up(total, mul_up(costs[unknown], bounds[unknown]));
            unknown += 1;
        }
        total
    }
}
