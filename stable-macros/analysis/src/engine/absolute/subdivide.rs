//! Branch and bound: splits the box with the largest bound until that stops falling.

use super::NoBound;
use super::backward::Bounder;
use super::forward::Pass;
use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, InputKind, Op};
use crate::math::format::Format;
use crate::math::interval::Interval;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Without a target, splitting stops this close above the bound at some single point.
const CLOSE_ENOUGH: f64 = 1.02;
/// The same, for a target that a single point's bound already misses.
const CLOSE_ENOUGH_WHEN_MISSED: f64 = 1.005;
/// A single point is tried once in so many splits.
const SPLITS_PER_POINT: usize = 8;
/// What a box costs beside its nodes, in steps.
const BOX_STEPS: usize = 4;
/// The gain expected of splitting an input at its full width, as a share of the bound, if the last
/// split of it gained less. A rounding error is a step function, so gains come late.
const LEAST_GAIN: f64 = 0.05;

/// A box of inputs.
struct Region {
    inputs: Vec<Interval>,
    /// For each input, how much splitting it may lower the bound.
    gains: Vec<f64>,
    bound: Result<f64, NoBound>,
    /// Later boxes come first among equals, so that a singular point is reached quickly.
    serial: usize,
}

impl Region {
    fn height(&self) -> f64 {
        self.bound.unwrap_or(f64::INFINITY)
    }
}

impl Ord for Region {
    fn cmp(&self, other: &Self) -> Ordering {
        self.height().total_cmp(&other.height()).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Region {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Region {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Region {}

/// Boxes that cover the domain.
pub(super) struct Subdivision<'a> {
    graph: &'a Graph,
    bounder: Bounder<'a>,
    whole: Vec<Interval>,
    /// The inputs that the result depends on.
    splittable: Vec<usize>,
    /// For each input, the constants that it is compared with.
    thresholds: Vec<Vec<f64>>,
    /// Whether the domain says more than each input's range.
    is_relational: bool,
    regions: BinaryHeap<Region>,
    serial: usize,
}

impl<'a> Subdivision<'a> {
    pub fn new(graph: &'a Graph, domain: &Computed, needed: &[bool]) -> Self {
        let whole = domain.inputs(graph);
        let free = Computed::within(&Graph { domain: Vec::new(), ..graph.clone() }, &whole, &[]);
        let is_box =
            free.is_some_and(|free| graph.domain.iter().all(|&id| free.truth(id) == Some(true)));
        let mut thresholds = vec![Vec::new(); whole.len()];
        for (node, _) in graph.nodes.iter().zip(needed).filter(|(_, needed)| **needed) {
            let Op::Compare(_, a, b) = node.op else { continue };
            for (input, other) in [(a, b), (b, a)] {
                if let (Op::Input(index), Some(constant)) =
                    (graph.nodes[input].op, graph.constant(other))
                {
                    thresholds[index].push(constant.rounded);
                }
            }
        }
        Self {
            graph,
            bounder: Bounder::new(Pass::new(graph, domain, needed)),
            splittable: (0..whole.len())
                .filter(|&index| needed[graph.inputs[index].node])
                .collect(),
            whole,
            thresholds,
            is_relational: !is_box,
            regions: BinaryHeap::new(),
            serial: 0,
        }
    }

    /// Splits until the bound meets `target`, can fall no further, or `steps` are spent.
    pub fn refine(&mut self, target: Option<f64>, steps: usize) -> Result<f64, NoBound> {
        let whole = self.region(self.whole.clone(), vec![f64::INFINITY; self.whole.len()]);
        self.regions.extend(whole);
        // No subdivision brings the bound below that of a single point.
        let mut floor = 0.0f64;
        for round in 0.. {
            let Some(worst) = self.regions.pop() else { return Ok(0.0) };
            if round % SPLITS_PER_POINT == 0 {
                let centre = self.centre(&worst.inputs);
                floor =
                    floor.max(self.region(centre, Vec::new()).map_or(0.0, |point| point.height()));
            }
            let enough = match target {
                Some(target) if floor <= target => target,
                Some(_) => floor * CLOSE_ENOUGH_WHEN_MISSED,
                None => floor * CLOSE_ENOUGH,
            };
            let goes_on = worst.height() > enough && self.bounder.pass.steps < steps;
            match self.choose(&worst).filter(|_| goes_on) {
                Some(index) => self.split(&worst, index),
                None => {
                    self.regions.push(worst);
                    break;
                }
            }
        }
        self.regions.peek().map_or(Ok(0.0), |worst| worst.bound)
    }

    /// The boxes, those with the largest bounds first.
    pub fn into_worst(self) -> Vec<Vec<Interval>> {
        self.regions.into_sorted_vec().into_iter().rev().map(|region| region.inputs).collect()
    }

    /// The part of the box `inputs` that may lie in the domain, with its bound.
    fn region(&mut self, mut inputs: Vec<Interval>, gains: Vec<f64>) -> Option<Region> {
        self.bounder.pass.steps += BOX_STEPS + inputs.len() / 4;
        if self.is_relational {
            self.bounder.pass.steps += 4 * self.graph.nodes.len();
            inputs = Computed::within(self.graph, &inputs, &[])?.inputs(self.graph);
        }
        self.serial += 1;
        Some(Region { bound: self.bounder.bound(&inputs), inputs, gains, serial: self.serial })
    }

    /// The input whose split promises most.
    fn choose(&self, region: &Region) -> Option<usize> {
        let mut best = (None, (0.0, 0.0));
        for &index in &self.splittable {
            let (range, whole) = (region.inputs[index], self.whole[index]);
            if range.lo == range.hi {
                continue;
            }
            let width = (range.hi / 2.0 - range.lo / 2.0) / (whole.hi / 2.0 - whole.lo / 2.0);
            let promise = match region.bound {
                Ok(bound) => (region.gains[index].max(LEAST_GAIN * bound * width), width),
                Err(_) => ((range.hi - range.lo).min(range.magnitude()) / range.magnitude(), width),
            };
            if best.0.is_none() || promise > best.1 {
                best = (Some(index), promise);
            }
        }
        best.0
    }

    fn split(&mut self, region: &Region, index: usize) {
        let mut parts = Vec::with_capacity(3);
        for range in self.parts(index, region.inputs[index], region.bound.is_err()) {
            let mut inputs = region.inputs.clone();
            inputs[index] = range;
            if !range.is_empty() {
                parts.extend(self.region(inputs, region.gains.clone()));
            }
        }
        let mut total = 0.0;
        for part in &mut parts {
            if region.height() < part.height() {
                part.bound = region.bound;
            }
            total += part.height();
        }
        let gain = region.height() - total / parts.len() as f64;
        for mut part in parts {
            part.gains[index] = if gain.is_nan() { f64::INFINITY } else { gain / 2.0 };
            self.regions.push(part);
        }
    }

    /// Ranges, some of them empty, that hold every value of an input in `range`.
    fn parts(&self, index: usize, range: Interval, is_singular: bool) -> [Interval; 3] {
        let format = self.format(index);
        let is_integer = self.graph.inputs[index].kind == InputKind::Integer;
        // Past 2^53 there are integers between neighbouring floats, and adding 1 leaves no gap.
        let after = |value: f64| match is_integer {
            true if value.abs() >= 1.0 / format.roundoff() => value,
            true => value + 1.0,
            false => format.next_up(value),
        };
        let zero = is_singular.then_some(&0.0);
        let is_inside = |at: &&f64| range.contains(**at) && self.attainable(index, **at) == **at;
        if let Some(&at) = self.thresholds[index].iter().chain(zero).find(is_inside) {
            let (below, above) =
                (Interval::new(range.lo, -after(-at)), Interval::new(after(at), range.hi));
            return [below, above, Interval::point(at)];
        }
        let (least, most) = (range.least_magnitude(), range.magnitude());
        let middle = if least > 0.0 && most > least * if is_singular { 4.0 } else { 1e4 } {
            (least.sqrt() * most.sqrt()).copysign(range.lo)
        } else {
            range.lo / 2.0 + range.hi / 2.0
        };
        let middle = self.attainable(index, middle).max(range.lo);
        let middle = if middle < range.hi { middle } else { range.lo };
        [Interval::new(range.lo, middle), Interval::new(after(middle), range.hi), Interval::EMPTY]
    }

    fn centre(&self, inputs: &[Interval]) -> Vec<Interval> {
        let middle = |(index, range): (usize, &Interval)| {
            Interval::point(self.attainable(index, range.lo / 2.0 + range.hi / 2.0))
        };
        inputs.iter().enumerate().map(middle).collect()
    }

    fn attainable(&self, index: usize, value: f64) -> f64 {
        super::attainable(self.graph, index, value)
    }

    fn format(&self, index: usize) -> Format {
        self.graph.nodes[self.graph.inputs[index].node].format
    }
}
