//! Loops with no closed form, and compensated sums: proved, and set against high precision.

use super::{attempt, best_at, function, refutation};
use crate::engine::search::Random;
use crate::engine::unroll::{Shape, shapes, unroll};
use crate::eval::{Metric, precise};
use crate::math::format::Format;
use crate::testing::{lowered, rounds};

const KAHAN: &str = "let y = x - e; let n = s + y; e = (n - s) - y; s = n;";
const NEUMAIER: &str =
    "let n = s + x; if s.abs() >= x.abs() { e += (s - n) + x } else { e += (x - n) + s } s = n;";
const TWO_SUM: &str = "let n = s + x; let v = n - s; e += (s - (n - v)) + (x - v); s = n;";
const WELFORD: &str = "let d = x - s; s += d / (i + 1) as f64; e += d * (x - s);";

fn summing(turn: &str, result: &str) -> String {
    format!(
        "let (mut s, mut e) = (0.0, 0.0); for (i, &x) in xs.iter().enumerate() {{ {turn} }} {result}"
    )
}

/// The loss of `body`, of `f32`s, at long inputs whose roundings go one way or whose terms cancel.
fn largest_loss(body: &str, n: usize) -> (f64, f64) {
    let source = format!("fn f(xs: &[f32]) -> f32 {{ {} }}", body.replace("f64", "f32"));
    let (program, mut random) = (lowered("", &source).1, Random::default());
    let proof = super::prove(&program, Format::F64, Metric::relative(256.0)).expect(body);
    let graph = unroll(&program, Format::F64, &Shape::new([("xs.len()", n as i128)])).unwrap();
    let losses = (0..rounds(4)).map(|round| {
        let element = |at: usize| match round % 4 {
            0 => {
                if at == 0 {
                    1.0
                } else {
                    Format::F32.roundoff()
                }
            }
            1 => 0.1,
            2 => 1e4 + random.unit(),
            _ => random.sign() * random.between(-20.0, 20.0).exp2(),
        };
        let inputs: Vec<_> = (0..n).map(element).map(|x| Format::F32.round(x)).collect();
        precise::loss(&graph, &inputs).unwrap_or(0.0)
    });
    (losses.fold(0.0, f64::max), best_at(&proof, n as f64))
}

#[test]
fn a_compensated_sum_loses_about_the_root_of_its_length() {
    let flipped = "let y = x + e; let n = y + s; e = y - (n - s); s = n;";
    let filtered = format!("if x != 3.0 {{ {KAHAN} }}");
    for (turn, result) in [
        (KAHAN, "s"),
        (KAHAN, "s - e"),
        (flipped, "s"),
        (&filtered, "s"),
        (NEUMAIER, "s + e"),
        (TWO_SUM, "e + s"),
    ] {
        let (loss, bound) = largest_loss(&summing(turn, result), 100);
        assert!(0.0 < loss && loss <= bound && bound < 31.0, "{turn}: {loss} and {bound}");
    }
    // These inputs do tell a plain sum apart.
    assert!(largest_loss(&summing(NEUMAIER, "s"), 100).0 > 31.0);
}

#[test]
fn a_running_mean_and_variance_meet_their_bounds() {
    for result in ["s", "e"] {
        let (loss, bound) = largest_loss(&summing(WELFORD, result), 40);
        assert!(0.0 < loss && loss <= bound, "{result}: {loss} and {bound}");
    }
}

#[test]
fn a_near_miss_gets_no_better_bound_than_a_plain_sum() {
    for (turn, result) in [
        (KAHAN.replace("x - e", "x + e"), "s"),
        (KAHAN.replace("(n - s) - y", "n - (s + y)"), "s"),
        (KAHAN.replace("- y; s", "- x; s"), "s"),
        (KAHAN.into(), "s + e"),
        (KAHAN.into(), "e"),
        (NEUMAIER.replace(">=", "<="), "s + e"),
        (NEUMAIER.into(), "s - e"),
        (TWO_SUM.replace("(x - v)", "(v - x)"), "s + e"),
        (WELFORD.replace("i + 1", "i + 2"), "e"),
        (WELFORD.replace("(x - s);", "x;"), "e"),
    ] {
        let proof = attempt(&function(&format!("| | {}", summing(&turn, result))));
        assert!(proof.is_err(), "{turn} {result}: {proof:?}");
    }
}

#[test]
fn an_iteration_that_contracts_meets_its_bound() {
    let until = |step: &str| {
        format!(
            "let mut x = t; loop {{ let y = {step}; if (y - x).abs() <= 1e-5 * y {{ return y; }} x = y; }}"
        )
    };
    let mut random = Random::default();
    for (ends, body) in [
        ([1e-3, 1e3], until("0.5 * (x + t / x)")),
        ([0.1, 10.0], "let mut x = t; for _ in 0..40 { x -= (x * x - t) / (2.0 * x); } x".into()),
        ([1.0, 3.0], "let mut x = t; for _ in 0..60 { x = t + 0.3 * x.sin(); } x".into()),
        (
            [1e-2, 1e2],
            "let mut x = 1.0; for _ in 0..40 { x = (2.0 * x + t / (x * x)) / 3.0; } x".into(),
        ),
        ([0.5, 4.0], "let mut x = 0.0f64; for _ in 0..50 { x = (t + x).sqrt(); } x".into()),
    ] {
        let program = function(&format!("t in {:?}..={:?} | | {body}", ends[0], ends[1]));
        let bound = best_at(&attempt(&program).expect(&body), 0.0);
        let graph = unroll(&program, Format::F64, &shapes(&program).unwrap().shapes[0]).unwrap();
        let at =
            |_| precise::loss(&graph, &[random.between(f64::ln(ends[0]), f64::ln(ends[1])).exp()]);
        let loss = (0..rounds(10)).filter_map(at).fold(0.0, f64::max);
        assert!(0.0 < loss && loss <= bound && bound < 1024.0, "{body}: {loss} and {bound}");
    }
}

#[test]
fn an_iteration_that_magnifies_errors_is_not_proved() {
    for (domain, step) in [
        ("t in 0.1..=0.9", "3.9 * x * (1.0 - x)"),
        ("t in 0.1..=0.9", "(x * x + 1e-9).sqrt() + 0.1"),
        // The fixed point 1 repels on one side, and errors add up on the way to it.
        ("t in 0.5..=0.9", "0.5 * (x * x + 1.0)"),
        ("t in 1.0..=2.0", "0.5 * (x + ((t + 1e9) - 1e9) / x)"),
        ("t in 1.0..=2.0", "(x + 1e9 + t / x - 1e9) * 0.5"),
        ("t in 1.0..=2.0", "x * x / t"),
    ] {
        let proof = attempt(&function(&format!(
            "{domain} | | let mut x = t; for _ in 0..k {{ x = {step}; }} x"
        )));
        assert!(proof.is_err(), "{step}: {proof:?}");
    }
}

#[test]
fn no_proof_of_a_random_recurrence_is_refuted() {
    const LEAVES: [&str; 9] =
        ["v[i]", "v[i - 1]", "v[i - 1]", "s", "s", "ys[i]", "ws[i]", "t", "0.3"];
    fn expression(random: &mut Random, depth: usize) -> String {
        if depth == 0 || random.chance(0.2) {
            return random.pick(&LEAVES).into();
        }
        let operator = random.pick(&["+", "+", "-", "*", "*", "/"]);
        format!("({} {operator} {})", expression(random, depth - 1), expression(random, depth - 1))
    }
    let (mut random, mut proved) = (Random::default(), 0);
    for round in 0..rounds(60) {
        let domain =
            random.pick(&["t in 0.0..=1.0 ", "t in 1.0..=2.0, ys in 0.5..=2.0, ws in 0.5..=2.0 "]);
        let (first, second) = (expression(&mut random, 2), expression(&mut random, 1));
        let result = random.pick(&["s", "v[v.len() - 1]"]);
        let line = format!(
            "{domain}| | let _ = (ys, ws); let (mut v, mut s) = (xs.to_vec(), t); \
             for i in 1..v.len() {{ v[i] = {first}; s = {second}; }} {result}"
        );
        let program = function(&line);
        if let Ok(proof) = attempt(&program) {
            proved += 1;
            let found = refutation(&program, &proof, 3 + round as i128 % 2);
            assert!(found.is_none(), "{line}\n{:?}\n{found:?}", proof.coefficients);
        }
    }
    assert!(proved >= rounds(60) / 4, "{proved}");
}
