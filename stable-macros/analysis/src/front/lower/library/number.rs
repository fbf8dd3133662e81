//! The methods of floats and integers.

use super::method::Call;
use crate::front::lower::body::operator::{ADD, DIV, MUL, REM, SUB};
use crate::front::lower::body::path::limit;
use crate::front::lower::emit::build;
use crate::front::lower::emit::value::Value;
use crate::front::lower::types::infer::Kind;
use crate::front::lower::{Lowerer, Result};
use crate::front::names::resolve::{Resolved, Space};
use crate::ir::program::{Expr, ExprKind, FloatTest, FloatType, IntOp, IntType, Type};
use crate::ir::site::Site;
use crate::math::constant::{Named, Real};
use crate::math::op::{Binary, Comparison, Unary};
use proc_macro2::Ident;

/// What stands for `cmp::Ordering`: −1, 0 or 1.
pub const ORDERING: Type = Type::Int(IntType::I8);

/// Every method of a number.
#[rustfmt::skip]
pub const METHODS: &[&str] = &[
    "abs", "signum", "copysign", "min", "max", "clamp", "recip", "mul_add", "powi", "powf", "sqrt",
    "cbrt", "hypot", "exp", "exp2", "exp_m1", "ln", "log", "log2", "log10", "ln_1p", "sin", "cos",
    "tan", "sin_cos", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh",
    "atanh", "to_radians", "to_degrees", "floor", "ceil", "round", "trunc", "fract", "rem_euclid",
    "div_euclid", "midpoint", "is_nan", "is_finite", "is_infinite", "is_normal", "is_sign_negative",
    "is_sign_positive", "total_cmp", "pow", "saturating_sub", "abs_diff", "div_ceil",
    "unsigned_abs", "is_multiple_of", "checked_sub", "partial_cmp", "cmp", "is_zero", "is_one", "add", "sub",
    "mul", "div", "rem", "neg", "to_f32", "to_f64", "lt", "le", "gt", "ge", "eq", "ne",
    "add_assign", "sub_assign", "mul_assign", "div_assign", "rem_assign",
];

/// Those of [`METHODS`] that come from traits, so that a user's trait can have the name.
pub const FROM_TRAITS: &[&str] = METHODS.split_at(METHODS.len() - 23).1;

fn unary_named(name: &str) -> Option<Unary> {
    use Unary::*;
    Some(match name {
        "abs" => Abs,
        "signum" => Signum,
        "recip" => Recip,
        "sqrt" => Sqrt,
        "cbrt" => Cbrt,
        "exp" => Exp,
        "exp2" => Exp2,
        "exp_m1" => ExpM1,
        "ln" => Ln,
        "log2" => Log2,
        "log10" => Log10,
        "ln_1p" => Ln1p,
        "sin" => Sin,
        "cos" => Cos,
        "tan" => Tan,
        "asin" => Asin,
        "acos" => Acos,
        "atan" => Atan,
        "sinh" => Sinh,
        "cosh" => Cosh,
        "tanh" => Tanh,
        "asinh" => Asinh,
        "acosh" => Acosh,
        "atanh" => Atanh,
        "floor" => Floor,
        "ceil" => Ceil,
        "round" => Round,
        "trunc" => Trunc,
        "fract" => Fract,
        _ => return None,
    })
}

fn binary_named(name: &str) -> Option<Binary> {
    use Binary::*;
    Some(match name {
        "rem_euclid" => RemEuclid,
        "min" => Min,
        "max" => Max,
        "copysign" => Copysign,
        "hypot" => Hypot,
        "atan2" => Atan2,
        "powf" => Powf,
        "powi" => Powi,
        _ => return None,
    })
}

/// The numbers that have the method of this name.
fn kind_with(name: &str) -> Kind {
    match name {
        "abs" | "signum" | "min" | "max" | "clamp" | "rem_euclid" => Kind::Number,
        "pow" | "saturating_sub" | "abs_diff" | "div_ceil" | "unsigned_abs" | "is_multiple_of"
        | "checked_sub" | "cmp" => Kind::Int,
        _ if FROM_TRAITS.contains(&name) => Kind::Number,
        _ => Kind::Float,
    }
}

/// `site`, with the text of one step of it.
fn step(site: &Site, operand: &Expr, method: &str) -> Site {
    let is_atom = operand.is_place() || matches!(operand.kind, ExprKind::Float(_));
    let text = &operand.site.text;
    let text = if is_atom { format!("{text}.{method}()") } else { format!("({text}).{method}()") };
    Site { text: text.into(), ..site.clone() }
}

impl<'a> Lowerer<'a> {
    pub fn number_method(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        let (name, site) = (call.name.clone(), call.site.clone());
        if let Some(at) = ["lt", "le", "gt", "ge", "eq", "ne"].iter().position(|it| *it == name) {
            use Comparison::*;
            let [left, right] = call.take()?;
            return self
                .comparison([Lt, Le, Gt, Ge, Eq, Ne][at], left, right, &site)
                .map(Value::from);
        }
        let stem = name.trim_end_matches("_assign");
        if let Some(op) = [ADD, SUB, MUL, DIV, REM].into_iter().find(|op| op.method == stem) {
            let [left, right] = call.take()?;
            if stem != name {
                return self.update(op, left, right, &site);
            }
            return self.arithmetic(op, left, right, &site).map(Value::from);
        }
        self.check_not_redefined(&call)?;
        let ty = call.arguments[0].ty().unwrap_or(Type::Never);
        if !METHODS.contains(&name.as_str()) || !self.types.narrow(&ty, kind_with(&name)) {
            return Err(call.unknown(if matches!(ty, Type::Int(_)) {
                "an integer"
            } else {
                "a float"
            }));
        }
        self.check_meaning_is_known(&call, &ty)?;
        let mut operands = Vec::new();
        for (at, argument) in std::mem::take(&mut call.arguments).into_iter().enumerate() {
            let operand = self.read(argument)?;
            let wanted = match (name.as_str(), at) {
                ("powi", 1) => &Type::Int(IntType::I32),
                ("pow", 1) => &Type::Int(IntType::U32),
                _ => &ty,
            };
            self.expect_operand(&operand, wanted)?;
            operands.push(operand);
        }
        let value = match (name.as_str(), &operands[..]) {
            ("neg", [x]) => Some(self.negation(x.clone().into(), &site)?),
            ("is_zero" | "is_one", [x]) => {
                let constant = build::whole(f64::from(name == "is_one"), &ty, &site);
                Some(build::compare(Comparison::Eq, x.clone(), constant, &site))
            }
            ("to_f32" | "to_f64", [x]) => {
                let target = crate::front::lower::types::written::primitive(&name[3..])
                    .unwrap_or(Type::Never);
                Some(build::some(self.convert(x.clone(), &target, &site)?, &site))
            }
            ("sin_cos", [x]) => {
                let x = self.keep(x.clone());
                let part = |op, name| build::unary(op, x.clone(), &step(&site, &x, name)).into();
                return Ok(Value::Tuple(
                    vec![part(Unary::Sin, "sin"), part(Unary::Cos, "cos")],
                    site,
                ));
            }
            ("partial_cmp" | "total_cmp" | "cmp", [a, b]) => {
                Some(self.ordering(&name, a.clone(), b.clone(), &site))
            }
            _ if matches!(ty, Type::Int(_)) || kind_with(&name) == Kind::Int => {
                self.integer_method(&name, operands, &site)
            }
            _ => self.float_method(&name, operands, &site),
        };
        value.map_or_else(|| call.take().map(|[never]| never), |value| Ok(value.into()))
    }

    /// Refuses a method whose meaning depends on something that is not visible.
    fn check_meaning_is_known(&self, call: &Call, ty: &Type) -> Result<()> {
        let (context, span) = (&self.frame.context, call.site.span);
        let (owner, value) = match (call.name.as_str(), ty) {
            ("saturating_sub" | "checked_sub", Type::Int(IntType::I128)) => refuse!(
                span,
                "`{}` depends on a type that is not visible here; state it, as in `let n: usize = ..;`",
                call.name
            ),
            ("is_zero", Type::Float(FloatType::Known(_))) => ("Zero", "0.0"),
            ("is_one", Type::Float(FloatType::Known(_))) => ("One", "1.0"),
            _ => return Ok(()),
        };
        let import = context.resolve(&[Ident::new(owner, self.output.sources[span])], Space::Type);
        let is_imported =
            matches!(import, Resolved::Outside(path) if path[0].to_string().starts_with("num"));
        if call.via.is_none() && context.generics.is_empty() && !is_imported {
            refuse!(
                span,
                "the analysis cannot see which trait `{}` comes from, and some allow a tolerance; \
                 write `== {value}`",
                call.name
            );
        }
        Ok(())
    }

    fn float_method(&mut self, name: &str, operands: Vec<Expr>, site: &Site) -> Option<Expr> {
        let mut operands = operands.into_iter();
        let (x, y, z) = (operands.next()?, operands.next(), operands.next());
        let ty = x.ty.clone();
        let test = |test, x| build::test(test, x, site);
        Some(match (name, y, z, operands.next()) {
            (_, None, ..) if let Some(op) = unary_named(name) => build::unary(op, x, site),
            (_, Some(y), None, _) if let Some(op) = binary_named(name) => {
                build::binary(op, x, y, site)
            }
            ("mul_add", Some(y), Some(z), None) => {
                build::node(ExprKind::MulAdd([x, y, z].into()), &ty, site)
            }
            ("clamp", Some(y), Some(z), None) => {
                build::node(ExprKind::Clamp([x, y, z].into()), &ty, site)
            }
            ("log", Some(base), None, _) => {
                let [x, base] =
                    [x, base].map(|it| build::unary(Unary::Ln, it.clone(), &step(site, &it, "ln")));
                build::binary(Binary::Div, x, base, site)
            }
            ("to_radians" | "to_degrees", None, ..) => {
                let (named, text) = match name {
                    "to_radians" => (Named::RadiansPerDegree, "π/180"),
                    _ => (Named::DegreesPerRadian, "180/π"),
                };
                build::binary(
                    Binary::Mul,
                    x,
                    build::float(Real::Named(named), &ty, &Site::token(site.span, text)),
                    site,
                )
            }
            ("div_euclid", Some(y), None, _) => self.div_euclid(x, y, site),
            ("midpoint", Some(y), None, _) => self.midpoint(x, y, site)?,
            ("is_nan", None, ..) => test(FloatTest::Nan, x),
            ("is_finite", None, ..) => test(FloatTest::Finite, x),
            ("is_sign_negative", None, ..) => test(FloatTest::SignNegative, x),
            ("is_sign_positive", None, ..) => build::not(test(FloatTest::SignNegative, x), site),
            ("is_infinite", None, ..) => {
                let x = self.keep(x);
                build::not(
                    build::or(test(FloatTest::Finite, x.clone()), test(FloatTest::Nan, x), site),
                    site,
                )
            }
            ("is_normal", None, ..) => {
                let (x, least) = (self.keep(x), limit(&ty, "MIN_POSITIVE", site)?);
                let is_large = build::compare(
                    Comparison::Ge,
                    build::unary(Unary::Abs, x.clone(), site),
                    least,
                    site,
                );
                build::and(test(FloatTest::Finite, x), is_large, site)
            }
            _ => return None,
        })
    }

    /// As std computes it.
    fn div_euclid(&mut self, x: Expr, y: Expr, site: &Site) -> Expr {
        let (x, y) = (self.keep(x), self.keep(y));
        let [zero, one] = [0.0, 1.0].map(|value| build::whole(value, &x.ty, site));
        let quotient = build::unary(
            Unary::Trunc,
            build::binary(Binary::Div, x.clone(), y.clone(), site),
            site,
        );
        let quotient = self.keep(quotient);
        let [below, above] = [Binary::Sub, Binary::Add]
            .map(|op| build::binary(op, quotient.clone(), one.clone(), site));
        let moved = build::select(
            build::compare(Comparison::Gt, y.clone(), zero.clone(), site),
            below,
            above,
            site,
        );
        let is_negative =
            build::compare(Comparison::Lt, build::binary(Binary::Rem, x, y, site), zero, site);
        build::select(is_negative, moved, quotient, site)
    }

    /// As std computes it. For `f32`, std's detour through `f64` gives the same bits.
    fn midpoint(&mut self, x: Expr, y: Expr, site: &Site) -> Option<Expr> {
        let (x, y) = (self.keep(x), self.keep(y));
        let half = |value: Expr| {
            let two = build::whole(2.0, &value.ty, site);
            build::binary(Binary::Div, value, two, site)
        };
        let most = half(limit(&x.ty, "MAX", site)?);
        let is_small = |value: &Expr| {
            let size = build::unary(Unary::Abs, value.clone(), site);
            build::compare(Comparison::Le, size, most.clone(), site)
        };
        Some(build::select(
            build::and(is_small(&x), is_small(&y), site),
            half(build::binary(Binary::Add, x.clone(), y.clone(), site)),
            build::binary(Binary::Add, half(x), half(y), site),
            site,
        ))
    }

    fn integer_method(&mut self, name: &str, operands: Vec<Expr>, site: &Site) -> Option<Expr> {
        use IntOp::*;
        let operands: Vec<_> = operands.into_iter().map(|operand| self.keep(operand)).collect();
        let ty = operands.first()?.ty.clone();
        let op = |op, a: &Expr, b: &Expr| build::integer(op, a.clone(), b.clone(), site);
        let constant = |value| build::int(value, &ty, site);
        let is_unsigned = !matches!(ty, Type::Int(int) if int.range().0 < 0);
        // The unsigned type of the same width.
        let unsigned = |value: Expr| match ty {
            Type::Int(int) => {
                let target = IntType::named(&format!("u{}", &int.name()[1..]))?;
                Some(build::cast(value, &Type::Int(target), site))
            }
            _ => Some(Expr { ty: Type::Never, ..value }),
        };
        let wide = |x: &Expr| build::cast(x.clone(), &Type::Int(IntType::I128), site);
        let distance = |a: &Expr, b: &Expr| op(Sub, &op(Max, a, b), &op(Min, a, b));
        Some(match (name, &operands[..]) {
            ("min", [a, b]) => op(Min, a, b),
            ("max", [a, b]) => op(Max, a, b),
            ("pow", [a, b]) => op(Pow, a, b),
            ("saturating_sub", [a, b]) => op(SaturatingSub, a, b),
            ("checked_sub", [a, b]) => {
                let fits = match ty {
                    Type::Int(int) if !is_unsigned => {
                        build::fits(&op(Sub, &wide(a), &wide(b)), int, site)
                    }
                    _ => build::compare(Comparison::Ge, a.clone(), b.clone(), site),
                };
                build::select(fits, build::some(op(Sub, a, b), site), build::none(&ty, site), site)
            }
            ("clamp", [x, low, high]) => op(Min, &op(Max, x, low), high),
            ("abs", [x]) => op(Max, x, &op(Sub, &constant(0), x)),
            ("signum", [x]) => op(Min, &op(Max, x, &constant(-1)), &constant(1)),
            ("abs_diff", [a, b]) if is_unsigned => distance(a, b),
            ("abs_diff", [a, b]) => unsigned(distance(&wide(a), &wide(b)))?,
            ("unsigned_abs", [x]) => unsigned(distance(&wide(x), &wide(&constant(0))))?,
            ("div_ceil", [a, b]) => build::div_ceil(a, b, site),
            ("is_multiple_of", [a, b]) => {
                let is_zero = |x: Expr| build::compare(Comparison::Eq, x, constant(0), site);
                build::select(is_zero(b.clone()), is_zero(a.clone()), is_zero(op(Rem, a, b)), site)
            }
            ("rem_euclid", [a, b]) => {
                let (rest, is) = (op(Rem, a, b), |x: &Expr| {
                    build::compare(Comparison::Lt, x.clone(), constant(0), site)
                });
                let raised = build::select(is(b), op(Sub, &rest, b), op(Add, &rest, b), site);
                if is_unsigned { rest } else { build::select(is(&rest), raised, rest, site) }
            }
            _ => return None,
        })
    }

    /// `partial_cmp`, `total_cmp` and `cmp`. Two NaNs of one sign count as equal in the total order.
    fn ordering(&mut self, name: &str, a: Expr, b: Expr, site: &Site) -> Expr {
        let (a, b) = (self.keep(a), self.keep(b));
        let sign = |value| build::int(value, &ORDERING, site);
        let holds =
            |comparison, a: &Expr, b: &Expr| build::compare(comparison, a.clone(), b.clone(), site);
        let three_way = |a: &Expr, b: &Expr, tie: Expr| {
            let rest = build::select(holds(Comparison::Gt, a, b), sign(1), tie, site);
            build::select(holds(Comparison::Lt, a, b), sign(-1), rest, site)
        };
        let is = |test, x: &Expr| build::test(test, x.clone(), site);
        match name {
            "total_cmp" => {
                let rank = |x: &Expr| {
                    let signed = |size: i128| {
                        build::select(is(FloatTest::SignNegative, x), sign(-size), sign(size), site)
                    };
                    build::select(is(FloatTest::Nan, x), signed(2), signed(1), site)
                };
                three_way(&a, &b, three_way(&rank(&a), &rank(&b), sign(0)))
            }
            "partial_cmp" if matches!(a.ty, Type::Int(_)) => {
                build::some(three_way(&a, &b, sign(0)), site)
            }
            "partial_cmp" => {
                let is_unordered = build::or(is(FloatTest::Nan, &a), is(FloatTest::Nan, &b), site);
                build::select(
                    is_unordered,
                    build::none(&ORDERING, site),
                    build::some(three_way(&a, &b, sign(0)), site),
                    site,
                )
            }
            _ => three_way(&a, &b, sign(0)),
        }
    }
}
