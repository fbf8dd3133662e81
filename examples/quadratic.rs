//! The real roots of a x² + b x + c, the one of larger magnitude first.

use forward_stable::forward_stable;

/// The second root comes from the product of the roots, so neither cancels.
#[forward_stable(domain(a != 0.0, c != 0.0))]
pub fn roots(a: f64, b: f64, c: f64) -> Option<(f64, f64)> {
    let discriminant = b * b - 4.0 * a * c;
    if discriminant < 0.0 {
        return None;
    }
    let q = -0.5 * (b + discriminant.sqrt().copysign(b));
    Some((q / a, c / q))
}

/// The school formula, which loses the smaller root. It compiles only because the check is allowed.
#[forward_stable(domain(a != 0.0, c != 0.0), allow(unstable))]
pub fn naive_roots(a: f64, b: f64, c: f64) -> Option<(f64, f64)> {
    let discriminant = b * b - 4.0 * a * c;
    if discriminant < 0.0 {
        return None;
    }
    let root = discriminant.sqrt().copysign(b);
    Some(((-b - root) / (2.0 * a), (-b + root) / (2.0 * a)))
}

fn main() {
    let (a, b, c) = (1.0, 1e7, 1.0);
    let solvers = [("stable", roots::bounded(a, b, c)), ("naive ", naive_roots::bounded(a, b, c))];
    for (name, found) in solvers {
        if let Some((larger, smaller)) = found {
            println!("{name}  {larger}  {smaller}");
        }
    }
    println!("\n{}", naive_roots::CERTIFICATE);
}
