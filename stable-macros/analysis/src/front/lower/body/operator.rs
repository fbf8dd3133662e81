//! Operators.

use super::branch::has_effects;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::{Kind, Lowerer, Result, Value, build};
use crate::ir::program::{Expr, ExprKind, IntOp, IntType, Type};
use crate::ir::site::Site;
use crate::math::op::{Binary, Comparison, Unary};
use syn::{BinOp, UnOp};

/// An arithmetic or bitwise operator.
#[derive(Clone, Copy)]
pub struct Arithmetic {
    /// The method of its trait.
    pub method: &'static str,
    float: Option<Binary>,
    int: IntOp,
}

const fn arithmetic(method: &'static str, float: Option<Binary>, int: IntOp) -> Arithmetic {
    Arithmetic { method, float, int }
}

pub const ADD: Arithmetic = arithmetic("add", Some(Binary::Add), IntOp::Add);
pub const SUB: Arithmetic = arithmetic("sub", Some(Binary::Sub), IntOp::Sub);
pub const MUL: Arithmetic = arithmetic("mul", Some(Binary::Mul), IntOp::Mul);
pub const DIV: Arithmetic = arithmetic("div", Some(Binary::Div), IntOp::Div);
pub const REM: Arithmetic = arithmetic("rem", Some(Binary::Rem), IntOp::Rem);

enum Operator {
    Arithmetic(Arithmetic),
    Assign(Arithmetic),
    Compare(Comparison),
    And,
    Or,
}

fn operator(op: &BinOp) -> Option<Operator> {
    let (arithmetic, is_assignment) = match op {
        BinOp::And(_) => return Some(Operator::And),
        BinOp::Or(_) => return Some(Operator::Or),
        BinOp::Lt(_) => return Some(Operator::Compare(Comparison::Lt)),
        BinOp::Le(_) => return Some(Operator::Compare(Comparison::Le)),
        BinOp::Gt(_) => return Some(Operator::Compare(Comparison::Gt)),
        BinOp::Ge(_) => return Some(Operator::Compare(Comparison::Ge)),
        BinOp::Eq(_) => return Some(Operator::Compare(Comparison::Eq)),
        BinOp::Ne(_) => return Some(Operator::Compare(Comparison::Ne)),
        BinOp::Add(_) | BinOp::AddAssign(_) => (ADD, matches!(op, BinOp::AddAssign(_))),
        BinOp::Sub(_) | BinOp::SubAssign(_) => (SUB, matches!(op, BinOp::SubAssign(_))),
        BinOp::Mul(_) | BinOp::MulAssign(_) => (MUL, matches!(op, BinOp::MulAssign(_))),
        BinOp::Div(_) | BinOp::DivAssign(_) => (DIV, matches!(op, BinOp::DivAssign(_))),
        BinOp::Rem(_) | BinOp::RemAssign(_) => (REM, matches!(op, BinOp::RemAssign(_))),
        BinOp::Shl(_) | BinOp::ShlAssign(_) => {
            (arithmetic("shl", None, IntOp::Shl), matches!(op, BinOp::ShlAssign(_)))
        }
        BinOp::Shr(_) | BinOp::ShrAssign(_) => {
            (arithmetic("shr", None, IntOp::Shr), matches!(op, BinOp::ShrAssign(_)))
        }
        BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => {
            (arithmetic("bitand", None, IntOp::BitAnd), matches!(op, BinOp::BitAndAssign(_)))
        }
        BinOp::BitOr(_) | BinOp::BitOrAssign(_) => {
            (arithmetic("bitor", None, IntOp::BitOr), matches!(op, BinOp::BitOrAssign(_)))
        }
        BinOp::BitXor(_) | BinOp::BitXorAssign(_) => {
            (arithmetic("bitxor", None, IntOp::BitXor), matches!(op, BinOp::BitXorAssign(_)))
        }
        _ => return None,
    };
    Some(if is_assignment {
        Operator::Assign(arithmetic)
    } else {
        Operator::Arithmetic(arithmetic)
    })
}

/// The operation on integers that an operator stands for.
pub fn integer_operator(op: &BinOp) -> Option<IntOp> {
    match operator(op)? {
        Operator::Arithmetic(arithmetic) => Some(arithmetic.int),
        _ => None,
    }
}

/// The operator of a compound assignment.
pub fn assigning(op: &BinOp) -> Option<Arithmetic> {
    match operator(op)? {
        Operator::Assign(arithmetic) => Some(arithmetic),
        _ => None,
    }
}

/// The expression that an operator or a method call goes on from.
fn continued(expr: &syn::Expr) -> Option<&syn::Expr> {
    match expr {
        syn::Expr::Binary(it) if assigning(&it.op).is_none() => Some(&it.left),
        syn::Expr::MethodCall(it) => Some(&it.receiver),
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    /// Lowers a chain such as `(a + b).abs() * c` from its left end, in a loop, however long it is.
    pub fn chain(&mut self, last: &'a syn::Expr) -> Result<Value<'a>> {
        let (mut links, mut first) = (Vec::new(), last);
        while let Some(earlier) = continued(first) {
            links.push(first);
            first = peeled(earlier);
        }
        let mut value = self.value(first)?;
        for (count, link) in links.into_iter().rev().enumerate() {
            let (site, earlier) = (self.site(link), self.frame.locals.len());
            value = match link {
                syn::Expr::Binary(it) => self.link(value, it, &site),
                syn::Expr::MethodCall(it) => self.method_call(value, it, &site),
                _ => Ok(value),
            }?;
            value = self.detached(value, earlier);
            if count % 8 == 7 {
                value = self.shortened(value);
            }
        }
        Ok(value)
    }

    fn link(
        &mut self,
        left: Value<'a>,
        link: &'a syn::ExprBinary,
        site: &Site,
    ) -> Result<Value<'a>> {
        match operator(&link.op) {
            Some(Operator::And) => self.lazy(build::and, left, &link.right, site),
            Some(Operator::Or) => self.lazy(build::or, left, &link.right, site),
            Some(Operator::Compare(op @ (Comparison::Eq | Comparison::Ne)))
                if let Some(variant) = self.variant_in(&link.right, &left)? =>
            {
                let (is_it, _) = self.is_variant(left, variant, site)?;
                Ok(if op == Comparison::Eq { is_it } else { build::not(is_it, site) }.into())
            }
            op => {
                let operands = self.values(Some(left), [&*link.right])?;
                self.eager(op, operands, site)
            }
        }
    }

    fn eager(
        &mut self,
        op: Option<Operator>,
        operands: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Value<'a>> {
        match (op, <[_; 2]>::try_from(operands)) {
            (Some(Operator::Arithmetic(op)), Ok([left, right])) => {
                self.arithmetic(op, left, right, site)
            }
            (Some(Operator::Compare(op)), Ok([left, right])) => {
                self.comparison(op, left, right, site)
            }
            _ => refuse!(site.span, "the analysis does not know this operator"),
        }
        .map(Value::from)
    }

    /// `&&` or `||`.
    fn lazy(
        &mut self,
        join: fn(Expr, Expr, &Site) -> Expr,
        left: Value<'a>,
        right: &'a syn::Expr,
        site: &Site,
    ) -> Result<Value<'a>> {
        let left = self.read_as(left, &Type::Bool)?;
        let right = self.enclosed(|this| this.expr_as(right, &Type::Bool))?;
        let has_effects = has_effects(&right);
        let joined = join(left, right, site);
        Ok(if has_effects { self.perform(joined) } else { joined }.into())
    }

    pub fn is_record(&self, value: &Value<'a>) -> bool {
        matches!(value, Value::Expr(it) | Value::Ref(it, _)
            if matches!(self.types.shallow(&it.ty), Type::Record(_)))
    }

    pub fn arithmetic(
        &mut self,
        op: Arithmetic,
        left: Value<'a>,
        right: Value<'a>,
        site: &Site,
    ) -> Result<Expr> {
        if self.is_record(&left) || self.is_record(&right) {
            return self.overloaded(op.method, vec![left, right], site);
        }
        let (mut left, right) = (self.read(left)?, self.read(right)?);
        if left.ty == Type::Never {
            return Ok(left);
        }
        left.ty = self.types.shallow(&left.ty);
        if left.ty == Type::Bool && matches!(op.int, IntOp::BitAnd | IntOp::BitOr | IntOp::BitXor) {
            self.expect(&right.ty, &Type::Bool, right.site.span)?;
            return Ok(match op.int {
                IntOp::BitAnd => build::and(left, right, site),
                IntOp::BitOr => build::or(left, right, site),
                _ => self.booleans_differ(left, right, site),
            });
        }
        let kind = if op.float.is_some() { Kind::Number } else { Kind::Int };
        self.expect_kind(&left.ty, kind, left.site.span)?;
        if !matches!(op.int, IntOp::Shl | IntOp::Shr) {
            self.expect_same(&left, &right)?;
        } else if left.ty == Type::Int(IntType::I128) {
            refuse!(
                site.span,
                "the analysis does not shift an `i128` or an outside constant; cast it first"
            );
        }
        Ok(match (op.float, &left.ty) {
            (Some(float), Type::Float(_)) => build::binary(float, left, right, site),
            _ => build::integer(op.int, left, right, site),
        })
    }

    /// Gives two operands one type.
    pub fn expect_same(&mut self, left: &Expr, right: &Expr) -> Result<()> {
        if matches!(left.kind, ExprKind::Int(_)) {
            self.expect_operand(left, &right.ty)
        } else {
            self.expect_operand(right, &left.ty)
        }
    }

    /// As [`Self::expect`], with advice on the commonest slip.
    pub fn expect_operand(&mut self, operand: &Expr, ty: &Type) -> Result<()> {
        if let ExprKind::Int(value) = operand.kind
            && !self.trial(|this| this.types.unify(&operand.ty, ty))
            && self.trial(|this| this.types.narrow(ty, Kind::Float))
        {
            refuse!(operand.site.span, "expected a float, found an integer; write `{value}.0`");
        }
        self.expect(&operand.ty, ty, operand.site.span)
    }

    pub fn comparison(
        &mut self,
        op: Comparison,
        left: Value<'a>,
        right: Value<'a>,
        site: &Site,
    ) -> Result<Expr> {
        let (left, right) = (self.read(left)?, self.read(right)?);
        if self.frame.is_in_domain && left.ty.element().is_some() && right.ty.element().is_none() {
            refuse!(
                site.span,
                "a comparison takes one number; to bound every element, write `{} in 0.0..` or the like",
                left.site.text
            );
        }
        self.expect_same(&left, &right)?;
        match (self.types.shallow(&left.ty), op) {
            (Type::Float(_) | Type::Int(_) | Type::Unknown(_) | Type::Never, _) => {
                if !matches!(op, Comparison::Eq | Comparison::Ne) {
                    self.types.narrow(&left.ty, Kind::Number);
                }
                Ok(build::compare(op, left, right, site))
            }
            (Type::Bool, Comparison::Ne) => Ok(self.booleans_differ(left, right, site)),
            (Type::Bool, Comparison::Eq) => {
                Ok(build::not(self.booleans_differ(left, right, site), site))
            }
            (Type::Record(_), Comparison::Eq | Comparison::Ne)
                if self.model_of(&left.ty).is_some() || self.has_member("eq", &left.ty) =>
            {
                let is_equal = self.overloaded("eq", vec![left.into(), right.into()], site)?;
                Ok(if op == Comparison::Eq { is_equal } else { build::not(is_equal, site) })
            }
            (_, Comparison::Eq | Comparison::Ne)
                if let Some(names) = self.compared_fields(&left.ty) =>
            {
                let (left, right) = (self.place(left), self.place(right));
                let mut equalities = Vec::new();
                for name in names {
                    let left = self.field(left.clone().into(), &name, site)?;
                    let right = self.field(right.clone().into(), &name, site)?;
                    equalities.push(self.comparison(Comparison::Eq, left, right, site)?);
                }
                let is_equal = build::all(equalities, site);
                Ok(if op == Comparison::Eq { is_equal } else { build::not(is_equal, site) })
            }
            (ty, Comparison::Eq | Comparison::Ne) if ty.element().is_some() => refuse!(
                site.span,
                "the analysis does not compare whole sequences; use `iter().zip(..).all(..)`"
            ),
            (Type::Opaque(_), _) => refuse!(
                site.span,
                "the analysis does not look inside {}; pass a `bool`, a number or an enum instead",
                self.describe(&left.ty)
            ),
            (ty, _) => refuse!(
                site.span,
                "the analysis cannot compare values of {}; compare their fields, or use `match`",
                self.describe(&ty)
            ),
        }
    }

    /// The fields of a tuple, or of a struct that derives `PartialEq`.
    fn compared_fields(&self, ty: &Type) -> Option<Vec<String>> {
        match self.types.shallow(ty) {
            Type::Tuple(parts) => Some((0..parts.len()).map(|at| at.to_string()).collect()),
            Type::Record(id) if self.types.records.derives(id, "PartialEq") => Some(
                self.types
                    .records
                    .get(id)
                    .fields
                    .iter()
                    .map(|field| field.name.to_string())
                    .collect(),
            ),
            _ => None,
        }
    }

    fn booleans_differ(&mut self, left: Expr, right: Expr, site: &Site) -> Expr {
        let right = self.keep(right);
        build::select(left, build::not(right.clone(), site), right, site)
    }

    pub fn unary(&mut self, it: &'a syn::ExprUnary, site: &Site) -> Result<Value<'a>> {
        let operand = self.value(&it.expr)?;
        match it.op {
            UnOp::Deref(_) => Ok(operand.dereferenced()),
            UnOp::Neg(_) => self.negation(operand, site).map(Value::from),
            _ => self.complement(operand, site).map(Value::from),
        }
    }

    /// `!operand`.
    fn complement(&mut self, operand: Value<'a>, site: &Site) -> Result<Expr> {
        let operand = self.read(operand)?;
        let is_integer = self.types.variable(&operand.ty).is_some_and(|it| it.kind == Kind::Int);
        if is_integer || matches!(operand.ty, Type::Int(_)) {
            refuse!(
                site.span,
                "the analysis does not follow `!` on an integer; use `^` with a mask"
            );
        }
        Ok(build::not(self.read_as(operand.into(), &Type::Bool)?, site))
    }

    pub fn negation(&mut self, operand: Value<'a>, site: &Site) -> Result<Expr> {
        if self.is_record(&operand) {
            return self.overloaded("neg", vec![operand], site);
        }
        let operand = self.read(operand)?;
        self.expect_kind(&operand.ty, Kind::Number, operand.site.span)?;
        Ok(match (&operand.kind, &operand.ty) {
            (ExprKind::Int(value), ty) => build::int(value.saturating_neg(), ty, site),
            (_, Type::Int(_)) => {
                build::integer(IntOp::Sub, build::int(0, &operand.ty, site), operand, site)
            }
            _ => build::unary(Unary::Neg, operand, site),
        })
    }
}
