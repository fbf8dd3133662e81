//! The bounds of the special functions in `f32`, beside which `f64` is exact.

use crate::points::{error, float, pick, rounds, signed};
use fastrand::Rng;
use stable_runtime::__private::Context;
use stable_runtime::Bounded;

macro_rules! sweep {
    ($($name:ident $single:ident)*) => {$(
        #[test]
        fn $name() {
            let (rng, mut most) = (&mut Rng::with_seed(3), 0.0f64);
            for _ in 0..rounds(20_000) {
                let shift = pick(rng, &[0.0, 0.0, 0.0, -2.457_024_7, -3.955_294_3, -17.0, 9.5, 33.0]);
                let x = (shift + float::<f32>(rng)) as f32;
                let radius = if rng.bool() { error::<f32>(rng, x.into()) } else { 0.0 };
                let share = if rng.bool() { 0.999 } else { rng.f64() };
                let exact = libm::$name(f64::from(x) + signed(rng, radius * share));
                let cx = Context::bounded();
                let operand = cx.lift(Bounded::with_abs_error(x, radius as f32));
                let result = cx.finish(cx.$name(0, operand, libm::$single));
                if result.abs_error() < f32::INFINITY {
                    let usage = (exact - f64::from(result.value())).abs() / f64::from(result.abs_error());
                    assert!(usage <= 1.0, "{x} ± {radius} gives {exact}: {result:?}");
                    most = most.max(usage);
                }
            }
            assert!(most > 0.9, "at most {most} of a bound is used");
        }
    )*};
}

sweep!(erf erff erfc erfcf tgamma tgammaf lgamma lgammaf);
