//! The graph under construction, with the simplifications that keep its branches few.

use super::family::Table;
use crate::eval::ranges::{Computed, forward};
use crate::ir::graph::{Builder, Graph, InputKind, NodeId, Op, TrapKind, compute};
use crate::ir::site::Site;
use crate::math::constant::Constant;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};

pub(super) const FALSE: NodeId = 0;
pub(super) const TRUE: NodeId = 1;

/// How many nested branches a comparison is moved into, to meet constants.
const COMPARISON_DEPTH: usize = 4;

/// The value and the real range of a node that depends on an input.
const VARIES: (f64, Interval) = (f64::NAN, Interval::ALL);

/// The most varied thing that a node depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Constants,
    Integers,
    Floats,
}

pub(crate) struct Nodes {
    pub builder: Builder,
    pub table: Table,
    /// Whether a condition is being evaluated. The body is the better place to blame for a node
    /// that both have.
    pub in_condition: bool,
    /// How many of the last inputs only stood in for a loop's variables.
    pub placeholders: usize,
    sources: Vec<Source>,
    /// What Rust computes, for the nodes that depend on constants alone.
    values: Vec<f64>,
    /// And what they are in real arithmetic.
    reals: Vec<Interval>,
    only_in_conditions: Vec<bool>,
}

impl Nodes {
    pub fn new(format: Format, site: &Site) -> Self {
        let mut this = Self {
            builder: Builder::new(format),
            table: Table::default(),
            in_condition: false,
            placeholders: 0,

            sources: Vec::new(),
            values: Vec::new(),
            reals: Vec::new(),
            only_in_conditions: Vec::new(),
        };
        this.logic(Op::Truth(false), site);
        this.logic(Op::Truth(true), site);
        this
    }

    pub fn count(&self) -> usize {
        self.sources.len()
    }

    pub fn op(&self, node: NodeId) -> Op {
        self.builder.graph.nodes[node].op
    }

    pub fn format(&self, node: NodeId) -> Format {
        self.builder.graph.nodes[node].format
    }

    /// Whether only the domain and assertions read `node`.
    pub fn is_only_in_conditions(&self, node: NodeId) -> bool {
        self.only_in_conditions[node]
    }

    pub(super) fn source(&self, node: NodeId) -> Source {
        self.sources[node]
    }

    /// What Rust computes for `node`, if no input has a say.
    pub fn value(&self, node: NodeId) -> Option<f64> {
        (self.sources[node] == Source::Constants).then_some(self.values[node])
    }

    /// Holds both what Rust computes for `node` and its real value. A condition means the first.
    pub fn span(&self, node: NodeId) -> Option<[f64; 2]> {
        let value = self.value(node)?;
        if self.in_condition || value.is_nan() || self.builder.graph.exact_constant(node).is_some()
        {
            return Some([value; 2]);
        }
        let span = self.reals[node].hull(Interval::point(value));
        Some([span.lo, span.hi])
    }

    pub fn push(&mut self, op: Op, format: Format, site: &Site) -> NodeId {
        let node = self.builder.push(op, format, site);
        let ([a, b, c], count) = op.operand_array();
        let source = self.sources.get(a).map_or(Source::Constants, |&first| match count {
            0 | 1 => first,
            _ => first.max(self.sources[b]).max(self.sources[c]),
        });
        let value = match source {
            Source::Constants => (compute(op, format, &self.values), forward(op, &self.reals)),
            _ => VARIES,
        };
        self.record(node, source, value, site)
    }

    pub fn constant(&mut self, constant: Constant, format: Format, site: &Site) -> NodeId {
        let residual =
            if constant.is_exact() { 0.0 } else { constant.residual.abs().next_up() * 2.0 };
        let value =
            (constant.rounded, Interval::point(constant.rounded) + Interval::symmetric(residual));
        let node = self.builder.constant(constant, format, site);
        self.record(node, Source::Constants, value, site)
    }

    pub fn exact(&mut self, value: f64, format: Format, site: &Site) -> NodeId {
        self.constant(Constant::exact(value), format, site)
    }

    pub(super) fn input(
        &mut self,
        parameter: Option<usize>,
        (kind, source): (InputKind, Source),
        format: Format,
        site: &Site,
    ) -> NodeId {
        let node = self.builder.input(parameter, kind, format, site);
        self.record(node, source, VARIES, site)
    }

    fn record(
        &mut self,
        node: NodeId,
        source: Source,
        (value, real): (f64, Interval),
        site: &Site,
    ) -> NodeId {
        if node == self.sources.len() {
            self.sources.push(source);
            self.values.push(value);
            self.reals.push(real);
            self.only_in_conditions.push(self.in_condition);
            if self.is_general() {
                self.tabulate(node);
            }
        } else if self.only_in_conditions[node] && !self.in_condition {
            self.only_in_conditions[node] = false;
            let entry = &mut self.builder.graph.nodes[node];
            (entry.site, entry.call) = (site.clone(), self.builder.call);
        }
        node
    }

    pub fn unary(&mut self, op: Unary, a: NodeId, format: Format, site: &Site) -> NodeId {
        match (op, self.builder.graph.exact_constant(a)) {
            (Unary::Neg, Some(value)) => self.exact(-value, format, site),
            (Unary::Convert, _) if self.format(a) == format => a,
            _ => self.push(Op::Unary(op, a), format, site),
        }
    }

    /// The operation in the format of `a`, unless `a` is the neutral value that starts a fold.
    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId, site: &Site) -> NodeId {
        if self.is_general()
            && let Some(sum) = self.corrected(op, a, b, site)
        {
            return sum;
        }
        let neutral = match op {
            Binary::Add => Some(-0.0),
            Binary::Max => Some(f64::NEG_INFINITY),
            Binary::Min => Some(f64::INFINITY),
            _ => None,
        };
        match (neutral, self.builder.graph.exact_constant(a)) {
            (Some(neutral), Some(value)) if neutral.to_bits() == value.to_bits() => b,
            _ => self.push(Op::Binary(op, a, b), self.format(a), site),
        }
    }

    /// `start`, after `step` is added to it `count` times.
    pub fn repeated_sum(&mut self, start: NodeId, step: NodeId, count: f64, site: &Site) -> NodeId {
        // No program converts a constant, so this is not taken for one of its own `mul_add`s.
        let count = self.exact(count, Format::F64, site);
        let count = self.push(Op::Unary(Unary::Convert, count), Format::F64, site);
        // Nor must its value be worked out as theirs are.
        self.sources[count] = Source::Floats;
        let node = self.push(Op::MulAdd(count, step, start), self.format(start), site);
        self.builder.graph.repeated.push(node);
        node
    }

    /// Adds `condition` to the domain, and says whether it may still hold with the others.
    pub fn restrict(&mut self, condition: NodeId) -> bool {
        self.builder.graph.domain.push(condition);
        !self.is_general() || self.learn(condition) != Some(false)
    }

    fn logic(&mut self, op: Op, site: &Site) -> NodeId {
        self.push(op, Format::F64, site)
    }

    pub fn not(&mut self, a: NodeId, site: &Site) -> NodeId {
        if a <= TRUE { TRUE - a } else { self.logic(Op::Not(a), site) }
    }

    pub fn and(&mut self, a: NodeId, b: NodeId, site: &Site) -> NodeId {
        if a == b { a } else { self.logic(Op::And(a, b), site) }
    }

    pub fn or(&mut self, a: NodeId, b: NodeId, site: &Site) -> NodeId {
        if a == b { a } else { self.logic(Op::Or(a, b), site) }
    }

    /// `if condition { a } else { b }`, of numbers or of truth values.
    pub fn select(&mut self, condition: NodeId, a: NodeId, b: NodeId, site: &Site) -> NodeId {
        match (self.op(condition), a, b) {
            _ if a == b => a,
            (Op::Not(inner), ..) => self.select(inner, b, a, site),
            (_, TRUE, _) => self.or(condition, b, site),
            (_, _, FALSE) => self.and(condition, a, site),
            (_, FALSE, _) | (_, _, TRUE) => {
                let otherwise = self.not(condition, site);
                if a == FALSE { self.and(otherwise, b, site) } else { self.or(otherwise, a, site) }
            }
            _ => self.push(Op::Select(condition, a, b), self.format(a), site),
        }
    }

    pub fn compare(&mut self, op: Comparison, a: NodeId, b: NodeId, site: &Site) -> NodeId {
        match (self.span(a), self.span(b), self.op(a)) {
            (Some([x, _]), ..) if a == b => NodeId::from(op.holds(x, x)),
            // One that rounding may flip stays in the graph, for the search to find.
            (Some(x), Some(y), _) if x[0].partial_cmp(&y[1]) == x[1].partial_cmp(&y[0]) => {
                NodeId::from(op.holds(x[0], y[0]))
            }
            (_, Some(_), Op::Select(condition, x, y)) if self.picks_constant(a, 0) => {
                let (x, y) = (self.compare(op, x, b, site), self.compare(op, y, b, site));
                self.select(condition, x, y, site)
            }
            _ => self.logic(Op::Compare(op, a, b), site),
        }
    }

    fn picks_constant(&self, node: NodeId, depth: usize) -> bool {
        match self.op(node) {
            Op::Select(_, a, b) if depth < COMPARISON_DEPTH => {
                self.picks_constant(a, depth + 1) && self.picks_constant(b, depth + 1)
            }
            _ => self.value(node).is_some(),
        }
    }

    /// The graph, without the nodes that nothing reads.
    pub fn finish(self) -> Graph {
        let mut graph = self.builder.graph;
        if graph.truncated.is_some_and(|cut| Computed::assuming(&graph, &[(cut, true)]).is_none()) {
            graph.truncated = None;
        }
        graph.inputs.truncate(graph.inputs.len() - self.placeholders);
        let mut roots = Vec::new();
        for_each_root(&mut graph, |root| roots.push(*root));
        let mut count = 0;
        let kept = graph.reachable(roots);
        let mut moved = vec![0; kept.len()];
        let mut id = 0;
        graph.nodes.retain_mut(|node| {
            moved[id] = count;
            node.op = node.op.map(|operand| moved[operand]);
            count += usize::from(kept[id]);
            id += 1;
            kept[id - 1]
        });
        for_each_root(&mut graph, |root| *root = moved[*root]);
        graph.repeated.retain_mut(|node| kept[std::mem::replace(node, moved[*node])]);
        #[cfg(test)]
        graph.validate();
        graph
    }
}

fn for_each_root(graph: &mut Graph, mut visit: impl FnMut(&mut NodeId)) {
    graph.inputs.iter_mut().for_each(|input| visit(&mut input.node));
    for trap in &mut graph.traps {
        visit(&mut trap.holds);
        if let TrapKind::Overflow(_, Some(node)) = &mut trap.kind {
            visit(node);
        }
    }
    for output in graph.outputs.iter_mut().chain(graph.choices.iter_mut().map(|it| &mut it.output))
    {
        visit(&mut output.value);
        output.when.iter_mut().for_each(&mut visit);
    }
    graph.requirements.iter_mut().for_each(|requirement| visit(&mut requirement.violated));
    graph.domain.iter_mut().chain(&mut graph.truncated).for_each(visit);
}
