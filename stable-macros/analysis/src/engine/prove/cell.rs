//! A part of the region: ranges for the terms, and for how the operands of each sum compare.

use super::formula::{Formula, TermId};
use crate::eval::ranges::{backward, forward};
use crate::ir::graph::Op;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Primitive, Ratio};

const ONE: Interval = Interval::ONE;

/// A quantity of one term that a cell bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Its value.
    Value,
    /// a / b, for a sum a + b, `min` or `max`.
    Ratio,
    /// b / a.
    Inverse,
    /// The λ of the first operand: a / (a + b), or whether `min` or `max` picks it.
    Share,
    /// The absolute value of a sine or cosine.
    Size,
}

/// A part of the region.
#[derive(Clone, Debug)]
pub struct Cell {
    /// By slot, then by term.
    slots: [Vec<Interval>; 5],
}

/// numerator / denominator, where zero over zero may be anything.
#[inline(always)]
pub fn over(numerator: Interval, denominator: Interval) -> Interval {
    Ratio { numerator, denominator }.value()
}

/// `factor` · `value`, where an unbounded factor may stand for a division by a zero value.
#[inline(always)]
fn scaled(factor: Interval, value: Interval) -> Interval {
    if value.lo == 0.0 && value.hi == 0.0 && !factor.is_bounded() {
        Interval::ALL
    } else {
        factor * value
    }
}

impl Cell {
    /// The whole region.
    pub fn new(formula: &Formula) -> Self {
        let open = vec![Interval::ALL; formula.terms.len()];
        Self {
            slots: [
                formula.terms.iter().map(|term| term.range).collect(),
                open.clone(),
                open.clone(),
                open.clone(),
                open,
            ],
        }
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot, term: TermId) -> Interval {
        self.slots[slot as usize].as_slice()[term]
    }

    /// Narrows one quantity to `range`; `None` if nothing is left.
    #[inline(always)]
    pub fn meet(&mut self, slot: Slot, term: TermId, range: Interval) -> Option<()> {
        let place = &mut self.slots[slot as usize].as_mut_slice()[term];
        *place = place.meet(range);
        if place.is_empty() { None } else { Some(()) }
    }

    /// The range of a term before its rounding.
    #[inline(always)]
    pub fn unrounded(&self, formula: &Formula, term: TermId) -> Interval {
        self.get(Slot::Value, term).widened(2.0 * formula.terms.as_slice()[term].rounding)
    }

    /// The ranges of λ and 1 / λ for a varying edge.
    pub fn relative(&self, formula: &Formula, term: TermId, side: usize) -> (Interval, Interval) {
        let op = formula.terms[term].op;
        let ratio = if let Op::Binary(op @ (Binary::Add | Binary::Min | Binary::Max), ..) = op {
            let share = self.get(Slot::Share, term);
            let share = if side == 0 { share } else { ONE - share };
            if op == Binary::Add {
                let reciprocal =
                    ONE + self.get(if side == 0 { Slot::Inverse } else { Slot::Ratio }, term);
                return (share.meet(over(ONE, reciprocal)), reciprocal);
            }
            share.into()
        } else {
            let ([a, b, _], _) = op.operand_array();
            let operands = [self.get(Slot::Value, a), self.get(Slot::Value, b)];
            formula.relative(term, side, operands, self.unrounded(formula, term))
        };
        (ratio.value(), ratio.reciprocal())
    }

    /// Narrows one term from its operands; `None` if the cell is empty.
    pub fn narrow_term(&mut self, formula: &Formula, id: TermId) -> Option<()> {
        let term = &formula.terms.as_slice()[id];
        let range = match term.op {
            Op::Input(_) | Op::Constant(_) => return Some(()),
            Op::Binary(Binary::Add, a, b) => self.compare_addends(formula, id, a, b)?,
            Op::Binary(op @ (Binary::Min | Binary::Max), a, b) => self.choose(op, id, a, b)?,
            Op::Unary(Unary::Sin | Unary::Cos, _) => self.on_circle(formula, id)?,
            op => forward(op, &self.slots[Slot::Value as usize]),
        };
        self.meet(Slot::Value, id, range.widened(term.rounding))
    }

    /// Narrows every term from its operands.
    pub fn narrow_forward(&mut self, formula: &Formula) -> Option<()> {
        (0..formula.terms.len()).try_for_each(|id| self.narrow_term(formula, id))
    }

    /// Narrows every term from its users, whose steps are taken to be defined.
    pub fn narrow_backward(&mut self, formula: &Formula) -> Option<()> {
        for order in &formula.orders {
            let Op::Binary(_, _, negated) = formula.terms[order.difference].op else { continue };
            // high / low is at least 1 / slack for a positive low, and at most slack for a negative one.
            let (low, slack) = (-self.get(Slot::Value, negated), Interval::point(order.slack));
            if low.lo >= 0.0 && low.hi > 0.0 {
                self.meet(Slot::Ratio, order.difference, -(Interval::NON_NEGATIVE + ONE / slack))?;
            } else if low.hi <= 0.0 && low.lo < 0.0 {
                self.meet(Slot::Ratio, order.difference, Interval::NON_NEGATIVE - slack)?;
            }
        }
        for id in (0..formula.terms.len()).rev() {
            let (op, result) = (formula.terms.as_slice()[id].op, self.unrounded(formula, id));
            if result.is_empty() {
                return None;
            }
            backward(op, result, &mut self.slots[Slot::Value as usize]);
            match op {
                Op::Binary(Binary::Add, a, b) => {
                    let share = self.get(Slot::Share, id);
                    self.meet(
                        Slot::Value,
                        a,
                        scaled(self.get(Slot::Ratio, id), self.get(Slot::Value, b))
                            .meet(scaled(share, result)),
                    )?;
                    self.meet(
                        Slot::Value,
                        b,
                        scaled(self.get(Slot::Inverse, id), self.get(Slot::Value, a))
                            .meet(scaled(ONE - share, result)),
                    )?;
                }
                Op::Binary(op @ (Binary::Min | Binary::Max), a, b) => {
                    if let Some((picked, other)) = self.picked(id, a, b) {
                        self.meet(Slot::Value, picked, result)?;
                        let side = if op == Binary::Min {
                            Interval::NON_NEGATIVE
                        } else {
                            -Interval::NON_NEGATIVE
                        };
                        self.meet(Slot::Value, other, result + side)?;
                    } else if self.is_tied(id) {
                        self.meet(Slot::Value, a, result)?;
                        self.meet(Slot::Value, b, result)?;
                    }
                }
                Op::Unary(Unary::Signum, a) if !result.contains(0.0) => {
                    self.meet(Slot::Value, a, Interval::NON_NEGATIVE * result)?;
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Whether `term` can be zero where no input is: through a sum that cancels, or a function's root.
    pub fn may_cancel(&self, formula: &Formula, term: TermId) -> bool {
        let mut pending = vec![term];
        for _ in 0..formula.terms.len() {
            let Some(id) = pending.pop() else { return false };
            match formula.terms[id].op {
                _ if formula.terms[id].drift.is_finite()
                    || !self.get(Slot::Value, id).contains(0.0) => {}
                Op::Binary(Binary::Add, a, b) if self.get(Slot::Share, id).is_bounded() => {
                    pending.extend([a, b])
                }
                Op::Binary(Binary::Mul, a, b) => pending.extend([a, b]),
                Op::Binary(Binary::Div | Binary::Powf | Binary::Powi, a, _) => pending.push(a),
                Op::Unary(op, a) if op.facts().keeps_sign => pending.push(a),
                _ => return true,
            }
        }
        true
    }

    /// The operand that `min` or `max` picks throughout the cell, and the other one.
    pub fn picked(&self, id: TermId, a: TermId, b: TermId) -> Option<(TermId, TermId)> {
        let share = self.get(Slot::Share, id);
        (share.lo == share.hi).then_some(if share.lo == 1.0 { (a, b) } else { (b, a) })
    }

    /// Whether the two operands of `min` or `max` are equal throughout the cell.
    pub fn is_tied(&self, id: TermId) -> bool {
        self.get(Slot::Ratio, id) == ONE
    }

    /// The range of a sine or cosine, given that their squares add up to 1.
    fn on_circle(&mut self, formula: &Formula, id: TermId) -> Option<Interval> {
        let (term, sine) = (&formula.terms[id], formula.terms[id].waves?);
        let other = if id == sine { sine + 1 } else { sine };
        let range =
            forward(term.op, &self.slots[Slot::Value as usize]).meet(self.get(Slot::Value, id));
        let complement = |size: Interval| (ONE - size.square()).sqrt();
        self.meet(Slot::Size, id, range.abs().meet(complement(self.get(Slot::Size, other))))?;
        let size = self.get(Slot::Size, id);
        self.meet(Slot::Size, other, complement(size))?;
        Some(range.meet(size).hull(range.meet(-size)))
    }

    fn choose(&mut self, op: Binary, id: TermId, a: TermId, b: TermId) -> Option<Interval> {
        let (x, y) = (self.get(Slot::Value, a), self.get(Slot::Value, b));
        let range = if self.is_tied(id) { x.meet(y) } else { op.range(x, y) };
        self.meet(Slot::Share, id, op.slope_ranges(x, y, range).0)?;
        Some(
            self.picked(id, a, b)
                .map_or(range, |(picked, _)| range.meet(self.get(Slot::Value, picked))),
        )
    }

    /// Narrows a sum's three ratios by one another, and gives the sum's range.
    fn compare_addends(
        &mut self,
        formula: &Formula,
        id: TermId,
        a: TermId,
        b: TermId,
    ) -> Option<Interval> {
        let (x, y) = (self.get(Slot::Value, a), self.get(Slot::Value, b));
        let share = self.get(Slot::Share, id);
        self.meet(Slot::Ratio, id, over(x, y))?;
        self.meet(Slot::Inverse, id, over(y, x))?;
        if share.is_bounded() {
            self.meet(Slot::Ratio, id, over(ONE, ONE - share) - ONE)?;
            self.meet(Slot::Inverse, id, over(ONE, share) - ONE)?;
        }
        self.meet(Slot::Ratio, id, over(ONE, self.get(Slot::Inverse, id)))?;
        self.meet(Slot::Inverse, id, over(ONE, self.get(Slot::Ratio, id)))?;
        let (over_b, over_a) = (ONE + self.get(Slot::Ratio, id), ONE + self.get(Slot::Inverse, id));
        let sum = (x + y)
            .meet(scaled(over_b, y))
            .meet(scaled(over_a, x))
            .meet(self.unrounded(formula, id));
        self.meet(
            Slot::Share,
            id,
            over(ONE, over_a).meet(ONE - over(ONE, over_b)).meet(over(x, sum)),
        )?;
        Some(sum)
    }
}
