//! Integers: computed when known, and otherwise held exactly in `f64` nodes. Overflow panics.

use super::ErrorKind;
use super::machine::{Flow, Machine};
use super::nodes::{FALSE, TRUE};
use super::value::{Int, Value};
use crate::ir::graph::{NodeId, Op, TrapKind};
use crate::ir::program::{Expr, IntOp, IntType, Type, wrapped};
use crate::ir::site::Site;
use crate::math::constant::{Constant, Real};
use crate::math::format::Format;
use crate::math::op::{Binary, Comparison, Unary};

/// Every integer up to this is an `f64`.
const EXACT: i128 = 1 << 53;

fn limits(ty: &Type) -> (i128, i128) {
    if let Type::Int(int) = ty { int.range() } else { (i128::MIN, i128::MAX) }
}

/// The range of `a op b`, if the graph has that operation.
pub(super) fn range(op: IntOp, a: Int, b: Int) -> Option<(i128, i128)> {
    let size = a.hi.max(a.lo.saturating_neg());
    Some(match op {
        IntOp::Add => (a.lo.saturating_add(b.lo), a.hi.saturating_add(b.hi)),
        IntOp::Sub | IntOp::SaturatingSub => (a.lo.saturating_sub(b.hi), a.hi.saturating_sub(b.lo)),
        IntOp::Mul => {
            let corners = [(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)];
            let products = corners.map(|(a, b)| a.saturating_mul(b));
            (products.into_iter().min()?, products.into_iter().max()?)
        }
        IntOp::Div if b.lo > 0 => (a.lo.min(0) / b.lo, a.hi.max(0) / b.lo),
        IntOp::Div => (-size, size),
        IntOp::Rem => {
            let below = b.hi.max(b.lo.saturating_neg()).max(1) - 1;
            (a.lo.clamp(-below, 0), a.hi.clamp(0, below))
        }
        IntOp::Min => (a.lo.min(b.lo), a.hi.min(b.hi)),
        IntOp::Max => (a.lo.max(b.lo), a.hi.max(b.hi)),
        _ => return None,
    })
}

/// What it means if `op` leaves the type `ty`, unless that is taken for a condition on the caller:
/// a division by zero, or an unsigned subtraction below zero.
fn overflow(op: IntOp, ty: &Type, node: Option<NodeId>) -> Option<TrapKind> {
    match (op, ty) {
        // Only 127 of its bits are followed.
        (IntOp::Div | IntOp::Rem, _) | (_, Type::Int(IntType::U128)) => None,
        (_, Type::Int(int)) if op != IntOp::Sub || int.range().0 < 0 => {
            Some(TrapKind::Overflow(*int, node))
        }
        _ => None,
    }
}

impl Machine<'_> {
    /// `value as` a float.
    fn int_constant(&mut self, value: i128, format: Format, site: &Site) -> NodeId {
        let rounded = format.pick(f64::from(value as f32), value as f64);
        if rounded as i128 == value && value != i128::MAX {
            return self.nodes.exact(rounded, format, site);
        }
        let digits = Real::Decimal(value.unsigned_abs().to_string().into());
        let size = self.nodes.constant(Constant::holding(digits, rounded.abs()), format, site);
        if value < 0 { self.nodes.unary(Unary::Neg, size, format, site) } else { size }
    }

    pub(super) fn int_node(&mut self, int: Int, site: &Site) -> NodeId {
        int.node.unwrap_or_else(|| match self.nodes.is_general() {
            true => self.nodes.whole(int.lo, site),
            false => self.int_constant(int.lo, Format::F64, site),
        })
    }

    /// The node of an operand. Past 2^53 a node holds a result only as a cast to `f64` would, so
    /// the graph says nothing of further integer arithmetic there.
    fn operand(&mut self, int: Int, site: &Site) -> NodeId {
        let node = self.int_node(int, site);
        let graph = &self.nodes.builder.graph;
        let is_exact =
            matches!(graph.nodes[node].op, Op::Input(_)) || graph.exact_constant(node).is_some();
        if !is_exact && (int.lo < -EXACT || int.hi > EXACT) {
            let size = self.nodes.unary(Unary::Abs, node, Format::F64, site);
            let limit = self.int_constant(EXACT, Format::F64, site);
            let is_wide = self.nodes.compare(Comparison::Ge, size, limit, site);
            self.truncate(is_wide, site);
        }
        node
    }

    pub(super) fn compare_ints(&mut self, op: Comparison, a: Int, b: Int, site: &Site) -> NodeId {
        self.compared = [a.lo, b.lo];
        let possible = |op| match op {
            Comparison::Lt => a.lo < b.hi,
            Comparison::Le => a.lo <= b.hi,
            Comparison::Gt => a.hi > b.lo,
            Comparison::Ge => a.hi >= b.lo,
            Comparison::Eq => a.lo <= b.hi && b.lo <= a.hi,
            Comparison::Ne => a.lo != b.hi || a.hi != b.lo,
        };
        if !possible(op) || !possible(op.negated()) {
            return if possible(op) { TRUE } else { FALSE };
        }
        if self.nodes.is_general() {
            let (a, b) = (self.int_node(a, site), self.int_node(b, site));
            return self.nodes.order(op, a, b, site);
        }
        // Rounding is monotone, so it cannot change how a number compares with a small one.
        let is_small = |int: Int| -EXACT < int.lo && int.hi < EXACT;
        let [x, y] = [a, b].map(|int| match is_small(a) || is_small(b) {
            true => self.int_node(int, site),
            false => self.operand(int, site),
        });
        self.nodes.compare(op, x, y, site)
    }

    /// `start + count`, which is known not to overflow.
    pub(super) fn offset(&mut self, start: Int, count: i128, site: &Site) -> Int {
        let (lo, hi) = (start.lo.saturating_add(count), start.hi.saturating_add(count));
        if start.node.is_none() || count == 0 {
            return Int { lo, hi, ..start };
        }
        if let (Some(node), true) = (start.node, self.nodes.is_general()) {
            return Int::varying(self.nodes.shifted(node, count, site), lo, hi);
        }
        let (start, count) = (self.operand(start, site), self.int_node(Int::known(count), site));
        Int::varying(self.nodes.binary(Binary::Add, start, count, site), lo, hi)
    }

    /// The value of `int`, which the graph has no way to leave open.
    pub(super) fn fixed(&mut self, int: Int, site: &Site) -> Flow<i128> {
        let Some(node) = int.node else { return Ok(int.lo) };
        self.fix(node, site)?;
        self.fail(ErrorKind::Unsupported("this integer depends on a float"), site)
    }

    pub(super) fn integer(&mut self, op: IntOp, a: Int, b: Int, expr: &Expr) -> Flow<Int> {
        let (site, (least, greatest)) = (&expr.site, limits(&expr.ty));
        if self.nodes.is_general() && a.node.or(b.node).is_some() {
            return self.general_integer(op, [a, b], (least, greatest), site);
        }
        let Some((lo, hi)) = range(op, a, b).filter(|_| a.node.or(b.node).is_some()) else {
            let (a, b) = (self.fixed(a, site)?, self.fixed(b, site)?);
            let Some(value) = op.evaluate(a, b, (least, greatest)) else {
                self.compared = [a, b];
                let kind = overflow(op, &expr.ty, None);
                self.has_overflowed |= kind.is_some();
                return self.trap(FALSE, kind, site).map(|()| Int::known(0));
            };
            return Ok(Int::known(value));
        };
        if matches!(op, IntOp::Div | IntOp::Rem) {
            let divides = self.compare_ints(Comparison::Ne, b, Int::known(0), site);
            self.require(divides, site)?;
        }
        let (x, y) = (self.operand(a, site), self.operand(b, site));
        let mut node = match op {
            IntOp::Add => self.nodes.binary(Binary::Add, x, y, site),
            IntOp::Mul => self.nodes.binary(Binary::Mul, x, y, site),
            IntOp::Rem => self.nodes.binary(Binary::Rem, x, y, site),
            IntOp::Min => self.nodes.binary(Binary::Min, x, y, site),
            IntOp::Max => self.nodes.binary(Binary::Max, x, y, site),
            IntOp::Div => {
                let remainder = self.nodes.binary(Binary::Rem, x, y, site);
                let multiple = self.nodes.binary(Binary::Sub, x, remainder, site);
                let multiple = self.operand(Int::varying(multiple, a.lo.min(0), a.hi.max(0)), site);
                self.nodes.binary(Binary::Div, multiple, y, site)
            }
            _ => self.nodes.binary(Binary::Sub, x, y, site),
        };
        if matches!(op, IntOp::Mul | IntOp::Div | IntOp::Rem) && a.lo.min(b.lo) < 0 {
            node = self.without_negative_zero(node, site);
        }
        for (passes, end, within, clamp) in [
            (lo < least, least, Comparison::Ge, Binary::Max),
            (hi > greatest, greatest, Comparison::Le, Binary::Min),
        ] {
            if passes {
                let end = self.nodes.exact(end as f64, Format::F64, site);
                if op == IntOp::SaturatingSub {
                    node = self.nodes.binary(clamp, node, end, site);
                } else {
                    let fits = self.nodes.compare(within, node, end, site);
                    self.trap(fits, overflow(op, &expr.ty, Some(node)), site)?;
                }
            }
        }
        Ok(Int::varying(node, lo.clamp(least, greatest), hi.clamp(least, greatest)))
    }

    /// `value as` the type of `expr`.
    pub(super) fn cast(&mut self, value: &Value, expr: &Expr) -> Flow<Value> {
        let (site, (least, greatest)) = (&expr.site, limits(&expr.ty));
        Ok(Value::Int(match (value, &expr.ty) {
            (Value::Int(int), Type::Float(float)) => {
                let format = float.format(self.generic);
                return Ok(Value::Float(match int.node {
                    Some(node) => self.nodes.push(Op::Unary(Unary::Convert, node), format, site),
                    None => self.int_constant(int.lo, format, site),
                }));
            }
            (Value::Int(int), _) if least <= int.lo && int.hi <= greatest => *int,
            (Value::Int(Int { lo, node: None, .. }), _) => {
                Int::known(wrapped(*lo, (least, greatest)))
            }
            (Value::Int(int), _) if self.nodes.is_general() => {
                self.narrow(*int, (least, greatest), site)?
            }
            (Value::Int(int), _) => {
                // The graph says nothing where the cast wraps.
                for (op, end) in [(Comparison::Lt, least), (Comparison::Gt, greatest)] {
                    let wraps = self.compare_ints(op, *int, Int::known(end), site);
                    self.truncate(wraps, site);
                }
                let node = self.int_node(*int, site);
                Int::varying(node, int.lo.clamp(least, greatest), int.hi.clamp(least, greatest))
            }
            (Value::Bool(node), _) if *node <= TRUE => Int::known(*node as i128),
            (Value::Bool(node), _) => self.merge_ints(*node, Int::known(1), Int::known(0), site),
            (Value::Float(node), _) => {
                let int = self.saturate(*node, least, greatest, site);
                if self.nodes.is_general() && int.node.is_some() {
                    return self
                        .fail(ErrorKind::Unsupported("this integer depends on a float"), site);
                }
                int
            }
            _ => return self.ill_typed(site),
        }))
    }

    /// A float cast to an integer: it is truncated and clamped, and NaN gives zero.
    fn saturate(&mut self, float: NodeId, least: i128, greatest: i128, site: &Site) -> Int {
        let cast = |end: f64| (end as i128).clamp(least, greatest);
        let [lo, hi] = self.nodes.span(float).map_or([least, greatest], |span| span.map(cast));
        if lo == hi {
            return Int::known(lo);
        }
        let nodes = &mut self.nodes;
        let whole = nodes.unary(Unary::Trunc, float, nodes.format(float), site);
        let whole = nodes.unary(Unary::Convert, whole, Format::F64, site);
        let [zero, low, high] =
            [0, least, greatest].map(|end| nodes.exact(end as f64, Format::F64, site));
        let raised = nodes.binary(Binary::Max, whole, low, site);
        let mut node = nodes.binary(Binary::Min, raised, high, site);
        if least < 0 {
            let is_nan = nodes.compare(Comparison::Ne, float, float, site);
            node = nodes.select(is_nan, zero, node, site);
        }
        Int::varying(self.without_negative_zero(node, site), lo, hi)
    }

    /// An integer's zero has no sign, and is cast to +0.
    fn without_negative_zero(&mut self, node: NodeId, site: &Site) -> NodeId {
        let zero = self.nodes.exact(0.0, Format::F64, site);
        self.nodes.binary(Binary::Add, node, zero, site)
    }
}
