//! The search on small functions. Exact values and condition numbers come from mpmath or by hand.

use super::*;
use crate::engine::search::{Cause, Judge};
use crate::ir::Settings;
use stable_runtime::Check::{Incompatible, NotAmenable, Overflow, Unstable};

const METRIC: Metric = Metric::relative(1024.0);
use crate::math::format::Format;
use crate::testing::{self, graph};

fn formula(domain: &str, body: &str) -> Graph {
    testing::formula(Format::F64, domain, body)
}

fn found(graph: &Graph) -> Found {
    search(graph, &Goal::new(Metric::of(&Settings::default(), graph.format)))
}

fn light(graph: &Graph) -> Found {
    search(graph, &Goal { effort: Effort::Light, down_to: Level::Allow, ..Goal::new(METRIC) })
}

fn judge(graph: &Graph) -> Judge<'_> {
    Judge::new(graph, METRIC)
}

fn text(graph: &Graph, node: usize) -> &str {
    &graph.nodes[node].site.text
}

fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-3, "{found:e} is not {expected:e}");
}

#[test]
fn a_witness_has_its_values_and_its_split() {
    let graph = formula("x in 1.0..=1e15", "(x + 1.0).sqrt() - x.sqrt()");
    let witness = unstable::confirm(&judge(&graph), &[1e12]).unwrap();
    assert_eq!((witness.computed, witness.exact), (5.00003807246685e-7, 4.99999999999875e-7));
    assert_near(witness.condition, 0.5);
    assert_near(witness.loss, 4.5723e10);
    assert_eq!(text(&graph, witness.node), "(x + 1.0).sqrt() - x.sqrt()");
    let Cause::Split(split) = witness.cause else { panic!("{witness:?}") };
    assert_near(split.before, 0.5f64.sqrt());
    assert_near(split.after, 2.8284e12);
    assert_near(split.excess, 3.219e12);
}

#[test]
fn each_kind_of_instability_is_found_and_blamed() {
    for (domain, body, guilty) in [
        ("", "(1.0 + x).ln() * y", "(1.0 + x).ln()"),
        // A needle in a wide range, a tie between inputs, and a narrow branch.
        ("x in 1.0..=1e9", "x * x - 1554.5 * x + 604117.5625", "x * x - 1554.5 * x + 604117.5625"),
        ("", "x * x - 6.0 * x * y + 9.0 * y * y", "x * x - 6.0 * x * y + 9.0 * y * y"),
        ("", "if (x - 77.7).abs() < 1e-6 { y.exp() - 1.0 } else { y }", "y.exp() - 1.0"),
        // Only where something else underflows, which does no harm.
        ("", "(0.3 - x) + (x + x.exp())", "(0.3 - x) + (x + x.exp())"),
        // Thin domains.
        ("x + y + z == 1.0, x > 0.0, y > 0.0, z > 0.0", "1.0 - (1.0 - z)", "1.0 - (1.0 - z)"),
        ("(x * x + y * y - 4.0).abs() < 1e-9", "(2.0 + x) - 2.0", "(2.0 + x) - 2.0"),
        // Three conditions at once, and a minimum that no single input leads to.
        (
            "",
            "if (x - 0.3).abs() < 1e-5 && (y * z - 7.0).abs() < 1e-5 { x + 1e6 - 1e6 } else { x }",
            "x + 1e6 - 1e6",
        ),
        (
            "",
            "x * x + y * y + z * z - 5.0 * x - 9.0 * y - 13.0 * z + 68.75",
            "x * x + y * y + z * z - 5.0 * x",
        ),
        // The result is never a number, or first order sees nothing.
        ("x in 1e-30..=1e-20", "x / (x.exp() - 1.0)", "x.exp() - 1.0"),
        ("x in 1e22..=1e25", "let d = x / 7.0 * 7.0 - x; 2.0 + d * d", "x / 7.0 * 7.0 - x"),
        // The function is zero throughout.
        ("", "x + y - x - y", "x + y - x"),
    ] {
        let graph = formula(domain, body);
        let witness = found(&graph).take(Unstable).unwrap_or_else(|| panic!("{body}"));
        assert!(text(&graph, witness.node).starts_with(guilty), "{body}: {witness:?}");
        assert!(judge(&graph).computed(&witness.inputs).is_some(), "{body}");
    }
}

#[test]
fn a_witness_is_short_and_positive_where_it_can_be() {
    let witness = found(&formula("y < 0.0", "(1.0 + x * x).ln() * y * z")).take(Unstable).unwrap();
    assert_eq!(witness.inputs, [1e-6, -1.0, 1.0]);
}

#[test]
fn stable_functions_have_no_witness() {
    for (domain, body) in [
        ("", "x * y - z"),
        ("", "(x * x + y * y).sqrt()"),
        ("x > 0.0", "let u = 1.0 + x; if u == 1.0 { x } else { u.ln() * x / (u - 1.0) }"),
        ("x >= y, y >= z, z > x - y", "(z - (x - y)) * (z + (x - y))"),
        // Jumps at which rounding picks the side.
        ("", "if x * x > 2.0 { 1.0 } else { 5.0 }"),
        ("", "if x < 0.3 { y } else { -y }"),
        ("", "(x * y - 0.7).signum()"),
        (
            "x in 0.5..=2.0",
            "let mut r = x; while (r * r - x).abs() > 1e-9 * x { r = 0.5 * (r + x / r); } r",
        ),
        // A pole or an edge that rounding reaches, where a tiny change of the inputs does too.
        ("", "x / (y - 0.1 * z)"),
        ("", "(x * y / 3.0 * z).acos()"),
    ] {
        let found = light(&formula(domain, body));
        assert!(
            found.inhabited && found.take(Overflow).is_none() && found.take(NotAmenable).is_none(),
            "{body}"
        );
        assert_eq!(found.take(Unstable), None, "{body}");
    }
}

#[test]
fn a_flip_far_from_its_boundary_is_a_witness() {
    let graph = formula("x > 0.0", "if 1.0 + x > 1.0 { 1.0 } else { 2.0 }");
    let witness = found(&graph).take(Unstable).unwrap();
    assert_eq!((text(&graph, witness.node), witness.cause), ("1.0 + x > 1.0", Cause::Flip));
    let near = formula("", "if x < 0.3 { 1.0 } else { 2.0 }");
    assert_eq!(crate::eval::precise::loss(&near, &[0.3]).map(|loss| loss > 1e15), Some(true));
    assert_eq!(unstable::confirm(&judge(&near), &[0.3]), None);
}

#[test]
fn leaving_the_range_is_its_own_check() {
    for (domain, body, guilty, cause) in [
        ("", "x.exp() / (1.0 + x.exp())", "x.exp()", Cause::Overflow),
        ("x in 1.0..=1e200", "(x * x + y * y).sqrt()", "x * x", Cause::Overflow),
        ("x in 1e-200..=1.0, y in 0.0..=0.0", "(x * x + y * y).sqrt()", "x * x", Cause::Underflow),
        ("x in 1.0..=1e308", "x.asinh()", "x.asinh()", Cause::Overflow),
        ("x in 1e-200..=1.0", "x.mul_add(x, 0.0).sqrt()", "x.mul_add(x, 0.0)", Cause::Underflow),
        ("x > 1.0", "(-x).exp().ln()", "(-x).exp()", Cause::Underflow),
    ] {
        let graph = formula(domain, body);
        let found = light(&graph);
        let witness = found.take(Overflow).unwrap_or_else(|| panic!("{body}"));
        assert_eq!(
            (text(&graph, witness.node), witness.cause, found.take(Unstable)),
            (guilty, cause, None)
        );
    }
    // The result itself overflows, the overflow is harmless, or it takes an exact cancellation.
    for body in ["((y + 3.0) * x.cosh()).cos()", "x.exp()", "1.0 / (1.0 + (-x).exp())"] {
        assert_eq!(light(&formula("", body)).take(Overflow), None, "{body}");
    }
}

#[test]
fn huge_angles_and_rounded_jumps_are_not_amenable() {
    for (domain, body, is_raised) in [
        ("", "x.sin()", true),
        ("x in 0.0..=1.0, y in 0.0..=1.0", "(1.0 / (x - y)).cos()", true),
        ("(x * y).abs() <= 1e4", "(x * y).sin()", false),
        ("", "if x.abs() < 3.0 { x.sin() } else { 0.0 }", false),
        ("x in 0.0..=100.0", "(x * 0.1).floor()", true),
        ("x in 0.0..=100.0", "x % std::f64::consts::TAU", true),
        ("x in 11.0..=19.0", "(x * 0.1).floor()", false),
        ("", "(x * 0.5).floor() + x % 3.0", false),
    ] {
        assert_eq!(light(&formula(domain, body)).take(NotAmenable).is_some(), is_raised, "{body}");
    }
}

#[test]
fn a_stable_function_can_be_incompatible() {
    let distance = light(&formula("", "((x - y) * (x - y) + z * z).sqrt()"));
    assert!(distance.take(Unstable).is_none() && distance.take(Incompatible).unwrap().loss < 10.0);
    assert_eq!(light(&formula("", "(x * x + y * y).sqrt() * z")).take(Incompatible), None);
}

#[test]
fn a_call_can_leave_its_callee_s_domain() {
    let source = "#[forward_stable(domain(y in 0.0..=4.0))] fn g(y: f64) -> f64 { y * y }
                  fn f(x: f64) -> f64 { g(x * x) }";
    assert!(
        light(&graph("domain(x in 0.0..=2.000001)", source)).take(NotAmenable).unwrap().inputs[0]
            > 2.0
    );
    assert_eq!(light(&graph("domain(x in 0.0..=2.0)", source)).take(NotAmenable), None);
}

#[test]
fn nothing_rests_on_a_made_up_constant() {
    let found = light(&formula("", "(x + OFFSET - OFFSET).sin()"));
    assert_eq!(found, Found { inhabited: true, ..Found::default() });
    assert!(light(&formula("OFFSET == 1e9", "x + OFFSET - OFFSET")).take(Unstable).is_some());
}

#[test]
fn vectors_slices_and_single_precision_are_searched() {
    let pair = graph("", "fn f(x: f32) -> (f32, f32) { (x * x, x.exp() - 1.0) }");
    assert_eq!(found(&pair).take(Unstable).unwrap().output, 1);
    let spread = "fn f(xs: &[f64]) -> f64 {
        let sum: f64 = xs.iter().sum();
        xs.iter().map(|x| x * x).sum::<f64>() - sum * sum / xs.len() as f64
    }";
    assert!(found(&graph("domain(xs.len() == 5)", spread)).take(Unstable).is_some());
    let narrowed = formula("", "(x as f32) as f64");
    assert_eq!(found(&narrowed).take(Unstable).unwrap().cause, Cause::Inaccurate);
}

#[test]
fn a_long_array_is_searched_but_not_blamed_for_its_length() {
    let long = |body: &str| {
        graph("", &format!("fn f(xs: &[f32; 600]) -> f32 {{ xs.iter().sum::<f32>(){body} }}"))
    };
    assert_eq!(found(&long("")).take(Unstable), None);
    assert!(found(&long(" - xs[0]")).take(Unstable).is_some());
}

#[test]
fn an_empty_domain_has_no_input() {
    assert!(!light(&formula("x > y, y > z, z > x", "x")).inhabited);
}

#[test]
fn ordinary_magnitudes_can_be_asked_for() {
    let graph = formula("", "(1.0 + (x * x + 1e30).recip() * 1e30 * 1e3) - 1.0");
    assert!(found(&graph).take(Unstable).is_some());
    assert_eq!(
        search(&graph, &Goal { ordinary: true, effort: Effort::Light, ..Goal::new(METRIC) })
            .take(Unstable),
        None
    );
}
