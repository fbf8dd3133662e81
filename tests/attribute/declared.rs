//! Declared primitives: what callers may assume of them, and what they may not.

use crate::reference::{assert_encloses, real};
use forward_stable::{Assumption, Verdict, forward_stable};

fn dot_reference(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[forward_stable(same_as = dot_reference, assume(backward = 2))]
fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0].mul_add(b[0], a[1] * b[1])
}

#[forward_stable(same_as = dot_reference, assume(backward = 2))]
fn sloppy_dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    dot_reference(a, b) * 1.000_001
}

#[forward_stable]
fn length(a: [f64; 2]) -> f64 {
    dot(a, a).sqrt()
}

#[forward_stable]
fn sloppy_square(a: [f64; 2]) -> f64 {
    2.0 * sloppy_dot(a, a)
}

#[forward_stable(allow(unstable))]
fn squared_distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    dot(a, a) - 2.0 * dot(a, b) + dot(b, b)
}

#[test]
fn a_declaration_composes_and_is_listed() {
    assert_eq!(length::CERTIFICATE.verdict(), Verdict::Proved);
    assert!(length::CERTIFICATE.assumptions().any(|it| it == Assumption::DeclaredPrimitive));
    assert_eq!(squared_distance::CERTIFICATE.verdict(), Verdict::Unstable);
}

#[test]
fn a_false_declaration_breaks_no_bound() {
    let result = sloppy_square::bounded([0.1, 0.7]);
    assert_eq!(result.value(), sloppy_square([0.1, 0.7]));
    assert_encloses(result, &(real(2.0) * (real(0.1) * real(0.1) + real(0.7) * real(0.7))));
}

#[test]
fn a_false_declaration_fails_its_test() {
    dot::assert_declaration([0.1, 0.7], [0.3, 0.2]);
    assert!(
        std::panic::catch_unwind(|| sloppy_dot::assert_declaration([0.1, 0.7], [0.3, 0.2]))
            .is_err()
    );
}
