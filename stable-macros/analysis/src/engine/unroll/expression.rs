//! Evaluates expressions.

use super::machine::{Flow, Machine};
use super::nodes::{FALSE, TRUE};
use super::value::{Int, List, Value};
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::{Expr, ExprKind, FloatTest, Type, Variant};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::{Binary, Comparison, Unary};
use std::rc::Rc;

/// Which payload of a [`Value::Either`] a variant has.
fn position(variant: Variant) -> usize {
    usize::from(matches!(variant, Variant::None | Variant::Err))
}

impl<'a> Machine<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Flow<Value> {
        let site = &expr.site;
        self.spend(1, site)?;
        match &expr.kind {
            ExprKind::Local(local) => Ok(self.frame.locals[local.0].clone()),
            ExprKind::Int(value) => Ok(Value::Int(Int::known(*value))),
            ExprKind::Bool(value) => Ok(Value::Bool(NodeId::from(*value))),
            ExprKind::Symbol(symbol) => Ok(self.symbols[symbol.0].clone()),
            ExprKind::Float(_)
            | ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::MulAdd(_)
            | ExprKind::Clamp(_) => self.arithmetic(expr).map(Value::Float),
            ExprKind::Call(function, arguments) => self.call(*function, arguments, site),
            ExprKind::If(parts) => {
                let condition = self.truth(&parts[0])?;
                self.branch(condition, site, &mut |this, taken| {
                    this.evaluate(&parts[if taken { 1 } else { 2 }])
                })
            }
            ExprKind::Block(label, statements, value) => {
                let body = |this: &mut Self| {
                    this.statements(statements, site)?;
                    this.evaluate(value)
                };
                if label.is_some() { self.target(*label, body) } else { body(self) }
            }
            _ => self.other(expr),
        }
    }

    /// The rarer forms, apart so that deep recursion uses small frames.
    fn other(&mut self, expr: &'a Expr) -> Flow<Value> {
        let site = &expr.site;
        Ok(match &expr.kind {
            ExprKind::Test(test, a) => {
                let a = self.float(a)?;
                Value::Bool(self.test(*test, a, site))
            }
            ExprKind::Integer(op, a, b) => {
                let (a, b) = (self.int(a)?, self.int(b)?);
                if self.is_unseen(a) || self.is_unseen(b) {
                    return self.unseen(&expr.ty, site);
                }
                self.audit_operation(*op, a, b, expr);
                Value::Int(self.integer(*op, a, b, expr)?)
            }
            ExprKind::Cast(a) => {
                let value = self.evaluate(a)?;
                if matches!((&value, &expr.ty), (Value::Int(int), Type::Int(_)) if self.is_unseen(*int))
                {
                    return self.unseen(&expr.ty, site);
                }
                self.audited_cast(&value, expr)?
            }
            ExprKind::Compare(op, a, b) => {
                let (a, b) = (self.evaluate(a)?, self.evaluate(b)?);
                let holds = self.compare(*op, &a, &b, site)?;
                if let (Value::Int(a), Value::Int(b)) = (a, b)
                    && a.node.or(b.node).is_none()
                    && !self.nodes.in_condition
                {
                    self.decisions.push((site.span, holds == TRUE, a.lo.saturating_sub(b.lo)));
                }
                Value::Bool(holds)
            }
            ExprKind::Not(a) => {
                let a = self.truth(a)?;
                Value::Bool(self.nodes.not(a, site))
            }
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                let (first, goes_on) = (self.truth(a)?, matches!(expr.kind, ExprKind::And(..)));
                self.progress += usize::from(goes_on && first == TRUE);
                self.branch(first, site, &mut |this, taken| match taken == goes_on {
                    true => this.evaluate(b),
                    false => Ok(Value::Bool(NodeId::from(taken))),
                })?
            }
            ExprKind::Index(base, _) | ExprKind::Len(base) if self.nodes.is_general() => {
                self.general_access(base, expr)?
            }
            ExprKind::Slice(parts) if self.nodes.is_general() => {
                self.general_access(&parts[0], expr)?
            }
            ExprKind::Aggregate(parts) => Value::list(self.all(parts)?),
            ExprKind::Build { index, len, element } => self.build(*index, len, element)?,
            ExprKind::Field(base, at) => {
                self.list(base)?.items.get(*at).cloned().unwrap_or(Value::Nothing)
            }
            ExprKind::Index(base, at) => {
                let (list, at) = (self.list(base)?, self.int(at)?);
                self.element(&list, at, site)?
            }
            ExprKind::Slice(parts) => {
                let list = self.list(&parts[0])?;
                let range = self.range(&list, &parts[1], &parts[2], site)?;
                match self.is_compact(&list) && !range.is_empty() {
                    true => Value::List(List { len: Int::known(range.len() as i128), ..list }),
                    false => Value::list(list.items.get(range).unwrap_or_default().to_vec()),
                }
            }
            ExprKind::Len(base) => Value::Int(self.list(base)?.len),
            ExprKind::Wrap(variant, payload) => {
                let mut payloads = [Value::Nothing, Value::Nothing];
                if let Some(payload) = payload {
                    payloads[position(*variant)] = self.evaluate(payload)?;
                }
                Value::Either(NodeId::from(position(*variant) == 0), Rc::new(payloads))
            }
            ExprKind::Is(variant, base) => Value::Bool(self.variant(*variant, base)?.0),
            ExprKind::Payload(variant, base) => {
                let (is_variant, payload) = self.variant(*variant, base)?;
                self.require(is_variant, site)?;
                payload
            }
            ExprKind::Inside(base) => self.variant(Variant::Some, base)?.1,
            ExprKind::Sorted { sequence, pair, order } => self.sorted(sequence, *pair, order)?,
            ExprKind::Unseen(_, operands) => {
                self.all(operands)?;
                self.unseen(&expr.ty, site)?
            }
            ExprKind::Catalogue(kernel, arguments) => {
                self.refuse_if_repeated(site)?;
                let arguments = self.all(arguments)?;
                self.kernel(*kernel, &arguments, expr)?
            }
            ExprKind::Break(label, value) => {
                let value = self.evaluate(value)?;
                self.jump(Some(*label), value, site)?
            }
            ExprKind::Return(value) => {
                let value = self.evaluate(value)?;
                self.jump(None, value, site)?
            }
            ExprKind::Panic => self.require(FALSE, site).map(|()| Value::Nothing)?,
            _ => Value::Nothing,
        })
    }

    fn arithmetic(&mut self, expr: &'a Expr) -> Flow<NodeId> {
        let (site, format) = (&expr.site, self.format(&expr.ty));
        Ok(match &expr.kind {
            ExprKind::Float(literal) => self.nodes.constant(literal.constant(format), format, site),
            ExprKind::Unary(op, a) => {
                let a = self.float(a)?;
                self.nodes.unary(*op, a, format, site)
            }
            ExprKind::Binary(op, a, b) => {
                let (a, b) = (self.float(a)?, self.float(b)?);
                self.nodes.binary(*op, a, b, site)
            }
            ExprKind::MulAdd(parts) => {
                let [a, b, c] = self.three(parts)?;
                self.nodes.push(Op::MulAdd(a, b, c), format, site)
            }
            ExprKind::Clamp(parts) => {
                let [x, low, high] = self.three(parts)?;
                let ordered = self.nodes.compare(Comparison::Le, low, high, site);
                self.require(ordered, site)?;
                let raised = self.nodes.binary(Binary::Max, x, low, site);
                self.nodes.binary(Binary::Min, raised, high, site)
            }
            _ => return self.ill_typed(site),
        })
    }

    fn test(&mut self, test: FloatTest, a: NodeId, site: &Site) -> NodeId {
        let (format, nodes) = (self.nodes.format(a), &mut self.nodes);
        match test {
            FloatTest::Nan => nodes.compare(Comparison::Ne, a, a, site),
            FloatTest::Finite => {
                let size = nodes.unary(Unary::Abs, a, format, site);
                let largest = nodes.exact(format.largest(), format, site);
                nodes.compare(Comparison::Le, size, largest, site)
            }
            // The comparisons with zero let ranges be narrowed; the sign only tells the zeros apart.
            FloatTest::SignNegative => {
                let zero = nodes.exact(0.0, format, site);
                let sign = nodes.unary(Unary::Signum, a, format, site);
                let negative = nodes.compare(Comparison::Lt, sign, zero, site);
                let is_zero = nodes.compare(Comparison::Eq, a, zero, site);
                let negative_zero = nodes.and(is_zero, negative, site);
                let below = nodes.compare(Comparison::Lt, a, zero, site);
                nodes.or(below, negative_zero, site)
            }
        }
    }

    pub(super) fn compare(
        &mut self,
        op: Comparison,
        a: &Value,
        b: &Value,
        site: &Site,
    ) -> Flow<NodeId> {
        match (a, b) {
            (Value::Float(a), Value::Float(b)) => Ok(self.nodes.compare(op, *a, *b, site)),
            (Value::Int(a), Value::Int(b)) => Ok(self.compare_ints(op, *a, *b, site)),
            _ => self.ill_typed(site),
        }
    }

    /// When `base` is this variant, and its payload.
    fn variant(&mut self, variant: Variant, base: &'a Expr) -> Flow<(NodeId, Value)> {
        let Value::Either(is_first, payloads) = self.evaluate(base)? else {
            return self.ill_typed(&base.site);
        };
        let at = position(variant);
        let is_variant = if at == 0 { is_first } else { self.nodes.not(is_first, &base.site) };
        Ok((is_variant, payloads[at].clone()))
    }

    /// The format of a float type, or of the floats in a sequence.
    pub(super) fn format(&self, ty: &Type) -> Format {
        match ty {
            Type::Float(float) => float.format(self.generic),
            _ => ty.element().map_or(self.generic, |element| self.format(element)),
        }
    }

    fn all(&mut self, exprs: &'a [Expr]) -> Flow<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn three(&mut self, [a, b, c]: &'a [Expr; 3]) -> Flow<[NodeId; 3]> {
        Ok([self.float(a)?, self.float(b)?, self.float(c)?])
    }

    /// The node of a float, or of the exponent of a `powi`.
    fn float(&mut self, expr: &'a Expr) -> Flow<NodeId> {
        match self.evaluate(expr)? {
            Value::Float(node) => Ok(node),
            Value::Int(exponent) => Ok(self.int_node(exponent, &expr.site)),
            _ => self.ill_typed(&expr.site),
        }
    }

    pub(super) fn int(&mut self, expr: &'a Expr) -> Flow<Int> {
        let Value::Int(int) = self.evaluate(expr)? else { return self.ill_typed(&expr.site) };
        Ok(int)
    }

    pub(super) fn truth(&mut self, expr: &'a Expr) -> Flow<NodeId> {
        let Value::Bool(node) = self.evaluate(expr)? else { return self.ill_typed(&expr.site) };
        Ok(node)
    }

    pub(super) fn list(&mut self, expr: &'a Expr) -> Flow<List> {
        let Value::List(list) = self.evaluate(expr)? else { return self.ill_typed(&expr.site) };
        Ok(list)
    }
}
