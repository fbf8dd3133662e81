use super::*;
use crate::checks::{Goal, search};
use crate::engine::search::{Cause, Effort, Random};
use crate::eval::precise;
use crate::ir::graph::Op;
use crate::math::format::Format;
use crate::math::primitive::Primitive;
use crate::testing::{formula, graph, random_expression};
use stable_runtime::Check;

fn loss_bound(domain: &str, body: &str) -> Option<f64> {
    match prove(&formula(Format::F64, domain, body), Metric::relative(1024.0)) {
        Proof::Proved(bound) => Some(bound),
        Proof::Stuck(_) => None,
    }
}

#[test]
fn simple_bounds_count_the_roundings() {
    for (body, roundings) in [
        ("-x.abs() * 0.5", 0.0),
        ("x + y", 1.0),
        ("x * y / z", 2.0),
        ("(x * x + y * y).sqrt()", 2.5),
        ("x.exp()", 4.0),
    ] {
        let bound = loss_bound("", body).unwrap();
        assert!(roundings <= bound && bound <= 1.001 * roundings, "{body}: {bound}");
    }
}

/// The bound where the count is known, to within the prover's own outward rounding.
fn assert_counts(options: &str, source: &str, roundings: f64) {
    let proof = prove(&graph(options, source), Metric::relative(1024.0));
    let counts = |bound: f64| roundings <= bound && bound <= 1.001 * roundings;
    assert!(matches!(proof, Proof::Proved(bound) if counts(bound)), "{source}: {proof:?}");
}

#[test]
fn weights_guards_and_constants_are_counted() {
    for (body, roundings) in [
        // 0.1 is off by u / 2, less a little.
        ("x * 0.1", 1.499_999),
        ("x.mul_add(y, 0.0)", 1.0),
        // 4 in the result, and 4 in the argument, which the guards at ±1 count again.
        ("x.atanh()", 16.0),
        // K is 3F: the product weighs that much, and the cube's own 4 roundings a third of it.
        ("(x * 3.0).powi(3)", 7.0 / 3.0),
        // A fourth root passes on a quarter.
        ("(x * 3.0).sqrt().sqrt()", 1.75),
        // The divisor's two roundings count again in its guard.
        ("1.0 / (x * 3.0 - 1.0)", 5.0),
    ] {
        assert_counts("", &format!("fn f(x: f64, y: f64) -> f64 {{ {body} }}"), roundings);
    }
}

/// Σ |δ| |W| / K at `inputs`, in units of u, which is the sum that a proof bounds.
fn first_order_sum(graph: &Graph, inputs: &[f64]) -> f64 {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(inputs, &mut values);
    let (root, mut slopes) = (graph.outputs[0].value, vec![0.0; values.len()]);
    slopes[root] = 1.0;
    let (mut sum, mut largest) = (0.0, values[root].abs());
    for id in (0..=root).rev() {
        let weight = (slopes[id] * values[id]).abs();
        sum += weight * graph.rounding(id, |node| Interval::point(values[node])).result;
        match graph.nodes[id].op {
            Op::Input(_) => largest = largest.max(weight),
            Op::Unary(op, a) => slopes[a] += slopes[id] * (op.facts().slope)(values[a], values[id]),
            Op::Binary(op, a, b) => {
                let (first, second) = op.slopes(values[a], values[b], values[id]);
                slopes[a] += slopes[id] * first;
                slopes[b] += slopes[id] * second;
            }
            _ => {}
        }
    }
    sum / largest
}

/// Real errors seldom come near a bound, so this checks the inequality itself. A tight `max_loss`
/// makes the prover use its dearer means, and leaves them no room to be wrong.
#[test]
fn no_limit_below_the_first_order_sum_is_proved() {
    let mut random = Random::default();
    for body in [
        "x * y - z * z",
        "x + (y - x) * 0.3",
        "(x - 0.1) * (x - 0.7)",
        "((0.3 * x + 1.7) * x + 2.9) / (x * x + 1.1)",
        "x / (x * x + 3.0)",
        "(x * 3.0 + y) * x - z",
        "x * x * x + x * 3.0",
        "x.max(y * 3.0) - z",
        "(x * x + y * y).sqrt() + x.abs()",
        "y * x.exp() + y * 3.0",
        "(x * 3.0).tanh() * x",
    ] {
        let graph = formula(Format::F64, "", body);
        let sums = (0..400).map(|_| {
            let inputs = [(); 3].map(|()| random.sign() * random.between(-3.0, 3.0).exp());
            first_order_sum(&graph, &inputs)
        });
        let sum = sums.fold(0.0, f64::max);
        for limit in [0.99 * sum, 1.5 * sum, 1024.0] {
            let proof = prove_quickly(&graph, Metric::relative(limit));
            let is_false = matches!(proof, Proof::Proved(bound) if bound < sum * (1.0 - 1e-9));
            assert!(!is_false, "{body}: {proof:?} against {sum}");
        }
    }
}

#[test]
fn the_region_holds_what_moved_inputs_give() {
    let graph = formula(Format::F64, "x > 0.0, y > 0.0, x * y >= 1.0, x * y <= 2.0", "x * y");
    let (computed, value) = (Computed::on_domain(&graph).unwrap(), graph.outputs[0].value);
    let (formula, root) =
        translate::translate(&graph, &computed, value, 0.01, &mut Ties::default()).unwrap();
    // Each factor can move by e^±0.01.
    let reached = Interval::new((-0.02f64).exp(), 2.0 * 0.02f64.exp());
    assert!(reached.is_within(formula.terms[root].range));
}

#[test]
fn a_wide_integer_rounds_when_it_is_cast() {
    let close = "domain(a in 1 << 60..=1 << 61, b in 1 << 60..=1 << 61)";
    for value in ["a", "a.min(b)", "a % b", "a - b", "if a < b { a } else { b }"] {
        let source = format!("fn f(a: i64, b: i64) -> f64 {{ ({value}) as f64 }}");
        assert_counts(close, &source, 1.0);
        // Each takes some value that lies halfway between two floats 128 apart, or wider.
        let error = crate::engine::absolute::bound(&graph(close, &source), None).bound.unwrap();
        assert!(error >= 64.0, "{value}: {error}");
    }
    assert_counts("", "fn f(a: i32, b: i32) -> f64 { a.min(b) as f64 }", 0.0);
    assert_counts("", "const SEED: u64 = other::seed(); fn f() -> f64 { SEED as f64 }", 1.0);
}

#[test]
fn an_integer_is_either_cast_exactly_or_too_large_to_cancel() {
    let is_proved = |source: &str| {
        matches!(prove(&graph("", source), Metric::relative(256.0)), Proof::Proved(_))
    };
    assert!(is_proved("fn f(n: usize, s: f64) -> f64 { s / (n as f64 - 1.0) }"));
    assert!(is_proved("fn f(n: i32, k: i32) -> f32 { (n as f32 - 2.0) * (k as f32 + 0.5) }"));
    assert!(!is_proved("fn f(n: u64, k: u64) -> f64 { n as f64 - k as f64 }"));
    assert!(!is_proved("fn f(n: u64) -> f64 { n as f64 - 1152921504606846976.0 }"));
}

#[test]
fn the_optimiser_may_round_the_exponent_of_a_power_of_two() {
    let power = |base: &str| {
        graph("domain(k <= 99)", &format!("fn f(k: u8) -> f64 {{ {base}.powf(k as f64 / 2.0) }}"))
    };
    // The exponent's rounding is magnified by ln 8^49.5 = 102.9, and no argument can make up for it.
    assert!(
        matches!(prove(&power("8f64"), Metric::relative(1024.0)), Proof::Proved(bound) if bound > 102.9)
    );
    assert!(
        matches!(prove(&power("4f64"), Metric::relative(1024.0)), Proof::Proved(bound) if bound < 5.0)
    );
    let error = crate::engine::absolute::bound(&power("8f64"), None).bound.unwrap();
    assert!(error > 102.9 * Format::F64.roundoff() * 8f64.powf(49.5), "{error:e}");
}

#[test]
fn a_result_that_is_never_defined_is_not_proved() {
    let undefined = Proof::Stuck(Stuck { node: None, obstacle: Obstacle::Undefined });
    for body in ["(-1.0 - x * x).sqrt()", "x / 0.0", "(x + f64::NAN).max(y)"] {
        assert_eq!(
            prove(&formula(Format::F64, "", body), Metric::relative(1024.0)),
            undefined,
            "{body}"
        );
    }
    assert!(loss_bound("", "if x < 0.0 { f64::NAN } else { x.sqrt() }").is_some());
    let never = "fn f(x: f64) -> Option<f64> { if x < 0.0 { Some(x) } else { None } }";
    assert_counts("domain(x > 1.0)", never, 0.0);
}

#[test]
fn stable_formulas_are_proved() {
    for (domain, body) in [
        ("", "x * y - z * z"),
        ("", "x + (y - x) * 0.3"),
        ("", "(x - 0.1) * (x - 0.7)"),
        ("", "((0.3 * x + 1.7) * x + 2.9) / (x * x + 1.1)"),
        ("", "(1.0 - x * x * y).sqrt()"),
        ("", "(x * 3.0 - y).abs() + z"),
        ("", "x.max(y * 3.0) - z"),
        ("", "x.powf(1.0 / 3.0)"),
        ("", "z * x.powf(y - 1.0)"),
        ("x in -50.0..=50.0", "y * x.cos() * 0.3 - y * x.sin() * 0.7"),
        ("", "let v = x * 3.0 - y; (1.0 + v * v) / (2.0 + v * v)"),
        ("x in 2.0..=50.0", "(x + 3.0).ln() - x.ln()"),
        ("x in 1.0..=1.5", "(x - 1.0) * 3.0 + (2.0 - x).floor()"),
        ("x in -20.0..=20.0", "if x.abs() < 0.5 { x.exp_m1() } else { x.exp() - 1.0 }"),
        ("x > 0.0, y >= 2.0 * x", "(y + x) * 3.0 - x * 5.0"),
        ("x >= 0.0, y >= x", "(y + x) - x"),
    ] {
        assert!(loss_bound(domain, body).is_some(), "{body}");
    }
}

#[test]
fn unstable_formulas_are_not_proved() {
    for (domain, body) in [
        ("", "(x + y) - y"),
        ("", "x * x - 2.0 * x * y + y * y"),
        ("", "(1.0 + x * x).ln()"),
        ("", "x * 0.1 * 10.0 - x"),
        // Exact in real arithmetic, and of second order in the roundings.
        ("x in 1e20..=1e30", "(x / 3.3 * 3.3 - x).powi(2) + 1.0"),
        // Only the computed operand is ever negative.
        ("x in 1.0..=2.0", "1.0 + (x * 0.1 * 10.0 - x + 1e-30).powf(1.5)"),
        // Constant in real arithmetic; rounding can raise a ridge between the two sides.
        ("", "1e-30 + (x * 3.0 / 3.0 - y).min(y * 5.0 / 5.0 - x).max(0.0)"),
        (
            "",
            "1e-30 + (x * 3.3 / 3.3 - y + (y * 5.5 / 5.5 - x) - (x * 3.3 / 3.3 - y - (y * 5.5 / 5.5 - x)).abs()).max(0.0)",
        ),
        // Each condition holds as 0 = 0 where the function is unstable.
        ("x.max(0.0) <= y.max(0.0), y <= 9.0", "y.tanh() + 1.0"),
        ("x >= 0.0, y > 0.0, z > 0.0, x * y >= x * z", "x * y + x * z + ((y + z) - z)"),
        ("x >= 0.0, y in -9.0..=0.5, x * y >= 0.0", "(x * y + x) + (y.tanh() + 1.0)"),
        ("x >= 0.0, y >= 0.0, x <= y, y + y <= x", "x + ((z + 1.0) - 1.0)"),
        ("x in 0.0..=100.0", "(x * 0.1).floor()"),
        ("x < 0.0", "x.powf(0.1 * 30.0)"),
    ] {
        assert_eq!(loss_bound(domain, body), None, "{body}");
    }
}

#[test]
fn results_stack_in_squares() {
    let pair = graph("", "fn f(x: f64, y: f64) -> (f64, f64) { (x + y, x * y) }");
    let Proof::Proved(bound) = prove(&pair, Metric::relative(1024.0)) else { panic!("no proof") };
    assert!((bound / 2f64.sqrt() - 1.0).abs() < 1e-9);
}

/// Searches each proved random formula for a loss above its bound. Where one is found, κ must be
/// so much larger within the bound's distance that the promise still holds.
#[test]
fn no_input_exceeds_a_proved_bound() {
    let rounds = crate::testing::rounds(300);
    let (mut random, mut proved) = (Random::default(), 0);
    for round in 0..rounds {
        let format = [Format::F32, Format::F64][round % 2];
        let domain = random.pick(&[
            "",
            "",
            "x > 0.0",
            "x in 0.5..=4.0, y in -2.0..=2.0",
            "x >= y, y > 0.0",
            "x * y <= 1.0",
            "x.max(0.0) <= y.max(0.0)",
        ]);
        let body = random_expression(&mut random, format, 2 + round % 3);
        let graph = formula(format, domain, &body);
        let Proof::Proved(bound) = prove_quickly(&graph, Metric::relative(256.0)) else { continue };
        proved += 1;
        let goal = Goal { effort: Effort::Light, ..Goal::new(Metric::relative(bound.max(1.0))) };
        let Some(witness) = search(&graph, &goal).take(Check::Unstable) else { continue };
        // Zero over a pole: κ counts as infinite there, though no sample can show it.
        if witness.exact == 0.0 && witness.computed.is_nan() {
            continue;
        }
        let mut nearby = (0..200).map(|_| {
            let reach = bound * format.roundoff() * random.unit();
            let point: Vec<f64> = witness
                .inputs
                .iter()
                .map(|x| x * (1.0 + reach * random.between(-1.0, 1.0)))
                .collect();
            // A jump counts as an infinite κ: there the exact value moves as far as the computed one did.
            let moved = precise::values(&graph, &point).is_some_and(|values| {
                (values[0] - witness.exact).abs() >= (witness.computed - witness.exact).abs()
            });
            precise::condition(&graph, &point).filter(|_| !moved).unwrap_or(f64::INFINITY)
        });
        let excused = nearby
            .any(|condition| witness.loss * (1.0 + witness.condition) <= bound * (1.0 + condition));
        assert!(
            excused || witness.cause == Cause::Flip,
            "{body} on `{domain}`: bound {bound}, {witness:?}"
        );
    }
    assert!(proved > rounds / 2);
}
