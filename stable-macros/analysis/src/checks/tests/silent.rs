//! The checks on what a proof leaves out. Each witness is run on the same code, compiled by rustc.

use super::*;
use crate::engine::search::Cause;
use crate::ir::graph::{ChoiceKind, add_repeatedly};
use crate::report::arguments;
use stable_runtime::Check::*;

/// The text of a function, and the function.
macro_rules! both {
    ($($function:tt)*) => {{
        $($function)*
        (stringify!($($function)*), f)
    }};
}

fn findings(options: &str, source: &str) -> Vec<Finding> {
    let (options, program) = lowered(options, source);
    analyse(&program, &options.settings()).unwrap().outcomes.remove(0).findings
}

fn checks(options: &str, source: &str) -> Vec<Check> {
    let all = findings(options, source).into_iter().map(|finding| finding.check);
    all.filter(|check| check.default_level() != Level::Allow).collect()
}

/// The witness of `check`, and each of its arguments in full.
#[track_caller]
fn witness(check: Check, options: &str, source: &str) -> (Witness, Vec<Vec<f64>>) {
    let found = findings(options, source).into_iter().find(|finding| finding.check == check);
    let Finding { graph, witness, .. } = found.unwrap_or_else(|| panic!("no {check} in {source}"));
    let arguments = arguments(&graph, &witness.inputs).into_iter();
    (witness, arguments.map(|(values, repeats)| values.repeat(repeats)).collect())
}

#[test]
fn rounding_past_an_edge_or_onto_a_pole_is_not_finite() {
    let (source, f) =
        both! { fn f(a: f64, b: f64) -> f64 { ((a * a + b * b) / (2.0 * a * b)).acosh() } };
    let (found, x) = witness(NotFinite, "domain(a in 1.0..=9.0, b in 1.0..=9.0)", source);
    assert!(f(x[0][0], x[1][0]).is_nan() && found.exact >= 0.0 && found.exact < 1e-7);
    let (source, f) = both! { fn f(a: f64, b: f64, c: f64) -> f64 { 1.0 / (a * b - c) } };
    let (found, x) = witness(NotFinite, "", source);
    assert!(f(x[0][0], x[1][0], x[2][0]).is_infinite());
    // A fused product has the true divisor to one rounding.
    assert!((found.exact * x[0][0].mul_add(x[1][0], -x[2][0]) - 1.0).abs() < 1e-15);
}

#[test]
fn a_test_for_nan_hides_nothing() {
    let (source, f) = both! {
        fn f(a: f64, b: f64) -> Option<f64> {
            let angle = (2.0 * a * b / (a * a + b * b)).asin();
            (!angle.is_nan()).then_some(angle)
        }
    };
    let (found, x) = witness(NotFinite, "domain(a in 1.0..=9.0, b in 1.0..=9.0)", source);
    assert!(f(x[0][0], x[1][0]).is_none() && found.choice == Some(ChoiceKind::Succeeds));
    let asserted = "fn f(x: f32) -> f32 { let t = x.sinh() / x.cosh(); assert!(t.is_finite()); t }";
    assert_eq!(checks("", asserted), [Overflow]);
}

#[test]
fn an_identity_that_rounding_breaks_is_a_wrong_branch() {
    let (source, f) =
        both! { fn f(x: f64) -> f64 { if x.sqrt() * x.sqrt() == x { x } else { 0.0 } } };
    let (found, x) = witness(WrongBranch, "domain(x in 1.0..=9.0)", source);
    assert_eq!((f(x[0][0]), found.exact, found.cause), (0.0, x[0][0], Cause::Flip));
    let (source, f) = both! {
        fn f(x: f32) -> f32 {
            let (mut t, mut sum) = (0.0f32, 0.0);
            while t < 1.0 {
                (t, sum) = (t + 0.01, sum + x);
            }
            sum
        }
    };
    let (found, x) = witness(WrongBranch, "", source);
    assert_eq!((f(1.0), found.exact / x[0][0]), (101.0, 100.0));
    assert_eq!(checks("", source), [WrongBranch]);
}

#[test]
fn a_failure_is_excused_only_by_an_input_of_the_domain() {
    let (source, f) = both! {
        fn f(t: f64, w: f64) -> Option<f64> { (t * w * (1.0 / w) >= 1.0).then_some(t) }
    };
    let (_, x) = witness(WrongBranch, "domain(t in 1.0..=2.0, w in 1.0..=99.0)", source);
    assert_eq!(f(x[0][0], x[1][0]), None);
    assert_eq!(checks("domain(t in 0.0..=2.0, w in 1.0..=99.0)", source), []);
}

#[test]
fn thresholds_tolerances_and_true_poles_are_silent() {
    for (options, body) in [
        ("", "x / (y - z)"),
        ("", "(x - y).sqrt()"),
        ("", "if x * y > 0.3 * z { x } else { y }"),
        ("domain(x in 0.0..=0.3)", "if x < 0.3 { y } else { z }"),
        ("", "if x * y == z { 1.0 } else { 2.0 }"),
        ("", "if (x * y - z).abs() < 1e-12 { 0.0 } else { x }"),
        ("", "if x * x - z < 0.0 { f64::NAN } else { y }"),
        (
            "domain(x in 0.5..=2.0)",
            "let mut r = x; while (r * r - x).abs() > 1e-5 { r = 0.5 * (r + x / r); } r",
        ),
    ] {
        let source = format!("fn f(x: f64, y: f64, z: f64) -> f64 {{ {body} }}");
        assert_eq!(checks(options, &source), [], "{body}");
    }
}

#[test]
fn long_slices_and_large_counts_are_tried() {
    let (source, f) = both! {
        fn f(xs: &[f64]) -> f64 { xs.iter().map(|x| 1.0 + x).product::<f64>().log2() }
    };
    let (found, x) = witness(LongInput, "domain(xs in 1.0..=9.0)", source);
    assert!(f(&x[0]).is_infinite());
    assert!((found.exact / (x[0].len() as f64 * (1.0 + x[0][0]).log2()) - 1.0).abs() < 1e-14);
    let (source, f) = both! {
        fn f(dt: f32, steps: u32) -> f32 {
            let mut t = 0.0;
            for _ in 0..steps {
                t += dt;
            }
            t
        }
    };
    let (found, x) = witness(LongInput, "domain(dt in 0.001..=0.1, steps <= 1_000_000)", source);
    assert_eq!(
        (f64::from(f(x[0][0] as f32, x[1][0] as u32)), found.exact),
        (found.computed, x[0][0] * x[1][0])
    );
    assert_eq!(checks("", source), []);
    assert_eq!(checks("", "fn f(xs: &[f32]) -> f32 { xs.iter().product() }"), []);
}

#[test]
fn repeated_addition_has_the_bits_of_the_loop() {
    let mut random = crate::engine::search::Random::default();
    for _ in 0..crate::testing::rounds(300) {
        let format = random.pick(&[Format::F32, Format::F64]);
        let mut number = |bits: usize| {
            // Few bits make ties common.
            let whole = random.below(1 << bits) as f64 * random.sign();
            format
                .round(whole * random.pick(&[1.0, 0.1, 0.5, format.roundoff(), format.smallest()]))
        };
        let (start, step) = (number(12) * 4096.0, number(3));
        let count = random.below(20_000);
        let expected = (0..count).fold(start, |sum, _| format.round(sum + step));
        assert_eq!(
            add_repeatedly(start, step, count as f64, format),
            expected,
            "{start} {step} {count}"
        );
    }
}

#[test]
fn an_integer_that_reaches_a_float_must_fit() {
    let (_, x) = witness(IntegerOverflow, "", "fn f(r: u8, g: u8) -> f32 { (r + g) as f32 / 2.0 }");
    assert_eq!((x[0][0] as u8).checked_add(x[1][0] as u8), None);
    let factorial = "fn f(n: u64) -> f64 { let mut p = 1u64; for i in 1..=n { p *= i; } p as f64 }";
    assert!(witness(IntegerOverflow, "", factorial).1[0][0] > 20.0);
    assert_eq!(checks("domain(n <= 20)", factorial), []);
    assert!(
        witness(IntegerOverflow, "", "fn f(n: i32) -> f64 { n.pow(3) as f64 }").1[0][0] > 1290.0
    );
    for body in ["(n * n) as f64", "(n - 1) as f64", "(x as i32 + 1) as f64"] {
        let source = format!("fn f(n: u32, x: f64) -> f64 {{ {body} }}");
        assert_eq!(checks("", &source), [], "{body}");
    }
}

#[test]
fn loops_and_guards_on_the_length_are_followed() {
    let late = "fn f(x: f64) -> f64 {
        let (mut rest, mut total) = (x, 0.0);
        while rest > 1.0 { rest -= 1.0; total += 1e12; }
        (total + rest) - total
    }";
    assert!(checks("domain(x in 300.0..=400.0)", late).contains(&Unstable));
    let guarded =
        "fn f(xs: &[f64], x: f64) -> f64 { if xs.len() == 30 { 1.0 - x.cos() } else { x } }";
    assert_eq!(witness(Unstable, "", guarded).1[0].len(), 30);
}
