//! Builds small expressions, with the index arithmetic that is plain at a glance already done.

use crate::ir::program::{Expr, ExprKind, FloatTest, IntOp, IntType, Literal, Size, Type, Variant};
use crate::ir::site::Site;
use crate::math::constant::Real;
use crate::math::op::{Binary, Comparison, Unary};

pub fn node(kind: ExprKind, ty: &Type, site: &Site) -> Expr {
    Expr { kind, ty: ty.clone(), site: site.clone() }
}

pub fn unit(site: &Site) -> Expr {
    node(ExprKind::Aggregate(Vec::new()), &Type::unit(), site)
}

/// Stands for the value of something that does not finish.
pub fn unreachable(site: &Site) -> Expr {
    node(ExprKind::Panic, &Type::Never, site)
}

pub fn boolean(value: bool, site: &Site) -> Expr {
    node(ExprKind::Bool(value), &Type::Bool, site)
}

pub fn int(value: i128, ty: &Type, site: &Site) -> Expr {
    node(ExprKind::Int(value), ty, site)
}

pub fn size(value: usize, site: &Site) -> Expr {
    int(value as i128, &Type::USIZE, site)
}

pub fn float(real: Real, ty: &Type, site: &Site) -> Expr {
    node(ExprKind::Float(Literal::Real(real)), ty, site)
}

/// A small whole number, as an integer or a float. It is the constant that `site` implies.
pub fn whole(value: f64, ty: &Type, site: &Site) -> Expr {
    let site = Site { text: format!("{value:?}").into(), ..site.clone() };
    match ty {
        Type::Int(_) => int(value as i128, ty, &site),
        _ => float(Real::Float(value), ty, &site),
    }
}

pub fn unary(op: Unary, operand: Expr, site: &Site) -> Expr {
    let ty = operand.ty.clone();
    node(ExprKind::Unary(op, operand.into()), &ty, site)
}

pub fn binary(op: Binary, left: Expr, right: Expr, site: &Site) -> Expr {
    let ty = left.ty.clone();
    node(ExprKind::Binary(op, left.into(), right.into()), &ty, site)
}

pub fn test(test: FloatTest, operand: Expr, site: &Site) -> Expr {
    node(ExprKind::Test(test, operand.into()), &Type::Bool, site)
}

pub fn compare(comparison: Comparison, left: Expr, right: Expr, site: &Site) -> Expr {
    if let (ExprKind::Int(a), ExprKind::Int(b)) = (&left.kind, &right.kind) {
        return boolean(comparison.holds(f64::from(a.cmp(b) as i8), 0.0), site);
    }
    node(ExprKind::Compare(comparison, left.into(), right.into()), &Type::Bool, site)
}

pub fn not(operand: Expr, site: &Site) -> Expr {
    match operand.kind {
        ExprKind::Bool(value) => boolean(!value, site),
        _ => node(ExprKind::Not(operand.into()), &Type::Bool, site),
    }
}

pub fn and(left: Expr, right: Expr, site: &Site) -> Expr {
    match (&left.kind, &right.kind) {
        (ExprKind::Bool(true), _) => right,
        (_, ExprKind::Bool(true)) => left,
        _ => node(ExprKind::And(left.into(), right.into()), &Type::Bool, site),
    }
}

pub fn or(left: Expr, right: Expr, site: &Site) -> Expr {
    match left.kind {
        ExprKind::Bool(false) => right,
        _ => node(ExprKind::Or(left.into(), right.into()), &Type::Bool, site),
    }
}

/// Joins `parts` in pairs, so that the tree stays shallow.
pub fn balanced(
    mut parts: Vec<Expr>,
    join: fn(Expr, Expr, &Site) -> Expr,
    site: &Site,
) -> Option<Expr> {
    if parts.len() < 2 {
        return parts.pop();
    }
    let right = parts.split_off(parts.len() / 2);
    Some(join(balanced(parts, join, site)?, balanced(right, join, site)?, site))
}

/// Whether all the conditions hold, in order.
pub fn all(conditions: Vec<Expr>, site: &Site) -> Expr {
    balanced(conditions, and, site).unwrap_or_else(|| boolean(true, site))
}

/// `if` between two expressions without side effects.
pub fn select(condition: Expr, then: Expr, otherwise: Expr, site: &Site) -> Expr {
    let ty = then.ty.clone();
    node(ExprKind::If([condition, then, otherwise].into()), &ty, site)
}

pub fn integer(op: IntOp, left: Expr, right: Expr, site: &Site) -> Expr {
    use {ExprKind::*, IntOp::*};
    let ty = left.ty.clone();
    match (op, &left.kind, &right.kind, &ty) {
        (_, Int(a), Int(b), Type::Int(int_type))
            if let Some(value) = op.evaluate(*a, *b, int_type.range()) =>
        {
            int(value, &ty, site)
        }
        (Add | Sub | SaturatingSub, _, Int(0), _) | (Mul | Div, _, Int(1), _) => left,
        (Add, Int(0), ..) | (Mul, Int(1), ..) => right,
        (Sub, Integer(Add, base, offset), ..) if is_same(base, &right) => (**offset).clone(),
        (Min, ..) if is_same(&left, &right) => left,
        _ => node(Integer(op, left.into(), right.into()), &ty, site),
    }
}

/// `a / b` rounded up, for unsigned operands that are cheap to repeat. It cannot overflow.
pub fn div_ceil(a: &Expr, b: &Expr, site: &Site) -> Expr {
    let op = |op, a: &Expr, b: &Expr| integer(op, a.clone(), b.clone(), site);
    let one = int(1, &a.ty, site);
    op(IntOp::Add, &op(IntOp::Div, a, b), &op(IntOp::Min, &op(IntOp::Rem, a, b), &one))
}

/// Whether two integer expressions or places are written alike.
fn is_same(a: &Expr, b: &Expr) -> bool {
    use ExprKind::*;
    match (&a.kind, &b.kind) {
        (Int(a), Int(b)) => a == b,
        (Local(a), Local(b)) => a == b,
        (Symbol(a), Symbol(b)) => a == b,
        (Len(a), Len(b)) => is_same(a, b),
        (Field(a, i), Field(b, j)) => i == j && is_same(a, b),
        (Integer(p, a, c), Integer(q, b, d)) => p == q && is_same(a, b) && is_same(c, d),
        _ => false,
    }
}

/// `operand as ty`, from an integer, or to one.
pub fn cast(operand: Expr, ty: &Type, site: &Site) -> Expr {
    match (&operand.kind, ty) {
        _ if operand.ty == *ty => operand,
        (ExprKind::Int(value), Type::Int(to)) if (to.range().0..=to.range().1).contains(value) => {
            int(*value, ty, site)
        }
        (ExprKind::Int(value), Type::Float(_)) => {
            let magnitude = float(Real::Decimal(value.unsigned_abs().to_string().into()), ty, site);
            if *value < 0 { unary(Unary::Neg, magnitude, site) } else { magnitude }
        }
        _ => node(ExprKind::Cast(operand.into()), ty, site),
    }
}

/// Whether an integer that is cheap to repeat is a value of `target`.
pub fn fits(value: &Expr, target: IntType, site: &Site) -> Expr {
    let (least, greatest) = target.range();
    let Type::Int(source) = value.ty else { return boolean(true, site) };
    let is = |comparison, end| compare(comparison, value.clone(), int(end, &value.ty, site), site);
    let low = (source.range().0 < least).then(|| is(Comparison::Ge, least));
    let high = (source.range().1 > greatest).then(|| is(Comparison::Le, greatest));
    all(low.into_iter().chain(high).collect(), site)
}

/// The length of a place.
pub fn len(sequence: &Expr, site: &Site) -> Expr {
    match (&sequence.kind, &sequence.ty) {
        (_, Type::Array(_, length)) => length_of(*length, site),
        (ExprKind::Slice(parts), _) => {
            integer(IntOp::Sub, parts[2].clone(), parts[1].clone(), site)
        }
        _ => node(ExprKind::Len(sequence.clone().into()), &Type::USIZE, site),
    }
}

pub fn length_of(length: Size, site: &Site) -> Expr {
    match length {
        Size::Known(length) => size(length, site),
        Size::Symbol(id) => node(ExprKind::Symbol(id), &Type::USIZE, site),
    }
}

fn element_type(sequence: &Expr) -> Type {
    sequence.ty.element().cloned().unwrap_or(Type::Never)
}

/// `sequence[at]`, with its check.
pub fn index(sequence: Expr, at: Expr, site: &Site) -> Expr {
    if let (ExprKind::Int(at_value), ExprKind::Int(length)) = (&at.kind, len(&sequence, site).kind)
        && *at_value < length
    {
        return element(sequence, at, site);
    }
    let ty = element_type(&sequence);
    node(ExprKind::Index(sequence.into(), at.into()), &ty, site)
}

/// `sequence[at]`, where `at` is known to be in range, so that a sub-slice can be looked through.
pub fn element(sequence: Expr, at: Expr, site: &Site) -> Expr {
    let ty = element_type(&sequence);
    match sequence.kind {
        ExprKind::Slice(parts) => {
            let [whole, start, _] = *parts;
            element(whole, integer(IntOp::Add, start, at, site), site)
        }
        _ => node(ExprKind::Index(sequence.into(), at.into()), &ty, site),
    }
}

/// `sequence[start..end]`.
pub fn slice(sequence: Expr, start: Expr, end: Expr) -> Expr {
    let (ty, site) = (Type::Slice(element_type(&sequence).into()), sequence.site.clone());
    node(ExprKind::Slice([sequence, start, end].into()), &ty, &site)
}

pub fn some(value: Expr, site: &Site) -> Expr {
    let ty = Type::Option(value.ty.clone().into());
    wrap(Variant::Some, value, &ty, site)
}

/// `None` for an `Option` of `value`.
pub fn none(value: &Type, site: &Site) -> Expr {
    node(ExprKind::Wrap(Variant::None, None), &Type::Option(value.clone().into()), site)
}

/// `condition.then(|| value)`, for expressions without side effects.
pub fn some_if(condition: Expr, value: Expr, site: &Site) -> Expr {
    let none = none(&value.ty, site);
    select(condition, some(value, site), none, site)
}

pub fn wrap(variant: Variant, value: Expr, ty: &Type, site: &Site) -> Expr {
    node(ExprKind::Wrap(variant, Some(value.into())), ty, site)
}

pub fn is(variant: Variant, wrapped: Expr, site: &Site) -> Expr {
    match wrapped.kind {
        ExprKind::Wrap(actual, _) => boolean(actual == variant, site),
        _ => node(ExprKind::Is(variant, wrapped.into()), &Type::Bool, site),
    }
}

pub fn payload(variant: Variant, wrapped: Expr, site: &Site) -> Expr {
    let ty = match (&wrapped.ty, variant) {
        (Type::Result(_, ty), Variant::Err) | (Type::Result(ty, _) | Type::Option(ty), _) => {
            (**ty).clone()
        }
        _ => Type::Never,
    };
    match wrapped.kind {
        ExprKind::Wrap(actual, Some(value)) if actual == variant => *value,
        _ => node(ExprKind::Payload(variant, wrapped.into()), &ty, site),
    }
}
