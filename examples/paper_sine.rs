//! The sine is amenable on a bounded range, but not on all the reals: far from zero its condition
//! number swings between 0 and ∞ within a tiny relative distance.
//!
//! Run with `cargo run --example paper_sine`.

use forward_stable::forward_stable;

/// Without the `allow`, this does not compile.
#[forward_stable(allow(not_amenable))]
pub fn anywhere(x: f64) -> f64 {
    x.sin()
}

/// The same code, proved stable.
#[forward_stable(domain(x in -100.0..=100.0))]
pub fn within_range(x: f64) -> f64 {
    x.sin()
}

/// The condition numbers at `x` and at the next few floats.
pub fn conditions_from(x: f64) -> Vec<f64> {
    let floats = std::iter::successors(Some(x), |x| Some(x.next_up()));
    floats.take(6).map(anywhere::condition).collect()
}

/// Prints both certificates, and how the condition number moves from one float to the next.
pub fn main() {
    println!("{}\n{}\n", anywhere::CERTIFICATE, within_range::CERTIFICATE);
    println!("sin 100 = {}", within_range(100.0));
    for x in [100.0, 1e16] {
        let conditions: Vec<_> = conditions_from(x).iter().map(|k| format!("{k:.2e}")).collect();
        println!("condition numbers at the floats from {x:e} on: {}", conditions.join(", "));
    }
}
