use forward_stable::forward_stable;

mod annotated {
    #[forward_stable::forward_stable]
    pub fn step(x: f64) -> f64 {
        x * 2.0
    }
}

// Inside a function the attribute sees nothing around it, so the compiler must check its guesses.
fn main() {
    mod hiding {
        use crate::annotated::*;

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

    struct Decibels;

    impl Decibels {
        fn from(ratio: f64) -> f64 {
            10.0 * ratio.log10()
        }
    }

    #[forward_stable]
    fn level(ratio: f64) -> f64 {
        Decibels::from(ratio) * 2.0
    }

    const HUGE: u64 = u64::MAX;
    const GAIN: f32 = 0.1;

    #[forward_stable]
    fn amplified(x: f64) -> f64 {
        x * HUGE as f64 * (GAIN * GAIN) as f64
    }

    struct Degrees(f64);

    impl std::ops::Deref for Degrees {
        type Target = f64;

        fn deref(&self) -> &f64 {
            &self.0
        }
    }

    struct Ray {
        angle: Degrees,
    }

    #[forward_stable]
    fn slope(ray: &Ray) -> f64 {
        ray.angle.atan()
    }
}
