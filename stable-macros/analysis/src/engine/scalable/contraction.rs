//! An iteration x ← g(x) of one number, which is followed on cells of its parameters' ranges until it
//! enters an interval that g maps into itself and contracts.

use super::system::System;
use crate::engine::absolute::step::{is_singular, real_step};
use crate::engine::unroll::{Nodes, Unsolved};
use crate::eval::Metric;
use crate::ir::graph::{NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Amenability, Primitive};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The directions in which a value is differentiated: ln x, the roundings, and each ln parameter.
const DIRECTIONS: usize = 7;
const ROUNDINGS: usize = 1;
const FIRST_PARAMETER: usize = 2;
/// The operations evaluated for one iteration, and the turns followed on one cell.
const BUDGET: usize = 60_000;
const MAX_TURNS: usize = 150;
/// A parameter's range is not split once its ends have this ratio.
const NARROWEST: f64 = 1.02;

/// What holds of the variable after every turn: |θ| ≤ `error` + Σ gain · |θ of the parameter|, in
/// units of u, while no parameter's θ exceeds `margin`.
pub(super) struct Orbit {
    pub range: Interval,
    pub error: f64,
    pub gains: Vec<(NodeId, f64)>,
    pub margin: f64,
}

/// The iterations that were tried, by their current values.
pub(super) struct Orbits {
    format: Format,
    metric: Metric,
    tried: RefCell<BTreeMap<NodeId, Option<Rc<Orbit>>>>,
}

impl Orbits {
    pub fn new(format: Format, metric: Metric) -> Self {
        Self { format, metric, tried: RefCell::default() }
    }

    /// The orbit that `node` is on, if that is an iteration which hardly magnifies errors.
    pub fn of(&self, nodes: &Nodes, node: NodeId, ranges: &[Interval]) -> Option<Rc<Orbit>> {
        let variable = nodes.unsolved(node)?;
        let follow = || self.follow(nodes, variable, ranges).map(Rc::new);
        self.tried.borrow_mut().entry(variable.current).or_insert_with(follow).clone()
    }

    fn follow(&self, nodes: &Nodes, variable: &Unsolved, ranges: &[Interval]) -> Option<Orbit> {
        let (graph, u) = (&nodes.builder.graph, self.format.roundoff());
        let system =
            System::of(nodes, variable.current).filter(|it| !it.inner.contains(&variable.start))?;
        let parts = |node| {
            (node == variable.current || is_smooth(nodes, node))
                .then(|| nodes.op(node).operands().collect())
        };
        let is_parameter = |node| graph.exact_constant(node).is_none();
        let (mut steps, parameters) =
            system.parameters(&[variable.start, variable.next], parts, is_parameter)?;
        steps.retain(|&node| node != variable.current);
        let (turn, fixed) = steps.into_iter().partition(|node| system.inner.contains(node));
        let directions =
            Some(FIRST_PARAMETER + parameters.len()).filter(|&count| count <= DIRECTIONS)?;
        let exact =
            |node| Jet::constant(graph.exact_constant(node).map_or(Interval::ALL, Interval::point));
        let mut follower = Follower {
            nodes,
            variable,
            fixed,
            turn,
            directions,
            limit: self.metric.max_loss * u,
            jets: (0..nodes.count()).map(exact).collect(),
            radii: [1.0; DIRECTIONS],
            spent: 0,
        };
        let (mut range, mut gains, margin) = (Interval::EMPTY, [0.0; DIRECTIONS], u.sqrt());
        let mut cells = vec![parameters.iter().map(|&node| ranges[node]).collect::<Vec<_>>()];
        while let Some(cell) = cells.pop() {
            for (at, (&node, &range)) in parameters.iter().zip(&cell).enumerate() {
                follower.set(node, super::equations::widen(range, margin), FIRST_PARAMETER + at);
            }
            if follower.run(&mut range, &mut gains).is_some() {
                continue;
            }
            // One that changes from turn to turn may move between cells.
            let is_fixed = |at: &usize| {
                !nodes.mentions(parameters[*at], variable.loops[variable.loops.len() - 1])
            };
            let ratio = |at: usize| cell[at].magnitude() / cell[at].least_magnitude();
            let wide = (0..cell.len())
                .filter(is_fixed)
                .filter(|&at| ratio(at) > NARROWEST && ratio(at).is_finite());
            let at = wide
                .max_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
                .filter(|_| follower.spent < BUDGET)?;
            let (Interval { lo, hi }, middle) = (cell[at], centre(cell[at]));
            for half in [Interval::new(lo, middle), Interval::new(middle, hi)] {
                cells.push([&cell[..at], &[half], &cell[at + 1..]].concat());
            }
        }
        let by_parameter = parameters.into_iter().zip(gains[FIRST_PARAMETER..].iter().copied());
        Some(Orbit { range, error: gains[ROUNDINGS] / u, gains: by_parameter.collect(), margin })
    }
}

/// Whether `node` is an operation on floats that has no jump.
fn is_smooth(nodes: &Nodes, node: NodeId) -> bool {
    use Binary::{Add, Div, Hypot, Max, Min, Mul, Powi, Sub};
    match nodes.op(node) {
        Op::Unary(Unary::Convert, operand) => nodes.range(operand).is_none(),
        Op::Unary(op, _) => op != Unary::Signum && op.facts().amenability != Amenability::Jumps,
        Op::Binary(Powi, _, exponent) => nodes.builder.graph.exact_constant(exponent).is_some(),
        op => {
            matches!(op, Op::Binary(Add | Sub | Mul | Div | Min | Max | Hypot, ..) | Op::MulAdd(..))
        }
    }
}

/// The geometric mean of the ends of a range of one sign.
fn centre(range: Interval) -> f64 {
    (range.lo.abs().sqrt() * range.hi.abs().sqrt()).copysign(range.lo).max(range.lo).min(range.hi)
}

/// A value v on a cell, for every rounding.
#[derive(Clone, Copy)]
struct Jet {
    range: Interval,
    /// Its value at the centre of the cell, with no rounding.
    centre: Interval,
    /// The derivatives of v and of ln |v|. The first stay bounded at a zero, and the second are
    /// sharp on a wide cell.
    absolute: [Interval; DIRECTIONS],
    relative: [Interval; DIRECTIONS],
}

impl Jet {
    fn constant(range: Interval) -> Self {
        let none = [Interval::ZERO; DIRECTIONS];
        Self { range, centre: range, absolute: none, relative: none }
    }
}

struct Follower<'a> {
    nodes: &'a Nodes,
    variable: &'a Unsolved,
    /// The operations that do not depend on x, and those that do.
    fixed: Vec<NodeId>,
    turn: Vec<NodeId>,
    directions: usize,
    /// The largest error that is of use.
    limit: f64,
    jets: Vec<Jet>,
    /// How far the cell reaches from its centre in each direction.
    radii: [f64; DIRECTIONS],
    spent: usize,
}

impl Follower<'_> {
    /// Makes `node` the coordinate in `direction`. A range with a zero has no centre, and stands for one.
    fn set(&mut self, node: NodeId, range: Interval, direction: usize) {
        let mut jet = Jet::constant(range);
        (jet.absolute[direction], jet.relative[direction]) = (range, Interval::ONE);
        self.radii[direction] = 0.0;
        if range.is_bounded() && !range.contains(0.0) {
            jet.centre = Interval::point(centre(range));
            self.radii[direction] = Unary::Ln.range(range / jet.centre).magnitude();
        }
        self.jets[node] = jet;
    }

    /// Follows one cell. If that succeeds, widens `range` and `gains` to hold for it.
    fn run(&mut self, range: &mut Interval, gains: &mut [f64; DIRECTIONS]) -> Option<()> {
        let Unsolved { start, current, next, loops } = self.variable;
        let turns = self.nodes.range(self.nodes.count_of(*loops.last()?))?.hi;
        (0..self.fixed.len()).try_for_each(|at| self.evaluate(self.fixed[at]))?;
        let (mut x, mut now) =
            (self.jets[*start].range, self.jets[*start].relative.map(Interval::magnitude));
        let (mut hull, mut most, mut is_settled) = (*range, *gains, false);
        for turn in 0..MAX_TURNS {
            hull = hull.hull(x);
            (0..DIRECTIONS).for_each(|at| most[at] = most[at].max(now[at]));
            if most[ROUNDINGS] > self.limit || most.contains(&f64::INFINITY) {
                break;
            } else if is_settled || turn as f64 >= turns {
                (*range, *gains) = (hull, most);
                return Some(());
            }
            self.set(*current, x, 0);
            (0..self.turn.len()).try_for_each(|at| self.evaluate(self.turn[at]))?;
            let (image, added) =
                (self.jets[*next].range, self.jets[*next].relative.map(Interval::magnitude));
            let (slope, room) = (added[0], -add_up(added[0], -1.0));
            is_settled = room > 0.0 && image.is_within(x);
            for at in ROUNDINGS..self.directions {
                // From here on |θ| cannot rise above the fixed point of θ ← slope · θ + added.
                now[at] = if is_settled {
                    div_up(added[at], room)
                } else {
                    add_up(mul_up(slope, now[at]), added[at])
                };
            }
            // A little room lets an interval that has nearly settled hold its image.
            let is_near = room > 0.0 && !is_settled && !image.meet(x).is_empty();
            x = image
                + Interval::symmetric(if is_near { (image.hi - image.lo) / 16.0 } else { 0.0 });
        }
        None
    }

    fn evaluate(&mut self, node: NodeId) -> Option<()> {
        self.spent += 1;
        let (op, format, jets) = (self.nodes.op(node), self.nodes.format(node), &self.jets[..]);
        let (ids, count) = op.operand_array();
        let (a, b, c) = (&jets[ids[0]], &jets[ids[usize::from(count > 1)]], &jets[ids[count - 1]]);
        let rounding = self.nodes.builder.graph.rounding(node, |operand| jets[operand].range);
        let (real, slopes) = real_step(op, a.range, b.range, c.range);
        let delta = rounding.result * format.roundoff();
        let is_regular = real.is_bounded()
            && !real.is_empty()
            && !is_singular(op, a.range, b.range, real, format);
        if !is_regular || rounding.argument > 0.0 || delta > 0.5 {
            return None;
        }
        let mut jet = Jet::constant(real);
        jet.centre = real_step(op, a.centre, b.centre, c.centre).0;
        let weights = weights(op, a.range, b.range, real);
        let (mut shift, mut growth) = (Interval::ZERO, Interval::ZERO);
        for at in 0..self.directions {
            let (x, y) = (a.relative[at], b.relative[at]);
            jet.absolute[at] = slopes[0] * a.absolute[at]
                + slopes[1] * b.absolute[at]
                + slopes[2] * c.absolute[at];
            jet.relative[at] = match (op, weights) {
                // The weights of a sum add up to 1.
                (Op::Binary(Binary::Add | Binary::Sub, ..), Some([p, q])) => {
                    (p * x + q * y).meet(y + p * (x - y))
                }
                (_, Some([p, q])) => p * x + q * y,
                _ => Interval::ALL,
            };
            let radius = Interval::symmetric(self.radii[at]);
            (shift, growth) =
                (shift + jet.absolute[at] * radius, growth + jet.relative[at] * radius);
        }
        // The mean value theorem, for v and for ln |v|.
        let mut real = real.meet(jet.centre + shift);
        if growth.is_bounded() {
            real = real.meet(jet.centre * Unary::Exp.range(growth));
        }
        // Rounding multiplies v by e^δ, with |δ| ≤ `theta`.
        let (theta, factor) = (div_up(delta, -add_up(delta, -1.0)), Interval::ONE.widened(delta));
        jet.range = real * factor;
        jet.centre = Some(jet.centre.meet(real)).filter(|centre| !centre.is_empty())?;
        for at in 0..self.directions {
            if !real.contains(0.0) {
                jet.relative[at] = jet.relative[at].meet(jet.absolute[at] / real);
            }
            if jet.relative[at].is_bounded() {
                jet.absolute[at] = jet.absolute[at].meet(jet.relative[at] * real);
            }
            jet.absolute[at] = jet.absolute[at] * factor;
        }
        jet.absolute[ROUNDINGS] = jet.absolute[ROUNDINGS] + jet.range * Interval::symmetric(theta);
        jet.relative[ROUNDINGS] = jet.relative[ROUNDINGS] + Interval::symmetric(theta);
        self.jets[node] = jet;
        Some(())
    }
}

/// The relative derivatives of `op` in its two operands, if they are known to be bounded and not zero
/// throughout.
fn weights(op: Op, a: Interval, b: Interval, real: Interval) -> Option<[Interval; 2]> {
    let one = Interval::ONE;
    let weights = match op {
        Op::Binary(Binary::Mul, ..) => [one, one],
        Op::Binary(Binary::Div, ..) => [one, -one],
        Op::Binary(Binary::Powi, ..) => [b, Interval::ZERO],
        Op::Unary(op, _) => [op.relative(a).value(), Interval::ZERO],
        Op::Binary(op @ (Binary::Add | Binary::Sub), ..) => {
            let b = if op == Binary::Sub { -b } else { b };
            let first = match super::ranges::sign(a.hull(b)) {
                _ if !a.contains(0.0) && !real.contains(0.0) => one / (one + b / a),
                Some(_) => Interval::new(0.0, 1.0),
                None => return None,
            };
            [first, one - first]
        }
        _ => return None,
    };
    let is_usable = |weight: &Interval| weight.is_bounded() && !weight.is_empty();
    (weights.iter().all(is_usable) && weights[0] != Interval::ZERO).then_some(weights)
}
