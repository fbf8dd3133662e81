//! Expressions: the dispatch, literals and arrays.

use super::operator::assigning;
use crate::front::lower::emit::text::{peeled, spaced};
use crate::front::lower::emit::value::{Range, Value};
use crate::front::lower::types::written::primitive;
use crate::front::lower::{Kind, Lowerer, Result, build};
use crate::ir::program::{Expr, ExprKind, Size, Type};
use crate::ir::site::Site;
use crate::math::constant::Real;
use syn::Lit;

/// The tallest tree of operations handed on; a taller one is cut by a `let`.
const MAX_HEIGHT: usize = 32;

/// The height of an expression without side effects.
fn height(expr: &Expr) -> usize {
    let mut tallest = 0;
    expr.each_child(&mut |child| tallest = tallest.max(height(child)));
    tallest + 1
}

/// Whether Rust takes the expression for a place rather than a new value.
fn is_place_syntax(expr: &syn::Expr) -> bool {
    use syn::{Expr::*, UnOp::Deref};
    matches!(expr, Path(_) | Field(_) | Index(_) | Unary(syn::ExprUnary { op: Deref(_), .. }))
}

impl<'a> Lowerer<'a> {
    /// Lowers an expression and reads it.
    pub fn expr(&mut self, expr: &'a syn::Expr) -> Result<Expr> {
        let value = self.value(expr)?;
        self.read(value)
    }

    /// Lowers an expression of type `ty` and reads it.
    pub fn expr_as(&mut self, expr: &'a syn::Expr, ty: &Type) -> Result<Expr> {
        let value = self.value(expr)?;
        self.read_as(value, ty)
    }

    pub fn value(&mut self, expr: &'a syn::Expr) -> Result<Value<'a>> {
        let expr = peeled(expr);
        let site = self.site(expr);
        let earlier = self.frame.locals.len();
        let value = self.descend(site.span, |this| this.dispatch(expr, &site))?;
        let value = if is_place_syntax(expr) { value } else { self.detached(value, earlier) };
        Ok(if self.depth.is_multiple_of(4) { self.shortened(value) } else { value })
    }

    /// A new value such as `a.clone()`, apart from the first `earlier` variables, so that changing
    /// one leaves the other alone.
    pub fn detached(&mut self, value: Value<'a>, earlier: usize) -> Value<'a> {
        match value {
            Value::Expr(place)
                if place.root().is_some_and(|root| root.0 < earlier)
                    && !matches!(place.ty, Type::Slice(_)) =>
            {
                self.declare(None, place, false).into()
            }
            other => other,
        }
    }

    /// `value`, or a variable that holds it if it is too tall.
    pub fn shortened(&mut self, value: Value<'a>) -> Value<'a> {
        match value {
            Value::Expr(expr) if !expr.is_place() && height(&expr) > MAX_HEIGHT => {
                self.declare(None, expr, false).into()
            }
            other => other,
        }
    }

    /// The forms that nest deeply in practice, apart from the rest to keep the stack small.
    fn dispatch(&mut self, expr: &'a syn::Expr, site: &Site) -> Result<Value<'a>> {
        match expr {
            syn::Expr::Binary(it) if let Some(op) = assigning(&it.op) => {
                self.compound_assignment(op, it, site)
            }
            syn::Expr::Binary(_) | syn::Expr::MethodCall(_) => self.chain(expr),
            syn::Expr::Unary(it) => self.unary(it, site),

            syn::Expr::Call(it) => self.call(it, site),
            syn::Expr::If(it) => self.conditional(it, site),
            syn::Expr::Block(it) => self.block_expression(it, site),
            syn::Expr::Path(it) => self.path(it, site),
            _ => self.dispatch_others(expr, site),
        }
    }

    fn dispatch_others(&mut self, expr: &'a syn::Expr, site: &Site) -> Result<Value<'a>> {
        use syn::Expr as E;
        match expr {
            E::Closure(it) => self.closure(it, site),
            E::Unsafe(it) => self.block(&it.block),
            E::Const(it) => self.constant_block(it, site),
            E::Field(it) => {
                let base = self.value(&it.base)?;
                self.field(base, &spaced(&it.member), site)
            }
            E::ForLoop(it) => self.for_loop(it, site),
            E::Index(it) => self.index(it, site),
            E::Loop(it) => self.repeat(&it.label, None, &it.body, site),
            E::While(it) => self.while_loop(it, site),
            E::Macro(it) => self.invocation(&it.mac, site),
            E::Range(it) => self.range(it, site).map(|range| Value::Range(range.into())),
            E::Reference(it) => {
                it.mutability.iter().for_each(|_| self.note_written(&it.expr));
                let value = self.value(&it.expr)?;
                if it.mutability.is_some()
                    && value.holds_mutable_ref()
                    && is_place_syntax(peeled(&it.expr))
                {
                    refuse!(
                        site.span,
                        "the analysis cannot follow a `&mut` to a `&mut`, which could be pointed elsewhere; write \
                         `{}` alone, and to exchange two buffers swap the variables that own them",
                        value.site().text
                    );
                }
                self.borrow(value, it.mutability.is_some())
            }
            E::Tuple(it) => Ok(Value::Tuple(self.values(None, &it.elems)?, site.clone())),
            _ => self.dispatch_plain(expr, site).map(Value::Expr),
        }
    }

    fn dispatch_plain(&mut self, expr: &'a syn::Expr, site: &Site) -> Result<Expr> {
        use syn::Expr as E;
        match expr {
            E::Array(it) => self.list(it.elems.iter().collect(), false, site),
            E::Assign(it) => self.assignment(it, site),
            E::Break(it) => self.leave_loop(it.label.as_ref(), it.expr.as_deref(), site),
            E::Cast(it) => self.cast(it, site),
            E::Continue(it) => self.next_round(it.label.as_ref(), site),
            E::Lit(it) => self.literal(&it.lit, site),
            E::Match(it) => self.matching(it, site),
            E::Repeat(it) => {
                let size = self.size(&it.len, &self.frame.context.clone())?;
                let element = self.value(&it.expr)?;
                self.filled(element, build::length_of(size, site), Some(size), site)
            }
            E::Return(it) => {
                let value = self.value_or_unit(it.expr.as_deref(), site)?;
                self.leave_function(value, site)
            }
            E::Struct(it) => self.struct_literal(it, site),
            E::Try(it) => self.question_mark(it, site),
            E::Let(_) => refuse!(site.span, "`let` is a condition only of `if` and `while`"),
            _ => refuse!(
                site.span,
                "the analysis does not follow this kind of expression; move it to the caller"
            ),
        }
    }

    pub fn value_or_unit(&mut self, expr: Option<&'a syn::Expr>, site: &Site) -> Result<Value<'a>> {
        expr.map_or_else(|| Ok(build::unit(site).into()), |expr| self.value(expr))
    }

    pub fn literal(&mut self, literal: &'a Lit, site: &Site) -> Result<Expr> {
        let (digits, suffix, kind) = match literal {
            Lit::Bool(it) => return Ok(build::boolean(it.value, site)),
            Lit::Float(it) => (it.base10_digits(), it.suffix(), Kind::Float),
            Lit::Int(it) if it.suffix().starts_with('f') => {
                (it.base10_digits(), it.suffix(), Kind::Float)
            }
            Lit::Int(it) => (it.base10_digits(), it.suffix(), Kind::Int),
            _ => return Ok(super::opaque::opaque(&Type::Opaque("&str".into()), site)),
        };
        let ty = match primitive(suffix) {
            Some(ty) if self.types.narrow(&ty, kind) => ty,
            _ if suffix.is_empty() => self.open_at(literal, kind),
            _ => refuse!(site.span, "the suffix `{suffix}` is not supported; use `f32` or `f64`"),
        };
        if kind == Kind::Int {
            let Ok(value) = digits.parse() else { refuse!(site.span, "this integer is too large") };
            return Ok(build::int(value, &ty, site));
        }
        // A macro or a pattern can hold a negative literal in one token.
        let magnitude =
            build::float(Real::Decimal(digits.trim_start_matches('-').into()), &ty, site);
        Ok(if digits.starts_with('-') {
            build::unary(crate::math::op::Unary::Neg, magnitude, site)
        } else {
            magnitude
        })
    }

    /// `[a, b]` or `vec![a, b]`.
    pub fn list(
        &mut self,
        elements: Vec<&'a syn::Expr>,
        is_vec: bool,
        site: &Site,
    ) -> Result<Expr> {
        let (element, size) = (self.open(site, 0, Kind::Any), Size::Known(elements.len()));
        let values = self.values(None, elements)?;
        let parts =
            values.into_iter().map(|it| self.store_as(it, &element)).collect::<Result<_>>()?;
        let ty = self.sequence_type(&element, (!is_vec).then_some(size));
        Ok(build::node(ExprKind::Aggregate(parts), &ty, site))
    }

    /// An array of this size, or else a `Vec`.
    pub fn sequence_type(&mut self, element: &Type, size: Option<Size>) -> Type {
        let element = element.clone().into();
        self.types.resolved(&match size {
            Some(size) => Type::Array(element, size),
            None => Type::Vec(element),
        })
    }

    /// `[element; len]` or `vec![element; len]`.
    pub fn filled(
        &mut self,
        element: Value<'a>,
        len: Expr,
        size: Option<Size>,
        site: &Site,
    ) -> Result<Expr> {
        let element = self.store(element)?;
        let element = self.keep(element);
        self.tabulate(len, size, site, |_, _| Ok(element.into()))
    }

    /// An array of this size, or else a `Vec`, of `element` at each index.
    pub fn tabulate(
        &mut self,
        len: Expr,
        size: Option<Size>,
        site: &Site,
        element: impl FnOnce(&mut Self, Expr) -> Result<Value<'a>>,
    ) -> Result<Expr> {
        let (index, at) = self.variable(None, &Type::USIZE, false, site);
        let element = self.enclosed(|this| {
            let element = element(this, at)?;
            this.store(element)
        })?;
        let (ty, has_effects) =
            (self.sequence_type(&element.ty, size), super::branch::has_effects(&element));
        let built = build::node(
            ExprKind::Build { index, len: len.into(), element: element.into() },
            &ty,
            site,
        );
        Ok(if has_effects { self.perform(built) } else { built })
    }

    pub fn range(&mut self, it: &'a syn::ExprRange, site: &Site) -> Result<Range> {
        let ty = self.open(site, 0, Kind::Number);
        let mut side = |side: &'a Option<Box<syn::Expr>>| -> Result<Option<Expr>> {
            let Some(side) = side else { return Ok(None) };
            let side = self.expr(side)?;
            self.expect_operand(&side, &ty)?;
            Ok(Some(self.keep(side)))
        };
        let is_inclusive = matches!(it.limits, syn::RangeLimits::Closed(_));
        Ok(Range { start: side(&it.start)?, end: side(&it.end)?, is_inclusive, site: site.clone() })
    }
}
