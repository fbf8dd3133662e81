//! The special functions of the `libm` crate. The expected values are from MPFR.

use forward_stable::{Verdict, forward_stable};

#[forward_stable]
fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}

#[forward_stable(allow(unstable))]
fn naive_cdf(x: f64) -> f64 {
    0.5 * (1.0 + libm::erf(x / std::f64::consts::SQRT_2))
}

#[forward_stable(domain(x in 0.0..=30.0))]
fn factorial(x: f32) -> f32 {
    use libm::tgammaf;
    tgammaf(x + 1.0)
}

#[forward_stable(domain(x > 0.0))]
fn log_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

#[forward_stable(allow(unproven))]
fn any_log_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

#[forward_stable(domain(x in 0.0..=0.5), allow(unstable))]
fn log_factorial(x: f64) -> f64 {
    libm::lgamma(1.0 + x)
}

#[test]
fn verdicts_follow_the_accuracy() {
    assert_eq!(normal_cdf::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(factorial::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(log_gamma::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(any_log_gamma::CERTIFICATE.verdict(), Verdict::Unproven);
    assert_eq!(naive_cdf::CERTIFICATE.verdict(), Verdict::Unstable);
    assert_eq!(log_factorial::CERTIFICATE.verdict(), Verdict::Unstable);
}

#[test]
fn values_keep_their_bits() {
    for x in (-90..90).map(|step: i8| f32::from(step) / 7.3) {
        assert_eq!(factorial::bounded(x).value().to_bits(), factorial(x).to_bits());
        let x = f64::from(x);
        assert_eq!(normal_cdf::bounded(x).value(), normal_cdf(x));
        assert_eq!(naive_cdf::tight(x).value(), naive_cdf(x));
        assert_eq!(log_gamma::tight(x).value(), log_gamma(x));
        assert_eq!(log_factorial::bounded(x).value(), log_factorial(x));
    }
}

#[test]
fn bounds_hold_in_the_tail_and_at_a_negative_zero() {
    let (tail, zero) = (2.083_858_158_672_069_5e-13, -2.457_024_738_220_800_6);
    for (result, exact, most) in [
        (normal_cdf::bounded(-7.25), tail, 2e-14 * tail),
        (normal_cdf::tight(-7.25), tail, 2e-14 * tail),
        (naive_cdf::bounded(-7.25), tail, 1e-15),
        (any_log_gamma::bounded(zero), 5.619_192_358_950_097e-17, 1e-14),
    ] {
        assert!(((result.value() - exact).abs()..most).contains(&result.abs_error()), "{result:?}");
    }
    assert_eq!(any_log_gamma::bounded(zero).value(), any_log_gamma(zero));
    assert_eq!(any_log_gamma::bounded(-3.0).abs_error(), f64::INFINITY);
}

#[test]
fn the_condition_number_is_the_real_function_s() {
    assert!((naive_cdf::condition(-7.25) - 53.527_636_203).abs() < 1e-9);
    assert!((log_factorial::condition(1e-20) - 1.0).abs() < 1e-6);
    assert!(naive_cdf::explain(-7.25).to_string().contains("libm::erf("));
}
