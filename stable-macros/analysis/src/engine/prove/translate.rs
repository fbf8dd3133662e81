//! Turns one case of a graph into a [`Formula`].

use super::formula::{Formula, Order, TermId, log_distance};
use super::roundings::Roundings;
use super::ties::Ties;
use super::{Obstacle, Stuck};
use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::interval::{Interval, add_up, mul_up};
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::Primitive;

/// The formula of `root` in the case `computed`, for inputs moved by up to the distance `radius`,
/// and its term. Terms up to that one are what the program runs; later ones are conditions.
pub fn translate(
    graph: &Graph,
    computed: &Computed,
    root: NodeId,
    radius: f64,
    ties: &mut Ties,
) -> Result<(Formula, TermId), Stuck> {
    let count = graph.nodes.len();
    let mut translator = Translator {
        graph,
        computed,
        radius,
        zeros: ties.zeros(graph, computed),
        ties,
        formula: Formula::default(),
        terms: vec![None; count],
        roundings: Roundings::new(graph),
    };
    for node in translator.cone(&[root]) {
        translator.terms[node] = Some(
            translator
                .term(node)
                .ok_or(Stuck { node: Some(node), obstacle: Obstacle::Singular })?,
        );
    }
    let root = translator.terms[root].expect("a cone holds its root");
    translator.conditions();
    Ok((translator.formula, root))
}

struct Translator<'a> {
    graph: &'a Graph,
    computed: &'a Computed,
    radius: f64,
    ties: &'a mut Ties,
    /// Nodes that are taken to be zero.
    zeros: Vec<bool>,
    formula: Formula,
    terms: Vec<Option<TermId>>,
    roundings: Roundings,
}

impl Translator<'_> {
    /// The arm that a decided branch takes.
    fn arm(&self, node: NodeId) -> Option<NodeId> {
        let Op::Select(condition, a, b) = self.graph.nodes[node].op else { return None };
        self.computed.truth(condition).map(|value| if value { a } else { b })
    }

    /// The nodes that `roots` depend on in this case and that have no term yet, in order.
    fn cone(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut needed = vec![false; self.terms.len()];
        roots.iter().for_each(|&root| needed[root] = true);
        for id in (0..needed.len()).rev() {
            match self.graph.nodes[id].op {
                _ if !needed[id] => {}
                Op::Select(..) => self.arm(id).into_iter().for_each(|arm| needed[arm] = true),
                op => op.operands().for_each(|operand| needed[operand] = true),
            }
        }
        (0..needed.len()).filter(|&id| needed[id] && self.terms[id].is_none()).collect()
    }

    /// Adds what the comparisons known in this case say about the region.
    fn conditions(&mut self) {
        let decided = self.graph.nodes.iter().enumerate().filter_map(|(id, node)| {
            let Op::Compare(op, a, b) = node.op else { return None };
            Some((if self.computed.truth(id)? { op } else { op.negated() }, a, b))
        });
        let decided: Vec<_> = decided.collect();
        let sides: Vec<NodeId> = decided.iter().flat_map(|&(_, a, b)| [a, b]).collect();
        for node in self.cone(&sides) {
            // No promise covers overflow in a step that the result does not need.
            let term = self.stays_in_range(node).then(|| self.term(node)).flatten();
            self.terms[node] = term.filter(|&term| self.formula.terms[term].drift.is_finite());
        }
        for (op, a, b) in decided {
            let steady = |node: NodeId| {
                self.terms[node].filter(|&term| self.formula.terms[term].drift.is_finite())
            };
            let is_constant =
                |node: NodeId| self.computed.ranges[node].lo == self.computed.ranges[node].hi;
            match (steady(a), steady(b)) {
                (Some(a_term), Some(b_term)) if !is_constant(a) && !is_constant(b) => {
                    let may_tie = op.holds(0.0, 0.0)
                        && [a, b].iter().all(|&side| self.computed.ranges[side].contains(0.0));
                    if op == Comparison::Ne || (may_tie && !self.ties.admit([a, b])) {
                        continue;
                    }
                    if matches!(op, Comparison::Lt | Comparison::Le | Comparison::Eq) {
                        self.order(a_term, b_term);
                    }
                    if matches!(op, Comparison::Gt | Comparison::Ge | Comparison::Eq) {
                        self.order(b_term, a_term);
                    }
                }
                (a_term, b_term) => {
                    let is_compound =
                        |&term: &TermId| self.formula.terms[term].op.operand_array().1 > 0;
                    let compound: Vec<_> =
                        a_term.into_iter().chain(b_term).filter(is_compound).collect();
                    self.formula.stated.extend(compound);
                }
            }
        }
    }

    fn order(&mut self, low: TermId, high: TermId) {
        let (terms, node) = (&self.formula.terms, self.formula.terms[low].node);
        let slack = add_up(1.0, log_distance(add_up(terms[low].drift, terms[high].drift)));
        let negated = self.formula.push(Op::Unary(Unary::Neg, low), node, 0.0);
        let difference = self.formula.push(Op::Binary(Binary::Add, high, negated), node, 0.0);
        self.formula.orders.push(Order { difference, slack });
    }

    /// Whether `node` certainly is a number that neither overflows nor underflows.
    fn stays_in_range(&self, node: NodeId) -> bool {
        let (range, format) = (self.computed.ranges[node], self.graph.nodes[node].format);
        let cannot_underflow = matches!(
            self.graph.nodes[node].op,
            Op::Input(_)
                | Op::Constant(_)
                | Op::Select(..)
                | Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt, _)
                | Op::Binary(Binary::Add | Binary::Sub | Binary::Min | Binary::Max, ..)
        );
        !self.computed.may_be_nan[node]
            && range.is_bounded()
            && (cannot_underflow || range.least_magnitude() > format.smallest_normal())
    }

    /// The term of `node`, or `None` if it has none or an operand has none.
    fn term(&mut self, node: NodeId) -> Option<TermId> {
        let op = self.graph.nodes[node].op;
        if self.zeros[node] {
            return Some(self.formula.fixed(node, Interval::ZERO));
        }
        if let Op::Select(..) = op {
            return self.terms[self.arm(node)?];
        }
        if op.operands().any(|operand| self.terms[operand].is_none()) {
            return None;
        }
        let (delta, change) = self.roundings.next(self.graph, &self.computed.ranges, node);
        if delta > 0.25 {
            return None;
        }
        let first_new = self.formula.terms.len();
        let mut moved =
            |argument: TermId| self.formula.push(Op::Unary(Unary::Convert, argument), node, change);
        let term = match op.map(|operand| self.terms[operand].unwrap_or_default()) {
            Op::Input(index) => self.input(index),
            Op::Constant(index) => {
                let range = Interval::point(self.graph.constants[index].rounded)
                    .widened(mul_up(2.0, log_distance(delta)));
                self.formula.leaf(op, node, range, delta, mul_up(2.0, log_distance(delta)))
            }
            Op::Unary(op, a) if change > 0.0 => {
                let op = Op::Unary(op, moved(a));
                self.formula.push(op, node, delta)
            }
            Op::Binary(op, a, b) if change > 0.0 => {
                let op = Op::Binary(op, a, moved(b));
                self.formula.push(op, node, delta)
            }
            Op::Unary(op, a) => self.unary(op, a, node, delta)?,
            Op::Binary(op, a, b) => self.binary(op, [a, b], node, delta)?,
            Op::MulAdd(a, b, c) => {
                let product = self.binary(Binary::Mul, [a, b], node, 0.0)?;
                self.binary(Binary::Add, [product, c], node, delta)?
            }
            _ => return None,
        };
        if term >= first_new {
            self.narrow(term, node);
        }
        Some(term)
    }

    /// A value in the region is within the drift of the computed one, whose range is known.
    fn narrow(&mut self, id: TermId, node: NodeId) {
        let term = &mut self.formula.terms[id];
        let near = self.computed.ranges[node];
        if term.drift.is_finite() && !near.is_empty() {
            let gives_sign =
                (near.lo == 0.0 && term.range.lo < 0.0) || (near.hi == 0.0 && term.range.hi > 0.0);
            if !gives_sign || self.ties.admit([node; 2]) {
                term.range = term.range.meet(near.widened(log_distance(term.drift)));
            }
        }
        if term.range.lo == term.range.hi && term.is_exact && term.drift == 0.0 {
            term.op = Op::Constant(0);
        }
    }

    fn input(&mut self, index: usize) -> TermId {
        let (node, kind) = (self.graph.inputs[index].node, self.graph.inputs[index].kind);
        let range = self.computed.ranges[node];
        if kind != InputKind::Float || range == Interval::ZERO {
            return self.formula.fixed(node, range);
        }
        self.formula.leaf(
            Op::Input(index),
            node,
            range.widened(log_distance(self.radius)),
            0.0,
            self.radius,
        )
    }

    fn unary(&mut self, op: Unary, a: TermId, node: NodeId, delta: f64) -> Option<TermId> {
        Some(match op {
            _ if op.facts().is_staircase => self.step(op, a, node)?,
            Unary::Fract => {
                let whole = self.step(Unary::Trunc, a, node)?;
                self.binary(Binary::Sub, [a, whole], node, 0.0)?
            }
            Unary::Sin | Unary::Cos | Unary::Tan => self.formula.wave(op, a, node, delta),
            _ => self.formula.push(Op::Unary(op, a), node, delta),
        })
    }

    /// A step function is a constant of the case, provided that rounding cannot change it.
    fn step(&mut self, op: Unary, a: TermId, node: NodeId) -> Option<TermId> {
        let range = op.range(self.formula.terms[a].range);
        (self.formula.terms[a].is_exact || range.lo == range.hi)
            .then(|| self.formula.fixed(node, range))
    }

    fn binary(
        &mut self,
        op: Binary,
        [a, b]: [TermId; 2],
        node: NodeId,
        delta: f64,
    ) -> Option<TermId> {
        let is_zero = |term: TermId| self.formula.number(term) == Some(0.0);
        let formula = match op {
            Binary::Add | Binary::Sub if is_zero(b) => {
                return Some(self.formula.push(Op::Unary(Unary::Convert, a), node, delta));
            }
            Binary::Add if is_zero(a) => {
                return Some(self.formula.push(Op::Unary(Unary::Convert, b), node, delta));
            }
            _ => &mut self.formula,
        };
        Some(match op {
            Binary::Sub => {
                let negated = formula.push(Op::Unary(Unary::Neg, b), node, 0.0);
                return self.binary(Binary::Add, [a, negated], node, delta);
            }
            Binary::Hypot => {
                let [a, b] =
                    [a, b].map(|side| formula.push(Op::Binary(Binary::Mul, side, side), node, 0.0));
                let sum = formula.push(Op::Binary(Binary::Add, a, b), node, 0.0);
                formula.push(Op::Unary(Unary::Sqrt, sum), node, delta)
            }
            Binary::Copysign => {
                let size = formula.push(Op::Unary(Unary::Abs, a), node, 0.0);
                let sign = formula.push(Op::Unary(Unary::Signum, b), node, 0.0);
                formula.push(Op::Binary(Binary::Mul, size, sign), node, 0.0)
            }
            // a − nb, where the integer n, within 1 of a / b, is a constant of the case.
            Binary::Rem | Binary::RemEuclid => {
                let (x, y) = (formula.terms[a], formula.terms[b]);
                let quotient = x.range / y.range;
                let same_signs = x.range.lo >= 0.0 || op == Binary::Rem;
                let count = if same_signs {
                    Unary::Trunc.range(quotient)
                } else {
                    quotient + Interval::UNIT
                };
                if !(x.is_exact && y.is_exact) && (count.lo != count.hi || y.range.contains(0.0)) {
                    return None;
                }
                let count = formula.fixed(node, count);
                let multiple = formula.push(Op::Binary(Binary::Mul, count, b), node, 0.0);
                return self.binary(Binary::Sub, [a, multiple], node, delta);
            }
            _ => formula.push(Op::Binary(op, a, b), node, delta),
        })
    }
}
