//! Functions that return a `bool` or an `Ordering`.

use forward_stable::{Bounded, Check, forward_stable};
use std::cmp::Ordering;

#[forward_stable]
fn is_inside(x: f64, y: f64, radius: f64) -> bool {
    x * x + y * y <= radius * radius
}

#[forward_stable]
fn has_roots(a: f32, b: f32, c: f32) -> bool {
    b * b - 4.0 * a * c >= 0.0
}

#[forward_stable(allow(wrong_branch))]
fn versine_sign(x: f64) -> Ordering {
    (1.0 - x.cos()).total_cmp(&0.0)
}

#[forward_stable(allow(wrong_branch))]
fn growth(x: f64) -> Ordering {
    (1.0 + x).partial_cmp(&1.0).unwrap()
}

#[test]
fn doubt_is_none() {
    assert_eq!(is_inside::bounded(0.3, 0.4, 0.6), Some(true));
    assert_eq!(is_inside::bounded(3.0, 4.0, 5.0), Some(true));
    assert_eq!(is_inside::bounded(0.3, 0.4, 0.5), None);
    assert_eq!(has_roots::tight(1.0, 1.0, 1.0), Some(false));
    assert_eq!(growth::bounded(-0.1), Some(Ordering::Less));
    assert_eq!(growth::bounded(1e-30), None);
    assert_eq!(growth::propagate(Bounded::with_abs_error(0.1, 0.2)), None);
}

#[test]
fn only_a_sign_that_no_nearby_input_has_is_a_finding() {
    let is_raised =
        |it: forward_stable::Certificate| it.findings().any(|it| it.check() == Check::WrongBranch);
    assert!(is_raised(versine_sign::CERTIFICATE));
    assert!(!is_raised(is_inside::CERTIFICATE) && !is_raised(has_roots::CERTIFICATE));
}

#[test]
#[cfg(feature = "accurate")]
fn accurate_decides() {
    // In fractions, the squares of these floats add up to 1/4 + 1.1e-17.
    assert_eq!((is_inside(0.3, 0.4, 0.5), is_inside::accurate(0.3, 0.4, 0.5)), (true, Some(false)));
    assert_eq!(is_inside::accurate(1e200, 0.0, 1e200), Some(true));
    assert_eq!(is_inside::accurate(1e-200, 1e-200, 1e-200), Some(false));
    assert_eq!(is_inside::accurate(f64::NAN, 0.0, 1.0), None);
    assert_eq!(growth::accurate(1e-300), Some(Ordering::Greater));
    assert_eq!(growth::accurate(0.0), Some(Ordering::Equal));
}
