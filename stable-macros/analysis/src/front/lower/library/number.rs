//! The methods of floats and integers.

use super::method::Call;
use super::table::{Number as M, Receiver};
use crate::front::lower::body::operator::{ADD, DIV, MUL, REM, SUB};
use crate::front::lower::body::path::limit;
use crate::front::lower::types::infer::{DOUBLE, Kind, SINGLE};
use crate::front::lower::{Lowerer, Result, Value, build};
use crate::front::names::resolve::{Resolved, Space};
use crate::ir::program::{Expr, ExprKind, FloatTest, FloatType, IntOp, IntType, Type};
use crate::ir::site::Site;
use crate::math::constant::{Named, Real};
use crate::math::op::{Binary, Comparison, Unary};
use proc_macro2::Ident;

/// What stands for `cmp::Ordering`: −1, 0 or 1.
pub const ORDERING: Type = Type::Int(IntType::I8);

/// `site`, with the text of one step of it.
fn step(site: &Site, operand: &Expr, method: &str) -> Site {
    let is_atom = operand.is_place() || matches!(operand.kind, ExprKind::Float(_));
    let text = &operand.site.text;
    let text = if is_atom { format!("{text}.{method}()") } else { format!("({text}).{method}()") };
    Site { text: text.into(), ..site.clone() }
}

impl<'a> Lowerer<'a> {
    pub fn number_method(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        if let Some(method) = M::named(&call.name) {
            return method.lower(self, call);
        }
        let (_, op) = self.receiver_type(&call, Unary::named(&call.name), Kind::Float)?;
        let [x] = call.take()?;
        Ok(build::unary(op, self.read(x)?, &call.site).into())
    }

    /// The type of the receiver, which must be of `kind`, and the `method`, which must be there.
    fn receiver_type<T>(
        &mut self,
        call: &Call,
        method: Option<T>,
        kind: Kind,
    ) -> Result<(Type, T)> {
        self.check_not_redefined(call)?;
        let ty = call.arguments[0].ty().unwrap_or(Type::Never);
        let what = if matches!(ty, Type::Int(_)) { "an integer" } else { "a float" };
        let method = method.filter(|_| self.types.narrow(&ty, kind));
        Ok((ty, method.ok_or_else(|| call.unknown(what))?))
    }

    pub fn operator_by_name(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let ([left, right], site) = (call.take()?, &call.site);
        let stem = call.name.trim_end_matches("_assign");
        let compared =
            match ([ADD, SUB, MUL, DIV, REM].into_iter().find(|op| op.method == stem), method) {
                (Some(op), _) if stem != call.name => return self.update(op, left, right, site),
                (Some(op), _) => return self.arithmetic(op, left, right, site).map(Value::from),
                (_, M::lt) => Comparison::Lt,
                (_, M::le) => Comparison::Le,
                (_, M::gt) => Comparison::Gt,
                (_, M::ge) => Comparison::Ge,
                (_, M::eq) => Comparison::Eq,
                (_, M::ne) => Comparison::Ne,
                _ => return Err(call.unknown("a number")),
            };
        self.comparison(compared, left, right, site).map(Value::from)
    }

    pub fn computed(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let kind = match method.receiver() {
            Receiver::Own(kind) | Receiver::Trait(kind) => kind,
            _ => Kind::Number,
        };
        let ((ty, _), site) = (self.receiver_type(&call, Some(method), kind)?, call.site.clone());
        self.check_meaning_is_known(method, &call, &ty)?;
        let mut operands = Vec::new();
        for (at, argument) in std::mem::take(&mut call.arguments).into_iter().enumerate() {
            let operand = self.read(argument)?;
            let wanted = match (method, at) {
                (M::powi, 1) => &Type::Int(IntType::I32),
                (M::pow, 1) => &Type::Int(IntType::U32),
                _ => &ty,
            };
            self.expect_operand(&operand, wanted)?;
            operands.push(operand);
        }
        let value = match (method, &operands[..]) {
            (M::neg, [x]) => Some(self.negation(x.clone().into(), &site)?),
            (M::is_zero | M::is_one, [x]) => {
                let constant = build::whole(f64::from(method == M::is_one), &ty, &site);
                Some(build::compare(Comparison::Eq, x.clone(), constant, &site))
            }
            (M::to_f32 | M::to_f64, [x]) => {
                let target = if method == M::to_f32 { SINGLE } else { DOUBLE };
                Some(build::some(self.convert(x.clone(), &target, &site)?, &site))
            }
            (M::sin_cos, [x]) => {
                let x = self.keep(x.clone());
                let part = |op, name| build::unary(op, x.clone(), &step(&site, &x, name)).into();
                return Ok(Value::Tuple(
                    vec![part(Unary::Sin, "sin"), part(Unary::Cos, "cos")],
                    site,
                ));
            }
            (M::partial_cmp | M::total_cmp | M::cmp, [a, b]) => {
                Some(self.ordering(method, a.clone(), b.clone(), &site))
            }
            _ if matches!(ty, Type::Int(_)) || kind == Kind::Int => {
                self.integer_method(method, operands, &site)
            }
            _ => self.float_method(method, operands, &site),
        };
        value.map_or_else(|| call.take().map(|[never]| never), |value| Ok(value.into()))
    }

    /// Refuses a method whose meaning depends on something that is not visible.
    fn check_meaning_is_known(&self, method: M, call: &Call, ty: &Type) -> Result<()> {
        let (context, span) = (&self.frame.context, call.site.span);
        let (owner, value) = match (method, ty) {
            (M::saturating_sub | M::checked_sub, Type::Int(IntType::I128)) => refuse!(
                span,
                "`{}` depends on a type that is not visible here; state it, as in `let n: usize = ..;`",
                call.name
            ),
            (M::is_zero, Type::Float(FloatType::Known(_))) => ("Zero", "0.0"),
            (M::is_one, Type::Float(FloatType::Known(_))) => ("One", "1.0"),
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

    fn float_method(&mut self, method: M, operands: Vec<Expr>, site: &Site) -> Option<Expr> {
        let mut operands = operands.into_iter();
        let (x, y, z) = (operands.next()?, operands.next(), operands.next());
        let ty = x.ty.clone();
        let test = |test, x| build::test(test, x, site);
        Some(match (method, y, z, operands.next()) {
            (M::abs, None, ..) => build::unary(Unary::Abs, x, site),
            (M::signum, None, ..) => build::unary(Unary::Signum, x, site),
            (M::rem_euclid, Some(y), None, _) => build::binary(Binary::RemEuclid, x, y, site),
            (M::min, Some(y), None, _) => build::binary(Binary::Min, x, y, site),
            (M::max, Some(y), None, _) => build::binary(Binary::Max, x, y, site),
            (M::copysign, Some(y), None, _) => build::binary(Binary::Copysign, x, y, site),
            (M::hypot, Some(y), None, _) => build::binary(Binary::Hypot, x, y, site),
            (M::atan2, Some(y), None, _) => build::binary(Binary::Atan2, x, y, site),
            (M::powf, Some(y), None, _) => build::binary(Binary::Powf, x, y, site),
            (M::powi, Some(y), None, _) => build::binary(Binary::Powi, x, y, site),
            (M::mul_add, Some(y), Some(z), None) => {
                build::node(ExprKind::MulAdd([x, y, z].into()), &ty, site)
            }
            (M::clamp, Some(y), Some(z), None) => {
                build::node(ExprKind::Clamp([x, y, z].into()), &ty, site)
            }
            (M::log, Some(base), None, _) => {
                let [x, base] =
                    [x, base].map(|it| build::unary(Unary::Ln, it.clone(), &step(site, &it, "ln")));
                build::binary(Binary::Div, x, base, site)
            }
            (M::to_radians | M::to_degrees, None, ..) => {
                let (named, text) = match method {
                    M::to_radians => (Named::RadiansPerDegree, "π/180"),
                    _ => (Named::DegreesPerRadian, "180/π"),
                };
                build::binary(
                    Binary::Mul,
                    x,
                    build::float(Real::Named(named), &ty, &Site::token(site.span, text)),
                    site,
                )
            }
            (M::div_euclid, Some(y), None, _) => self.div_euclid(x, y, site),
            (M::midpoint, Some(y), None, _) => self.midpoint(x, y, site)?,
            (M::is_nan, None, ..) => test(FloatTest::Nan, x),
            (M::is_finite, None, ..) => test(FloatTest::Finite, x),
            (M::is_sign_negative, None, ..) => test(FloatTest::SignNegative, x),
            (M::is_sign_positive, None, ..) => build::not(test(FloatTest::SignNegative, x), site),
            (M::is_infinite, None, ..) => {
                let x = self.keep(x);
                build::not(
                    build::or(test(FloatTest::Finite, x.clone()), test(FloatTest::Nan, x), site),
                    site,
                )
            }
            (M::is_normal, None, ..) => {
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

    fn integer_method(&mut self, method: M, operands: Vec<Expr>, site: &Site) -> Option<Expr> {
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
        Some(match (method, &operands[..]) {
            (M::min, [a, b]) => op(Min, a, b),
            (M::max, [a, b]) => op(Max, a, b),
            (M::pow, [a, b]) => op(Pow, a, b),
            (M::saturating_sub, [a, b]) => op(SaturatingSub, a, b),
            (M::checked_sub, [a, b]) => {
                let fits = match ty {
                    Type::Int(int) if !is_unsigned => {
                        self.need_pointers(&[Type::Int(int)], 64, site);
                        build::fits(&op(Sub, &wide(a), &wide(b)), int, site)
                    }
                    _ => build::compare(Comparison::Ge, a.clone(), b.clone(), site),
                };
                build::some_if(fits, op(Sub, a, b), site)
            }
            (M::clamp, [x, low, high]) => op(Min, &op(Max, x, low), high),
            (M::abs, [x]) => op(Max, x, &op(Sub, &constant(0), x)),
            (M::signum, [x]) => op(Min, &op(Max, x, &constant(-1)), &constant(1)),
            (M::abs_diff, [a, b]) if is_unsigned => distance(a, b),
            (M::abs_diff, [a, b]) => unsigned(distance(&wide(a), &wide(b)))?,
            (M::unsigned_abs, [x]) => unsigned(distance(&wide(x), &wide(&constant(0))))?,
            (M::div_ceil, [a, b]) => build::div_ceil(a, b, site),
            (M::is_multiple_of, [a, b]) => {
                let is_zero = |x: Expr| build::compare(Comparison::Eq, x, constant(0), site);
                build::select(is_zero(b.clone()), is_zero(a.clone()), is_zero(op(Rem, a, b)), site)
            }
            (M::rem_euclid, [a, b]) => {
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
    fn ordering(&mut self, method: M, a: Expr, b: Expr, site: &Site) -> Expr {
        let (a, b) = (self.keep(a), self.keep(b));
        let sign = |value| build::int(value, &ORDERING, site);
        let holds =
            |comparison, a: &Expr, b: &Expr| build::compare(comparison, a.clone(), b.clone(), site);
        let three_way = |a: &Expr, b: &Expr, tie: Expr| {
            let rest = build::select(holds(Comparison::Gt, a, b), sign(1), tie, site);
            build::select(holds(Comparison::Lt, a, b), sign(-1), rest, site)
        };
        let is = |test, x: &Expr| build::test(test, x.clone(), site);
        match method {
            M::total_cmp => {
                let rank = |x: &Expr| {
                    let signed = |size: i128| {
                        build::select(is(FloatTest::SignNegative, x), sign(-size), sign(size), site)
                    };
                    build::select(is(FloatTest::Nan, x), signed(2), signed(1), site)
                };
                three_way(&a, &b, three_way(&rank(&a), &rank(&b), sign(0)))
            }
            M::partial_cmp if matches!(a.ty, Type::Int(_)) => {
                build::some(three_way(&a, &b, sign(0)), site)
            }
            M::partial_cmp => {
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
