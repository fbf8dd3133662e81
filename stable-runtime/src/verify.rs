//! Bounds for a linear system from its residual, in the manner of Rump, *Verification methods*, Acta
//! Numerica 19 (2010). `docs/theory/algebra.md` derives them.

use crate::math::Math;
use crate::primitive::Unary;
use alloc::{vec, vec::Vec};

const U: f64 = f64::EPSILON / 2.0;

/// A square matrix by columns, each entry within its radius of the one meant.
pub struct Square {
    n: usize,
    centres: Vec<f64>,
    radii: Vec<f64>,
}

/// A matrix A with an approximate inverse R, where ‖I − RA‖∞ < 1.
pub struct System {
    a: Square,
    inverse: Vec<f64>,
    /// A bound on each row's sum of |I − RA|.
    defects: Vec<f64>,
    /// At least 1 / (1 − ‖I − RA‖∞).
    gain: f64,
}

/// The product of `matrix` and `weights`, with `entry` of each of its entries.
fn product(matrix: &[f64], weights: &[f64], entry: impl Fn(f64) -> f64) -> Vec<f64> {
    let n = weights.len();
    let mut sums = vec![0.0; n];
    // Four columns at a time read the sums a quarter as often.
    let (fours, rest) = weights.as_chunks::<4>();
    for (columns, [p, q, r, s]) in matrix.chunks_exact(4 * n).zip(fours) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| &columns[at * n..][..n]);
        for (i, sum) in sums.iter_mut().enumerate().take(n) {
            *sum += (entry(a[i]) * p + entry(b[i]) * q) + (entry(c[i]) * r + entry(d[i]) * s);
        }
    }
    for (column, weight) in matrix[4 * n * fours.len()..].chunks_exact(n).zip(rest) {
        sums.iter_mut().zip(column).for_each(|(sum, &a)| *sum += entry(a) * weight);
    }
    sums
}

/// The largest of `values`, or NaN if one is.
fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, &next| if next > most || next.is_nan() { next } else { most })
}

impl Square {
    /// From the centre and the radius of each entry.
    pub fn new(n: usize, entries: impl Iterator<Item = (f64, f64)>) -> Self {
        let (mut centres, mut radii) = (Vec::with_capacity(n * n), Vec::with_capacity(n * n));
        entries.for_each(|(centre, radius)| {
            centres.push(centre);
            radii.push(radius);
        });
        Self { n, centres, radii }
    }

    /// At least the relative error of n + 8 roundings.
    fn gamma(&self) -> f64 {
        2.0 * U * (self.n + 8) as f64
    }

    /// At least the exact value of `computed`, a sum of products of numbers that are not negative,
    /// where no term has met more than n + 6 roundings. The last term covers underflow.
    fn up(&self, computed: f64) -> f64 {
        computed * (1.0 + self.gamma()) + f64::MIN_POSITIVE
    }

    /// At least |`matrix`| `weights`.
    fn spread(&self, matrix: &[f64], weights: &[f64]) -> Vec<f64> {
        product(matrix, weights, f64::abs).into_iter().map(|sum| self.up(sum)).collect()
    }

    /// An approximate inverse, by Gauss–Jordan elimination on columns. Nothing rests on its accuracy.
    fn inverse(&self) -> Vec<f64> {
        let (n, mut a, mut pivots) = (self.n, self.centres.clone(), Vec::new());
        let mut scaled = vec![0.0; n];
        for k in 0..n {
            let size = |j: usize| a[j * n + k].abs();
            let pivot = (k..n).max_by(|&i, &j| size(i).total_cmp(&size(j))).unwrap_or(k);
            (0..n).for_each(|i| a.swap(k * n + i, pivot * n + i));
            pivots.push(pivot);
            let factor = 1.0 / core::mem::replace(&mut a[k * n + k], 1.0);
            scaled.iter_mut().zip(&a[k * n..]).for_each(|(scaled, entry)| *scaled = entry * factor);
            for column in a.chunks_exact_mut(n) {
                let weight = core::mem::take(&mut column[k]);
                column
                    .iter_mut()
                    .zip(&scaled)
                    .for_each(|(entry, scaled)| *entry -= weight * scaled);
            }
            a[k * n..][..n].copy_from_slice(&scaled);
        }
        for column in a.chunks_exact_mut(n) {
            pivots.iter().enumerate().rev().for_each(|(k, &pivot)| column.swap(k, pivot));
        }
        a
    }

    /// Whether every symmetric matrix within the radii is certainly positive definite: Cholesky's
    /// method gets through it with the diagonal lowered by more than its own errors and the radii.
    pub fn proves_positive(mut self) -> bool {
        let n = self.n;
        let trace = self.up((0..n).map(|i| self.centres[i * n + i].abs()).sum());
        // In this range the room in `gamma` covers underflow.
        if !(1e-120..1e120).contains(&trace) {
            return false;
        }
        let shift =
            self.up(self.gamma() * trace + largest(&self.spread(&self.radii, &vec![1.0; n])));
        for j in 0..n {
            let (done, rest) = self.centres.split_at_mut(j * n);
            let column = &mut rest[j..n];
            column[0] = (column[0] - shift).next_down();
            for earlier in done.chunks_exact(n).map(|earlier| &earlier[j..]) {
                column
                    .iter_mut()
                    .zip(earlier)
                    .for_each(|(entry, other)| *entry -= earlier[0] * other);
            }
            let root = column[0].unary(Unary::Sqrt);
            if root.is_nan() || root == 0.0 {
                return false;
            }
            column.iter_mut().for_each(|entry| *entry /= root);
        }
        true
    }

    /// b − Ax as if in twice the precision, and a bound on its distance from that of any matrix and
    /// right side within the radii.
    fn residual(&self, b: &[(f64, f64)], x: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut sums: Vec<_> = b.iter().map(|&(centre, _)| (centre, 0.0)).collect();
        for (column, &weight) in self.centres.chunks_exact(self.n).zip(x) {
            for ((high, low), &entry) in sums.iter_mut().zip(column) {
                let term = -entry * weight;
                let sum = *high + term;
                let part = sum - *high;
                *low += (*high - (sum - part)) + (term - part) + (-entry).fused(weight, -term);
                *high = sum;
            }
        }
        let residual: Vec<_> = sums.iter().map(|(high, low)| high + low).collect();
        let sizes: Vec<_> = x.iter().map(|x| x.abs()).collect();
        let [terms, moved] = [&self.centres, &self.radii].map(|matrix| self.spread(matrix, &sizes));
        let square = self.gamma() * self.gamma();
        let error = |i: usize| {
            self.up(2.0 * U * residual[i].abs()
                + square * (terms[i] + b[i].0.abs())
                + moved[i]
                + b[i].1)
        };
        let errors = (0..self.n).map(error).collect();
        (residual, errors)
    }
}

impl System {
    /// `None` unless every matrix within the radii of `a` is shown to be invertible.
    pub fn new(a: Square) -> Option<Self> {
        let (n, ones) = (Some(a.n).filter(|&n| n > 0)?, vec![1.0; a.n]);
        let inverse = a.inverse();
        let [sizes, radii] = [&a.centres, &a.radii].map(|matrix| a.spread(matrix, &ones));
        let errors: Vec<_> = (0..n).map(|i| a.up(a.gamma() * sizes[i] + radii[i])).collect();
        let mut defects = a.spread(&inverse, &errors);
        for (j, column) in a.centres.chunks_exact(n).enumerate() {
            let mut image = product(&inverse, column, |entry| entry);
            image[j] -= 1.0;
            defects.iter_mut().zip(image).for_each(|(defect, entry)| *defect += entry.abs());
        }
        defects.iter_mut().for_each(|defect| *defect = a.up(*defect));
        let room = 1.0 - largest(&defects);
        (room > 0.0).then(|| Self { gain: a.up(1.0 / room), a, inverse, defects })
    }

    /// The centre and the radius of each entry of the solution for the right side `b`.
    pub fn solve(&self, b: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
        let (a, apply) = (&self.a, |v: &[f64]| product(&self.inverse, v, |entry| entry));
        let mut x = apply(&b.iter().map(|&(centre, _)| centre).collect::<Vec<_>>());
        let correction = apply(&a.residual(b, &x).0);
        x.iter_mut().zip(correction).for_each(|(x, correction)| *x += correction);
        // The error e is Rr + (I − RA)e, for the residual r.
        let (residual, mut errors) = a.residual(b, &x);
        errors
            .iter_mut()
            .zip(&residual)
            .for_each(|(error, r)| *error = a.up(*error + a.gamma() * r.abs()));
        let mut first = a.spread(&self.inverse, &errors);
        first
            .iter_mut()
            .zip(apply(&residual))
            .for_each(|(bound, step)| *bound = a.up(*bound + step.abs()));
        let norm = a.up(largest(&first) * self.gain);
        let radii = first
            .into_iter()
            .zip(&self.defects)
            .map(move |(first, defect)| a.up(first + defect * norm));
        x.into_iter().zip(radii)
    }
}
