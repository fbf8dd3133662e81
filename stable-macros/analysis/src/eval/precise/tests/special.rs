use crate::engine::search::Random;
use crate::eval::precise::arithmetic::{Arithmetic, Budget};
use crate::eval::precise::ball::{Ball, Failure};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::Special::{self, *};
use crate::math::op::Unary;
use crate::math::primitive::Primitive;
use crate::testing::rounds;

/// From MPFR, to 70 digits: an operand, the value and the slope.
#[rustfmt::skip]
const REFERENCES: &[(Special, f64, &str, &str)] = &[
    (Erf, 1e-200, "1.128379167095512553698467897770320998415772914489866951526466314090065e-200",
        "1.128379167095512573896158903121545171688101258657997713688171443421285e0"),
    (Erf, -0.3, "-3.286267594591274161896179853182030332584717593129034101830665529400414e-1",
        "1.031260909618963057167699147290358585972831734357633910444099921706508e0"),
    (Erf, 5.5, "9.999999999999926421520820256019369316376014299097917769150305481239370e-1",
        "8.223316045262922000571465498891619969759453212669221180105643935172875e-14"),
    (Erf, -9.0, "-9.999999999999999999999999999999999995862968253486189761946096532637475e-1",
        "7.492073428245974491484251317165325451960061879923284185561155124882097e-36"),
    (Erfc, -1.9, "1.992790429235257467237215967132094938671445028811862395342217364222806e0",
        "-3.052474043544783901647283333616110518253341011365450337589598269210343e-2"),
    (Erfc, 6.5, "3.842148327120647469875804543768776621449284701489013458448330903568491e-20",
        "-5.052580003062652506357076784836929240050607539847018029463928390698604e-19"),
    (Erfc, 7.0, "4.183825607779414398614010223899932250029617413812460152041634353049546e-23",
        "-5.915962958003069360011576943599608730649422517130132295389119265481343e-22"),
    (Erfc, 26.0, "5.663192408856142846475727896926092580328777560925807368646253847912917e-296",
        "-2.947034993266269540203836776777075640840809518955308564961167486555873e-294"),
    (Erfc, 3000.0, "8.653155702426905936702819945888534747116193163418843142954754542333584e-3908655",
        "-5.191893709894634927535968474174082219322545557307036126820602598678769e-3908651"),
    (Tgamma, 1e-100, "9.999999999999999800081001973971167800282969287790496264273907051291771e99",
        "-9.999999999999999600162003947942339597326515748713003091810757374716224e199"),
    (Tgamma, 0.7, "1.298055332647557856009717713733381857931845367191911798548616489483862e0",
        "-1.583658079833228344145221185720905719175220062984961132023422698744579e0"),
    (Tgamma, 171.5, "9.483367566824799336253405469204951589375639109743162539614139530777410e307",
        "4.876029892441002611439503281891457834773935748028863026864607285894075e308"),
    (Tgamma, -4.3, "-1.019807888834332807808328206634557137640981556989687087265563249159666e-1",
        "-3.929229644790836660111071267062394787685440670936444925318357378844994e-1"),
    (Tgamma, -100.00000000000001, "-7.540083334883108579163849013546223099158731211165540583200060191554987e-145",
        "-5.305861952706918641446141718345629517902921055136523194665181858047705e-131"),
    (Lgamma, 1.0000000000000002, "-1.281676242696000840264646457728320976417132264501737313675445805133475e-16",
        "-5.772156649015324953577770890429829384310532992236888122475364810741442e-1"),
    (Lgamma, 1.99, "-4.195529088791668701859660034534662043536610792457774307739240608238143e-3",
        "4.163147060454149508128269724511093952297610167750251836592495741389717e-1"),
    (Lgamma, 1e+200, "4.595170185988091228651859699476239258343187330065324664412053527520674e202",
        "4.605170185988091367733314131493832027216528554997927770936803687745748e2"),
    (Lgamma, -2.4570247382208006, "5.619192358950096450912568516947339310819153613736037152402520171170072e-17",
        "1.515603448021657681887491643983396278937781051599860529798593565119799e0"),
    (Lgamma, -1e-30, "6.907755278982137043720332303294552156524611000714409735490817303214641e1",
        "9.999999999999999166635793924134443783627621247522520163731214781731417e29"),
];

#[test]
fn balls_hold_the_values_and_slopes_of_mpfr() {
    let budget = Budget::new(usize::MAX);
    let wide = Arithmetic::new(512, &budget);
    for &(op, x, value, slope) in REFERENCES {
        // The last operand is off centre in its ball.
        let near = Arithmetic::new(128, &budget).plus(&Ball::exact(x), x * 2f64.powi(-90));
        let near = near.unwrap().widened(x.abs().log2() - 89.9);
        for (bits, operand, settled) in
            [(128, Ball::exact(x), 50.0), (256, Ball::exact(x), 120.0), (128, near, 10.0)]
        {
            let arithmetic = Arithmetic::new(bits, &budget);
            let y = arithmetic.special(op, &operand).unwrap();
            for (ball, digits) in
                [(arithmetic.special_slope(op, &operand, &y).unwrap(), slope), (y, value)]
            {
                let size = wide.decimal(digits.trim_start_matches('-')).unwrap();
                let gap = wide.sub(&ball, &size.negated_if(digits.starts_with('-'))).unwrap();
                assert!(gap.size <= gap.radius.max(size.size - 225.0), "{op:?}({x}) at {bits}");
                assert!(ball.is_within(settled), "{op:?}({x}) at {bits}: {ball:?}");
            }
        }
    }
}

#[test]
fn zeros_are_exact_and_poles_undefined() {
    let budget = Budget::new(usize::MAX);
    let at = |op, x| Arithmetic::new(128, &budget).special(op, &Ball::exact(x));
    for (op, x) in [(Erf, 0.0), (Lgamma, 1.0), (Lgamma, 2.0)] {
        assert!(at(op, x).unwrap().is_zero(), "{op:?}({x})");
    }
    for (op, x) in [(Tgamma, 0.0), (Tgamma, -3.0), (Lgamma, -1.0), (Lgamma, -1e300)] {
        assert_eq!(at(op, x).err(), Some(Failure::Undefined), "{op:?}({x})");
    }
}

/// An operand of any size, or one near a zero, a pole or a turning point.
fn operand(random: &mut Random) -> f64 {
    let place = random.pick(&[
        0.0,
        1.0,
        2.0,
        1.461_632_144_968_362,
        -1.0,
        -7.0,
        -2.457_024_738_220_8,
        -3.143_580_888_349_98,
    ]);
    match random.below(5) {
        0 | 1 => place + random.sign() * random.between(-50.0, 0.0).exp2(),
        2 => random.sign() * random.between(-60.0, 9.0).exp2(),
        _ => random.between(-1.0, 1.0) * random.pick(&[3.0, 10.0, 28.0, 180.0]),
    }
}

/// Ball arithmetic shares no code with `libm`, nor with the table.
#[test]
fn libm_and_the_table_agree_with_high_precision() {
    let (budget, mut random) = (Budget::new(usize::MAX), Random::default());
    let arithmetic = Arithmetic::new(160, &budget);
    for _ in 0..rounds(40) {
        for &op in Special::ALL {
            let (unary, format) = (Unary::Special(op), random.pick(&[Format::F32, Format::F64]));
            let x = format.round(operand(&mut random));
            let (ball, facts) = (Ball::exact(x), unary.facts());
            let Ok(y) = arithmetic.special(op, &ball) else { continue };
            if y.nearest().abs() < format.largest() {
                let error = arithmetic.plus(&y, -unary.compute(format, x)).unwrap().most();
                let cancelled = if facts.accurate.contains(x) { 0.0 } else { -x * (-x).ln_1p() };
                let size = (y.nearest().abs() + cancelled).max(format.smallest_normal());
                let allowed = size.log2().floor() + (2.0 * op.ulps() * format.roundoff()).log2();
                assert!(error <= allowed, "{op:?}({x}) in {format:?}");
            }
            let slope = arithmetic.special_slope(op, &ball, &y).unwrap();
            let relative = arithmetic.div(&arithmetic.mul(&slope, &ball).unwrap(), &y);
            let holds = |range: Interval, ball: &Ball| {
                !range
                    .meet(
                        Interval::point(ball.nearest()).widened(f64::EPSILON)
                            + Interval::symmetric(5e-324),
                    )
                    .is_empty()
            };
            for _ in 0..20 {
                let mut end = || match random.below(3) {
                    0 => random.pick(&[x, x, x, 0.0, f64::INFINITY, f64::NEG_INFINITY]),
                    1 => x + random.between(-0.6, 0.6),
                    _ => operand(&mut random),
                };
                let (a, b) = (end(), end());
                let span = Interval::new(x.min(a).min(b), x.max(a).max(b));
                let range = unary.range(span);
                assert!(holds(range, &y), "{op:?}({x}) on {span:?}");
                assert!(
                    holds((facts.slope_range)(span, range), &slope),
                    "{op:?}′({x}) on {span:?}"
                );
                let Ok(relative) = &relative else { continue };
                assert!(
                    holds(unary.relative(span).value(), relative),
                    "λ of {op:?}({x}) on {span:?}"
                );
            }
        }
    }
}
