use super::seen::{error_at, point};
use super::{NoBound, bound};
use crate::engine::search::Random;
use crate::eval::ranges::Computed;
use crate::ir::graph::Graph;
use crate::math::format::Format::{self, F32, F64};
use crate::testing::{formula, graph, random_expression};

const U: f64 = f64::EPSILON / 2.0;

/// The largest error at some points of the domain, among them its corners and `extra`.
pub(super) fn largest_error(graph: &Graph, count: usize, extra: &[&[f64]]) -> f64 {
    let ranges = Computed::on_domain(graph).unwrap().inputs(graph);
    let corner = |bits: usize| {
        let ends = ranges.iter().enumerate();
        ends.map(|(at, range)| if bits >> (at % 2) & 1 == 0 { range.lo } else { range.hi })
            .collect()
    };
    let points = (0..count).map(|turn| point(graph, &ranges, turn)).chain((0..4).map(corner));
    let mut values = vec![0.0; graph.nodes.len()];
    let errors = points.chain(extra.iter().map(|point| point.to_vec())).filter_map(|inputs| {
        graph.evaluate(&inputs, &mut values);
        graph.admits(&values).then(|| error_at(graph, &inputs, &values))?
    });
    errors.fold(0.0, f64::max)
}

/// The bound on `body`, which is checked against the errors that occur.
fn checked(format: Format, domain: &str, body: &str, extra: &[&[f64]]) -> f64 {
    let graph = formula(format, domain, body);
    let bound = bound(&graph, None).bound.unwrap_or_else(|why| panic!("{body}: {why:?}"));
    let error = largest_error(&graph, 40, extra);
    assert!(error <= bound, "{body}: {error:e} is above {bound:e}");
    bound
}

#[test]
fn one_rounding_costs_half_a_unit_of_its_binade() {
    assert_eq!(checked(F64, "x in 1.0..=2.0, y in 1.0..=2.0", "x * y", &[]), 2.0 * U);
    assert_eq!(checked(F64, "x in 1.0..=2.1, y in 1.0..=2.0", "x * y", &[]), 4.0 * U);
    assert_eq!(checked(F32, "x in 1.0..=3.0", "x.sqrt()", &[]), F32.roundoff());
}

#[test]
fn a_library_function_costs_its_units_in_the_last_place() {
    use stable_runtime::accuracy::{EXP, LN_1P, SIN_COS};
    let (value, slope) = (0.5f64.atanh(), 0.5 / 0.75);
    for (domain, body, least) in [
        ("x in 0.1..=0.5", "x.exp()", 2.0 * EXP),
        ("x in 1.0..=2.0", "x.sin()", SIN_COS),
        ("x in 1.0..=2.0", "x.powi(11)", 10.0 * 2048.0),
        // At x = 1/2: the result's rounding, and 4u of the argument.
        ("x in 0.1..=0.5", "x.atanh()", 2.0 * LN_1P * value + 4.0 * slope),
    ] {
        let units = checked(F64, domain, body, &[]) / U;
        assert!((least..1.1 * least).contains(&units), "{body}: {units}");
    }
}

#[test]
fn an_infinitely_steep_step_magnifies_by_its_root() {
    // The product is allowed an error of u, right where the slope is infinite.
    let (domain, error) = ("x in 1.0..=1.4, y in 1.0..=1.4", U);
    for (body, least) in [
        ("(x * y - 1.5).abs().sqrt()", error.sqrt()),
        ("(x * y - 0.5).min(1.0).acos()", (2.0 * error).sqrt()),
        ("(x * y - 1.5).cbrt()", 2.0 * (error / 2.0).cbrt()),
    ] {
        let bound = checked(F64, domain, body, &[]);
        assert!(bound >= least, "{body}: {bound:e}");
    }
}

#[test]
fn exact_operations_cost_nothing() {
    assert_eq!(checked(F64, "x in 1.0..=1.9, y in 1.0..=1.9", "(x - y).abs() * 4.0", &[]), 0.0);
    assert_eq!(checked(F64, "x in 1.0..=100.0", "x.floor() * 3.0 + 1.0", &[]), 0.0);
}

#[test]
fn constants_count_with_their_signs() {
    // 0.1 is rounded up by 5.55e-18 and 0.3 down by 1.11e-17; the sums are exact.
    let bound = checked(F64, "x in 0.25..=0.26", "(x - 0.3) - 0.1", &[]);
    assert!((5.55e-18..5.56e-18).contains(&bound), "{bound:e}");
}

#[test]
fn underflow_is_counted() {
    let bound = checked(F32, "x in 0.0..=1e-30", "x * x * 1e30 * 1e30", &[]);
    assert!(bound >= 1.0);
    assert!(checked(F32, "x in 0.0..=1.0", "x / 4.0", &[&[F32.smallest()]]) > 0.0);
}

#[test]
fn an_error_that_cancels_is_not_counted_twice() {
    // Forward, the error of x + 1 would be magnified 200 times.
    let body = "let s = x + 1.0; (s - 1.0) / (s * s - 1.0).max(1e-3) + (s - s * 1.0) * 100.0";
    assert!(checked(F64, "x in 1.5..=2.0", body, &[]) < 2.0 * U);
}

#[test]
fn higher_order_terms_are_counted() {
    let bound = checked(F64, "x in 1e20..=1e21", "let d = x / 3.7 * 3.7 - x; 1.0 + d * d", &[]);
    assert!(bound > 1e8);
}

#[test]
fn a_norm_is_bounded_where_it_reaches_zero() {
    let cube = "x in -1.0..=1.0, y in -1.0..=1.0, z in -1.0..=1.0";
    assert!(checked(F64, cube, "(x * x + y * y + z * z).sqrt()", &[&[1e-170; 3]]) < 6.0 * U);
    let distance = "((x * 0.1 - y).powi(2) + (y - z).powi(2)).sqrt()";
    assert!(checked(F64, cube, distance, &[&[1.0, 0.1, 0.1]]) < 16.0 * U);
    assert!(checked(F64, "x in -1.0..=1.0", "(1.0 - x * x).sqrt()", &[&[1.0 - 7e-9]]) < 2e-8);
}

#[test]
fn a_flipped_branch_costs_its_jump() {
    let (domain, tenth): (_, &[&[f64]]) = ("x in 0.0..=1.0", &[&[0.1], &[1.0 / 3.0]]);
    assert_eq!(checked(F64, domain, "if x * 3.0 < 1.0 { 0.0 } else { 5.0 }", tenth), 5.0);
    assert_eq!(checked(F64, domain, "if x < 0.25 { 0.0 } else { 5.0 }", tenth), 0.0);
    assert_eq!(checked(F64, domain, "(x * 3.0).floor()", tenth), 1.0);
    let square = "x in -1.0..=1.0, y in -1.0..=1.0";
    let leaky = "let s = x * y - 0.3; if s > 0.0 { s } else { 0.01 * s }";
    assert!(checked(F64, square, leaky, &[]) < 4.0 * U);
}

#[test]
fn a_branch_guards_its_arms() {
    let root = "let d = x * y - 0.5; if d < 0.0 { 0.0 } else { d.sqrt() }";
    assert!(checked(F64, "x in 0.0..=1.0, y in 0.0..=1.0", root, &[]) < 2e-8);
    let sinc = "if x.abs() < 0.125 { 1.0 } else { x.sin() / x }";
    assert!(checked(F64, "x in -2.0..=2.0", sinc, &[]) < 16.0 * U);
}

#[test]
fn relations_in_the_domain_keep_a_pole_out() {
    let domain = "x in 0.0..=1.0, y in 0.0..=1.0, x + y >= 0.5";
    assert!(checked(F64, domain, "1.0 / (x + y)", &[]) < 16.0 * U);
}

#[test]
fn the_worst_output_counts() {
    let graph =
        graph("domain(x in 1.0..=2.0)", "fn f(x: f64) -> (f64, f64) { (x * x, x * 1000.0) }");
    assert_eq!(bound(&graph, None).bound, Ok(1024.0 * U));
}

#[test]
fn it_says_why_there_is_no_bound() {
    let why = |domain, body| bound(&formula(F64, domain, body), None).bound.unwrap_err();
    assert_eq!(why("x in 0.0..=1.0, y > 0.0", "x * y"), NoBound::Unbounded(1));
    for body in ["1.0 / x", "(x * 800.0).exp()", "(x - 0.5).sqrt()", "x.ln()", "x / x"] {
        assert!(matches!(why("x in 0.0..=1.0", body), NoBound::Singular(_)), "{body}");
    }
    let source = "fn f(x: f64) -> Option<f64> { if x * 3.0 < 1.0 { None } else { Some(x) } }";
    assert_eq!(bound(&graph("domain(x in 0.0..=1.0)", source), None).bound, Err(NoBound::Shape));
}

#[test]
fn a_missed_target_comes_with_an_error_that_occurs() {
    let graph = formula(F64, "x in 1.0..=100.0", "x / (x + 1.0)");
    let met = bound(&graph, Some(1e-15));
    assert!(met.bound.unwrap() <= 1e-15 && met.seen.is_none());
    let missed = bound(&graph, Some(1e-17));
    let (bound, seen) = (missed.bound.unwrap(), missed.seen.unwrap());
    assert!(bound / 4.0 < seen.error && seen.error <= bound, "{seen:?} against {bound:e}");
}

#[test]
fn random_formulas_stay_within_their_bounds() {
    const ENDS: [f64; 12] = [-30.0, -3.0, -1.0, -0.1, 0.0, 1e-30, 1e-3, 0.3, 1.0, 1.5, 7.0, 1e4];
    let rounds = crate::testing::rounds(200);
    let (mut random, mut bounded) = (Random::default(), 0);
    for _ in 0..rounds {
        let format = random.pick(&[F32, F64]);
        let body = random_expression(&mut random, format, 3);
        let range = |name| {
            let first = random.below(ENDS.len() - 1);
            let last = (first + 1 + random.below(3)).min(ENDS.len() - 1);
            format!("{name} in {:?}..={:?}", ENDS[first], ENDS[last])
        };
        let domain = ["x", "y", "z"].map(range).join(", ");
        let graph = formula(format, &domain, &body);
        let Ok(bound) = super::bound_within(&graph, None, 2000).bound else { continue };
        let error = largest_error(&graph, 12, &[]);
        assert!(error <= bound, "{format:?} {body} on {domain}: {error:e} is above {bound:e}");
        bounded += 1;
    }
    assert!(bounded > rounds / 2);
}
