//! Error-free transforms: what an operation rounded away.

use crate::Float;
use crate::math::Math;

/// `a + b − sum`, exactly, where `sum` is the rounded `a + b` (Knuth). NaN after an overflow.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn of_sum<T: Float>(a: T, b: T, sum: T) -> f64 {
    let from_b = sum - a;
    ((a - (sum - from_b)) - (from_b - b)).widen()
}

/// The way to a fused multiply-add on this CPU.
#[derive(Clone, Copy)]
pub(super) struct Fma {
    /// Whether the CPU has the instruction although the build does not assume it.
    detected: bool,
}

impl Fma {
    #[inline]
    pub(super) fn detect() -> Self {
        let detected = core::cfg_select! {
            all(target_arch = "x86_64", feature = "std", not(target_feature = "fma"), not(miri)) => {
                std::is_x86_feature_detected!("fma")
            }
            _ => false,
        };
        Self { detected }
    }

    /// `a * b − near`, where `near` is the rounded product, or `a` is a rounded quotient or root of
    /// `near`. It is exact, but for an underflow of at most 2^-1075.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn residual<T: Float>(self, a: T, b: T, near: T) -> f64 {
        let (a, b, near) = (a.widen(), b.widen(), near.widen());
        if 2 * T::PRECISION <= f64::MANTISSA_DIGITS {
            return a * b - near;
        }
        self.fused::<true>(a, b, near)
    }

    /// `a * b + c`, rounded once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply(self, a: f64, b: f64, c: f64) -> f64 {
        self.fused::<false>(a, b, c)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fused<const MINUS: bool>(self, a: f64, b: f64, c: f64) -> f64 {
        if self.detected {
            #[cfg(all(target_arch = "x86_64", feature = "std"))]
            return instruction::<MINUS>(a, b, c);
        }
        let c = if MINUS { -c } else { c };
        core::cfg_select! {
            all(target_arch = "x86_64", not(target_feature = "fma")) => software(a, b, c),
            _ => a.fused(b, c),
        }
    }
}

/// This calling convention preserves ten float registers where System V's preserves none, so the
/// caller need not spill its numbers for a call that it hardly ever makes.
#[cfg(all(target_arch = "x86_64", not(target_feature = "fma")))]
#[cold]
#[inline(never)]
extern "win64" fn software(a: f64, b: f64, c: f64) -> f64 {
    a.fused(b, c)
}

/// A `#[target_feature]` function could not be inlined into the user's code; this can.
#[cfg(all(target_arch = "x86_64", feature = "std"))]
#[expect(unsafe_code, reason = "CPU feature dispatch")]
#[inline]
fn instruction<const MINUS: bool>(a: f64, b: f64, mut c: f64) -> f64 {
    macro_rules! run {
        ($text:literal) => {
            core::arch::asm!($text, inout(xmm_reg) c, in(xmm_reg) a, in(xmm_reg) b, options(nomem, nostack))
        };
    }
    // SAFETY: the only caller has detected FMA, and the instruction touches only these registers.
    // It is not marked `pure`, so that it cannot be moved ahead of that check.
    unsafe { if MINUS { run!("vfmsub231sd {}, {}, {}") } else { run!("vfmadd231sd {}, {}, {}") } }
    c
}
