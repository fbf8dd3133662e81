//! What a caller can see besides floats: a panic, a `None`, a `bool`, an integer.

use super::{Builder, Graph, NodeId, Op, Output};
use crate::ir::program::IntType;
use crate::ir::site::Site;
use crate::math::constant::Real;
use std::ops::Range;

/// A part of the result that is not a float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    /// A truth value, or an integer.
    pub output: Output,
    /// What it decides.
    pub kind: ChoiceKind,
}

/// What a [`Choice`] decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChoiceKind {
    /// That nothing panics.
    Returns,
    /// That an `Option` is `Some`, or a `Result` is `Ok`.
    Succeeds,
    /// A `bool`, or a variant of an enum.
    Truth,
    /// An integer, or a length.
    Integer,
    /// An `Ordering`, as −1, 0 or 1.
    Order,
}

/// A place where the body panics, or an integer wraps, unless a condition holds.
#[derive(Clone, Debug)]
pub struct Trap {
    /// True unless the place is reached and the condition fails.
    pub holds: NodeId,
    /// The entries of [`Graph::domain`] that say so.
    pub entries: Range<usize>,
    /// What goes wrong.
    pub kind: TrapKind,
    /// The assertion or the operation.
    pub site: Site,
    /// The entry of [`Graph::calls`] that it is inside, if it belongs to a callee.
    pub call: Option<usize>,
}

/// The kinds of [`Trap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrapKind {
    /// A panic that floats decide.
    Panic,
    /// An integer leaves this type. It has a node, unless it is a constant of the graph.
    Overflow(IntType, Option<NodeId>),
}

/// A graph whose outputs are all that a caller can see, so that one measure covers them all.
pub struct Observed {
    /// It has the nodes of the original, and no panic narrows its domain. Its first outputs are
    /// the choices, with 1 and −1 for true and false. A float that is not returned counts as 0.
    pub graph: Graph,
    /// What each of those first outputs decides.
    pub kinds: Vec<ChoiceKind>,
}

impl Graph {
    /// The same graph, with the inputs that spring one of these traps put back into its domain.
    pub fn ignoring(&self, is_ignored: impl Fn(&Trap) -> bool) -> Self {
        let mut is_kept = vec![true; self.domain.len()];
        for trap in self.traps.iter().filter(|trap| is_ignored(trap)) {
            is_kept[trap.entries.clone()].fill(false);
        }
        let kept = self.domain.iter().zip(is_kept).filter(|entry| entry.1);
        Self { domain: kept.map(|entry| *entry.0).collect(), traps: Vec::new(), ..self.clone() }
    }

    /// All that a caller can see.
    pub fn observed(&self) -> Observed {
        let is_panic = |trap: &Trap| trap.kind == TrapKind::Panic;
        let panics = self.traps.iter().filter(|trap| is_panic(trap)).map(|trap| Choice {
            output: Output { value: trap.holds, when: None },
            kind: ChoiceKind::Returns,
        });
        let choices: Vec<Choice> = panics.chain(self.choices.iter().copied()).collect();
        let kinds = choices.iter().map(|choice| choice.kind).collect();
        if choices.is_empty() && self.outputs.iter().all(|output| output.when.is_none()) {
            return Observed { graph: self.clone(), kinds };
        }
        let flags = choices.len();
        let mut builder = Builder::resume(self.ignoring(is_panic));
        let choices = choices
            .iter()
            .map(|it| (it.output, !matches!(it.kind, ChoiceKind::Integer | ChoiceKind::Order)));
        let mut outputs = Vec::new();
        for (Output { mut value, when }, is_truth) in
            choices.chain(self.outputs.iter().map(|it| (*it, false)))
        {
            let (format, site) = (self.nodes[value].format, &self.nodes[value].site);
            let [yes, no, absent] =
                [1.0, -1.0, 0.0].map(|sign| builder.real(Real::Float(sign), format, site));
            if is_truth {
                value = builder.push(Op::Select(value, yes, no), format, site);
            }
            let value = when
                .map_or(value, |when| builder.push(Op::Select(when, value, absent), format, site));
            outputs.push(Output { value, when: None });
        }
        Observed { graph: Self { outputs, flags, ..builder.graph }, kinds }
    }
}
