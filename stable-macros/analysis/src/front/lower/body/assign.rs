//! Assignment.

use super::operator::Arithmetic;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::{Kind, Lowerer, NodeKey, Result, Value, build};
use crate::ir::program::{Expr, ExprKind, Stmt, Type};
use crate::ir::site::Site;

impl<'a> Lowerer<'a> {
    pub fn assignment(&mut self, it: &'a syn::ExprAssign, site: &Site) -> Result<Expr> {
        let value = self.value(&it.right)?;
        let (value, target) = self.value_then_target(value, &it.left)?;
        self.assign(target, value)?;
        Ok(build::unit(site))
    }

    /// `place += value` and the like.
    pub fn compound_assignment(
        &mut self,
        op: Arithmetic,
        it: &'a syn::ExprBinary,
        site: &Site,
    ) -> Result<Value<'a>> {
        let value = self.value(&it.right)?;
        let (value, target) = self.value_then_target(value, &it.left)?;
        self.update(op, target, value, site)
    }

    pub fn update(
        &mut self,
        op: Arithmetic,
        target: Value<'a>,
        value: Value<'a>,
        site: &Site,
    ) -> Result<Value<'a>> {
        if self.is_record(&target) && !self.is_modelled(&target) {
            return self
                .overloaded(&format!("{}_assign", op.method), vec![target, value], site)
                .map(Value::from);
        }
        let result = self.arithmetic(op, target.clone(), value, site)?;
        self.assign(target.dereferenced(), result.into())?;
        Ok(build::unit(site).into())
    }

    /// Lowers the left side of an assignment, whose right side is `value`.
    fn value_then_target(
        &mut self,
        value: Value<'a>,
        target: &'a syn::Expr,
    ) -> Result<(Value<'a>, Value<'a>)> {
        let (mark, writes) = (self.frame.statements.len(), self.frame.writes.len());
        let target = self.target(target)?;
        let is_safe = writes == self.frame.writes.len();
        Ok((if is_safe { value } else { self.before(mark, |this| this.keep_value(value)) }, target))
    }

    /// A place, a tuple of targets, or for `_` something that never finishes.
    fn target(&mut self, target: &'a syn::Expr) -> Result<Value<'a>> {
        let site = self.site(target);
        match peeled(target) {
            syn::Expr::Infer(_) => Ok(build::unreachable(&site).into()),
            syn::Expr::Array(_) => refuse!(
                site.span,
                "the analysis assigns several values at once only as a tuple; write `(a, b) = ..`"
            ),
            syn::Expr::Tuple(it) => {
                let parts =
                    it.elems.iter().map(|part| self.descend(site.span, |this| this.target(part)));
                Ok(Value::Tuple(parts.collect::<Result<_>>()?, site))
            }
            _ => {
                self.note_written(target);
                self.value(target)
            }
        }
    }

    /// Notes that each index on the way to `place` is one of `IndexMut`.
    pub fn note_written(&mut self, mut place: &'a syn::Expr) {
        loop {
            place = match peeled(place) {
                syn::Expr::Field(it) => &it.base,
                syn::Expr::Index(it) => {
                    self.frame.written_indices.insert(NodeKey::of(it));
                    &it.expr
                }
                _ => return,
            }
        }
    }

    /// Reads all the parts of `value`, then assigns those of `target` from left to right.
    pub fn assign(&mut self, target: Value<'a>, value: Value<'a>) -> Result<()> {
        let mut pairs = Vec::new();
        self.pair_up(target, value, &mut pairs)?;
        let mut ready: Vec<(Expr, Expr)> = Vec::new();
        for (place, value) in pairs {
            let is_overwritten = |part: &Expr| matches!(part.kind, ExprKind::Local(id) if ready.iter().any(|it| it.0.root() == Some(id)));
            let is_late = !ready.is_empty() && value.any(&mut |part| is_overwritten(part));
            ready.push((place, if is_late { self.declare(None, value, false) } else { value }));
        }
        for (place, value) in ready {
            // An index sees the writes before its own, and must not borrow what is written.
            let (root, mut reads) = (place.root(), 0);
            place.any(&mut |part| {
                reads += usize::from(matches!(part.kind, ExprKind::Local(id) if root == Some(id)));
                false
            });
            let place = if reads > 1 { self.pin(place) } else { place };
            self.write(&place)?;
            self.note_size(&place, &value);
            self.emit(Stmt::Assign(place, value));
        }
        Ok(())
    }

    fn pair_up(
        &mut self,
        target: Value<'a>,
        value: Value<'a>,
        pairs: &mut Vec<(Expr, Expr)>,
    ) -> Result<()> {
        match target {
            _ if target.is_never() || value.is_never() => {}
            Value::Tuple(targets, site) => {
                let values = self.tuple_parts(value, targets.len(), &site)?;
                for (target, value) in targets.into_iter().zip(values) {
                    self.pair_up(target, value, pairs)?;
                }
            }
            Value::Expr(place) => {
                if !value.is_plain() {
                    self.frame.repointable.extend(place.root());
                }
                let value = self.store_as(value, &place.ty)?;
                pairs.push((place, value));
            }
            other => refuse!(
                other.site().span,
                "the analysis cannot point this variable at something else; declare a new one with `let`"
            ),
        }
        Ok(())
    }

    /// The parts of a tuple of `count`.
    pub fn tuple_parts(
        &mut self,
        value: Value<'a>,
        count: usize,
        site: &Site,
    ) -> Result<Vec<Value<'a>>> {
        match value {
            Value::Tuple(parts, _) if parts.len() == count => return Ok(parts),
            _ if value.is_never() => return Ok(vec![value; count]),
            _ => {}
        }
        let open = (0..count).map(|_| self.types.local(Kind::Any));
        let (open, whole) = (Type::Tuple(open.collect()), self.subject(value));
        self.read_as(whole.clone(), &open)?;
        (0..count)
            .map(|at| self.part(&whole, |this, whole| this.field(whole, &at.to_string(), site)))
            .collect()
    }
}
