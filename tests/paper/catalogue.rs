//! Every function of the catalogue, through the attribute, in every mode.

use forward_stable::{Bounded, catalogue, forward_stable};

#[forward_stable(domain(ys.len() == xs.len()), allow(unstable, unproven, overflow))]
fn vectors(a: f64, xs: &[f64], ys: &[f64]) -> [f64; 4] {
    let shifted = catalogue::add_constant(a, &catalogue::hadamard(xs, ys));
    let mixed = catalogue::add(&catalogue::scale(a, xs), &shifted);
    [catalogue::sum(xs), catalogue::product(xs), catalogue::dot(&mixed, ys), catalogue::norm(ys)]
}

#[forward_stable(allow(unstable, unproven, overflow))]
fn matrices(a: &[[f32; 2]; 2], xs: &[f32; 2]) -> Vec<f32> {
    let image = catalogue::matvec(a, &catalogue::linear_combination(xs, a));
    let blocks = catalogue::kronecker(a, &catalogue::tensor(xs, xs));
    catalogue::matvec(&blocks, &[image[0], image[1], xs[0], xs[1]])
}

#[test]
fn vector_functions_agree_in_every_mode() {
    let xs: Vec<f64> = (0..37).map(|i| 1.0 + f64::from(i) / 70.0).collect();
    let ys: Vec<f64> = xs.iter().map(|x| 1.0 / x).collect();
    let measured = |xs: &[f64]| xs.iter().map(|&x| Bounded::rounded(x)).collect::<Vec<_>>();
    let plain = vectors(0.3, &xs, &ys);
    for results in [
        vectors::bounded(0.3, &xs, &ys),
        vectors::tight(0.3, &xs, &ys),
        vectors::propagate(Bounded::exact(0.3), &measured(&xs), &measured(&ys)),
    ] {
        assert_eq!(results.map(Bounded::value), plain);
        assert!(results.iter().all(|result| result.rel_error() < 1e-14));
    }
    // The product's √37 dominates, and each other result adds less than 1 to κ².
    assert!((37.0..40.0).contains(&vectors::condition(0.3, &xs, &ys).powi(2)));
    let explanation = vectors::explain(0.3, &xs, &ys);
    let row =
        explanation.operations().iter().find(|row| row.source().starts_with("catalogue::hadamard"));
    assert_eq!(row.map(|row| row.count()), Some(37));
}

#[test]
fn matrix_functions_agree_in_every_mode() {
    let (a, xs) = ([[0.1, 0.7], [1.3, 0.9]], [0.3, 2.1]);
    let measured = (a.map(|row| row.map(Bounded::rounded)), xs.map(Bounded::rounded));
    for results in [
        matrices::bounded(&a, &xs),
        matrices::tight(&a, &xs),
        matrices::propagate(&measured.0, &measured.1),
    ] {
        let values: Vec<_> = results.iter().map(|result| result.value()).collect();
        assert_eq!(values, matrices(&a, &xs));
        assert!(results.iter().all(|result| result.rel_error() < 2e-6));
    }
    // From mpmath.
    assert!((matrices::condition(&a, &xs) - 5.6446559707).abs() < 1e-8);
}
