//! The largest eigenvalue of a positive semidefinite matrix, by the Lanczos iteration.

use super::point::scattered;
use super::wide::Wide;
use alloc::{vec, vec::Vec};

/// Up to this size the iteration ends with the eigenvalue itself. For a larger matrix whose top
/// eigenvalues crowd together, the estimate may then be low by about 1 part in `STEPS`².
const STEPS: usize = 64;

/// `multiply` is the product of the matrix, which has `size` rows, with a vector.
pub(super) fn largest_eigenvalue(size: usize, multiply: impl Fn(&[Wide]) -> Vec<Wide>) -> Wide {
    let mut next: Vec<Wide> = (0..size as u64).map(|index| scattered(index).into()).collect();
    let mut length = Wide::norm(next.iter().copied());
    let mut current = vec![Wide::ZERO; size];
    // The tridiagonal matrix so far, in units of `scale`: each row's entries before and on the
    // diagonal.
    let (mut rows, mut scale, mut estimate) = (Vec::new(), Wide::ZERO, 0.0);
    for step in 0..size.min(STEPS) {
        let previous = core::mem::replace(&mut current, next);
        current.iter_mut().for_each(|entry| *entry = *entry / length);
        next = multiply(&current);
        let diagonal = Wide::dot(&next, &current);
        if step == 0 {
            (scale, length) = (Wide::norm(next.iter().copied()), Wide::ZERO);
            if scale.is_zero() {
                break;
            }
        }
        rows.push([length, diagonal].map(|entry| (entry / scale).narrow()));
        for ((entry, &current), &previous) in next.iter_mut().zip(&current).zip(&previous) {
            *entry = *entry - diagonal * current - length * previous;
        }
        length = Wide::norm(next.iter().copied());
        let last = core::mem::replace(&mut estimate, bisect(&rows));
        if estimate <= last || (length / scale).narrow() < f64::EPSILON {
            break;
        }
    }
    scale * estimate.into()
}

/// The largest eigenvalue of a tridiagonal matrix. A number is above it exactly if subtracting
/// that number from the diagonal leaves only negative pivots.
fn bisect(rows: &[[f64; 2]]) -> f64 {
    let is_above = |shift: f64| {
        let pivot = |pivot: f64, &[beside, diagonal]: &[f64; 2]| {
            Some(diagonal - shift - beside * beside / pivot).filter(|&pivot| pivot < 0.0)
        };
        rows.iter().try_fold(-1.0, pivot).is_some()
    };
    let (mut low, mut high) = (0.0, 4.0 * rows.iter().flatten().fold(0.0, |a, &b| b.max(a)));
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        *(if is_above(middle) { &mut high } else { &mut low }) = middle;
    }
    low
}
