//! `overflow`: an ordinary input at which overflow or underflow spoils a result well inside the range.

use crate::engine::search::{
    Cause, Effort, Hunt, Judge, Probe, Wide, Witness, mark, simplify, widen,
};
use crate::eval::precise::EXPONENT_LIMIT;
use crate::ir::graph::Op;
use crate::math::format::Format;
use crate::math::op::Binary;
use crate::math::primitive::Primitive;

/// The changes tried on one point before a fresh one is drawn.
const PATIENCE: usize = 20;
/// The fresh points after which a function whose values stay moderate is left alone.
const SURVEY: usize = 24;
/// The most points that are put to the judge.
const ATTEMPTS: usize = 4;

/// The largest base-2 exponent of a result that counts as well inside the range.
pub fn inner_range(format: Format) -> f64 {
    format.pick(80.0, 800.0)
}

/// Searches the ordinary sizes, once `hunt` has run, for a witness that `is_fair`. Without one it
/// gives the points that it could not confirm.
pub fn search(hunt: &mut Hunt, is_fair: &dyn Fn(&[f64]) -> bool) -> Result<Witness, Vec<Vec<f64>>> {
    let (work, judge) = (hunt.work(Effort::Light), Judge::of(&hunt.probe));
    let Hunt { probe, climb, .. } = hunt;
    probe.space.keep_ordinary(true);
    let (limit, reach) = (probe.tape.work + work, inner_range(probe.graph.format));
    let confirm = |point: &[f64]| {
        judge.spoiled(point).filter(|witness| {
            matches!(witness.cause, Cause::Overflow | Cause::Underflow)
                && witness.exact.abs().log2().abs() <= reach
                && is_fair(point)
        })
    };
    let mut wide = vec![Wide::default(); probe.tape.steps.len()];
    let (mut point, mut parent) =
        (vec![0.0; probe.space.axes.len()], vec![0.0; probe.space.axes.len()]);
    let (mut parent_score, mut reach, mut doubtful, mut trial) = (0.0, 0.0f64, Vec::new(), 0);
    let mut mild: (f64, Vec<f64>) = (2.0 * probe.metric.radius(probe.graph.format), Vec::new());
    let can_explode = probe.tape.steps.iter().any(|step| grows_fast(step.op));
    while probe.tape.work < limit
        && doubtful.len() < ATTEMPTS
        && (trial < SURVEY || can_explode || reach > 0.25)
    {
        let is_fresh = trial < SURVEY || trial % PATIENCE == 0 || parent_score == 0.0;
        trial += 1;
        if is_fresh {
            draw_extreme(probe, &mut point);
        } else {
            point.copy_from_slice(&parent);
            probe.mutate(&mut point, 0);
        }
        if !climb.targets.is_empty() && trial > SURVEY && probe.random.chance(0.25) {
            let target = probe.random.pick(&climb.targets);
            probe.steer(&mut point, target, true);
        }
        if !climb.enter(probe, &mut point, is_fresh) || !probe.space.is_ordinary(&point) {
            continue;
        }
        let (score, damage) = assess(probe, &mut wide);
        reach = reach.max(score);
        if is_fresh || score >= parent_score {
            parent.copy_from_slice(&point);
            parent_score = score;
        }
        if damage > 0.1 {
            let keeps = |probe: &mut Probe, point: &[f64]| {
                probe.space.is_ordinary(point) && assess(probe, &mut wide).1 > 0.1
            };
            let simple = simplify(probe, &point, keeps);
            if let Some(witness) = confirm(&simple).or_else(|| confirm(&point)) {
                return Ok(witness);
            }
            doubtful.push(simple);
            parent_score = 0.0;
        } else if damage > mild.0 {
            mild = (damage, point.clone());
        }
    }
    if mild.1.is_empty() { None } else { confirm(&mild.1) }.ok_or(doubtful)
}

fn grows_fast(op: Op) -> bool {
    matches!(op, Op::Unary(op, _) if op.facts().grows_fast)
        || matches!(op, Op::Binary(Binary::Powf, ..))
}

/// A point with some or all of its inputs toward the largest or the smallest ordinary size.
fn draw_extreme(probe: &mut Probe, point: &mut [f64]) {
    probe.draw(point);
    let (share, large) = (probe.random.pick(&[0.0, 0.5, 1.0]), probe.random.pick(&[0.0, 0.5, 1.0]));
    let reach = probe.random.between(0.3, 1.7).min(1.0);
    for index in 0..point.len() {
        if probe.random.chance(share) {
            let (axis, slack) = (probe.space.axes[index], probe.random.between(1.0, 1.5));
            let size = match probe.random.chance(large) {
                true => axis.sizes.hi.min(axis.range.magnitude()) / slack,
                false => axis.sizes.lo.max(axis.range.least_magnitude()) * slack,
            };
            probe.set(point, index, size.powf(reach).copysign(point[index]));
        }
    }
}

/// How promising the last run is, and how far leaving the range has moved its result.
///
/// The promise rises to 1 as a value nears the end of the range, and on to 2 as the result, once
/// something has left the range, comes back inside.
pub fn assess(probe: &mut Probe, wide: &mut [Wide]) -> (f64, f64) {
    let format = probe.graph.format;
    if probe.marks & mark::MADE_UP != 0 {
        return (0.0, 0.0);
    }
    if probe.marks & mark::RANGE == 0 {
        let (cells, mut extreme, mut id) = (&probe.tape.cells, 1.0, 0);
        while id < cells.len() {
            let size = cells[id].value.abs();
            let size = if size < 1.0 && size > 0.0 { 1.0 / size } else { size };
            extreme = if size > extreme && size < f64::MAX { size } else { extreme };
            id += 1;
        }
        return (extreme.log2() / format.largest().log2(), 0.0);
    }
    widen(&mut probe.tape, wide);
    if is_beyond_judgement(probe, wide) {
        return (0.5, 0.0);
    }
    let (mut excess, mut damage) = (f64::INFINITY, 0.0f64);
    for &(step, _) in &probe.returned {
        let (unlimited, computed) = (wide[step].narrow(), probe.tape.cells[step].value);
        let beyond = (wide[step].exponent.abs() + 2.0 - inner_range(format)).max(0.0);
        if beyond > 0.0 {
            excess = excess.min(beyond);
        } else if unlimited.is_normal()
            && (computed.is_nan() || (computed - unlimited).abs() > probe.metric.abs_tol)
        {
            damage = damage.max((computed / unlimited).ln().abs().min(1.0));
        }
    }
    (1.0 + if damage > 1e-9 { 1.0 } else { 1.0 / (1.0 + excess) }, damage)
}

/// Whether the judge would turn the last run down: for a value beyond even its range, or for an
/// exact cancellation.
fn is_beyond_judgement(probe: &Probe, wide: &[Wide]) -> bool {
    let (steps, cells) = (&probe.tape.steps, &probe.tape.cells);
    (probe.tape.start..steps.len()).any(|id| {
        let is_sum = matches!(steps[id].op, Op::Binary(Binary::Add | Binary::Sub, a, b) if a != b);
        let cancels =
            is_sum && cells[id].exact.high == 0.0 && cells[steps[id].operands[0]].value != 0.0;
        wide[id].exponent.abs() > EXPONENT_LIMIT || (cancels && cells[id].marks & mark::RANGE == 0)
    })
}
