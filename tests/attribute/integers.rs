//! Integers that wrap, and inputs that only a debug build refuses.

use forward_stable::{Assumption, Bounded, forward_stable};
use std::hint::black_box;
use std::panic::catch_unwind;

#[forward_stable(allow(unproven, unstable, not_amenable))]
#[allow(clippy::cast_possible_truncation, clippy::cast_sign_loss)]
fn operate(kind: u8, a: i32, b: i32) -> f64 {
    f64::from(match kind {
        0 => a + b,
        1 => a - b,
        2 => a * b,
        3 => a.pow(b as u32),
        4 => a << b,
        5 => a >> b,
        6 => -a,
        7 => a.abs(),
        8 => i32::from(a as i16),
        _ => a / b,
    })
}

#[test]
fn a_wrap_has_the_functions_bits_and_no_bound() {
    const MOST: i32 = i32::MAX;
    let wraps = [
        [MOST, 1],
        [-MOST, 2],
        [1 << 16; 2],
        [3, 20],
        [3, 30],
        [8, 33],
        [!MOST, 0],
        [!MOST, 0],
        [1 << 15, 0],
        [!MOST, -1],
    ];
    for (kind, [a, b]) in (0..).zip(wraps) {
        let plain = catch_unwind(|| operate(kind, black_box(a), b)).ok();
        for bound in [operate::bounded, operate::tight, operate::propagate] {
            let result = catch_unwind(|| bound(kind, black_box(a), b)).ok();
            assert_eq!(result.map(Bounded::value), plain, "{kind}");
            assert!(result.is_none_or(|result| result.abs_error() == f64::INFINITY), "{kind}");
            assert_eq!(bound(kind, 12, 3).abs_error(), 0.0, "{kind}");
        }
    }
}

#[forward_stable(domain(n in 0..=40_000), max_abs_error = 1e-3)]
fn small_square(n: i32) -> f64 {
    f64::from(n * n)
}

#[forward_stable(domain(done <= total, total in 1..=1000), max_abs_error = 1e-9)]
fn share_left(done: u32, total: u32) -> f64 {
    f64::from(total - done) / f64::from(total)
}

#[forward_stable(domain(done in 0..=1000, total in 1..=1000))]
fn share_left_unchecked(done: u32, total: u32) -> f64 {
    f64::from(total - done) / f64::from(total)
}

#[forward_stable(domain(x in 0.0..=1e6))]
fn third_of_small(x: f64) -> f64 {
    let third = x / 3.0;
    debug_assert!(x <= 1.0);
    third
}

#[test]
fn an_absolute_bound_rests_on_no_debug_check() {
    for fitting in [small_square::CERTIFICATE, share_left::CERTIFICATE] {
        assert!(fitting.assumptions().all(|it| it != Assumption::IntegersFit), "{fitting}");
    }
    for (certificate, assumption) in [
        (share_left_unchecked::CERTIFICATE, Assumption::IntegersFit),
        (third_of_small::CERTIFICATE, Assumption::Defined),
    ] {
        assert_eq!(certificate.abs_error(), None);
        assert!(certificate.assumptions().any(|it| it == assumption), "{certificate}");
    }
}

/// A cast wraps in every build.
#[cfg(feature = "accurate")]
#[test]
fn a_wrap_leaves_no_exact_answer() {
    assert_eq!(operate::accurate(8, 1 << 15, 0).abs_error(), f64::INFINITY);
    assert_eq!(operate::sign(8, 1 << 15, 0), None);
    assert_eq!(operate::sign(8, 1 << 14, 0), Some(std::cmp::Ordering::Greater));
}

#[forward_stable(domain(x in -1.0..=1.0), abs_tol = 1e-12, deny(conditional))]
fn versine(x: f64) -> f64 {
    1.0 - x.cos()
}

#[forward_stable(domain(x in 0.0..=1e9), abs_tol = 1e-12)]
fn lifted(x: f64) -> f64 {
    (x + 1.0) - 1.0
}

#[test]
fn a_tolerance_discharges_only_what_its_own_proof_shows() {
    assert_eq!(versine::CERTIFICATE.assumptions().count(), 0);
    assert!(lifted::CERTIFICATE.assumptions().eq([Assumption::Amenable]));
}

/// Too large to unroll, and only a run shows that its counter stays small.
#[forward_stable(domain(xs in 1.0..=2.0), max_abs_error = 1e-15, allow(unproven))]
fn shuffled_thirds(xs: &[f64; 2048]) -> [f64; 2048] {
    let mut thirds = [0.0; 2048];
    for (i, x) in xs.iter().enumerate() {
        let mut reversed = 0;
        for bit in 0..11 {
            reversed = 2 * reversed + ((i >> bit) & 1);
        }
        thirds[reversed] = x / 3.0;
    }
    thirds
}

#[test]
fn a_traced_run_shows_that_nothing_wraps() {
    // Half a unit in the last place of 2/3.
    assert!(shuffled_thirds::CERTIFICATE.abs_error().unwrap() >= f64::EPSILON / 4.0);
}
