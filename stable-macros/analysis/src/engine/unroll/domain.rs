//! The conditions of domains.

use super::ErrorKind;
use super::machine::{Flow, Machine, Stop};
use super::nodes::{FALSE, TRUE};
use super::value::{Int, Value};
use crate::ir::graph::{NodeId, Requirement};
use crate::ir::program::{Condition, ConditionKind, Expr};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use std::mem::replace;
use std::ops::Bound;
use std::sync::Arc;

/// The ends of a range, each with the comparison that a member passes.
type Ends = Vec<(Comparison, Value)>;

impl<'a> Machine<'a> {
    /// Restricts the graph's domain to `condition`.
    pub(super) fn assume(&mut self, condition: &'a Condition) -> Flow<()> {
        let holds = self.condition(condition)?;
        self.require(holds, &condition.site)
    }

    /// Records the stated conditions of the function that has just been entered.
    pub(super) fn record_requirements(&mut self, call: usize) -> Flow<()> {
        if self.nodes.is_general() {
            return Ok(());
        }
        for condition in self.frame.function.domain.iter().filter(|condition| !condition.asserted) {
            let site = &condition.site;
            // A stated condition is never run, so it cannot panic.
            let restrictions = self.nodes.builder.graph.domain.len();
            let holds = self.condition(condition);
            self.forget_conditions(restrictions);
            let fails = match holds {
                Ok(holds) => self.nodes.not(self.decided(holds), site),
                Err(Stop::Diverged) => TRUE,
                Err(stop) => return Err(stop),
            };
            if fails != FALSE {
                let reached = self.reached(site);
                let violated = self.nodes.and(reached, fails, site);
                let requirement = Requirement { call, violated, text: Arc::clone(&site.text) };
                self.nodes.builder.graph.requirements.push(requirement);
            }
        }
        Ok(())
    }

    fn condition(&mut self, condition: &'a Condition) -> Flow<NodeId> {
        let outer = replace(&mut self.nodes.in_condition, true);
        let holds = match &condition.kind {
            ConditionKind::Holds(expr) => self.truth(expr),
            ConditionKind::Within { value, low, high } => {
                self.range_condition(value, [low, high], &condition.site)
            }
        };
        self.nodes.in_condition = outer;
        holds
    }

    fn range_condition(
        &mut self,
        value: &'a Expr,
        [low, high]: [&'a Bound<Expr>; 2],
        site: &Site,
    ) -> Flow<NodeId> {
        let value = self.evaluate(value)?;
        let mut ends = Ends::new();
        for (bound, closed, open) in
            [(low, Comparison::Ge, Comparison::Gt), (high, Comparison::Le, Comparison::Lt)]
        {
            match bound {
                Bound::Included(end) => ends.push((closed, self.evaluate(end)?)),
                Bound::Excluded(end) => ends.push((open, self.evaluate(end)?)),
                Bound::Unbounded => {}
            }
        }
        // An empty slice lies in an empty range, but nobody means that.
        if let [(_, Value::Float(low)), (op, Value::Float(high))] = ends[..]
            && self.nodes.compare(op, low, high, site) == FALSE
        {
            return self.fail(ErrorKind::EmptyDomain, site);
        }
        self.within(&value, &ends, site)
    }

    /// Whether each number in `value` that has the type of the ends lies between them.
    fn within(&mut self, value: &Value, ends: &Ends, site: &Site) -> Flow<NodeId> {
        self.spend(1, site)?;
        if let Value::Family(family) = value {
            return self.every(family, |this, element| this.within(element, ends, site), site);
        }
        let mut all = TRUE;
        let mut parts = self.parts(value, site);
        parts.dedup_by(|a, b| a.0 == b.0 && a.1.is_same(&b.1));
        for (present, part) in parts {
            let (absent, inside) = (self.nodes.not(present, site), self.within(&part, ends, site)?);
            let holds = self.nodes.or(absent, inside, site);
            all = self.nodes.and(all, holds, site);
        }
        for (op, end) in ends {
            let holds = match (value, end) {
                (Value::Float(a), Value::Float(b))
                    if self.nodes.format(*a) == self.nodes.format(*b) =>
                {
                    self.nodes.compare(*op, *a, *b, site)
                }
                (Value::Int(a), Value::Int(b)) => self.compare_ints(*op, *a, *b, site),
                _ => TRUE,
            };
            all = self.nodes.and(all, holds, site);
        }
        Ok(all)
    }

    /// The values directly inside `value`, each with when it is there.
    pub(super) fn parts(&mut self, value: &Value, site: &Site) -> Vec<(NodeId, Value)> {
        match value {
            Value::List(list) => (0..)
                .zip(list.items.iter())
                .map(|(at, item)| {
                    (
                        self.compare_ints(Comparison::Gt, list.len, Int::known(at), site),
                        item.clone(),
                    )
                })
                .collect(),
            Value::Either(is_first, payloads) => {
                let is_second = self.nodes.not(*is_first, site);
                vec![(*is_first, payloads[0].clone()), (is_second, payloads[1].clone())]
            }
            _ => Vec::new(),
        }
    }
}
