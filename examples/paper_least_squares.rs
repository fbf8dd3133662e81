//! Two stable steps that compose to an unstable algorithm: least squares by the normal equations.
//!
//! Forming AᵀA is stable, and so is solving a 2 by 2 system. But the second step's condition
//! number is about the square of the whole problem's, so it amplifies the first step's rounding.
//!
//! Run with `cargo run --example paper_least_squares`.

use forward_stable::forward_stable;

/// The inner product of two columns.
#[forward_stable]
pub fn inner(u: [f64; 2], v: [f64; 2]) -> f64 {
    u[0] * v[0] + u[1] * v[1]
}

/// The x for which x u + y v = b, by Cramer's rule, which is forward stable at this size.
// Columns that are parallel to within rounding give a determinant of zero.
#[forward_stable(allow(not_finite))]
pub fn solve(u: [f64; 2], v: [f64; 2], b: [f64; 2]) -> f64 {
    (b[0] * v[1] - b[1] * v[0]) / (u[0] * v[1] - u[1] * v[0])
}

/// The x that minimises ‖x u + y v − b‖, which is the same number. Without the `allow`, this does
/// not compile.
#[forward_stable(allow(unstable))]
pub fn normal_equations(u: [f64; 2], v: [f64; 2], b: [f64; 2]) -> f64 {
    let mixed = inner(u, v);
    solve([inner(u, u), mixed], [mixed, inner(v, v)], [inner(u, b), inner(v, b)])
}

/// Nearly parallel columns, and a right-hand side that is their sum, so that x = 1.
pub const SYSTEM: [[f64; 2]; 3] = {
    let tilt = 1.0 / 8_388_608.0;
    [[1.1, 1.3], [1.1, 1.3 + tilt], [2.2, 2.6 + tilt]]
};

/// Prints the certificates, and both answers for one system.
pub fn main() {
    println!("{}\n{}\n{}\n", inner::CERTIFICATE, solve::CERTIFICATE, normal_equations::CERTIFICATE);
    let [u, v, b] = SYSTEM;
    println!("u = {u:?}, v = {v:?}, b = {b:?}: x is 1");
    println!("directly:                {}", solve::bounded(u, v, b));
    println!("by the normal equations: {}\n", normal_equations::bounded(u, v, b));
    println!("{}", normal_equations::explain(u, v, b));
}
