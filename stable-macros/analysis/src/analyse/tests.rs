use super::*;
use crate::testing::lowered;

fn verdict(options: &str, source: &str) -> Verdict {
    let (options, program) = lowered(options, source);
    analyse(&program, &options).unwrap().verdict()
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
fn a_witness_outranks_the_other_findings() {
    assert_eq!(verdict("", "fn f(x: f64) -> f64 { x.sin() }"), Verdict::NotAmenable);
    assert_eq!(verdict("", "fn f(x: f64) -> f64 { 1.0 - x.cos() }"), Verdict::Unstable);
}
