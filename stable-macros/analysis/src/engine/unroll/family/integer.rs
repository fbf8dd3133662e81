//! Integer arithmetic on lengths and indices. Overflow panics, so it is that of the integers.

use super::{Polynomial, Term};
use crate::engine::unroll::machine::{Flow, Machine};
use crate::engine::unroll::nodes::{FALSE, TRUE};
use crate::engine::unroll::value::Int;
use crate::engine::unroll::{ErrorKind, Nodes};
use crate::ir::graph::NodeId;
use crate::ir::program::IntOp;
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::Comparison;

impl Nodes {
    pub fn integer(&mut self, polynomial: Polynomial, site: &Site) -> NodeId {
        match (polynomial.as_constant(), &polynomial.atoms()[..]) {
            (Some(value), _) if value.unsigned_abs() <= 1 << 53 => {
                self.exact(value as f64, Format::F64, site)
            }
            (_, &[atom]) if polynomial == Polynomial::atom(atom) => atom,
            _ => self.term(Term::Integer(polynomial), Format::F64, site),
        }
    }

    pub fn whole(&mut self, value: i128, site: &Site) -> NodeId {
        self.integer(Polynomial::constant(value), site)
    }

    /// `node + by`.
    pub fn shifted(&mut self, node: NodeId, by: i128, site: &Site) -> NodeId {
        let by = self.whole(by, site);
        self.operation(IntOp::Add, node, by, site)
    }

    /// `a op b`, for any operation but `SaturatingSub` and `Shl`, which depend on the type.
    pub fn operation(&mut self, op: IntOp, a: NodeId, b: NodeId, site: &Site) -> NodeId {
        let (x, y) = (self.polynomial(a), self.polynomial(b));
        let constants = x.as_constant().zip(y.as_constant());
        let polynomial = match op {
            IntOp::Add => x.plus(1, &y),
            IntOp::Sub => x.plus(-1, &y),
            IntOp::Mul => x.times(&y),
            IntOp::Min | IntOp::Max if self.exceeds(b, a, 0) => {
                Some(if op == IntOp::Min { x } else { y })
            }
            IntOp::Min | IntOp::Max if self.exceeds(a, b, 0) => {
                Some(if op == IntOp::Min { y } else { x })
            }
            IntOp::Div if y.as_constant() == Some(1) => Some(x),
            _ => constants
                .and_then(|(x, y)| op.evaluate(x, y, (i128::MIN, i128::MAX)))
                .map(Polynomial::constant),
        };
        match polynomial {
            Some(polynomial) => self.integer(polynomial, site),
            None => self.term(Term::Operation(op, a, b), Format::F64, site),
        }
    }

    /// Compares two integers, which settles it where their order is known.
    pub(in crate::engine::unroll) fn order(
        &mut self,
        op: Comparison,
        a: NodeId,
        b: NodeId,
        site: &Site,
    ) -> NodeId {
        let is_certain = |op| match op {
            Comparison::Lt => self.exceeds(b, a, 1),
            Comparison::Le => self.exceeds(b, a, 0),
            Comparison::Gt => self.exceeds(a, b, 1),
            Comparison::Ge => self.exceeds(a, b, 0),
            Comparison::Eq => self.equals(a, b),
            Comparison::Ne => self.exceeds(a, b, 1) || self.exceeds(b, a, 1),
        };
        match () {
            () if is_certain(op) => TRUE,
            () if is_certain(op.negated()) => FALSE,
            () => self.compare(op, a, b, site),
        }
    }

    /// Whether `at` lies in `0..count`.
    pub(super) fn is_below(&mut self, at: NodeId, count: NodeId, site: &Site) -> NodeId {
        let zero = self.whole(0, site);
        let (low, high) = (
            self.order(Comparison::Ge, at, zero, site),
            self.order(Comparison::Lt, at, count, site),
        );
        self.and(low, high, site)
    }

    /// `if condition { a } else { b }`, with what the two share taken out, so that a count that a
    /// branch adds to stays a sum.
    pub(in crate::engine::unroll) fn choose(
        &mut self,
        condition: NodeId,
        a: NodeId,
        b: NodeId,
        site: &Site,
    ) -> NodeId {
        let gap =
            self.polynomial(a).plus(-1, &self.polynomial(b)).and_then(|gap| gap.as_constant());
        let Some(gap) = gap else { return self.select(condition, a, b, site) };
        let (gap, zero) = (self.whole(gap, site), self.whole(0, site));
        let step = self.select(condition, gap, zero, site);
        self.operation(IntOp::Add, b, step, site)
    }

    /// The integer `node` as a value.
    pub(in crate::engine::unroll) fn int(&self, node: NodeId) -> Int {
        if let Some(value) = self.polynomial(node).as_constant() {
            return Int::known(value);
        }
        let (lo, hi) =
            self.range(node).map_or((i128::MIN, i128::MAX), |r| (r.lo as i128, r.hi as i128));
        Int { lo, hi, node: Some(node) }
    }
}

impl Machine<'_> {
    /// `a op b` in a type with these limits.
    pub(in crate::engine::unroll) fn general_integer(
        &mut self,
        op: IntOp,
        [a, b]: [Int; 2],
        (least, greatest): (i128, i128),
        site: &Site,
    ) -> Flow<Int> {
        let (a, b, zero) =
            (self.int_node(a, site), self.int_node(b, site), self.nodes.whole(0, site));
        let node = match op {
            IntOp::SaturatingSub if least == 0 => {
                let difference = self.nodes.operation(IntOp::Sub, a, b, site);
                self.nodes.operation(IntOp::Max, difference, zero, site)
            }
            IntOp::SaturatingSub | IntOp::Shl => return self.wrapping(site),
            _ => self.nodes.operation(op, a, b, site),
        };
        if least == 0 && op == IntOp::Sub {
            let fits = self.nodes.order(Comparison::Ge, node, zero, site);
            self.require(fits, site)?;
        }
        let int = self.nodes.int(node);
        Ok(Int { lo: int.lo.clamp(least, greatest), hi: int.hi.clamp(least, greatest), ..int })
    }

    /// A cast that keeps its value at all lengths up to some limit, which the proof then states.
    pub(in crate::engine::unroll) fn narrow(
        &mut self,
        int: Int,
        (least, greatest): (i128, i128),
        site: &Site,
    ) -> Flow<Int> {
        let node = self.int_node(int, site);
        let Some(size) = self.nodes.size(node).filter(|_| int.lo >= least) else {
            return self.wrapping(site);
        };
        self.nodes.table.casts.push((size, greatest.min(1 << 53) as f64));
        Ok(Int { hi: int.hi.min(greatest), ..int })
    }

    fn wrapping<T>(&mut self, site: &Site) -> Flow<T> {
        self.fail(ErrorKind::Unsupported("this integer may not fit its type"), site)
    }
}
