//! What an expression of the source stands for while it is being lowered.
//!
//! A reference is an alias of a place. That is exact because Rust lets nothing else change a place
//! while it is borrowed.

use super::build;
use crate::front::lower::body::closure::Closure;
use crate::front::lower::library::iterator::Iter;
use crate::front::lower::{Lowerer, Result};
use crate::front::names::resolve::Context;
use crate::ir::program::{Expr, ExprKind, LocalId, Type};
use crate::ir::site::Site;
use std::rc::Rc;

/// The most types that one type may be written with.
const MAX_TYPE_SIZE: usize = 256;

#[derive(Clone)]
pub enum Value<'a> {
    /// An expression without side effects, not yet evaluated.
    Expr(Expr),
    /// A reference to a place whose indices do not change, and whether it is `&mut`.
    Ref(Expr, bool),
    /// An `Option` of a `&mut`: whether it is `Some`, and then the place.
    Maybe(Box<[Expr; 2]>),

    /// A tuple, kept in parts because they may be references.
    Tuple(Vec<Self>, Site),
    Range(Box<Range>),
    Iter(Rc<Iter<'a>>, Site),
    Closure(Rc<Closure<'a>>),
    /// A function by its path: `f64::max`.
    Function(&'a syn::ExprPath, Rc<Context<'a>>, Site),
}

/// A range whose ends do not change.
#[derive(Clone)]
pub struct Range {
    pub start: Option<Expr>,
    pub end: Option<Expr>,
    pub is_inclusive: bool,
    pub site: Site,
}

impl From<Expr> for Value<'_> {
    fn from(expr: Expr) -> Self {
        Self::Expr(expr)
    }
}

impl Value<'_> {
    pub fn site(&self) -> &Site {
        match self {
            Self::Expr(expr) | Self::Ref(expr, _) => &expr.site,
            Self::Tuple(_, site) | Self::Iter(_, site) | Self::Function(_, _, site) => site,
            Self::Range(range) => &range.site,
            Self::Maybe(parts) => &parts[1].site,
            Self::Closure(closure) => &closure.site,
        }
    }

    /// The type, if it has one in the program.
    pub fn ty(&self) -> Option<Type> {
        match self {
            Self::Expr(expr) | Self::Ref(expr, _) => Some(expr.ty.clone()),
            Self::Tuple(parts, _) => {
                parts.iter().map(Self::ty).collect::<Option<_>>().map(Type::Tuple)
            }
            _ => None,
        }
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Self::Expr(Expr { ty: Type::Never, .. }))
    }

    /// Whether it is an expression or a tuple of them, with no reference.
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Tuple(parts, _) => parts.iter().all(Self::is_plain),
            other => matches!(other, Self::Expr(_)),
        }
    }

    pub fn holds_mutable_ref(&self) -> bool {
        match self {
            Self::Tuple(parts, _) => parts.iter().any(Self::holds_mutable_ref),
            other => matches!(other, Self::Ref(_, true) | Self::Maybe(_)),
        }
    }

    /// `*self`.
    pub fn dereferenced(self) -> Self {
        match self {
            Self::Ref(place, _) => Self::Expr(place),
            other => other,
        }
    }
}

impl<'a> Lowerer<'a> {
    /// The value as an expression, looking through references.
    pub fn read(&mut self, value: Value<'a>) -> Result<Expr> {
        let (what, instead) = match value {
            Value::Expr(expr) | Value::Ref(expr, _) => return Ok(expr),
            Value::Tuple(parts, site) => {
                let parts =
                    parts.into_iter().map(|part| self.store(part)).collect::<Result<Vec<_>>>()?;
                let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
                return Ok(Expr { kind: ExprKind::Aggregate(parts), ty, site });
            }
            Value::Maybe(_) => ("an `Option` of a `&mut`", "use `if let` or `unwrap` here"),
            Value::Range(_) => ("a range", "use its two ends"),
            Value::Iter(..) => ("an iterator", "finish it here, with `sum`, `fold` or `collect`"),
            Value::Closure(_) => ("a closure", "call it here"),
            Value::Function(path, ..) => return Err(self.unknown_name(&path.path)),
        };
        refuse!(value.site().span, "the analysis cannot store, pass or return {what}; {instead}")
    }

    /// The value as an expression that is kept somewhere, so that it can no longer be an alias.
    pub fn store(&mut self, value: Value<'a>) -> Result<Expr> {
        if let Value::Ref(place, true) = &value {
            refuse!(
                place.site.span,
                "the analysis cannot store, choose or return a `&mut` reference; use an index, or \
                 assign in each branch"
            );
        }
        let expr = self.read(value)?;
        self.check_type_size(&expr.ty, &expr.site)?;
        Ok(expr)
    }

    pub fn check_type_size(&self, ty: &Type, site: &Site) -> Result<()> {
        let mut size = 0;
        if self.types.mentions(ty, &mut |_| {
            size += 1;
            size > MAX_TYPE_SIZE
        }) {
            refuse!(
                site.span,
                "the type of this has more than {MAX_TYPE_SIZE} parts; use an array"
            );
        }
        Ok(())
    }

    /// As [`Self::store`], as a value of type `ty`.
    pub fn store_as(&mut self, value: Value<'a>, ty: &Type) -> Result<Expr> {
        let expr = self.collected_into(value, ty).and_then(|value| self.store(value))?;
        self.expect(&expr.ty, ty, expr.site.span)?;
        let is_slice = |ty: &Type| matches!(self.types.shallow(ty), Type::Slice(_));
        if is_slice(ty) && !is_slice(&expr.ty) && expr.ty != Type::Never {
            let whole = self.place(expr);
            let (start, end) = (build::size(0, &whole.site), build::len(&whole, &whole.site));
            return Ok(build::slice(whole, start, end));
        }
        Ok(expr)
    }

    /// As [`Self::read`], as a value of type `ty`.
    pub fn read_as(&mut self, value: Value<'a>, ty: &Type) -> Result<Expr> {
        let expr = self.read(value)?;
        self.expect(&expr.ty, ty, expr.site.span)?;
        Ok(expr)
    }

    /// Whether the expression has the same value whenever it is evaluated.
    pub fn is_constant_in_time(&self, expr: &Expr) -> bool {
        let mut constant = true;
        match &expr.kind {
            ExprKind::Local(id) => constant = !self.frame.locals[id.0].mutable,
            ExprKind::Len(base)
                if matches!((&base.kind, &base.ty), (ExprKind::Local(id), Type::Slice(_))
                    if !self.frame.repointable.contains(id)) => {}
            _ => {
                expr.each_child(&mut |child| constant = constant && self.is_constant_in_time(child))
            }
        }
        constant
    }

    /// Whether a variable with this value can be written to, or through.
    pub fn can_change(&self, value: &Value<'a>) -> bool {
        value.holds_mutable_ref()
            || matches!(value, Value::Iter(it, _) if it.is_stepped())
            || matches!(value, Value::Expr(it) if !self.is_constant_in_time(it))
    }

    /// An expression with the value that `expr` has now, which is cheap to repeat.
    pub fn keep(&mut self, expr: Expr) -> Expr {
        use ExprKind::*;
        let mut size = 0;
        let is_costly = expr.any(&mut |part| {
            size += 1;
            let is_access =
                matches!(part.kind, Local(_) | Field(..) | Index(..) | Slice(_) | Len(_));
            let is_constant = matches!(part.kind, Float(_) | Int(_) | Bool(_) | Symbol(_) | Panic);
            size > 12 || !(is_access || is_constant || matches!(part.kind, Integer(..)))
        });
        if is_costly || !self.is_constant_in_time(&expr) {
            self.declare(None, expr, false)
        } else {
            expr
        }
    }

    /// As [`Self::keep`], for any value.
    pub fn keep_value(&mut self, value: Value<'a>) -> Value<'a> {
        match value {
            Value::Expr(expr) => self.keep(expr).into(),
            Value::Tuple(parts, site) => {
                Value::Tuple(parts.into_iter().map(|part| self.keep_value(part)).collect(), site)
            }
            other => other,
        }
    }

    /// `expr` if it is a place, or else a temporary that holds it.
    pub fn place(&mut self, expr: Expr) -> Expr {
        if expr.is_place() { expr } else { self.declare(None, expr, false) }
    }

    /// As [`Self::place`], with indices that do not change.
    pub fn pin(&mut self, expr: Expr) -> Expr {
        let kind = match expr.kind {
            ExprKind::Field(base, position) => ExprKind::Field(self.pin(*base).into(), position),
            ExprKind::Inside(base) => ExprKind::Inside(self.pin(*base).into()),
            ExprKind::Index(base, at) => {
                ExprKind::Index(self.pin(*base).into(), self.keep(*at).into())
            }
            ExprKind::Slice(parts) => {
                let [base, start, end] = *parts;
                ExprKind::Slice([self.pin(base), self.keep(start), self.keep(end)].into())
            }
            _ => return self.place(expr),
        };
        Expr { kind, ..expr }
    }

    /// `&value` or `&mut value`.
    pub fn borrow(&mut self, value: Value<'a>, mutable: bool) -> Result<Value<'a>> {
        let expr = match value {
            Value::Ref(place, was_mutable) => return Ok(Value::Ref(place, mutable && was_mutable)),
            Value::Iter(..) | Value::Range(_) if mutable => return self.lent(value),
            Value::Tuple(..) if mutable => self.read(value)?,
            Value::Expr(expr) => expr,
            other => return Ok(other),
        };
        // A variable that a branch or a method fills may hold a reference without showing it.
        let is_small = !self.types.mentions(&expr.ty, &mut |part| {
            part.element().is_some() || matches!(part, Type::Record(_))
        });
        let is_repointable = |root: LocalId| {
            self.frame.repointable.contains(&root) || is_small && self.frame.locals[root.0].mutable
        };
        let place = match expr.root() {
            // What it points to outlives the variable's next assignment.
            Some(root) if !mutable && is_repointable(root) => self.declare(None, expr, false),
            Some(_) => self.pin(expr),
            None => self.declare(None, expr, mutable),
        };
        Ok(Value::Ref(place, mutable))
    }

    /// Lowers `count` operands from left to right. One that a later one may change is evaluated first.
    pub fn in_order(
        &mut self,
        count: usize,
        mut operand: impl FnMut(&mut Self, usize) -> Result<Value<'a>>,
    ) -> Result<Vec<Value<'a>>> {
        let mut lowered = Vec::with_capacity(count);
        for at in 0..count {
            let value = operand(self, at)?;
            lowered.push((value, self.frame.statements.len(), self.frame.writes.len()));
        }
        let mut values = Vec::with_capacity(count);
        while let Some((value, mark, writes)) = lowered.pop() {
            let is_safe = writes == self.frame.writes.len()
                || matches!(&value, Value::Expr(expr) if self.is_constant_in_time(expr));
            values.push(if is_safe {
                value
            } else {
                self.before(mark, |this| this.keep_value(value))
            });
        }
        values.reverse();
        Ok(values)
    }

    /// Lowers `first`, which is already a value, and then `rest`.
    pub fn values(
        &mut self,
        mut first: Option<Value<'a>>,
        rest: impl IntoIterator<Item = &'a syn::Expr>,
    ) -> Result<Vec<Value<'a>>> {
        let rest: Vec<_> = rest.into_iter().collect();
        let offset = usize::from(first.is_some());
        self.in_order(offset + rest.len(), |this, at| match first.take() {
            Some(first) => Ok(first),
            None => this.value(rest[at - offset]),
        })
    }
}
