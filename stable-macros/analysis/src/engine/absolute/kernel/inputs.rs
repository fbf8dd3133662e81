//! The arguments of a traced function, and their ranges. A condition that is not read here is left
//! out, which only adds inputs.

use super::classes::MAX_INPUTS;
use super::table::VACANT;
use super::tape::{Code, Step};
use super::trace::{Flow, Stop, Tracer, Value, list};
use super::{Id, NoBound, wide};
use crate::ir::graph::compute;
use crate::ir::program::{ConditionKind, Expr, ExprKind, LocalId, Size, Type};
use crate::ir::site::Site;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use std::ops::Bound;

/// `left op right`, which the domain demands.
type Fact<'a> = (Comparison, &'a Expr, &'a Expr);

impl<'a> Tracer<'a> {
    /// Gives each parameter its value, with an input on the tape for each float.
    pub(super) fn declare(&mut self) -> Flow<()> {
        let function = self.program.entry();
        let mut facts = Vec::new();
        for condition in &function.domain {
            match &condition.kind {
                ConditionKind::Holds(expr) => conjuncts(expr, &mut facts),
                ConditionKind::Within { value, low, high } => {
                    for (op, end) in [(Comparison::Ge, low), (Comparison::Le, high)] {
                        if let Bound::Included(end) | Bound::Excluded(end) = end {
                            facts.push((op, value, end));
                        }
                    }
                }
            }
        }
        let (mut names, mut arrays) = (Vec::new(), 0);
        for parameter in &function.parameters {
            let local = &function.locals[parameter.local.0];
            let size = facts.iter().find_map(|&fact| self.size(parameter.local, fact));
            let (first, site) = (self.tape.steps.len(), &parameter.site);
            self.locals[parameter.local.0] =
                self.argument(&local.ty, size, 0, &mut arrays, site)?;
            names.push((first..self.tape.steps.len(), local.name.as_ref().unwrap_or(&site.text)));
        }
        let mut ranges = vec![Interval::ALL; self.tape.steps.len()];
        for fact in facts {
            self.narrow(fact, &mut ranges);
        }
        for (steps, name) in names {
            for step in steps {
                let range = ranges[step];
                self.tape.classify_input(step, range, name);
                if !range.is_bounded() {
                    let last = self.tape.leaves.graph.inputs.len() - 1;
                    return Err(Stop::Refused(NoBound::Unbounded(last)));
                } else if range.is_empty() {
                    return Err(Stop::Unread);
                }
            }
        }
        Ok(())
    }

    /// The value or the length that `fact` gives to the parameter `local`.
    fn size(&mut self, local: LocalId, (op, left, right): Fact<'a>) -> Option<i128> {
        let named = if let ExprKind::Len(base) = &left.kind { base } else { left };
        let is_about = matches!(named.kind, ExprKind::Local(own) if own == local);
        (op == Comparison::Eq && is_about).then(|| self.int(right).ok())?
    }

    /// A value of type `ty` inside the array numbered `array`, or inside none for 0.
    fn argument(
        &mut self,
        ty: &'a Type,
        size: Option<i128>,
        array: Id,
        arrays: &mut Id,
        site: &'a Site,
    ) -> Flow<Value> {
        let (parts, array): (Vec<&Type>, _) = match (ty, size) {
            (Type::Float(float), _) if self.tape.steps.len() < MAX_INPUTS => {
                let format = float.format(self.generic);
                return Ok(Value::Float(self.tape.push(
                    Code::Leaf,
                    [VACANT, array, 0],
                    format,
                    site,
                )));
            }
            (Type::Float(_), _) => return Err(Stop::Refused(NoBound::TooLarge)),
            (Type::Int(_), Some(value)) => return Ok(Value::Int(value)),
            (Type::Tuple(parts), _) => (parts.iter().collect(), array),
            (Type::Record(id), _) if self.program.record(*id).is_defined => {
                (self.program.record(*id).fields.iter().map(|field| &field.ty).collect(), array)
            }
            (Type::Array(element, Size::Known(len)), _) => {
                (repeated(element, *len as i128)?, numbered(array, arrays))
            }
            (Type::Slice(element) | Type::Vec(element), Some(len)) => {
                (repeated(element, len)?, numbered(array, arrays))
            }
            _ => return Err(Stop::Unread),
        };
        let parts = parts.into_iter().map(|part| self.argument(part, None, array, arrays, site));
        parts.collect::<Flow<_>>().map(list)
    }

    /// Narrows the `ranges` of the inputs that `fact` compares with a constant.
    fn narrow(&mut self, (op, left, right): Fact<'a>, ranges: &mut [Interval]) -> Option<()> {
        let Ok(Value::Float(end)) = self.evaluate(right) else { return None };
        let (format, end) = (self.tape.steps[wide(end)].format, self.constant(end)?);
        let (value, range) = match (op, &left.kind) {
            (Comparison::Lt | Comparison::Le, ExprKind::Unary(Unary::Abs, inner)) => {
                (&**inner, Interval::symmetric(end))
            }
            (Comparison::Lt | Comparison::Le, _) => (left, Interval::new(f64::NEG_INFINITY, end)),
            (Comparison::Gt | Comparison::Ge, _) => (left, Interval::new(end, f64::INFINITY)),
            (Comparison::Eq, _) => (left, Interval::point(end)),
            (Comparison::Ne, _) => return None,
        };
        self.evaluate(value).ok()?.each_float(&mut |step| {
            if wide(step) < ranges.len() && self.tape.steps[wide(step)].format == format {
                ranges[wide(step)] = ranges[wide(step)].meet(range);
            }
        });
        Some(())
    }

    /// What Rust computes for `step`, if it is finite and made of literals by arithmetic.
    fn constant(&self, step: Id) -> Option<f64> {
        let Step { code, format, operands: [a, b, _], .. } = self.tape.steps[wide(step)];
        let value = match code {
            Code::Leaf if a != VACANT => self.tape.leaves.graph.constant(wide(a))?.rounded,
            Code::Unary(Unary::Neg) => -self.constant(a)?,
            Code::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div) => {
                compute(code.on([0, 1, 0]), format, &[self.constant(a)?, self.constant(b)?])
            }
            _ => return None,
        };
        value.is_finite().then_some(value)
    }
}

/// Adds the comparisons that `expr` demands, each both ways round.
fn conjuncts<'a>(expr: &'a Expr, facts: &mut Vec<Fact<'a>>) {
    use Comparison::{Ge, Gt, Le, Lt};
    match &expr.kind {
        ExprKind::And(a, b) => [a, b].into_iter().for_each(|part| conjuncts(part, facts)),
        ExprKind::Compare(op, left, right) => {
            let mirrored = match op {
                Lt | Le => Ge,
                Gt | Ge => Le,
                same => *same,
            };
            facts.extend([(*op, &**left, &**right), (mirrored, right, left)]);
        }
        _ => {}
    }
}

fn repeated(element: &Type, len: i128) -> Flow<Vec<&Type>> {
    let len = usize::try_from(len).ok().filter(|&len| len <= MAX_INPUTS);
    len.map(|len| vec![element; len]).ok_or(Stop::Refused(NoBound::TooLarge))
}

/// The number of an array inside `outer`: the rows of a matrix are one array.
fn numbered(outer: Id, arrays: &mut Id) -> Id {
    *arrays += Id::from(outer == 0);
    if outer == 0 { *arrays } else { outer }
}
