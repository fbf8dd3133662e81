//! Checks that a change found at one length is right at every length.
//!
//! A short graph takes much for granted: that a count is 2, or that two reads are one element. So the
//! old and the new expression are compared with each value that they read moved on its own.

use super::print::Code;
use super::terms::Terms;
use crate::eval::precise;
use crate::ir::graph::{Builder, InputKind, NodeId, Op, Output};
use crate::ir::program::{Expr, ExprKind, Function, LocalId, Stmt};
use crate::math::constant::Constant;
use std::collections::BTreeMap;

/// The relative change of the first value read; each later one moves a little further.
const STEP: f64 = 1.0 / 4096.0;
/// The operations and variables of the old expression that are followed.
const MOST_STEPS: usize = 400;

/// Whether `new`, written with `names`, equals `expr`, which is the node `old`, within `slack`. The
/// first of `points` near which both are defined decides.
pub(super) fn is_identity(
    (entry, terms): (&Function, &Terms),
    (expr, old): (&Expr, NodeId),
    (names, new): (&BTreeMap<NodeId, Code>, NodeId),
    (points, slack): (&[Vec<f64>], f64),
) -> Option<bool> {
    let mut both = Both {
        entry,
        terms,
        builder: Builder::new(terms.format),
        leaves: Vec::new(),
        places: BTreeMap::new(),
        steps: 0,
    };
    let before = both.old(expr, Some(old), true)?;
    let place =
        |text: &str| both.places.get(text).or(both.places.get(text.trim_start_matches('*')));
    let named = names.iter().map(|(&node, code)| Some((node, *place(&code.text)?)));
    let mut copies = named.collect::<Option<_>>()?;
    let after = both.copy(new, &mut copies)?;
    let Both { builder: Builder { mut graph, .. }, leaves, .. } = both;
    graph.outputs = [before, after].map(|value| Output { value, when: None }).into();

    let mut values = vec![0.0; terms.graph().nodes.len()];
    points.iter().find_map(|point| {
        terms.graph().evaluate(point, &mut values);
        [-STEP, STEP].into_iter().find_map(|step| {
            let moved = (1..).zip(&leaves).map(|(rank, &(_, node))| {
                let change = step * f64::from(rank).sqrt();
                if values[node] == 0.0 { -change } else { values[node] * (1.0 + change) }
            });
            let exact = precise::values(&graph, &moved.collect::<Vec<_>>())?;
            Some(super::paste::is_close(exact[0], exact[1], slack))
        })
    })
}

/// The two expressions, as one graph whose inputs are the values that the old one reads.
struct Both<'a> {
    entry: &'a Function,
    terms: &'a Terms,
    builder: Builder,
    /// For each input, how it is written and the node that it is.
    leaves: Vec<(String, NodeId)>,
    /// The places that the old expression itself names.
    places: BTreeMap<&'a str, NodeId>,
    steps: usize,
}

impl<'a> Both<'a> {
    /// Builds `expr`, which is `node` if that is known. A variable that never changes is looked into.
    fn old(&mut self, expr: &'a Expr, node: Option<NodeId>, is_named: bool) -> Option<NodeId> {
        self.steps = Some(self.steps + 1).filter(|&steps| steps <= MOST_STEPS)?;
        let (format, site, found) =
            (self.terms.format, &expr.site, node.map(|id| self.terms.op(id)));
        let (op, parts): (_, Vec<&Expr>) = match &expr.kind {
            ExprKind::Float(literal) => {
                return Some(self.builder.constant(literal.constant(format), format, site));
            }
            ExprKind::Int(value) => {
                return Some(self.builder.constant(Constant::exact(*value as f64), format, site));
            }
            ExprKind::Unary(op, a) => (Op::Unary(*op, 0), vec![a]),
            ExprKind::Binary(op, a, b) => (Op::Binary(*op, 0, 1), vec![a, b]),
            ExprKind::MulAdd(parts) => (Op::MulAdd(0, 1, 2), parts.iter().collect()),
            _ => {
                let value = self.read(expr, node)?;
                self.places.extend(is_named.then_some((&*site.text, value)));
                return Some(value);
            }
        };
        let same = found.filter(|found| found.map(|_| 0) == op.map(|_| 0));
        let mut operands = Vec::new();
        for (at, part) in parts.into_iter().enumerate() {
            operands.push(self.old(part, same.map(|op| op.operand_array().0[at]), is_named)?);
        }
        Some(self.builder.push(op.map(|at| operands[at]), format, site))
    }

    fn read(&mut self, expr: &'a Expr, node: Option<NodeId>) -> Option<NodeId> {
        let name = match expr.kind {
            ExprKind::Local(local) => match initialiser(&self.entry.body, local) {
                Some(value) if !self.entry.locals[local.0].mutable => {
                    return self.old(value, node, false);
                }
                _ => local.0.to_string(),
            },
            _ => expr.site.text.to_string(),
        };
        let leaf = (name, node?);
        if let Some(index) = self.leaves.iter().position(|known| *known == leaf) {
            return Some(self.builder.graph.inputs[index].node);
        }
        self.leaves.push(leaf);
        Some(self.builder.input(None, InputKind::Float, self.terms.format, &expr.site))
    }

    /// Builds `node` as it will be written; `None` if that needs an input which has no name.
    fn copy(&mut self, node: NodeId, copies: &mut BTreeMap<NodeId, NodeId>) -> Option<NodeId> {
        if let Some(&copy) = copies.get(&node) {
            return Some(copy);
        }
        let graph = self.terms.graph();
        let (op, format, site) = (graph.nodes[node].op, self.terms.format, &graph.nodes[node].site);
        for operand in op.operands() {
            self.copy(operand, copies)?;
        }
        let copy = match op {
            Op::Input(_) => return None,
            Op::Constant(index) => {
                self.builder.constant(graph.constants[index].clone(), format, site)
            }
            _ => self.builder.push(op.map(|operand| copies[&operand]), format, site),
        };
        copies.insert(node, copy);
        Some(copy)
    }
}

/// The value that a `let` inside `expr` gives `local`.
fn initialiser(expr: &Expr, local: LocalId) -> Option<&Expr> {
    fn among(statements: &[Stmt], local: LocalId) -> Option<&Expr> {
        statements.iter().find_map(|statement| match statement {
            Stmt::Let(own, value) if *own == local => value.as_ref(),
            Stmt::For { body, .. } | Stmt::Loop(body) => among(body, local),
            _ => None,
        })
    }
    let mut found = match &expr.kind {
        ExprKind::Block(_, statements, _) => among(statements, local),
        _ => None,
    };
    expr.each_child(&mut |child| found = found.or_else(|| initialiser(child, local)));
    found
}
