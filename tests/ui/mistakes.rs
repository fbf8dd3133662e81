#![deny(deprecated)]

use forward_stable::forward_stable;

#[forward_stable(domian(x > 0.0))]
fn unknown_option(x: f64) -> f64 {
    x
}

#[forward_stable(allow(unstabel))]
fn unknown_check(x: f64) -> f64 {
    x
}

#[forward_stable(domain(y > 0.0))]
fn unknown_parameter(x: f64) -> f64 {
    x
}

#[forward_stable(domain(x > 2.0, x < 1.0))]
fn empty_domain(x: f64) -> f64 {
    x
}

#[forward_stable]
fn wrong_type(text: &str) -> usize {
    text.len()
}

#[forward_stable]
fn unsupported(x: f64) -> f64 {
    x.to_le_bytes()[0] as f64
}

// Its callee's message is enough.
#[forward_stable]
fn caller(x: f64) -> f64 {
    unsupported(x) * 2.0
}

#[forward_stable]
fn recursive(x: f64) -> f64 {
    if x < 1.0 { x } else { halved(x) }
}

fn halved(x: f64) -> f64 {
    recursive(x / 2.0)
}

#[forward_stable]
fn f32(x: f64) -> f32 {
    x as f32
}

#[forward_stable]
struct Point {
    x: f64,
}

impl Point {
    #[forward_stable(max_loss = 0)]
    fn bad_limit(&self) -> f64 {
        self.x * 2.0
    }
}

#[forward_stable(domain(factr > 0.0))]
impl Point {
    fn scaled(&self, factor: f64) -> f64 {
        self.x * factor
    }
}

#[forward_stable(companion = both)]
mod named {}

#[forward_stable]
impl Point {
    fn next(&self) -> f64 {
        self.x.to_le_bytes()[0] as f64
    }
}

impl std::ops::Neg for Point {
    type Output = f64;

    #[forward_stable]
    fn neg(self) -> Self::Output {
        -self.x
    }
}

trait Shape {
    fn area(&self) -> f64;

    #[forward_stable]
    fn doubled(&self) -> f64 {
        self.area() * 2.0
    }
}

impl Shape for Point {
    #[forward_stable]
    fn area(&self) -> f64 {
        self.x * self.x
    }
}

impl Point {
    #[forward_stable]
    fn half(x: f64) -> f64 {
        x / 2.0
    }
}

// None of these uses adds an error.
fn main() {
    let _ = unknown_option(1.0) + unknown_option::bounded(1.0).value() + caller::condition(1.0);
    let _ = unsupported::CERTIFICATE.verdict();
    let point = Point { x: 1.0 };
    let _ = point.bad_limit_bounded().abs_error() + point.scaled_condition(2.0) + point.next();
    let _ = Point::BAD_LIMIT_CERTIFICATE.verdict();
}
