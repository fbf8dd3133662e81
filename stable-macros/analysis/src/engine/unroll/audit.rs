//! Finds the inputs that a graph leaves out though a release build runs on: where an integer wraps,
//! or a `debug_assert!` fails.
//!
//! Each is looked at when it is reached, so only the conditions before it can excuse it.

use super::machine::{Flow, Machine};
use super::nodes::{FALSE, TRUE};
use super::value::{Int, Value};
use super::{Growth, Shape, integer};
use crate::eval::ranges::Computed;
use crate::ir::assumed::Assumptions;
use crate::ir::graph::NodeId;
use crate::ir::program::{Expr, ExprKind, IntOp, IntType, Pointers, Program, Stmt, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::Comparison;
use stable_runtime::Assumption;

/// The nodes that are visited to narrow ranges. After that each integer has that of its type.
const BUDGET: usize = 100_000;

/// What only a build with debug assertions is known to exclude.
#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// [`Assumption::IntegersFit`] for a wrap, and [`Assumption::Defined`] for an assertion.
    pub lapses: Assumptions,
    /// The width of `usize` below which an integer may wrap too, if that is more than 16 bits.
    pub pointers: Option<Pointers>,
    steps: usize,
}

/// Audits `program` at each of `shapes`, or with none at every length.
pub fn audit(program: &Program, generic: Format, shapes: Option<&[Shape]>) -> Audit {
    let mut may_lapse = |expr: &Expr| match &expr.kind {
        ExprKind::Block(_, statements, _) => has_debug_assertion(statements),
        kind => {
            matches!((kind, &expr.ty), (ExprKind::Integer(..) | ExprKind::Cast(_), Type::Int(_)))
        }
    };
    let mut found = Audit::default();
    if program.functions.iter().any(|function| function.body.any(&mut may_lapse)) {
        for shape in shapes.unwrap_or(&[Shape::default()]) {
            let mut machine = Machine::new(program, generic, shape);
            machine.audit = Some(found);
            if shapes.is_none() {
                machine.nodes.generalise();
            }
            // A run that stops has been audited up to there.
            drop(machine.execute());
            found = machine.audit.unwrap_or_default();
        }
    }
    found
}

fn has_debug_assertion(statements: &[Stmt]) -> bool {
    statements.iter().any(|statement| match statement {
        Stmt::For { body, .. } | Stmt::Loop(body) => has_debug_assertion(body),
        _ => matches!(statement, Stmt::Assert { debug: true, .. }),
    })
}

/// The range of `a op b` in the integers, or `None` if it may shift by too much.
fn unwrapped(op: IntOp, a: Int, b: Int, bits: u32) -> Option<(i128, i128)> {
    let size = a.hi.max(a.lo.saturating_neg());
    let shifts = 0 <= b.lo && b.hi < bits.min(127).into();
    match op {
        IntOp::Add | IntOp::Sub | IntOp::Mul => integer::range(op, a, b),
        IntOp::Shl if shifts => integer::range(IntOp::Mul, a, Int::known(1 << b.hi)),
        IntOp::Pow => {
            let most = size.max(1).saturating_pow(b.hi.try_into().ok()?);
            Some((if a.lo < 0 { -most } else { 0 }, most))
        }
        IntOp::Shl | IntOp::Shr if !shifts => None,
        // The others stay within the type, or panic in every build.
        _ => Some((0, 0)),
    }
}

impl Machine<'_> {
    /// Audits the condition of a `debug_assert!`.
    pub(super) fn audit_assertion(&mut self, holds: NodeId, site: &Site) {
        if self.is_auditing() && self.is_possible(&[(holds, false)], site) {
            self.lapse(Assumption::Defined, site);
        }
    }

    /// Audits `a op b`, which is `expr`.
    pub(super) fn audit_operation(&mut self, op: IntOp, a: Int, b: Int, expr: &Expr) {
        let (Type::Int(ty), site, true) = (&expr.ty, &expr.site, self.is_auditing()) else {
            return;
        };
        if op == IntOp::Sub && ty.range().0 == 0 {
            let below = self.compare_ints(Comparison::Lt, a, b, site);
            let above = self.compare_ints(Comparison::Gt, b, a, site);
            if self.is_possible(&[(below, true), (above, true)], site) {
                self.lapse(Assumption::IntegersFit, site);
            }
        } else if !(*ty == IntType::Usize && self.is_within_two_lengths(op, [a, b], site)) {
            self.audit_fit([a, b], *ty, site, |[a, b], bits| unwrapped(op, a, b, bits));
        }
    }

    /// `value as` the type of `expr`, audited. A float saturates, but at the target's own limit.
    pub(super) fn audited_cast(&mut self, value: &Value, expr: &Expr) -> Flow<Value> {
        let audit = |this: &mut Self, value: &Value| {
            if let (Value::Int(int), Type::Int(ty), true) = (value, &expr.ty, this.is_auditing()) {
                this.audit_fit([*int; 2], *ty, &expr.site, |[a, _], _| Some((a.lo, a.hi)));
            }
        };
        audit(self, value);
        let result = self.cast(value, expr)?;
        if matches!(value, Value::Float(_)) {
            audit(self, &result);
        }
        Ok(result)
    }

    fn is_auditing(&self) -> bool {
        self.audit.is_some() && self.is_in_body
    }

    /// No sequence is longer than `isize::MAX`, so twice a length fits a `usize` of any width.
    fn is_within_two_lengths(&mut self, op: IntOp, operands: [Int; 2], site: &Site) -> bool {
        if !self.nodes.is_general() {
            return false;
        }
        let operands = operands.map(|int| self.int_node(int, site));
        let size: Growth = match (op, operands.map(|node| self.nodes.size(node))) {
            (IntOp::Add, [Some(a), Some(b)]) => a.plus(&b),
            (IntOp::Mul, [Some(a), Some(b)]) => a.times(&b),
            _ => return false,
        };
        size.coefficients().len() <= 2 && size.at(i16::MAX.into()).hi <= u16::MAX.into()
    }

    /// Finds the narrowest form of `ty` that holds the `range` of an operation at that many bits.
    fn audit_fit(
        &mut self,
        mut operands: [Int; 2],
        ty: IntType,
        site: &Site,
        range: impl Fn([Int; 2], u32) -> Option<(i128, i128)>,
    ) {
        let (least, greatest) = ty.range();
        let full = greatest.count_ones() + u32::from(least < 0);
        let widths = if ty.is_pointer_sized() { &[16, 32, 64][..] } else { &[full] };
        let fits = |operands, bits: u32| {
            // The ends of `i128` stand for everything past them.
            let (least, greatest) = (least.max(i128::MIN + 1), greatest.min(i128::MAX - 1));
            range(operands, bits).is_some_and(|(lo, hi)| {
                least >> (full - bits) <= lo && hi <= greatest >> (full - bits)
            })
        };
        if fits(operands, widths[0]) {
            return;
        }
        match self.ranges_here(&[], site) {
            Some(None) => return,
            Some(Some(computed)) => operands = operands.map(|int| int.narrowed(&computed)),
            None => {}
        }
        match widths.iter().find(|&&bits| fits(operands, bits)) {
            None => self.lapse(Assumption::IntegersFit, site),
            Some(&bits) if bits > widths[0] => {
                let site = self.located(site);
                let pointers = &mut self.audit.get_or_insert_default().pointers;
                if pointers.as_ref().is_none_or(|known| known.bits < bits) {
                    *pointers = Some(Pointers { bits, site });
                }
            }
            Some(_) => {}
        }
    }

    fn is_possible(&mut self, facts: &[(NodeId, bool)], site: &Site) -> bool {
        let is_refuted = |&(fact, holds): &(NodeId, bool)| {
            self.decided(fact) == if holds { FALSE } else { TRUE }
        };
        !facts.iter().any(is_refuted) && !matches!(self.ranges_here(facts, site), Some(None))
    }

    /// The ranges where control gets here and `facts` hold, unless the budget is spent.
    fn ranges_here(&mut self, facts: &[(NodeId, bool)], site: &Site) -> Option<Option<Computed>> {
        let facts = [facts, &[(self.reached(site), true)]].concat();
        let audit = self.audit.as_mut()?;
        audit.steps += self.nodes.count();
        (audit.steps < BUDGET).then(|| Computed::assuming(&self.nodes.builder.graph, &facts))
    }

    fn located(&self, site: &Site) -> Site {
        self.nodes.builder.graph.seen_from_entry(self.nodes.builder.call, site)
    }

    fn lapse(&mut self, assumption: Assumption, site: &Site) {
        let site = self.located(site);
        self.audit.get_or_insert_default().lapses.add(assumption, &site);
    }
}

impl Int {
    /// Its part within the range of its node, whose ends may have been rounded past 2^53.
    fn narrowed(self, computed: &Computed) -> Self {
        let Some(node) = self.node else { return self };
        let range = computed.ranges[node].widened(f64::EPSILON);
        Self {
            lo: self.lo.max(range.lo.ceil() as i128),
            hi: self.hi.min(range.hi.floor() as i128),
            ..self
        }
    }
}
