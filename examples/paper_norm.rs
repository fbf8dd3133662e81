//! The Euclidean norm as a composition of three stable steps: copy, inner product, square root.
//! One proof covers every length.
//!
//! Run with `cargo run --example paper_norm`.

use forward_stable::{catalogue, forward_stable};

/// Passing `xs` twice is the copy x ↦ (x, x).
#[forward_stable]
pub fn norm(xs: &[f64]) -> f64 {
    catalogue::dot(xs, xs).sqrt()
}

/// Prints the proof, and the norm of a short and of a long vector.
pub fn main() {
    println!("{}\n", norm::CERTIFICATE);
    for length in [3, 10_000] {
        let xs = vec![0.1; length];
        println!("{length} elements of 0.1: {}", norm::bounded(&xs));
        println!("  condition number {:.4}", norm::condition(&xs));
        if let Some(loss) = norm::CERTIFICATE.loss_bound(length) {
            println!("  loss at most {}", loss.ceil());
        }
    }
}
