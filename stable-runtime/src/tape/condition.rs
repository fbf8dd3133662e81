//! κ(f, x) = ‖diag(f(x))⁺ f′(x) diag(x)‖₂, and its limit where that formula does not apply.
//!
//! Normwise, ‖f(x)‖₂ takes the place of each f(x), and its argument's 2-norm that of each x.

use super::point::Point;
use super::spectral::largest_eigenvalue;
use super::wide::Wide;
use alloc::vec::Vec;

/// Two relative steps away from an irregular point. Both leave an input a whole `f64`, so that
/// sums and products that were exact stay so.
const NEAR: f64 = 1.0 / (1u64 << 44) as f64;
const FAR: f64 = 1.0 / (1u64 << 32) as f64;

pub(super) fn condition(point: &Point<'_>) -> f64 {
    if !is_defined(point) {
        return f64::INFINITY;
    }
    if point.regular {
        return spectral_norm(point);
    }
    // κ is a limit superior, so it is the larger of what the two sides give.
    let side = |sign: f64| {
        let near = Point::new(point.record, sign * NEAR);
        if !is_defined(&near) {
            return 0.0;
        }
        // A zero that moves, a jump or a vertical tangent shows as a quotient that grows as the
        // step shrinks: 64 times for a square root, and not at all for a kink.
        let quotient = distance(point, &near) / NEAR;
        let far = || distance(point, &Point::new(point.record, sign * FAR)) / FAR;
        if quotient == f64::INFINITY || quotient > 1.0 && quotient > 2.0 * far() {
            return f64::INFINITY;
        }
        spectral_norm(&near)
    };
    side(1.0).max(side(-1.0))
}

fn is_defined(point: &Point<'_>) -> bool {
    point.outputs().all(Wide::is_finite)
}

fn result_norm(point: &Point<'_>) -> Option<Wide> {
    (!point.record.ends.is_empty()).then(|| Wide::norm(point.outputs()))
}

/// What the change of each input is relative to.
fn units(point: &Point<'_>) -> Vec<Wide> {
    let mut units: Vec<Wide> = point.record.inputs.iter().map(|&id| point.unit(id)).collect();
    let mut start = 0;
    for &end in &point.record.ends {
        let norm = Wide::norm(units[start..end].iter().copied());
        units[core::mem::replace(&mut start, end)..end].fill(norm);
    }
    units
}

/// The largest relative change of an output.
fn distance(from: &Point<'_>, to: &Point<'_>) -> f64 {
    let norm = result_norm(from);
    let change = |(from, to): (Wide, Wide)| ((to - from) / norm.unwrap_or(from)).abs().narrow();
    // A zero that stays gives NaN, which `max` passes over.
    from.outputs().zip(to.outputs()).map(change).fold(0.0, f64::max)
}

/// The norm of J = diag(f)⁺ f′ diag(x), from products with J and Jᵀ, each of which is one sweep.
fn spectral_norm(point: &Point<'_>) -> f64 {
    let (inputs, outputs) = (&point.record.inputs, &point.record.outputs);
    let (units, norm) = (&units(point), result_norm(point).filter(|norm| !norm.is_zero()));
    let relative =
        |id, change: Wide| norm.map_or_else(|| point.relative(id, change), |norm| change / norm);
    let transposed = |weights: &[Wide]| {
        let seeds = outputs.iter().zip(weights).map(|(&id, &w)| (id, relative(id, w)));
        let derivatives = point.backward(seeds);
        inputs.iter().zip(units).map(move |(&id, &unit)| derivatives[id] * unit)
    };
    if outputs.len() == 1 {
        return Wide::norm(transposed(&[Wide::ONE])).narrow();
    }
    let gram = |weights: &[Wide]| -> Vec<Wide> {
        let steps = inputs.iter().zip(units).zip(transposed(weights));
        let changes = point.forward(steps.map(|((&id, &unit), step)| (id, step * unit)));
        outputs.iter().map(|&id| relative(id, changes[id])).collect()
    };
    largest_eigenvalue(outputs.len(), gram).sqrt().narrow()
}
