//! Slices, arrays, vectors, `&mut` outputs and the catalogue.

use crate::reference::{Inputs, Real, assert_close, assert_encloses, real};
use forward_stable::{Bounded, Verdict, catalogue, forward_stable};

fn exact_dot(xs: &[f64], ys: &[f64]) -> Real {
    xs.iter().zip(ys).fold(real(0.0), |sum, (&x, &y)| sum + real(x) * real(y))
}

#[forward_stable(domain(ys.len() == xs.len()))]
fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    xs.iter().zip(ys).map(|(x, y)| x * y).sum()
}

#[forward_stable(domain(ys.len() == xs.len()))]
fn fast_dot(xs: &[f64], ys: &[f64]) -> f64 {
    catalogue::dot(xs, ys)
}

#[test]
fn reductions_are_bounded_at_every_length() {
    let mut inputs = Inputs::default();
    for length in [0, 1, 2, 17, 300] {
        let (xs, ys) = (inputs.vector(length), inputs.vector(length));
        assert_eq!(dot::bounded(&xs, &ys).value().to_bits(), dot(&xs, &ys).to_bits());
        assert_eq!(fast_dot::bounded(&xs, &ys).value().to_bits(), fast_dot(&xs, &ys).to_bits());
        let uncertain = |xs: &[f64]| xs.iter().copied().map(Bounded::rounded).collect::<Vec<_>>();
        let results = [
            dot::bounded(&xs, &ys),
            dot::tight(&xs, &ys),
            dot::propagate(&uncertain(&xs), &uncertain(&ys)),
            fast_dot::bounded(&xs, &ys),
            fast_dot::tight(&xs, &ys),
        ];
        for result in results {
            assert_encloses(result, &exact_dot(&xs, &ys));
        }
    }
}

#[test]
fn the_proof_grows_with_the_length() {
    let certificate = dot::CERTIFICATE;
    assert_eq!(certificate.verdict(), Verdict::Proved);
    assert!(certificate.loss_bound(10).unwrap() < certificate.loss_bound(1000).unwrap());
    assert!(certificate.graph().steps().count() > 0);
    let bits = |length| dot::bits_needed(&vec![1.0; length], &vec![2.0; length], 1e-9).unwrap();
    assert!(bits(4) < bits(4000));
    assert!(!dot::in_domain(&[1.0], &[]) && !dot::in_domain(&[1.0], &[f64::NAN]));
    // Each of the four inputs moves the result by half as much, relatively.
    assert!((dot::condition(&[1.0, 2.0], &[2.0, 1.0]) - 1.0).abs() < 1e-12);
}

#[forward_stable]
fn apply<const N: usize>(matrix: &[[f64; N]; N], vector: [f64; N]) -> [f64; N] {
    std::array::from_fn(|row| (0..N).map(|column| matrix[row][column] * vector[column]).sum())
}

#[forward_stable(allow(unproven))]
fn apply_rows(rows: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    catalogue::matvec(rows, vector)
}

#[forward_stable(allow(unproven))]
fn row_sums(rows: &[&[f64]]) -> Vec<f64> {
    let mut sums = Vec::new();
    for row in rows {
        sums.push(row.iter().sum());
    }
    sums
}

#[test]
fn matrices_come_in_any_layout() {
    let (matrix, vector) = ([[0.1, 0.7], [0.3, 1.9]], [1.3, 0.9]);
    let rows = matrix.map(Vec::from);
    for (row, entries) in matrix.iter().enumerate() {
        let exact = exact_dot(entries, &vector);
        assert_close(apply::bounded(&matrix, vector)[row], &exact, 1e-15);
        assert_close(apply_rows::tight(&rows, &vector)[row], &exact, 1e-15);
        let uncertain = matrix.map(|row| row.map(Bounded::exact));
        assert_close(apply::propagate(&uncertain, vector.map(Bounded::exact))[row], &exact, 1e-15);
        assert_close(
            row_sums::bounded(&[&matrix[0], &matrix[1]])[row],
            &exact_dot(entries, &[1.0; 2]),
            1e-15,
        );
    }
    assert!(
        (apply::condition(&matrix, vector) - apply_rows::condition(&rows, &vector)).abs() < 1e-12
    );
}

#[forward_stable(domain(ys.len() == xs.len()), allow(unproven))]
fn axpy(a: f64, xs: &[f64], ys: &mut [f64]) {
    for (y, x) in ys.iter_mut().zip(xs) {
        *y += a * x;
    }
}

#[forward_stable(domain(xs in 1.0..=2.0), allow(unproven))]
fn normalise(xs: &mut [f64; 2]) -> f64 {
    let total = xs[0] + xs[1];
    xs[0] /= total;
    xs[1] /= total;
    total
}

#[test]
fn outputs_are_written_and_their_bounds_returned() {
    let (xs, mut ys) = ([0.3, 0.7], [1.1, 1.3]);
    assert!(axpy::condition(0.1, &xs, &ys) < 2.0);
    let bounds = axpy::bounded(0.1, &xs, &mut ys);
    assert_eq!(ys, [1.1 + 0.1 * 0.3, 1.3 + 0.1 * 0.7]);
    assert_close(bounds[1], &(real(1.3) + real(0.1) * real(0.7)), 1e-15);

    let mut xs = [1.1, 1.3];
    let (total, parts) = normalise::tight(&mut xs);
    assert_close(total, &(real(1.1) + real(1.3)), 1e-15);
    assert_close(parts[0], &(real(1.1) / (real(1.1) + real(1.3))), 1e-15);
    assert_eq!(xs, parts.map(Bounded::value));
}

#[forward_stable(domain(weights in 0.5..=2.0, weights.len() >= 2), allow(unproven))]
fn rescaled(mut weights: Vec<f64>, pairs: &[(f64, u32)]) -> f64 {
    weights[0] *= 3.0;
    let tail: f64 = weights[1..].iter().product();
    pairs.iter().map(|&(x, count)| x.abs() * f64::from(count)).sum::<f64>() + weights[0] * tail
}

#[test]
fn owned_vectors_and_slices_of_tuples() {
    let exact = real(0.1) * real(3.0) + real(0.7) * real(3.0) * real(1.1) * real(1.3);
    assert_close(rescaled::bounded(vec![0.7, 1.1, 1.3], &[(-0.1, 3)]), &exact, 1e-15);
    assert!(rescaled::in_domain(vec![0.7, 1.1], &[]) && !rescaled::in_domain(vec![0.7, 2.1], &[]));
    assert_eq!(rescaled::bits_needed(vec![0.7], &[], 1e-9), None);
}

#[forward_stable(allow(unproven))]
fn longer_sum(xs: &[f64], ys: &[f64], extra: &[&f64]) -> f64 {
    let longer = if xs.len() > ys.len() { xs } else { ys };
    longer.iter().sum::<f64>() * extra[0]
}

#[test]
fn a_slice_may_be_chosen_or_hold_references() {
    let exact = (real(0.1) + real(0.7)) * real(3.0);
    assert_close(longer_sum::bounded(&[5.0], &[0.1, 0.7], &[&3.0]), &exact, 1e-15);
}

mod imported {
    use forward_stable::catalogue::{dot as inner, *};

    #[forward_stable::forward_stable]
    pub fn length(xs: &[f64]) -> f64 {
        inner(xs, xs).sqrt()
    }

    #[forward_stable::forward_stable(allow(unproven))]
    pub fn image(matrix: &[[f32; 2]; 2], xs: &[f32]) -> f32 {
        sum(&matvec(&kronecker(matrix, &[[1.0]]), &scale(3.0, xs)))
    }
}

#[test]
fn the_catalogue_is_recognised_under_any_import() {
    assert_eq!(imported::length::CERTIFICATE.verdict(), Verdict::Proved);
    assert_close(imported::length::bounded(&[1.0, 2.0]), &real(5.0).sqrt(), 1e-15);
    let image = imported::image::bounded(&[[1.0, 2.0], [3.0, 4.0]], &[0.1, 1.0]);
    assert_close(image, &(real(0.1f32) * real(12.0) + real(18.0)), 2e-6);
}

#[forward_stable(domain(xs.iter().all(|x| *x != 0.5)), allow(unproven))]
fn total_without_halves(xs: &[f64]) -> f64 {
    xs.iter().sum()
}

#[test]
fn a_domain_may_search_a_slice() {
    assert!(total_without_halves::in_domain(&[1.0, 2.0]));
    assert!(!total_without_halves::in_domain(&[1.0, 0.5]));
}

#[forward_stable(allow(unproven))]
mod halves {
    fn butterfly(low: &mut [f64], high: &mut [f64]) {
        for (a, b) in low.iter_mut().zip(high) {
            (*a, *b) = (*a + *b, *a - *b);
        }
    }

    pub fn transform(xs: &mut [f64; 4]) {
        let (low, high) = xs.split_at_mut(2);
        butterfly(low, high);
    }
}

#[test]
fn both_halves_of_a_slice_go_to_one_call() {
    let mut xs = [0.1, 1.0, 0.7, 3.0];
    let bounds = halves::transform::bounded(&mut xs);
    assert_eq!(bounds.map(Bounded::value), xs);
    assert_close(bounds[0], &(real(0.1) + real(0.7)), 1e-15);
    assert_close(bounds[2], &(real(0.1) - real(0.7)), 1e-15);
}
