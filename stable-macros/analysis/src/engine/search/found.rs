//! What a search is asked for, and what it finds.

use crate::ir::graph::NodeId;

/// What to search for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// The largest loss accepted.
    pub max_loss: f64,
    /// How hard to look.
    pub effort: Effort,
    /// Whether to look for a split whose excess factor exceeds `max_loss`.
    pub incompatible: bool,
    /// Whether every check keeps to the ordinary magnitudes of the `overflow` check.
    pub ordinary: bool,
}

impl Goal {
    /// A full search of the whole domain, for the checks that are on by default.
    pub fn new(max_loss: f64) -> Self {
        Self { max_loss, effort: Effort::Full, incompatible: false, ordinary: false }
    }
}

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A fraction of the trials: for a proved function, or one graph of several.
    Light,
    /// All of them.
    Full,
}

/// The evidence for each check that is raised.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    /// An input at which rounding costs more than `max_loss`.
    pub unstable: Option<Witness>,
    /// An ordinary input at which overflow or underflow does.
    pub overflow: Option<Witness>,
    /// An input at which a primitive is not amenable.
    pub not_amenable: Option<NotAmenable>,
    /// An input at which a split's excess factor exceeds `max_loss`; its cause is that split.
    pub incompatible: Option<Witness>,
    /// An input at which a call leaves its callee's domain.
    pub bad_call: Option<BadCall>,
    /// Whether any input of the domain was found.
    pub inhabited: bool,
}

/// An input of the domain, confirmed in high precision.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// A value for each of the graph's inputs.
    pub inputs: Vec<f64>,
    /// The entry of the graph's outputs that is furthest from its exact value.
    pub output: usize,
    /// What the function returns there.
    pub computed: f64,
    /// The exact value, to the nearest `f64`.
    pub exact: f64,
    /// The loss.
    pub loss: f64,
    /// The condition number κ.
    pub condition: f64,
    /// The guilty operation.
    pub node: NodeId,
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

/// A primitive used where it is not amenable.
#[derive(Clone, Debug, PartialEq)]
pub struct NotAmenable {
    /// A value for each of the graph's inputs.
    pub inputs: Vec<f64>,
    /// The primitive: a periodic one, or one that jumps.
    pub node: NodeId,
    /// Its first operand there.
    pub argument: f64,
}

/// A call outside its callee's domain.
#[derive(Clone, Debug, PartialEq)]
pub struct BadCall {
    /// A value for each of the graph's inputs.
    pub inputs: Vec<f64>,
    /// The entry of the graph's requirements that fails there.
    pub requirement: usize,
}
