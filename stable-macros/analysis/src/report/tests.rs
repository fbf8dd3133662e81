use super::numbers::significant;
use super::*;
use crate::math::format::Format;
use crate::testing::{checked, graph};

fn messages(options: &str, source: &str) -> Vec<Diagnostic> {
    checked(options, source).diagnostics
}

fn only(options: &str, source: &str) -> Diagnostic {
    let mut messages = messages(options, source);
    assert_eq!(messages.len(), 1, "{messages:#?}");
    messages.remove(0)
}

#[test]
fn numbers_are_short_and_exact() {
    let doubles = [1e12, 0.1, -3.0, 1e-7, 0.0, f64::NAN].map(|x| number(x, Format::F64));
    assert_eq!(doubles, ["1e12", "0.1", "-3.0", "1e-7", "0.0", "NaN"]);
    assert_eq!(number(0.1f32.into(), Format::F32), "0.1");
    assert_eq!(
        [0.5, 0.712, 1.0, 1024.0, 2.83e12, 1e9].map(rough),
        ["0.5", "0.71", "1", "1024", "2.8e12", "1e9"]
    );
    assert_eq!([0.25, 999.96, 123456.0].map(|x| significant(x, 4)), ["0.2500", "1000", "1.235e5"]);
}

#[test]
fn a_point_has_the_shape_of_the_parameters() {
    let source = "struct Pair { re: f64, im: f32 }
                  fn f(a: [[f64; 2]; 2], z: Pair, n: u8) -> f64 { a[0][1] * z.re * z.im as f64 * n as f64 }";
    let (graph, inputs) = (graph("", source), [1.0, 2.0, 3.0, 4.0, 1e9, 0.1f32.into(), 7.0]);
    assert_eq!(
        point(&graph, &inputs),
        "a = [[1.0, 2.0], [3.0, 4.0]], z.re = 1e9, z.im = 0.1, n = 7"
    );
    assert_eq!(
        arguments(&graph, &inputs),
        [&inputs[..4], &inputs[4..6], &inputs[6..]].map(|it| (it.to_vec(), 1))
    );
}

#[test]
fn a_split_across_calls_names_both_functions() {
    let source = "fn h(x: f64) -> f64 { x + 1.0 } fn g(y: f64) -> f64 { y.ln() } fn f(x: f64) -> f64 { g(h(x)) }";
    let message = only("deny(incompatible)", source);
    assert_eq!(
        message.headline,
        "unstable: 12 of 16 digits are lost, as `y.ln()` in `g` amplifies the rounding of `h(x)`"
    );
    assert!(message.to_string().contains("the split lies between `h` and `g`"), "{message}");
}

#[test]
fn the_domain_that_a_help_names_passes() {
    for source in [
        "fn f(x: f32) -> f32 { x.sin() }",
        "fn f(w: f64, t: f64) -> f64 { let phase = w * t; phase.cos() }",
        "fn f(xs: [f64; 2]) -> f64 { xs[1].tan() }",
    ] {
        let help = only("allow(unproven)", source).helps.remove(0);
        let domain = help.split('`').nth(1).unwrap();
        assert!(messages(&format!("{domain}, allow(unproven)"), source).is_empty(), "{help}");
    }
    let local = only("", "fn f(w: f64, t: f64) -> f64 { let p = w * t; (p * p).cos() }");
    assert!(local.helps[0].starts_with("state ranges for `w` and `t`"), "{local}");
}

#[test]
fn the_limit_that_a_help_names_is_met() {
    let (domain, source) = ("domain(x in 1.0..=2.0)", "fn f(x: f64) -> f64 { x * x + 0.1 }");
    let message = only(&format!("{domain}, max_abs_error = 1e-17"), source);
    assert_eq!((message.check, message.level), (None, Level::Deny));
    assert!(message.notes[1].ends_with("so the limit cannot be met"), "{message}");
    let limit = message.helps[0].split('`').nth(1).unwrap();
    assert!(messages(&format!("{domain}, {limit}"), source).is_empty(), "{message}");
}

#[test]
fn levels_hide_and_soften_messages() {
    let source = "fn f<T: Float>(x: T) -> T { x.sin() }";
    assert!(messages("allow(not_amenable)", source).is_empty());
    let message = only("warn(not_amenable)", source);
    assert_eq!((message.check, message.level), (Some(Check::NotAmenable), Level::Warn));
    assert_eq!(message.notes.last().unwrap(), "this is with `f64` as the float type");
}
