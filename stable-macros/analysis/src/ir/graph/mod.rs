//! The composition graph: a function at fixed lengths, as a flat vector of primitives.
//!
//! Operands come before their users. Both arms of a branch are in the graph and a
//! [`Op::Select`] picks one, so a node matters at an input only if the result reaches it through
//! the arms taken there: see [`Graph::live`].

mod builder;
mod evaluate;
mod observe;

pub use builder::Builder;
pub use evaluate::{add_repeatedly, compute};
pub use observe::{Choice, ChoiceKind, Observed, Trap, TrapKind};

use super::site::Site;
use crate::math::constant::Constant;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::Primitive;
use stable_runtime::Check;
use std::sync::Arc;

/// A position in [`Graph::nodes`].
pub type NodeId = usize;

/// What a node computes: a float, or a truth value (held as 1 or 0).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// That entry of [`Graph::inputs`].
    Input(usize),
    /// That entry of [`Graph::constants`].
    Constant(usize),
    /// A primitive of one float.
    Unary(Unary, NodeId),
    /// A primitive of two floats.
    Binary(Binary, NodeId, NodeId),
    /// `a.mul_add(b, c)`.
    MulAdd(NodeId, NodeId, NodeId),
    /// `if condition { a } else { b }`, of floats or of truth values.
    Select(NodeId, NodeId, NodeId),
    /// A comparison of floats.
    Compare(Comparison, NodeId, NodeId),
    /// `a && b`.
    And(NodeId, NodeId),
    /// `a || b`.
    Or(NodeId, NodeId),
    /// `!a`.
    Not(NodeId),
    /// `true` or `false`.
    Truth(bool),
}

impl Op {
    /// The primitive's name, as the certificate and the pictures of a graph give it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input(_) => "input",
            Self::Constant(_) | Self::Truth(_) => "constant",
            Self::Unary(op, _) => op.facts().name,
            Self::Binary(op, ..) => op.name(),
            Self::MulAdd(..) => "mul_add",
            Self::Select(..) => "if",
            Self::Compare(op, ..) => op.symbol(),
            Self::And(..) => "&&",
            Self::Or(..) => "||",
            Self::Not(_) => "!",
        }
    }

    /// The operands, in the first so many entries of the array.
    #[inline(always)]
    pub fn operand_array(self) -> ([NodeId; 3], usize) {
        match self {
            Self::Input(_) | Self::Constant(_) | Self::Truth(_) => ([0; 3], 0),
            Self::Unary(_, a) | Self::Not(a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) | Self::Compare(_, a, b) | Self::And(a, b) | Self::Or(a, b) => {
                ([a, b, 0], 2)
            }
            Self::MulAdd(a, b, c) | Self::Select(a, b, c) => ([a, b, c], 3),
        }
    }

    /// The operands.
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let (operands, count) = self.operand_array();
        operands.into_iter().take(count)
    }

    /// The same operation on other operands.
    pub fn map(self, mut new: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Input(_) | Self::Constant(_) | Self::Truth(_) => self,
            Self::Unary(op, a) => Self::Unary(op, new(a)),
            Self::Binary(op, a, b) => Self::Binary(op, new(a), new(b)),
            Self::MulAdd(a, b, c) => Self::MulAdd(new(a), new(b), new(c)),
            Self::Select(c, a, b) => Self::Select(new(c), new(a), new(b)),
            Self::Compare(op, a, b) => Self::Compare(op, new(a), new(b)),
            Self::And(a, b) => Self::And(new(a), new(b)),
            Self::Or(a, b) => Self::Or(new(a), new(b)),
            Self::Not(a) => Self::Not(new(a)),
        }
    }
}

/// One operation.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it computes.
    pub op: Op,
    /// The format that its result is rounded to.
    pub format: Format,
    /// Where it is first written.
    pub site: Site,
    /// The variable that it is first bound to, if any.
    pub name: Option<Arc<str>>,
    /// The entry of [`Graph::calls`] that it is inside, if it belongs to a callee.
    pub call: Option<usize>,
}

/// What an input is to the condition number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// A float argument: the only kind that counts in κ.
    Float,
    /// An integer or `bool` argument, held exactly as an `f64`.
    Integer,
    /// A `const` whose value cannot be seen. No error may rest on a value made up for it.
    Outside,
}

/// One scalar that the function reads.
#[derive(Clone, Debug)]
pub struct Input {
    /// Its node.
    pub node: NodeId,
    /// As the user would write it: `x`, `xs[2]`, `self.re`.
    pub name: Arc<str>,
    /// The entry of [`Graph::parameters`] that it is part of; `None` for an outside `const`.
    pub parameter: Option<usize>,
    /// What it is to the condition number.
    pub kind: InputKind,
    /// The values that its type allows, before the domain is applied.
    pub range: Interval,
    /// How many elements of a constant sequence it stands for; otherwise 1.
    pub copies: usize,
}

/// One parameter of the function.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Its name.
    pub name: Arc<str>,
    /// Whether it is a slice or array, whose inputs are its elements in order.
    pub is_sequence: bool,
    /// Its value, for an integer or `bool` that was fixed in unrolling and so has no input.
    pub fixed: Option<f64>,
}

/// One float of the result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    /// Its value.
    pub value: NodeId,
    /// When it is returned at all, for a float inside an `Option` or `Result`.
    pub when: Option<NodeId>,
}

/// A call whose callee's body is part of the graph.
#[derive(Clone, Debug)]
pub struct Call {
    /// The callee's name.
    pub callee: Arc<str>,
    /// The call.
    pub site: Site,
    /// The checks that the callee's own attribute does not deny.
    pub excused: Arc<[Check]>,
    /// Whether its operations are those of a reference, and not of the real code.
    pub is_reference: bool,
    /// The call that this one is inside.
    pub parent: Option<usize>,
}

/// A condition of a callee's domain, which its caller should meet.
#[derive(Clone, Debug)]
pub struct Requirement {
    /// The entry of [`Graph::calls`].
    pub call: usize,
    /// True when the call is reached and the condition fails.
    pub violated: NodeId,
    /// The condition as the callee states it.
    pub text: Arc<str>,
}

/// A function at fixed lengths.
#[derive(Clone, Debug)]
pub struct Graph {
    /// The format of the result, whose u measures the loss.
    pub format: Format,
    /// The operations, operands first.
    pub nodes: Vec<Node>,
    /// The constants that nodes refer to.
    pub constants: Vec<Constant>,
    /// The parameters, in order.
    pub parameters: Vec<Parameter>,
    /// The scalars read, in the order of the parameters.
    pub inputs: Vec<Input>,
    /// The floats of the result.
    pub outputs: Vec<Output>,
    /// Conditions that all hold, as Rust computes them: the domain, and that nothing panics.
    pub domain: Vec<NodeId>,
    /// True where a loop runs on past what was unrolled. There the graph says nothing, so a
    /// graph that has it can show a witness elsewhere but prove nothing.
    pub truncated: Option<NodeId>,
    /// The calls that were inlined.
    pub calls: Vec<Call>,
    /// What those callees ask of their arguments.
    pub requirements: Vec<Requirement>,
    /// The parts of the result that are not floats.
    pub choices: Vec<Choice>,
    /// How many of the first outputs stand for choices: see [`Observed`].
    pub flags: usize,
    /// The conditions of `domain` that the body brings, and that the user may not have meant.
    pub traps: Vec<Trap>,
    /// The nodes `MulAdd(count, step, start)` that Rust computes by adding `step` again and again.
    /// Only a graph for the search has any.
    pub repeated: Vec<NodeId>,
}

impl Graph {
    /// The constant that `node` is, if it is one.
    pub fn constant(&self, node: NodeId) -> Option<&Constant> {
        match self.nodes[node].op {
            Op::Constant(index) => Some(&self.constants[index]),
            _ => None,
        }
    }

    /// The value of `node`, if it is a constant that its float holds exactly.
    pub fn exact_constant(&self, node: NodeId) -> Option<f64> {
        self.constant(node).filter(|constant| constant.is_exact()).map(|constant| constant.rounded)
    }

    /// Marks `roots` and every node that they depend on, through both arms of each branch.
    pub fn reachable(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| reached[root] = true);
        for id in (0..self.nodes.len()).rev() {
            if reached[id] {
                self.nodes[id].op.operands().for_each(|operand| reached[operand] = true);
            }
        }
        reached
    }
}

/// In the name of the input that picks a variant of an enum, what comes before the list of them, as
/// in `shape.variant(Circle, Square)`.
pub const VARIANT: &str = "variant(";
