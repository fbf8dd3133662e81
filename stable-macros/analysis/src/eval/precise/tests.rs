mod special;

use super::*;
use crate::ir::graph::{Builder, InputKind, NodeId, Op};
use crate::ir::site::Site;
use crate::math::constant::{Named, Real};
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;
use dashu_float::{DBig, FBig, round::mode::HalfEven};

type Big = FBig<HalfEven>;
type Reference = fn(&Big) -> Big;

/// Each smooth primitive, its form in `dashu-float`, and the ends of its domain.
#[rustfmt::skip]
const SMOOTH: [(Unary, Reference, f64, f64); 22] = {
    const FAR: f64 = 1e30;
    [
        (Unary::Recip, |x| Big::ONE / x, -FAR, FAR), (Unary::Sqrt, Big::sqrt, 0.0, FAR),
        (Unary::Cbrt, |x| x.nth_root(3), -FAR, FAR), (Unary::Exp, Big::exp, -1e3, 1e3),
        (Unary::Exp2, |x| big(2.0).powf(x), -1e3, 1e3), (Unary::ExpM1, Big::exp_m1, -1e3, 1e3),
        (Unary::Ln, Big::ln, 0.0, FAR), (Unary::Log2, Big::log2, 0.0, FAR),
        (Unary::Log10, Big::log10, 0.0, FAR), (Unary::Ln1p, Big::ln_1p, -1.0, FAR),
        (Unary::Sin, Big::sin, -FAR, FAR), (Unary::Cos, Big::cos, -FAR, FAR),
        (Unary::Tan, Big::tan, -FAR, FAR), (Unary::Asin, Big::asin, -1.0, 1.0),
        (Unary::Acos, Big::acos, -1.0, 1.0), (Unary::Atan, Big::atan, -FAR, FAR),
        (Unary::Sinh, Big::sinh, -1e3, 1e3), (Unary::Cosh, Big::cosh, -1e3, 1e3),
        (Unary::Tanh, Big::tanh, -1e3, 1e3), (Unary::Asinh, Big::asinh, -FAR, FAR),
        (Unary::Acosh, Big::acosh, 1.0, FAR), (Unary::Atanh, Big::atanh, -1.0, 1.0),
    ]
};
const POINTS: [f64; 9] = [-600.0, -2.5, -0.999999, -1e-50, 1e-9, 0.3, 1.000001, 7.0, 1e15];

fn big(value: f64) -> Big {
    Big::try_from(value).unwrap().with_precision(640).value()
}

fn holds(ball: &Ball, value: &Big) -> bool {
    let gap = Ball::new(
        (value - Big::from_repr(ball.centre.clone(), value.context())).into_repr(),
        ball::NOTHING,
    );
    gap.size <= ball.radius.max(ball.size - 600.0)
}

fn with_arithmetic(test: impl FnOnce(&Arithmetic)) {
    test(&Arithmetic::new(128, &Budget::new(usize::MAX)));
}

#[test]
fn a_ball_holds_the_values_at_both_ends_of_its_argument() {
    with_arithmetic(|arithmetic| {
        for (op, reference, low, high) in SMOOTH {
            for x in POINTS.into_iter().filter(|&x| low < x && x < high) {
                let thin = arithmetic.unary(op, &Ball::exact(x)).unwrap().0;
                assert!(thin.is_within(100.0), "{op:?}({x})");
                let step = x.abs() * 2f64.powi(-70);
                let wide = arithmetic.unary(op, &Ball::exact(x).widened(step.log2())).unwrap().0;
                let [below, above] = [-step, step].map(|step| reference(&(big(x) + big(step))));
                assert!(holds(&wide, &below) && holds(&wide, &above), "{op:?}({x})");
                assert!(holds(&thin, &reference(&big(x))), "{op:?}({x})");

                let slope = arithmetic.slope(op, &Ball::exact(x), &thin).unwrap();
                let secant = ((above - below) / big(2.0 * step)).to_f64().value();
                let tolerance = 1e-9 * secant.abs() + slope.radius.exp2();
                assert!((slope.nearest() - secant).abs() <= tolerance, "{op:?}′({x})");
            }
        }
    });
}

#[test]
fn arithmetic_holds_the_results_at_the_corners() {
    type Corner = fn(&Big, &Big) -> Big;
    let operations: [(Binary, Corner); 6] = [
        (Binary::Sub, |a, b| a - b),
        (Binary::Mul, |a, b| a * b),
        (Binary::Div, |a, b| a / b),
        (Binary::Hypot, Big::hypot),
        (Binary::Atan2, Big::atan2),
        (Binary::Max, |a, b| a.max(b).clone()),
    ];
    with_arithmetic(|arithmetic| {
        for (op, reference) in operations {
            for (a, b) in [(3.0, 3.0), (-1e-40, 7.0), (5.0, -0.25), (-2.0, -1e60)] {
                let wide = |x: f64| Ball::exact(x).widened(x.abs().log2() - 4.0);
                let ball = arithmetic.binary(op, &wide(a), &wide(b)).unwrap().0;
                for (s, t) in [(15.0, 15.0), (15.0, 17.0), (17.0, 15.0), (17.0, 17.0)] {
                    let corner = reference(&(big(a) * big(s / 16.0)), &(big(b) * big(t / 16.0)));
                    assert!(holds(&ball, &corner), "{op:?}({a}, {b})");
                }
            }
        }
    });
}

#[test]
fn steps_and_remainders_match_the_floats() {
    with_arithmetic(|arithmetic| {
        for x in [-1e20, -7.5, -3.0, -0.5, -1e-300, 0.0, 0.49, 0.5, 2.5, 6.0, 123456.789] {
            for op in [Unary::Floor, Unary::Ceil, Unary::Round, Unary::Trunc, Unary::Fract] {
                let (ball, _) = arithmetic.unary(op, &Ball::exact(x)).unwrap();
                assert_eq!(ball.nearest(), op.compute(Format::F64, x), "{op:?}({x})");
            }
            for (op, y) in [
                (Binary::Rem, 1.25),
                (Binary::Rem, -2.0),
                (Binary::RemEuclid, -1.25),
                (Binary::Powi, 2.0),
            ] {
                let (ball, _) = arithmetic.binary(op, &Ball::exact(x), &Ball::exact(y)).unwrap();
                assert_eq!(ball.nearest(), op.compute(Format::F64, x, y), "{op:?}({x}, {y})");
            }
        }
        let astride = Ball::exact(3.0).widened(-100.0);
        assert_eq!(arithmetic.floor(&astride).err(), Some(Failure::Unsettled));
    });
}

#[test]
fn named_constants_match_their_digits() {
    with_arithmetic(|arithmetic| {
        for &named in Named::ALL {
            let digits = named.digits().parse::<DBig>().unwrap().with_base_and_precision::<2>(400);
            let ball = arithmetic.named(named).unwrap();
            assert!(
                ball.is_within(120.0) && holds(&ball, &digits.value().with_rounding()),
                "{named:?}"
            );
        }
    });
}

#[test]
fn huge_and_tiny_arguments_are_answered_or_refused_at_once() {
    with_arithmetic(|arithmetic| {
        let tiny = arithmetic.exp(&Ball::exact(-1e8)).unwrap();
        let huge = arithmetic.recip(&tiny).unwrap();
        assert!((arithmetic.ln(&huge).unwrap().nearest() - 1e8).abs() < 1e-3);
        for x in [tiny, huge, Ball::exact(1e308), Ball::exact(5e-324)] {
            for (op, ..) in SMOOTH {
                for x in [x.clone(), x.negated()] {
                    let Ok((ball, _)) = arithmetic.unary(op, &x) else { continue };
                    let float = op.compute(Format::F64, x.nearest());
                    let is_comparable = x.nearest().is_normal() && float.is_normal();
                    assert!(
                        !is_comparable || (ball.nearest() / float - 1.0).abs() < 1e-12,
                        "{op:?}"
                    );
                }
            }
        }
        assert_eq!(arithmetic.exp(&Ball::exact(1e300)).err(), Some(Failure::Undefined));
    });
}

/// A graph of `count` inputs, with the outputs that `build` makes from them.
fn graph(
    count: usize,
    build: impl FnOnce(&mut dyn FnMut(Op) -> NodeId, NodeId) -> Vec<NodeId>,
) -> Graph {
    let (mut builder, site) =
        (Builder::new(Format::F64), Site::token(crate::ir::site::SpanId(0), "x"));
    for _ in 0..count {
        builder.input(None, InputKind::Float, Format::F64, &site);
    }
    let tiny = builder.real(Real::Decimal("1e-300".into()), Format::F64, &site);
    let outputs = build(&mut |op| builder.push(op, Format::F64, &site), tiny);
    builder.graph.outputs =
        outputs.into_iter().map(|value| crate::ir::graph::Output { value, when: None }).collect();
    builder.graph
}

#[test]
fn precision_rises_until_a_cancellation_is_settled() {
    let graph = graph(1, |push, tiny| {
        let sum = push(Op::Binary(Binary::Add, 0, tiny));
        vec![push(Op::Binary(Binary::Sub, sum, 0))]
    });
    assert_eq!(values(&graph, &[3.0]), Some(vec![1e-300]));
    assert_eq!(loss(&graph, &[3.0]), Some(2f64.powi(53)));
}

#[test]
fn the_condition_of_a_vector_is_the_spectral_norm() {
    // The relative derivatives are [[1, 1], [1, 0]], whose norm is the golden ratio.
    let graph = graph(2, |push, _| vec![push(Op::Binary(Binary::Mul, 0, 1)), 0]);
    let found = condition(&graph, &[3.0, 7.0]).unwrap();
    assert!((found - 1.618033988749895).abs() < 1e-9, "{found}");
}

#[test]
fn zeros_follow_the_special_cases() {
    let difference = graph(2, |push, _| vec![push(Op::Binary(Binary::Sub, 0, 1))]);
    assert_eq!(condition(&difference, &[2.0, 2.0]), None);
    assert_eq!(condition(&difference, &[0.0, 0.0]), Some(0.0));
    assert_eq!(condition(&difference, &[2.0, 0.0]), Some(1.0));
    let square = graph(2, |push, _| {
        let difference = push(Op::Binary(Binary::Sub, 0, 1));
        vec![push(Op::Binary(Binary::Mul, difference, difference))]
    });
    assert_eq!(
        condition(&square, &[2.0, 2.0]),
        None,
        "a double root has κ = ∞ though its slope is 0"
    );
    let nothing = graph(2, |push, _| {
        let sum = push(Op::Binary(Binary::Add, 0, 1));
        let rest = push(Op::Binary(Binary::Sub, sum, 0));
        vec![push(Op::Binary(Binary::Sub, rest, 1))]
    });
    assert_eq!(condition(&nothing, &[1.0, 0.1]), Some(0.0));
}

#[test]
fn the_edge_of_the_definition_has_no_condition_number() {
    let graph = crate::testing::formula(Format::F64, "", "x + y * z.asin()");
    assert_eq!(condition(&graph, &[1.0, 0.0, 1.0]), None);
    assert_eq!(condition(&graph, &[1.0, 0.0, 0.5]), Some(1.0));
}

#[test]
fn a_kink_takes_its_worst_side() {
    // max(x³, y) at x = y = 1 has κ = 3 on one side and 1 on the other.
    let graph = graph(2, |push, _| {
        let square = push(Op::Binary(Binary::Mul, 0, 0));
        let cube = push(Op::Binary(Binary::Mul, square, 0));
        vec![push(Op::Binary(Binary::Max, 1, cube))]
    });
    assert!(condition(&graph, &[1.0, 1.0]).unwrap() >= 3.0);
    assert_eq!(condition(&graph, &[1.0, 2.0]), Some(1.0));
}
