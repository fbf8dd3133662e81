//! `accurate` and `sign`. The expected values are from mpmath at 5,000 bits.

use forward_stable::{Bounded, catalogue, forward_stable};
use std::cmp::Ordering::{Equal, Greater, Less};
use std::num::FpCategory;

#[forward_stable(allow(
    unstable,
    not_amenable,
    overflow,
    unproven,
    wrong_branch,
    not_finite,
    long_input
))]
#[allow(clippy::pedantic, reason = "the formulas are naive on purpose")]
mod naive {
    use super::{FpCategory, catalogue};

    pub fn sine_rest(x: f64) -> f64 {
        (x.sin() - x) / x.powi(3)
    }

    pub fn versine_ratio<T: num_traits::Float>(x: T) -> T {
        (T::one() - x.cos()) / (x * x)
    }

    pub fn chaos(mut x: f64, steps: u32) -> f64 {
        for _ in 0..steps {
            x = 3.9 * x * (1.0 - x);
        }
        x
    }

    pub fn constants(x: f64, n: i64) -> [f64; 3] {
        [0.1 - x, std::f64::consts::PI - x, n as f64 - x]
    }

    pub fn special_steps(x: f64, h: f64) -> (f64, f64) {
        (libm::erf(x + h) - libm::erf(x), libm::lgamma(x + 2.5 + h) - libm::lgamma(x + 2.5))
    }

    pub fn roots(b: f64) -> Option<(f64, f64)> {
        let square = b * b - 4.0;
        (square >= 0.0).then(|| ((square.sqrt() - b) / 2.0, (-square.sqrt() - b) / 2.0))
    }

    pub fn thirds(x: f64, y: f64) -> f64 {
        x / 3.0 + y / 7.0 - (7.0 * x + 3.0 * y) / 21.0
    }

    pub fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
        a[0] * b[1] - a[1] * b[0]
    }

    pub fn inner(xs: &[f64], ys: &[f64]) -> f64 {
        catalogue::dot(xs, ys)
    }

    pub fn tenths(limit: f64) -> f64 {
        let (mut t, mut count) = (0.0, 0.0);
        while t != limit {
            t += 0.1;
            count += 1.0;
        }
        count
    }

    pub fn look_up(x: f64, table: &[f64; 2]) -> f64 {
        table[(x + 1.0) as usize]
    }

    pub fn casts(x: f64) -> (f64, u64, i8) {
        (x, (x + 1.0) as u64, (1.0 - x) as i8)
    }

    pub fn checked_log(x: f64) -> Result<f64, FpCategory> {
        if 1.0 + x == 1.0 { Err(FpCategory::Zero) } else { Ok((1.0 + x).ln()) }
    }

    pub fn checked_gap(x: f64) -> Result<f64, FpCategory> {
        if 1.0 + x == 1.0 { Ok(x) } else { Err(FpCategory::Normal) }
    }

    pub fn guarded(x: f64) -> f64 {
        if (x * x).is_finite() { x * x / x } else { 0.0 }
    }

    pub fn nearest(points: &[[f64; 2]]) -> f64 {
        let mut best = f64::INFINITY;
        for point in points {
            let distance = point[0].hypot(point[1]);
            if distance < best {
                best = distance;
            }
        }
        best
    }

    pub fn angle(a: [f64; 2], b: [f64; 2]) -> f64 {
        let lengths = a[0].hypot(a[1]) * b[0].hypot(b[1]);
        ((a[0] * b[0] + a[1] * b[1]) / lengths).clamp(-1.0, 1.0).acos()
    }

    pub fn decade(x: f64) -> f64 {
        x.log10().floor()
    }

    pub fn twice_root(x: f64) -> f64 {
        if x.sqrt() * x.sqrt() < x { 1.0 } else { 2.0 }
    }

    pub fn centre(xs: &mut [f64], shift: f64) {
        for x in xs {
            *x = (*x + shift) - shift;
        }
    }

    #[derive(Clone, Copy)]
    pub struct Span {
        pub start: f64,
        pub width: f64,
    }

    impl Span {
        pub fn rebuilt(self) -> Self {
            Self { start: self.start, width: (self.start + self.width) - self.start }
        }

        pub fn end(&self) -> f64 {
            self.start + self.width
        }

        pub fn middle(&self) -> f64 {
            self.start + 0.5 * self.width
        }

        pub fn middle_sign(&self) -> &'static str {
            "the user's own"
        }
    }
}

#[track_caller]
fn assert_within_an_ulp(result: Bounded<f64>, exact: f64) {
    let ulp = exact.abs().next_up() - exact.abs();
    assert!((result.value() - exact).abs() <= ulp && result.abs_error() <= ulp, "{result:?}");
}

#[test]
fn cancellation_and_underflow_do_no_harm() {
    assert_within_an_ulp(naive::sine_rest::accurate(1e-9), -1.0 / 6.0);
    assert_within_an_ulp(naive::versine_ratio::accurate(1e-200), 0.5);
    assert_eq!(naive::versine_ratio::accurate(1e-30f32).value(), 0.5);
    assert_within_an_ulp(naive::chaos::accurate(0.3, 200), 0.921_296_837_728_997_3);
    let (erf, lgamma) = naive::special_steps::accurate(1.0, 1e-25);
    assert_within_an_ulp(erf, 4.151_074_974_205_947e-26);
    assert_within_an_ulp(lgamma, 1.103_156_640_645_243_3e-25);
    assert_within_an_ulp(naive::inner::accurate(&[1e200, 3.0, 1e200], &[1e200, 0.5, -1e200]), 1.5);
}

#[test]
fn a_constant_is_the_number_that_it_spells() {
    assert_within_an_ulp(naive::constants::accurate(0.1, 0)[0], -5.551_115_123_125_783e-18);
    let pi = std::f64::consts::PI;
    assert_within_an_ulp(naive::constants::accurate(pi, 0)[1], 1.224_646_799_147_353_2e-16);
    assert_within_an_ulp(naive::constants::accurate(-1e18, -1_000_000_000_000_000_001)[2], -1.0);
}

#[test]
fn every_shape_is_accurate() {
    let (small, large) = naive::roots::accurate(1e9).unwrap();
    assert_within_an_ulp(small, -1e-9);
    assert_within_an_ulp(large, -1e9);
    assert!(naive::roots::accurate(1.0).is_none());

    let mut xs = [1e-40, 3.0];
    let results = naive::centre::accurate(&mut xs, 1.0);
    assert_eq!((results[0].value(), results[1].value(), xs), (1e-40, 3.0, [0.0, 3.0]));

    let span = naive::Span { start: -1e60, width: 0.1 };
    assert_within_an_ulp(span.rebuilt_accurate().field(|span| &span.width), 0.1);
    assert_eq!((span.end_sign(), span.middle_sign()), (Some(Less), "the user's own"));
}

#[test]
fn it_takes_the_branches_of_real_arithmetic() {
    // The function itself never ends here, and panics there.
    assert_eq!(naive::tenths::accurate(1.0), Bounded::exact(10.0));
    assert_eq!(naive::look_up::accurate(1f64.next_down(), &[5.0, 6.0]), Bounded::exact(6.0));
    assert_eq!(naive::casts::accurate(1e18), (Bounded::exact(1e18), 10u64.pow(18) + 1, i8::MIN));
    assert_within_an_ulp(naive::guarded::accurate(1e200), 1e200);
    assert_within_an_ulp(naive::checked_log::accurate(1e-30).unwrap(), 1e-30);
    assert_eq!(naive::checked_log::accurate(0.0), Err(FpCategory::Zero));
    // Only the function can make its error value.
    assert_eq!(naive::checked_gap::accurate(1e-30).unwrap().abs_error(), f64::INFINITY);
}

#[test]
fn ties_and_edges_are_decided() {
    let points = [[1.0, 1.0], [-1.0, 1.0], [2.0, 0.0]];
    assert_within_an_ulp(naive::nearest::accurate(&points), std::f64::consts::SQRT_2);
    assert_within_an_ulp(naive::angle::accurate([1.0, 2.0], [3.0, 6.0]), 0.0);
    assert_eq!(naive::decade::accurate(1000.0), Bounded::exact(3.0));
    assert_eq!(naive::decade::accurate(1000f64.next_down()), Bounded::exact(2.0));
}

#[test]
fn what_is_undefined_or_undecided_has_no_bound() {
    assert_eq!(naive::twice_root::accurate(2.0).abs_error(), f64::INFINITY);
    assert_eq!(naive::twice_root::sign(2.0), None);
    assert_eq!(naive::sine_rest::accurate(0.0).abs_error(), f64::INFINITY);
    assert_eq!(naive::sine_rest::sign(0.0), None);
    assert_eq!(naive::thirds::sign(f64::NAN, 1.0), None);
}

#[test]
fn a_rational_zero_is_exact() {
    for (x, y) in [(0.1, 0.7), (1e300, 5e-324), (f64::MAX, -f64::MAX)] {
        assert_eq!(naive::thirds::sign(x, y), Some(Equal));
        assert_eq!(naive::thirds::accurate(x, y), Bounded::exact(0.0));
    }
}

/// Consecutive Fibonacci numbers have a cross product of ±1 (Cassini), however large they are.
#[test]
fn a_sign_is_right_at_every_scale() {
    let (mut a, mut b, mut sign) = (1.0, 2.0, Less);
    while a + b < 9e15 {
        for exponent in [-1074, -600, -560, -540, 0, 480, 900] {
            let scaled = |x: f64| libm::scalbn(x, exponent);
            let (p, q) = ([a, b].map(scaled), [b, a + b].map(scaled));
            assert_eq!(naive::cross::sign(p, q), Some(sign), "{a} times 2^{exponent}");
            assert_eq!(naive::cross::sign(p, p), Some(Equal));
        }
        (a, b, sign) = (b, a + b, sign.reverse());
    }
    // Both products round to the same subnormal number.
    assert_eq!(naive::cross::sign([5e-324, 5e-324], [1.3, 1.4]), Some(Greater));
}
