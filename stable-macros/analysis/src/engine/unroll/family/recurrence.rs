//! Closed forms for the variables of a loop.

use super::substitute::Substitution;
use super::{Fold, Part, Polynomial, Reduction, Role, Summation, Term, Unsolved};
use crate::engine::unroll::Nodes;
use crate::engine::unroll::nodes::{FALSE, TRUE};
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::IntOp;
use crate::math::op::{Binary, Comparison, Unary};

/// The most operations between a variable and its next value.
const MAX_DEPTH: usize = 100;
/// The most by which one arm of a branch is taken to go on from the other.
const ARM_DEPTH: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Float,
    Integer,
    Truth,
}

/// A number that a loop may change, at each position `at` of the sequences that it is in.
pub(super) struct Variable {
    pub name: NodeId,
    pub at: Vec<NodeId>,
    pub kind: Kind,
    /// Its value when a turn starts, before the first turn, and after a turn.
    pub carried: NodeId,
    pub start: NodeId,
    pub next: Option<NodeId>,
}

/// A variable's recurrence over the turns `index`, with no other variable of the loop in it.
#[derive(Clone, Copy)]
struct Recurrence<'v> {
    variable: &'v Variable,
    carried: NodeId,
    start: NodeId,
    next: NodeId,
    index: NodeId,
    /// The indices that a value which is not known may depend on.
    context: &'v [NodeId],
}

/// The operations that lead from a variable to its next value.
#[derive(Default)]
struct Chain {
    reduction: Option<Reduction>,
    parts: Vec<Part>,
    order: Vec<usize>,
}

impl Chain {
    fn then(mut self, reduction: Reduction, parts: Vec<Part>, order: &[usize]) -> Option<Self> {
        self.parts.extend(parts);
        self.order.extend(order);
        (*self.reduction.get_or_insert(reduction) == reduction).then_some(self)
    }
}

impl Nodes {
    /// The variables' values when the turn `index` starts, and when the loop has ended.
    pub(super) fn solve(
        &mut self,
        variables: &mut [Variable],
        index: NodeId,
        loops: &[NodeId],
    ) -> (Substitution, Substitution) {
        let (mut during, mut after) = (Substitution::default(), Substitution::default());
        let sums = self.compensate(variables);
        let mut pending: Vec<_> = variables.iter().collect();
        while !pending.is_empty() {
            let waits = |one: &Variable, other: &Variable| {
                one.name != other.name
                    && one.next.is_some_and(|next| self.mentions(next, other.name))
            };
            let ready =
                pending.iter().position(|one| !pending.iter().any(|other| waits(one, other)));
            let variable = pending.remove(ready.unwrap_or(0));
            let next = variable
                .next
                .filter(|_| ready.is_some())
                .map(|next| self.substitute(next, &during));
            let sum = sums.iter().find(|sum| sum.has(variable));
            for (values, count) in [(&mut during, index), (&mut after, self.count_of(index))] {
                let context = [loops, &variable.at, &[count]].concat();
                let value = next
                    .and_then(|next| self.closed_form(variable, next, [index, count], &context));
                let value = match sum {
                    Some(sum) => {
                        value.and_then(|plain| self.compensated(sum, variable, plain, values))
                    }
                    None => value,
                };
                let value = value.unwrap_or_else(|| self.lost(variable, &context));
                if count == index && sum.is_none() {
                    self.leave_unsolved(variable, value, [loops, &[index]].concat());
                }
                values.variables.push((variable.name, variable.at.clone(), value));
            }
        }
        let mut unsolved = std::mem::take(&mut self.table.unsolved);
        for one in unsolved.values_mut().filter(|one| one.loops.contains(&index)) {
            for node in [&mut one.start, &mut one.current, &mut one.next] {
                *node = self.substitute(*node, &during);
            }
        }
        self.table.unsolved = unsolved;
        (during, after)
    }

    /// Keeps the recurrence of `variable`, if its `current` value is no closed form.
    fn leave_unsolved(&mut self, variable: &Variable, current: NodeId, loops: Vec<NodeId>) {
        if let (Some(&Term::Lost { id, .. }), Some(next)) =
            (self.term_at(current).as_deref(), variable.next)
            && id == variable.name
        {
            self.table
                .unsolved
                .insert(id, Unsolved { start: variable.start, current, next, loops });
        }
    }

    /// The value of `variable` after `count` turns.
    fn closed_form(
        &mut self,
        variable: &Variable,
        next: NodeId,
        [turn, count]: [NodeId; 2],
        context: &[NodeId],
    ) -> Option<NodeId> {
        if next == variable.carried {
            return Some(variable.start);
        }
        let index = self.index(count, &self.site(turn));
        let next = self.replace(next, turn, index);
        self.close(Recurrence {
            variable,
            carried: variable.carried,
            start: variable.start,
            next,
            index,
            context,
        })
    }

    fn lost(&mut self, variable: &Variable, of: &[NodeId]) -> NodeId {
        let site = &self.site(variable.next.unwrap_or(variable.carried));
        if variable.kind == Kind::Float {
            return self.term(
                Term::Lost { id: variable.name, of: of.to_vec() },
                self.format(variable.carried),
                site,
            );
        }
        let (unknown, zero) = (self.unknown(None, of, site), self.whole(0, site));
        if variable.kind == Kind::Integer {
            unknown
        } else {
            self.compare(Comparison::Gt, unknown, zero, site)
        }
    }

    /// Some value of `index`, which may differ wherever one of `of` does.
    pub(super) fn some_turn(&mut self, index: NodeId, of: &[NodeId]) -> NodeId {
        let site = &self.site(index);
        let last = self.shifted(self.count_of(index), -1, site);
        self.unknown(Some(last), of, site)
    }

    fn close(&mut self, r: Recurrence) -> Option<NodeId> {
        if r.next == r.carried {
            return Some(r.start);
        }
        let closed = self.element_by_element(r).or_else(|| self.overwritten(r));
        closed.or_else(|| match r.variable.kind {
            Kind::Float => {
                let chain = self.chain(r.next, r, MAX_DEPTH)?;
                let over_turns =
                    |part: Part| Part { indices: [&[r.index], &part.indices[..]].concat(), ..part };
                let parts = chain.parts.into_iter().map(over_turns).collect();
                let fold = Fold {
                    reduction: chain.reduction?,
                    start: r.start,
                    parts,
                    order: chain.order,
                    summation: Summation::Plain,
                };
                Some(self.fold(fold, self.format(r.next), &self.site(r.next)))
            }
            Kind::Integer => self.counted(r),
            Kind::Truth => None,
        })
    }

    /// A write to one position, `at == ..`, among the branches at the top of `node`.
    fn written(&self, node: NodeId, at: &[NodeId], depth: usize) -> Option<(NodeId, Polynomial)> {
        let Op::Select(condition, a, b) = self.op(node) else { return None };
        if let Op::Compare(Comparison::Eq, x, y) = self.op(condition)
            && self.range(x).and(self.range(y)).is_some()
            && at.iter().any(|&index| self.mentions(x, index))
        {
            return Some((condition, self.polynomial(x).plus(-1, &self.polynomial(y))?));
        }
        [a, b].into_iter().find_map(|arm| self.written(arm, at, depth.checked_sub(1)?))
    }

    /// The value of `index` that makes `gap` zero, if it has the coefficient ±1.
    fn root(&mut self, gap: &Polynomial, index: NodeId) -> Option<NodeId> {
        let (slope, rest) = gap.split(index)?;
        let slope = slope.as_constant().filter(|slope| slope.abs() == 1)?;
        let root = self.integer(Polynomial::default().plus(-slope, &rest)?, &self.site(index));
        (!self.mentions(root, index)).then_some(root)
    }

    /// Each turn writes a position of its own, or every turn writes the same one.
    fn element_by_element(&mut self, r: Recurrence) -> Option<NodeId> {
        let (condition, gap) = self.written(r.next, &r.variable.at, 4)?;
        let site = &self.site(r.next);
        let [hit, miss] = [TRUE, FALSE].map(|truth| self.replace(r.next, condition, truth));
        if !self.mentions(condition, r.index) {
            let (position, root) =
                r.variable.at.iter().find_map(|&at| Some((at, self.root(&gap, at)?)))?;
            let [carried, start, next] =
                [r.carried, r.start, hit].map(|node| self.replace(node, position, root));
            let hit = self.close(Recurrence { carried, start, next, ..r })?;
            let miss = self.close(Recurrence { next: miss, ..r })?;
            return Some(self.select(condition, hit, miss, site));
        }
        let turn = self.root(&gap, r.index).filter(|_| miss == r.carried)?;
        let hit = self.replace(hit, r.index, turn);
        // No earlier turn has written this position.
        let hit = self.replace(hit, r.carried, r.start);
        let is_written = self.is_below(turn, self.count_of(r.index), site);
        (!self.mentions(hit, r.variable.name)).then(|| self.select(is_written, hit, r.start, site))
    }

    /// Whether `node` is either the variable or independent of it, as branches decide.
    fn is_kept_or_new(&self, node: NodeId, r: Recurrence, depth: usize) -> bool {
        match self.op(node) {
            _ if node == r.carried || !self.mentions(node, r.variable.name) => true,
            Op::Select(condition, a, b)
                if depth > 0 && !self.mentions(condition, r.variable.name) =>
            {
                self.is_kept_or_new(a, r, depth - 1) && self.is_kept_or_new(b, r, depth - 1)
            }
            _ => false,
        }
    }

    /// A turn keeps the value or replaces it, so the last one that replaces it decides.
    fn overwritten(&mut self, r: Recurrence) -> Option<NodeId> {
        if !self.is_kept_or_new(r.next, r, 8) {
            return None;
        }
        let (site, count) = (&self.site(r.next), self.count_of(r.index));
        let turn = match self.mentions(r.next, r.variable.name) {
            true => self.some_turn(r.index, r.context),
            false => self.shifted(count, -1, site),
        };
        let value = self.replace(r.next, r.carried, r.start);
        let (value, zero) = (self.replace(value, r.index, turn), self.whole(0, site));
        let runs = self.order(Comparison::Gt, count, zero, site);
        Some(self.select(runs, value, r.start, site))
    }

    /// An integer that each turn adds a bounded amount to.
    fn counted(&mut self, r: Recurrence) -> Option<NodeId> {
        let site = &self.site(r.next);
        let (step, zero) =
            (self.operation(IntOp::Sub, r.next, r.carried, site), self.whole(0, site));
        let turns = self.operation(IntOp::Max, self.count_of(r.index), zero, site);
        let total = if self.mentions(step, r.index) || self.mentions(step, r.variable.name) {
            let range = self.range(step).filter(|range| range.lo >= 0.0 && range.hi < 1e9)?;
            let most = self.whole(range.hi as i128, site);
            let most = self.operation(IntOp::Mul, most, turns, site);
            self.unknown(Some(most), r.context, site)
        } else {
            self.operation(IntOp::Mul, step, turns, site)
        };
        Some(self.operation(IntOp::Add, r.start, total, site))
    }

    /// The operations from the variable to `node`, if it is used once on the way.
    fn chain(&mut self, node: NodeId, r: Recurrence, depth: usize) -> Option<Chain> {
        if node == r.carried {
            return Some(Chain::default());
        }
        self.table.work += 1;
        let (site, format) = (&self.site(node), self.format(node));
        let depth = depth.checked_sub(1).filter(|_| !self.is_exhausted())?;
        let carries = |this: &Self, node| this.mentions(node, r.variable.name);
        let part = |role, node| Part { role, node, indices: Vec::new() };
        let linear = Reduction::Linear;
        let (inner, reduction, parts) = match self.op(node) {
            Op::Unary(Unary::Neg, a) => {
                (a, linear, vec![part(Role::Factor, self.exact(-1.0, format, site))])
            }
            Op::Binary(op, a, b) => {
                let is_first = carries(self, a);
                let (inner, other) = if is_first { (a, b) } else { (b, a) };
                let (reduction, parts) = match op {
                    Binary::Add => (linear, vec![part(Role::Term, other)]),
                    Binary::Sub if is_first => (
                        linear,
                        vec![part(Role::Term, self.unary(Unary::Neg, other, format, site))],
                    ),
                    Binary::Sub => (
                        linear,
                        vec![
                            part(Role::Factor, self.exact(-1.0, format, site)),
                            part(Role::Term, other),
                        ],
                    ),
                    Binary::Mul => (linear, vec![part(Role::Factor, other)]),
                    Binary::Div if is_first => (linear, vec![part(Role::Divisor, other)]),
                    Binary::Max => (Reduction::Max, vec![part(Role::Term, other)]),
                    Binary::Min => (Reduction::Min, vec![part(Role::Term, other)]),
                    Binary::Hypot => (Reduction::Hypot, vec![part(Role::Term, other)]),
                    _ => return None,
                };
                (inner, reduction, parts)
            }
            Op::MulAdd(a, b, c) if carries(self, c) => {
                (c, linear, vec![part(Role::Term, self.term(Term::Product(a, b), format, site))])
            }
            Op::MulAdd(a, b, c) => {
                let (inner, factor) = if carries(self, a) { (a, b) } else { (b, a) };
                (inner, linear, vec![part(Role::Factor, factor), part(Role::Term, c)])
            }
            Op::Select(condition, a, b) if carries(self, condition) => {
                let Op::Compare(op, x, y) = self.op(condition) else { return None };
                let picks_left = ((a, b) == (x, y) || (a, b) == (y, x)).then_some(a == x)?;
                let is_max = match op {
                    Comparison::Gt | Comparison::Ge => picks_left,
                    Comparison::Lt | Comparison::Le => !picks_left,
                    Comparison::Eq | Comparison::Ne => return None,
                };
                let (inner, other) = if carries(self, a) { (a, b) } else { (b, a) };
                (
                    inner,
                    if is_max { Reduction::Max } else { Reduction::Min },
                    vec![part(Role::Term, other)],
                )
            }
            Op::Select(condition, a, b) => {
                // Where one arm goes on from the other, the steps that they share count once.
                let shared = a.min(b);
                let after = Recurrence { carried: shared, ..r };
                let goes_on = carries(self, shared)
                    && self.chain(a.max(b), after, depth.min(ARM_DEPTH)).is_some();
                let (mut both, r) = if goes_on {
                    (self.chain(shared, r, depth)?, after)
                } else {
                    (Chain::default(), r)
                };
                for (arm, when) in [(a, condition), (b, self.not(condition, site))] {
                    let chain = self.chain(arm, r, depth)?;
                    let Some(reduction) = chain.reduction else { continue };
                    let parts: Vec<_> = chain
                        .parts
                        .into_iter()
                        .map(|part| self.only(when, part, reduction))
                        .collect();
                    both = both.then(reduction, parts, &chain.order)?;
                }
                return Some(both);
            }
            _ => {
                let Term::Fold(fold @ Fold { summation: Summation::Plain, .. }) =
                    &*self.term_at(node)?
                else {
                    return None;
                };
                let parts =
                    fold.parts.iter().map(|part| self.reopen(part, &Substitution::default()));
                (fold.start, fold.reduction, parts.collect())
            }
        };
        let is_apart =
            |part: &Part| part.indices.iter().chain([&part.node]).all(|&node| !carries(self, node));
        if !parts.iter().all(is_apart) {
            return None;
        }
        let order = match self.term_at(node).as_deref() {
            Some(Term::Fold(fold)) => [&[0], &fold.order[..], &[0]].concat(),
            _ => vec![parts.len()],
        };
        self.chain(inner, r, depth)?.then(reduction, parts, &order)
    }

    /// `part` where `condition` holds, and elsewhere what leaves its fold as it is.
    fn only(&mut self, condition: NodeId, part: Part, reduction: Reduction) -> Part {
        let neutral = match (part.role, reduction) {
            (Role::Factor | Role::Divisor, _) => 1.0,
            (_, Reduction::Max) => f64::NEG_INFINITY,
            (_, Reduction::Min) => f64::INFINITY,
            _ => 0.0,
        };
        let site = &self.site(part.node);
        let neutral = self.exact(neutral, self.format(part.node), site);
        Part { node: self.select(condition, part.node, neutral, site), ..part }
    }
}
