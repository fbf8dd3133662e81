//! Calls of declared primitives, as a proof sees them. `docs/theory/algebra.md` has the derivation.

use super::ErrorKind;
use super::machine::{Flow, Machine};
use super::value::{Int, List, Value};
use crate::ir::graph::NodeId;
use crate::ir::program::{Declaration, Function, Passing, Stability, Type};
use crate::ir::site::Site;
use crate::math::interval::Interval;
use crate::math::op::Binary;
use std::rc::Rc;

/// The largest constant that is spelt out as roundings.
const MAX_ROUNDINGS: u64 = 128;

/// What replaces a float, which stands inside sequences with these indices.
type Change<'w, 'a> = &'w mut dyn FnMut(&mut Machine<'a>, NodeId, &[NodeId]) -> Flow<Value>;

impl<'a> Machine<'a> {
    fn map_floats(
        &mut self,
        value: &Value,
        indices: &[NodeId],
        change: Change<'_, 'a>,
    ) -> Flow<Value> {
        Ok(match value {
            Value::Float(node) => change(self, *node, indices)?,
            Value::List(list) => {
                let items = list.items.iter().map(|item| self.map_floats(item, indices, change));
                Value::List(List { items: Rc::new(items.collect::<Flow<_>>()?), len: list.len })
            }
            Value::Family(family) => {
                let element =
                    self.map_floats(&family.element, &[indices, &[family.index]].concat(), change)?;
                Value::family(family.len, family.index, element)
            }
            Value::Either(is_first, payloads) => {
                let first = self.map_floats(&payloads[0], indices, change)?;
                Value::Either(
                    *is_first,
                    Rc::new([first, self.map_floats(&payloads[1], indices, change)?]),
                )
            }
            other => other.clone(),
        })
    }

    /// `value` with so many pairs of roundings on each float, none of which any other float shares.
    pub(super) fn perturbed(&mut self, value: &Value, pairs: u64, site: &Site) -> Flow<Value> {
        self.map_floats(value, &self.loops.clone(), &mut |this, mut node, indices| {
            let format = this.nodes.format(node);
            this.spend(pairs as usize, site)?;
            this.perturbations += 1;
            let factor = match indices.iter().all(|&index| this.nodes.mentions(node, index)) {
                true => this.nodes.exact(
                    1.25 + (this.perturbations % (1 << 20)) as f64 / f64::from(1 << 22),
                    format,
                    site,
                ),
                false => this.made_up(Interval::new(1.25, 1.5), format, indices, site),
            };
            for _ in 0..pairs {
                let product = this.nodes.binary(Binary::Mul, node, factor, site);
                node = this.nodes.binary(Binary::Div, product, factor, site);
            }
            Ok(Value::Float(node))
        })
    }

    /// The pairs of roundings that stand for the error of `function`, on its arguments and on its result.
    pub(super) fn declared_roundings(
        &mut self,
        function: &Function,
        arguments: &[Value],
        site: &Site,
    ) -> Flow<[u64; 2]> {
        let unsupported = |this: &mut Self, why| this.fail(ErrorKind::Unsupported(why), site);
        let Some(Declaration { stability, constant, is_normwise }) = &function.declaration else {
            return unsupported(
                self,
                "nothing is assumed of this function's real code; state `assume(backward = N)` beside its `same_as`",
            );
        };
        let writes = function.parameters.iter().any(|it| it.passing == Passing::Mutable);
        if *is_normwise
            || writes
            || *stability == Stability::Forward && !matches!(function.result, Type::Float(_))
        {
            return unsupported(
                self,
                "a declaration composes only if it is not `normwise`, nothing is written in place, and a `forward` result is one float",
            );
        }
        let mut lengths = Vec::new();
        arguments.iter().for_each(|argument| gather_lengths(argument, &mut lengths));
        let longest =
            lengths.iter().map(|len| len.hi).max().unwrap_or(0).try_into().unwrap_or(u64::MAX);
        let size = constant
            .iter()
            .rev()
            .fold(0u64, |sum, &next| sum.saturating_mul(longest).saturating_add(next.into()));
        // An error of N κ u is met by a change of 2 N u along the gradient.
        let pairs =
            |size: u64| if *stability == Stability::Forward { size + 1 } else { size / 2 + 1 };
        let table = &self.nodes.table;
        let is_covered = |len: &Int| {
            len.node
                .map_or(len.hi <= table.longest_array as i128, |node| table.lengths.contains(&node))
        };
        let pairs = if size <= MAX_ROUNDINGS {
            pairs(size)
        } else if self.nodes.is_general() && (constant.len() == 1 || lengths.iter().all(is_covered))
        {
            let scale = &mut self.nodes.table.scale;
            scale.resize(scale.len().max(constant.len()), 0);
            scale.iter_mut().zip(constant).for_each(|(most, &next)| *most = next.max(*most));
            1
        } else {
            return unsupported(self, "the constant of this declaration is too large for a proof");
        };
        Ok([pairs, if *stability == Stability::Backward { 0 } else { pairs }])
    }

    /// The result of a solver whose error its theorem accounts for: exact inputs, shaped as the
    /// right side, which is the first argument after the matrix.
    pub(super) fn solved(
        &mut self,
        function: &'a Function,
        arguments: &[Value],
        site: &Site,
    ) -> Flow<Value> {
        let solution =
            self.map_floats(&arguments[1], &self.loops.clone(), &mut |this, node, indices| {
                let format = this.nodes.format(node);
                Ok(Value::Float(this.made_up(
                    Interval::symmetric(format.largest()),
                    format,
                    indices,
                    site,
                )))
            })?;
        let Type::Option(_) = function.result else { return Ok(solution) };
        let Value::Bool(is_some) = self.unseen(&Type::Bool, site)? else {
            return self.ill_typed(site);
        };
        Ok(Value::Either(is_some, Rc::new([solution, Value::Nothing])))
    }
}

fn gather_lengths(value: &Value, lengths: &mut Vec<Int>) {
    lengths.extend(value.len());
    match value {
        Value::List(list) => list.items.iter().for_each(|item| gather_lengths(item, lengths)),
        Value::Family(family) => gather_lengths(&family.element, lengths),
        Value::Either(_, payloads) => payloads.iter().for_each(|it| gather_lengths(it, lengths)),
        _ => {}
    }
}
