//! The functions of the catalogue, in their own order of operations.

use super::machine::{Flow, Machine};
use super::value::{Int, Value};
use crate::ir::graph::NodeId;
use crate::ir::program::{Expr, Kernel};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::{Binary, Comparison, Unary};

/// The catalogue's sums deal their terms into this many partial sums.
const LANES: usize = 16;

/// The floats of an argument, by rows; a float or a vector is one row.
type Rows = Vec<Vec<NodeId>>;

fn vector(nodes: Vec<NodeId>) -> Value {
    Value::list(nodes.into_iter().map(Value::Float).collect())
}

impl Machine<'_> {
    pub(super) fn kernel(
        &mut self,
        kernel: Kernel,
        arguments: &[Value],
        expr: &Expr,
    ) -> Flow<Value> {
        let (site, format) = (&expr.site, self.format(&expr.ty));
        if let (Some(a), Some(b), true) =
            (arguments.first(), arguments.last(), self.nodes.is_general())
        {
            return self.general_kernel(kernel, [a, b], format, site);
        }
        let mut rows = Vec::new();
        for (argument, &rank) in arguments.iter().zip(kernel.ranks().0) {
            rows.push(match rank {
                2 => self.matrix(argument, site)?,
                _ => vec![self.row(argument, site)?],
            });
        }
        let (Some(a), Some(b)) = (rows.first(), rows.last()) else { return self.ill_typed(site) };
        Ok(match kernel {
            Kernel::Sum => Value::Float(self.sum(&a[0], format, site)),
            Kernel::Product => {
                let product = self.reduce(Binary::Mul, a[0].iter().copied(), site);
                Value::Float(product.unwrap_or_else(|| self.nodes.exact(1.0, format, site)))
            }
            Kernel::Dot => Value::Float(self.dot(&a[0], &b[0], format, site)?),
            Kernel::Norm => {
                let square = self.dot(&a[0], &a[0], format, site)?;
                Value::Float(self.nodes.unary(Unary::Sqrt, square, format, site))
            }
            Kernel::Scale => vector(self.outer(Binary::Mul, &a[0], &b[0], site)?),
            Kernel::AddConstant => vector(self.outer(Binary::Add, &a[0], &b[0], site)?),
            Kernel::Add => vector(self.zip(Binary::Add, &a[0], &b[0], site)?),
            Kernel::Hadamard => vector(self.zip(Binary::Mul, &a[0], &b[0], site)?),
            Kernel::Tensor => self.kronecker(&a[0].iter().map(|&x| vec![x]).collect(), b, site)?,
            Kernel::Kronecker => self.kronecker(a, b, site)?,
            Kernel::Matvec => {
                vector(a.iter().map(|row| self.dot(row, &b[0], format, site)).collect::<Flow<_>>()?)
            }
            Kernel::LinearCombination => {
                self.require_equal(a[0].len(), b.len(), site)?;
                let mut total = Vec::new();
                for (at, (&weight, row)) in a[0].iter().zip(b).enumerate() {
                    let term = self.outer(Binary::Mul, &[weight], row, site)?;
                    total =
                        if at == 0 { term } else { self.zip(Binary::Add, &total, &term, site)? };
                }
                vector(total)
            }
        })
    }

    fn row(&mut self, value: &Value, site: &Site) -> Flow<Vec<NodeId>> {
        match value {
            Value::Float(node) => Ok(vec![*node]),
            Value::List(list) => {
                self.fixed(list.len, site)?;
                self.spend(list.items.len(), site)?;
                let float =
                    |item: &Value| if let Value::Float(node) = item { Some(*node) } else { None };
                Ok(list.items.iter().filter_map(float).collect())
            }
            _ => self.ill_typed(site),
        }
    }

    fn matrix(&mut self, value: &Value, site: &Site) -> Flow<Rows> {
        let Value::List(list) = value else { return self.ill_typed(site) };
        self.fixed(list.len, site)?;
        let rows: Rows = list.items.iter().map(|row| self.row(row, site)).collect::<Flow<_>>()?;
        rows.iter().try_for_each(|row| self.require_equal(row.len(), rows[0].len(), site))?;
        Ok(rows)
    }

    fn require_equal(&mut self, a: usize, b: usize, site: &Site) -> Flow<()> {
        let [a, b] = [a, b].map(|len| Int::known(len as i128));
        let equal = self.compare_ints(Comparison::Eq, a, b, site);
        self.require(equal, site)
    }

    fn zip(&mut self, op: Binary, xs: &[NodeId], ys: &[NodeId], site: &Site) -> Flow<Vec<NodeId>> {
        self.require_equal(xs.len(), ys.len(), site)?;
        self.spend(xs.len(), site)?;
        Ok(xs.iter().zip(ys).map(|(&x, &y)| self.nodes.binary(op, x, y, site)).collect())
    }

    /// `x op y` for each `x` and then each `y`.
    fn outer(
        &mut self,
        op: Binary,
        xs: &[NodeId],
        ys: &[NodeId],
        site: &Site,
    ) -> Flow<Vec<NodeId>> {
        let mut results = Vec::new();
        for &x in xs {
            self.spend(ys.len(), site)?;
            results.extend(ys.iter().map(|&y| self.nodes.binary(op, x, y, site)));
        }
        Ok(results)
    }

    fn kronecker(&mut self, a: &Rows, b: &Rows, site: &Site) -> Flow<Value> {
        let pairs = a.iter().flat_map(|left| b.iter().map(move |right| (left, right)));
        let rows =
            pairs.map(|(left, right)| self.outer(Binary::Mul, left, right, site).map(vector));
        Ok(Value::list(rows.collect::<Flow<_>>()?))
    }

    fn reduce(
        &mut self,
        op: Binary,
        terms: impl Iterator<Item = NodeId>,
        site: &Site,
    ) -> Option<NodeId> {
        terms.reduce(|total, term| self.nodes.binary(op, total, term, site))
    }

    fn dot(&mut self, xs: &[NodeId], ys: &[NodeId], format: Format, site: &Site) -> Flow<NodeId> {
        let products = self.zip(Binary::Mul, xs, ys, site)?;
        Ok(self.sum(&products, format, site))
    }

    fn sum(&mut self, terms: &[NodeId], format: Format, site: &Site) -> NodeId {
        let lane = |first| terms.iter().copied().skip(first).step_by(LANES);
        let mut lanes: Vec<_> =
            (0..LANES).filter_map(|first| self.reduce(Binary::Add, lane(first), site)).collect();
        let mut width = LANES / 2;
        while width > 0 {
            for (at, upper) in lanes.split_off(width.min(lanes.len())).into_iter().enumerate() {
                lanes[at] = self.nodes.binary(Binary::Add, lanes[at], upper, site);
            }
            width /= 2;
        }
        lanes.pop().unwrap_or_else(|| self.nodes.exact(0.0, format, site))
    }
}
