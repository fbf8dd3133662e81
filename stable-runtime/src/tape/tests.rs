use super::primitive::Primitive;
use super::wide::Wide;
use super::{Explanation, Tape};
use crate::twin::{Binary, Context, Num, Unary};
use std::{string::ToString, vec, vec::Vec};

type Cx = Context<Tape>;
type N = Num<Tape, f64>;
const INFINITY: f64 = f64::INFINITY;

fn run(inputs: &[f64], twin: impl Fn(&Cx, &[N]) -> Vec<N>) -> Cx {
    let cx = Context::tape();
    twin(&cx, &cx.inputs(inputs)).into_iter().for_each(|output| cx.output(output));
    cx
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let close = expected.is_finite() && (found - expected).abs() <= tolerance * expected.abs();
    assert!(close || found == expected, "found {found:e}, expected {expected:e}");
}

#[track_caller]
fn assert_condition(inputs: &[f64], expected: f64, twin: impl Fn(&Cx, &[N]) -> N) {
    assert_close(run(inputs, |cx, x| vec![twin(cx, x)]).condition(), expected, 1e-10);
}

fn gap(cx: &Cx, x: &[N]) -> N {
    cx.sub(3, cx.sqrt(1, cx.add(0, x[0], cx.exact(1.0))), cx.sqrt(2, x[0]))
}

fn sum(cx: &Cx, xs: &[N]) -> N {
    xs.iter().fold(cx.exact(0.0), |sum, &x| cx.add(0, sum, x))
}

/// Checks each slope against a difference quotient of the values.
fn assert_slopes(primitive: Primitive, operands: [f64; 3]) {
    let (operands, step) = (operands.map(Wide::from), Wide::from(1e-15));
    let local = primitive.at(operands);
    for index in 0..primitive.arity() {
        let mut moved = operands;
        moved[index] = operands[index] + operands[index] * step;
        let quotient = (primitive.at(moved).value - local.value) / (operands[index] * step);
        assert_close(quotient.narrow(), local.slopes[index].narrow(), 1e-9);
    }
}

#[test]
fn elementary_functions_have_thirty_digits() {
    // From mpmath, as the sum of two floats.
    let references = [
        (Unary::Sqrt, 2.5, [1.5811388300841898, -9.539408485358302e-17]),
        (Unary::Cbrt, 0.3, [0.6694329500821695, -6.398340323701905e-18]),
        (Unary::Exp, -30.25, [7.287724095819692e-14, 2.3339070041631973e-30]),
        (Unary::Exp2, 7.3, [157.58648490814926, 5.658560764744802e-15]),
        (Unary::ExpM1, 1e-09, [1.0000000005000001e-09, -7.443897403844588e-26]),
        (Unary::Ln, 1e+300, [690.7755278982137, 2.3747660028800243e-14]),
        (Unary::Log2, 0.9, [-0.15200309344504995, -2.239225921829112e-18]),
        (Unary::Log10, 1.001, [0.0004340774793185929, -1.211150608127278e-20]),
        (Unary::Ln1p, -0.3, [-0.35667494393873234, -2.6895094047056423e-17]),
        (Unary::Sin, 100.0, [-0.5063656411097588, -3.050947053792115e-18]),
        (Unary::Cos, -4.0, [-0.6536436208636119, 2.5846614087018284e-17]),
        (Unary::Tan, 1.5, [14.101419947171719, 6.270315165067482e-16]),
        (Unary::Asin, 0.999, [1.526071239626163, 7.84631528833658e-17]),
        (Unary::Acos, -0.4, [1.9823131728623846, 4.245572403404127e-17]),
        (Unary::Atan, -7.0, [-1.4288992721907328, 6.457134743238754e-17]),
        (Unary::Sinh, -0.001, [-0.001000000166666675, 3.571742859983052e-20]),
        (Unary::Cosh, 20.0, [242582597.70489514, 1.2745906757087991e-09]),
        (Unary::Tanh, 0.8, [0.664036770267849, -3.064402210734779e-17]),
        (Unary::Asinh, -30.0, [-4.09462222433053, -2.120984747386711e-16]),
        (Unary::Acosh, 1.001, [0.04471763360830685, -1.5112553013717277e-18]),
        (Unary::Atanh, -0.99, [-2.6466524123622457, -6.372391301124355e-17]),
    ]
    .map(|(op, x, value)| (Primitive::Unary(op), x, value));
    let power = (Primitive::Powi(-7), 1.1, [0.5131581182307065, 1.5333842275090902e-17]);
    for (op, x, [high, low]) in references.into_iter().chain([power]) {
        let value = op.at([x.into(); 3]).value;
        let error = ((value - high.into() - low.into()) / value).narrow();
        assert!(error.abs() < 1e-29, "{high}: {error:e}");
        assert_slopes(op, [x; 3]);
    }
}

#[test]
fn special_functions_have_27_digits() {
    use crate::primitive::Special::*;
    // From MPFR, as the sum of two floats.
    let references = [
        (Erf, -0.3, [-0.3286267594591274, -2.2908254446982777e-17]),
        (Erf, 2.5, [0.999593047982555, 4.6925151097042234e-17]),
        (Erfc, 1.2, [0.08968602177036464, -6.216579476018365e-18]),
        (Erfc, -1.9, [1.9927904292352574, 6.82939119702022e-17]),
        (Erfc, 2.0, [0.004677734981047266, -3.8794238326641256e-19]),
        (Erfc, 12.5, [6.231942781979911e-70, -2.9096296702665274e-86]),
        (Tgamma, 0.7, [1.298055332647558, -4.633829453496105e-17]),
        (Tgamma, -4.3, [-0.10198078888343329, 6.847388998768473e-18]),
        (Tgamma, 30.5, [4.822696933490909e+31, -413749983467786.75]),
        (Lgamma, 0.1, [2.252712651734206, -8.214908571963665e-17]),
        (Lgamma, -5.5, [-4.517832174007741, -4.014196736230238e-16]),
        (Lgamma, 100000.0, [1051287.7089736569, 2.0750820252745906e-11]),
    ];
    for (op, x, [high, low]) in references {
        let primitive = Primitive::Unary(Unary::Special(op));
        let value = primitive.at([x.into(); 3]).value;
        let error = ((value - high.into() - low.into()) / value).narrow();
        assert!(error.abs() < 1e-27, "{op:?}({x}): {error:e}");
        assert_slopes(primitive, [x; 3]);
    }
}

#[test]
fn the_other_primitives_agree_with_std() {
    use crate::math::Math;
    use {Binary::*, Unary::*};
    for [a, b] in [[2.7, 1.3], [-7.25, 3.0], [0.3, -2.0], [-0.6, -5.0]] {
        for op in [Neg, Abs, Signum, Recip, Convert, Cbrt, Floor, Ceil, Round, Trunc, Fract] {
            let value = Primitive::Unary(op).at([a.into(); 3]).value;
            assert_close(value.narrow(), a.unary(op), 1e-15);
            assert_slopes(Primitive::Unary(op), [a; 3]);
        }
        for op in [Add, Sub, Mul, Div, Rem, RemEuclid, Min, Max, Copysign, Hypot, Atan2, Powf] {
            let value = Primitive::Binary(op).at([a, b, b].map(Wide::from)).value;
            assert_close(value.narrow(), a.binary(op, b), 1e-15);
            assert_slopes(Primitive::Binary(op), [if op == Powf { f64::abs(a) } else { a }, b, b]);
        }
        assert_slopes(Primitive::MulAdd, [a, b, 0.7]);
    }
}

#[test]
fn a_compensated_term_is_zero_and_stays_so() {
    let spellings: [fn(&Cx, [N; 3]) -> N; 4] = [
        |cx, [s, a, w]| cx.sub(0, cx.sub(0, s, a), w),
        |cx, [s, a, w]| cx.sub(0, a, cx.sub(0, s, w)),
        |cx, [s, a, w]| cx.add(0, cx.sub(0, a, s), w),
        |cx, [s, a, w]| cx.add(0, cx.neg(0, cx.sub(0, s, a)), w),
    ];
    for (term, step) in spellings.into_iter().flat_map(|term| (1..20).map(move |k| (term, k))) {
        // The function is x + ⌈0⌉ + √0, which would jump at the least noise in the zero.
        assert_condition(&[1.3, 0.1 * f64::from(step)], 1.0, |cx, x| {
            let (a, w) = (cx.exp(0, x[0]), cx.sin(0, x[1]));
            let zero = term(cx, [cx.add(0, a, w), a, w]);
            sum(cx, &[x[0], cx.ceil(0, zero), cx.sqrt(0, zero)])
        });
    }
}

#[test]
fn cancellation_in_the_code_does_not_show() {
    // κ = √(x / (x + 1)) / 2, though from 1e16 on the code returns 0.
    for x in [3.0, 1e12, 1e20] {
        assert_condition(&[x], (x / (x + 1.0)).sqrt() / 2.0, gap);
    }
    assert_condition(&[1e-200], 1.0, |cx, x| cx.sub(0, cx.exp(0, x[0]), cx.exact(1.0)));
    assert_condition(&[1e-200], 1.0, |cx, x| cx.ln(0, cx.add(0, x[0], cx.exact(1.0))));
}

#[test]
fn nothing_overflows_or_underflows() {
    for x in [1e300, 1e-300, 5e-324] {
        let norm = |cx: &Cx, x: &[N]| cx.sqrt(0, cx.add(0, cx.square(0, x[0]), cx.square(0, x[1])));
        assert_condition(&[x, x], 0.5f64.sqrt(), norm);
        assert_condition(&[x], 5.0, |cx, x| cx.recip(0, cx.powi(0, x[0], 5)));
        assert_condition(&[x], -f64::from(i32::MIN), |cx, x| cx.powi(0, x[0], i32::MIN));
        assert_condition(&[x, 1.0], x.hypot(1.0) / (x + 1.0), sum);
        assert_condition(&[-x], x, |cx, x| cx.exp(0, x[0]));
    }
    assert_condition(&[800.0], 1.0, |cx, x| cx.ln_1p(0, cx.exp(0, x[0])));
    assert_condition(&[1e22], 1e22 / 1e22f64.tan().abs(), |cx, x| cx.sin(0, x[0]));
}

#[test]
fn zeros_follow_the_special_cases() {
    let shifted = |cx: &Cx, x: &[N]| cx.sub(0, x[0], cx.exact(1.0));
    assert_condition(&[0.0], 0.0, |cx, x| cx.sqrt(0, x[0]));
    assert_condition(&[0.0, 2.0], 0.0, |cx, x| cx.mul(0, x[0], x[1]));
    assert_condition(&[0.0, 2.0], 1.0, |cx, x| cx.add(0, cx.sqrt(0, x[0]), x[1]));
    assert_condition(&[3.0], 0.0, |cx, x| cx.sqrt(0, cx.sub(0, x[0], x[0])));
    assert_condition(&[-3.0], 0.0, |cx, x| cx.max(0, x[0], cx.exact(0.0)));
    assert_condition(&[2.0, -2.0], INFINITY, sum);
    assert_condition(&[1.0], INFINITY, |cx, x| cx.square(0, shifted(cx, x)));
    assert_condition(&[1.0], INFINITY, |cx, x| cx.min(0, shifted(cx, x), cx.exact(0.0)));
    assert_condition(&[1.0], INFINITY, |cx, x| cx.ln(0, x[0]));
    assert_condition(&[-1.0], INFINITY, |cx, x| cx.ln(0, x[0]));
    assert_condition(&[f64::NAN], INFINITY, sum);
    assert_eq!(run(&[1.0], |_, _| vec![]).condition(), 0.0);
}

#[test]
fn irregular_points_get_the_limit() {
    let one_plus = |cx: &Cx, a| cx.add(0, cx.exact(1.0), a);
    let shifted = |cx: &Cx, x: &[N]| cx.sub(0, x[0], cx.exact(1.0));
    assert_condition(&[1.0], 1.0, |cx, x| cx.max(0, cx.exact(1.0), x[0]));
    assert_condition(&[1.0], 1.0, |cx, x| cx.max(0, x[0], x[0]));
    assert_condition(&[1.0], 1.0, |cx, x| one_plus(cx, cx.sqrt(0, cx.square(0, shifted(cx, x)))));
    assert_condition(&[1.0], INFINITY, |cx, x| one_plus(cx, cx.sqrt(0, shifted(cx, x))));
    assert_condition(&[1.0], INFINITY, |cx, x| cx.asin(0, x[0]));
    assert_condition(&[2.0], INFINITY, |cx, x| cx.floor(0, x[0]));
    assert_condition(&[2.5], 0.0, |cx, x| cx.floor(0, x[0]));
    assert_condition(&[0.3], 0.0, |cx, x| cx.asin(0, cx.div(0, x[0], cx.abs(0, x[0]))));
}

#[test]
fn vector_results_get_the_spectral_norm() {
    // The matrix [[1, 1], [1, 0]] has the golden ratio as its norm; the zero adds no row.
    let stacked = run(&[2.0, 3.0], |cx, x| vec![cx.mul(0, x[0], x[1]), cx.exact(0.0), x[0]]);
    assert_close(stacked.condition(), (1.0 + 5f64.sqrt()) / 2.0, 1e-14);
    let huge = run(&[1e200], |cx, x| vec![cx.exp(0, x[0]); 4]);
    assert_close(huge.condition(), 2e200, 1e-14);
    // Products of neighbours: a bidiagonal matrix of ones, whose top singular values crowd.
    for (n, tolerance) in [(12, 1e-13), (500, 1e-3)] {
        let products = |cx: &Cx, x: &[N]| x.windows(2).map(|w| cx.mul(0, w[0], w[1])).collect();
        let expected = 2.0 * (std::f64::consts::FRAC_PI_2 / n as f64).cos();
        assert_close(run(&vec![1.5; n], products).condition(), expected, tolerance);
    }
}

#[test]
fn a_long_sum_takes_one_sweep() {
    assert_condition(&vec![0.1; 40_000], 1.0 / 200.0, sum);
}

fn shares(explanation: &Explanation) -> Vec<f64> {
    explanation.operations().iter().map(|operation| operation.share()).collect()
}

#[test]
fn the_table_shows_the_rounding_and_the_split() {
    let sites = "x + 1.0\n(x + 1.0).sqrt()\nx.sqrt()\n(x + 1.0).sqrt() - x.sqrt()";
    let table = "\
operation                    count          value  share of error  excess factor
x + 1.0                          1  1.00000000e12            0.0%         1.3e12
(x + 1.0).sqrt()                 1   1.00000000e6          100.0%         1.3e12
x.sqrt()                         1   1.00000000e6            0.0%         1.3e12
(x + 1.0).sqrt() - x.sqrt()      1  5.00003807e-7            0.0%         3.2e12
relative error 7.6e-6, condition number 0.5";
    assert_eq!(run(&[1e12], |cx, x| vec![gap(cx, x)]).explain(sites).to_string(), table);
}

#[test]
fn a_loop_is_one_row() {
    // Removing the first term from the sum exposes the additions' rounding.
    let mut xs = vec![0.1; 30];
    xs[0] = 1e9;
    let explanation = run(&xs, |cx, x| vec![cx.sub(1, sum(cx, x), x[0])]).explain("s + x\ns - x");
    let [additions, subtraction] = explanation.operations() else { panic!("{explanation}") };
    assert_eq!((additions.source(), additions.count()), ("s + x", 30));
    assert_eq!(shares(&explanation), [1.0, 0.0]);
    let (after, before, whole) = (2f64.sqrt() * 1e9 / 2.9, 2f64.sqrt(), 29f64.sqrt().recip());
    assert_close(subtraction.excess_factor(), after * (1.0 + before) / (1.0 + whole), 1e-6);
}

#[test]
fn shares_cover_constants_overflow_and_exact_runs() {
    let tenth = |cx: &Cx, x: &[N]| {
        x.iter()
            .map(|&x| {
                cx.mul(
                    1,
                    x,
                    cx.constant(0, 0.1, -5.551115123125783e-18, crate::twin::Real::Decimal("0.1")),
                )
            })
            .collect()
    };
    assert_eq!(shares(&run(&[2.0], tenth).explain("")), [1.0, 0.0]);
    // 0.1 · 3 is off by 0.6 · 2^-55 through the constant, and by 2^-55 through its own rounding.
    assert_close(shares(&run(&[3.0; 40], tenth).explain(""))[0], 0.375, 1e-9);
    let overflow = run(&[1e200], |cx, x| vec![cx.sqrt(1, cx.square(0, x[0]))]).explain("");
    assert_eq!((shares(&overflow), overflow.rel_error()), (vec![1.0, 0.0], INFINITY));
    assert_eq!(shares(&run(&[1.0, -1.0], |cx, x| vec![sum(cx, x)]).explain("")), [0.0]);
}
