//! The paper's opening example at real size: a polynomial fitted to 1,000 points, by the normal
//! equations and by QR.
//!
//! Run with `cargo run --release --features accurate --example polynomial_fit`.

use forward_stable::forward_stable;
use nalgebra::{DMatrix, DVector};

/// Without the `allow`, this does not compile.
#[forward_stable(normwise, allow(unstable, wrong_branch))]
fn by_normal_equations(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
    Some((a.transpose() * a).cholesky()?.solve(&(a.transpose() * b)))
}

#[forward_stable(normwise, allow(unproven))]
fn by_qr(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
    let qr = a.clone().qr();
    qr.r().solve_upper_triangular(&(qr.q().transpose() * b))
}

/// The largest true error of a coefficient and the largest bound, for each of the two methods.
fn errors(degree: usize) -> Option<[(f64, f64); 2]> {
    let at = |row: usize| row as f64 / 999.0;
    let powers = DMatrix::from_fn(1000, degree + 1, |row, power| at(row).powi(power as i32));
    let heights = DVector::from_fn(1000, |row, _| at(row).exp());
    let exact = by_normal_equations::accurate(&powers, &heights)?.into_value();
    // `bounded` forgets the signs of errors, and so is far too cautious after many reflections.
    let fits = [by_normal_equations::tight(&powers, &heights)?, by_qr::tight(&powers, &heights)?];
    Some(fits.map(|fit| ((fit.value() - &exact).amax(), fit.abs_error().max())))
}

fn main() {
    println!("degree   normal equations: error     bound   QR: error     bound");
    for degree in [2, 4, 6, 8] {
        let [(error, bound), (qr_error, qr_bound)] =
            errors(degree).expect("the columns are independent");
        println!("{degree:6} {error:25.1e} {bound:9.1e} {qr_error:11.1e} {qr_bound:9.1e}");
    }
}

#[test]
fn qr_is_far_more_accurate_and_both_bounds_hold() {
    let [(error, bound), (qr_error, qr_bound)] = errors(5).unwrap();
    assert!(error <= bound && qr_error <= qr_bound && qr_bound < 1.0 && bound < 1.0);
    assert!(error > 100.0 * qr_error);
}
