//! What a search finds.

use crate::ir::graph::{ChoiceKind, NodeId};

/// An input of the domain, confirmed in high precision.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// A value for each of the graph's inputs.
    pub inputs: Vec<f64>,
    /// The entry of the graph's outputs that is furthest from its exact value.
    pub output: usize,
    /// What differs, if that is no float. Then a truth value is 1 or −1.
    pub choice: Option<ChoiceKind>,
    /// What the function returns there.
    pub computed: f64,
    /// The exact value, to the nearest `f64`; NaN if the fault does not rest on it and it is not known.
    pub exact: f64,
    /// The loss; NaN likewise.
    pub loss: f64,
    /// The condition number κ.
    pub condition: f64,
    /// The guilty operation.
    pub node: NodeId,
    /// Whether it is no fault of this function: it is meant, does no harm, or a callee accepts it.
    pub is_benign: bool,
    /// What goes wrong in it.
    pub cause: Cause,
}

/// What goes wrong in a witness's guilty operation.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// It amplifies the rounding of its operands.
    Split(Split),
    /// Its own rounding is too large, as that of a long `powi` or of std's `acosh` near 1.
    Inaccurate,
    /// It is a comparison or a jump, and rounding puts its operand on the wrong side.
    Flip,
    /// Its result is too large for its format.
    Overflow,
    /// Its result is too small for its format.
    Underflow,
    /// It is periodic or jumps, and is not amenable at this first operand.
    Irregular(f64),
    /// It tells that a call breaks this entry of the graph's requirements.
    BadCall(usize),
    /// Rounding puts its operand on a pole, or beyond the edge of where it is defined.
    Undefined,
    /// It springs this entry of the graph's traps: an integer leaves its type.
    Wraps(usize),
}

/// The function as g ∘ h, where h computes some intermediate values and g does the rest.
#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    /// The guilty operation's operands that carry rounding. The cut runs through all its operands.
    pub operands: Vec<NodeId>,
    /// κ(h).
    pub before: f64,
    /// κ(g).
    pub after: f64,
    /// κ̃(g) κ̃(h) / κ̃(f).
    pub excess: f64,
}
