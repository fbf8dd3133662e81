mod search;
mod silent;

use super::*;
use crate::math::format::Format;
use crate::testing::lowered;
use stable_runtime::Verdict;

fn verdict(options: &str, source: &str) -> Verdict {
    let (options, program) = lowered(options, source);
    analyse(&program, &options.settings()).unwrap().verdict()
}

#[test]
fn either_prover_may_give_the_proof() {
    let branches: String = (0..30).map(|step| format!("if a > {step}.5 {{ a *= y; }}")).collect();
    for source in [
        "fn f(x: f64, n: u32) -> f64 { x * (n * (n + 1) / 2) as f64 }",
        "fn f(xs: &[f64; 4096]) -> f64 { xs.iter().sum() }",
        &format!("fn f(mut a: f64, y: f64) -> f64 {{ {branches} a }}"),
    ] {
        assert_eq!(verdict("", source), Verdict::Proved, "{source}");
    }
}

#[test]
fn a_function_that_is_defined_nowhere_is_not_proved() {
    assert_eq!(verdict("", "fn f(x: f64) -> f64 { (-1.0 - x * x).sqrt() }"), Verdict::Unproven);
    let sometimes = "fn f(x: f64) -> f64 { if x < 0.0 { f64::NAN } else { x * 3.0 } }";
    assert_eq!(verdict("", sometimes), Verdict::Proved);
}

#[test]
fn a_function_that_always_panics_is_not_proved() {
    for body in ["xs[xs.len()] * x", "let y = x * x; assert!(y < 0.0); y"] {
        let source = format!("fn f(xs: &[f64; 3], x: f64) -> f64 {{ {body} }}");
        assert_eq!(verdict("domain(x in 1.0..=2.0)", &source), Verdict::Unproven, "{body}");
    }
}

#[test]
fn the_type_is_that_of_the_result_though_none_is_returned() {
    for (options, source) in [
        ("", "fn f(x: f32) -> Option<f32> { if false { Some(x) } else { None } }"),
        ("domain(xs.len() <= 2)", "fn f(xs: &[f32]) -> Vec<f32> { xs.to_vec() }"),
    ] {
        let (options, program) = lowered(options, source);
        let findings = analyse(&program, &options.settings()).unwrap();
        assert_eq!(findings.outcomes[0].format, Format::F32, "{source}");
    }
}

#[test]
fn a_witness_outranks_the_other_findings() {
    assert_eq!(verdict("", "fn f(x: f64) -> f64 { x.sin() }"), Verdict::NotAmenable);
    assert_eq!(verdict("", "fn f(x: f64) -> f64 { 1.0 - x.cos() }"), Verdict::Unstable);
}

#[test]
fn no_witness_overflows_an_integer() {
    let source = "fn f(a: i64, b: i64, x: f64) -> f64 { (x + (a + b) as f64) - a as f64 * 2.0 }";
    assert_eq!(verdict("domain(a >= 1 << 61, b >= 1 << 61)", source), Verdict::Unstable);
    assert_eq!(verdict("domain(a >= 1 << 62, b >= 1 << 62)", source), Verdict::Unproven);
}

#[test]
fn an_argument_with_effects_leaves_a_mutable_view_on_its_receiver() {
    for view in ["chunks_exact_mut", "chunks_mut"] {
        let source = format!(
            "fn f(x: f64) -> f64 {{
                let mut v = [x + 1.0; 2];
                let mut n = 1;
                for c in v.{view}({{ n += 1; n }}) {{ c[0] -= 1.0; }}
                v[0]
            }}"
        );
        assert_eq!(verdict("", &source), Verdict::Unstable, "{view}");
    }
}
