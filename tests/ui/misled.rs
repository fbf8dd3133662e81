use forward_stable::forward_stable;

mod annotated {
    #[forward_stable::forward_stable]
    pub fn step(x: f64) -> f64 {
        x * 2.0
    }
}

mod hiding {
    use super::annotated::*;

    fn step(x: f64) -> f64 {
        (x + 1.0) - 1.0
    }

    #[forward_stable::forward_stable]
    pub fn caller(x: f64) -> f64 {
        step(x) * 3.0
    }
}

mod hiding_the_catalogue {
    use forward_stable::catalogue::*;

    fn sum<T: Copy>(xs: &[T]) -> T {
        xs[0]
    }

    #[forward_stable::forward_stable]
    pub fn caller(xs: &[f64]) -> f64 {
        sum(xs)
    }
}

const GRAVITY: f64 = 9.81;

#[forward_stable(domain(GRAVITY == 9.8))]
fn weight(mass: f64) -> f64 {
    mass * GRAVITY
}

const PI: f64 = 3.0;

#[forward_stable]
fn circumference(diameter: f64) -> f64 {
    diameter * PI
}

fn main() {}
