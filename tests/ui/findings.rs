#![deny(deprecated)]

use forward_stable::forward_stable;

#[forward_stable(domain(x in 1.0..=1e15))]
fn gap(x: f64) -> f64 {
    (x + 1.0).sqrt() - x.sqrt()
}

#[forward_stable]
fn wave(x: f64) -> f64 {
    (0.1 * x).sin()
}

#[forward_stable(domain(x in 0.0..=10.0))]
fn tenths(x: f64) -> f64 {
    (x * 0.1).floor()
}

#[forward_stable]
fn logistic(x: f64) -> f64 {
    x.exp() / (1.0 + x.exp())
}

#[forward_stable(domain(x in 1.0..=4.0))]
fn newton(x: f64) -> f64 {
    let mut root = x;
    while (root * root - x).abs() > 1e-15 * x {
        root = 0.5 * (root + x / root);
    }
    root
}

#[forward_stable(deny(incompatible))]
fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[forward_stable(domain(x in 1.0..=2.0), max_abs_error = 1e-20)]
fn third(x: f64) -> f64 {
    x / 3.0
}

#[forward_stable(domain(x in 0.0..=1.0), warn(unstable))]
fn growth(x: f32) -> f32 {
    x.exp() - 1.0
}

#[forward_stable]
fn successor(x: f64) -> f64 {
    x + 1.0
}

#[forward_stable(domain(y > 0.0))]
fn logarithm(y: f64) -> f64 {
    y.ln()
}

#[forward_stable(domain(x in 0.0..=1.0))]
fn composed(x: f64) -> f64 {
    logarithm(successor(x))
}

#[forward_stable(domain(x in 1.0..=2.0))]
fn inverse(x: f64) -> f64 {
    1.0 / x
}

#[forward_stable(domain(x in 1.0..=2.0))]
fn outside(x: f64) -> f64 {
    inverse(2.0 * x)
}

// A rejected function and its companion still exist.
fn main() {
    let _ = gap(1.0) + gap::bounded(1.0).value() + composed::condition(0.5);
}
