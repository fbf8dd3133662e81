//! Functions of scalars, and each item of the companion.

use crate::reference::{Inputs, assert_close, assert_encloses, real};
use forward_stable::{Bounded, Check, Verdict, forward_stable};

#[forward_stable(domain(x in 1.0..=1e15))]
fn gap(x: f64) -> f64 {
    1.0 / ((x + 1.0).sqrt() + x.sqrt())
}

#[forward_stable(domain(x in 1.0..=1e15), allow(unstable))]
fn naive_gap(x: f64) -> f64 {
    (x + 1.0).sqrt() - x.sqrt()
}

fn exact_gap(x: f64) -> crate::reference::Real {
    (real(x) + real(1.0)).sqrt() - real(x).sqrt()
}

#[test]
fn bounds_hold_and_values_keep_their_bits() {
    let mut inputs = Inputs::default();
    for _ in 0..200 {
        let x = inputs.between(0.0, 49.0).exp2();
        assert_eq!(gap::bounded(x).value(), gap(x));
        assert_eq!(naive_gap::tight(x).value(), naive_gap(x));
        assert_close(gap::bounded(x), &exact_gap(x), 1e-15);
        assert_close(gap::tight(x), &exact_gap(x), 5e-16);
        assert_encloses(naive_gap::bounded(x), &exact_gap(x));
        assert_encloses(naive_gap::tight(x), &exact_gap(x));
    }
}

#[test]
fn the_certificate_holds_the_proof() {
    const VERDICT: Verdict = gap::CERTIFICATE.verdict();
    assert_eq!(VERDICT, Verdict::Proved);
    assert_eq!(gap::CERTIFICATE.domain(), "x in 1.0..=1e15");
    assert!(gap::CERTIFICATE.loss_bound(0).unwrap() < 16.0);
    assert!(gap::CERTIFICATE.abs_error().unwrap() < 1e-15);
    let nodes: Vec<_> = gap::CERTIFICATE.graph().nodes().collect();
    let result = nodes.last().unwrap();
    assert_eq!(result.source(), "1.0 / ((x + 1.0).sqrt() + x.sqrt())");
    assert_eq!(nodes[result.operands().nth(1).unwrap()].primitive(), "+");
}

#[test]
fn an_allowed_check_is_still_recorded() {
    let certificate = naive_gap::CERTIFICATE;
    assert_eq!(certificate.verdict(), Verdict::Unstable);
    assert!(certificate.raised(Check::Unstable) && certificate.loss_bound(0).is_none());
    let witness = certificate.witness().unwrap();
    let [input] = witness.inputs() else { panic!("one parameter") };
    let x = input.values()[0];
    assert_eq!((input.name(), witness.computed()), ("x", naive_gap(x)));
    assert_eq!(witness.exact(), exact_gap(x).to_f64().value());
    assert!(naive_gap::in_domain(x));
}

#[test]
fn questions_about_one_input() {
    // κ = √x / (2 √(x + 1)).
    assert!((gap::condition(3.0) - 3f64.sqrt() / 4.0).abs() < 1e-12);
    assert!(gap::in_domain(1.0) && !gap::in_domain(0.5) && !gap::in_domain(f64::NAN));
    assert!((34..=40).contains(&gap::bits_needed(3.0, 1e-10).unwrap()));
    assert_eq!(gap::bits_needed(0.5, 1e-10), None);
    assert_eq!(naive_gap::bits_needed(3.0, 1e-10), None);
    assert!(naive_gap::explain(1e12).to_string().contains("(x + 1.0).sqrt() - x.sqrt()"));
}

#[test]
fn errors_in_the_arguments_propagate() {
    let result = gap::propagate(Bounded::with_abs_error(4.0, 0.25));
    assert_encloses(result, &exact_gap(3.75));
    assert_close(result, &exact_gap(4.25), 0.05);
}

#[forward_stable(allow(unstable, unproven))]
fn step(x: f64) -> f64 {
    if x + 0.1 > 0.3 {
        return 1.0;
    }
    -1.0
}

#[test]
fn a_branch_that_rounding_may_flip_has_no_bound() {
    assert_eq!(step::bounded(0.2f64.next_down()).abs_error(), f64::INFINITY);
    assert_eq!(step::bounded(0.1).abs_error(), 0.0);
}

#[forward_stable(domain(x in 0.0..=8.0, count >= 1, count < 4), allow(unproven))]
fn shapes(x: f32, (low, _high): (f32, f32), count: u8, negate: bool) -> (Option<f32>, f64, u8) {
    assert!(low > 0.0);
    let mut scaled = x * 0.1;
    scaled /= f32::from(count);
    let wide = f64::from(x) / 3.0;
    (if negate { None } else { Some(scaled + low) }, wide, count + 1)
}

#[test]
fn results_keep_their_shape_and_their_formats() {
    let (narrow, wide, count) = shapes::bounded(7.0, (0.5, 0.0), 3, false);
    assert_close(narrow.unwrap(), &(real(7.0) / real(30.0) + real(0.5)), 3e-7);
    assert_close(wide, &(real(7.0) / real(3.0)), 2e-16);
    assert_eq!(count, 4);
    assert!(shapes::tight(7.0, (0.5, 0.0), 3, true).0.is_none());
    assert!(shapes::in_domain(7.0, (0.5, 0.0), 3, true));
    assert!(!shapes::in_domain(7.0, (0.5, 0.0), 4, true));
    assert!(!shapes::in_domain(7.0, (-0.5, 0.0), 3, true));
    assert!(!shapes::in_domain(7.0, (0.5, f32::INFINITY), 3, true));
}

#[test]
#[should_panic(expected = "low > 0.0")]
fn the_companion_panics_where_the_function_does() {
    let _ = shapes::bounded(7.0, (-0.5, 0.0), 3, false);
}

#[derive(Debug, PartialEq)]
enum Failure {
    Negative(f64),
}

#[forward_stable]
fn checked_root(x: f64) -> Result<f64, Failure> {
    if x < 0.0 { Err(Failure::Negative(x)) } else { Ok(x.sqrt()) }
}

#[test]
fn an_error_value_is_the_functions_own() {
    assert_close(checked_root::bounded(2.0).unwrap(), &real(2.0).sqrt(), 2e-16);
    assert_eq!(checked_root::bounded(-2.0).unwrap_err(), Failure::Negative(-2.0));
    assert_eq!(checked_root::propagate(Bounded::exact(-2.0)).unwrap_err(), Failure::Negative(-2.0));
    assert!((checked_root::condition(2.0) - 0.5).abs() < 1e-12);
}

#[forward_stable(domain(x in 1.0..=4.0), allow(unproven))]
fn newton(x: f64) -> f64 {
    let mut root = x;
    while (root * root - x).abs() > 1e-3 {
        root = 0.5 * (root + x / root);
    }
    root
}

#[test]
fn a_loop_is_followed() {
    let step = |root: crate::reference::Real| (&root + real(2.0) / &root) / real(2.0);
    assert_close(newton::bounded(2.0), &step(step(step(real(2.0)))), 1e-14);
}

mod text {
    pub type Result<T> = std::result::Result<T, &'static str>;
}

#[forward_stable]
fn labelled(x: Option<&f64>, label: &'static str) -> text::Result<(f64, &'static str)> {
    let Some(x) = x else { return Err("missing") };
    Ok((x / 3.0, label))
}

#[test]
fn references_and_aliases_in_the_signature_survive() {
    let (third, label) = labelled::bounded(Some(&1.0), "third").unwrap();
    assert_close(third, &(real(1.0) / real(3.0)), 2e-16);
    assert_eq!((label, labelled::tight(None, "").unwrap_err()), ("third", "missing"));
}

#[forward_stable(allow(unproven))]
fn halved(mut x: f64, limit: Option<usize>) -> f64 {
    let rounds = limit.unwrap_or(usize::MAX).max(3);
    for _ in 1..=rounds {
        if x < 1.0 {
            break;
        }
        x /= 2.0;
    }
    x
}

#[test]
fn a_range_may_end_at_the_largest_size() {
    assert_eq!(halved::bounded(100.0, None).value(), 0.78125);
}
