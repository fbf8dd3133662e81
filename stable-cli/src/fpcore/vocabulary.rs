//! FPCore's operators, constants and names, as Rust writes them.

use stable_analysis::Binding;

/// What an expression gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A float.
    Number,
    /// A `bool`.
    Truth,
}

/// The Rust operator, its binding and its operands' sort.
pub fn infix(operator: &str) -> Option<(&str, Binding, Sort)> {
    Some(match operator {
        "+" | "-" => (operator, Binding::Sum, Sort::Number),
        "*" | "/" => (operator, Binding::Product, Sort::Number),
        "fmod" => ("%", Binding::Product, Sort::Number),
        "and" => ("&&", Binding::And, Sort::Truth),
        "or" => ("||", Binding::Or, Sort::Truth),
        _ => return None,
    })
}

/// Whether `operator` compares numbers. Rust spells these alike.
pub fn is_comparison(operator: &str) -> bool {
    matches!(operator, "<" | "<=" | ">" | ">=" | "==" | "!=")
}

/// The method of `f64`, the count of FPCore operands, and the result's sort.
pub fn method(operator: &str) -> Option<(&str, usize, Sort)> {
    let (name, operands) = match operator {
        "exp" | "exp2" | "log2" | "log10" | "sqrt" | "cbrt" | "sin" | "cos" | "tan" | "asin"
        | "acos" | "atan" | "sinh" | "cosh" | "tanh" | "asinh" | "acosh" | "atanh" | "ceil"
        | "floor" | "trunc" | "round" => (operator, 1),
        "hypot" | "atan2" | "copysign" => (operator, 2),
        "fabs" => ("abs", 1),
        "expm1" => ("exp_m1", 1),
        "log" => ("ln", 1),
        "log1p" => ("ln_1p", 1),
        "pow" => ("powf", 2),
        "fmax" => ("max", 2),
        "fmin" => ("min", 2),
        "fma" => ("mul_add", 3),
        "isfinite" => ("is_finite", 1),
        "isinf" => ("is_infinite", 1),
        "isnan" => ("is_nan", 1),
        "isnormal" => ("is_normal", 1),
        "signbit" => ("is_sign_negative", 1),
        _ => return None,
    };
    Some((name, operands, if name.starts_with("is_") { Sort::Truth } else { Sort::Number }))
}

/// The constant's path, where `float` is `f32` or `f64`, and its sort.
pub fn constant(name: &str, float: &str) -> Option<(String, Sort)> {
    let name = match name {
        "TRUE" | "FALSE" => return Some((name.to_lowercase(), Sort::Truth)),
        "INFINITY" | "NAN" => return Some((format!("{float}::{name}"), Sort::Number)),
        "E" | "PI" => name,
        "LOG2E" => "LOG2_E",
        "LOG10E" => "LOG10_E",
        "LN2" => "LN_2",
        "LN10" => "LN_10",
        "PI_2" => "FRAC_PI_2",
        "PI_4" => "FRAC_PI_4",
        "M_1_PI" => "FRAC_1_PI",
        "M_2_PI" => "FRAC_2_PI",
        "M_2_SQRTPI" => "FRAC_2_SQRT_PI",
        "SQRT2" => "SQRT_2",
        "SQRT1_2" => "FRAC_1_SQRT_2",
        _ => return None,
    };
    Some((format!("std::{float}::consts::{name}"), Sort::Number))
}

/// Gives out Rust identifiers, each once.
#[derive(Default)]
pub struct Names {
    /// For each name given out, the next suffix to try.
    taken: std::collections::HashMap<String, usize>,
}

impl Names {
    /// An identifier that resembles `symbol`.
    pub fn fresh(&mut self, symbol: &str) -> String {
        let is_identifier = |name: &str| syn::parse_str::<syn::Ident>(name).is_ok();
        let is_allowed = |c: char| {
            c.is_ascii_alphanumeric() || c.is_alphanumeric() && is_identifier(&format!("x{c}"))
        };
        let mut stem: String =
            symbol.chars().map(|c| if is_allowed(c) { c } else { '_' }).collect();
        // As patterns, these would not bind.
        if !is_identifier(&stem) || matches!(stem.as_str(), "None" | "Some" | "Ok" | "Err" | "gen")
        {
            stem.insert_str(0, "v_");
        }
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry(stem.clone()).or_insert(2);
            name = format!("{stem}_{suffix}");
            *suffix += 1;
        }
        self.taken.insert(name.clone(), 2);
        name
    }
}
