//! Bounds the weights in one cell, by ever dearer means until a goal is met.

use super::algebra::Algebra;
use super::cell::Cell;
use super::formula::Formula;
use super::linear::{SMALL, bound_dominant, bound_largest, eliminate, lower};
use super::sizes::Sizes;
use super::weights::{Origin, Row, Unknown, Weights};
use crate::math::interval::{Interval, mul_up};

/// Sweeps over the rows, in alternating directions.
const SWEEPS: usize = 8;
/// Elimination is cubic, so it is tried only up to this many rows.
const MOST_ROWS: usize = 160;

/// `unknown` is a multiple of `parent`.
struct Link {
    unknown: Unknown,
    parent: Unknown,
    /// unknown / parent.
    ratio: Interval,
    /// parent / unknown.
    inverse: Interval,
}

/// Bounds the weights of one formula, cell by cell.
pub struct Solver<'a> {
    pub formula: &'a Formula,
    pub weights: &'a Weights,
    monomials: Option<(&'a Algebra, Sizes<'a>)>,
    links: Vec<Link>,
    /// The ratios of unknowns that have been asked for in this cell, by numerator, then denominator.
    ratios: Vec<Option<Interval>>,
    steps: usize,
}

impl<'a> Solver<'a> {
    pub fn new(formula: &'a Formula, weights: &'a Weights, algebra: Option<&'a Algebra>) -> Self {
        let monomials = algebra.map(|algebra| (algebra, Sizes::new(algebra)));
        Self { formula, weights, monomials, links: Vec::new(), ratios: Vec::new(), steps: 0 }
    }

    /// The work done so far, in steps of about a tenth of a microsecond unoptimised.
    pub fn steps(&self) -> usize {
        self.steps + self.monomials.as_ref().map_or(0, |(_, sizes)| 3 * sizes.steps)
    }

    /// Narrows `cell` and lowers `bounds` until `done` accepts them; `None` if the cell is empty.
    pub fn tighten(
        &mut self,
        cell: &mut Cell,
        bounds: &mut [f64],
        done: impl Fn(&[f64]) -> bool,
    ) -> Option<()> {
        self.narrow(cell)?;
        self.link(cell);
        self.propagate(bounds);
        if done(bounds) {
            return Some(());
        }
        self.compare(bounds);
        let is_open = |row: &&Row| row.iter().any(|&(unknown, _)| bounds[unknown] > SMALL);
        let mut rows: Vec<Row> = self.weights.rows.iter().filter(is_open).cloned().collect();
        if rows.len() > MOST_ROWS {
            return Some(());
        }
        for stage in 0..3 {
            if stage == 2 {
                rows.extend(self.link_rows(bounds));
            }
            if stage > 0 {
                self.steps += 2 * eliminate(&mut rows, bounds);
            }
            self.dominate(&rows, bounds);
            if done(bounds) {
                break;
            }
        }
        Some(())
    }

    fn narrow(&mut self, cell: &mut Cell) -> Option<()> {
        let formula = self.formula;
        self.steps += 100 * formula.terms.len();
        cell.narrow_forward(formula)?;
        cell.narrow_backward(formula)?;
        match &mut self.monomials {
            Some((_, sizes)) => sizes.enter(formula, cell),
            None => cell.narrow_forward(formula),
        }
    }

    fn link(&mut self, cell: &Cell) {
        self.links.clear();
        for (unknown, origin) in self.weights.origins.iter().enumerate() {
            if let Origin::Edge { term, side, parent } = *origin {
                let (relative, reciprocal) = cell.relative(self.formula, term, side);
                let known = |range: Interval| if range.is_empty() { Interval::ALL } else { range };
                let (ratio, inverse) =
                    (known(relative * parent.scale), known(reciprocal / parent.scale));
                self.links.push(Link { unknown, parent: parent.unknown, ratio, inverse });
            }
        }
        self.ratios.clear();
    }

    fn propagate(&mut self, bounds: &mut [f64]) {
        let (links, rows) = (&self.links[..], &self.weights.rows[..]);
        let times = |factor: Interval, bound: f64| {
            if factor.is_bounded() { mul_up(factor.magnitude(), bound) } else { f64::INFINITY }
        };
        for sweep in 0..SWEEPS {
            let mut gained = false;
            let mut step = 0;
            while step < links.len() || step < rows.len() {
                if step < links.len() {
                    let link = &links[if sweep % 2 == 0 { step } else { links.len() - 1 - step }];
                    let (down, up) = (
                        times(link.ratio, bounds[link.parent]),
                        times(link.inverse, bounds[link.unknown]),
                    );
                    gained |= lower(&mut bounds[link.unknown], down)
                        | lower(&mut bounds[link.parent], up);
                }
                if step < rows.len() {
                    gained |= bound_largest(
                        &rows[if sweep % 2 == 0 { step } else { rows.len() - 1 - step }],
                        bounds,
                    );
                }
                step += 1;
            }
            self.steps += 4 * step;
            if !gained {
                break;
            }
        }
    }

    /// The range of one unknown over another.
    fn ratio(&mut self, numerator: Unknown, denominator: Unknown) -> Interval {
        let Some((algebra, sizes)) = &mut self.monomials else { return Interval::ALL };
        let count = algebra.unknowns.len();
        if self.ratios.is_empty() {
            self.ratios.resize(count * count, None);
        }
        self.steps += 5;
        *self.ratios[numerator * count + denominator].get_or_insert_with(|| {
            sizes.ratio(&algebra.unknowns[numerator], &algebra.unknowns[denominator])
        })
    }

    /// Bounds each large unknown by its ratio to smaller ones.
    fn compare(&mut self, bounds: &mut [f64]) {
        for unknown in 0..if self.monomials.is_some() { bounds.len() } else { 0 } {
            for other in 0..bounds.len() {
                if bounds[unknown] > SMALL && bounds[other] < bounds[unknown] {
                    let ratio = self.ratio(unknown, other);
                    if ratio.is_bounded() {
                        let bound = mul_up(ratio.magnitude(), bounds[other]);
                        lower(&mut bounds[unknown], bound);
                    }
                }
            }
        }
        self.propagate(bounds);
    }

    fn dominate(&mut self, rows: &[Row], bounds: &mut [f64]) {
        for _ in 0..SWEEPS {
            let mut gained = false;
            for row in rows {
                gained |= bound_largest(row, bounds);
                gained |= bound_dominant(row, bounds, |numerator, denominator| {
                    self.ratio(numerator, denominator)
                });
                self.steps += 2 * row.len() * row.len();
            }
            self.propagate(bounds);
            if !gained {
                break;
            }
        }
    }

    /// Rows that tie large unknowns together: each edge's, and each unknown's thinnest ratio to an earlier one.
    fn link_rows(&mut self, bounds: &[f64]) -> Vec<Row> {
        let mut rows = Vec::new();
        for link in self
            .links
            .iter()
            .filter(|link| bounds[link.unknown] > SMALL && bounds[link.parent] > SMALL)
        {
            if link.ratio.is_bounded() {
                rows.push(vec![(link.parent, link.ratio), (link.unknown, -Interval::ONE)]);
            } else if link.inverse.is_bounded() {
                rows.push(vec![(link.parent, -Interval::ONE), (link.unknown, link.inverse)]);
            }
        }
        let large: Vec<Unknown> =
            (0..bounds.len()).filter(|&unknown| bounds[unknown] > SMALL).collect();
        for (position, &unknown) in large.iter().enumerate() {
            let spread = |ratio: Interval| ratio.magnitude() / ratio.least_magnitude();
            let ratios = large[..position].iter().map(|&other| (other, self.ratio(unknown, other)));
            let thinnest = ratios
                .filter(|&(_, ratio)| spread(ratio) < 1.5)
                .min_by(|a, b| spread(a.1).total_cmp(&spread(b.1)));
            rows.extend(
                thinnest.map(|(other, ratio)| vec![(other, ratio), (unknown, -Interval::ONE)]),
            );
        }
        rows
    }
}
