//! Runs a kernel with the widest vector instructions that the CPU has.

/// Calls `kernel`, which must be `#[inline(always)]` so that it is compiled for each instruction
/// set. The compiler neither reorders nor fuses float operations, so each gives the same bits.
#[inline(always)]
#[allow(unsafe_code, reason = "a function that needs a CPU feature is unsafe to call")]
pub(super) fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    {
        if std::is_x86_feature_detected!("avx512f") {
            // SAFETY: the CPU has the feature.
            return unsafe { with_avx512(kernel) };
        }
        if std::is_x86_feature_detected!("avx2") {
            // SAFETY: the CPU has the feature.
            return unsafe { with_avx2(kernel) };
        }
    }
    portable(kernel)
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[target_feature(enable = "avx512f")]
fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Out of line like the others, so that a caller does not carry a copy that it never runs.
#[inline(never)]
fn portable<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// What `kernel` gives with each instruction set that this CPU has.
#[cfg(all(test, feature = "std"))]
#[allow(unsafe_code, reason = "a function that needs a CPU feature is unsafe to call")]
pub(super) fn with_each<R>(kernel: impl FnOnce() -> R + Copy) -> impl Iterator<Item = R> {
    let results = [portable(kernel), vectorised(kernel)].into_iter();
    // SAFETY: the CPU has the feature.
    #[cfg(target_arch = "x86_64")]
    let results =
        results.chain(std::is_x86_feature_detected!("avx2").then(|| unsafe { with_avx2(kernel) }));
    results
}
