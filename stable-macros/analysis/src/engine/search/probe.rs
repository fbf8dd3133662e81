//! Runs a graph at a point and estimates its loss there.

use super::double::Double;
use super::random::{Random, noise};
use super::space::{Axis, Space};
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
        let Metric { abs_tol, is_demand, is_normwise, .. } = self.metric;
        if self.marks & (mark::RANGE | mark::MADE_UP) != 0
            || !is_demand
                && (self.marks & mark::JUMP != 0
                    || self.marks & mark::FLIP != 0 && self.is_flip_excused())
        {
            return None;
        }
        let norm = if is_normwise { self.norm() } else { 0.0 };
        // Beside a result of this size, the tolerance is just what the limit accepts.
        let floor = norm.max(abs_tol / self.metric.radius(self.graph.format));
        let returned = &mut self.returned[..];
        let (mut squared_distance, mut index) = (0.0, 0);
        while index < returned.len() {
            let cell = &self.tape.cells[returned[index].0];
            let (exact, error) = (cell.exact.high, cell.error());
            if !(exact > f64::MIN && exact < f64::MAX) {
                return None;
            }
            let exact = if exact < floor && exact > -floor { floor } else { exact };
            let relative = if error == 0.0 { 0.0 } else { error / exact };
            let square = if relative * relative < 1.0 { relative * relative } else { 1.0 };
            squared_distance = if is_demand && !is_normwise {
                square.max(squared_distance)
            } else {
                squared_distance + square
            };

            // A mixture of the outputs has about the spectral norm, in one sweep.
            let share = if index == 0 { 1.0 } else { noise(index as u64) };
            returned[index].1 = share / if exact == 0.0 { 1e-150 } else { exact };
            index += 1;
        }
        self.tape.sweep(returned);
        let (condition, loudest) = self.speed();
        let allowance = self.metric.unit(self.graph.format, condition);
        let loss = if squared_distance < 1.0 { squared_distance.sqrt() } else { 1.0 } / allowance;
        let loss = if loss > self.hope && !is_demand {
            self.cautious(loss, condition).max(self.hope)
        } else {
            loss
        };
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

    /// The 2-norm of the floats returned in the last run.
    pub fn norm(&self) -> f64 {
        let floats = self.returned.iter().skip(self.graph.flags);
        floats.fold(0.0, |norm, &(step, _)| self.tape.cells[step].exact.high.hypot(norm))
    }

    /// For a normwise metric, the norm of the argument that each input of the last run is part of.
    pub fn norms(&self) -> Option<Vec<f64>> {
        self.metric.is_normwise.then(|| {
            let (axes, mut norms) = (&self.space.axes, Vec::new());
            while let Some(&Axis { group: (first, length), .. }) = axes.get(norms.len()) {
                let floats =
                    (first..first + length).filter(|&at| axes[at].kind == InputKind::Float);
                norms.resize(
                    first + length,
                    floats.fold(0.0, |norm, at| self.tape.cells[at].value.hypot(norm)),
                );
            }
            norms
        })
    }

    /// The norm of x · adjoint over the float inputs, and the input that adds most to it.
    fn speed(&self) -> (f64, usize) {
        let (mut sum, mut loudest, mut largest, mut index) = (0.0, 0, 0.0, 0);
        let norms = self.norms();
        while index < self.space.axes.len() {
            let cell = &self.tape.cells[index];
            let scale = if let Some(norms) = &norms { norms[index] } else { cell.value };
            if scale != 0.0 && matches!(self.space.axes[index].kind, InputKind::Float) {
                let term = (scale * cell.adjoint) * (scale * cell.adjoint);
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
