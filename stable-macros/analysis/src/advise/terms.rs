//! A graph that grows: every form of the function that has been tried, with its parts shared.

use super::rational::Rational;
use crate::eval::ranges::{Computed, backward, forward};
use crate::ir::graph::{Builder, ChoiceKind, Graph, InputKind, NodeId, Op};
use crate::ir::site::Site;
use crate::math::constant::{Named, Real};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use std::collections::{HashMap, HashSet};

/// What making or finding a node costs, in the units of [`Terms::work`].
const NODE_WORK: usize = 3;

/// What a form of the function gives anew: the floats of the result, then its [`decisions`].
pub(super) fn roots(graph: &Graph) -> Vec<NodeId> {
    graph.outputs.iter().map(|output| output.value).chain(decisions(graph)).collect()
}

/// The truth values that a caller sees: when each float is returned, then each `bool` or variant.
pub(super) fn decisions(graph: &Graph) -> impl Iterator<Item = NodeId> {
    let truths = graph.choices.iter().filter(|choice| choice.kind != ChoiceKind::Integer);
    graph.outputs.iter().filter_map(|output| output.when).chain(truths.map(|it| it.output.value))
}

/// Nodes, each with what is known of its real value.
pub(super) struct Terms {
    builder: Builder,
    /// The format of new nodes. Those of another format are never looked into.
    pub format: Format,
    /// The effort spent so far. A unit takes roughly a microsecond without optimisation.
    pub work: usize,
    site: Site,
    /// Each node's exact values, wherever the function is defined.
    ranges: Vec<Interval>,
    sizes: Vec<usize>,
    varying: Vec<bool>,
    numbers: Vec<Option<Rational>>,
    literals: HashMap<Rational, NodeId>,
    sealed: HashSet<NodeId>,
    /// For each node, the last walk that reached it.
    visits: Vec<usize>,
    walks: usize,
}

impl Terms {
    /// Starts from `graph`, whose nodes keep their ids.
    pub fn new(graph: &Graph, format: Format, site: &Site) -> Self {
        let mut builder = Builder::resume(graph.clone());
        if let Some(domain) = Computed::on_domain(graph) {
            builder
                .graph
                .inputs
                .iter_mut()
                .for_each(|input| input.range = domain.ranges[input.node]);
        }
        let mut this = Self {
            builder,
            format,
            work: 0,
            site: site.clone(),
            ranges: Vec::new(),
            sizes: Vec::new(),
            varying: Vec::new(),
            numbers: Vec::new(),
            literals: HashMap::new(),
            sealed: HashSet::new(),
            visits: Vec::new(),
            walks: 0,
        };
        this.describe_new_nodes();
        let returned = graph.outputs.iter().filter(|output| output.when.is_none());
        let returned: Vec<NodeId> = returned.map(|output| output.value).collect();
        // What is always evaluated is defined: `x.sqrt()` says that x is not negative.
        for &id in this.walk(&returned, false).iter().rev() {
            backward(this.op(id), this.ranges[id], &mut this.ranges);
        }
        (0..graph.nodes.len())
            .for_each(|id| this.ranges[id] = this.ranges[id].meet(this.enclose(id)));
        this
    }

    pub fn graph(&self) -> &Graph {
        &self.builder.graph
    }

    #[inline(always)]
    pub fn op(&self, node: NodeId) -> Op {
        self.builder.graph.nodes[node].op
    }

    pub fn range(&self, node: NodeId) -> Interval {
        self.ranges[node]
    }

    /// The operations in `node` written out in full.
    pub fn size(&self, node: NodeId) -> usize {
        self.sizes[node]
    }

    /// Whether `node` depends on an input.
    pub fn varies(&self, node: NodeId) -> bool {
        self.varying[node]
    }

    /// The value of `node`, if it is arithmetic on literals.
    pub fn value(&self, node: NodeId) -> Option<Rational> {
        self.numbers[node]
    }

    /// Keeps the algebra out of `node`, a part of a series: cancelling its terms against others
    /// would bring out what it leaves out.
    pub fn seal(&mut self, node: NodeId) -> NodeId {
        self.sealed.insert(node);
        node
    }

    pub fn is_sealed(&self, node: NodeId) -> bool {
        !self.sealed.is_empty() && self.size(node) > 1 && self.sealed.contains(&node)
    }

    /// The named constant that `node` is.
    pub fn named(&self, node: NodeId) -> Option<Named> {
        match self.graph().constant(node)?.real {
            Real::Named(named) => Some(named),
            _ => None,
        }
    }

    /// The node for `op` as it stands.
    pub fn push(&mut self, op: Op) -> NodeId {
        self.push_in(op, self.format)
    }

    pub fn push_in(&mut self, op: Op, format: Format) -> NodeId {
        let node = self.builder.push(op, format, &self.site);
        self.work += NODE_WORK;
        self.describe_new_nodes();
        node
    }

    pub fn compare(&mut self, op: Comparison, a: NodeId, b: NodeId) -> NodeId {
        self.push(Op::Compare(op, a, b))
    }

    /// A new unknown that lies in `range`.
    pub fn unknown(&mut self, range: Interval) -> NodeId {
        let node = self.builder.input(None, InputKind::Float, self.format, &self.site);
        self.describe_new_nodes();
        self.ranges[node] = range;
        node
    }

    pub fn real(&mut self, real: Real) -> NodeId {
        self.real_in(real, self.format)
    }

    pub fn real_in(&mut self, real: Real, format: Format) -> NodeId {
        let node = self.builder.real(real, format, &self.site);
        self.work += 20 * NODE_WORK;
        self.describe_new_nodes();
        node
    }

    /// A literal, or else a quotient of two.
    pub fn number(&mut self, value: Rational) -> NodeId {
        if let Some(&node) = self.literals.get(&value) {
            return node;
        }
        let node = if value.is_negative() {
            let size = self.number(value.abs());
            self.push(Op::Unary(Unary::Neg, size))
        } else if let Some(literal) = value.literal() {
            self.real(Real::Decimal(literal.into()))
        } else {
            let (top, bottom) = (self.integer(value.numerator), self.integer(value.denominator));
            self.push(Op::Binary(Binary::Div, top, bottom))
        };
        self.literals.insert(value, node);
        node
    }

    pub fn integer(&mut self, value: i128) -> NodeId {
        self.number(Rational::integer(value))
    }

    /// `roots` and what they depend on, operands first; with `enters_arms`, through branches too.
    pub fn walk(&mut self, roots: &[NodeId], enters_arms: bool) -> Vec<NodeId> {
        self.walks += 1;
        let (mut pending, mut reached) = (roots.to_vec(), Vec::with_capacity(32));
        while let Some(id) = pending.pop() {
            if self.visits[id] == self.walks {
                continue;
            }
            self.visits[id] = self.walks;
            reached.push(id);
            let op = self.op(id);
            let (operands, count) = op.operand_array();
            let is_lazy = matches!(op, Op::Select(..) | Op::And(..) | Op::Or(..));
            pending.extend_from_slice(&operands[..if is_lazy && !enters_arms { 1 } else { count }]);
        }
        reached.sort_unstable();
        self.work += reached.len();
        reached
    }

    /// `roots`, whose walk is `order`, with the first of each of `changes` replaced by the second.
    pub fn substitute(
        &mut self,
        roots: &[NodeId],
        order: &[NodeId],
        changes: &[(NodeId, NodeId)],
    ) -> Vec<NodeId> {
        let mut changed = changes.to_vec();
        let find = |changed: &[(NodeId, NodeId)], id: NodeId| {
            let mut position = 0;
            while position < changed.len() && changed[position].0 != id {
                position += 1;
            }
            changed.get(position).map_or(id, |change| change.1)
        };
        let first = changes.iter().map(|change| change.0).min().unwrap_or(NodeId::MAX);
        for &id in &order[order.partition_point(|&id| id <= first)..] {
            let (old, format) = (self.op(id), self.graph().nodes[id].format);
            let op = old.map(|operand| find(&changed, operand));
            self.work += 1 + changed.len() / 16;
            if op != old && find(changes, id) == id {
                // The user's way of writing stays, unless the change lets it shrink.
                let plain = self.push_in(op, format);
                let simple = if format == self.format { self.simplified(op) } else { plain };
                let is_better = self.size(simple) < self.size(plain) || matches!(op, Op::Unary(..));
                changed.push((id, if is_better { simple } else { plain }));
            }
        }
        roots.iter().map(|&root| find(&changed, root)).collect()
    }

    /// The function that has the domain of `original` and has `values` for its [`roots`].
    pub fn extract(&mut self, original: &Graph, values: &[NodeId]) -> Graph {
        let mut graph = original.clone();
        graph.constants.clone_from(&self.graph().constants);
        let order = self.walk(values, true);
        let new = &order[order.partition_point(|&id| id < original.nodes.len())..];
        let moved = |id: NodeId| new.binary_search(&id).map_or(id, |at| original.nodes.len() + at);
        for &id in new {
            let node = &self.graph().nodes[id];
            graph.nodes.push(crate::ir::graph::Node { op: node.op.map(moved), ..node.clone() });
        }
        let (values, conditions) = values.split_at(graph.outputs.len());
        let mut conditions = conditions.iter().map(|&id| moved(id));
        for (output, &value) in graph.outputs.iter_mut().zip(values) {
            (output.value, output.when) =
                (moved(value), output.when.and_then(|_| conditions.next()));
        }
        graph
    }

    fn describe_new_nodes(&mut self) {
        for id in self.sizes.len()..self.graph().nodes.len() {
            let op = self.op(id);
            let own = usize::from(!matches!(op, Op::Input(_) | Op::Constant(_)));
            self.sizes
                .push(op.operands().fold(own, |size, part| size.saturating_add(self.sizes[part])));
            self.varying
                .push(matches!(op, Op::Input(_)) || op.operands().any(|part| self.varying[part]));
            self.ranges.push(self.enclose(id));
            self.numbers.push(self.fold(op));
            self.visits.push(0);
            self.work += NODE_WORK;
        }
    }

    /// The range of `id` as its operands give it, before the function being defined narrows it.
    pub fn enclose(&self, id: NodeId) -> Interval {
        match self.op(id) {
            Op::Input(index) => self.graph().inputs[index].range,
            Op::Constant(index) => {
                let constant = &self.graph().constants[index];
                let residual =
                    if constant.is_exact() { 0.0 } else { 2.0 * constant.residual.abs() };
                Interval::point(constant.rounded) + Interval::symmetric(residual)
            }
            op => forward(op, &self.ranges),
        }
    }

    /// The value of `op`, if it is arithmetic on literals.
    pub(super) fn fold(&self, op: Op) -> Option<Rational> {
        match op {
            Op::Constant(index) => match &self.graph().constants[index].real {
                Real::Decimal(digits) => Rational::parse(digits),
                Real::Float(value) => Rational::of_float(*value),
                Real::Named(_) => None,
            },
            Op::Unary(Unary::Neg, a) => Some(self.numbers[a]?.negated()),
            Op::Binary(op, a, b) => {
                let (a, b) = (self.numbers[a]?, self.numbers[b]?);
                match op {
                    Binary::Add => a.plus(b),
                    Binary::Sub => a.plus(b.negated()),
                    Binary::Mul => a.times(b),
                    Binary::Div => a.over(b),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
