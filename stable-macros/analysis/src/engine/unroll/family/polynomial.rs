//! Integer expressions in a normal form, so that equal indices are one node.

use crate::ir::graph::NodeId;
use std::collections::BTreeMap;

/// A sum of products of integer nodes, each with a nonzero coefficient. Arithmetic gives `None`
/// where a coefficient overflows or there are too many products.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(pub BTreeMap<Vec<NodeId>, i128>);

const MAX_PRODUCTS: usize = 32;
const MAX_DEGREE: usize = 8;

impl Polynomial {
    pub fn constant(value: i128) -> Self {
        Self((value != 0).then_some((Vec::new(), value)).into_iter().collect())
    }

    pub fn atom(node: NodeId) -> Self {
        Self(BTreeMap::from([(vec![node], 1)]))
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().sum())
    }

    /// Each node in it, once, in ascending order.
    pub fn atoms(&self) -> Vec<NodeId> {
        let mut atoms: Vec<_> = self.0.keys().flatten().copied().collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    fn insert(&mut self, product: Vec<NodeId>, coefficient: i128) -> Option<()> {
        let total = self.0.remove(&product).unwrap_or(0).checked_add(coefficient)?;
        let fits = self.0.len() < MAX_PRODUCTS && product.len() <= MAX_DEGREE;
        if total != 0 {
            self.0.insert(product, total);
        }
        fits.then_some(())
    }

    /// self + `factor` · other.
    pub fn plus(&self, factor: i128, other: &Self) -> Option<Self> {
        let mut sum = self.clone();
        for (product, coefficient) in &other.0 {
            sum.insert(product.clone(), coefficient.checked_mul(factor)?)?;
        }
        Some(sum)
    }

    pub fn offset(&self, by: i128) -> Option<Self> {
        self.plus(by, &Self::constant(1))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut total = Self::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut product = [&left[..], right].concat();
                product.sort_unstable();
                total.insert(product, a.checked_mul(*b)?)?;
            }
        }
        Some(total)
    }

    /// The a and b of a · `atom` + b, unless it has a higher power of `atom`.
    pub fn split(&self, atom: NodeId) -> Option<(Self, Self)> {
        let (mut slope, mut rest) = (Self::default(), Self::default());
        for (product, &coefficient) in &self.0 {
            let others: Vec<_> = product.iter().copied().filter(|&node| node != atom).collect();
            match product.len() - others.len() {
                0 => rest.insert(others, coefficient)?,
                1 => slope.insert(others, coefficient)?,
                _ => return None,
            }
        }
        Some((slope, rest))
    }
}
