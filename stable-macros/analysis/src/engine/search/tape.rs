//! A graph laid out for many quick runs: its floats, a stand-in for its exact values, its slopes.

use super::double::Double;
use super::step::{Cell, Instruction, StepId, mark};
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::op::Binary;

/// The steps of a graph: first its inputs in order, then what is constant, then what the domain
/// needs, then the rest.
pub struct Tape {
    /// The operations.
    pub steps: Box<[Instruction]>,
    /// Their state.
    pub cells: Box<[Cell]>,
    /// Each node's step, if it has one.
    pub step_of: Vec<StepId>,
    /// The first step that a run computes.
    pub start: StepId,
    /// The step after the last that the domain needs.
    pub domain_end: StepId,
    /// The steps run or swept so far, which is the search's measure of time.
    pub work: usize,
    /// Whether some run had an underflow that a later step did not notice.
    pub has_harmless_underflow: bool,
    /// Whether such a step drops the mark.
    pub forgives_underflow: bool,
}

impl Tape {
    /// The tape for `graph`'s result and requirements, and for `conditions`.
    pub fn new(graph: &Graph, conditions: &[NodeId], is_made_up: impl Fn(usize) -> bool) -> Self {
        let results =
            graph.outputs.iter().flat_map(|output| output.when.into_iter().chain([output.value]));
        let violations = graph.requirements.iter().map(|requirement| requirement.violated);
        let needed = graph.reachable(results.chain(violations).chain(conditions.iter().copied()));
        let in_domain = graph.reachable(conditions.iter().copied());
        let mut varies = vec![false; graph.nodes.len()];
        let mut groups =
            [graph.inputs.iter().map(|input| input.node).collect(), vec![], vec![], vec![]];
        for (id, node) in graph.nodes.iter().enumerate() {
            let is_input = matches!(node.op, Op::Input(_));
            varies[id] = is_input || node.op.operands().any(|operand| varies[operand]);
            if needed[id] && !is_input {
                groups[if !varies[id] {
                    1
                } else if in_domain[id] {
                    2
                } else {
                    3
                }]
                .push(id);
            }
        }
        let start = groups[0].len() + groups[1].len();
        let domain_end = start + groups[2].len();
        let order = groups.concat();
        let mut step_of = vec![StepId::MAX; graph.nodes.len()];
        order.iter().enumerate().for_each(|(step, &node)| step_of[node] = step);
        let steps = order.iter().map(|&node| Instruction::new(graph, node, &step_of)).collect();
        let cell = |&node: &NodeId| match graph.nodes[node].op {
            Op::Input(index) => {
                let marks = mark::INPUT | if is_made_up(index) { mark::MADE_UP } else { 0 };
                Cell { marks, ..Cell::default() }
            }
            Op::Constant(index) => {
                let (value, low) =
                    (graph.constants[index].rounded, graph.constants[index].residual);
                let exact = if low == 0.0 { Double::of(value) } else { Double::sum(value, low) };
                Cell { value, exact, ..Cell::default() }
            }
            _ => Cell::default(),
        };
        let cells = order.iter().map(cell).collect();
        let mut this = Self {
            steps,
            cells,
            step_of,
            start,
            domain_end,
            work: 0,
            has_harmless_underflow: false,
            forgives_underflow: false,
        };
        this.run(graph.inputs.len(), start);
        this
    }

    /// Sets the inputs.
    pub fn load(&mut self, inputs: &[f64]) {
        let mut index = 0;
        while index < inputs.len() {
            let cell = &mut self.cells[index];
            (cell.value, cell.exact) = (inputs[index], Double::of(inputs[index]));
            index += 1;
        }
        // Making the inputs costs about as much as this many steps.
        self.work += 12 + 2 * inputs.len();
    }

    /// Computes the steps from `from` up to `to`.
    pub fn run(&mut self, from: StepId, to: StepId) {
        let (steps, cells) = (&*self.steps, &mut *self.cells);
        let mut id = from;
        while id < to {
            let step = &steps[id];
            let (a, b) = (&cells[step.operands[0]], &cells[step.operands[1]]);
            let (mut value, exact, slopes);
            let mut marks = a.marks | b.marks;
            match step.op {
                Op::Binary(Binary::Mul, ..) => {
                    (value, exact) = (a.value * b.value, a.exact.times(b.exact));
                    slopes = [b.exact.high, a.exact.high, 0.0];
                }
                Op::Binary(Binary::Add, ..) => {
                    (value, exact) = (a.value + b.value, a.exact.plus(1.0, b.exact));
                    slopes = [1.0, 1.0, 0.0];
                }
                Op::Binary(Binary::Sub, ..) => {
                    (value, exact) = (a.value - b.value, a.exact.plus(-1.0, b.exact));
                    slopes = [1.0, -1.0, 0.0];
                }
                Op::Binary(Binary::Div, ..) => {
                    (value, exact) = (a.value / b.value, a.exact.over(b.exact));
                    slopes = [1.0 / b.exact.high, -exact.high / b.exact.high, 0.0];
                }
                _ => {
                    Cell { value, exact, slopes, marks, .. } = step.other(id, cells);
                    self.work += 3;
                }
            }
            value = step.format.round(value);
            let size = if value < 0.0 { -value } else { value };
            if marks & mark::RANGE != 0 && step.absorbs_underflow([a, b], slopes, size) {
                self.has_harmless_underflow = true;
                marks &= if self.forgives_underflow { !mark::RANGE } else { !0 };
            }
            if !(size >= step.range.0 && size <= step.range.1) {
                marks |= step.mishap(a.value, b.value, value);
            }
            let exact = if step.is_excused { Double::of(value) } else { exact };
            cells[id] = Cell { value, exact, slopes, adjoint: 0.0, marks };
            id += 1;
        }
        self.work += 2 * to.saturating_sub(from);
    }

    /// Gives each step the derivative of Σ weight · step over `seeds`.
    pub fn sweep(&mut self, seeds: &[(StepId, f64)]) {
        let (steps, cells) = (&*self.steps, &mut *self.cells);
        let mut id = 0;
        while id < cells.len() {
            cells[id].adjoint = 0.0;
            id += 1;
        }
        let (mut end, mut index) = (0, 0);
        while index < seeds.len() {
            let (step, weight) = seeds[index];
            cells[step].adjoint += weight;
            end = if step >= end { step + 1 } else { end };
            index += 1;
        }
        self.work += end;
        while end > self.start {
            end -= 1;
            let Cell { adjoint, slopes, .. } = cells[end];
            if adjoint != 0.0 {
                let [a, b, c] = steps[end].operands;
                cells[a].adjoint += adjoint * slopes[0];
                cells[b].adjoint += adjoint * slopes[1];
                cells[c].adjoint += adjoint * slopes[2];
            }
        }
    }

    /// The first step with the mark among those that gave it to `step`.
    pub fn source(&self, mut step: StepId, mark: u8) -> StepId {
        loop {
            let [a, b, c] = self.steps[step].operands;
            let used = match self.steps[step].op {
                Op::Select(..) => [a, if self.cells[a].value != 0.0 { b } else { c }, a],
                _ => [a, b, c],
            };
            match used.into_iter().find(|&used| used != step && self.cells[used].marks & mark != 0)
            {
                Some(operand) => step = operand,
                None => return step,
            }
        }
    }
}
