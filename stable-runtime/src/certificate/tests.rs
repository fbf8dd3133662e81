use super::*;
use std::{format, string::ToString, vec::Vec};

const NORM: Outcome = Outcome {
    precision: 53,
    verdict: Verdict::Proved,
    assumptions: &[],
    loss_bound: Some(LossBound {
        coefficients: &[1.5, 0.0, 3.0],
        roots: &[1.5, 0.0, 0.0, 0.0, 3.0],
        ceiling: 1e6,
    }),
    abs_error: Some(1.2341e-16),
    findings: &[],
    stuck: None,
    graph: Graph::__new(
        "input\t\txs\ndot\t0 0\tdot(xs, xs)\nsqrt\t1\tdot(xs, xs).sqrt()",
        "composition\t1 2\tthe root has condition number 1/2",
    ),
};
const CANCELS: Outcome = Outcome {
    precision: 24,
    verdict: Verdict::Unstable,
    loss_bound: None,
    abs_error: None,
    findings: &[
        Finding::__new(
            Check::Unstable,
            Some(&Witness::__new(
                &[Input::__new("x", &[1e20], 1), Input::__new("ys", &[1.0, 2.0], 1)],
                0.0,
                0.5,
                1.1e7,
            )),
        ),
        Finding::__new(Check::Incompatible, None),
    ],
    graph: Graph::__new("input\t\tx", ""),
    ..NORM
};
const PROVED: Certificate = Certificate::__new("norm", "", &[NORM]);
const GENERIC: Certificate = Certificate::__new("f", "x > 0.0", &[NORM, CANCELS]);

#[test]
fn the_polynomial_holds_up_to_its_ceiling() {
    assert_eq!(PROVED.loss_bound(0), Some(1.5));
    assert_eq!(PROVED.loss_bound(577), Some(998_788.5));
    assert_eq!(PROVED.loss_bound(578), Some(2f64.powi(53)));
    assert_eq!(PROVED.loss_bound(usize::MAX), Some(2f64.powi(53)));
}

#[test]
fn the_polynomial_rounds_up() {
    let at = |coefficients, n| {
        LossBound { coefficients, roots: &[f64::INFINITY], ceiling: f64::INFINITY }.at(n).unwrap()
    };
    assert_eq!(at(&[0.1], 1000), 0.1);
    assert_eq!(at(&[1e-30, 1.0], 1), 1f64.next_up());
    // The float 0.1 is above one tenth, yet ten times it rounds to 1.
    assert!(at(&[0.0, 0.1], 10) > 1.0);
}

#[test]
fn a_generic_function_answers_for_its_worse_type() {
    const { assert!(matches!(GENERIC.verdict(), Verdict::Unstable)) };
    assert_eq!((GENERIC.loss_bound(1), GENERIC.abs_error()), (None, None));
    assert_eq!(GENERIC.witness().unwrap().inputs()[1].values(), [1.0, 2.0]);
    assert!(GENERIC.raised(Check::Incompatible) && !GENERIC.raised(Check::Overflow));
    let double = GENERIC.for_f64().unwrap();
    assert_eq!((double.verdict(), double.loss_bound(1)), (Verdict::Proved, Some(4.5)));
    assert_eq!(GENERIC.for_f32().unwrap().verdict(), Verdict::Unstable);
    assert!(PROVED.for_f32().is_none());
}

#[test]
fn bits_from_a_conditional_proof_need_a_run_that_meets_it() {
    const ASSUMING: Certificate =
        Certificate::__new("f", "", &[Outcome { assumptions: &[Assumption::Amenable], ..NORM }]);
    // The proof promises 4.5 · 3 · 2^-53 = 1.5e-15.
    assert_eq!(ASSUMING.__bits_needed(1, 2.0, 1.4e-15, 1e-10), Some(37));
    assert_eq!(ASSUMING.__bits_needed(1, 2.0, 1.6e-15, 1e-10), None);
    assert_eq!(PROVED.__bits_needed(1, 2.0, f64::INFINITY, 1e-10), Some(37));
    assert!(ASSUMING.to_string().contains("assumes: the problem is no more sensitive"));
}

#[test]
fn bits_follow_the_second_form_of_forward_stability() {
    // log2(4.5 · 3 · (1 + 1e10)) = 36.97, and log2(4.5 · 1e300 · 1e300) = 1995.3.
    assert_eq!(PROVED.__bits_needed(1, 2.0, 0.0, 1e-10), Some(37));
    assert_eq!(PROVED.__bits_needed(1, 2.1, 0.0, 1e-10), Some(38));
    assert_eq!(PROVED.__bits_needed(1, 1e300, 0.0, 1e-300), Some(1996));
    assert_eq!(PROVED.__bits_needed(1, 0.0, 0.0, f64::INFINITY), Some(3));
    for (condition, tolerance) in [(f64::INFINITY, 0.1), (f64::NAN, 0.1), (1.0, 0.0), (1.0, -1.0)] {
        assert_eq!(PROVED.__bits_needed(1, condition, 0.0, tolerance), None);
    }
    assert_eq!(PROVED.__bits_needed(578, 1.0, 0.0, 0.1), None);
    assert_eq!(GENERIC.__bits_needed(1, 1.0, 0.0, 0.1), None);
}

#[test]
fn the_graph_reads_back() {
    let nodes: Vec<_> = PROVED.graph().nodes().collect();
    assert_eq!((nodes[2].id(), nodes[2].primitive()), (2, "sqrt"));
    assert_eq!(nodes[1].source(), "dot(xs, xs)");
    assert!(nodes[1].operands().eq([0, 0]) && nodes[0].operands().eq([]));
    let step = PROVED.graph().steps().next().unwrap();
    assert!(step.theorem() == "composition" && step.nodes().eq([1, 2]));
}

#[test]
fn it_prints_as_a_report() {
    let proved = "norm: proved stable
  domain: all finite inputs
  loss: at most 3 n^2 + 1.5, for slices of length up to n
  absolute error: at most 1.24e-16
  graph:
    #0 = input: xs
    #1 = dot(#0, #0): dot(xs, xs)
    #2 = sqrt(#1): dot(xs, xs).sqrt()
    by composition(#1, #2): the root has condition number 1/2";
    assert_eq!(PROVED.to_string(), proved);
    let unstable = "  at f32: unstable
    witness: at x = 1e20, ys = [1.0, 2.0] the function returns 0.0; \
the exact value is 0.5 (loss 1.1e7)
    checks raised: unstable, incompatible";
    assert!(GENERIC.to_string().ends_with(unstable), "{GENERIC}");
    assert!(format!("{GENERIC:#}").ends_with("#0 = input: x"));
}

#[test]
fn the_bound_keeps_its_square_root() {
    let sum =
        LossBound { coefficients: &[0.0, 1.0, 0.25], roots: &[0.0, 0.0, 0.0, 1.0], ceiling: 1e9 };
    assert_eq!([0, 4, 100].map(|n| sum.at(n)), [0.0, 8.0, 1000.0].map(Some));
    assert!((31_622.776_601_7..31_622.78).contains(&sum.at(1000).unwrap()));
    assert_eq!(sum.at(100_000), None);
}
