//! The examples: their naive forms are refuted, and their bounds hold.
#![allow(dead_code, clippy::pedantic, reason = "each example has its own `main` and style")]

#[path = "../../examples/complex.rs"]
mod complex;
#[path = "../../examples/distribution.rs"]
mod distribution;
#[path = "../../examples/quadratic.rs"]
mod quadratic;
#[path = "../../examples/vector.rs"]
mod vector;

use crate::reference::{Inputs, Real, assert_close, assert_encloses, real};
use complex::number::Complex;
use distribution::Exponential;
use forward_stable::{Bounded, BoundedStruct, Certificate, Float, Verdict};
use vector::Vec3;

/// The witness of a refuted function, as one list of numbers.
fn refutation(certificate: Certificate) -> Vec<f64> {
    assert_eq!(certificate.verdict(), Verdict::Unstable);
    certificate
        .witness()
        .unwrap()
        .inputs()
        .iter()
        .flat_map(|input| input.values())
        .copied()
        .collect()
}

/// Asserts that a naive result errs a hundred times more than the stable one's bound.
#[track_caller]
fn assert_loses(naive: f64, stable: Bounded<f64>) {
    let error = (naive - stable.value()).abs();
    assert!(error.is_nan() || error > 100.0 * stable.abs_error(), "{naive:e} is near {stable}");
}

#[test]
fn complex_bounds_hold_in_both_formats() {
    fn check<T: num_traits::Float + Float + Into<f64>>(relative: f64) {
        let mut inputs = Inputs::default();
        let parts = |z: BoundedStruct<Complex<T>>| [z.field(|z| &z.re), z.field(|z| &z.im)];
        for _ in 0..100 {
            let [a, b, c, d] =
                [(); 4].map(|()| <T as num_traits::NumCast>::from(inputs.scaled(12.0)).unwrap());
            let (z, w) = (Complex::new(a, b), Complex::new(c, d));
            assert!(*z.div_bounded(w).value() == z / w && *z.sqrt_tight().value() == z.sqrt());
            let [a, b, c, d] = [a, b, c, d].map(real);
            let [re, im] = parts(z.mul_bounded(w));
            assert_encloses(re, &(&a * &c - &b * &d));
            assert_encloses(im, &(&a * &d + &b * &c));
            let ([re, im], scale) = (parts(z.div_tight(w)), c.sqr() + d.sqr());
            assert_encloses(re, &((&a * &c + &b * &d) / &scale));
            assert_encloses(im, &((&b * &c - &a * &d) / &scale));
            let [re, im] = parts(z.sqrt_bounded());
            let exact = (((a.sqr() + b.sqr()).sqrt() + &a) / real(2.0)).sqrt();
            assert_close(re, &exact, relative);
            assert_close(im, &(b / (real(2.0) * exact)), relative);
        }
    }
    check::<f32>(2e-6);
    check::<f64>(4e-15);
}

#[test]
fn the_naive_complex_root_is_refuted() {
    let found = refutation(Complex::<f64>::NAIVE_SQRT_CERTIFICATE.for_f64().unwrap());
    let z = Complex::new(found[0], found[1]);
    let smaller: fn(&Complex<f64>) -> &f64 = if z.re > 0.0 { |z| &z.im } else { |z| &z.re };
    assert_loses(*smaller(&z.naive_sqrt()), z.sqrt_bounded().field(smaller));
    assert_eq!(Complex::<f64>::MUL_CERTIFICATE.verdict(), Verdict::Proved);
}

#[test]
fn vector_bounds_hold() {
    let mut inputs = Inputs::default();
    for _ in 0..40 {
        let [u, v] = [(); 2].map(|()| [(); 3].map(|()| inputs.scaled(10.0)));
        let [a, b] = [u, v].map(|[x, y, z]| Vec3::new(x, y, z));
        let (u, v) = (u.map(real), v.map(real));
        let dot = |u: &[Real; 3], v: &[Real; 3]| &u[0] * &v[0] + &u[1] * &v[1] + &u[2] * &v[2];
        let cross = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &u[i] * &v[j] - &u[j] * &v[i]);
        assert_close(a.length_bounded(), &dot(&u, &u).sqrt(), 1e-15);
        assert_encloses(a.cross_bounded(b).field(|c| &c.y), &cross[1]);
        let angle = dot(&cross, &cross).sqrt().atan2(&dot(&u, &v));
        assert_close(a.angle_bounded(b), &angle, 1e-12);
        assert_encloses(a.naive_angle_tight(b), &angle);
    }
}

#[test]
fn the_naive_angle_is_refuted() {
    let found = refutation(Vec3::NAIVE_ANGLE_CERTIFICATE);
    let [a, b] = [0, 3].map(|at| Vec3::new(found[at], found[at + 1], found[at + 2]));
    assert_loses(a.naive_angle(b), a.angle_bounded(b));
    assert_eq!(Vec3::LENGTH_CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(Vec3::CROSS_CERTIFICATE.verdict(), Verdict::Proved);
}

#[test]
fn distribution_bounds_hold() {
    let mut inputs = Inputs::default();
    for _ in 0..40 {
        let (rate, x, p) = (
            inputs.scaled(3.0).abs(),
            inputs.between(-40.0, 2.0).exp2(),
            inputs.between(-40.0, -0.1).exp2(),
        );
        let (law, survival) = (Exponential { rate }, (-real(rate) * real(x)).exp());
        assert_close(law.pdf_bounded(x), &(real(rate) * &survival), 1e-14);
        assert_close(law.cdf_bounded(x), &(real(1.0) - &survival), 1e-14);
        assert_encloses(law.naive_cdf_bounded(x), &(real(1.0) - &survival));
        assert_close(law.quantile_bounded(p), &(-(real(1.0) - real(p)).ln() / real(rate)), 1e-14);
    }
}

#[test]
fn the_naive_tails_are_refuted() {
    let [rate, x] = refutation(Exponential::NAIVE_CDF_CERTIFICATE)[..] else {
        panic!("two inputs")
    };
    assert_loses(Exponential { rate }.naive_cdf(x), Exponential { rate }.cdf_bounded(x));
    let [rate, p] = refutation(Exponential::NAIVE_QUANTILE_CERTIFICATE)[..] else {
        panic!("two inputs")
    };
    assert_loses(Exponential { rate }.naive_quantile(p), Exponential { rate }.quantile_bounded(p));
    assert_eq!(Exponential::QUANTILE_CERTIFICATE.verdict(), Verdict::Proved);
}

#[test]
fn quadratic_bounds_hold_and_the_school_formula_is_refuted() {
    let mut inputs = Inputs::default();
    for _ in 0..200 {
        let [a, b, c] = [(); 3].map(|()| inputs.scaled(20.0));
        let discriminant = real(b).sqr() - real(4.0) * real(a) * real(c);
        let found = quadratic::roots::bounded(a, b, c);
        assert_eq!(found.is_some(), discriminant >= real(0.0));
        if let Some((larger, smaller)) = found {
            let root = discriminant.sqrt() * real(b.signum());
            assert_close(larger, &((-real(b) - &root) / real(2.0 * a)), 1e-13);
            assert_close(smaller, &((-real(b) + &root) / real(2.0 * a)), 1e-13);
        }
    }
    let [a, b, c] = refutation(quadratic::naive_roots::CERTIFICATE)[..] else {
        panic!("three inputs")
    };
    assert_loses(
        quadratic::naive_roots(a, b, c).unwrap().1,
        quadratic::roots::bounded(a, b, c).unwrap().1,
    );
}
