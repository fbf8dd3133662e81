//! Gathers the equations that one result's θ must meet.

use super::contraction::Orbits;
use super::form::{Form, Unknown};
use super::lemmas::Lemmas;
use super::solve::{Solution, solve};
use super::{Stuck, TOO_LARGE};
use crate::engine::unroll::{Growth, Nodes, Tag, Term};
use crate::ir::graph::NodeId;
use crate::math::format::Format;
use crate::math::interval::{Interval, div_up, mul_up};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A primitive that magnifies errors no more than this may as well pass them on.
pub(super) const MODEST_GAIN: f64 = 4.0;

/// What all attempts at a proof share.
pub(super) struct Setting<'a> {
    pub nodes: &'a Nodes,
    pub lemmas: &'a Lemmas,
    pub orbits: &'a Orbits,
    /// What each node can compute.
    pub ranges: Vec<Interval>,
    /// η: the proof assumes that no |θ| exceeds it.
    pub slack: f64,
    /// The format whose u is the unit.
    pub format: Format,
}

/// The choices that a proof makes. Each is sound; they differ in what they can solve.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    /// A primitive with at most this gain gives its θ at once, rather than an equation.
    pub gain: f64,
    /// Whether nested sums are multiplied out, so that like terms can be collected.
    pub expands: bool,
}

impl Strategy {
    pub const ALL: [Self; 5] = [
        Self { gain: MODEST_GAIN, expands: false },
        Self { gain: 0.0, expands: false },
        Self { gain: MODEST_GAIN, expands: true },
        Self { gain: f64::MAX, expands: false },
        Self { gain: 0.0, expands: true },
    ];
}

/// `form` = 0, at each value of `indices`.
#[derive(Clone)]
pub(super) struct Equation {
    pub form: Form,
    pub indices: Vec<NodeId>,
}

/// What determines an open θ: either all of `equations`, or `forward`.
pub(super) struct Demand {
    pub node: NodeId,
    pub open: Unknown,
    pub equations: Vec<Equation>,
    /// The open θ itself, and how much it magnifies the operands' errors.
    pub forward: Option<(Form, f64)>,
}

/// Why a rule gave no form.
pub(super) enum Halt {
    /// It needs this node's first.
    Needs(NodeId),
    Stuck(Stuck),
}

pub(super) type Halting<T> = Result<T, Halt>;

pub(super) struct Attempt<'a> {
    pub setting: &'a Setting<'a>,
    pub nodes: &'a Nodes,
    pub strategy: Strategy,
    forms: BTreeMap<NodeId, Rc<Form>>,
    pub demands: Vec<Demand>,
    /// The forms besides the nodes' own that must stay within η.
    pub margins: Vec<Form>,
    /// Bounds that must stay within these limits.
    pub limits: Vec<(Growth, f64)>,
    /// The variables, by their current values, that have no θ in any turn, and the node that demands it.
    pub pinned: BTreeMap<NodeId, NodeId>,
}

impl<'a> Attempt<'a> {
    pub fn run(
        setting: &'a Setting,
        strategy: Strategy,
        result: NodeId,
        budget: &mut usize,
    ) -> Result<Solution, Stuck> {
        let nodes = setting.nodes;
        let mut this = Self {
            setting,
            nodes,
            strategy,
            forms: BTreeMap::new(),
            demands: Vec::new(),
            margins: Vec::new(),
            limits: Vec::new(),
            pinned: BTreeMap::new(),
        };
        let mut pending = vec![result];
        while let Some(&node) = pending.last() {
            let demands = this.demands.len();
            let cost = match this.rule(node) {
                Ok(form) => {
                    let cost = 1 + form.unknowns().count();
                    this.forms.insert(node, Rc::new(form));
                    pending.pop();
                    cost
                }
                Err(Halt::Needs(operand)) => {
                    this.demands.truncate(demands);
                    pending.push(operand);
                    1
                }
                Err(Halt::Stuck(stuck)) => return Err(stuck),
            };
            *budget =
                budget.checked_sub(cost).ok_or_else(|| Stuck::at(nodes, result, TOO_LARGE))?;
        }
        let mut solution = solve(nodes, &this.demands, result, &this.forms[&result], budget)?;
        let forms = this.forms.values().map(|form| &**form).chain(&this.margins);
        let largest =
            forms.fold(Growth::default(), |all, form| all.max(&solution.bound(nodes, form)));
        solution.limits = this.limits;
        solution.limits.push((largest, setting.slack / setting.format.roundoff()));
        Ok(solution)
    }

    pub fn form(&self, node: NodeId) -> Halting<Rc<Form>> {
        self.forms.get(&node).cloned().ok_or(Halt::Needs(node))
    }

    pub fn stuck<T>(&self, node: NodeId, reason: &str) -> Halting<T> {
        Err(Halt::Stuck(Stuck::at(self.nodes, node, reason)))
    }

    pub fn range(&self, node: NodeId) -> Interval {
        self.setting.ranges[node]
    }

    /// Holds the computed value of `node`, its exact value at x′, and all between them.
    pub fn wide(&self, node: NodeId) -> Interval {
        widen(self.range(node), self.setting.slack)
    }

    /// |ln(1 + δ)| in units of the result's u, where |δ| is so many units of the u of `node`.
    pub fn units(&self, units: f64, node: NodeId) -> Growth {
        let size = mul_up(units, self.nodes.format(node).roundoff());
        let rest = (Interval::ONE - Interval::point(size)).lo;
        Growth::constant(if rest > 0.0 {
            div_up(size, rest) / self.setting.format.roundoff()
        } else {
            f64::MAX
        })
    }

    /// `form` = 0 at each instance of `node`, and at each value of `indices`.
    pub fn equation(&self, form: Form, node: NodeId, indices: &[NodeId]) -> Equation {
        let all = self.nodes.free(node).iter().chain(indices).copied();
        Equation { form, indices: all.filter(|&index| varies(self.nodes, index)).collect() }
    }

    /// The θ that `demand` determines.
    pub fn theta(&mut self, demand: Demand) -> Form {
        match demand.forward {
            Some((form, gain)) if gain <= self.strategy.gain => form,
            _ => {
                let form = Form::of(demand.open);
                self.demands.push(demand);
                form
            }
        }
    }

    /// A mean of the instances of `form` over `indices`.
    pub fn mean(&self, form: Form, indices: &[NodeId]) -> Form {
        form.averaged(|unknown| self.depends(unknown, indices))
    }

    pub fn depends(&self, unknown: Unknown, indices: &[NodeId]) -> bool {
        match unknown {
            Unknown::Input(node) | Unknown::Open(node, _) => {
                indices.iter().any(|&index| self.nodes.mentions(node, index))
            }
            Unknown::Whole(_) => true,
        }
    }
}

/// `range` times e^θ for each |θ| ≤ `slack`, as e^η − 1 ≤ η / (1 − η).
pub(super) fn widen(range: Interval, slack: f64) -> Interval {
    range.widened(div_up(slack, (1.0 - slack).next_down()))
}

/// Whether `index` takes more than one value in the proof of one result.
pub(super) fn varies(nodes: &Nodes, index: NodeId) -> bool {
    !matches!(nodes.term_at(index).as_deref(), Some(Term::Index { tag: Tag::Result(_), .. }))
}
