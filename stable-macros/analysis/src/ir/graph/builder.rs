//! Builds a graph in which equal operations are one node, since they round alike.

use super::{Graph, Input, InputKind, Node, NodeId, Op};
use crate::ir::site::Site;
use crate::math::constant::{Constant, Real};
use crate::math::format::Format;
use crate::math::interval::Interval;
use std::collections::HashMap;
use std::sync::Arc;

/// A graph under construction.
#[derive(Clone, Debug)]
pub struct Builder {
    /// The graph so far. Add nodes through the builder's methods; fill in the rest directly.
    pub graph: Graph,
    /// The call that new nodes are inside.
    pub call: Option<usize>,
    known: HashMap<(Op, Format), NodeId>,
    constants_by_bits: HashMap<u64, Vec<usize>>,
}

impl Builder {
    /// An empty graph whose result has this format.
    pub fn new(format: Format) -> Self {
        let graph = Graph {
            format,
            nodes: Vec::new(),
            constants: Vec::new(),
            parameters: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            domain: Vec::new(),
            truncated: None,
            calls: Vec::new(),
            requirements: Vec::new(),
            choices: Vec::new(),
            flags: 0,
            traps: Vec::new(),
            repeated: Vec::new(),
        };
        Self { graph, call: None, known: HashMap::new(), constants_by_bits: HashMap::new() }
    }

    /// Goes on building `graph`.
    pub fn resume(graph: Graph) -> Self {
        let known =
            graph.nodes.iter().enumerate().map(|(id, node)| ((node.op, node.format), id)).collect();
        let mut constants_by_bits: HashMap<u64, Vec<usize>> = HashMap::new();
        for (index, constant) in graph.constants.iter().enumerate() {
            constants_by_bits.entry(constant.rounded.to_bits()).or_default().push(index);
        }
        Self { graph, call: None, known, constants_by_bits }
    }

    /// The node for `op`. Branches and logic on known truth values are resolved; floats never are.
    pub fn push(&mut self, op: Op, format: Format, site: &Site) -> NodeId {
        let truth = |node: NodeId| match self.graph.nodes[node].op {
            Op::Truth(value) => Some(value),
            _ => None,
        };
        let op = match op {
            Op::Select(condition, a, b) => match truth(condition) {
                Some(value) => return if value { a } else { b },
                None if a == b => return a,
                None => op,
            },
            Op::And(a, b) | Op::Or(a, b) => {
                let absorbing = matches!(op, Op::Or(..));
                match (truth(a), truth(b)) {
                    (Some(value), _) => return if value == absorbing { a } else { b },
                    (_, Some(value)) => return if value == absorbing { b } else { a },
                    _ => op,
                }
            }
            Op::Not(a) => match self.graph.nodes[a].op {
                Op::Truth(value) => Op::Truth(!value),
                Op::Not(inner) => return inner,
                _ => op,
            },
            _ => op,
        };
        let (nodes, call) = (&mut self.graph.nodes, self.call);
        *self.known.entry((op, format)).or_insert_with(|| {
            nodes.push(Node { op, format, site: site.clone(), name: None, call });
            nodes.len() - 1
        })
    }

    /// The node for `constant`.
    pub fn constant(&mut self, constant: Constant, format: Format, site: &Site) -> NodeId {
        let constants = &mut self.graph.constants;
        let alike = self.constants_by_bits.entry(constant.rounded.to_bits()).or_default();
        let same =
            |old: &Constant| old.real == constant.real || (old.is_exact() && constant.is_exact());
        let index =
            alike.iter().copied().find(|&index| same(&constants[index])).unwrap_or_else(|| {
                alike.push(constants.len());
                constants.push(constant);
                constants.len() - 1
            });
        self.push(Op::Constant(index), format, site)
    }

    /// The node for the real number `real`, rounded to `format`.
    pub fn real(&mut self, real: Real, format: Format, site: &Site) -> NodeId {
        self.constant(Constant::new(real, format), format, site)
    }

    /// A new input that may take any finite value of `format`. Its name is the site's text.
    pub fn input(
        &mut self,
        parameter: Option<usize>,
        kind: InputKind,
        format: Format,
        site: &Site,
    ) -> NodeId {
        let node = self.push(Op::Input(self.graph.inputs.len()), format, site);
        let range = Interval::new(-format.largest(), format.largest());
        self.graph.inputs.push(Input {
            node,
            name: Arc::clone(&site.text),
            parameter,
            kind,
            range,
            copies: 1,
        });
        node
    }
}
