//! The one assumption: how accurate the platform's elementary functions are.
//!
//! Each figure is the largest error in units in the last place of the exact result, for `f32`
//! and `f64` alike. One such unit is at most 2u of a result in the normal range. The figures for the
//! special functions of the `libm` crate are in the manual, under "What is assumed".

/// `exp` and `exp2`.
pub const EXP: f64 = 2.0;
/// `exp_m1`.
pub const EXP_M1: f64 = 4.0;
/// `ln`.
pub const LN: f64 = 1.5;
/// `log2` and `log10`.
pub const LOG: f64 = 3.0;
/// `ln_1p`.
pub const LN_1P: f64 = 2.0;
/// `powf`, for which the optimiser may call `exp2`.
pub const POWF: f64 = EXP;
/// `f64::powf` with an exponent beyond ±[`HUGE_EXPONENT`]. The `libm` crate, which std also uses on
/// bare WebAssembly, then rounds the logarithm of the result, which can reach 745. Nothing is assumed
/// of `f32::powf` there, as that crate's can overflow or underflow early.
pub const POWF_HUGE: f64 = 750.0;
/// Where [`POWF_HUGE`] takes over from [`POWF`]: 2^27.
pub const HUGE_EXPONENT: f64 = 134_217_728.0;
/// `sin` and `cos`.
pub const SIN_COS: f64 = 1.5;
/// `tan`.
pub const TAN: f64 = 2.0;
/// `asin`, `acos` and `atan`.
pub const INVERSE_TRIG: f64 = 1.5;
/// `atan2`.
pub const ATAN2: f64 = 2.0;
/// `sinh` and `cosh`.
pub const SINH_COSH: f64 = 3.0;
/// `tanh`.
pub const TANH: f64 = 3.0;
/// `cbrt`.
pub const CBRT: f64 = 4.0;
/// `hypot`.
pub const HYPOT: f64 = 2.0;
