//! `wrong_branch`: rounding decides a comparison, and gives a result that no nearby input has.
//!
//! A flip is harmless if the accepted change of the inputs flips it in real arithmetic too, as at a
//! threshold. So is that of a test for convergence: see [`Crossing::is_harmless`].

use super::observer::Observer;
use crate::engine::search::{Cause, Hunt, MARGIN, Probe, Witness, blame, mark};
use crate::eval::Metric;
use crate::eval::precise::{Exact, Failure, Measure, Outcome};
use crate::ir::Settings;
use crate::ir::graph::{ChoiceKind, InputKind, NodeId, Op};

/// A tolerance is fuzzy by this share: of itself, and of the inputs at which it is met.
const FUZZ: f64 = 0.01;
/// A value whose relative error is so many u has cancelled.
const CANCELLED: f64 = 64.0;

/// A comparison `a op b` that rounding has flipped.
struct Crossing {
    /// a − b in real arithmetic.
    gap: f64,
    /// The same as computed, less `gap`.
    error: f64,
    /// The larger of |a| and |b|.
    size: f64,
    /// For each input x: x times the derivative of the gap, and the doubt about that.
    changes: Vec<(usize, f64, f64)>,
}

impl Crossing {
    /// `is_failure` says that the flip brings a panic, a `None` or an `Err`. That is excused only
    /// by an input of the domain.
    fn is_harmless(&self, probe: &Probe, point: &[f64], is_failure: bool) -> bool {
        let format = probe.graph.format;
        // Twice the distance, and in every input at once, leaves room for the terms of second order.
        let radius = 2.0 * nearby(probe);
        let (mut reach, mut speed) = (0.0, 0.0);
        for &(index, change, doubt) in &self.changes {
            let (x, range) = (point[index], probe.space.axes[index].range);
            let end = if (change * x > 0.0) == (self.error > 0.0) { range.hi } else { range.lo };
            let room = if is_failure && !probe.metric.is_normwise {
                ((end - x) / x).abs().min(radius)
            } else {
                radius
            };
            reach += change.abs() * room + doubt * radius;
            speed += change.abs();
        }
        // A residual that has cancelled but is still right to 1% is compared with a tolerance,
        // which could as well be 1% larger.
        let is_tolerance = self.gap.abs() <= FUZZ * speed
            && (CANCELLED * format.roundoff()..=FUZZ).contains(&(self.error.abs() / self.size));
        is_tolerance || reach > self.gap.abs() + 1e-12 * self.error.abs()
    }
}

/// How far an input counts as nearby. A demand for accuracy says nothing of that.
fn nearby(probe: &Probe) -> f64 {
    let usual = Metric::of(&Settings::default(), probe.graph.format);
    if probe.metric.is_demand { usual } else { probe.metric }.radius(probe.graph.format)
}

/// The first choice that differs from the real one, and whether that makes it a failure.
fn wrong_choice(
    observer: &Observer,
    pairs: impl Iterator<Item = (f64, f64)>,
) -> Option<(usize, bool)> {
    let mut choices = observer.kinds.iter().zip(pairs).enumerate();
    let (index, (kind, (computed, _))) = choices.find(|(_, (_, pair))| pair.0 != pair.1)?;
    Some((index, matches!(kind, ChoiceKind::Returns | ChoiceKind::Succeeds) && computed < 0.0))
}

/// Whether the last run has a flip that matters and seems to have no excuse.
pub fn suspects(observer: &Observer, probe: &mut Probe) -> bool {
    let cells = &probe.tape.cells;
    let mut pairs =
        probe.returned.iter().map(|&(step, _)| (cells[step].value, cells[step].exact.high));
    let choice = wrong_choice(observer, pairs.clone());
    let radius = probe.metric.radius(probe.graph.format);
    let floor = probe.metric.abs_tol.max(if probe.metric.is_normwise {
        radius * probe.norm()
    } else {
        0.0
    });
    let differs = choice.is_some()
        || pairs.any(|(value, exact)| {
            (value - exact).abs() > floor.max(radius * exact.abs()) || value.is_nan()
        });
    let flip = probe.source(mark::FLIP).filter(|_| differs && probe.marks & mark::JUMP == 0);
    let Some((step, Op::Compare(op, a, b))) = flip.map(|step| (step, probe.tape.steps[step].op))
    else {
        return false;
    };
    probe.tape.sweep(&[(a, 1.0), (b, -1.0)]);
    let (cells, axes) = (&probe.tape.cells, &probe.space.axes);
    let terms: f64 = cells.iter().map(|cell| (cell.adjoint * cell.exact.high).abs()).sum();
    // The estimates have errors of their own, which must not pass for a gap or a slope.
    let above = |value: f64, noise: f64| if value.abs() > noise * terms { value } else { 0.0 };
    let gap = above(
        cells[a].exact.plus(-1.0, cells[b].exact).high,
        1e-12 * probe.graph.format.roundoff(),
    );
    let norms = probe.norms();
    let scale = |at: usize| norms.as_ref().map_or(cells[at].value, |norms| norms[at]);
    let floats = (0..axes.len()).filter(|&index| axes[index].kind == InputKind::Float);
    let crossing = Crossing {
        gap,
        error: cells[a].value - cells[b].value - gap,
        size: cells[a].exact.high.abs().max(cells[b].exact.high.abs()),
        changes: floats.map(|at| (at, above(cells[at].adjoint * scale(at), 1e-14), 0.0)).collect(),
    };
    let point: Vec<f64> = cells[..axes.len()].iter().map(|cell| cell.value).collect();
    op.holds(gap, 0.0) != (cells[step].value != 0.0)
        && !crossing.is_harmless(probe, &point, choice.is_some_and(|choice| choice.1))
}

/// The witness at `point`, if it is one.
pub fn confirm(
    observer: &Observer,
    Hunt { probe, judge, .. }: &Hunt,
    point: &[f64],
) -> Option<Witness> {
    let (graph, computed, metric) = (&observer.graph, judge.computed(point)?, probe.metric);
    let values = observer.exact(point)?;
    let pairs =
        graph.outputs.iter().zip(&values).map(|(output, &exact)| (computed[output.value], exact));
    let choice = wrong_choice(observer, pairs);
    let is_failure = choice.is_some_and(|choice| choice.1);
    let mut live = vec![false; computed.len()];
    graph.live(&computed, &mut live);
    let is_flipped = |exact: &Exact, node: NodeId| exact.truth(node) == Some(computed[node] == 0.0);
    let witness = judge.read_exact(point, |exact, _| {
        let floor = MARGIN * metric.max_loss;
        let measure = match choice {
            Some((output, _)) => {
                Measure { loss: f64::NAN, condition: f64::NAN, output, exact: values[output] }
            }
            None => exact.measure_on_branch(metric, &computed, floor)?,
        };
        let (node, cause) = blame(graph, exact, metric, &computed, &measure);
        if measure.loss <= floor
            || cause != Cause::Flip
            || !matches!(graph.nodes[node].op, Op::Compare(..))
        {
            return Err(Failure::Undefined);
        }
        // Where several flip, a harmless one may be what changes the result.
        for flip in (0..live.len()).filter(|&flip| live[flip] && is_flipped(exact, flip)) {
            if let Op::Compare(_, a, b) = graph.nodes[flip].op
                && crossing(probe, exact, &computed, [a, b])?.is_harmless(probe, point, is_failure)
            {
                return Err(Failure::Undefined);
            }
        }
        Ok(judge.witness(point, &computed, measure, node, cause))
    })?;
    // Slopes miss a boundary that is only touched, as that of `x * x - 2.0 * x * y + y * y > 0.0`.
    let stays_flipped = |direction: f64| {
        let moved = point.iter().zip(&probe.space.axes).enumerate().map(|(index, (&x, axis))| {
            let change = direction * nearby(probe) * (index as f64 + 1.0).sin();
            let moved = if axis.kind == InputKind::Float { x * (1.0 + change) } else { x };
            if is_failure { moved.clamp(axis.range.lo, axis.range.hi) } else { moved }
        });
        judge.read_exact(&moved.collect::<Vec<_>>(), |exact, _| Ok(is_flipped(exact, witness.node)))
            == Some(true)
    };
    (stays_flipped(1.0) && stays_flipped(-1.0)).then_some(witness)
}

fn crossing(
    probe: &Probe,
    exact: &Exact,
    computed: &[f64],
    [a, b]: [NodeId; 2],
) -> Outcome<Crossing> {
    let (gap, changes) = exact.gap(probe.metric, &[(a, 1.0), (b, -1.0)], 0.0)?;
    let gap = if gap.signum().is_ok() { gap.nearest() } else { 0.0 };
    let changes = changes.iter().map(|(input, change)| {
        let index = probe.tape.step_of[*input];
        if change.is_within(20.0) {
            (index, change.nearest(), 0.0)
        } else {
            (index, 0.0, change.most().exp2())
        }
    });
    let size = |node| exact.number(node).map_or(0.0, |ball| ball.nearest().abs());
    let error = computed[a] - computed[b] - gap;
    Ok(Crossing { gap, error, size: size(a).max(size(b)), changes: changes.collect() })
}
