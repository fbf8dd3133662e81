//! `bounded` on a linear solve, beside the solve. Run `cargo bench --bench solve` in `benches/`.

use forward_stable::forward_stable;
use nalgebra::{DMatrix, DVector};
use std::hint::black_box;
use std::time::Instant;

#[forward_stable(normwise)]
fn by_lu(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
    a.clone().lu().solve(b)
}

#[forward_stable(normwise)]
fn by_qr(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
    a.clone().qr().solve(b)
}

#[forward_stable(normwise)]
fn by_cholesky(a: &DMatrix<f64>, b: &DVector<f64>) -> Option<DVector<f64>> {
    Some(a.clone().cholesky()?.solve(b))
}

/// The seconds of the fastest of some runs.
fn time<R>(runs: usize, work: impl Fn() -> R) -> f64 {
    let lap = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(lap).fold(f64::INFINITY, f64::min)
}

/// A positive definite matrix whose eigenvalues fall evenly in scale from 1 to 1 / `condition`.
fn matrix(n: usize, condition: f64, random: &mut fastrand::Rng) -> DMatrix<f64> {
    let q = DMatrix::from_fn(n, n, |_, _| random.f64() - 0.5).qr().q();
    let values = DVector::from_fn(n, |k, _| condition.powf(-(k as f64) / (n - 1) as f64));
    &q * DMatrix::from_diagonal(&values) * q.transpose()
}

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    println!("| n | `lu` | `qr` | `cholesky` | Largest bound over ‖x‖∞ |\n|--:|--:|--:|--:|--:|");
    for n in [10, 100, 500] {
        let a = matrix(n, 1e-3 / (n as f64 * f64::EPSILON / 2.0), &mut random);
        let b = DVector::from_fn(n, |_, _| random.f64());
        let solvers: [(fn(_, _) -> _, fn(_, _) -> _); 3] = [
            (by_lu, by_lu::bounded),
            (by_qr, by_qr::bounded),
            (by_cholesky, by_cholesky::bounded),
        ];
        let (runs, mut worst) = (2000 / n, 0f64);
        print!("| {n} ");
        for (plain, bounded) in solvers {
            print!("| {:.1} ", time(runs, || bounded(&a, &b)) / time(runs, || plain(&a, &b)));
            let x = bounded(&a, &b).expect("the matrix is positive definite");
            worst = worst.max(x.abs_error().max() / x.value().amax());
        }
        println!("| {worst:.0e} |");
    }
}
