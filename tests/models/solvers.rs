//! The solvers on ill-conditioned matrices: their theorems, their verdicts and their run-time bounds.

use ::nalgebra::{DMatrix, DVector};
use forward_stable::{Assumption, Verdict, forward_stable};

type Matrix = DMatrix<f64>;
type Vector = DVector<f64>;

#[forward_stable(normwise)]
mod by {
    use ::nalgebra::{DMatrix, DVector};

    pub fn lu(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        a.clone().lu().solve(b)
    }

    pub fn full_lu(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        a.clone().full_piv_lu().solve(b)
    }

    pub fn qr(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        a.clone().qr().solve(b)
    }

    pub fn cholesky(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        Some(a.clone().cholesky()?.solve(b))
    }

    pub fn substitution(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        Some(a.solve_upper_triangular(b)? * 0.1)
    }

    /// The second use of `a` is not covered by the solver's backward error.
    #[forward_stable::forward_stable(allow(
        unproven,
        unstable,
        overflow,
        not_finite,
        wrong_branch
    ))]
    pub fn residual(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        Some(a * a.clone().lu().solve(b)?)
    }

    #[forward_stable::forward_stable(allow(unstable, wrong_branch))]
    pub fn normal_equations(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
        Some((a.transpose() * a).cholesky()?.solve(&(a.transpose() * b)))
    }
}

/// Hilbert's matrix in whole numbers, with a right side whose exact solution is all ones.
fn hilbert(n: usize) -> (Matrix, Vector) {
    let a = Matrix::from_fn(n, n, |i, j| 232_792_560.0 / (i + j + 1) as f64);
    (a.clone(), a.column_sum())
}

#[test]
fn each_solver_meets_its_theorem_and_is_proved_by_it() {
    let solvers = [
        (by::lu as fn(&Matrix, &Vector) -> _, by::lu::CERTIFICATE),
        (by::full_lu, by::full_lu::CERTIFICATE),
        (by::qr, by::qr::CERTIFICATE),
        (by::cholesky, by::cholesky::CERTIFICATE),
    ];
    for ((solve, certificate), n) in
        solvers.into_iter().flat_map(|it| (2..=10).map(move |n| (it, n)))
    {
        let (a, b) = hilbert(n);
        let backward =
            (&a * solve(&a, &b).unwrap().add_scalar(-1.0)).norm() / (a.norm() * (n as f64).sqrt());
        assert!(
            backward <= certificate.loss_bound(n).unwrap() * f64::EPSILON / 4.0,
            "{certificate} at {n}"
        );
        assert!(certificate.assumptions().any(|it| it == Assumption::DeclaredPrimitive));
    }
    assert_eq!(by::substitution::CERTIFICATE.verdict(), Verdict::Proved);
    assert_ne!(by::residual::CERTIFICATE.verdict(), Verdict::Proved);
}

#[test]
fn the_bound_of_a_solve_is_finite_true_and_close() {
    for (bounded, n) in [by::lu::bounded, by::qr::bounded, by::cholesky::bounded]
        .into_iter()
        .flat_map(|it| (2..=8).map(move |n| (it, n)))
    {
        let (a, b) = hilbert(n);
        let x = bounded(&a, &b).unwrap();
        let errors = x.value().add_scalar(-1.0).abs();
        assert!(errors.iter().zip(x.abs_error()).all(|(error, bound)| error <= bound), "{n}");
        assert!(x.abs_error().max() <= 2.0 * errors.max() + 1e-14, "{n}");
    }
}

#[test]
fn the_witness_against_the_normal_equations_holds_on_the_real_crate() {
    let witness = by::normal_equations::CERTIFICATE.witness().unwrap();
    let [a, b] = [0, 1].map(|at| witness.inputs()[at].values());
    let (a, b) =
        (Matrix::from_column_slice(b.len(), a.len() / b.len(), a), Vector::from_column_slice(b));
    let qr = a.clone().qr();
    let good = qr.r().solve_upper_triangular(&(qr.q().transpose() * &b)).unwrap();
    let exact = by::normal_equations::accurate(&a, &b).unwrap().into_value();
    assert!((by::normal_equations(&a, &b).unwrap() - &exact).norm() > 1e3 * (good - &exact).norm());
}
