//! Runs a graph at a point and estimates its loss there.

use super::double::Double;
use super::random::{Random, noise};
use super::space::Space;
use super::step::{Boundary, StepId, boundary, mark};
use super::tape::Tape;
use crate::eval::Metric;
use crate::ir::graph::{Graph, InputKind, NodeId};

/// What a run suggests.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The loss.
    pub loss: f64,
    /// κ̃ u: the relative error that is a loss of 1.
    pub allowance: f64,
    /// The input that adds most to κ.
    pub loudest: usize,
}

/// A graph with all that is needed to try inputs on it.
pub struct Probe<'a> {
    /// The graph.
    pub graph: &'a Graph,
    /// Its inputs' values.
    pub space: Space,
    /// Its steps, and the state of the last run.
    pub tape: Tape,
    /// The source of every choice.
    pub random: Random,
    /// The bits in a significand of the result.
    pub bits: f64,
    /// How errors are measured.
    pub metric: Metric,
    /// The most that an estimate may be on the strength of a κ that is in doubt.
    pub hope: f64,
    /// The conditions outside the box, each with the truth value that it must have.
    pub conditions: Box<[(StepId, bool)]>,
    /// Each output's value, and when it is returned.
    outputs: Box<[(StepId, Option<StepId>)]>,
    /// The outputs returned in the last run, each with its weight in the last estimate.
    pub returned: Vec<(StepId, f64)>,
    /// The marks of the last run's result.
    pub marks: u8,
}

impl<'a> Probe<'a> {
    /// The probe of `graph`, or `None` if its domain is certainly empty.
    pub fn new(graph: &'a Graph, metric: Metric) -> Option<Self> {
        let space = Space::new(graph)?;
        let roots: Vec<NodeId> = space.conditions.iter().map(|&(node, _)| node).collect();
        let tape = Tape::new(graph, &roots, |index| space.axes[index].is_made_up());
        let step = |node: NodeId| tape.step_of[node];
        Some(Self {
            conditions: space.conditions.iter().map(|&(node, truth)| (step(node), truth)).collect(),
            outputs: graph
                .outputs
                .iter()
                .map(|output| (step(output.value), output.when.map(step)))
                .collect(),
            graph,
            space,
            tape,
            random: Random::default(),

            bits: graph.format.precision().into(),
            metric,
            hope: 4.0 * metric.max_loss,
            returned: Vec::new(),
            marks: 0,
        })
    }

    /// Runs the graph at `point`, unless that breaks a condition: then it gives the condition.
    pub fn run(&mut self, point: &[f64]) -> Result<(), (StepId, bool)> {
        let tape = &mut self.tape;
        tape.load(point);
        tape.run(tape.start, tape.domain_end);
        let mut index = 0;
        while index < self.conditions.len() {
            let (step, truth) = self.conditions[index];
            if (tape.cells[step].value != 0.0) != truth {
                return Err((step, truth));
            }
            index += 1;
        }
        tape.run(tape.domain_end, tape.steps.len());
        self.returned.clear();
        (self.marks, index) = (0, 0);
        while index < self.outputs.len() {
            let (step, when) = self.outputs[index];
            let (is_returned, marks) = match when {
                Some(when) => (tape.cells[when].value != 0.0, tape.cells[when].marks),
                None => (true, 0),
            };
            self.marks |= marks;
            if is_returned {
                self.marks |= tape.cells[step].marks;
                self.returned.push((step, 0.0));
            }
            index += 1;
        }
        Ok(())
    }

    /// The first step with the mark among those that the result depends on.
    pub fn source(&self, mark: u8) -> Option<StepId> {
        let conditions = self.outputs.iter().filter_map(|&(_, when)| when);
        let mut results = self.returned.iter().map(|&(step, _)| step).chain(conditions);
        let marked = results.find(|&step| self.tape.cells[step].marks & mark != 0)?;
        Some(self.tape.source(marked, mark))
    }

    /// The loss of the last run, unless that can be no witness of rounding.
    ///
    /// It leaves in each step's adjoint the relative change of the result for a unit change there.
    pub fn estimate(&mut self) -> Option<Estimate> {
        if self.marks & (mark::RANGE | mark::MADE_UP | mark::JUMP) != 0
            || (self.marks & mark::FLIP != 0 && self.is_flip_excused())
        {
            return None;
        }
        let returned = &mut self.returned[..];
        let (mut squared_distance, mut index) = (0.0, 0);
        while index < returned.len() {
            let cell = &self.tape.cells[returned[index].0];
            let (exact, error) = (cell.exact.high, cell.error());
            if !(exact > f64::MIN && exact < f64::MAX) {
                return None;
            }
            let relative = if error == 0.0 { 0.0 } else { error / exact };
            squared_distance += if relative * relative < 1.0 { relative * relative } else { 1.0 };

            // A mixture of the outputs has about the spectral norm, in one sweep.
            let share = if index == 0 { 1.0 } else { noise(index as u64) };
            returned[index].1 = share / if exact == 0.0 { 1e-150 } else { exact };
            index += 1;
        }
        self.tape.sweep(returned);
        let (condition, loudest) = self.speed();
        let allowance = self.metric.unit(self.graph.format, condition);
        let loss = if squared_distance < 1.0 { squared_distance.sqrt() } else { 1.0 } / allowance;
        let loss =
            if loss > self.hope { self.cautious(loss, condition).max(self.hope) } else { loss };
        if allowance > 0.0 { Some(Estimate { loss, allowance, loudest }) } else { None }
    }

    /// `loss`, with the largest κ that the sweep's own rounding may have hidden: slopes cancel as
    /// values do.
    fn cautious(&self, loss: f64, condition: f64) -> f64 {
        let (cells, mut terms, mut id) = (&self.tape.cells, 0.0, self.tape.start);
        while id < cells.len() {
            if cells[id].adjoint != 0.0 {
                terms += (cells[id].adjoint * cells[id].exact.high).abs();
            }
            id += 1;
        }
        loss * (1.0 + condition) / (1.0 + condition + terms * f64::EPSILON)
    }

    /// The norm of x · adjoint over the float inputs, and the input that adds most to it.
    fn speed(&self) -> (f64, usize) {
        let (mut sum, mut loudest, mut largest, mut index) = (0.0, 0, 0.0, 0);
        while index < self.space.axes.len() {
            let cell = &self.tape.cells[index];
            if cell.value != 0.0 && matches!(self.space.axes[index].kind, InputKind::Float) {
                let term = (cell.value * cell.adjoint) * (cell.value * cell.adjoint);
                sum += term;
                if term > largest {
                    (loudest, largest) = (index, term);
                }
            }
            index += 1;
        }
        (sum.sqrt(), loudest)
    }

    /// Whether an accepted change of the inputs reaches the boundary that rounding has crossed.
    fn is_flip_excused(&mut self) -> bool {
        let (cells, steps) = (&self.tape.cells, &self.tape.steps);
        let crossed =
            self.source(mark::FLIP).and_then(|step| boundary(steps[step].op, |a| cells[a].value));
        let Some(Boundary { terms, level, leeway }) = crossed else { return true };
        let gap = terms
            .iter()
            .fold(Double::of(-level), |sum, &(step, weight)| sum.plus(weight, cells[step].exact));
        self.tape.sweep(&terms);
        gap.high.abs() <= leeway.max(self.metric.radius(self.graph.format)) * self.speed().0
    }
}
