//! κ(f, x) = ‖diag(f(x))⁺ f′(x) diag(x)‖₂, and its limit where that formula does not apply.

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

/// The largest relative change of an output.
fn distance(from: &Point<'_>, to: &Point<'_>) -> f64 {
    let change = |(from, to): (Wide, Wide)| ((to - from) / from).abs().narrow();
    // A zero that stays gives NaN, which `max` passes over.
    from.outputs().zip(to.outputs()).map(change).fold(0.0, f64::max)
}

/// The norm of J = diag(f)⁺ f′ diag(x), from products with J and Jᵀ, each of which is one sweep.
fn spectral_norm(point: &Point<'_>) -> f64 {
    let (inputs, outputs) = (&point.record.inputs, &point.record.outputs);
    let transposed = |weights: &[Wide]| {
        let seeds = outputs.iter().zip(weights).map(|(&id, &w)| (id, point.relative(id, w)));
        let derivatives = point.backward(seeds);
        inputs.iter().map(move |&id| derivatives[id] * point.unit(id))
    };
    if outputs.len() == 1 {
        return Wide::norm(transposed(&[Wide::ONE])).narrow();
    }
    let gram = |weights: &[Wide]| -> Vec<Wide> {
        let steps = inputs.iter().zip(transposed(weights));
        let changes = point.forward(steps.map(|(&id, step)| (id, step * point.unit(id))));
        outputs.iter().map(|&id| point.relative(id, changes[id])).collect()
    };
    largest_eigenvalue(outputs.len(), gram).sqrt().narrow()
}
