//! Bounds unknowns from linear rows with interval coefficients.

use super::weights::{Row, Unknown};
use crate::math::interval::{Interval, add_up, div_up, mul_up};

/// Bounds up to this are small enough to use as they are, rather than eliminate.
pub const SMALL: f64 = 4.0;

/// Lowers a bound, and tells whether that gained enough to be worth passing on.
#[inline(always)]
pub fn lower(bound: &mut f64, new: f64) -> bool {
    let gained = new < 0.9 * *bound;
    if new < *bound {
        *bound = new;
    }
    gained
}

/// Bounds a row's largest term by the others. No other term can gain from the row.
pub fn bound_largest(row: &[(Unknown, Interval)], bounds: &mut [f64]) -> bool {
    let (mut largest, mut size, mut rest, mut at) = (0, 0.0, 0.0, 0);
    while at < row.len() {
        let own = mul_up(row[at].1.magnitude(), bounds[row[at].0]);
        if own > size {
            (rest, largest, size) = (add_up(rest, size), at, own);
        } else {
            rest = add_up(rest, own);
        }
        at += 1;
    }
    let least =
        if size > 0.0 && rest < f64::INFINITY { row[largest].1.least_magnitude() } else { 0.0 };
    least > 0.0 && lower(&mut bounds[row[largest].0], div_up(rest, least))
}

/// Bounds each large unknown of a row by writing others as multiples of it: if those do not cancel
/// it, their sum with it is what the remaining terms bound. `ratio(j, p)` is the range of j / p.
pub fn bound_dominant(
    row: &[(Unknown, Interval)],
    bounds: &mut [f64],
    mut ratio: impl FnMut(Unknown, Unknown) -> Interval,
) -> bool {
    let mut gained = false;
    for &(pivot, coefficient) in row {
        if bounds[pivot] <= SMALL || coefficient.contains(0.0) {
            continue;
        }
        // Gather the terms that are larger than the pivot's bound; then those that are merely large.
        let mut sums = [(coefficient, 0.0); 2];
        for &(other, own) in row.iter().filter(|(other, _)| *other != pivot) {
            let size = mul_up(own.magnitude(), bounds[other]);
            if bounds[other] <= SMALL {
                sums = sums.map(|(sum, rest)| (sum, add_up(rest, size)));
                continue;
            }
            let multiple = own * ratio(other, pivot);
            let helps = if coefficient.lo > 0.0 { multiple.lo >= 0.0 } else { multiple.hi <= 0.0 };
            let gather =
                [helps || bounds[other] >= 0.25 * bounds[pivot], helps || multiple.is_bounded()];
            for ((sum, rest), gather) in sums.iter_mut().zip(gather) {
                if gather { *sum = *sum + multiple } else { *rest = add_up(*rest, size) }
            }
        }
        for (sum, rest) in sums {
            if !sum.is_empty() && !sum.contains(0.0) {
                gained |= lower(&mut bounds[pivot], div_up(rest, sum.least_magnitude()));
            }
        }
    }
    gained
}

/// Gauss–Jordan elimination of the large unknowns, thinnest pivot rows first and, among equals,
/// the largest unknown first. Each new row bounds what it can. Gives the work done.
pub fn eliminate(rows: &mut [Row], bounds: &mut [f64]) -> usize {
    let mut used = vec![false; rows.len()];
    let mut steps = 0;
    loop {
        let mut best: Option<(f64, f64, usize, usize)> = None;
        for (index, row) in rows.iter().enumerate().filter(|(index, _)| !used[*index]) {
            let (mut thickness, mut pivot): (f64, Option<usize>) = (0.0, None);
            for (at, &(unknown, coefficient)) in
                row.iter().enumerate().filter(|(_, entry)| bounds[entry.0] > SMALL)
            {
                thickness =
                    thickness.max((coefficient.hi - coefficient.lo) / coefficient.magnitude());
                if !coefficient.contains(0.0)
                    && coefficient.is_bounded()
                    && pivot.is_none_or(|old| bounds[unknown] >= bounds[row[old].0])
                {
                    pivot = Some(at);
                }
            }
            steps += row.len();
            let Some(at) = pivot else { continue };
            let bound = bounds[row[at].0];
            if best.is_none_or(|(old, old_bound, ..)| {
                thickness < old || (thickness == old && bound > old_bound)
            }) {
                best = Some((thickness, bound, index, at));
            }
        }
        let Some((_, _, index, at)) = best else { return steps };
        used[index] = true;
        let pivot_row = std::mem::take(&mut rows[index]);
        for row in rows.iter_mut() {
            if let Ok(own) = row.binary_search_by_key(&pivot_row[at].0, |entry| entry.0) {
                *row = cancel(row, own, &pivot_row, at);
                steps += 4 * row.len();
                bound_largest(row, bounds);
            }
        }
        rows[index] = pivot_row;
    }
}

/// The combination of two rows in which their entries `own` and `at` cancel. At each point the
/// coefficients are numbers, so that entry vanishes exactly. Thin rows are not divided, to stay thin.
fn cancel(
    row: &[(Unknown, Interval)],
    own: usize,
    pivot_row: &[(Unknown, Interval)],
    at: usize,
) -> Row {
    let (entry, pivot) = (row[own].1, pivot_row[at].1);
    let quotient = entry / pivot;
    let is_thin = |range: Interval| range.lo == range.hi;
    let (keep, take) = if is_thin(entry) && is_thin(pivot) && !is_thin(quotient) {
        (pivot, -entry)
    } else {
        (Interval::ONE, -quotient)
    };
    let mut result = Row::with_capacity(row.len() + pivot_row.len());
    let (mut i, mut j) = (0, 0);
    while i < row.len() || j < pivot_row.len() {
        let (left, right) = (
            if i < row.len() { row[i].0 } else { usize::MAX },
            if j < pivot_row.len() { pivot_row[j].0 } else { usize::MAX },
        );
        let mut sum = Interval::ZERO;
        if left <= right {
            sum = keep * row[i].1;
            i += 1;
        }
        if right <= left {
            sum = sum + take * pivot_row[j].1;
            j += 1;
        }
        let unknown = if left < right { left } else { right };
        if unknown != row[own].0 && (sum.lo != 0.0 || sum.hi != 0.0) {
            result.push((unknown, sum));
        }
    }
    result
}
