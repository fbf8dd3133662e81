use crate::eval::precise;
use crate::ir::graph::Op;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::Unary;
use crate::math::primitive::Primitive;
use crate::testing::formula;

const POINTS: [f64; 15] = [
    -40.5, -4.7, -2.9, -1.6, -0.999_99, -0.3, -1e-9, 1e-20, 0.02, 0.7, 1.000_001, 1.5, 3.2, 7.9,
    60.3,
];

/// Whether `range` holds a number that agrees with `value` to the reference's accuracy.
fn holds(range: Interval, value: f64, tolerance: f64) -> bool {
    !range.meet(Interval::point(value).widened(tolerance)).is_empty()
}

#[test]
fn unary_facts_agree_with_high_precision() {
    for &op in Unary::METHODS {
        let (facts, name) = (op.facts(), op.name());
        if facts.is_staircase || matches!(op, Unary::Neg | Unary::Signum) {
            continue;
        }
        let graph = formula(Format::F32, "", &format!("x.{name}()"));
        for x in
            POINTS.map(|x| Format::F32.round(x)).into_iter().filter(|&x| facts.domain.contains(x))
        {
            let y = precise::values(&graph, &[x]).unwrap()[0];
            let condition = precise::condition(&graph, &[x]).unwrap();
            let slope = (facts.slope)(x, y);
            assert!(
                holds(Interval::point(1.0 + (slope * x / y).abs()), 1.0 + condition, 1e-9),
                "{name}′({x})"
            );
            for other in POINTS.into_iter().chain([x, 0.0, f64::INFINITY, f64::NEG_INFINITY]) {
                let span = Interval::point(x).hull(Interval::point(other)).meet(facts.domain);
                assert!(holds(op.range(span), y, f64::EPSILON), "{name} on {span:?}");
                assert!(
                    holds((facts.slope_range)(span, op.range(span)), slope, 1e-9),
                    "{name}′ on {span:?}"
                );
                assert!(
                    holds(op.relative(span).value(), slope * x / y, 1e-9),
                    "λ of {name} on {span:?}"
                );
                assert!(
                    holds(op.relative(span).reciprocal(), y / (slope * x), 1e-9),
                    "1/λ of {name} on {span:?}"
                );
            }
            let allowed = (facts.rounding.result + facts.rounding.argument * condition)
                * Format::F32.roundoff();
            assert!(
                (op.compute(Format::F32, x) / y - 1.0).abs() <= allowed,
                "rounding of {name}({x})"
            );
        }
    }
}

/// A measured error stays well below most bounds, so it cannot tell that one has become too small.
#[test]
fn roundings_follow_the_accuracy_table() {
    use stable_runtime::accuracy::*;
    // In units in the last place, each 2u: of the result, then of the argument.
    for (bodies, result, argument) in [
        ("x+y x-y x*y x/y x.sqrt() x.recip() x.mul_add(y,z) x.rem_euclid(y) x.powi(2)", 0.5, 0.0),
        ("x.exp() x.exp2()", EXP, 0.0),
        ("x.exp_m1()", EXP_M1, 0.0),
        ("x.ln()", LN, 0.0),
        ("x.log2() x.log10()", LOG, 0.0),
        ("x.ln_1p()", LN_1P, 0.0),
        ("x.sin() x.cos()", SIN_COS, 0.0),
        ("x.tan()", TAN, 0.0),
        ("x.asin() x.acos() x.atan()", INVERSE_TRIG, 0.0),
        ("x.atan2(y)", ATAN2, 0.0),
        ("x.sinh() x.cosh()", SINH_COSH, 0.0),
        ("x.tanh()", TANH, 0.0),
        ("x.cbrt()", CBRT, 0.0),
        ("x.hypot(y)", HYPOT, 0.0),
        ("x.powi(3) x.powf(1.0/3.0) x.powf(y.floor()+1.0)", POWF, 0.0),
        ("16f64.powf(y) 10f64.powf(y) x.clamp(0.13,7.9).powf(y) x.max(1e19).powf(y)", POWF, 0.0),
        ("x.powf(y) 8f64.powf(y) 0.125f64.powf(0.3) x.clamp(0.2,8.0).powf(y)", POWF, 0.5),
        ("x.powi(21) x.powi(-10)", 10.0, 0.0),
        ("x.asinh()", 2.0 + HYPOT + LN_1P, 0.0),
        ("x.acosh()", LN, 1.75),
        ("x.atanh()", LN_1P, 2.0),
    ] {
        for body in bodies.split(' ') {
            let graph = formula(Format::F64, "", body);
            let ranges = crate::eval::ranges::Computed::on_domain(&graph).unwrap().ranges;
            let found = graph.rounding(graph.outputs[0].value, |node| ranges[node]);
            let covers = |units: f64, ulps: f64| (2.0 * ulps..=2.001 * ulps).contains(&units);
            assert!(
                covers(found.result, result) && covers(found.argument, argument),
                "{body}: {found:?}"
            );
        }
    }
}

#[test]
fn binary_facts_agree_with_high_precision() {
    let points = [-7.5, -2.0, -0.3, 0.4, 1.25, 3.0];
    for name in ["min", "max", "hypot", "atan2", "powf", "copysign", "rem_euclid"] {
        let graph = formula(Format::F64, "", &format!("x.{name}(y)"));
        let Op::Binary(op, ..) = graph.nodes[graph.outputs[0].value].op else { panic!("{name}") };
        for (a, b) in points.into_iter().flat_map(|a| points.map(|b| (a, b * 1.1))) {
            let Some(value) = precise::values(&graph, &[a, b]).map(|values| values[0]) else {
                continue;
            };
            let slopes = op.slopes(a, b, value);
            let condition = (slopes.0 * a / value).hypot(slopes.1 * b / value);
            assert!(
                (condition - precise::condition(&graph, &[a, b]).unwrap()).abs()
                    <= 1e-6 * condition,
                "{name}({a}, {b})"
            );
            for other in points.into_iter().chain([0.0, a, f64::INFINITY]).map(Interval::point) {
                let (x, y) = (Interval::point(a), Interval::point(b));
                for (x, y) in
                    [(x.hull(other), y), (x, y.hull(other)), (x.hull(other), y.hull(-other))]
                {
                    let range = op.range(x, y);
                    let ranges = op.slope_ranges(x, y, range);
                    assert!(holds(range, value, f64::EPSILON), "{name} on {x:?}, {y:?}");
                    assert!(
                        holds(ranges.0, slopes.0, 1e-9) && holds(ranges.1, slopes.1, 1e-9),
                        "{name}′ on {x:?}, {y:?}"
                    );
                }
            }
        }
    }
}

/// Only an optimised build can fail this.
#[test]
fn the_optimiser_leaves_the_powers_of_other_bases_alone() {
    use std::hint::black_box;
    const BASES: [f64; 2] = [super::REWRITTEN_BASES.lo / 4.0, super::REWRITTEN_BASES.hi * 4.0];
    for y in (1..100).map(|step| f64::from(step) / 7.0) {
        let known = [BASES[0].powf(black_box(y)), BASES[1].powf(black_box(y))];
        assert_eq!(known, black_box(BASES).map(|base| base.powf(y)), "{y}");
    }
}
