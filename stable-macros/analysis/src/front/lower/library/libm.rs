//! The functions of the `libm` crate.

use super::method::Call;
use super::unseen::operands;
use crate::front::lower::types::infer::{DOUBLE, SINGLE};
use crate::front::lower::{Lowerer, Result, Value, build};
use crate::ir::program::{IntType, Type};
use crate::math::op::{Special, Unary};
use quote::{format_ident, quote};

/// What a function of `libm` is taken for.
#[derive(Clone, Copy)]
enum Meaning {
    /// This method of std, bit for bit.
    Exactly(&'static str),
    /// This method, but it may round otherwise.
    Nearly(&'static str),
    /// This closure, but it may round otherwise.
    Spelt(&'static str),
    /// An opaque value. Each letter is a parameter, or after the `>` a part of the result: `x` for a
    /// float and `n` for an `i32`.
    Unseen(&'static str),
}

fn meaning(name: &str) -> Option<Meaning> {
    use Meaning::*;
    const EXACT: [&str; 6] = ["sqrt", "floor", "ceil", "trunc", "round", "copysign"];
    const NEAR: [&str; 19] = [
        "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh",
        "acosh", "atanh", "exp", "exp2", "log2", "log10", "cbrt", "hypot",
    ];
    let among = |names: &[&'static str]| names.iter().copied().find(|it| *it == name);
    Some(match name {
        _ if let Some(name) = among(&EXACT) => Exactly(name),
        _ if let Some(name) = among(&NEAR) => Nearly(name),
        "fabs" => Exactly("abs"),
        "fma" => Exactly("mul_add"),
        "fmod" => Exactly("rem"),
        "fmin" | "fminimum" | "fminimum_num" => Nearly("min"),
        "fmax" | "fmaximum" | "fmaximum_num" => Nearly("max"),
        "log" => Nearly("ln"),
        "log1p" => Nearly("ln_1p"),
        "expm1" => Nearly("exp_m1"),
        "pow" => Nearly("powf"),
        "sincos" => Nearly("sin_cos"),
        "exp10" => Spelt("|x| { let mut ten = x; ten = 10.0; ten.powf(x) }"),
        "fdim" => Spelt("|x, y| (x - y).max(0.0)"),
        "modf" => Spelt("|x| (x.fract(), x.trunc())"),
        "j0" | "j1" | "y0" | "y1" | "rint" | "roundeven" => Unseen("x>x"),
        "jn" | "yn" => Unseen("nx>x"),
        "nextafter" | "remainder" => Unseen("xx>x"),
        "ldexp" | "scalbn" => Unseen("xn>x"),
        "ilogb" => Unseen("x>n"),
        "frexp" | "lgamma_r" => Unseen("x>xn"),
        "remquo" => Unseen("xx>xn"),
        _ => return None,
    })
}

impl<'a> Lowerer<'a> {
    pub fn libm(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        let (written, site) = (call.name.clone(), call.site.clone());
        let is_double = Special::named(&written).is_some() || meaning(&written).is_some();
        let narrow = written.replace("f_r", "_rf").replace("f_num", "_numf");
        let name = if is_double { &written } else { narrow.strip_suffix('f').unwrap_or_default() };
        let float = if is_double { DOUBLE } else { SINGLE };
        let ty = |letter| if letter == 'n' { Type::Int(IntType::I32) } else { float.clone() };
        let meaning = meaning(name);
        if meaning.is_none() && Special::named(name).is_none() {
            refuse!(
                site.span,
                "the analysis does not know `libm::{written}`; use a method of `f32` or `f64`"
            );
        }
        let (takes, gives) = match meaning {
            Some(Meaning::Unseen(letters)) => letters.split_once('>').unwrap_or_default(),
            _ => ("xxx", ""),
        };
        let mut values = Vec::new();
        for (argument, letter) in std::mem::take(&mut call.arguments).into_iter().zip(takes.chars())
        {
            values.push(self.read_as(argument, &ty(letter))?);
        }
        call.arguments = values.iter().cloned().map(Value::from).collect();
        // The accuracy that is assumed of std's functions holds of these too.
        self.output.program.is_inexact_copy |=
            matches!(meaning, Some(Meaning::Nearly(_) | Meaning::Spelt(_)));
        match meaning {
            _ if values.is_empty() => Err(call.miscounted()),
            Some(Meaning::Exactly(method) | Meaning::Nearly(method)) => {
                self.number_method(Call { name: method.into(), ..call })
            }
            Some(Meaning::Spelt(closure)) => self.apply_text(closure, call),
            Some(Meaning::Unseen(_)) => {
                let parts: Vec<_> = gives.chars().map(ty).collect();
                let ty =
                    if let [only] = &parts[..] { only.clone() } else { Type::Tuple(parts.into()) };
                let (function, names) = (format_ident!("{written}"), operands(0..values.len()));
                Ok(self
                    .unseen(Some(quote!(::libm::#function(#(#names),*))), values, &ty, &site)
                    .into())
            }
            None if let Some(op) = Special::named(name) => {
                Ok(build::unary(Unary::Special(op), values.swap_remove(0), &site).into())
            }
            None => unreachable!("it is refused above"),
        }
    }
}
