use super::identities::IDENTITIES;
use super::pattern::Identity;
use super::rewrite::Rewriter;
use super::terms::Terms;
use super::{Advice, Assurance};
use crate::checks::analyse;
use crate::engine::search::Random;
use crate::eval::precise;
use crate::ir::graph::Graph;
use crate::math::format::Format::F64;
use crate::testing::{checked, formula, lowered, random_expression, rounds};
use stable_runtime::{Check, Verdict};
use std::io::Write;
use std::process::{Command, Stdio};

/// The advice for the last function of `source`, which fails.
fn advice(options: &str, source: &str) -> Advice {
    let mut messages = checked(options, source).diagnostics.into_iter();
    let is_wrong = |check| matches!(check, Some(Check::Unstable | Check::Overflow));
    messages.find(|it| is_wrong(it.check)).unwrap_or_else(|| panic!("{source} passes")).advice
}

fn assert_passes(options: &str, source: &str, assurance: Assurance) {
    let (options, program) = lowered(options, source);
    let findings = analyse(&program, &options.settings()).unwrap();
    let verdict = if assurance == Assurance::Proved { Verdict::Proved } else { Verdict::Unproven };
    assert_eq!(findings.verdict(), verdict, "{source}");
    assert!(findings.outcomes.iter().all(|outcome| !outcome.raises(Check::Overflow)), "{source}");
}

/// The function `head { body }` with its rewrite pasted in as text, which is seen to pass.
fn mended(domain: &str, head: &str, body: &str) -> String {
    let options = if domain.is_empty() { String::new() } else { format!("domain({domain})") };
    let close = if head.contains("impl ") { "}" } else { "" };
    let source = |body: &str| format!("{head} {{ {body} }}{close}");
    let rewrite =
        advice(&options, &source(body)).rewrite.unwrap_or_else(|| panic!("none for {body}"));
    let new = rewrite.edits.iter().fold(body.to_string(), |body, edit| match &edit.replaces {
        Some(site) => body.replacen(&*site.text, &edit.code, 1),
        None => edit.code.clone(),
    });
    assert_passes(&options, &source(&new), rewrite.assurance);
    source(&new)
}

/// Mends each case, finds the word that it should come to, and has rustc check the outcomes.
fn assert_mends(cases: &[[&str; 4]]) {
    const FLOAT: &str = "use core::ops::*;
        pub trait Float: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self>
            + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self> {
            fn zero() -> Self; fn one() -> Self; fn from<N>(number: N) -> Option<Self>;
            fn sin(self) -> Self; fn powi(self, n: i32) -> Self;
        }";
    let mut code = FLOAT.to_string();
    for (index, [domain, head, body, word]) in cases.iter().enumerate() {
        let source = mended(domain, head, body);

        assert!(source.contains(word), "{body} became {source}");
        code +=
            &format!("mod case{index} {{ #[allow(unused_imports)] use super::Float; {source} }}\n");
    }
    let mut rustc = Command::new("rustc")
        .args([
            "-",
            "--crate-type=lib",
            "--edition=2021",
            "--emit=metadata=-",
            "-Dwarnings",
            "-Adead_code",
        ])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    rustc.stdin.take().unwrap().write_all(code.as_bytes()).unwrap();
    assert!(rustc.wait().unwrap().success(), "{code}");
}

const X: &str = "fn f(x: f64) -> f64";
const XY: &str = "fn f(x: f64, y: f64) -> f64";
const XS: &str = "fn f(xs: &[f64]) -> f64";

#[test]
#[rustfmt::skip]
fn formulas_are_mended() {
    assert_mends(&[
        ["x in 1.0..=1e15", X, "(x + 1.0).sqrt() - x.sqrt()", "1.0 / ((x + 1.0).sqrt() + x.sqrt())"],
        ["x in -1.0..=1.0", X, "3.0 - 3.0 * (-x).exp()", "exp_m1"],
        ["x in 0.0..=0.5, y in 1.0..=400.0", XY, "((1.0 + x).powf(y) - 1.0) * 100.0", "ln_1p"],
        ["x in 1.0..=1e12", X, "(x + 3.0).ln() - (x + 2.0).ln()", "ln_1p"],
        ["x in -3.0..=3.0", X, "x.cosh() - 1.0", "sinh"],
        ["x in 0.1..=1.0, y in 0.0..=1.0", XY, "(x + y).cos() - x.cos()", "sin"],
        ["x >= 1.0", X, "x / (x + 2.0) - x / (x + 3.0)", "(x + 2.0) * (x + 3.0)"],
        ["", X, "x * x - 0.2 * x + 0.01", "(x - 0.1).powi(2)"],
        ["", "fn f(x: f32) -> f32", "x.exp() / (x.exp() + 2.0)", "(-x).exp()"],
        ["x in 1.0..=1e300, y in 1.0..=1e300", XY, "y / (x * x + y * y)", "x.hypot(y)"],
        ["x >= 1.0", "fn f(x: f32) -> f32", "((x as f64 + 1.0).sqrt() - (x as f64).sqrt()) as f32", "1.0 / "],
        ["", X, "(x * x + 4.0).sqrt() + x", "if x < 0.0"],
    ]);
}

#[test]
#[rustfmt::skip]
fn sums_are_mended_for_every_length() {
    let pair = "fn f(us: &[f64], vs: &[f64]) -> f64";
    let softmax = "let total: f64 = xs.iter().map(|x| x.exp()).sum(); xs.iter().map(|x| x.exp() / total).collect()";
    let spread = "let (mut s, mut q) = (0.0, 0.0); for x in xs { s += x; q += x * x; } \
                  (q - s * s / xs.len() as f64) / (xs.len() - 1) as f64";
    let apart = "let (mut a, mut b) = (0.0, 0.0); \
                 for i in 0..us.len() { a += us[i] * us[i] + vs[i] * vs[i]; b += us[i] * vs[i]; } a / 2.0 - b";
    assert_mends(&[
        ["xs.len() >= 2", XS, spread, "mean_x"],
        ["", "fn f(xs: [f64; 4]) -> f64", "xs.iter().map(|x| x * x).sum::<f64>() - xs.iter().sum::<f64>().powi(2) / 4.0", "mean_x"],
        ["xs in 1.0..=1e300", XS, "xs.iter().map(|x| x * x).sum::<f64>().sqrt()", "hypot"],
        ["us.len() == vs.len()", pair, apart, "(u - v).powi(2)"],
        ["xs in 0.0..=1e4", "fn f(xs: &[f64]) -> Vec<f64>", softmax, "x - max_x"],
        ["xs in 0.0..=1.0", XS, "xs.iter().map(|p| (1.0 + p).ln()).sum()", "map(|p| p.ln_1p())"],
        ["xs in 0.0..=1.0", XS, "xs.iter().map(|p| (1.0 + p * p).sqrt() - 1.0).sum()", "p * p /"],
    ]);
}

#[test]
#[rustfmt::skip]
fn the_code_fits_where_it_stands() {
    let roots = "if c > 0.0 { return None; } let root = (b * b - c).sqrt(); Some((-b - root, -b + root))";
    let method = "struct Rate { yearly: f64 } impl Rate { fn f(&self, years: &f64) -> f64";
    let callees = "fn h(x: f64) -> f64 { x + 1.0 } fn g(y: f64) -> f64 { y.ln() } fn f(t: f64) -> f64";
    assert_mends(&[
        ["", "fn f(b: f64, c: f64) -> Option<(f64, f64)>", roots, "if b < 0.0"],
        ["self.yearly in 0.0..=1.0, *years in 0.0..=99.0", method, "(self.yearly * years).exp() - 1.0", "exp_m1"],
        ["x in 0.0..=1.0", X, "let y = x + 1.0; let x = 2.0 * x; y.ln() * x", "x.ln_1p()"],
        ["x in 0.0..=1.0", X, "assert!(x >= 0.0); 2.0 / (2.0_f64.sqrt() - (2.0 - x).sqrt())", "assert!"],
        ["t in 0.0..=1.0", callees, "2.0 * g(h(t))", "t.ln_1p()"],
        ["x in -1.0..=1.0", "fn f<T: Float>(x: T) -> T", "T::one() - x.cos()", "T::from(2.0).unwrap()"],
        ["p in 0.0..=0.5, n in 1..=1000", "fn f(p: f64, n: i32) -> f64", "1.0 - (1.0 - p).powi(n)", "n as f64"],
        ["x in 0.0..=1.0", "fn f(x: f64, out: &mut [f64; 2])", "out[0] = x; out[1] = x.exp() - 1.0;", "out[0] = x;"],
    ]);
}

#[test]
fn a_long_body_gets_a_short_change() {
    let source = format!(
        "fn f(x: f64) -> f64 {{ let mut s = (1.0 + x).ln(); {} s }}",
        "s = s * 1.01 + x; ".repeat(12)
    );
    let edits = advice("domain(x in 0.0..=1.0)", &source).rewrite.unwrap().edits;
    assert_eq!(edits.iter().map(|edit| &edit.code[..]).collect::<Vec<_>>(), ["x.ln_1p()"]);
}

#[test]
fn a_narrower_domain_passes() {
    let source = "fn f(x: f64) -> f64 { x - x.sin() }";
    let advice = advice("domain(x in 0.0..=3.0)", source);
    let narrowing = advice.narrowing.unwrap();
    assert!(narrowing.conditions.starts_with("x >= "), "{narrowing:?}");
    assert_passes(
        &format!("domain(x in 0.0..=3.0, {})", narrowing.conditions),
        source,
        narrowing.assurance,
    );
}

/// How many of some points have a value in `left`; `right` must have the same one there.
fn agreements(
    left: &Graph,
    right: &Graph,
    random: &mut Random,
    points: usize,
    what: &str,
) -> usize {
    const VALUES: [f64; 10] = [0.0, 1.0, -1.0, 2.0, 0.3125, -0.6875, 0.875, 1.75, -2.5, 3.25];
    let mut values = vec![0.0; left.nodes.len()];
    let mut agrees = |_: &usize| {
        let point: Vec<f64> = left.inputs.iter().map(|_| random.pick(&VALUES)).collect();
        left.evaluate(&point, &mut values);
        let Some(expected) = left.admits(&values).then(|| precise::values(left, &point)).flatten()
        else {
            return false;
        };
        // High precision cannot show that a result is exactly zero or on an edge, but floats come near.
        let mut computed = vec![0.0; right.nodes.len()];
        right.evaluate(&point, &mut computed);
        let (found, tolerance) = match precise::values(right, &point) {
            Some(found) => (found[0], 1e-15 * expected[0].abs()),
            None => (computed[right.outputs[0].value], 1e-7 * (1.0 + expected[0].abs())),
        };
        assert!(
            found == expected[0] || (found - expected[0]).abs() <= tolerance,
            "{what} at {point:?}"
        );
        true
    };
    (0..points).filter(&mut agrees).count()
}

#[test]
fn every_identity_holds() {
    assert_eq!(Identity::all().len(), IDENTITIES.len());
    let mut random = Random::default();
    for (_, text) in IDENTITIES {
        let (left, rest) = text.split_once(" => ").unwrap();
        let (right, condition) = rest.split_once(" if ").unwrap_or((rest, "true"));
        let (given, condition) = match condition.strip_prefix("b == ") {
            Some(value) => (format!("let b = {value};"), "true"),
            None => (String::new(), condition),
        };
        let side = |side: &str| {
            let side = side.replace("powi(b)", "powf(b)");
            let source = format!(
                "use core::f64::consts::*; fn f(a: f64, b: f64, c: f64) -> f64 {{ {given} {side} }}"
            );
            crate::testing::graph(&format!("domain({condition})"), &source)
        };
        let (left, right) = (side(left), side(right));
        assert!(agreements(&left, &right, &mut random, 24, text) >= 2, "{text}");
    }
}

#[test]
fn every_form_of_a_random_formula_is_the_same_function() {
    let (mut random, mut compared) = (Random::default(), 0);
    for _ in 0..rounds(60) {
        let [first, second] = [(); 2].map(|()| random_expression(&mut random, F64, 2));
        let body = format!("{first} {} {second}", random.pick(&["+", "-", "-", "*", "/"]));
        let graph = formula(F64, "x <= 4.0, y <= 4.0, z <= 4.0", &body);
        let root = graph.outputs[0].value;
        let mut rewriter = Rewriter::new(Terms::new(&graph, F64, &graph.nodes[root].site));
        let order = rewriter.terms.walk(&[root], true);
        for &node in &order {
            for &(form, name) in rewriter.forms(node).iter() {
                let outputs = rewriter.terms.substitute(&[root], &order, &[(node, form)]);
                let new = rewriter.terms.extract(&graph, &outputs);
                compared += agreements(&graph, &new, &mut random, 3, &format!("{name} in {body}"));
            }
        }
    }
    assert!(compared > rounds(60));
}

#[test]
fn a_rewrite_does_not_rest_on_the_length_searched() {
    for body in [
        "let k = (xs.len() / 100 + 1) as f64; (t + k) - 1.0",
        "let k = if xs.len() == 50 { 2.0 } else { 1.0 }; (k + t * t).ln()",
        "let m = xs[xs.len().min(50) - 1]; (t + m) - xs[xs.len() - 1]",
        "let m = xs.iter().take(50).sum::<f64>(); (t + m) - xs.iter().sum::<f64>()",
        "let mut c = 1.0; for i in 0..xs.len() { if i > 50 { c *= 2.0; } } (t + c) - 1.0",
    ] {
        let rewrite = advice("", &format!("fn f(xs: &[f64], t: f64) -> f64 {{ {body} }}")).rewrite;
        assert!(rewrite.is_none(), "{body}: {rewrite:?}");
    }
    // The mean, of which this is n times, is NaN for the empty slice.
    let total =
        "fn f(xs: &[f64]) -> f64 { xs.iter().map(|x| x + 1.0).sum::<f64>() - xs.len() as f64 }";
    assert!(advice("", total).rewrite.is_none_or(|found| !found.edits[0].code.contains("/ n")));
    // A variable that never changes is looked into.
    let root = "xs.iter().map(|x| { let r = (x * x + 1.0).sqrt(); r - x }).sum()";
    assert!(mended("xs in 0.0..=1e12", "fn f(xs: &[f64]) -> f64", root).contains("1.0 /"));
}
