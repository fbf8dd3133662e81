//! Each proved polynomial is set against the search's best attack, confirmed in high precision.

mod loops;

use super::{Proof, Record, Stuck, prove};
use crate::checks::{Goal, search};
use crate::engine::search::{Cause, Effort, Random, Witness};
use crate::engine::unroll::{Shape, shapes, unroll};
use crate::eval::Metric;
use crate::eval::precise;
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;
use crate::testing::{lowered, rounds};
use stable_runtime::Check;

const PARAMETERS: [(&str, &str); 9] = [
    ("xs", "&[f64]"),
    ("ys", "&[f64]"),
    ("ws", "&[f64]"),
    ("a", "&[Vec<f64>]"),
    ("b", "&[Vec<f64>]"),
    ("t", "f64"),
    ("c", "f64"),
    ("k", "usize"),
    ("out", "&mut [f64]"),
];

/// The function of a line `domain | result type | body`, of the parameters that it names.
fn function(line: &str) -> Program {
    let (domain, rest) = line
        .split_once("| ")
        .filter(|(domain, _)| domain.is_empty())
        .or(line.split_once(" | "))
        .unwrap();
    let (result, body) = rest.split_once('|').unwrap();
    let words: Vec<_> = line.split(|letter: char| !letter.is_alphanumeric()).collect();
    let named = PARAMETERS.iter().filter(|(name, _)| words.contains(name));
    let parameters: Vec<_> = named.map(|(name, ty)| format!("{name}: {ty}")).collect();
    let result = if result.trim().is_empty() { "f64" } else { result };
    let options = if domain.is_empty() { String::new() } else { format!("domain({domain})") };
    lowered(&options, &format!("fn f({}) -> {result} {{ {body} }}", parameters.join(", "))).1
}

fn lines(table: &str) -> impl Iterator<Item = &str> {
    table.lines().filter(|line| !line.starts_with('#'))
}

fn attempt(program: &Program) -> Result<Proof, Stuck> {
    prove(program, Format::F64, Metric::relative(1024.0))
}

fn at(proof: &Proof, n: f64) -> f64 {
    horner(&proof.coefficients, n)
}

fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |value, coefficient| value * x + coefficient)
}

/// What `loss_bound(n)` gives.
fn best_at(proof: &Proof, n: f64) -> f64 {
    at(proof, n).min(horner(&proof.roots, n.sqrt()))
}

fn witness(graph: &Graph, max_loss: f64, effort: Effort) -> Option<Witness> {
    let found = search(graph, &Goal { effort, ..Goal::new(Metric::relative(max_loss)) })
        .take(Check::Unstable);
    found.filter(|witness| witness.cause != Cause::Flip)
}

/// The largest κ after one input is moved by the relative distance `radius`, or by half of it.
fn condition_nearby(graph: &Graph, inputs: &[f64], radius: f64) -> f64 {
    let moves = (0..inputs.len()).flat_map(|at| [-1.0, -0.5, 0.5, 1.0].map(|part| (at, part)));
    let conditions = moves.map(|(at, part)| {
        let mut moved = inputs.to_vec();
        moved[at] += part * radius * moved[at];
        precise::condition(graph, &moved).unwrap_or(f64::INFINITY)
    });
    conditions.fold(0.0, f64::max)
}

/// An input with sequences of length `n` that loses more than `proof` allows.
fn refutation(program: &Program, proof: &Proof, n: i128) -> Option<Witness> {
    let names = [
        "xs.len()",
        "ys.len()",
        "ws.len()",
        "out.len()",
        "a.len()",
        "a[_].len()",
        "b.len()",
        "b[_].len()",
        "k",
    ];
    let graph = unroll(program, Format::F64, &Shape::new(names.map(|name| (name, n)))).ok()?;
    let bound = best_at(proof, n as f64);
    witness(&graph, bound, Effort::Light).filter(|found| {
        let nearby = condition_nearby(&graph, &found.inputs, bound * Format::F64.roundoff());
        found.loss * (1.0 + found.condition) > bound * (1.0 + nearby)
    })
}

#[test]
fn stable_functions_are_proved_and_meet_their_bounds() {
    let mut failures = Vec::new();
    for (number, line) in (0..).zip(lines(include_str!("stable.txt"))) {
        let program = function(line);
        match attempt(&program) {
            Err(stuck) => {
                failures.push(format!("{line}\n  `{}`: {}", stuck.site.text, stuck.reason))
            }
            Ok(proof) => {
                assert!(
                    at(&proof, 4.0) <= 1024.0 && at(&proof, 1000.0) <= proof.ceiling,
                    "{line}: {proof:?}"
                );
                let lengths = (0..rounds(1).min(6) as i128).map(|round| 1 + (number + round) % 6);
                let found = lengths.filter_map(|n| refutation(&program, &proof, n));
                failures.extend(
                    found.map(|witness| format!("{line}\n  {:?}: {witness:?}", proof.coefficients)),
                );
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

const LARGEST: &str = "let m = xs.iter().copied().fold(f64::MIN, f64::max);";
const EXPONENTIALS: &str = "xs.iter().map(|x| (x - m).exp()).sum::<f64>()";

#[test]
fn errors_that_are_traded_for_an_argument_are_counted() {
    for (line, least) in [
        // 4 in the result, and 4 in the argument, magnified by λ = 1.2137 at 1/2.
        ("xs in 0.1..=0.5 | | xs[0].atanh()".into(), 4.0 + 4.0 * 1.2137),
        // An absolute error of 4 + (1 + 1/e + 3) n moves each of 4 elements, which can be 1.
        (format!("xs in 1.0..=2.0 | | {LARGEST} m + {EXPONENTIALS}.ln()"), 2.0 * 21.47),
    ] {
        let bound = at(&attempt(&function(&line)).unwrap(), 4.0);
        assert!((least..1.1 * least).contains(&bound), "{line}: {bound}");
    }
}

#[test]
fn the_polynomials_count_the_roundings() {
    let variance = "let n = xs.len() as f64; let m = xs.iter().sum::<f64>() / n; xs.iter().map(|x| (x - m).powi(2)).sum::<f64>() / n";
    // √2 (n + 3) (1 + n/4)² (16/15)², from the lemma.
    let spread = [3.0, 2.5, 0.6875, 0.0625].map(|c| c * 2f64.sqrt() * 256.0 / 225.0);
    let covariance = "assert!(ys.len() == xs.len()); let n = xs.len() as f64; let (l, m) = (xs.iter().sum::<f64>() / n, ys.iter().sum::<f64>() / n); xs.iter().zip(ys).map(|(x, y)| (x - l) * (y - m)).sum()";
    // 2 (n + 3) (5 + n/2) (1 + n/4) (16/15)².
    let joint = [15.0, 10.25, 2.125, 0.125].map(|c| c * 2.0 * 256.0 / 225.0);
    let cases: [(&str, &str, &[f64]); 11] = [
        ("", "xs.iter().sum()", &[0.0, 1.0, 0.25]),
        ("", "xs.iter().product()", &[0.0, 1.0]),
        ("", "xs.iter().zip(ys).map(|(x, y)| x * y).sum()", &[1.0, 1.25, 0.25]),
        ("", "xs.iter().zip(ys).map(|(x, y)| (x - y).powi(2)).sum::<f64>().sqrt()", &[2.5, 0.5]),
        ("", "xs.iter().fold(0.0, |p, x| p * t + x)", &[0.0, 2.0, 0.5]),
        ("Vec<f64>", "forward_stable::catalogue::matvec(a, xs)", &[1.0, 1.5, 0.5625, 0.0625]),
        ("", variance, &spread),
        ("", covariance, &joint),
        ("", "xs.iter().copied().fold(0.0, f64::hypot)", &[0.0, 4.0]),
        ("", "t.powi(xs.len() as i32)", &[4.0, 2.0]),
        // The exponential's 4, the sum's n, and n / e for the differences.
        ("", &format!("{LARGEST} {EXPONENTIALS}"), &[4.0, 1.368]),
    ];
    for (result, body, expected) in cases {
        let found = attempt(&function(&format!("| {result} | {body}"))).unwrap().coefficients;
        let is_close = |(found, expected): (&f64, &f64)| (0.0..1e-9).contains(&(found - expected));
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(is_close),
            "{body}: {found:?}"
        );
    }
}

#[test]
fn the_steps_name_what_they_join() {
    let Proof { nodes, steps, .. } =
        attempt(&function("| Vec<f64> | forward_stable::catalogue::matvec(a, xs)")).unwrap();
    let joined = |step: &Record| {
        step.nodes.iter().map(|&node| nodes[node].name).collect::<Vec<_>>().join(" ")
    };
    let steps: Vec<_> =
        steps.iter().map(|step| format!("{}: {}", step.name, joined(step))).collect();
    let expected = [
        "backward stability: constant hadamard sum",
        "composition: input sum",
        "mixed implies forward: sum",
        "stacking: sum",
    ];
    assert_eq!(steps, expected);
}

#[test]
fn the_ceiling_stops_short_of_what_the_proof_assumed() {
    let single = |body: &str| {
        prove(
            &lowered("", &format!("fn f(xs: &[f32]) -> f32 {{ {body} }}")).1,
            Format::F64,
            Metric::relative(256.0),
        )
        .unwrap()
    };
    // n roundings pass η = 1/16 at n = 2^20, and 2^24 + 1 is no `f32`.
    for (body, longest) in [("xs.iter().product()", 1 << 20), ("xs[0] - xs.len() as f32", 1 << 24)]
    {
        let (proof, longest) = (single(body), f64::from(longest));
        assert!(
            (at(&proof, 0.99 * longest)..at(&proof, longest + 1.0)).contains(&proof.ceiling),
            "{body}: {proof:?}"
        );
    }
}

#[test]
fn an_array_gets_a_constant_if_that_is_within_the_limit() {
    let sum = |len: usize| {
        attempt(&lowered("", &format!("fn f(xs: &[f64; {len}]) -> f64 {{ xs.iter().sum() }}")).1)
            .unwrap()
    };
    assert_eq!([20, 1_000_000].map(|len| sum(len).coefficients.len()), [1, 3]);
    assert_eq!(sum(20).coefficients[0].round(), 89.0);
}

#[test]
fn a_long_body_ends_within_the_budget() {
    let long =
        |term: &str| function(&format!("| | xs.iter().map(|x| x{}).sum()", term.repeat(1000)));
    assert!(prove(&long(" * t / c"), Format::F64, Metric::relative(1e4)).is_ok());
    assert!(prove(&long(" * t - x"), Format::F64, Metric::relative(1e4)).is_err());
}

#[test]
fn a_jump_needs_an_exact_operand() {
    let is_proved = |body: &str| attempt(&function(&format!("| | {body}"))).is_ok();
    assert!(is_proved("xs.iter().map(|x| (x.floor() % 2.0).abs()).sum()"));
    assert!(!is_proved("xs.iter().map(|x| x * 0.1).sum::<f64>().floor()"));
}

#[test]
fn a_proof_that_would_cover_no_input_is_refused() {
    let sum = "xs.iter().map(|x| x * x).sum::<f64>()";
    for body in [
        format!("{sum} + f64::NAN"),
        format!("{sum} / 0.0"),
        format!("(-1.0 - {sum}).sqrt() * t"),
        "xs.iter().map(|x| (-1.0 - x * x).sqrt().abs()).sum()".into(),
    ] {
        let stuck = attempt(&function(&format!("| | {body}"))).unwrap_err();
        assert!(stuck.reason.contains("undefined"), "{body}: {stuck:?}");
    }
    assert!(attempt(&function(&format!("| | if t < 0.0 {{ f64::NAN }} else {{ {sum} }}"))).is_ok());
    // The cast keeps its value only in arrays shorter than this one.
    let wraps = "fn f(xs: &[f64; 300]) -> f64 { (0..300).map(|i| xs[i] * (i as u8) as f64).sum() }";
    assert!(attempt(&lowered("", wraps).1).is_err());
}

#[test]
fn the_optimiser_may_round_the_exponent_of_a_power_of_two() {
    let bound = |body: &str| at(&attempt(&function(&format!("k <= 99 | | {body}"))).unwrap(), 4.0);
    // The exponent's rounding is magnified by ln 8^49.5 = 102.9, and no argument can make up for it.
    assert!(bound("8f64.powf(k as f64 / 2.0)") > 102.9);
    assert!(bound("4f64.powf(k as f64 / 2.0)") < 5.0);
}

#[test]
fn a_subnormal_base_magnifies_the_error_of_an_exponent() {
    let proof = attempt(&function("xs in 0.0..=1e-310 | | xs[0].powf(0.3)")).unwrap();
    // The literal is off by u/3, and ln x reaches −744.
    assert!(at(&proof, 4.0) > 744.0 * 0.3 / 3.0);
}

#[test]
fn near_misses_are_not_proved() {
    let mut failures = Vec::new();
    for line in lines(include_str!("unstable.txt")) {
        let program = function(line);
        let is_refuted = |shape| {
            witness(&unroll(&program, Format::F64, shape).unwrap(), 1024.0, Effort::Full).is_some()
        };
        let found = shapes(&program).unwrap().shapes;
        let (is_proved, is_refuted) = (attempt(&program).is_ok(), found.iter().any(is_refuted));
        if is_proved || !is_refuted {
            failures.push(format!("{line}\n  proved: {is_proved}, refuted: {is_refuted}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// A random expression; inside a reduction it can read the elements at `i`.
fn expression(random: &mut Random, depth: usize, is_inside: bool) -> String {
    if depth == 0 || random.chance(0.1) {
        let outside =
            ["t", "c", "1.0f64", "0.1f64", "xs[0]", "xs[xs.len() - 1]", "(xs.len() as f64)"];
        let inside =
            ["xs[i]", "xs[i]", "xs[i]", "ys[i]", "ys[i]", "xs[xs.len() - 1 - i]", "(i as f64)"];
        let leaves = if is_inside && random.chance(0.75) { inside } else { outside };
        return random.pick(&leaves).into();
    }
    let reduces = random.chance(if is_inside { 0.1 } else { 0.6 });
    let (a, kind) = (expression(random, depth - 1, is_inside || reduces), random.below(8));
    let b = expression(random, depth - 1, is_inside || reduces);
    let range = random.pick(&["0..xs.len()", "0..xs.len()", "1..xs.len()"]);
    match (reduces, kind) {
        (true, 0) => format!("({range}).map(|i| {a}).product::<f64>()"),
        (true, 1) => format!("({range}).map(|i| {a}).fold(f64::MIN, f64::max)"),
        (true, 2) => format!("({range}).fold(0.0f64, |p, i| p * {a} + {b})"),
        (true, _) => format!("({range}).map(|i| {a}).sum::<f64>()"),
        (false, 0) => format!(
            "{a}.{}",
            random.pick(&["abs()", "sqrt()", "exp()", "ln()", "powi(2)", "atan()", "tanh()"])
        ),
        (false, 1) => format!("{a}.{}({b})", random.pick(&["max", "min", "hypot"])),
        _ => format!("({a} {} {b})", random.pick(&["+", "+", "-", "-", "*", "*", "/"])),
    }
}

#[test]
fn no_proof_of_a_random_function_is_refuted() {
    let (mut random, mut proved) = (Random::default(), 0);
    for round in 0..rounds(60) {
        let domain =
            random.pick(&["", "", "xs in 0.5..=2.0 ", "xs in 0.0..=1e6, ys in -1.0..=0.0 "]);
        let line = format!(
            "{domain}| | let _ = (xs, ys); {}",
            expression(&mut random, 3 + round % 2, false)
        );
        let program = function(&line);
        if let Ok(proof) = attempt(&program) {
            proved += 1;
            let found = refutation(&program, &proof, 1 + round as i128 / 2 % 3);
            assert!(found.is_none(), "{line}\n{:?}\n{found:?}", proof.coefficients);
        }
    }
    assert!(proved >= rounds(60) / 3, "{proved}");
}
