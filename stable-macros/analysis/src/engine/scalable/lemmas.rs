//! Finds the compositions that are stable for a reason that their parts do not show.

use super::equations::varies;
use super::monomial::Monomial;
use super::{invariants, welford};
use crate::engine::unroll::{Fold, Growth, Nodes, Part, Reduction, Role, Summation, Term};
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::IntOp;
use crate::math::op::{Binary, Unary};
use std::collections::{BTreeMap, BTreeSet};

/// An exponent up to this is treated as a constant would be.
const SMALL_POWER: f64 = 8.0;

/// The mean of `values`, which the fold `total` adds up.
pub(super) struct Mean {
    pub values: Part,
    pub total: NodeId,
}

/// The `difference` between each of `values` and their mean.
pub(super) struct Deviation {
    pub difference: NodeId,
    pub values: Part,
    /// The fold in that mean.
    pub total: NodeId,
}

/// What a node is an instance of.
pub(super) enum Lemma {
    /// A power whose integer exponent is at most `size` in magnitude.
    Power { base: NodeId, size: Growth },
    /// What a loop makes of `base` by products alone.
    Products { base: NodeId },
    /// The mean of these values, updated at each.
    RunningMean(Part),
    /// The sum of their squared deviations, updated with it as Welford does.
    RunningSpread(Part),
    /// The difference between an element and the largest or the smallest, which is `extreme`. The
    /// element is at `index`, and `sign` is that of the difference.
    Shift { extreme: NodeId, index: NodeId, sign: f64 },
    /// The sum of `exponentials`, of multiples of a shift that are not positive.
    Damped { exponentials: Part },
    /// The difference between one element and the mean.
    Centre(Mean),
    /// The sum of the squares of `deviation`, each times `rest`, whose factors all terms share.
    Spread { deviation: Deviation, rest: Monomial },
    /// The same, of the products of two deviations.
    Covariance { deviations: [Deviation; 2], rest: Monomial },
}

#[derive(Default)]
pub(super) struct Lemmas {
    found: BTreeMap<NodeId, Lemma>,
    /// The means that are no lemma themselves, whose ranges are their values'.
    pub means: BTreeMap<NodeId, Mean>,
    /// The maxima and minima that start from an element that their loop leaves out.
    starts: BTreeSet<NodeId>,
}

impl Lemmas {
    pub fn find(nodes: &mut Nodes, members: &[NodeId]) -> Self {
        let mut this = Self::default();
        for &node in members {
            this.means.extend(mean(nodes, node).map(|mean| (node, mean)));
            let lemma = match (nodes.op(node), nodes.term_at(node).as_deref()) {
                (Op::Binary(Binary::Powi | Binary::Powf, base, exponent), _) => {
                    power(nodes, base, exponent)
                }
                (Op::Binary(Binary::Sub, a, b), _) => {
                    this.difference(nodes, a, b, 1.0).or_else(|| this.difference(nodes, b, a, -1.0))
                }
                (_, Some(Term::Fold(fold))) if let Some(part) = plain_sum(nodes, fold) => {
                    // That a computed sum is at least its largest term is known only of a plain one.
                    let damped =
                        this.damped(nodes, part).filter(|_| fold.summation == Summation::Plain);
                    damped.or_else(|| spread(nodes, part)).or_else(|| welford::spread(nodes, part))
                }
                (_, Some(Term::Fold(_) | Term::Lost { .. })) => {
                    let mean = welford::mean(nodes, node).map(Lemma::RunningMean);
                    mean.or_else(|| Some(Lemma::Products { base: invariants::base(nodes, node)? }))
                }
                _ => None,
            };
            this.found.extend(lemma.map(|lemma| (node, lemma)));
        }
        this
    }

    pub fn at(&self, node: NodeId) -> Option<&Lemma> {
        self.found.get(&node)
    }

    pub fn is_start_apart(&self, extreme: NodeId) -> bool {
        self.starts.contains(&extreme)
    }

    /// If a + b is m + ln Σ exp(zᵢ − m) with m = max z: zᵢ, the exponentials, and then the
    /// difference, the sum and the logarithm.
    pub fn log_sum_exp(
        &self,
        nodes: &Nodes,
        a: NodeId,
        b: NodeId,
    ) -> Option<(NodeId, &Part, [NodeId; 3])> {
        let Op::Unary(Unary::Ln, sum) = nodes.op(b) else { return None };
        let Lemma::Damped { exponentials } = self.at(sum)? else { return None };
        let Op::Unary(_, shift) = nodes.op(exponentials.node) else { return None };
        let Op::Binary(Binary::Sub, element, _) = nodes.op(shift) else { return None };
        let &Lemma::Shift { extreme, sign, .. } = self.at(shift)? else { return None };
        let is_about_a = extreme == a && sign < 0.0 && element != a;
        is_about_a.then_some((element, exponentials, [shift, sum, b]))
    }

    /// `sign` · (`element` − `summary`).
    fn difference(
        &mut self,
        nodes: &mut Nodes,
        element: NodeId,
        summary: NodeId,
        sign: f64,
    ) -> Option<Lemma> {
        if let Some(mean) = mean(nodes, summary) {
            let index = position(nodes, element, &mean.values)?;
            return (!varies(nodes, index)).then_some(Lemma::Centre(mean));
        }
        let Term::Fold(fold) = &*nodes.term_at(summary)? else { return None };
        let sign = match fold.reduction {
            Reduction::Max => -sign,
            Reduction::Min => sign,
            Reduction::Linear | Reduction::Hypot => return None,
        };
        let part = single(fold)?;
        let (index, site) = (part.indices[0], &nodes.site(summary));
        let [before, first] = [-1, 0].map(|at| {
            let at = nodes.whole(at, site);
            nodes.replace(part.node, index, at)
        });
        let largest = nodes.format(summary).largest();
        let is_neutral = nodes.builder.graph.exact_constant(fold.start).is_some_and(|start| {
            match fold.reduction {
                Reduction::Max => start <= -largest,
                _ => start >= largest,
            }
        });
        let index = if is_neutral || fold.start == first {
            position(nodes, element, part)?
        } else if fold.start == before {
            let count = nodes.shifted(nodes.count_of(index), 1, site);
            let at = indices_of(nodes, element, count).into_iter().find(|&at| {
                let previous = nodes.shifted(at, -1, site);
                nodes.replace(part.node, index, previous) == element
            })?;
            self.starts.insert(summary);
            at
        } else {
            return None;
        };
        (!nodes.mentions(summary, index)).then_some(Lemma::Shift { extreme: summary, index, sign })
    }

    /// The exponent must be a shift that is not positive, times factors that every term shares.
    /// Whether their signs fit is for the ranges to tell.
    fn damped(&self, nodes: &Nodes, part: &Part) -> Option<Lemma> {
        let Op::Unary(Unary::Exp, exponent) = nodes.op(part.node) else { return None };
        let (shift, 1) =
            varying_factor(nodes, &Monomial::of(nodes, exponent, &part.indices), part)?
        else {
            return None;
        };
        let is_over_all =
            matches!(self.at(shift), Some(Lemma::Shift { index, .. }) if *index == part.indices[0]);
        is_over_all.then(|| Lemma::Damped { exponentials: part.clone() })
    }
}

fn power(nodes: &mut Nodes, base: NodeId, exponent: NodeId) -> Option<Lemma> {
    let integer = if let Op::Unary(Unary::Convert, integer) = nodes.op(exponent) {
        integer
    } else {
        exponent
    };
    nodes.range(integer).filter(|range| range.magnitude() > SMALL_POWER && range.lo < range.hi)?;
    let site = &nodes.site(exponent);
    let zero = nodes.whole(0, site);
    let opposite = nodes.operation(IntOp::Sub, zero, integer, site);
    Some(Lemma::Power { base, size: nodes.size(integer)?.max(&nodes.size(opposite)?) })
}

/// The one part of `fold`, if it is a term over one index.
fn single(fold: &Fold) -> Option<&Part> {
    let [part] = &fold.parts[..] else { return None };
    (part.role == Role::Term && part.indices.len() == 1).then_some(part)
}

/// The terms of a sum over one index that starts from zero.
pub(super) fn plain_sum<'f>(nodes: &Nodes, fold: &'f Fold) -> Option<&'f Part> {
    single(fold).filter(|_| {
        fold.reduction == Reduction::Linear
            && nodes.builder.graph.exact_constant(fold.start) == Some(0.0)
    })
}

/// The one factor of `term` that differs between the instances of `part`, and its power.
fn varying_factor(nodes: &Nodes, term: &Monomial, part: &Part) -> Option<(NodeId, i32)> {
    let mut varying =
        term.factors.iter().filter(|(factor, _)| nodes.mentions(*factor, part.indices[0]));
    varying.next().copied().filter(|_| varying.next().is_none())
}

/// The indices of `node` that have `count` values.
fn indices_of(nodes: &Nodes, node: NodeId, count: NodeId) -> Vec<NodeId> {
    nodes
        .free(node)
        .iter()
        .copied()
        .filter(|&index| nodes.equals(nodes.count_of(index), count))
        .collect()
}

/// The index at which `element` runs through all of `values`.
fn position(nodes: &mut Nodes, element: NodeId, values: &Part) -> Option<NodeId> {
    let own = values.indices[0];
    indices_of(nodes, element, nodes.count_of(own))
        .into_iter()
        .find(|&index| nodes.replace(values.node, own, index) == element)
}

/// Σz / n, Σz · (1 / n) or Σ(z / n). Each is exact for one value.
fn mean(nodes: &Nodes, node: NodeId) -> Option<Mean> {
    let terms = |node| match &*nodes.term_at(node)? {
        Term::Fold(fold) => plain_sum(nodes, fold).cloned(),
        _ => None,
    };
    let (values, count, total) =
        match terms(node) {
            Some(part) => quotient(nodes, part.node)
                .map(|(z, count)| (Part { node: z, ..part }, count, node))?,
            None => quotient(nodes, node)
                .and_then(|(total, count)| Some((terms(total)?, count, total)))?,
        };
    let terms = nodes.count_of(values.indices[0]);
    let is_count = match nodes.op(count) {
        Op::Unary(Unary::Convert, integer) => {
            nodes.range(integer).is_some() && nodes.equals(integer, terms)
        }
        _ => nodes.range(count).is_some() && nodes.equals(count, terms),
    };
    is_count.then_some(Mean { values, total })
}

/// The a and b of a / b or a · (1 / b).
pub(super) fn quotient(nodes: &Nodes, node: NodeId) -> Option<(NodeId, NodeId)> {
    let inverted = |node| match nodes.op(node) {
        Op::Unary(Unary::Recip, count) => Some(count),
        Op::Binary(Binary::Div, one, count)
            if nodes.builder.graph.exact_constant(one) == Some(1.0) =>
        {
            Some(count)
        }
        _ => None,
    };
    match nodes.op(node) {
        Op::Binary(Binary::Div, total, count) => Some((total, count)),
        Op::Binary(Binary::Mul, a, b) => {
            inverted(b).map(|count| (a, count)).or_else(|| Some((b, inverted(a)?)))
        }
        _ => None,
    }
}

fn spread(nodes: &mut Nodes, part: &Part) -> Option<Lemma> {
    let mut rest = Monomial::of(nodes, part.node, &part.indices);
    let varying =
        rest.factors.extract_if(.., |(factor, _)| nodes.mentions(*factor, part.indices[0]));
    match varying.collect::<Vec<_>>()[..] {
        [(a, 2)] => Some(Lemma::Spread { deviation: deviation(nodes, a, part)?, rest }),
        [(a, 1), (b, 1)] => {
            let deviations = [deviation(nodes, a, part)?, deviation(nodes, b, part)?];
            Some(Lemma::Covariance { deviations, rest })
        }
        _ => None,
    }
}

/// `difference`, if it runs through the distances of some values from their mean as `part` does.
fn deviation(nodes: &mut Nodes, difference: NodeId, part: &Part) -> Option<Deviation> {
    let Op::Binary(Binary::Sub, a, b) = nodes.op(difference) else { return None };
    let (element, summary) = if nodes.mentions(a, part.indices[0]) { (a, b) } else { (b, a) };
    let mean = mean(nodes, summary).filter(|_| !nodes.mentions(summary, part.indices[0]))?;
    let values = Part { node: element, ..part.clone() };
    (position(nodes, element, &mean.values)? == part.indices[0]).then_some(Deviation {
        difference,
        values,
        total: mean.total,
    })
}
