//! A formula that is rejected, its fix, and a guaranteed bound.

use forward_stable::forward_stable;

// Written as `(x + 1.0).sqrt() - x.sqrt()`, this does not compile:
//
//     error: incompatible split: this subtraction amplifies the rounding of
//            `(x + 1.0).sqrt()` and `x.sqrt()`

/// The gap between √(x + 1) and √x.
#[forward_stable(domain(x in 1.0..=1e15))]
fn gap(x: f64) -> f64 {
    1.0 / ((x + 1.0).sqrt() + x.sqrt())
}

fn main() {
    println!("value        {:e}", gap(1e12));
    println!("error bound  {:e}", gap::bounded(1e12).abs_error());
    println!("verdict      {}", gap::CERTIFICATE.verdict());
}
