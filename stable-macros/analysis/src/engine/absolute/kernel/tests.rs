//! The bounds are set against errors that ball arithmetic finds in the unrolled graph.

use super::super::NoBound;
use super::super::tests::largest_error;
use crate::engine::search::Random;
use crate::math::format::Format;
use crate::testing::{graph, lowered, random_expression, rounds};

const U: f64 = f64::EPSILON / 2.0;

fn bound(domain: &str, source: &str) -> Option<Result<f64, NoBound>> {
    let (_, program) = lowered(&format!("domain({domain})"), source);
    super::bound(&program, Format::F64).map(|(_, found)| found.bound)
}

/// The bound, if there is one, which is checked against the errors at so many points.
fn checked(domain: &str, source: &str, points: usize) -> Option<f64> {
    let bound = bound(domain, source)?.ok()?;
    let error = largest_error(&graph(&format!("domain({domain})"), source), points, &[]);
    assert!(error <= bound, "{source} on {domain}: {error:e} is above {bound:e}");
    Some(bound)
}

#[test]
fn a_product_of_matrices_counts_each_rounding_once() {
    let product = |n: usize, right: &str| {
        let source = format!(
            "fn f(a: &[[f64; {n}]; {n}], b: &[[f64; {n}]; {n}], c: &mut [[f64; {n}]; {n}]) {{
                for i in 0..{n} {{ for j in 0..{n} {{
                    c[i][j] = (0..{n}).map(|k| a[i][k] * {right}[k][j]).sum();
                }} }}
            }}"
        );
        bound("a in 1.0..=2.0, b in 1.0..=2.0, c in 0.0..=1.0", &source)
            .unwrap()
            .map(|bound| bound / U)
    };
    // 16 products of up to 4, and sums of up to 8, 12, .., 64.
    for right in ["a", "b"] {
        assert_eq!(product(16, right), Ok(16.0 * 2.0 + 4.0 + 16.0 + 64.0 + 256.0));
    }
    assert_eq!(product(500, "b"), Err(NoBound::TooLarge));
}

#[test]
fn alike_steps_are_not_taken_for_one_value() {
    for (body, least) in
        [("xs[0] * xs[1]", 2.0), ("xs[0] + xs[1]", 2.0), ("xs[0] * 0.3 - xs[1] * 0.3", 1.0)]
    {
        let source = format!("fn f(xs: &[f64; 2]) -> f64 {{ {body} }}");
        assert!(checked("xs in -2.0..=2.0", &source, 20).unwrap() >= least * U, "{body}");
    }
    // One site gives x − x and x − y.
    let source =
        "fn f(xs: &[f64; 2]) -> [f64; 2] { [0, 1].map(|i| (xs[0] * 3.0 - xs[i] * 3.0) * 1e6) }";
    assert!(checked("xs in 1.0..=2.0", source, 20).unwrap() > 1e6 * U);
}

#[test]
fn cancellation_in_the_adjoints_is_kept() {
    // Intervals would grow by 1 + 4r = 2 in each step of the first, and by √2 in the second.
    let heat = "fn f(start: &[f64], steps: usize) -> Vec<f64> {
        let mut u = start.to_vec();
        for _ in 0..steps {
            let old = u.clone();
            for i in 1..u.len() - 1 { u[i] = old[i] + 0.25 * (old[i - 1] - 2.0 * old[i] + old[i + 1]); }
        }
        u
    }";
    let bound = checked("start in 0.0..=1.0, start.len() == 8, steps == 40", heat, 2).unwrap();
    assert!(bound < 40.0 * 3.0 * U, "{bound:e}");
    let rotation = "fn f(mut x: f64, mut y: f64) -> (f64, f64) {
        for _ in 0..100 { (x, y) = (0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y); }
        (x, y)
    }";
    let bound = checked("x.abs() <= 1.0, -1.0 <= y && y <= 1.0", rotation, 4).unwrap();
    assert!(bound < 100.0 * 6.0 * U, "{bound:e}");
}

#[test]
fn it_says_why_there_is_no_bound() {
    let source = |body: &str| format!("fn f(xs: &[f64; 2], y: f64) -> f64 {{ {body} }}");
    let both = "xs in 0.0..=1.0, y in 0.0..=1.0";
    assert_eq!(bound("xs in 0.0..=1.0", &source("xs[0] * y")), Some(Err(NoBound::Unbounded(1))));
    assert!(matches!(bound(both, &source("xs[0] / y")), Some(Err(NoBound::Singular(_)))));
    assert_eq!(bound(both, &source("if y < 0.5 { xs[0] } else { y }")), None);
}

#[test]
fn random_recurrences_stay_within_their_bounds() {
    const RANGES: [&str; 5] =
        ["1.0..=1.01", "0.3..=1.5", "-1.0..=1.0", "0.0..=1e-3", "-30.0..=-7.0"];
    let (mut random, mut bounded) = (Random::default(), 0);
    for _ in 0..rounds(150) {
        let format = random.pick(&[Format::F32, Format::F64]);
        let (float, body) = (format.name(), random_expression(&mut random, format, 3));
        let (turns, other) = (1 + random.below(3), random.pick(&["v[i]", "v[0]", "w[i]", "t"]));
        let source = format!(
            "fn f(mut v: [{float}; 4], w: &[{float}; 4], t: {float}) -> [{float}; 4] {{
                for _ in 0..{turns} {{
                    let old = v;
                    for i in 0..3 {{
                        let (x, y, z) = (old[i], old[i + 1], {other});
                        v[i] = {body};
                    }}
                }}
                v
            }}"
        );
        let domain = ["v", "w", "t"].map(|name| format!("{name} in {}", random.pick(&RANGES)));
        bounded += usize::from(checked(&domain.join(", "), &source, 4).is_some());
    }
    assert!(bounded > rounds(150) / 4, "{bounded}");
}
